//! Asking the user for a file, through the system's dialog and a box in which to type its path.
//!
//! Both open together. A desktop need not have a dialog, and `rfd` reports that as it reports a
//! cancelled one. So the box stays open if the dialog ends sooner than a person could have closed it.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use egui::{Key, RichText, TextEdit, Ui};

use super::worker::Wake;
use super::{theme, widgets};
use crate::files;

/// A dialog that gives no file within this time is taken never to have opened. Longer allows for a
/// slower failure, and leaves the box open after a quick cancel.
const MIN_DIALOG_TIME: Duration = Duration::from_millis(1200);

/// What a file is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FileAction {
    Open,
    SaveAs,
    /// With the extensions of the formats that can hold the shape, the usual one first.
    Export(&'static [&'static str]),
}

impl FileAction {
    fn title(self) -> &'static str {
        match self {
            Self::Open => "Open",
            Self::SaveAs => "Save as",
            Self::Export(_) => "Export",
        }
    }

    /// The extensions of the files that it writes.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Open => &[],
            Self::SaveAs => &["toml"],
            Self::Export(extensions) => extensions,
        }
    }

    /// `path`, with the usual extension added if it needs one. A scene can have no other.
    fn completed(self, path: PathBuf) -> PathBuf {
        let extension = files::extension(&path);
        let lacks = if self == Self::SaveAs { extension != "toml" } else { extension.is_empty() };
        let usual = self.extensions().first().filter(|_| lacks);
        usual.map_or(path.clone(), |usual| path.with_added_extension(usual))
    }
}

/// How a [`FileDialog`] ended.
pub(super) enum Choice {
    File(PathBuf),
    Cancelled,
}

pub(super) struct FileDialog {
    pub action: FileAction,
    typed: String,
    /// Whether the box has yet to get the keyboard.
    is_new: bool,
    /// The system's dialog while it is open. Its answer comes with the time that it was open for.
    system: Option<Receiver<(Option<PathBuf>, Duration)>>,
    /// A file that exists, which is replaced if it is chosen once more.
    to_replace: Option<PathBuf>,
}

impl FileDialog {
    /// Opens the system's dialog in the folder of `suggestion`. Call it on the main thread.
    pub fn open(action: FileAction, suggestion: &Path, wake: Wake) -> Self {
        let suggestion = std::path::absolute(suggestion).unwrap_or(suggestion.to_owned());
        let folder = suggestion.parent().unwrap_or(&suggestion);
        let dialog = rfd::AsyncFileDialog::new().set_title(action.title()).set_directory(folder);
        let (start, (sender, system)) = (Instant::now(), mpsc::channel());
        let answer = move |file: Option<rfd::FileHandle>| {
            _ = sender.send((file.map(|file| file.path().to_owned()), start.elapsed()));
            wake();
        };
        let typed = if action == FileAction::Open {
            let chosen = dialog.pick_file();
            std::thread::spawn(move || answer(pollster::block_on(chosen)));
            folder.join("")
        } else {
            let filters = action.extensions().iter();
            let dialog =
                filters.fold(dialog, |dialog, it| dialog.add_filter(it.to_uppercase(), &[it]));
            let name = suggestion.file_name().unwrap_or_default().to_string_lossy();
            let chosen = dialog.set_file_name(name).save_file();
            std::thread::spawn(move || answer(pollster::block_on(chosen)));
            suggestion.clone()
        };
        let typed = typed.to_string_lossy().into_owned();
        Self { action, typed, is_new: true, system: Some(system), to_replace: None }
    }

    /// Takes the answer of the system's dialog, if it has given one.
    pub fn poll(&mut self) -> Option<Choice> {
        let (path, time) = self.system.as_ref()?.try_recv().ok()?;
        self.system = None;
        let Some(path) = path else { return (time > MIN_DIALOG_TIME).then_some(Choice::Cancelled) };
        // The system has asked about replacing this very file, but not one with an extension added.
        self.to_replace = Some(path.clone());
        self.choose(path)
    }

    /// Accepts a path, unless it would replace a file that the user has not been asked about.
    fn choose(&mut self, path: PathBuf) -> Option<Choice> {
        let path = self.action.completed(path);
        let is_free = self.action == FileAction::Open || path.symlink_metadata().is_err();
        if is_free || self.to_replace.as_ref() == Some(&path) {
            return Some(Choice::File(path));
        }
        (self.typed, self.to_replace) = (path.to_string_lossy().into_owned(), Some(path));
        self.is_new = true;
        None
    }

    /// Lays out the box.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Choice> {
        ui.set_width(460.0);
        ui.heading(self.action.title());
        let hint = match self.system {
            Some(_) => "Choose a file in the system's dialog, or type its path.",
            None => "Type the file's path.",
        };
        ui.label(RichText::new(hint).weak());
        let edit = TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY).margin(6);
        let field = ui.add(edit);
        if std::mem::take(&mut self.is_new) {
            field.request_focus();
        }
        if field.changed() {
            self.to_replace = None;
        }
        if self.to_replace.is_some() {
            ui.label(RichText::new("That file exists. Replace it?").color(theme::WARNING));
        } else if let FileAction::Export(extensions) = self.action {
            let formats = format!("The extension picks the format: .{}", extensions.join(", ."));
            ui.label(RichText::new(formats).small().weak());
        }
        ui.add_space(12.0);
        let path = typed_path(&self.typed);
        let can_choose = path.file_name().is_some() && !path.is_dir();
        let verb = if self.to_replace.is_some() { "Replace" } else { self.action.title() };
        let buttons = [(verb, "", can_choose.then_some(true)), ("Cancel", "", Some(false))];
        let is_entered = ui.input(|input| input.key_pressed(Key::Enter));
        match widgets::buttons(ui, &buttons).or(is_entered.then_some(0)) {
            Some(0) if can_choose => return self.choose(path),
            Some(0) => field.request_focus(),
            Some(_) => return Some(Choice::Cancelled),
            None => {}
        }
        None
    }
}

/// The path that a user means, in which a leading `~` is the home folder.
fn typed_path(typed: &str) -> PathBuf {
    let path = Path::new(typed.trim());
    let in_home = path.strip_prefix("~").ok().zip(std::env::home_dir());
    in_home.map_or(path.to_owned(), |(rest, home)| home.join(rest))
}

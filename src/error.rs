//! The one error type of the crate.

use std::fmt;
use std::path::{Path, PathBuf};

/// The most characters of a faulty line that are shown before the fault, and from it onward.
const EXCERPT_BEFORE: usize = 60;
const EXCERPT_AFTER: usize = 40;

/// The result of anything here that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or an argument makes no sense.
    Input,
    /// The input is valid, but past a stated limit.
    Limit,
    /// A file could not be read or written.
    Io,
    /// There is no adapter or display, or the device failed.
    Device,
    /// The caller stopped the job, with [`Monitor::cancel`](crate::Monitor::cancel).
    Cancelled,
}

/// A choice of the caller's that would fix an [`Error`] or change what a
/// [`Notice`](crate::Notice) reports. Messages name no flag or button, so a client can add its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Setting {
    /// Which of a scene's shapes to build.
    Shape,
    /// Which feature, layer, element or structure of a file to read.
    Select,
    /// Whether to fill the closed paths of an SVG.
    FillClosed,
    /// Whether to make a solid of a 2D shape, by extruding or revolving it.
    Solid,
    /// The size of a mesh's cells.
    Cell,
    /// How far simplifying may move a mesh.
    Simplify,
    /// How far an exported outline, curve or surface may stray.
    Tolerance,
    /// The value that divides the inside of a volume or a picture from its outside.
    Level,
    /// Whether to swap the inside and the outside of a volume or a picture.
    Invert,
    /// The distance between the voxels of an array.
    Spacing,
}

/// A failure with its cause and, where known, its file and place.
///
/// It prints as `file:line:column: cause`, and then the line itself if it is known.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    line: Option<usize>,
    column: Option<usize>,
    excerpt: Option<String>,
    /// Whether the message starts with the key at fault.
    has_key: bool,
    setting: Option<Setting>,
}

impl Error {
    fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.to_string(),
            file: None,
            line: None,
            column: None,
            excerpt: None,
            has_key: false,
            setting: None,
        }))
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn limit(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn device(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Device, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the job was cancelled")
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the file and the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The column at fault, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// The setting that would fix it, if there is one.
    pub fn setting(&self) -> Option<Setting> {
        self.0.setting
    }

    /// Names the setting that would fix it.
    pub(crate) fn with_setting(mut self, setting: impl Into<Option<Setting>>) -> Self {
        self.0.setting = setting.into();
        self
    }

    /// Names the file at fault, unless the error names one already. An error from a stream, or from
    /// a job on a shape, cannot know where its input came from.
    pub fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Names the line, unless the error already has a place.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        if self.0.file.is_none() {
            self.0.line.get_or_insert(line);
        }
        self
    }

    /// Points at a byte of `text`, unless the error already has a place.
    pub(crate) fn at_offset(mut self, text: &str, offset: usize) -> Self {
        if self.0.file.is_some() || self.0.line.is_some() {
            return self;
        }
        let (before, after) = text.split_at(text.floor_char_boundary(offset));
        let head = before.rsplit('\n').next().unwrap_or_default();
        let tail = after.lines().next().unwrap_or_default();
        let column = head.chars().count();
        let shown = column.min(EXCERPT_BEFORE);
        let excerpt: String = (head.chars().skip(column - shown))
            .chain(tail.chars().take(EXCERPT_AFTER))
            .map(|letter| if letter.is_control() { ' ' } else { letter })
            .collect();
        self.0.line = Some(before.matches('\n').count() + 1);
        self.0.column = Some(column + 1);
        self.0.excerpt = Some(format!("  | {excerpt}\n  | {:shown$}^", ""));
        self
    }

    /// Names the key at fault in values that have no text, unless the error already has a place.
    pub(crate) fn at_key(mut self, key: &str) -> Self {
        if self.0.file.is_some() || self.0.has_key || key.is_empty() {
            return self;
        }
        self.0.has_key = true;
        self.about(key)
    }

    /// Puts `subject` and a colon in front of the message.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    /// The error without its file and place, so that a caller can give it others.
    pub(crate) fn unplaced(self) -> Self {
        Self::new(self.kind(), self.message()).with_setting(self.setting())
    }

    /// Moves the file and place into the message, so that a caller can add those of an outer file.
    pub(crate) fn nested(self) -> Self {
        Self::new(self.kind(), &self).with_setting(self.setting())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &self.0;
        match (&details.file, details.line, details.column) {
            (Some(file), Some(line), Some(column)) => {
                write!(out, "{}:{line}:{column}: ", file.display())?;
            }
            (Some(file), Some(line), None) => write!(out, "{}:{line}: ", file.display())?,
            (Some(file), None, _) => write!(out, "{}: ", file.display())?,
            (None, Some(line), Some(column)) => write!(out, "line {line}, column {column}: ")?,
            (None, Some(line), None) => write!(out, "line {line}: ")?,
            (None, None, _) => {}
        }
        out.write_str(&details.message)?;
        match &details.excerpt {
            Some(excerpt) => write!(out, "\n{excerpt}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        // One of our own errors may have passed through a `Write`, as cancelling does.
        error.downcast().unwrap_or_else(|error| Self::new(ErrorKind::Io, error))
    }
}

/// The byte at which a line of `text` starts, plus so many characters. Lines count from 1.
pub(crate) fn offset_of(text: &str, line: usize, characters: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
    start + text[start..].chars().take(characters).map(char::len_utf8).sum::<usize>()
}

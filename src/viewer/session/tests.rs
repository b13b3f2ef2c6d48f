use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::DVec3;

use super::prompt::{Answer, CloseAction};
use super::state::Session;
use crate::scene::edit::Handle;
use crate::scene::{Built, Options, Scene};
use crate::viewer::document::Document;
use crate::viewer::source::Source;

/// A triangle that reaches to x = `right`.
fn scene(right: f64) -> String {
    format!("# Mine.\n[shapes.a]\ntype = \"polygon\"\npoints = [[0, 0], [{right}, 0], [0, 1]]\n")
}

fn outline(right: f64) -> String {
    format!("POLYGON ((0 0, {right} 0, 0 1, 0 0))")
}

/// A session on a file in a folder of its own.
struct Fixture {
    session: Session,
    path: PathBuf,
    folder: tempfile::TempDir,
}

impl Fixture {
    fn new(name: &str, content: impl AsRef<[u8]>, options: Options) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        fs::write(&path, content).unwrap();
        let session = Session::new(Source::of(path.clone()), options, Arc::new(|| {}));
        let mut fixture = Self { session, path, folder };
        fixture.wait_until(|session| !session.is_busy());
        fixture
    }

    /// The triangle, with its second vertex moved from x = 2 to 3 and not saved.
    fn edited() -> Self {
        let mut fixture = Self::new("a.toml", scene(2.0), Options::default());
        fixture.drag(&[3.0]);
        fixture
    }

    /// Polls the session until `holds` is true.
    #[track_caller]
    fn wait_until(&mut self, holds: impl Fn(&Session) -> bool) {
        let start = Instant::now();
        while !holds(&self.session) {
            assert!(start.elapsed().as_secs() < 120, "it never held: {:?}", self.session.error());
            std::thread::sleep(Duration::from_millis(5));
            self.session.update();
        }
    }

    /// Waits until the shown shape reaches to x = `right`.
    #[track_caller]
    fn wait_for_extent(&mut self, right: f64) {
        let reaches = |built: &Arc<Built>| built.shape.bounds().unwrap().max.x == right;
        self.wait_until(|session| {
            !session.is_busy() && session.error().is_none() && session.shown().is_some_and(reaches)
        });
    }

    /// Drags the second vertex through these values of x, as one undo step.
    fn drag(&mut self, through: &[f64]) {
        let (net, second) = (self.session.net().unwrap(), Handle { row: 0, index: 1 });
        for x in through {
            self.session.edit(|editor| editor.move_point(&net, second, DVec3::X * *x));
        }
        self.session.change(Document::end_undo_step);
    }

    fn beside(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Replaces a file by renaming another over it, as many editors do.
    fn replace(&self, path: &Path, text: String) {
        fs::write(self.beside("new~"), text).unwrap();
        fs::rename(self.beside("new~"), path).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.beside(name)).unwrap()
    }
}

#[test]
fn a_drag_is_one_step_of_history() {
    let mut fixture = Fixture::edited();
    fixture.drag(&[4.0, 5.0, 6.0]);
    fixture.wait_for_extent(6.0);
    for (step, right, is_edited) in [
        (Document::undo as fn(&mut Document), 3.0, true),
        (Document::undo, 2.0, false),
        (Document::undo, 2.0, false),
        (Document::redo, 3.0, true),
    ] {
        fixture.session.change(step);
        fixture.wait_for_extent(right);
        assert_eq!(fixture.session.is_edited(), is_edited);
    }
    fixture.drag(&[7.0]);
    assert!(!fixture.session.document.unwrap().can_redo());
}

#[test]
fn saving_keeps_line_ends_and_encoding() {
    let encodings: [fn(String) -> Vec<u8>; 3] = [
        String::into_bytes,
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for encode in encodings {
        let mut fixture = Fixture::new("a.toml", encode(scene(2.0)), Options::default());
        fixture.drag(&[2.5]);
        fixture.session.save(None);
        assert_eq!(fs::read(&fixture.path).unwrap(), encode(scene(2.5)));
        // The session's own save must not be taken for a change by another program.
        fixture.drag(&[4.0]);
        fixture.wait_for_extent(4.0);
        assert!(fixture.session.prompt.is_none());
    }
}

#[test]
fn an_import_is_saved_as_a_new_scene_with_its_options() {
    let mut fixture = Fixture::new("part.wkt", outline(2.0), Options::default().extrude(5.0));
    fs::write(fixture.beside("part.toml"), "taken").unwrap();
    fixture.session.set_editing(Some("part".into()));
    fixture.wait_until(|session| !session.is_busy());
    fixture.session.convert();
    assert_eq!(fixture.session.net().unwrap().handles().count(), 3);
    fixture.session.save(None);
    assert_eq!(
        [fixture.read("part.wkt"), fixture.read("part.toml")],
        [outline(2.0), "taken".into()]
    );
    let saved = Scene::open(fixture.beside("part-2.toml")).unwrap().build(&Options::default());
    assert_eq!(saved.unwrap().shape.bounds().unwrap().to_vec(), [0.0, 0.0, 0.0, 2.0, 1.0, 5.0]);
    assert_eq!(fixture.session.source().name(), "part-2.toml");
}

#[test]
fn a_file_reloads_however_it_is_saved_and_a_broken_one_is_survived() {
    let mut fixture = Fixture::new("a.toml", "[shapes", Options::default());
    assert_eq!(fixture.session.error().unwrap().line(), Some(1));
    fs::write(&fixture.path, scene(2.0)).unwrap();
    fixture.wait_for_extent(2.0);
    for right in [3.0, 4.0] {
        fixture.replace(&fixture.path, scene(right));
        fixture.wait_for_extent(right);
    }
    fixture.replace(&fixture.path, scene(5.0).replace("polygon", "pollygon"));
    fixture.wait_until(|session| session.error().is_some());
    assert_eq!(fixture.session.error().unwrap().line(), Some(3));
    assert_eq!(fixture.session.shown().unwrap().shape.bounds().unwrap().max.x, 4.0);
    fs::remove_file(&fixture.path).unwrap();
    fs::write(&fixture.path, scene(6.0)).unwrap();
    fixture.wait_for_extent(6.0);
}

#[test]
fn an_imported_file_reloads_even_if_its_folder_comes_later() {
    let text = "[shapes.a]\ntype = 'import'\nfile = 'parts/a.wkt'\n";
    let mut fixture = Fixture::new("a.toml", text, Options::default());
    assert!(fixture.session.error().is_some());
    fs::create_dir(fixture.beside("parts")).unwrap();
    for right in [2.0, 3.0, 4.0] {
        fixture.replace(&fixture.beside("parts/a.wkt"), outline(right));
        fixture.wait_for_extent(right);
    }
}

#[test]
fn leaving_with_edits_asks_first() {
    for (answer, should_quit, right) in [
        (Answer::Cancel, false, 2.0),
        (Answer::DiscardEdits, true, 2.0),
        (Answer::KeepEdits, true, 3.0),
    ] {
        let mut fixture = Fixture::edited();
        fixture.session.request_close(CloseAction::Quit);
        assert!(!fixture.session.should_quit);
        fixture.session.answer(answer);
        assert_eq!(
            (fixture.session.should_quit, fixture.read("a.toml")),
            (should_quit, scene(right))
        );
    }
    let mut fixture = Fixture::edited();
    fs::write(fixture.beside("b.wkt"), outline(9.0)).unwrap();
    fixture.session.request_close(CloseAction::Open(fixture.beside("b.wkt")));
    fixture.wait_for_extent(3.0);
    fixture.session.answer(Answer::DiscardEdits);
    fixture.wait_for_extent(9.0);
}

#[test]
fn a_save_that_fails_does_not_quit() {
    let mut fixture = Fixture::edited();
    fs::remove_dir_all(fixture.folder.path()).unwrap();
    fixture.session.request_close(CloseAction::Quit);
    fixture.session.answer(Answer::KeepEdits);
    assert!(!fixture.session.should_quit && fixture.session.is_edited());
    assert!(fixture.session.pending_toast.unwrap().text.contains("cannot write"));
}

#[test]
fn a_change_on_disk_never_takes_edits_unasked() {
    let conflicted = |answer: Answer| {
        let mut fixture = Fixture::edited();
        fixture.replace(&fixture.path, scene(8.0));
        fixture.wait_until(|session| session.prompt.is_some());
        fixture.wait_for_extent(3.0);
        fixture.session.answer(answer);
        fixture
    };
    let mut fixture = conflicted(Answer::DiscardEdits);
    fixture.wait_for_extent(8.0);
    fixture.session.change(Document::undo);
    fixture.wait_for_extent(3.0);

    let mut fixture = conflicted(Answer::KeepEdits);
    fixture.session.save(None);
    assert_eq!(fixture.read("a.toml"), scene(3.0));

    let fixture = conflicted(Answer::SaveCopy);
    assert_eq!([fixture.read("a.toml"), fixture.read("a-2.toml")], [scene(8.0), scene(3.0)]);
}

#[test]
fn saving_over_a_file_that_was_never_loaded_asks_first() {
    let mut fixture = Fixture::edited();
    fs::write(&fixture.path, "half = ").unwrap();
    fixture.session.save(None);
    assert_eq!(fixture.read("a.toml"), "half = ");
    fixture.session.answer(Answer::KeepEdits);
    assert_eq!(fixture.read("a.toml"), scene(3.0));
}

#[test]
fn the_example_opens_with_a_section_beside_its_solid() {
    let mut fixture = Fixture::new("a.toml", scene(2.0), Options::default());
    fixture.session = Session::new(Source::Example, Options::default(), Arc::new(|| {}));
    fixture.wait_until(|session| session.shown().is_some());
    let dimension = |built: Option<&Arc<Built>>| built.unwrap().field().unwrap().dimension();
    assert_eq!([fixture.session.shown(), fixture.session.part()].map(dimension), [3, 2]);
}

#[test]
fn an_import_is_sized_extruded_and_saved_in_another_folder() {
    let mut fixture = Fixture::new("part.wkt", outline(2.0), Options::default().height(4.0));
    fixture.wait_for_extent(8.0);
    let part = |session: &Session| {
        session.document.as_ref().unwrap().editor().imported_part(session.shown().unwrap()).unwrap()
    };
    let flat = part(&fixture.session);
    assert_eq!([flat.sides[0].value, flat.sides[1].value], [8.0, 4.0]);
    fixture.session.edit(|editor| editor.set_side(&flat, 0, 50.0));
    fixture.session.edit(|editor| editor.write_options(&Options::default().extrude(1.0), "part"));
    fixture.wait_for_extent(50.0);
    let top = part(&fixture.session).top.unwrap();
    fixture.session.edit(|editor| editor.set_slider(&top, 3.0));

    fs::create_dir(fixture.beside("scenes")).unwrap();
    let path = fixture.beside("scenes").join("tag.toml");
    fixture.session.save_as(path.clone());
    assert!(!fixture.session.is_edited() && fixture.session.source().name() == "tag.toml");
    assert!(fs::read_to_string(&path).unwrap().contains(".."));
    let saved = Scene::open(&path).unwrap().build(&Options::default()).unwrap();
    assert_eq!(saved.shape.bounds().unwrap().to_vec(), [0.0, 0.0, 0.0, 50.0, 25.0, 3.0]);

    fixture.wait_for_extent(50.0);
    let solid = part(&fixture.session);
    fixture.session.edit(|editor| editor.unextrude(&solid, "part_solid"));
    fixture.wait_for_extent(50.0);
    fixture.session.convert();
    fixture.wait_for_extent(50.0);
    assert_eq!(fixture.session.listings.len(), 1);
    assert_eq!(fixture.session.net().unwrap().handles().count(), 3);
}

use std::fs;
use std::path::Path;
use std::time::Instant;

use glam::DVec3;

use super::*;
use crate::scene::Scene;
use crate::scene::edit::Handle;

/// A triangle that reaches to x = `right`.
fn scene(right: f64) -> String {
    format!("# Mine.\n[shapes.a]\ntype = \"polygon\"\npoints = [[0, 0], [{right}, 0], [0, 1]]\n")
}

fn outline(right: f64) -> String {
    format!("POLYGON ((0 0, {right} 0, 0 1, 0 0))")
}

/// A session on a file in a folder of its own.
struct Bench {
    session: Session,
    path: PathBuf,
    folder: tempfile::TempDir,
}

impl Bench {
    fn new(name: &str, content: impl AsRef<[u8]>, options: Options) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        fs::write(&path, content).unwrap();
        let session = Session::new(Origin::of(path.clone()), options, Arc::new(|| {}));
        let mut bench = Self { session, path, folder };
        bench.until(|session| !session.is_busy());
        bench
    }

    /// The triangle, with its second vertex moved from x = 2 to 3 and not saved.
    fn edited() -> Self {
        let mut bench = Self::new("a.toml", scene(2.0), Options::default());
        bench.drag(&[3.0]);
        bench
    }

    #[track_caller]
    fn until(&mut self, holds: impl Fn(&Session) -> bool) {
        let start = Instant::now();
        while !holds(&self.session) {
            assert!(start.elapsed().as_secs() < 120, "it never held: {:?}", self.session.error());
            std::thread::sleep(Duration::from_millis(5));
            self.session.update();
        }
    }

    #[track_caller]
    fn shows(&mut self, right: f64) {
        let reaches = |built: &Arc<Built>| built.shape.bounds().unwrap().max.x == right;
        self.until(|it| !it.is_busy() && it.error().is_none() && it.shown().is_some_and(reaches));
    }

    fn drag(&mut self, through: &[f64]) {
        let (net, second) = (self.session.net().unwrap(), Handle { row: 0, index: 1 });
        for x in through {
            self.session.edit(|draft| draft.move_point(&net, second, DVec3::X * *x));
        }
        self.session.change(Document::end_step);
    }

    fn beside(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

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
    let mut bench = Bench::edited();
    bench.drag(&[4.0, 5.0, 6.0]);
    bench.shows(6.0);
    for (step, right, is_edited) in [
        (Document::undo as fn(&mut Document), 3.0, true),
        (Document::undo, 2.0, false),
        (Document::undo, 2.0, false),
        (Document::redo, 3.0, true),
    ] {
        bench.session.change(step);
        bench.shows(right);
        assert_eq!(bench.session.is_edited(), is_edited);
    }
    bench.drag(&[7.0]);
    assert!(!bench.session.document.unwrap().can_redo());
}

#[test]
fn saving_keeps_line_ends_and_encoding() {
    let encodings: [fn(String) -> Vec<u8>; 3] = [
        String::into_bytes,
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for encode in encodings {
        let mut bench = Bench::new("a.toml", encode(scene(2.0)), Options::default());
        bench.drag(&[2.5]);
        bench.session.save(None);
        assert_eq!(fs::read(&bench.path).unwrap(), encode(scene(2.5)));
        // The session's own writing is no change from outside.
        bench.drag(&[4.0]);
        bench.shows(4.0);
        assert!(bench.session.question.is_none());
    }
}

#[test]
fn an_import_is_saved_as_a_new_scene_with_its_options() {
    let mut bench = Bench::new("part.wkt", outline(2.0), Options::default().extrude(5.0));
    fs::write(bench.beside("part.toml"), "taken").unwrap();
    bench.session.set_editing(Some("part".into()));
    bench.until(|session| !session.is_busy());
    bench.session.convert();
    assert_eq!(bench.session.net().unwrap().handles().count(), 3);
    bench.session.save(None);
    assert_eq!([bench.read("part.wkt"), bench.read("part.toml")], [outline(2.0), "taken".into()]);
    let saved = Scene::open(bench.beside("part-2.toml")).unwrap().build(&Options::default());
    assert_eq!(saved.unwrap().shape.bounds().unwrap().to_vec(), [0.0, 0.0, 0.0, 2.0, 1.0, 5.0]);
    assert_eq!(bench.session.origin().name(), "part-2.toml");
}

#[test]
fn a_file_reloads_however_it_is_saved_and_a_broken_one_is_survived() {
    let mut bench = Bench::new("a.toml", "[shapes", Options::default());
    assert_eq!(bench.session.error().unwrap().line(), Some(1));
    fs::write(&bench.path, scene(2.0)).unwrap();
    bench.shows(2.0);
    for right in [3.0, 4.0] {
        bench.replace(&bench.path, scene(right));
        bench.shows(right);
    }
    bench.replace(&bench.path, scene(5.0).replace("polygon", "pollygon"));
    bench.until(|session| session.error().is_some());
    assert_eq!(bench.session.error().unwrap().line(), Some(3));
    assert_eq!(bench.session.shown().unwrap().shape.bounds().unwrap().max.x, 4.0);
    fs::remove_file(&bench.path).unwrap();
    fs::write(&bench.path, scene(6.0)).unwrap();
    bench.shows(6.0);
}

#[test]
fn an_imported_file_reloads_even_if_its_folder_comes_later() {
    let text = "[shapes.a]\ntype = 'import'\nfile = 'parts/a.wkt'\n";
    let mut bench = Bench::new("a.toml", text, Options::default());
    assert!(bench.session.error().is_some());
    fs::create_dir(bench.beside("parts")).unwrap();
    for right in [2.0, 3.0, 4.0] {
        bench.replace(&bench.beside("parts/a.wkt"), outline(right));
        bench.shows(right);
    }
}

#[test]
fn leaving_with_edits_asks_first() {
    for (answer, is_over, right) in
        [(Answer::Cancel, false, 2.0), (Answer::Theirs, true, 2.0), (Answer::Mine, true, 3.0)]
    {
        let mut bench = Bench::edited();
        bench.session.leave(Leave::Quit);
        assert!(!bench.session.is_over);
        bench.session.answer(answer);
        assert_eq!((bench.session.is_over, bench.read("a.toml")), (is_over, scene(right)));
    }
    let mut bench = Bench::edited();
    fs::write(bench.beside("b.wkt"), outline(9.0)).unwrap();
    bench.session.leave(Leave::Open(bench.beside("b.wkt")));
    bench.shows(3.0);
    bench.session.answer(Answer::Theirs);
    bench.shows(9.0);
}

#[test]
fn a_save_that_fails_does_not_quit() {
    let mut bench = Bench::edited();
    fs::remove_dir_all(bench.folder.path()).unwrap();
    bench.session.leave(Leave::Quit);
    bench.session.answer(Answer::Mine);
    assert!(!bench.session.is_over && bench.session.is_edited());
    assert!(bench.session.news.unwrap().0.contains("cannot write"));
}

#[test]
fn a_change_on_disk_never_takes_edits_unasked() {
    let conflicted = |answer: Answer| {
        let mut bench = Bench::edited();
        bench.replace(&bench.path, scene(8.0));
        bench.until(|session| session.question.is_some());
        bench.shows(3.0);
        bench.session.answer(answer);
        bench
    };
    let mut bench = conflicted(Answer::Theirs);
    bench.shows(8.0);
    bench.session.change(Document::undo);
    bench.shows(3.0);

    let mut bench = conflicted(Answer::Mine);
    bench.session.save(None);
    assert_eq!(bench.read("a.toml"), scene(3.0));

    let bench = conflicted(Answer::Copy);
    assert_eq!([bench.read("a.toml"), bench.read("a-2.toml")], [scene(8.0), scene(3.0)]);
}

#[test]
fn saving_over_a_file_that_was_never_loaded_asks_first() {
    let mut bench = Bench::edited();
    fs::write(&bench.path, "half = ").unwrap();
    bench.session.save(None);
    assert_eq!(bench.read("a.toml"), "half = ");
    bench.session.answer(Answer::Mine);
    assert_eq!(bench.read("a.toml"), scene(3.0));
}

#[test]
fn the_example_opens_with_a_section_beside_its_solid() {
    let mut bench = Bench::new("a.toml", scene(2.0), Options::default());
    bench.session = Session::new(Origin::Example, Options::default(), Arc::new(|| {}));
    bench.until(|session| session.shown().is_some());
    let dimension = |built: Option<&Arc<Built>>| built.unwrap().field().unwrap().dimension();
    assert_eq!([bench.session.shown(), bench.session.part()].map(dimension), [3, 2]);
}

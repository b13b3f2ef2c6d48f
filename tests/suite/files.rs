//! Writing files whole, and never over an input.

use std::fs;
use std::path::PathBuf;

use polyfield::export::Contours;
use polyfield::scene::Scene;
use tempfile::TempDir;

use crate::common::{polygon, star};

const LOGO: &str =
    r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 2"><path d="M0 0H4V2Z"/></svg>"#;

/// A folder with `logo.svg`, and that file's path.
fn logo() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("logo.svg");
    fs::write(&path, LOGO).unwrap();
    (folder, path)
}

fn contours() -> Contours {
    Contours::of(&polygon(&star(8), 3, 0.1), Some(0.01)).unwrap()
}

#[test]
fn an_input_is_refused_as_output_under_any_name() {
    let (folder, path) = logo();
    let twin = folder.path().join("twin.svg");
    fs::hard_link(&path, &twin).unwrap();
    let importing = "shapes.logo = { type = 'import', file = 'logo.svg' }";
    let scenes = [Scene::open(&path), Scene::parse(importing, folder.path().join("scene.toml"))];
    for scene in scenes.map(Result::unwrap) {
        for output in [path.clone(), folder.path().join(".").join("logo.svg"), twin.clone()] {
            assert!(scene.check_output(output).unwrap_err().message().contains("replace an input"));
        }
        assert!(scene.check_output(folder.path().join("other.svg")).unwrap().is_none());
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_leaves_its_input_alone() {
    let (_folder, path) = logo();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_polyfield"));
    let outcome = command.arg("export").arg(&path).arg("-o").arg(&path).output().unwrap();
    assert_eq!(outcome.status.code(), Some(1));
    assert_eq!(fs::read_to_string(&path).unwrap(), LOGO);
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let (_folder, path) = logo();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert!(contours().save(&path).unwrap_err().message().contains("read-only"));
    assert_eq!(fs::read_to_string(&path).unwrap(), LOGO);
}

#[cfg(unix)]
#[test]
fn links_are_written_through_even_if_they_dangle() {
    use std::os::unix::fs::symlink;

    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir(at("out")).unwrap();
    symlink("out/second.svg", at("first.svg")).unwrap();
    symlink("../real.svg", at("out/second.svg")).unwrap();
    contours().save(at("first.svg")).unwrap();
    assert!(at("first.svg").is_symlink() && at("out/second.svg").is_symlink());
    assert!(fs::read_to_string(at("real.svg")).unwrap().contains("<path"));

    symlink("loop.svg", at("loop.svg")).unwrap();
    assert!(contours().save(at("loop.svg")).unwrap_err().message().contains("loop"));
}

#[cfg(unix)]
#[test]
fn other_hard_links_get_a_notice() {
    let (folder, path) = logo();
    let output = folder.path().join("out.svg");
    fs::write(&output, "old").unwrap();
    fs::hard_link(&output, folder.path().join("backup.svg")).unwrap();
    let notice = Scene::open(path).unwrap().check_output(&output).unwrap().unwrap();
    assert!(notice.to_string().contains("1 other hard link"), "{notice}");
}

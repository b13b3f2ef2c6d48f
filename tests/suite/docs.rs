//! The manual and the examples say what is true.

use std::path::{Path, PathBuf};

use polyfield::scene::{Options, Scene};
use polyfield::{Backend, Engine, Shape};

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|own| own == extension))
        .collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = [files("", "md"), files("docs", "md")].concat();
    paths.into_iter().map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn every_scene_in_the_docs_loads() {
    let mut count = 0;
    for (path, text) in pages() {
        let blocks = text.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next());
        for block in blocks.filter(|block| block.contains("[shapes")) {
            // The files that the docs import are those in examples/.
            let scene =
                Scene::parse(block, concat!(env!("CARGO_MANIFEST_DIR"), "/examples/docs.toml"));
            if let Err(error) = scene.and_then(|scene| scene.build(&Options::default())) {
                panic!("{}: {error}", path.display());
            }
            count += 1;
        }
    }
    assert!(count >= 6);
}

#[test]
fn every_example_builds_and_is_in_the_gallery() {
    let gallery = include_str!("../../docs/gallery.md");
    for path in [files("examples", "toml"), files("examples/splines", "toml")].concat() {
        Scene::open(&path).unwrap().build(&Options::default()).unwrap();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(
            gallery.contains(&format!("/{name}.png")) && gallery.contains(&format!("/{name}.toml")),
            "{name}"
        );
    }
}

#[test]
fn no_example_has_a_notice_but_the_one_that_shows_what_a_radius_loses() {
    let (sender, heard) = std::sync::mpsc::channel();
    let engine = Engine::new(Backend::Cpu).unwrap();
    let engine = engine.on_notice(move |notice| sender.send(notice.to_string()).unwrap());
    for path in [files("examples", "toml"), files("examples/splines", "toml")].concat() {
        let built = Scene::open(&path).unwrap().build(&Options::default()).unwrap();
        // Framing lays out the legend, and so gives its notices. For a surface it is too slow.
        let has_legend = std::fs::read_to_string(&path).unwrap().contains("label =");
        if has_legend && !matches!(built.shape, Shape::Surface(_)) {
            engine.frame(&built.shape, &built.view.size(880, 560)).unwrap();
        }
        // A scan's coordinates are always named, which is no warning.
        let own = built.notices.into_iter().filter(|own| !own.starts_with("the coordinates are"));
        let notices: Vec<String> = own.chain(heard.try_iter()).collect();
        assert_eq!(notices.is_empty(), !path.ends_with("neck.toml"), "{path:?}: {notices:?}");
    }
}

#[test]
fn every_link_leads_somewhere() {
    // A package leaves the pictures out, to stay small.
    let has_images = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/images").exists();
    for (path, text) in pages() {
        for link in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let is_local = !link.contains("://") && (has_images || !link.ends_with(".png"));
            assert!(
                !is_local || path.parent().unwrap().join(link).exists(),
                "{}: {link}",
                path.display()
            );
        }
    }
}

//! Finishing a job in the real window: opening, saving under a name and exporting.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use glam::Vec3;

use crate::export_audit::{audit, stl_triangles};
use crate::viewer::{GREEN, LEFT, SQUARE, await_color, pixel, quit};
use crate::viewer_display::{Display, SIZE, until};

const PANEL: [u8; 3] = [0x20, 0x24, 0x2a];

/// Presses the keys that open a file dialog, and types a path into its box.
fn type_path(display: &Display, keys: &str, path: &str) {
    let is_dimmed = || display.screenshot().at([2, 2]) != PANEL;
    until("no dialog is open", || (!is_dimmed()).then_some(()));
    display.xdotool(&format!("key {keys}"));
    until("the dialog dims the window", || is_dimmed().then_some(()));
    display.xdotool("key ctrl+a");
    display.xdotool(&format!("type {path}"));
    display.xdotool("key Return");
}

fn await_file(display: &Display, name: &str) -> Vec<u8> {
    until(&format!("{name} is written"), || fs::read(display.file(name)).ok())
}

#[test]
fn a_drawing_is_exported_as_a_mesh_to_a_typed_path() {
    let mut display = Display::new();
    fs::write(display.file("tag.wkt"), "POLYGON ((0 0, 4 0, 4 2, 0 2, 0 0))").unwrap();
    display.view(&["tag.wkt", "--extrude", "3", "--radius", "0.6"]);
    display.await_picture("final");
    type_path(&display, "ctrl+e", "part");
    let triangles = stl_triangles(&await_file(&display, "part.stl"));
    assert_eq!(audit(&triangles), Ok(2));
    let corners = || triangles.iter().flatten().map(|corner| Vec3::from(*corner));
    let size = corners().reduce(Vec3::max).unwrap() - corners().reduce(Vec3::min).unwrap();
    assert!(size.abs_diff_eq(Vec3::new(4.0, 2.0, 3.0), 0.01), "{size}");
    quit(&mut display, "key ctrl+q");
}

#[test]
fn a_file_is_replaced_only_after_asking_and_never_if_it_is_an_input() {
    let mut display = Display::new();
    let drawing = "x,y\n0,0\n4,0\n4,2\n0,2\n";
    fs::write(display.file("tag.csv"), drawing).unwrap();
    fs::write(display.file("old.svg"), "old").unwrap();
    display.view(&["tag.csv"]);
    display.await_picture("final");
    let await_question = || {
        let asks = || !display.screenshot().find([0xeb, 0xc4, 0x6a], LEFT).is_empty();
        until("it asks about replacing", || asks().then_some(()));
    };
    type_path(&display, "ctrl+e", "tag.csv");
    await_question();
    display.xdotool("key Return");
    let has_error = || display.screenshot().find([0x8c, 0x2b, 0x2b], LEFT).len() > 2000;
    until("the refusal shows", || has_error().then_some(()));
    assert_eq!(fs::read_to_string(display.file("tag.csv")).unwrap(), drawing);

    type_path(&display, "ctrl+e", "old.svg");
    await_question();
    assert_eq!(await_file(&display, "old.svg"), b"old");
    display.xdotool("key Return");
    until("it is replaced", || await_file(&display, "old.svg").starts_with(b"<?xml").then_some(()));
}

#[test]
fn a_cancelled_export_writes_nothing() {
    let mut display = Display::new();
    let gyroid = "[shapes.a]\ntype = 'formula'\nbounds = [-40, -40, -40, 40, 40, 40]\n\
                  formula = 'sin(x) * cos(y) + sin(y) * cos(z) + sin(z) * cos(x)'";
    fs::write(display.file("gyroid.toml"), gyroid).unwrap();
    // The picture is of empty space, so that only the export takes long.
    display.view(&["gyroid.toml", "--target", "0,0,500", "--span", "1"]);
    display.await_picture("final");
    let names = || fs::read_dir(display.file("")).unwrap().count();
    let before = names();
    type_path(&display, "ctrl+e", "gyroid.3mf");
    let shows_progress = || {
        let screenshot = display.screenshot();
        [[2, 2], [SIZE[0] - 22, SIZE[1] - 70]].map(|at| screenshot.at(at)) == [PANEL; 2]
    };
    until("the progress shows", || shows_progress().then_some(()));
    display.xdotool("key Escape");
    until("the export has ended", || (!shows_progress()).then_some(()));
    assert_eq!(names(), before);
}

#[test]
fn the_systems_dialog_opens_a_file_and_saves_it_under_a_name() {
    let mut display = Display::new();
    // With no portal, the system's dialog is zenity. This one picks a file at once.
    let zenity = "#!/bin/sh\ncase \"$*\" in *--save*) echo \"$PWD/copy\";; *) echo \"$PWD/square.toml\";; esac\n";
    fs::write(display.file("zenity"), zenity).unwrap();
    fs::set_permissions(display.file("zenity"), fs::Permissions::from_mode(0o755)).unwrap();
    fs::write(display.file("square.toml"), SQUARE).unwrap();
    fs::write(display.file("first.wkt"), "POLYGON ((0 0, 4 0, 0 3, 0 0))").unwrap();
    display.view(&["first.wkt"]);
    display.xdotool("key ctrl+o");
    display.await_title("square.toml - polyfield");
    await_color(&display, pixel(0.5, 0.5), GREEN);
    display.xdotool("key ctrl+shift+s");
    display.await_title("copy.toml - polyfield");
    assert_eq!(await_file(&display, "copy.toml"), SQUARE.as_bytes());
}

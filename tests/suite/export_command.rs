//! `polyfield export`.
#![cfg(feature = "cli")]

use std::process::Command;

use serde_json::Value;

use crate::export_audit::{audit, stl_triangles};
use crate::export_outlines::parcels;
use crate::import::assert_says;

/// Exports the parcels, over a file that says "old". Gives the exit code, stderr and that file.
fn export(input: &str, output: &str, flags: &str) -> (Option<i32>, String, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let scene =
        "shapes.map = { type = 'import', file = 'map.geojson', scale = 2, translate = [100, 0] }";
    for (name, text) in [("map.geojson", &*parcels()), ("moved.toml", scene), (output, "old")] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyfield"));
    command.current_dir(&folder).args(["export", input, "-o", output]).args(flags.split(' '));
    let result = command.output().unwrap();
    assert!(result.stdout.is_empty());
    let file = std::fs::read(folder.path().join(output)).unwrap();
    (result.status.code(), String::from_utf8(result.stderr).unwrap(), file)
}

#[test]
fn a_drawing_becomes_a_sound_stl_and_the_cell_is_told() {
    let (code, notices, file) =
        export("map.geojson", "out.stl", "--radius 1 --extrude 4 --simplify 0.01");
    assert_eq!((code, audit(&stl_triangles(&file))), (Some(0), Ok(2)));
    assert_says(notices, "no cell was given, so it is 0.21");
}

#[test]
fn a_map_stays_a_map_even_when_a_scene_moves_it() {
    for (input, left) in [("map.geojson", 10.0), ("moved.toml", 120.0)] {
        let (_, notices, file) = export(input, "out.geojson", "--radius 1");
        assert_says(notices, "1 of 4 features with no geometry");
        let second = &serde_json::from_slice::<Value>(&file).unwrap()["features"][1];
        let ring = second["geometry"]["coordinates"][0].as_array().unwrap();
        let least = ring.iter().map(|at| at[0].as_f64().unwrap()).fold(f64::MAX, f64::min);
        assert!(second["id"] == 8 && (least - left).abs() < 0.01, "{second}");
    }
}

#[test]
fn a_refusal_says_what_to_do_and_leaves_the_old_file() {
    for (output, flags, phrase) in [
        ("out.stl", "--radius 1", "--extrude HEIGHT"),
        ("out.svg", "--extrude 1", "is written as .stl"),
        ("out.slt", "--extrude 1", "did you mean `stl`?"),
        ("out.stl", "--extrude 1 --cell -1", "a finite number above 0, not -1 (see --cell)"),
        ("out.stl", "--extrude 1 --cell 0.001", "too many triangles"),
        ("out.svg", "--tolerance 1e-11", "is too small"),
    ] {
        let (code, error, file) = export("map.geojson", output, flags);
        assert_eq!((code, &file[..]), (Some(1), &b"old"[..]));
        assert_says(error, phrase);
    }
}

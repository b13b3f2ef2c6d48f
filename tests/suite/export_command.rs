//! `polyfield export`.
#![cfg(feature = "cli")]

use std::process::Command;

use serde_json::Value;

use crate::export_audit::{audit, stl_triangles};
use crate::export_outlines::parcels;
use crate::import::{assert_says, bounds, drawing, read};

/// Exports the parcels or a square, over a file that says "old". Gives the exit code, stderr and that file.
fn export(input: &str, output: &str, flags: &str) -> (Option<i32>, String, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let scene =
        "shapes.map = { type = 'import', file = 'map.geojson', scale = 2, translate = [100, 0] }";
    let square = ("square.wkt", "POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))");
    for (name, text) in
        [("map.geojson", &*parcels()), square, ("moved.toml", scene), (output, "old")]
    {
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
fn a_drawing_becomes_a_sound_stl_and_the_tolerance_is_told() {
    let (code, notices, file) =
        export("map.geojson", "out.stl", "--radius 1 --extrude 4 --width 20");
    assert_eq!((code, audit(&stl_triangles(&file))), (Some(0), Ok(2)));
    assert_says(notices, "no tolerance was given, so it is 0.005");
}

#[test]
fn an_offset_and_rims_have_their_true_sizes() {
    let flags = "--radius 0 --offset -1 --extrude 4 --top Chamfer:1 --bottom sharp";
    let (code, _, file) = export("square.wkt", "out.stl", flags);
    let triangles = stl_triangles(&file);
    assert_eq!((code, audit(&triangles), triangles.len()), (Some(0), Ok(2), 20));
    for [x, y, z] in triangles.as_flattened() {
        let inset = if *z == 4.0 { 2.0 } else { 1.0 };
        assert!(
            [0.0, 3.0, 4.0].contains(z)
                && [x, y].iter().all(|at| (**at - 5.0).abs() == 5.0 - inset)
        );
    }
    for flags in ["--top round:1", "--extrude 1 --top round", "--extrude 1 --bottom flat"] {
        assert_eq!(export("square.wkt", "out.stl", flags).0, Some(2));
    }
}

#[test]
fn a_dxf_reads_back_in_millimetres_with_its_corners() {
    let (_, _, file) = export("square.wkt", "out.dxf", "--radius 0 --unit cm --center");
    let back = read("out.dxf", file);
    let outline = &drawing(&back).outline;
    assert_eq!((outline.edge_count(), outline.area()), (4, 1e4));
    assert_eq!((bounds(outline), back.lacks_unit), ([-50.0, -50.0, 50.0, 50.0], false));
}

#[test]
fn a_map_stays_a_map_even_when_a_scene_moves_it() {
    for (input, left) in [("map.geojson", 10.0), ("moved.toml", 120.0)] {
        let (_, _, sharp) = export(input, "out.geojson", "--radius 0");
        let sharp = &serde_json::from_slice::<Value>(&sharp).unwrap()["features"][1];
        assert!(
            sharp["geometry"]["coordinates"][0].as_array().unwrap().iter().any(|at| at[0] == left)
        );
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

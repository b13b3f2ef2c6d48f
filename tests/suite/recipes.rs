//! The recipes of the manual, run as they are written there.

use std::f64::consts::PI;
use std::io::Read;
use std::path::Path;
use std::process::Command;

use crate::common::assert_close;
use crate::export_audit::{Triangle, audit, stl_triangles};

/// Runs the recipe with this heading in a folder that has the examples' drawings. Returns its file.
fn cooked(heading: &str) -> Vec<u8> {
    let page = include_str!("../../docs/recipes.md").replace('\r', "");
    let recipe = page.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let block =
        |language: &str| recipe.split(&format!("```{language}\n")).nth(1)?.split("```").next();
    let words: Vec<&str> = block("sh").unwrap().split_whitespace().collect();

    let folder = tempfile::tempdir().unwrap();
    for name in ["heart.svg", "bracket.dxf", "badge.svg"] {
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
        std::fs::copy(examples.join(name), folder.path().join(name)).unwrap();
    }
    if let Some(scene) = block("toml") {
        assert!(scene.lines().count() < 30);
        std::fs::write(folder.path().join(words[2]), scene).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyfield"));
    let outcome = command.args(&words[1..]).current_dir(&folder).output().unwrap();
    assert!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));
    std::fs::read(folder.path().join(words[words.len() - 1])).unwrap()
}

/// The recipe's mesh, once it is known to be sound, with this Euler characteristic and size.
fn mesh(heading: &str, euler: i64, size: [f64; 3]) -> Vec<Triangle> {
    let triangles = stl_triangles(&cooked(heading));
    assert_eq!(audit(&triangles), Ok(euler));
    let side = |axis: usize| {
        let along = || triangles.as_flattened().iter().map(|corner| corner[axis]);
        f64::from(along().max_by(f32::total_cmp).unwrap() - along().min_by(f32::total_cmp).unwrap())
    };
    assert_close(&[0, 1, 2].map(side), &size, 0.04, heading);
    triangles
}

#[test]
fn the_name_tag_is_one_body_with_one_hole() {
    mesh("Name tag", 0, [70.0, 24.0, 3.0]);
}

#[test]
fn the_cookie_cutter_is_a_ring_whose_flange_is_4_wider_all_round() {
    mesh("Cookie cutter", 0, [68.0, 62.0, 14.0]);
}

#[test]
fn the_lid_clears_its_box_by_the_gap() {
    let triangles = mesh("Box with a lid", 4, [126.0, 40.0, 24.0]);
    // The lip's outer wall ends at z = 5.5, where its chamfer starts.
    let on_lip = triangles.as_flattened().iter().filter(|[x, _, z]| *x > 33.0 && *z > 3.0);
    let reach = on_lip.map(|[_, y, _]| f64::from(*y)).max_by(f64::total_cmp).unwrap();
    assert_close(&[reach], &[20.0 - 1.6 - 0.2], 0.01, "lip");
}

#[test]
fn the_bracket_has_the_area_of_its_drawing() {
    let triangles = mesh("Bracket", -6, [60.0, 50.0, 4.0]);
    let underside =
        triangles.iter().filter(|corners| corners.iter().all(|corner| corner[2] == 0.0));
    let area = |[a, b, c]: &Triangle| {
        f64::from((c[0] - a[0]) * (b[1] - a[1]) - (b[0] - a[0]) * (c[1] - a[1])) / 2.0
    };
    // An L, less four corners of radius 6, with a fillet of 8, less four holes.
    let drawn =
        60.0 * 16.0 + 34.0 * 16.0 + (1.0 - PI / 4.0) * (64.0 - 4.0 * 36.0) - 4.0 * PI * 2.6 * 2.6;
    assert_close(&[underside.map(area).sum()], &[drawn], 1.0, "area");
}

#[test]
fn the_badge_has_an_object_for_each_colour() {
    let mut archive =
        zip::ZipArchive::new(std::io::Cursor::new(cooked("Two-colour badge"))).unwrap();
    let mut model = String::new();
    archive.by_name("3D/3dmodel.model").unwrap().read_to_string(&mut model).unwrap();
    let model = model.to_lowercase();
    assert_eq!(model.matches("<mesh>").count(), 2);
    assert!(model.contains("#1f5f8b") && model.contains("#ffc933"));
}

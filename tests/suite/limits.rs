//! Input past a limit is refused before the work that it asks for.
//!
//! Each large file here is damaged at its start, so only a count made before parsing can name the limit.

use polyfield::export::{self, Contours, MeshOptions};
use polyfield::scene::Scene;
use polyfield::{Error, ErrorKind};

use crate::common::{CPU, scene, try_scene};
use crate::import::{area, read, read_with, refusal};

const PAST_EDGES: usize = 4_000_300;

#[track_caller]
fn assert_limit(error: Error, phrase: &str) {
    assert!(error.kind() == ErrorKind::Limit && error.message().contains(phrase), "{error}");
}

#[test]
fn too_many_edges_are_counted_before_a_file_is_parsed() {
    let many = |point: &str| point.repeat(PAST_EDGES - 1);
    for (name, text, count) in [
        ("a.csv", format!("x,y\n1,2,3,4\n{}", many("1,2\n")), PAST_EDGES),
        ("a.wkt", format!("POLYGON Z ((? 0 0{}))", many(",1e0 2 0")), PAST_EDGES),
        (
            "a.geojson",
            format!(r#"{{"coordinates":[[[?]{}]],"type":"Polygon"}}"#, many(",[1,2]")),
            PAST_EDGES,
        ),
        (
            "a.dxf",
            format!("0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n{}", many("10\n?\n20\n22\n")),
            4_000_001,
        ),
    ] {
        assert_limit(refusal(name, text), &format!("edges: {count}, and the limit is 4000000"));
    }
}

#[test]
fn what_has_no_area_or_is_not_selected_counts_for_nothing() {
    let line = "1 2,".repeat(PAST_EDGES);
    assert_eq!(
        area(&read("a.wkt", format!("LINESTRING ({line}0 0) POLYGON ((0 0,4 0,0 2))"))),
        4.0
    );

    let feature = |name: &str, kind: &str, points: &str| {
        let geometry =
            format!(r#"{{"type":"{kind}","coordinates":[[[0,0],[4,0],[0,2]{points}]]}}"#);
        format!(r#"{{"type":"Feature","id":"{name}","geometry":{geometry}}}"#)
    };
    let (small, many) = (feature("small", "Polygon", ""), ",[1,2]".repeat(PAST_EDGES));
    assert_eq!(area(&read("a.geojsonl", feature("a", "MultiLineString", &many) + &small)), 4.0);
    let only_small = polyfield::import::Options::default().select("small");
    let both = feature("a", "Polygon", &many) + &small;
    assert_eq!(area(&read_with("a.geojsonl", both, &only_small).unwrap()), 4.0);
}

#[test]
fn a_large_scene_is_counted_before_it_is_parsed() {
    let row = format!("[{}],", "1,".repeat(4100));
    for (kind, key, item, count, phrase) in [
        ("polygon", "points", "[1,2],", PAST_EDGES, "edges: 4000300, and the limit is 4000000"),
        ("Curve", "points", "[1.5, 2],", 500_000, "surface: 500000, and the limit is 100000"),
        ("loft", "sections", "{ shape = 'a', z = [0, 1] },", 200_000, "loft: 200000, and"),
        ("tensor", "values", &row, 4100, "tensor: 16810000, and the limit is 16777216"),
    ] {
        let text = format!("= # [\n[shapes.a]\ntype = '{kind}'\n{key} = [{}]", item.repeat(count));
        let error = Scene::parse(&text, "a.toml").unwrap_err();
        assert_eq!(error.line(), Some(4));
        assert_limit(error, phrase);
    }
    let named_path = format!(
        "shapes.path = {{ points = [{}] }}\n#{}",
        "[1, 2],".repeat(3000),
        " ".repeat(5 << 20)
    );
    assert_eq!(Scene::parse(&named_path, "a.toml").unwrap().shape_names(), ["path"]);

    let nested =
        |depth: usize| try_scene(&format!("a = {}{}", "[".repeat(depth), "]".repeat(depth)));
    assert_limit(nested(81).unwrap_err(), "81, and the limit is 80");
    assert!(nested(80).unwrap_err().message().contains("unknown key `a`"));
}

/// The count that an error names.
fn count(error: &Error) -> f64 {
    let (before, _) = error.message().split_once(", and the limit").unwrap();
    before.rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn exports_are_refused_by_an_estimate_of_the_whole_job() {
    let formula = |text: &str, bounds: &str| {
        scene(&format!(
            "shapes.a = {{ type = 'formula', formula = '{text}', bounds = [{bounds}] }}"
        ))
    };
    // Intervals cannot see that the sines cancel, so no block within √2 of the middle is ruled out.
    let ball =
        formula("sin(9999*x) - sin(9999*x) + 0.01 - x^2 - y^2 - z^2", "-0.8,-0.8,-0.8,0.8,0.8,0.8");
    let error = export::mesh(&CPU, &ball, &MeshOptions::default().cell(0.0004)).unwrap_err();
    assert!((count(&error) / 1e9 - 1.0).abs() < 0.05, "{error}");
    assert_limit(error, "too many blocks");

    // Its 30,000² / π² periods each hold an island, which takes at least one cell.
    let error = Contours::of(&formula("sin(30000*x) + sin(30000*y) + 0.3", "-1,-1,1,1"), None);
    assert!(count(error.as_ref().unwrap_err()) > 9e7, "{error:?}");
    assert_limit(error.unwrap_err(), "too many cells along an outline");
}

#[test]
fn the_vertices_of_a_dxf_mesh_are_no_edges() {
    let drawing = |flags: u32| {
        let vertices = "0\nVERTEX\n10\n1\n".repeat(PAST_EDGES);
        let tile = "0\nSOLID\n10\n0\n20\n0\n11\n4\n21\n0\n12\n0\n22\n2\n";
        format!(
            "0\nSECTION\n2\nENTITIES\n{tile}0\nPOLYLINE\n70\n{flags}\n{vertices}0\nSEQEND\n0\nENDSEC\n"
        )
    };
    assert_eq!(area(&read("a.dxf", drawing(64))), 4.0);
    assert_limit(refusal("a.dxf", drawing(1)), "edges: 4000001");
}

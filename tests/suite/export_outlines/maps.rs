//! Maps whose features overlap, and their coordinate reference systems.

use polyfield::export::Contours;
use polyfield::scene::{Options, Scene};
use polyfield::{Field, Outline, Ring, Smoothing};
use serde_json::{Value, json};

use super::{map, saved, signed_area, smoothed};
use crate::common::{polar, rectangle};
use crate::import::{assert_says, drawing, read};

const TOLERANCE: f64 = 0.005;

fn smoothing() -> Smoothing {
    Smoothing::new(3, 1.0).unwrap()
}

fn contours(name: &str, text: &str) -> Contours {
    Contours::of_map(drawing(&read(name, text)), smoothing(), Some(TOLERANCE)).unwrap()
}

/// The one ring of each feature.
fn exteriors(parts: &[Ring]) -> Vec<Ring> {
    let only = |polygons: &[Vec<Ring>]| {
        assert_eq!((polygons.len(), polygons[0].len()), (1, 1));
        polygons[0][0].clone()
    };
    contours("map.geojson", &map(parts)).regions().map(only).collect()
}

#[test]
fn overlapping_nested_and_repeated_features_keep_their_own_shapes() {
    let parts = [
        rectangle([5.0; 2], [10.0; 2]),
        rectangle([0.0; 2], [30.0, 20.0]),
        rectangle([18.0, 0.0], [50.0, 20.0]),
        rectangle([0.0; 2], [30.0, 20.0]),
        polar(100, |_, _| 4.0),
    ];
    for (part, found) in parts.iter().zip(exteriors(&parts)) {
        let alone = Field::polygon(&Outline::polygon(part, &[]).unwrap(), smoothing()).unwrap();
        for [x, y] in &found {
            let value = polyfield::reference::eval(&alone, [*x, *y, 0.0]).value;
            assert!((value - 0.5).abs() < 1.6 * TOLERANCE, "{value} at {x}, {y}");
        }
        assert!((signed_area(&found) - signed_area(part)).abs() < 0.6);
    }
}

#[test]
fn neighbours_share_their_border_whatever_lies_over_them() {
    let districts = [rectangle([0.0; 2], [20.0; 2]), rectangle([20.0, 0.0], [26.0, 20.0])];
    let plain = exteriors(&districts);
    for park in [rectangle([3.0; 2], [17.0; 2]), rectangle([15.0, 5.0], [23.0, 9.0])] {
        assert_eq!(exteriors(&[&[park], &districts[..]].concat())[1..], plain);
    }
}

#[test]
fn a_sliver_between_neighbours_is_no_overlap() {
    let parts = [rectangle([0.0; 2], [10.05, 10.0]), rectangle([10.0, 0.0], [20.0, 10.0])];
    for polygons in smoothed(&map(&parts), 1.0, TOLERANCE).regions() {
        assert!((signed_area(&polygons[0][0]) - 100.0).abs() < 0.5);
    }
}

#[test]
fn a_nested_feature_that_is_smoothed_away_is_reported() {
    let parts = [rectangle([0.0; 2], [20.0; 2]), rectangle([5.0; 2], [5.1; 2])];
    let contours = contours("map.geojson", &map(&parts));
    assert_says(contours.notices(), "1 of 2 features");
    assert_eq!(contours.features()[1].id(), Some(&json!(8)));
}

#[test]
fn the_reference_system_is_kept_by_the_library_and_by_scenes() {
    let crs = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}});
    let written = |contours: &Contours| -> Value {
        serde_json::from_str(&saved(contours, "out.geojson")).unwrap()
    };
    let plain = map(&[rectangle([0.0; 2], [9.0; 2]), rectangle([9.0, 0.0], [18.0, 9.0])]);
    let projected = plain.replacen('{', &format!(r#"{{"crs":{crs},"#), 1);
    assert_eq!(written(&contours("a.geojson", &plain)).get("crs"), None);
    assert_eq!(written(&contours("a.geojson", &projected))["crs"], crs);
    assert_eq!(written(&contours("a.wkt", "SRID=25832;POLYGON((0 0,9 0,0 9))"))["crs"], crs);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.geojson"), projected).unwrap();
    let import = "shapes.map = { type = 'import', file = 'a.geojson' }";
    let joined =
        format!("show = 'all'\n{import}\nshapes.all = {{ type = 'union', of = ['map', 'map'] }}");
    for (text, features) in [(import, 2), (&joined, 1)] {
        let scene = Scene::parse(text, folder.path().join("a.toml")).unwrap();
        let built = scene.build(&Options::default().radius(1.0)).unwrap();
        let file = written(&Contours::of_scene(&crate::common::CPU, &built, None).unwrap());
        assert_eq!((&file["crs"], file["features"].as_array().unwrap().len()), (&crs, features));
    }
}

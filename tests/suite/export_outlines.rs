//! Smoothed outlines and maps.

mod maps;

use std::collections::HashSet;
use std::f64::consts::PI;

use glam::DVec2;
use polyfield::export::Contours;
use polyfield::{Field, FillRule, Outline, Ring, Smoothing, reference};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::common::{rectangle, seeded};
use crate::export_meshes::{flat, formula, plateau, tangled_ring};
use crate::import::{area, assert_says, bounds, drawing, read};

fn sides(ring: &Ring) -> impl Iterator<Item = [DVec2; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(a, b)| [(*a).into(), (*b).into()])
}

fn signed_area(ring: &Ring) -> f64 {
    let origin = DVec2::from(ring[0]);
    sides(ring).map(|[a, b]| (a - origin).perp_dot(b - origin) / 2.0).sum()
}

fn rings(contours: &Contours) -> Vec<Ring> {
    contours.regions().flatten().flatten().cloned().collect()
}

fn saved(contours: &Contours, name: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    contours.save(folder.path().join(name)).unwrap();
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

/// A frame with an island in its hole.
fn frame([x, y]: [f64; 2]) -> Field {
    let nested = [(0.0, [30.0, 20.0]), (3.0, [17.0; 2]), (7.0, [12.0; 2])];
    flat(
        &nested
            .map(|(inset, [right, top])| rectangle([x + inset, y + inset], [x + right, y + top])),
        FillRule::EvenOdd,
        1.0,
    )
}

fn map(parts: &[Ring]) -> String {
    let feature = |(ring, number): (&Ring, u32)| {
        json!({
            "type": "Feature",
            "id": number,
            "properties": {"name": format!("<\"{number}\">"), "tags": [1.5, null]},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        })
    };
    let features: Vec<Value> = parts.iter().zip(7..).map(feature).collect();
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

/// Three parcels that meet at (10, 10), and a speck.
pub fn parcels() -> String {
    map(&[
        rectangle([0.0, 0.0], [10.0; 2]),
        rectangle([10.0, 0.0], [20.0, 10.0]),
        rectangle([0.0, 10.0], [20.0; 2]),
        rectangle([25.0, 0.0], [25.1, 0.1]),
    ])
}

/// Smooths a map, and checks that its features fill the smoothed union exactly once.
fn smoothed(text: &str, radius: f64, tolerance: f64) -> Contours {
    let (imported, smoothing) = (read("map.geojson", text), Smoothing::new(3, radius).unwrap());
    let contours = Contours::of_map(drawing(&imported), smoothing, Some(tolerance)).unwrap();
    let all = rings(&contours);
    let total: f64 = all.iter().map(signed_area).sum();
    let once = Outline::from_rings(&all, FillRule::EvenOdd).unwrap().area();
    assert!((once - total).abs() < 1e-9, "the features overlap");

    // A side that no neighbour has, vertex for vertex, must be on the union's boundary.
    let union = Field::polygon(&drawing(&imported).outline, smoothing).unwrap();
    let key = |[a, b]: [DVec2; 2]| [a.x, a.y, b.x, b.y].map(f64::to_bits);
    let known: HashSet<[u64; 4]> = all.iter().flat_map(sides).map(key).collect();
    for [a, b] in all.iter().flat_map(sides).filter(|[a, b]| !known.contains(&key([*b, *a]))) {
        let value = reference::eval(&union, a.midpoint(b).extend(0.0).into()).value;
        // The slope is at most 1.125 / radius along each axis.
        assert!((value - 0.5).abs() < 1.6 * tolerance / radius, "a gap beside {a} to {b}");
    }
    contours
}

#[test]
fn a_circle_is_within_each_tolerance_with_few_points() {
    let disc = formula("1 - x^2 - y^2", &[-2.0, -2.0, 2.0, 2.0]);
    for tolerance in [0.1, 1e-3, 1e-6] {
        let [ring] = &rings(&Contours::of(&disc, Some(tolerance)).unwrap())[..] else { panic!() };
        for [a, b] in sides(ring) {
            assert!((a.length() - 1.0).abs() < tolerance / 20.0);
            assert!(1.0 - a.midpoint(b).length() < tolerance);
        }
        let fewest = PI / (1.0 - tolerance).acos();
        assert!((ring.len() as f64) < 3.0 * fewest, "{} points", ring.len());
    }
}

#[test]
fn sharp_corners_and_the_cut_of_bounds_are_followed() {
    let wedge = formula("min(x - 4 * y, x + 4 * y)", &[-1.0, -1.0, 2.0, 1.0]);
    let [ring] = &rings(&Contours::of(&wedge, Some(1e-4)).unwrap())[..] else { panic!() };
    for corner in [[0.0, 0.0], [2.0, 0.5], [2.0, -0.5]].map(DVec2::from) {
        assert!(ring.iter().any(|point| corner.distance((*point).into()) < 1e-4), "{ring:?}");
    }
    assert!(ring.len() < 12, "{ring:?}");
}

#[test]
fn a_plateau_of_one_half_is_inside() {
    let [ring] = &rings(&Contours::of(&plateau(), None).unwrap())[..] else { panic!() };
    // It ends a radius from the edge, where the field starts to fall.
    let left = ring.iter().map(|[x, _]| *x).fold(f64::MAX, f64::min);
    assert!((left - 0.7).abs() < 0.002, "{left}");
}

#[test]
fn holes_are_nested_and_wound_against_their_exterior() {
    let contours = Contours::of(&frame([0.0; 2]), None).unwrap();
    assert_eq!(contours.tolerance(), 0.005);
    let areas =
        |polygon: &Vec<Ring>| polygon.iter().map(|ring| signed_area(ring).round()).collect();
    let mut areas: Vec<Vec<f64>> = contours.regions().flatten().map(areas).collect();
    areas.sort_by_key(Vec::len);
    // Each ring loses about a third to its four corners.
    assert_eq!(areas, [vec![25.0], vec![600.0, -196.0]]);
}

#[test]
fn every_format_reads_back_as_the_same_shape() {
    for corner in [[-8.0, 3.0], [500_000.0, 5_400_000.0]] {
        let contours = Contours::of(&frame(corner), None).unwrap();
        let own: f64 = rings(&contours).iter().map(signed_area).sum();
        for name in ["out.svg", "out.geojson", "out.csv"] {
            let back = read(name, saved(&contours, name));
            assert!((area(&back) / own - 1.0).abs() < 1e-5, "{name}");
            let [x, y] = if name == "out.svg" { [0.0; 2] } else { corner };
            let (found, wanted) = (bounds(&drawing(&back).outline), [x, y, x + 30.0, y + 20.0]);
            assert!(
                found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-4),
                "{name}: {found:?}"
            );
            // The hole is left of the middle, and the island low in it: nothing is mirrored.
            let polygons = drawing(&back).outline.polygons();
            let island = &polygons.iter().find(|polygon| polygon.len() == 1).unwrap()[0];
            assert!(island.iter().all(|at| at[0] < x + 12.01 && at[1] < y + 12.01), "{name}");
        }
    }
}

#[test]
fn three_features_meet_at_one_vertex_and_keep_their_properties() {
    let contours = smoothed(&parcels(), 2.0, 0.002);
    let vertices: Vec<Vec<[f64; 2]>> =
        contours.regions().map(|all| all.concat().concat()).collect();
    let shared =
        vertices[0].iter().filter(|at| vertices[1].contains(at) && vertices[2].contains(at));
    let [[x, y]] = shared.collect::<Vec<_>>()[..] else { panic!() };
    // All three bases are a third there, so the upper parcel's step is.
    let third = Smoothing::new(3, 2.0).unwrap().step(y - 10.0);
    assert!((x - 10.0).abs() < 0.002 && (third - 1.0 / 3.0).abs() < 0.002, "{x}, {y}");

    let [before, after] = [parcels(), saved(&contours, "out.geojson")]
        .map(|text| serde_json::from_str::<Value>(&text).unwrap()["features"].take());
    for (index, key) in (0..4).flat_map(|index| [(index, "id"), (index, "properties")]) {
        assert_eq!(before[index][key], after[index][key]);
    }
    assert_eq!(
        [&after[0]["geometry"]["type"], &after[3]["geometry"]],
        [&json!("Polygon"), &Value::Null]
    );
}

#[test]
fn four_features_may_meet() {
    let quarters = [[0.0, 0.0], [5.0, 0.0], [0.0, 5.0], [5.0, 5.0]]
        .map(|at| rectangle(at, at.map(|low| low + 5.0)));
    for polygons in smoothed(&map(&quarters), 1.0, 0.005).regions() {
        assert!((signed_area(&polygons[0][0]) - 24.92).abs() < 0.05);
    }
}

#[test]
fn what_has_no_outline_is_refused() {
    let refusal = |field: &Field, tolerance: f64| Contours::of(field, Some(tolerance)).unwrap_err();
    assert_says(refusal(&frame([0.0; 2]), -1.0), "the tolerance must be a finite number above 0");
    assert_says(refusal(&frame([0.0; 2]), 1e-12), "the limit is 100000000");
    assert_says(refusal(&formula("-1", &[0.0, 0.0, 1.0, 1.0]), 0.1), "there is no outline");
    assert_says(refusal(&formula("z", &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]), 0.1), "as a mesh");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_coverage_is_smoothed_with_no_gap_or_overlap(
        mut parts in prop::collection::vec(tangled_ring(), 1..5),
        radius in 0.2..1.5,
        tolerance in prop::sample::select(vec![0.002, 0.02, 0.3]),
    ) {
        parts.push(rectangle([3.0; 2], [12.0, 6.0]));
        let mut taken = Outline::union([]).unwrap();
        let mut features = Vec::new();
        for part in &parts {
            let whole = Outline::polygon(part, &[]).unwrap();
            let own = whole.difference(&taken);
            features.push(json!({"type": "MultiPolygon", "coordinates": own.polygons()}));
            taken = Outline::union([&taken, &whole]).unwrap();
        }
        smoothed(&json!(features).to_string(), radius, tolerance);
    }
}

//! Curves and surfaces on both back ends, against exact tables and the reference.

use polyfield::basis::{Basis, Spline};
use polyfield::scene::{Options, Scene};
use polyfield::{Curve, Engine, Result, Shape, Surface, reference};
use serde_json::Value;

use crate::common::{CPU, GPU, try_scene};

/// Each back end with its tolerance.
pub fn engines() -> [(&'static Engine, f64); 2] {
    [(&CPU, 1e-9), (&GPU, 1e-4)]
}

/// The shape `it`, given its keys and any tables that follow them, with `; ` between lines.
pub fn build(keys: &str) -> Result<Shape> {
    Ok(try_scene(&format!("show = 'it'\n[shapes.it]\n{}", keys.replace("; ", "\n")))?.shape)
}

pub fn curve(keys: &str) -> Curve {
    let Shape::Curve(curve) = build(&format!("type = 'curve'; {keys}")).unwrap() else { panic!() };
    curve
}

pub fn surface(keys: &str) -> Surface {
    let Shape::Surface(surface) = build(&format!("type = 'surface'; {keys}")).unwrap() else {
        panic!()
    };
    surface
}

pub fn apart(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

#[track_caller]
pub fn assert_near(found: [f64; 3], expected: [f64; 3], tolerance: f64) {
    assert!(apart(found, expected) <= tolerance, "{found:?} is not {expected:?}");
}

/// Parameters all over a domain, none of them at a knot.
pub fn across([start, end]: [f64; 2], count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |i| start + (end - start) * (f64::from(i) + 0.3713) / f64::from(count))
}

fn slope(at: impl Fn(f64) -> [f64; 3]) -> [f64; 3] {
    let [low, high] = [at(-1e-6), at(1e-6)];
    [0, 1, 2].map(|axis| (high[axis] - low[axis]) / 2e-6)
}

/// The example scenes, which between them have every kind of curve and surface.
pub fn examples() -> Vec<(String, polyfield::scene::Built)> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/splines");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let built = |path: std::path::PathBuf| {
        (
            path.display().to_string(),
            Scene::open(&path).unwrap().build(&Options::default()).unwrap(),
        )
    };
    paths.map(built).collect()
}

#[test]
fn every_row_of_the_exact_table_holds() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../data/curves.json")).unwrap();
    assert_eq!(cases.len(), 18);
    for case in cases {
        let keys = case["shape"].as_object().unwrap().iter();
        let keys: String = keys.map(|(key, value)| format!("{key} = {value}\n")).collect();
        let Shape::Curve(curve) = build(&keys).unwrap() else { panic!() };
        let rows: Vec<[f64; 3]> = serde_json::from_value(case["rows"].clone()).unwrap();
        let parameters: Vec<f64> = rows.iter().map(|row| row[0]).collect();
        for (engine, tolerance) in engines() {
            for (point, [t, x, y]) in
                engine.eval_curve(&curve, &parameters).unwrap().iter().zip(&rows)
            {
                assert_near(point.position, [*x, *y, 0.0], tolerance);
                assert_near(reference::curve(&curve, *t).unwrap().position, [*x, *y, 0.0], 1e-9);
                let velocity = slope(|step| reference::curve(&curve, t + step).unwrap().position);
                assert_near(point.velocity, velocity, tolerance.max(1e-6));
            }
        }
    }
}

#[test]
fn long_curves_far_from_the_origin_keep_their_precision() {
    let points: Vec<[f64; 2]> =
        (0..20_000).map(|i| [5e6 + f64::from(i % 7), 4e6 + f64::from(i % 5)]).collect();
    let splines = [
        Spline::default().radius(900.0),
        Spline::default().closed(true),
        Spline::new(Basis::Ubp(0.5)).degree(8),
    ];
    for spline in splines {
        let curve = Curve::new(&points, &spline).unwrap();
        for (engine, tolerance) in engines() {
            for t in [0.3, 19_876.543_21] {
                let exact = reference::curve(&curve, t).unwrap().position;
                assert_near(
                    engine.eval_curve(&curve, &[t]).unwrap()[0].position,
                    exact,
                    tolerance.max(1e-7),
                );
            }
        }
    }
}

#[test]
fn the_examples_match_the_reference_and_so_do_their_derivatives() {
    for (name, built) in examples() {
        println!("{name}");
        let size = |point: [f64; 3]| apart(point, [0.0; 3]).max(1.0);
        for (engine, tolerance) in engines() {
            let check = |found: [f64; 3], exact: [f64; 3], least: f64| {
                assert_near(found, exact, tolerance.max(least) * size(exact))
            };
            match &built.shape {
                Shape::Curve(curve) => {
                    let parameters: Vec<f64> = across(curve.domain(), 50).collect();
                    for (point, t) in
                        engine.eval_curve(curve, &parameters).unwrap().iter().zip(parameters)
                    {
                        let exact = |step: f64| reference::curve(curve, t + step).unwrap().position;
                        check(point.position, exact(0.0), 0.0);
                        check(point.velocity, slope(exact), 1e-6);
                    }
                }
                Shape::Surface(surface) => {
                    let [us, vs] = surface.domain().map(|domain| across(domain, 9));
                    let mut parameters: Vec<[f64; 2]> =
                        us.flat_map(|u| vs.clone().map(move |v| [u, v])).collect();
                    // Regions need not fill their box.
                    parameters.retain(|at| reference::surface(surface, *at).is_ok());
                    assert!(parameters.len() > 30);
                    for (point, [u, v]) in
                        engine.eval_surface(surface, &parameters).unwrap().iter().zip(parameters)
                    {
                        let exact =
                            |u: f64, v: f64| reference::surface(surface, [u, v]).unwrap().position;
                        check(point.position, exact(u, v), 0.0);
                        check(point.du, slope(|step| exact(u + step, v)), 1e-6);
                        check(point.dv, slope(|step| exact(u, v + step)), 1e-6);
                    }
                }
                _ => {}
            }
        }
    }
}

//! Sweeps along curves with corners, and round loops that leave their plane.

use std::f64::consts::TAU;

use glam::DVec3;
use polyfield::basis::{Basis, Spline};
use polyfield::{Curve, Field, Formula, Outline, Path, Ring};

use super::probes::{assert_holds, assert_quiet, assert_warns};
use crate::common::{
    ALL, Evaluator, assert_close, polar, polygon, rectangle, scattered, smoothing,
};

const RADIUS: f64 = 0.05;

fn swept(profile: &Field, path: &Path) -> Field {
    profile.sweep(path, smoothing(3, RADIUS)).unwrap()
}

fn along(profile: &Ring, curve: &Curve) -> Field {
    swept(&polygon(profile, 3, RADIUS), &Path::along(curve).unwrap())
}

fn square() -> Ring {
    rectangle([-0.5; 2], [0.5; 2])
}

fn tube() -> Field {
    let wall = Outline::polygon(&polar(96, |_, _| 0.5), &[polar(96, |_, _| 0.35)]).unwrap();
    Field::polygon(&wall, smoothing(3, RADIUS)).unwrap()
}

fn polyline(points: &[[f64; 3]], closed: bool) -> Curve {
    Curve::new(points, &Spline::new(Basis::BSpline).degree(1).closed(closed)).unwrap()
}

fn of_formulas(coordinates: [&str; 3], spline: &Spline) -> Curve {
    Curve::blend(&[coordinates.map(|text| Formula::new(text).unwrap())], spline).unwrap()
}

fn distance_to_polyline(points: &[[f64; 3]], point: [f64; 3]) -> f64 {
    let to_edge = |ends: &[[f64; 3]]| {
        let [a, b, point] = [ends[0], ends[1], point].map(DVec3::from);
        a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)).distance(point)
    };
    points.windows(2).map(to_edge).min_by(f64::total_cmp).unwrap()
}

/// Near `corner`, the solid is the points whose distance from the polyline is within `wall`.
#[track_caller]
fn assert_pipe(solid: &Field, points: &[[f64; 3]], corner: [f64; 3], wall: [f64; 2]) {
    let near = scattered(corner.map(|at| at - 1.2), corner.map(|at| at + 1.2), 1500);
    let depth = |point: &[f64; 3]| {
        let distance = distance_to_polyline(points, *point);
        (distance - wall[0]).min(wall[1] - distance)
    };
    let [inside, outside]: [Vec<[f64; 3]>; 2] =
        [1.0, -1.0].map(|side| near.iter().copied().filter(|at| side * depth(at) > 0.01).collect());
    assert!(inside.len() > 30);
    assert_holds(&ALL, solid, &inside, &outside);
}

#[test]
fn every_kind_of_corner_is_turned_without_a_bulge() {
    let points = [[-30.0, 0.0, 0.0], [0.0; 3], [0.0, 30.0, 0.0]];
    let heavy = Spline::default().weights(vec![4.0]).radii(vec![1.0]);
    let curves = [
        polyline(&points, false),
        Curve::new(&points, &Spline::new(Basis::XSpline(vec![0.0]))).unwrap(),
        Curve::new(&points, &heavy).unwrap(),
        of_formulas(["min(70 * x - 31, 0)", "max(70 * x - 31, 0)", "0"], &Spline::default()),
    ];
    for curve in curves {
        assert_pipe(&along(&polar(96, |_, _| 0.5), &curve), &points, [0.0; 3], [-1.0, 0.5]);
    }
}

#[test]
fn a_tube_keeps_its_bore_through_corners_of_any_angle() {
    for end in [[9.0, 0.6, 0.0], [5.0, 3.0, 4.0], [0.0, 0.0, 9.0], [-8.0, 4.0, 1.0]] {
        let points = [[-9.0, 0.0, 0.0], [0.0; 3], end];
        let pipe = swept(&tube(), &Path::along(&polyline(&points, false)).unwrap());
        assert_pipe(&pipe, &points, [0.0; 3], [0.35, 0.5]);
        assert_quiet(&pipe);
    }
    let jog = [[-9.0, 0.0, 0.0], [0.0; 3], [0.0, 0.2, 0.0], [9.0, 0.2, 0.0]];
    assert_warns(
        &swept(&tube(), &Path::along(&polyline(&jog, false)).unwrap()),
        "corner at 0, 0, 0",
    );
}

#[test]
fn a_closed_frame_has_a_joint_at_its_seam_too() {
    let points = [[0.0; 3], [8.0, 0.0, 0.0], [8.0, 6.0, 0.0], [0.0, 6.0, 0.0], [0.0; 3]];
    let frame = swept(&tube(), &Path::along(&polyline(&points[..4], true)).unwrap());
    points[..4].iter().for_each(|corner| assert_pipe(&frame, &points, *corner, [0.35, 0.5]));
    assert_quiet(&frame);
}

#[test]
fn a_tight_bend_leaves_the_legs_straight() {
    // The fillet is under 0.01 across.
    let points =
        [[-30.0, 0.0, 0.0], [-0.01, 0.0, 0.0], [0.0; 3], [0.0, 0.01, 0.0], [0.0, 30.0, 0.0]];
    let curve = Curve::new(&points, &Spline::new(Basis::BSpline).degree(2)).unwrap();
    assert_pipe(&along(&polar(96, |_, _| 0.5), &curve), &points, [0.0; 3], [-1.0, 0.5]);
}

#[test]
fn a_coil_of_hundreds_of_turns_is_followed_to_its_end() {
    let coil = of_formulas(
        ["3 * cos(tau * x)", "3 * sin(tau * x)", "1.5 * x"],
        &Spline::default().weights(vec![400.0]),
    );
    let at = |reach: f64| {
        let point = |t: f64| [reach * (TAU * t).cos(), reach * (TAU * t).sin(), 1.5 * t];
        (1..300).map(|i| point(1.3331 * f64::from(i))).collect::<Vec<_>>()
    };
    let spring = along(&polar(96, |_, _| 0.5), &coil);
    assert_holds(&[Evaluator::Cpu], &spring, &at(3.48), &at(3.52));
}

#[test]
fn the_bounds_hold_a_profile_that_twists_thousands_of_times() {
    let path = Path::through(vec![[0.0; 3], [0.0, 0.0, 9.0]]).twist(720_000.0);
    let bounds = swept(&polygon(&rectangle([1.0, -0.1], [2.0, 0.1]), 3, RADIUS), &path).bounds();
    assert!(bounds.unwrap().to_vec()[..2].iter().all(|low| *low <= -2.0));
}

/// Parallel transport round this loop turns a frame by 90°, by numerical integration.
fn skew_loop() -> Path {
    let reach = "(10 + 2.994 * cos(2 * tau * x))";
    let [x, y] = ["cos", "sin"].map(|wave| format!("{reach} * {wave}(tau * x)"));
    let closed = Spline::default().closed(true);
    Path::along(&of_formulas([&x, &y, "2.994 * sin(2 * tau * x)"], &closed)).unwrap()
}

#[test]
fn a_loop_that_brings_its_profile_back_to_itself_gets_no_twist() {
    let ring = swept(&polygon(&square(), 3, RADIUS), &skew_loop());
    // Halfway round, the square has turned by 45°: these are in its corners and past its sides.
    let inside = [[-12.4, 0.0, 0.0], [-12.994, -0.249, -0.539], [-13.588, 0.0, 0.0]];
    assert_holds(&ALL, &ring, &inside, &[[-12.57, -0.178, -0.385], [-13.418, -0.178, -0.385]]);
    assert_quiet(&ring);
    assert_quiet(&swept(&tube(), &skew_loop()));
    assert_quiet(&swept(&polygon(&square(), 3, RADIUS), &skew_loop().twist(270.0)));
}

#[test]
fn a_loop_closes_with_the_least_twist_and_names_it() {
    let profiles = [(polar(3, |_, _| 0.6), 30.0), (rectangle([-0.6, -0.2], [0.6, 0.2]), 90.0)];
    for (profile, least) in profiles {
        let ring = swept(&polygon(&profile, 3, RADIUS), &skew_loop());
        assert_warns(&ring, "was added");
        let named = ring.warnings()[0].split([' ', '°']).find_map(|word| word.parse::<f64>().ok());
        assert_close(&[named.unwrap().abs()], &[least], 0.3, "twist");

        let tangent = DVec3::new(0.0, 12.994, 2.0 * 2.994).normalize();
        let [before, after] = [-1e-3, 1e-3].map(|side| {
            let point = |[u, v, _]: [f64; 3]| {
                (DVec3::X * (12.994 + u) + tangent.cross(DVec3::X) * v + tangent * side).into()
            };
            let points: Vec<_> =
                scattered([-0.7; 3], [0.7; 3], 300).into_iter().map(point).collect();
            Evaluator::Reference.values(&ring, &points)
        });
        assert_close(&before, &after, 0.03, "seam");
    }
}

#[test]
fn a_twist_that_cannot_close_names_one_that_can() {
    let circle = Path::through(polar(6, |_, _| 4.0).iter().map(|[x, y]| [*x, *y, 0.0]).collect());
    let ring = swept(&polygon(&square(), 3, RADIUS), &circle.closed(true).twist(100.0));
    assert_warns(&ring, "a twist of 90° closes it");
}

#[test]
fn a_closed_curve_is_an_outline_and_a_field() {
    let circle = ["2 * cos(tau * x)", "2 * sin(tau * x)"].map(|text| Formula::new(text).unwrap());
    let curve = Curve::blend(&[circle], &Spline::default().closed(true)).unwrap();
    assert_close(&[curve.outline().unwrap().area()], &[2.0 * TAU], 1e-3, "area");
    let disc = curve.field(smoothing(3, RADIUS)).unwrap();
    assert_holds(&ALL, &disc, &[[1.99, 0.0, 0.0]], &[[0.0, 2.01, 0.0]]);
    let open = polyline(&[[0.0; 3], [1.0; 3]], false);
    assert!(open.outline().unwrap_err().to_string().contains("closed 2D curve"));
    let closed = Path::along(&open).unwrap().closed(true);
    assert!(disc.sweep(&closed, smoothing(3, RADIUS)).is_err());
}

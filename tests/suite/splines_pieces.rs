//! Keyframes and blends of named curves, against the sums of 2011, eqs. 22 to 26.

use glam::DVec3;
use polyfield::reference;

use crate::common::try_scene;
use crate::splines::{across, assert_near, build, curve, engines};

/// H_n,r by the recurrence of eq. 2, with the scaling of eq. 11.
pub fn step(degree: u32, radius: f64, t: f64) -> f64 {
    fn unscaled(n: u32, x: f64) -> f64 {
        if n == 0 {
            return f64::from(x > 0.0);
        }
        let ratio = x / f64::from(n);
        ((1.0 + ratio) * unscaled(n - 1, x + 1.0) + (1.0 - ratio) * unscaled(n - 1, x - 1.0)) / 2.0
    }
    unscaled(degree, f64::from(degree) * t / radius)
}

/// Σ P(t) B(t), with a knot and its radius between each piece and the next.
fn blend(degree: u32, knots: &[[f64; 2]], piece: impl Fn(usize) -> DVec3, t: f64) -> [f64; 3] {
    let rises = knots.iter().map(|[at, radius]| step(degree, *radius, t - at));
    let rises: Vec<f64> = [1.0].into_iter().chain(rises).chain([0.0]).collect();
    (0..=knots.len()).map(|i| piece(i) * (rises[i] - rises[i + 1])).sum::<DVec3>().into()
}

const TIMES: [f64; 4] = [-3.0, -2.5, 1.0, 2.2];
const POINTS: [[f64; 3]; 4] = [[0.0, 0.0, 1.0], [1.0, 2.0, 0.0], [4.0, 1.0, 2.0], [5.0, -1.0, 0.0]];
const VELOCITIES: [[f64; 3]; 4] = [[1.0, 3.0, 0.0], [2.0, 0.0, -1.0], [0.0, -1.0, 1.0], [1.0; 3]];
const ACCELERATIONS: [[f64; 3]; 4] =
    [[0.0, -2.0, 1.0], [1.0; 3], [-1.0, 0.0, 0.5], [0.0, 3.0, 0.0]];

fn keyframes(more: &str) -> String {
    format!("points = {POINTS:?}; velocities = {VELOCITIES:?}; {more}")
}

#[test]
fn keyframes_are_the_sums_of_equations_23_and_26() {
    for (degree, accelerations) in [(2, None), (3, Some(ACCELERATIONS))] {
        let more = accelerations.map_or(String::new(), |all| format!("accelerations = {all:?}"));
        let open = curve(&keyframes(&format!("times = {TIMES:?}; degree = {degree}; {more}")));
        let lap = [&TIMES[..], &[5.0]].concat();
        let closed = curve(&keyframes(&format!(
            "times = {lap:?}; closed = true; degree = {degree}; {more}"
        )));
        assert_eq!([open.domain(), closed.domain()], [[-3.0, 2.2], [-3.0, 5.0]]);
        let knots: Vec<[f64; 2]> = lap
            .windows(2)
            .map(|ends| [ends[0].midpoint(ends[1]), (ends[1] - ends[0]) / 2.0])
            .collect();
        for (curve, laps) in [(open, 0.0), (closed, -16.0)] {
            for t in across(curve.domain(), 40) {
                let piece = |i: usize| {
                    let (since, i) = (t - lap[i], i % 4);
                    DVec3::from(POINTS[i])
                        + since * DVec3::from(VELOCITIES[i])
                        + since * since / 2.0 * DVec3::from(accelerations.unwrap_or_default()[i])
                };
                for (engine, tolerance) in engines() {
                    let found = engine.eval_curve(&curve, &[t + laps]).unwrap()[0];
                    assert_near(found.position, blend(degree, &knots, piece, t), tolerance);
                }
            }
        }
    }
}

#[test]
fn each_keyframe_holds_at_its_time_whatever_the_degree_the_radius_and_the_epoch() {
    let cases = [("degree = 1", 0.0), ("degree = 2", 0.0), ("radius = 9", 0.0), ("", 1.7e9)];
    for (keys, epoch) in cases {
        let times = TIMES.map(|time| time + epoch);
        let path = curve(&keyframes(&format!(
            "times = {times:?}; accelerations = {ACCELERATIONS:?}; {keys}"
        )));
        for (engine, tolerance) in engines() {
            for (i, found) in engine.eval_curve(&path, &times).unwrap().iter().enumerate() {
                assert_near(found.position, POINTS[i], tolerance);
                assert_near(found.velocity, VELOCITIES[i], tolerance);
            }
        }
        for (i, side) in [(0, 1.0), (1, -1.0), (1, 1.0), (2, -1.0), (2, 1.0), (3, -1.0)] {
            let near = times[i] + side * 1e-6;
            let velocity = DVec3::from(reference::curve(&path, near).unwrap().velocity);
            let change = (velocity - DVec3::from(VELOCITIES[i])) / (near - times[i]);
            assert_near(change.into(), ACCELERATIONS[i], 2e-3);
        }
    }
    let keys = keyframes(&format!("times = {TIMES:?}; radius = 0.5")).replace("; ", "\n");
    let notices = try_scene(&format!("[shapes.it]\ntype = 'curve'\n{keys}")).unwrap().notices;
    assert!(notices.len() == 1 && notices[0].contains("cut to as little as 0.25"), "{notices:?}");
}

#[test]
fn keyframes_with_no_velocities_are_the_sum_of_equation_24() {
    let path = curve(&format!("points = {POINTS:?}; times = {TIMES:?}; degree = 2"));
    for t in across([-3.0, 2.2], 40).chain(TIMES) {
        let edge = |i: usize| {
            let share = (t - TIMES[i]) / (TIMES[i + 1] - TIMES[i]);
            DVec3::from(POINTS[i]).lerp(POINTS[i + 1].into(), share)
        };
        for (engine, tolerance) in engines() {
            let found = engine.eval_curve(&path, &[t]).unwrap()[0].position;
            assert_near(found, blend(2, &[[-2.5, 0.5], [1.0, 1.2]], edge, t), tolerance);
        }
    }
    for (time, point) in TIMES.into_iter().zip(POINTS) {
        assert_near(reference::curve(&path, time).unwrap().position, point, 1e-12);
    }
}

const NAMED: &str = "[shapes.ring]; type = 'curve'; closed = true; pieces = [['cos(t)', 'sin(t)']]; \
    weights = '2 * pi'; scale = 2; \
    [shapes.leg]; type = 'curve'; pieces = [['t', 1]]; weights = 6; translate = [0, 0, 3]";

#[test]
fn named_curves_blend_as_in_equation_22() {
    let pieces = "['ring', ['t', 't^2 / 50'], { curve = 'leg', fit = true }]";
    let path = curve(&format!("pieces = {pieces}; weights = [8, 2, 3]; radius = 0.7; {NAMED}"));
    assert_eq!((path.dimension(), path.domain()), (3, [0.0, 13.0]));
    let sum = |t: f64| {
        let pieces = [
            [2.0 * t.cos(), 2.0 * t.sin(), 0.0],
            [t, t * t / 50.0, 0.0],
            [2.0 * (t - 10.0), 1.0, 3.0],
        ];
        DVec3::from(blend(3, &[[8.0, 0.7], [10.0, 0.7]], |i| pieces[i].into(), t))
    };
    let parameters: Vec<f64> = across([0.0, 13.0], 80).collect();
    for (engine, tolerance) in engines() {
        for (found, t) in engine.eval_curve(&path, &parameters).unwrap().iter().zip(&parameters) {
            assert_near(found.position, sum(*t).into(), tolerance);
            let velocity = (sum(t + 1e-6) - sum(t - 1e-6)) / 2e-6;
            assert_near(found.velocity, velocity.into(), tolerance.max(1e-6));
        }
    }
}

#[test]
fn pieces_count_as_used_and_one_that_falls_short_gets_a_notice() {
    let notices = |pieces: &str| {
        let text = format!("[shapes.it]; type = 'curve'; pieces = {pieces}; weights = 4; {NAMED}");
        let built = try_scene(&text.replace("; ", "\n")).unwrap();
        assert_eq!(built.name, "it");
        built.notices.join("\n")
    };
    assert_eq!(notices("['leg', 'ring']"), "");
    assert_eq!(notices("['ring', { curve = 'leg', fit = true }]"), "");
    assert!(
        notices("['ring', 'leg']").contains("from 4 to 8, but the curve runs only from 0 to 6")
    );
}

#[test]
fn mistakes_in_times_and_pieces_are_named() {
    let three = "points = [[0, 0], [1, 1], [2, 0]]";
    let cases = [
        (format!("{three}; times = [0, 1]"), "expected 3 times"),
        (format!("{three}; times = [0, 1, 2]; closed = true"), "one for the return to the first"),
        (format!("{three}; times = [0, 2, 2]"), "must rise, but 2 follows 2"),
        (format!("{three}; times = [0, 1, 2]; weights = 2"), "does not go with `times`"),
        (format!("{three}; times = [0, 1, 2]; basis = 'bspline'"), "needs the PSP basis"),
        (format!("{three}; times = [0, 1, 2]; accelerations = [[0, 0]]"), "need velocities"),
        ("pieces = ['a']; [shapes.a]; type = 'curve'; pieces = ['it']".into(), "it → a → it"),
        ("pieces = ['a']; [shapes.a]; type = 'circle'; diameter = 1".into(), "`a` is not a curve"),
        ("pieces = [{ curve = 'it', fitted = true }]".into(), "unknown key `fitted`"),
        ("pieces = []".into(), "expected pieces"),
    ];
    for (keys, cause) in cases {
        let error = build(&format!("type = 'curve'; {keys}")).expect_err(&keys);
        assert!(error.message().contains(cause) && error.line().is_some(), "{keys}: {error}");
    }
}

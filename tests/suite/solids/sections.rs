//! Sweeps whose profile changes along the path.

use std::f64::consts::{PI, TAU};

use polyfield::Field;

use super::probes::{assert_holds, assert_quiet};
use crate::common::{
    ALL, Evaluator, assert_close, assert_samples_close, scattered, scene, try_scene,
};
use crate::splines_pieces::step;

/// A half turn of radius 5, from +x, and a whole one.
const ARCH: &str = "path = [[5, 0, 0], [0, 5, 0], [-5, 0, 0]]";
const RING: &str = "path = [[5, 0, 0], [0, 5, 0], [-5, 0, 0], [0, -5, 0]], closed = true";

fn text(keys: &str) -> String {
    format!(
        "show = 'it'\n[smoothing]\nradius = 0.3\n[shapes]\nit = {{ type = 'sweep', {keys} }}\n\
         wide = {{ type = 'polygon', points = [[-1, -0.5], [1, -0.5], [1, 0.5], [-1, 0.5]] }}\n\
         tall = {{ type = 'polygon', points = [[-0.6, -1], [0.6, -1], [0.6, 1], [-0.6, 1]] }}\n\
         disc = {{ type = 'circle', diameter = 2 }}"
    )
}

fn sweep(keys: &str) -> Field {
    scene(&text(keys))
}

/// The point so far round the circle, inward from it and above it.
fn round(angle: f64, inward: f64, z: f64) -> [f64; 3] {
    [(5.0 - inward) * angle.cos(), (5.0 - inward) * angle.sin(), z]
}

/// The cubic basis function of an interval.
fn basis([low, high]: [f64; 2], t: f64) -> f64 {
    step(3, 0.3, t - low) - step(3, 0.3, t - high)
}

/// The fields of `wide` and `tall`.
fn profiles(x: f64, y: f64) -> [f64; 2] {
    [[1.0, 0.5], [0.6, 1.0]].map(|[a, b]| basis([-a, a], x) * basis([-b, b], y))
}

#[test]
fn sections_blend_along_the_path_as_in_equation_21() {
    let sections =
        "morph = false, sections = [{ shape = 'wide', t = 0.2 }, { shape = 'tall', t = 0.6 }]";
    let helix = "path = { diameter = 10, pitch = 4, turns = 0.5 }";
    // Each path, with its angle in all, and its length and its rise for each radian.
    let paths = [
        (ARCH, PI, 5.0, 0.0),
        (RING, TAU, 5.0, 0.0),
        (helix, PI, 5f64.hypot(4.0 / TAU), 4.0 / TAU),
    ];
    for (path, whole, pace, rise) in paths {
        let (solid, length) = (sweep(&format!("{path}, {sections}")), whole * pace);
        assert_quiet(&solid);
        // Most of the points lie where one section gives way to the other.
        let places = [0.4, 0.9].into_iter().flat_map(|t| {
            scattered([t * whole - 0.08, -1.3, -1.3], [t * whole + 0.08, 1.3, 1.3], 100)
        });
        let places: Vec<[f64; 3]> =
            places.chain(scattered([0.0, -1.3, -1.3], [whole, 1.3, 1.3], 200)).collect();
        let sum = |&[angle, x, y]: &[f64; 3]| {
            let ([wide, tall], along) = (profiles(x, y), angle * pace);
            let (share, cap) = match path {
                RING => (basis([0.4 * length, 0.9 * length], along), 1.0),
                _ => (step(3, 0.3, along - 0.4 * length), basis([0.0, length], along)),
            };
            (wide * (1.0 - share) + tall * share) * cap
        };
        let points: Vec<[f64; 3]> =
            places.iter().map(|&[angle, x, y]| round(angle, x, y + rise * angle)).collect();
        let (expected, exact): (Vec<f64>, _) =
            (places.iter().map(sum).collect(), Evaluator::Reference.eval(&solid, &points));
        for evaluator in ALL {
            let (found, tolerance) =
                (evaluator.eval(&solid, &points), evaluator.promise().max(1e-9));
            let values: Vec<f64> = found.iter().map(|sample| sample.value).collect();
            assert_close(&values, &expected, tolerance, (path, evaluator));
            assert_samples_close(&found, &exact, tolerance, 0.3, (path, evaluator));
        }
    }
}

#[test]
fn by_default_the_wall_runs_straight_from_section_to_section() {
    let horn = sweep(&format!(
        "{ARCH}, sections = [{{ shape = 'disc', t = [0, 0.25] }}, {{ shape = 'disc', t = 1, scale = 2 }}]"
    ));
    assert_quiet(&horn);
    let [inside, outside] = [-0.02, 0.02].map(|margin| {
        let wall = |[t, turn, _]: [f64; 3]| {
            let radius = 1.0 + (t - 0.25).max(0.0) / 0.75 + margin;
            round(PI * t, radius * turn.cos(), radius * turn.sin())
        };
        scattered([0.03, 0.0, 0.0], [0.97, TAU, 0.0], 40).into_iter().map(wall).collect::<Vec<_>>()
    });
    assert_holds(&ALL, &horn, &inside, &outside);
    assert_holds(
        &ALL,
        &horn,
        &[[-5.0, 0.01, 1.5], [5.0, 0.01, 0.5]],
        &[[-5.0, -0.01, 0.0], [5.0, -0.01, 0.0]],
    );
    // The box follows the profile: it is not that of the largest section all along.
    let bounds = horn.bounds().unwrap().to_vec();
    assert_close(&[bounds[0], bounds[3], bounds[5]], &[-7.0, 6.0, 2.0], 0.02, "bounds");
}

#[test]
fn a_closed_sweep_has_no_step_or_crease_at_its_seam() {
    for blending in [
        "morph = true",
        "basis = 'bspline'",
        "basis = 'xspline', shape = [1, -1, 0.5, 1], morph = false",
    ] {
        let ring = sweep(&format!(
            "{RING}, {blending}, sections = [{{ shape = 'wide', t = 0 }}, {{ shape = 'tall', t = 0.15 }}, \
             {{ shape = 'tall', t = 0.7, scale = 1.2 }}, {{ shape = 'wide', t = 1 }}]"
        ));
        let [before, after] = [-1e-5, 1e-5].map(|angle| {
            let section = scattered([-1.3; 3], [1.3; 3], 200);
            let points: Vec<_> = section.iter().map(|[x, y, _]| round(angle, *x, *y)).collect();
            Evaluator::Cpu.eval(&ring, &points)
        });
        assert!(before.iter().filter(|sample| (0.1..0.9).contains(&sample.value)).count() > 20);
        assert_samples_close(&before, &after, 1e-4, 0.3, blending);
    }
}

#[test]
fn mistakes_in_sections_are_named() {
    let two = "sections = [{ shape = 'wide', t = 0 }, { shape = 'tall', t = 1 }]";
    let cases = [
        (format!("{ARCH}, {two}, shape = 'wide'"), "does not go with `sections`"),
        (format!("{ARCH}, shape = 'wide', morph = true"), "needs `sections`"),
        (format!("{ARCH}, sections = []"), "needs a section"),
        (format!("{ARCH}, sections = [{{ shape = 'wide', t = 1.5 }}]"), "from 0 to 1, not 1.5"),
        (format!("{ARCH}, sections = [{{ shape = 'wide', z = 1 }}]"), "unknown key `z`"),
        (format!("{ARCH}, {two}, radius = 0"), "needs a radius above 0"),
        (format!("{RING}, {two}"), "t = 1 is t = 0"),
        (format!("path = ['x', 'y'], {two}"), "where two formulas meet"),
    ];
    for (keys, cause) in cases {
        let error = try_scene(&text(&keys)).expect_err(&keys);
        assert!(error.message().contains(cause) && error.line().is_some(), "{keys}: {error}");
    }
}

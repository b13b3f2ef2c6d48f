//! Morphs between discs, whose straight walls are oblique cones.

use polyfield::basis::Basis;
use polyfield::{Field, FillRule, Loft, Outline, Ring};

use super::probes::{assert_holds, assert_quiet, assert_warns};
use crate::common::{Evaluator, polar, rectangle, smoothing};

const CPU: &[Evaluator] = &[Evaluator::Cpu];
const HEIGHT: f64 = 4.0;

/// The x and y of the centre, and the radius.
type Disc = [f64; 3];

fn circle([x, y, radius]: Disc) -> Ring {
    polar(64, |_, _| radius).iter().map(|[u, v]| [x + u, y + v]).collect()
}

fn section(rings: &[Ring], radius: f64) -> Field {
    let outline = Outline::from_rings(rings, FillRule::EvenOdd).unwrap();
    Field::polygon(&outline, smoothing(3, radius)).unwrap()
}

fn between(lower: &[Ring], upper: &[Ring], radius: f64) -> Field {
    let loft = Loft::new(smoothing(3, radius)).morph(true);
    loft.plane(&section(lower, radius), 0.0).plane(&section(upper, radius), HEIGHT).build().unwrap()
}

fn morph(lower: &[Disc], upper: &[Disc]) -> Field {
    let [lower, upper] =
        [lower, upper].map(|discs| discs.iter().copied().map(circle).collect::<Vec<_>>());
    between(&lower, &upper, 0.15)
}

/// Points `gap` outside the cone from one disc to another, at some shares of the height.
fn beside_cone([from, to]: [Disc; 2], gap: f64, shares: &[f64]) -> Vec<[f64; 3]> {
    let ring = |t: &f64| {
        let [x, y, radius] = [0, 1, 2].map(|i| from[i] + (to[i] - from[i]) * t);
        let z = HEIGHT * t;
        polar(7, |_, _| radius + gap).into_iter().map(move |[u, v]| [x + u, y + v, z])
    };
    shares.iter().flat_map(ring).collect()
}

/// The solid's wall is within 0.03 of the cone. `side` is 1 for a body and -1 for a hole.
#[track_caller]
fn assert_wall(solid: &Field, cone: [Disc; 2], side: f64) {
    let [inside, outside] =
        [-0.03, 0.03].map(|gap| beside_cone(cone, gap * side, &[0.1, 0.3, 0.5, 0.85]));
    assert_holds(CPU, solid, &inside, &outside);
}

#[test]
fn a_wall_is_straight_however_a_disc_moves_and_grows() {
    for upper in [[3.0, 0.0, 1.0], [4.0, 0.0, 5.0], [0.7, 0.7, 1.0], [-6.0, 2.0, 0.6]] {
        let cone = [[0.0, 0.0, 1.0], upper];
        let solid = morph(&cone[..1], &cone[1..]);
        assert_wall(&solid, cone, 1.0);
        assert_quiet(&solid);
    }
}

#[test]
fn each_body_goes_to_its_own_counterpart() {
    let lower = [[0.0, 0.0, 1.0], [3.0, 0.0, 1.0]];
    let uppers = [
        // The second lies under where the first ends up.
        [[3.0, 0.0, 1.0], [6.0, 0.0, 1.0]],
        [[0.0, 0.0, 1.0], [7.0, 1.0, 0.7]],
        [[-1.0, 4.0, 0.6], [4.0, -4.0, 1.5]],
    ];
    for upper in uppers {
        let solid = morph(&lower, &upper);
        (0..2).for_each(|body| assert_wall(&solid, [lower[body], upper[body]], 1.0));
        assert_quiet(&solid);
    }
}

#[test]
fn a_hole_stays_open_as_it_moves() {
    let lower = [[0.0, 0.0, 3.0], [-1.5, 0.0, 0.6]];
    for upper in [[[0.0, 0.0, 3.0], [1.5, 0.0, 0.8]], [[7.0, 0.0, 2.0], [7.0, 0.5, 1.0]]] {
        let solid = morph(&lower, &upper);
        assert_wall(&solid, [lower[0], upper[0]], 1.0);
        assert_wall(&solid, [lower[1], upper[1]], -1.0);
        assert_quiet(&solid);
    }
}

#[test]
fn a_trunk_forks_to_legs_that_it_does_not_overlap() {
    let (trunk, legs) = ([0.0, 0.0, 1.0], [[-3.0, 0.0, 0.8], [3.5, 0.0, 0.6]]);
    let solid = morph(&[trunk], &legs);
    for leg in legs {
        let inside = beside_cone([trunk, leg], -0.03, &[0.1, 0.3, 0.6, 0.9]);
        assert_holds(CPU, &solid, &inside, &beside_cone([trunk, leg], 0.03, &[0.5, 0.9]));
    }
    assert_quiet(&solid);
}

#[test]
fn unlike_shapes_lean_too() {
    // Halfway, the wall is the mean of the two: 1.5 from the centre, (3, 0), along each axis.
    let solid = between(&[circle([0.0, 0.0, 1.0])], &[rectangle([4.0, -2.0], [8.0, 2.0])], 0.15);
    let [inside, outside] =
        [1.42, 1.58].map(|far| [[3.0 - far, 0.0, 2.0], [3.0 + far, 0.0, 2.0], [3.0, far, 2.0]]);
    assert_holds(CPU, &solid, &inside, &outside);
    assert_quiet(&solid);
}

#[test]
fn a_wall_that_travels_hundreds_of_radii_has_no_steps() {
    let cone = [[0.0, 0.0, 1.0], [90.0, 0.0, 1.0]];
    let solid = between(&[circle(cone[0])], &[circle(cone[1])], 0.15);
    let shares: Vec<f64> = (0..4).map(|i| 0.5 + 3e-4 * f64::from(i)).collect();
    let [inside, outside] = [-0.01, 0.01].map(|gap| beside_cone(cone, gap, &shares));
    assert_holds(&[Evaluator::Reference], &solid, &inside, &outside);
    assert_quiet(&solid);
    let square = |x: f64| [rectangle([x, 0.0], [x + 2.0, 2.0])];
    assert_warns(&between(&square(0.0), &square(900.0), 0.15), "small steps");
}

#[test]
fn a_spline_carries_a_body_along_its_curve() {
    // The quadratic through three sections is a Bézier curve, here x = 12 t (1 - t).
    let plane =
        |loft: Loft, (x, z): (f64, f64)| loft.plane(&section(&[circle([x, 0.0, 1.0])], 0.15), z);
    let loft = Loft::new(smoothing(2, 0.15)).morph(true).basis(Basis::BSpline);
    let solid = [(0.0, 0.0), (6.0, 2.0), (0.0, 4.0)].into_iter().fold(loft, plane).build().unwrap();
    for t in [0.2, 0.5, 0.7] {
        let disc = [12.0 * t * (1.0 - t), 0.0, 1.0];
        let [inside, outside] = [-0.03, 0.03].map(|gap| beside_cone([disc; 2], gap, &[t]));
        assert_holds(CPU, &solid, &inside, &outside);
    }
}

#[test]
fn a_body_with_no_counterpart_ends_and_says_so() {
    let stays = [0.0, 0.0, 1.0];
    let solid = morph(&[stays, [2.5, 0.0, 1.0]], &[stays]);
    assert_holds(
        CPU,
        &solid,
        &[[0.0, 0.0, 3.0], [2.5, 0.0, 0.3]],
        &[[1.3, 0.0, 2.0], [2.5, 0.0, 3.8]],
    );
    assert_warns(&solid, "ends between z = 0 and z = 4");
}

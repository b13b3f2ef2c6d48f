//! What the three papers claim of their curves.

use std::f64::consts::TAU;

use polyfield::basis::{Basis, Row, Spline, ubp_coefficients};
use polyfield::{Curve, reference};

use crate::common::{CPU, assert_close};
use crate::splines::{across, apart, assert_near, curve, engines};

pub const POINTS: [[f64; 3]; 7] = [
    [0.0, 0.0, 0.0],
    [3.0, 0.0, 1.0],
    [4.0, 2.0, -1.0],
    [2.0, 1.5, 0.5],
    [1.0, 4.0, 2.0],
    [-1.0, 2.0, 0.0],
    [-2.0, 1.0, 1.0],
];
const WEIGHTS: [f64; 7] = [1.0, 2.0, 0.5, 1.0, 3.0, 1.0, 1.5];
pub const MIXED: [f64; 7] = [0.0, -1.0, 0.5, 0.0, 1.0, -0.3, 0.0];

/// Every family, open and closed, with how many of its derivatives are continuous.
pub fn splines() -> Vec<(Spline, u32)> {
    let mut all = vec![
        (Spline::new(Basis::XSpline(MIXED.to_vec())), 2),
        (Spline::new(Basis::XSpline(MIXED.map(f64::abs).to_vec())), 2),
        (Spline::new(Basis::Gubp(vec![0.3, 0.2, 0.5, 0.5, 0.2, 0.3])), 3),
    ];
    for degree in 1..=8 {
        let psp = Spline::default().weights(WEIGHTS.to_vec()).radius(0.4 * f64::from(degree));
        let uniform = Spline::new(if degree == 1 { Basis::BSpline } else { Basis::Ubp(0.7) });
        all.extend([psp, uniform].map(|spline| (spline.degree(degree), degree - 1)));
    }
    all.into_iter()
        .flat_map(|(spline, order)| {
            [false, true].map(|closed| (spline.clone().closed(closed), order))
        })
        .collect()
}

pub fn at(curve: &Curve, t: f64) -> [f64; 3] {
    CPU.eval_curve(curve, &[t]).unwrap()[0].position
}

fn velocity(curve: &Curve, t: f64) -> [f64; 3] {
    CPU.eval_curve(curve, &[t]).unwrap()[0].velocity
}

fn acceleration(curve: &Curve, t: f64) -> [f64; 3] {
    let [low, high] = [-1e-6, 1e-6].map(|step| velocity(curve, t + step));
    [0, 1, 2].map(|axis| (high[axis] - low[axis]) / 2e-6)
}

fn xspline(shapes: &[f64]) -> Curve {
    Curve::new(&POINTS, &Spline::new(Basis::XSpline(shapes.to_vec()))).unwrap()
}

/// The least and the greatest distance of a closed curve from the origin.
fn radii(curve: &Curve) -> [f64; 2] {
    let all =
        (0..2400).map(|i| apart(at(curve, curve.domain()[1] * f64::from(i) / 2400.0), [0.0; 3]));
    all.fold([f64::MAX, 0.0], |[least, most], radius| [least.min(radius), most.max(radius)])
}

#[test]
fn every_basis_sums_to_one_and_all_but_interpolating_ones_keep_to_the_convex_hull() {
    for (index, (spline, _)) in splines().into_iter().enumerate() {
        let (row, curve) = (spline.row(7).unwrap(), Curve::new(&POINTS, &spline).unwrap());
        let mut least: f64 = 0.0;
        for t in across(row.domain(), 200) {
            let values: Vec<f64> = (0..7).map(|i| row.value(i, t)).collect();
            assert!((values.iter().sum::<f64>() - 1.0).abs() < 1e-13, "{spline:?}");
            let mixed = [0, 1, 2].map(|axis| {
                values.iter().zip(POINTS).map(|(value, point)| value * point[axis]).sum()
            });
            assert_near(reference::curve(&curve, t).unwrap().position, mixed, 1e-12);
            least = values.into_iter().fold(least, f64::min);
        }
        assert_eq!(least < -1e-14, index < 2, "{spline:?}");
    }
}

#[test]
fn open_curves_reach_their_ends_and_closed_ones_repeat() {
    for (spline, _) in splines() {
        let curve = Curve::new(&POINTS, &spline).unwrap();
        let [start, end] = curve.domain();
        for (engine, tolerance) in engines() {
            let found = engine
                .eval_curve(&curve, &[start, end, start - 3.0 * (end - start), 1e300])
                .unwrap();
            let expected =
                if curve.is_closed() { [found[0].position; 2] } else { [POINTS[0], POINTS[6]] };
            (0..3).for_each(|i| assert_near(found[i].position, expected[i % 2], tolerance));
        }
    }
}

#[test]
fn curves_are_as_smooth_as_their_degree_says_and_no_smoother() {
    // Finer steps shrink a difference of order k by 2^k where k derivatives are bounded, and a
    // jump in derivative k leaves the next difference shrinking by only 2^k too.
    for (spline, order) in splines().into_iter().filter(|(_, order)| *order <= 4) {
        let curve = Curve::new(&POINTS, &spline).unwrap();
        let [start, end] = curve.domain();
        let largest = |step: f64, order: u32| {
            let count = ((end - start) / step) as u32 + if curve.is_closed() { 20 } else { 0 };
            let parameters: Vec<f64> = (0..count).map(|i| start + step * f64::from(i)).collect();
            let points = CPU.eval_curve(&curve, &parameters).unwrap();
            let mut values: Vec<f64> = points.iter().map(|point| point.position[1]).collect();
            (0..order).for_each(|_| {
                values = values.windows(2).map(|pair| (pair[1] - pair[0]) / step).collect()
            });
            values.into_iter().map(f64::abs).fold(0.0, f64::max)
        };
        let growth = |order: u32| largest(1.0 / 80.0, order) / largest(1.0 / 20.0, order);
        assert!(growth(order + 1) < 1.9, "{spline:?}: {}", growth(order + 1));
        assert!(growth(order + 2) > 2.5, "{spline:?}: {}", growth(order + 2));
    }
}

#[test]
fn a_point_moves_only_its_own_stretch_of_curve() {
    let families = [
        (Spline::default().weights(WEIGHTS.to_vec()).radius(0.6), [2.9, 5.1]),
        (Spline::new(Basis::XSpline(vec![-1.0])), [1.0, 5.0]),
        (Spline::new(Basis::Ubp(0.5)).degree(2), [1.5, 4.5]),
    ];
    for (spline, [start, end]) in families {
        let mut moved = POINTS;
        moved[3][0] += 1.0;
        let [before, after] = [POINTS, moved].map(|points| Curve::new(&points, &spline).unwrap());
        for t in across(before.domain(), 60) {
            assert_eq!(at(&before, t) != at(&after, t), start < t && t < end, "{spline:?} at {t}");
        }
    }
}

/// The uniform B-spline centred on 0, as a sum of truncated powers.
fn cardinal(degree: u32, x: f64) -> f64 {
    let (mut sum, mut binomial) = (0.0, 1.0);
    for k in 0..=degree + 1 {
        sum += binomial
            * (f64::from(degree + 1) / 2.0 - x.abs() - f64::from(k)).max(0.0).powi(degree as i32);
        binomial *= -f64::from(degree + 1 - k) / f64::from(k + 1);
    }
    sum / (1..=degree).map(f64::from).product::<f64>()
}

#[test]
fn psp_with_half_the_degree_as_radius_and_ubp_with_no_lambda_are_the_uniform_b_spline() {
    for degree in 1..=8 {
        let row = |basis: Basis| Spline::new(basis).degree(degree).closed(true).row(12).unwrap();
        let psp = Spline::default()
            .degree(degree)
            .radius(f64::from(degree) / 2.0)
            .closed(true)
            .row(12)
            .unwrap();
        let mut rows = vec![(psp, 6.5), (row(Basis::Psp), 6.5), (row(Basis::BSpline), 6.0)];
        rows.extend((degree > 1).then(|| (row(Basis::Ubp(0.0)), 6.0)));
        for (row, centre) in rows {
            for t in across(row.domain(), 100) {
                assert!(
                    (row.value(6, t) - cardinal(degree, t - centre)).abs() < 1e-12,
                    "degree {degree}"
                );
            }
        }
    }
}

#[test]
fn a_psp_point_is_interpolated_once_its_weight_exceeds_twice_the_radius() {
    for (weight, is_reached) in [(1.7, false), (2.0, true), (2.5, true)] {
        let spline =
            Spline::default().radius(1.0).weights(vec![1.0, 1.0, 1.0, weight, 1.0, 1.0, 1.0]);
        let miss = apart(at(&Curve::new(&POINTS, &spline).unwrap(), 3.0 + weight / 2.0), POINTS[3]);
        assert_eq!(miss < 1e-12, is_reached, "weight {weight}");
    }
}

#[test]
fn each_knot_may_have_its_own_radius() {
    let curve = curve(
        "points = [[0, 0], [1, 0], [1, 1]]; weights = [2, 3, 2]; radius = [0.5, 2]; degree = 1",
    );
    for (engine, tolerance) in engines() {
        let found = engine.eval_curve(&curve, &[2.25, 4.0]).unwrap();
        assert_near(found[0].position, [0.75, 0.0, 0.0], tolerance);
        assert_near(found[1].position, [1.0, 0.25, 0.0], tolerance);
    }
}

#[test]
fn four_points_give_the_near_circle_of_figure_16() {
    let circle = curve(
        "points = [[1, 1], [-1, 1], [-1, -1], [1, -1]]; closed = true; weights = 0.25; radius = 0.582",
    );
    assert_close(&radii(&circle), &[0.580307, 0.582335], 1e-6, "radii");
}

#[test]
fn formula_pieces_are_kept_away_from_their_join() {
    let pieces = "pieces = [['cos(t)', 'sin(t)', 't / 5'], ['2 * cos(t)', '2 * sin(t)', 0]]; weights = [10, 6]; radius = 1";
    let (open, closed) = (curve(pieces), curve(&format!("{pieces}; closed = true")));
    for (engine, tolerance) in engines() {
        let at = |curve: &Curve, t: f64| engine.eval_curve(curve, &[t]).unwrap()[0].position;
        assert_near(at(&open, 9.0), [9f64.cos(), 9f64.sin(), 1.8], tolerance);
        assert_near(at(&open, 10.0), [1.5 * 10f64.cos(), 1.5 * 10f64.sin(), 1.0], tolerance);
        assert_near(at(&open, 16.0), [2.0 * 16f64.cos(), 2.0 * 16f64.sin(), 0.0], tolerance);
        assert_near(at(&closed, 0.0), [0.5 + 16f64.cos(), 16f64.sin(), 0.0], tolerance);
    }
}

#[test]
fn positions_velocities_and_accelerations_are_interpolated() {
    let [velocities, accelerations] =
        [2, 5].map(|turn| std::array::from_fn::<_, 7, _>(|i| POINTS[(i + turn) % 7]));
    for closed in [false, true] {
        let spline = Spline::default().weights(WEIGHTS.to_vec()).closed(closed);
        let path =
            Curve::motion(&POINTS, &velocities, Some(&accelerations), &spline.degree(4)).unwrap();
        for i in 0..7 {
            let t = WEIGHTS[..i].iter().sum::<f64>() + WEIGHTS[i] / 2.0;
            assert_near(at(&path, t), POINTS[i], 1e-12);
            assert_near(velocity(&path, t), velocities[i], 1e-12);
            if closed || (1..6).contains(&i) {
                assert_near(acceleration(&path, t), accelerations[i], 1e-6);
            }
        }
    }
}

#[test]
fn blended_edges_pass_through_every_point_or_keep_their_middles() {
    for closed in [false, true] {
        let spline = Spline::default().weights(WEIGHTS.to_vec()).closed(closed).degree(2);
        let (through, along) = (
            Curve::through(&POINTS, &spline).unwrap(),
            Curve::along_edges(&POINTS, 0.1, &spline).unwrap(),
        );
        for i in 0..7 {
            let (start, next) = (WEIGHTS[..i].iter().sum::<f64>(), POINTS[(i + 1) % 7]);
            assert_near(at(&through, start), POINTS[i], 1e-12);
            if closed || i < 6 {
                let share = (0.1 + 0.45 * WEIGHTS[i]) / (WEIGHTS[i] + 0.2);
                let on_edge =
                    [0, 1, 2].map(|axis| POINTS[i][axis] * (1.0 - share) + next[axis] * share);
                assert_near(at(&along, start + 0.45 * WEIGHTS[i]), on_edge, 1e-12);
                assert!(apart(at(&along, start), POINTS[i]) > 0.01);
            }
        }
    }
}

#[test]
fn x_splines_interpolate_where_s_is_not_above_zero_and_rest_at_corners() {
    let curve = xspline(&MIXED);
    for (i, s) in MIXED.into_iter().enumerate() {
        assert_eq!(apart(at(&curve, i as f64), POINTS[i]) < 1e-12, s <= 0.0);
        assert_eq!(apart(velocity(&curve, i as f64), [0.0; 3]) < 1e-12, s == 0.0);
    }
}

#[test]
fn one_s_moves_only_two_segments() {
    for s in [-1.0, 0.4] {
        let mut shapes = MIXED;
        shapes[3] = s;
        let (before, after) = (xspline(&MIXED), xspline(&shapes));
        across([0.0, 6.0], 60)
            .for_each(|t| assert_eq!(at(&before, t) != at(&after, t), 2.0 < t && t < 4.0));
    }
}

#[test]
fn x_splines_are_only_so_near_b_splines_catmull_rom_and_circles() {
    let catmull_rom = |x: f64| match x.abs() {
        x @ ..1.0 => 1.5 * x.powi(3) - 2.5 * x * x + 1.0,
        x @ ..2.0 => -0.5 * x.powi(3) + 2.5 * x * x - 4.0 * x + 2.0,
        _ => 0.0,
    };
    let gap = |s: f64, other: &dyn Fn(f64) -> f64| {
        let row = Spline::new(Basis::XSpline(vec![s])).closed(true).row(8).unwrap();
        across([2.0, 6.0], 2000)
            .map(|t| (row.value(4, t) - other(t - 4.0)).abs())
            .fold(0.0, f64::max)
    };
    assert_close(&[gap(1.0, &|x| cardinal(3, x))], &[0.0078], 5e-5, "B-spline");
    assert_close(&[gap(-1.0, &catmull_rom)], &[0.025], 5e-4, "Catmull-Rom");
    for (count, ripple) in [(8, 3.9e-3), (12, 1.4e-3)] {
        let points: Vec<[f64; 2]> =
            (0..count).map(|i| (TAU * f64::from(i) / f64::from(count)).sin_cos().into()).collect();
        let [least, most] = radii(
            &Curve::new(&points, &Spline::new(Basis::XSpline(vec![1.0])).closed(true)).unwrap(),
        );
        assert_close(&[(most - least) / most.midpoint(least)], &[ripple], 5e-5, count);
    }
}

#[test]
fn theorem_1_gives_the_basis_that_repeated_integration_defines() {
    let integral = |function: &dyn Fn(f64) -> f64, [start, end]: [f64; 2]| {
        across([start, end], 4000)
            .map(|t| function(t + 0.1287 * (end - start) / 4000.0))
            .sum::<f64>()
            * (end - start)
            / 4000.0
    };
    for lambda in [-2.0, 0.4, 1.0] {
        let mut lower: Box<dyn Fn(f64) -> f64> = Box::new(move |x: f64| {
            let t = (1.0 - x.abs()).max(0.0);
            1.5 * lambda * t * t + (1.0 - lambda) * t
        });
        for degree in 2..=8 {
            let basis = Basis::Gubp(ubp_coefficients(degree, lambda).unwrap());
            let row: Row = Spline::new(basis).closed(true).row(12).unwrap();
            for x in across([-5.0, 5.0], 17) {
                assert_close(
                    &[row.value(6, 6.0 + x)],
                    &[integral(&lower, [x - 0.5, x + 0.5])],
                    2e-7,
                    (degree, lambda),
                );
            }
            lower = Box::new(move |x| row.value(6, 6.0 + x));
        }
    }
}

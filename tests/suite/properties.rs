//! What is true of the smoothed polygon, on the reference, the CPU back end and the GPU alike.

use polyfield::basis::Psp;
use polyfield::reference::printed;
use polyfield::{Bounds, Cell, Field, FillRule, Grid, Outline, Ring};
use proptest::prelude::*;

use crate::common::*;

/// Rings that cross themselves. Snapped ones also repeat points and run along tile borders.
fn rings() -> impl Strategy<Value = Ring> {
    let ring = prop::collection::vec([-1.0..1.0f64, -1.0..1.0f64], 3..14);
    let snap = |(ring, snapped): (Ring, bool)| match snapped {
        true => ring.iter().map(|point| point.map(|at| (at * 4.0).round() / 4.0)).collect(),
        false => ring,
    };
    (ring, any::<bool>()).prop_map(snap).prop_filter("has area", |ring| outline(ring).area() > 1e-3)
}

fn radii() -> impl Strategy<Value = f64> {
    prop_oneof![0.02..0.6, Just(0.25), Just(3.0)]
}

fn around(margin: f64, count: usize) -> Vec<[f64; 3]> {
    scattered([-1.0 - margin; 3], [1.0 + margin; 3], count)
}

fn is_inside(ring: &Ring, [x, y]: [f64; 2]) -> bool {
    let ends = ring.iter().zip(ring.iter().cycle().skip(1));
    let crossings = ends.filter(|(a, b)| {
        (a[1] > y) != (b[1] > y) && a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) > x
    });
    crossings.count() % 2 == 1
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn random_polygons_match_the_reference_and_stay_in_range(ring in rings(), degree in 1..=8u32, radius in radii()) {
        let (field, points) = (polygon(&ring, degree, radius), around(radius, 400));
        let expected = Evaluator::Reference.eval(&field, &points);
        prop_assert!(expected.iter().all(|sample| (-1e-12..=1.0 + 1e-12).contains(&sample.value)));
        for evaluator in BACK_ENDS {
            let found = evaluator.eval(&field, &points);
            assert_samples_close(&found, &expected, evaluator.promise(), radius, evaluator);
            prop_assert!(found.iter().all(|sample| (0.0..=1.0).contains(&sample.value)));
        }
    }

    #[test]
    fn past_the_radius_the_field_is_exactly_0_or_1(ring in rings(), degree in 1..=8u32, radius in 0.02..0.2) {
        let shape = Outline::from_rings(std::slice::from_ref(&ring), FillRule::EvenOdd).unwrap();
        prop_assume!(!shape.is_empty());
        let field = Field::polygon(&shape, smoothing(degree, radius)).unwrap();
        let edges = ring.iter().zip(ring.iter().cycle().skip(1));
        let along: Vec<[f64; 2]> =
            edges.flat_map(|(a, b)| (0..=200).map(|i| [0, 1].map(|k| a[k] + (b[k] - a[k]) * f64::from(i) / 200.0))).collect();
        let mut points = around(0.5, 300);
        points.extend([[1e9, 0.0, 0.0], [-1e300, 1e300, 0.0]]);
        points.retain(|point| along.iter().all(|at| (at[0] - point[0]).abs().max((at[1] - point[1]).abs()) > radius + 0.006));
        let expected: Vec<f64> = points.iter().map(|point| f64::from(is_inside(&ring, [point[0], point[1]]))).collect();
        for evaluator in ALL {
            // The reference adds and subtracts every edge's step, so it is exact only to rounding.
            let tolerance = if evaluator == Evaluator::Reference { 1e-13 } else { 0.0 };
            assert_close(&evaluator.values(&field, &points), &expected, tolerance, evaluator);
        }
    }

    #[test]
    fn the_parts_of_a_polygon_add_up_to_it(ring in rings(), cutter in rings(), degree in 1..=8u32, radius in radii()) {
        let (whole, cutter, points) = (outline(&ring), outline(&cutter), around(radius, 100));
        let parts = [whole.intersection(&cutter), whole.difference(&cutter)];
        prop_assume!(parts.iter().all(|part| !part.is_empty()));
        for evaluator in ALL {
            let values = |part: &Outline| evaluator.values(&Field::polygon(part, smoothing(degree, radius)).unwrap(), &points);
            let sums: Vec<f64> = values(&parts[0]).iter().zip(values(&parts[1])).map(|(a, b)| a + b).collect();
            assert_close(&sums, &values(&whole), evaluator.promise(), evaluator);
        }
    }

    #[test]
    fn a_rectangle_is_the_tensor_product(low in [-1.0..0.0f64, -1.0..0.0f64], high in [0.1..1.0f64, 0.1..1.0f64], degree in 1..=8u32, radius in radii()) {
        let (field, points) = (polygon(&rectangle(low, high), degree, radius), around(radius, 100));
        let [x, y] = [0, 1].map(|axis| Psp::new([low[axis], high[axis]], smoothing(degree, radius)).unwrap());
        for evaluator in ALL {
            for (sample, [u, v, _]) in evaluator.eval(&field, &points).iter().zip(&points) {
                assert_close(&[sample.value], &[x.value(*u) * y.value(*v)], evaluator.promise(), evaluator);
                let slopes = [x.derivative(1, *u) * y.value(*v), x.value(*u) * y.derivative(1, *v), 0.0];
                assert_close(&sample.gradient, &slopes, 10.0 * evaluator.promise() / radius, evaluator);
            }
        }
    }
}

#[test]
fn the_integral_is_the_area() {
    let area = 16.0 * 0.5 * 0.9 * 0.6 * (std::f64::consts::TAU / 16.0).sin();
    for degree in 1..=8 {
        // Where the pitch divides 2δ, a sum over the grid is the integral exactly.
        let field = polygon(&star(16), degree, 0.05 * f64::from(degree));
        let grid = Grid::new(Bounds::new(&[-1.5, -1.5, 1.5, 1.5]).unwrap(), &[60, 60]).unwrap();
        for evaluator in ALL {
            assert_close(
                &[evaluator.sample(&field, &grid).iter().sum::<f64>() * 0.05 * 0.05],
                &[area],
                1e-6,
                (evaluator, degree),
            );
        }
    }
}

#[test]
fn the_printed_form_is_the_edge_integral_where_f64_can_tell() {
    let ring = vec![[-0.9, -0.6], [0.2, -0.6], [0.9, -0.1], [0.9, 0.5], [0.1, 0.1], [-0.4, 0.9]];
    for (degree, radius) in [(1, 0.1), (2, 0.1), (3, 0.3), (4, 0.8), (6, 2.0), (8, 4.0)] {
        let points = around(0.2, 200);
        let value = |point: &[f64; 3]| {
            printed::implicit_polygon(smoothing(degree, radius), &ring, [point[0], point[1]])
        };
        let expected: Vec<f64> = points.iter().map(value).collect();
        for evaluator in ALL {
            let found = evaluator.values(&polygon(&ring, degree, radius), &points);
            assert_close(&found, &expected, evaluator.promise().max(1e-7), (evaluator, degree));
        }
    }
}

#[test]
fn grids_of_any_size_hold_the_cell_centres() {
    let field = polygon(&star(16), 3, 0.1);
    for size in [[1, 1], [10, 10], [1001, 7], [3, 515], [5003, 2]] {
        let grid = Grid::new(Bounds::new(&[-1.0, -0.9, 1.1, 0.7]).unwrap(), &size).unwrap();
        let expected = Evaluator::Reference.sample(&field, &grid);
        for evaluator in BACK_ENDS {
            assert_close(&evaluator.sample(&field, &grid), &expected, 1e-5, (evaluator, size));
        }
    }
}

#[test]
fn the_bases_of_a_partition_sum_to_1() {
    let corner = |i: i32, j: i32| {
        [
            f64::from(i) + 0.3 * f64::from(i * 7 + j * 3).sin(),
            f64::from(j) + 0.3 * f64::from(i * 5 + j * 11).cos(),
        ]
    };
    let cell = |index: i32| {
        let (i, j) = (index % 50, index / 50);
        outline(&vec![corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)])
    };
    let cells: Vec<Outline> = (0..2500).map(cell).collect();
    let with_values = |value: fn(usize) -> f64| {
        Field::partition(
            cells.iter().enumerate().map(|(i, cell)| Cell::new(cell, value(i))).collect(),
            smoothing(3, 0.6),
        )
        .unwrap()
    };
    let (ones, varied, points) = (
        with_values(|_| 1.0),
        with_values(|i| (i as f64).sin()),
        scattered([1.0; 3], [49.0; 3], 300),
    );
    let expected = Evaluator::Reference.eval(&varied, &points);
    for evaluator in ALL {
        assert_close(
            &evaluator.values(&ones, &points),
            &[1.0; 300],
            evaluator.promise(),
            evaluator,
        );
        assert_samples_close(
            &evaluator.eval(&varied, &points),
            &expected,
            evaluator.promise(),
            0.6,
            evaluator,
        );
    }
}

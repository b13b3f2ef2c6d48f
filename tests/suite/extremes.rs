//! The promises at their edges: very many edges, very small radii, and very large grids.

use polyfield::{Bounds, Field, Grid, Transform, View};

use crate::common::*;

/// Checks some of a grid's cells, most of them where the field is neither 0 nor 1.
fn check_grid(field: &Field, grid: &Grid, checks: usize) {
    for evaluator in BACK_ENDS {
        let values = evaluator.engine().sample(field, grid).unwrap();
        let partial: Vec<usize> =
            (0..values.len()).filter(|cell| values[*cell] != 0.0 && values[*cell] != 1.0).collect();
        let picked = (0..checks).flat_map(|i| {
            [
                partial[i * 7919 * 7919 % partial.len()],
                values.len() - 1 - i * 7919 * 7919 % values.len(),
            ]
        });
        let (points, found): (Vec<_>, Vec<_>) =
            picked.map(|cell| (centre(grid, cell), f64::from(values[cell]))).unzip();
        assert_close(&found, &Evaluator::Reference.values(field, &points), 1e-5, evaluator);
    }
}

fn square_grid(half: f64, side: usize) -> Grid {
    Grid::new(Bounds::new(&[-half, -half, half, half]).unwrap(), &[side, side]).unwrap()
}

#[test]
fn two_hundred_thousand_edges_under_one_kernel() {
    let ring = polar(200_000, |_, angle| 0.8 + 0.1 * (9.0 * angle).sin());
    for degree in [1, 3, 8] {
        let (field, points) = (polygon(&ring, degree, 2.0), scattered([-1.0; 3], [1.0; 3], 6));
        let expected = Evaluator::Reference.eval(&field, &points);
        for evaluator in BACK_ENDS {
            assert_samples_close(
                &evaluator.eval(&field, &points),
                &expected,
                evaluator.promise(),
                2.0,
                (evaluator, degree),
            );
        }
        check_grid(&field, &square_grid(2.5, 5), 2);
    }
}

#[test]
fn rounds_of_edges_keep_each_section_of_a_loft_apart() {
    let [a, b] = [7.0, 4.0]
        .map(|waves| polygon(&polar(20_000, |_, angle| 0.8 + 0.1 * (waves * angle).sin()), 2, 1.0));
    let loft = polyfield::Loft::new(smoothing(2, 1.0))
        .section(&a, [0.0, 1.0])
        .section(&b, [1.0, 2.0])
        .build()
        .unwrap();
    let points = scattered([-1.0; 3], [1.0, 1.0, 3.0], 40);
    assert_samples_close(
        &Evaluator::Gpu.eval(&loft, &points),
        &Evaluator::Reference.eval(&loft, &points),
        1e-5,
        1.0,
        "loft",
    );
}

#[test]
fn a_shape_ten_thousand_radii_across_and_far_from_the_origin() {
    let (radius, offset) = (1.8e-4, [500_000.0, 4_000_000.0]);
    let ring: Vec<[f64; 2]> =
        star(16).iter().map(|[x, y]| [x + offset[0], y + offset[1]]).collect();
    let jitters = scattered([0.0, -radius, -radius], [1.0, radius, radius], 320);
    let near = |(i, [t, dx, dy]): (usize, [f64; 3])| {
        let (a, b, t) = (ring[i % 16], ring[(i + 1) % 16], if i % 3 == 0 { 0.0 } else { t });
        [a[0] + (b[0] - a[0]) * t + dx, a[1] + (b[1] - a[1]) * t + dy, dx]
    };
    let points: Vec<[f64; 3]> = jitters.into_iter().enumerate().map(near).collect();
    for degree in 1..=8 {
        let flat = polygon(&ring, degree, radius);
        for field in [flat.extrude([0.0, 1.8], smoothing(degree, radius)).unwrap(), flat] {
            let expected = Evaluator::Reference.eval(&field, &points);
            for evaluator in BACK_ENDS {
                assert_samples_close(
                    &evaluator.eval(&field, &points),
                    &expected,
                    evaluator.promise(),
                    radius,
                    (evaluator, degree),
                );
            }
        }
    }
}

#[test]
fn turning_and_revolving_keep_the_digits_of_a_small_radius() {
    let turned = polygon(&star(16), 3, 2e-4)
        .transformed(&Transform::default().rotate([0.0, 0.0, 31.0]))
        .unwrap();
    check_grid(&turned, &square_grid(1.0, 700), 100);
    let ring =
        polygon(&rectangle([0.5, -0.2], [0.9, 0.2]), 3, 2e-4).revolve([0.0, 0.0, 1.0]).unwrap();
    check_grid(
        &ring,
        &Grid::new(Bounds::new(&[-1.0, -1.0, 0.0, 1.0, 1.0, 0.1]).unwrap(), &[700, 700, 1])
            .unwrap(),
        100,
    );
}

#[test]
fn tables_keep_the_promise_for_dense_outlines() {
    for degree in 2..=8 {
        check_grid(&polygon(&star(1024), degree, 0.3), &square_grid(1.3, 301), 40);
    }
    check_grid(&polygon(&star(2048), 3, 0.03), &square_grid(1.0, 1024), 200);
}

#[test]
fn tables_are_exactly_0_or_1_past_the_radius() {
    let (field, grid) = (polygon(&polar(20_000, |_, _| 0.8), 3, 0.1), square_grid(1.0, 501));
    for evaluator in BACK_ENDS {
        for ([x, y, _], value) in centres(&grid).into_iter().zip(evaluator.sample(&field, &grid)) {
            let nearest = (x.abs() - 0.1).max(0.0).hypot((y.abs() - 0.1).max(0.0));
            assert!(nearest < 0.8 || value == 0.0, "{evaluator:?} has {value} at {x}, {y}");
            assert!(
                (x.abs() + 0.1).hypot(y.abs() + 0.1) > 0.7999 || value == 1.0,
                "{evaluator:?} has {value} at {x}, {y}"
            );
        }
    }
}

#[test]
fn a_grid_and_a_picture_larger_than_one_binding() {
    const SIDE: usize = 5801;
    const { assert!(SIDE * SIDE * 4 > 128 << 20) };
    let field = polygon(&star(16), 3, 0.03);
    check_grid(&field, &square_grid(0.8, SIDE), 300);
    let camera = polyfield::Camera::default().target([0.0; 3]).span(2.0);
    let view =
        View::default().size(SIDE as u32, SIDE as u32).camera(camera).transparent(true).draft(true);
    let image = GPU.render(&field, &view).unwrap();
    for pixel in (0..SIDE * SIDE).step_by(9973) {
        let [x, y, _] = centre(&square_grid(1.0, SIDE), pixel);
        let value = Evaluator::Reference.values(&field, &[[x, -y, 0.0]])[0];
        assert!(
            (value - 0.5).abs() < 0.05
                || image.pixels()[pixel][3] == if value > 0.5 { 255 } else { 0 }
        );
    }
}

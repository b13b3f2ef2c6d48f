//! Every implicit type, against the reference and against something known in closed form.

use std::f64::consts::{PI, TAU};

use polyfield::basis::{Basis, Psp};
use polyfield::scene::{Options, Scene};
use polyfield::{Bounds, Field, Formula, Grid, Loft, Operation, Path, Transform, reference};

use crate::common::*;

const UP: [f64; 3] = [0.0, 0.0, 1.0];

pub fn every_type() -> Vec<(String, Field)> {
    let scene = Scene::parse(include_str!("../data/types.toml"), "types.toml").unwrap();
    let build =
        |name: &str| scene.build(&Options::default().shape(name)).unwrap().field().unwrap().clone();
    scene.shape_names().into_iter().map(|name| (name.to_owned(), build(name))).collect()
}

fn formula(text: &str) -> Field {
    Field::formula(&Formula::new(text).unwrap(), None).unwrap()
}

#[track_caller]
fn assert_same(a: &Field, b: &Field, points: &[[f64; 3]]) {
    let expected = Evaluator::Reference.eval(b, points);
    assert!(expected.iter().filter(|sample| (0.05..0.95).contains(&sample.value)).count() > 5);
    for evaluator in ALL {
        let tolerance = if evaluator == Evaluator::Gpu { 3e-5 } else { 1e-9 };
        assert_samples_close(&evaluator.eval(a, points), &expected, tolerance, 0.2, evaluator);
    }
}

#[test]
fn eval_and_sample_agree_with_the_reference() {
    for (name, field) in every_type() {
        let mut points = scattered([-2.6; 3], [2.6; 3], if name == "morph" { 300 } else { 3000 });
        points.extend([[40.0, -3.5, 7.0]].iter().filter(|_| name != "functions" && name != "ball"));
        let grid = Grid::covering(&field, &[13, 11, 6][..field.dimension()]).unwrap();
        let (expected, cells) = (
            Evaluator::Reference.eval(&field, &points),
            Evaluator::Reference.sample(&field, &grid),
        );
        assert!(expected.iter().any(|sample| sample.value > 0.5), "{name} is never inside");
        for evaluator in BACK_ENDS {
            let tolerance = if evaluator == Evaluator::Gpu { 3e-5 } else { 1e-10 };
            assert_samples_close(
                &evaluator.eval(&field, &points),
                &expected,
                tolerance,
                0.25,
                (evaluator, &name),
            );
            assert_close(&evaluator.sample(&field, &grid), &cells, 3e-5, (evaluator, &name));
        }
    }
}

#[test]
fn the_references_gradient_is_the_slope_of_its_value() {
    for (name, field) in every_type().into_iter().filter(|(name, _)| name != "morph") {
        for point in scattered([-2.6; 3], [2.6; 3], 400) {
            let slope = |axis: usize| {
                let at = |step: f64| {
                    reference::eval(
                        &field,
                        [0, 1, 2].map(|k| point[k] + if k == axis { step } else { 0.0 }),
                    )
                    .value
                };
                (at(1e-7) - at(-1e-7)) / 2e-7
            };
            assert_close(
                &reference::eval(&field, point).gradient,
                &[0, 1, 2].map(slope),
                1e-5,
                (&name, point),
            );
        }
    }
}

#[test]
fn a_revolved_rectangle_has_the_volume_of_a_tube() {
    let tube = polygon(&rectangle([1.0, 0.0], [2.0, 0.6]), 3, 0.3).revolve(UP).unwrap();
    let grid = Grid::new(Bounds::new(&[-2.5, -2.5, -0.4, 2.5, 2.5, 1.0]).unwrap(), &[100, 100, 7])
        .unwrap();
    for evaluator in ALL {
        let volume = evaluator.sample(&tube, &grid).iter().sum::<f64>() * 0.05 * 0.05 * 0.2;
        assert_close(&[volume], &[PI * (4.0 - 1.0) * 0.6], 1e-4, evaluator);
    }
}

#[test]
fn sweeps_round_a_circle_and_g_as_a_root_are_revolve() {
    let profile = polygon(&vec![[-0.5, -0.4], [0.6, -0.2], [0.0, 0.7]], 3, 0.2);
    let moved = profile.transformed(&Transform::default().translate([2.0, 0.0, 0.0])).unwrap();
    let (ring, points) =
        (moved.revolve(UP).unwrap(), scattered([-2.8, -2.8, -0.7], [2.8, 2.8, 0.9], 1500));
    let clockwise = (0..7)
        .map(|i| f64::from(i) * TAU / 7.0)
        .map(|angle| [2.0 * angle.cos(), -2.0 * angle.sin(), 0.0]);
    assert_same(
        &profile
            .sweep(&Path::through(clockwise.collect()).closed(true), smoothing(3, 0.2))
            .unwrap(),
        &ring,
        &points,
    );
    let surfaces = ["3 * (hypot(x, y) - 2)", "5 * z"].map(|text| Formula::new(text).unwrap());
    assert_same(&profile.sweep_between(surfaces.each_ref(), true).unwrap(), &ring, &points);
    let root = Formula::in_variables("sqrt(t)", &["t"], &[]).unwrap();
    assert_same(&moved.revolve_with(UP, &root).unwrap(), &ring, &points);
}

#[test]
fn an_extruded_rectangle_is_a_tensor_and_a_straight_sweep() {
    let (flat, smooth) = (polygon(&rectangle([-0.5, 0.0], [1.0, 0.7]), 4, 0.3), smoothing(4, 0.3));
    let (block, points) = (
        flat.extrude([0.0, 2.0], smooth).unwrap(),
        scattered([-1.0, -0.5, -0.5], [1.5, 1.2, 2.5], 500),
    );
    let axes =
        [vec![-0.5, 0.1, 1.0], vec![0.0, 0.7], vec![0.0, 0.2, 2.0]].map(|knots| (knots, smooth));
    assert_same(&Field::tensor(&axes, vec![1.0; 4]).unwrap(), &block, &points);
    assert_same(
        &flat.sweep(&Path::through(vec![[0.0; 3], [0.0, 0.0, 2.0]]), smooth).unwrap(),
        &block,
        &points,
    );
}

#[test]
fn twist_and_taper_turn_and_scale_the_profile() {
    let profile = polygon(&star(6), 3, 0.2);
    let path = Path::through(vec![[0.0; 3], [0.0, 0.0, 4.0]]).twist(120.0).taper(0.5);
    let halfway = profile
        .transformed(&Transform::default().scale([0.75; 3]).rotate([0.0, 0.0, 60.0]))
        .unwrap();
    let (horn, points) = (
        profile.sweep(&path, smoothing(3, 0.2)).unwrap(),
        scattered([-1.0, -1.0, 2.0], [1.0, 1.0, 2.0], 300),
    );
    for evaluator in ALL {
        assert_close(
            &evaluator.values(&horn, &points),
            &Evaluator::Reference.values(&halfway, &points),
            evaluator.promise(),
            evaluator,
        );
    }
}

#[test]
fn a_loft_of_hundreds_of_sections_weights_each_by_its_basis() {
    let sections: Vec<Field> = (0..300)
        .map(|k| polygon(&polar(5, |_, _| 1.0 + 0.3 * f64::from(k).sin()), 3, 0.5))
        .collect();
    let slab = |k: usize| [k as f64 * 0.1, (k + 1) as f64 * 0.1];
    let loft = sections
        .iter()
        .enumerate()
        .fold(Loft::new(smoothing(2, 0.25)), |loft, (k, field)| loft.section(field, slab(k)));
    let (loft, points) =
        (loft.build().unwrap(), scattered([-1.5, -1.5, -0.5], [1.5, 1.5, 30.5], 100));
    let term = |k: usize, point: &[f64; 3]| {
        reference::eval(&sections[k], *point).value
            * Psp::new(slab(k), smoothing(2, 0.25)).unwrap().value(point[2])
    };
    let expected: Vec<f64> =
        points.iter().map(|point| (0..300).map(|k| term(k, point)).sum()).collect();
    for evaluator in ALL {
        assert_close(&evaluator.values(&loft, &points), &expected, evaluator.promise(), evaluator);
    }
}

#[test]
fn a_b_spline_loft_of_four_sections_has_bernsteins_weights() {
    let values = [0.2, 0.9, 0.4, 0.7];
    let plane = |loft: Loft, k: usize| loft.plane(&Field::constant(values[k]).unwrap(), k as f64);
    let loft =
        (0..4).fold(Loft::new(smoothing(3, 0.1)).basis(Basis::BSpline), plane).build().unwrap();
    let points = scattered([0.0, 0.0, 0.1], [1.0, 1.0, 2.9], 50);
    let bezier = |t: f64| {
        (0..4)
            .map(|k| {
                values[k]
                    * [1.0, 3.0, 3.0, 1.0][k]
                    * t.powi(k as i32)
                    * (1.0 - t).powi(3 - k as i32)
            })
            .sum()
    };
    let expected: Vec<f64> = points.iter().map(|point| bezier(point[2] / 3.0)).collect();
    for evaluator in ALL {
        assert_close(&evaluator.values(&loft, &points), &expected, evaluator.promise(), evaluator);
    }
}

fn ring(inner: f64, outer: f64) -> Field {
    let shape = polyfield::Outline::polygon(&polar(128, |_, _| outer), &[polar(128, |_, _| inner)])
        .unwrap();
    Field::polygon(&shape, smoothing(3, 0.3)).unwrap()
}

#[test]
fn a_morph_between_discs_is_a_cone() {
    let [wide, narrow] = [2.0, 1.0].map(|reach| polygon(&polar(256, |_, _| reach), 3, 0.1));
    let cone = Loft::new(smoothing(3, 0.1))
        .plane(&wide, 0.0)
        .plane(&narrow, 4.0)
        .morph(true)
        .build()
        .unwrap();
    assert!(cone.warnings().is_empty());
    for [angle, _, z] in scattered([0.0, 0.0, 0.15], [TAU, 0.0, 3.85], 40) {
        let [inside, outside] = [-0.003, 0.003]
            .map(|off| 2.0 - z / 4.0 + off)
            .map(|reach| [reach * angle.cos(), reach * angle.sin(), z]);
        let values = Evaluator::Cpu.values(&cone, &[inside, outside]);
        assert!(values[0] > 0.5 && values[1] < 0.5, "{values:?} at z = {z}");
    }
}

#[test]
fn a_loft_that_pinches_says_where() {
    let loft = |lower: Field, morph| {
        Loft::new(smoothing(3, 0.3))
            .plane(&lower, 0.0)
            .plane(&ring(10.0, 11.0), 6.0)
            .morph(morph)
            .build()
            .unwrap()
    };
    assert!(loft(ring(8.0, 9.0), false).warnings()[0].contains("between z = 0 and z = 6"));
    // A morph widens the ring instead, so halfway up it runs from 9 to 10.
    let shell = loft(ring(8.0, 9.0), true);
    assert!(shell.warnings().is_empty());
    let across = [9.0, 9.5, 10.0].map(|x| [x, 0.0, 3.0]);
    assert_close(&Evaluator::Cpu.values(&shell, &across), &[0.5, 1.0, 0.5], 0.02, "shell");
    assert!(
        loft(ring(9.8, 10.8), false).warnings().is_empty()
            && loft(ring(9.8, 10.8), true).warnings().is_empty()
    );
}

#[test]
fn a_blend_keeps_each_part_where_its_basis_is_1() {
    let [left, right] = [-2.0, 0.0].map(|x| polygon(&rectangle([x, -2.0], [x + 2.0, 2.0]), 3, 0.2));
    let blend =
        Field::blend(&[(left, formula("sin(x) * y")), (right, Field::constant(0.8).unwrap())])
            .unwrap();
    let points = [[-1.0, 0.5, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0], [5.0, 0.0, 0.0]];
    for evaluator in ALL {
        assert_close(
            &evaluator.values(&blend, &points),
            &[0.5 - 1f64.sin() / 2.0, 0.8, 0.65, 0.0],
            evaluator.promise(),
            evaluator,
        );
    }
}

#[test]
fn set_operations_round_only_the_seam() {
    let [a, b] = [[0.0, 0.0], [0.6, 0.5]]
        .map(|[x, y]| polygon(&rectangle([x - 1.0, y - 1.0], [x + 0.5, y + 0.5]), 3, 0.3));
    let points = scattered([-1.5; 3], [1.5; 3], 1500);
    let pairs: Vec<(f64, f64)> = Evaluator::Reference
        .values(&a, &points)
        .into_iter()
        .zip(Evaluator::Reference.values(&b, &points))
        .collect();
    type Rule = fn(f64, f64) -> f64;
    let rules: [(Operation, Rule, f64); 4] = [
        (Operation::Union, f64::max, 1.0),
        (Operation::Intersection, f64::min, -1.0),
        (Operation::Difference, |a, b| a.min(1.0 - b), -1.0),
        (Operation::Sum, |a, b| a + b, 0.0),
    ];
    for ((operation, rule, direction), evaluator) in
        rules.into_iter().flat_map(|rule| ALL.map(|evaluator| (rule, evaluator)))
    {
        let values = |blend| {
            evaluator.values(
                &Field::combine(operation, &[a.clone(), b.clone()], blend).unwrap(),
                &points,
            )
        };
        let sharp: Vec<f64> = pairs.iter().map(|(a, b)| rule(*a, *b)).collect();
        assert_close(&values(0.0), &sharp, evaluator.promise(), (operation, evaluator));
        let changes: Vec<f64> = values(1.0)
            .iter()
            .zip(&sharp)
            .map(|(round, sharp)| (round - sharp) * direction)
            .collect();
        assert!(direction == 0.0 || changes.iter().any(|change| *change > 0.05));
        for (change, (a, b)) in changes.iter().zip(&pairs) {
            let is_far = [a, b].iter().any(|value| value.min(1.0 - **value) < 1e-12);
            assert!(*change > -evaluator.promise() && (!is_far || *change < evaluator.promise()));
        }
    }
}

#[test]
fn a_formula_that_is_undefined_gives_the_same_everywhere() {
    for (text, x, expected) in [
        ("sqrt(x)", -4.0, 0.0),
        ("ln(x)", -1.0, 1e-18f64.ln()),
        ("ln(x)", 0.0, 1e-18f64.ln()),
        ("1 / x", 0.0, 1e18),
        ("x / x", 0.0, 0.0),
        ("x ^ 0.5", -2.0, 0.0),
        ("pow(x, 3)", -2.0, -8.0),
        ("pow(x, x)", 0.0, 1.0),
        ("x ^ -1", 0.0, 1e18),
        ("asin(x)", 2.0, PI / 2.0),
        ("atan2(x, x)", 0.0, 0.0),
        ("exp(x) - exp(2 * x)", 900.0, 0.0),
        ("mod(3, x)", 0.0, 3.0),
    ] {
        for evaluator in ALL {
            let sample = evaluator.eval(&formula(text), &[[x, 0.0, 0.0]])[0];
            assert_close(
                &[sample.value - 0.5],
                &[expected],
                1e-5 * f64::max(1.0, expected.abs()),
                (evaluator, text),
            );
            assert!(sample.gradient.iter().all(|slope| slope.is_finite()), "{evaluator:?} {text}");
        }
    }
}

#[test]
fn a_sweep_has_no_gap_anywhere_along_its_path() {
    let knot = |t: f64| {
        [t.sin() + 2.0 * (2.0 * t).sin(), t.cos() - 2.0 * (2.0 * t).cos(), -(3.0 * t).sin()]
    };
    let path =
        Path::through((0..18).map(|i| knot(TAU * f64::from(i) / 18.0)).collect()).closed(true);
    let solid = polygon(&polar(12, |_, _| 0.5), 3, 0.1).sweep(&path, smoothing(3, 0.1)).unwrap();
    let core: Vec<[f64; 3]> = (0..5000).map(|i| knot(TAU * f64::from(i) / 5000.0)).collect();
    for evaluator in ALL {
        assert_close(
            &evaluator.values(&solid, &core),
            &[1.0; 5000],
            evaluator.promise(),
            evaluator,
        );
    }
}

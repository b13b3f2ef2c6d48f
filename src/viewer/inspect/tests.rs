use std::f64::consts::FRAC_1_SQRT_2;

use super::*;
use crate::scene::{Options, Scene};

fn inspected(text: &str) -> Inspection {
    let scene = Scene::parse(text, "test.toml").unwrap();
    inspect(Arc::new(scene.build(&Options::default()).unwrap()))
}

#[test]
fn dimensions_are_those_of_the_finished_shape() {
    let formula = |text: &str| {
        format!(
            "shapes.a = {{ type = 'formula', formula = '{text}', bounds = [-5, -4, -3, 3, 4, 5] }}"
        )
    };
    let plate = "smoothing.radius = 0.5
        shapes.a = { type = 'polygon', points = [[0, 0], [40, 0], [40, 25], [0, 25]] }
        shapes.b = { type = 'polygon', points = [[30, -9], [50, -9], [50, 40], [30, 40]] }
        shapes.c = { type = 'difference', of = ['a', 'b'] }";
    // At degree 1 the kernel is a square, of side 1 here. On the axis of a right-angled tip, the
    // shape covers half of that ¼ from the tip.
    let diamond = "[shapes.a]\ntype = 'polygon'\ndegree = 1\nradius = 0.5\n\
                   points = [[5, 0], [0, 5], [-5, 0], [0, -5]]";
    let arc = "[shapes.a]\ntype = 'surface'\nformula = ['cos(u)', 'sin(u)', 'v']\n\
               domain = [0, 0, '0.75 * pi', 1]";
    for (scene, expected) in [
        (plate.to_owned(), &[30.0, 25.0][..]),
        (
            format!("{plate}\nshapes.d = {{ type = 'extrude', shape = 'c', z = [1, 4] }}"),
            &[30.0, 25.0, 3.0],
        ),
        (formula("1 - (x / 2)^2 - (y - 1)^2 - (z / 1.5)^2"), &[4.0, 2.0, 3.0]),
        (diamond.to_owned(), &[9.5, 9.5]),
        (arc.to_owned(), &[1.0 + FRAC_1_SQRT_2, 1.0, 1.0]),
    ] {
        let bounds = inspected(&scene).bounds.unwrap();
        assert_eq!(bounds.dimension(), expected.len());
        for (found, expected) in bounds.size().to_array().into_iter().zip(expected) {
            assert!(
                (found - expected).abs() < 2e-4 * bounds.longest(),
                "{found}, not {expected}, in {scene}"
            );
        }
    }
}

#[test]
fn a_closed_hole_is_marked_where_it_lies_and_rounded_corners_are_not() {
    let plate = |radius: f64| {
        inspected(&format!(
            "smoothing.radius = {radius}
            shapes.solid = {{ type = 'extrude', shape = 'plate', z = [0, 9], translate = [100, 0, 0] }}
            [shapes.plate]
            type = 'polygon'
            points = [[0, 0], [40, 0], [40, 20], [0, 20]]
            holes = [[[5, 5], [5.5, 5], [5.5, 5.5], [5, 5.5]], [[20, 5], [30, 5], [30, 15], [20, 15]]]"
        ))
    };
    assert!(plate(0.05).lost.is_empty());
    let lost = plate(1.5).lost;
    let bounds = Bounds::around(lost.iter().flatten().copied());
    assert!(bounds.min.abs_diff_eq([105.0, 5.0, 9.0].into(), 1e-6), "{bounds:?}");
    assert!(bounds.max.abs_diff_eq([105.5, 5.5, 9.0].into(), 1e-6), "{bounds:?}");
    assert!((lost.iter().map(|[a, b]| a.distance(*b)).sum::<f64>() - 2.0).abs() < 1e-6);
}

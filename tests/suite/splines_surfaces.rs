//! What the three papers claim of their surfaces.

use std::f64::consts::PI;

use polyfield::basis::Spline;
use polyfield::{Curve, Surface, reference};

use crate::common::{ALL, CPU, assert_close, scene};
use crate::splines::{across, apart, assert_near, engines, surface};
use crate::splines_claims::{at, splines};

fn on(surface: &Surface, u: f64, v: f64) -> [f64; 3] {
    CPU.eval_surface(surface, &[[u, v]]).unwrap()[0].position
}

fn bumpy() -> Vec<Vec<[f64; 3]>> {
    let point = |i: u32, j: u32| [f64::from(i), f64::from(j), f64::from((i * 3 + j * j) % 4)];
    (0..7).map(|j| (0..7).map(|i| point(i, j)).collect()).collect()
}

#[test]
fn a_tensor_surface_of_any_two_bases_is_a_curve_of_curves() {
    let (all, rows) = (splines(), bumpy());
    for (index, (along_u, _)) in all.iter().enumerate() {
        let along_v = &all[(7 * index + 1) % all.len()].0;
        let surface = Surface::tensor(&rows, [along_u, along_v]).unwrap();
        let [us, vs] = surface.domain().map(|domain| across(domain, 5));
        for (u, v) in us.zip(vs) {
            let column: Vec<[f64; 3]> =
                rows.iter().map(|row| at(&Curve::new(row, along_u).unwrap(), u)).collect();
            let expected = at(&Curve::new(&column, along_v).unwrap(), v);
            assert_near(reference::surface(&surface, [u, v]).unwrap().position, expected, 1e-11);
            for (engine, tolerance) in engines() {
                assert_near(
                    engine.eval_surface(&surface, &[[u, v]]).unwrap()[0].position,
                    expected,
                    tolerance,
                );
            }
        }
    }
}

#[test]
fn the_two_shapes_of_a_surfaces_point_act_there_alone() {
    let (rows, round) = (bumpy(), vec![vec![[1.0; 2]; 7]; 7]);
    let plain = Surface::xspline(&rows, &round, [false; 2]).unwrap();
    for own in [[0.0, 0.0], [-1.0, -0.5], [0.0, -1.0], [0.0, 1.0]] {
        let mut shapes = round.clone();
        shapes[3][2] = own;
        let surface = Surface::xspline(&rows, &shapes, [false; 2]).unwrap();
        let there = CPU.eval_surface(&surface, &[[2.0, 3.0]]).unwrap()[0];
        assert_eq!(apart(there.position, rows[3][2]) < 1e-12, own[1] <= 0.0);
        assert_eq!(
            [there.du, there.dv].map(|slope| apart(slope, [0.0; 3]) < 1e-12),
            own.map(|s| s == 0.0)
        );
        for (u, v) in
            across([0.0, 6.0], 12).flat_map(|u| across([0.0, 6.0], 12).map(move |v| (u, v)))
        {
            assert_eq!(
                on(&surface, u, v) != on(&plain, u, v),
                (u - 2.0).abs() < 1.0 && (v - 3.0).abs() < 1.0
            );
        }
        let sides = CPU.eval_surface(&surface, &[[2.4, 3.0 - 1e-9], [2.4, 3.0 + 1e-9]]).unwrap();
        assert_near(sides[0].dv, sides[1].dv, 1e-6);
    }
}

#[test]
fn ruled_and_revolved_surfaces_follow_their_curves() {
    let lines = "[shapes.a]; type = 'curve'; basis = 'bspline'; degree = 1; points = [[1, 0], [3, 4]]; \
                 [shapes.b]; type = 'curve'; pieces = [['t', 0, 2]]; weights = 8";
    assert_near(
        on(&surface(&format!("between = ['a', 'b']; {lines}")), 0.5, 0.25),
        [2.5, 1.5, 0.5],
        1e-12,
    );
    assert_near(
        on(&surface(&format!("revolve = 'a'; {lines}")), 60.0, 0.5),
        [1.0, 3f64.sqrt(), 2.0],
        1e-12,
    );
}

#[test]
fn square_cells_give_the_tensor_surface_whether_listed_or_found_from_sites() {
    let (rows, spline) = (bumpy(), Spline::default().radius(0.8));
    let tensor = Surface::tensor(&rows, [&spline; 2]).unwrap();
    let scattered = surface(&format!("scattered = {:?}; radius = 0.8", rows.concat()));
    let cell = |point: &[f64; 3]| {
        let square = crate::common::rectangle(
            [point[0] - 0.5, point[1] - 0.5],
            [point[0] + 0.5, point[1] + 0.5],
        );
        (crate::common::polygon(&square, 3, 0.8), *point)
    };
    let cells = Surface::from_cells(&rows.concat().iter().map(cell).collect::<Vec<_>>()).unwrap();
    for (u, v) in across([0.4, 5.6], 9).zip(across([5.6, 0.4], 9)) {
        for (surface, (engine, tolerance)) in [&scattered, &cells]
            .into_iter()
            .flat_map(|surface| engines().map(|engine| (surface, engine)))
        {
            assert_near(
                engine.eval_surface(surface, &[[u, v]]).unwrap()[0].position,
                on(&tensor, u + 0.5, v + 0.5),
                tolerance,
            );
        }
    }
}

const HALVES: &str = "[smoothing]; radius = 0.2; \
    [shapes.left]; type = 'polygon'; points = [[-2, -1], [0, -1], [0, 1], [-2, 1]]; \
    [shapes.right]; type = 'polygon'; points = [[0, -1], [2, -1], [2, 1], [0, 1]]; \
    [shapes.roof]; type = 'surface'; formula = ['u', 'v', 3]; domain = [-2, -1, 2, 1]";

#[test]
fn patches_are_kept_within_their_regions_and_up_to_the_rim() {
    let quilt = surface(&format!(
        "parts = [{{ region = 'left', formula = ['u', 'v', 'u^2'] }}, {{ region = 'right', shape = 'roof' }}]; {HALVES}"
    ));
    for [u, v, z] in [[-0.2, 0.3, 0.04], [-2.0, -1.0, 4.0], [0.0, 1.0, 1.5], [0.2, 0.0, 3.0]] {
        assert_near(on(&quilt, u, v), [u, v, z], 1e-10);
    }
}

#[test]
fn local_transforms_and_reliefs_fade_with_their_region() {
    let edited = |edit: &str| {
        surface(&format!("formula = ['u', 'v', 0]; domain = [-2, -1, 2, 1]; {edit}; {HALVES}"))
    };
    let half = 0.5f64.sqrt();
    let cases = [
        (
            "local = { region = 'right', rotate = [90, 0, 0] }",
            [1.0, 0.0, 0.5],
            [0.0, 0.5 * half, 0.5 * half],
        ),
        (
            "local = { region = 'right', scale = 3, centre = [0, 0, -1], translate = [1, 0] }",
            [4.0, 1.5, 2.0],
            [0.5, 1.0, 1.0],
        ),
        ("relief = { region = 'right', height = 0.4 }", [1.0, 0.5, 0.4], [0.0, 0.5, 0.2]),
        ("relief = { region = 'right', shape = 'roof' }", [1.0, 0.5, 3.0], [0.0, 0.5, 1.5]),
    ];
    for (edit, inside, on_edge) in cases {
        let surface = edited(edit);
        assert_near(on(&surface, 1.0, 0.5), inside, 1e-10);
        assert_near(on(&surface, 0.0, 0.5), on_edge, 1e-10);
        assert_near(on(&surface, -0.2, 0.5), [-0.2, 0.5, 0.0], 1e-10);
    }
    // The region runs over the seam, and comes round on the other side.
    let tube = surface(&format!(
        "formula = ['cos(u)', 'sin(u)', 'v']; domain = [0, -1, '2 * pi', 1]; closed = [true, false]; relief = {{ region = 'left', height = 1 }}; {HALVES}"
    ));
    assert_near(on(&tube, 1.5 * PI, 0.0), [0.0, -2.0, 0.0], 1e-10);
}

#[test]
fn lofts_take_every_basis() {
    let loft = |basis: &str, heights: [f64; 5]| {
        let sections: Vec<String> = heights
            .iter()
            .enumerate()
            .map(|(i, z)| {
                format!("{{ shape = '{}', z = {z} }}", if i == 2 { "wide" } else { "narrow" })
            })
            .collect();
        scene(&format!(
            "[smoothing]\nradius = 0.1\n[shapes.it]\ntype = 'loft'\nsections = [{}]\n{basis}\n\
             [shapes.narrow]\ntype = 'polygon'\npoints = [[-1, -1], [1, -1], [1, 1], [-1, 1]]\n\
             [shapes.wide]\ntype = 'polygon'\npoints = [[-3, -1], [3, -1], [3, 1], [-3, 1]]",
            sections.join(", ")
        ))
    };
    // Beside the narrow sections, the field is the wide one's basis function.
    let cases = [
        ("basis = 'xspline'\nshape = -1", 1.0),
        ("basis = 'xspline'", 2.0 / 3.0),
        ("basis = 'ubp'", 2.0 / 3.0),
        ("basis = 'gubp'\nmu = [0, 0.5, 1, 0.5, 0]", 0.75),
    ];
    for (basis, peak) in cases {
        let field = loft(basis, [0.0, 1.0, 1.5, 4.0, 5.0]);
        let column: Vec<[f64; 3]> =
            across([0.1, 4.9], 40).flat_map(|z| [[0.0, 0.0, z], [2.0, 0.0, z]]).collect();
        let exact = ALL[0].values(&field, &column);
        assert!(exact.iter().step_by(2).all(|sum| (sum - 1.0).abs() < 1e-12));
        for evaluator in ALL {
            assert_close(
                &evaluator.values(&field, &[[2.0, 0.0, 1.5]]),
                &[peak],
                evaluator.promise(),
                basis,
            );
            assert_close(&evaluator.values(&field, &column), &exact, evaluator.promise(), basis);
        }
    }
}

//! Reliefs where a surface rests, ruled surfaces between two bases, and meshes past their limit.

use glam::DVec3;
use polyfield::basis::{Basis, Spline};
use polyfield::export::Mesh;
use polyfield::{Bounds, Curve, Formula, Surface, reference};

use crate::common::{ALL, CPU, Evaluator, assert_close, polygon, rectangle, scattered};

fn raised(surface: &Surface, height: f64) -> Surface {
    let everywhere = polygon(&rectangle([-400.0; 2], [400.0; 2]), 3, 40.0);
    surface.embossed(&everywhere, height, None).unwrap()
}

fn positions(evaluator: Evaluator, surface: &Surface, at: &[[f64; 2]]) -> Vec<DVec3> {
    let points = match evaluator {
        Evaluator::Reference => {
            at.iter().map(|at| reference::surface(surface, *at).unwrap()).collect()
        }
        _ => evaluator.engine().eval_surface(surface, at).unwrap(),
    };
    points.iter().map(|point| point.position.into()).collect()
}

/// A grid over the domain that takes in its rim and its middle.
fn lattice(surface: &Surface) -> Vec<[f64; 2]> {
    let [us, vs] = (surface.domain())
        .map(|[start, end]| (0..=12).map(move |i| start + (end - start) * f64::from(i) / 12.0));
    us.flat_map(|u| vs.clone().map(move |v| [u, v])).collect()
}

fn sheet(spline: &Spline, z: impl Fn(f64) -> f64) -> Surface {
    let rows = [0.0, 1.0, 2.0].map(|y| [0.0, 1.0, 2.0].map(|x| [x, y, z(x)]));
    Surface::tensor(&rows, [spline; 2]).unwrap()
}

fn heavy(degree: u32) -> Spline {
    Spline::default().degree(degree).weights(vec![2.0]).radii(vec![0.5])
}

#[test]
fn a_relief_has_its_height_where_a_sheet_rests() {
    let corners = Spline::new(Basis::XSpline(vec![0.0]));
    for spline in [heavy(1), heavy(3), heavy(8), corners, Spline::new(Basis::BSpline)] {
        let base = sheet(&spline, |_| 0.0);
        let twice = raised(&raised(&base, 0.2), 0.1);
        for (surface, height) in [(raised(&base, 0.2), 0.2), (twice, 0.3)] {
            for evaluator in ALL {
                let found = positions(evaluator, &surface, &lattice(&surface));
                let heights: Vec<f64> = found.iter().map(|point| point.z).collect();
                assert_close(&heights, &vec![height; found.len()], 1e-5, (evaluator, &spline));
            }
        }
    }
}

#[test]
fn a_relief_rounds_the_ridge_of_a_roof() {
    // The surface rests on the ridge, at x = z = 1, from u = 2.5 to 3.5.
    let roof = raised(&sheet(&heavy(3), |x| 1.0 - (x - 1.0).abs()), 0.2);
    let slant = 0.2 * 0.5f64.sqrt();
    let expected =
        [[1.0 - slant, 1.0, 1.0 + slant], [1.0, 1.0, 1.2], [1.0 + slant, 1.0, 1.0 + slant]];
    for evaluator in ALL {
        let found = positions(evaluator, &roof, &[[2.5, 3.0], [3.0, 3.0], [3.5, 3.0]]);
        for (found, expected) in found.iter().zip(expected) {
            assert_close(&found.to_array(), &expected, 1e-5, evaluator);
        }
    }
}

#[test]
fn a_relief_on_a_sphere_is_a_sphere_at_its_poles_too() {
    let meridian = ["sin(pi * x)", "-cos(pi * x)"].map(|text| Formula::new(text).unwrap());
    let sphere = Surface::revolved(&Curve::blend(&[meridian], &Spline::default()).unwrap());
    let larger = raised(&sphere.unwrap(), 0.2);
    for evaluator in ALL {
        for point in positions(evaluator, &larger, &lattice(&larger)) {
            assert_close(&[point.length()], &[1.2], 1e-5, evaluator);
        }
    }
}

fn wall(lower: &Spline, upper: &Spline) -> Surface {
    let corners = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [2.0, 0.0]];
    let curve =
        |spline: &Spline, z: f64| Curve::new(&corners.map(|[x, y]| [x, y, z]), spline).unwrap();
    Surface::ruled([&curve(lower, 0.0), &curve(upper, 2.0)]).unwrap()
}

#[test]
fn one_curve_in_two_bases_gives_an_upright_wall() {
    // With even weights, PSP is the B-spline of its degree.
    for (degree, closed) in [(1, true), (2, true), (3, true), (1, false), (3, false), (4, false)] {
        let [psp, bspline] = [Basis::Psp, Basis::BSpline]
            .map(|basis| Spline::new(basis).degree(degree).closed(closed));
        for wall in [wall(&psp, &bspline), wall(&bspline, &psp)] {
            for [u, v, _] in scattered([0.0; 3], [1.0; 3], 30) {
                let ruling = reference::surface(&wall, [u, v]).unwrap().dv;
                assert_close(&ruling, &[0.0, 0.0, 2.0], 1e-9, (degree, closed, u));
            }
        }
    }
}

#[test]
fn curves_through_the_same_points_are_joined_point_to_point() {
    // Each reaches every point: the first at whole t, and the second in the middle of an interval.
    let corners = Spline::new(Basis::XSpline(vec![0.0]));
    let wall =
        wall(&corners, &Spline::default().weights(vec![2.0, 7.0, 2.0, 3.0, 2.0]).radii(vec![0.9]));
    for u in [0.0, 0.25, 0.5, 0.75, 1.0] {
        assert_close(&reference::surface(&wall, [u, 0.5]).unwrap().dv, &[0.0, 0.0, 2.0], 1e-9, u);
    }
}

#[test]
fn a_mesh_that_the_limit_leaves_coarse_says_so() {
    let mesh = |z: &str| {
        let coordinates = ["x", "y", z].map(|text| Formula::new(text).unwrap());
        let domain = Bounds::new(&[0.0, 0.0, 1.0, 1.0]).unwrap();
        Mesh::of_surface(&CPU, &Surface::formula(&coordinates, domain, [false; 2]).unwrap(), None)
            .unwrap()
    };
    assert!(mesh("x * y").notices().is_empty());
    assert!(mesh("sin(700 * x) * sin(700 * y) / 20").notices()[0].message().contains("strays"));
}

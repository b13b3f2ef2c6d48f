//! Sharp shapes, rims, offsets, repeats and sweeps have the sizes that were asked for.

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2, TAU};

use polyfield::export::Contours;
use polyfield::{Extrusion, Field, Join, NoticeKind, Outline, Rim, Ring, reference};

use crate::common::*;

/// Shapes that the tests' scenes can use.
const PARTS: &str = r#"
[shapes]
card = { type = "rectangle", size = [40, 24] }
disc = { type = "circle", diameter = 40 }
bar = { type = "rectangle", size = [4, 2] }
ell = { type = "polygon", points = [[0, 0], [40, 0], [40, 8], [8, 8], [8, 24], [0, 24]], radius = 0 }
soft = { type = "polygon", points = [[-20, -12], [20, -12], [20, 12], [-20, 12]], radius = 2 }
oval = { type = "formula", formula = "9 - x^2 - 4 * y^2", bounds = [-4, -2, 4, 2] }
block = { type = "box", size = [40, 24, 8] }
"#;

/// A scene that shows the shape with these keys, and has `more` shapes beside the usual ones.
fn text(keys: &str, more: &str) -> String {
    format!("show = 'it'\n{PARTS}{more}\nit = {{ {keys} }}\n")
}

fn part(keys: &str) -> Field {
    scene(&text(keys, ""))
}

fn notices(keys: &str) -> String {
    try_scene(&text(keys, "")).unwrap().notices().iter().map(ToString::to_string).collect()
}

/// Each point is within `tolerance` of the boundary, along the outward direction given with it.
#[track_caller]
fn assert_boundary_on(
    evaluators: &[Evaluator],
    field: &Field,
    places: &[[[f64; 3]; 2]],
    tolerance: f64,
) {
    let either_side = |[point, outward]: &[[f64; 3]; 2]| {
        let length = outward.iter().map(|x| x * x).sum::<f64>().sqrt();
        [-tolerance, tolerance].map(|by| [0, 1, 2].map(|k| point[k] + outward[k] * by / length))
    };
    let points: Vec<[f64; 3]> = places.iter().flat_map(either_side).collect();
    for evaluator in evaluators {
        for (values, place) in evaluator.values(field, &points).chunks(2).zip(places) {
            assert!(
                values[0] > 0.5 && values[1] < 0.5,
                "{evaluator:?}: {values:?} round {place:?}"
            );
        }
    }
}

/// The same on the CPU and in the reference. The tests of every type compare the GPU with those.
#[track_caller]
fn assert_boundary(field: &Field, places: &[[[f64; 3]; 2]], tolerance: f64) {
    assert_boundary_on(&[Evaluator::Reference, Evaluator::Cpu], field, places, tolerance);
}

#[track_caller]
fn assert_bounds(field: &Field, expected: &[f64], tolerance: f64) {
    assert_close(&field.bounds().unwrap().to_vec(), expected, tolerance, "bounds");
}

fn area(field: &Field) -> f64 {
    let ring = |ring: &Ring| {
        let edges = ring.iter().zip(ring.iter().cycle().skip(1));
        edges.map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum::<f64>()
    };
    Contours::of(field, Some(1e-4)).unwrap().regions().flatten().flatten().map(ring).sum()
}

const X: [f64; 3] = [1.0, 0.0, 0.0];
const Y: [f64; 3] = [0.0, 1.0, 0.0];
const UP: [f64; 3] = [0.0, 0.0, 1.0];
const DOWN: [f64; 3] = [0.0, 0.0, -1.0];

#[test]
fn a_sharp_shape_is_a_half_plus_its_distance() {
    let distances = [
        (
            "type = 'union', of = ['ell']",
            [[43.0, -4.0, 0.0], [5.0, 4.0, 0.0], [11.0, 13.0, 0.0]],
            [-5.0, 4.0, -3.0],
        ),
        (
            "type = 'sphere', diameter = 10",
            [[0.0; 3], [2.0, 3.0, 6.0], [0.0, 0.0, -5.0]],
            [5.0, -2.0, 0.0],
        ),
        (
            "type = 'box', size = [8, 6, 4], corner = 1",
            [[5.0, 5.0, 7.0], [0.0; 3], [0.0, 3.5, 0.0]],
            [-6.0, 2.0, -0.5],
        ),
        (
            "type = 'cylinder', z = [0, 4], diameter = [6, 0]",
            [[0.0, 0.0, 1.0], [0.0, 0.0, 3.0], [0.0, 6.0, -4.0]],
            [1.0, 0.6, -5.0],
        ),
    ];
    for (keys, points, expected) in distances {
        for evaluator in ALL {
            let found = evaluator.values(&part(keys), &points);
            assert_close(
                &found,
                &expected.map(|d| 0.5 + d),
                evaluator.promise(),
                (evaluator, keys),
            );
        }
    }
}

#[test]
fn the_nearest_of_thousands_of_edges_has_the_right_side() {
    // A jagged ring, a hole that touches a side, and two squares that touch at a corner.
    let jagged = polar(3000, |i, angle| 1.0 + 0.2 * (7.0 * angle).sin() + 0.02 * (i % 3) as f64);
    let pierced = Outline::polygon(
        &rectangle([-1.0; 2], [1.0; 2]),
        &[vec![[0.0, -1.0], [0.5, 0.0], [-0.5, 0.0]], vec![[1.0, 1.0], [0.2, 0.6], [0.6, 0.2]]],
    );
    let squares =
        [rectangle([-1.0; 2], [0.0; 2]), rectangle([0.0; 2], [1.0; 2])].map(|ring| outline(&ring));
    let mut points = scattered([-1.6, -1.6, 0.0], [1.6, 1.6, 0.0], 400);
    points.extend([[0.0, -1.3, 0.0], [1.2, 1.3, 0.0]]);
    for shape in [outline(&jagged), pierced.unwrap(), Outline::union(&squares).unwrap()] {
        let field = Field::sharp_polygon(&shape).unwrap();
        let expected = Evaluator::Reference.values(&field, &points);
        for evaluator in BACK_ENDS {
            assert_close(
                &evaluator.values(&field, &points),
                &expected,
                evaluator.promise(),
                evaluator,
            );
        }
    }
}

#[test]
fn rims_are_arcs_and_flats_of_their_own_size() {
    for profile in ["card", "soft"] {
        let keys = format!("type = 'extrude', shape = '{profile}', z = [0, 8]");
        let solid = part(&format!("{keys}, top = {{ round = 1 }}, bottom = {{ chamfer = 0.5 }}"));
        let mut places = vec![
            [[19.75, 0.0, 0.25], [1.0, 0.0, -1.0]],
            [[19.4, 0.0, 0.0], DOWN],
            [[20.0, 0.0, 0.6], X],
        ];
        places.extend((0..=6).map(|i| {
            let (sin, cos) = (f64::from(i) * PI / 12.0).sin_cos();
            [[19.0 + cos, 0.0, 7.0 + sin], [cos, 0.0, sin]]
        }));
        assert_boundary(&solid, &places, 1e-3);
        assert_bounds(&solid, &[-20.0, -12.0, 0.0, 20.0, 12.0, 8.0], 1e-3);
    }
}

#[test]
fn a_rim_has_its_size_on_a_scaled_profile_and_on_parts_that_touch() {
    let more = "big = { type = 'circle', diameter = 4, scale = 10 }\n\
                pair = { type = 'repeat', shape = 'card', count = 2, step = [40, 0] }";
    let rounded = |shape: &str| {
        scene(&text(
            &format!("type = 'extrude', shape = '{shape}', z = [0, 8], top = {{ round = 1 }}"),
            more,
        ))
    };
    assert_boundary(&rounded("big"), &[[[19.6, 0.0, 7.8], [0.6, 0.0, 0.8]]], 1e-6);
    assert_boundary(
        &rounded("pair"),
        &[[[20.0, 0.0, 8.0], UP], [[59.6, 0.0, 7.8], [0.6, 0.0, 0.8]]],
        1e-6,
    );
}

#[test]
fn a_smooth_rim_beside_a_sharp_one_is_that_of_a_plain_extrusion() {
    let keys = "type = 'extrude', z = [0, 8], radius = 2";
    let plain = part(&format!("{keys}, shape = 'soft'"));
    let near_top = scattered([17.0, -3.0, 5.0], [21.0, 3.0, 9.0], 300);
    for profile in ["soft", "card"] {
        let solid = part(&format!("{keys}, shape = '{profile}', bottom = 'sharp'"));
        let [found, expected] =
            [&solid, &plain].map(|field| Evaluator::Cpu.values(field, &near_top));
        assert_close(&found, &expected, 1e-9, profile);
        assert_boundary(&solid, &[[[20.0, 0.0, 0.001], X], [[19.99, 0.0, 0.0], DOWN]], 1e-6);
    }
}

#[test]
fn a_draft_leans_the_wall_and_a_twist_turns_it_counter_clockwise() {
    let lean = 8.0 * 5f64.to_radians().tan();
    let drafted = part("type = 'extrude', shape = 'card', z = [2, 10], draft = 5");
    assert_boundary(
        &drafted,
        &[[[20.0 - lean * 0.999, 0.0, 9.992], X], [[0.0, 12.0 - lean / 2.0, 6.0], Y]],
        1e-6,
    );
    let flared = part("type = 'extrude', shape = 'disc', z = [2, 10], draft = -5");
    assert_bounds(
        &flared,
        &[-20.0 - lean, -20.0 - lean, 2.0, 20.0 + lean, 20.0 + lean, 10.0],
        1e-9,
    );

    // The arc touches the top and the leaning wall, so its centre is its radius from both.
    let rounded =
        part("type = 'extrude', shape = 'card', z = [0, 8], draft = 30, top = { round = 2 }");
    let centre = 20.0 - 6.0 / 3f64.sqrt() - 4.0 / 3f64.sqrt();
    assert_boundary(&rounded, &[[[centre + 1.2, 0.0, 7.6], [0.6, 0.0, 0.8]]], 1e-6);

    let twisted = part("type = 'extrude', shape = 'bar', z = [10, 50], twist = 90");
    assert_boundary(
        &twisted,
        &[
            [[SQRT_2, SQRT_2, 30.0], [1.0, 1.0, 0.0]],
            [[-FRAC_1_SQRT_2, FRAC_1_SQRT_2, 30.0], [-1.0, 1.0, 0.0]],
        ],
        1e-6,
    );
}

#[test]
fn an_offset_has_the_area_that_its_joins_give() {
    // The L has area 448, perimeter 128, five convex corners and one concave.
    for (join, corner) in [("round", PI / 4.0), ("mitre", 1.0), ("bevel", 0.5)] {
        let moved = |by: f64| {
            area(&part(&format!(
                "type = 'offset', shape = 'ell', distance = {by}, join = '{join}'"
            )))
        };
        let expected = [
            448.0 + 128.0 * 0.8 + 0.64 * (5.0 * corner - 1.0),
            448.0 - 128.0 * 0.8 + 0.64 * (5.0 - corner),
        ];
        assert_close(&[moved(0.8), moved(-0.8)], &expected, 0.01, join);
    }
    assert_eq!(area(&part("type = 'offset', shape = 'ell', distance = 1e-15")), 448.0);
    let ring = part("type = 'shell', shape = 'disc', thickness = 0.8");
    assert_boundary(&ring, &[[[12.0, 16.0, 0.0], [3.0, 4.0, 0.0]], [[0.0, -19.2, 0.0], Y]], 1e-9);
}

#[test]
fn an_offset_follows_the_finished_boundary_of_a_smoothed_shape_or_a_formula() {
    let around: Vec<[[f64; 3]; 2]> = (0..40)
        .map(|i| {
            let (sin, cos) = (f64::from(i) * TAU / 40.0).sin_cos();
            let normal = [cos, 2.0 * sin].map(|part| part / cos.hypot(2.0 * sin));
            [
                [3.0 * cos + 0.5 * normal[0], 1.5 * sin + 0.5 * normal[1], 0.0],
                [normal[0], normal[1], 0.0],
            ]
        })
        .collect();
    assert_boundary(&part("type = 'offset', shape = 'oval', distance = 0.5"), &around, 1e-4 * 6.0);

    // On a square corner's diagonal the field is the step squared, so the boundary is where that is √½.
    let depths = (0..200_000).map(|i| f64::from(i) * 1e-5);
    let depth =
        depths.into_iter().find(|depth| smoothing(3, 2.0).step(*depth) >= FRAC_1_SQRT_2).unwrap();
    let corner = [20.0, 12.0].map(|side| side - depth + 0.8 * FRAC_1_SQRT_2);
    let grown = part("type = 'offset', shape = 'soft', distance = 0.8");
    assert_boundary(
        &grown,
        &[[[corner[0], corner[1], 0.0], [1.0, 1.0, 0.0]], [[20.8, 0.0, 0.0], X]],
        1e-4 * 40.0,
    );
}

#[test]
fn a_sharp_solid_is_offset_exactly() {
    let more = "tall = { type = 'extrude', shape = 'ell', z = [0, 4], scale = 2 }\n\
                drill = { type = 'cylinder', diameter = 6, z = [-9, 9] }\n\
                drilled = { type = 'difference', of = ['block', 'drill'] }\n\
                half = { type = 'rectangle', size = [5, 10], translate = [2.5, 0] }\n\
                can = { type = 'revolve', shape = 'half' }";
    let corner = -2.0 / 3f64.sqrt();
    let grown = scene(&text("type = 'offset', shape = 'tall', distance = 2", more));
    assert_boundary(&grown, &[[[corner; 3], [-1.0; 3]], [[40.0, 18.0, 4.0], Y]], 1e-9);
    assert_bounds(&grown, &[-2.0, -2.0, -2.0, 82.0, 50.0, 10.0], 1e-9);
    let shrunk = scene(&text("type = 'offset', shape = 'drilled', distance = -1", more));
    assert_boundary(&shrunk, &[[[-4.0, 0.0, 0.0], X], [[10.0, 0.0, 3.0], UP]], 1e-9);
    // The profile's edge on the axis is no wall of the can.
    let hollow = scene(&text("type = 'shell', shape = 'can', thickness = 1", more));
    assert_boundary(&hollow, &[[[0.0, 0.0, 4.0], DOWN], [[-4.0, 0.0, 0.0], X]], 1e-9);
}

#[test]
fn any_other_solid_is_offset_to_a_thousandth_of_its_size() {
    // This formula is no distance: its slope on the ball of radius 5 is 10.
    let more = "ball = { type = 'formula', formula = '25 - x^2 - y^2 - z^2', bounds = [-6, -6, -6, 6, 6, 6] }";
    let on_sphere = |radius: f64, side: f64| -> Vec<[[f64; 3]; 2]> {
        let place = |v: [f64; 3]| {
            let length = v.iter().map(|x| x * x).sum::<f64>().sqrt();
            [v.map(|x| x * radius / length), v.map(|x| x * side)]
        };
        scattered([-1.0; 3], [1.0; 3], 30).into_iter().map(place).collect()
    };
    let grown = scene(&text("type = 'offset', shape = 'ball', distance = 1.5", more));
    assert_boundary_on(&ALL, &grown, &on_sphere(6.5, 1.0), 0.01);
    let hollow = scene(&text("type = 'shell', shape = 'ball', thickness = 0.8", more));
    assert_boundary(&hollow, &[on_sphere(5.0, 1.0), on_sphere(4.2, -1.0)].concat(), 0.01);
}

#[test]
fn copies_lie_where_their_steps_and_angles_put_them() {
    let more = "pin = { type = 'circle', diameter = 3.2, translate = [16, 0] }";
    let row = scene(&text("type = 'repeat', shape = 'pin', count = 3, step = [5, -4]", more));
    assert_bounds(&row, &[14.4, -9.6, 27.6, 1.6], 1e-12);
    let fan = scene(&text("type = 'repeat', shape = 'pin', count = 2, around = 180", more));
    assert_boundary(&fan, &[[[0.0, 17.6, 0.0], Y], [[17.6, 0.0, 0.0], X]], 1e-9);

    let grid =
        scene(&text("type = 'repeat', shape = 'pin', count = [30, 20], step = [5, 6]", more));
    let points = scattered([14.0, -3.0, 0.0], [163.0, 117.0, 0.0], 500);
    let nearest = |[x, y, _]: &[f64; 3]| {
        let from_centre =
            [(x - 16.0, 5.0), (*y, 6.0)].map(|(at, step)| at - (at / step).round() * step);
        0.5 + 1.6 - from_centre[0].hypot(from_centre[1])
    };
    for evaluator in BACK_ENDS {
        let expected: Vec<f64> = points.iter().map(nearest).collect();
        assert_close(&evaluator.values(&grid, &points), &expected, evaluator.promise(), evaluator);
    }
}

#[test]
fn a_revolution_stops_flat_at_its_angle() {
    let more = "pipe = { type = 'circle', diameter = 6, translate = [20, 0] }";
    let elbow = scene(&text("type = 'revolve', shape = 'pipe', angle = 90", more));
    assert_boundary(
        &elbow,
        &[[[22.9, 0.0, 0.0], [0.0, -1.0, 0.0]], [[0.0, 20.0, 2.9], [-1.0, 0.0, 0.0]]],
        1e-9,
    );
    assert_bounds(&elbow, &[0.0, 0.0, -3.0, 23.0, 23.0, 3.0], 1e-9);
    let most = scene(&text("type = 'revolve', shape = 'pipe', angle = 270", more));
    assert_boundary(&most, &[[[0.0, -20.0, 0.0], X], [[-20.0, 0.0, 3.0], UP]], 1e-9);
}

#[test]
fn a_helix_is_right_handed_and_keeps_its_profile_in_a_plane_through_the_axis() {
    let spring =
        part("type = 'sweep', shape = 'bar', path = { diameter = 40, pitch = 3, turns = 2.5 }");
    let places = [
        [[0.0, 22.0, 0.75], Y],
        [[0.0, 18.1, 4.75], UP],
        [[0.0, -21.9, 1.25], DOWN],
        [[21.9, 0.0, 0.9], [0.0, -1.0, 0.0]],
        [[-18.1, 0.0, 8.4], [0.0, -1.0, 0.0]],
    ];
    assert_boundary(&spring, &places, 1e-6);
    assert_bounds(&spring, &[-22.0, -22.0, -1.0, 22.0, 22.0, 8.5], 1e-9);
}

#[test]
fn mitred_legs_meet_in_a_point_and_end_flat() {
    let keys = "type = 'sweep', shape = 'bar', corners = 'sharp', path = [[0, 0, 0], [40, 0, 0], [40, 24, 0], [0, 24, 0]]";
    let frame = part(&format!("{keys}, closed = true, up = [0, 0, 1]"));
    assert_boundary(
        &frame,
        &[
            [[-2.0, -2.0, 0.9], [-1.0, -1.0, 0.0]],
            [[2.0, 2.0, 0.0], [1.0, 1.0, 0.0]],
            [[41.0, 25.0, 1.0], UP],
        ],
        1e-3,
    );
    assert_bounds(&frame, &[-2.0, -2.0, -1.0, 42.0, 26.0, 1.0], 1e-6);
    let open = part(keys);
    assert_boundary(
        &open,
        &[[[0.0, 1.99, 0.99], [-1.0, 0.0, 0.0]], [[42.0, 26.0, 0.0], [1.0, 1.0, 0.0]]],
        1e-3,
    );
    assert_bounds(&open, &[0.0, -2.0, -1.0, 42.0, 26.0, 1.0], 1e-6);
    assert_eq!(notices(keys), "");
}

#[test]
fn a_profile_kept_upright_stays_level_along_a_spiral_ramp() {
    let at = |angle: f64, radius: f64| [radius * angle.cos(), radius * angle.sin(), 6.0 * angle];
    let path: Vec<[f64; 3]> = (0..=48).map(|i| at(f64::from(i) * TAU / 48.0, 20.0)).collect();
    let ramp = part(&format!("type = 'sweep', shape = 'bar', path = {path:?}, up = [0, 0, 1]"));
    // The profile's x is level, so it points from the axis. Its y leans back from z by the ramp's slope.
    let places = [1.0, 3.0, 5.0].into_iter().flat_map(|angle: f64| {
        let y = [6.0 * angle.sin(), -6.0 * angle.cos(), 20.0].map(|part| part / 6f64.hypot(20.0));
        [18.1, 21.9].map(|radius| [[0, 1, 2].map(|k| at(angle, radius)[k] + y[k]), y])
    });
    assert_boundary(&ramp, &places.collect::<Vec<_>>(), 5e-3);
}

#[test]
fn a_blend_is_a_length_between_sharp_shapes_and_a_share_of_the_radius_beside_a_smoothed_one() {
    // The cubic seam adds a sixth of its width where the two distances are equal.
    let more = "post = { type = 'rectangle', size = [10, 60] }\n\
                soft_post = { type = 'polygon', points = [[-5, -30], [5, -30], [5, 30], [-5, 30]], radius = 2 }";
    let joined = |a: &str, b: &str, blend: f64| {
        scene(&text(&format!("type = 'union', of = ['{a}', '{b}'], blend = {blend}"), more))
    };
    let places = [[[5.5, 12.5, 0.0], [1.0, 1.0, 0.0]], [[8.0, 12.0, 0.0], Y]];
    assert_boundary(&joined("card", "post", 3.0), &places, 1e-6);

    let near_seam = scattered([3.0, 10.0, 0.0], [8.0, 15.0, 0.0], 100);
    let [mixed, smoothed] = ["post", "soft_post"]
        .map(|post| Evaluator::Cpu.values(&joined("soft", post, 1.0), &near_seam));
    assert_close(&mixed, &smoothed, 1e-9, "a sharp part takes the other's smoothing");
    assert_boundary(&joined("soft", "post", 1.0), &[[[5.0, 30.0, 0.0], [1.0, 1.0, 0.0]]], 1e-6);
}

#[test]
fn a_circle_stands_wherever_a_polygon_can() {
    let value = |keys: &str, point| reference::eval(&part(keys), point).value;
    assert_eq!(
        value("type = 'blend', parts = [{ region = 'disc', value = 3 }]", [19.0, 0.0, 0.0]),
        3.0
    );
    assert_eq!(value("type = 'sum', of = ['disc', 'card']", [0.0, 15.0, 0.0]), 1.0);
    let sections =
        "sections = [{ shape = 'disc', z = 0 }, { shape = 'disc', z = 20, scale = 0.5 }]";
    let cone = part(&format!("type = 'loft', morph = true, radius = 1, {sections}"));
    assert_boundary_on(&[Evaluator::Cpu], &cone, &[[[15.0, 0.0, 10.0], X]], 0.05);
    let steps = part(&format!("type = 'loft', radius = 1, {sections}"));
    assert_boundary(
        &steps,
        &[[[20.0, 0.0, 5.0], X], [[10.0, 0.0, 15.0], X], [[0.0, 0.0, 20.0], UP]],
        1e-6,
    );
}

#[test]
fn exact_shapes_ignore_the_default_smoothing() {
    let built =
        try_scene("[smoothing]\nradius = 3\n[shapes.hole]\ntype = 'circle'\ndiameter = 3.2")
            .unwrap();
    assert_boundary(built.field().unwrap(), &[[[1.6, 0.0, 0.0], X]], 1e-9);
    assert_eq!(notices("type = 'extrude', shape = 'disc', z = [0, 1], top = { round = 1 }"), "");
}

#[test]
fn what_does_not_fit_gets_a_notice() {
    for (keys, expected) in [
        (
            "type = 'extrude', shape = 'bar', z = [0, 8], draft = 45",
            "the draft needs a profile 16 wide, and it is narrower everywhere",
        ),
        (
            "type = 'extrude', shape = 'bar', z = [0, 8], bottom = { round = 2 }",
            "short of the bottom at z = 0",
        ),
        ("type = 'shell', shape = 'block', thickness = 4", "a shell of 4 leaves no hollow"),
        ("type = 'shell', shape = 'soft', thickness = 13", "a shell of 13 leaves no hollow"),
        (
            "type = 'extrude', shape = 'bar', z = [0, 8], top = 'sharp', bottom = 'sharp', radius = 1",
            "neither rim is smooth",
        ),
        (
            "type = 'sweep', shape = 'bar', corners = 'sharp', up = [0, 0, 1], path = [[0, 0, 0], [20, 0, 0], [20, 20, 9]]",
            "the mitre has a step",
        ),
    ] {
        assert!(notices(keys).contains(expected), "{keys}: {}", notices(keys));
    }
    // The roof is what is left of the wedge.
    let roof = part("type = 'extrude', shape = 'bar', z = [0, 8], draft = 45");
    assert_boundary(&roof, &[[[0.0, 0.0, 1.0], UP]], 1e-9);

    let key = Outline::union(
        &[rectangle([0.0; 2], [9.0; 2]), rectangle([8.0, 4.0], [30.0, 5.0])]
            .map(|ring| outline(&ring)),
    );
    let key = Field::sharp_polygon(&key.unwrap()).unwrap();
    let solid = key.extrude_with(&Extrusion::new([0.0, 3.0]).top(Rim::Round(1.0))).unwrap();
    // The notice outlives an operation that rebuilds the shape.
    let shrunk = solid.offset(-0.1, Join::Round).unwrap();
    let [notice] = shrunk.notices() else { panic!("{:?}", shrunk.notices()) };
    assert!(
        notice.kind() == NoticeKind::Geometry && notice.message().contains("narrower in places")
    );
}

#[test]
fn what_cannot_be_made_is_refused_with_its_cause() {
    let more = "tube = { type = 'shell', shape = 'disc', thickness = 1 }\npipe = { type = 'extrude', shape = 'tube', z = [0, 20] }";
    for (keys, expected) in [
        ("type = 'circle', diameter = 0", "the diameter must be a finite number above 0"),
        ("type = 'box', size = [4, 2]", "expected one for each of the 3 axes"),
        ("type = 'rectangle', size = [4, 2], corner = 1.5", "it can be at most 1"),
        ("type = 'cylinder', z = [0, 1], diameter = [2, -1]", "a diameter must be 0 or more"),
        ("type = 'cylinder', z = [1, 1], diameter = 2", "z must run from low to high"),
        ("type = 'offset', shape = 'ell', distance = -5", "an offset of -5 leaves nothing"),
        ("type = 'offset', shape = 'pipe', distance = -0.6", "nowhere thicker than 1.2"),
        ("type = 'offset', shape = 'block', distance = 1, join = 'mitre'", "always round"),
        ("type = 'shell', shape = 'block', thickness = -1", "the thickness must be"),
        (
            "type = 'extrude', shape = 'card', z = [0, 3], top = { round = 2 }, bottom = { chamfer = 2 }",
            "they take 4 of the wall, which is 3 high",
        ),
        ("type = 'extrude', shape = 'card', z = [0, 3], top = 'round'", "needs a size"),
        ("type = 'extrude', shape = 'card', z = [0, 3], draft = 90", "within ±89°"),
        ("type = 'repeat', shape = 'card', count = 0, around = 360", "the count must be 1 or more"),
        ("type = 'repeat', shape = 'card', count = 2", "either `step` or `around`"),
        ("type = 'repeat', shape = 'card', count = [2, 2], step = [5, 0]", "a step is 0"),
        ("type = 'repeat', shape = 'card', count = [1e6, 1e6], step = 50", "too many shapes"),
        ("type = 'revolve', shape = 'ell', angle = 400", "at most 360"),
        (
            "type = 'sweep', shape = 'bar', path = { diameter = 9, pitch = 3, turns = 2 }, twist = 5",
            "does not apply to a helix",
        ),
        (
            "type = 'sweep', shape = 'bar', path = { diameter = 9, pitch = 0.001, turns = 900 }",
            "too many turns",
        ),
        (
            "type = 'sweep', shape = 'bar', path = [[0, 0, 0], [0, 0, 9]], up = [0, 0, 1]",
            "within 1° of `up`",
        ),
        (
            "type = 'sweep', shape = 'bar', corners = 'sharp', path = [[0, 0], [9, 0], [0, 0.1]]",
            "too sharp for a mitre",
        ),
        (
            "type = 'loft', radius = 0, sections = [{ shape = 'bar', z = 0 }, { shape = 'card', z = 5 }]",
            "needs a radius above 0",
        ),
    ] {
        let error =
            try_scene(&text(keys, more)).err().unwrap_or_else(|| panic!("{keys} was built"));
        assert!(error.to_string().contains(expected) && error.line().is_some(), "{keys}: {error}");
    }
}

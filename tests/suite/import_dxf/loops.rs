//! Doubled lines, common cuts, junctions and gaps.

use std::f64::consts::PI;

use proptest::prelude::*;

use super::{lines, model};
use crate::common::seeded;
use crate::import::{area, assert_near, assert_says, drawing};

fn corners([x0, y0, x1, y1]: [f64; 4]) -> [[f64; 2]; 5] {
    [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]
}

/// A rectangle as four lines.
fn loose(rectangle: [f64; 4]) -> String {
    lines(&corners(rectangle))
}

fn polyline(points: &[[f64; 2]]) -> String {
    let points: String = points.iter().map(|[x, y]| format!("10 {x} 20 {y} ")).collect();
    format!("0 LWPOLYLINE {points}")
}

/// A rectangle as one polyline.
fn whole(rectangle: [f64; 4]) -> String {
    polyline(&corners(rectangle))
}

fn line([x0, y0, x1, y1]: [f64; 4]) -> String {
    lines(&[[x0, y0], [x1, y1]])
}

const PLATE: [f64; 4] = [0.0, 0.0, 100.0, 60.0];
const WINDOW: [f64; 4] = [40.0, 20.0, 60.0, 40.0];
const HOLE: &str = "0 CIRCLE 10 20 20 30 40 5 ";

/// Checks the area, and that the outline has just so many rings, and thus no slivers.
#[track_caller]
fn assert_part(entities: &[String], expected: f64, rings: usize) {
    let part = model(&entities.concat());
    assert_near(area(&part), expected);
    assert_eq!(drawing(&part).outline.polygons().concat().len(), rings);
}

#[test]
fn a_line_counts_once_however_it_is_repeated() {
    let arcs = |start: u32| {
        let arc = |from, to| format!("0 ARC 10 20 20 30 40 5 50 {from} 51 {to} ");
        arc(start, start + 200) + &arc(start + 200, start)
    };
    let expected = 6000.0 - 25.0 * PI;
    let split = lines(&[[0., 0.], [25., 0.], [100., 0.], [100., 60.], [0., 60.], [0., 0.]]);
    let overlapping = lines(&[[30., 0.], [100., 0.], [100., 60.], [0., 60.], [0., 0.], [45., 0.]]);
    let jittered = whole([0.001, 0.0, 100.0, 60.002]);
    for rim in [whole(PLATE) + &split, loose(PLATE) + &split, overlapping, whole(PLATE) + &jittered]
    {
        for hole in
            [HOLE.into(), HOLE.to_owned() + &arcs(17), arcs(17) + &arcs(41), arcs(0).repeat(2)]
        {
            assert_part(&[rim.clone(), hole], expected, 2);
        }
    }
}

#[test]
fn parts_with_common_cuts_are_all_material() {
    let borrowing = lines(&[[100.0, 5.0], [130.0, 5.0], [130.0, 25.0], [100.0, 25.0]]);
    for draw in [loose, whole] {
        assert_part(&[draw(PLATE), borrowing.clone(), HOLE.into()], 6600.0 - 25.0 * PI, 2);
        let cell = |at: u32| [at % 3, at / 3, at % 3 + 1, at / 3 + 1].map(f64::from);
        assert_part(&[1, 3, 4, 5, 7].map(cell).map(draw), 5.0, 1);
        assert_part(&(0..9).map(cell).map(draw).collect::<Vec<_>>(), 9.0, 1);
    }
    let rulings = [0., 1., 2., 3.].map(|at| line([at, 0., at, 3.]) + &line([0., at, 3., at]));
    assert_part(&rulings, 9.0, 1);
    let steps = |at| [0., 1., 2., 3.].map(|along| [at, along]);
    let short =
        [0., 1., 2., 3.].map(|at| lines(&steps(at)) + &lines(&steps(at).map(|[x, y]| [y, x])));
    assert_part(&short, 9.0, 1);
    // A quarter disc's worth of ring, whose inner side is borrowed from a circle.
    let sector = "0 CIRCLE 40 10 0 ARC 40 20 50 0 51 90 ".to_owned();
    assert_part(&[sector, line([10., 0., 20., 0.]), line([0., 10., 0., 20.])], 175.0 * PI, 1);
}

#[test]
fn bend_lines_change_nothing() {
    let split =
        lines(&[[0., 0.], [100., 0.], [100., 20.], [100., 60.], [0., 60.], [0., 20.], [0., 0.]]);
    let recut = loose(WINDOW) + &lines(&[[40., 40.], [45., 40.], [60., 40.]]);
    let to_corners = line([0., 20., 40., 20.]) + &line([60., 20., 100., 20.]);
    for bends in [
        to_corners.replace("LINE", "LINE 8 Bends"),
        to_corners.clone() + &line([0., 40., 40., 40.]) + &line([60., 40., 100., 40.]),
        to_corners,
        line([0., 30., 40., 30.]) + &line([60., 30., 100., 30.]),
        line([0., 20., 100., 20.]),
        line([50., 0., 50., 60.]) + &line([0., 10., 100., 10.]),
    ] {
        for rim in [split.clone(), whole(PLATE)] {
            for window in [loose(WINDOW), whole(WINDOW), loose(WINDOW).repeat(2), recut.clone()] {
                assert_part(&[rim.clone(), window, bends.clone()], 5600.0, 2);
            }
        }
    }
    assert_says(model(&(whole(PLATE) + &line([50., 0., 50., 60.]))).notices, "bend lines");
    let cross = [
        [1, 0],
        [2, 0],
        [2, 1],
        [3, 1],
        [3, 2],
        [2, 2],
        [2, 3],
        [1, 3],
        [1, 2],
        [0, 2],
        [0, 1],
        [1, 1],
        [1, 0],
    ];
    assert_part(&[polyline(&cross.map(|at| at.map(f64::from))), loose([1., 1., 2., 2.])], 5.0, 1);
}

#[test]
fn a_hole_may_touch_the_rim() {
    let bent = loose([0., 0., 100., 30.]) + &loose([0., 30., 100., 60.]);
    for rim in [loose(PLATE), whole(PLATE), loose(PLATE) + &line([0., 0., 70., 0.])] {
        let diamond = [[50., 0.], [60., 10.], [50., 20.], [40., 10.], [50., 0.]];
        for (hole, lost) in [
            (lines(&diamond), 200.0),
            (polyline(&diamond).repeat(2), 200.0),
            ("0 CIRCLE 10 50 20 10 40 10 ".into(), 100.0 * PI),
            (whole([40.0, 0.0, 60.0, 10.0]), 200.0),
            (loose([40.0, 0.0, 60.0, 10.0]), 200.0),
            (loose([0.0, 0.0, 20.0, 10.0]), 200.0),
        ] {
            assert_near(area(&model(&(rim.clone() + &hole))), 6000.0 - lost);
        }
    }
    assert_part(&[bent, whole([40.0, 0.0, 60.0, 10.0])], 5800.0, 1);
}

#[test]
fn centre_lines_enclose_nothing_but_overshooting_sides_do() {
    let holes = [[20, 20], [80, 20], [20, 40], [80, 40]]
        .map(|[x, y]| format!("0 CIRCLE 10 {x} 20 {y} 40 3 "));
    let axes = [[9., 20., 91., 20.], [9., 40., 91., 40.], [20., 9., 20., 51.], [80., 9., 80., 51.]];
    assert_part(&[whole(PLATE), holes.concat(), axes.map(line).concat()], 6000.0 - 36.0 * PI, 5);
    assert_part(&[axes.map(line).concat(), HOLE.replace("10 20", "10 50")], 1200.0 - 25.0 * PI, 2);
}

#[test]
fn small_gaps_are_closed_with_a_notice() {
    let open = |start| model(&lines(&[[start, 0.], [20., 0.], [20., 12.], [0., 12.], [0., 0.]]));
    for start in [0.02, -0.05] {
        assert_eq!(area(&open(start)), 240.0);
        assert_says(open(start).notices, "closed 1 gap");
    }
    assert!(open(0.001).notices.is_empty());
    let slit = line([20.0, 30.0, 80.0, 30.0]) + &line([20.0, 30.3, 80.0, 30.3]);
    assert_part(&[whole(PLATE), slit], 6000.0, 1);
    let short = lines(&[[100.01, 5.0], [130.0, 5.0], [130.0, 25.0], [99.99, 25.0]]);
    assert_part(&[whole(PLATE), short], 6600.0, 1);
}

#[test]
fn loops_that_cross_are_reported() {
    let part = model(&(whole([0., 0., 4., 4.]) + &whole([2., 2., 6., 6.])));
    assert_eq!(area(&part), 24.0);
    assert_says(part.notices, "loops cross at (4, 2), (2, 4)");
}

#[test]
fn lines_that_cross_too_often_are_left_out() {
    let ruling = |at| line([at, 1.0, at, 1600.0]) + &line([1.0, at, 1600.0, at]);
    let mesh: String = (2..1500).map(f64::from).map(ruling).collect();
    let part = model(&(whole([0.0, 0.0, 2000.0, 2000.0]) + &mesh));
    assert_eq!(area(&part), 4e6);
    assert_says(part.notices, "cross too often");
}

proptest! {
    #![proptest_config(seeded(64))]

    /// Each side is drawn as overlapping stretches in any order, and the drawing is turned.
    #[test]
    fn a_plate_keeps_its_window_however_its_sides_are_cut_up(
        cuts in prop::collection::vec((0.1..0.5, 0.0..0.4, any::<bool>(), any::<u32>()), 8),
        bend in 1.0..19.0,
        angle in 0.0..PI,
    ) {
        let turn = |[x, y]: [f64; 2]| glam::DVec2::from_angle(angle).rotate([x, y].into());
        let rings = [corners(PLATE), corners(WINDOW)];
        let sides = rings.iter().flat_map(|ring| ring.array_windows::<2>());
        let mut entities = vec![(0, lines(&[[0.0, bend], [100.0, bend]].map(|at| turn(at).into())))];
        for (side, (cut, overlap, is_doubled, order)) in sides.zip(cuts) {
            let at = |share: f64| turn(side[0]).lerp(turn(side[1]), share).to_array();
            entities.push((order, lines(&[at(0.0), at(cut + overlap)])));
            entities.push((!order, lines(&[at(1.0), at(cut)])));
            entities.extend(is_doubled.then(|| (order / 2, lines(&[at(0.0), at(1.0)]))));
        }
        entities.sort();
        assert_part(&entities.into_iter().map(|(_, text)| text).collect::<Vec<_>>(), 5600.0, 2);
    }
}

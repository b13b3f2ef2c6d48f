//! How contours become planes, bodies and a placed solid.

use glam::{DMat3, DVec3};
use polyfield::import::{Imported, Options};
use polyfield::scene::{self, Scene};
use polyfield::{Field, Result};

use super::support::{Contour, slabs, structure_set};
use crate::common::ALL;
use crate::import::*;

fn at(ring: &[[f64; 2]], z: f64) -> Contour {
    ring.iter().map(|[x, y]| [*x, *y, z]).collect()
}

fn square(half: f64, z: f64) -> Contour {
    at(&[[-half, -half], [half, -half], [half, half], [-half, half]], z)
}

fn prism(heights: &[f64]) -> Vec<Contour> {
    heights.iter().map(|z| square(10.0, *z)).collect()
}

/// A point list in which `label` gives the label of each contour from its index.
fn table(contours: &[Contour], label: fn(usize) -> usize) -> String {
    let rows = contours.iter().enumerate().flat_map(|(index, contour)| {
        contour.iter().map(move |[x, y, z]| format!("{},{x:.4},{y:.4},{z:.4}\n", label(index)))
    });
    format!("contour,x,y,z\n{}", String::from_iter(rows))
}

fn dicom(contours: &[Contour]) -> Vec<u8> {
    structure_set("", &[(b"A", contours)])
}

/// The contours as a point list with a label for each, and as a structure set.
fn in_both_formats(contours: &[Contour]) -> [Imported; 2] {
    [read("a.csv", table(contours, |index| index)), read("a.dcm", dicom(contours))]
}

/// The bottom and top of each body.
fn bodies(imported: &Imported) -> Vec<[f64; 2]> {
    let slabs = slabs(imported);
    let bodies = slabs.chunk_by(|lower, upper| lower.1[1] == upper.1[0]);
    bodies.map(|body| [body[0].1[0], body[body.len() - 1].1[1]]).collect()
}

fn areas(imported: &Imported) -> Vec<f64> {
    slabs(imported).iter().map(|(area, _)| area.round()).collect()
}

fn solid(name: &str, content: impl AsRef<[u8]>, keys: &str) -> Result<Field> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    let text = format!("version = 1\n[shapes.a]\ntype = 'import'\nfile = '{name}'\n{keys}");
    let built =
        Scene::parse(&text, folder.path().join("a.toml"))?.build(&scene::Options::default())?;
    built.field().cloned()
}

#[test]
fn the_spacing_tells_gaps_from_uneven_sampling() {
    for (heights, expected, notice) in [
        (&[0, 2, 4, 20, 22][..], &[[-1, 5], [19, 23]][..], "nothing from z = 5 to 19"),
        (&[0, 2, 10, 12, 30, 32], &[[-1, 3], [9, 13], [29, 33]], "separate bodies"),
        (&[0, 2, 4, 12, 30, 32], &[[-1, 5], [11, 13], [29, 33]], "separate bodies"),
        (&[0, 2, 4, 6, 30, 34, 38], &[[-1, 7], [28, 40]], "separate bodies"),
        (&[0, 2, 4, 8, 10], &[[-1, 11]], "bridge the gap from z = 4 to 8"),
        (&[0, 2, 40, 42], &[[-1, 43]], "bridge the gap"),
        (&[0, 2, 4, 6, 16, 26, 36, 38, 40], &[[-1, 41]], ""),
        (&[0, 2, 4, 6, 10, 16, 26, 42], &[[-1, 50]], ""),
    ] {
        let heights: Vec<f64> = heights.iter().map(|z| f64::from(*z)).collect();
        for stack in in_both_formats(&prism(&heights)) {
            assert_eq!(bodies(&stack), Vec::from_iter(expected.iter().map(|z| z.map(f64::from))));
            assert_eq!(stack.notices.is_empty(), notice.is_empty(), "{heights:?}");
            assert_says(stack.notices, notice);
        }
    }
}

#[test]
fn other_structures_show_which_slices_are_empty() {
    let body = prism(&[0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 32.0, 34.0, 36.0]);
    for (heights, expected, notices) in [
        (&[0.0, 2.0, 6.0, 8.0][..], &[[-1.0, 3.0], [5.0, 9.0]][..], 0),
        (&[0.0, 2.0, 10.0], &[[-1.0, 3.0], [9.0, 11.0]], 0),
        (&[0.0, 10.0], &[[-1.0, 1.0], [9.0, 11.0]], 0),
        (&[8.0, 10.0, 12.0, 32.0, 34.0], &[[7.0, 35.0]], 0),
        (&[0.0, 4.0, 8.0], &[[-2.0, 10.0]], 1),
        (&[1.0, 4.0, 7.0], &[[-0.5, 8.5]], 0),
    ] {
        let file = structure_set("", &[(b"Body", &body), (b"A", &prism(heights))]);
        let stack = read_with("a.dcm", file, &Options::default().select("A")).unwrap();
        assert_eq!((&bodies(&stack)[..], stack.notices.len()), (expected, notices));
    }
}

#[test]
fn a_gap_stays_empty_under_every_basis_and_a_morph() {
    let file = table(&prism(&[0.0, 1.0, 2.0, 3.0, 6.0, 7.0, 8.0, 9.0]), |index| index);
    for keys in
        ["", "radius = 4", "morph = true", "basis = 'bspline'", "basis = 'bspline'\nmorph = true"]
    {
        let solid = solid("a.csv", &file, keys).unwrap();
        for evaluator in ALL {
            let values =
                evaluator.values(&solid, &[1.5, 3.6, 4.5, 5.4, 7.5].map(|z| [0.0, 0.0, z]));
            let inside: Vec<bool> = values.iter().map(|value| *value > 0.5).collect();
            assert_eq!(inside, [true, false, false, false, true], "{keys}: {values:?}");
        }
    }
}

#[test]
fn jitter_is_taken_out() {
    let heights = [0.0, 2.0, 4.0, 6.0];
    let mut noisy = prism(&heights);
    for (index, point) in noisy.iter_mut().flatten().enumerate() {
        point[2] += [0.0, 0.02, -0.02, 0.01, 0.0, -0.01, 0.015][index % 7];
    }
    let one_label = read("a.csv", table(&noisy, |_| 1));
    for stack in in_both_formats(&noisy).iter().chain([&one_label]) {
        assert_eq!((areas(stack), stack.notices.len()), (vec![400.0; 4], 0));
        crate::common::assert_close(&bodies(stack)[0], &[-1.0, 7.0], 0.04, "ends");
    }
    assert_eq!(area(&read("a.csv", table(&noisy[..1], |_| 1))), 400.0);

    let holes = heights.map(|z| square(5.0, z + 0.01));
    for tube in in_both_formats(&[prism(&heights), holes.to_vec()].concat()) {
        assert_eq!(areas(&tube), [300.0; 4]);
        assert_says(tube.notices, "0.01 apart");
    }
}

#[test]
fn planes_that_are_meant_to_be_close_stay_apart() {
    let shaft = [square(10.0, 0.0), square(10.0, 10.0), square(5.0, 10.01), square(5.0, 20.0)];
    assert_eq!(areas(&read("a.csv", table(&shaft, |_| 1))), [400.0, 400.0, 100.0, 100.0]);
    let mut foil = prism(&[0.0, 0.01, 0.02]);
    foil.push(at(&[[0.0, 0.0]], 0.03));
    assert_eq!(areas(&read("a.csv", table(&foil, |_| 1))), [400.0; 3]);
}

#[test]
fn a_repeated_contour_counts_once() {
    let mut turned = square(10.0, 2.0);
    turned.reverse();
    turned.rotate_left(1);
    turned[0][0] += 0.01;
    let extra = [square(10.0, 0.0), turned, square(5.0, 4.0), square(5.0, 4.0), square(9.99, 6.0)];
    for stack in in_both_formats(&[prism(&[0.0, 2.0, 4.0, 6.0]), extra.to_vec()].concat()) {
        assert_eq!(areas(&stack), [400.0, 400.0, 300.0, 1.0]);
        assert_says(stack.notices, "3 repeated contours");
    }
}

#[test]
fn contours_with_no_area_are_skipped() {
    let mut contours = prism(&[0.0, 2.0, 4.0, 6.0]);
    contours.push(at(&[[0.0, 0.0], [1.0, 0.0]], 8.0));
    assert_eq!(bodies(&read("a.csv", table(&contours, |_| 1))), [[-1.0, 7.0]]);
    contours.push(at(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]], 3.0));
    contours.push(at(&[[3.0, 3.0]], 4.0));
    for stack in in_both_formats(&contours) {
        assert_eq!(bodies(&stack), [[-1.0, 7.0]]);
        assert_says(stack.notices, "1 collinear contour, 2 short contours");
    }
    let mut waist = prism(&[0.0, 2.0, 6.0, 8.0]);
    waist.insert(2, at(&[[0.0, 0.0]], 4.0));
    assert_eq!(bodies(&read("a.csv", table(&waist, |_| 1))), [[-1.0, 3.0], [5.0, 9.0]]);
}

#[test]
fn a_keyhole_is_a_hole_whichever_way_it_runs() {
    let outer = [[0.0, 15.0], [0.0, 0.0], [30.0, 0.0], [30.0, 30.0], [0.0, 30.0], [0.0, 15.0]];
    let mut hole =
        [[10.0, 15.0], [10.0, 10.0], [20.0, 10.0], [20.0, 20.0], [10.0, 20.0], [10.0, 15.0]];
    for start in 0..12 {
        hole.reverse();
        let mut ring = [outer, hole].concat();
        ring.rotate_left(start);
        for stack in in_both_formats(&[at(&ring, 0.0), at(&ring, 3.0)]) {
            assert_eq!((areas(&stack), stack.notices), (vec![800.0; 2], vec![]), "{start}");
        }
    }
    // The two sides of this channel cross.
    let mut ring = [outer, hole].concat();
    (ring[5][1], ring[11][1]) = (15.001, 15.001);
    let stack = read("a.dcm", dicom(&[at(&ring, 0.0), at(&ring, 3.0)]));
    assert_eq!(areas(&stack), [800.0; 2]);
    assert_says(stack.notices, "winds round twice is a hole");
}

#[test]
fn planes_of_any_direction_are_read_in_place_and_unmirrored() {
    // An L whose long arm is cut off on the upper planes has no mirror symmetry.
    let ell = |arm: f64| [[0.0, 0.0], [arm, 0.0], [arm, 6.0], [6.0, 6.0], [6.0, 18.0], [0.0, 18.0]];
    let upright: Vec<Contour> = (0..6)
        .map(|plane| at(&ell(if plane < 3 { 30.0 } else { 12.0 }), 2.0 * f64::from(plane)))
        .collect();
    let probes = [
        ([26.0, 3.0, 1.0], true),
        ([3.0, 14.0, 9.0], true),
        ([3.0, 3.0, 10.7], true),
        ([3.0, 3.0, 11.3], false),
        ([26.0, 3.0, 9.0], false),
        ([26.0, 15.0, 1.0], false),
        ([-3.0, 3.0, 5.0], false),
    ];
    for degrees in
        [[15, 0, 0], [90, 0, 0], [0, 90, 0], [0, -90, 0], [180, 0, 0], [130, 40, 70], [1, 0, 0]]
    {
        let [x, y, z] = degrees.map(|angle| f64::from(angle).to_radians());
        let turn =
            DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x);
        let place = |point: &[f64; 3]| {
            (turn * DVec3::from(*point) + DVec3::new(40.0, -300.0, 7.0)).to_array()
        };
        let contours: Vec<Contour> =
            upright.iter().map(|own| own.iter().map(place).collect()).collect();
        let mut files =
            vec![("a.dcm", dicom(&contours)), ("a.csv", table(&contours, |at| at).into())];
        if degrees.iter().all(|angle| angle % 90 == 0) {
            files.push(("a.csv", table(&contours, |_| 1).into()));
        }
        for (name, file) in files {
            let solid = solid(name, file, "radius = 1").unwrap();
            let values = ALL[0].values(&solid, &probes.map(|(point, _)| place(&point)));
            let inside: Vec<bool> = values.iter().map(|value| *value > 0.5).collect();
            assert_eq!(inside, probes.map(|probe| probe.1), "{name} {degrees:?}");
        }
    }
}

#[test]
fn a_contour_that_is_not_parallel_is_named() {
    let mut contours = prism(&[0.0, 2.0, 4.0, 6.0]);
    contours[2].iter_mut().for_each(|point| point.swap(0, 2));
    assert_says(refusal("a.dcm", dicom(&contours)).message(), "contour 3 of `A`");
    assert_eq!(refusal("a.csv", table(&contours, |index| index)).line(), Some(10));
}

//! Untidy meshes give the solid that was meant, with a notice of each repair.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use polyfield::Polyhedron;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::import::assert_says;

/// A face as its corners.
pub type Face = Vec<[f64; 3]>;

/// The corners of each side of a box. Bit i of a corner is set if it is high on axis i.
pub const SIDES: [[u32; 4]; 6] =
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

pub fn corner(bits: u32, ends: [[f64; 3]; 2]) -> [f64; 3] {
    [0, 1, 2].map(|axis| ends[(bits >> axis & 1) as usize][axis])
}

pub fn block(low: [f64; 3], high: [f64; 3]) -> Vec<Face> {
    SIDES.map(|side| side.map(|bits| corner(bits, [low, high])).to_vec()).to_vec()
}

fn cube(low: f64, high: f64) -> Vec<Face> {
    block([low; 3], [high; 3])
}

fn reversed(mut faces: Vec<Face>) -> Vec<Face> {
    faces.iter_mut().for_each(|face| face.reverse());
    faces
}

/// A counter-clockwise ring, extruded from 0 to 1.
fn prism(ring: &[[f64; 2]]) -> Vec<Face> {
    let at = |index: usize, z: f64| [ring[index % ring.len()][0], ring[index % ring.len()][1], z];
    let wall = |i: usize| vec![at(i, 0.0), at(i + 1, 0.0), at(i + 1, 1.0), at(i, 1.0)];
    let cap = |z: f64| vec![(0..ring.len()).map(|index| at(index, z)).collect()];
    [(0..ring.len()).map(wall).collect(), cap(1.0), reversed(cap(0.0))].concat()
}

/// The faces, turned so that none lies along an axis.
fn tilted(mut faces: Vec<Face>) -> Vec<Face> {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.3, 0.5, 0.7));
    faces.iter_mut().flatten().for_each(|at| *at = (turn * DVec3::from(*at)).into());
    faces
}

fn try_solid(faces: &[Face]) -> polyfield::Result<Polyhedron> {
    let mut next = 0..;
    let indices: Vec<Vec<u32>> =
        faces.iter().map(|face| next.by_ref().take(face.len()).collect()).collect();
    Polyhedron::new(&faces.concat(), &indices)
}

/// Checks the volume and the area, and that there is a notice with each phrase and no other.
#[track_caller]
fn assert_solid(faces: &[Face], expected: [f64; 2], phrases: &[&str]) {
    let solid = try_solid(faces).unwrap();
    let actual = [solid.volume(), solid.area()];
    let is_close = |at: usize| (actual[at] / expected[at] - 1.0).abs() < 1e-6;
    assert!(is_close(0) && is_close(1), "{actual:?} is not {expected:?}");
    assert_eq!(solid.notices().len(), phrases.len(), "{:?}", solid.notices());
    phrases.iter().for_each(|phrase| assert_says(solid.notices(), phrase));
}

#[test]
fn faces_need_not_be_convex_or_flat() {
    let u = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3], [0, 2], [0, 1]];
    let mut ring = u.map(|point| point.map(f64::from));
    for _ in 0..ring.len() {
        ring.rotate_left(1);
        assert_solid(&prism(&ring), [7.0, 30.0], &[]);
        assert_solid(&tilted(prism(&ring)), [7.0, 30.0], &[]);
    }
    // With one corner raised by 0.6, the top's two diagonals add 0.1 and 0.2.
    let mut raised = cube(0.0, 1.0);
    raised.iter_mut().flatten().filter(|at| **at == [1.0; 3]).for_each(|at| at[2] = 1.6);
    let volume = try_solid(&raised).unwrap().volume();
    assert!([1.1, 1.2].iter().any(|it| (volume - it).abs() < 1e-12), "{volume}");
}

#[test]
fn seams_and_t_junctions_are_closed() {
    let mut cracked = cube(0.0, 1.0);
    cracked[5].iter_mut().for_each(|at| at[2] += 1e-7);
    assert_solid(&cracked, [1.0, 6.0], &["welded 4 points"]);

    let mut halved = cube(0.0, 2.0);
    halved[5] = block([0.0; 3], [0.5, 2.0, 2.0]).remove(5);
    halved.push(block([0.5, 0.0, 0.0], [2.0; 3]).remove(5));
    assert_solid(&tilted(halved), [8.0, 24.0], &["split 2 edges"]);
}

#[test]
fn stray_faces_are_dropped_or_turned() {
    let with = |extra: Vec<Face>| [cube(0.0, 2.0), extra].concat();
    assert_solid(&with(cube(0.0, 2.0)[..1].to_vec()), [8.0, 24.0], &["dropped 2 triangles"]);
    assert_solid(&with(cube(0.0, 2.0)), [8.0, 24.0], &["dropped 12 triangles"]);
    assert_solid(&with(vec![vec![[0.0; 3], [0.0; 3], [9.0; 3]]]), [8.0, 24.0], &["no area"]);
    let fin = vec![[0.0; 3], [2.0, 0.0, 0.0], [1.0, -0.1, 0.0]];
    assert_solid(&with(vec![fin]), [8.0, 24.0], &["1 loose sheet"]);
    let backs = cube(0.0, 2.0).into_iter().map(|it| vec![it[0], it[3], it[2], it[1]]).collect();
    assert_solid(&with(backs), [8.0, 24.0], &["dropped 12 triangles"]);
    let mut mixed = cube(0.0, 2.0);
    mixed[0].reverse();
    assert_solid(&mixed, [8.0, 24.0], &["turned 2 triangles"]);
}

#[test]
fn a_cavity_is_wound_the_other_way_from_its_body() {
    let hollow = [reversed(cube(1.0, 4.0)), cube(0.0, 5.0)].concat();
    assert_solid(&hollow, [98.0, 204.0], &[]);
    assert_solid(&reversed(hollow.clone()), [98.0, 204.0], &["turned 2 closed surfaces"]);
    assert_solid(&[hollow.clone(), cube(2.0, 3.0)].concat(), [99.0, 210.0], &[]);
    assert_solid(&[hollow.clone(), cube(1.0, 4.0)].concat(), [125.0, 150.0], &["united"]);
    let beside = [hollow, reversed(cube(6.0, 7.0))].concat();
    assert_solid(&beside, [99.0, 210.0], &["turned 1 closed surface"]);
    let alike = [cube(1.0, 4.0), cube(0.0, 5.0)].concat();
    assert_solid(&alike, [125.0, 150.0], &["wound the other way"]);
    let poking = [cube(0.0, 2.0), reversed(cube(1.0, 3.0))].concat();
    assert_solid(&poking, [15.0, 42.0], &["turned 1 closed surface", "united"]);
}

#[test]
fn bodies_may_touch() {
    let with = |low, high| [cube(0.0, 1.0), block(low, high)].concat();
    assert_solid(&with([1.0; 3], [2.0; 3]), [2.0, 12.0], &[]);
    assert_solid(&with([1.0, 1.0, 0.0], [2.0, 2.0, 1.0]), [2.0, 12.0], &[]);
    assert_solid(&with([1.0, 0.0, 0.0], [2.0, 1.0, 1.0]), [2.0, 10.0], &["united"]);
    assert_solid(&with([0.0; 3], [2.0, 1.0, 1.0]), [2.0, 10.0], &["united"]);
}

#[test]
fn a_small_hole_is_closed_and_a_large_one_is_refused() {
    let tube = &block([0.0; 3], [10.0, 1.0, 1.0])[2..];
    assert_solid(tube, [10.0, 42.0], &["closed 2 holes, the largest 1 across"]);
    let error = try_solid(&cube(0.0, 2.0)[..5]).unwrap_err();
    assert_says(error, "1 hole, 2 across with 4 edges, around (1, 1, 2)");
    assert_says(try_solid(&[]).unwrap_err(), "no volume");
    assert_says(Polyhedron::new(&[[0.0; 3]], &[[0, 0, 4]]).unwrap_err(), "names point 4");
}

#[test]
fn a_surface_that_crosses_itself_encloses_each_point_once() {
    // The ring goes twice round the square from (1, 1) to (2, 2).
    let ring = [[0, 0], [2, 0], [2, 2], [1, 2], [1, 1], [3, 1], [3, 3], [0, 3]];
    let solid = try_solid(&prism(&ring.map(|point| point.map(f64::from)))).unwrap();
    assert!((solid.volume() - 8.0).abs() < 1e-12 && (solid.area() - 28.0).abs() < 1e-12);
}

#[test]
fn long_thin_triangles_are_cut_where_they_cross() {
    const COUNT: usize = 400;
    let angles = (0..COUNT).map(|step| TAU * step as f64 / COUNT as f64);
    let ring: Vec<[f64; 2]> = angles.map(|angle| [angle.cos(), angle.sin()]).collect();
    let mut faces = prism(&ring);
    for cap in faces.split_off(COUNT) {
        faces.extend(cap[1..].windows(2).map(|side| vec![cap[0], side[0], side[1]]));
    }
    faces.extend(block([0.0, -2.0, 0.5], [2.0; 3]));
    let disc = COUNT as f64 / 2.0 * (TAU / COUNT as f64).sin();
    let volume = try_solid(&tilted(faces)).unwrap().volume();
    assert!((volume - (12.0 + 0.75 * disc)).abs() < 1e-9, "{volume}");
}

#[test]
fn a_union_of_blocks_has_the_volume_and_area_of_its_cells() {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[3; 32]);
    for round in 0..crate::common::fuzz_rounds(40) {
        let (mut faces, mut cells) = (Vec::new(), std::collections::HashSet::new());
        for _ in 0..2 + round % 6 {
            let low = [(); 3].map(|()| (random.next_u32() % 3) as i32);
            let high = low.map(|at| at + 1 + (random.next_u32() % 3) as i32);
            faces.extend(block(low.map(f64::from), high.map(f64::from)));
            let all = (0..125).map(|at| [at % 5, at / 5 % 5, at / 25]);
            cells.extend(all.filter(|at| (0..3).all(|i| (low[i]..high[i]).contains(&at[i]))));
        }
        let next = |[x, y, z]: [i32; 3]| [[x + 1, y, z], [x, y + 1, z], [x, y, z + 1]];
        let joints = cells.iter().flat_map(|at| next(*at)).filter(|at| cells.contains(at)).count();
        let expected = [cells.len(), 6 * cells.len() - 2 * joints].map(|count| count as f64);
        for faces in [faces.clone(), tilted(faces)] {
            let solid = try_solid(&faces).unwrap();
            let error = (solid.volume() - expected[0]).abs() + (solid.area() - expected[1]).abs();
            assert!(error < 1e-9, "round {round}: {error}");
        }
    }
}

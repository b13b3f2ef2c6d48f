//! What a slicer would find wrong with an STL file, in exact arithmetic.

use std::collections::{HashMap, HashSet};

use polyfield::export::Mesh;
use rayon::prelude::*;

type Point = [i128; 3];
pub type Triangle = [[f32; 3]; 3];

/// The file's bytes.
pub fn saved(mesh: &Mesh, extension: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("mesh.{extension}"));
    mesh.save(&path).unwrap();
    std::fs::read(path).unwrap()
}

pub fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|word| f32::from_le_bytes(*word)).collect()
}

pub fn stl_triangles(bytes: &[u8]) -> Vec<Triangle> {
    let count = u32::from_le_bytes(bytes[80..84].try_into().unwrap()) as usize;
    assert_eq!(bytes.len(), 84 + 50 * count);
    let corners = |record: &[u8]| floats(&record[12..48]).as_chunks().0.try_into().unwrap();
    bytes[84..].chunks(50).map(corners).collect()
}

/// Fails unless the mesh is sound as an STL file. Gives its Euler characteristic.
#[track_caller]
pub fn assert_sound(mesh: &Mesh) -> i64 {
    let is_unit =
        |normal: &[f32; 3]| (normal.iter().map(|x| x * x).sum::<f32>() - 1.0).abs() < 1e-5;
    assert!(mesh.normals().iter().all(is_unit));
    audit(&stl_triangles(&saved(mesh, "stl"))).unwrap()
}

/// The Euler characteristic once equal vertices are merged, or the first fault.
pub fn audit(triangles: &[Triangle]) -> Result<i64, String> {
    let numbers = triangles.as_flattened().as_flattened();
    if !numbers.iter().all(|number| number.is_finite()) {
        return Err("not finite".into());
    }
    // Whole numbers of 40 bits, of which a product of three fits.
    let reach = numbers.iter().fold(0.0, |most: f32, number| most.max(number.abs()));
    let scale = (39.0 - f64::from(reach).log2().ceil()).exp2();
    let exact = |corner: [f32; 3]| corner.map(|at| (f64::from(at) * scale) as i128);
    let triangles: Vec<[Point; 3]> = triangles.iter().map(|corners| corners.map(exact)).collect();

    let mut fans: HashMap<Point, Vec<[Point; 2]>> = HashMap::new();
    for &[a, b, c] in &triangles {
        if normal([a, b, c]) == [0; 3] {
            return Err(format!("no area at {a:?}"));
        }
        for [hub, from, to] in [[a, b, c], [b, c, a], [c, a, b]] {
            fans.entry(hub).or_default().push([from, to]);
        }
    }
    for (hub, fan) in &fans {
        let next = |at: &Point| fan.iter().find(|[from, _]| from == at).map(|[_, to]| *to);
        let walk: Vec<Point> =
            std::iter::successors(Some(fan[0][0]), next).take(fan.len() + 1).collect();
        if walk.get(fan.len()) != walk.first()
            || walk.iter().collect::<HashSet<_>>().len() != fan.len()
        {
            return Err(format!("open, or not manifold, at {hub:?}"));
        }
    }
    if triangles.iter().map(|corners| height(*corners, triangles[0][0]) as f64).sum::<f64>() >= 0.0
    {
        return Err("inside out".into());
    }
    match crossing(triangles.iter().map(|corners| (extent(corners), corners)).collect(), 0) {
        Some(pair) => Err(format!("crossing at {pair:?}, in units of {}", 1.0 / scale)),
        None => Ok(fans.len() as i64 - triangles.len() as i64 / 2),
    }
}

type Boxed<'a> = ([[i64; 2]; 3], &'a [Point; 3]);

fn extent(corners: &[Point; 3]) -> [[i64; 2]; 3] {
    [0, 1, 2].map(|axis| {
        let [a, b, c] = corners.map(|corner| corner[axis] as i64);
        [a.min(b).min(c), a.max(b).max(c)]
    })
}

/// Halves space for as long as that parts the triangles, and then tries every pair.
fn crossing(all: Vec<Boxed>, depth: usize) -> Option<[[Point; 3]; 2]> {
    for axis in (depth..depth + 3).map(|turn| turn % 3).filter(|_| all.len() > 60) {
        let sum: i128 =
            all.iter().map(|(sides, _)| i128::from(sides[axis][0] + sides[axis][1])).sum();
        let middle = (sum / 2 / all.len() as i128) as i64;
        let halves: [Vec<Boxed>; 2] = [
            all.iter().filter(|(sides, _)| sides[axis][0] <= middle).copied().collect(),
            all.iter().filter(|(sides, _)| sides[axis][1] > middle).copied().collect(),
        ];
        if halves.iter().map(|half| half.len().pow(2)).sum::<usize>() < all.len().pow(2) * 9 / 10 {
            return halves.into_par_iter().find_map_any(|half| crossing(half, axis + 1));
        }
    }
    let mut pairs = (0..all.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    pairs.find_map(|(one, other)| {
        let ((a, one), (b, other)) = (&all[one], &all[other]);
        let is_near = (0..3).all(|axis| a[axis][0] <= b[axis][1] && b[axis][0] <= a[axis][1]);
        (is_near && (has_side_in(one, other) || has_side_in(other, one)))
            .then_some([**one, **other])
    })
}

/// Whether a side of `one` touches `other`, anywhere but at corners that they share.
fn has_side_in(one: &[Point; 3], other: &[Point; 3]) -> bool {
    let heights = one.map(|corner| height(*other, corner).signum());
    let up = normal(*other);
    let axis = (0..3).max_by_key(|axis| up[*axis].abs()).unwrap();
    let turn = |a: Point, b: Point, c: Point| normal([a, b, c])[axis].signum() * up[axis].signum();
    let sides = || (0..3).map(|index| [other[index], other[(index + 1) % 3]]);
    (0..3).map(|index| (index, (index + 1) % 3)).any(|(from, to)| {
        let (p, q, is_level) = (one[from], one[to], heights[from] == 0 && heights[to] == 0);
        let leaves_inward = |shared: Point, free: Point| {
            is_level && sides().all(|[a, b]| a != shared && b != shared || turn(a, b, free) >= 0)
        };
        match (other.contains(&p), other.contains(&q)) {
            (true, true) => false,
            (true, false) => leaves_inward(p, q),
            (false, true) => leaves_inward(q, p),
            _ if is_level => {
                sides().all(|[a, b]| turn(a, b, p) >= 0 || turn(a, b, q) >= 0)
                    && other.iter().map(|corner| turn(p, q, *corner)).sum::<i128>().abs() < 3
            }
            _ if heights[from] == heights[to] => false,
            _ => {
                let turns: Vec<i128> =
                    sides().map(|[a, b]| height([p, a, b], q).signum()).collect();
                !(turns.contains(&1) && turns.contains(&-1))
            }
        }
    })
}

fn normal([a, b, c]: [Point; 3]) -> Point {
    [[1, 2], [2, 0], [0, 1]]
        .map(|[u, v]| (b[u] - a[u]) * (c[v] - a[v]) - (b[v] - a[v]) * (c[u] - a[u]))
}

fn height(triangle: [Point; 3], point: Point) -> i128 {
    let up = normal(triangle);
    (0..3).map(|axis| up[axis] * (point[axis] - triangle[0][axis])).sum()
}

#[test]
fn the_audit_finds_each_kind_of_fault() {
    let tetrahedron = |[x, y, z]: [f32; 3]| {
        let [o, a, b, c] = [[x, y, z], [x + 1.0, y, z], [x, y + 1.0, z], [x, y, z + 1.0]];
        vec![[o, b, a], [o, a, c], [o, c, b], [a, b, c]]
    };
    let one = tetrahedron([0.0; 3]);
    let with = |corner| audit(&[one.clone(), tetrahedron(corner)].concat());
    assert_eq!(with([2.0, 0.0, 0.0]), Ok(4));
    assert!(with([1.0, 0.0, 0.0]).unwrap_err().contains("manifold"));
    assert!(with([0.2, 0.2, 0.2]).unwrap_err().contains("crossing"));
    assert!(with([0.25, 0.25, -1.0]).unwrap_err().contains("crossing"));
    assert!(audit(&one[1..]).unwrap_err().contains("open"));
    let flipped: Vec<Triangle> = one.iter().map(|[a, b, c]| [*a, *c, *b]).collect();
    assert_eq!(audit(&flipped).unwrap_err(), "inside out");
}

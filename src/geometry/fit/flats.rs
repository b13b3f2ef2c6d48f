//! Flat faces: which vertices lie on them, and emptying the large ones in one step.
//!
//! A vertex within a flat face gets next to no tolerance, so that whatever covers it later is in the
//! same plane. A face across an axis, such as the top of a plate, may hold most of a mesh's vertices.
//! Nearly all are dropped, and the rest get their constrained Delaunay triangulation. That covers
//! exactly the same points, so it can cross nothing.

use std::collections::{BTreeMap, HashSet};

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::facet::Limits;
use crate::Bounds;
use crate::geometry::Mesh;
use crate::geometry::mesher::morton_code;
use crate::geometry::planar::triangulate;

/// The normals of one flat face differ by no more than this. More would take gentle bends for flat.
const SAME_NORMAL: f32 = 1e-5;
/// The share of the vertices d edges from a face's border that are kept is this over d². They keep
/// the triangles short, which later edits need to be quick. More leave more to remove one by one.
const KEPT: f64 = 2.0;

/// Where a vertex is in relation to flat faces.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flatness {
    Curved,
    /// On a flat face, with a neighbour that is not.
    Border,
    /// With all its neighbours in one plane, as far as rounding can tell.
    Within,
    /// With all its neighbours at exactly its own coordinate along this axis.
    Level(u8),
}

impl Flatness {
    pub fn is_on_flat(self) -> bool {
        self != Self::Curved
    }

    /// How far the mesh may pass from such a vertex.
    pub fn tolerance(self, limits: &Limits) -> f64 {
        match self {
            Self::Curved | Self::Border => limits.distance,
            Self::Within => limits.rounding,
            // Only the rounding of `f64`.
            Self::Level(_) => limits.rounding * 1e-6,
        }
    }
}

/// The flatness of each vertex. `rounding` is how far off its face one may be.
pub(super) fn classify(mesh: &Mesh, rounding: f64) -> Vec<Flatness> {
    // A bit for each axis along which no neighbour differs, and one if all are in its tangent plane.
    const COPLANAR: u8 = 8;
    let mut alike = vec![7 | COPLANAR; mesh.positions.len()];
    let normal = |vertex: u32| Vec3::from(mesh.normals[vertex as usize]);
    let edges = || mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    for (from, to) in edges() {
        let line = mesh.point(to) - mesh.point(from);
        let is_coplanar = normal(from).abs_diff_eq(normal(to), SAME_NORMAL)
            && line.dot(normal(from).as_dvec3()).abs() <= rounding;
        let level = line.cmpeq(DVec3::ZERO).bitmask() as u8;
        alike[from as usize] &= level | if is_coplanar { COPLANAR } else { 0 };
    }
    let flatness = |bits: &u8| match *bits {
        0 => Flatness::Curved,
        COPLANAR => Flatness::Within,
        _ => Flatness::Level(bits.trailing_zeros() as u8),
    };
    let mut flatness: Vec<Flatness> = alike.iter().map(flatness).collect();
    for (from, to) in edges() {
        if alike[from as usize] != 0 && alike[to as usize] == 0 {
            flatness[to as usize] = Flatness::Border;
        }
    }
    flatness
}

/// Drops most vertices from the insides of level faces of one colour. They stay in the mesh's list.
pub(super) fn hollow_out(mesh: &mut Mesh, flatness: &[Flatness]) {
    let depths = depths(mesh, flatness);
    let mut faces: BTreeMap<(u8, u64, bool), Vec<[u32; 3]>> = BTreeMap::new();
    let mut triangles = Vec::new();
    for triangle in std::mem::take(&mut mesh.triangles) {
        let inner = triangle.iter().find(|vertex| depths[**vertex as usize] > 1);
        if let Some(Flatness::Level(axis)) = inner.map(|vertex| flatness[*vertex as usize]) {
            let [a, b, c] = triangle.map(|vertex| mesh.point(vertex));
            let faces_up = (b - a).cross(c - a)[axis.into()] > 0.0;
            faces.entry((axis, a[axis.into()].to_bits(), faces_up)).or_default().push(triangle);
        } else {
            triangles.push(triangle);
        }
    }
    let emptied = faces.into_par_iter().flat_map_iter(|((axis, _, faces_up), old)| {
        let [u, v] =
            if faces_up { [1, 2] } else { [2, 1] }.map(|step| usize::from(axis + step) % 3);
        retriangulated(mesh, &old, &depths, [u, v]).unwrap_or(old)
    });
    triangles.par_extend(emptied);

    let bounds = Bounds::around(mesh.positions.iter().copied().map(DVec3::from));
    let scale = f64::from(u16::MAX) / bounds.longest();
    triangles.par_sort_by_cached_key(|triangle| {
        let middle = triangle.iter().map(|vertex| mesh.point(*vertex)).sum::<DVec3>() / 3.0;
        morton_code(((middle - bounds.min) * scale).as_uvec3())
    });
    mesh.triangles = triangles;
}

/// For each vertex, about how many edges lead to one that is not within a level face of one colour.
fn depths(mesh: &Mesh, flatness: &[Flatness]) -> Vec<u16> {
    let start = |flatness: &Flatness| if let Flatness::Level(_) = flatness { u16::MAX } else { 0 };
    let mut depths: Vec<u16> = flatness.iter().map(start).collect();
    if let Some(colors) = mesh.colors() {
        let color = |vertex: u32| colors[vertex as usize];
        let mixed = mesh
            .triangles
            .iter()
            .filter(|[a, b, c]| color(*a) != color(*b) || color(*a) != color(*c));
        mixed.flatten().for_each(|vertex| depths[*vertex as usize] = 0);
    }
    // The triangles are in order through space, so a sweep each way carries a depth far.
    for triangle in mesh.triangles.iter().chain(mesh.triangles.iter().rev()) {
        let [a, b, c] = triangle.map(|vertex| vertex as usize);
        let most = depths[a].min(depths[b]).min(depths[c]).saturating_add(1);
        for vertex in [a, b, c] {
            depths[vertex] = depths[vertex].min(most);
        }
    }
    depths
}

/// Fewer triangles over the same region as `old`, which run counter-clockwise in these two axes.
fn retriangulated(
    mesh: &Mesh,
    old: &[[u32; 3]],
    depths: &[u16],
    [u, v]: [usize; 2],
) -> Option<Vec<[u32; 3]>> {
    let is_outer = |vertex: u32| depths[vertex as usize] <= 1;
    let edges = old.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let outer: HashSet<[u32; 2]> = edges.filter(|[a, b]| is_outer(*a) && is_outer(*b)).collect();
    let is_border = |[a, b]: [u32; 2]| outer.contains(&[a, b]) && !outer.contains(&[b, a]);
    let is_kept = |vertex: &u32| {
        // The golden ratio spreads consecutive indices evenly.
        let chance = (f64::from(*vertex) * 0.618_033_988_749_895).fract();
        is_outer(*vertex) || chance * f64::from(depths[*vertex as usize]).powi(2) < KEPT
    };
    let mut kept: Vec<u32> = old.as_flattened().iter().copied().filter(is_kept).collect();
    kept.sort_unstable();
    kept.dedup();
    let planar = |vertex: &u32| [u, v].map(|axis| mesh.point(*vertex)[axis]);
    let local = |ends: &[u32; 2]| ends.map(|end| kept.partition_point(|other| *other < end));
    let mut border: Vec<[usize; 2]> =
        outer.iter().filter(|ends| is_border(**ends)).map(local).collect();
    border.sort_unstable();
    let new = triangulate(kept.iter().map(planar), border)?;
    Some(new.into_iter().map(|triangle| triangle.map(|index| kept[index])).collect())
}

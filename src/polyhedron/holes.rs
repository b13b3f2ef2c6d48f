//! Closes the small holes of a mesh, and refuses one with large holes.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::edges::Edges;
use super::mesh::{Mesh, area_vector, around, place};
use super::shells::{Shells, unbalanced};
use super::triangulate::triangulate;
use crate::util::digits::significant;
use crate::util::phrases::counted;
use crate::{Error, Notice, NoticeKind, Result};

/// The most area that a shell's holes may have, as a share of its own. More accepts worse scans,
/// and makes up more of their shape.
const HOLE_SHARE: f64 = 0.1;
/// The most area of shells too open to close that is dropped, as a share of the mesh's. More
/// accepts more debris, and may drop a part.
const DEBRIS_SHARE: f64 = 0.01;

struct Hole {
    shell: usize,
    rim: Vec<u32>,
    /// The triangles that would close it, and their area.
    cover: Vec<[u32; 3]>,
    area: f64,
}

/// Leaves every shell closed. There is a notice exactly if the mesh has changed.
pub(super) fn close_holes(mesh: &mut Mesh, edges: &Edges, shells: &Shells) -> Result<Vec<Notice>> {
    let holes = rims(edges, shells).into_iter().map(|(shell, rim)| Hole::new(mesh, shell, rim));
    let mut holes = holes.collect::<Result<Vec<_>>>()?;
    if holes.is_empty() {
        return Ok(Vec::new());
    }
    holes.sort_by(|one, other| other.area.total_cmp(&one.area));
    let (mut areas, mut missing) = (vec![0.0; shells.count], vec![0.0; shells.count]);
    (0..mesh.triangles.len()).for_each(|index| areas[shells.of(index)] += mesh.area(index));
    holes.iter().for_each(|hole| missing[hole.shell] += hole.area);
    let is_too_open = |shell: usize| missing[shell] > HOLE_SHARE * areas[shell];
    let (large, small): (Vec<_>, Vec<_>) = holes.iter().partition(|hole| is_too_open(hole.shell));

    let mut notices = Vec::new();
    if let Some(largest) = large.first() {
        let debris: Vec<usize> = (0..shells.count).filter(|shell| is_too_open(*shell)).collect();
        let area: f64 = debris.iter().map(|shell| areas[*shell]).sum();
        if area > DEBRIS_SHARE * areas.iter().sum::<f64>() {
            return Err(Error::input(format!(
                "the mesh is open, so it has no inside: it has {}; holes are closed only if they \
                 have under {}% of their body's area",
                describe(mesh, &large),
                100.0 * HOLE_SHARE
            )));
        }
        let (count, at) = (counted(debris.len(), "loose sheet"), place(mesh.point(largest.rim[0])));
        let message = format!("skipped {count} with no inside, the largest at {at}");
        notices.push(Notice::new(NoticeKind::Skipped, message));
        mesh.retain(|index| !is_too_open(shells.of(index)));
    }
    if !small.is_empty() {
        let message = format!("the mesh is open; closed {}", describe(mesh, &small));
        notices.push(Notice::new(NoticeKind::Guessed, message));
        mesh.triangles.extend(small.iter().flat_map(|hole| &hole.cover));
    }
    Ok(notices)
}

impl Hole {
    fn new(mesh: &Mesh, shell: usize, rim: Vec<u32>) -> Result<Self> {
        let mut cover = Vec::new();
        triangulate(&mesh.points, &rim, &mut cover)?;
        let area = |corners: &[u32; 3]| area_vector(&corners.map(|at| mesh.point(at))).length();
        Ok(Self { shell, rim, area: cover.iter().map(area).sum(), cover })
    }
}

/// How many holes there are, and the size and place of the first.
fn describe(mesh: &Mesh, holes: &[&Hole]) -> String {
    let rim = &holes[0].rim;
    let [low, high] = around(rim.iter().map(|index| mesh.point(*index)));
    format!(
        "{}, {}{} across with {} edges, around {}",
        counted(holes.len(), "hole"),
        if holes.len() == 1 { "" } else { "the largest " },
        significant((high - low).max_element(), 3),
        rim.len(),
        place(low.midpoint(high))
    )
}

/// The loops that faces must have to close each shell. No loop visits a vertex twice.
fn rims(edges: &Edges, shells: &Shells) -> Vec<(usize, Vec<u32>)> {
    let mut exits = BTreeMap::<(usize, u32), Vec<u32>>::new();
    for uses in edges.iter() {
        if uses.iter().map(|half| half.direction).sum::<i32>() != 0 {
            for (shell, net) in unbalanced(uses, |triangle| shells.of(triangle)) {
                let [low, high] = uses[0].ends;
                let [from, to] = if net > 0 { [high, low] } else { [low, high] };
                exits.entry((shell, from)).or_default().extend((0..net.abs()).map(|_| to));
            }
        }
    }
    // As many edges leave each vertex as come to it, so a walk ends only where it began.
    let mut rims = Vec::new();
    for (shell, start) in exits.keys().copied().collect::<Vec<_>>() {
        let (mut path, mut positions) = (vec![start], FxHashMap::from_iter([(start, 0)]));
        while let Some(next) = exits.get_mut(&(shell, path[path.len() - 1])).and_then(Vec::pop) {
            match positions.get(&next) {
                Some(&first) if path.get(first) == Some(&next) => {
                    rims.push((shell, path[first..].to_vec()));
                    path.truncate(first + 1);
                }
                _ => {
                    positions.insert(next, path.len());
                    path.push(next);
                }
            }
        }
    }
    rims
}

//! The boundary of the union of closed shells.
//!
//! Triangles that meet others are cut into pieces. A piece is kept if the winding number is that of
//! the solid on one side of it and not on the other. Every other triangle belongs to a patch that
//! nothing crosses, so one ray decides for the whole patch.

use glam::DVec3;
use rayon::prelude::*;

use super::bodies::Bodies;
use super::budget::Budget;
use super::contact::normal;
use super::edges::Edges;
use super::mesh::{Mesh, area_vector, place};
use super::pieces::pieces;
use super::shells::Shells;
use super::surface::Surface;
use crate::util::disjoint_sets::DisjointSets;
use crate::util::phrases::counted;
use crate::{Notice, NoticeKind, Result};

/// What becomes of a piece of surface.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Keep,
    Turn,
    Drop,
}

/// A triangle's pieces with their fates, or one fate if they all have it.
enum Outcome {
    Whole(Fate),
    Cut(Vec<(Vec<DVec3>, Fate)>),
}

struct Union<'a> {
    surface: Surface<'a>,
    shells: &'a Shells,
    bodies: Bodies,
}

/// The triangles that bound the union, each point once. They need not share their vertices.
pub(super) fn unite(
    mesh: &Mesh,
    edges: Edges,
    shells: &Shells,
    budget: &Budget,
    notices: &mut Vec<Notice>,
) -> Result<Mesh> {
    let surface = Surface::new(mesh, budget);
    let mut contacts = surface.contacts()?;
    let union = Union { bodies: Bodies::new(&surface, shells, &contacts)?, surface, shells };
    contacts.extend_from_within(..);
    let half = contacts.len() / 2;
    contacts[half..].iter_mut().for_each(|pair| pair.reverse());
    contacts.par_sort_unstable();

    let mut fates = union.patch_fates(edges, &contacts)?;
    let outcomes: Result<Vec<_>> = (contacts.par_chunk_by(|one, other| one[0] == other[0]))
        .map(|pairs| Ok((pairs[0][0] as usize, union.cut(pairs)?)))
        .collect();
    let mut united = Mesh { points: mesh.points.clone(), triangles: Vec::new() };
    let mut is_touched = vec![false; shells.count];
    for (index, outcome) in outcomes? {
        is_touched[shells.of(index)] = true;
        match outcome {
            Outcome::Whole(fate) => fates[index] = fate,
            Outcome::Cut(pieces) => {
                for (piece, fate) in pieces {
                    add_polygon(&mut united, piece, fate, union.surface.margin);
                }
            }
        }
    }
    let kept = mesh.triangles.iter().zip(&fates).filter_map(|(corners, fate)| fate.apply(*corners));
    united.triangles.extend(kept);
    notices.extend(union.notices(&fates, &is_touched));
    Ok(united)
}

impl Fate {
    fn apply(self, [a, b, c]: [u32; 3]) -> Option<[u32; 3]> {
        match self {
            Self::Keep => Some([a, b, c]),
            Self::Turn => Some([a, c, b]),
            Self::Drop => None,
        }
    }
}

fn add_polygon(mesh: &mut Mesh, polygon: Vec<DVec3>, fate: Fate, margin: f64) {
    let first = mesh.points.len() as u32;
    let fan = (2..polygon.len())
        .filter(|at| normal([polygon[0], polygon[at - 1], polygon[*at]], margin) != DVec3::ZERO)
        .map(|at| [first, first + at as u32 - 1, first + at as u32]);
    mesh.triangles.extend(fan.filter_map(|corners| fate.apply(corners)));
    mesh.points.extend(polygon);
}

impl Union<'_> {
    /// The fate of each triangle that meets no other. The rest get `Drop`.
    fn patch_fates(&self, edges: Edges, contacts: &[[u32; 2]]) -> Result<Vec<Fate>> {
        let mesh = self.surface.mesh;
        let count = mesh.triangles.len();
        let mut is_free: Vec<bool> = (0..count).map(|index| self.surface.has_area(index)).collect();
        contacts.iter().for_each(|pair| is_free[pair[0] as usize] = false);
        let mut patches = DisjointSets::new(count);
        for [one, other] in edges.manifold().map(|pair| pair.map(|half| half.triangle())) {
            if is_free[one] && is_free[other] {
                patches.join(one, other);
            }
        }
        let (labels, patch_count) = patches.into_labels();
        // A ray is surest from a patch's largest triangle.
        let mut largest = vec![(-1.0, 0); patch_count];
        for (index, label) in labels.iter().enumerate() {
            let (area, best) = (mesh.area(index), &mut largest[*label as usize]);
            if area > best.0 {
                *best = (area, index);
            }
        }
        let fate = |(_, index): (f64, usize)| match is_free[index] {
            true => self.fate(index, &mesh.triangle(index)),
            false => Ok(Fate::Drop),
        };
        let fates = largest.into_par_iter().map(fate).collect::<Result<Vec<_>>>()?;
        Ok(labels.into_iter().map(|label| fates[label as usize]).collect())
    }

    /// Cuts the triangle that all these pairs start with.
    fn cut(&self, pairs: &[[u32; 2]]) -> Result<Outcome> {
        let (surface, index) = (&self.surface, pairs[0][0] as usize);
        let others = pairs.iter().map(|pair| surface.facet(pair[1] as usize));
        let mut judged = Vec::new();
        for piece in pieces(&surface.facet(index), others, surface.margin, surface.budget)? {
            // A piece of rounding's width has no sure side, and no area to speak of.
            let perimeter: f64 = piece.windows(2).map(|side| side[0].distance(side[1])).sum();
            if area_vector(&piece).length() > surface.margin * perimeter {
                let fate = self.fate(index, &piece)?;
                judged.push((piece, fate));
            }
        }
        let first = judged.first().map_or(Fate::Drop, |piece| piece.1);
        if judged.iter().all(|piece| piece.1 == first) {
            return Ok(Outcome::Whole(first));
        }
        judged.retain(|piece| piece.1 != Fate::Drop);
        Ok(Outcome::Cut(judged))
    }

    /// The fate of a piece of triangle `own`. Of pieces that coincide, the first triangle's counts.
    fn fate(&self, own: usize, piece: &[DVec3]) -> Result<Fate> {
        let turn = |index| if self.bodies.is_inside_out[self.shells.of(index)] { -1 } else { 1 };
        let (mut front, mut behind) = (0, turn(own));
        for hit in self.surface.cast(own, piece, 1.0)? {
            if hit.is_at_start && hit.triangle < own {
                return Ok(Fate::Drop);
            }
            let sign = hit.sign * turn(hit.triangle);
            behind += sign;
            front += if hit.is_at_start { 0 } else { sign };
        }
        // A negative winding number is where cavities overlap, or else a lobe that is inside out.
        let is_solid = |winding: i32| winding > 0 || (winding < 0 && !self.bodies.has_cavities);
        Ok(match (is_solid(behind), is_solid(front)) {
            (true, false) => Fate::Keep,
            (false, true) => Fate::Turn,
            _ => Fate::Drop,
        })
    }

    /// `fates` has `Drop` for a triangle that was cut, and `is_touched` is for each shell.
    fn notices(&self, fates: &[Fate], is_touched: &[bool]) -> Vec<Notice> {
        let (mesh, shells) = (self.surface.mesh, self.shells);
        // For each shell, a triangle that was not kept whole, and whether any was kept or turned.
        let mut tallies = vec![(None, false, false); shells.count];
        for (index, fate) in fates.iter().enumerate().filter(|it| self.surface.has_area(it.0)) {
            let (lost, is_kept, is_turned) = &mut tallies[shells.of(index)];
            *lost = lost.or((*fate == Fate::Drop).then_some(index));
            *is_kept |= *fate != Fate::Drop;
            *is_turned |= *fate == Fate::Turn;
        }
        let (mut turned, mut hidden, mut trimmed) = (0, Vec::new(), Vec::new());
        for ((lost, is_kept, is_turned), is_touched) in tallies.into_iter().zip(is_touched) {
            turned += usize::from(is_turned);
            if is_kept || *is_touched { &mut trimmed } else { &mut hidden }.extend(lost);
        }
        let mut notices = Vec::new();
        let mut say = |message: String| notices.push(Notice::new(NoticeKind::Guessed, message));
        if turned > 0 {
            say(format!("turned {} that faced inwards", counted(turned, "closed surface")));
        }
        if !trimmed.is_empty() {
            let count = counted(trimmed.len(), "closed surface");
            say(format!("united what overlaps or touches, and dropped the inner faces of {count}"));
        }
        if let Some(first) = hidden.first() {
            say(format!(
                "dropped {} with solid on both sides, or on neither, as at {}; a cavity's faces \
                 must be wound the other way from its body's",
                counted(hidden.len(), "closed surface"),
                place(mesh.triangle(*first)[0])
            ));
        }
        notices
    }
}

//! Tells a cavity from a body that is inside out.
//!
//! An outermost shell is a body, and is turned if its volume is negative. A shell that lies wholly
//! within it is turned with it, so a cavity stays one when a whole file is inside out.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::contact::Contact;
use super::mesh::{Corners, around, cone_volume};
use super::shells::Shells;
use super::surface::Surface;
use crate::Result;

/// How many of a shell's triangles are tested for lying within another shell. One would do, but
/// for shells that cross only along edges. More finds more of those, and takes longer.
const SAMPLES: usize = 8;

pub(super) struct Bodies {
    /// For each shell, whether it must be turned.
    pub is_inside_out: Vec<bool>,
    pub has_cavities: bool,
}

#[derive(Clone)]
struct Shell {
    volume: f64,
    corners: Corners,
    triangles: Vec<u32>,
}

impl Bodies {
    pub fn new(surface: &Surface, shells: &Shells, contacts: &[[u32; 2]]) -> Result<Self> {
        let all = measure(surface, shells);
        let mut is_inside_out: Vec<bool> = all.iter().map(|shell| shell.volume < 0.0).collect();
        if is_inside_out.iter().all(|it| *it == is_inside_out[0]) {
            return Ok(Self { is_inside_out, has_cavities: false });
        }
        let mut crossing = FxHashSet::default();
        for [one, other] in contacts.iter().map(|pair| pair.map(|index| index as usize)) {
            let contact = surface.facet(one).contact(&surface.facet(other), surface.margin);
            if let Some(Contact::Crosses(_)) = contact {
                let [one, other] = [shells.of(one), shells.of(other)];
                crossing.extend([[one, other], [other, one]]);
            }
        }
        let outermost = |inner: usize| {
            let Shell { volume, corners: [low, high], .. } = all[inner];
            let holds = |outer: &usize| {
                let Shell { volume: room, corners, .. } = all[*outer];
                let excess = (corners[0] - low).max(high - corners[1]).max_element();
                room.abs() > volume.abs()
                    && excess <= surface.margin
                    && !crossing.contains(&[inner, *outer])
            };
            let size = |shell: &usize| all[*shell].volume.abs();
            let outer = enclosing(surface, shells, &all[inner])?.into_iter().filter(holds);
            Ok(outer.max_by(|one, other| size(one).total_cmp(&size(other))).unwrap_or(inner))
        };
        let outer: Result<Vec<usize>> = (0..all.len()).into_par_iter().map(outermost).collect();
        is_inside_out = outer?.into_iter().map(|shell| is_inside_out[shell]).collect();
        let has_cavities =
            all.iter().zip(&is_inside_out).any(|(it, turn)| (it.volume < 0.0) != *turn);
        Ok(Self { is_inside_out, has_cavities })
    }
}

fn measure(surface: &Surface, shells: &Shells) -> Vec<Shell> {
    let mut all = vec![Shell { volume: 0.0, corners: around([]), triangles: vec![] }; shells.count];
    for index in (0..surface.mesh.triangles.len()).filter(|index| surface.has_area(*index)) {
        all[shells.of(index)].triangles.push(index as u32);
    }
    for Shell { volume, corners, triangles } in &mut all {
        let facets = || triangles.iter().map(|index| surface.mesh.triangle(*index as usize));
        *corners = around(facets().flatten());
        let apex: DVec3 = corners[0];
        *volume = facets().map(|facet| cone_volume(facet, apex)).sum();
    }
    all
}

/// The shells that wind round every sample of the space just within this one.
fn enclosing(surface: &Surface, shells: &Shells, shell: &Shell) -> Result<Vec<usize>> {
    let mut common: Option<Vec<usize>> = None;
    for index in shell.triangles.iter().step_by(shell.triangles.len().div_ceil(SAMPLES).max(1)) {
        let index = *index as usize;
        let hits = surface.cast(index, &surface.mesh.triangle(index), -shell.volume.signum())?;
        let mut windings = FxHashMap::<usize, i32>::default();
        for hit in hits.iter().filter(|hit| !hit.is_at_start) {
            *windings.entry(shells.of(hit.triangle)).or_default() += hit.sign;
        }
        (common.get_or_insert_with(|| windings.keys().copied().collect()))
            .retain(|other| windings.get(other).is_some_and(|winding| *winding != 0));
    }
    Ok(common.unwrap_or_default())
}

//! A run of sections that are blended with each other, either in place or strand by strand.
//!
//! Blending whole sections where they lie suits those that differ little, and gives a fork a smooth
//! crotch. But it narrows whatever moves, to nothing if it moves by its own width. So it is
//! compared halfway with the strands, and they are used if it falls short of them.

use std::ops::Range;

use glam::DAffine2;

use super::blend::{Blend, Mix};
use super::strand::{self, Strand};
use crate::{Outline, Result, Smoothing};

/// How far the blend in place may fall short of the strands, in radii. Between copies the strands
/// are exact. Between unlike shapes they are one answer of many, so only a clear loss counts.
const COPY_SHORTFALL: f64 = 0.05;
const UNLIKE_SHORTFALL: f64 = 0.6;

pub(super) struct Run<'a> {
    /// The number of its first section.
    first: usize,
    in_place: &'a Blend,
    /// None where the blend in place serves.
    strands: Option<Vec<Strand>>,
    /// The sections after which a body ends, or a new one starts.
    pub loose_ends: Vec<usize>,
}

impl<'a> Run<'a> {
    /// `in_place` holds every section of the loft.
    pub fn new(in_place: &'a Blend, sections: Range<usize>, smoothing: Smoothing) -> Result<Self> {
        let (first, count) = (sections.start, sections.len());
        let bodies: Vec<Vec<Outline>> = sections.map(|i| in_place.outline(i).bodies()).collect();
        let strands = strand::follow(&bodies, &vec![DAffine2::IDENTITY; count], smoothing)?;
        let ends = strands.iter().flat_map(|strand| [strand.sections.start, strand.sections.end]);
        let loose_ends =
            ends.filter(|end| (1..count).contains(end)).map(|end| first + end - 1).collect();
        let mut run = Self { first, in_place, strands: None, loose_ends };
        for lower in 0..count - 1 {
            if run.falls_short(&strands, lower, smoothing.radius())? {
                run.strands = Some(strands);
                break;
            }
        }
        Ok(run)
    }

    /// The outline at one height.
    pub fn at(&self, mix: &Mix) -> Result<Outline> {
        let Some(strands) = self.strands.as_ref().filter(|_| mix.len() > 1) else {
            return self.in_place.at(mix);
        };
        let own: Vec<(usize, f64)> =
            mix.iter().map(|(i, weight)| (i - self.first, *weight)).collect();
        Outline::union(&strands.iter().map(|strand| strand.at(&own)).collect::<Result<Vec<_>>>()?)
    }

    /// About how far the boundary travels from the section `lower` to the next.
    pub fn travel(&self, lower: usize) -> f64 {
        let Some(strands) = &self.strands else { return self.in_place.travel(lower) };
        strands.iter().map(|strand| strand.travel(lower - self.first)).fold(0.0, f64::max)
    }

    /// The largest cell of the grids that it is blended on.
    pub fn pitch(&self) -> f64 {
        let Some(strands) = &self.strands else { return self.in_place.pitch };
        strands.iter().map(Strand::pitch).fold(0.0, f64::max)
    }

    /// Whether, halfway from `lower` to the next section, the blend in place lacks much of a body
    /// or fills much of a hole that has a course of its own.
    fn falls_short(&self, strands: &[Strand], lower: usize, radius: f64) -> Result<bool> {
        let halfway = |lower: usize| [(lower, 0.5), (lower + 1, 0.5)];
        let (mut solids, mut voids, mut is_exact) = (Vec::new(), Vec::new(), true);
        for strand in strands.iter().filter(|strand| strand.has_course(lower)) {
            let mut holes: Vec<Outline> = Vec::new();
            for hole in &strand.holes {
                if hole.has_course(lower) {
                    holes.push(hole.exterior_at(&halfway(lower))?);
                    voids.extend(holes.last().cloned());
                } else {
                    holes
                        .extend([lower, lower + 1].into_iter().filter_map(|i| hole.exterior_in(i)));
                }
            }
            solids.push(strand.exterior_at(&halfway(lower))?.difference(&Outline::union(&holes)?));
            is_exact &= strand.is_exact();
        }
        let (solid, void) = (Outline::union(&solids)?, Outline::union(&voids)?);
        let blended = self.in_place.at(&halfway(self.first + lower))?;
        let lacking = solid.difference(&blended).widest_part();
        let filled = void.difference(&solid).intersection(&blended).widest_part();
        Ok(lacking.max(filled) > radius * if is_exact { COPY_SHORTFALL } else { UNLIKE_SHORTFALL })
    }
}

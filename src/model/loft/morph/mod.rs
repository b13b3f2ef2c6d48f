//! Gradual walls between sections that differ by more than the radius.
//!
//! The sections' signed distances are blended at many heights. The outlines where they are zero,
//! the slices, lie closer than the kernel can tell apart, and a B-spline loft through them is the
//! solid.
//!
//! [`matching`] links the bodies and holes of neighbouring sections, [`strand`] carries each to its
//! counterpart, [`run`] decides whether that is needed, and [`heights`] places the slices.

mod blend;
mod heights;
mod matching;
mod run;
mod strand;

use std::collections::BTreeSet;

use glam::Vec3;
use rayon::prelude::*;

use super::section::{
    Blended, Section, clamped_knots, moving_averages, name_stretches, pinch_warning,
};
use crate::math::Interval;
use crate::model::{Axis, Cell, Field};
use crate::util::digits::round_down;
use crate::{Color, Error, Outline, Result, Smoothing};
use blend::{Blend, Mix};
use heights::Slope;
use run::Run;

/// The fewest cells across the grid on which whole sections are blended.
const LEAST_CELLS: f64 = 200.0;
/// A slice with less than this share of its smallest section's area gets a warning.
const NARROW_AREA: f64 = 0.5;

/// A section's outline and colour, and its smoothing.
type Polygon = (Cell, Smoothing);

/// Slices a morph through two or more sections. Without a `spline`, walls are straight.
///
/// With a `period`, the sections repeat, and the slices cover the period from 0 and repeat too.
pub(super) fn slice(
    sections: &[Section],
    spline: Option<&Axis>,
    ends: [f64; 2],
    period: Option<f64>,
    along_z: Smoothing,
) -> Result<Blended> {
    let polygons: Vec<Polygon> = (sections.iter().map(|section| section.field.as_polygon()))
        .collect::<Option<_>>()
        .ok_or_else(|| {
            Error::input(
                "a morph needs every section to be one outline: a polygon, an import or text",
            )
        })?;
    let finest = (polygons.iter().map(|(_, smoothing)| *smoothing))
        .fold(polygons[0].1, |a, b| if b.delta() < a.delta() { b } else { a });
    let outlines = polygons.iter().map(|(cell, _)| cell.outline.clone()).collect();
    let in_place = Blend::new(outlines, finest, LEAST_CELLS);
    // A straight wall blends each section with the next, and a spline each with several.
    let run_length = if spline.is_some() { sections.len() } else { 2 };
    let runs: Vec<Run> = (0..sections.len() + 1 - run_length)
        .into_par_iter()
        .map(|first| Run::new(&in_place, first..first + run_length, finest))
        .collect::<Result<_>>()?;
    let run_from = |lower: usize| &runs[lower.min(runs.len() - 1)];

    let holds = heights::holds(sections);
    let slope = |lower: usize| Slope {
        z: [holds[lower][1], holds[lower + 1][0]],
        travel: run_from(lower).travel(lower),
        radius: polygons[lower].1.radius().midpoint(polygons[lower + 1].1.radius()),
    };
    let slopes: Vec<Slope> = (0..sections.len() - 1).into_par_iter().map(slope).collect();
    let (inner, stepped) = heights::inner_knots(&slopes, ends, finest);
    let degree = along_z.degree() as usize;
    let knots = match period {
        Some(period) => heights::periodic_knots(&inner, degree, period),
        None => clamped_knots(inner.into_iter(), degree, ends),
    };
    // Slices at these averages of the knots make a straight wall come out straight.
    let heights: Vec<f64> = moving_averages(&knots[1..knots.len() - 1], degree).collect();

    let slice_at = |z: &f64| -> Result<(Field, f64)> {
        let z = z.clamp(ends[0], ends[1]);
        let mut mix: Vec<(usize, f64)> = match spline {
            Some(axis) => axis.near(Interval::point(z)).map(|i| (i, axis.weight(i, z).0)).collect(),
            None => heights::linear_mix(&holds, z),
        };
        mix.retain(|(_, weight)| weight.abs() > 1e-9);
        let outline = run_from(mix[0].0).at(&mix)?;
        let smallest =
            mix.iter().map(|(i, _)| in_place.outline(*i).area()).fold(f64::MAX, f64::min);
        let area_share = outline.area() / smallest;
        Ok((smoothed(outline, &polygons, &mix)?, area_share))
    };
    let slices: Vec<(Field, f64)> = heights.par_iter().map(slice_at).collect::<Result<_>>()?;
    let (fields, area_shares): (Vec<Field>, Vec<f64>) = slices.into_iter().unzip();
    let warnings = [
        narrowing_warning(&heights, &area_shares),
        loose_end_warning(&runs, &slopes),
        coarse_grid_warning(&runs, finest),
        name_stretches(&stepped).map(|heights| {
            format!("the morph's wall travels too many radii to be smooth {heights}, so it has small steps; a larger radius evens them")
        }),
    ];
    let warnings = warnings.into_iter().flatten().collect();
    Ok(Blended { axis: Axis::bspline(&knots, degree, along_z), fields, warnings })
}

/// A slice's field, with the radius and the colour blended from its sections'.
fn smoothed(outline: Outline, polygons: &[Polygon], mix: &Mix) -> Result<Field> {
    if outline.is_empty() {
        return Field::partition(vec![Cell::new(&polygons[0].0.outline, 0.0)], polygons[0].1);
    }
    let radii = Interval::spanning(mix.iter().map(|(i, _)| polygons[*i].1.radius()));
    let radius: f64 = mix.iter().map(|(i, weight)| polygons[*i].1.radius() * weight).sum();
    let smoothing = Smoothing::new(polygons[0].1.degree(), radius.clamp(radii.low, radii.high))?;
    let tints = mix.iter().map(|(i, weight)| Some(polygons[*i].0.color?.linear() * *weight as f32));
    let color = tints.sum::<Option<Vec3>>().map(Color::from_linear);
    Field::partition(vec![Cell { outline, value: 1.0, color }], smoothing)
}

/// Says where the slices have no area, or failing that, where they have little.
fn narrowing_warning(heights: &[f64], area_shares: &[f64]) -> Option<String> {
    let stretches_up_to = |share: f64| {
        let mut stretches: Vec<[f64; 2]> = Vec::new();
        for i in (1..heights.len() - 1).filter(|i| area_shares[*i] <= share) {
            match stretches.last_mut() {
                Some([_, top]) if *top == heights[i] => *top = heights[i + 1],
                _ => stretches.push([heights[i - 1], heights[i + 1]]),
            }
        }
        stretches
    };
    pinch_warning(&stretches_up_to(0.0)).or_else(|| {
        let heights = name_stretches(&stretches_up_to(NARROW_AREA))?;
        Some(format!("the morph loses over half its area {heights}, where the sections are too unlike; add a section between them"))
    })
}

fn loose_end_warning(runs: &[Run], slopes: &[Slope]) -> Option<String> {
    let lowers: BTreeSet<usize> = runs.iter().flat_map(|run| run.loose_ends.clone()).collect();
    let heights = name_stretches(&lowers.iter().map(|i| slopes[*i].z).collect::<Vec<_>>())?;
    Some(format!(
        "a body of the morph has no counterpart in the next section, so it ends {heights}"
    ))
}

fn coarse_grid_warning(runs: &[Run], finest: Smoothing) -> Option<String> {
    let pitch = runs.iter().map(Run::pitch).fold(0.0, f64::max);
    (pitch > finest.radius()).then(|| {
        format!(
            "the morph's sections are too large for the radius {}, so detail finer than about {} is lost between them",
            round_down(finest.radius()),
            round_down(pitch)
        )
    })
}

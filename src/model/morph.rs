//! Gradual walls between sections that differ by more than the radius.
//!
//! The sections' signed distances are blended at many heights. The outlines where they are zero
//! lie closer than the kernel can tell apart, and a B-spline loft through them is the solid.

use glam::Vec3;
use rayon::prelude::*;

use super::loft::{Section, clamped_knots};
use super::{Axis, Bounds, Cell, Field, Interval};
use crate::outline::DistanceGrid;
use crate::{Color, Error, Outline, Result, Smoothing};

const MOST_SLICES: usize = 384;
/// The most distances kept for all sections together.
const MOST_DISTANCES: f64 = 2e7;

pub(super) struct Slices {
    pub axis: Axis,
    pub fields: Vec<Field>,
    pub pinches: Vec<[f64; 2]>,
}

/// The sections that meet at one height, each with its weight.
type Mix = Vec<(usize, f64)>;

pub(super) fn slice(
    sections: &[Section],
    spline: Option<&Axis>,
    ends: [f64; 2],
    along_z: Smoothing,
) -> Result<Slices> {
    let keys: Vec<(Cell, Smoothing)> = (sections.iter().map(|section| section.field.as_polygon()))
        .collect::<Option<_>>()
        .ok_or_else(|| {
            Error::input(
                "a morph needs every section to be one outline: a polygon, an import or text",
            )
        })?;
    let bounds = keys
        .iter()
        .map(|(cell, _)| Bounds::flat(cell.outline.corners()))
        .fold(Bounds::NOWHERE, Bounds::hull);
    let delta = keys.iter().map(|(_, smoothing)| smoothing.delta()).fold(f64::MAX, f64::min);
    let finest = bounds.longest() / (MOST_DISTANCES / keys.len() as f64).sqrt().min(640.0);
    let pitch = (delta / 2.0).min(bounds.longest() / 200.0).max(finest);
    let corners = [bounds.min.truncate(), bounds.max.truncate()];
    let grids: Vec<DistanceGrid> =
        keys.par_iter().map(|(cell, _)| DistanceGrid::new(&cell.outline, corners, pitch)).collect();

    let holds = holds(sections);
    let mix_at = |z: f64| -> Mix {
        let mix = match spline {
            Some(axis) => axis.near(Interval::point(z)).map(|i| (i, axis.weight(i, z).0)).collect(),
            None => linear_mix(&holds, z),
        };
        mix.into_iter().filter(|(_, weight)| weight.abs() > 1e-9).collect()
    };
    let pace = |i: usize| {
        grids[i].farthest_shift(&grids[i - 1]) / (holds[i][0] - holds[i - 1][1]).max(1e-300)
    };
    let height = ends[1] - ends[0];
    let wanted = 1.5 * (1..keys.len()).map(pace).fold(0.0, f64::max) * height / delta;
    let spans = (wanted as usize).clamp(24, MOST_SLICES).max(2 * keys.len());
    let degree = along_z.degree() as usize;
    let knots =
        clamped_knots((1..spans).map(|i| ends[0] + height * i as f64 / spans as f64), degree, ends);
    // Slices at these averages of the knots make a straight wall come out straight.
    let heights: Vec<f64> = knots[1..knots.len() - 1]
        .windows(degree)
        .map(|near| near.iter().sum::<f64>() / degree as f64)
        .collect();
    let fields: Vec<Option<Field>> =
        heights.par_iter().map(|z| blend(&keys, &grids, &mix_at(*z))).collect::<Result<_>>()?;

    let mut pinches: Vec<[f64; 2]> = Vec::new();
    for i in (1..heights.len() - 1).filter(|i| fields[*i].is_none()) {
        match pinches.last_mut() {
            Some([_, top]) if *top == heights[i] => *top = heights[i + 1],
            _ => pinches.push([heights[i - 1], heights[i + 1]]),
        }
    }
    let nothing = Field::partition(vec![Cell::new(&keys[0].0.outline, 0.0)], keys[0].1)?;
    let fields = fields.into_iter().map(|field| field.unwrap_or_else(|| nothing.clone())).collect();
    Ok(Slices { axis: Axis::bspline(&knots, degree, along_z), fields, pinches })
}

/// The heights over which each section stays itself: up to a gap, or else only its middle.
fn holds(sections: &[Section]) -> Vec<[f64; 2]> {
    let hold = |(i, section): (usize, &Section)| {
        let [low, high] = section.z;
        let free_below = i == 0 || sections[i - 1].z[1] < low;
        let free_above = sections.get(i + 1).is_none_or(|next| next.z[0] > high);
        [
            if free_below { low } else { low.midpoint(high) },
            if free_above { high } else { low.midpoint(high) },
        ]
    };
    sections.iter().enumerate().map(hold).collect()
}

fn linear_mix(holds: &[[f64; 2]], z: f64) -> Mix {
    let upper = holds.iter().position(|[_, high]| *high >= z).unwrap_or(holds.len() - 1);
    if upper == 0 || z >= holds[upper][0] {
        return vec![(upper, 1.0)];
    }
    let share = (z - holds[upper - 1][1]) / (holds[upper][0] - holds[upper - 1][1]);
    vec![(upper - 1, 1.0 - share), (upper, share)]
}

/// The slice at one height, unless nothing is left there.
fn blend(keys: &[(Cell, Smoothing)], grids: &[DistanceGrid], mix: &Mix) -> Result<Option<Field>> {
    let outline: Outline = match mix[..] {
        [(only, _)] => keys[only].0.outline.clone(),
        _ => DistanceGrid::blended_outline(
            &mix.iter().map(|(i, weight)| (&grids[*i], *weight)).collect::<Vec<_>>(),
        )?,
    };
    if outline.is_empty() {
        return Ok(None);
    }
    let radii = Interval::spanning(mix.iter().map(|(i, _)| keys[*i].1.radius()));
    let radius: f64 = mix.iter().map(|(i, weight)| keys[*i].1.radius() * weight).sum();
    let smoothing = Smoothing::new(keys[0].1.degree(), radius.clamp(radii.low, radii.high))?;
    let tints = mix.iter().map(|(i, weight)| Some(keys[*i].0.color?.linear() * *weight as f32));
    let color = tints.sum::<Option<Vec3>>().map(Color::from_linear);
    Field::partition(vec![Cell { outline, value: 1.0, color }], smoothing).map(Some)
}

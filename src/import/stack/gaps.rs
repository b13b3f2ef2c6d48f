//! The heights that each plane owns, and the gaps between separate bodies.
//!
//! A file lists only the planes that have contours, so a long step between two of them may be a
//! gap or just coarse sampling. The other structures of a scan settle it where they have contours
//! on both planes: the step is a gap if they also have some between. Otherwise the spacing
//! decides. A long step with evenly spaced planes on both sides is a gap, while a spacing that
//! changes and stays changed, or that grows by degrees, is one body.

use super::levels::{Levels, median, rounding, sorted};
use crate::util::digits::{decade, rounded};
use crate::util::phrases::listed;

/// A step this many times those around it may be a gap. It lies between one missing plane, which
/// is more often a lost slice, and two.
const GAP_RATIO: f64 = 2.5;
/// In an even stack, a step this many times those around it is a missing plane, and is reported.
const MISSING_RATIO: f64 = 1.75;
/// Steps that differ by less than this share are equal. It must cover heights rounded to 0.1 mm.
const EQUAL: f64 = 0.1;
/// A spacing is the stack's own once this many steps have it. With fewer, a long prism with a
/// short chamfer at each end would be cut in two.
const EVEN_STEPS: usize = 3;
/// The most long steps in a row that are gaps, round bodies of one plane each. More in a row are
/// taken for a coarsely sampled stretch.
const GAPS_IN_A_ROW: usize = 3;
/// A structure of just two planes is one body if they are at most this many slices apart.
const SPARSEST: usize = 3;
/// Contours of two structures this near, in millimetres, are on the same slice. It must cover
/// heights rounded to 0.1 mm, and stay below the thinnest slices of a scanner.
const SAME_SLICE: f64 = 0.11;

/// A plane on which the file has contours.
pub(super) struct Section {
    pub height: f64,
    pub has_area: bool,
}

/// What lies between two neighbouring planes.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// The planes meet halfway.
    Joined,
    /// They meet halfway, though planes seem to be missing.
    Bridged,
    /// The lower and the upper plane reach only this far into the step.
    Gap { reach: [f64; 2], is_guess: bool },
}

/// The thickness of every section.
pub(super) struct Layout {
    /// The bottom and top of each section, or nothing if it has no area.
    pub extents: Vec<Option<[f64; 2]>>,
    guessed_gaps: Vec<[f64; 2]>,
    bridges: Vec<[f64; 2]>,
}

impl Layout {
    /// `sections` run from the lowest up. `witnesses` has the heights of each other structure.
    pub fn new(sections: &[Section], witnesses: Vec<Vec<f64>>) -> Self {
        let kept = without_strays(sections);
        let heights: Vec<f64> = kept.iter().map(|index| sections[*index].height).collect();
        let lengths: Vec<f64> = heights.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut steps = by_spacing(&lengths);
        correct_by_witnesses(&mut steps, &heights, witnesses);

        // The top of the plane below each step, and the bottom of the one above it.
        let faces = |index: usize| match steps[index] {
            Step::Gap { reach: [up, down], .. } => [heights[index] + up, heights[index + 1] - down],
            _ => [heights[index].midpoint(heights[index + 1]); 2],
        };
        let mut extents = vec![None; sections.len()];
        for (index, section) in kept.iter().enumerate() {
            let bottom = index.checked_sub(1).map(|below| faces(below)[1]);
            let top = (index < steps.len()).then(|| faces(index)[0]);
            // An end plane reaches as far outward as inward.
            let z = heights[index];
            let mirrored = |face: Option<f64>| face.map_or(z, |face| 2.0 * z - face);
            let extent = [bottom.unwrap_or(mirrored(top)), top.unwrap_or(mirrored(bottom))];
            extents[*section] = sections[*section].has_area.then_some(extent);
        }
        let (mut guessed_gaps, mut bridges) = (Vec::new(), Vec::new());
        for (index, step) in steps.iter().enumerate() {
            match step {
                Step::Gap { is_guess: true, .. } => guessed_gaps.push(faces(index)),
                Step::Bridged => bridges.push([heights[index], heights[index + 1]]),
                _ => {}
            }
        }
        Self { extents, guessed_gaps, bridges }
    }

    /// A sentence for each kind of guess. `axis` is the name of the height.
    pub fn notices(&self, axis: &str) -> impl Iterator<Item = String> + use<> {
        let stretch = |ends: &[f64; 2]| {
            let [low, high] = ends.map(|end| rounded(end, decade(ends[1] - ends[0]) / 1e3));
            format!("from {axis} = {low} to {high}")
        };
        let list = |all: &[[f64; 2]]| (!all.is_empty()).then(|| listed(all.iter().map(stretch)));
        let gaps = list(&self.guessed_gaps).map(|places| {
            format!("planes are missing, so the stack is separate bodies with nothing {places}")
        });
        let bridges = list(&self.bridges).map(|places| {
            format!(
                "planes seem to be missing, and the contours on each side bridge the gap {places}"
            )
        });
        gaps.into_iter().chain(bridges)
    }
}

fn is_equal(one: f64, other: f64) -> bool {
    (one - other).abs() <= EQUAL * one.max(other)
}

/// The sections that count as planes. One with no area does where a plane is due, and then ends a
/// body; between two planes at the usual spacing it is a stray mark.
fn without_strays(sections: &[Section]) -> Vec<usize> {
    let solid: Vec<f64> =
        sections.iter().filter(|one| one.has_area).map(|one| one.height).collect();
    // The lower median, since the longer of two steps is the one that lacks a plane.
    let usual = -median(solid.windows(2).map(|pair| pair[0] - pair[1]));
    let is_stray = |section: &Section| {
        let above = solid.partition_point(|height| *height < section.height);
        !section.has_area
            && solid.len() > 2
            && (1..solid.len()).contains(&above)
            && solid[above] - solid[above - 1] < MISSING_RATIO * usual
    };
    (0..sections.len()).filter(|index| !is_stray(&sections[*index])).collect()
}

/// Judges each step by its length against those around it.
fn by_spacing(lengths: &[f64]) -> Vec<Step> {
    let ascending = sorted(lengths.iter().copied());
    let is_even = |length: &f64| {
        let shorter = |share: f64| ascending.partition_point(|other| *other < length * share);
        shorter(1.0 + EQUAL) - shorter(1.0 - EQUAL) >= EVEN_STEPS
    };
    let mut steps = vec![Step::Joined; lengths.len()];
    // Longer rows come last, and overrule what was said of their parts.
    for count in 1..=GAPS_IN_A_ROW {
        for (start, row) in lengths.windows(count).enumerate() {
            let sides = [lengths.get(start.wrapping_sub(1)), lengths.get(start + count)];
            let around = || sides.into_iter().flatten();
            let Some(spacing) = around().max_by(|a, b| a.total_cmp(b)) else { continue };
            let exceeds = |ratio: f64| row.iter().all(|length| *length > ratio * spacing);
            let is_in_even_stack = around().any(is_even);
            let has_own_spacing = row.windows(2).any(|pair| is_equal(pair[0], pair[1]));
            let seems_missing = match count {
                1 => exceeds(if is_in_even_stack { MISSING_RATIO } else { GAP_RATIO }),
                2 => around().count() == 2 && exceeds(GAP_RATIO),
                _ => false,
            };
            if let [Some(below), Some(above)] = sides
                && exceeds(GAP_RATIO)
                && is_in_even_stack
                && !has_own_spacing
            {
                // A body of one plane, between two gaps, is as thick as the finer spacing.
                let lone = below.min(*above);
                for (index, step) in steps[start..start + count].iter_mut().enumerate() {
                    let lower = if index == 0 { *below } else { lone };
                    let upper = if index + 1 == count { *above } else { lone };
                    *step = Step::Gap { reach: [lower / 2.0, upper / 2.0], is_guess: true };
                }
            } else if seems_missing {
                steps[start..start + count].fill(Step::Bridged);
            }
        }
    }
    steps
}

/// Overrules the spacing wherever another structure has contours on both planes of a step.
fn correct_by_witnesses(steps: &mut [Step], heights: &[f64], witnesses: Vec<Vec<f64>>) {
    let least_step = Levels::new(heights, 0.0).spacing();
    // For each step, the most slices that any witness has on it, with both ends.
    let mut slices: Vec<Vec<f64>> = vec![Vec::new(); steps.len()];
    for witness in witnesses {
        let witness = sorted(witness);
        let tolerance = rounding(&witness).max(SAME_SLICE.min(least_step / 4.0));
        let levels = Levels::new(&witness, tolerance);
        let level = |height: f64| {
            let index = levels.index(height + tolerance);
            (index < levels.len() && (levels.height(index) - height).abs() <= tolerance)
                .then_some(index)
        };
        for (known, ends) in slices.iter_mut().zip(heights.windows(2)) {
            if let (Some(low), Some(high)) = (level(ends[0]), level(ends[1]))
                && high > low
                && high - low >= known.len()
            {
                *known = (low..=high).map(|index| levels.height(index)).collect();
            }
        }
    }
    // A structure that is never on two slices in a row was drawn on every n-th one.
    let is_sparse = match &slices[..] {
        [only] => only.len() <= SPARSEST + 1,
        all => all.iter().all(|known| known.len() > 2 || known.is_empty()),
    };
    for (step, known) in steps.iter_mut().zip(&slices) {
        *step = match known[..] {
            [] => *step,
            [_, _] => Step::Joined,
            _ if is_sparse && matches!(step, Step::Gap { .. }) => *step,
            _ if is_sparse => Step::Bridged,
            _ => {
                let last = known.len() - 1;
                let reach = [known[1] - known[0], known[last] - known[last - 1]];
                Step::Gap { reach: reach.map(|length| length / 2.0), is_guess: false }
            }
        };
    }
}

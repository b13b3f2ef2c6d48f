//! Where along z a morph's sections hold, and how closely its slices lie.

use crate::Smoothing;
use crate::model::loft::section::{Section, clamped_knots};

/// Slices are evenly spaced, and between these many, if that keeps them close enough.
const FEWEST_SLICES: usize = 24;
const EVEN_SLICES: usize = 384;
/// The most slices that are added where the wall slopes. Each is an outline to build and tabulate.
const MOST_EXTRA_SLICES: f64 = 2048.0;
/// Even slices aim at this many to each δ that the boundary travels, where no ripple shows.
const SLICES_PER_DELTA: f64 = 1.5;
/// How far past both ends of a period the slices still repeat, as a share of it. A sweep's fillet
/// moves a point across the seam by less than this.
const SEAM_MARGIN: f64 = 1.0 / 16.0;

/// How the boundary moves from one section to the next.
pub(super) struct Slope {
    /// From the top of the lower section's hold to the bottom of the upper one's.
    pub z: [f64; 2],
    pub travel: f64,
    pub radius: f64,
}

/// The heights over which each section stays itself: up to a gap, or else only its middle.
pub(super) fn holds(sections: &[Section]) -> Vec<[f64; 2]> {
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

/// The one or two sections that meet at a height, with their weights.
pub(super) fn linear_mix(holds: &[[f64; 2]], z: f64) -> Vec<(usize, f64)> {
    let upper = holds.iter().position(|[_, high]| *high >= z).unwrap_or(holds.len() - 1);
    if upper == 0 || z >= holds[upper][0] {
        return vec![(upper, 1.0)];
    }
    let share = (z - holds[upper - 1][1]) / (holds[upper][0] - holds[upper - 1][1]);
    vec![(upper - 1, 1.0 - share), (upper, share)]
}

/// The knots between `ends`, and the stretches where the limit on slices leaves visible steps.
///
/// `finest` is the smoothing of the section with the least radius.
pub(super) fn inner_knots(
    slopes: &[Slope],
    ends: [f64; 2],
    finest: Smoothing,
) -> (Vec<f64>, Vec<[f64; 2]>) {
    let height = ends[1] - ends[0];
    let cut = |[low, high]: [f64; 2], spans: usize| {
        (0..spans).map(move |i| low + (high - low) * i as f64 / spans as f64)
    };
    let steepest = (slopes.iter())
        .map(|slope| slope.travel / (slope.z[1] - slope.z[0]).max(1e-300))
        .fold(0.0, f64::max);
    let wanted = SLICES_PER_DELTA * steepest * height / finest.delta();
    let even = (wanted as usize).clamp(FEWEST_SLICES, EVEN_SLICES).max(2 * (slopes.len() + 1));
    // Slices still merge into one wall when they lie half a radius apart, and show at a whole one.
    if wanted as usize <= even || steepest * height / even as f64 <= finest.radius() / 2.0 {
        return (cut(ends, even).skip(1).collect(), Vec::new());
    }
    let needed = |slope: &Slope| {
        if slope.z[0] < slope.z[1] { 2.0 * slope.travel / slope.radius } else { 0.0 }
    };
    let granted = (MOST_EXTRA_SLICES / slopes.iter().map(needed).sum::<f64>()).min(1.0);
    let (mut knots, mut stepped, mut low) = (Vec::new(), Vec::new(), ends[0]);
    let mut cut_up_to = |high: f64, least: f64| {
        let spans = (even as f64 * (high - low) / height).max(least).ceil();
        if high > low {
            knots.extend(cut([low, high], spans as usize));
            low = high;
        }
        spans
    };
    for slope in slopes {
        cut_up_to(slope.z[0], 0.0);
        if cut_up_to(slope.z[1], granted * needed(slope)) < needed(slope) / 2.0
            && needed(slope) > 0.0
        {
            stepped.push(slope.z);
        }
    }
    cut_up_to(ends[1], 0.0);
    (knots.split_off(1), stepped)
}

/// The knots of B-splines that repeat from 0 to `period` and a little past both, made of those of
/// `inner` that lie between.
pub(super) fn periodic_knots(inner: &[f64], degree: usize, period: f64) -> Vec<f64> {
    let between = inner.iter().filter(|z| (1e-6..1.0 - 1e-6).contains(&(*z / period)));
    let own: Vec<f64> = std::iter::once(&0.0).chain(between).copied().collect();
    let count = own.len() as isize;
    let knot = |i: isize| own[i.rem_euclid(count) as usize] + i.div_euclid(count) as f64 * period;
    let margin = SEAM_MARGIN * period;
    let is_past = |spare: &isize| knot(-spare) <= -margin && knot(count + spare) >= period + margin;
    let spare = (0..count).find(is_past).unwrap_or(count) + degree as isize;
    clamped_knots((1 - spare..count + spare).map(knot), degree, [-spare, count + spare].map(knot))
}

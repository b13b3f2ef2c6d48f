//! Choosing a picture's resolution and tile size from the time that recent pictures took.
//!
//! Drawing time is modelled as proportional to the number of pixels. Fixed costs are not, but the
//! estimate is corrected after every frame, so it converges on a resolution that fits the budget.

/// The seconds that drawing may take per frame while the view moves. It leaves 10 ms for
/// presenting, at 30 frames a second. More gives sharper drafts at a lower frame rate.
pub(super) const FRAME_SECONDS: f64 = 0.023;
/// The smallest draft, as a fraction of the pane's width and height. Smaller keeps the frame rate
/// on slower adapters, but the shape becomes unrecognisable.
const MIN_SCALE: f64 = 0.125;
/// The target seconds for one tile of a refinement. Frames and new requests wait for the current
/// tile, so less responds faster, but spends more on submissions.
const TILE_SECONDS: f64 = 0.1;
/// The assumed cost of a final pixel relative to a draft pixel, until one has been timed. It only
/// sizes the first final picture's tiles: more makes them smaller.
const FINAL_COST_RATIO: f64 = 5.0;
/// The least cost of a final 2D pixel relative to a draft pixel, since it has at least four samples.
const FLAT_COST_RATIO: f64 = 4.0;
/// The assumed seconds for a draft pixel on a software adapter and on a real GPU, until one has been
/// timed. Less makes the first frames slow, and more makes them blurred.
const SOFTWARE_PIXEL_SECONDS: f64 = 3e-7;
const HARDWARE_PIXEL_SECONDS: f64 = 1e-8;
/// The seconds that the CPU may take for a 2D draft before it leaves pixels out. More keeps the
/// picture sharp down to a lower frame rate.
const ADAPTIVE_SECONDS: f64 = 0.06;
/// Drafts are skipped if a final picture takes less than this fraction of the budget. More skips
/// them on slower adapters, but drops frames when a view costs more than the last.
const FINAL_HEADROOM: f64 = 0.6;
/// A draft's scale is rounded to this many steps per doubling. More steps use the budget more
/// fully, but the resolution changes more often, which makes edges crawl.
const SCALE_STEPS: f64 = 8.0;
/// The newest frame's weight in the estimate. More adapts faster, and follows noise more.
const NEW_FRAME_WEIGHT: f64 = 0.4;
/// Limits on a frame's cost relative to the estimate. Wider adapts faster, but then one slow
/// frame, as when a shader is compiled, blurs many after it.
const MIN_COST_RATIO: f64 = 0.25;
const MAX_COST_RATIO: f64 = 3.0;

/// The steps of progressive drawing, in order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quality {
    /// Whatever can be drawn within a frame.
    Moving,
    /// An exact draft with all the pane's pixels.
    Sharp,
    /// The finished picture, with shadows and anti-aliasing.
    Final,
}

/// One pane's estimates of the seconds that a pixel costs.
pub(super) struct FrameBudget {
    /// In an exact draft.
    draft_cost: f64,
    /// In a 2D draft that the CPU draws adaptively.
    adaptive_cost: f64,
    final_cost: Option<f64>,
}

impl FrameBudget {
    pub fn new(is_software: bool) -> Self {
        let draft_cost = if is_software { SOFTWARE_PIXEL_SECONDS } else { HARDWARE_PIXEL_SECONDS };
        Self { draft_cost, adaptive_cost: HARDWARE_PIXEL_SECONDS, final_cost: None }
    }

    /// Whether a final picture of `pixels` fits in `seconds`, so that no draft is needed.
    pub fn affords_final(&self, pixels: f64, seconds: f64) -> bool {
        self.final_cost.is_some_and(|cost| cost * pixels < FINAL_HEADROOM * seconds)
    }

    /// The fraction of the pane's width and height at which an exact draft takes about `seconds`.
    pub fn scale(&self, pixels: f64, seconds: f64) -> f64 {
        scale_for(seconds / (self.draft_cost * pixels))
    }

    /// That fraction for an adaptive 2D draft.
    pub fn adaptive_scale(&self, pixels: f64) -> f64 {
        scale_for(ADAPTIVE_SECONDS / (self.adaptive_cost * pixels))
    }

    /// The most pixels to draw before looking for a newer request.
    pub fn tile_pixels(&self, quality: Quality) -> f64 {
        match quality {
            Quality::Moving => f64::INFINITY,
            Quality::Sharp => TILE_SECONDS / self.draft_cost,
            Quality::Final => {
                TILE_SECONDS / self.final_cost.unwrap_or(FINAL_COST_RATIO * self.draft_cost)
            }
        }
    }

    /// Updates the estimates with the time that an exact picture took.
    ///
    /// Pictures at rest count for drafts too, since no exact draft is timed while previews are shown.
    pub fn record(&mut self, quality: Quality, is_flat: bool, pixels: f64, seconds: f64) {
        let cost = seconds / pixels;
        match quality {
            Quality::Moving => approach(&mut self.draft_cost, cost),
            Quality::Sharp => self.draft_cost = cost,
            Quality::Final => {
                self.final_cost = Some(cost);
                if is_flat {
                    self.draft_cost = cost / FLAT_COST_RATIO;
                }
            }
        }
    }

    pub fn record_adaptive(&mut self, pixels: f64, seconds: f64) {
        approach(&mut self.adaptive_cost, seconds / pixels);
    }
}

/// The scale of the width and the height that keeps about this fraction of the pixels.
fn scale_for(area_fraction: f64) -> f64 {
    let steps = (area_fraction.log2() / 2.0 * SCALE_STEPS).round();
    (steps / SCALE_STEPS).exp2().clamp(MIN_SCALE, 1.0)
}

/// One step of a moving average of a cost's logarithm.
fn approach(estimate: &mut f64, cost: f64) {
    *estimate *= (cost / *estimate).clamp(MIN_COST_RATIO, MAX_COST_RATIO).powf(NEW_FRAME_WEIGHT);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scale and the frame time that a device with these costs settles on.
    fn settled(overhead: f64, cost: f64) -> (f64, f64) {
        let (mut budget, mut last) = (FrameBudget::new(true), (0.0, 0.0));
        for _ in 0..30 {
            let scale = budget.scale(1e6, FRAME_SECONDS);
            last = (scale, overhead + cost * 1e6 * scale * scale);
            budget.record(Quality::Moving, false, 1e6 * scale * scale, last.1);
        }
        last
    }

    #[test]
    fn resolution_gives_way_until_thirty_frames_fit_in_a_second() {
        for (overhead, cost) in [(0.0, 1e-7), (0.01, 2e-7), (0.005, 1e-6)] {
            let (scale, seconds) = settled(overhead, cost);
            assert!(scale < 1.0 && (0.02..1.0 / 30.0).contains(&seconds), "{scale} {seconds}");
        }
        assert_eq!(settled(0.001, 2e-9).0, 1.0);
        assert_eq!(settled(0.5, 1e-7).0, MIN_SCALE);
    }
}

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
const TILE_SECONDS: f64 = 0.035;
/// The assumed cost of a final pixel relative to a draft pixel, until one has been timed. It only
/// sizes the first final picture's tiles: more makes them smaller.
const FINAL_COST_RATIO: f64 = 5.0;
/// The most tiles across a block. More interrupts slow pictures sooner, for more submissions.
const MAX_TILES_PER_SIDE: f64 = 4.0;
/// The assumed seconds for a draft pixel, until one has been timed. It suits a software adapter:
/// less makes the first frames slow there, and more makes them blurred on a real GPU.
const INITIAL_PIXEL_SECONDS: f64 = 3e-7;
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
    /// A draft with as many pixels as the frame rate allows.
    Moving,
    /// A draft with all the pane's pixels.
    Sharp,
    /// The finished picture, with shadows and anti-aliasing.
    Final,
}

/// One pane's estimates of the seconds that a pixel costs, at each quality.
pub(super) struct FrameBudget {
    moving_cost: f64,
    sharp_cost: f64,
    final_cost: Option<f64>,
}

impl FrameBudget {
    pub fn new() -> Self {
        Self {
            moving_cost: INITIAL_PIXEL_SECONDS,
            sharp_cost: INITIAL_PIXEL_SECONDS,
            final_cost: None,
        }
    }

    /// Whether a final picture of `pixels` fits in `seconds`, so that no draft is needed.
    pub fn affords_final(&self, pixels: f64, seconds: f64) -> bool {
        self.final_cost.is_some_and(|cost| cost * pixels < FINAL_HEADROOM * seconds)
    }

    /// The fraction of the pane's width and height at which a draft takes about `seconds`.
    pub fn scale(&self, pixels: f64, seconds: f64) -> f64 {
        let area_fraction = seconds / (self.moving_cost * pixels);
        let steps = (area_fraction.log2() / 2.0 * SCALE_STEPS).round();
        (steps / SCALE_STEPS).exp2().clamp(MIN_SCALE, 1.0)
    }

    /// How many tiles across and down to cut a block of `pixels` into.
    pub fn tiles_per_side(&self, quality: Quality, pixels: f64) -> usize {
        let cost = match quality {
            Quality::Moving => return 1,
            Quality::Sharp => self.moving_cost,
            Quality::Final => self.final_cost.unwrap_or(FINAL_COST_RATIO * self.sharp_cost),
        };
        (cost * pixels / TILE_SECONDS).sqrt().round().clamp(1.0, MAX_TILES_PER_SIDE) as usize
    }

    /// Updates the estimate for `quality` with the time that a picture took.
    pub fn record(&mut self, quality: Quality, pixels: f64, seconds: f64) {
        let cost = seconds / pixels;
        match quality {
            // A moving average of the cost's logarithm.
            Quality::Moving => {
                let ratio = (cost / self.moving_cost).clamp(MIN_COST_RATIO, MAX_COST_RATIO);
                self.moving_cost *= ratio.powf(NEW_FRAME_WEIGHT);
            }
            Quality::Sharp => self.sharp_cost = cost,
            Quality::Final => self.final_cost = Some(cost),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scale and the frame time that a device with these costs settles on.
    fn settled(overhead: f64, cost: f64) -> (f64, f64) {
        let (mut budget, mut last) = (FrameBudget::new(), (0.0, 0.0));
        for _ in 0..30 {
            let scale = budget.scale(1e6, FRAME_SECONDS);
            last = (scale, overhead + cost * 1e6 * scale * scale);
            budget.record(Quality::Moving, 1e6 * scale * scale, last.1);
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

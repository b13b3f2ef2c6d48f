//! Choosing how much to draw, from how long the last pictures took.

/// The seconds that a moving frame may take, which leaves time to present 30 of them a second.
pub(super) const FRAME: f64 = 0.023;
/// Below this share of the pane's width, a picture no longer says what it shows.
const LEAST_SCALE: f64 = 0.125;
/// The window shares the device's queue, so it waits about this many seconds for a block.
const BLOCK: f64 = 0.035;
/// About how many times the cost of a draft the finished picture is.
const FINISH: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quality {
    /// A draft with as many pixels as the frame rate allows.
    Moving,
    /// A draft with all the pane's pixels.
    Sharp,
    /// What `render` draws.
    Final,
}

/// The seconds that a pixel has lately cost.
pub(super) struct Pace {
    moving: f64,
    sharp: f64,
    finished: Option<f64>,
}

impl Pace {
    pub fn new() -> Self {
        Self { moving: 3e-7, sharp: 3e-7, finished: None }
    }

    /// Whether so many pixels can be finished within a frame, so that no draft is needed.
    pub fn affords_final(&self, pixels: f64, seconds: f64) -> bool {
        self.finished.is_some_and(|cost| cost * pixels < 0.6 * seconds)
    }

    /// The share of each side to draw while moving. It goes in steps, so that edges do not crawl.
    pub fn scale(&self, pixels: f64, seconds: f64) -> f64 {
        let steps = ((seconds / (self.moving * pixels)).log2() * 4.0).round();
        (steps / 8.0).exp2().clamp(LEAST_SCALE, 1.0)
    }

    /// Into how many parts each way a block of so many pixels is cut.
    pub fn parts(&self, quality: Quality, pixels: f64) -> usize {
        let cost = match quality {
            Quality::Moving => return 1,
            Quality::Sharp => self.moving,
            Quality::Final => self.finished.unwrap_or(FINISH * self.sharp),
        };
        (cost * pixels / BLOCK).sqrt().round().clamp(1.0, 4.0) as usize
    }

    pub fn record(&mut self, quality: Quality, pixels: f64, seconds: f64) {
        let cost = seconds / pixels;
        match quality {
            // One slow frame, as when a shader is compiled, must not blur the next twenty.
            Quality::Moving => self.moving *= (cost / self.moving).clamp(0.25, 3.0).powf(0.4),
            Quality::Sharp => self.sharp = cost,
            Quality::Final => self.finished = Some(cost),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scale and the frame time that a device with these costs settles on.
    fn settled(overhead: f64, cost: f64) -> (f64, f64) {
        let (mut pace, mut last) = (Pace::new(), (0.0, 0.0));
        for _ in 0..30 {
            let scale = pace.scale(1e6, FRAME);
            last = (scale, overhead + cost * 1e6 * scale * scale);
            pace.record(Quality::Moving, 1e6 * scale * scale, last.1);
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
        assert_eq!(settled(0.5, 1e-7).0, LEAST_SCALE);
    }
}

//! Outlines blended by their signed distances on one grid.

use std::sync::OnceLock;

use glam::DVec2;

use crate::outline::DistanceGrid;
use crate::{Outline, Result, Smoothing};

/// The cells across a grid, and the nodes of all the grids of a blend, that are enough for any
/// shape whose radius they resolve. Time and memory grow with the nodes.
const USUAL_CELLS: f64 = 640.0;
const USUAL_NODES: f64 = 2e7;
/// The most nodes of one grid and of all together, where the radius needs more than the usual.
const MOST_GRID_NODES: f64 = 4e6;
const MOST_NODES: f64 = 6e7;

/// The sections that meet at one height, by number, each with its weight.
pub(super) type Mix = [(usize, f64)];

/// An outline for each of some sections. A distance grid is made when it is first needed.
pub(super) struct Blend {
    outlines: Vec<(Outline, OnceLock<DistanceGrid>)>,
    corners: [DVec2; 2],
    pub pitch: f64,
}

impl Blend {
    /// A blend that is fine enough for `smoothing`, with at least `least_cells` across.
    pub fn new(outlines: Vec<Outline>, smoothing: Smoothing, least_cells: f64) -> Self {
        let corners = (outlines.iter().map(Outline::corners))
            .fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[a, b], [c, d]| [a.min(c), b.max(d)]);
        let (size, count) = (corners[1] - corners[0], outlines.len() as f64);
        let longest = size.max_element();
        let wanted = (smoothing.delta() / 2.0).min(longest / least_cells);
        let usual = longest / (USUAL_NODES / count).sqrt().min(USUAL_CELLS);
        let nodes = (MOST_NODES / count).min(MOST_GRID_NODES);
        // Every grid is some cells wide, however narrow its outlines.
        let finest = (size.element_product() / nodes).sqrt().max(8.0 * longest / nodes);
        let pitch = wanted.max(usual.min(smoothing.radius() / 2.0)).max(finest);
        let outlines = outlines.into_iter().map(|outline| (outline, OnceLock::new())).collect();
        Self { outlines, corners, pitch }
    }

    pub fn outline(&self, section: usize) -> &Outline {
        &self.outlines[section].0
    }

    /// The region where the weighted sum of the distances is positive.
    pub fn at(&self, mix: &Mix) -> Result<Outline> {
        match mix {
            [(only, _)] => Ok(self.outline(*only).clone()),
            _ => DistanceGrid::blended_outline(
                &mix.iter().map(|(i, weight)| (self.grid(*i), *weight)).collect::<Vec<_>>(),
            ),
        }
    }

    /// How far the boundary travels from one section to the next.
    pub fn travel(&self, lower: usize) -> f64 {
        self.grid(lower + 1).farthest_shift(self.grid(lower))
    }

    fn grid(&self, section: usize) -> &DistanceGrid {
        let (outline, grid) = &self.outlines[section];
        grid.get_or_init(|| DistanceGrid::new(outline, self.corners, self.pitch))
    }
}

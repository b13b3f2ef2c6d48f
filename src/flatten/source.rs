//! The input of edge lists and tables.

use glam::DVec2;

use crate::{Outline, Smoothing};

/// Outlines that share one smoothing. Their field is the weighted sum of their own fields.
pub(crate) struct WeightedOutlines {
    pub parts: Vec<(Outline, f64)>,
    pub smoothing: Smoothing,
    /// The low and high corners of their bounding box.
    pub corners: [DVec2; 2],
    pub edge_count: f64,
    pub perimeter: f64,
}

impl WeightedOutlines {
    pub fn new(parts: Vec<(Outline, f64)>, smoothing: Smoothing) -> Self {
        let outlines = || parts.iter().map(|(outline, _)| outline);
        let corners =
            outlines().map(Outline::corners).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        Self {
            corners: corners.unwrap_or_default(),
            edge_count: outlines().map(|outline| outline.edge_count() as f64).sum(),
            perimeter: outlines().map(Outline::perimeter).sum(),
            parts,
            smoothing,
        }
    }

    pub fn edges(&self) -> impl Iterator<Item = ([DVec2; 2], f64)> {
        let parts = self.parts.iter().filter(|(_, weight)| *weight != 0.0);
        parts.flat_map(|(outline, weight)| outline.edges().map(|ends| (ends, *weight)))
    }

    /// The longer side of everything that the smoothing reaches.
    pub fn size(&self) -> f64 {
        (self.corners[1] - self.corners[0]).max_element() + 2.0 * self.smoothing.radius()
    }
}

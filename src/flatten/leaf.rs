//! One set of weighted outlines, ready to be evaluated anywhere.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::OnceLock;

use glam::DVec2;

use super::plan::Plan;
use super::pyramid::Pyramid;
use super::table::Table;
use super::tiles::{Layout, Tiles};
use crate::model::Interval;
use crate::{Outline, Smoothing};

/// Σ weight B, over outlines.
pub(crate) struct Source {
    pub parts: Vec<(Outline, f64)>,
    pub smoothing: Smoothing,
    pub corners: [DVec2; 2],
    pub edge_count: f64,
    pub perimeter: f64,
}

pub(crate) enum Values {
    Exact(Tiles),
    Table(Table),
}

pub(crate) struct Leaf {
    /// The same for any two leaves with the same contents.
    pub key: u64,
    pub layout: Layout,
    pub degree: usize,
    /// Whether any weight is other than 1.
    pub weighted: bool,
    /// What the field never leaves.
    pub limits: Interval,
    pub values: Values,
    pyramid_side: usize,
    pyramid: OnceLock<Pyramid>,
}

impl Source {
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

    pub(super) fn key(&self, plan: &Plan) -> u64 {
        let mut hasher = DefaultHasher::new();
        for (outline, weight) in &self.parts {
            (outline.fingerprint(), weight.to_bits()).hash(&mut hasher);
        }
        (self.smoothing.degree(), self.smoothing.radius().to_bits()).hash(&mut hasher);
        (plan.lattice, plan.layout.tile.to_bits(), plan.pyramid_side).hash(&mut hasher);
        hasher.finish()
    }
}

impl Leaf {
    pub(super) fn new(source: &Source, plan: &Plan) -> Self {
        let weights = || source.parts.iter().map(|(_, weight)| *weight);
        Self {
            key: source.key(plan),
            layout: plan.layout,
            degree: source.smoothing.degree() as usize,
            weighted: weights().any(|weight| weight != 1.0 && weight != 0.0),
            limits: Interval::new(
                weights().map(|w| w.min(0.0)).sum(),
                weights().map(|w| w.max(0.0)).sum(),
            ),
            values: match plan.lattice {
                Some(lattice) => Values::Table(Table::new(source, &plan.layout, lattice)),
                None => Values::Exact(Tiles::new(source, &plan.layout)),
            },
            pyramid_side: plan.pyramid_side,
            pyramid: OnceLock::new(),
        }
    }

    pub(super) fn pyramid(&self) -> &Pyramid {
        self.pyramid.get_or_init(|| Pyramid::new(self, self.pyramid_side))
    }
}

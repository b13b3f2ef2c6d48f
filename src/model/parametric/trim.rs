//! The part of its box of (u, v) that a surface covers, when that is not all of it.

use std::fmt;
use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::parameter::Parameter;
use crate::util::box_tree::{self, BoxTree};
use crate::{Error, Join, Outline, Result};

/// An outline that leaves less than this share of the box uncovered, covers it but for rounding.
const NEGLIGIBLE: f64 = 1e-12;

pub(crate) struct Trim {
    /// It lies within the box.
    pub(super) outline: Outline,
    pub(super) edges: Vec<[DVec2; 2]>,
    tree: BoxTree,
}

impl Trim {
    /// What of the box is in an outline, with any overhang of a seam brought round to the other side.
    /// It is nothing if that is the whole box.
    ///
    /// Gaps up to twice `bridge` wide are filled, and so is a margin of that width round the box.
    pub(super) fn new(
        outline: &Outline,
        parameters: &[Parameter; 2],
        bridge: f64,
    ) -> Result<Option<Arc<Self>>> {
        let [[u0, u1], [v0, v1]] = parameters.each_ref().map(|own| own.domain);
        let whole = Outline::filled(&[[u0, v0], [u1, v0], [u1, v1], [u0, v1]])?;
        let covers =
            |outline: &Outline| whole.difference(outline).area() <= NEGLIGIBLE * whole.area();
        let mut outline = outline.clone();
        for (axis, parameter) in parameters.iter().enumerate().filter(|(_, own)| own.closed) {
            let [before, after] = [-1.0, 1.0].map(|side| {
                let shift = DVec2::AXES[axis] * side * parameter.period();
                outline.transformed(DAffine2::from_translation(shift))
            });
            outline = Outline::union([&before?, &outline, &after?])?;
        }
        if bridge > 0.0 && !covers(&outline) {
            let grown = outline.offset(bridge, Join::Mitre, 0.0)?;
            outline =
                if covers(&grown) { grown } else { grown.offset(-bridge, Join::Mitre, 0.0)? };
        }
        if covers(&outline) { Ok(None) } else { Self::of(whole.intersection(&outline)).map(Some) }
    }

    /// What is in both of two trims.
    pub(super) fn meet(trims: [Option<Arc<Self>>; 2]) -> Result<Option<Arc<Self>>> {
        match trims {
            [Some(a), Some(b)] => Self::of(a.outline.intersection(&b.outline)).map(Some),
            [a, b] => Ok(a.or(b)),
        }
    }

    fn of(outline: Outline) -> Result<Arc<Self>> {
        if outline.is_empty() {
            return Err(Error::input("nothing of the surface lies within its domain"));
        }
        let edges: Vec<[DVec2; 2]> = outline.edges().collect();
        let tree = BoxTree::new(edges.iter().copied().map(box_tree::around));
        Ok(Arc::new(Self { outline, edges, tree }))
    }

    /// Whether a ray from the point along +u crosses an odd number of edges.
    pub(super) fn holds(&self, at: DVec2) -> bool {
        let mut is_inside = false;
        self.tree.search([at, at.with_x(self.outline.corners()[1].x)], |index| {
            let [a, b] = self.edges[index];
            let is_left = (b - a).perp_dot(at - a) > 0.0;
            is_inside ^= (a.y > at.y) != (b.y > at.y) && is_left == (b.y > a.y);
        });
        is_inside
    }
}

impl fmt::Debug for Trim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outline.fmt(out)
    }
}

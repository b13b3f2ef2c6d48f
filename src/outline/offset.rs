//! Moving an outline's boundary outward or inward, by the `i_overlay` crate.

use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::style::{LineJoin, OutlineStyle};
use i_overlay::mesh::math::MathMode;

use super::region::{FillRule, Outline};
use super::ring::Ring;
use crate::Result;

/// A mitre on a corner sharper than this, in degrees, is cut off. At this angle it reaches 11 times
/// the distance, and a lower one allows longer spikes.
const SHARPEST_MITRE: f64 = 10.0;
/// Edges that turn by less than this, in degrees, are joined straight across. That is off by 2e-5 of
/// the distance, and a lower angle has to intersect lines that are all but parallel.
const LEAST_MITRED_TURN: f64 = 0.5;
/// An offset under this share of the largest coordinate changes nothing. Near the rounding of `f64`,
/// `i_overlay` cannot tell the moved edges from the old ones.
const NEGLIGIBLE: f64 = 1e-12;

/// How an offset fills the gap that opens at a corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Join {
    /// With an arc about the corner, so that the distance is the same everywhere.
    #[default]
    Round,
    /// By extending the two edges until they meet. A corner sharper than 10° is cut off.
    Mitre,
    /// With a straight edge.
    Bevel,
}

impl Outline {
    /// The outline grown by `distance`, or shrunk if that is negative. The chords of a round join
    /// span `chord_angle` radians.
    pub(crate) fn offset(&self, distance: f64, join: Join, chord_angle: f64) -> Result<Self> {
        let [low, high] = self.corners();
        if distance.abs() < NEGLIGIBLE * low.abs().max(high.abs()).max_element() {
            return Ok(self.clone());
        }
        let join = match join {
            Join::Round => LineJoin::Round(chord_angle),
            Join::Mitre => LineJoin::Miter(SHARPEST_MITRE.to_radians()),
            Join::Bevel => LineJoin::Bevel,
        };
        let style = OutlineStyle {
            outer_offset: distance,
            inner_offset: distance,
            join,
            miter_min_turn: LEAST_MITRED_TURN.to_radians(),
            math: MathMode::Float,
        };
        let rings: Vec<Ring> = self.polygons().outline_as::<i64>(&style).concat();
        Self::from_rings(&rings, FillRule::NonZero)
    }
}

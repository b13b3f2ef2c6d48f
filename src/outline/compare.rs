//! Splitting an outline into bodies and holes, and measuring how alike two outlines are. Morphs use
//! this to match sections, and sweeps to find the symmetry of a profile.

use glam::{DAffine2, DMat2, DVec2};
use i_overlay::core::overlay_rule::OverlayRule;

use super::distance::squared_distance;
use super::region::Outline;
use super::ring::{Ring, ring_length, signed_area};

impl Outline {
    /// Each connected part as an outline of its own.
    pub(crate) fn bodies(&self) -> Vec<Self> {
        self.polygons().iter().map(|polygon| Self::from_clean(vec![polygon.clone()])).collect()
    }

    /// Bodies that do not overlap, as one outline.
    pub(crate) fn of_bodies(bodies: &[Self]) -> Self {
        Self::from_clean(bodies.iter().flat_map(Self::polygons).cloned().collect())
    }

    /// The outline with its holes filled.
    pub(crate) fn without_holes(&self) -> Self {
        Self::from_clean(self.polygons().iter().map(|rings| rings[..1].to_vec()).collect())
    }

    /// Each hole as an outline of its own.
    pub(crate) fn holes(&self) -> Vec<Self> {
        let filled =
            |hole: &Ring| Self::from_clean(vec![vec![hole.iter().rev().copied().collect()]]);
        self.polygons().iter().flat_map(|rings| &rings[1..]).map(filled).collect()
    }

    /// The outline under a transform, without cleaning it again. The transform must not mirror.
    pub(crate) fn mapped(&self, transform: DAffine2) -> Self {
        let point = |point: &[f64; 2]| transform.transform_point2((*point).into()).to_array();
        let polygon =
            |rings: &Vec<Ring>| rings.iter().map(|ring| ring.iter().map(point).collect()).collect();
        Self::from_clean(self.polygons().iter().map(polygon).collect())
    }

    /// The affine map, with no rotation, that takes a shape with its centroid at the origin and unit
    /// covariance to one with this outline's centroid and covariance.
    pub(crate) fn moment_frame(&self) -> DAffine2 {
        let origin = self.corners()[0].midpoint(self.corners()[1]);
        let square = |v: DVec2| DMat2::from_cols(v * v.x, v * v.y);
        let (mut first, mut second) = (DVec2::ZERO, DMat2::ZERO);
        for [a, b] in self.edges().map(|edge| edge.map(|end| end - origin)) {
            let share = a.perp_dot(b) / 2.0 / self.area();
            first += (a + b) * (share / 3.0);
            second += (square(a) + square(b) + square(a + b)) * (share / 12.0);
        }
        // The square root of a 2 × 2 covariance has a closed form. The floor on the determinant
        // keeps the result invertible for a sliver.
        let covariance = second - square(first);
        let trace = covariance.x_axis.x + covariance.y_axis.y;
        let root = covariance.determinant().max(1e-14 * trace * trace).sqrt();
        let stretch = (covariance + DMat2::IDENTITY * root) / (trace + 2.0 * root).sqrt();
        DAffine2::from_mat2_translation(stretch, origin + first)
    }

    /// The Jaccard distance: the share of the union that is not in both. It is 0 for equal outlines.
    pub(crate) fn mismatch(&self, other: &Self) -> f64 {
        let common = self.intersection(other).area();
        1.0 - common / (self.area() + other.area() - common)
    }

    /// The greatest mean width of any body, as twice its area over its perimeter. That is a strip's
    /// width, or a disc's radius.
    pub(crate) fn widest_part(&self) -> f64 {
        let width = |rings: &Vec<Ring>| {
            let area: f64 = rings.iter().map(|ring| signed_area(ring)).sum();
            2.0 * area / rings.iter().map(|ring| ring_length(ring)).sum::<f64>()
        };
        self.polygons().iter().map(width).fold(0.0, f64::max)
    }

    /// Whether a rotation about the origin leaves the outline within about `tolerance` of itself.
    pub(crate) fn is_kept_by(&self, rotation: DAffine2, tolerance: f64) -> bool {
        // Most rotations take the farthest vertex off the outline, which is quick to see.
        let vertices = self.edges().map(|[start, _]| start);
        let farthest = vertices.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        let rotated = rotation.transform_point2(farthest.unwrap_or_default());
        self.edges().any(|edge| squared_distance(edge, rotated).sqrt() <= 2.0 * tolerance)
            && self.combine(&self.mapped(rotation), OverlayRule::Xor).widest_part() <= tolerance
    }
}

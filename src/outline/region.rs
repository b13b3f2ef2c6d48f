//! [`Outline`] itself: cleaning rings and boolean operations, both by the `i_overlay` crate.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use glam::{DAffine2, DVec2};
use i_overlay::core::fill_rule::FillRule as Rule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};

use super::crossings;
use super::ring::{Ring, is_sliver, ring_edges, ring_length, signed_area};
use crate::{Result, limits};

/// Which regions of overlapping or self-crossing rings are inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FillRule {
    /// Those that the rings wind round, on balance, in either direction.
    #[default]
    NonZero,
    /// Those that the rings wind round an odd number of times.
    EvenOdd,
}

/// A region of the plane with straight edges. Cloning is cheap.
///
/// ```
/// use polyfield::{FillRule, Outline};
///
/// let bow_tie = vec![[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]];
/// let outline = Outline::from_rings(&[bow_tie], FillRule::NonZero)?;
/// assert_eq!(outline.area(), 2.0);
/// # Ok::<(), polyfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Outline(Arc<Region>);

/// The rings, with the measures that are asked for often.
#[derive(Debug)]
struct Region {
    polygons: Vec<Vec<Ring>>,
    edges: usize,
    area: f64,
    perimeter: f64,
    corners: [DVec2; 2],
    fingerprint: u64,
    rounding_radius: OnceLock<f64>,
}

impl Outline {
    /// The region that `rings` enclose. They may run either way, cross and repeat points.
    ///
    /// # Errors
    ///
    /// If a coordinate is not finite or is past ±1e15, or there are too many edges or crossings.
    pub fn from_rings(rings: &[Ring], rule: FillRule) -> Result<Self> {
        limits::EDGES.check(rings.iter().map(Vec::len).sum::<usize>())?;
        for value in rings.iter().flatten().flatten() {
            limits::coordinate(*value)?;
        }
        crossings::check(rings)
            .map_err(|error| error.about("the points seem not to be in order round an outline"))?;
        let rule = match rule {
            FillRule::NonZero => Rule::NonZero,
            FillRule::EvenOdd => Rule::EvenOdd,
        };
        Ok(Self::overlay(rings, &[], OverlayRule::Subject, rule))
    }

    /// An exterior minus its holes, whichever way each of them runs.
    ///
    /// # Errors
    ///
    /// As for [`from_rings`](Self::from_rings).
    pub fn polygon(exterior: &[[f64; 2]], holes: &[Ring]) -> Result<Self> {
        let holes: Vec<Self> =
            holes.iter().map(|hole| Self::filled(hole)).collect::<Result<_>>()?;
        Ok(Self::filled(exterior)?.difference(&Self::union(&holes)?))
    }

    /// Everything that is in any of `outlines`.
    ///
    /// # Errors
    ///
    /// If together they have too many edges or crossings.
    pub fn union<'a>(outlines: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        let outlines: Vec<&Self> = outlines.into_iter().filter(|one| !one.is_empty()).collect();
        if let [only] = outlines[..] {
            return Ok(only.clone());
        }
        limits::EDGES.check(outlines.iter().map(|one| one.edge_count()).sum::<usize>())?;
        let rings: Vec<Ring> = outlines.iter().flat_map(|one| one.rings()).cloned().collect();
        crossings::check(&rings)
            .map_err(|error| error.about("the outlines overlap too often to unite"))?;
        Ok(Self::overlay(&rings, &[], OverlayRule::Subject, Rule::NonZero))
    }

    /// What is in both outlines.
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, OverlayRule::Intersect)
    }

    /// What is in this outline and not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        if other.is_empty() { self.clone() } else { self.combine(other, OverlayRule::Difference) }
    }

    /// The connected parts. In each, the first ring is the exterior and the rest are holes.
    pub fn polygons(&self) -> &[Vec<Ring>] {
        &self.0.polygons
    }

    /// Whether there is no area at all.
    pub fn is_empty(&self) -> bool {
        self.0.polygons.is_empty()
    }

    /// The number of edges, which is also the number of vertices.
    pub fn edge_count(&self) -> usize {
        self.0.edges
    }

    /// The enclosed area.
    pub fn area(&self) -> f64 {
        self.0.area
    }

    /// The region inside one ring, by the non-zero rule.
    pub(crate) fn filled(ring: &[[f64; 2]]) -> Result<Self> {
        Self::from_rings(&[ring.to_vec()], FillRule::NonZero)
    }

    /// Whether the two have any area in common.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.fingerprint() == other.fingerprint() || !self.intersection(other).is_empty()
    }

    pub(crate) fn perimeter(&self) -> f64 {
        self.0.perimeter
    }

    /// The lowest and highest corner of the bounding box. They are reversed if there is no area.
    pub(crate) fn corners(&self) -> [DVec2; 2] {
        self.0.corners
    }

    /// The longer side of the bounding box.
    pub(crate) fn size(&self) -> f64 {
        (self.0.corners[1] - self.0.corners[0]).max_element()
    }

    /// A hash of the geometry, which is the key of anything cached for an outline.
    pub(crate) fn fingerprint(&self) -> u64 {
        self.0.fingerprint
    }

    /// Where [`rounding_radius`](Self::rounding_radius) keeps its result.
    pub(super) fn cached_rounding_radius(&self) -> &OnceLock<f64> {
        &self.0.rounding_radius
    }

    pub(crate) fn rings(&self) -> impl Iterator<Item = &Ring> {
        self.0.polygons.iter().flatten()
    }

    /// Every edge, from its start to its end, with the inside on its left.
    pub(crate) fn edges(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.rings().flat_map(|ring| ring_edges(ring))
    }

    /// The outline moved, turned, scaled or mirrored.
    pub(crate) fn transformed(&self, transform: DAffine2) -> Result<Self> {
        let moved = |point: &[f64; 2]| transform.transform_point2(DVec2::from(*point)).to_array();
        let rings: Vec<Ring> = self.rings().map(|ring| ring.iter().map(moved).collect()).collect();
        Self::from_rings(&rings, FillRule::NonZero)
    }

    /// What lies right of x = 0, with its reflection: the whole section of its solid of revolution.
    pub(crate) fn mirrored_right_half(&self) -> Result<Self> {
        let [low, high] = self.corners();
        let (bottom, top, right) = (low.y - self.size(), high.y + self.size(), 2.0 * high.x);
        let half = self.intersection(&Self::filled(&[
            [0.0, bottom],
            [right, bottom],
            [right, top],
            [0.0, top],
        ])?);
        // Rounding leaves the cut a hair off the axis, where the two halves would not meet.
        let on_axis = |x: f64| if x.abs() < 1e-9 * self.size() { 0.0 } else { x };
        let sides = half.rings().flat_map(|ring| {
            let right: Ring = ring.iter().map(|[x, y]| [on_axis(*x), *y]).collect();
            [right.iter().rev().map(|[x, y]| [-x, *y]).collect(), right]
        });
        Self::from_rings(&sides.collect::<Vec<Ring>>(), FillRule::NonZero)
    }

    pub(super) fn combine(&self, other: &Self, operation: OverlayRule) -> Self {
        let rings = |outline: &Self| -> Vec<Ring> { outline.rings().cloned().collect() };
        Self::overlay(&rings(self), &rings(other), operation, Rule::NonZero)
    }

    fn overlay(subject: &[Ring], clip: &[Ring], operation: OverlayRule, rule: Rule) -> Self {
        // With 64-bit integers, the snapping to a grid is finer than f64 itself.
        let mut overlay = FloatOverlay::<[f64; 2], i64>::from_subj_and_clip_custom(
            subject,
            clip,
            OverlayOptions::ogc(),
            Default::default(),
        );
        let mut polygons = overlay.overlay(operation, rule);
        polygons.retain(|polygon| polygon.first().is_some_and(|exterior| !is_sliver(exterior)));
        for polygon in &mut polygons {
            polygon.retain(|ring| !is_sliver(ring));
        }
        Self::from_clean(polygons)
    }

    /// Wraps polygons without cleaning them. They must be correctly wound and free of crossings, as
    /// those of another outline are.
    pub(crate) fn from_clean(polygons: Vec<Vec<Ring>>) -> Self {
        let rings = || polygons.iter().flatten();
        let mut hasher = DefaultHasher::new();
        let mut corners = [DVec2::INFINITY, DVec2::NEG_INFINITY];
        for ring in rings() {
            bytemuck::cast_slice::<[f64; 2], u8>(ring).hash(&mut hasher);
            for point in ring.iter().copied().map(DVec2::from) {
                corners = [corners[0].min(point), corners[1].max(point)];
            }
        }
        Self(Arc::new(Region {
            edges: rings().map(Vec::len).sum(),
            area: rings().map(|ring| signed_area(ring)).sum(),
            perimeter: rings().map(|ring| ring_length(ring)).sum(),
            corners,
            fingerprint: hasher.finish(),
            rounding_radius: OnceLock::new(),
            polygons,
        }))
    }
}

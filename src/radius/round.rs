//! Round holes and bosses, and how much smoothing changes their diameters.
//!
//! Smoothing shrinks a circle even where it changes no topology, which matters for a hole that must
//! fit a bolt. Rings that are close to a circle are found, and their diameters measured again on the
//! smoothed boundary.

use std::f64::consts::PI;

use glam::DVec2;

use super::level_set::LevelSet;
use crate::outline::{ring_edges, signed_area};
use crate::{Ring, Smoothing};

/// The share of its diameter by which a round ring may change. Less would force a smaller default
/// radius: the change grows with the square of the radius.
pub(super) const ALLOWED_CHANGE: f64 = 0.01;
/// How far a round ring may stray from its circle, as a share of the radius. A regular polygon
/// counts as round from 12 sides up.
const ROUNDNESS: f64 = 0.024;
/// A polygon that is smaller than the circle through its vertices by less than this share is taken
/// for a flattened circle, whose diameter is what counts.
const MOST_FLATTENING: f64 = 0.004;
/// The number of directions in which a diameter is measured. Each costs four evaluations of the
/// field, and fewer could miss the direction that changes most.
const DIAMETERS: usize = 12;

/// How many times the mean a diagonal diameter changes, at degrees 1, 2, and 3 or more. The kernel
/// is a square, and gets rounder with the degree.
const ANISOTROPY: [f64; 3] = [2.1, 1.25, 1.15];

/// A ring that stands for a circle.
pub(super) struct Circle {
    pub centre: DVec2,
    pub radius: f64,
    /// The share of the drawn diameter that flattening has taken already.
    flattening: f64,
}

impl Circle {
    /// The circle of the same area and centroid, if the ring keeps close to it.
    pub fn fitting(ring: &Ring) -> Option<Self> {
        let (area, origin) = (signed_area(ring), DVec2::from(*ring.first()?));
        let moment = ring_edges(ring)
            .map(|[a, b]| (a + b - 2.0 * origin) * (a - origin).perp_dot(b - origin));
        let (centre, radius) =
            (origin + moment.sum::<DVec2>() / (6.0 * area), (area.abs() / PI).sqrt());
        let is_near = |point: DVec2| (point.distance(centre) / radius - 1.0).abs() <= ROUNDNESS;
        if !ring_edges(ring).all(|[a, b]| is_near(a) && is_near(a.midpoint(b))) {
            return None;
        }
        let vertex_radius = ring.iter().map(|point| centre.distance((*point).into())).sum::<f64>()
            / ring.len() as f64;
        let flattening = Some(1.0 - radius / vertex_radius)
            .filter(|share| *share < MOST_FLATTENING)
            .unwrap_or(0.0);
        Some(Self { centre, radius, flattening })
    }

    /// The mean share of its diameter that an isolated circle of radius R loses to a kernel with
    /// standard deviation σ: σ² / 2R².
    fn mean_change(&self, smoothing: Smoothing) -> f64 {
        (smoothing.deviation() / self.radius).powi(2) / 2.0
    }

    /// The most that any diameter of an isolated circle changes, which is along a diagonal.
    pub fn most_change(&self, smoothing: Smoothing) -> f64 {
        ANISOTROPY[smoothing.degree().min(3) as usize - 1] * self.mean_change(smoothing)
            + self.flattening
    }

    /// The largest share by which any diameter of its `ring` changes, as measured on the smoothed
    /// field. Beside a thin wall, that exceeds [`most_change`](Self::most_change).
    pub fn change(&self, ring: &Ring, smoothing: Smoothing, smoothed: &LevelSet) -> f64 {
        // Two of Newton's steps along the normal, from the outline to where the field is ½.
        let shift = |(point, normal): (DVec2, DVec2)| {
            (0..2).fold(0.0, |shift: f64, _| {
                let jet = smoothed.at(point + normal * shift);
                let step = (0.5 - jet.value) / jet.gradient.truncate().dot(normal);
                shift + step.clamp(-smoothing.deviation(), smoothing.deviation())
            })
        };
        // Each end of a diameter is the middle of the edge that lies most nearly that way.
        let middles = ring_edges(ring).map(|[a, b]| a.midpoint(b));
        let middles: Vec<_> = middles.map(|at| (at, (at - self.centre).normalize())).collect();
        let end = |direction: DVec2| {
            let nearest =
                middles.iter().max_by(|a, b| a.1.dot(direction).total_cmp(&b.1.dot(direction)));
            nearest.copied().map_or(0.0, shift)
        };
        let directions =
            (0..DIAMETERS).map(|index| DVec2::from_angle(PI * index as f64 / DIAMETERS as f64));
        let changes = directions.map(|way| (end(way) + end(-way)).abs() / (2.0 * self.radius));
        // The middle of a chord lies half again as far within the circle as the chord does on average.
        let measured = changes.fold(0.0, f64::max) + 1.5 * self.flattening;
        measured.max(self.mean_change(smoothing) + self.flattening)
    }
}

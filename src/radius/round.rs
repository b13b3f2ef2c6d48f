//! Round holes and bosses, and how much smoothing changes their diameters.
//!
//! Smoothing shrinks a circle even where it changes no topology, which matters for a hole that must
//! fit a bolt. Rings that are close to a circle are found, and their diameters measured again on the
//! smoothed boundary.

use std::f64::consts::{PI, TAU};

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

/// A ring that stands for a circle.
pub(super) struct Circle {
    pub centre: DVec2,
    pub radius: f64,
    /// The share of the drawn diameter that flattening has taken already.
    pub flattening: f64,
    /// The edges at the two ends of each diameter, as their middles and outward unit normals.
    probes: [[(DVec2, DVec2); 2]; DIAMETERS],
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
        let probe = |turns: f64| {
            let direction = DVec2::from_angle(TAU * turns);
            let middles = ring_edges(ring).map(|[a, b]| (a.midpoint(b) - centre).normalize());
            let nearest = middles
                .zip(ring_edges(ring))
                .max_by(|a, b| a.0.dot(direction).total_cmp(&b.0.dot(direction)));
            nearest.map_or((centre, direction), |(normal, [a, b])| (a.midpoint(b), normal))
        };
        let probes = std::array::from_fn(|index| {
            [0.0, 0.5].map(|half| probe(half + index as f64 / (2 * DIAMETERS) as f64))
        });
        let vertex_radius = ring.iter().map(|point| centre.distance((*point).into())).sum::<f64>()
            / ring.len() as f64;
        let flattening = Some(1.0 - radius / vertex_radius)
            .filter(|share| *share < MOST_FLATTENING)
            .unwrap_or(0.0);
        Some(Self { centre, radius, flattening, probes })
    }

    /// The mean share of its diameter that an isolated circle of radius R loses to a kernel with
    /// standard deviation σ: σ² / 2R².
    pub fn mean_change(&self, smoothing: Smoothing) -> f64 {
        (smoothing.deviation() / self.radius).powi(2) / 2.0
    }

    /// The largest share by which any diameter changes. That exceeds the mean along the square
    /// kernel's diagonals, and beside a thin wall.
    pub fn change(&self, smoothing: Smoothing, smoothed: &LevelSet) -> f64 {
        // Two of Newton's steps along the normal, from the outline to where the field is ½.
        let shift = |(point, normal): (DVec2, DVec2)| {
            (0..2).fold(0.0, |shift: f64, _| {
                let jet = smoothed.at(point + normal * shift);
                let step = (0.5 - jet.value) / jet.gradient.truncate().dot(normal);
                shift + step.clamp(-smoothing.deviation(), smoothing.deviation())
            })
        };
        let changes = self
            .probes
            .iter()
            .map(|ends| (shift(ends[0]) + shift(ends[1])).abs() / (2.0 * self.radius));
        changes.fold(self.mean_change(smoothing), f64::max) + self.flattening
    }
}

//! A sweep's path as a chain of circular arcs, along which a profile keeps its shape exactly.
//!
//! Each arc owns the wedge of space between the planes at its ends. In it, a point's distance
//! along the arc and its two offsets from it have closed forms, and the offsets are the profile's
//! coordinates. A hierarchy of bounding spheres finds the arcs near a box. Where wedges overlap,
//! the largest value wins. `shaders/sweep.wgsl` does the same on the GPU.

mod arc;

use glam::{DVec2, DVec3, DVec4};

use crate::math::Jet;
use crate::model::Bounds;
use crate::{Error, Result, Smoothing, limits};
pub(crate) use arc::Arc;

/// How far wedges overlap, as a share of the solid's size. It must exceed the rounding of `f32`.
const SLACK: f64 = 2e-6;
/// The turn between the places at which the bounds are measured, in radians. The bounds fall short
/// by an eighth of its square, times the size.
const BOUNDS_STEP: f64 = 0.01;
/// An arc that twists by more than this is bounded as if the profile spun freely.
const FULL_TWIST: f64 = std::f64::consts::TAU;

/// A sphere round all that a run of arcs sweeps. Those round its two halves follow it in the list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BoundingSphere {
    pub centre: DVec3,
    pub radius: f64,
    /// The first sphere that is not within this one.
    pub next: usize,
    /// The arc, if the run is only one.
    pub arc: Option<usize>,
    /// Planes across the run's two ends. What it sweeps is where xyz · point ≤ w for both.
    pub walls: [DVec4; 2],
}

impl BoundingSphere {
    /// Whether what the run sweeps may meet the box within `reach` of `centre`.
    #[inline]
    pub fn meets(&self, centre: DVec3, reach: DVec3) -> bool {
        let apart = ((centre - self.centre).abs() - reach).max(DVec3::ZERO);
        let is_behind = |wall: &DVec4| wall.truncate().dot(centre) - wall.truncate().abs().dot(reach) <= wall.w;
        apart.length_squared() <= self.radius * self.radius && self.walls.iter().all(is_behind)
    }
}

#[derive(Debug)]
pub(crate) struct Track {
    pub arcs: Vec<Arc>,
    /// The hierarchy, in depth-first order.
    pub spheres: Vec<BoundingSphere>,
    /// The stretch of path that the solid covers. It is all of a closed one, and more.
    pub ends: [f64; 2],
    pub smoothing: Smoothing,
    /// Radians, and change of scale, for each unit of length.
    pub twist: f64,
    pub growth: f64,
    /// Keeps the scale above 0 past the end of a taper.
    pub least_scale: f64,
    /// How far from the path the solid can be.
    pub reach: f64,
    /// How far wedges overlap, so that rounding opens no crack between them.
    pub slack: f64,
}

impl Track {
    /// Carries a profile that reaches `reach` from its origin along a chain of arcs.
    ///
    /// `twist` gives the whole twist in radians. For a closed chain, it is told the twist that
    /// would bring the frame back to where it started.
    pub(crate) fn new(
        mut arcs: Vec<Arc>,
        closed: bool,
        twist: impl FnOnce(Option<f64>) -> f64,
        taper: f64,
        reach: f64,
        smoothing: Smoothing,
    ) -> Result<Self> {
        let taper = limits::length("the taper", taper)?;
        if closed && taper != 1.0 {
            return Err(Error::input("a closed path cannot taper: its ends would not meet"));
        }
        let length: f64 = arcs.iter().map(|arc| arc.length).sum();
        let (first, last, radius) = (arcs[0], arcs[arcs.len() - 1], smoothing.radius());
        let (end, turn) = last.at(last.length);
        let (heading, onward) = (first.frame.x_axis, turn * last.frame.x_axis);
        let (mut offset, mut ends) = (0.0, [-length - radius, 2.0 * length + radius]);
        if !closed {
            // The rounded rims reach a radius past the ends.
            arcs.insert(0, Arc::new(first.start - heading * radius, heading, first.start));
            arcs.push(Arc::new(end, onward, end + onward * radius));
            (offset, ends) = (-radius, [0.0, length]);
        }
        let up = if heading.z.abs() > 0.999_999 { DVec3::Y } else { DVec3::Z };
        let first_across = up.cross(heading).normalize();
        let mut across = first_across;
        for arc in &mut arcs {
            (arc.offset, arc.roll) =
                (offset, across.dot(arc.frame.z_axis).atan2(across.dot(arc.frame.y_axis)));
            offset += arc.length;
            across = arc.at(arc.length).1 * across;
        }
        // Round a loop the frame comes back turned.
        let mismatch = across.cross(first_across).dot(heading).atan2(across.dot(first_across));
        let twist = twist(closed.then_some(mismatch));
        let size = Bounds::around(arcs.iter().map(|arc| arc.start)).longest() + reach;
        let mut track = Self {
            arcs,
            spheres: Vec::new(),
            ends,
            smoothing,
            twist: twist / length,
            growth: (taper - 1.0) / length,
            least_scale: taper.min(1.0) / 2.0,
            reach: reach
                * (taper + (taper - 1.0) * radius / length)
                    .max(1.0 + (1.0 - taper) * radius / length),
            slack: SLACK * size,
        };
        track.add_balls(0..track.arcs.len());
        Ok(track)
    }

    /// Adds the sphere round a run of arcs, and then those within it.
    fn add_balls(&mut self, run: std::ops::Range<usize>) {
        let middles = || {
            self.arcs[run.clone()].iter().map(|arc| (arc.at(arc.length / 2.0).0, arc.length / 2.0))
        };
        let centre = Bounds::around(middles().map(|(middle, _)| middle)).centre();
        let farthest =
            middles().map(|(middle, half)| middle.distance(centre) + half).fold(0.0, f64::max);
        let (own, only) = (self.spheres.len(), (run.len() == 1).then_some(run.start));
        let (first, last) = (self.arcs[run.start], self.arcs[run.end - 1]);
        let mut walls = [(first, 0.0, -1.0), (last, last.length, 1.0)].map(|(arc, along, side)| {
            let (point, turn) = arc.at(along);
            let normal = turn * arc.frame.x_axis * side;
            // One arc's own end planes bound it, up to half a turn. A longer run can bend past them.
            let is_wedge = only.is_some() && arc.length * arc.curvature < 3.0;
            let reaches =
                self.arcs[run.clone()].iter().map(|arc| arc.extent_along(normal, self.reach));
            let offset =
                if is_wedge { normal.dot(point) } else { reaches.fold(f64::MIN, f64::max) };
            normal.extend(offset + self.slack * (2.0 + arc.curvature * self.reach))
        });
        // A wall is all that cuts an arc off on the GPU, which tests the wedge itself anyway.
        for (wall, cut) in walls.iter_mut().zip(first.cuts).filter(|_| only.is_some()) {
            *wall = cut.map_or(*wall, |plane| plane + DVec4::W * self.slack);
        }
        self.spheres.push(BoundingSphere {
            centre,
            radius: farthest + self.reach + self.slack,
            next: 0,
            arc: only,
            walls,
        });
        if only.is_none() {
            let half = run.start + run.len() / 2;
            self.add_balls(run.start..half);
            self.add_balls(half..run.end);
        }
        self.spheres[own].next = self.spheres.len();
    }

    /// The arcs that may own something within `reach` of a point.
    pub fn near(&self, point: DVec3, reach: f64) -> impl Iterator<Item = &Arc> {
        let mut index = 0;
        std::iter::from_fn(move || {
            loop {
                let sphere = self.spheres.get(index)?;
                let meets = point.distance_squared(sphere.centre)
                    <= (sphere.radius + reach).powi(2)
                    && sphere.walls.iter().all(|wall| wall.truncate().dot(point) <= wall.w + reach);
                index = if meets { index + 1 } else { sphere.next };
                if let (true, Some(arc)) = (meets, sphere.arc) {
                    return Some(&self.arcs[arc]);
                }
            }
        })
    }

    /// Whether a point with these coordinates on `arc` is in its wedge, within reach and not cut off.
    pub fn owns(&self, arc: &Arc, [along, inward, aside]: &[Jet; 3]) -> bool {
        let across = DVec2::new(inward.value, aside.value);
        let is_kept = |plane: &DVec4| {
            plane.truncate().dot(arc.point(along.value, across)) <= plane.w + self.slack
        };
        (-self.slack..=arc.length + self.slack).contains(&along.value)
            && across.length() <= self.reach
            && arc.cuts.iter().flatten().all(is_kept)
    }

    /// The profile's scale this far along the path.
    pub fn scale(&self, distance: f64) -> f64 {
        (1.0 + self.growth * distance).max(self.least_scale)
    }

    /// The profile's two coordinates, and the factor that rounds off the ends.
    #[inline]
    pub fn section(&self, arc: &Arc, [along, inward, aside]: [Jet; 3]) -> [Jet; 3] {
        let distance = along + Jet::constant(arc.offset);
        let (sin, cos) = (arc.roll + self.twist * distance.value).sin_cos();
        let scale = self.scale(distance.value);
        let growth = if scale > self.least_scale { self.growth } else { 0.0 };
        let shrink = distance.chain((1.0 / scale, -growth / (scale * scale)));
        let (sin, cos) =
            (distance.chain((sin, cos * self.twist)), distance.chain((cos, -sin * self.twist)));
        let [up, down] = self
            .ends
            .map(|end| distance.chain(self.smoothing.step_and_slope(distance.value - end)));
        [(inward * cos + aside * sin) * shrink, (aside * cos - inward * sin) * shrink, up - down]
    }

    /// The box round a profile's box as it is carried along.
    pub fn swept(&self, profile: Bounds) -> Bounds {
        let (low, high) = (profile.min.truncate(), profile.max.truncate());
        let corners = [low, high, low.with_x(high.x), high.with_x(low.x)];
        let spun = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)]
            .map(|signs| DVec2::from(signs) * profile.reach_from_axis());
        let is_inner =
            |arc: &&Arc| (self.ends[0]..=self.ends[1]).contains(&(arc.offset + arc.length / 2.0));
        Bounds::around(self.arcs.iter().filter(is_inner).flat_map(|arc| {
            let spins = self.twist.abs() * arc.length > FULL_TWIST;
            let (corners, twist) = if spins { (spun, 0.0) } else { (corners, self.twist) };
            let turning = (arc.curvature + twist.abs()) * arc.length;
            let count = (turning / BOUNDS_STEP).ceil().max(1.0) as u32;
            (0..=count).flat_map(move |i| {
                let along = arc.length * f64::from(i) / f64::from(count);
                let distance = arc.offset + along;
                let roll = DVec2::from_angle(arc.roll + twist * distance) * self.scale(distance);
                corners.map(|corner| arc.point(along, roll.rotate(corner)))
            })
        }))
    }
}

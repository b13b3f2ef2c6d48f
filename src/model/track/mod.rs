//! A sweep's path as a chain of circular arcs, along which a profile keeps its shape exactly.
//!
//! Each arc owns the wedge of space between the planes at its ends. In it, a point's distance
//! along the arc and its two offsets from it have closed forms, and the offsets are the profile's
//! coordinates. A hierarchy of bounding spheres finds the arcs near a box. Where wedges overlap,
//! the largest value wins. `shaders/sweep.wgsl` does the same on the GPU.

mod arc;
mod cap;
mod fillet;
mod section;

use glam::{DQuat, DVec2, DVec3, DVec4};

use crate::math::Jet;
use crate::model::Bounds;
use crate::{Error, Result, limits};
pub(crate) use arc::Arc;
pub(crate) use cap::Cap;

/// How far wedges overlap, as a share of the solid's size. It must exceed the rounding of `f32`.
const SLACK: f64 = 2e-6;

/// The least angle between a path and the direction that its profile keeps to, in degrees. Nearer
/// than that, the profile would spin round within a short stretch.
const LEAST_TILT: f64 = 1.0;

/// What a path says of its profile, beside where it goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Course {
    pub closed: bool,
    /// The scale at the end.
    pub taper: f64,
    /// Whether the arcs are straight legs that meet in mitres.
    pub is_mitred: bool,
    /// The unit vector that the profile's y keeps to, if it does not follow the path's own frame.
    pub up: Option<DVec3>,
}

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
        let is_behind =
            |wall: &DVec4| wall.truncate().dot(centre) - wall.truncate().abs().dot(reach) <= wall.w;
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
    /// The length of the path.
    pub length: f64,
    /// Radians, and change of scale, for each unit of length.
    pub twist: f64,
    pub growth: f64,
    /// Keeps the scale above 0 past the end of a taper.
    pub least_scale: f64,
    /// How far from the path the solid can be.
    pub reach: f64,
    /// How far wedges overlap, so that rounding opens no crack between them.
    pub slack: f64,
    /// As in [`Course`]. With `up`, each arc's own roll is 0.
    pub up: Option<DVec3>,
    is_mitred: bool,
}

impl Track {
    /// Carries a profile that reaches `reach` from its origin along a chain of arcs.
    ///
    /// `twist` gives the whole twist in radians. For a closed chain, it is told the twist that
    /// would bring the frame back to where it started. The rims reach `radius` past the ends.
    pub(crate) fn new(
        mut arcs: Vec<Arc>,
        Course { closed, taper, is_mitred, up }: Course,
        twist: impl FnOnce(Option<f64>) -> f64,
        reach: f64,
        radius: f64,
    ) -> Result<Self> {
        let taper = limits::length("the taper", taper)?;
        if closed && taper != 1.0 {
            return Err(Error::input("a closed path cannot taper: its ends would not meet"));
        }
        let is_along = |up| arcs.iter().any(|arc| arc.least_sine_to(up) < LEAST_TILT.to_radians());
        if up.is_some_and(is_along) {
            return Err(Error::input(format!(
                "the path runs within {LEAST_TILT}° of `up`, where the profile cannot keep to it"
            )));
        }
        let length: f64 = arcs.iter().map(|arc| arc.length).sum();
        let (first, last) = (arcs[0], arcs[arcs.len() - 1]);
        let (end, turn) = last.at(last.length);
        let (heading, onward) = (first.frame.x_axis, turn * last.frame.x_axis);
        let (mut offset, mut ends) = (0.0, [-length - radius, 2.0 * length + radius]);
        if !closed {
            arcs.insert(0, Arc::new(first.start - heading * radius, heading, first.start));
            arcs.push(Arc::new(end, onward, end + onward * radius));
            (offset, ends) = (-radius, [0.0, length]);
        }
        let upward = if heading.z.abs() > 0.999_999 { DVec3::Y } else { DVec3::Z };
        let first_across = upward.cross(heading).normalize();
        let mut across = first_across;
        for index in 0..arcs.len() {
            let (next, arc) = (arcs[(index + 1) % arcs.len()].frame.x_axis, &mut arcs[index]);
            let roll = across.dot(arc.frame.z_axis).atan2(across.dot(arc.frame.y_axis));
            (arc.offset, arc.roll) = (offset, if up.is_some() { 0.0 } else { roll });
            offset += arc.length;
            across = arc.at(arc.length).1 * across;
            if is_mitred && arc.cuts[1].is_some() {
                across = DQuat::from_rotation_arc(arc.frame.x_axis, next) * across;
            }
        }
        // Round a loop the frame comes back turned.
        let mismatch = across.cross(first_across).dot(heading).atan2(across.dot(first_across));
        let twist = twist(closed.then_some(if up.is_some() { 0.0 } else { mismatch }));
        let size = Bounds::around(arcs.iter().map(|arc| arc.start)).longest() + reach;
        let mut track = Self {
            arcs,
            spheres: Vec::new(),
            ends,
            length,
            twist: twist / length,
            growth: (taper - 1.0) / length,
            least_scale: taper.min(1.0) / 2.0,
            reach: reach
                * (taper + (taper - 1.0) * radius / length)
                    .max(1.0 + (1.0 - taper) * radius / length),
            slack: SLACK * size,
            up,
            is_mitred,
        };
        for leg in track.arcs.iter_mut().filter(|_| is_mitred) {
            let [before, after] = leg.overhangs(track.reach);
            leg.start -= leg.frame.x_axis * before;
            (leg.offset, leg.length) = (leg.offset - before, leg.length + before + after);
        }
        // The joints at an open path's ends lie in its end faces, which must stay flat.
        let count = track.arcs.len();
        for before in if closed { 0..count } else { 1..count - 2 }.filter(|_| !is_mitred) {
            let after = (before + 1) % count;
            let pair = [before, after].map(|index| &track.arcs[index]);
            [track.arcs[before].fillets[1], track.arcs[after].fillets[0]] =
                fillet::between(pair, up, reach, track.slack);
        }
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

    /// The box outside which no arc owns a point.
    pub fn reached_box(&self) -> Bounds {
        let own = self.spheres.iter().filter(|sphere| sphere.arc.is_some());
        Bounds::around(
            own.flat_map(|sphere| [sphere.centre - sphere.radius, sphere.centre + sphere.radius]),
        )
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
}

//! A profile's way along a chain of circular arcs, on which it keeps its shape exactly.
//!
//! Each arc owns the wedge of space between the planes at its ends.

use glam::{DVec2, DVec3, DVec4};

use super::arc::Arc;
use super::{Bounds, Jet, Path};
use crate::{Error, Result, Smoothing, limits};

/// A ball round all that a run of arcs sweeps. Those round its two halves follow it in the list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub centre: DVec3,
    pub radius: f64,
    /// The first ball that is not within this one.
    pub next: usize,
    /// The arc, if the run is only one.
    pub arc: Option<usize>,
    /// Planes across the run's two ends. What it sweeps is where xyz · point ≤ w for both.
    pub walls: [DVec4; 2],
}

#[derive(Debug)]
pub(crate) struct Track {
    pub arcs: Vec<Arc>,
    pub balls: Vec<Ball>,
    /// The stretch of path that the solid covers. It is all of a closed one, and more.
    pub ends: [f64; 2],
    pub smoothing: Smoothing,
    /// Radians, and change of scale, for each unit of length.
    pub twist: f64,
    pub growth: f64,
    pub least_scale: f64,
    /// How far from the path the solid can be.
    pub reach: f64,
    /// How far wedges overlap, so that rounding opens no crack between them.
    pub slack: f64,
}

impl Track {
    /// Fits arcs to a path, for a profile that reaches `reach` from its origin.
    pub fn new(path: &Path, reach: f64, smoothing: Smoothing) -> Result<Self> {
        let taper = limits::length("the taper", path.taper)?;
        if path.closed && taper != 1.0 {
            return Err(Error::input("a closed path cannot taper: its ends would not meet"));
        }
        let mut arcs = path.arcs()?;
        let length: f64 = arcs.iter().map(|arc| arc.length).sum();
        let (first, last, radius) = (arcs[0], arcs[arcs.len() - 1], smoothing.radius());
        let (end, turn) = last.at(last.length);
        let (heading, onward) = (first.frame.x_axis, turn * last.frame.x_axis);
        let (mut offset, mut ends) = (0.0, [-length - radius, 2.0 * length + radius]);
        if !path.closed {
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
        // Round a loop the frame comes back turned. Spreading that out closes the seam.
        let mismatch = across.cross(first_across).dot(heading).atan2(across.dot(first_across));
        let twist =
            limits::coordinate(path.twist)?.to_radians() + if path.closed { mismatch } else { 0.0 };
        let size = Bounds::around(arcs.iter().map(|arc| arc.start)).longest() + reach;
        let mut track = Self {
            arcs,
            balls: Vec::new(),
            ends,
            smoothing,
            twist: twist / length,
            growth: (taper - 1.0) / length,
            least_scale: taper.min(1.0) / 2.0,
            reach: reach
                * (taper + (taper - 1.0) * radius / length)
                    .max(1.0 + (1.0 - taper) * radius / length),
            slack: 2e-6 * size,
        };
        track.add_balls(0..track.arcs.len());
        Ok(track)
    }

    fn add_balls(&mut self, run: std::ops::Range<usize>) {
        let middles = || {
            self.arcs[run.clone()].iter().map(|arc| (arc.at(arc.length / 2.0).0, arc.length / 2.0))
        };
        let centre = Bounds::around(middles().map(|(middle, _)| middle)).centre();
        let farthest =
            middles().map(|(middle, half)| middle.distance(centre) + half).fold(0.0, f64::max);
        let (own, only) = (self.balls.len(), (run.len() == 1).then_some(run.start));
        let (first, last) = (self.arcs[run.start], self.arcs[run.end - 1]);
        let walls = [(first, 0.0, -1.0), (last, last.length, 1.0)].map(|(arc, along, side)| {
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
        self.balls.push(Ball {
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
        self.balls[own].next = self.balls.len();
    }

    /// The arcs that may own something within `reach` of a point.
    pub fn near(&self, point: DVec3, reach: f64) -> impl Iterator<Item = &Arc> {
        let mut index = 0;
        std::iter::from_fn(move || {
            loop {
                let ball = self.balls.get(index)?;
                let meets = point.distance_squared(ball.centre) <= (ball.radius + reach).powi(2)
                    && ball.walls.iter().all(|wall| wall.truncate().dot(point) <= wall.w + reach);
                index = if meets { index + 1 } else { ball.next };
                if let (true, Some(arc)) = (meets, ball.arc) {
                    return Some(&self.arcs[arc]);
                }
            }
        })
    }

    /// Whether a point with these coordinates on `arc` is in its wedge and within reach.
    pub fn owns(&self, arc: &Arc, [along, inward, aside]: &[Jet; 3]) -> bool {
        (-self.slack..=arc.length + self.slack).contains(&along.value)
            && DVec2::new(inward.value, aside.value).length() <= self.reach
    }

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
        let inner = self.arcs.iter().filter(|arc| arc.offset + arc.length / 2.0 > self.ends[0]);
        let stations =
            inner.filter(|arc| arc.offset + arc.length / 2.0 < self.ends[1]).flat_map(|arc| {
                let turning = (arc.curvature + self.twist.abs()) * arc.length;
                let count = (turning / 0.01).ceil().clamp(1.0, 1000.0) as u32;
                (0..=count).map(move |i| (arc, arc.length * f64::from(i) / f64::from(count)))
            });
        Bounds::around(stations.flat_map(|(arc, along)| {
            let ((point, turn), distance) = (arc.at(along), arc.offset + along);
            let roll = DVec2::from_angle(arc.roll + self.twist * distance) * self.scale(distance);
            corners
                .map(|corner| roll.rotate(corner))
                .map(|at| point + turn * (arc.frame * DVec3::new(0.0, at.x, at.y)))
        }))
    }
}

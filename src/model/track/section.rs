//! Where a point lies in the profile that a track carries, and the box that the profile sweeps.

use glam::{DVec2, DVec3};

use super::{Arc, Track};
use crate::math::{Interval, Jet};
use crate::model::Bounds;

/// The turn between the places at which the bounds are measured, in radians. The bounds fall short
/// by an eighth of its square, times the size.
const BOUNDS_STEP: f64 = 0.01;
/// An arc that twists by more than this is bounded as if the profile spun freely.
const FULL_TWIST: f64 = std::f64::consts::TAU;

impl Track {
    /// The profile's two coordinates, and the distance along the path.
    #[inline]
    pub fn section(&self, arc: &Arc, place: [Jet; 3]) -> [Jet; 3] {
        let [_, inward, aside] = place;
        let [distance, roll] = self.distance_and_roll(arc, place, self.twist);
        let (sin, cos) = roll.value.sin_cos();
        let (sin, cos) = (roll.chain((sin, cos)), roll.chain((cos, -sin)));
        let scale = self.scale(distance.value);
        let growth = if scale > self.least_scale { self.growth } else { 0.0 };
        let shrink = distance.chain((1.0 / scale, -growth / (scale * scale)));
        [(inward * cos + aside * sin) * shrink, (aside * cos - inward * sin) * shrink, distance]
    }

    /// For each arc that may own a part of a ball, the ranges there of what
    /// [`section`](Self::section) gives. A ball that is wider than the profile has none.
    pub fn section_ranges(
        &self,
        centre: DVec3,
        radius: f64,
    ) -> impl Iterator<Item = Option<[Interval; 3]>> {
        self.near(centre, radius).filter_map(move |arc| {
            let [along, inward, aside] = arc.locate(centre).map(|jet| jet.value);
            // The ball's least distance from the arc's axis, in the arc's radii.
            let clearance = 1.0 - arc.curvature * (inward + radius);
            let across = DVec2::new(inward, aside);
            if across.length() - radius > self.reach {
                return None;
            }
            let owned = Interval::new(-self.slack, arc.length + self.slack);
            let stretch = match clearance > 2.0 * arc.curvature * radius {
                true => Interval::around(along, radius / clearance).meet(owned),
                false => owned,
            };
            if stretch.low > stretch.high {
                return None;
            }
            if radius > self.reach {
                return Some(None);
            }
            let [farther, rolled] = arc.shift_ranges(stretch, across, radius);
            let distance = stretch + farther + Interval::point(arc.offset);
            let own_roll = self.roll(arc, stretch.centre()).0;
            let roll = Interval::around(own_roll, stretch.reach() * self.steepest_roll(arc))
                + rolled
                + distance * Interval::point(self.twist);
            let scale = self.scale(distance.low).min(self.scale(distance.high));
            let change = roll.reach() + distance.reach() * self.growth.abs() / scale;
            let spread = (radius + (across.length() + radius) * change) / scale;
            let at =
                DVec2::from_angle(-roll.centre()).rotate(across) / self.scale(distance.centre());
            Some(Some([Interval::around(at.x, spread), Interval::around(at.y, spread), distance]))
        })
    }

    /// The box round a profile as it is carried along.
    ///
    /// `profile` gives its box over a range of distances, which are at most `step` long.
    pub fn swept(&self, profile: impl Fn(Interval) -> Bounds, step: f64) -> Bounds {
        let is_inner = |arc: &&Arc| {
            arc.cuts != [None; 2]
                || (self.ends[0]..=self.ends[1]).contains(&(arc.offset + arc.length / 2.0))
        };
        let mut bounds = Bounds::NOWHERE;
        for arc in self.arcs.iter().filter(is_inner) {
            let spins = self.twist.abs() * arc.length > FULL_TWIST;
            let twist = if spins { 0.0 } else { self.twist };
            let turning = (arc.curvature + twist.abs() + self.steepest_roll(arc)) * arc.length;
            let count = (turning / BOUNDS_STEP).max(arc.length / step).ceil().max(1.0);
            for along in (0..=count as u32).map(|i| arc.length * f64::from(i) / count) {
                let stretch = Interval::around(along, arc.length / count);
                let owned = stretch.meet(Interval::new(0.0, arc.length));
                let farther = arc.shift_ranges(owned, DVec2::ZERO, self.reach)[0];
                let own = profile(owned + farther + Interval::point(arc.offset));
                if own.is_empty() {
                    continue;
                }
                let (low, high) = match spins {
                    true => {
                        (DVec2::splat(-own.reach_from_axis()), DVec2::splat(own.reach_from_axis()))
                    }
                    false => (own.min.truncate(), own.max.truncate()),
                };
                let corners = [low, high, low.with_x(high.x), high.with_x(low.x)];
                let points = corners.map(|corner| self.carried(arc, along, corner, twist));
                bounds = bounds.hull(Bounds::around(points));
            }
        }
        bounds
    }

    /// Where a point of the profile is, this far along an arc.
    fn carried(&self, arc: &Arc, along: f64, point: DVec2, twist: f64) -> DVec3 {
        // A fillet's shifts depend a little on where the point ends up, so they are found by iteration.
        let rounds = if arc.fillets.iter().any(|fillet| fillet.width > 0.0) { 3 } else { 1 };
        let across = (0..rounds).fold(DVec2::ZERO, |across, _| {
            let place = [along, across.x, across.y].map(Jet::constant);
            let [distance, roll] = self.distance_and_roll(arc, place, twist);
            DVec2::from_angle(roll.value).rotate(point) * self.scale(distance.value)
        });
        let point = arc.point(along, across);
        if self.is_mitred { arc.within_cuts(point) } else { point }
    }

    /// The distance along the path, and the angle from the direction of the arc's centre to the
    /// profile's x.
    #[inline]
    fn distance_and_roll(&self, arc: &Arc, place: [Jet; 3], twist: f64) -> [Jet; 2] {
        let (along, [farther, rolled]) = (place[0], arc.shifts(place));
        let distance = along + farther + Jet::constant(arc.offset);
        [distance, along.chain(self.roll(arc, along.value)) + rolled + distance * twist]
    }

    /// The profile's roll this far along an arc, before any twist or fillet, and its rate.
    #[inline]
    fn roll(&self, arc: &Arc, along: f64) -> (f64, f64) {
        self.up.map_or((arc.roll, 0.0), |up| arc.upright_roll(along, up))
    }

    /// The most that this roll changes in a unit of length.
    fn steepest_roll(&self, arc: &Arc) -> f64 {
        self.up.map_or(0.0, |up| {
            let sine = arc.least_sine_to(up);
            arc.curvature * (1.0 - sine * sine).max(0.0).sqrt() / sine
        })
    }
}

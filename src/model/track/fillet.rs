//! Rounding the joints of a track, so that a profile that changes along it has no crease there.
//!
//! A point's distance along an arc has the gradient T / r, where T is the tangent and r the point's
//! distance from the arc's axis, in the arc's radii. So it jumps where the curvature does, and with
//! it the gradient of every twist, scale and section. The roll that keeps a profile upright also
//! changes its own rate there.
//!
//! Such a quantity gets a parabola added on each side of the joint, which fades out at the
//! fillet's width W. With the rates a before the joint and b after it, the gradients agree if the
//! parabolas meet at the height W (λ b − (1 − λ) a) / 2, where λ = r_before / (r_before + r_after).

use glam::{DVec2, DVec3};

use super::arc::{Arc, Fillet};
use crate::math::{Interval, Jet};

/// A fillet's width is at most these shares of its two arcs, and of the profile's reach. Wider ones
/// bend the surface more gently, and move more of it farther from where the arcs alone put it.
const ARC_SHARE: f64 = 0.25;
const REACH_SHARE: f64 = 0.5;
/// Keeps λ finite at a point that is on the axes of both arcs.
const LEAST_RADII: f64 = 1e-9;

/// The fillets at the end of one arc and at the start of the next, if they meet with one tangent.
///
/// The arc that turns a corner is shorter than `slack`, and gets none.
pub(super) fn between(
    [before, after]: [&Arc; 2],
    up: Option<DVec3>,
    reach: f64,
    slack: f64,
) -> [Fillet; 2] {
    let width = (ARC_SHARE * before.length.min(after.length)).min(REACH_SHARE * reach);
    let ends = [(before, before.length), (after, 0.0)];
    let inward = ends.map(|(arc, along)| arc.at(along).1 * arc.frame.y_axis);
    let rates = ends.map(|(arc, along)| up.map_or(0.0, |up| arc.upright_roll(along, up).1));
    let fillet = |own: usize| {
        let bend = inward[1 - own] * ends[1 - own].0.curvature;
        let bend = DVec2::new(bend.dot(inward[own]), bend.dot(ends[own].0.frame.z_axis));
        Fillet { width, bend, roll_rates: [rates[own], rates[1 - own]] }
    };
    if width > slack { [0, 1].map(fillet) } else { Default::default() }
}

impl Arc {
    /// What the fillets add to the distance along the path and to the upright roll, at a point with
    /// the coordinates that [`locate`](Self::locate) gives.
    #[inline]
    pub(super) fn shifts(&self, [along, inward, aside]: [Jet; 3]) -> [Jet; 2] {
        let end = usize::from(along.value > self.length / 2.0);
        let Fillet { width, bend, roll_rates: [own_rate, other_rate] } = self.fillets[end];
        let (side, joint) = self.end(end);
        let depth = (along - Jet::constant(joint)) * side + Jet::constant(width);
        if depth.value <= 0.0 || width == 0.0 {
            return Default::default();
        }
        let one = Jet::constant(1.0);
        // A profile may reach past an arc's axis, and λ must stay within [0, 1] there too.
        let positive = |radii: Jet| if radii.value > 0.0 { radii } else { Jet::default() };
        let own = positive(one - inward * self.curvature);
        let sum = own + positive(one - inward * bend.x - aside * bend.y);
        let inverse = sum.value.max(LEAST_RADII).recip();
        let share = own * sum.chain((inverse, -inverse * inverse));
        let parabola = depth * depth * (side / (2.0 * width));
        [share * 2.0 - one, share * (own_rate + other_rate) - Jet::constant(own_rate)]
            .map(|height| parabola * height)
    }

    /// The ranges of the [`shifts`](Self::shifts) over a `stretch` of the arc, for points whose two
    /// offsets from it are within `radius` of `across`.
    pub(super) fn shift_ranges(
        &self,
        stretch: Interval,
        across: DVec2,
        radius: f64,
    ) -> [Interval; 2] {
        let radii = |bend: DVec2| {
            Interval::around(1.0 - bend.dot(across), bend.length() * radius).rising(|r| r.max(0.0))
        };
        let mut sums = [Interval::point(0.0); 2];
        for (end, Fillet { width, bend, roll_rates }) in self.fillets.into_iter().enumerate() {
            let (side, joint) = self.end(end);
            let past = (stretch - Interval::point(joint)) * Interval::point(side);
            if past.high <= -width || width == 0.0 {
                continue;
            }
            let parabola = past.rising(|past| (past + width).max(0.0).powi(2) / (2.0 * width));
            let (own, other) = (radii(DVec2::X * self.curvature), radii(bend));
            let share = |own: f64, other: f64| own / (own + other).max(LEAST_RADII);
            let shares = [share(own.low, other.high), share(own.high, other.low)];
            for (sum, [own_rate, other_rate]) in sums.iter_mut().zip([[1.0; 2], roll_rates]) {
                let heights =
                    shares.map(|share| side * (share * (own_rate + other_rate) - own_rate));
                *sum = *sum + parabola * Interval::spanning(heights);
            }
        }
        sums
    }

    /// For the start, 0, or the end, 1: the direction out of the arc, and the distance along it.
    #[inline]
    fn end(&self, end: usize) -> (f64, f64) {
        [(-1.0, 0.0), (1.0, self.length)][end]
    }
}

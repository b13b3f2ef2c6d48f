//! A circular arc in space, on which the nearest point and the rotation-minimising frame have
//! closed forms.

use std::f64::consts::PI;

use glam::{DMat3, DQuat, DVec2, DVec3, DVec4};

use crate::math::Jet;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub start: DVec3,
    /// The tangent at the start, the direction of the centre, and the axis.
    pub frame: DMat3,
    /// Never quite 0, so that a line is no special case.
    pub curvature: f64,
    pub length: f64,
    /// The length of the path before it.
    pub offset: f64,
    /// The angle from the direction of the centre to the profile's x, before any twist.
    pub roll: f64,
    /// Planes of the corners before and after it. It sweeps only where xyz · point ≤ w for both.
    pub(crate) cuts: [Option<DVec4>; 2],
    /// At its start and at its end.
    pub fillets: [Fillet; 2],
}

/// An arc's half of the rounding of a joint, which [`fillet`](super::fillet) explains.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fillet {
    /// How far it reaches into the arc. It is 0 at a corner, and at an end of the path.
    pub width: f64,
    /// The other arc's curvature vector at the joint: towards this one's centre, and along its axis.
    pub bend: DVec2,
    /// The rate of the upright roll at the joint, on this arc and on the other.
    pub roll_rates: [f64; 2],
}

impl Arc {
    /// The arc that leaves `start` along a unit tangent and reaches `end`.
    pub(crate) fn new(start: DVec3, tangent: DVec3, end: DVec3) -> Self {
        let chord = end - start;
        let aside = chord.reject_from_normalized(tangent);
        let straight = aside.length() < 1e-9 * chord.length();
        let inward = if straight { tangent.any_orthonormal_vector() } else { aside.normalize() };
        let inward = inward.reject_from_normalized(tangent).normalize();
        let (curvature, length) = if straight {
            (1e-12 / chord.length(), chord.length())
        } else {
            let curvature = 2.0 * aside.length() / chord.length_squared();
            (curvature, 2.0 * aside.length().atan2(chord.dot(tangent)) / curvature)
        };
        let frame = DMat3::from_cols(tangent, inward, tangent.cross(inward));
        Self::alone(start, frame, curvature, length)
    }

    /// The arc of this radius that turns from one unit tangent to another.
    pub(crate) fn turning(start: DVec3, [from, to]: [DVec3; 2], radius: f64) -> Self {
        let aside = to.reject_from_normalized(from);
        // A path that doubles straight back turns on the level, if it can.
        let level = DVec3::Z.cross(from).normalize_or(DVec3::X);
        let inward = if aside.length() < 1e-9 { level } else { aside.normalize() };
        let inward = inward.reject_from_normalized(from).normalize();
        let frame = DMat3::from_cols(from, inward, from.cross(inward));
        let (curvature, length) = (1.0 / radius, radius * aside.length().atan2(from.dot(to)));
        Self::alone(start, frame, curvature, length)
    }

    /// An arc that has no place in a track yet.
    fn alone(start: DVec3, frame: DMat3, curvature: f64, length: f64) -> Self {
        let (offset, roll, cuts, fillets) = Default::default();
        Self { start, frame, curvature, length, offset, roll, cuts, fillets }
    }

    /// The unit tangent this far along.
    pub(crate) fn tangent(&self, along: f64) -> DVec3 {
        self.at(along).1 * self.frame.x_axis
    }

    /// The point with the coordinates that [`locate`](Self::locate) gives.
    pub(crate) fn point(&self, along: f64, across: DVec2) -> DVec3 {
        let (point, turn) = self.at(along);
        point + turn * (self.frame * DVec3::new(0.0, across.x, across.y))
    }

    /// How far a point is from the arc.
    pub(crate) fn distance(&self, point: DVec3) -> f64 {
        self.at(self.locate(point)[0].value.clamp(0.0, self.length)).0.distance(point)
    }

    /// The point this far along, and the turn that carries the frame there.
    pub fn at(&self, along: f64) -> (DVec3, DQuat) {
        let angle = along * self.curvature;
        let local =
            DVec3::new(angle.sin(), 2.0 * (angle / 2.0).sin().powi(2), 0.0) / self.curvature;
        (self.start + self.frame * local, DQuat::from_axis_angle(self.frame.z_axis, angle))
    }

    /// How far a straight arc must run on past each end, for a disc of radius `reach` to fill its cut.
    pub(crate) fn overhangs(&self, reach: f64) -> [f64; 2] {
        let tangent = self.frame.x_axis;
        let slope = |normal: DVec3| normal.cross(tangent).length() / normal.dot(tangent).abs();
        self.cuts.map(|cut| cut.map_or(0.0, |plane| reach * slope(plane.truncate())))
    }

    /// A point, slid along a straight arc until it is beyond neither of the arc's cuts.
    pub(crate) fn within_cuts(&self, point: DVec3) -> DVec3 {
        self.cuts.iter().flatten().fold(point, |point, plane| {
            let (normal, tangent) = (plane.truncate(), self.frame.x_axis);
            point - tangent * (normal.dot(point) - plane.w).max(0.0) / normal.dot(tangent)
        })
    }

    /// The roll that turns a profile's y as near to `up` as it can go, this far along, and its rate.
    #[inline]
    pub fn upright_roll(&self, along: f64, up: DVec3) -> (f64, f64) {
        let local = self.frame.transpose() * up;
        let ahead = DVec2::from_angle(-along * self.curvature).rotate(local.truncate());
        let x = DVec2::new(local.z, -ahead.y);
        (x.to_angle(), self.curvature * ahead.x * local.z / x.length_squared().max(1e-12))
    }

    /// The sine of the least angle between the arc's tangent and the line of a unit vector.
    pub(crate) fn least_sine_to(&self, direction: DVec3) -> f64 {
        // The tangent is nearest to the line where it passes the line's shadow on the arc's plane.
        let shadow = (self.frame.transpose() * direction).truncate().to_angle().rem_euclid(PI);
        let sines = [0.0, self.length, (shadow / self.curvature).min(self.length)]
            .map(|along| self.tangent(along).cross(direction).length());
        sines.into_iter().min_by(f64::total_cmp).unwrap_or_default()
    }

    /// How far along `normal` a disc of radius `reach` can get as it is carried along.
    pub(crate) fn extent_along(&self, normal: DVec3, reach: f64) -> f64 {
        let at = |quarter: u8| {
            let (point, turn) = self.at(self.length * f64::from(quarter) / 4.0);
            normal.dot(point) + reach * normal.cross(turn * self.frame.x_axis).length()
        };
        // Not a fold with `f64::max`, which Rust 1.95 gets wrong here (docs/architecture.md).
        let farthest = (0..5).map(at).max_by(f64::total_cmp).unwrap_or_default();
        // The margin is what the disc can gain in the eighth of the arc to the nearest sample.
        farthest + (1.0 + self.curvature * reach) * self.length / 8.0
    }

    /// A point's distance along the arc, towards its centre and along its axis.
    #[inline]
    pub fn locate(&self, point: DVec3) -> [Jet; 3] {
        let local = self.frame.transpose() * (point - self.start);
        // The point as seen from the centre, in radii, with the start at (1, 0).
        let bent = DVec2::new(1.0 - self.curvature * local.y, self.curvature * local.x);
        let radii = bent.length().max(1e-9);
        let inward =
            (2.0 * local.y - self.curvature * local.truncate().length_squared()) / (1.0 + radii);
        let turn = bent / radii;
        [
            Jet::new(bent.to_angle() / self.curvature, self.frame * turn.extend(0.0) / radii),
            Jet::new(inward, self.frame * turn.perp().extend(0.0)),
            Jet::new(local.z, self.frame.z_axis),
        ]
    }
}

//! A point of a curve or a surface that carries its derivatives.
//!
//! Each operation here applies the chain rule too, which is forward-mode differentiation.

use glam::{DAffine3, DQuat, DVec3, Vec3, Vec4};

use crate::math::Jet;

/// A position, its first derivatives, and its colour.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SurfaceJet {
    pub position: DVec3,
    /// The derivatives along u and v.
    pub along: [DVec3; 2],
    /// Linear colour with premultiplied alpha. Enclosing shapes fill in what alpha leaves
    /// uncovered.
    pub tint: Vec4,
}

/// Σ S B and Σ B, over points S with weights B.
#[derive(Clone, Copy, Default)]
pub(crate) struct Weighted {
    pub sum: SurfaceJet,
    pub total: Jet,
}

impl Weighted {
    #[inline]
    pub fn add(&mut self, spot: SurfaceJet, weight: Jet) {
        self.join(Self { sum: spot.times(weight), total: weight });
    }

    #[inline]
    pub fn join(&mut self, other: Self) {
        *self = Self { sum: self.sum.plus(other.sum), total: self.total + other.total };
    }
}

impl SurfaceJet {
    /// A point whose derivatives are zero.
    pub fn fixed(position: DVec3) -> Self {
        Self { position, ..Self::default() }
    }

    /// From x, y and z as functions of (u, v).
    pub fn of(coordinates: [Jet; 3]) -> Self {
        let part = |pick: &dyn Fn(Jet) -> f64| DVec3::from(coordinates.map(pick));
        let along = [0, 1].map(|axis| part(&|jet| jet.gradient[axis]));
        Self { along, ..Self::fixed(part(&|jet| jet.value)) }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            position: self.position + other.position,
            along: [0, 1].map(|axis| self.along[axis] + other.along[axis]),
            tint: self.tint + other.tint,
        }
    }

    pub fn times(self, factor: Jet) -> Self {
        Self {
            position: self.position * factor.value,
            along: [0, 1].map(|axis| {
                self.along[axis] * factor.value + self.position * factor.gradient[axis]
            }),
            tint: self.tint * factor.value as f32,
        }
    }

    /// The quotient.
    pub fn over(self, divisor: Jet) -> Self {
        let inverse = divisor.value.recip();
        self.times(divisor.chain((inverse, -inverse * inverse)))
    }

    /// Linear interpolation, from `self` at a share of 0 to `other` at 1.
    pub fn mix(self, other: Self, share: Jet) -> Self {
        self.times(Jet::constant(1.0) - share).plus(other.times(share))
    }

    pub fn transformed(self, place: &DAffine3) -> Self {
        Self {
            position: place.transform_point3(self.position),
            along: self.along.map(|slope| place.matrix3 * slope),
            ..self
        }
    }

    /// Turned about a unit vector, by an angle in radians that varies too.
    pub fn turned(self, about: DVec3, angle: Jet) -> Self {
        let turn = DQuat::from_axis_angle(about, angle.value);
        let position = turn * self.position;
        let along = [0, 1]
            .map(|axis| turn * self.along[axis] + about.cross(position) * angle.gradient[axis]);
        Self { position, along, ..self }
    }

    /// Gives a colour to the share that has none yet.
    pub fn tinted(self, color: Vec3) -> Self {
        Self { tint: self.tint + color.extend(1.0) * (1.0 - self.tint.w), ..self }
    }

    /// The unit normal, or zero where the surface has none.
    pub fn normal(&self) -> DVec3 {
        self.along[0].cross(self.along[1]).normalize_or_zero()
    }
}

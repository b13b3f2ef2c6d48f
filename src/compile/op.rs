//! A compiled shape, and the values and boxes that it is evaluated on.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3, Vec4};

use super::shader::{ShaderPart, ShaderWriter};
use crate::math::{Clearance, Interval, Jet};
use crate::tables::Leaf;

/// The points that are evaluated together. More fill wider SIMD registers, and waste more work where
/// they fall in different cells or tiles.
pub(crate) const BATCH: usize = 8;

/// A shape that is ready to evaluate. Its methods must describe the same function.
///
/// Points and boxes are in the program's coordinates. An op that looks at the point keeps the
/// [frame](super::Context::frame) that maps those to its own.
pub(crate) trait Op: Send + Sync {
    /// The value, gradient and colour at a point.
    fn value(&self, point: DVec3, env: &Env) -> Value;

    /// A range that holds every value in the box.
    ///
    /// Rays, grids and meshes skip what the range rules out, so one that is too narrow leaves holes
    /// in a result. One that is too wide only costs time.
    fn range(&self, region: Region, env: &Env) -> Interval;

    /// Writes the WGSL function that does what [`value`](Self::value) does.
    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart;

    /// The values alone, at neighbouring points. An op may do better than one point at a time.
    fn values(&self, points: &[DVec3; BATCH], env: &Env) -> [f64; BATCH] {
        points.map(|point| self.value(point, env).jet.value)
    }

    /// How far along a ray the field is sure to stay below ½. It only saves a ray some steps. An op
    /// that has one gives the same to [`ShaderWriter::part_with_clearance`].
    fn clearance(&self, _point: DVec3, _direction: DVec3, _env: &Env) -> Clearance {
        Clearance::NONE
    }

    /// A bound on the length of the gradient everywhere, which lets a ray take longer steps.
    fn lipschitz(&self) -> f64 {
        f64::INFINITY
    }
}

impl dyn Op + '_ {
    /// The value of a 2D profile at (u, v), with its gradient in terms of what u and v depend on.
    #[inline]
    pub fn value_through(&self, [u, v]: [Jet; 2], env: &Env) -> Value {
        let flat = self.value(DVec3::new(u.value, v.value, 0.0), env);
        Value { jet: flat.jet.through(&[u, v]), ..flat }
    }
}

/// What all the ops of one evaluation share.
pub(crate) struct Env<'a> {
    pub leaves: &'a [Arc<Leaf>],
    /// Whether values must be good to `f64`, not just to `f32`.
    pub is_exact: bool,
    /// Whether edge lists must be summed in `f64`, as they are except to find a surface.
    pub needs_doubles: bool,
    /// Whether the tint will be used. If not, an op may leave it wrong to save time.
    pub needs_color: bool,
}

/// The result of an op at one point. `Value` in `scene.wgsl` is the same on the GPU.
#[derive(Clone, Copy, Default)]
pub(crate) struct Value {
    pub jet: Jet,
    /// Linear colour times a weight, then the weight. Where parts meet, colours mix by weight.
    pub tint: Vec4,
}

impl Value {
    /// A value whose colour weighs as much as the value is large.
    #[inline]
    pub fn tinted_by_value(jet: Jet, color: Vec3) -> Self {
        Self { jet, tint: color.extend(1.0) * jet.value.abs() as f32 }
    }

    #[inline]
    pub fn times(self, factor: Jet) -> Self {
        Self { jet: self.jet * factor, tint: self.tint * factor.value.abs() as f32 }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self { jet: self.jet + other.jet, tint: self.tint + other.tint }
    }

    /// 1 − the value: the inside and the outside exchanged.
    #[inline]
    pub fn complement(self) -> Self {
        Self { jet: Jet::constant(1.0) - self.jet, ..self }
    }
}

/// A point's x, y and z in a frame, each with its gradient.
#[inline]
pub(crate) fn coordinates(frame: &DAffine3, point: DVec3) -> [Jet; 3] {
    let placed = frame.transform_point3(point);
    [0, 1, 2].map(|axis| Jet::new(placed[axis], frame.matrix3.row(axis)))
}

/// A box along the axes, as its centre and half its size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Region {
    pub centre: DVec3,
    pub reach: DVec3,
}

impl Region {
    /// The box round this one, once a frame has mapped it.
    #[inline]
    pub fn through(self, frame: &DAffine3) -> Self {
        Self {
            centre: frame.transform_point3(self.centre),
            reach: frame.matrix3.abs() * self.reach,
        }
    }

    /// The rectangle with these ranges of x and y.
    pub fn flat([u, v]: [Interval; 2]) -> Self {
        Self {
            centre: DVec3::new(u.centre(), v.centre(), 0.0),
            reach: DVec3::new(u.reach(), v.reach(), 0.0),
        }
    }

    /// Its ranges of x, y and z.
    pub fn sides(self) -> [Interval; 3] {
        [0, 1, 2].map(|axis| Interval::around(self.centre[axis], self.reach[axis]))
    }
}

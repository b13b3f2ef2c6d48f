//! A rectangle or a box with true arcs at its corners and edges, as ½ plus the signed distance to it.
//! A circle or a sphere is one whose corners take up its whole sides.

use glam::{DAffine3, DVec3, Vec4};

use super::distance::{sharp_extent, sharp_tint, stretch, tint_bits};
use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value,
};
use crate::flatten::{frame_bits, vec4_bits};
use crate::math::{Clearance, Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};
use crate::{Error, Result, limits};

/// Half of a rectangle's size along z. It is past every coordinate, and fits `f32`.
const ENDLESS: f64 = 1e30;

/// A ray has arrived once a step is shorter than this, in a program's units. Less takes more steps to
/// decide that, and more makes it look at the field before it need. `ARRIVAL` in the shader is the same.
const ARRIVAL: f64 = 0.25;

/// All that lies within `corner` of the box from −`core` to `core`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RoundedBox {
    pub core: DVec3,
    pub corner: f64,
}

impl Field {
    /// A disc about the origin. Like every sharp shape, its field is ½ plus the distance to its
    /// boundary, positive inside.
    ///
    /// # Errors
    /// If the diameter is not above 0.
    pub fn circle(diameter: f64) -> Result<Self> {
        Self::rectangle([limits::length("the diameter", diameter)?; 2], diameter / 2.0)
    }

    /// A ball about the origin.
    ///
    /// # Errors
    /// If the diameter is not above 0.
    pub fn sphere(diameter: f64) -> Result<Self> {
        Self::cuboid([limits::length("the diameter", diameter)?; 3], diameter / 2.0)
    }

    /// A rectangle about the origin, whose corners are arcs of the radius `corner`.
    ///
    /// # Errors
    /// If a side is not above 0, or `corner` is negative or more than half a side.
    pub fn rectangle(size: [f64; 2], corner: f64) -> Result<Self> {
        Self::rounded_box(&size, corner)
    }

    /// A box about the origin, whose edges and corners are rounded to the radius `corner`.
    ///
    /// # Errors
    /// If a side is not above 0, or `corner` is negative or more than half a side.
    pub fn cuboid(size: [f64; 3], corner: f64) -> Result<Self> {
        Self::rounded_box(&size, corner)
    }

    /// A rectangle or a box, as `size` has two sides or three.
    pub(crate) fn rounded_box(size: &[f64], corner: f64) -> Result<Self> {
        if limits::coordinate(corner)? < 0.0 {
            return Err(Error::input(format!("the corner must be 0 or more, not {corner}")));
        }
        let (mut core, mut half) = (DVec3::splat(ENDLESS), DVec3::INFINITY);
        for (axis, side) in size.iter().enumerate() {
            half[axis] = limits::length("a side", *side)? / 2.0;
            // A corner that is half the side but for rounding is meant to fit.
            if corner > half[axis] * (1.0 + 1e-12) {
                return Err(Error::input(format!(
                    "a corner of radius {corner} does not fit a side of {side}; it can be at most {}",
                    half[axis]
                )));
            }
            core[axis] = (half[axis] - corner).max(0.0);
        }
        let extent = sharp_extent(size.len(), Bounds { min: -half, max: half });
        Self::from_kind(RoundedBox { core, corner }, extent)
    }
}

impl RoundedBox {
    /// The field at a point none of whose coordinates is negative. It falls along each of them.
    #[inline]
    fn in_first_octant(&self, point: DVec3) -> Jet {
        let beyond = point - self.core;
        let (outside, axis) = (beyond.max(DVec3::ZERO), beyond.max_position());
        let (distance, outward) = match outside.length() {
            0.0 => (beyond[axis], DVec3::AXES[axis]),
            length => (length, outside / length),
        };
        Jet::new(0.5 + self.corner - distance, -outward)
    }
}

impl Kind for RoundedBox {
    fn children(&self) -> &[Field] {
        &[]
    }

    fn is_unit(&self) -> bool {
        false
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        compiler.has_clearance |= context.is_traced;
        Box::new(Compiled {
            frame: context.frame,
            kind: *self,
            tint: sharp_tint(compiler, context),
        })
    }
}

struct Compiled {
    frame: DAffine3,
    kind: RoundedBox,
    tint: Vec4,
}

impl Op for Compiled {
    fn value(&self, point: DVec3, _: &Env) -> Value {
        let point = self.frame.transform_point3(point);
        let Jet { value, gradient } = self.kind.in_first_octant(point.abs());
        let gradient = self.frame.matrix3.transpose() * (gradient * point.signum());
        Value { jet: Jet::new(value, gradient), tint: self.tint }
    }

    fn range(&self, region: Region, _: &Env) -> Interval {
        let Region { centre, reach } = region.through(&self.frame);
        let at = |point: DVec3| self.kind.in_first_octant(point).value;
        Interval::new(at(centre.abs() + reach), at((centre.abs() - reach).max(DVec3::ZERO)))
    }

    /// The box is convex, so it lies behind the plane that touches it at its nearest point.
    fn clearance(&self, point: DVec3, direction: DVec3, env: &Env) -> Clearance {
        let jet = self.value(point, env).jet;
        let (gap, approach) = (0.5 - jet.value, jet.gradient.dot(direction));
        if gap <= 0.0 {
            return Clearance::NONE;
        }
        match (gap / approach.max(1e-20)).min(Clearance::ENDLESS.length) {
            length if length < ARRIVAL => Clearance { length, is_near: true },
            length => Clearance::up_to(length - ARRIVAL / 2.0),
        }
    }

    fn lipschitz(&self) -> f64 {
        stretch(&self.frame)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/rounded_box.wgsl"));
        let mut slot = frame_bits(&self.frame).to_vec();
        let RoundedBox { core, corner } = self.kind;
        slot.extend([vec4_bits(core.extend(corner).into()), tint_bits(self.tint)]);
        let clearance = "return convex_clearance(rounded_box(slot, point).jet, direction);";
        writer.part_with_clearance(
            "return rounded_box(slot, point);".into(),
            Some(clearance.into()),
            slot,
            ShaderCost::formula(12),
        )
    }
}

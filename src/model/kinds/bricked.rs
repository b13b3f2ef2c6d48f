//! The op of a solid that is evaluated from its [`Bricks`]. Polyhedra and voxels share it.

use glam::{DAffine3, DVec3, Vec3};

use crate::bricks::{Bricks, Lattice};
use crate::compile::{Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, color_bits};
use crate::flatten::frame_bits;
use crate::math::{Interval, Jet};

/// A look-up takes about as long on the GPU as a formula of so many operations.
const STEPS: usize = 32;

pub(super) struct Bricked<'a> {
    /// From the program's coordinates to the lattice's.
    frame: DAffine3,
    bricks: &'a Bricks,
    color: Vec3,
}

impl<'a> Bricked<'a> {
    /// `frame` leads to the coordinates that the lattice was made for.
    pub fn new(bricks: &'a Bricks, lattice: &Lattice, frame: &DAffine3, color: Vec3) -> Self {
        Self { frame: lattice.after(frame), bricks, color }
    }
}

/// A jet that was taken in a frame's output coordinates, in terms of its input.
#[inline]
pub(super) fn pulled_back(jet: Jet, frame: &DAffine3) -> Jet {
    Jet::new(jet.value, frame.matrix3.transpose() * jet.gradient)
}

impl Op for Bricked<'_> {
    #[inline]
    fn value(&self, point: DVec3, _: &Env) -> Value {
        let jet = self.bricks.jet(self.frame.transform_point3(point));
        Value::tinted_by_value(pulled_back(jet, &self.frame), self.color)
    }

    fn range(&self, region: Region, _: &Env) -> Interval {
        let Region { centre, reach } = region.through(&self.frame);
        self.bricks.range(centre - reach, centre + reach)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/bricks.wgsl"));
        let mut slot = frame_bits(&self.frame).to_vec();
        slot.push(color_bits(self.color, 0.0));
        slot.extend(writer.header(self.bricks, |buffers| self.bricks.pack(buffers)));
        writer.part("return bricks(slot, point);".into(), slot, ShaderCost::formula(STEPS))
    }
}

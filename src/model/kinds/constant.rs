//! The same number everywhere.

use glam::{DVec3, Vec3};

use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, color_bits,
};
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::{Result, limits};

#[derive(Debug)]
pub(crate) struct Constant(pub f64);

impl Field {
    /// The same number everywhere.
    ///
    /// # Errors
    /// If the number is not finite, or past ±1e15.
    pub fn constant(value: f64) -> Result<Self> {
        let extent = Extent::new(2, Bounds::EVERYWHERE, DVec3::ZERO);
        Self::from_kind(Constant(limits::coordinate(value)?), Extent { dimension: None, ..extent })
    }
}

impl Kind for Constant {
    fn children(&self) -> &[Field] {
        &[]
    }

    fn is_unit(&self) -> bool {
        (0.0..=1.0).contains(&self.0)
    }

    fn compile<'a>(&'a self, _: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        Box::new(Compiled { value: self.0, color: context.color })
    }
}

struct Compiled {
    value: f64,
    color: Vec3,
}

impl Op for Compiled {
    fn value(&self, _: DVec3, _: &Env) -> Value {
        Value { jet: Jet::constant(self.value), tint: self.color.extend(1.0) }
    }

    fn range(&self, _: Region, _: &Env) -> Interval {
        Interval::point(self.value)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        let body =
            "let c = numbers(slot, 0u);\nreturn Value(constant_jet(c.w), vec4f(c.rgb, 1.0));";
        writer.part(body.into(), vec![color_bits(self.color, self.value)], ShaderCost::default())
    }
}

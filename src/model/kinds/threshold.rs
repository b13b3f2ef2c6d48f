//! A smooth threshold at ½, which keeps a shape and brings its values within [0, 1].

use glam::DVec3;

use crate::Result;
use crate::basis::step_and_slope;
use crate::compile::{Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value};
use crate::flatten::vec4_bits;
use crate::math::{Interval, Jet};
use crate::model::field::{Field, Kind};

/// H(`gain` (field − ½)), where H is the smooth step of this degree.
#[derive(Debug)]
pub(crate) struct Threshold {
    pub gain: f64,
    pub degree: u32,
    pub field: Field,
}

impl Field {
    /// The same shape, whose field reaches 0 and 1 where it was `degree` / `gain` from ½.
    pub(crate) fn thresholded(&self, gain: f64, degree: u32) -> Result<Self> {
        Self::from_kind(Threshold { gain, degree, field: self.clone() }, self.extent())
    }
}

impl Kind for Threshold {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.field)
    }

    fn is_unit(&self) -> bool {
        true
    }

    fn keeps_points(&self) -> bool {
        true
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        compiler.has_fine_detail = true;
        let inner = self.field.compile(compiler, Context { is_traced: false, ..context });
        Box::new(Compiled { kind: self, inner })
    }
}

struct Compiled<'a> {
    kind: &'a Threshold,
    inner: Box<dyn Op + 'a>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let Value { jet, tint } = self.inner.value(point, env);
        let argument = (jet - Jet::constant(0.5)) * self.kind.gain;
        let jet = argument.chain(step_and_slope(self.kind.degree as usize, argument.value));
        Value { jet, tint: tint / tint.w.max(1e-12) * jet.value as f32 }
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let Threshold { gain, degree, .. } = *self.kind;
        let step = |value: f64| step_and_slope(degree as usize, gain * (value - 0.5)).0;
        self.inner.range(region, env).rising(step)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/threshold.wgsl"));
        let inner = self.inner.shader(writer);
        let mut slot = vec![vec4_bits([self.kind.gain, 0.0, 0.0, 0.0])];
        let (call, degree) = (inner.call(&mut slot, "point"), self.kind.degree);
        let body = format!("return stepped({call}, numbers(slot, 0u).x, {degree}u);");
        writer.part(body, slot, inner.cost)
    }
}

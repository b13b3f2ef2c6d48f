//! One field in the colours of another. An outline that was traced or merged from parts of several
//! colours keeps them in this way.

use glam::{DVec3, Vec4};

use crate::Result;
use crate::compile::{Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value};
use crate::math::{Clearance, Interval};
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};

/// The weight of the shape's own colour beside the paint's. It shows only where the paint has none,
/// past the reach of its smoothing. More would show nearer the paint's boundary too.
const OWN_WEIGHT: f32 = 1e-3;

/// The values of the first field, with the colours of the second.
#[derive(Debug)]
pub(crate) struct Painted(pub [Field; 2]);

impl Field {
    /// This field, which has no colour, in those of `source`.
    pub(crate) fn painted_like(&self, source: &Self) -> Result<Self> {
        let colors: Vec<_> = source.appearances().iter().map(|part| part.color).collect();
        let shape = colors[0].map_or(Ok(self.clone()), |first| self.colored(first))?;
        if colors.iter().all(|color| *color == colors[0]) {
            return Ok(shape);
        }
        Self::from_kind(Painted([shape, source.clone()]), self.extent())
    }
}

impl Kind for Painted {
    fn children(&self) -> &[Field] {
        &self.0
    }

    fn is_unit(&self) -> bool {
        self.0[0].is_unit()
    }

    fn nonzero_box(&self, _: Bounds) -> Bounds {
        self.0[0].nonzero_box()
    }

    fn keeps_points(&self) -> bool {
        true
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let shape = self.0[0].compile(compiler, context);
        if !compiler.is_for_picture() {
            return shape;
        }
        Box::new(Repainted {
            shape,
            paint: self.0[1].compile(compiler, Context { is_traced: false, ..context }),
        })
    }
}

/// The values of one op, with the colours of another.
pub(super) struct Repainted<'a> {
    pub shape: Box<dyn Op + 'a>,
    pub paint: Box<dyn Op + 'a>,
}

impl Op for Repainted<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let mut value = self.shape.value(point, env);
        if env.needs_color {
            let mixed = self.paint.value(point, env).tint.max(Vec4::ZERO) + value.tint * OWN_WEIGHT;
            value.tint = mixed * (value.tint.w / mixed.w.max(1e-12));
        }
        value
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        self.shape.range(region, env)
    }

    fn clearance(&self, point: DVec3, direction: DVec3, env: &Env) -> Clearance {
        self.shape.clearance(point, direction, env)
    }

    fn lipschitz(&self) -> f64 {
        self.shape.lipschitz()
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        let parts = [&self.shape, &self.paint].map(|op| op.shader(writer));
        let mut slot = Vec::new();
        let [shape, paint] = parts.each_ref().map(|part| part.call(&mut slot, "point"));
        let body = format!(
            "var whole = {shape};\nif paint {{\n\
             let mixed = max({paint}.tint, vec4f(0.0)) + whole.tint * {OWN_WEIGHT:e};\n\
             whole.tint = mixed * (whole.tint.w / max(mixed.w, 1e-12));\n}}\nreturn whole;"
        );
        let clearance =
            parts[0].has_clearance.then(|| format!("return {};", parts[0].clearance(0, "point")));
        writer.part_with_clearance(body, clearance, slot, parts[0].cost.and(parts[1].cost))
    }
}

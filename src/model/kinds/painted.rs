//! One field in the colours of another. An outline that was traced or merged from parts of several
//! colours keeps them in this way.

use glam::{DVec3, Vec4};

use crate::compile::{Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value};
use crate::math::{Clearance, Interval};
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};
use crate::model::kinds::{Colored, Combine, Node, Operation, Polygons};
use crate::{Color, Result};

/// The weight of the shape's own colour beside the paint's. It shows only where the paint has none,
/// past the reach of its smoothing. More would show nearer the paint's boundary too.
const OWN_WEIGHT: f32 = 1e-3;

/// The values of the first field, with the colours of the second.
#[derive(Debug)]
pub(crate) struct Painted(pub [Field; 2]);

impl Field {
    /// This field, which has no colour, in those of `source`.
    pub(crate) fn painted_like(&self, source: &Self) -> Result<Self> {
        let mut colors = Vec::new();
        list_colors(source, None, &mut colors);
        let shape = colors[0].map_or(Ok(self.clone()), |first| self.colored(first))?;
        if colors.iter().all(|color| *color == colors[0]) {
            return Ok(shape);
        }
        Self::from_kind(Painted([shape, source.clone()]), self.extent())
    }
}

/// Lists the colour of each part that can show. `outer` is the one that the field inherits.
fn list_colors(field: &Field, outer: Option<Color>, colors: &mut Vec<Option<Color>>) {
    match field.node() {
        Node::Colored(Colored { color, field }) => list_colors(field, Some(*color), colors),
        Node::Polygons(Polygons { cells, .. }) => {
            colors.extend(cells.iter().map(|cell| cell.color.or(outer)));
        }
        Node::Voxels(voxels) if !voxels.colors.is_empty() => {
            colors.extend(voxels.colors.iter().copied().map(Some));
        }
        Node::Combine(Combine {
            operation: Operation::Difference | Operation::Product,
            parts,
            ..
        }) => list_colors(&parts[0], outer, colors),
        _ if field.children().is_empty() => colors.push(outer),
        _ => field.children().iter().for_each(|part| list_colors(part, outer, colors)),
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

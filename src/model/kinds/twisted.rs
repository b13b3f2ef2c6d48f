//! A solid whose every level is turned about the z axis, in proportion to its height.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec2, DVec3};

use crate::Result;
use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, coordinates,
};
use crate::flatten::{frame_bits, rescaled, vec4_bits};
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};

/// The field with the level at z turned counter-clockwise by `rate` (z − `base`) radians.
#[derive(Debug)]
pub(crate) struct Twisted {
    pub base: f64,
    pub rate: f64,
    pub field: Field,
}

impl Field {
    /// The solid, turned by `rate` radians for each unit of height above `base`.
    pub(crate) fn twisted(&self, base: f64, rate: f64) -> Result<Self> {
        let extent = self.extent().map(|bounds| {
            let angles =
                Interval::spanning([bounds.min.z, bounds.max.z].map(|z| rate * (z - base)));
            turned_through(bounds, angles)
        });
        Self::from_kind(Twisted { base, rate, field: self.clone() }, extent)
    }
}

/// The box round all that a box covers as it turns about the z axis through a range of angles.
pub(super) fn turned_through(bounds: Bounds, angles: Interval) -> Bounds {
    if !bounds.is_finite(2) {
        return Bounds::EVERYWHERE.with_z([bounds.min.z, bounds.max.z]);
    }
    let (low, high) = (bounds.min.truncate(), bounds.max.truncate());
    let quarter = TAU / 4.0;
    let corners = [low, high, low.with_x(high.x), high.with_x(low.x)];
    // A corner is farthest along an axis at an end of its arc, or where the arc crosses that axis.
    let extremes = corners.into_iter().flat_map(|corner| {
        let [start, end] = [angles.low, angles.high].map(|angle| angle + corner.to_angle());
        let crossings = (0..4).map(move |i| ((start / quarter).ceil() + f64::from(i)) * quarter);
        (crossings.filter(move |angle| *angle < end).chain([start, end]))
            .map(move |angle| (DVec2::from_angle(angle) * corner.length()).extend(0.0))
    });
    Bounds::around(extremes).with_z([bounds.min.z, bounds.max.z])
}

impl Kind for Twisted {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.field)
    }

    fn is_unit(&self) -> bool {
        self.field.is_unit()
    }

    fn nonzero_box(&self, support: Bounds) -> Bounds {
        if self.field.is_zero_outside_support() { support } else { Bounds::EVERYWHERE }
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        // A twist shears the solid, which makes its detail finer, the more so far from the axis.
        let shear = self.rate * self.field.finite_part().reach_from_axis();
        compiler.has_fine_detail |= !shear.is_finite();
        let scale = context.scale * if shear.is_finite() { shear.hypot(1.0) } else { 1.0 };
        let origin = DVec3::Z * self.base;
        let inner = Context { frame: DAffine3::from_translation(origin), scale, ..context };
        Box::new(Compiled {
            frame: rescaled(&context.frame, origin, DVec3::ONE),
            rate: self.rate,
            inner: self.field.compile(compiler, inner),
        })
    }
}

struct Compiled<'a> {
    /// Its z is 0 at the base.
    frame: DAffine3,
    rate: f64,
    inner: Box<dyn Op + 'a>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let placed = self.frame.transform_point3(point);
        let turn = DVec2::from_angle(self.rate * placed.z);
        let back = DVec2::new(turn.x, -turn.y).rotate(placed.truncate());
        let inner = self.inner.value(back.extend(placed.z), env);
        let slope = inner.jet.gradient;
        let rise = slope.z - self.rate * back.perp_dot(slope.truncate());
        let jet = Jet::new(inner.jet.value, turn.rotate(slope.truncate()).extend(rise));
        Value { jet: jet.through(&coordinates(&self.frame, point)), ..inner }
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let Region { centre, reach } = region.through(&self.frame);
        let angles = Interval::around(-self.rate * centre.z, self.rate.abs() * reach.z);
        let turned = turned_through(Bounds { min: centre - reach, max: centre + reach }, angles);
        self.inner.range(Region { centre: turned.centre(), reach: turned.size() / 2.0 }, env)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include("#import formula");
        let (inner, mut slot) = (self.inner.shader(writer), frame_bits(&self.frame).to_vec());
        slot.push(vec4_bits([self.rate, 0.0, 0.0, 0.0]));
        let call = inner.call(&mut slot, "Point(vec3f(0.0), vec3f(back, here.z))");
        let body = format!(
            "let parts = mapped(frame_at(slot), point);\nlet here = parts.whole + parts.rest;\n\
             let rate = numbers(slot, FRAME).x;\nlet angle = sine_cosine(rate * here.z);\n\
             let turn = mat2x2f(angle.y, angle.x, -angle.x, angle.y);\nlet back = here.xy * turn;\n\
             let inner = {call};\n\
             let rise = inner.jet.z - rate * (back.x * inner.jet.y - back.y * inner.jet.x);\n\
             let jet = vec4f(turn * inner.jet.xy, rise, inner.jet.w);\n\
             return Value(pull_back(frame_at(slot), jet), inner.tint);"
        );
        writer.part(body, slot, inner.cost.and(ShaderCost::formula(16)))
    }
}

//! Sections blended along z by a row of basis functions (2009, eq. 21). An extrusion is a loft of
//! one section. [`crate::model::loft`] chooses the sections and the basis.

use glam::{DAffine3, DVec3};

use super::bands::{axis_frame, most_bands, pack_axis, pack_band, weighted_range, weights};
use crate::Smoothing;
use crate::compile::{
    BATCH, Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value,
    coordinates,
};
use crate::flatten::Vec4Bits;
use crate::math::{Clearance, Interval};
use crate::model::axis::{Axis, Rise};
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};

/// A face farther than this along a ray is outside every program, whose coordinates reach ±1000.
pub(super) const FARTHEST_FACE: f64 = 1e6;

/// Σ section(x, y) band(z).
#[derive(Debug)]
pub(crate) struct Lofted {
    pub axis: Axis,
    pub sections: Vec<Field>,
    /// The sections as they were given, with their heights, for drawing their control polygons.
    pub controls: Vec<(Field, [f64; 2])>,
}

impl Kind for Lofted {
    fn children(&self) -> &[Field] {
        &self.sections
    }

    fn is_unit(&self) -> bool {
        self.axis.is_partition
            && self.axis.steepest_fall == 0.0
            && self.sections.iter().all(Field::is_unit)
    }

    fn keeps_points(&self) -> bool {
        true
    }

    fn nonzero_box(&self, _: Bounds) -> Bounds {
        let sections = self.sections.iter().map(Field::nonzero_box);
        sections.fold(Bounds::NOWHERE, Bounds::hull).with_z(self.axis.extent())
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let axis = &self.axis;
        compiler.note_smoothing(axis.smoothing, context);
        // A spline's basis function may rise faster than the kernel does.
        for [start, end] in axis.bands.iter().map(|[up, _]| axis.span(up)) {
            compiler.smoothest = compiler.smoothest.min((end - start) / context.scale / 2.0);
        }
        // An extrusion of a field that is at most 1 is below ½ outside its two faces.
        let faces = match (&axis.bands[..], &self.sections[..]) {
            ([[Rise::Step(low), Rise::Step(high)]], [only]) if only.is_unit() => {
                Some([*low, *high])
            }
            _ => None,
        };
        let context = Context { is_traced: context.is_traced && faces.is_some(), ..context };
        let sections = self.sections.iter().map(|section| section.compile(compiler, context));
        Box::new(Compiled { frame: context.frame, axis, sections: sections.collect(), faces })
    }

    fn smoothing(&self) -> Option<Smoothing> {
        Some(self.axis.smoothing)
    }
}

struct Compiled<'a> {
    /// Only its z counts: the sections have frames of their own.
    frame: DAffine3,
    axis: &'a Axis,
    sections: Vec<Box<dyn Op + 'a>>,
    /// The heights of an extrusion's faces.
    faces: Option<[f64; 2]>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let bands = weights(self.axis, coordinates(&self.frame, point)[2], env.is_exact);
        bands.fold(Value::default(), |sum, (band, weight)| {
            sum.plus(self.sections[band].value(point, env).times(weight))
        })
    }

    fn values(&self, points: &[DVec3; BATCH], env: &Env) -> [f64; BATCH] {
        let heights = points.map(|point| self.frame.transform_point3(point).z);
        let mut sums = [0.0; BATCH];
        for band in self.axis.near(Interval::spanning(heights)) {
            let section = self.sections[band].values(points, env);
            for lane in 0..BATCH {
                sums[lane] +=
                    section[lane] * self.axis.weight_within(band, heights[lane], env.is_exact).0;
            }
        }
        sums
    }

    fn clearance(&self, point: DVec3, direction: DVec3, env: &Env) -> Clearance {
        let Some([low, high]) = self.faces else { return Clearance::NONE };
        let (z, rise) =
            (self.frame.transform_point3(point).z, self.frame.matrix3.row(2).dot(direction));
        let (ahead, inverse) =
            ((low.midpoint(high) - z) * rise.signum(), rise.abs().max(1e-20).recip());
        let [enter, leave] = [-0.5, 0.5].map(|side| (ahead + side * (high - low)) * inverse);
        let start = enter.max(0.0);
        if leave < 0.0 || start > FARTHEST_FACE {
            return Clearance::ENDLESS;
        }
        let section = self.sections[0].clearance(point + direction * start, direction, env);
        let length = start + section.length;
        if length > leave { Clearance::ENDLESS } else { Clearance { length, ..section } }
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let z = region.through(&self.frame).sides()[2];
        weighted_range(self.axis, z, |band| self.sections[band].range(region, env))
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include("#import axis\n#import combine");
        let Self { frame, axis, sections, faces } = self;
        let parts: Vec<ShaderPart> =
            sections.iter().map(|section| section.shader(writer)).collect();
        let mut slot = axis_frame(frame, [None, None, Some(axis)]).to_vec();
        let degree = axis.smoothing.degree();
        if let [only] = &parts[..] {
            slot.extend(pack_band(axis));
            let clearance = (faces.is_some() && only.has_clearance).then(|| {
                let section = only.clearance(slot.len(), "Point(vec3f(0.0), entry)");
                format!(
                    "let span = between_faces(slot, point, direction);\n\
                     let entry = point.whole + point.rest + direction * span.x;\n\
                     return extrusion_clearance(span, {section});"
                )
            });
            let call = only.call(&mut slot, "point");
            let body = format!("return extrusion(slot, point, {degree}u, {call});");
            return writer.part_with_clearance(body, clearance, slot, only.cost);
        }
        slot.extend(pack_axis(&mut writer.buffers, axis));
        // Several sections are a list of their slots and functions, which a loop switches on.
        let list: Vec<Vec4Bits> = parts
            .iter()
            .map(|part| [writer.buffers.add(part.slot.clone()), part.function as u32, 0, 0])
            .collect();
        slot.push([writer.buffers.add(list), 0, 0, 0]);
        let mut kinds: std::collections::BTreeMap<usize, ShaderCost> = Default::default();
        for part in &parts {
            let most = kinds.entry(part.function).or_default();
            *most = most.merge(part.cost, f64::max);
        }
        let cases: String = (kinds.keys())
            .map(|kind| format!("case {kind}u: {{ section = part_{kind}(Slot(entry.x, true), point, paint); }}\n"))
            .collect();
        let (first_rise, weight) = match axis.is_psp() {
            true => ("", format!("let weight = psp_band(axis, band, z, {degree}u);")),
            false => (
                "var rise = band_rise(axis, bands.x, z);\n",
                "let next = band_rise(axis, band + 1u, z);\nlet weight = rise - next;\nrise = next;".into(),
            ),
        };
        let body = format!(
            "let axis = after(slot, FRAME);\nlet z = loft_height(slot, point);\n\
             let bands = near_bands(axis, z);\nvar whole = Value();\n{first_rise}\
             if bands.x < bands.y {{ for (var band = bands.x; ; band++) {{\n\
             let entry = load_vec4(integers(axis, AXIS).x + band);\nvar section = Value();\n\
             switch entry.y {{\n{cases}default: {{}}\n}}\n\
             {weight}\nwhole = sum_of(whole, weighted_section(slot, section, weight));\n\
             iterations++;\nif band + 1u >= bands.y {{ break; }}\n}} }}\nreturn whole;"
        );
        // Neighbouring invocations may take different cases, and then all are paid for.
        let cost = kinds.into_values().fold(ShaderCost::default(), ShaderCost::and);
        writer.part(body, slot, cost.looped(most_bands(axis)))
    }
}

//! The WGSL that joins the shaders' functions into one field, and the numbers that go with it.
//!
//! Only a shape's structure reaches the text: operations, degrees and offsets. Parts of the same
//! structure share a function, and runs of them become loops, so a shape can change its numbers,
//! or gain a hundred more sections, and compile nothing.

use std::collections::HashMap;
use std::fmt::Write;

use glam::{DAffine3, Vec3};

use super::load::Load;
use crate::flatten::{
    Buffers, FORMULA_PRESENCE, Op, Program, Quad, Values, float_quad, frame_quads,
};
use crate::model::formula::{Formula, Step};
use crate::model::{Axis, Operation, Track};

/// Fewer parts alike than this are called one by one.
const SHORTEST_LOOP: usize = 4;
/// Tables up to this size in all are worth storing four times over (`table.wgsl`).
const MOST_VALUES_AS_QUADS: usize = 1 << 20;
/// A sweep's cost allows for at least so many wedges at one point. More cuts ordinary sweeps into
/// needless rounds, and fewer makes a tangled one start again more often.
const FEWEST_WEDGES: usize = 48;
/// The places along a sweep at which its wedges are counted.
const WEDGE_SAMPLES: usize = 64;

pub(super) struct Glue {
    /// Defines `field(point, paint)`.
    pub source: String,
    pub parameters: Vec<Quad>,
    pub buffers: Buffers,
    pub load: Load,
}

/// One part: the number of its function, the quads of its slot, and its cost.
struct Part {
    function: usize,
    slot: Vec<Quad>,
    load: Load,
}

struct Writer<'a> {
    program: &'a Program<'a>,
    bodies: Vec<String>,
    buffers: Buffers,
    leaves: HashMap<usize, [Quad; 2]>,
    as_quads: bool,
}

impl Glue {
    /// The cost of a program, without the time that copying its edges and tables would take.
    pub fn load_of(program: &Program) -> Load {
        let leaves = (0..program.leaves.len()).map(|leaf| (leaf, Default::default())).collect();
        Writer { leaves, ..Writer::new(program) }.part(&program.root).load
    }

    pub fn new(program: &Program) -> Self {
        let mut writer = Writer::new(program);
        let root = writer.part(&program.root);
        let mut source = String::new();
        for (number, body) in writer.bodies.iter().enumerate() {
            _ = writeln!(
                source,
                "fn part_{number}(slot: Slot, point: Point, paint: bool) -> Value {{\n{body}\n}}"
            );
        }
        let call = format!("part_{}(Slot(0u, false), point, paint)", root.function);
        _ = writeln!(source, "fn field(point: Point, paint: bool) -> Value {{ return {call}; }}");
        Self { source, parameters: root.slot, buffers: writer.buffers, load: root.load }
    }
}

fn color_quad(color: Vec3, extra: f64) -> Quad {
    float_quad(color.as_dvec3().extend(extra).into())
}

/// Puts a part's slot at the end of `slot`, and returns the call that evaluates it at `point`.
fn inline(slot: &mut Vec<Quad>, part: &Part, point: &str) -> String {
    let call = format!("part_{}(after(slot, {}u), {point}, paint)", part.function, slot.len());
    slot.extend(&part.slot);
    call
}

/// Writes a formula's steps as `let`s of the columns of `variables`, and names the last.
fn write_formula(body: &mut String, slot: &mut Vec<Quad>, name: &str, formula: &Formula) -> String {
    let mut numbers = 0;
    for (index, step) in formula.steps().iter().enumerate() {
        let value = match step {
            Step::Number(value) => {
                if numbers % 4 == 0 {
                    slot.push(Quad::default());
                }
                let (quad, lane) = (slot.len() - 1, numbers % 4);
                slot[quad][lane] = (*value as f32).to_bits();
                numbers += 1;
                format!("constant_jet(numbers(slot, {quad}u)[{lane}])")
            }
            Step::Variable(axis) => format!("variables[{axis}]"),
            Step::Unary(operation, a) => format!("formula_{operation:?}({name}{a})").to_lowercase(),
            Step::Binary(operation, a, b) => {
                format!("formula_{operation:?}({name}{a}, {name}{b})").to_lowercase()
            }
        };
        _ = writeln!(body, "let {name}{index} = {value};");
    }
    format!("{name}{}", formula.steps().len() - 1)
}

/// The cost of a sweep, from the most wedges that hold one of some points along its path.
///
/// It only plans the work. The shader visits every wedge, and reports it if that was too many.
fn sweep_load(track: &Track, profile: Load) -> Load {
    let sampled = track.arcs.iter().step_by(track.arcs.len().div_ceil(WEDGE_SAMPLES));
    let found = sampled.map(|arc| track.near(arc.start, 0.0).count()).max().unwrap_or(1);
    let allowed = (2 * found).max(FEWEST_WEDGES).min(track.arcs.len());
    // Arithmetic gets no margin, since every step of a ray is charged for all of it.
    let wedges = Load { arithmetic: profile.arithmetic * found as f64, ..profile.looped(allowed) };
    wedges.and(Load::turns(2 * track.balls.len()))
}

impl<'a> Writer<'a> {
    fn new(program: &'a Program<'a>) -> Self {
        Self {
            program,
            bodies: Vec::new(),
            buffers: Buffers::default(),
            leaves: HashMap::new(),
            as_quads: program.table_values() <= MOST_VALUES_AS_QUADS,
        }
    }

    fn finish(&mut self, body: String, slot: Vec<Quad>, load: Load) -> Part {
        let function = self.bodies.iter().position(|known| *known == body).unwrap_or_else(|| {
            self.bodies.push(body);
            self.bodies.len() - 1
        });
        Part { function, slot, load }
    }

    fn part(&mut self, op: &Op) -> Part {
        match op {
            Op::Constant { value, color } => {
                let body = "let c = numbers(slot, 0u);\nreturn Value(constant_jet(c.w), vec4f(c.rgb, 1.0));";
                self.finish(body.into(), vec![color_quad(*color, *value)], Load::default())
            }
            Op::Outline { frame, leaf, color } => self.outline(frame, *leaf, *color),
            Op::Tinted(ops) => {
                let (parts, mut slot) = (ops.each_ref().map(|op| self.part(op)), Vec::new());
                let [value, red, green, blue, presence] =
                    parts.each_ref().map(|part| inline(&mut slot, part, "point"));
                let tint =
                    format!("vec4f({red}.jet.w, {green}.jet.w, {blue}.jet.w, {presence}.jet.w)");
                let body = format!(
                    "var whole = {value};\nif paint {{ whole.tint = {tint}; }}\nreturn whole;"
                );
                self.finish(
                    body,
                    slot,
                    parts.iter().map(|part| part.load).fold(Load::default(), Load::and),
                )
            }
            Op::Formula { frame, formula, color } => {
                let mut slot = [
                    &frame_quads(frame)[..],
                    &[color_quad(*color * FORMULA_PRESENCE, FORMULA_PRESENCE.into())],
                ]
                .concat();
                let mut body = String::from("let variables = formula_variables(slot, point);\n");
                let result = write_formula(&mut body, &mut slot, "f", formula);
                _ = write!(
                    body,
                    "return Value({result} + constant_jet(0.5), numbers(slot, FRAME));"
                );
                self.finish(body, slot, Load::formula(formula.steps().len()))
            }
            Op::Tensor { frame, axes, values, color, .. } => {
                self.tensor(frame, axes, values, *color)
            }
            Op::Combine { operation, blend, parts } => self.combine(*operation, *blend, parts),
            Op::Loft { frame, axis, sections } => self.loft(frame, axis, sections),
            Op::Step { gain, degree, inner } => {
                let (inner, mut slot) =
                    (self.part(inner), vec![float_quad([*gain, 0.0, 0.0, 0.0])]);
                let call = inline(&mut slot, &inner, "point");
                let body = format!("return stepped({call}, numbers(slot, 0u).x, {degree}u);");
                self.finish(body, slot, inner.load)
            }
            Op::Revolve { frame, profile } => {
                let (profile, mut slot) = (self.part(profile), frame_quads(frame).to_vec());
                let call = inline(&mut slot, &profile, "at.point");
                self.finish(
                    format!("let at = meridian(slot, point);\nreturn revolved(slot, at, {call});"),
                    slot,
                    profile.load,
                )
            }
            Op::Warp { frame, map, profile } => {
                let (profile, mut slot) = (self.part(profile), frame_quads(frame).to_vec());
                let mut body = String::from("let variables = formula_variables(slot, point);\n");
                let u = write_formula(&mut body, &mut slot, "u", &map[0]);
                let v = write_formula(&mut body, &mut slot, "v", &map[1]);
                let call = inline(&mut slot, &profile, &format!("flat_point({u}, {v})"));
                _ = write!(body, "return through({call}, {u}, {v});");
                let steps = map.iter().map(|formula| formula.steps().len()).sum();
                self.finish(body, slot, profile.load.and(Load::formula(steps)))
            }
            Op::Sweep { frame, track, profile } => {
                let (profile, mut slot) = (self.part(profile), self.buffers.track(frame, track));
                let (call, degree) = (
                    inline(&mut slot, &profile, "flat_point(at.u, at.v)"),
                    track.smoothing.degree(),
                );
                let body = format!(
                    "let here = sweep_point(slot, point);\nvar best = Value();\n\
                     var search = next_arc(slot, here, 0u);\n\
                     if search.arc != 0u {{ loop {{\n\
                     let at = station(slot, here, search.arc, {degree}u);\n\
                     best = swept(slot, best, at, {call});\n\
                     search = next_arc(slot, here, search.ball);\n\
                     if search.arc == 0u {{ break; }}\n}} }}\nreturn best;"
                );
                self.finish(body, slot, sweep_load(track, profile.load))
            }
        }
    }

    fn outline(&mut self, frame: &DAffine3, index: usize, color: Vec3) -> Part {
        let leaf = &self.program.leaves[index];
        let header =
            *self.leaves.entry(index).or_insert_with(|| self.buffers.leaf(leaf, self.as_quads));
        let slot = [&frame_quads(frame)[..], &header, &[color_quad(color, 0.0)]].concat();
        match &leaf.values {
            Values::Table(_) => self.finish(
                format!("return table(slot, point, {});", self.as_quads),
                slot,
                Load::table(),
            ),
            Values::Exact(tiles) => {
                let turns_per_edge = (2 * leaf.degree + 3) as f64;
                let load = Load {
                    turns: 2.0,
                    visits: 1.0,
                    turns_per_edge,
                    longest: tiles.longest,
                    arithmetic: 0.0,
                };
                self.finish(
                    format!("return outline(slot, point, {}u, {});", leaf.degree, leaf.weighted),
                    slot,
                    load,
                )
            }
        }
    }

    fn tensor(&mut self, frame: &DAffine3, axes: &[Axis], values: &[f64], color: Vec3) -> Part {
        let first = self.buffers.add_words(values.iter().map(|value| (*value as f32).to_bits()));
        let mut slot = Buffers::axis_frame(frame, [0, 1, 2].map(|axis| axes.get(axis))).to_vec();
        slot.extend([color_quad(color, 0.0), [first, 0, 0, 0]]);
        slot.extend(axes.iter().flat_map(|axis| self.buffers.axis(axis)));
        let [x, y, z] =
            [0, 1, 2].map(|axis| axes.get(axis).map_or(0, |axis| axis.smoothing.degree()));
        let load = axes
            .iter()
            .fold(Load::default(), |inner, axis| inner.looped(Buffers::most_bands(axis)));
        self.finish(format!("return tensor(slot, point, vec3u({x}u, {y}u, {z}u));"), slot, load)
    }

    fn combine(&mut self, operation: Operation, blend: f64, ops: &[(Op, bool)]) -> Part {
        let parts: Vec<(Part, bool)> =
            ops.iter().map(|(op, unit)| (self.part(op), *unit)).collect();
        let mut slot = vec![float_quad([blend, 0.0, 0.0, 0.0])];
        let (first, mut all_unit) = (&parts[0].0, parts[0].1);
        let (mut body, mut load) =
            (format!("var whole = {};\n", inline(&mut slot, first, "point")), first.load);
        for run in parts[1..].chunk_by(|a, b| a.0.function == b.0.function && a.1 == b.1) {
            let (Part { function, slot: one, .. }, unit) = &run[0];
            let join = |call: &str, all_unit: &str| match operation {
                Operation::Sum | Operation::Product => {
                    format!("whole = {operation:?}_of(whole, ").to_lowercase() + call + ");"
                }
                _ => {
                    format!("whole = combine_{operation:?}(whole, ").to_lowercase()
                        + &format!("{call}, numbers(slot, 0u).x, vec2({all_unit}, {unit}));")
                }
            };
            if run.len() < SHORTEST_LOOP {
                for (part, _) in run {
                    _ = writeln!(
                        body,
                        "{}",
                        join(&inline(&mut slot, part, "point"), &all_unit.to_string())
                    );
                    (load, all_unit) = (load.and(part.load), all_unit && *unit);
                }
                continue;
            }
            let start =
                self.buffers.add(run.iter().flat_map(|(part, _)| part.slot.iter().copied()));
            let call =
                format!("part_{function}(Slot(run.x + i * {}u, true), point, paint)", one.len());
            let step = join(&call, &format!("{all_unit} && (i == 0u || {unit})"));
            _ = writeln!(body, "{{\nlet run = integers(slot, {}u);", slot.len());
            _ = writeln!(body, "for (var i = 0u; i < run.y; i++) {{ {step} turns++; }}\n}}");
            slot.push([start, run.len() as u32, 0, 0]);
            let heaviest =
                run.iter().fold(Load::default(), |most, (part, _)| most.merge(part.load, f64::max));
            (load, all_unit) = (load.and(heaviest.looped(run.len())), all_unit && *unit);
        }
        self.finish(body + "return whole;", slot, load)
    }

    fn loft(&mut self, frame: &DAffine3, axis: &Axis, sections: &[Op]) -> Part {
        let parts: Vec<Part> = sections.iter().map(|section| self.part(section)).collect();
        let mut slot =
            [&Buffers::axis_frame(frame, [None, None, Some(axis)])[..], &self.buffers.axis(axis)]
                .concat();
        let degree = axis.smoothing.degree();
        if let [only] = &parts[..] {
            let call = inline(&mut slot, only, "point");
            return self.finish(
                format!("return extrusion(slot, point, {degree}u, {call});"),
                slot,
                only.load,
            );
        }
        let list: Vec<Quad> = parts
            .iter()
            .map(|part| [self.buffers.add(part.slot.clone()), part.function as u32, 0, 0])
            .collect();
        slot.push([self.buffers.add(list), 0, 0, 0]);
        let mut kinds: std::collections::BTreeMap<usize, Load> = Default::default();
        for part in &parts {
            let most = kinds.entry(part.function).or_default();
            *most = most.merge(part.load, f64::max);
        }
        let cases: String = (kinds.keys())
            .map(|kind| format!("case {kind}u: {{ section = part_{kind}(Slot(entry.x, true), point, paint); }}\n"))
            .collect();
        let weight = if axis.is_psp() {
            format!("psp_band(axis, band, z, {degree}u)")
        } else {
            "spline_band(axis, band, z)".into()
        };
        let body = format!(
            "let axis = after(slot, FRAME);\nlet z = loft_height(slot, point);\n\
             let bands = near_bands(axis, z);\nvar whole = Value();\n\
             if bands.x < bands.y {{ for (var band = bands.x; ; band++) {{\n\
             let entry = quad(integers(axis, AXIS).x + band);\nvar section = Value();\n\
             switch entry.y {{\n{cases}default: {{}}\n}}\n\
             whole = sum_of(whole, weighted_section(slot, section, {weight}));\n\
             turns++;\nif band + 1u >= bands.y {{ break; }}\n}} }}\nreturn whole;"
        );
        // Neighbouring invocations may take different cases, and then all are paid for.
        let load = kinds.into_values().fold(Load::default(), Load::and);
        self.finish(body, slot, load.looped(Buffers::most_bands(axis)))
    }
}

//! From a field's tree to a program: folding transforms and colours into the leaves.

use std::collections::HashMap;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::leaf::Source;
use super::plan::{Demand, Plan};
use super::program::{Op, Program, SOLID_COLOR, rescaled};
use super::{Cache, Purpose};
use crate::model::{Cell, Interval, Node, Operation};
use crate::{Bounds, Color, Field, Smoothing};

const HALF_SPAN: f64 = 1000.0;
const FLAT_COLOR: Color = Color::rgb(0x27, 0x5d, 0x7a);

/// What a node inherits from those above it.
#[derive(Clone, Copy)]
struct Context {
    frame: DAffine3,
    /// The node's units to one of the whole field's, at most.
    scale: f64,
    color: Vec3,
}

struct Compiler {
    demand: Demand,
    plans: Vec<(u64, Source, Plan)>,
    indices: HashMap<u64, usize>,
    smoothest: f64,
    has_fine_detail: bool,
    has_cuts: bool,
    colors: Vec<Vec3>,
}

impl<'a> Program<'a> {
    /// `edge_cost` is the back end's nanoseconds for an edge at a point, over the degree squared.
    pub fn new(field: &'a Field, purpose: Purpose, edge_cost: f64, cache: &Cache) -> Self {
        let (origin, unit) = normalisation(field);
        let mut compiler = Compiler {
            demand: Demand {
                purpose,
                edge_cost,
                sharers: outline_count(field).next_power_of_two() as f64,
            },
            plans: Vec::new(),
            indices: HashMap::new(),
            smoothest: f64::INFINITY,
            has_fine_detail: false,
            has_cuts: false,
            colors: Vec::new(),
        };
        let color = if field.dimension() == 2 { FLAT_COLOR } else { SOLID_COLOR }.linear();
        let root =
            compiler.op(field, Context { frame: denormalise(origin, unit), scale: 1.0, color });
        let Compiler { plans, smoothest, has_fine_detail, has_cuts, colors, .. } = compiler;
        Self {
            field,
            root,
            leaves: cache.leaves(&plans),
            origin,
            unit,
            is_exact: matches!(purpose, Purpose::Points),
            smoothest: smoothest * unit,
            has_fine_detail,
            has_cuts,
            color: colors
                .first()
                .copied()
                .filter(|first| colors.iter().all(|other| other == first)),
        }
    }
}

impl Compiler {
    fn op<'a>(&mut self, field: &'a Field, context: Context) -> Op<'a> {
        let Context { frame, scale, color } = context;
        let flat = Context { frame: DAffine3::IDENTITY, ..context };
        match field.node() {
            Node::Constant(value) => Op::Constant { value: *value, color },
            Node::Polygons { cells, smoothing } => self.polygons(cells, *smoothing, context),
            Node::Formula(formula) => {
                self.has_fine_detail |= !formula.is_linear();
                self.colors.push(color);
                Op::Formula { frame, formula, color }
            }
            Node::Tensor { axes, values } => {
                axes.iter().for_each(|axis| self.note(axis.smoothing, scale));
                self.colors.push(color);
                let limits = Interval::spanning(values.iter().copied().chain([0.0]));
                Op::Tensor { frame, axes, values, limits, color }
            }
            Node::Combine { operation, blend, parts } => {
                self.has_cuts |=
                    matches!(operation, Operation::Intersection | Operation::Difference);
                // Only here can a constant's colour show. A loft's cap is a constant too.
                let constants = parts.iter().filter(|part| part.extent().dimension.is_none());
                self.colors.extend(constants.map(|part| match part.node() {
                    Node::Colored { color, .. } => color.linear(),
                    _ => color,
                }));
                let parts =
                    parts.iter().map(|part| (self.op(part, context), part.is_unit())).collect();
                Op::Combine { operation: *operation, blend: *blend, parts }
            }
            Node::Loft { axis, sections } => {
                self.note(axis.smoothing, scale);
                let spans = axis.bands.iter().map(|[up, _]| axis.span(up));
                self.smoothest = spans.fold(self.smoothest, |least, [start, end]| {
                    least.min((end - start) / scale / 2.0)
                });
                Op::Loft {
                    frame,
                    axis,
                    sections: sections.iter().map(|section| self.op(section, context)).collect(),
                }
            }
            Node::Step { gain, degree, field } => {
                self.has_fine_detail = true;
                Op::Step { gain: *gain, degree: *degree, inner: Box::new(self.op(field, context)) }
            }
            Node::Revolve(profile) => {
                let (origin, unit) = normalisation(field);
                let inner = Context { frame: denormalise(DVec3::Y * origin.z, unit), ..context };
                let frame = rescaled(&frame, DVec3::Z * origin.z, DVec3::splat(unit));
                Op::Revolve { frame, profile: Box::new(self.op(profile, inner)) }
            }
            Node::Warp { map, profile } => {
                self.has_fine_detail = true;
                Op::Warp { frame, map, profile: Box::new(self.op(profile, flat)) }
            }
            Node::Sweep { track, profile } => {
                self.note(track.smoothing, scale);
                let shrunk = Context { scale: scale / track.scale(track.ends[1]).min(1.0), ..flat };
                Op::Sweep { frame, track, profile: Box::new(self.op(profile, shrunk)) }
            }
            Node::Moved { origin, inward, field } => {
                let frame = DAffine3::from_mat3(*inward) * rescaled(&frame, *origin, DVec3::ONE);
                let rows =
                    inward.transpose().to_cols_array_2d().map(|row| DVec3::from(row).length());
                let stretch = rows[..field.dimension()].iter().copied().fold(0.0, f64::max);
                self.op(field, Context { frame, scale: scale * stretch, color })
            }
            Node::Colored { color, field } => {
                self.op(field, Context { color: color.linear(), ..context })
            }
        }
    }

    fn polygons<'a>(&mut self, cells: &[Cell], smoothing: Smoothing, context: Context) -> Op<'a> {
        self.note(smoothing, context.scale);
        let color = |cell: &Cell| cell.color.map_or(context.color, Color::linear);
        self.colors.extend(cells.iter().map(color));
        let mut outline = |weight: &dyn Fn(&Cell) -> f64| {
            let source = Source::new(
                cells.iter().map(|cell| (cell.outline.clone(), weight(cell))).collect(),
                smoothing,
            );
            let plan = self.demand.plan(&source, context.scale);
            let frame = rescaled(
                &context.frame,
                plan.layout.origin.extend(0.0),
                DVec3::splat(1.0 / plan.layout.tile),
            );
            let key = source.key(&plan);
            let leaf = *self.indices.entry(key).or_insert(self.plans.len());
            if leaf == self.plans.len() {
                self.plans.push((key, source, plan));
            }
            Op::Outline { frame, leaf, color: color(&cells[0]) }
        };
        let value = outline(&|cell| cell.value);
        let is_picture =
            matches!(self.demand.purpose, Purpose::Picture { .. } | Purpose::Solid { .. });
        if !is_picture || cells.iter().all(|cell| color(cell) == color(&cells[0])) {
            return value;
        }
        let [red, green, blue] =
            [0, 1, 2].map(|channel| outline(&|cell| f64::from(color(cell)[channel])));
        Op::Tinted(Box::new([value, red, green, blue, outline(&|_| 1.0)]))
    }

    fn note(&mut self, smoothing: Smoothing, scale: f64) {
        self.smoothest = self.smoothest.min(smoothing.deviation() / scale);
    }
}

fn denormalise(origin: DVec3, unit: f64) -> DAffine3 {
    DAffine3::from_mat3_translation(DMat3::from_diagonal(DVec3::splat(1.0 / unit)), origin)
}

/// The origin and the power of two that bring a field, or its finite parts, within the span.
fn normalisation(field: &Field) -> (DVec3, f64) {
    fn focus(field: &Field) -> Bounds {
        match (field.support(), field.node()) {
            (Ok(support), _) => support,
            (_, Node::Moved { origin, inward, field }) => focus(field)
                .transformed(&DAffine3::from_mat3_translation(inward.inverse(), *origin)),
            (_, Node::Combine { parts, .. }) => {
                parts.iter().map(focus).fold(Bounds::NOWHERE, Bounds::hull)
            }
            _ => Bounds::NOWHERE,
        }
    }
    let focus = focus(field);
    let size = if focus.longest() > 0.0 { focus.longest() } else { 2.0 };
    (focus.centre(), (2.0 * HALF_SPAN / size).log2().floor().exp2())
}

fn outline_count(field: &Field) -> usize {
    match field.node() {
        Node::Polygons { cells, .. }
            if cells[1..].iter().any(|cell| cell.color != cells[0].color) =>
        {
            4
        }
        Node::Polygons { .. } => 1,
        other => other.children().iter().map(outline_count).sum(),
    }
}

//! Smoothed polygons: one outline, or the cells of a partition with a value and a colour each.

use glam::{DAffine3, DVec2, DVec3, Vec3, Vec4};

use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, color_bits,
    coordinates,
};
use crate::flatten::{WeightedOutlines, frame_bits};
use crate::math::{Clearance, Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::tables::Values;
use crate::{Color, Error, Outline, Result, Smoothing, limits};

/// One polygon of a partition, with the value and colour that its basis function carries.
#[derive(Clone, Debug)]
pub struct Cell {
    pub(crate) outline: Outline,
    pub(crate) value: f64,
    pub(crate) color: Option<Color>,
}

impl Cell {
    /// A cell with a value.
    pub fn new(outline: &Outline, value: f64) -> Self {
        Self { outline: outline.clone(), value, color: None }
    }

    /// Gives the cell a colour, which blends with its neighbours' as its value does.
    pub fn color(self, color: Color) -> Self {
        Self { color: Some(color), ..self }
    }

    /// What [`color`](Self::color) set.
    pub fn get_color(&self) -> Option<Color> {
        self.color
    }
}

/// Σ value B over the cells, where B is a cell's smoothed polygon.
#[derive(Debug)]
pub(crate) struct Polygons {
    pub cells: Vec<Cell>,
    pub smoothing: Smoothing,
}

impl Field {
    /// The smoothed polygon B: the outline's indicator, averaged `degree` times over a square.
    ///
    /// # Errors
    /// If the outline has no area.
    pub fn polygon(outline: &Outline, smoothing: Smoothing) -> Result<Self> {
        Self::partition(vec![Cell::new(outline, 1.0)], smoothing)
    }

    /// Σ value B over the cells. Where they tile the plane, their bases B sum to 1.
    ///
    /// # Errors
    /// If no cell has area, a value is not finite, or the cells have too many edges in all.
    pub fn partition(mut cells: Vec<Cell>, smoothing: Smoothing) -> Result<Self> {
        cells.retain(|cell| !cell.outline.is_empty());
        if cells.is_empty() {
            return Err(Error::input("the outline has no area"));
        }
        limits::EDGES.check(cells.iter().map(|cell| cell.outline.edge_count()).sum::<usize>())?;
        let mut bounds = Bounds::NOWHERE;
        for cell in &cells {
            limits::coordinate(cell.value)?;
            bounds = bounds.hull(Bounds::flat(cell.outline.corners()));
        }
        let extent = Extent::new(2, bounds, DVec3::splat(smoothing.radius()));
        Self::from_kind(Polygons { cells, smoothing }, extent)
    }
}

impl Kind for Polygons {
    fn children(&self) -> &[Field] {
        &[]
    }

    fn is_unit(&self) -> bool {
        self.cells.iter().all(|cell| (0.0..=1.0).contains(&cell.value))
            && !overlaps_exceed_one(&self.cells, self.smoothing)
    }

    fn nonzero_box(&self, support: Bounds) -> Bounds {
        support
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let Self { cells, smoothing } = self;
        compiler.note_smoothing(*smoothing, context);
        let color = |cell: &Cell| cell.color.map_or(context.color, Color::linear);
        compiler.colors.extend(cells.iter().map(color));
        let has_one_color = cells.iter().all(|cell| color(cell) == color(&cells[0]));
        let needs_channels = compiler.is_for_picture() && !has_one_color;
        let mut weighted = |weight: &dyn Fn(&Cell) -> f64| {
            let parts = cells.iter().map(|cell| (cell.outline.clone(), weight(cell))).collect();
            let (leaf, frame) =
                compiler.add_leaf(WeightedOutlines::new(parts, *smoothing), context);
            Compiled { frame, leaf, color: color(&cells[0]), is_traced: context.is_traced }
        };
        let value = weighted(&|cell| cell.value);
        if !needs_channels {
            return Box::new(value);
        }
        let [red, green, blue] =
            [0, 1, 2].map(|channel| weighted(&|cell| f64::from(color(cell)[channel])));
        Box::new(Multicolored { value, channels: [red, green, blue, weighted(&|_| 1.0)] })
    }

    fn smoothing(&self) -> Option<Smoothing> {
        Some(self.smoothing)
    }

    fn outline_count(&self) -> usize {
        let has_one_color = self.cells.iter().all(|cell| cell.color == self.cells[0].color);
        if has_one_color { 1 } else { 4 }
    }
}

/// Whether the values of cells that overlap may add up to more than 1.
fn overlaps_exceed_one(cells: &[Cell], smoothing: Smoothing) -> bool {
    if cells.iter().map(|cell| cell.value).sum::<f64>() <= 1.0 {
        return false;
    }
    // The slivers that rounding leaves between a map's cells add less than 1e-6 to the field.
    let total: f64 = cells.iter().map(|cell| cell.outline.area()).sum();
    let sliver = (1e-6 * smoothing.delta().powi(2)).max(1e-12 * total);
    let union = Outline::union(cells.iter().map(|cell| &cell.outline));
    if union.is_ok_and(|union| total - union.area() <= sliver) {
        return false;
    }
    let overlap = |a: &Outline, b: &Outline| {
        !Bounds::flat(a.corners()).meet(Bounds::flat(b.corners())).is_empty()
            && a.intersection(b).area() > sliver
    };
    cells.iter().enumerate().any(|(index, cell)| {
        let later =
            cells[index + 1..].iter().filter(|other| overlap(&cell.outline, &other.outline));
        cell.value + later.map(|other| other.value).sum::<f64>() > 1.0
    })
}

/// Cells of one colour, as one leaf.
struct Compiled {
    /// The map to the leaf's tiles.
    frame: DAffine3,
    leaf: usize,
    color: Vec3,
    is_traced: bool,
}

impl Op for Compiled {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let [x, y, _] = coordinates(&self.frame, point);
        let local = env.leaves[self.leaf].evaluate(DVec2::new(x.value, y.value), env.needs_doubles);
        let jet = Jet::new(local.z, x.gradient * local.x + y.gradient * local.y);
        Value::tinted_by_value(jet, self.color)
    }

    fn clearance(&self, point: DVec3, direction: DVec3, env: &Env) -> Clearance {
        let (here, heading) = (self.frame.transform_point3(point), self.frame.matrix3 * direction);
        env.leaves[self.leaf].clearance(here.truncate(), heading.truncate())
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let Region { centre, reach } = region.through(&self.frame);
        env.leaves[self.leaf].range((centre - reach).truncate(), (centre + reach).truncate())
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include("#import outline\n#import table");
        let (leaf, header) = (&writer.leaves[self.leaf], writer.leaf_header(self.leaf));
        let slot = [&frame_bits(&self.frame)[..], &header, &[color_bits(self.color, 0.0)]].concat();
        match &leaf.values {
            Values::Table(_) => writer.part(
                format!("return table(slot, point, {});", writer.as_vec4s),
                slot,
                ShaderCost::table(),
            ),
            Values::Exact(tiles) => {
                let iterations_per_edge = (2 * leaf.degree + 3) as f64;
                let cost = ShaderCost {
                    iterations: 2.0,
                    visits: 1.0,
                    iterations_per_edge,
                    longest: tiles.longest,
                    ..ShaderCost::default()
                };
                let (degree, weighted) = (leaf.degree, leaf.weighted);
                let clearance = (self.is_traced && leaf.is_indicator()).then(|| {
                    format!("return outline_clearance(slot, point, direction, {degree}u);")
                });
                let body = format!("return outline(slot, point, {degree}u, {weighted});");
                writer.part_with_clearance(body, clearance, slot, cost)
            }
        }
    }
}

/// Cells of several colours. Each channel of the tint is a field of its own, smoothed as the value is.
struct Multicolored {
    value: Compiled,
    /// Red, green, blue and weight.
    channels: [Compiled; 4],
}

impl Op for Multicolored {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let mut value = self.value.value(point, env);
        if env.needs_color {
            value.tint = Vec4::from(
                self.channels.each_ref().map(|channel| channel.value(point, env).jet.value as f32),
            );
        }
        value
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let range = self.value.range(region, env);
        // A cell of value 0 still has a colour, so it must not be pruned as if it were absent.
        match range == Interval::point(0.0) && self.channels[3].range(region, env) != range {
            true => Interval::new(0.0, f64::MIN_POSITIVE),
            false => range,
        }
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        let (value, mut slot) = (self.value.shader(writer), Vec::new());
        let channels = self.channels.each_ref().map(|channel| channel.shader(writer));
        let call = value.call(&mut slot, "point");
        let tint =
            channels.each_ref().map(|part| part.call(&mut slot, "point") + ".jet.w").join(", ");
        let body = format!(
            "var whole = {call};\nif paint {{ whole.tint = vec4f({tint}); }}\nreturn whole;"
        );
        writer.part(body, slot, channels.iter().fold(value.cost, |cost, part| cost.and(part.cost)))
    }
}

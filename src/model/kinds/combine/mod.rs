//! Fields made of other fields: set operations, sums and the blend of 2009, eq. 20.
//!
//! [`join`] has the arithmetic of two fields. Nested combinations compile to one [`tree`], which is
//! pruned for each cell; [`op`] runs it on the CPU, and [`shader`] writes it for the GPU.

mod join;
mod op;
mod shader;
mod tree;

use glam::{DAffine3, DVec3};

use super::colored::Colored;
use super::constant::Constant;
use super::moved::Moved;
use super::polygons::{Cell, Polygons};
use crate::compile::{Compiler, Context, Op};
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::{Error, Result, limits};
use join::Join;
pub use join::Operation;
pub(crate) use join::rounded_max;
use tree::{Part, Step, Tree};

/// A wider seam would push a field that lies in [0, 1] outside it.
const WIDEST_UNIT_SEAM: f64 = 1.5;

/// How far past its parts a tree's cells reach, as a share of their longest side.
const CELLS_MARGIN: f64 = 1e-3;

/// The parts, combined from the left.
#[derive(Debug)]
pub(crate) struct Combine {
    pub operation: Operation,
    /// The width of the seam.
    pub blend: f64,
    pub parts: Vec<Field>,
}

impl Field {
    /// [`combine`](Self::combine), of the values as they are.
    pub(crate) fn combine_values(operation: Operation, parts: &[Self], blend: f64) -> Result<Self> {
        if limits::coordinate(blend)? < 0.0 {
            return Err(Error::input(format!("the blend must be 0 or more, not {blend}")));
        }
        let mut dimensions = parts.iter().filter_map(|part| part.extent().dimension);
        if dimensions.next().is_some_and(|first| dimensions.any(|other| other != first)) {
            return Err(Error::input(
                "2D shapes and solids cannot be combined; extrude or revolve the 2D ones first",
            ));
        }
        Self::combine_any(operation, parts.to_vec(), blend)
    }

    /// [`blend`](Self::blend), of the values as they are.
    pub(crate) fn blend_values(parts: &[(Self, Self)]) -> Result<Self> {
        if let Some(partition) = as_partition(parts) {
            return partition;
        }
        let mut terms: Vec<Self> = Vec::new();
        for (region, field) in parts {
            if region.extent().dimension == Some(3) && field.extent().dimension == Some(2) {
                return Err(Error::input(
                    "a solid region needs a solid or a value, not a 2D shape",
                ));
            }
            // A part is cut by its region, not by its own bounds, unless only it has a height.
            let (own, outer) = (field.extent(), region.extent());
            let confine = |outer: Bounds, own: Bounds| match region.dimension() {
                2 => outer.with_z([own.min.z, own.max.z]),
                _ => outer,
            };
            let extent = Extent {
                dimension: own.dimension.max(outer.dimension),
                bounds: confine(outer.bounds, own.bounds),
                support: confine(outer.support, own.support),
            };
            let field = match region.as_kind() {
                Some(Colored { color, .. }) => field.colored(*color)?,
                None => field.clone(),
            };
            let parts = vec![field, region.clone()];
            terms.push(Self::from_kind(
                Combine { operation: Operation::Product, blend: 0.0, parts },
                extent,
            )?);
        }
        Self::combine_any(Operation::Sum, terms, 0.0)
    }

    /// Combines fields of any dimensions. A 2D one is endless in z.
    pub(crate) fn combine_any(operation: Operation, parts: Vec<Self>, blend: f64) -> Result<Self> {
        let extents = parts.iter().map(Self::extent);
        let merged = extents.reduce(|a, b| {
            let merge = |a: Bounds, b: Bounds| match operation {
                Operation::Union | Operation::Sum => a.hull(b),
                Operation::Intersection | Operation::Product => a.meet(b),
                Operation::Difference => a,
            };
            Extent {
                dimension: a.dimension.max(b.dimension),
                bounds: merge(a.bounds, b.bounds),
                support: merge(a.support, b.support),
            }
        });
        let extent = merged.ok_or_else(|| Error::input("there are no shapes to combine"))?;
        let widest = if parts.iter().any(Self::is_unit) { WIDEST_UNIT_SEAM } else { f64::INFINITY };
        Self::from_kind(Combine { operation, blend: blend.min(widest), parts }, extent)
    }

    /// The same values, drawn and meshed only inside `bounds`.
    ///
    /// # Errors
    /// If the bounds and the field differ in dimension.
    pub fn bounded(&self, bounds: Bounds) -> Result<Self> {
        if self.extent().dimension.is_some_and(|dimension| dimension != bounds.dimension()) {
            let numbers = 2 * self.dimension();
            return Err(Error::input(format!("this shape's bounds need {numbers} numbers")));
        }
        let extent = self.extent().map(|own| own.meet(bounds));
        let whole =
            Combine { operation: Operation::Product, blend: 0.0, parts: vec![self.clone()] };
        Self::from_kind(whole, Extent { dimension: Some(bounds.dimension()), ..extent })
    }
}

/// Numbers over plain polygons of one smoothing are one set of weighted edges, however many.
fn as_partition(parts: &[(Field, Field)]) -> Option<Result<Field>> {
    let bare = |field: &Field| match field.as_kind() {
        Some(Colored { color, field }) => (field.clone(), Some(*color)),
        None => (field.clone(), None),
    };
    let shared = parts.first()?.0.smoothing()?;
    let mut all: Vec<Cell> = Vec::new();
    for (region, field) in parts {
        let ((region, outer), (field, own)) = (bare(region), bare(field));
        let (Polygons { cells, smoothing }, Constant(value)) =
            (region.as_kind()?, field.as_kind()?);
        if *smoothing != shared {
            return None;
        }
        all.extend(cells.iter().map(|cell| Cell {
            outline: cell.outline.clone(),
            value: cell.value * value,
            color: own.or(cell.color).or(outer),
        }));
    }
    Some(Field::partition(all, shared))
}

impl Kind for Combine {
    fn children(&self) -> &[Field] {
        &self.parts
    }

    fn is_unit(&self) -> bool {
        self.operation != Operation::Sum && self.parts.iter().all(Field::is_unit)
    }

    fn keeps_points(&self) -> bool {
        true
    }

    fn nonzero_box(&self, _: Bounds) -> Bounds {
        let boxes = || self.parts.iter().map(Field::nonzero_box);
        let is_unit = || self.parts.iter().all(Field::is_unit);
        match self.operation {
            // A seam between two formulas is not 0 where both are.
            _ if self.blend > 0.0 && !is_unit() => Bounds::EVERYWHERE,
            Operation::Product => boxes().fold(Bounds::EVERYWHERE, Bounds::meet),
            Operation::Intersection if is_unit() => boxes().fold(Bounds::EVERYWHERE, Bounds::meet),
            Operation::Difference if is_unit() => self.parts[0].nonzero_box(),
            _ => boxes().fold(Bounds::NOWHERE, Bounds::hull),
        }
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let mut tree = Tree::default();
        self.add_to(&mut tree, compiler, context, DAffine3::IDENTITY);
        let is_solid = self.parts.iter().any(|part| part.dimension() == 3);
        let all =
            tree.parts.iter().map(|part| part.nonzero_box).fold(Bounds::NOWHERE, Bounds::hull);
        let own = all.padded(DVec3::splat(CELLS_MARGIN * all.longest()));
        let domain = match own.region(if is_solid { 3 } else { 2 }) {
            Some(own) => own,
            None if tree.parts.len() < op::FEWEST_PRUNED_PARTS => Default::default(),
            None => compiler.domain(context, is_solid),
        };
        Box::new(op::Compiled::new(tree, context.frame, domain))
    }

    fn finite_part(&self) -> Bounds {
        self.parts.iter().map(Field::finite_part).fold(Bounds::NOWHERE, Bounds::hull)
    }
}

impl Combine {
    /// Adds the parts and joins to a tree. `outward` maps this one's coordinates to the tree's.
    fn add_to<'a>(
        &'a self,
        tree: &mut Tree<'a>,
        compiler: &mut Compiler,
        context: Context,
        outward: DAffine3,
    ) {
        let Self { operation, blend, ref parts } = *self;
        compiler.has_cuts |= matches!(operation, Operation::Intersection | Operation::Difference);
        // Only here can a constant's colour show. A loft's cap is a constant too.
        let constants = parts.iter().filter(|part| part.extent().dimension.is_none());
        compiler.colors.extend(
            constants.map(|part| {
                part.as_kind::<Colored>().map_or(context.color, |own| own.color.linear())
            }),
        );
        // A seam or a sum has no clearance. But among many parts, most cells have only one.
        let merges = operation == Operation::Sum || operation == Operation::Union && blend > 0.0;
        let is_traced = context.is_traced && (!merges || parts.len() > shader::MOST_CALLS);
        let mut are_all_unit = true;
        for (index, part) in parts.iter().enumerate() {
            add_field(part, tree, compiler, Context { is_traced, ..context }, outward);
            if index > 0 {
                tree.tape.push(Step::Join(tree.joins.len() as u32));
                tree.joins.push(Join { operation, blend, unit: [are_all_unit, part.is_unit()] });
            }
            are_all_unit &= part.is_unit();
        }
    }
}

/// Adds a field to a tree: as its own parts if it is a combination, however moved and coloured.
fn add_field<'a>(
    field: &'a Field,
    tree: &mut Tree<'a>,
    compiler: &mut Compiler,
    context: Context,
    outward: DAffine3,
) {
    if let Some(combine) = field.as_kind::<Combine>() {
        combine.add_to(tree, compiler, context, outward);
    } else if let Some(moved) = field.as_kind::<Moved>() {
        add_field(&moved.field, tree, compiler, moved.inner(context), outward * moved.outward());
    } else if let Some(colored) = field.as_kind::<Colored>() {
        add_field(&colored.field, tree, compiler, colored.inner(context), outward);
    } else {
        tree.tape.push(Step::Part(tree.parts.len() as u32));
        tree.parts.push(Part {
            op: field.compile(compiler, context),
            nonzero_box: field.nonzero_box().transformed(&outward),
            is_unit: field.is_unit(),
        });
    }
}

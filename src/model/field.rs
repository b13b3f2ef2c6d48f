//! A field as a tree of shapes, and what is known about it without evaluating it.

use std::sync::Arc;

use glam::{DAffine2, DAffine3, DMat2, DVec2, DVec3};

use super::{Axis, Bounds, Formula, Operation, Track, Transform};
use crate::{Color, Error, Outline, Result, Smoothing, limits};

/// An implicit shape in 2D or 3D: a smooth function with its boundary at ½ and the inside above.
///
/// Fields are immutable, and cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Field(Arc<Tree>);

#[derive(Debug)]
struct Tree {
    node: Node,
    extent: Extent,
    depth: usize,
    uses: usize,
    warnings: Vec<String>,
}

/// Where a field lives.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// 2 or 3, or nothing for a number or a formula that suits either.
    pub dimension: Option<usize>,
    /// The box before smoothing.
    pub bounds: Bounds,
    /// The box outside which there is nothing.
    pub support: Bounds,
}

#[derive(Debug)]
pub(crate) enum Node {
    Constant(f64),
    /// Σ value B, over smoothed polygons.
    Polygons {
        cells: Vec<Cell>,
        smoothing: Smoothing,
    },
    /// ½ + f.
    Formula(Formula),
    /// Values with x running fastest.
    Tensor {
        axes: Vec<Axis>,
        values: Vec<f64>,
    },
    Combine {
        operation: Operation,
        blend: f64,
        parts: Vec<Field>,
    },
    Loft {
        axis: Axis,
        sections: Vec<Field>,
    },
    Revolve(Field),
    /// The profile at (u, v), each a formula of the point.
    Warp {
        map: [Formula; 2],
        profile: Field,
    },
    Sweep {
        track: Track,
        profile: Field,
    },
    /// The field at `inward` (point - `origin`). Subtracting first keeps map coordinates' digits.
    Moved {
        origin: DVec3,
        inward: glam::DMat3,
        field: Field,
    },
    Colored {
        color: Color,
        field: Field,
    },
}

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
}

impl Extent {
    pub fn new(dimension: usize, bounds: Bounds, margin: DVec3) -> Self {
        Self { dimension: Some(dimension), bounds, support: bounds.padded(margin) }
    }

    /// The same boxes, each changed alike.
    pub fn map(self, change: impl Fn(Bounds) -> Bounds) -> Self {
        Self { bounds: change(self.bounds), support: change(self.support), ..self }
    }
}

impl Node {
    pub fn children(&self) -> &[Field] {
        match self {
            Self::Constant(_) | Self::Polygons { .. } | Self::Formula(_) | Self::Tensor { .. } => {
                &[]
            }
            Self::Combine { parts: children, .. } | Self::Loft { sections: children, .. } => {
                children
            }
            Self::Revolve(child)
            | Self::Warp { profile: child, .. }
            | Self::Sweep { profile: child, .. }
            | Self::Moved { field: child, .. }
            | Self::Colored { field: child, .. } => std::slice::from_ref(child),
        }
    }
}

impl Field {
    /// The smoothed polygon B: the outline's indicator, averaged `degree` times over a square.
    pub fn polygon(outline: &Outline, smoothing: Smoothing) -> Result<Self> {
        Self::partition(vec![Cell::new(outline, 1.0)], smoothing)
    }

    /// Σ value B over the cells. Where they tile the plane, their bases B sum to 1.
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
        Self::from_node(Node::Polygons { cells, smoothing }, extent)
    }

    /// The same number everywhere.
    pub fn constant(value: f64) -> Result<Self> {
        let extent = Extent::new(2, Bounds::EVERYWHERE, DVec3::ZERO);
        Self::from_node(
            Node::Constant(limits::coordinate(value)?),
            Extent { dimension: None, ..extent },
        )
    }

    /// The field ½ + f, so that the shape is f ≥ 0.
    ///
    /// Pictures and meshes need `bounds`, unless another shape confines this one. The field is a
    /// solid if it uses z or has 3D bounds.
    pub fn formula(formula: &Formula, bounds: Option<Bounds>) -> Result<Self> {
        let dimension = bounds.map(|bounds| bounds.dimension());
        if formula.uses(2) && dimension == Some(2) {
            return Err(Error::input("the formula uses z, so its bounds need six numbers"));
        }
        let extent = Extent::new(2, bounds.unwrap_or(Bounds::EVERYWHERE), DVec3::ZERO);
        let dimension = dimension.or(formula.uses(2).then_some(3));
        Self::from_node(Node::Formula(formula.clone()), Extent { dimension, ..extent })
    }

    /// Σ c B(x) B(y) \[B(z)\], with the PSP basis on the intervals between each axis's knots.
    ///
    /// There is a value for each cell, with x running fastest.
    pub fn tensor(axes: &[(Vec<f64>, Smoothing)], values: Vec<f64>) -> Result<Self> {
        if !(2..=3).contains(&axes.len()) {
            return Err(Error::input(format!("a tensor has 2 or 3 axes, not {}", axes.len())));
        }
        let (mut bounds, mut margin, mut cells) = (Bounds::EVERYWHERE, DVec3::ZERO, 1usize);
        for (index, (knots, smoothing)) in axes.iter().enumerate() {
            if knots.len() < 2 || !knots.is_sorted_by(|a, b| a < b) {
                let name = ["x", "y", "z"][index];
                return Err(Error::input(format!(
                    "the {name} axis needs two or more knots, each above the last"
                )));
            }
            bounds.min[index] = limits::coordinate(knots[0])?;
            bounds.max[index] = limits::coordinate(knots[knots.len() - 1])?;
            margin[index] = smoothing.radius();
            cells = cells.saturating_mul(knots.len() - 1);
        }
        limits::TENSOR_VALUES.check(cells)?;
        if values.len() != cells {
            let given = values.len();
            return Err(Error::input(format!(
                "the knots make {cells} cells, but there are {given} values"
            )));
        }
        values.iter().try_for_each(|value| limits::coordinate(*value).map(drop))?;
        let extent = Extent::new(axes.len(), bounds, margin);
        let axes = axes.iter().map(|(knots, smoothing)| {
            Axis::psp(knots.windows(2).map(|pair| [pair[0], pair[1]]), *smoothing)
        });
        Self::from_node(Node::Tensor { axes: axes.collect(), values }, extent)
    }

    /// The field scaled, turned and moved. Its smoothing is scaled and turned with it.
    pub fn transformed(&self, transform: &Transform) -> Result<Self> {
        if self.extent().dimension == Some(2) && !transform.is_planar() {
            return Err(Error::input("a 2D shape can only turn about z and move in x and y"));
        }
        let dimension = if transform.is_planar() { self.extent().dimension } else { Some(3) };
        self.moved(transform.affine()?, dimension)
    }

    /// The field in a colour. Parts that have their own keep it.
    pub fn colored(&self, color: Color) -> Result<Self> {
        Self::from_node(Node::Colored { color, field: self.clone() }, self.extent())
    }

    /// 2 for a flat shape, 3 for a solid.
    pub fn dimension(&self) -> usize {
        self.extent().dimension.unwrap_or(2)
    }

    /// The box round the shape before smoothing, if it has one.
    pub fn bounds(&self) -> Option<Bounds> {
        Some(self.extent().bounds)
            .filter(|bounds| bounds.is_finite(self.dimension()) && !bounds.is_empty())
    }

    /// The smoothing of the outermost part that has one.
    pub fn smoothing(&self) -> Option<Smoothing> {
        match self.node() {
            Node::Polygons { smoothing, .. } => Some(*smoothing),
            Node::Tensor { axes, .. } => Some(axes[0].smoothing),
            Node::Loft { axis, .. } => Some(axis.smoothing),
            other => other.children().iter().find_map(Self::smoothing),
        }
    }

    /// What may surprise in the shape, such as a loft that pinches to nothing.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    pub(crate) fn from_node(node: Node, extent: Extent) -> Result<Self> {
        let children = || node.children().iter().map(|child| &child.0);
        let depth = 1 + children().map(|child| child.depth).max().unwrap_or(0);
        let uses = 1 + children().map(|child| child.uses).sum::<usize>();
        // A shape of a scene is up to four nodes: itself, a cap, a transform and a colour.
        limits::SHAPE_DEPTH.check(depth.div_ceil(4))?;
        limits::SHAPE_USES.check(uses)?;
        for corner in [extent.bounds.min, extent.bounds.max] {
            for value in corner.to_array().into_iter().filter(|value| !value.is_infinite()) {
                limits::coordinate(value).map_err(|error| error.about("the shape is too large"))?;
            }
        }
        let mut warnings: Vec<String> =
            children().flat_map(|child| child.warnings.clone()).collect();
        warnings.sort();
        warnings.dedup();
        Ok(Self(Arc::new(Tree { node, extent, depth, uses, warnings })))
    }

    /// Adds to the warnings of a field that has just been made.
    pub(super) fn warning(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        if let Some(tree) = Arc::get_mut(&mut self.0) {
            tree.warnings.extend(warnings);
        }
        self
    }

    pub(crate) fn moved(&self, outward: DAffine3, dimension: Option<usize>) -> Result<Self> {
        let extent =
            Extent { dimension, ..self.extent().map(|bounds| bounds.transformed(&outward)) };
        let (origin, inward) = (outward.translation, outward.matrix3.inverse());
        Self::from_node(Node::Moved { origin, inward, field: self.clone() }, extent)
    }

    pub(crate) fn node(&self) -> &Node {
        &self.0.node
    }

    pub(crate) fn extent(&self) -> Extent {
        self.0.extent
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The box to draw, sample or mesh: outside it there is nothing.
    pub(crate) fn support(&self) -> Result<Bounds> {
        let support = self.extent().support;
        if support.is_empty() {
            Err(Error::input("the shape is empty: its parts do not overlap"))
        } else if !support.is_finite(self.dimension()) {
            Err(Error::input(
                "the shape has no end: give it `bounds`, or intersect it with one that has",
            ))
        } else {
            Ok(support)
        }
    }

    /// Whether the field is sure to stay within [0, 1].
    pub(crate) fn is_unit(&self) -> bool {
        let unit = |value: &f64| (0.0..=1.0).contains(value);
        match self.node() {
            Node::Constant(value) => unit(value),
            Node::Polygons { cells, .. } => cells.iter().all(|cell| unit(&cell.value)),
            Node::Tensor { values, .. } => values.iter().all(unit),
            Node::Formula(_) | Node::Combine { operation: Operation::Sum, .. } => false,
            Node::Loft { axis, .. } if !axis.is_partition || axis.backslide > 0.0 => false,
            other => other.children().iter().all(Self::is_unit),
        }
    }

    /// The least radius in a 2D field, as its transforms leave it.
    pub(crate) fn least_radius(&self) -> Option<f64> {
        match self.node() {
            Node::Moved { inward, field, .. } => {
                Some(field.least_radius()? / inward.x_axis.length().max(inward.y_axis.length()))
            }
            Node::Polygons { smoothing, .. } => Some(smoothing.radius()),
            Node::Tensor { axes, .. } => {
                axes.iter().map(|axis| axis.smoothing.radius()).reduce(f64::min)
            }
            other => other.children().iter().filter_map(Self::least_radius).reduce(f64::min),
        }
    }

    /// Whether the field is smoothed polygons and nothing else.
    pub(crate) fn is_outline(&self) -> bool {
        match self.node() {
            Node::Moved { field, .. } | Node::Colored { field, .. } => field.is_outline(),
            other => matches!(other, Node::Polygons { .. }),
        }
    }

    /// The control polygons of a 2D field, each with the transform that puts it in place.
    pub(crate) fn control_polygons(&self) -> Vec<(Outline, DAffine2)> {
        match self.node() {
            Node::Polygons { cells, .. } => {
                cells.iter().map(|cell| (cell.outline.clone(), DAffine2::IDENTITY)).collect()
            }
            Node::Moved { origin, inward, field } => {
                let outward = planar(*origin, *inward);
                let placed = |(outline, inner)| (outline, outward * inner);
                field.control_polygons().into_iter().map(placed).collect()
            }
            _ if self.dimension() == 3 => Vec::new(),
            other => other.children().iter().flat_map(Self::control_polygons).collect(),
        }
    }

    /// The outline in place, with its smoothing and colour, if the field is one smoothed polygon.
    pub(crate) fn as_polygon(&self) -> Option<(Cell, Smoothing)> {
        match self.node() {
            Node::Polygons { cells, smoothing } if cells.len() == 1 && cells[0].value == 1.0 => {
                Some((cells[0].clone(), *smoothing))
            }
            Node::Colored { color, field } => {
                let (cell, smoothing) = field.as_polygon()?;
                Some((Cell { color: cell.color.or(Some(*color)), ..cell }, smoothing))
            }
            Node::Moved { origin, inward, field } => {
                let (cell, smoothing) = field.as_polygon()?;
                let outward = planar(*origin, *inward);
                let radius = smoothing.radius() * outward.matrix2.determinant().abs().sqrt();
                let cell = Cell { outline: cell.outline.transformed(outward).ok()?, ..cell };
                Some((cell, Smoothing::new(smoothing.degree(), radius).ok()?))
            }
            _ => None,
        }
    }
}

/// The outward transform of a move within the plane.
fn planar(origin: DVec3, inward: glam::DMat3) -> DAffine2 {
    let inward = DMat2::from_cols(inward.x_axis.truncate(), inward.y_axis.truncate());
    DAffine2::from_mat2_translation(inward.inverse(), DVec2::new(origin.x, origin.y))
}

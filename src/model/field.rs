//! A field as a tree of shapes.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec3};

use super::{Axis, Bounds, Cell, Formula, Operation, Track, Transform};
use crate::{Color, Error, Notice, NoticeKind, Result, Smoothing, limits};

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
    notices: Vec<Notice>,
    /// The notices as text.
    warnings: Vec<String>,
    /// Whether it stays within [0, 1], once that has been asked.
    is_unit: OnceLock<bool>,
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
    /// H(gain (field − ½)), with the smooth step H of this degree.
    Step {
        gain: f64,
        degree: u32,
        field: Field,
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
            | Self::Step { field: child, .. }
            | Self::Warp { profile: child, .. }
            | Self::Sweep { profile: child, .. }
            | Self::Moved { field: child, .. }
            | Self::Colored { field: child, .. } => std::slice::from_ref(child),
        }
    }
}

impl Field {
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

    /// What may surprise in the shape, such as a loft that pinches to nothing.
    pub fn notices(&self) -> &[Notice] {
        &self.0.notices
    }

    /// The messages of its [`notices`](Self::notices).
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
        let mut notices: Vec<Notice> = children().flat_map(|child| child.notices.clone()).collect();
        notices.sort();
        notices.dedup();
        let warnings = notices.iter().map(Notice::to_string).collect();
        Ok(Self(Arc::new(Tree {
            node,
            extent,
            depth,
            uses,
            notices,
            warnings,
            is_unit: OnceLock::new(),
        })))
    }

    /// Adds to the warnings of a field that has just been made.
    pub(super) fn warning(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        if let Some(tree) = Arc::get_mut(&mut self.0) {
            for warning in warnings {
                tree.notices.push(Notice::new(NoticeKind::Geometry, &warning));
                tree.warnings.push(warning);
            }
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

    /// Whether the field is sure to stay within [0, 1].
    pub(crate) fn is_unit(&self) -> bool {
        match self.0.is_unit.get() {
            Some(known) => *known,
            // Worked out before the cell is locked, since a thread that waits for others may
            // be handed a job that asks again.
            None => {
                let is_unit = self.node().is_unit();
                *self.0.is_unit.get_or_init(|| is_unit)
            }
        }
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
}

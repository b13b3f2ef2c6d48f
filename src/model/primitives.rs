//! The fields that are made of no other: polygons, numbers, formulas and tensors.

use glam::DVec3;

use super::{Axis, Bounds, Extent, Field, Formula, Node};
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
}

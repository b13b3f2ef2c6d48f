//! The facts about a shape that `polyfield info` prints.

use crate::basis::{Form, Row};
use crate::model::{Map, Node, ParameterGrid};
use crate::reference::Reference;
use crate::{Bounds, Curve, Field, Result, Shape, Smoothing, Surface};

/// A shape with no control points is measured by tessellating it to its size divided by this.
/// More gives closer bounds, and takes longer.
const TOLERANCES_ACROSS: f64 = 2000.0;

/// What a shape is, as [`Shape::summary`] gives it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// `"field"` for a 2D field, or `"solid"`, `"curve"` or `"surface"`.
    pub kind: &'static str,
    /// The box round the shape before smoothing, or round its control points, if it has an end.
    pub bounds: Option<Bounds>,
    /// A field's smoothing: that of its outermost part that has one.
    pub smoothing: Option<Smoothing>,
    /// The number of edges, if the shape is outlines and nothing else.
    pub edges: Option<usize>,
    /// The area of those outlines before smoothing.
    pub area: Option<f64>,
    /// The volume before smoothing, if the shape is a mesh or voxels and nothing else.
    pub source_volume: Option<f64>,
    /// A curve's t, or a surface's u and v. A field has none.
    pub parameters: Vec<ParameterSummary>,
}

/// One parameter of a curve or a surface, in a [`Summary`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParameterSummary {
    /// Its first and last value.
    pub domain: [f64; 2],
    /// Whether the shape wraps round along it.
    pub closed: bool,
    /// The degree of its basis, if it has a polynomial one.
    pub degree: Option<u32>,
    /// The radius at the first knot, if its basis is PSP.
    pub radius: Option<f64>,
}

impl Shape {
    /// The shape's kind, bounds, smoothing and size.
    ///
    /// ```
    /// use polyfield::{Field, Outline, Shape, Smoothing};
    ///
    /// let triangle = Outline::polygon(&[[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]], &[])?;
    /// let summary = Shape::from(Field::polygon(&triangle, Smoothing::new(3, 0.2)?)?).summary()?;
    /// assert_eq!((summary.kind, summary.edges, summary.area), ("field", Some(3), Some(6.0)));
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a curve or a surface has to be evaluated for its bounds, and overflows or has a gap.
    pub fn summary(&self) -> Result<Summary> {
        match self {
            Self::Field(field) => Ok(of_field(field)),
            Self::Curve(Curve(map)) | Self::Surface(Surface(map)) => of_map(map),
        }
    }
}

fn of_field(field: &Field) -> Summary {
    let polygons = is_outline(field).then(|| match field.sharp_boundary() {
        Some(outline) => vec![(outline, glam::DAffine2::IDENTITY)],
        None => field.control_polygons(),
    });
    let edges = polygons.as_ref().map(|all| all.iter().map(|(own, _)| own.edge_count()).sum());
    let area = polygons.map(|all| {
        all.iter().map(|(own, place)| own.area() * place.matrix2.determinant().abs()).sum()
    });
    Summary {
        kind: if field.dimension() == 2 { "field" } else { "solid" },
        bounds: field.bounds(),
        smoothing: field.smoothing(),
        edges,
        area,
        source_volume: field.source_volume(),
        parameters: Vec::new(),
    }
}

fn of_map(map: &Map) -> Result<Summary> {
    let bounds = match map.bounds() {
        Some(bounds) => bounds,
        None => {
            let lattice =
                ParameterGrid::new(map, &Reference::Near, |size| size / TOLERANCES_ACROSS)?;
            map.boxed(lattice.positions())
        }
    };
    let parameter = |axis: usize| {
        let row = map.net().map(|net| &net.rows[axis]).or(map.row());
        let (degree, radius) = row.map_or((None, None), degree_and_radius);
        let own = &map.parameters[axis];
        ParameterSummary { domain: own.domain, closed: own.closed, degree, radius }
    };
    let (kind, count) = if map.is_curve { ("curve", 1) } else { ("surface", 2) };
    Ok(Summary {
        kind,
        bounds: Some(bounds),
        smoothing: None,
        edges: None,
        area: None,
        source_volume: None,
        parameters: (0..count).map(parameter).collect(),
    })
}

/// Whether the field is polygons, smoothed or sharp, and nothing else.
fn is_outline(field: &Field) -> bool {
    match field.bare().node() {
        Node::Moved(moved) => is_outline(&moved.field),
        other => matches!(other, Node::Polygons(_) | Node::SharpPolygon(_)),
    }
}

/// The degree, and PSP's radius at its first knot.
fn degree_and_radius(row: &Row) -> (Option<u32>, Option<f64>) {
    match &row.form {
        Form::Psp(knots) => (Some(knots[1].smoothing.degree()), Some(knots[1].smoothing.radius())),
        Form::Uniform { pieces, .. } => (Some(pieces.len() as u32 - 1), None),
        Form::XSpline(_) => (None, None),
    }
}

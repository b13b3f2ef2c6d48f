//! What can be read off a field's tree without evaluating it.

use glam::{DAffine2, DMat2, DVec2, DVec3};

use super::field::Field;
use super::kinds::{Cell, Colored, Moved, Node, Painted, Polygons, SharpPolygon, Tensor};
use crate::{Outline, Smoothing};

impl Field {
    /// The factor by which transforms scale the part that [`smoothing`](Self::smoothing) is of.
    pub(crate) fn smoothing_scale(&self) -> f64 {
        match self.node() {
            Node::Moved(Moved { inward, field, .. }) => {
                field.smoothing_scale() * planar_scale(*inward)
            }
            Node::Lofted(_) => 1.0,
            _ => (self.children().iter().find(|child| child.smoothing().is_some()))
                .map_or(1.0, Self::smoothing_scale),
        }
    }

    /// The field under its transforms and colours, and the factor by which they scale its volume.
    pub(crate) fn unplaced(&self) -> (&Self, f64) {
        match self.node() {
            Node::Colored(Colored { field, .. }) => field.unplaced(),
            Node::Moved(Moved { inward, field, .. }) => {
                let (inner, factor) = field.unplaced();
                (inner, factor / inward.determinant().abs())
            }
            _ => (self, 1.0),
        }
    }

    /// Whether it is one smoothed mesh or volume, at most moved and coloured.
    pub(crate) fn is_mesh_or_voxels(&self) -> bool {
        matches!(self.unplaced().0.node(), Node::SmoothedPolyhedron(_) | Node::Voxels(_))
    }

    /// The volume of such a field before smoothing.
    pub(crate) fn source_volume(&self) -> Option<f64> {
        let (source, factor) = self.unplaced();
        match source.node() {
            Node::SmoothedPolyhedron(kind) => Some(factor * kind.polyhedron.volume()),
            Node::Voxels(kind) => Some(factor * kind.volume.volume()),
            _ => None,
        }
    }

    /// The least radius in a 2D field, as its transforms leave it.
    pub(crate) fn least_radius(&self) -> Option<f64> {
        match self.node() {
            Node::Moved(Moved { inward, field, .. }) => {
                Some(field.least_radius()? / inward.x_axis.length().max(inward.y_axis.length()))
            }
            Node::Polygons(Polygons { smoothing, .. }) => Some(smoothing.radius()),
            Node::Tensor(Tensor { axes, .. }) => {
                axes.iter().map(|axis| axis.smoothing.radius()).reduce(f64::min)
            }
            _ => self.children().iter().filter_map(Self::least_radius).reduce(f64::min),
        }
    }

    /// The control polygons of a 2D field, each with the transform that puts it in place.
    pub(crate) fn control_polygons(&self) -> Vec<(Outline, DAffine2)> {
        match self.node() {
            Node::Polygons(Polygons { cells, .. }) => {
                cells.iter().map(|cell| (cell.outline.clone(), DAffine2::IDENTITY)).collect()
            }
            Node::SharpPolygon(SharpPolygon { outline, .. }) => {
                vec![(outline.clone(), DAffine2::IDENTITY)]
            }
            Node::Painted(Painted([shape, _])) => shape.control_polygons(),
            Node::Moved(Moved { origin, inward, field }) => {
                let outward = planar(*origin, *inward);
                let placed = |(outline, inner)| (outline, outward * inner);
                field.control_polygons().into_iter().map(placed).collect()
            }
            _ if self.dimension() == 3 => Vec::new(),
            _ => self.children().iter().flat_map(Self::control_polygons).collect(),
        }
    }

    /// The outline in place, with its smoothing and colour, if the field is one smoothed polygon.
    pub(crate) fn as_polygon(&self) -> Option<(Cell, Smoothing)> {
        match self.node() {
            Node::Polygons(Polygons { cells, smoothing })
                if cells.len() == 1 && cells[0].value == 1.0 =>
            {
                Some((cells[0].clone(), *smoothing))
            }
            Node::Colored(Colored { color, field }) => {
                let (cell, smoothing) = field.as_polygon()?;
                Some((Cell { color: cell.color.or(Some(*color)), ..cell }, smoothing))
            }
            Node::Moved(Moved { origin, inward, field }) => {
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

/// The mean factor by which a move within the plane scales lengths.
pub(super) fn planar_scale(inward: glam::DMat3) -> f64 {
    planar(DVec3::ZERO, inward).matrix2.determinant().abs().sqrt()
}

/// The outward transform of a move within the plane.
pub(super) fn planar(origin: DVec3, inward: glam::DMat3) -> DAffine2 {
    let inward = DMat2::from_cols(inward.x_axis.truncate(), inward.y_axis.truncate());
    DAffine2::from_mat2_translation(inward.inverse(), DVec2::new(origin.x, origin.y))
}

//! The evaluation of a map's leaves, which each back end does in its own way.

use glam::DVec2;

use super::net::Net;
use super::spot::{SurfaceJet, Weighted};
use super::voronoi::Voronoi;
use crate::math::Jet;
use crate::model::Field;
use crate::model::kinds::FormulaField;
use crate::{Error, Result};

/// Evaluates the leaves of a map, many points at a time.
pub(crate) trait Leaves {
    /// The points of a net of control points.
    fn net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>>;
    /// The values and gradients of a 2D field of (u, v).
    fn field(&self, field: &Field, at: &[DVec2]) -> Result<Vec<Jet>>;
    /// The sums over scattered points, which the CPU does for every back end.
    fn scattered(&self, voronoi: &Voronoi, at: &[DVec2]) -> Result<Vec<Weighted>> {
        Ok(voronoi.sums(at))
    }
    /// The relative rounding error of what it gives.
    fn noise(&self) -> f64 {
        f64::EPSILON
    }
}

/// Evaluates curves without a back end, since their only leaves are nets and formulas.
pub(super) struct CurveLeaves;

impl Leaves for CurveLeaves {
    fn net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>> {
        Ok(at.iter().map(|at| net.at(*at)).collect())
    }

    fn field(&self, field: &Field, at: &[DVec2]) -> Result<Vec<Jet>> {
        let Some(FormulaField(formula)) = field.as_kind() else {
            return Err(Error::input("a curve is made of points and formulas, not of regions"));
        };
        let value = |at: &DVec2| formula.evaluate(&Jet::coordinates(at.extend(0.0)));
        Ok(at.iter().map(|at| Jet::constant(0.5) + value(at)).collect())
    }
}

//! Parametric curves and surfaces.
//!
//! Both are a [`Map`] from (u, v) to space, which for a curve ignores v. A map is a small tree.
//! Its leaves are nets of control points, formulas and 2D fields, which a back end evaluates
//! through [`Leaves`]. [`evaluate`] combines those on the CPU, carrying the derivatives along in a
//! [`SurfaceJet`], and [`lattice`] tessellates the result for pictures and exports.
//!
//! Years and equation numbers refer to the papers that `docs/mathematics.md` lists.

mod curve;
mod cut;
mod evaluate;
mod keyframes;
mod lattice;
mod leaves;
mod map;
mod net;
mod normals;
mod pairing;
mod parameter;
mod partition;
mod pieces;
mod spot;
mod surface;
mod trim;
mod voronoi;

pub use curve::{Curve, CurvePoint};
pub(crate) use lattice::ParameterGrid;
pub(crate) use leaves::Leaves;
pub(crate) use map::Map;
pub(crate) use net::Net;
pub use pieces::Piece;
pub(crate) use spot::{SurfaceJet, Weighted};
pub use surface::{Surface, SurfacePoint};
pub(crate) use voronoi::Voronoi;

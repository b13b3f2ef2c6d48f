//! What a library user builds: fields, curves, surfaces, formulas, grids and views.
//!
//! [`field`] has the tree that a field is, and [`kinds`] its nodes. [`loft`] and [`sweep`] work out
//! the nodes for those two solids, and [`parametric`] has the splines.

mod appearance;
mod axis;
mod boundary;
mod bounds;
mod cage;
mod camera;
mod field;
pub(crate) mod formula;
mod grid;
mod inspect;
pub(crate) mod kinds;
mod loft;
mod monotone;
mod nearest;
mod parametric;
mod repeat;
mod saturate;
mod shape;
mod sharp;
mod style;
mod sweep;
mod track;
mod transform;
mod view;

pub(crate) use axis::Axis;
pub(crate) use boundary::chord_angle;
pub use bounds::Bounds;
pub(crate) use cage::CageEdge;
pub use camera::Camera;
pub(crate) use field::Extent;
pub use field::Field;
pub use formula::Formula;
pub use grid::{Grid, Sample};
pub(crate) use kinds::Node;
pub(crate) use kinds::sharp_extent;
pub use kinds::{Cell, Operation};
pub use loft::Loft;
pub use parametric::{Curve, CurvePoint, Piece, Surface, SurfacePoint};
pub(crate) use parametric::{Leaves, Map, Net, ParameterGrid, SurfaceJet, Voronoi, Weighted};
pub use shape::Shape;
pub use style::Style;
pub use sweep::Path;
pub(crate) use track::Cap;
pub use transform::Transform;
pub use view::View;

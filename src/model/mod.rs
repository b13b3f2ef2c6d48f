//! What a library user builds: fields, formulas, bounds, grids and views.
//!
//! The model describes shapes and checks them. Evaluating them is left to the modules below it.

mod arc;
mod axis;
mod biarc;
mod bounds;
mod camera;
mod combine;
mod corners;
mod curve_fit;
mod field;
pub(crate) mod formula;
mod grid;
mod inspect;
mod interval;
mod jet;
mod joints;
mod loft;
mod monotone;
mod morph;
mod parametric;
mod path;
mod primitives;
mod section;
mod shape;
mod solid;
mod spread;
mod style;
mod sweep;
mod symmetry;
mod track;
mod transform;
mod unit;
mod view;

pub(crate) use axis::{Axis, Rise};
pub use bounds::Bounds;
pub use camera::Camera;
pub use combine::Operation;
pub(crate) use combine::rounded_max;
pub use field::Field;
pub(crate) use field::{Extent, Node};
pub use formula::Formula;
pub use grid::{Grid, Sample};
pub(crate) use interval::Interval;
pub(crate) use jet::Jet;
pub use loft::Loft;
pub use parametric::{Curve, CurvePoint, Surface, SurfacePoint};
pub(crate) use parametric::{Lattice, Leaves, Map, Net, Spot};
pub use path::Path;
pub use primitives::Cell;
pub use shape::Shape;
pub use style::Style;
pub(crate) use track::Track;
pub use transform::Transform;
pub use view::View;

//! The types of shape that a scene can have, in families with a file each.
//!
//! To add a type, put its row in the `TYPES` of the family that suits it, and its reader below:
//!
//! ```text
//! ShapeType::new("ring", &["shape", "width"], ring).naming_shapes(&["shape"]).without_smoothing(),
//!
//! fn ring(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
//!     let profile = builder.flat(&shape.need("shape")?)?;
//!     let width = shape.need("width")?.number()?;
//!     ...
//! }
//! ```
//!
//! Checking keys, suggesting spellings, transforms, colour, and the place in error messages then
//! follow from the row.

mod curves;
mod exact;
pub(super) mod fields;
mod imports;
mod properties;
mod smoothed_solids;
pub(super) mod solids;
mod splines;
mod stack;
mod surfaces;

use std::sync::LazyLock;

use super::builder::ShapeType;

/// Every type, by name.
pub(super) static ALL: LazyLock<Vec<(&str, ShapeType)>> = LazyLock::new(|| {
    let families = [
        fields::TYPES,
        exact::TYPES,
        imports::TYPES,
        curves::TYPES,
        surfaces::TYPES,
        solids::TYPES,
        smoothed_solids::TYPES,
    ];
    families.concat().into_iter().map(|kind| (kind.name, kind)).collect()
});

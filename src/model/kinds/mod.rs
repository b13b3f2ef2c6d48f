//! The kinds of implicit shape, one to a module.
//!
//! Each module has the kind's data, its constructor on [`Field`], and its [`Op`](crate::compile::Op):
//! the value, the range and the shader. `threshold.rs` is the shortest that has them all, and
//! CONTRIBUTING.md walks through adding one.

mod bands;
mod carried;
mod colored;
mod combine;
mod constant;
mod distance;
mod formula;
mod helix;
mod loft;
mod moved;
mod offset;
mod painted;
mod polygons;
mod prism;
mod revolve;
mod rounded_box;
mod sharp_polygon;
mod sweep;
mod tensor;
mod thickened;
mod threshold;
mod twisted;
mod warp;

pub use combine::Operation;
pub(crate) use combine::rounded_max;
pub(crate) use distance::sharp_extent;
pub use polygons::Cell;
pub(crate) use prism::{PrismEnd, rising_heights};

use super::field::Field;

/// Exports each kind, and makes it a variant of [`Node`].
macro_rules! kinds {
    ($($module:ident::$kind:ident,)*) => {
        $(pub(crate) use $module::$kind;)*

        /// The top node of a field, by kind.
        #[derive(Clone, Copy)]
        pub(crate) enum Node<'a> {
            $($kind(&'a $kind),)*
        }

        impl Field {
            pub(crate) fn node(&self) -> Node<'_> {
                None$(.or_else(|| self.as_kind().map(Node::$kind)))*
                    .expect("every kind is listed in src/model/kinds/mod.rs")
            }
        }
    };
}

kinds! {
    colored::Colored,
    combine::Combine,
    constant::Constant,
    formula::FormulaField,
    helix::Helix,
    loft::Lofted,
    moved::Moved,
    offset::Offset,
    painted::Painted,
    polygons::Polygons,
    prism::Prism,
    revolve::Revolve,
    rounded_box::RoundedBox,
    sharp_polygon::SharpPolygon,
    sweep::Sweep,
    tensor::Tensor,
    thickened::Thickened,
    threshold::Threshold,
    twisted::Twisted,
    warp::Warp,
}

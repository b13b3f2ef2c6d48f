//! The calls into `usvg`, and the precautions that they need.

use usvg::roxmltree::Document;
use usvg::{FontResolver, ImageHrefResolver, Resolvers, Tree};

use super::css::numeric::DEFAULT_FONT_SIZE;
use crate::{Error, Result};

/// The name of the thread that [`guarded`] starts, by which a panic hook can recognise it.
pub(crate) const GUARDED_THREAD: &str = "polyfield-svg";

/// Runs `usvg`, which recurses and may panic, on a stack that fits the deepest file allowed.
pub(in crate::import) fn guarded<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name(GUARDED_THREAD.into()).stack_size(64 << 20);
        thread.spawn_scoped(scope, work)?.join().unwrap_or_else(|_| {
            Err(Error::input(
                "its shapes are too damaged to draw; look for numbers that are far too large",
            ))
        })
    })
}

/// Resolvers that load no image, and so open no file and no address.
pub(in crate::import) fn resolvers(font: &dyn FontResolver) -> Resolvers<'_> {
    let image_href = ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    Resolvers { image_href, font }
}

/// The tree of a plain document that has passed `expansion::check`.
pub(super) fn build(plain: &Document, fonts: &dyn FontResolver) -> Result<Tree> {
    let options = usvg::Options { font_size: DEFAULT_FONT_SIZE as f32, ..Default::default() };
    Tree::from_xmltree(plain, &options, &resolvers(fonts)).map_err(|error| match error {
        usvg::Error::InvalidSize => Error::input("the width and height must be above 0"),
        other => Error::input(other),
    })
}

//! A picture that is set up and ready to draw.

use super::marks::Mark;
use crate::Camera;
use crate::bounds::Block;
use crate::draw::{BLOCK_MARGIN, Look, Picture};

/// Everything needed to draw one picture.
pub(crate) struct Composition<'a> {
    /// What a back end draws.
    pub picture: Picture<'a>,
    /// The width and height in pixels.
    pub size: [usize; 2],
    /// The view's camera, with a value chosen for each setting that it left unset.
    pub camera: Camera,
    /// Lines, dots and text to draw over the back end's pixels.
    pub marks: Vec<Mark>,
}

impl Composition<'_> {
    /// The blocks that cover the picture, each small enough for a back end to draw at once.
    ///
    /// Shadows and anti-aliasing read pixels around a block, so lit pictures leave a margin for
    /// them.
    pub fn blocks(&self) -> impl Iterator<Item = Block> + use<> {
        let margin = match &self.picture {
            Picture::Solid { uniforms, .. } | Picture::TriangleMesh { uniforms, .. }
                if uniforms.is(Look::Lit) =>
            {
                BLOCK_MARGIN
            }
            _ => 0,
        };
        let [width, height] = Block::PIXELS.map(|side| side - 2 * margin);
        Block::whole([self.size[0], self.size[1], 1]).tiles([width, height, 1])
    }
}

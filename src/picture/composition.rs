//! A picture that is set up and ready to draw.

use super::marks::Mark;
use crate::bounds::Block;
use crate::draw::{BLOCK_MARGIN, Look, Picture};
use crate::{Camera, Notice};

/// The least width of a tile. A smaller one would be mostly margin.
const MIN_TILE_SIDE: usize = 128;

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
    /// What the marks leave out.
    pub notices: Vec<Notice>,
}

impl Composition<'_> {
    /// The blocks that cover the picture, each small enough for a back end to draw at once.
    ///
    /// Shadows and anti-aliasing read pixels around a block, so lit pictures leave a margin for
    /// them.
    pub fn blocks(&self) -> impl Iterator<Item = Block> + use<> {
        self.tiles(f64::INFINITY)
    }

    /// Such blocks, halved until each has at most about `pixels` with its margin.
    pub fn tiles(&self, pixels: f64) -> impl Iterator<Item = Block> + use<> {
        let margin = match &self.picture {
            Picture::Solid { uniforms, .. } | Picture::TriangleMesh { uniforms, .. }
                if uniforms.is(Look::Lit) =>
            {
                BLOCK_MARGIN
            }
            _ => 0,
        };
        let [mut width, mut height] = Block::PIXELS;
        while (width * height) as f64 > pixels && width > MIN_TILE_SIDE {
            *(if width > height { &mut width } else { &mut height }) /= 2;
        }
        let most = [width - 2 * margin, height - 2 * margin, 1];
        Block::whole([self.size[0], self.size[1], 1]).tiles(most)
    }
}

//! Finished pictures.

use std::io::Write;
use std::path::Path;

use crate::{Error, Result, files};

/// A picture in 8-bit sRGB with straight alpha.
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    pub(crate) size: [usize; 2],
    pub(crate) pixels: Vec<[u8; 4]>,
}

/// What the centre of each pixel sees of a solid, row by row from the top.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DepthMap {
    /// The distance behind the camera's target along the line of sight, or infinity for a miss.
    pub depths: Vec<f32>,
    /// The outward unit normal, or zeros for a miss.
    pub normals: Vec<[f32; 3]>,
}

impl Image {
    /// The pixels in a row.
    pub fn width(&self) -> u32 {
        self.size[0] as u32
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.size[1] as u32
    }

    /// Red, green, blue and alpha, row by row from the top.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// Writes a PNG file, whole or not at all.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        files::write_whole(path.as_ref(), |out| self.write_png(out))
    }

    /// Writes a PNG to a stream.
    ///
    /// # Errors
    ///
    /// If the stream fails.
    pub fn write_png(&self, out: impl Write) -> Result<()> {
        files::write_buffered(out, |out| {
            let mut encoder = png::Encoder::new(out, self.width(), self.height());
            encoder.set_color(png::ColorType::Rgba);
            encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
            let written = encoder.write_header().and_then(|mut writer| {
                writer.write_image_data(self.pixels.as_flattened())?;
                writer.finish()
            });
            written.map_err(|error| Error::from(std::io::Error::from(error)))
        })
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Image").field("size", &self.size).finish_non_exhaustive()
    }
}

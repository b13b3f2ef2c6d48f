//! PNG and JPEG pictures, as the outline of their dark pixels.

mod exif;

use std::io::Cursor;

use glam::{DAffine2, DVec2};
use rayon::prelude::*;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::content::Imported;
use super::options::Options;
use super::reading::Reading;
use super::volume::{Encoding, Inside, Number, Samples, drawing};
use crate::{Error, Notice, NoticeKind, Result, Setting, limits};

/// The level that is used if none is given, between black at 0 and white at 1.
const MID_GREY: f64 = 0.5;
/// Rec. 601's shares of red, green and blue in grey.
const LUMA: [f64; 3] = [0.299, 0.587, 0.114];
const WHITE: f64 = u16::MAX as f64;
/// No PNG or JPEG holds more pixels than this in each of its bytes.
const MOST_PIXELS_PER_BYTE: usize = 8 * 1032;

/// Decoded pixels, in rows from the top.
struct Pixels {
    size: [usize; 2],
    /// Grey or RGB, and then perhaps alpha.
    channels: usize,
    /// The bytes of a channel: 1, or 2 with the high one first.
    depth: usize,
    bytes: Vec<u8>,
    exif: Option<Vec<u8>>,
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let mut reading = Reading::new(options);
    let (level, invert) = (reading.level()?.unwrap_or(MID_GREY), reading.invert());
    if !(0.0..=1.0).contains(&level) {
        let message = format!("a picture's level is from 0 for black to 1 for white, not {level}");
        return Err(Error::input(message).with_setting(Setting::Level));
    }
    // Pictures from the web often have the other format's extension.
    let pixels = match bytes {
        [0x89, b'P', b'N', b'G', ..] => png(bytes)?,
        [0xff, 0xd8, ..] => jpeg(bytes)?,
        _ => return Err(Error::input("this is neither a PNG nor a JPEG picture")),
    };
    let [width, height] = pixels.size;
    let orientation = pixels.exif.as_deref().and_then(exif::orientation).unwrap_or(1);
    let mut encoding = Encoding::new(Number::Unsigned, 2, false);
    encoding.scaling[0] = 1.0 / WHITE;
    let samples = Samples::plain(pixels.greys(), encoding, [width, height, 1]);
    samples.check()?;

    let inside = Inside::From(level);
    let (rows, _) = inside.rows(&samples, !invert)?;
    if rows.runs.is_empty() {
        return Err(inside.nothing(&samples, !invert).about("with black as 0 and white as 1"));
    }
    let is_full =
        |y| rows.row(y, 0).first().is_some_and(|run| (run.end - run.start) as usize == width);
    if is_full(0) && is_full(height - 1) {
        let ground = if invert { "light" } else { "dark" };
        let message = format!("the picture's background is {ground}, so it is the inside");
        reading.add_notices([
            Notice::new(NoticeKind::Geometry, message).with_setting(Setting::Invert)
        ]);
    }
    reading.lacks_unit = true;
    reading.finish(Some(drawing(&rows, upright(orientation, width, height))?))
}

/// From the stored pixels to the picture as it is shown, with y up from its bottom left corner.
fn upright(orientation: u16, width: usize, height: usize) -> DAffine2 {
    let (right, up) = (DVec2::X, DVec2::Y);
    // The directions in which a stored row runs, and in which the rows follow each other.
    let (along, across) = match orientation {
        2 => (-right, -up),
        3 => (-right, up),
        4 => (right, up),
        5 => (-up, right),
        6 => (-up, -right),
        7 => (up, -right),
        8 => (up, right),
        _ => (right, -up),
    };
    let diagonal = along * width as f64 + across * height as f64;
    DAffine2::from_cols(along, across, (-diagonal).max(DVec2::ZERO))
}

impl Pixels {
    /// Each pixel's grey over a white ground, as a little-endian `u16`.
    fn greys(self) -> Vec<u8> {
        let grey = |pixel: &[u8]| {
            // The byte 0xab is the same share of white as 0xabab.
            let channel = |index: usize| {
                let bytes = [index * self.depth, (index + 1) * self.depth - 1].map(|at| pixel[at]);
                f64::from(u16::from_be_bytes(bytes))
            };
            let grey = match self.channels {
                1 | 2 => channel(0),
                _ => (0..3).map(|index| LUMA[index] * channel(index)).sum(),
            };
            let is_opaque = self.channels % 2 == 1;
            let alpha = if is_opaque { 1.0 } else { channel(self.channels - 1) / WHITE };
            ((WHITE + (grey - WHITE) * alpha + 0.5) as u16).to_le_bytes()
        };
        let pixels = self.bytes.par_chunks_exact(self.channels * self.depth);
        pixels.map(grey).collect::<Vec<_>>().into_flattened()
    }
}

/// Refuses a size that is past the limit or that the file is too short for, before memory is taken.
fn check_size([width, height]: [usize; 2], file: &[u8]) -> Result<()> {
    let count = width.saturating_mul(height);
    if count / MOST_PIXELS_PER_BYTE > file.len() {
        let message = format!("the file is cut short: it cannot hold {width} × {height} pixels");
        return Err(Error::input(message));
    }
    limits::PIXELS.check(count)
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::input(format!("the picture is damaged or cut short: {}", error.to_string().trim()))
}

fn png(file: &[u8]) -> Result<Pixels> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let mut reader = decoder.read_info().map_err(damaged)?;
    let size = [reader.info().width as usize, reader.info().height as usize];
    check_size(size, file)?;
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut bytes).map_err(damaged)?;
    bytes.truncate(frame.buffer_size());
    Ok(Pixels {
        size: [frame.width as usize, frame.height as usize],
        channels: frame.color_type.samples(),
        depth: frame.bit_depth as usize / 8,
        bytes,
        exif: reader.info().exif_metadata.as_ref().map(|exif| exif.to_vec()),
    })
}

fn jpeg(file: &[u8]) -> Result<Pixels> {
    // Unless it is strict, the decoder fills in what is missing with grey.
    let options = (DecoderOptions::default().set_strict_mode(true))
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(damaged)?;
    let size = decoder.dimensions().unwrap_or_default().into();
    check_size(size, file)?;
    let bytes = decoder.decode().map_err(damaged)?;
    let channels = decoder.output_colorspace().map_or(3, |space| space.num_components());
    Ok(Pixels { size, channels, depth: 1, bytes, exif: decoder.exif().cloned() })
}

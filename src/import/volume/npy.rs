//! NumPy's `.npy` arrays, indexed `[z][y][x]` or `[y][x]`.

use rayon::prelude::*;

use super::array::{Array, index_space};
use super::samples::{Encoding, Number, Samples};
use crate::import::reading::Reading;
use crate::import::{Imported, Options};
use crate::util::phrases::quoted;
use crate::{Error, Result};

pub(in crate::import) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let (header, data) = split(bytes)?;
    let header = String::from_utf8_lossy(header).replace('"', "'");
    let damaged = |key: &str| Error::input(format!("the header has no valid `{key}`"));
    let value = |key: &str| {
        let (_, rest) = header.split_once(&format!("'{key}'")).ok_or_else(|| damaged(key))?;
        rest.trim_start().strip_prefix(':').map(str::trim_start).ok_or_else(|| damaged(key))
    };
    let encoding = encoding(value("descr")?)?;
    let is_fortran = match value("fortran_order")? {
        order if order.starts_with("True") => true,
        order if order.starts_with("False") => false,
        _ => return Err(damaged("fortran_order")),
    };
    let mut shape = shape(value("shape")?).ok_or_else(|| damaged("shape"))?;
    // A batch or a channel of one is no axis.
    while let (4.., Some(axis)) = (shape.len(), shape.iter().position(|size| *size == 1)) {
        shape.remove(axis);
    }
    let axes = shape.len();
    if !(2..=3).contains(&axes) {
        return Err(Error::input(format!("the array must have 2 or 3 axes, not {axes}")));
    }

    let mut reading = Reading::new(options);
    let (to_world, space) = index_space(&mut reading)?;
    shape.reverse();
    let size = [0, 1, 2].map(|axis| shape.get(axis).copied().unwrap_or(1));
    let reordered;
    let mut samples = Samples::plain(data, encoding, size);
    if is_fortran {
        samples.check()?;
        reordered = with_x_fastest(data, size, encoding.bytes);
        samples = Samples::plain(&reordered, encoding, size);
    }
    Array { samples, is_flat: axes == 2, to_world, space }.read(reading)
}

/// Values of `bytes` each that are in Fortran's order, with z running fastest, in C's.
fn with_x_fastest(data: &[u8], [nx, ny, nz]: [usize; 3], bytes: usize) -> Vec<u8> {
    /// The planes that are written together. Fewer read each line of the cache more often.
    const PLANES: usize = 32;
    let plane = nx * ny * bytes;
    let mut reordered = vec![0; plane * nz];
    reordered.par_chunks_mut(plane * PLANES).enumerate().for_each(|(group, planes)| {
        for (y, x) in (0..ny).flat_map(|y| (0..nx).map(move |x| (y, x))) {
            let column = data[((x * ny + y) * nz + group * PLANES) * bytes..].chunks_exact(bytes);
            for (plane, value) in planes.chunks_exact_mut(plane).zip(column) {
                plane[(y * nx + x) * bytes..][..bytes].copy_from_slice(value);
            }
        }
    });
    reordered
}

/// The header's text and the data.
fn split(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let parts = match bytes.strip_prefix(b"\x93NUMPY") {
        Some([1, _, a, b, rest @ ..]) => rest.split_at_checked(u16::from_le_bytes([*a, *b]).into()),
        Some([2 | 3, _, a, b, c, d, rest @ ..]) => {
            rest.split_at_checked(u32::from_le_bytes([*a, *b, *c, *d]) as usize)
        }
        Some([version @ 4..=255, ..]) => {
            return Err(Error::input(format!("version {version} of the .npy format is unknown")));
        }
        Some(_) => None,
        None => return Err(Error::input("this is not a NumPy array: it lacks the `NUMPY` mark")),
    };
    parts.ok_or_else(|| Error::input("the file is cut short in its header"))
}

/// The type at the start of `text`, such as `'<f4'`.
fn encoding(text: &str) -> Result<Encoding> {
    let name = text.strip_prefix('\'').and_then(|rest| rest.split('\'').next());
    let name = name.ok_or_else(|| Error::input("the array holds records, not real numbers"))?;
    let is_big_endian = name.starts_with('>');
    let (number, bytes) = match name.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
        [b'b', size @ b'1'] | [b'u', size @ (b'1' | b'2' | b'4' | b'8')] => {
            (Number::Unsigned, size)
        }
        [b'i', size @ (b'1' | b'2' | b'4' | b'8')] => (Number::Signed, size),
        [b'f', size @ (b'2' | b'4' | b'8')] => (Number::Float, size),
        _ => {
            return Err(Error::input(format!(
                "the array's type is {}, and only bool, integers and floats of up to 64 bits are read",
                quoted(name)
            )));
        }
    };
    Ok(Encoding::new(number, (bytes - b'0').into(), is_big_endian))
}

/// The tuple at the start of `text`. Python 2 wrote an `L` after each number.
fn shape(text: &str) -> Option<Vec<usize>> {
    const MOST_AXES: usize = 64;
    let (sizes, _) = text.strip_prefix('(')?.split_once(')')?;
    let sizes = sizes.splitn(MOST_AXES + 1, ',').map(str::trim).filter(|size| !size.is_empty());
    sizes.map(|size| size.trim_end_matches('L').parse().ok()).collect()
}

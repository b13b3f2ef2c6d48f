//! NRRD files whose data follows their header.

mod header;
mod space;

use super::array::Array;
use super::samples::{Encoding, Number, Samples};
use crate::import::reading::Reading;
use crate::import::{Imported, Options};
use crate::util::phrases::quoted;
use crate::{Error, Result, files, limits};
use header::Header;
use space::Space;

pub(in crate::import) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    // A file that is all text may have been saved again, with other line ends or another encoding.
    let first_line = bytes.split(|byte| *byte == b'\n').next().unwrap_or_default();
    if first_line.starts_with(b"NRRD") && !first_line.trim_ascii().contains(&b'\r') {
        return read_plain(bytes, options);
    }
    read_plain(files::with_plain_line_ends(&files::decode(bytes)).trim_start().as_bytes(), options)
}

fn read_plain(bytes: &[u8], options: &Options) -> Result<Imported> {
    let (header, data) = Header::read(bytes)?;
    if let Some(file) = header.optional("data file", Some)? {
        return Err(Error::input(format!(
            "the data is in a separate file, {}; save it with its header as one .nrrd file",
            quoted(file)
        )));
    }
    let count = header.need("dimension", |text| text.parse().ok())?;
    header.need("sizes", Some)?;
    let sizes: Vec<usize> = header.per_axis("sizes", count)?.unwrap_or_default();
    let mut reading = Reading::new(options);
    let Space { axes, to_world, name } = Space::read(&header, &sizes, &mut reading)?;

    let others = (0..count).filter(|axis| !axes.contains(axis) && sizes[*axis] != 1);
    let mut places: Vec<usize> =
        others.clone().map(|other| axes.partition_point(|axis| *axis < other)).collect();
    places.dedup();
    if places.len() > 1 {
        return Err(Error::input("the axes that are not in space must be next to each other"));
    }
    let samples = Samples {
        size: [0, 1, 2].map(|index| axes.get(index).map_or(1, |axis| sizes[*axis])),
        frames: others.fold(1, |all, axis| sizes[axis].saturating_mul(all)),
        frame_axis: places.pop().filter(|place| *place < axes.len()).unwrap_or(3),
        ..values(&header, bytes, data, sizes.iter().fold(1, |all, size| size.saturating_mul(all)))?
    };
    Array { samples, is_flat: axes.len() == 2, to_world, space: name }.read(reading)
}

/// The `count` values in `data`, which is the end of `file`. Their arrangement is left to the caller.
fn values<'a>(header: &Header, file: &[u8], data: &'a [u8], count: usize) -> Result<Samples<'a>> {
    let lines = header.optional("line skip", |text| text.parse().ok())?.unwrap_or(0);
    let skipped: usize =
        data.split_inclusive(|byte| *byte == b'\n').take(lines).map(<[u8]>::len).sum();
    let data = &data[skipped..];
    let skip =
        header.optional("byte skip", |text| text.parse().ok().filter(|skip| *skip >= -1i64))?;
    let text = || data.get(skip.unwrap_or(0).max(0) as usize..).unwrap_or_default();

    let (number, bytes) = header.need("type", number_type)?;
    let format = header.need("encoding", Some)?;
    if ["ascii", "text", "txt"].contains(&format) {
        let values = ascii(file, text(), count)?;
        return Ok(Samples::plain(values, Encoding::new(Number::Float, 8, false), [0; 3]));
    }
    let order = |text| ["little", "big"].iter().position(|order| *order == text);
    let encoding = Encoding::new(number, bytes, bytes > 1 && header.need("endian", order)? == 1);
    let plain = Samples::plain(data, encoding, [0; 3]);
    match (format, skip.unwrap_or(0)) {
        // The values are the last bytes of the file.
        ("raw", -1) => Ok(Samples {
            skip: data.len().saturating_sub(count.saturating_mul(bytes)) as u64,
            ..plain
        }),
        ("raw" | "gzip" | "gz", skip @ 0..) => {
            Ok(Samples { is_gzip: format != "raw", skip: skip as u64, ..plain })
        }
        ("gzip" | "gz", _) => Err(Error::input("a `byte skip` of -1 needs the raw encoding")),
        ("hex", _) => Ok(Samples { data: hex(text())?.into(), ..plain }),
        _ => Err(Error::input(format!(
            "the encoding {} is not read; save the file as raw, gzip, ascii or hex",
            quoted(format)
        ))),
    }
}

/// The kind and the bytes of a type, under any of its C names.
fn number_type(name: &str) -> Option<(Number, usize)> {
    let whole = if name.starts_with('u') { Number::Unsigned } else { Number::Signed };
    let signs = ["unsigned ", "signed ", "u"];
    let bare = signs.iter().find_map(|sign| name.strip_prefix(sign)).unwrap_or(name);
    Some(match bare.trim_end_matches("_t").trim_end_matches(" int") {
        "char" | "int8" => (whole, 1),
        "short" | "int16" => (whole, 2),
        "int" | "int32" => (whole, 4),
        "longlong" | "long long" | "int64" => (whole, 8),
        "float" => (Number::Float, 4),
        "double" => (Number::Float, 8),
        _ => return None,
    })
}

/// Exactly `count` numbers from `text`, which is the end of `file`, as little-endian `f64`.
fn ascii(file: &[u8], text: &[u8], count: usize) -> Result<Vec<u8>> {
    let lines = || text.split(|byte| *byte == b'\n');
    let words = |line| <[u8]>::split(line, |byte| byte.is_ascii_whitespace() || *byte == b',');
    let found = lines().flat_map(words).filter(|word| !word.is_empty()).count();
    limits::VALUES.check(found)?;
    let first_line = file[..file.len() - text.len()].split(|byte| *byte == b'\n').count();
    let mut values = Vec::with_capacity(8 * found);
    for (index, line) in lines().enumerate() {
        for word in words(line).filter(|word| !word.is_empty()).map(String::from_utf8_lossy) {
            let value: f64 = word.parse().map_err(|_| {
                Error::input(format!("{} is not a number", quoted(&word)))
                    .at_line(first_line + index)
            })?;
            values.extend(value.to_le_bytes());
        }
    }
    if found != count {
        return Err(Error::input(format!(
            "the header states {count} values, and the file has {found}"
        )));
    }
    Ok(values)
}

fn hex(text: &[u8]) -> Result<Vec<u8>> {
    let digits = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let digits = digits.map(|byte| Some(char::from(*byte).to_digit(16)? as u8));
    let digits: Vec<u8> = (digits.collect::<Option<_>>())
        .ok_or_else(|| Error::input("the data has a character that is no hexadecimal digit"))?;
    Ok(digits.as_chunks().0.iter().map(|[high, low]| high << 4 | low).collect())
}

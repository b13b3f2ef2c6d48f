//! PLY, as text or in either byte order: the positions of its vertices, and its faces or strips.

mod header;

use super::faces::Faces;
use super::words::{Words, number};
use crate::import::content::Imported;
use crate::import::options::Options;
use crate::import::reading::Reading;
use crate::util::phrases::quoted;
use crate::{Error, NoticeKind, Result, files, limits};
use header::{Element, Encoding, Header, Scalar};

/// The numbers that follow the header.
enum Data<'a> {
    Text(Words<'a>),
    Binary { bytes: &'a [u8], at: usize, is_big_endian: bool },
}

pub(in crate::import) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let start = header_length(bytes);
    let decoded = files::decode(&bytes[..start]);
    let text = files::with_plain_line_ends(&decoded);
    let mut words = Words::new(&text);
    let header = Header::read(&mut words).map_err(|error| error.at_line(words.line))?;

    let is_text = header.encoding == Encoding::Text;
    let decoded = files::decode(if is_text { bytes } else { &[] });
    let text = files::with_plain_line_ends(&decoded);
    let mut data = if is_text {
        let mut words = Words::new(&text);
        Header::read(&mut words)?;
        Data::Text(words)
    } else {
        Data::Binary { bytes, at: start, is_big_endian: header.encoding == Encoding::BigEndian }
    };
    header.check_length(data.bytes_left())?;

    let (mut reading, mut faces) = (Reading::new(options), Faces::default());
    let vertices = header.elements.iter().filter(|element| element.name == "vertex");
    let vertices: usize = vertices.map(|element| element.count).sum();
    limits::SOLID_POINTS.check(vertices)?;
    for element in &header.elements {
        read_element(element, vertices, &mut data, &mut faces).map_err(|e| data.place(e))?;
    }
    if data.next(Scalar::Float(8)).is_ok() {
        reading.notice(NoticeKind::Skipped, "skipped data after all that the header counts");
    }
    faces.finish(reading)
}

/// Where the line `end_header` ends. A file without those bytes is all text, as UTF-16 is.
fn header_length(bytes: &[u8]) -> usize {
    let mut length = 0;
    for line in bytes.split_inclusive(|byte| *byte == b'\n') {
        length += line.len();
        if line.trim_ascii().eq_ignore_ascii_case(b"end_header") {
            break;
        }
    }
    length
}

fn read_element(
    element: &Element,
    points: usize,
    data: &mut Data,
    faces: &mut Faces,
) -> Result<()> {
    let Element { name, count, properties } = element;
    let find = |names: &[&str], is_list: bool| {
        (properties.iter())
            .position(|it| names.contains(&it.name.as_str()) && it.count.is_some() == is_list)
            .ok_or_else(|| Error::input(format!("{} has no `{}`", quoted(name), names[0])))
    };
    let wanted = match name.as_str() {
        _ if *count == 0 => return Ok(()),
        "vertex" => vec![find(&["x"], false)?, find(&["y"], false)?, find(&["z"], false)?],
        "face" | "tristrips" => vec![find(&["vertex_indices", "vertex_index"], true)?],
        _ if properties.is_empty() => return Ok(()),
        _ => Vec::new(),
    };
    let (mut values, mut corners) = (vec![Vec::new(); wanted.len()], Vec::new());
    for _ in 0..*count {
        values.iter_mut().for_each(Vec::clear);
        for (column, property) in properties.iter().enumerate() {
            let length = property.count.map_or(Ok(1), |count| data.length(count))?;
            let slot = wanted.iter().position(|wanted| *wanted == column);
            for _ in 0..length {
                let value = data.next(property.value)?;
                slot.inspect(|slot| values[*slot].push(value));
            }
        }
        match &values[..] {
            [x, y, z] => drop(faces.add_point([x[0], y[0], z[0]])?),
            [list] if name == "face" => faces.add_face(indices(list, points, &mut corners)?)?,
            [list] => {
                for strip in list.split(|index| *index == -1.0) {
                    for (at, run) in indices(strip, points, &mut corners)?.windows(3).enumerate() {
                        faces.add_face(&[run[at % 2], run[1 - at % 2], run[2]])?;
                    }
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// A list as indices of the `points` vertices, in `corners`.
fn indices<'a>(list: &[f64], points: usize, corners: &'a mut Vec<u32>) -> Result<&'a [u32]> {
    corners.clear();
    for index in list {
        if f64::from(*index as u32) != *index || *index as usize >= points {
            let message = format!("a face names vertex {index}, and the file has {points}, from 0");
            return Err(Error::input(message));
        }
        corners.push(*index as u32);
    }
    Ok(corners)
}

impl Data<'_> {
    fn next(&mut self, scalar: Scalar) -> Result<f64> {
        let (bytes, at, is_big_endian) = match self {
            Self::Text(words) => return number(words.need()?),
            Self::Binary { bytes, at, is_big_endian } => (bytes, at, *is_big_endian),
        };
        let field = bytes.get(*at..*at + scalar.size());
        let field = field.ok_or_else(|| Error::input("the file ends too soon: it is cut short"))?;
        *at += field.len();
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if is_big_endian {
            field.iter().fold(0, append)
        } else {
            field.iter().rfold(0, append)
        };
        Ok(match scalar {
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Scalar::Float(4) => f32::from_bits(bits as u32).into(),
            Scalar::Float(_) => f64::from_bits(bits),
        })
    }

    /// The length of a list.
    fn length(&mut self, scalar: Scalar) -> Result<usize> {
        let length = self.next(scalar)?;
        if length < 0.0 || length.fract() != 0.0 {
            return Err(Error::input(format!("a list cannot have {length} items")));
        }
        if length > self.bytes_left() as f64 {
            return Err(Error::input(format!("the file is cut short in a list of {length} items")));
        }
        limits::SOLID_POINTS.check(length as usize)?;
        Ok(length as usize)
    }

    fn bytes_left(&self) -> usize {
        match self {
            Self::Text(words) => words.bytes_left(),
            Self::Binary { bytes, at, .. } => bytes.len() - at,
        }
    }

    /// The error, at the place that reading has come to.
    fn place(&self, error: Error) -> Error {
        match self {
            Self::Text(words) => error.at_line(words.line),
            Self::Binary { at, .. } => error.about(format!("byte {at}")),
        }
    }
}

//! The header of a PLY file: its encoding, and the layout of its elements.

use crate::import::mesh::words::{Words, whole_number};
use crate::util::phrases::quoted;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// A type of number, with its size in bytes.
#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

pub(super) struct Property {
    pub name: String,
    /// The type of the count, if this is a list.
    pub count: Option<Scalar>,
    pub value: Scalar,
}

pub(super) struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub(super) struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
}

impl Scalar {
    fn named(name: &str) -> Result<Self> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return Err(Error::input(format!("unknown type {}", quoted(name)))),
        })
    }

    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }
}

impl Header {
    /// Reads up to `end_header`.
    pub fn read(words: &mut Words) -> Result<Self> {
        if !words.need()?.eq_ignore_ascii_case("ply") {
            return Err(Error::input("this is not a PLY file: it does not start with `ply`"));
        }
        let (mut encoding, mut elements) = (None, Vec::<Element>::new());
        loop {
            match words.need()?.to_ascii_lowercase().as_str() {
                "format" => encoding = Some(read_encoding(words.need()?)?),
                "element" => elements.push(Element {
                    name: words.need()?.to_ascii_lowercase(),
                    count: whole_number(words.need()?)? as usize,
                    properties: Vec::new(),
                }),
                "property" => {
                    let stray = || Error::input("a property comes before any element");
                    elements.last_mut().ok_or_else(stray)?.properties.push(read_property(words)?);
                }
                "end_header" => break,
                // Comments, with their keyword or, from some writers, without.
                _ => {}
            }
            words.rest_of_line();
        }
        let encoding = encoding.ok_or_else(|| Error::input("the header has no `format`"))?;
        Ok(Self { encoding, elements })
    }

    /// Refuses counts that so many bytes of data cannot hold.
    pub fn check_length(&self, mut bytes: usize) -> Result<()> {
        for Element { name, count, properties } in &self.elements {
            let least = |property: &Property| match self.encoding {
                Encoding::Text => 2,
                _ => property.count.unwrap_or(property.value).size(),
            };
            let needed = count.saturating_mul(properties.iter().map(least).sum());
            bytes = bytes.checked_sub(needed).ok_or_else(|| {
                Error::input(format!(
                    "the file is cut short: its header claims {count} of {}, which take at least \
                     {needed} bytes, and {bytes} are left",
                    quoted(name)
                ))
            })?;
        }
        Ok(())
    }
}

fn read_encoding(name: &str) -> Result<Encoding> {
    match name.to_ascii_lowercase().as_str() {
        "ascii" => Ok(Encoding::Text),
        "binary_little_endian" => Ok(Encoding::LittleEndian),
        "binary_big_endian" => Ok(Encoding::BigEndian),
        _ => Err(Error::input(format!("unknown format {}", quoted(name)))),
    }
}

fn read_property(words: &mut Words) -> Result<Property> {
    let first = words.need()?;
    let (count, value) = match first.eq_ignore_ascii_case("list") {
        true => (Some(Scalar::named(words.need()?)?), words.need()?),
        false => (None, first),
    };
    Ok(Property { count, value: Scalar::named(value)?, name: words.need()?.to_ascii_lowercase() })
}

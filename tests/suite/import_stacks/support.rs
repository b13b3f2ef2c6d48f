//! Writes structure sets, and looks into the stacks that are read from them.

use std::io::Write;

use polyfield::import::{Content, Imported};

pub type Contour = Vec<[f64; 3]>;

/// The area and the heights of each slab.
pub fn slabs(imported: &Imported) -> Vec<(f64, [f64; 2])> {
    let Content::Stack(slabs) = &imported.content else { panic!("not a stack") };
    slabs.iter().map(|slab| (slab.outline.area(), slab.z)).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    /// With no preamble, and sequences of undefined length.
    Implicit,
    Explicit,
    BigEndian,
    Deflated,
}

impl Syntax {
    pub fn element(self, tag: u32, kind: &str, value: &[u8]) -> Vec<u8> {
        let integer = |value: usize, size: usize| match self {
            Self::BigEndian => (value as u32).to_be_bytes()[4 - size..].to_vec(),
            _ => (value as u32).to_le_bytes()[..size].to_vec(),
        };
        let mut bytes =
            [integer(tag as usize >> 16, 2), integer(tag as usize & 0xffff, 2)].concat();
        let (head, tail): (Vec<u8>, &[u8]) = match (self, kind) {
            (Self::Implicit, "SQ") => (vec![0xff; 4], b"\xfe\xff\xdd\xe0\0\0\0\0"),
            (Self::Implicit, "") => (vec![0xff; 4], b"\xfe\xff\x0d\xe0\0\0\0\0"),
            (Self::Implicit, _) | (_, "") => (integer(value.len(), 4), b""),
            (_, "SQ") => ([&b"SQ\0\0"[..], &integer(value.len(), 4)].concat(), b""),
            _ => ([kind.as_bytes(), &integer(value.len(), 2)].concat(), b""),
        };
        bytes.extend([&head, value, tail].concat());
        bytes
    }

    pub fn sequence(self, tag: u32, items: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
        let items = items.into_iter().flat_map(|item| self.element(0xfffe_e000, "", &item));
        self.element(tag, "SQ", &items.collect::<Vec<u8>>())
    }

    /// A phantom of square contours, each given by its half-width and height.
    pub fn phantom(self) -> Vec<u8> {
        let structures: [(&str, &[[i32; 2]]); 4] = [
            ("Body", &[[50, 0], [50, 2]]),
            ("Node", &[[1, 0], [1, 2]]),
            ("Tube", &[[5, 2], [2, 2], [5, 0]]),
            ("Mark", &[[0, 0]]),
        ];
        let text = |tag, value: &str| self.element(tag, "LO", value.as_bytes());
        let contour = |[r, z]: &[i32; 2]| {
            let data = format!(r"-{r}\-{r}\{z}\{r}\-{r}\{z}\{r}\{r}\{z}\-{r}\{r}\{z}");
            let kind = if *r == 0 { "POINT " } else { "CLOSED_PLANAR " };
            [text(0x3006_0042, kind), text(0x3006_0050, &data)].concat()
        };
        let numbered = || structures.iter().zip(["1 ", "2 ", "3 ", "4 "]);
        let names = numbered().map(|((name, _), number)| {
            [text(0x3006_0022, number), text(0x3006_0026, name)].concat()
        });
        let sets = numbered().rev().map(|((_, contours), number)| {
            [self.sequence(0x3006_0040, contours.iter().map(contour)), text(0x3006_0084, number)]
                .concat()
        });
        let (names, sets) = (self.sequence(0x3006_0020, names), self.sequence(0x3006_0039, sets));
        let mut body = [text(0x0008_0060, "RTSTRUCT"), names, sets].concat();
        let uid = match self {
            Self::Implicit => return body,
            Self::Explicit => "1.2.840.10008.1.2.1\0",
            Self::BigEndian => "1.2.840.10008.1.2.2\0",
            Self::Deflated => "1.2.840.10008.1.2.1.99",
        };
        if self == Self::Deflated {
            let mut packed = flate2::write::DeflateEncoder::new(Vec::new(), Default::default());
            packed.write_all(&body).unwrap();
            body = packed.finish().unwrap();
        }
        let meta = Self::Explicit.element(0x0002_0010, "UI", uid.as_bytes());
        [&[0; 128][..], b"DICM", &meta, &body].concat()
    }
}

/// A file of named structures, with coordinates rounded to 0.001 mm.
pub fn structure_set(character_set: &str, structures: &[(&[u8], &[Contour])]) -> Vec<u8> {
    let syntax = Syntax::Implicit;
    let text = |tag, value: &str| syntax.element(tag, "LO", value.as_bytes());
    let contour = |points: &Contour| {
        let values: Vec<String> = points.iter().flatten().map(|at| format!("{at:.3}")).collect();
        [text(0x3006_0042, "CLOSED_PLANAR "), text(0x3006_0050, &values.join("\\"))].concat()
    };
    let (mut names, mut sets) = (Vec::new(), Vec::new());
    for (index, (name, contours)) in structures.iter().enumerate() {
        let number = index.to_string();
        names.push([text(0x3006_0022, &number), syntax.element(0x3006_0026, "LO", name)].concat());
        let contours = syntax.sequence(0x3006_0040, contours.iter().map(contour));
        sets.push([contours, text(0x3006_0084, &number)].concat());
    }
    let head = [text(0x0008_0005, character_set), text(0x0008_0060, "RTSTRUCT")].concat();
    [head, syntax.sequence(0x3006_0020, names), syntax.sequence(0x3006_0039, sets)].concat()
}

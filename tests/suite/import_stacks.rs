//! Lists of points, and DICOM structure sets.

use std::io::Write;

use polyfield::import::{Content, Imported, Options};

use crate::import::*;

/// The area and the heights of each slab.
fn slabs(imported: &Imported) -> Vec<(f64, [f64; 2])> {
    let Content::Stack(slabs) = &imported.content else { panic!("not a stack") };
    slabs.iter().map(|slab| (slab.outline.area(), slab.z)).collect()
}

#[test]
fn planes_own_the_slab_halfway_to_their_neighbours() {
    let expected = [(100.0, [-1.0, 1.0]), (93.75, [1.0, 4.0]), (64.0, [4.0, 8.0])];
    assert_eq!(slabs(&open("tower.csv", None).unwrap()), expected);
    let text = std::fs::read_to_string(sample("tower.csv")).unwrap();
    let downward: Vec<&str> = text.lines().skip(1).collect::<Vec<_>>().into_iter().rev().collect();
    assert_eq!(slabs(&read("a.csv", downward.join("\n"))), expected);
    let slanted = text.replace("0,10,10,0", "0,10,10,0.5");
    assert_eq!(refusal("a.csv", slanted).line(), Some(4));
}

#[test]
fn an_outline_reads_the_same_however_it_was_saved() {
    assert_eq!(area(&open("plate.csv", None).unwrap()), 1250.5 * 20.25);
    for text in [
        "0,0\n2.5,0\n2.5,4",
        "\u{feff}X;Y\r\n0;0\r\n2,5;0\r\n;\r\n2,5;4\r\n",
        "sep=;\n0;0\n2,5;0\n2,5;4\n",
        "0,0 0,0\n2,5   0,0\n 2,5 4,0\n",
        "Outline of 2024,,\n\n,y,x\n,0,0\n,0,2.5\n,4,2.5\n",
        "# x y\r0\t0\r2.5\t0\r# apex\r2.5\t4\r",
        "name,Easting,Northing\na,0,0\nb,\"2,5\",0\nc,\"2,5\",4\n",
        "x (cm),y [mm]\n0,0\n0.25,0\n0.25,4\n",
        "x,y\ncm,mm\n0,0\n0.25,0\n0.25,4\n",
        "id,x,y,z\n1,0,0,7\n2,2.5,0,7\n3,2.5,4,7\n4,0,0,7\n",
    ] {
        assert_bounds(&read("a.csv", text), [0.0, 0.0, 2.5, 4.0]);
    }
}

#[test]
fn rings_are_told_apart_by_label_or_by_closing() {
    let labelled = "contour,x,y\nout,0,0\n,9,0\n,0,9\nhole,1,1\n,3,1\n,1,3\n";
    assert_eq!(area(&read("a.csv", labelled)), 38.5);
    let hole = read_with("a.csv", labelled, &Options::default().select("hole")).unwrap();
    assert_eq!(area(&hole), 2.0);
    assert_eq!(area(&read("a.csv", "0,0\n9,0\n0,9\n0,0\n\n1,1\n3,1\n1,3\n1,1")), 38.5);
    assert_says(read("a.csv", "0,0\n9,0\n0,9\n\n1,1\n3,1\n1,3").notices, "before line 5");
    assert_says(refusal("a.csv", "1,2,3\n4,5,7\n9,1,1").message(), "give it the header");
}

#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    /// With no preamble, and sequences of undefined length.
    Implicit,
    Explicit,
    BigEndian,
    Deflated,
}

impl Syntax {
    fn element(self, tag: u32, kind: &str, value: &[u8]) -> Vec<u8> {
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

    fn sequence(self, tag: u32, items: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
        let items = items.into_iter().flat_map(|item| self.element(0xfffe_e000, "", &item));
        self.element(tag, "SQ", &items.collect::<Vec<u8>>())
    }

    /// A phantom of square contours, each given by its half-width and height.
    fn phantom(self) -> Vec<u8> {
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

pub fn phantoms() -> [Vec<u8>; 4] {
    [Syntax::Implicit, Syntax::Explicit, Syntax::BigEndian, Syntax::Deflated].map(Syntax::phantom)
}

#[test]
fn the_largest_inner_structure_is_read_in_every_transfer_syntax() {
    for file in phantoms() {
        let scan = read("a.dcm", file);
        assert_eq!(slabs(&scan), [(100.0, [-1.0, 1.0]), (84.0, [1.0, 3.0])]);
        assert_eq!(scan.names, ["Body", "Node", "Tube"]);
        assert_eq!(
            scan.notices,
            ["read the structure `Tube`; --select picks another: `Body`, `Node`"]
        );
    }
}

#[test]
fn structures_are_selected_by_name() {
    let select = |name| {
        read_with("RS.1.2.840", Syntax::Explicit.phantom(), &Options::default().select(name))
    };
    assert_eq!(slabs(&select("Node").unwrap()), [(4.0, [-1.0, 1.0]), (4.0, [1.0, 3.0])]);
    assert_says(select("node").unwrap_err().message(), "did you mean `Node`?");
    assert_says(select("Mark").unwrap_err().message(), "`Mark` has no area");
}

#[test]
fn damaged_and_other_dicom_files_are_refused() {
    let file = Syntax::Implicit.phantom();
    assert_says(refusal("a.dcm", &file[..file.len() - 8]), "ends too soon");
    assert_says(refusal("a.dcm", b"\x08\0\x60\0\xf0\xff\xff\xffCT"), "ends too soon");
    assert_says(refusal("a.dcm", b"\x08\0\x60\0\x02\0\0\0CT"), "its modality is `CT`");
    assert_says(
        refusal("a.dcm", b"\x08\0\x60\0\xff\xff\xff\xff".repeat(100_000)),
        "too many levels",
    );
    assert_says(refusal("a.dcm", "hello"), "not a DICOM file");
}

#[test]
fn the_points_of_all_contours_are_counted_before_any_is_parsed() {
    let syntax = Syntax::Implicit;
    let text = |tag, value: &str| syntax.element(tag, "LO", value.as_bytes());
    let data = format!("?\\0\\0{}", r"\1\2\0".repeat(999_999));
    let contour = [text(0x3006_0042, "CLOSED_PLANAR "), text(0x3006_0050, &data)].concat();
    let set = syntax.sequence(0x3006_0040, vec![contour; 5]);
    let file = [text(0x0008_0060, "RTSTRUCT"), syntax.sequence(0x3006_0039, [set])].concat();
    assert_says(refusal("a.dcm", file).message(), "edges: 5000000, and the limit is 4000000");
}

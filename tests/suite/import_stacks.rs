//! Lists of points, and DICOM structure sets.

mod planes;
mod support;

use polyfield::import::Options;

use crate::import::*;
use support::{Syntax, slabs, structure_set};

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
            ["read the structure `Tube`; others can be selected: `Body`, `Node`"]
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

#[test]
fn names_are_decoded_by_the_declared_character_set() {
    let triangles = [0.0, 1.0].map(|z| vec![[0.0, 0.0, z], [9.0, 0.0, z], [0.0, 9.0, z]]);
    let named = |set: &str, name: &[u8]| read("a.dcm", structure_set(set, &[(name, &triangles)]));
    // The bytes are those that pydicom and Python's codecs write.
    let names: [(&str, &str, &[u8]); 21] = [
        (r"ISO_IR 100", "Côlon", b"C\xf4lon"),
        (r"ISO_IR 101", "Płuco", b"P\xb3uco"),
        (r"ISO_IR 109", "Ħalq", b"\xa1alq"),
        (r"ISO_IR 110", "Ķēde", b"\xd3\xbade"),
        (r"ISO_IR 144", "Печень", b"\xbf\xd5\xe7\xd5\xdd\xec"),
        (r"ISO_IR 127", "كبد", b"\xe3\xc8\xcf"),
        (r"ISO_IR 126", "Ήπαρ", b"\xb9\xf0\xe1\xf1"),
        (r"ISO_IR 138", "כבד", b"\xeb\xe1\xe3"),
        (r"ISO_IR 148", "Ciğer", b"Ci\xf0er"),
        (r"ISO_IR 166", "ตับ", b"\xb5\xd1\xba"),
        (r"ISO_IR 13", "ｶﾝｿﾞｳ", b"\xb6\xdd\xbf\xde\xb3"),
        (r"ISO_IR 192", "肝 é", b"\xe8\x82\x9d \xc3\xa9"),
        (r"ISO_IR 203", "Cœur", b"C\xbdur"),
        (r"GB18030", "肝㐀", b"\xb8\xce\x819\xee9"),
        (r"GBK", "肝脏", b"\xb8\xce\xd4\xe0"),
        (r"\ISO 2022 IR 87", "PTV 肝臓 1", b"\x1b(BPTV \x1b$B4NB!\x1b(B 1"),
        (r"ISO 2022 IR 13\ISO 2022 IR 87", "ｶﾝ肝", b"\x1b)I\xb6\xdd\x1b$B4N\x1b(J"),
        (r"\ISO 2022 IR 87\ISO 2022 IR 159", "肝鷗", b"\x1b$B4N\x1b$(Dl?\x1b(B"),
        (r"\ISO 2022 IR 149", "PTV 간", b"\x1b$)CPTV \xb0\xa3"),
        (r"\ISO 2022 IR 58", "肝脏", b"\x1b$)A\xb8\xce\xd4\xe0"),
        (
            r"ISO 2022 IR 100\ISO 2022 IR 144\ISO 2022 IR 126",
            "éЖλ",
            b"\x1b-A\xe9\x1b-L\xb6\x1b-F\xeb",
        ),
    ];
    for (set, name, bytes) in names {
        let file = named(set, bytes);
        assert_eq!((file.names, file.notices), (vec![name.to_owned()], vec![]), "{set}");
    }
    assert_says(named("", b"C\xf4lon").notices, "`Côlon` may have wrong letters");
    assert_says(named("KOI8", b"\xf4").notices, "cannot be decoded as `KOI8`");
    assert_says(named("ISO_IR 192", b"\xf4").notices, "cannot be decoded");
}

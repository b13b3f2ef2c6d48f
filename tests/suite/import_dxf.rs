//! DXF.

mod entities;
mod loops;

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use polyfield::ErrorKind;
use polyfield::import::Imported;

use crate::import::*;

/// A file from codes and values with spaces between them.
fn dxf(blocks: &str, entities: &str) -> String {
    let text = format!(
        "0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    text.split_whitespace().map(|word| format!("{word}\n")).collect()
}

fn model(entities: &str) -> Imported {
    read("a.dxf", dxf("", entities))
}

fn lines(points: &[[f64; 2]]) -> String {
    let line = |[[a, b], [c, d]]: &[[f64; 2]; 2]| format!("0 LINE 10 {a} 20 {b} 11 {c} 21 {d} ");
    points.array_windows().map(line).collect()
}

fn square(at: f64, side: f64) -> String {
    let far = at + side;
    lines(&[[at, at], [far, at], [far, far], [at, far], [at, at]])
}

#[test]
fn a_part_has_units_layers_blocks_and_open_ends() {
    let part = open("bracket.dxf", None).unwrap();
    assert_near(area(&part), 4000.0 + 200.0 * PI - 50.0 * PI);
    assert_bounds(&part, [0.0, 0.0, 120.0, 40.0]);
    assert_eq!(part.names, ["Body", "Holes", "Axes", "Old"]);
    for phrase in ["1 TEXT", "2 open ends at (-10, 20), (130, 20)", "off: `Old`"] {
        assert_says(&part.notices, phrase);
    }
    assert_bounds(&open("bracket.dxf", Some("holes")).unwrap(), [15.0, 15.0, 55.0, 25.0]);
    assert_near(area(&open("bracket.dxf", Some("Old")).unwrap()), 100.0 * PI);
    assert_says(open("bracket.dxf", Some("Axes")).unwrap_err().message(), "open ends");
}

#[test]
fn curves_enclose_their_true_area() {
    let quarter = format!(
        "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 1 41 {FRAC_1_SQRT_2} 41 1 \
         10 1 20 0 10 1 20 1 10 0 20 1 {}",
        lines(&[[0.0, 1.0], [0.0, 0.0], [1.0, 0.0]])
    );
    let fits = (0..24).map(|step| (f64::from(step) * PI / 12.0).sin_cos());
    let fits: String = fits.map(|(y, x)| format!("11 {x} 21 {y} ")).collect();
    for (entities, expected) in [
        ("0 LWPOLYLINE 70 1 10 0 20 0 10 4 20 0 42 1 10 4 20 2 10 0 20 2 42 1", 8.0 + PI),
        ("0 LWPOLYLINE 70 1 10 0 20 0 10 4 20 0 42 -1 10 4 20 2 10 0 20 2", 8.0 - PI / 2.0),
        ("0 LWPOLYLINE 70 1 10 1 20 0 42 2.414213562 10 0 20 -1", 0.75 * PI + 0.5),
        ("0 POLYLINE 70 1 0 VERTEX 10 0 20 0 42 1 0 VERTEX 10 2 20 0 42 1 0 SEQEND", PI),
        ("0 ELLIPSE 10 5 20 5 11 3 21 4 40 0.2 41 0 42 6.283186", 5.0 * PI),
        ("0 CIRCLE 40 1,5", 2.25 * PI),
        (&quarter, PI / 4.0),
        (&format!("0 SPLINE 70 1 71 3 {fits}"), PI),
        ("0 SOLID 10 0 20 0 11 2 21 0 12 0 22 2 13 2 23 2", 4.0),
        (
            "0 HATCH 10 0 20 0 91 2 92 2 72 0 73 1 93 3 10 0 20 0 10 9 20 0 10 0 20 9 97 0 \
             92 0 93 1 72 2 10 2 20 2 40 1 50 0 51 360 73 1 97 0 75 0 98 1 10 50 20 50",
            40.5 - PI,
        ),
    ] {
        assert_near(area(&model(entities)), expected);
    }
}

#[test]
fn mirrored_entities_land_where_they_are_drawn() {
    let arc = "0 ARC 10 -5 20 0 40 1 50 90 51 270 230 -1 0 LINE 10 5 20 -1 11 5 21 1";
    assert_bounds(&model(arc), [5.0, -1.0, 6.0, 1.0]);
    let ellipse = "0 ELLIPSE 10 5 11 2 40 0.5 41 0 42 3.14159265359 230 -1 0 LINE 10 3 11 7";
    assert_bounds(&model(ellipse), [3.0, -1.0, 7.0, 0.0]);
    let block = format!("0 BLOCK 2 A 10 1 20 1 {} 0 ENDBLK", square(1.0, 1.0));
    let placed = read("a.dxf", dxf(&block, "0 INSERT 2 A 10 10 20 0 41 -2 42 3 50 90"));
    assert_bounds(&placed, [7.0, -2.0, 10.0, 0.0]);
}

#[test]
fn loose_lines_are_chained_whatever_else_is_drawn() {
    let plate = square(0.0, 10.0);
    let split = lines(&[[0., 0.], [5., 0.], [10., 0.], [10., 10.], [5., 10.], [0., 10.], [0., 0.]]);
    for (entities, expected) in [
        (plate.clone() + &square(2.0, 6.0) + &square(4.0, 1.0), 65.0),
        (plate.repeat(2) + &"0 CIRCLE 10 5 20 5 40 1 ".repeat(2), 100.0 - PI),
        (plate.clone() + &square(10.0, 5.0), 125.0),
        (plate.clone() + &lines(&[[10.0, 10.0], [12.0, 13.0]]), 100.0),
        (plate.clone() + &square(2.0, 6.0) + &lines(&[[0.0, 0.0], [2.0, 2.0]]), 64.0),
        (split + &lines(&[[5.0, 0.0], [5.0, 10.0]]), 100.0),
        (lines(&[[0.001, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 0.001]]), 50.0),
        (plate + "0 CIRCLE 67 1 40 99 0 CIRCLE 60 1 40 50", 100.0),
    ] {
        assert_near(area(&model(&entities)), expected);
    }
    let side = format!("0 BLOCK 2 S {} 0 ENDBLK", lines(&[[1.0, -1.0], [1.0, 1.0]]));
    let turns = [0, 90, 180, 270].map(|angle| format!("0 INSERT 2 S 50 {angle} ")).concat();
    let closed = read("a.dxf", dxf(&side, &turns));
    assert_near(area(&closed), 4.0);
    assert_eq!(drawing(&closed).outline.edge_count(), 4);
}

#[test]
fn binary_files_and_code_pages_are_read() {
    let mut binary =
        b"AutoCAD Binary DXF\r\n\x1a\0\0\0SECTION\0\x02\0ENTITIES\0\0\0CIRCLE\0".to_vec();
    binary.extend([&[40, 0], &2f64.to_le_bytes()[..], b"\0\0ENDSEC\0\0\0EOF\0"].concat());
    assert_near(area(&read("a.dxf", binary)), 4.0 * PI);
    let header = "0\nSECTION\n2\nHEADER\n9\n$DWGCODEPAGE\n3\nANSI_1251\n0\nENDSEC\n";
    let text = header.to_owned() + &dxf("", "0 CIRCLE 8 Ось 40 1 0 CIRCLE 8 caf\\U+00E9 40 2");
    assert_eq!(read("a.dxf", encoding_rs::WINDOWS_1251.encode(&text).0).names, ["Ось", "café"]);
}

#[test]
fn bad_and_huge_files_are_refused() {
    let error = refusal("a.dxf", dxf("", "0 CIRCLE 40 wide"));
    assert_eq!((error.line(), error.message()), (Some(14), "`wide` is not a number"));
    assert_says(refusal("a.dxf", "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n40\n1\n"), "ends before");
    assert_says(refusal("a.dxf", dxf("", "0 SPLINE 71 1 40 0 10 0 10 1")), "needs 4 knots");
    assert_says(refusal("a.dxf", dxf("0 BLOCK 2 A 0 INSERT 2 A", "0 INSERT 2 A")), "itself");
    let nested = |levels: usize, copies: usize| {
        let block =
            |at| format!("0 BLOCK 2 {at} {}", format!("0 INSERT 2 {} ", at + 1).repeat(copies));
        dxf(&(0..levels).map(block).collect::<String>(), "0 INSERT 2 0")
    };
    let array = dxf("0 BLOCK 2 A", "0 INSERT 2 A 70 30000 71 30000");
    for text in [nested(40, 2), nested(50_000, 1), array] {
        assert_eq!(refusal("a.dxf", text).kind(), ErrorKind::Limit);
    }
}

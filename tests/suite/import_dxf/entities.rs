//! Linetypes, layers, widths, fills, clips, units and code pages.

use std::f64::consts::PI;

use polyfield::import::{Imported, Options};

use super::{dxf, model, square};
use crate::import::*;

/// A file whose first section is `section`, given as its name and then its codes and values.
fn with(section: &str, blocks: &str, entities: &str) -> String {
    let start = format!("0 SECTION 2 {section} 0 ENDSEC");
    start.split_whitespace().map(|word| format!("{word}\n")).collect::<String>()
        + &dxf(blocks, entities)
}

const TABLES: &str = "TABLES 0 LTYPE 2 Strich 49 3 49 -1 0 LTYPE 2 Dots_but_solid \
    0 LAYER 2 Axes 6 STRICH 0 LAYER 2 Off 62 -7 0 LAYER 2 Frozen 70 1 0 LAYER 2 Guide 290 0";

/// Whether `entity`, which may insert the block `B`, cuts a unit circle from a plate.
fn cuts(block: &str, entity: &str) -> bool {
    let entities = format!("{} 0 {entity} 40 1", square(-5.0, 10.0));
    let part =
        read("a.dxf", with(TABLES, &format!("0 BLOCK 2 B 0 CIRCLE {block} 40 1"), &entities));
    let is_cut = area(&part) < 100.0;
    assert_near(area(&part), if is_cut { 100.0 - PI } else { 100.0 });
    assert_eq!(part.notices.iter().any(|notice| notice.starts_with("left out")), !is_cut);
    is_cut
}

#[test]
fn dashed_lines_are_no_cuts() {
    for (block, entity, expected) in [
        ("", "CIRCLE 6 strich", false),
        ("", "CIRCLE 6 CENTER2", false),
        ("", "CIRCLE 6 Dots_but_solid", true),
        ("", "CIRCLE 8 Axes", false),
        ("", "CIRCLE 8 Axes 6 Continuous", true),
        ("", "CIRCLE 8 Axes 6 ByBlock", true),
        ("6 ByBlock", "INSERT 2 B 6 Strich", false),
        ("6 ByBlock 8 Cut", "INSERT 2 B 8 Axes", false),
        ("6 ByLayer", "INSERT 2 B 6 Strich", true),
        ("", "INSERT 2 B 8 Axes", false),
        ("8 Cut", "INSERT 2 B 8 Axes", true),
    ] {
        assert_eq!(cuts(block, entity), expected, "{block}, {entity}");
    }
    assert_near(area(&model("0 CIRCLE 6 DASHED 40 1")), PI);
}

#[test]
fn layers_hide_what_a_plot_would_not_show() {
    for (block, entity, expected) in [
        ("", "CIRCLE 8 Guide", false),
        ("", "CIRCLE 8 Defpoints", false),
        ("", "INSERT 2 B 8 Off", false),
        ("", "INSERT 2 B 8 Guide", false),
        ("8 Cut", "INSERT 2 B 8 Off", true),
        ("8 Cut", "INSERT 2 B 8 Frozen", false),
        ("8 Off", "INSERT 2 B", false),
    ] {
        assert_eq!(cuts(block, entity), expected, "{block}, {entity}");
    }
    let text = with(TABLES, "", "0 CIRCLE 40 2 0 CIRCLE 8 Guide 40 1");
    assert_near(area(&read_with("a.dxf", text, &Options::default().select("guide")).unwrap()), PI);
}

#[test]
fn a_polyline_with_width_is_a_band() {
    let frame = "10 0 20 0 10 50 20 0 10 50 20 30 10 0 20 30";
    for (entities, expected) in [
        (format!("0 LWPOLYLINE 70 1 43 4 {frame}"), 54.0 * 34.0 - 46.0 * 26.0),
        (format!("0 LWPOLYLINE 43 4 {frame} 10 0 20 0"), 640.0),
        (format!("0 LWPOLYLINE 43 4 {frame}"), 130.0 * 4.0),
        ("0 LWPOLYLINE 10 0 20 0 40 2 41 2 10 9 20 0 40 6 41 0 10 14 20 0".into(), 18.0 + 15.0),
        ("0 LWPOLYLINE 70 1 43 2 10 -4 20 0 42 1 10 4 20 0 42 1".into(), 16.0 * PI),
        ("0 LWPOLYLINE 70 1 43 2 10 -1 20 0 42 -1 10 1 20 0 42 -1".into(), 4.0 * PI),
        ("0 LWPOLYLINE 10 -4 20 0 40 0 41 2 42 1 10 4 20 0".into(), 4.0 * PI),
        ("0 POLYLINE 40 3 41 3 230 -1 0 VERTEX 10 0 0 VERTEX 10 10 0 SEQEND".into(), 30.0),
        ("0 LWPOLYLINE 43 0.1 10 0 20 0 10 100 20 0".into(), 10.0),
    ] {
        let part = model(&entities);
        assert_near(area(&part), expected);
        assert_eq!(drawing(&part).outline.polygons().len(), 1, "{entities}");
    }
    let penned = model(&format!("0 LWPOLYLINE 70 1 43 0.1 {frame} 0 CIRCLE 10 9 20 9 40 1"));
    assert_near(area(&penned), 1500.0 - PI);
    assert_says(penned.notices, "width");
}

/// A square boundary of a fill.
fn boundary(low: u32, high: u32) -> String {
    format!(
        "92 2 72 0 73 1 93 4 10 {low} 20 {low} 10 {high} 20 {low} 10 {high} 20 {high} 10 {low} 20 {high} "
    )
}

#[test]
fn fills_follow_their_style() {
    let nested = [boundary(0, 60), boundary(10, 50), boundary(20, 40)].concat();
    for (style, expected) in [(0, 2400.0), (1, 2000.0), (2, 3600.0)] {
        assert_eq!(area(&model(&format!("0 HATCH 91 3 {nested} 75 {style} 76 1"))), expected);
    }
    let moved = model(&format!("0 MPOLYGON 70 1 10 0 20 0 91 3 {nested} 76 1 11 100 21 5 99 0"));
    assert_eq!(area(&moved), 2400.0);
    assert_bounds(&moved, [100.0, 5.0, 160.0, 65.0]);
}

#[test]
fn a_tilted_entity_is_seen_at_its_elevation() {
    // The plane's axes are (-1, 0, 0) and (0, -0.8, 0.6), and its origin is at y = 0.6 × 50.
    let corners = ["10 0 20 0", "10 30 20 0", "10 30 20 30", "10 0 20 30"];
    for entity in [
        format!("0 LWPOLYLINE 220 0.6 230 0.8 38 50 70 1 {}", corners.join(" ")),
        format!("0 POLYLINE 220 0.6 230 0.8 30 50 70 1 0 VERTEX {}", corners.join(" 0 VERTEX ")),
        format!("0 HATCH 220 0.6 230 0.8 30 50 91 1 {}", boundary(0, 30)),
    ] {
        assert_bounds(&model(&entity), [-30.0, 6.0, 0.0, 30.0]);
    }
}

/// An insert at (100, 0) of three discs of radius 10, with a spatial filter.
fn clipped(filter: &str) -> Imported {
    let objects = format!(
        "OBJECTS 0 DICTIONARY 5 A1 3 ACAD_FILTER 360 A2 0 DICTIONARY 5 A2 3 SPATIAL 360 A3 \
         0 SPATIAL_FILTER 5 A3 {filter}"
    );
    let block = "0 BLOCK 2 B 0 CIRCLE 40 10 0 CIRCLE 10 30 40 10 0 CIRCLE 10 60 40 10";
    read("a.dxf", with(&objects, block, "0 INSERT 360 A1 2 B 10 100"))
}

#[test]
fn an_insert_is_clipped_to_its_boundary() {
    let matrix =
        |x: i32| [1, 0, 0, x, 0, 1, 0, 0, 0, 0, 1, 0].map(|value| format!("40 {value} ")).concat();
    for (filter, discs) in [
        ("10 -15 20 -15 10 45 20 15".to_owned(), 2.0),
        ("10 -15 20 -15 10 45 20 15 71 0".to_owned(), 3.0),
        ("10 -99 20 -99 10 99 20 99".to_owned(), 3.0),
        ("10 -40 20 0 10 30 20 0 10 30 20 40".to_owned(), 0.75),
        (format!("10 85 20 -15 10 130 20 15 {}{}", matrix(-100), matrix(0)), 1.5),
    ] {
        assert_near(area(&clipped(&filter)), discs * 100.0 * PI);
    }
}

#[test]
fn an_external_reference_is_reported_and_an_unused_block_is_not_checked() {
    let blocks =
        "0 BLOCK 2 Site 70 4 1 site.dwg 0 ENDBLK 0 BLOCK 2 Bad 0 SPLINE 71 9 10 0 0 ENDBLK";
    let part = read("a.dxf", dxf(blocks, "0 CIRCLE 40 1 0 INSERT 2 Site"));
    assert_says(&part.notices, "external references");
    assert_says(refusal("a.dxf", dxf(blocks, "0 INSERT 2 Bad")), "more control points");
}

#[test]
fn every_unit_is_converted_and_named() {
    let sized = |code: u32| with(&format!("HEADER 9 $INSUNITS 70 {code}"), "", &square(0.0, 1.0));
    for (code, side, phrase) in [
        (6, 1000.0, "metres"),
        (17, 1e12, "gigametres"),
        (18, 149_597_870_700e3, "astronomical"),
        (22, 1e5 / 3937.0, "survey inches"),
        (24, 1_609_347.218_694, "survey miles"),
        (99, 1.0, "no unit"),
    ] {
        let part = read("a.dxf", sized(code));
        assert!((area(&part).sqrt() / side - 1.0).abs() < 1e-9, "{code}");
        assert_says(part.notices, phrase);
    }
    assert!(read("a.dxf", sized(4)).notices.is_empty());
    assert_says(refusal("a.dxf", sized(20)).message(), "parsecs");
}

#[test]
fn degenerate_arcs_and_weights_are_read_as_they_plot() {
    assert_eq!(area(&model(&(square(0.0, 9.0) + "0 ARC 10 4 20 4 40 1 50 30 51 30"))), 81.0);
    assert_near(area(&model("0 ARC 40 1 50 30 51 390")), PI);
    let half = 5e5 * 0.002f64.to_radians();
    let sides = super::lines(&[[0.0, half], [-50.0, half], [-50.0, -half], [0.0, -half]]);
    assert_near(area(&model(&(sides + "0 ARC 10 -5e5 40 5e5 50 359.998 51 0.002"))), 100.0 * half);
    let parabola = "0 SPLINE 71 2 41 -1 41 -1 41 -1 10 0 20 0 10 30 20 60 10 60 20 0 0 LINE 11 60";
    assert_near(area(&model(parabola)), 1200.0);
}

#[test]
fn names_are_read_in_the_code_page_of_a_binary_file() {
    let binary = |version: &str, name: &[u8]| {
        let header = format!(
            "AutoCAD Binary DXF\r\n\x1a\0\0\0SECTION\0\x02\0HEADER\0\t\0$ACADVER\0\x01\0{version}\0\
             \t\0$DWGCODEPAGE\0\x03\0ANSI_1251\0\0\0ENDSEC\0\0\0SECTION\0\x02\0ENTITIES\0\0\0CIRCLE\0\x08\0"
        );
        let rest = [&[0, 40, 0], &2f64.to_le_bytes()[..], b"\0\0ENDSEC\0"].concat();
        read("a.dxf", [header.as_bytes(), name, &rest].concat()).names
    };
    assert_eq!(binary("AC1015", b"\xce\xf1\xfc"), ["Ось"]);
    assert_eq!(binary("AC1021", "Ось".as_bytes()), ["Ось"]);
    assert_eq!(model("0 CIRCLE 8 \\M+18ABF\\x 40 1").names, ["漢\\x"]);
}

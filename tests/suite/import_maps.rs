//! GeoJSON and WKT.

use crate::import::{area, assert_says, drawing, open, read, refusal};

const SQUARE: &str = r#"{"type":"Polygon","coordinates":[[[0,0],[2,0],[2,2],[0,2],[0,0]]]}"#;

#[test]
fn a_collection_keeps_its_features_and_skips_what_has_no_area() {
    let map = open("parcels.geojson", None).unwrap();
    assert_eq!(area(&map), 96.0 + 50.0 + 4.0);
    assert_eq!(drawing(&map).features.len(), 3);
    assert_eq!(map.names, ["Field", "Wood", "Well", "Nowhere"]);
    assert_eq!(map.notices, ["skipped what has no area: 1 LineString, 1 Point, 1 empty feature"]);
}

#[test]
fn features_are_selected_by_name_id_or_property() {
    for (name, expected) in [("Field", 96.0), ("Wood", 54.0), ("7", 96.0), ("owner=Crown", 146.0)] {
        assert_eq!(area(&open("parcels.geojson", Some(name)).unwrap()), expected, "{name}");
    }
    let refusal = |name| open("parcels.geojson", Some(name)).unwrap_err().to_string();
    assert_says(refusal("feild"), "did you mean `Field`?");
    assert_says(refusal("Well"), "`Well` has no area");
}

#[test]
fn geojson_comes_bare_in_arrays_and_in_sequences() {
    let feature = format!(r#"{{"type":"Feature","geometry":{SQUARE}}}"#);
    let other = SQUARE.replace('2', "-1");
    assert_eq!(area(&read("a.json", SQUARE)), 4.0);
    assert_eq!(area(&read("a.geojson", &feature)), 4.0);
    assert_eq!(area(&read("a.geojson", format!("[{feature},{other}]"))), 5.0);
    assert_eq!(area(&read("a.geojsonl", format!("{feature}\n{other}\n"))), 5.0);
    assert_eq!(area(&read("a.geojsons", format!("\u{1e}{feature}\n\u{1e}{other}\n"))), 5.0);
}

#[test]
fn troubled_rings_have_the_area_that_they_show() {
    for (rings, expected) in [
        ("[[0,0],[2,2],[2,0],[0,2],[0,0]]", 2.0),
        ("[[0,0],[4,0],[4,4],[0,4]],[[1,1],[1,1]]", 16.0),
        ("[[0,0],[4,0],[4,4],[0,4]],[[3,1],[5,1],[5,2],[3,2]]", 15.0),
        ("[[0,0],[4,0],[4,4],[0,4]],[[1,1],[2,1],[2,2],[1,2]],[[2,2],[3,2],[3,3],[2,3]]", 14.0),
        ("[[500000,5e6],[500000.5,5e6],[500000.5,5000000.5]]", 0.125),
    ] {
        let text = format!(r#"{{"type":"Polygon","coordinates":[{rings}]}}"#);
        assert_eq!(area(&read("a.geojson", text)), expected, "{rings}");
    }
    let flat = r#"{"type":"Polygon","coordinates":[[[1,1],[2,1],[2,2],[2,1],[0,1],[1,1]]]}"#;
    assert_says(refusal("a.geojson", flat).message(), "has no area");
}

#[test]
fn bad_geojson_is_placed() {
    let error = refusal("a.geojson", "{\"type\":\"Polygon\",\n\"coordinates\":[[[0,0],[1,x]]]}");
    assert_eq!((error.line(), error.column()), (Some(2), Some(26)));
    assert_says(refusal("a.geojson", SQUARE.replace("[2,2]", "[2,1e300]")), "feature 1");
    assert_says(refusal("a.geojson", b"{\"id\":\"\x95\\\x83A\"}").message(), "not UTF-8");
    let deep = r#"{"type":"GeometryCollection","geometries":["#.repeat(100_000);
    assert_says(refusal("a.geojson", deep), "128, and the limit is 127");
}

#[test]
fn wkt_is_read_in_its_dialects() {
    let map = open("bracket.wkt", None).unwrap();
    assert_eq!(area(&map), 100.0);
    assert_says(map.notices, "1 LINESTRING, 1 MULTIPOINT");
    for text in [
        "polygon((0 0,4 0,0 2,0 0))",
        "POLYGONZ((0 0 9,4 0 9,0 2 9,0 0 9))",
        "POLYGON ZM ((0 0 9 1, 4e0 0 9 1, 0 +2. 9 1, 0 0 9 1))",
        "\"POLYGON ((0 0, 2 0, 0 2))\"\r\n\"TRIANGLE ((0 0, -2 0, 0 2, 0 0))\"",
    ] {
        assert_eq!(area(&read("a.wkt", text)), 4.0, "{text}");
    }
}

#[test]
fn bad_wkt_is_placed() {
    let error = refusal("a.wkt", "POLYGON ((0 0,\n 4 0 0 2, 0 0))");
    assert_eq!((error.line(), error.column()), (Some(2), Some(6)));
    for (text, phrase) in [
        ("POLYGON EMPTY", "has no area"),
        ("POLYGN ((0 0, 1 0, 1 1))", "did you mean `POLYGON`?"),
        ("POLYGON ((0 0, 1 nan, 1 1))", "not a finite number"),
        ("POLYGON ((0 0, 1 0", "found the end"),
        (&"GEOMETRYCOLLECTION (".repeat(100_000), "too many levels"),
    ] {
        assert_says(refusal("a.wkt", text).message(), phrase);
    }
}

#[test]
fn a_ring_that_can_be_no_hole_is_an_island() {
    let square = |x: i32, y: i32, side: i32| {
        vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]
    };
    let first = square(0, 0, 10);
    for (others, expected, strays) in [
        (vec![square(20, 0, 5)], 125.0, "1 ring"),
        (vec![square(10, 0, 5), square(1, 1, 2)], 121.0, "1 ring"),
        (vec![square(21, 1, 1), square(20, 0, 5), square(-9, 0, 2)], 128.0, "2 rings"),
        (vec![square(-5, -5, 20)], 300.0, "1 ring"),
        (vec![square(4, 4, 1), square(2, 2, 6)], 65.0, "1 ring"),
        (vec![square(2, 2, 6), square(2, 2, 6)], 64.0, ""),
        (vec![square(9, 2, 4)], 96.0, ""),
    ] {
        let rings = [vec![first.clone()], others].concat();
        let ring = |ring: &Vec<[i32; 2]>| {
            let points: Vec<_> = ring.iter().map(|[x, y]| format!("{x} {y}")).collect();
            format!("({})", points.join(","))
        };
        let wkt = format!("POLYGON({})", rings.iter().map(ring).collect::<Vec<_>>().join(","));
        let json = format!(r#"{{"type":"Polygon","coordinates":{rings:?}}}"#);
        for map in [read("a.wkt", &wkt), read("a.geojson", json)] {
            assert_eq!(area(&map), expected, "{wkt}");
            assert_eq!(map.notices.is_empty(), strays.is_empty(), "{wkt}");
            assert_says(map.notices, strays);
        }
    }
}

#[test]
fn empty_geometries_of_every_type_are_skipped() {
    let types = ["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"];
    for kind in types {
        for empty in ["[]", "[[]]", "[[[]], []]", "null"] {
            let text = format!(r#"[{SQUARE},{{"coordinates":{empty},"type":"{kind}"}}]"#);
            let map = read("a.geojson", text);
            assert_eq!(area(&map), 4.0);
            assert_eq!(map.notices, [format!("skipped what has no area: 1 empty {kind}")]);
        }
    }
    let partly = r#"{"type":"MultiPolygon","coordinates":[[],[[[0,0],[2,0],[0,2]],[]],[[]]]}"#;
    assert_eq!(area(&read("a.geojson", partly)), 2.0);
    let none = format!(r#"[{SQUARE},{{"type":"GeometryCollection","geometries":[]}}]"#);
    assert_says(read("a.geojson", none).notices, "1 empty GeometryCollection");
    for kind in types.into_iter().chain(["GeometryCollection", "CurvePolygon", "MultiSurface Z"]) {
        let text = format!("{kind} EMPTY MULTIPOLYGON (EMPTY, ((0 0, 2 0, 0 2), EMPTY))");
        assert_eq!(area(&read("a.wkt", text)), 2.0);
    }
}

#[test]
fn misshapen_coordinates_are_refused() {
    for (text, phrase) in [
        (SQUARE.replace("[2,2]", "[2]"), "at least two numbers"),
        (SQUARE.replace("[2,2]", "[]"), "at least two numbers"),
        (SQUARE.replace("[2,2]", "[null,2]"), "at least two numbers"),
        (SQUARE.replace("[2,2]", "[[2,2]]"), "not evenly nested"),
        (SQUARE.replace("Polygon", "MultiPolygon"), "need 4 levels"),
        (SQUARE.replace("coordinates", "arcs"), "needs `coordinates`"),
    ] {
        assert_says(refusal("a.geojson", text).message(), phrase);
    }
}

#[test]
fn a_feature_gives_its_id_and_properties() {
    let map = open("parcels.geojson", Some("Field")).unwrap();
    let field = &drawing(&map).features[0];
    assert_eq!(field.id(), Some(&7.into()));
    assert_eq!(field.properties()["owner"], "Crown");
}

//! Xfig files.

use std::f64::consts::PI;

use polyfield::import::Options;
use polyfield::{ErrorKind, Field, reference};

use crate::common::smoothing;
use crate::import::{area, assert_bounds, assert_near, drawing, open, read, read_with, refusal};

const PARTS: &str = include_str!("../data/import/parts.fig");
const INCH: f64 = 25.4;

fn header() -> &'static str {
    &PARTS[..PARTS.find("0 32").unwrap()]
}

#[test]
fn each_kind_of_object_has_its_area_in_millimetres() {
    let square_inches = [
        ("plate", 2.0 - PI / 16.0 - 0.125),
        ("window", 0.125),
        ("oval", PI / 8.0),
        ("tag", 1.0 - (4.0 - PI) / 16.0),
        ("wedge", PI / 4.0),
        ("rule", 0.1 + PI * 0.05 * 0.05),
    ];
    for (name, expected) in square_inches {
        assert_near(area(&open("parts.fig", Some(name)).unwrap()), expected * INCH * INCH);
    }
    assert_bounds(
        &open("parts.fig", Some("wedge")).unwrap(),
        [0.0, -3.0 * INCH, INCH, -2.0 * INCH],
    );
    let all = open("parts.fig", None).unwrap();
    assert_eq!(all.names, ["plate", "window", "oval", "tag", "wedge", "rule", "leaf"]);
    assert_eq!(all.notices, ["skipped what has no area: 1 arrowhead, 1 text"]);
}

fn value(name: &str, radius: f64, [x, y]: [f64; 2]) -> f64 {
    let (imported, unit) = (open("parts.fig", Some(name)).unwrap(), INCH / 1200.0);
    let field = Field::polygon(&drawing(&imported).outline, smoothing(1, radius * unit)).unwrap();
    reference::eval(&field, [x * unit, -y * unit, 0.0]).value
}

#[test]
fn an_ellipse_turns_counter_clockwise_on_the_page() {
    assert!(
        value("oval", 1.0, [4090.0, 317.0]) > 0.99 && value("oval", 1.0, [4090.0, 883.0]) < 0.01
    );
}

#[test]
fn a_spline_passes_within_a_unit_of_the_points_that_fig2dev_draws() {
    // From `fig2dev -L svg`, which rounds to whole units.
    let drawn = [
        [3816, 1811],
        [4679, 2009],
        [5244, 2254],
        [5365, 2537],
        [4780, 3026],
        [4258, 3326],
        [3736, 3424],
        [3193, 3310],
        [2770, 2947],
        [2425, 2437],
        [2464, 2322],
        [2886, 1964],
    ];
    for point in drawn {
        let share = value("leaf", 1.0, point.map(f64::from));
        assert!(0.001 < share && share < 0.999, "{point:?}");
    }
}

#[test]
fn a_metric_file_has_450_units_to_the_centimetre() {
    let square = "2 2 0 1 0 7 50 -1 -1 0.000 0 0 -1 0 0 5\n0 0 450 0 450 450 0 450 0 0\n";
    assert_bounds(
        &read("a.FIG", header().replace("Inches", "Metric") + square),
        [0.0, -10.0, 10.0, 0.0],
    );
}

#[test]
fn an_open_spline_alone_is_a_stroke() {
    let text =
        format!("{}3 4 0 4 0 7 50 -1 -1 0.000 0 0 0 3\n0 0 1200 0 2400 0\n0 -1 0\n", header());
    assert_near(area(&read("a.fig", &text)), (0.1 + PI * 0.025 * 0.025) * INCH * INCH);
    assert!(read_with("a.fig", &text, &Options::default().fill_closed(true)).is_err());
}

#[test]
fn line_ends_marks_and_decimal_commas_change_nothing() {
    let utf16 = "\u{feff}".encode_utf16().chain(PARTS.encode_utf16()).flat_map(u16::to_le_bytes);
    let variants =
        [PARTS.replace('\n', "\r\n"), PARTS.replace('\n', "\r"), PARTS.replace("0.", "0,")];
    for bytes in variants.map(String::into_bytes).into_iter().chain([utf16.collect()]) {
        assert_eq!(area(&read("a.fig", bytes)), area(&read("a.fig", PARTS)));
    }
}

#[test]
fn damage_is_named_with_its_line() {
    let cases = [
        (PARTS.replace("3.2", "2.1"), "only Xfig 3.2", None),
        (PARTS.replace("2400 1200 0", "2400 x 0"), "not `x`", Some(15)),
        (PARTS.replace("-0.400", "-4"), "from -1 to 1", Some(36)),
        (PARTS.replace(" 0.500", ""), "ends too soon", Some(38)),
        (
            PARTS.replace("-1 0 0 5", "-1 0 0 99999999999"),
            "cannot have 99999999999 points",
            Some(14),
        ),
    ];
    for (text, cause, line) in cases {
        let error = refusal("a.fig", text);
        assert!(error.message().contains(cause) && error.line() == line, "{error}");
    }
    assert_eq!(
        refusal("a.fig", header().to_owned() + &"6 0 0 1 1\n".repeat(300)).kind(),
        ErrorKind::Limit
    );
}

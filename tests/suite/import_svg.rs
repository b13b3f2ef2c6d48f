//! SVG and text.

mod css;
mod limits;
#[cfg(feature = "cli")]
mod units;

use std::f64::consts::PI;
use std::io::Write;
use std::path::Path;

use polyfield::ErrorKind;
use polyfield::import::{self, Imported, Options};

use crate::import::*;

fn page(body: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{body}</svg>"#)
}

fn paint(body: &str) -> Imported {
    read("a.svg", page(body))
}

fn square(at: u32, side: u32, style: &str) -> String {
    format!(r#"<rect x="{at}" y="{at}" width="{side}" height="{side}" {style}/>"#)
}

#[test]
fn a_drawing_is_read_in_millimetres_with_y_up() {
    let badge = open("badge.svg", None).unwrap();
    assert_near(area(&badge), 300.0 + 300.0 + 50.0 + 50.0 * PI);
    assert_eq!(badge.names, ["Tiles", "frame", "wire", "moon"]);
    assert!(badge.notices.is_empty(), "{:?}", badge.notices);
    for name in ["Tiles", "layer1"] {
        assert_bounds(&open("badge.svg", Some(name)).unwrap(), [5.0, 35.0, 40.0, 45.0]);
    }
    assert_near(area(&open("badge.svg", Some("moon")).unwrap()), 50.0 * PI);
}

#[test]
fn only_a_physical_unit_rescales() {
    for (size, side) in [
        (r#"viewBox="0 0 10 10""#, 10.0),
        (r#"width="100%" height="100%" viewBox="0 0 10 10""#, 10.0),
        (r#"width="40px" height="40px" viewBox="0 0 10 10""#, 40.0),
        (r#"width="2in" height="2in" viewBox="0 0 10 10""#, 50.8),
        (r#"width="7.5pt" height="7.5pt""#, 10.0 * 25.4 / 96.0),
        ("", 10.0),
    ] {
        let text = format!("<svg {size}>{}</svg>", square(0, 10, ""));
        assert_bounds(&read("a.svg", text), [0.0, 0.0, side, side]);
    }
}

#[test]
fn fills_strokes_clips_and_masks_cover_what_a_browser_paints() {
    let twice = "M10 10h20v20h-20zM20 20h20v20h-20z";
    let line = |style| format!(r#"<path d="M10 50h60" stroke="red" stroke-width="10" {style}/>"#);
    let mask = square(0, 100, r#"fill="white""#) + &square(20, 10, "");
    for (body, expected) in [
        (format!(r#"<path d="{twice}"/>"#), 700.0),
        (format!(r#"<path d="{twice}" fill-rule="evenodd"/>"#), 600.0),
        (line(""), 600.0),
        (line(r#"stroke-linecap="round""#), 600.0 + 25.0 * PI),
        (line(r#"stroke-dasharray="10 10""#), 300.0),
        (line(r#"transform="scale(1 0.5)""#), 300.0),
        (square(10, 20, r#"fill="none" stroke="red" stroke-width="2""#), 160.0),
        (
            r#"<circle cx="50" cy="50" r="5" fill="none" stroke="red" stroke-width="8"/>"#.into(),
            80.0 * PI,
        ),
        (format!(r#"<mask id="m">{mask}</mask>"#) + &square(10, 40, r#"mask="url(#m)""#), 1500.0),
        (
            square(0, 10, "")
                + &square(20, 9, r#"opacity="0""#)
                + &square(40, 9, r#"display="none""#),
            100.0,
        ),
        (square(90, 20, ""), 100.0),
        (square(200, 20, ""), 400.0),
        (
            format!(
                r#"<svg width="20" height="20" viewBox="0 0 10 10">{}</svg>"#,
                square(5, 50, "")
            ),
            100.0,
        ),
    ] {
        assert_near(area(&paint(&body)), expected);
    }
}

#[test]
fn a_use_sets_the_viewport_of_the_svg_that_it_shows() {
    let inner =
        format!(r#"<defs><svg id="a" viewBox="0 0 100 100">{}</svg></defs>"#, square(0, 100, ""));
    let shown = paint(&(inner + r##"<use href="#a" width="40" height="60"/>"##));
    assert_bounds(&shown, [0.0, 50.0, 40.0, 90.0]);
}

#[test]
fn white_is_paper_and_a_background_is_left_out() {
    let [white, navy, gold] = ["white", "navy", "gold"].map(|color| format!(r#"fill="{color}""#));
    for (layers, expected) in [
        (vec![(10, 40, &navy), (20, 20, &white), (25, 5, &navy)], 1225.0),
        (vec![(0, 100, &white), (10, 20, &navy)], 400.0),
        (vec![(10, 20, &white)], 400.0),
        (vec![(10, 20, &navy), (50, 10, &white)], 500.0),
        (vec![(0, 100, &navy), (10, 20, &white)], 9600.0),
        (vec![(0, 100, &navy), (10, 20, &gold), (15, 5, &navy), (50, 10, &white)], 475.0),
    ] {
        let body: String = layers.iter().map(|(at, side, fill)| square(*at, *side, fill)).collect();
        assert_eq!(area(&paint(&body)), expected, "{body}");
    }
    assert_says(paint(&(square(10, 40, "") + &square(20, 9, &white))).notices, "white paint");
}

#[test]
fn near_white_is_paper_beside_dark_paint_and_pale_paint_is_told() {
    let fill = |at, side, color: &str| square(at, side, &format!(r#"fill="{color}""#));
    let card = r##"<rect width="100" height="100" rx="6" fill="#f2f2f2"/>"##.to_owned();
    let bordered = square(10, 40, r##"fill="#eee" stroke="black" stroke-width="2""##);
    for (body, expected, phrase) in [
        (fill(10, 40, "#111") + &fill(20, 20, "#f1f1f1"), 1200.0, "like white: #f1f1f1"),
        (fill(10, 40, "navy") + &fill(20, 20, "ivory"), 1200.0, "like white: #fffff0"),
        (card + &fill(10, 20, "#222"), 400.0, "like white: #f2f2f2"),
        (fill(10, 40, "#111") + &fill(20, 20, "#ddd"), 1600.0, "such as #dddddd is solid"),
        (fill(10, 40, "#eee") + &fill(20, 20, "white"), 1200.0, "white paint is taken as paper"),
        (fill(0, 100, "#111") + &fill(20, 20, "#eee"), 400.0, "on a dark background is solid"),
        (bordered + &fill(20, 5, "black"), 1764.0, "such as #eeeeee is solid"),
    ] {
        let imported = paint(&body);
        assert_near(area(&imported), expected);
        assert_says(imported.notices, phrase);
    }
    let apart = paint(&(fill(10, 20, "#eee") + &fill(50, 10, "black") + &fill(52, 5, "yellow")));
    assert_eq!((area(&apart), apart.notices), (500.0, vec![]));
}

#[test]
fn a_stray_byte_leaves_the_names_as_they_are() {
    let bytes = [b"<!-- 90\xb0 -->", page(&square(0, 10, r#"id="Tür""#)).as_bytes()].concat();
    let imported = read("a.svg", bytes);
    assert_eq!(imported.names, ["Tür"]);
    assert_says(imported.notices, "stray bytes");
}

#[test]
fn cutting_lines_are_filled_on_request() {
    assert_says(open("laser.svg", None).unwrap().notices, "can be filled instead");
    let filled = Options::default().fill_closed(true);
    let part = import::read(sample("laser.svg"), &filled).unwrap();
    assert_near(area(&part), 2400.0 - 25.0 * PI - 400.0 + 100.0);
    assert!(part.notices.is_empty());
    let overlapping = page(&(square(10, 20, "") + &square(20, 20, "")));
    assert_eq!(area(&read_with("a.svg", overlapping, &filled).unwrap()), 700.0);
    let icon = square(10, 80, r#"fill="none" stroke="red" stroke-width="8""#);
    assert!(paint(&icon).notices.is_empty());
}

#[test]
fn other_files_are_not_read() {
    let other = sample("badge.svg");
    let other = other.display();
    let links =
        format!(r#"<image href="{other}" width="50" height="50"/><use href="{other}#moon"/>"#);
    let imported = paint(&(links + &square(0, 10, "")));
    assert_eq!(area(&imported), 100.0);
    let ignored = "ignored what could change the outline: `<use> of another file`";
    assert_eq!(imported.notices, ["skipped what has no area: 1 image", ignored]);
}

#[test]
fn no_address_is_called() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let url = format!("http://{}/a.svg", listener.local_addr().unwrap());
    let links = format!(
        r#"<style>@import url({url});</style><image href="{url}" width="50" height="50"/>"#
    ) + &format!(r#"<use href="{url}#a"/>"#);
    let text = format!(r#"<!DOCTYPE svg SYSTEM "{url}">{}"#, page(&(links + &square(0, 10, ""))));
    assert_eq!(area(&read("a.svg", text)), 100.0);
    let scene =
        crate::common::try_scene(&format!("shapes.a = {{ type = 'import', file = '{url}' }}"));
    assert_says(scene.unwrap_err().message(), "cannot read the file");
    assert_eq!(listener.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn small_files_that_expand_hugely_or_overflow_are_refused() {
    let levels = |level: &dyn Fn(usize, usize) -> String| {
        (1..40).map(|at| level(at, at - 1)).collect::<String>()
    };
    let uses = levels(&|at, under| {
        format!(r##"<g id="n{at}"><use href="#n{under}"/><use href="#n{under}"/></g>"##)
    });
    let markers = levels(&|at, under| {
        let style = format!("<style>#p{at} {{ marker: url(#n{under}) }}</style>");
        format!(r#"{style}<marker id="n{at}"><path id="p{at}" d="M0 0h1v1h1v1"/></marker>"#)
    });
    let clips = levels(&|at, under| {
        let child = square(0, 9, &format!(r#"clip-path="url(#n{under})""#));
        format!(r#"<clipPath id="n{at}">{child}{child}</clipPath>"#)
    });
    let selector = format!("<style>a {} {{ fill: red }}</style>", "g ".repeat(30));
    let entity = format!(r#"<!DOCTYPE svg [<!ENTITY a "{}">]>"#, "x".repeat(100_000));
    for text in [
        page(&(square(0, 1, r#"id="n0""#) + &uses)),
        page(&markers),
        page(&clips),
        page(&(selector + &"<g>".repeat(100) + &"</g>".repeat(100))),
        page(&("<g>".repeat(50_000) + &"</g>".repeat(50_000))),
        page(r#"<path d="M0 0h99" stroke="red" stroke-dasharray="1e-6"/>"#),
        page(r#"<circle r="1e38"/>"#),
        page(&format!(r#"<path d="M0 0{}"/>"#, "a1e14 1e14 0 1 0 1 1".repeat(20_000))),
        page(r#"<text font-size="1e38" stroke="red">a</text>"#),
        page(r#"<pattern width="1e-14" height="1"/>"#),
        entity + &page(&"&a;".repeat(100_000)),
    ] {
        assert_eq!(refusal("a.svg", &text).kind(), ErrorKind::Limit, "{text:.130}");
    }
}

#[test]
fn deep_groups_cycles_and_gzip_are_read() {
    let tile = square(0, 10, "");
    assert_eq!(area(&paint(&("<g>".repeat(250) + &tile + &"</g>".repeat(250)))), 100.0);
    assert_eq!(area(&paint(&format!(r##"<g id="a">{tile}<use href="#a"/></g>"##))), 100.0);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(page(&tile).as_bytes()).unwrap();
    assert_eq!(area(&read("a.svgz", packed.finish().unwrap())), 100.0);
}

#[test]
fn bad_svg_is_placed() {
    assert_eq!(refusal("a.svg", "\n<svg>\n<rect x=1/>\n</svg>").line(), Some(3));
    assert_says(refusal("a.svg", "<html/>"), "the root element is `html`");
    assert_says(refusal("a.svg", page("")), "has no area");
}

#[test]
fn svg_text_is_drawn_even_if_its_font_is_missing() {
    let word = paint(r#"<text y="50" font-size="40" font-family="No Such Font">oo</text>"#);
    let rings: Vec<usize> = drawing(&word).outline.polygons().iter().map(Vec::len).collect();
    assert_eq!(rings, [2, 2]);
    assert_says(word.notices, "`No Such Font`");
}

fn set(text: &str) -> polyfield::Outline {
    import::text(text, None, 10.0, Path::new(".")).unwrap()
}

#[test]
fn text_stands_on_its_baseline_and_is_kerned() {
    // The built-in font's capitals are 693 units of 1000 high, and its lines 1149 apart.
    let [_, bottom, _, top] = bounds(&set("H"));
    assert_eq!(bottom, 0.0);
    assert_near(top, 6.93);
    assert_near(bounds(&set("H\r\n\nH"))[1], -2.0 * 11.49);
    let right = |text| bounds(&set(text))[2];
    assert!(right("AV") - right("V") < right("AH") - right("H") - 0.2);
    assert_eq!(set("<&>").polygons().len(), 3);
}

#[test]
fn overlapping_glyphs_are_united() {
    assert_eq!(set("___").polygons().len(), 1);
    assert!(set("___").area() < 3.0 * set("_").area());
}

#[test]
fn fonts_come_from_files_and_what_is_missing_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mono.ttf"), epaint_default_fonts::HACK_REGULAR).unwrap();
    std::fs::write(folder.path().join("bad.ttf"), "no font").unwrap();
    let set = |text, font| import::text(text, font, 2048.0, folder.path());
    let right = |text| bounds(&set(text, Some("mono.ttf")).unwrap())[2];
    assert_near(right("iH") - right("H"), 1233.0);
    for (text, font, phrase) in [
        ("a", Some("bad.ttf"), "not a TrueType or OpenType font"),
        ("a", Some("gone.ttf"), "cannot read the file"),
        ("a", Some("No Such Font"), "nor an installed family"),
        ("a語", None, "U+8A9E"),
        (" \n", None, "has no area"),
    ] {
        assert_says(set(text, font).unwrap_err().message(), phrase);
    }
}

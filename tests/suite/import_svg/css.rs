//! CSS in SVG. Each expected value follows from the specifications and the shapes' own sizes.

use std::f64::consts::PI;

use polyfield::Color;
use polyfield::import::Imported;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::paint;
use crate::import::*;

/// A bar of 40 × 20 at (10, 10), with more attributes.
fn bar(attributes: &str) -> String {
    format!(r#"<rect x="10" y="10" width="40" height="20" {attributes}/>"#)
}

/// The drawing, which must come with no notice.
#[track_caller]
fn quiet(body: &str) -> Imported {
    let imported = paint(body);
    assert!(imported.notices.is_empty(), "{body}: {:?}", imported.notices);
    imported
}

/// Checks the left, top, right and bottom of the drawing, with y down as in the file.
#[track_caller]
fn assert_covers(body: &str, [left, top, right, bottom]: [f64; 4]) {
    assert_bounds(&quiet(body), [left, 100.0 - bottom, right, 100.0 - top]);
}

/// A square of 100 away from the rest, so that the drawing is never empty.
const SPOT: &str = r#"<path d="M80 80h10v10h-10z"/>"#;

#[test]
fn the_highest_declaration_wins() {
    for (sheet, attributes, is_drawn) in [
        ("#a{fill:none} .b.b.b{fill:red}", "", false),
        (".b{fill:none} .b{fill:red}", "", true),
        ("rect{fill:none}", r#"fill="red""#, false),
        ("#a{fill:none}", r#"style="fill:red""#, true),
        ("rect{fill:none!important}", r#"style="fill:red""#, false),
        ("rect{fill:none!important}", r#"style="fill:red ! IMPORTANT""#, true),
        (".b{fill:red!important} .b{fill:none!important}", "", false),
        (":where(#a){fill:red} rect{fill:none}", "", false),
        (":is(#a,g){fill:red} .b{fill:none}", "", true),
        (".b{FILL:NONE}", "", false),
        ("", r#"fill="None""#, false),
        ("", r#"display="NONE""#, false),
        ("", r#"style="opacity:0%""#, false),
        ("g{fill:none} .b{fill:unset}", r#"fill="red""#, false),
        ("g{fill:none} .b{fill:initial}", "", true),
        ("g{fill:none} .b{fill:Inherit}", r#"fill="red""#, false),
        ("@layer p,q; @layer q{rect{fill:none}} @layer p{#a{fill:red}}", "", false),
        ("rect{fill:none} @layer p{#a{fill:red}}", "", false),
        ("@layer p{rect{fill:none!important}} #a{fill:red!important}", "", false),
        ("@layer p{rect{fill:none} @layer q{#a{fill:red}}}", "", false),
        ("@media print{.b{fill:none}}", "", true),
        ("@media not print{.b{fill:none}}", "", false),
        ("@media only screen and (prefers-color-scheme:dark){.b{fill:none}}", "", true),
        ("@media print and (min-width:1px),(prefers-color-scheme:light){.b{fill:none}}", "", false),
        ("@supports (fill:oklch(1 0 0)){.b{fill:none}}", "", false),
        ("@supports not (fill:oklch(1 0 0)){.b{fill:none}}", "", true),
        ("g{ rect{fill:none} }", "", false),
        ("g{ > .b{fill:none; &amp;:last-child{fill:red}} }", "", true),
        (".b{ fill:red; @media screen{fill:none} }", "", false),
        (".b:hover,.b::before{fill:none}", "", true),
        ("/* } */ .b{cursor:;;fill:/**/none", "", false),
    ] {
        let bar = bar(&format!(r#"id="a" class="b" {attributes}"#));
        let drawn = area(&quiet(&format!("<style>{sheet}</style><g>{bar}</g>{SPOT}")));
        assert_eq!(drawn, if is_drawn { 900.0 } else { 100.0 }, "{sheet} {attributes}");
    }
}

/// The places, from 1, of the bars that `selector` picks out of six. Odd ones have the class `o`.
fn picked(selector: &str) -> Vec<u32> {
    let bars = (1..=6).map(|place| {
        let class = if place % 2 == 1 { r#"class="o bar""# } else { "" };
        format!(r#"<rect x="{place}0" width="1" height="{}" {class}/>"#, 1 << (place - 1))
    });
    let sheet = format!("<style>g{{fill:none}} {selector}{{fill:red}}</style>");
    let body = format!(r#"{sheet}<g lang="en-GB">{}</g>{SPOT}"#, bars.collect::<String>());
    let bits = area(&quiet(&body)).round() as u32 - 100;
    (1..=6).filter(|place| bits >> (place - 1) & 1 == 1).collect()
}

#[test]
fn selectors_pick_by_structure_and_attribute() {
    for (selector, expected) in [
        ("rect:first-child, rect:last-of-type", &[1, 6][..]),
        ("rect:only-child", &[]),
        ("rect:nth-child(even)", &[2, 4, 6]),
        ("rect:nth-child(-n + 2)", &[1, 2]),
        ("rect:nth-last-of-type(3N - 1)", &[2, 5]),
        ("rect:nth-child(2 of .o)", &[3]),
        ("rect:not(.o, :last-child)", &[2, 4]),
        (".o ~ .o", &[3, 5]),
        (":root > g > .o + *", &[2, 4, 6]),
        ("rect:has(+ .o)", &[2, 4]),
        ("g:has(> .o) :empty:lang(en):first-child", &[1]),
        (r#"[x^="3"], [x$='60'], [height="8"]"#, &[3, 4, 6]),
        ("[class~=BAR i]", &[1, 3, 5]),
        ("[class~=BAR]", &[]),
    ] {
        assert_eq!(picked(selector), expected, "{selector}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 32, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn nth_child_picks_the_terms_of_its_series(step in -3..4, offset in -4..8) {
        let is_term = |place: &u32| (0..20).any(|n: i32| step * n + offset == *place as i32);
        let expected: Vec<u32> = (1..=6).filter(is_term).collect();
        prop_assert_eq!(picked(&format!("rect:nth-child({step}n{offset:+})")), expected);
    }

    #[test]
    fn a_turn_about_a_point_is_the_same_in_css_and_in_the_attribute(
        degrees in -180..180, x in 45..55, y in 45..55,
    ) {
        let turned = |how: String| {
            bounds(&drawing(&quiet(&format!(r#"<path d="M40 40h20v5z" {how}/>"#))).outline)
        };
        let expected = turned(format!(r#"transform="rotate({degrees} {x} {y})""#));
        let actual = turned(format!(r#"style="rotate:{degrees}deg;transform-origin:{x}% {y}px""#));
        prop_assert!(actual.iter().zip(expected).all(|(one, other)| (one - other).abs() < 1e-4));
    }
}

#[test]
fn every_way_to_write_white_makes_a_hole() {
    for white in [
        "WHITE",
        "#FFFF",
        "rgb(100% 100% 100% / 1)",
        "rgb(255 255 255 / 90%)",
        "rgba(255, 255, 255, .9)",
        "hsl(0, 0%, 100%)",
        "hsl(1turn 50 100)",
        "hwb(0 100% 0%)",
        "lab(100 0 0)",
        "lch(100% 0 none)",
        "oklab(1 0 0)",
        "oklch(100% 0 0)",
        "color(display-p3 1 1 1)",
        "light-dark(white, black)",
        "black;color-scheme:dark;fill:light-dark(black, white)",
        "color-mix(in srgb, white 99%, black)",
        "rgb(from black calc(255 - r) calc(255 - g) calc(255 - b))",
        "hsl(from red h s 100%)",
        "rgb(calc(5 * 51) 255 255)",
        "CURRENTCOLOR;color:oklch(1 0 0)",
        "color-mix(in oklab, currentColor, white);color:white",
        "Canvas",
        "#fff icc-color(p, 0, 0, 0, 0)",
        "var(--unset, var(--paper))",
    ] {
        let hole = format!(r#"<path d="M15 15h20v10h-20z" style="fill:{white}"/>"#);
        let imported = paint(&format!("<style>:root{{--paper:#fff}}</style>{}{hole}", bar("")));
        assert_eq!((area(&imported), imported.notices.len()), (600.0, 1), "{white}");
    }
    assert_eq!("oklch(1 0 0)".parse::<Color>().unwrap(), Color::rgb(255, 255, 255));
    assert_eq!("hsl(0 0 20)".parse::<Color>().unwrap(), Color::rgb(51, 51, 51));
    assert_eq!("hwb(120 0% 0%)".parse::<Color>().unwrap(), Color::rgb(0, 255, 0));
}

#[test]
fn variables_are_inherited_and_pass_through_use() {
    let symbol = format!(r#"<symbol id="s">{}</symbol>"#, bar(r#"fill="var(--c, none)""#));
    let uses = r##"<use href="#s" style="--c:red"/><use href="#s" x="50"/>"##;
    assert_covers(&(symbol + uses), [10.0, 10.0, 50.0, 30.0]);

    let discs = r##"<defs><circle id="s" style="r:calc(var(--r) * 1px)"/><use id="t" href="#s"/></defs>
        <use href="#t" x="20" y="20" style="--r:10"/><use href="#t" x="60" y="60" style="--r:20"/>"##;
    assert_near(area(&quiet(discs)), 500.0 * PI);

    for (outer, own, width) in [
        ("--w:5px", "--v:var(--w);--w:7px;width:var(--v)", 7.0),
        ("--w:5px;--v:var(--w)", "--w:7px;width:var(--v)", 5.0),
        ("--w:5px", "--w:initial;width:var(--w, 9px)", 9.0),
        ("--w:5px", "--W:7px;width:var(--w)", 5.0),
        ("", "--a:var(--b, 1px);--b:var(--a, 2px);width:var(--a, 3px)", 3.0),
    ] {
        let body = format!(r#"<g style="{outer}">{}</g>"#, bar(&format!(r#"style="{own}""#)));
        assert_eq!(area(&quiet(&body)), 20.0 * width, "{own}");
    }
}

#[test]
fn selectors_do_not_see_past_what_a_use_shows() {
    let body = |sheet| {
        let shown = format!(r#"<defs><g id="s">{}</g></defs>"#, bar(""));
        format!(r##"<style>{sheet}{{fill:none}}</style>{shown}<use href="#s"/>{SPOT}"##)
    };
    assert_eq!(area(&quiet(&body("defs rect"))), 900.0);
    assert_eq!(area(&quiet(&body("#s > rect"))), 100.0);
}

#[test]
fn transforms_take_units_origins_and_boxes() {
    for (attributes, expected) in [
        (r#"style="transform:translate(50px, 20px) rotate(.25turn)""#, [20.0, 30.0, 40.0, 70.0]),
        (r#"style="transform:translateX(25%) scaleY(150%)""#, [35.0, 15.0, 75.0, 45.0]),
        (r#"style="translate:.25in 1em""#, [34.0, 26.0, 74.0, 46.0]),
        (r#"style="scale:2 1;translate:-20px" transform="translate(5)""#, [10.0, 10.0, 90.0, 30.0]),
        (r#"style="transform:none" transform="translate(20)""#, [10.0, 10.0, 50.0, 30.0]),
        (r#"style="transform:skewX(45deg)""#, [20.0, 10.0, 80.0, 30.0]),
        (r#"style="rotate:y 60deg;transform-origin:center""#, [30.0, 10.0, 50.0, 30.0]),
        (r#"style="scale:.5;transform-origin:bottom right""#, [55.0, 55.0, 75.0, 65.0]),
        (r#"transform="rotate(90)" transform-origin="50 50""#, [70.0, 10.0, 90.0, 50.0]),
        (r#"transform="scale(2)" style="transform-box:fill-box""#, [10.0, 10.0, 90.0, 50.0]),
        (
            r#"style="rotate:90deg;transform-box:fill-box;transform-origin:center""#,
            [20.0, 0.0, 40.0, 40.0],
        ),
        (
            r#"stroke="red" stroke-width="10" style="transform-box:stroke-box;translate:0 100%""#,
            [5.0, 35.0, 55.0, 65.0],
        ),
    ] {
        assert_covers(&bar(attributes), expected);
    }
    let inner = bar(r#"style="transform-box:fill-box;scale:.5""#);
    let group = format!(r#"<g style="transform-box:fill-box;translate:100% 100%">{inner}</g>"#);
    assert_covers(&group, [30.0, 20.0, 50.0, 30.0]);
    let symbol = r##"<symbol id="s" viewBox="0 0 10 10"><path d="M0 0h5v5h-5z" style="translate:50%"/>
        </symbol><use href="#s" x="20" y="20" width="40" height="40"/>"##;
    assert_covers(symbol, [40.0, 20.0, 60.0, 40.0]);
}

#[test]
fn geometry_is_set_by_properties_and_calculations() {
    for (body, expected) in [
        (bar(r#"style="x:30px;width:calc(50% - 10px);height:2em""#), [30.0, 10.0, 70.0, 42.0]),
        (bar(r#"style="width:clamp(1px, (3 + 4) * 2px, 1in)""#), [10.0, 10.0, 24.0, 30.0]),
        (bar(r#"style="font:BOLD 20px/2 serif;width:calc(1em / 2)""#), [10.0, 10.0, 20.0, 30.0]),
        (
            r#"<rect x="calc(10px + 5%)" width="2REM" height="1pc"/>"#.into(),
            [15.0, 0.0, 47.0, 16.0],
        ),
        (r#"<circle cx="50" cy="50" r="5" style="r:20px"/>"#.into(), [30.0, 30.0, 70.0, 70.0]),
        (r#"<path d="M0 0h9v9" style="d:path('M5 5h50v50')"/>"#.into(), [5.0, 5.0, 55.0, 55.0]),
    ] {
        assert_covers(&body, expected);
    }
}

#[test]
fn basic_shapes_clip() {
    for (shape, expected) in [
        ("circle()", 100.0 * PI),
        ("circle(10px at left top)", 25.0 * PI),
        ("circle(10px at 30px 20px) view-box", 100.0 * PI),
        ("ellipse(50% 25% at right 20px bottom 10px)", 100.0 * PI),
        ("inset(5px 25%)", 200.0),
        ("inset(0 round 5px)", 700.0 + 25.0 * PI),
        ("inset(0 round 100px)", 400.0 + 100.0 * PI),
        ("xywh(0 0 50% 50%)", 200.0),
        ("rect(5px auto auto 10px)", 450.0),
        ("polygon(evenodd, 0 0, 100% 0, 50% 100%)", 400.0),
        ("path('M0 0h20v20z')", 200.0),
    ] {
        let style = format!(r#"style="clip-path:{shape}""#);
        assert_near(area(&quiet(&bar(&style))), expected);
        assert_near(area(&quiet(&bar(&(style + r#" transform="scale(2)""#)))), 4.0 * expected);
    }
    let stroked = r#"stroke="red" stroke-width="10" clip-path="#;
    assert_near(area(&quiet(&bar(&format!("{stroked}'circle()'")))), 225.0 * PI);
    assert_near(area(&quiet(&bar(&format!("{stroked}'fill-box'")))), 800.0);
    let shown = r##"<use href="#s" x="10" style="clip-path:circle();translate:10px 20px"/>"##;
    for target in [
        format!("<defs>{}</defs>", bar(r#"id="s""#)),
        format!(r#"<symbol id="s">{}</symbol>"#, bar("")),
        format!(r#"<symbol id="s" overflow="visible">{}</symbol>"#, bar("")),
    ] {
        assert_covers(&format!("{target}{shown}"), [40.0, 30.0, 60.0, 50.0]);
        let in_view = shown.replace("circle()", "circle(10px at 30px 20px) view-box");
        assert_covers(&(target + &in_view), [40.0, 30.0, 60.0, 50.0]);
    }
}

#[test]
fn a_non_scaling_stroke_keeps_its_width_on_the_page() {
    let frame = |group: &str, own: &str| {
        let bar = bar(&format!(r#"fill="none" stroke="red" stroke-width="4" {own}"#));
        area(&quiet(&format!(r#"<g transform="scale(1.5 2)" {group}>{bar}</g>"#)))
    };
    let fixed = r#"vector-effect="non-scaling-stroke""#;
    assert_near(frame("", fixed), 64.0 * 44.0 - 56.0 * 36.0);
    for (group, own) in [(fixed, ""), ("", r#"shape-rendering="optimizeSpeed""#)] {
        assert_near(frame(group, own), 3.0 * (44.0 * 24.0 - 36.0 * 16.0));
    }
}

#[test]
fn the_page_takes_its_size_from_css() {
    for (size, side, lacks_unit) in [
        (r#"style="width:80mm;height:8cm""#, 80.0, false),
        (r#"width="5" height="5" style="width:calc(2 * 1in);height:2in""#, 50.8, false),
        (r#"width="80mm" height="80mm" style="width:100%;height:auto""#, 80.0, false),
        (r#"style="width:40px""#, 40.0, true),
        (r#"style="width:100vw""#, 10.0, true),
    ] {
        let text = format!(r#"<svg viewBox="0 0 10 10" {size}><path d="M0 0h10v10h-10"/></svg>"#);
        let imported = read("a.svg", text);
        assert_bounds(&imported, [0.0, 0.0, side, side]);
        assert_eq!((imported.lacks_unit, imported.notices), (lacks_unit, vec![]), "{size}");
    }
}

#[test]
fn what_is_ignored_and_could_matter_is_named() {
    for (before, attributes, phrase) in [
        ("<style>@import 'a.css';</style>", "", "`@import 'a.css'`"),
        ("<style>@media (min-width:9px){rect{fill:none}}</style>", "", "`@media (min-width:9px)`"),
        ("<style>@container (width>9px){rect{fill:none}}</style>", "", "`@container"),
        ("<style>@scope (svg){rect{fill:none}}</style>", "", "`@scope (svg)`"),
        ("<style>rect:new-kind{fill:none}</style>", "", "`rect:new-kind`"),
        ("<style>rect{animation:spin 1s}</style>", "", "`animation`"),
        (r##"<set href="#a" attributeName="x" to="5"/>"##, r#"id="a""#, "`<set>`"),
        ("", r#"filter="url(#gone)""#, "`filter`"),
        ("", r#"style="offset-path:path('M9 9')""#, "`offset-path`"),
        ("", r#"style="mix-blend-mode:difference""#, "`mix-blend-mode`"),
        ("", r#"style="mask-image:linear-gradient(red,#0000)""#, "`mask: linear-gradient"),
        ("", r#"style="transform:perspective(9px)""#, "`transform: perspective(9px)`"),
        ("", r#"style="transform:rotate(45)""#, "`transform: rotate(45)`"),
        ("", r#"transform="rotate(45deg)""#, "`transform: rotate(45deg)`"),
        ("", r#"style="width:10vw""#, "`width: 10vw`"),
        ("", r#"style="width:-3px""#, "`width: -3px`"),
        ("", r#"fill="var(--from-a-page)""#, "`fill: var(--from-a-page)`"),
    ] {
        let imported = paint(&format!("{before}{}", bar(attributes)));
        assert_eq!(area(&imported), 800.0, "{phrase}");
        assert_says(imported.notices, phrase);
    }
    assert_says(
        paint(r#"<text y="50" style="text-transform:uppercase">a</text>"#).notices,
        "text-tr",
    );
}

#[test]
fn what_cannot_matter_is_not_named() {
    let sheet = "<style>@charset 'utf-8'; @font-face{font-family:a} @keyframes b{to{opacity:0}}
        rect:new-kind{cursor:pointer} .unused{filter:blur(1px)} rect{transition:fill 1s}
        @media (min-width:9px){rect{cursor:move} .unused{fill:none}}</style>";
    let style = "-inkscape-font-specification:'a b';enable-background:accumulate;filter:none;\
        mix-blend-mode:normal;text-transform:uppercase;marker:none;pointer-events:none";
    let bar = bar(&format!(r#"style="{style}" stroke="null" stroke-dasharray="" transform="""#));
    assert_eq!(area(&quiet(&format!("{sheet}{bar}"))), 800.0);
}

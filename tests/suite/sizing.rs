//! `width`, `height`, `center` and `unit`, as keys and as options.

use polyfield::import::Unit;
use polyfield::scene::{Built, Options, Scene};
use polyfield::{NoticeKind, Result, reference};

use crate::common::{assert_close, try_scene};

const WEDGE: &str = "x,y\n2,1\n6,1\n2,3\n";

fn build(name: &str, text: &str, options: Options) -> Result<Built> {
    Scene::from_bytes(text.as_bytes(), name)?.build(&options)
}

#[track_caller]
fn assert_bounds(name: &str, text: &str, options: Options, expected: &[f64]) {
    let built = build(name, text, options).unwrap();
    assert_close(&built.field().unwrap().bounds().unwrap().to_vec(), expected, 1e-4, text);
    assert!(built.notices().iter().all(|notice| notice.kind() != NoticeKind::Unit));
    assert!(built.size_notice(&[[0.0; 3]]).is_none());
}

#[test]
fn a_drawing_scales_evenly_about_the_origin_and_is_then_centred() {
    let options = Options::default;
    for (options, expected) in [
        (options().width(8.0), [4.0, 2.0, 12.0, 6.0]),
        (options().height(1.0), [1.0, 0.5, 3.0, 1.5]),
        (options().width(8.0).height(1.0), [1.0, 0.5, 3.0, 1.5]),
        (options().center(true), [-2.0, -1.0, 2.0, 1.0]),
        (options().width(50.0).center(true), [-25.0, -12.5, 25.0, 12.5]),
        (options().unit(Unit::Inch), [50.8, 25.4, 152.4, 76.2]),
        (options().unit(Unit::Inch).width(4.0), [2.0, 1.0, 6.0, 3.0]),
    ] {
        assert_bounds("wedge.csv", WEDGE, options, &expected);
    }
}

#[test]
fn the_radius_is_in_the_final_unit() {
    let built = build("wedge.csv", WEDGE, Options::default().width(400.0).radius(1.0)).unwrap();
    let value = |y: f64| reference::eval(built.field().unwrap(), [300.0, y, 0.0]).value;
    assert_close(&[value(98.99), value(100.0), value(101.01)], &[0.0, 0.5, 1.0], 1e-12, "");
}

#[test]
fn a_unit_replaces_the_one_that_the_file_states() {
    let svg = |page: &str| {
        format!("<svg xmlns='http://www.w3.org/2000/svg' {page}><path d='M0 4H3V2z'/></svg>")
    };
    let dxf = "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n1\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n\
               0\nLWPOLYLINE\n70\n1\n10\n0\n20\n0\n10\n3\n20\n0\n10\n3\n20\n2\n0\nENDSEC\n0\nEOF\n";
    for (name, text) in [
        ("a.svg", svg("viewBox='0 0 4 4'").as_str()),
        ("a.svg", &svg("width='8in' height='8in' viewBox='0 0 4 4'")),
        ("a.svg", &svg("width='3pt' height='3pt'")),
        ("a.csv", "x (in),y (in)\n0,0\n3,0\n3,2\n"),
        ("a.wkt", "POLYGON ((0 0, 3 0, 3 2, 0 0))"),
        ("a.dxf", dxf),
    ] {
        let options = Options::default().unit("CM".parse().unwrap());
        assert_bounds(name, text, options, &[0.0, 0.0, 30.0, 20.0]);
    }
}

#[test]
fn a_stack_is_sized_along_the_axes_of_its_file() {
    // Planes of constant x, at 10 and 11, each of which stands for a slab 1 thick.
    let plane = |x: u32| format!("{x},{x},0,0\n{x},{x},4,0\n{x},{x},4,6\n{x},{x},0,6\n");
    let stack = format!("contour,x,y,z\n{}{}", plane(10), plane(11));
    let options = Options::default().height(8.0).center(true);
    assert_bounds("stack.csv", &stack, options, &[-2.0, -4.0, -6.0, 2.0, 4.0, 6.0]);
}

#[test]
fn a_text_takes_the_keys_and_options_override_them() {
    let text = "parameters.w = 20\nshapes.a = { type = 'text', text = 'Hi', width = '2 * w', center = true }";
    let bounds = |options| {
        build("a.toml", text, options).unwrap().field().unwrap().bounds().unwrap().to_vec()
    };
    let (own, given) = (bounds(Options::default()), bounds(Options::default().height(100.0)));
    assert_close(&[own[0], own[2], given[1], given[3]], &[-20.0, 20.0, -50.0, 50.0], 1e-9, "");
}

#[test]
fn a_size_that_cannot_apply_is_refused() {
    let two = "show = 'a'\nshapes.a = { type = 'text', text = 'a' }\nshapes.b = { type = 'text', text = 'b' }";
    let none = "shapes.a = { type = 'polygon', points = [[0, 0], [1, 0], [0, 1]] }";
    for (result, cause) in [
        (build("a.csv", WEDGE, Options::default().width(0.0)), "the width must be"),
        (build("a.csv", WEDGE, Options::default().height(f64::NAN)), "the height must be"),
        (build("a.toml", two, Options::default().width(1.0)), "has several"),
        (build("a.toml", none, Options::default().center(true)), "has none"),
        (build("a.vm", "x var-x\n", Options::default().width(1.0)), "is a formula"),
        (try_scene("shapes.a = { type = 'text', text = 'a', unit = 'ft' }"), "unknown unit `ft`"),
        (try_scene("shapes.a = { type = 'text', text = 'a', width = -1 }"), "shapes.a.width"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

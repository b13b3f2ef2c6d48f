//! Labels, and the legend that lists them. Each test reads the legend back from the pixels.

use std::sync::{Arc, Mutex};

use polyfield::{
    Backend, Color, Engine, Field, Image, NoticeKind, Operation, Shape, Style, Transform, View,
};

use crate::common::*;

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const WHITE: [u8; 4] = [255; 4];

const CURVES: &str = r#"[shapes]
    a = { type = "curve", points = [[0, 0], [1, 9], [2, 0]], color = "red", label = "λ = 1", beside = ["b"] }
    b = { type = "curve", points = [[0, 0], [1, 7], [2, 0], [3, 1]], color = "blue", label = "λ = -3" }"#;
const DISCS: &str = r#"[shapes]
    a = { type = "circle", diameter = 2, color = "red", label = "λ = 1" }
    b = { type = "circle", diameter = 2, translate = [0, 3], color = "blue", label = "λ = -3" }
    both = { type = "union", of = ["a", "b"] }"#;
const TOWER: &str = "\ntower = { type = \"extrude\", shape = \"both\", z = [0, 12] }";

/// A picture with no background, and the notices that drawing it gave.
fn drawn(shape: &Shape, view: View) -> (Image, Vec<String>) {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let list = heard.clone();
    let engine = Engine::new(Backend::Cpu)
        .unwrap()
        .on_notice(move |notice| list.lock().unwrap().push(notice.to_string()));
    let image = engine.render(shape, &view.transparent(true).ground(false)).unwrap();
    (image, std::mem::take(&mut heard.lock().unwrap()))
}

fn view(width: u32, height: u32) -> View {
    View::default().size(width, height)
}

/// The rows of the legend's card, which is the first thing from the top and is mostly white.
fn card(image: &Image) -> Vec<&[[u8; 4]]> {
    let is_clear = |row: &&[[u8; 4]]| row.iter().all(|pixel| pixel[3] == 0);
    let rows = image.pixels().chunks(image.width() as usize);
    let card: Vec<_> = rows.skip_while(is_clear).take_while(|row| !is_clear(row)).collect();
    if card.iter().any(|row| row.contains(&WHITE)) { card } else { Vec::new() }
}

/// The pure colours in the card, in reading order.
fn swatches(image: &Image) -> Vec<[u8; 4]> {
    let mut found = Vec::new();
    for pixel in card(image).concat() {
        let is_pure = pixel[..3].contains(&0) && pixel[..3].contains(&255);
        if is_pure && !found.contains(&pixel) {
            found.push(pixel);
        }
    }
    found
}

/// The amount of ink in each column of the card.
fn ink(image: &Image) -> Vec<u32> {
    let card = card(image);
    let is_ink = |pixel: [u8; 4]| pixel[3] == 255 && pixel[..3].iter().all(|part| *part < 160);
    let column = |x: usize| card.iter().filter(|row| is_ink(row[x])).count() as u32;
    (0..image.width() as usize).map(column).collect()
}

fn disc(label: &str) -> Shape {
    let red = Field::circle(1.0).unwrap().colored(Color::rgb(255, 0, 0)).unwrap();
    red.labeled(label).unwrap().into()
}

#[test]
fn a_legend_has_each_colour_and_stands_clear_of_the_shape_at_any_size() {
    for (text, style) in [
        (CURVES.to_owned(), Style::Fill),
        (CURVES.to_owned(), Style::Basis),
        (DISCS.to_owned(), Style::Fill),
        (DISCS.to_owned() + TOWER, Style::Lit),
    ] {
        let shape = try_scene(&text).unwrap().shape;
        for [width, height] in [[320, 200], [140, 300], [600, 200]] {
            let (image, notices) = drawn(&shape, view(width, height).style(style));
            let what = format!("{style:?} at {width} × {height}");
            assert_eq!((swatches(&image), notices), (vec![RED, BLUE], vec![]), "{what}");
            // Whatever reached under the card would make one block of rows with it.
            let card = card(&image);
            let outline = |row: &[[u8; 4]]| row.iter().map(|pixel| pixel[3]).collect::<Vec<_>>();
            assert!(card.iter().all(|row| outline(row) == outline(card[0])), "{what}");
            assert!(card[0][0][3] == 0 && card[0].last().unwrap()[3] == 0, "{what}");
            // The shape is whole: it ends above the last row, and so was not just pushed down.
            let last = &image.pixels()[image.pixels().len() - width as usize..];
            assert!(last.iter().all(|pixel| pixel[3] == 0), "{what}");
        }
    }
}

#[test]
fn a_legend_grows_with_the_picture_and_is_the_same_on_both_back_ends() {
    let shape = try_scene(CURVES).unwrap().shape;
    let [small, large] = [720, 1440].map(|side| drawn(&shape, view(side, side)).0);
    assert!(card(&large).len().abs_diff(2 * card(&small).len()) <= 1);
    let on_gpu = GPU.render(&shape, &view(720, 720).transparent(true)).unwrap();
    assert!(card(&on_gpu) == card(&small) && !card(&small).is_empty());
}

#[test]
fn a_label_changes_no_value_and_no_picture_that_is_data() {
    let labeled = scene(&(DISCS.to_owned() + TOWER));
    let plain = scene(&(DISCS.replace(", label =", " } #") + TOWER));
    let points = scattered([-1.0; 3], [4.0; 3], 50);
    assert_eq!(CPU.eval(&labeled, &points).unwrap(), CPU.eval(&plain, &points).unwrap());
    let normals = |field| CPU.render(field, &view(200, 150).style(Style::Normals)).unwrap();
    assert!(normals(&labeled) == normals(&plain));
}

#[test]
fn a_part_keeps_its_label_and_takes_its_colour_from_outside() {
    let text = r#"[shapes]
        a = { type = "polygon", points = [[0, 0], [1, 0], [0, 1]], radius = 0, label = "inner" }
        moved = { type = "union", of = ["a"], translate = [2, 0], color = "blue" }
        b = { type = "circle", diameter = 1 }
        all = { type = "sum", of = ["moved", "b"], color = "red", label = "outer" }"#;
    let built = try_scene(text).unwrap();
    assert!(built.notices().iter().all(|notice| notice.kind() != NoticeKind::Unused));
    assert_eq!(swatches(&drawn(&built.shape, view(400, 200)).0), [BLUE, RED]);
}

#[test]
fn a_surface_has_a_stripe_for_each_colour_that_shows() {
    let text = r#"[shapes]
        a = { type = "curve", points = [[0, 0, 0], [1, 0, 0]], color = "red" }
        b = { type = "curve", points = [[0, 0, 1], [1, 1, 1]], color = "blue" }
        sail = { type = "surface", between = ["a", "b"], color = "lime", label = "sail" }"#;
    assert_eq!(swatches(&drawn(&try_scene(text).unwrap().shape, view(160, 120)).0), [RED, BLUE]);
}

#[test]
fn a_label_that_cannot_show_gets_a_notice() {
    let built = try_scene(&DISCS.replace("union", "difference")).unwrap();
    assert!(built.notices.iter().any(|notice| notice.contains("the legend leaves out `b`")));
    assert_eq!(swatches(&drawn(&built.shape, view(400, 200)).0), [RED]);
}

#[test]
fn labels_of_one_colour_get_a_notice_and_equal_labels_share_an_entry() {
    let notices = |text: String| drawn(&try_scene(&text).unwrap().shape, view(400, 200)).1;
    let alike = notices(DISCS.replace("blue", "red"));
    assert!(alike.len() == 1 && alike[0].contains("tell `λ = 1`, `λ = -3` apart"), "{alike:?}");
    assert_eq!(notices(DISCS.replace("blue", "red").replace("-3", "1")), [""; 0]);
}

#[test]
fn what_does_not_fit_is_cut_with_a_notice() {
    let (image, notices) = drawn(&disc(&"long ".repeat(40)), view(300, 200));
    assert!(notices.len() == 1 && notices[0].contains("cuts `long long"), "{notices:?}");
    assert!(card(&image).iter().all(|row| row[0][3] == 0 && row[299][3] == 0));

    let part = |i: u8| {
        let apart = Transform::default().translate([9.0 * f64::from(i), 0.0, 0.0]);
        let disc = Field::circle(1.0)?.transformed(&apart)?;
        disc.colored(Color::rgb(i, 0, 255))?.labeled(&format!("n{i}"))
    };
    let parts: Vec<Field> = (0..30).map(|i| part(i).unwrap()).collect();
    let many = Field::combine(Operation::Union, &parts, 0.0).unwrap().into();
    let (image, notices) = drawn(&many, view(300, 240));
    let count = swatches(&image).len();
    assert!((4..30).contains(&count) && card(&image).len() <= 96);
    assert!(notices.len() == 1 && notices[0].contains(&format!("{count} of 30 labels")));
    let (image, notices) = drawn(&many, view(700, 280));
    assert_eq!((swatches(&image).len(), notices), (30, vec![]));

    let (image, notices) = drawn(&disc("tiny"), view(40, 30));
    assert!(card(&image).is_empty() && notices[0].contains("0 of 1 label"), "{notices:?}");
}

#[test]
fn text_stays_text_in_any_script_and_a_missing_letter_gets_a_notice() {
    let lettered = |label: &str| {
        let (image, notices) = drawn(&disc(label), view(300, 120));
        assert_eq!(notices, [""; 0], "{label}");
        ink(&image)
    };
    // The font is monospaced, so each of these is four letters wide, give or take their bearings.
    let width = |ink: Vec<u32>| {
        ink.iter().rposition(|sum| *sum > 0).unwrap() - ink.iter().position(|sum| *sum > 0).unwrap()
    };
    for label in ["<b>&", "δλμΩ", "Жщюя", "&lt;"] {
        assert!(width(lettered(label)).abs_diff(width(lettered("HHHH"))) <= 3, "{label}");
    }
    // An override shows its letters from right to left.
    assert_eq!(lettered("\u{202e}L.i"), lettered("i.L"));
    // No font has a letter that Unicode has not assigned.
    let (_, notices) = drawn(&disc("a\u{50000}"), view(300, 120));
    assert!(notices.len() == 1 && notices[0].contains("no installed font"), "{notices:?}");
}

#[test]
fn a_bad_label_is_refused_where_it_stands() {
    let long = format!("\"{}\"", "x".repeat(201));
    for (label, cause) in [
        ("\" \"", "one line"),
        ("\"a\\nb\"", "one line"),
        ("3", "expected"),
        (&long, "201, and the limit is 200"),
    ] {
        let text = format!("[shapes.a]\ntype = \"circle\"\ndiameter = 1\nlabel = {label}");
        let error = try_scene(&text).unwrap_err().to_string();
        assert!(error.contains("test.toml:4") && error.contains(cause), "{error}");
    }
}

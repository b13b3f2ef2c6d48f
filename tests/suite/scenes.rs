//! The scene reader: what it builds, what it refuses, and how it says so.

use std::fmt::Write;

use polyfield::scene::{Options, Scene};
use polyfield::{ErrorKind, NoticeKind, Setting, View};
use proptest::prelude::*;

use crate::common::*;
use crate::import::sample;

const TILE: &str = "[shapes.tile]\ntype = \"polygon\"\npoints = [[0, 0], [4, 0], [4, 2], [0, 2]]\n";
const SLAB: &str = "[shapes.slab]\ntype = \"extrude\"\nshape = \"tile\"\nz = [0, 1]\n";

#[test]
fn errors_name_the_file_the_line_the_key_and_the_cause() {
    for (rest, line, cause) in [
        ("radious = 1", 4, "shapes.tile: unknown key `radious`; did you mean `radius`?"),
        ("radius = -1", 4, "shapes.tile.radius: the radius must be 0 or more, not -1"),
        ("radius = nan", 4, "shapes.tile.radius: NaN is not a finite number"),
        ("translate = [1, -inf]", 4, "shapes.tile.translate: -inf is not a finite number"),
        ("degree = 9", 4, "shapes.tile.degree: the degree must be 1 to 8, not 9"),
        ("degree = 2.5", 4, "expected a whole number"),
        ("color = \"tael\"", 4, "`tael` is no colour"),
        ("holes = [[[1, 1],\n[2], [2, 1]]]", 5, "shapes.tile.holes: expected 2 numbers, not 1"),
        ("holes = [[[-1, -1], [99, -1], [-1, 99]]]", 1, "shapes.tile: the outline has no area"),
        ("scale = 0", 1, "scale"),
        ("rotate = [90, 0, 0]", 1, "a 2D shape can only turn about z"),
        ("points = 3", 4, "duplicate key"),
        ("[smothing]", 4, "did you mean `smoothing`?"),
        ("[camera]\nzoom = -1", 5, "camera.zoom: the zoom must be"),
        ("[view]\nstyle = \"feild\"", 5, "did you mean `field`?"),
        ("[shapes.a]\ntype = \"extrued\"", 5, "did you mean `extrude`?"),
        ("[shapes.a]\ntpye = \"sum\"", 5, "did you mean `type`?"),
        ("[shapes.a]\ntype = \"extrude\"\nshape = \"tile\"", 4, "the key `z` is missing"),
        (
            "[shapes.a]\ntype = \"revolve\"\nshape = \"tiel\"",
            6,
            "there is no shape `tiel`; did you mean `tile`?",
        ),
        (
            "[shapes.a]\ntype = \"sum\"\nof = [\"tile\", \"b\"]\n[shapes.b]\ntype = \"sum\"\nof = [\"a\"]",
            6,
            "cycle: b → a → b",
        ),
        (
            &format!("{SLAB}[shapes.a]\ntype = \"revolve\"\nshape = \"slab\""),
            10,
            "`slab` is a solid, and a 2D shape belongs here",
        ),
        (
            &format!("{SLAB}[shapes.a]\ntype = \"union\"\nof = [\"slab\", \"tile\"]"),
            10,
            "`tile` is a 2D shape and `slab` is a solid",
        ),
        (
            "[shapes.a]\ntype = \"tensor\"\nknots = [[0, 1, 2], [0, 1]]\nvalues = [[1]]\n[shapes.b]\ntype = \"sum\"\nof = [\"a\", \"tile\"]",
            7,
            "make 2 cells, but this list has 1",
        ),
    ] {
        let error = try_scene(&format!("{TILE}{rest}\n")).expect_err(rest).to_string();
        assert!(
            error.starts_with(&format!("test.toml:{line}:")) && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn a_formulas_error_points_into_the_file() {
    let error = try_scene("[shapes.f]\ntype = \"formula\"\nformula = \"1 - sqr(x)\"").unwrap_err();
    assert_eq!((error.line(), error.column()), (Some(3), Some(16)));
    assert!(
        error
            .message()
            .contains("column 5 of the formula: unknown function `sqr`; did you mean `sqrt`?"),
        "{error}"
    );
}

#[test]
fn a_later_version_and_an_unclear_choice_are_refused() {
    assert!(
        try_scene(&format!("version = 2\nnovelty = 1\n{TILE}"))
            .unwrap_err()
            .message()
            .contains("version 1")
    );
    let unclear = try_scene(&(TILE.replace("tile", "other") + TILE)).unwrap_err();
    assert!(unclear.message().contains("`other`, `tile`") && !unclear.message().contains("--"));
    assert_eq!(unclear.setting(), Some(Setting::Shape));
}

#[test]
fn a_curves_shape_parameter_is_not_taken_for_the_name_of_a_shape() {
    let curve = "[shapes.c]\ntype = \"curve\"\nbasis = \"xspline\"\nshape = \"1 / 2\"\n\
                 points = [[0, 0], [1, 1], [2, 0]]\n";
    let error = try_scene(&format!("{curve}{TILE}")).unwrap_err();
    assert!(error.message().contains("`c`, `tile` are all unused"), "{error}");
}

#[test]
fn bytes_are_a_scene_or_an_outline_by_the_extension() {
    let wide: Vec<u8> = TILE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let wkt = b"POLYGON ((0 0, 4 0, 4 2, 0 2))";
    for (bytes, path) in [(&wide[..], "absent/a.TOML"), (wkt, "absent/tile.wkt")] {
        let built = Scene::from_bytes(bytes, path).unwrap().build(&Options::default()).unwrap();
        assert_eq!(built.name, "tile");
        assert_eq!(built.shape.bounds().unwrap().to_vec(), [0.0, 0.0, 4.0, 2.0]);
    }
    let damaged = Scene::from_bytes(&wkt[..12], "absent/tile.wkt").unwrap();
    let error = damaged.build(&Options::default()).unwrap_err().to_string();
    assert!(error.starts_with("absent/tile.wkt:1:13: not valid WKT"), "{error}");
}

#[test]
fn bytes_serve_every_selection_and_win_over_a_file_of_that_name() {
    let svg = br#"<svg><path id="a" d="M0 0h2v2h-2z"/><path id="b" d="M5 0h3v2h-3z"/></svg>"#;
    let scene = Scene::from_bytes(svg, sample("badge.svg")).unwrap();
    for (name, width) in [("a", 2.0), ("b", 3.0)] {
        let built = scene.build(&Options::default().select(name)).unwrap();
        let bounds = built.shape.bounds().unwrap().to_vec();
        assert_close(&[bounds[2] - bounds[0]], &[width], 1e-6, name);
        let notice = built.size_notice(&[[0.0; 3], [1.0, 2.0, 3.0]]).unwrap();
        assert!(notice.kind() == NoticeKind::Unit && notice.message().contains("1 × 2 × 3 mm"));
    }
}

#[test]
fn notices_have_kinds_and_the_same_messages_as_the_field() {
    use NoticeKind::*;

    let union =
        format!("{TILE}radius = 0.1\n[shapes.u]\ntype = \"union\"\nof = [\"tile\"]\ndegree = 2");
    let latin_1 = [TILE.as_bytes(), b"# 90\xb0"].concat();
    let wkt = b"POLYGON ((0 0, 4 0, 4 2, 0 2)); POINT (1 1)";
    let radius = |radius| Options::default().radius(radius);
    for (bytes, path, options, kinds) in [
        (TILE.as_bytes(), "a.toml", radius(9.0), &[Loss][..]),
        (TILE.as_bytes(), "a.toml", radius(0.1).extrude(0.01), &[Loss]),
        (union.as_bytes(), "a.toml", radius(0.1), &[Unused, Unused]),
        (&latin_1, "a.toml", radius(0.1), &[Guessed]),
        (wkt, "a.wkt", Options::default(), &[Default, Skipped]),
    ] {
        let built = Scene::from_bytes(bytes, path).unwrap().build(&options).unwrap();
        let (found, messages): (Vec<_>, Vec<_>) =
            built.notices().iter().map(|notice| (notice.kind(), notice.message())).unzip();
        assert_eq!(found, kinds, "{messages:?}");
        assert_eq!(messages, built.notices);
    }
}

#[test]
fn options_give_back_what_was_set() {
    let options = Options::default().shape("a").select("b").value("c").color_by("d");
    assert_eq!(
        [options.get_shape(), options.get_select(), options.get_value(), options.get_color_by()],
        ["a", "b", "c", "d"].map(Some)
    );
    assert_eq!((options.get_degree(), options.get_radius()), (None, None));
    let options = options.degree(4).radius(0.5).extrude(2.0).parameter("k", 7.0);
    assert_eq!(
        (options.get_degree(), options.get_radius(), options.get_extrude()),
        (Some(4), Some(0.5), Some(2.0))
    );
    assert_eq!(options.get_parameters(), [("k".to_owned(), 7.0)]);
    let flags = |own: Options| [own.get_fill_closed(), own.get_revolve(), own.get_as_field()];
    assert_eq!(flags(options.clone().fill_closed(true)), [true, false, false]);
    assert_eq!(flags(options.clone().revolve(true)), [false, true, false]);
    assert_eq!(flags(options.as_field(true)), [false, false, true]);
}

#[test]
fn one_radius_is_chosen_for_the_whole_scene_and_said() {
    let built = try_scene(&format!("{TILE}{}", SLAB.replace("[0, 1]", "[0, 0.09]"))).unwrap();
    assert_eq!(built.notices, ["no radius was given, so it is 0.03"]);
    assert_eq!(
        Evaluator::Reference.values(built.field().unwrap(), &[[0.031, 0.031, 0.045]]),
        [1.0]
    );
}

#[test]
fn a_radius_that_wipes_the_shape_out_gets_a_notice_with_one_that_does_not() {
    let scene = Scene::parse(TILE, "test.toml").unwrap();
    let notices = scene.build(&Options::default().radius(9.0)).unwrap().notices;
    let safe: f64 = notices[0]
        .split("a radius of ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    let built = scene.build(&Options::default().radius(safe)).unwrap();
    assert!(built.notices.is_empty());
    assert!(Evaluator::Reference.values(built.field().unwrap(), &[[2.0, 1.0, 0.0]])[0] > 0.9);
}

#[test]
fn transforms_scale_then_turn_then_move_and_parameters_stand_for_numbers() {
    let text = format!(
        "[parameters]\nturn = {{ value = 0, range = [0, 90] }}\n{TILE}scale = [2, 1]\nrotate = \"2 * turn\"\ntranslate = [10, 0]\n"
    );
    let built = Scene::parse(&text, "test.toml")
        .unwrap()
        .build(&Options::default().parameter("turn", 45.0))
        .unwrap();
    assert_eq!(built.shape.bounds().unwrap().to_vec(), [8.0, 0.0, 10.0, 8.0]);
}

#[test]
fn a_maps_features_are_cells() {
    let folder = tempfile::tempdir().unwrap();
    let feature = |x: u32, properties: &str| {
        let ring = format!("[[{x},0],[{0},0],[{0},4],[{x},4],[{x},0]]", x + 4);
        format!(
            r#"{{"type":"Feature","properties":{properties},"geometry":{{"type":"Polygon","coordinates":[{ring}]}}}}"#
        )
    };
    let features =
        [feature(0, r#"{"people":10,"fill":"red"}"#), feature(4, r#"{"people":30,"fill":"blue"}"#)]
            .join(",");
    let path = folder.path().join("map.geojson");
    std::fs::write(&path, format!(r#"{{"type":"FeatureCollection","features":[{features}]}}"#))
        .unwrap();
    let build = |options: Options| Scene::open(&path).unwrap().build(&options.radius(1.0));
    let (valued, colored) = (
        build(Options::default().value("people")).unwrap(),
        build(Options::default().color_by("fill")).unwrap(),
    );
    for evaluator in BACK_ENDS {
        assert_close(
            &evaluator.values(
                valued.field().unwrap(),
                &[[2.0, 2.0, 0.0], [4.0, 2.0, 0.0], [6.0, 2.0, 0.0]],
            ),
            &[10.0, 20.0, 30.0],
            1e-5,
            evaluator,
        );
        let image =
            evaluator.engine().render(&colored.shape, &View::default().size(101, 51)).unwrap();
        let [left, middle, right] = [25, 50, 75].map(|column| image.pixels()[25 * 101 + column]);
        assert_eq!([left, right], [[255, 0, 0, 255], [0, 0, 255, 255]]);
        // Half of each in linear light is 188 in sRGB.
        assert!(middle[0].abs_diff(188) <= 1 && middle[2].abs_diff(188) <= 1, "{middle:?}");
    }
    assert!(
        build(Options::default().value("peple"))
            .unwrap_err()
            .message()
            .contains("did you mean `people`?")
    );
}

#[test]
fn scenes_that_expand_hugely_or_nest_deeply_are_refused() {
    for (levels, uses, limit) in [(40, 2, "20000"), (5000, 1, "64")] {
        let mut text = TILE.replace("tile", "s0");
        for level in 0..levels {
            writeln!(
                text,
                "[shapes.s{}]\ntype = \"union\"\nof = {:?}",
                level + 1,
                vec![format!("s{level}"); uses]
            )
            .unwrap();
        }
        let error = try_scene(&text).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Limit
                && error.message().contains(&format!("the limit is {limit}")),
            "{error}"
        );
    }
    assert!(try_scene(&format!("a = {}", "[".repeat(100_000))).is_err());
}

const TYPES: &str = include_str!("../data/types.toml");

/// The scene of every type, with some of its words and numbers replaced.
fn mutated(edits: &[(usize, &str)]) -> (String, String) {
    let mut words: Vec<&str> = TYPES.split_inclusive([' ', ',', '[', ']', '\n']).collect();
    let numbers: Vec<usize> = (0..words.len())
        .filter(|i| words[*i].starts_with(['-', '0', '1', '2', '3', '"']))
        .collect();
    let first = edits[0].0 % numbers.len();
    let line = words[..numbers[first]].concat().rsplit('\n').next().unwrap().to_owned();
    let ends: Vec<String> = edits
        .iter()
        .enumerate()
        .map(|(k, (_, new))| {
            let old = words[numbers[(first + k * (1 + edits[k].0 % 5)) % numbers.len()]];
            format!("{new}{}", &old[old.len() - 1..])
        })
        .collect();
    for (k, new) in ends.iter().enumerate() {
        words[numbers[(first + k * (1 + edits[k].0 % 5)) % numbers.len()]] = new;
    }
    (words.concat(), line.split(' ').next().unwrap().to_owned())
}

proptest! {
    #![proptest_config(seeded(fuzz_rounds(300) as u32))]

    #[test]
    fn a_damaged_scene_is_refused_or_gives_finite_values(edits in prop::collection::vec((any::<usize>(), prop::sample::select(vec![
        "0", "-1", "1", "2", "8", "1e-14", "1e14", "-1e14", "1e-6", "1e6", "1e300", "nan", "[]", "{}", "true", "\"\"", "\"1/0\"",
        "\"loft\"", "\"ball\"", "\"wave\"", "\"x\"", "\"z\"", "[0, 0]", "\"sweep\"",
    ])), 1..4)) {
        let (text, name) = mutated(&edits);
        let built = Scene::parse(&text, "test.toml").and_then(|scene| scene.build(&Options::default().shape(name)));
        if let Some(field) = built.as_ref().ok().and_then(|built| built.shape.field()) {
            let samples = CPU.eval(field, &scattered([-2.0; 3], [2.0; 3], 20)).unwrap();
            prop_assert!(samples.iter().all(|sample| sample.value.is_finite() && sample.gradient.iter().all(|slope| slope.is_finite())));
            prop_assert!(CPU.render(field, &View::default().size(6, 4).draft(true)).map_or(true, |image| image.pixels().len() == 24));
        }
    }

    #[test]
    fn any_text_is_a_formula_with_a_finite_value_or_an_error_with_a_place(parts in prop::collection::vec(prop::sample::select(vec![
        "x", "y", "2", "0", ".", "1e9", "e", "-", "+", "*", "/", "^", "**", "(", ")", ",", " ", "é", "\n", "ln(", "pow(", "tan(", "exp(", "min(",
    ]), 0..9), x in -3.0..3.0) {
        match polyfield::Formula::new(&parts.concat()) {
            Ok(formula) => prop_assert!(formula.value([x, 0.0, 0.0]).is_finite()),
            Err(error) => prop_assert!(error.column().is_some()),
        }
    }
}

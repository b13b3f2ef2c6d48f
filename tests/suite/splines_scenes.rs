//! Curves and surfaces in scenes: in the place of other shapes, and when their keys are wrong.

use polyfield::{Backend, Engine, ErrorKind, View, reference};

use crate::common::{CPU, assert_close};
use crate::splines::{across, assert_refused, build};

const SQUARE: &str = "points = [[0, 0], [2, 0], [2, 2], [0, 2]]";
const NET: &str = "points = [[[0, 0, 0], [1, 0, 0]], [[0, 1, 0], [1, 1, 1]]]";

#[test]
fn a_closed_curve_stands_for_a_polygon() {
    let solid = |profile: &str| {
        let keys = format!(
            "type = 'extrude'; shape = 'flat'; z = [0, 1]; [smoothing]; radius = 0.3; [shapes.flat]; {SQUARE}; {profile}"
        );
        let shape = build(&keys).unwrap();
        across([-0.3, 1.0], 20)
            .map(|at| reference::eval(shape.field().unwrap(), [at, at, 0.5]).value)
            .collect::<Vec<f64>>()
    };
    assert_close(
        &solid("type = 'curve'; closed = true; radius = 0.4"),
        &solid("type = 'polygon'"),
        1e-9,
        "field",
    );
}

#[test]
fn a_curve_is_a_sweeps_path() {
    let keys = "type = 'sweep'; shape = 'bar'; path = 'coil'; [smoothing]; radius = 0.05; \
                [shapes.bar]; type = 'polygon'; points = [[-0.2, -0.2], [0.2, -0.2], [0.2, 0.2], [-0.2, 0.2]]; \
                [shapes.coil]; type = 'curve'; pieces = [['2 * cos(t)', '2 * sin(t)', 't / 4']]; weights = 9";
    let shape = build(keys).unwrap();
    for t in across([0.2, 8.8], 30) {
        let at = |reach: f64| {
            reference::eval(shape.field().unwrap(), [reach * t.cos(), reach * t.sin(), t / 4.0])
                .value
        };
        assert_close(&[at(2.0), at(2.14), at(2.36)], &[1.0, 1.0, 0.0], 1e-9, t);
    }
}

#[test]
fn mistakes_are_named_with_their_line() {
    let curves = [
        ("basis = 'xsplin'", "did you mean `xspline`?"),
        ("basis = 'xspline'; shape = [0, 1.5, 0, 0]", "from -1 to 1, not 1.5"),
        ("basis = 'xspline'; shape = [0, 1]", "each of the 4 points, not 2"),
        ("basis = 'xspline'; radius = 1", "only where `basis` is `psp`"),
        ("weights = [1, 0, 1, 1]", "a weight must be a finite number above 0"),
        ("weights = [1, nan, 1, 1]", "NaN"),
        ("radius = [0.1, 2, 0.1]", "would make the basis negative"),
        ("closed = true; radius = 1e12", "the limit is 4096"),
        ("basis = 'ubp'; lambda = 1.1", "lambda must be from -5 to 1"),
        ("basis = 'ubp'; degree = 1", "a degree of 2 to 8"),
        ("basis = 'gubp'", "`mu` is missing"),
        ("basis = 'gubp'; degree = 3; mu = [0.5, 0.5, 0.5, 0.5]", "needs 5 values of mu"),
        ("basis = 'gubp'; mu = [-0.1, 1.1, 1.1, -0.1]", "no mu may be negative"),
        ("basis = 'gubp'; mu = [0.2, 0.7, 0.8, 0.3]", "mu must be symmetric"),
        ("basis = 'gubp'; mu = [0.2, 0.5, 0.5, 0.5, 0.2]", "the even mu"),
        ("basis = 'gubp'; mu = [0.2, 0.4, 0.6, 0.4, 0.2]", "the odd mu"),
        ("basis = 'bspline'; interpolate = 'points'", "needs the PSP basis"),
        ("velocities = [[1, 0]]", "expected 4 velocities"),
        ("beside = ['it']", "cycle"),
    ];
    let others = [
        ("type = 'curve'; points = [[0, 0]]", "at least 2 points"),
        ("type = 'curve'; points = [[0, 0], [1, 1, 1]]", "point 2 has 3"),
        ("type = 'surface'", "needs one of the keys `points`"),
        ("type = 'surface'; points = [[[0, 0, 0], [1, 0, 0]], [[0, 1, 0]]]", "row 2 has 1"),
        (
            "type = 'surface'; scattered = [[0, 0, 0], [1, 1, 1], [0, 0, 2], [1, 0, 0]]",
            "share the site 0, 0",
        ),
        (&format!("type = 'surface'; {NET}; radius = [1, 2, 3]"), "one for u and one for v"),
        (&format!("type = 'surface'; {NET}; domain = [0, 0, 1, 1]"), "does not go with `points`"),
        (
            &format!("type = 'revolve'; shape = 'a'; [shapes.a]; type = 'curve'; {SQUARE}"),
            "only a closed 2D curve",
        ),
        (&format!("type = 'union'; of = ['a']; [shapes.a]; type = 'surface'; {NET}"), "no inside"),
        (
            &format!(
                "type = 'surface'; {NET}; relief = {{ region = 'a', height = 1 }}; [shapes.a]; type = 'polygon'; {SQUARE}; translate = [9, 0]"
            ),
            "outside the surface",
        ),
    ];
    let curves = curves.map(|(keys, cause)| (format!("type = 'curve'; {SQUARE}; {keys}"), cause));
    for (keys, cause) in
        curves.into_iter().chain(others.map(|(keys, cause)| (keys.to_owned(), cause)))
    {
        assert_refused(build(&keys), cause);
    }
}

#[test]
fn a_surface_that_a_pole_stretches_to_a_line_says_so() {
    let pole = build("type = 'surface'; formula = ['u', 'v', '1 / u']; domain = [1e-9, 0, 1, 1]");
    let error = CPU.render(pole.unwrap(), &View::default().size(8, 8)).unwrap_err();
    assert!(error.message().contains("length of 1.0e9; if a formula has a pole"), "{error}");
}

#[test]
fn a_surface_used_twice_at_each_of_forty_levels_is_refused() {
    let level = |i: u32| {
        format!(
            "[shapes.s{i}]; type = 'surface'; parts = [{{ region = 'a', shape = 's{0}' }}, {{ region = 'a', shape = 's{0}' }}]; ",
            i + 1
        )
    };
    let levels: String = (0..40).map(level).collect();
    let keys = format!(
        "type = 'surface'; {NET}; beside = ['s0']; {levels}[shapes.s40]; type = 'surface'; {NET}; [shapes.a]; type = 'polygon'; {SQUARE}"
    );
    assert_eq!(build(&keys).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn examples_with_wild_numbers_give_a_picture_or_an_error() {
    const NUMBERS: [&str; 9] = ["0", "1", "2", "8", "1e15", "1e-15", "1e6", "1e-6", "0.5"];
    let rounds = crate::common::fuzz_rounds(3);
    let mut seed: u64 = 2011;
    let mut below = |count: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % count
    };
    for (path, _) in
        crate::splines::examples().into_iter().filter(|(_, built)| built.field().is_err())
    {
        // A number in a label changes no shape.
        let whole = std::fs::read_to_string(&path).unwrap();
        let clean: String =
            whole.split_inclusive('\n').filter(|line| !line.starts_with("label")).collect();
        for _ in 0..rounds {
            let mut text = clean[clean.find("[s").unwrap()..].to_owned();
            for _ in 0..=below(3) {
                let is_part = |letter: char| letter.is_ascii_digit() || letter == '.';
                let starts: Vec<usize> = (1..text.len())
                    .filter(|at| {
                        text[at - 1..].starts_with([' ', '[']) && text[*at..].starts_with(is_part)
                    })
                    .collect();
                let start = starts[below(starts.len())];
                let end = start + text[start..].find([',', ']', ' ', '\n', '"', ')']).unwrap();
                text.replace_range(start..end, NUMBERS[below(NUMBERS.len())]);
            }
            println!("{text}");
            let view = View::default().size(24, 16).draft(true).control_polygon(true);
            let scene = polyfield::scene::Scene::parse(&text, &path);
            let built = scene.and_then(|scene| scene.build(&Default::default()));
            match built.and_then(|built| CPU.render(built.shape, &view)) {
                Ok(image) => assert_eq!(image.pixels().len(), 24 * 16),
                Err(error) => assert!(matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit)),
            }
        }
    }
}

#[test]
fn shapes_of_no_size_are_no_panic() {
    let engine = Engine::new(Backend::Cpu).unwrap();
    let render = |keys: &str| engine.render(build(keys).unwrap(), &View::default().size(8, 8));
    assert!(render("type = 'curve'; points = [[1, 1], [1, 1]]").is_ok());
    for keys in [
        "type = 'curve'; points = [[1, 1, 1], [1, 1, 1]]",
        "type = 'surface'; formula = ['u', 0, 0]; domain = [0, 0, 1, 1]",
    ] {
        assert!(render(keys).unwrap_err().message().contains("nothing to draw"));
    }
}

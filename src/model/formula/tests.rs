use glam::DVec3;

use super::Formula;
use crate::math::{Interval, Jet};

type Expected = fn(f64, f64) -> f64;

const CASES: &[(&str, Expected)] = &[
    ("-x^2 + 2^-y^2 * 3", |x, y| -x * x + 2f64.powf(-y * y) * 3.0),
    ("x**5 / (2.5e0 + y) - 1 - y", |x, y| x.powi(5) / (2.5 + y) - 1.0 - y),
    ("sqrt(x + 2) * exp(y) + ln(x + 3)", |x, y| (x + 2.0).sqrt() * y.exp() + (x + 3.0).ln()),
    ("log2(x + 2) + log10(y + 2)", |x, y| (x + 2.0).log2() + (y + 2.0).log10()),
    ("sin(7 * x) * cos(pi * y) + tan(x)", |x, y| {
        (7.0 * x).sin() * (std::f64::consts::PI * y).cos() + x.tan()
    }),
    ("asin(x) + 2 * acos(y) + atan(x * 5)", |x, y| x.asin() + 2.0 * y.acos() + (x * 5.0).atan()),
    ("atan2(y, x) + hypot(x, y)", |x, y| y.atan2(x) + x.hypot(y)),
    ("sinh(x) + 2 * cosh(y) + tanh(x)", |x, y| x.sinh() + 2.0 * y.cosh() + x.tanh()),
    ("floor(x * 3) + ceil(y * 3) + round(x * 5)", |x, y| {
        (x * 3.0).floor() + (y * 3.0).ceil() + (x * 5.0).round()
    }),
    ("mod(x, 0.3) + abs(y) * sign(x)", |x, y| x.rem_euclid(0.3) + y.abs() * x.signum()),
    ("min(x, y, 0.2) + max(x, 2 * y)", |x, y| x.min(y).min(0.2) + x.max(2.0 * y)),
    ("clamp(x, -0.2, 0.4) + mix(1, x, y)", |x, y| x.clamp(-0.2, 0.4) + 1.0 + (x - 1.0) * y),
    ("r = hypot(x, y); unused = z; e = r * r;\n e - r / 2;", |x, y| {
        x * x + y * y - x.hypot(y) / 2.0
    }),
    ("pow(x, 3) + (y + 2)^x + x^-2", |x, y| x.powi(3) + (y + 2.0).powf(x) + x.powi(-2)),
];

fn points() -> impl Iterator<Item = DVec3> {
    let spread = |i: i32, step: f64| (f64::from(i) * step).fract() * 1.8 - 0.9;
    (1..60).map(move |i| DVec3::new(spread(i, 0.754_877), spread(i, 0.569_84), 0.0))
}

#[test]
fn values_gradients_and_normalisation_match_the_standard_library() {
    for (text, expected) in CASES {
        let formula = Formula::new(text).unwrap();
        let normalised = formula.normalised().unwrap();
        for point in points() {
            let (x, y, h) = (point.x, point.y, 1e-7);
            let jet = formula.evaluate(&Jet::coordinates(point));
            let slopes =
                [expected(x + h, y) - expected(x - h, y), expected(x, y + h) - expected(x, y - h)];
            let gradient = DVec3::new(slopes[0], slopes[1], 0.0) / (2.0 * h);
            assert!((jet.value - expected(x, y)).abs() < 1e-10, "{text} at {point}");
            assert!(jet.gradient.distance(gradient) < 1e-5 * (1.0 + gradient.length()), "{text}");
            if gradient.length() > 0.1 {
                let distance = jet.value / gradient.length();
                assert!((normalised.value(point.into()) - distance).abs() < 1e-4, "{text}");
            }
        }
    }
}

#[test]
fn intervals_hold_every_value() {
    let wild = ["1 / x", "x^y", "x^0.5", "x^-1", "log(x)", "sqrt(x)"];
    for text in CASES.iter().map(|(text, _)| *text).chain(wild) {
        let formula = Formula::new(text).unwrap();
        for (centre, reach) in points().zip([0.01, 0.2, 1.5].into_iter().cycle()) {
            let range = formula.evaluate(&centre.to_array().map(|x| Interval::around(x, reach)));
            for offset in points() {
                let value = formula.value((centre + offset * reach).into());
                assert!(
                    range.low - 1e-9 <= value && value <= range.high + 1e-9,
                    "{text} at {centre}"
                );
            }
        }
    }
}

#[test]
fn errors_point_at_the_column() {
    for (text, column, cause) in [
        ("x + sinn(y)", 5, "did you mean `sin`?"),
        ("é + 1", 1, "unknown name `é`"),
        ("2x", 2, "expected an operator"),
        ("(x + 1", 7, "`)`"),
        ("x + * y", 5, "not `*`"),
        ("1 + atan2(x)", 5, "takes 2 arguments, not 1"),
        ("x + 1.2.3", 5, "not a number"),
        ("x + 1e999", 5, "not a finite number"),
        ("a = 1; a = 2; a", 8, "`a` has a value already"),
        ("y = x^2; y", 1, "`y` has a value already"),
        ("a = x", 6, "expected `;`"),
        ("a = a; a", 5, "unknown name `a`"),
        ("width = 1; widht", 12, "did you mean `width`?"),
        ("x; y", 2, "only a named value"),
        ("", 1, "ends where"),
    ] {
        let error = Formula::new(text).unwrap_err();
        assert_eq!(error.column(), Some(column), "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn deep_and_long_formulas_are_refused() {
    for text in
        ["(".repeat(100_000), "-".repeat(100_000), "x^".repeat(100_000), "x+".repeat(600_000)]
    {
        assert_eq!(Formula::new(&text).unwrap_err().kind(), crate::ErrorKind::Limit);
    }
}

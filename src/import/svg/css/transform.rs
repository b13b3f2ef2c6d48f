//! `transform`, `translate`, `rotate`, `scale` and `transform-origin`.
//!
//! Matrices are 4 × 4, since CSS can turn an element about any axis. With no perspective, what is
//! seen is the result less its z.

use glam::{DAffine2, DMat4, DVec2, DVec3, Vec4Swizzles};

use super::numeric::Metrics;
use super::tokens::{Token, items, words};

/// The properties that move an element, outermost first.
pub const PROPERTIES: [&str; 4] = ["translate", "rotate", "scale", "transform"];

/// The matrix of one of [`PROPERTIES`]. Percentages refer to a box of this `size`.
pub fn matrix(property: &str, value: &[Token], metrics: &Metrics, size: DVec2) -> Option<DMat4> {
    let call = |name: &str, arguments: &[&Token]| function(name, arguments, metrics, size);
    match (property, &words(value)[..]) {
        (_, []) => None,
        (_, [none]) if none.is("none") => Some(DMat4::IDENTITY),
        ("transform", list) => list.iter().try_fold(DMat4::IDENTITY, |total, token| {
            let Token::Function(name, arguments) = token else { return None };
            let single = items(arguments).map(|item| item.first().filter(|_| item.len() == 1));
            Some(total * call(name, &single.collect::<Option<Vec<_>>>()?)?)
        }),
        ("rotate", [axis @ Token::Ident(_), angle] | [angle, axis @ Token::Ident(_)]) => {
            call(&format!("rotate{}", axis.keyword()?), &[angle])
        }
        (_, all @ ([_] | [_, _])) => call(property, all),
        (_, all) => call(&format!("{property}3d"), all),
    }
}

fn function(name: &str, arguments: &[&Token], metrics: &Metrics, size: DVec2) -> Option<DMat4> {
    let (number, angle) = (|token| metrics.number(token), |token| metrics.angle(token));
    let across = |token| metrics.length(token, size.x);
    let down = |token| metrics.length(token, size.y);
    let deep = |token| metrics.length(token, 0.0);
    let numbers = || arguments.iter().map(|token| number(token)).collect::<Option<Vec<_>>>();
    let translation = |x, y, z| DMat4::from_translation(DVec3::new(x, y, z));
    let scale = |x, y, z| DMat4::from_diagonal(DVec3::new(x, y, z).extend(1.0));
    let skew = |x: f64, y: f64| from_plane([1.0, y.tan(), x.tan(), 1.0, 0.0, 0.0]);
    Some(match (name, arguments) {
        ("matrix", _) => from_plane(numbers()?.try_into().ok()?),
        ("matrix3d", _) => Some(DMat4::from_cols_array(&numbers()?.try_into().ok()?))
            .filter(|matrix| matrix.row(3) == glam::DVec4::W)?,
        ("translate" | "translatex", [x]) => translation(across(x)?, 0.0, 0.0),
        ("translatey", [y]) => translation(0.0, down(y)?, 0.0),
        ("translatez", [z]) => translation(0.0, 0.0, deep(z)?),
        ("translate", [x, y]) => translation(across(x)?, down(y)?, 0.0),
        ("translate3d", [x, y, z]) => translation(across(x)?, down(y)?, deep(z)?),
        ("scale", [both]) => scale(number(both)?, number(both)?, 1.0),
        ("scalex", [x]) => scale(number(x)?, 1.0, 1.0),
        ("scaley", [y]) => scale(1.0, number(y)?, 1.0),
        ("scalez", [z]) => scale(1.0, 1.0, number(z)?),
        ("scale", [x, y]) => scale(number(x)?, number(y)?, 1.0),
        ("scale3d", [x, y, z]) => scale(number(x)?, number(y)?, number(z)?),
        ("rotate" | "rotatez", [by]) => DMat4::from_rotation_z(angle(by)?),
        ("rotatex", [by]) => DMat4::from_rotation_x(angle(by)?),
        ("rotatey", [by]) => DMat4::from_rotation_y(angle(by)?),
        ("rotate3d", [x, y, z, by]) => {
            let axis = DVec3::new(number(x)?, number(y)?, number(z)?).try_normalize()?;
            DMat4::from_axis_angle(axis, angle(by)?)
        }
        ("skew" | "skewx", [x]) => skew(angle(x)?, 0.0),
        ("skewy", [y]) => skew(0.0, angle(y)?),
        ("skew", [x, y]) => skew(angle(x)?, angle(y)?),
        _ => return None,
    })
}

/// The matrix that SVG writes as `matrix(a b c d e f)`.
pub fn from_plane([a, b, c, d, e, f]: [f64; 6]) -> DMat4 {
    let columns = [[a, b, 0.0, 0.0], [c, d, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [e, f, 0.0, 1.0]];
    DMat4::from_cols_array_2d(&columns)
}

/// What `matrix` does to the page, seen straight on.
pub fn projected(matrix: DMat4) -> DAffine2 {
    DAffine2::from_cols(matrix.x_axis.xy(), matrix.y_axis.xy(), matrix.w_axis.xy())
}

/// The value of `transform-origin`, from the corner of a box of this `size`.
pub fn origin(value: &[Token], metrics: &Metrics, size: DVec2) -> Option<DVec3> {
    match &words(value)[..] {
        [x, y, z] => Some(position(&[x, y], metrics, size)?.extend(metrics.length(z, 0.0)?)),
        flat => Some(position(flat, metrics, size)?.extend(0.0)),
    }
}

/// A place in a box of this `size`, such as `center`, `10px 50%` or `right 5px top 5px`.
pub fn position(words: &[&Token], metrics: &Metrics, size: DVec2) -> Option<DVec2> {
    const SIDES: [[&str; 2]; 2] = [["left", "right"], ["top", "bottom"]];
    let along = |axis: usize, words: &[&Token]| {
        let ([near, far], whole) = (SIDES[axis], size[axis]);
        match words {
            [] => Some(whole / 2.0),
            [word] if word.is("center") => Some(whole / 2.0),
            [word] if word.is(near) => Some(0.0),
            [word] if word.is(far) => Some(whole),
            [length] => metrics.user_length(length, whole),
            [word, length] if word.is(near) => metrics.user_length(length, whole),
            [word, length] if word.is(far) => Some(whole - metrics.user_length(length, whole)?),
            _ => None,
        }
    };
    let (first, second) = match words.len() {
        1 | 2 => words.split_at(1),
        4 => words.split_at(2),
        _ => return None,
    };
    let place = |x, y| Some(DVec2::new(along(0, x)?, along(1, y)?));
    place(first, second).or_else(|| place(second, first))
}

//! The basic shapes that `clip-path` accepts, as path data.

use glam::DVec2;

use super::numeric::{Axis, Metrics};
use super::tokens::{Token, items, words};
use super::transform::position;

/// The box that percentages and positions refer to.
#[derive(Clone, Copy, PartialEq)]
pub enum ReferenceBox {
    /// The bounds of the element's geometry.
    Fill,
    /// The same with its stroke.
    Stroke,
    /// The nearest viewport.
    View,
}

impl ReferenceBox {
    /// The box that a keyword names. SVG elements have no padding, border or margin.
    pub fn named(keyword: &str) -> Option<Self> {
        match keyword {
            "fill-box" | "content-box" | "padding-box" => Some(Self::Fill),
            "stroke-box" | "border-box" | "margin-box" => Some(Self::Stroke),
            "view-box" => Some(Self::View),
            _ => None,
        }
    }

    /// The box of a `clip-path` that is a basic shape.
    pub fn of_clip(value: &[Token]) -> Self {
        value.iter().find_map(|token| Self::named(&token.keyword()?)).unwrap_or(Self::Stroke)
    }
}

/// A shape in coordinates that start at the corner of its reference box.
pub struct Shape {
    pub data: String,
    pub is_even_odd: bool,
}

/// The shape that a `clip-path` makes in a reference box of this `size`.
pub fn basic_shape(value: &[Token], metrics: &Metrics, size: DVec2) -> Option<Shape> {
    let is_box =
        |token: &Token| token.keyword().and_then(|own| ReferenceBox::named(&own)).is_some();
    let (name, arguments) = match words(value)[..] {
        [only] if is_box(only) => {
            let data = rounded_rectangle(DVec2::ZERO, size, [DVec2::ZERO; 4]);
            return Some(Shape { data, is_even_odd: false });
        }
        [Token::Function(name, arguments)] => (name, arguments),
        [Token::Function(name, arguments), other] | [other, Token::Function(name, arguments)]
            if is_box(other) =>
        {
            (name, arguments)
        }
        _ => return None,
    };
    let list: Vec<&[Token]> = items(arguments).collect();
    let (is_even_odd, list) = match &list[..] {
        [[rule], rest @ ..] if rule.is("evenodd") || rule.is("nonzero") => {
            (rule.is("evenodd"), rest)
        }
        all => (false, all),
    };
    let layout = Layout { metrics, size };
    let data = match (name.as_str(), list) {
        ("circle" | "ellipse", [only]) => layout.ellipse(name == "circle", &words(only))?,
        ("inset" | "rect" | "xywh", [only]) => layout.rectangle(name, &words(only))?,
        ("polygon", [_, ..]) => layout.polygon(list)?,
        ("path", [[Token::Quoted(data)]]) => data.clone(),
        _ => return None,
    };
    Some(Shape { data, is_even_odd })
}

struct Layout<'a> {
    metrics: &'a Metrics,
    size: DVec2,
}

impl Layout<'_> {
    fn point(&self, x: &Token, y: &Token) -> Option<DVec2> {
        Some(DVec2::new(self.metrics.length(x, self.size.x)?, self.metrics.length(y, self.size.y)?))
    }

    fn polygon(&self, corners: &[&[Token]]) -> Option<String> {
        let corner = |tokens: &&[Token]| match words(tokens)[..] {
            [x, y] => self.point(x, y).map(|DVec2 { x, y }| format!("{x} {y} ")),
            _ => None,
        };
        Some(format!("M{}Z", corners.iter().map(corner).collect::<Option<String>>()?))
    }

    fn ellipse(&self, is_circle: bool, words: &[&Token]) -> Option<String> {
        let (radii, place) = split_at_keyword(words, "at");
        let centre = match place {
            Some(place) => position(place, self.metrics, self.size)?,
            None => self.size / 2.0,
        };
        let sides = [centre.abs(), (self.size - centre).abs()];
        let (near, far) = (sides[0].min(sides[1]), sides[0].max(sides[1]));
        let radius = |token: Option<&&Token>, near: f64, far: f64, axis: Axis| match token {
            None => Some(near),
            Some(word) if word.is("closest-side") => Some(near),
            Some(word) if word.is("farthest-side") => Some(far),
            Some(length) => self.metrics.length(length, axis.of(self.size)).filter(|r| *r >= 0.0),
        };
        let radii = match (is_circle, radii.len()) {
            (true, 0 | 1) => {
                let (near, far) = (near.min_element(), far.max_element());
                DVec2::splat(radius(radii.first(), near, far, Axis::Diagonal)?)
            }
            (false, 0 | 2) => DVec2::new(
                radius(radii.first(), near.x, far.x, Axis::X)?,
                radius(radii.last(), near.y, far.y, Axis::Y)?,
            ),
            _ => return None,
        };
        Some(rounded_rectangle(centre - radii, centre + radii, [radii; 4]))
    }

    fn rectangle(&self, name: &str, words: &[&Token]) -> Option<String> {
        let (edges, rounding) = split_at_keyword(words, "round");
        let (low, high) = match (name, edges) {
            ("inset", _) => {
                let [top, right, bottom, left] = four(edges)?;
                (self.point(left, top)?, self.size - self.point(right, bottom)?)
            }
            ("xywh", [x, y, width, height]) => {
                (self.point(x, y)?, self.point(x, y)? + self.point(width, height)?)
            }
            ("rect", [top, right, bottom, left]) => {
                let edge = |token: &Token, whole: f64, auto: f64| match token.is("auto") {
                    true => Some(auto),
                    false => self.metrics.length(token, whole),
                };
                let DVec2 { x, y } = self.size;
                let low = DVec2::new(edge(left, x, 0.0)?, edge(top, y, 0.0)?);
                (low, DVec2::new(edge(right, x, x)?, edge(bottom, y, y)?))
            }
            _ => return None,
        };
        let mut radii = [DVec2::ZERO; 4];
        if let Some(rounding) = rounding {
            let mut halves = rounding.splitn(2, |token| **token == Token::Delim('/'));
            let across = four(halves.next()?)?;
            let down = halves.next().map_or(Some(across), four)?;
            for (corner, radius) in radii.iter_mut().enumerate() {
                *radius = self.point(across[corner], down[corner])?.max(DVec2::ZERO);
            }
        }
        Some(rounded_rectangle(low, high.max(low), radii))
    }
}

/// The words before `keyword`, and those after it if it is there.
fn split_at_keyword<'a, 'b>(
    words: &'a [&'b Token],
    keyword: &str,
) -> (&'a [&'b Token], Option<&'a [&'b Token]>) {
    let at = words.iter().position(|word| word.is(keyword));
    at.map_or((words, None), |at| (&words[..at], Some(&words[at + 1..])))
}

/// Four sides or corners from one to four values, as in `margin`.
fn four<'a>(words: &[&'a Token]) -> Option<[&'a Token; 4]> {
    match *words {
        [a] => Some([a; 4]),
        [a, b] => Some([a, b, a, b]),
        [a, b, c] => Some([a, b, c, b]),
        [a, b, c, d] => Some([a, b, c, d]),
        _ => None,
    }
}

/// `radii` run clockwise from the top left. All shrink alike until neighbours do not overlap.
fn rounded_rectangle(low: DVec2, high: DVec2, radii: [DVec2; 4]) -> String {
    let [a, b, c, d] = radii;
    let needed = DVec2::new((a.x + b.x).max(c.x + d.x), (a.y + d.y).max(b.y + c.y));
    let shrink = ((high - low) / needed.max(DVec2::splat(f64::MIN_POSITIVE))).min_element();
    let [a, b, c, d] = radii.map(|radius| radius * shrink.min(1.0));
    let corners = [
        ('M', [low.x, low.y + a.y], a, [low.x + a.x, low.y]),
        ('L', [high.x - b.x, low.y], b, [high.x, low.y + b.y]),
        ('L', [high.x, high.y - c.y], c, [high.x - c.x, high.y]),
        ('L', [low.x + d.x, high.y], d, [low.x, high.y - d.y]),
    ];
    let arcs = corners.map(|(command, [x, y], DVec2 { x: rx, y: ry }, [to_x, to_y])| {
        format!("{command}{x} {y}A{rx} {ry} 0 0 1 {to_x} {to_y}")
    });
    arcs.concat() + "Z"
}

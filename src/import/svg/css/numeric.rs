//! Numbers, lengths and angles, with `calc()` and the other mathematical functions.

use std::f64::consts::{E, PI, SQRT_2};

use glam::DVec2;

use super::tokens::{Token, items, tokenize, words};

/// A browser's font size where none is given, in px.
pub const DEFAULT_FONT_SIZE: f64 = 16.0;
pub const PIXELS_PER_MILLIMETRE: f64 = 96.0 / 25.4;

/// What relative lengths are relative to, in px.
#[derive(Clone, Copy)]
pub struct Metrics {
    pub font_size: f64,
    pub root_font_size: f64,
    /// The size of the nearest viewport, in its own user units.
    pub viewport: DVec2,
}

impl Default for Metrics {
    fn default() -> Self {
        // A file that states no size gets this viewport from `usvg`.
        let viewport = DVec2::splat(100.0);
        Self { font_size: DEFAULT_FONT_SIZE, root_font_size: DEFAULT_FONT_SIZE, viewport }
    }
}

/// The side of a box that a percentage refers to.
#[derive(Clone, Copy)]
pub enum Axis {
    X,
    Y,
    Diagonal,
}

impl Axis {
    /// The length that 100% stands for in a box of this size.
    pub fn of(self, size: DVec2) -> f64 {
        match self {
            Self::X => size.x,
            Self::Y => size.y,
            Self::Diagonal => size.length() / SQRT_2,
        }
    }
}

/// The powers of px, of degrees and of per cent in a quantity.
type Dimension = [i32; 3];
const NUMBER: Dimension = [0, 0, 0];
const LENGTH: Dimension = [1, 0, 0];
const ANGLE: Dimension = [0, 1, 0];
const PERCENTAGE: Dimension = [0, 0, 1];

type Quantity = (f64, Dimension);

/// The px in one of a physical unit.
pub fn physical_unit(unit: &str) -> Option<f64> {
    Some(match unit {
        "mm" => PIXELS_PER_MILLIMETRE,
        "cm" => PIXELS_PER_MILLIMETRE * 10.0,
        "q" => PIXELS_PER_MILLIMETRE / 4.0,
        "in" => 96.0,
        "pt" => 96.0 / 72.0,
        "pc" => 16.0,
        _ => return None,
    })
}

/// Whether a length has a physical unit anywhere in it.
pub fn is_physical(token: &Token) -> bool {
    token.any(&|token| matches!(token, Token::Number(_, unit) if physical_unit(unit).is_some()))
}

impl Metrics {
    /// A length in px, where 100% is `whole`. It needs a unit unless it is 0.
    pub fn length(&self, token: &Token, whole: f64) -> Option<f64> {
        let (value, dimension) = self.evaluate(token, Some(whole))?;
        (dimension == LENGTH || (value, dimension) == (0.0, NUMBER)).then_some(value)
    }

    /// The same for SVG's own properties, in which a bare number is in px.
    pub fn user_length(&self, token: &Token, whole: f64) -> Option<f64> {
        let (value, dimension) = self.evaluate(token, Some(whole))?;
        matches!(dimension, LENGTH | NUMBER).then_some(value)
    }

    /// The same from the text of a plain value.
    pub fn parse_length(&self, text: &str, whole: f64) -> Option<f64> {
        self.user_length(tokenize(text.trim()).ok()?.first()?, whole)
    }

    /// An angle in radians. It needs a unit unless it is 0.
    pub fn angle(&self, token: &Token) -> Option<f64> {
        let (value, dimension) = self.evaluate(token, None)?;
        (dimension == ANGLE || (value, dimension) == (0.0, NUMBER)).then_some(value.to_radians())
    }

    /// A number, or a percentage of 1.
    pub fn number(&self, token: &Token) -> Option<f64> {
        match self.evaluate(token, None)? {
            (value, NUMBER) => Some(value),
            (value, PERCENTAGE) => Some(value / 100.0),
            _ => None,
        }
    }

    /// A calculation as the one number, angle or percentage that it comes to.
    pub fn simplify(&self, token: &Token) -> Option<Token> {
        let (value, dimension) = self.evaluate(token, None)?;
        let unit = match dimension {
            NUMBER => "",
            ANGLE => "deg",
            PERCENTAGE => "%",
            _ => return None,
        };
        Some(Token::Number(value, unit.into()))
    }

    fn evaluate(&self, token: &Token, whole: Option<f64>) -> Option<Quantity> {
        let quantity = match token {
            Token::Number(value, unit) => {
                let (size, dimension) = self.unit(unit, whole)?;
                (value * size, dimension)
            }
            Token::Function(name, arguments) => {
                let arguments = items(arguments).map(|item| self.sum(&words(item), whole));
                function(name, &arguments.collect::<Option<Vec<_>>>()?)?
            }
            _ => return None,
        };
        quantity.0.is_finite().then_some(quantity)
    }

    fn unit(&self, unit: &str, whole: Option<f64>) -> Option<Quantity> {
        Some(match unit {
            "" => (1.0, NUMBER),
            "%" => whole.map_or((1.0, PERCENTAGE), |whole| (whole / 100.0, LENGTH)),
            "px" => (1.0, LENGTH),
            "em" => (self.font_size, LENGTH),
            // What CSS prescribes where the font's own measure is not at hand.
            "ex" | "ch" => (self.font_size / 2.0, LENGTH),
            "rem" => (self.root_font_size, LENGTH),
            "deg" => (1.0, ANGLE),
            "grad" => (0.9, ANGLE),
            "rad" => (180.0 / PI, ANGLE),
            "turn" => (360.0, ANGLE),
            _ => (physical_unit(unit)?, LENGTH),
        })
    }

    fn sum(&self, words: &[&Token], whole: Option<f64>) -> Option<Quantity> {
        let is_sign = |token: &&Token| matches!(token, Token::Delim('+' | '-'));
        let mut terms = words.split(is_sign);
        let (mut total, dimension) = self.product(terms.next()?, whole)?;
        for (sign, term) in words.iter().copied().filter(is_sign).zip(terms) {
            let (value, _) = self.product(term, whole).filter(|term| term.1 == dimension)?;
            total += if *sign == Token::Delim('-') { -value } else { value };
        }
        Some((total, dimension))
    }

    fn product(&self, words: &[&Token], whole: Option<f64>) -> Option<Quantity> {
        let factor = |token: &Token| match token {
            Token::Block('(', inner) => self.sum(&super::tokens::words(inner), whole),
            _ if token.is("pi") => Some((PI, NUMBER)),
            _ if token.is("e") => Some((E, NUMBER)),
            _ => self.evaluate(token, whole),
        };
        let (first, rest) = words.split_first()?;
        rest.chunks(2).try_fold(factor(first)?, |(total, powers), pair| {
            let [Token::Delim(operator @ ('*' | '/')), next] = pair else { return None };
            let (value, more) = factor(next)?;
            let (total, sign) =
                if *operator == '*' { (total * value, 1) } else { (total / value, -1) };
            Some((total, std::array::from_fn(|at| powers[at] + sign * more[at])))
        })
    }
}

fn function(name: &str, arguments: &[Quantity]) -> Option<Quantity> {
    let dimension = arguments.first()?.1;
    let alike = arguments.iter().map(|(value, own)| (*own == dimension).then_some(*value));
    let values: Vec<f64> = alike.collect::<Option<_>>()?;
    let radians = |value: f64| if dimension == ANGLE { value.to_radians() } else { value };
    Some(match (name, &values[..], dimension) {
        ("calc", [value], _) => (*value, dimension),
        ("min", ..) => (values.into_iter().min_by(f64::total_cmp)?, dimension),
        ("max", ..) => (values.into_iter().max_by(f64::total_cmp)?, dimension),
        ("clamp", [least, value, most], _) => (value.min(*most).max(*least), dimension),
        ("abs", [value], _) => (value.abs(), dimension),
        ("hypot", ..) => (values.into_iter().fold(0.0, f64::hypot), dimension),
        ("round", [value], NUMBER) => ((value + 0.5).floor(), NUMBER),
        ("round", [value, step], _) => ((value / step.abs() + 0.5).floor() * step.abs(), dimension),
        ("mod", [value, step], _) => (value - step * (value / step).floor(), dimension),
        ("rem", [value, step], _) => (value % step, dimension),
        ("sqrt", [value], NUMBER) => (value.sqrt(), NUMBER),
        ("pow", [base, power], NUMBER) => (base.powf(*power), NUMBER),
        ("sin", [angle], NUMBER | ANGLE) => (radians(*angle).sin(), NUMBER),
        ("cos", [angle], NUMBER | ANGLE) => (radians(*angle).cos(), NUMBER),
        ("tan", [angle], NUMBER | ANGLE) => (radians(*angle).tan(), NUMBER),
        ("asin", [value], NUMBER) => (value.asin().to_degrees(), ANGLE),
        ("acos", [value], NUMBER) => (value.acos().to_degrees(), ANGLE),
        ("atan", [value], NUMBER) => (value.atan().to_degrees(), ANGLE),
        ("atan2", [y, x], _) => (y.atan2(*x).to_degrees(), ANGLE),
        _ => return None,
    })
}

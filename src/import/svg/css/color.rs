//! Colours. The `color` crate parses the absolute forms. Those that are made from other colours,
//! and calculations in the arguments, are resolved here.

use ::color::{AlphaColor, ColorSpaceTag, DynamicColor, HueDirection, Srgb};

use super::numeric::Metrics;
use super::tokens::{Token, items, words};
use crate::color::parse_css;

/// What a colour can depend on.
#[derive(Clone, Copy)]
pub struct Palette {
    /// The value of `currentColor`.
    pub current: DynamicColor,
    /// Whether `color-scheme` allows only dark. The page is light otherwise.
    pub is_dark: bool,
}

impl Default for Palette {
    fn default() -> Self {
        Self { current: black_or_white(false), is_dark: false }
    }
}

fn black_or_white(is_white: bool) -> DynamicColor {
    DynamicColor::from_alpha_color(if is_white {
        AlphaColor::<Srgb>::WHITE
    } else {
        AlphaColor::BLACK
    })
}

/// A colour as `#rrggbbaa`, clipped to sRGB.
pub fn hex(color: DynamicColor) -> String {
    let bytes = color.to_alpha_color::<Srgb>().to_rgba8().to_u8_array();
    format!("#{:08x}", u32::from_be_bytes(bytes))
}

impl Palette {
    pub fn color(&self, token: &Token, metrics: &Metrics) -> Option<DynamicColor> {
        let Token::Function(name, arguments) = token else {
            return match token.keyword().as_deref() {
                Some("currentcolor") => Some(self.current),
                Some("canvas" | "field" | "window") => Some(black_or_white(!self.is_dark)),
                Some("canvastext" | "fieldtext" | "windowtext" | "buttontext") => {
                    Some(black_or_white(self.is_dark))
                }
                _ => parse_css(&token.to_string()),
            };
        };
        match (name.as_str(), &items(arguments).collect::<Vec<_>>()[..]) {
            ("light-dark", [[light], [dark]]) => {
                self.color(if self.is_dark { dark } else { light }, metrics)
            }
            ("contrast-color", [[under]]) => {
                // Below this luminance, white has the higher contrast ratio.
                const EVEN: f32 = 0.179;
                Some(black_or_white(self.color(under, metrics)?.relative_luminance() < EVEN))
            }
            ("color-mix", [first, second]) => {
                self.mix((ColorSpaceTag::Oklab, HueDirection::Shorter), [first, second], metrics)
            }
            ("color-mix", [method, first, second]) => {
                self.mix(interpolation(method)?, [first, second], metrics)
            }
            _ => match &words(arguments)[..] {
                [from, origin, rest @ ..] if from.is("from") => {
                    relative(name, self.color(origin, metrics)?, rest, metrics)
                }
                arguments => absolute(name, arguments, metrics),
            },
        }
    }

    fn mix(
        &self,
        (space, direction): (ColorSpaceTag, HueDirection),
        parts: [&[Token]; 2],
        metrics: &Metrics,
    ) -> Option<DynamicColor> {
        let part = |tokens| match words(tokens)[..] {
            [color] => Some((self.color(color, metrics)?, None)),
            [one, other] => [(one, other), (other, one)].into_iter().find_map(|(color, share)| {
                let share = metrics.number(share)?.clamp(0.0, 1.0) as f32;
                Some((self.color(color, metrics)?, Some(share)))
            }),
            _ => None,
        };
        let ((first, first_share), (second, second_share)) = (part(parts[0])?, part(parts[1])?);
        let first_share = first_share.unwrap_or(1.0 - second_share.unwrap_or(0.5));
        let second_share = second_share.unwrap_or(1.0 - first_share);
        let total = Some(first_share + second_share).filter(|total| *total > 0.0)?;
        let mixed = first.interpolate(second, space, direction).eval(second_share / total);
        Some(mixed.multiply_alpha(total.min(1.0)))
    }
}

fn space(name: &str) -> Option<ColorSpaceTag> {
    match name {
        "rgb" | "rgba" => Some(ColorSpaceTag::Srgb),
        "hsl" | "hsla" => Some(ColorSpaceTag::Hsl),
        "hwb" => Some(ColorSpaceTag::Hwb),
        "rec2020" => Some(ColorSpaceTag::Rec2020),
        _ => name.parse().ok(),
    }
}

/// The first argument of `color-mix()`, such as `in oklch longer hue`.
fn interpolation(tokens: &[Token]) -> Option<(ColorSpaceTag, HueDirection)> {
    let keywords: Vec<String> =
        words(tokens).into_iter().map(Token::keyword).collect::<Option<_>>()?;
    let keywords: Vec<&str> = keywords.iter().map(String::as_str).collect();
    let ["in", name, hue @ ..] = &keywords[..] else { return None };
    let direction = match hue {
        [] | ["shorter", "hue"] => HueDirection::Shorter,
        ["longer", "hue"] => HueDirection::Longer,
        ["increasing", "hue"] => HueDirection::Increasing,
        ["decreasing", "hue"] => HueDirection::Decreasing,
        _ => return None,
    };
    Some((space(name)?, direction))
}

/// A colour such as `rgb(calc(5 * 51) 0 0)`.
fn absolute(name: &str, arguments: &[&Token], metrics: &Metrics) -> Option<DynamicColor> {
    let plain = |argument: &&Token| match argument {
        Token::Function(..) => metrics.simplify(argument).map(|value| value.to_string()),
        _ => Some(argument.to_string()),
    };
    let arguments = arguments.iter().map(plain).collect::<Option<Vec<_>>>()?;
    parse_css(&format!("{name}({})", arguments.join(" ").replace(" ,", ",")))
}

/// A colour such as `hsl(from red h s 100%)`, in which letters stand for the channels of `origin`.
fn relative(
    name: &str,
    origin: DynamicColor,
    arguments: &[&Token],
    metrics: &Metrics,
) -> Option<DynamicColor> {
    fn replace(token: &Token, channels: &[(&str, f32)]) -> Token {
        let all = |inner: &[Token]| inner.iter().map(|token| replace(token, channels)).collect();
        match (token, channels.iter().find(|(letter, _)| token.is(letter))) {
            (_, Some((_, value))) => Token::Number(f64::from(*value), String::new()),
            (Token::Function(name, inner), _) => Token::Function(name.clone(), all(inner)),
            (Token::Block(bracket, inner), _) => Token::Block(*bracket, all(inner)),
            _ => token.clone(),
        }
    }
    let space = if name == "color" { space(&arguments.first()?.keyword()?) } else { space(name) }?;
    let letters = match space {
        ColorSpaceTag::Hsl => ["h", "s", "l", "alpha"],
        ColorSpaceTag::Hwb => ["h", "w", "b", "alpha"],
        ColorSpaceTag::Lab | ColorSpaceTag::Oklab => ["l", "a", "b", "alpha"],
        ColorSpaceTag::Lch | ColorSpaceTag::Oklch => ["l", "c", "h", "alpha"],
        ColorSpaceTag::XyzD50 | ColorSpaceTag::XyzD65 => ["x", "y", "z", "alpha"],
        _ => ["r", "g", "b", "alpha"],
    };
    let mut values = origin.convert(space).components;
    if name.starts_with("rgb") {
        values[..3].iter_mut().for_each(|value| *value *= 255.0);
    }
    let channels: Vec<(&str, f32)> = letters.into_iter().zip(values).collect();
    let mut replaced: Vec<Token> = arguments.iter().map(|own| replace(own, &channels)).collect();
    if !replaced.contains(&Token::Delim('/')) {
        replaced.extend([Token::Delim('/'), Token::Number(values[3].into(), String::new())]);
    }
    absolute(name, &words(&replaced), metrics)
}

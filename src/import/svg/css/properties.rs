//! The properties that can change an outline, and the plain form of their values.
//!
//! A property that is not in the table either cannot change what is painted where, as `cursor`,
//! or is unknown to browsers, as an editor's own. It is dropped without a notice.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::color::{Palette, hex};
use super::numeric::{Axis, DEFAULT_FONT_SIZE, Metrics, PIXELS_PER_MILLIMETRE, is_physical};
use super::shape::basic_shape;
use super::tokens::{Token, text, words};
use super::transform;
use Kind::*;

/// One row of [`PROPERTIES`].
pub struct Property {
    pub name: &'static str,
    pub kind: Kind,
    pub initial: &'static str,
    pub is_inherited: bool,
    /// Whether an attribute of the same name sets it.
    pub is_attribute: bool,
    /// Whether it matters only to text.
    pub is_for_text: bool,
}

/// The grammar of a property's value.
#[derive(Clone, Copy)]
pub enum Kind {
    Paint,
    Color,
    Number,
    Length(Axis),
    /// A length that gives the size or place of the elements that are listed.
    Geometry(Axis, &'static [&'static str]),
    PathData,
    Dashes,
    FontSize,
    /// A length relative to the font, or one of these keywords.
    Spacing(&'static [&'static str]),
    /// One of these keywords.
    Keyword(&'static [&'static str]),
    /// Keywords and numbers, which `usvg` checks.
    Words,
    /// Names whose letter case is kept.
    Names,
    /// `none` or `url(#id)`.
    Link,
    ClipPath,
    Transform,
    Origin,
    /// Not followed. Any value but the initial one and these gets a notice.
    Unsupported(&'static [&'static str]),
}

/// A checked value.
pub enum Value {
    /// Text that `usvg` reads as a browser reads the original.
    Plain(String),
    /// A transform, an origin or a basic shape, which waits for its reference box.
    Deferred(Vec<Token>),
}

const fn own(name: &'static str, kind: Kind, initial: &'static str) -> Property {
    Property { name, kind, initial, is_inherited: false, is_attribute: true, is_for_text: false }
}

const fn inherited(name: &'static str, kind: Kind, initial: &'static str) -> Property {
    Property { is_inherited: true, ..own(name, kind, initial) }
}

const fn font(name: &'static str, kind: Kind, initial: &'static str) -> Property {
    inherited(name, kind, initial).for_text()
}

const fn unsupported(name: &'static str, initial: &'static str) -> Property {
    own(name, Unsupported(&[]), initial).css_only()
}

impl Property {
    const fn css_only(self) -> Self {
        Self { is_attribute: false, ..self }
    }

    const fn for_text(self) -> Self {
        Self { is_for_text: true, ..self }
    }
}

const RULES: Kind = Keyword(&["nonzero", "evenodd"]);
const BOXES: Kind = Keyword(&["view-box", "fill-box", "stroke-box", "content-box", "border-box"]);
const SPACES: Kind = Keyword(&["normal", "nowrap", "pre", "pre-wrap", "pre-line", "break-spaces"]);
const PLACED: &[&str] = &["rect", "use", "svg"];

/// The first three come first because other values depend on them.
pub static PROPERTIES: &[Property] = &[
    inherited("color-scheme", Words, "normal").css_only(),
    inherited("font-size", FontSize, "medium"),
    inherited("color", Color, "black"),
    // Paint.
    inherited("fill", Paint, "black"),
    inherited("fill-opacity", Number, "1"),
    inherited("fill-rule", RULES, "nonzero"),
    inherited("stroke", Paint, "none"),
    inherited("stroke-opacity", Number, "1"),
    inherited("stroke-width", Length(Axis::Diagonal), "1"),
    inherited("stroke-linecap", Keyword(&["butt", "round", "square"]), "butt"),
    inherited("stroke-linejoin", Keyword(&["miter", "miter-clip", "round", "bevel"]), "miter"),
    inherited("stroke-miterlimit", Number, "4"),
    inherited("stroke-dasharray", Dashes, "none"),
    inherited("stroke-dashoffset", Length(Axis::Diagonal), "0"),
    inherited("paint-order", Words, "normal"),
    inherited("marker-start", Link, "none"),
    inherited("marker-mid", Link, "none"),
    inherited("marker-end", Link, "none"),
    own("vector-effect", Keyword(&["none", "non-scaling-stroke"]), "none"),
    own("stop-color", Color, "black"),
    own("stop-opacity", Number, "1"),
    own("background-color", Color, "transparent"),
    // What is seen.
    inherited("visibility", Keyword(&["visible", "hidden", "collapse"]), "visible"),
    inherited("clip-rule", RULES, "nonzero"),
    own("display", Words, "inline"),
    own("opacity", Number, "1"),
    own("overflow", Words, "visible"),
    own("clip-path", ClipPath, "none"),
    own("mask", Link, "none"),
    own("mask-type", Keyword(&["luminance", "alpha"]), "luminance"),
    // Place and size.
    own("transform", Transform, "none"),
    own("translate", Transform, "none").css_only(),
    own("rotate", Transform, "none").css_only(),
    own("scale", Transform, "none").css_only(),
    own("transform-origin", Origin, "0 0"),
    own("transform-box", BOXES, "view-box").css_only(),
    own("x", Geometry(Axis::X, PLACED), "0"),
    own("y", Geometry(Axis::Y, PLACED), "0"),
    own("width", Geometry(Axis::X, PLACED), "auto"),
    own("height", Geometry(Axis::Y, PLACED), "auto"),
    own("cx", Geometry(Axis::X, &["circle", "ellipse"]), "0"),
    own("cy", Geometry(Axis::Y, &["circle", "ellipse"]), "0"),
    own("r", Geometry(Axis::Diagonal, &["circle"]), "0"),
    own("rx", Geometry(Axis::X, &["rect", "ellipse"]), "auto"),
    own("ry", Geometry(Axis::Y, &["rect", "ellipse"]), "auto"),
    own("x1", Geometry(Axis::X, &["line"]), "0"),
    own("y1", Geometry(Axis::Y, &["line"]), "0"),
    own("x2", Geometry(Axis::X, &["line"]), "0"),
    own("y2", Geometry(Axis::Y, &["line"]), "0"),
    own("d", PathData, "none").css_only(),
    // Text.
    font("font-family", Names, "serif"),
    font("font-style", Words, "normal"),
    font("font-variant", Keyword(&["normal", "small-caps"]), "normal"),
    font("font-weight", Words, "normal"),
    font("font-stretch", Words, "normal"),
    font("font-kerning", Keyword(&["auto", "normal", "none"]), "auto").css_only(),
    font("font-optical-sizing", Keyword(&["auto", "none"]), "auto"),
    font("font-variation-settings", Names, "normal"),
    font("letter-spacing", Spacing(&["normal"]), "normal"),
    font("word-spacing", Spacing(&["normal"]), "normal"),
    font("text-anchor", Keyword(&["start", "middle", "end"]), "start"),
    font("writing-mode", Words, "horizontal-tb"),
    font("dominant-baseline", Words, "auto"),
    font("white-space", SPACES, "normal").css_only(),
    own("alignment-baseline", Words, "auto").for_text(),
    own("baseline-shift", Spacing(&["baseline", "sub", "super"]), "baseline").for_text(),
    own("text-decoration", Words, "none").for_text(),
    // Not followed.
    own("filter", Unsupported(&[]), "none"),
    own("clip", Unsupported(&[]), "auto"),
    own("stroke-alignment", Unsupported(&[]), "center"),
    own("direction", Unsupported(&[]), "ltr").for_text(),
    own("unicode-bidi", Unsupported(&["embed", "isolate"]), "normal").for_text(),
    own("font-size-adjust", Unsupported(&[]), "none").for_text(),
    own("zoom", Unsupported(&["1", "100%"]), "normal").css_only(),
    own("content-visibility", Unsupported(&["auto"]), "visible").css_only(),
    own("mask-size", Unsupported(&["auto auto"]), "auto").css_only(),
    unsupported("mask-mode", "match-source"),
    unsupported("mask-composite", "add"),
    unsupported("mask-border", "none"),
    unsupported("mix-blend-mode", "normal"),
    unsupported("animation", "none"),
    unsupported("animation-name", "none"),
    unsupported("offset", "none"),
    unsupported("offset-path", "none"),
    unsupported("perspective", "none"),
    unsupported("backface-visibility", "visible"),
    unsupported("text-transform", "none").for_text(),
    unsupported("text-shadow", "none").for_text(),
    unsupported("text-orientation", "mixed").for_text(),
    unsupported("text-decoration-style", "solid").for_text(),
    unsupported("text-decoration-thickness", "auto").for_text(),
    unsupported("font-feature-settings", "normal").for_text(),
    unsupported("font-variant-caps", "normal").for_text(),
    unsupported("font-variant-ligatures", "normal").for_text(),
    unsupported("font-variant-numeric", "normal").for_text(),
    unsupported("font-variant-position", "normal").for_text(),
    unsupported("font-variant-alternates", "normal").for_text(),
    unsupported("font-variant-east-asian", "normal").for_text(),
];

/// The index in [`PROPERTIES`] of a name in lower case.
pub fn find(name: &str) -> Option<usize> {
    static INDEX: LazyLock<HashMap<&str, usize>> =
        LazyLock::new(|| PROPERTIES.iter().map(|property| property.name).zip(0..).collect());
    INDEX.get(name).copied()
}

impl Property {
    /// Whether the property means anything on an element called `tag`.
    pub fn applies_to(&self, tag: &str) -> bool {
        match self.kind {
            Geometry(_, tags) => tags.contains(&tag),
            PathData => tag == "path",
            _ => self.name != "background-color" || tag == "svg",
        }
    }

    fn is_unsigned(&self) -> bool {
        matches!(self.kind, Dashes | FontSize)
            || matches!(self.name, "stroke-width" | "width" | "height" | "r" | "rx" | "ry")
    }

    /// The value of `tokens`, which have no `var()`, or `None` if they are not understood.
    pub(super) fn value(
        &self,
        tokens: &[Token],
        metrics: &Metrics,
        palette: &Palette,
    ) -> Option<Value> {
        let size = metrics.viewport;
        let deferred = |is_valid: bool| is_valid.then(|| Value::Deferred(tokens.to_vec()));
        let one_of = |token: &Token, keywords: &[&str]| {
            token.keyword().filter(|keyword| keywords.contains(&keyword.as_str()))
        };
        let color = |token: &Token| match token.is("currentcolor") {
            true => Some("currentColor".to_owned()),
            false => palette.color(token, metrics).map(hex),
        };
        let is_negative = |token: &Token| matches!(token, Token::Number(value, _) if *value < 0.0);
        let plain = match (self.kind, &words(tokens)[..]) {
            (_, []) => return None,
            _ if self.is_unsigned() && tokens.iter().any(is_negative) => return None,
            (Transform, _) => {
                return deferred(transform::matrix(self.name, tokens, metrics, size).is_some());
            }
            (Origin, _) => return deferred(transform::origin(tokens, metrics, size).is_some()),
            (Paint | Link | ClipPath | Dashes, [none]) if none.is("none") => "none".into(),
            (Paint | Link | ClipPath, [Token::Url(url)]) => link(url)?,
            (ClipPath, _) => return deferred(basic_shape(tokens, metrics, size).is_some()),
            (Paint, [Token::Url(url), none]) if none.is("none") => link(url)? + " none",
            (Paint, [Token::Url(url), other]) => format!("{} {}", link(url)?, color(other)?),
            (Paint, [one]) => {
                one_of(one, &["context-fill", "context-stroke"]).or_else(|| color(one))?
            }
            (Color, [one]) => color(one)?,
            // SVG 1.1 allows a print colour after the sRGB one.
            (Paint | Color, [one, Token::Function(name, _)])
                if name.starts_with("icc-") || name.starts_with("device-") =>
            {
                color(one)?
            }
            (Number, [one]) => metrics.number(one)?.to_string(),
            (Geometry(..), [auto]) if auto.is("auto") => "auto".into(),
            (Length(axis) | Geometry(axis, _), [one]) => length(one, metrics, axis.of(size))?,
            (Dashes, all) => {
                let dashes = all.iter().filter(|token| ***token != Token::Delim(','));
                let dashes = dashes.map(|dash| length(dash, metrics, Axis::Diagonal.of(size)));
                dashes.collect::<Option<Vec<_>>>()?.join(" ")
            }
            (PathData, [none]) if none.is("none") => String::new(),
            (PathData, [Token::Function(name, data)]) if name == "path" => match words(data)[..] {
                [Token::Quoted(data)] => data.clone(),
                _ => return None,
            },
            (FontSize, [one @ Token::Ident(_)]) => named_font_size(&one.keyword()?)?,
            (Keyword(keywords) | Spacing(keywords), [one @ Token::Ident(_)]) => {
                one_of(one, keywords)?
            }
            (FontSize | Spacing(_), [one]) => length(one, metrics, metrics.font_size)?,
            (Words, all) => {
                let word = |token: &&Token| match token {
                    Token::Ident(_) => token.keyword(),
                    _ if self.name == "text-decoration" => Some(String::new()),
                    _ => Some(metrics.simplify(token)?.to_string()),
                };
                all.iter().map(word).collect::<Option<Vec<_>>>()?.join(" ")
            }
            (Names, _) => text(tokens),
            (Unsupported(harmless), _) => Some(text(tokens).to_ascii_lowercase())
                .filter(|value| value == self.initial || harmless.contains(&value.as_str()))?,
            _ => return None,
        };
        Some(Value::Plain(plain))
    }
}

/// A link within the file. Nothing outside it is opened.
fn link(url: &str) -> Option<String> {
    let needs_quotes = url.contains([' ', '(', ')']);
    let quote = if needs_quotes { "'" } else { "" };
    url.starts_with('#').then(|| format!("url({quote}{url}{quote})"))
}

/// A length in a unit that `usvg` knows. A physical one stays physical, as the page's unit must.
fn length(token: &Token, metrics: &Metrics, whole: f64) -> Option<String> {
    const KNOWN: [&str; 10] = ["", "%", "px", "em", "ex", "mm", "cm", "in", "pt", "pc"];
    let pixels = metrics.user_length(token, whole)?;
    Some(match token {
        Token::Number(_, unit) if KNOWN.contains(&unit.as_str()) => token.to_string(),
        _ if is_physical(token) => format!("{}mm", pixels / PIXELS_PER_MILLIMETRE),
        _ => pixels.to_string(),
    })
}

fn named_font_size(keyword: &str) -> Option<String> {
    let pixels = match keyword {
        "larger" => return Some("120%".into()),
        "smaller" => return Some("83.333333%".into()),
        "xx-small" => 9.0,
        "x-small" => 10.0,
        "small" => 13.0,
        "medium" => DEFAULT_FONT_SIZE,
        "large" => 18.0,
        "x-large" => 24.0,
        "xx-large" => 32.0,
        "xxx-large" => 48.0,
        _ => return None,
    };
    Some(pixels.to_string())
}

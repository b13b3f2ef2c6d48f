//! Reading the flags whose value is no plain word or number.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use polyfield::import::Unit;
use polyfield::{Rim, Style};

use crate::output::Failure;

/// A parser for NAME=NUMBER.
pub fn assignment(text: &str) -> Result<(String, f64), String> {
    let parsed = text
        .split_once('=')
        .and_then(|(name, value)| Some((name.trim().to_owned(), value.trim().parse().ok()?)));
    parsed.ok_or_else(|| "expected a name, = and a number, such as height=2.5".into())
}

/// A flag's value that is several numbers. A bare `Vec` would make clap expect several values.
#[derive(Clone)]
pub struct List<T>(pub Vec<T>);

/// A parser for so many numbers with commas between them.
pub fn numbers(counts: [usize; 2]) -> impl Fn(&str) -> Result<List<f64>, String> + Clone {
    move |text| {
        let parsed: Option<Vec<f64>> =
            text.split(',').map(|part| part.trim().parse().ok()).collect();
        let wanted = if counts[0] == counts[1] {
            counts[0].to_string()
        } else {
            format!("{} or {}", counts[0], counts[1])
        };
        let list = parsed.filter(|list| counts.contains(&list.len()));
        list.map(List).ok_or_else(|| format!("expected {wanted} numbers with commas between them"))
    }
}

/// A parser for WxH, or for up to `most` sides.
pub fn sides(most: usize) -> impl Fn(&str) -> Result<List<u32>, String> + Clone {
    move |text| {
        let parsed: Option<Vec<u32>> =
            text.split(['x', 'X', '×']).map(|part| part.trim().parse().ok()).collect();
        let example = if most == 2 { "1280x720" } else { "512x512 or 128x128x64" };
        let list = parsed.filter(|list| (2..=most).contains(&list.len()));
        list.map(List).ok_or_else(|| format!("expected whole numbers, such as {example}"))
    }
}

/// A parser that lists the styles, for help and completions.
pub fn style() -> impl TypedValueParser<Value = Style> {
    PossibleValuesParser::new(Style::all().map(Style::name)).try_map(|name| name.parse::<Style>())
}

/// A parser for a rim: its name, with a size after a colon if it has one.
pub fn rim(text: &str) -> Result<Rim, String> {
    let text = text.to_lowercase();
    let sized =
        text.split_once(':').and_then(|(name, size)| Some((name, size.trim().parse().ok()?)));
    match (text.as_str(), sized) {
        ("smooth", _) => Ok(Rim::Smooth),
        ("sharp", _) => Ok(Rim::Sharp),
        (_, Some(("round", radius))) => Ok(Rim::Round(radius)),
        (_, Some(("chamfer", size))) => Ok(Rim::Chamfer(size)),
        _ => Err("expected smooth, sharp, round:RADIUS or chamfer:SIZE".into()),
    }
}

/// A parser that lists the units, for help and completions.
pub fn unit() -> impl TypedValueParser<Value = Unit> {
    PossibleValuesParser::new(Unit::all().map(Unit::name)).try_map(|name| name.parse::<Unit>())
}

/// Refuses an output whose extension is not the one that a command writes.
pub fn expect_extension(path: &Path, extension: &str) -> Result<(), Failure> {
    if path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) {
        return Ok(());
    }
    Err(Failure::in_file(path, format!("this command writes .{extension} files only")))
}

/// Passes a flag's value to a builder's method, if the flag was given.
pub trait SetIf: Sized {
    fn set_if<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<Builder> SetIf for Builder {}

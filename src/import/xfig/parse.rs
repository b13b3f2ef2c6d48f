//! The objects of an Xfig 3.2 file, in the file's own units.

use glam::DVec2;

use crate::import::reading::Reading;
use crate::util::phrases::quoted;
use crate::{Error, Result, limits};

pub(super) struct Figure<'a> {
    /// The file's units to an inch.
    pub resolution: f64,
    pub is_metric: bool,
    pub objects: Vec<Object<'a>>,
}

pub(super) struct Object<'a> {
    pub geometry: Geometry,
    pub is_closed: bool,
    pub style: Style,
    /// The first line of its comment, or of the nearest compound's.
    pub name: Option<&'a str>,
    pub line: usize,
}

pub(super) enum Geometry {
    Polyline(Vec<DVec2>),
    /// With its corners' radius in 80ths of an inch.
    RoundBox(Vec<DVec2>, f64),
    Spline(Vec<DVec2>, Vec<f64>),
    Ellipse {
        centre: DVec2,
        radii: DVec2,
        angle: f64,
    },
    /// From the first point through the second to the third.
    Arc {
        centre: DVec2,
        points: [DVec2; 3],
    },
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    /// In 80ths of an inch.
    pub thickness: f64,
    pub pen: Paint,
    pub fill: Paint,
    /// Greater is further back.
    pub depth: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Paint {
    Ink,
    White,
    Nothing,
}

/// Reads the file a word at a time, across lines and past comments.
struct Words<'a> {
    lines: std::str::Lines<'a>,
    line: usize,
    rest: std::str::SplitWhitespace<'a>,
    /// The first comment line since the last object began.
    comment: Option<&'a str>,
    /// The file's length, which no count of points can exceed.
    bytes: usize,
}

impl<'a> Words<'a> {
    /// The next line that is no comment. What was left of the last one is dropped.
    fn next_line(&mut self) -> Option<&'a str> {
        self.rest = "".split_whitespace();
        loop {
            let line = self.lines.next()?.trim();
            self.line += 1;
            match line.strip_prefix('#') {
                Some(comment) => _ = self.comment.get_or_insert(comment.trim()),
                None if line.is_empty() => {}
                None => return Some(line),
            }
        }
    }

    fn word(&mut self) -> Option<&'a str> {
        self.rest.next().or_else(|| {
            self.rest = self.next_line()?.split_whitespace();
            self.rest.next()
        })
    }

    fn numbers<const N: usize>(&mut self) -> Result<[f64; N]> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            let word = self.word().ok_or_else(|| Error::input("the file ends too soon"))?;
            // Some versions wrote the locale's decimal comma.
            let parsed = word.parse().or_else(|_| word.replace(',', ".").parse());
            *number =
                limits::coordinate(parsed.map_err(|_| {
                    Error::input(format!("expected a number, not {}", quoted(word)))
                })?)?;
        }
        Ok(numbers)
    }

    fn point(&mut self) -> Result<DVec2> {
        self.numbers().map(DVec2::from)
    }

    /// Reads the two arrowhead flags and gives the `N` numbers after them. The arrowheads, which
    /// come next, are skipped.
    fn arrows<const N: usize>(&mut self, reading: &mut Reading) -> Result<[f64; N]> {
        let (flags, between) = (self.numbers::<2>()?, self.numbers()?);
        for _ in flags.iter().filter(|flag| **flag != 0.0) {
            self.numbers::<5>()?;
            reading.skip("arrowhead");
        }
        Ok(between)
    }

    fn points(&mut self, count: f64) -> Result<Vec<DVec2>> {
        if count.fract() != 0.0 || !(0.0..=self.bytes as f64).contains(&count) {
            return Err(Error::input(format!("an object of this file cannot have {count} points")));
        }
        limits::EDGES.check(count as u64)?;
        (0..count as usize).map(|_| self.point()).collect()
    }
}

pub(super) fn parse<'a>(text: &'a str, reading: &mut Reading) -> Result<Figure<'a>> {
    let mut lines = text.trim_start().lines();
    let line = 1 + text[..text.len() - text.trim_start().len()].matches('\n').count();
    match lines.next().unwrap_or_default().strip_prefix("#FIG").map(str::trim) {
        Some(version) if version.starts_with("3.2") => {}
        Some(version) => {
            let version = quoted(version.split_whitespace().next().unwrap_or_default());
            return Err(Error::input(format!(
                "only Xfig 3.2 is read, not {version}; open the file in Xfig and save it again"
            )));
        }
        None => {
            return Err(Error::input("this is no Xfig file: it does not start with `#FIG 3.2`"));
        }
    }
    let mut words =
        Words { lines, line, rest: "".split_whitespace(), comment: None, bytes: text.len() };
    figure(&mut words, reading).map_err(|error| error.at_line(words.line))
}

fn figure<'a>(words: &mut Words<'a>, reading: &mut Reading) -> Result<Figure<'a>> {
    // Of the seven lines on printing, only the third, the unit, bears on lengths.
    let header: Vec<&str> = (0..7).filter_map(|_| words.next_line()).collect();
    let resolution = limits::length("the resolution", words.numbers::<2>()?[0])?;
    let is_metric = header.get(2).is_some_and(|unit| unit.to_lowercase().starts_with("metric"));
    // Colour 7 is the standard white, and the file may define more.
    let (mut objects, mut compounds, mut whites) =
        (Vec::new(), Vec::new(), std::collections::HashSet::from([7]));
    // For each open compound, whether it is selected.
    let mut is_wanted: Vec<bool> = Vec::new();
    words.comment = None;
    while let Some(code) = words.word() {
        let (own, line) = (words.comment.take().filter(|name| !name.is_empty()), words.line);
        own.into_iter().for_each(|name| reading.offer(name));
        let name = own.or(compounds.last().copied().flatten());
        let wanted = is_wanted.last() == Some(&true) || reading.wants(|select| own == Some(select));
        // 0 defines a colour, 6 and -6 open and close a compound, and 4 is text. The shapes are
        // 1 (ellipse), 2 (polyline), 3 (spline) and 5 (arc).
        match code {
            "0" => {
                let [number] = words.numbers()?;
                if words.rest.next().is_some_and(|color| color.eq_ignore_ascii_case("#ffffff")) {
                    whites.insert(number as i64);
                }
            }
            "6" => {
                words.numbers::<4>()?;
                compounds.push(name);
                is_wanted.push(wanted);
                limits::FILE_DEPTH.check(compounds.len())?;
            }
            "-6" => _ = (compounds.pop(), is_wanted.pop()),
            "4" => {
                let mut last = words.rest.by_ref().last();
                while last.is_some_and(|last| !last.ends_with("\\001")) {
                    last = words.lines.next().map(str::trim_end);
                    words.line += 1;
                }
                reading.skip("text");
            }
            "1" | "2" | "3" | "5" => {
                let [kind, _, thickness, pen, color, depth, _, shade, _] = words.numbers()?;
                let paint = |is_white: bool| if is_white { Paint::White } else { Paint::Ink };
                // Black and the default colour fade to white at 0, and the others at 40.
                let is_white = match shade as i64 {
                    0 => color <= 0.0,
                    20..=40 if whites.contains(&(color as i64)) => true,
                    shade => shade == 40 && color > 0.0,
                };
                let fill = if shade < 0.0 { Paint::Nothing } else { paint(is_white) };
                let style =
                    Style { thickness, pen: paint(whites.contains(&(pen as i64))), fill, depth };
                if let Some((geometry, is_closed)) =
                    geometry(code, kind as i64, words, reading)?.filter(|_| wanted)
                {
                    objects.push(Object { geometry, is_closed, style, name, line });
                    limits::ELEMENTS.check(objects.len())?;
                }
            }
            _ => {
                return Err(Error::input(format!(
                    "expected the number of a kind of object, not {}",
                    quoted(code)
                )));
            }
        }
    }
    Ok(Figure { resolution, is_metric, objects })
}

/// What follows an object's style, and whether it is closed.
fn geometry(
    code: &str,
    kind: i64,
    words: &mut Words,
    reading: &mut Reading,
) -> Result<Option<(Geometry, bool)>> {
    Ok(Some(match code {
        "1" => {
            let ([_, angle], centre, radii) = (words.numbers()?, words.point()?, words.point()?);
            words.numbers::<4>()?;
            (Geometry::Ellipse { centre, radii: radii.abs(), angle }, true)
        }
        "2" => {
            let ([_, _, radius], [count]) = (words.numbers()?, words.arrows(reading)?);
            if kind == 5 {
                words.next_line();
                reading.skip("picture");
                return words.points(count).map(|_| None);
            }
            let points = words.points(count)?;
            let is_closed = kind != 1 || points.len() > 3 && points.first() == points.last();
            (
                if kind == 4 {
                    Geometry::RoundBox(points, radius)
                } else {
                    Geometry::Polyline(points)
                },
                is_closed,
            )
        }
        "3" => {
            let ([_], [count]) = (words.numbers()?, words.arrows(reading)?);
            let points = words.points(count)?;
            let shapes =
                points.iter().map(|_| Ok(words.numbers::<1>()?[0])).collect::<Result<_>>()?;
            (Geometry::Spline(points, shapes), kind % 2 == 1)
        }
        _ => {
            let (_, [x, y, ends @ ..]) = (words.numbers::<2>()?, words.arrows::<8>(reading)?);
            let points = [0, 2, 4].map(|i| DVec2::new(ends[i], ends[i + 1]));
            (Geometry::Arc { centre: DVec2::new(x, y), points }, kind == 2)
        }
    }))
}

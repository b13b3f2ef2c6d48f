//! Well-known text: one geometry or several, with or without Z, M and an `SRID=…;` prefix.
//!
//! A recursive-descent parser makes one feature of each top-level geometry. Z and M are dropped, and
//! points and lines are skipped with a notice.

use serde_json::json;

use super::content::{Feature, Imported};
use super::options::Options;
use super::polygons;
use super::reading::Reading;
use crate::util::phrases::{quoted, suggest};
use crate::{Error, Outline, Result, Ring, files, limits};

/// What a geometry's brackets hold.
#[derive(Clone, Copy)]
enum Body {
    Rings,
    Polygons,
    Geometries,
    NoArea,
}

const TYPES: [(&str, Body); 14] = [
    ("POLYGON", Body::Rings),
    ("MULTIPOLYGON", Body::Polygons),
    ("GEOMETRYCOLLECTION", Body::Geometries),
    ("TRIANGLE", Body::Rings),
    ("TIN", Body::Polygons),
    ("POLYHEDRALSURFACE", Body::Polygons),
    ("POINT", Body::NoArea),
    ("MULTIPOINT", Body::NoArea),
    ("LINESTRING", Body::NoArea),
    ("MULTILINESTRING", Body::NoArea),
    ("LINEARRING", Body::NoArea),
    ("CIRCULARSTRING", Body::NoArea),
    ("COMPOUNDCURVE", Body::NoArea),
    ("MULTICURVE", Body::NoArea),
];

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let text = files::decode(bytes);
    limits::EDGES.check(polygon_points(&text))?;
    let mut parser =
        Parser { rest: &text, token: "", points: 0, strays: 0, reading: Reading::new(options) };
    parser.advance();
    let features = parser.features().map_err(|error| {
        error.at_offset(&text, text.len() - parser.rest.len() - parser.token.len())
    })?;
    parser.reading.add_notices(polygons::notice(parser.strays));
    parser.reading.into_drawing(features)
}

/// Estimates the points of all polygons from their commas, so that a file past the limit is refused
/// before it is parsed.
fn polygon_points(text: &str) -> usize {
    let (mut rest, mut has_area, mut count) = (text.as_bytes(), false, 0);
    while !rest.is_empty() {
        let (word, after) =
            rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
        let (numbers, after) =
            after.split_at(after.iter().take_while(|byte| !byte.is_ascii_alphabetic()).count());
        // An exponent's `e`, and `Z` and `M`, do not start a geometry.
        if word.len() > 2 {
            let body = geometry_type(&String::from_utf8_lossy(word)).map(|(_, body)| body);
            has_area = matches!(body, Some(Body::Rings | Body::Polygons));
        }
        count += if has_area { numbers.iter().filter(|byte| **byte == b',').count() } else { 0 };
        rest = after;
    }
    count + usize::from(count > 0)
}

/// A geometry's keyword in upper case, without a `Z` or `M` suffix.
fn base_keyword(word: &str) -> String {
    word.to_ascii_uppercase().trim_end_matches(['Z', 'M']).to_owned()
}

fn geometry_type(word: &str) -> Option<(&'static str, Body)> {
    let word = base_keyword(word);
    TYPES.into_iter().find(|(name, _)| *name == word)
}

struct Parser<'a> {
    /// The current word, number or punctuation mark. It is empty at the end of the text.
    token: &'a str,
    rest: &'a str,
    /// How many points have been read, for the limit on edges.
    points: usize,
    /// How many inner rings could not be holes, and were read as islands.
    strays: usize,
    reading: Reading<'a>,
}

impl Parser<'_> {
    fn advance(&mut self) {
        let rest = self.rest.trim_start();
        let is_punctuation = |letter| matches!(letter, '(' | ')' | ',' | ';' | '"');
        let length =
            match rest.find(|letter: char| is_punctuation(letter) || letter.is_whitespace()) {
                Some(length) => length.max(1),
                None => rest.len(),
            };
        (self.token, self.rest) = rest.split_at(length);
    }

    /// Consumes the current token if it is `token`, in either letter case.
    fn take(&mut self, token: &str) -> bool {
        let found = self.token.eq_ignore_ascii_case(token);
        if found {
            self.advance();
        }
        found
    }

    fn expected(&self, what: &str) -> Error {
        let found = if self.token.is_empty() { "the end".into() } else { quoted(self.token) };
        Error::input(format!("not valid WKT: expected {what}, but found {found}"))
    }

    fn features(&mut self) -> Result<Vec<Feature>> {
        let mut features = Vec::new();
        while !self.token.is_empty() {
            if let Some(code) = self.token.to_ascii_uppercase().strip_prefix("SRID=") {
                // 0 is unknown, and 4326 is the longitude and latitude that GeoJSON has by default.
                if let Some(code) =
                    code.parse::<u32>().ok().filter(|code| ![0, 4326].contains(code))
                {
                    let name = format!("urn:ogc:def:crs:EPSG::{code}");
                    self.reading.set_crs(json!({"type": "name", "properties": {"name": name}}));
                }
                self.advance();
            } else if !(self.take(";") || self.take(",") || self.take("\"")) {
                let mut polygons = Vec::new();
                self.geometry(&mut polygons, 1)?;
                // A geometry has no name, so a selection matches none.
                if self.reading.wants(|_| false) {
                    features.push(Feature::plain(Outline::union(&polygons)?, None));
                }
            }
        }
        Ok(features)
    }

    /// Parses `EMPTY`, or items in brackets with commas between them.
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if self.take("EMPTY") {
            return Ok(());
        }
        if !self.take("(") {
            return Err(self.expected("`(`"));
        }
        item(self)?;
        while self.take(",") {
            item(self)?;
        }
        if self.take(")") { Ok(()) } else { Err(self.expected("`,` or `)`")) }
    }

    fn geometry(&mut self, polygons: &mut Vec<Outline>, depth: usize) -> Result<()> {
        limits::FILE_DEPTH.check(depth)?;
        let Some((name, body)) = geometry_type(self.token) else {
            let word = &*base_keyword(self.token);
            if matches!(word, "CURVEPOLYGON" | "MULTISURFACE") {
                if self.take_empty() {
                    self.reading.skip("empty polygon");
                    return Ok(());
                }
                let advice = "convert its arcs to lines first, as `ST_CurveToLine` does";
                return Err(Error::input(format!("{word} is not supported; {advice}")));
            }
            let hint = suggest(word, TYPES.map(|(name, _)| name));
            return Err(Error::input(format!("{}{hint}", self.expected("a geometry").message())));
        };
        self.advance();
        self.take_dimensions();
        match body {
            Body::Rings => self.polygon(polygons),
            Body::Polygons => self.list(|parser| parser.polygon(polygons)),
            Body::Geometries => self.list(|parser| parser.geometry(polygons, depth + 1)),
            Body::NoArea => {
                self.reading.skip(name);
                self.skip_body(depth)
            }
        }
    }

    /// Consumes the current geometry if it is `EMPTY`, and returns whether it was.
    fn take_empty(&mut self) -> bool {
        let start = (self.token, self.rest);
        self.advance();
        self.take_dimensions();
        let is_empty = self.take("EMPTY");
        if !is_empty {
            (self.token, self.rest) = start;
        }
        is_empty
    }

    fn take_dimensions(&mut self) {
        let _ = self.take("Z") || self.take("M") || self.take("ZM");
    }

    /// Skips the brackets of a geometry with no area.
    fn skip_body(&mut self, depth: usize) -> Result<()> {
        limits::FILE_DEPTH.check(depth)?;
        self.list(|parser| {
            while !matches!(parser.token, "" | "(" | ")" | ",") {
                parser.advance();
            }
            if parser.token == "(" { parser.skip_body(depth + 1) } else { Ok(()) }
        })
    }

    fn polygon(&mut self, polygons: &mut Vec<Outline>) -> Result<()> {
        let mut rings: Vec<Ring> = Vec::new();
        self.list(|parser| {
            let (mut ring, mut dimensions) = (Ring::new(), None);
            parser.list(|parser| parser.point(&mut dimensions).map(|point| ring.push(point)))?;
            rings.push(ring);
            Ok(())
        })?;
        let (polygon, strays) = polygons::assemble(&rings)?;
        self.strays += strays;
        if polygon.is_empty() {
            self.reading.skip("empty polygon");
        }
        polygons.push(polygon);
        Ok(())
    }

    /// Parses a point. It must have as many numbers as the ring's first, whose count `dimensions`
    /// keeps. That catches a missing comma.
    fn point(&mut self, dimensions: &mut Option<usize>) -> Result<[f64; 2]> {
        self.points += 1;
        limits::EDGES.check(self.points)?;
        let point = [self.number()?, self.number()?];
        let mut count = 2;
        while count < dimensions.unwrap_or(4) && self.token.parse::<f64>().is_ok() {
            self.advance();
            count += 1;
        }
        if count < *dimensions.get_or_insert(count) {
            return Err(self.expected("as many numbers as the ring's first point has"));
        }
        Ok(point)
    }

    fn number(&mut self) -> Result<f64> {
        let value = limits::coordinate(self.token.parse().map_err(|_| self.expected("a number"))?)?;
        self.advance();
        Ok(value)
    }
}

//! A DXF file, in text or binary, as records of numbered values.

use std::borrow::Cow;

use glam::DVec3;

use crate::phrases::quoted;
use crate::{Error, Result, files, limits};

const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

enum Value<'a> {
    Text(&'a str),
    Bytes(&'a [u8]),
    Number(f64),
}

/// One value, and the code that says what it is.
pub(super) struct Group<'a> {
    pub code: i16,
    /// A binary file has no lines, and gives 0.
    line: u32,
    value: Value<'a>,
}

impl<'a> Group<'a> {
    pub fn text(&self) -> Cow<'a, str> {
        match self.value {
            Value::Text(text) => text.into(),
            Value::Bytes(bytes) => files::decode(bytes),
            Value::Number(number) => number.to_string().into(),
        }
    }

    pub fn number(&self) -> Result<f64> {
        let value = match self.value {
            Value::Number(number) => Ok(number),
            // Some programs write numbers with their locale's decimal comma.
            _ => (self.text().parse().or_else(|_| self.text().replace(',', ".").parse()))
                .map_err(|_| Error::input(format!("{} is not a number", quoted(&self.text())))),
        };
        value.and_then(limits::coordinate).map_err(|error| self.place(error))
    }

    pub fn place(&self, error: Error) -> Error {
        if self.line == 0 { error } else { error.at_line(self.line as usize) }
    }
}

/// The groups from one with code 0, which gives the kind, up to the next.
#[derive(Clone, Copy)]
pub(super) struct Record<'a>(pub &'a [Group<'a>]);

impl<'a> Record<'a> {
    pub fn kind(self) -> String {
        self.0[0].text().to_ascii_uppercase()
    }

    pub fn all(self, code: i16) -> impl Iterator<Item = &'a Group<'a>> {
        self.0.iter().filter(move |group| group.code == code)
    }

    /// A name, with its `\U+00E9` escapes resolved.
    pub fn name(self, code: i16) -> Option<String> {
        let text = self.all(code).next()?.text();
        let mut pieces = text.split("\\U+");
        let mut name = pieces.next()?.to_owned();
        for piece in pieces {
            let code = piece.get(..4).and_then(|digits| u32::from_str_radix(digits, 16).ok());
            match code.and_then(char::from_u32) {
                Some(letter) => name.extend([letter].into_iter().chain(piece[4..].chars())),
                None => name.extend(["\\U+", piece]),
            }
        }
        Some(name)
    }

    pub fn number_or(self, code: i16, default: f64) -> Result<f64> {
        self.all(code).next().map_or(Ok(default), Group::number)
    }

    pub fn number(self, code: i16) -> Result<f64> {
        self.number_or(code, 0.0)
    }

    pub fn numbers(self, code: i16) -> Result<Vec<f64>> {
        self.all(code).map(Group::number).collect()
    }

    pub fn has_flag(self, code: i16, bits: i64) -> Result<bool> {
        Ok(self.number(code)? as i64 & bits != 0)
    }

    /// The point whose x has this code.
    pub fn point(self, code: i16) -> Result<DVec3> {
        Ok(DVec3::new(self.number(code)?, self.number(code + 10)?, self.number(code + 20)?))
    }

    /// The stretches that each begin with this code.
    pub fn split(self, code: i16) -> impl Iterator<Item = Self> {
        let stretches = self.0.chunk_by(move |_, next| next.code != code);
        stretches.filter(move |groups| groups[0].code == code).map(Self)
    }

    pub fn points(self, code: i16) -> Result<Vec<DVec3>> {
        self.split(code).map(|stretch| stretch.point(code)).collect()
    }

    /// The groups before the first with this code.
    pub fn until(self, code: i16) -> Self {
        Self(&self.0[..self.0.iter().position(|group| group.code == code).unwrap_or(self.0.len())])
    }
}

/// The text of a file that is not binary. Before 2007 its header names a code page.
pub(super) fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    if bytes.starts_with(BINARY_MARK) {
        return None;
    }
    let (text, guess) = files::decode_declared(bytes, None);
    if guess.is_none() {
        return Some(text);
    }
    let page = text.split_once("$DWGCODEPAGE").and_then(|(_, rest)| rest.lines().nth(2));
    let label = match page.unwrap_or_default().trim().to_lowercase().trim_start_matches("ansi_") {
        "932" => "shift_jis".to_owned(),
        "936" => "gbk".to_owned(),
        "949" => "euc-kr".to_owned(),
        "950" => "big5".to_owned(),
        number => format!("windows-{number}"),
    };
    Some(files::decode_declared(bytes, Some(label.as_bytes())).0)
}

/// The groups of a file, given its text if it is not binary. They end with the one that says so.
pub(super) fn read<'a>(bytes: &'a [u8], text: Option<&'a str>) -> Result<Vec<Group<'a>>> {
    let groups = || -> Box<dyn Iterator<Item = Result<Group<'a>>>> {
        let mut is_over = false;
        let more = move |group: &Result<Group>| {
            let is_last = group
                .as_ref()
                .is_ok_and(|group| group.code == 0 && group.text().eq_ignore_ascii_case("EOF"));
            !std::mem::replace(&mut is_over, is_last)
        };
        match text {
            Some(text) => Box::new(from_text(text).take_while(more)),
            None => Box::new(from_binary(bytes).map(Ok).take_while(more)),
        }
    };
    if text.is_some_and(|text| text.starts_with("AC10")) {
        return Err(Error::input("this is a DWG file; save it as DXF"));
    }
    // A shorter file has no room for too many vertices, or for too many groups.
    if bytes.len() as u64 > 10 * limits::EDGES.most {
        census(groups())?;
    }
    groups().collect()
}

/// Refuses too many groups, or too many vertices of lines and curves, without keeping any.
fn census<'a>(groups: impl Iterator<Item = Result<Group<'a>>>) -> Result<()> {
    const DRAWN: [&str; 6] = ["LWPOLYLINE", "POLYLINE", "SPLINE", "LINE", "ARC", "CIRCLE"];
    /// The flags of a polyline whose vertices are a spline's frame or a 3D surface.
    const NOT_A_LINE: i64 = 4 | 16 | 64;
    let (mut vertices, mut kind, mut in_entities, mut is_drawn) = (0, Cow::from(""), false, false);
    for (index, group) in groups.enumerate() {
        let group = group?;
        if group.code == 0 {
            kind = group.text();
        }
        let is = |word: &str| kind.eq_ignore_ascii_case(word);
        match group.code {
            // A vertex is drawn if its polyline is.
            0 if !is("VERTEX") => is_drawn = in_entities && DRAWN.into_iter().any(is),
            2 if is("SECTION") => in_entities = group.text().eq_ignore_ascii_case("ENTITIES"),
            // What is invisible or on paper does not count.
            60 | 67 if is_drawn => is_drawn = group.number()? == 0.0,
            70 if is_drawn && is("POLYLINE") => is_drawn = group.number()? as i64 & NOT_A_LINE == 0,
            10 => vertices += usize::from(is_drawn && !is("POLYLINE")),
            _ => {}
        }
        limits::VALUES.check(index + 1)?;
        limits::EDGES.check(vertices)?;
    }
    Ok(())
}

fn from_text(text: &str) -> impl Iterator<Item = Result<Group<'_>>> {
    let newline = if text.contains('\n') { '\n' } else { '\r' };
    let mut lines = text.split(newline).map(str::trim).zip(1..);
    std::iter::from_fn(move || {
        let (code, line) = lines.find(|(code, _)| !code.is_empty())?;
        let Ok(code) = code.parse() else {
            let message = format!("not valid DXF: {} is no group code", quoted(code));
            return Some(Err(Error::input(message).at_line(line as usize)));
        };
        let (value, line) = lines.next()?;
        Some(Ok(Group { code, line, value: Value::Text(value) }))
    })
}

fn from_binary(bytes: &[u8]) -> impl Iterator<Item = Group<'_>> {
    let mut rest = &bytes[BINARY_MARK.len()..];
    // Up to release 12, a code is one byte. The first is 0, and a word follows it.
    let narrow = rest.get(1).is_some_and(|byte| *byte != 0);
    std::iter::from_fn(move || binary_group(&mut rest, narrow))
}

fn binary_group<'a>(rest: &mut &'a [u8], narrow: bool) -> Option<Group<'a>> {
    fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
        rest.split_off(..N)?.try_into().ok()
    }
    let code = match if narrow { take(rest)? } else { [255] } {
        [255] => i16::from_le_bytes(take(rest)?),
        [code] => code.into(),
    };
    let value = match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
            Value::Number(f64::from_le_bytes(take(rest)?))
        }
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            Value::Number(i16::from_le_bytes(take(rest)?).into())
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => {
            Value::Number(i32::from_le_bytes(take(rest)?).into())
        }
        160..=169 => Value::Number(i64::from_le_bytes(take(rest)?) as f64),
        290..=299 => Value::Number(u8::from_le_bytes(take(rest)?).into()),
        310..=319 | 1004 => {
            let [length] = take(rest)?;
            Value::Bytes(rest.split_off(..usize::from(length))?)
        }
        _ => {
            let length = rest.iter().position(|byte| *byte == 0)?;
            Value::Bytes(&rest.split_off(..=length)?[..length])
        }
    };
    Some(Group { code, line: 0, value })
}

//! A DXF file, in text or binary, as records of numbered values.

use std::borrow::Cow;

use glam::DVec3;

use super::code_pages::{self, CodePage};
use crate::util::phrases::quoted;
use crate::{Error, Result, files, limits};

const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

enum Value<'a> {
    Text(&'a str),
    /// Text of a binary file, which is UTF-8 unless it has a code page.
    Bytes(&'a [u8], Option<CodePage>),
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
            Value::Bytes(bytes, None) => files::decode(bytes),
            Value::Bytes(bytes, Some(page)) => page.encoding().decode_without_bom_handling(bytes).0,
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

    /// Gives an error the line of this value.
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

    /// A name, with its escapes resolved.
    pub fn name(self, code: i16) -> Option<String> {
        Some(code_pages::unescape(&self.all(code).next()?.text()))
    }

    /// A name or a handle in upper case, for looking it up. It is empty if there is none.
    pub fn key(self, code: i16) -> String {
        self.name(code).unwrap_or_default().to_uppercase()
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

    /// The groups from the first with this code on, or all if there is none.
    pub fn since(self, code: i16) -> Self {
        Self(&self.0[self.0.iter().position(|group| group.code == code).unwrap_or(0)..])
    }

    /// The groups before the first with this code.
    pub fn until(self, code: i16) -> Self {
        Self(&self.0[..self.0.iter().position(|group| group.code == code).unwrap_or(self.0.len())])
    }
}

/// The text of a file that is not binary, and a notice if its encoding had to be guessed.
pub(super) fn decode(bytes: &[u8]) -> (Option<Cow<'_, str>>, Option<&'static str>) {
    const UNKNOWN: &str = "the file's code page is not supported, so it is read as Windows-1252";
    if bytes.starts_with(BINARY_MARK) {
        let is_unknown = declared_page(from_binary(bytes, None)).is_some_and(|page| page.is_none());
        return (None, is_unknown.then_some(UNKNOWN));
    }
    // Editors save old files anew as UTF-8, so text that is valid as such overrules the header.
    let (text, guess) = files::decode_declared(bytes, None);
    let page =
        guess.and_then(|_| header_value(from_text(&text).map_while(Result::ok), "$DWGCODEPAGE"));
    match page.as_deref().and_then(CodePage::named) {
        Some(page) => (Some(page.encoding().decode_without_bom_handling(bytes).0), None),
        None => (Some(text), guess),
    }
}

/// The code page of a binary file from before 2007, if it declares one: `Some(None)` is one that
/// cannot be decoded. Later files are UTF-8 whatever they declare.
fn declared_page<'a>(groups: impl Iterator<Item = Group<'a>> + Clone) -> Option<Option<CodePage>> {
    let is_old =
        header_value(groups.clone(), "$ACADVER").is_none_or(|version| *version < *"AC1021");
    header_value(groups, "$DWGCODEPAGE").filter(|_| is_old).map(|name| CodePage::named(&name))
}

/// The value of a header variable, as text.
fn header_value<'a>(groups: impl Iterator<Item = Group<'a>>, name: &str) -> Option<String> {
    let mut header = groups.take_while(|group| group.code != 0 || group.text() != "ENDSEC");
    header.find(|group| group.code == 9 && group.text().eq_ignore_ascii_case(name))?;
    Some(header.next()?.text().into_owned())
}

/// The groups of a file, given its text if it is not binary. They end with `EOF`.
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
            None => {
                let page = declared_page(from_binary(bytes, None)).flatten();
                Box::new(from_binary(bytes, page).map(Ok).take_while(more))
            }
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

fn from_binary(bytes: &[u8], page: Option<CodePage>) -> impl Iterator<Item = Group<'_>> + Clone {
    let mut rest = &bytes[BINARY_MARK.len()..];
    // Up to release 12, a code is one byte. The first is 0, and a word follows it.
    let narrow = rest.get(1).is_some_and(|byte| *byte != 0);
    std::iter::from_fn(move || binary_group(&mut rest, narrow, page))
}

fn binary_group<'a>(
    rest: &mut &'a [u8],
    narrow: bool,
    page: Option<CodePage>,
) -> Option<Group<'a>> {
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
            Value::Bytes(rest.split_off(..usize::from(length))?, None)
        }
        _ => {
            let length = rest.iter().position(|byte| *byte == 0)?;
            Value::Bytes(&rest.split_off(..=length)?[..length], page)
        }
    };
    Some(Group { code, line: 0, value })
}

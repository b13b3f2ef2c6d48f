//! DICOM's data elements. Values are borrowed from the file, so a false length allocates nothing.

use std::borrow::Cow;

use crate::import::unpack::unpack;
use crate::{Error, Result, files, limits};

/// The group number, and then the element number.
pub(super) type Tag = u32;

const TRANSFER_SYNTAX: Tag = 0x0002_0010;
const ITEM: Tag = 0xfffe_e000;
const ITEM_END: Tag = 0xfffe_e00d;
const SEQUENCE_END: Tag = 0xfffe_e0dd;
const UNDEFINED_LENGTH: u32 = u32::MAX;
const PREAMBLE: usize = 128;

/// Whether the file starts as DICOM does, with `DICM` after 128 bytes.
pub(in crate::import) fn has_preamble(bytes: &[u8]) -> bool {
    bytes.get(PREAMBLE..).is_some_and(|rest| rest.starts_with(b"DICM"))
}

/// A data set or an item of a sequence, whose nested sequences are parsed when asked for.
pub(super) struct DataSet<'a>(Vec<(Tag, Cursor<'a>)>);

impl<'a> DataSet<'a> {
    fn value(&self, tag: Tag) -> Option<Cursor<'a>> {
        self.0.iter().find(|(own, _)| *own == tag).map(|(_, value)| *value)
    }

    /// The bytes of a string, up to any null that pads it. They are empty if the element is absent.
    pub fn bytes(&self, tag: Tag) -> &'a [u8] {
        let bytes = self.value(tag).map_or(&[][..], |value| value.rest);
        bytes.split(|byte| *byte == 0).next().unwrap_or_default()
    }

    /// A code or numbers as text without padding. The character set does not apply to these.
    pub fn text(&self, tag: Tag) -> String {
        files::decode(self.bytes(tag)).trim().to_owned()
    }

    /// How many values a text holds, which has backslashes between them.
    pub fn value_count(&self, tag: Tag) -> usize {
        self.value(tag).map_or(0, |value| value.rest.split(|byte| *byte == b'\\').count())
    }

    /// The items of a sequence. There are none if the element is absent.
    pub fn items(&self, tag: Tag) -> Result<Vec<Self>> {
        let mut items = Vec::new();
        let Some(mut sequence) = self.value(tag) else { return Ok(items) };
        while let Some((tag, item)) = sequence.element(1)? {
            if tag != ITEM {
                return Err(item.damaged("a sequence holds something other than items"));
            }
            items.push(item.data_set()?);
            limits::ELEMENTS.check(items.len())?;
        }
        Ok(items)
    }
}

/// The file after its meta information, unpacked.
pub(super) struct Body<'a> {
    bytes: Cow<'a, [u8]>,
    offset: usize,
    big_endian: bool,
}

impl<'a> Body<'a> {
    /// Old files have no preamble and no meta information.
    pub fn new(file: &'a [u8]) -> Result<Self> {
        let offset = if has_preamble(file) { PREAMBLE + 4 } else { 0 };
        let mut meta = Cursor::new(&file[offset..], offset, false);
        if offset == 0 && !matches!(file, [0 | 2 | 8, 0, ..]) {
            return Err(Error::input("not a DICOM file"));
        }
        let mut syntax = String::new();
        while meta.rest.starts_with(&[2, 0]) {
            if let Some(element @ (TRANSFER_SYNTAX, _)) = meta.element(1)? {
                syntax = DataSet(vec![element]).text(TRANSFER_SYNTAX);
            }
        }
        let mut bytes = Cow::from(meta.rest);
        if syntax == "1.2.840.10008.1.2.1.99" {
            bytes = unpack(flate2::read::DeflateDecoder::new(meta.rest))?.into();
        }
        Ok(Self { bytes, offset: meta.offset, big_endian: syntax == "1.2.840.10008.1.2.2" })
    }

    pub fn data_set(&self) -> Result<DataSet<'_>> {
        Cursor::new(&self.bytes, self.offset, self.big_endian).data_set()
    }
}

/// Bytes that are still to be read, with their place in the file and their encoding.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a [u8],
    offset: usize,
    /// Whether each element states the type of its value.
    explicit: bool,
    big_endian: bool,
}

impl<'a> Cursor<'a> {
    /// Files misstate whether they are explicit, so the first element decides.
    fn new(rest: &'a [u8], offset: usize, big_endian: bool) -> Self {
        let explicit = rest.get(4..6).is_some_and(|kind| kind.iter().all(u8::is_ascii_uppercase));
        Self { rest, offset, explicit, big_endian }
    }

    fn damaged(&self, cause: &str) -> Error {
        Error::input(format!("not valid DICOM: at byte {}, {cause}", self.offset))
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let taken = self.rest.split_off(..length);
        let taken = taken.ok_or_else(|| self.damaged("the data ends too soon"))?;
        self.offset += length;
        Ok(taken)
    }

    fn integer(&mut self, length: usize) -> Result<u32> {
        let (bytes, join) =
            (self.take(length)?.iter(), |sum, byte: &u8| sum << 8 | u32::from(*byte));
        Ok(if self.big_endian { bytes.fold(0, join) } else { bytes.rev().fold(0, join) })
    }

    fn data_set(mut self) -> Result<DataSet<'a>> {
        let mut elements = Vec::new();
        while let Some(element) = self.element(1)? {
            elements.push(element);
            limits::ELEMENTS.check(elements.len())?;
        }
        Ok(DataSet(elements))
    }

    /// The next tag and its value, or nothing at the end of a file, an item or a sequence.
    fn element(&mut self, depth: usize) -> Result<Option<(Tag, Self)>> {
        limits::FILE_DEPTH.check(depth)?;
        if self.rest.is_empty() && depth == 1 {
            return Ok(None);
        }
        let tag = self.integer(2)? << 16 | self.integer(2)?;
        let kind = if self.explicit && tag >> 16 != 0xfffe { self.take(2)? } else { &[] };
        let length = match kind {
            [] => self.integer(4)?,
            [b'O', _] | b"SQ" | b"SV" | b"UC" | b"UN" | b"UR" | b"UT" | b"UV" => {
                self.take(2)?;
                self.integer(4)?
            }
            _ => self.integer(2)?,
        };
        if matches!(tag, ITEM_END | SEQUENCE_END) {
            return Ok(None);
        }
        let mut value = *self;
        // A value of unknown type keeps the default encoding within it.
        if kind == b"UN" {
            (value.explicit, value.big_endian) = (false, false);
        }
        let mut length = length as usize;
        if length == UNDEFINED_LENGTH as usize {
            let mut end = value;
            while end.element(depth + 1)?.is_some() {}
            length = end.offset - value.offset;
        }
        value.rest = self.take(length)?;
        Ok(Some((tag, value)))
    }
}

//! The zip that holds a 3MF file's parts, whose XML is streamed and never held whole.

use std::io::{BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::import::unpack::unpack;
use crate::util::phrases::quoted;
use crate::{Error, Result, files, limits};

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The bytes of the parts that were opened so far.
    unpacked: u64,
}

/// An XML element's start.
pub(super) struct Tag<'a>(BytesStart<'a>);

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
            Error::input(format!("the file is cut short, or is not a zip as 3MF is: {error}"))
        })?;
        Ok(Self { archive, unpacked: 0 })
    }

    /// The part at a path, which may differ from its name in the zip by case and by escapes.
    pub fn find(&self, path: &str) -> Result<usize> {
        let path = path.trim_start_matches('/');
        let plain = |name: &str| percent_decoded(name.trim_start_matches('/')).to_ascii_lowercase();
        let wanted = plain(path);
        let is_wanted = |index: &usize| {
            matches!(self.archive.name_for_index(*index), Some(Ok(name)) if plain(&name) == wanted)
        };
        (self.archive.index_for_name(path))
            .or_else(|| (0..self.archive.len()).find(is_wanted))
            .ok_or_else(|| Error::input(format!("the zip has no part {}", quoted(path))))
    }

    /// Calls `visit` with each element of a part. An error names the part and the byte.
    pub fn read(&mut self, part: usize, visit: impl FnMut(&Tag) -> Result<()>) -> Result<()> {
        let file = self.archive.by_index(part);
        let file =
            file.map_err(|error| Error::input(format!("cannot unpack the file: {error}")))?;
        let (name, size) = (quoted(&String::from_utf8_lossy(file.name_raw())), file.size());
        self.unpacked = self.unpacked.saturating_add(size);
        limits::MODEL_BYTES.check(self.unpacked)?;
        let (mut stream, mut start) = (file.take(size), Vec::new());
        stream.by_ref().take(2).read_to_end(&mut start).map_err(Error::input)?;
        let stream = start.as_slice().chain(stream);
        match start[..] {
            // The specification asks for UTF-8, so only that is streamed.
            [0xff, 0xfe] | [0xfe, 0xff] | [0, _] | [_, 0] => {
                read_xml(files::decode(&unpack(stream)?).as_bytes(), visit)
            }
            _ => read_xml(stream, visit),
        }
        .map_err(|error| error.about(name))
    }
}

fn read_xml(stream: impl Read, mut visit: impl FnMut(&Tag) -> Result<()>) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(stream).take(0));
    let (mut buffer, mut depth) = (Vec::new(), 0);
    loop {
        // Each tag or run of text is held whole, so each has a cap.
        reader.get_mut().set_limit(limits::EXPANSION.most + 1);
        buffer.clear();
        let byte = reader.buffer_position();
        let outcome = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag)) => {
                depth += 1;
                limits::FILE_DEPTH.check(depth).and_then(|()| visit(&Tag(tag)))
            }
            Ok(Event::Empty(tag)) => visit(&Tag(tag)),
            Ok(Event::End(_)) => {
                depth -= 1;
                Ok(())
            }
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err(Error::input("the XML is cut short")),
            Ok(_) => Ok(()),
            Err(error) => Err(Error::input(error)),
        };
        (limits::EXPANSION.check(buffer.len()).and(outcome))
            .map_err(|error| error.about(format!("byte {byte}")))?;
    }
}

fn percent_decoded(text: &str) -> Vec<u8> {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend("%".bytes().chain(piece.bytes())),
        }
    }
    bytes
}

impl Tag<'_> {
    /// Its name, without a prefix.
    pub fn name(&self) -> &[u8] {
        self.0.local_name().into_inner()
    }

    /// The attribute of this name, with any prefix, as `parse` reads it.
    pub fn get<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(Error::input)?;
            if attribute.key.local_name().as_ref() == name.as_bytes() {
                let text = String::from_utf8_lossy(&attribute.value);
                let text = quick_xml::escape::unescape(&text).map_err(Error::input)?;
                return parse(text.trim()).map(Some);
            }
        }
        Ok(None)
    }

    pub fn text(&self, name: &str) -> Result<Option<String>> {
        self.get(name, |text| Ok(text.to_owned()))
    }

    pub fn need<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        self.get(name, parse)?.ok_or_else(|| {
            let element = quoted(&String::from_utf8_lossy(self.name()));
            Error::input(format!("{element} has no `{name}`"))
        })
    }
}

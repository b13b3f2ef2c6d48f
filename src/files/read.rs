//! Reading files as people save them.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Result, limits};

/// All the bytes of a file that is within the size limit.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let read = || -> Result<Vec<u8>> {
        let file = File::open(path)?;
        limits::FILE_BYTES.check(file.metadata()?.len())?;
        read_stream(file)
    };
    read().map_err(|error| error.about("cannot read the file").in_file(path))
}

/// All the bytes of a stream, which may be endless.
pub(crate) fn read_stream(stream: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(limits::FILE_BYTES.most + 1).read_to_end(&mut bytes)?;
    limits::FILE_BYTES.check(bytes.len())?;
    Ok(bytes)
}

/// The encoding that the bytes show by themselves, and the length of their byte-order mark.
fn evident_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| match bytes {
        [1..=255, 0, _, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, ..] => Some((UTF_16BE, 0)),
        _ => std::str::from_utf8(bytes).is_ok().then_some((UTF_8, 0)),
    })
}

/// Text from UTF-8 or UTF-16, with or without a byte-order mark, or else from Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    decode_declared(bytes, None).0
}

/// The same, but with the code page that the file declares. A notice says so if it had to guess.
pub(crate) fn decode_declared<'a>(
    bytes: &'a [u8],
    label: Option<&[u8]>,
) -> (Cow<'a, str>, Option<&'static str>) {
    const GUESS: &str = "the file is not UTF-8, so it is read as Windows-1252; \
                         if its letters come out wrong, save it as UTF-8";
    const STRAY: &str = "the file is UTF-8 but for stray bytes, which are read as Windows-1252";
    let declared = label.and_then(Encoding::for_label_no_replacement);
    // The bytes have already shown a label of UTF-8 or UTF-16 to be wrong.
    let code_page = declared.filter(|page| page.output_encoding() != UTF_8);
    match evident_encoding(bytes).or(code_page.map(|page| (page, 0))) {
        Some((encoding, mark)) => match encoding.decode_without_bom_handling(&bytes[mark..]) {
            (_, true) if encoding == UTF_8 => (decode_mixed(&bytes[mark..]).into(), Some(STRAY)),
            (text, _) => (text, None),
        },
        None if is_mostly_utf8(bytes, declared == Some(UTF_8)) => {
            (decode_mixed(bytes).into(), Some(STRAY))
        }
        None => (WINDOWS_1252.decode_without_bom_handling(bytes).0, Some(GUESS)),
    }
}

/// Whether bytes that are not valid UTF-8 have too many of its letters for that to be chance.
fn is_mostly_utf8(bytes: &[u8], is_declared: bool) -> bool {
    /// Text in a Western code page has far more bytes that break UTF-8 for each pair that fits it.
    const STRAYS_PER_LETTER: usize = 4;
    let (mut letters, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        letters += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        strays += chunk.invalid().len();
    }
    letters > 0 && (is_declared || strays <= STRAYS_PER_LETTER * letters)
}

/// UTF-8, with each byte that does not fit it read as Windows-1252.
fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// The text with `\n` for every line end.
pub(crate) fn with_plain_line_ends(text: &str) -> Cow<'_, str> {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        false => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "x = \"é\"";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            text.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [&[0xff, 0xfe], &little[..]].concat(),
            [&[0xfe, 0xff], &big[..]].concat(),
            little,
            big,
            b"x = \"\xe9\"".to_vec(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
    }

    #[test]
    fn a_stray_byte_spoils_no_other_letter() {
        for mark in [&b""[..], b"\xef\xbb\xbf"] {
            let bytes = [mark, b"90\xb0 ", "Tür".as_bytes()].concat();
            let (text, notice) = decode_declared(&bytes, None);
            assert_eq!(text, "90° Tür");
            assert!(notice.unwrap().contains("stray bytes"));
        }
        // The last two bytes happen to be valid UTF-8.
        assert_eq!(decode(b"\x84\xe4 \xf6 \xfc \xe4 gro\xdf\x93"), "„ä ö ü ä groß“");
    }
}

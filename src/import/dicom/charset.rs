//! Decodes names by the file's Specific Character Set.
//!
//! UTF-8, GB18030 and GBK stand alone. All other sets follow ISO 2022: bytes below 128 belong to
//! the set called G0, the others to G1, and an escape sequence replaces either. The first declared
//! value is the set in force at the start of a name.

use encoding_rs::{self as pages, Encoding};

use crate::util::phrases::quoted;

const ESCAPE: u8 = 0x1b;

/// A set of characters that an escape sequence can select.
#[derive(Clone, Copy, PartialEq)]
enum Set {
    /// G0: ASCII, or the Roman half of JIS X 0201, whose letters and digits are the same.
    Ascii,
    /// G0: two-byte Japanese. Its characters are those of EUC-JP with the high bits clear, and
    /// without the prefix that is given here.
    Kanji(&'static [u8]),
    /// G1: the upper half of this encoding.
    Upper(&'static Encoding),
}

/// Each set's number in the ISO register, as in `ISO_IR 144`, and what follows ESC to select it.
static SETS: [(u32, &[u8], Set); 18] = [
    (6, b"(B", Set::Ascii),
    (14, b"(J", Set::Ascii),
    (100, b"-A", Set::Upper(pages::WINDOWS_1252)),
    (101, b"-B", Set::Upper(pages::ISO_8859_2)),
    (109, b"-C", Set::Upper(pages::ISO_8859_3)),
    (110, b"-D", Set::Upper(pages::ISO_8859_4)),
    (144, b"-L", Set::Upper(pages::ISO_8859_5)),
    (127, b"-G", Set::Upper(pages::ISO_8859_6)),
    (126, b"-F", Set::Upper(pages::ISO_8859_7)),
    (138, b"-H", Set::Upper(pages::ISO_8859_8)),
    (148, b"-M", Set::Upper(pages::WINDOWS_1254)),
    (203, b"-b", Set::Upper(pages::ISO_8859_15)),
    (166, b"-T", Set::Upper(pages::WINDOWS_874)),
    (13, b")I", Set::Upper(pages::SHIFT_JIS)),
    (87, b"$B", Set::Kanji(b"")),
    (159, b"$(D", Set::Kanji(b"\x8f")),
    (149, b"$)C", Set::Upper(pages::EUC_KR)),
    (58, b"$)A", Set::Upper(pages::GBK)),
];

/// A name as text, with a notice if its letters may be wrong. `declared` may be empty.
pub(super) fn decode(bytes: &[u8], declared: &str) -> (String, Option<String>) {
    // Files misspell the terms, as `ISO IR 100` or `ISO-IR 100`, so only the number is trusted.
    let term = declared.split('\\').next().unwrap_or_default().trim().to_uppercase();
    let number = term
        .rsplit_once("IR")
        .and_then(|(_, end)| end.trim_start_matches([' ', '_', '-']).parse::<u32>().ok());
    let has_escapes = bytes.contains(&ESCAPE);
    let whole = |encoding: &'static Encoding| {
        let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
        (text.into_owned(), is_damaged)
    };
    let first = SETS.iter().find(|(own, ..)| Some(*own) == number).map(|(.., set)| *set);
    let (text, is_doubtful) = match (number, first) {
        (Some(192), _) => whole(pages::UTF_8),
        _ if term.starts_with("GB") => whole(pages::GB18030),
        // Programs write UTF-8 under the default sets, and Latin-1 is almost never valid UTF-8.
        (None | Some(6 | 100), _) if !has_escapes && str::from_utf8(bytes).is_ok() => {
            whole(pages::UTF_8)
        }
        (_, Some(Set::Upper(encoding))) if !has_escapes => whole(encoding),
        (_, Some(Set::Upper(encoding))) => with_escapes(bytes, Some(encoding)),
        _ => with_escapes(bytes, None),
    };
    let notice = is_doubtful.then(|| {
        let cause = match declared {
            "" => "the file declares no character set".to_owned(),
            _ => format!("it cannot be decoded as {}", quoted(declared)),
        };
        format!("the name {} may have wrong letters: {cause}", quoted(text.trim()))
    });
    (text, notice)
}

/// Decodes ISO 2022, starting with ASCII and `upper`. The flag says that some bytes were invalid,
/// or were in no set and were taken for Latin-1.
fn with_escapes(mut bytes: &[u8], mut upper: Option<&'static Encoding>) -> (String, bool) {
    let (mut text, mut is_doubtful, mut lower) = (String::new(), false, Set::Ascii);
    while let Some(&first) = bytes.first() {
        if first == ESCAPE {
            bytes = &bytes[1..];
            match SETS.iter().find(|(_, escape, _)| bytes.starts_with(escape)) {
                Some((_, escape, set)) => {
                    bytes = &bytes[escape.len()..];
                    match set {
                        Set::Upper(encoding) => upper = Some(encoding),
                        _ => lower = *set,
                    }
                }
                None => is_doubtful = true,
            }
            continue;
        }
        // Spaces and controls are single bytes in every set.
        let class = |byte: u8| (byte == ESCAPE, byte.is_ascii(), byte.is_ascii_graphic());
        let length = bytes.iter().take_while(|byte| class(**byte) == class(first)).count();
        let (run, rest) = bytes.split_at(length);
        let (encoding, run) = match lower {
            Set::Kanji(prefix) if first.is_ascii_graphic() => {
                let raised = |pair: &[u8]| -> Vec<u8> {
                    prefix.iter().copied().chain(pair.iter().map(|byte| byte | 0x80)).collect()
                };
                (pages::EUC_JP, run.chunks(2).flat_map(raised).collect())
            }
            _ => {
                is_doubtful |= upper.is_none() && !first.is_ascii();
                (upper.unwrap_or(pages::WINDOWS_1252), run.to_vec())
            }
        };
        let (decoded, is_damaged) = encoding.decode_without_bom_handling(&run);
        text.push_str(&decoded);
        is_doubtful |= is_damaged;
        bytes = rest;
    }
    (text, is_doubtful)
}

//! The code pages of DXF files from before 2007, and the escapes for letters outside them.

use encoding_rs::{self as pages, Encoding};

/// Each value of `$DWGCODEPAGE` that can be decoded, with its encoding.
static PAGES: [(&str, &Encoding); 30] = [
    ("ANSI_874", &pages::WINDOWS_874_INIT),
    ("ANSI_932", &pages::SHIFT_JIS_INIT),
    ("ANSI_936", &pages::GBK_INIT),
    ("ANSI_949", &pages::EUC_KR_INIT),
    ("ANSI_950", &pages::BIG5_INIT),
    ("ANSI_1250", &pages::WINDOWS_1250_INIT),
    ("ANSI_1251", &pages::WINDOWS_1251_INIT),
    ("ANSI_1252", &pages::WINDOWS_1252_INIT),
    ("ANSI_1253", &pages::WINDOWS_1253_INIT),
    ("ANSI_1254", &pages::WINDOWS_1254_INIT),
    ("ANSI_1255", &pages::WINDOWS_1255_INIT),
    ("ANSI_1256", &pages::WINDOWS_1256_INIT),
    ("ANSI_1257", &pages::WINDOWS_1257_INIT),
    ("ANSI_1258", &pages::WINDOWS_1258_INIT),
    ("DOS866", &pages::IBM866_INIT),
    ("DOS932", &pages::SHIFT_JIS_INIT),
    ("BIG5", &pages::BIG5_INIT),
    ("GB2312", &pages::GBK_INIT),
    ("KSC5601", &pages::EUC_KR_INIT),
    ("MAC-ROMAN", &pages::MACINTOSH_INIT),
    ("MACINTOSH", &pages::MACINTOSH_INIT),
    ("ISO8859-1", &pages::WINDOWS_1252_INIT),
    ("ISO8859-2", &pages::ISO_8859_2_INIT),
    ("ISO8859-3", &pages::ISO_8859_3_INIT),
    ("ISO8859-4", &pages::ISO_8859_4_INIT),
    ("ISO8859-5", &pages::ISO_8859_5_INIT),
    ("ISO8859-6", &pages::ISO_8859_6_INIT),
    ("ISO8859-7", &pages::ISO_8859_7_INIT),
    ("ISO8859-8", &pages::ISO_8859_8_INIT),
    ("ISO8859-9", &pages::WINDOWS_1254_INIT),
];

/// A code page, in one byte because each text value of a binary file carries it.
#[derive(Clone, Copy)]
pub(super) struct CodePage(u8);

impl CodePage {
    /// The page that a value of `$DWGCODEPAGE` names.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().replace('-', "_");
        let is_it = |(known, _): &(&str, _)| known.replace('-', "_").eq_ignore_ascii_case(&name);
        PAGES.iter().position(is_it).map(|index| Self(index as u8))
    }

    pub fn encoding(self) -> &'static Encoding {
        PAGES[usize::from(self.0)].1
    }
}

/// A name with its escapes resolved: `\U+00E9` is Unicode, and `\M+18ABF` is in an Asian code page.
pub(super) fn unescape(text: &str) -> String {
    let mut pieces = text.split('\\');
    let mut name = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match escaped_letter(piece) {
            Some((letter, rest)) => name.extend([letter].into_iter().chain(rest.chars())),
            None => name.extend(["\\", piece]),
        }
    }
    name
}

/// The letter that the text after a backslash stands for, and the text after the escape.
fn escaped_letter(text: &str) -> Option<(char, &str)> {
    let code_at = |start: usize| u16::from_str_radix(text.get(start..start + 4)?, 16).ok();
    if text.starts_with("U+") {
        return Some((char::from_u32(code_at(2)?.into())?, &text[6..]));
    }
    let encoding = match text.get(..3)? {
        "M+1" => pages::SHIFT_JIS,
        "M+2" => pages::BIG5,
        "M+3" => pages::EUC_KR,
        "M+5" => pages::GBK,
        _ => return None,
    };
    let bytes = code_at(3)?.to_be_bytes();
    Some((encoding.decode_without_bom_handling(&bytes).0.chars().next()?, &text[7..]))
}

//! Writing XML.

/// Appends text, escaped for an attribute's value or an element's content.
pub(super) fn push_text(out: &mut String, text: &str) {
    let is_special =
        |letter: char| matches!(letter, ..' ' | '&' | '<' | '>' | '"' | '\u{fffe}' | '\u{ffff}');
    let mut copied = 0;
    for (at, special) in text.match_indices(is_special) {
        out.push_str(&text[copied..at]);
        out.push_str(match special {
            "&" => "&amp;",
            "<" => "&lt;",
            ">" => "&gt;",
            "\"" => "&quot;",
            "\n" | "\t" => special,
            "\r" | "\u{c}" => " ",
            // A CSS escape can make characters that XML forbids.
            _ => "\u{fffd}",
        });
        copied = at + special.len();
    }
    out.push_str(&text[copied..]);
}

/// Appends ` name="value"`.
pub(super) fn push_attribute(out: &mut String, name: &str, value: &str) {
    out.extend([" ", name, "=\""]);
    push_text(out, value);
    out.push('"');
}

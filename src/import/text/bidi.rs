//! The order in which a line is displayed, by the Unicode Bidirectional Algorithm (UAX #9).
//!
//! `usvg` takes every line to run left to right, and shapes all the text of one direction by the
//! rules of its first script. So the line is cut here into runs of one direction and one script,
//! which are put in display order. Overrides round each run leave `usvg` nothing to reorder, and
//! its shaper mirrors the brackets of the right-to-left ones.

use unicode_bidi::ParagraphBidiInfo;
use unicode_bidi::format_chars::{ALM, FSI, LRE, LRI, LRM, LRO, PDF, PDI, RLE, RLI, RLM, RLO};
use unicode_script::{Script, UnicodeScript};

/// The characters that only steer the algorithm.
const CONTROLS: [char; 12] = [ALM, FSI, LRE, LRI, LRM, LRO, PDF, PDI, RLE, RLI, RLM, RLO];

/// The line, rewritten so that a left-to-right layout displays it rightly. Its own direction is
/// that of its first letter.
pub(super) fn in_display_order(line: &str) -> String {
    let mut runs: Vec<(char, &str)> = Vec::new();
    if !line.is_empty() {
        let (levels, ranges) = ParagraphBidiInfo::new(line, None).visual_runs(0..line.len());
        for range in ranges {
            let is_rtl = levels[range.start].is_rtl();
            let scripts = script_runs(&line[range]).into_iter();
            match is_rtl {
                true => runs.extend(scripts.rev().map(|text| (RLO, text))),
                false => runs.extend(scripts.map(|text| (LRO, text))),
            }
        }
    }
    match runs[..] {
        [(LRO, text)] => text.replace(CONTROLS, ""),
        // The mark keeps two runs of the same direction from merging, and the last run's final
        // spaces from being taken for those that end a line, which go to the right.
        _ => (runs.iter())
            .map(|(direction, text)| format!("{direction}{}{PDF}{LRM}", text.replace(CONTROLS, "")))
            .collect(),
    }
}

/// Cuts text wherever its script changes. Spaces, digits and marks stay with the letter before.
fn script_runs(text: &str) -> Vec<&str> {
    let (mut runs, mut start, mut current) = (Vec::new(), 0, None);
    for (at, letter) in text.char_indices() {
        let script = match letter.script() {
            Script::Common | Script::Inherited | Script::Unknown => continue,
            // Japanese mixes these within words, and fonts kern across them.
            Script::Hiragana | Script::Katakana => Script::Han,
            script => script,
        };
        if current.replace(script).is_some_and(|before| before != script) {
            runs.push(&text[start..at]);
            start = at;
        }
    }
    runs.push(&text[start..]);
    runs
}

/// Whether a character is neither a space nor one that only steers the order.
pub(super) fn is_visible(letter: &char) -> bool {
    !letter.is_whitespace() && !CONTROLS.contains(letter)
}

//! The words of a text format, with the line that each is on.

use crate::util::phrases::quoted;
use crate::{Error, Result};

pub(super) struct Words<'a> {
    rest: &'a str,
    /// The line of the last word, from 1.
    pub line: usize,
}

impl<'a> Words<'a> {
    /// `text` has `\n` for its line ends.
    pub fn new(text: &'a str) -> Self {
        // DOS programs end a file with Ctrl-Z, and some writers pad it with zeros.
        Self { rest: text.trim_end_matches(['\u{1a}', '\0']), line: 1 }
    }

    /// What is left of the current line, without the spaces round it.
    pub fn rest_of_line(&mut self) -> &'a str {
        let (line, rest) = self.rest.split_at(self.rest.find('\n').unwrap_or(self.rest.len()));
        self.rest = rest;
        line.trim()
    }

    /// The next word, which must be there.
    pub fn need(&mut self) -> Result<&'a str> {
        self.next().ok_or_else(|| Error::input("the file ends too soon: it is cut short"))
    }

    pub fn bytes_left(&self) -> usize {
        self.rest.len()
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let start = self.rest.find(|letter| !is_space(letter))?;
        let (spaces, text) = self.rest.split_at(start);
        self.line += spaces.bytes().filter(|byte| *byte == b'\n').count();
        let (word, rest) = text.split_at(text.find(is_space).unwrap_or(text.len()));
        self.rest = rest;
        Some(word)
    }
}

/// Files that were joined end to end have byte-order marks within them.
pub(super) fn is_space(letter: char) -> bool {
    letter.is_whitespace() || letter == '\u{feff}'
}

pub(super) fn number(word: &str) -> Result<f64> {
    word.parse().map_err(|_| {
        let hint = if word.contains(',') { "; write decimals with a point" } else { "" };
        Error::input(format!("expected a number, not {}{hint}", quoted(word)))
    })
}

/// A count, or an index from 0.
pub(super) fn whole_number(word: &str) -> Result<u32> {
    word.parse().map_err(|_| {
        Error::input(format!("expected a whole number up to {}, not {}", u32::MAX, quoted(word)))
    })
}

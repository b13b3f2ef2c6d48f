//! What every reader keeps track of: names, the selection, skipped things and notices.

use std::collections::{BTreeMap, HashSet};

use super::{Content, Drawing, Feature, Imported, Options};
use crate::phrases::{counted, listed, suggest};
use crate::{Error, Outline, Result};

/// A file that is being read.
pub(super) struct Reading<'a> {
    /// Becomes [`Imported::lacks_unit`].
    pub lacks_unit: bool,
    select: Option<&'a str>,
    matched: bool,
    names: Vec<String>,
    known: HashSet<String>,
    skipped: BTreeMap<String, usize>,
    notices: Vec<String>,
}

impl<'a> Reading<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            lacks_unit: false,
            select: options.select.as_deref(),
            matched: false,
            names: Vec::new(),
            known: HashSet::new(),
            skipped: BTreeMap::new(),
            notices: Vec::new(),
        }
    }

    /// Lists a name as one that can be selected.
    pub fn offer(&mut self, name: &str) {
        if !name.is_empty() && !self.known.contains(name) {
            self.known.insert(name.to_owned());
            self.names.push(name.to_owned());
        }
    }

    /// Whether to read a thing, given a test of whether it answers to the selected name.
    pub fn wants(&mut self, answers_to: impl FnOnce(&str) -> bool) -> bool {
        let wanted = self.select.is_none_or(answers_to);
        self.matched |= wanted;
        wanted
    }

    /// Counts something that has no area. `kind` is a noun whose plural adds an s.
    pub fn skip(&mut self, kind: &str) {
        *self.skipped.entry(kind.to_owned()).or_default() += 1;
    }

    pub fn notice(&mut self, sentence: impl Into<String>) {
        self.notices.push(sentence.into());
    }

    /// Unites the features, or says why there is nothing to unite.
    pub fn into_drawing(self, mut features: Vec<Feature>) -> Result<Imported> {
        features.retain(|feature| !feature.outline.is_empty());
        let outline = Outline::union(features.iter().map(|feature| &feature.outline))?;
        self.finish(
            (!outline.is_empty()).then_some(Content::Drawing(Drawing { outline, features })),
        )
    }

    /// The result, or the one error that explains why there is no `content`.
    pub fn finish(mut self, content: Option<Content>) -> Result<Imported> {
        if let (Some(name), false) = (self.select, self.matched) {
            let hint = match self.names.is_empty() {
                true => "; this file has no names to select".to_owned(),
                false => suggest(name, self.names.iter().map(String::as_str)),
            };
            return Err(Error::input(format!("nothing is named `{name}`{hint}")));
        }
        if !self.skipped.is_empty() {
            let kinds = self.skipped.iter().map(|(kind, count)| counted(*count, kind));
            self.notices.insert(0, format!("skipped what has no area: {}", listed(kinds)));
        }
        let Some(content) = content else {
            let subject = self.select.map_or("the file".to_owned(), |name| format!("`{name}`"));
            self.notices.insert(0, format!("{subject} has no area"));
            return Err(Error::input(self.notices.join("; ")));
        };
        Ok(Imported {
            content,
            names: self.names,
            notices: self.notices,
            lacks_unit: self.lacks_unit,
        })
    }
}

impl Feature {
    /// A feature with no properties.
    pub(super) fn plain(outline: Outline, name: Option<&str>) -> Self {
        Self { outline, name: name.map(str::to_owned), id: None, properties: Default::default() }
    }
}

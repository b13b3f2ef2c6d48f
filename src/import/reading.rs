//! What every reader keeps track of: names, the selection, skipped things and notices.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Map, Value};

use super::{Content, Drawing, Feature, Imported, Options};
use crate::util::phrases::{counted, listed, suggest};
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
    /// The coordinate reference system, as GeoJSON's `crs` member gives it.
    crs: Option<Value>,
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
            crs: None,
        }
    }

    /// Lists a name as one that can be selected.
    pub fn offer(&mut self, name: &str) {
        if !name.is_empty() && !self.known.contains(name) {
            self.known.insert(name.to_owned());
            self.names.push(name.to_owned());
        }
    }

    /// The names that were offered so far.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// Records the coordinate reference system. If the file names several, the first is kept.
    pub fn set_crs(&mut self, crs: Value) {
        const MIXED: &str = "the file names several coordinate reference systems; \
                             nothing is reprojected, and the first is kept";
        let is_other = *self.crs.get_or_insert_with(|| crs.clone()) != crs;
        if is_other && !self.notices.iter().any(|notice| notice == MIXED) {
            self.notice(MIXED);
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
    pub fn into_drawing(mut self, mut features: Vec<Feature>) -> Result<Imported> {
        features.retain(|feature| !feature.outline.is_empty());
        let outline = Outline::union(features.iter().map(|feature| &feature.outline))?;
        let drawing = Drawing { outline, features, crs: self.crs.take() };
        self.finish((!drawing.outline.is_empty()).then_some(Content::Drawing(drawing)))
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

impl Drawing {
    /// The coordinate reference system that the file names, in the form of GeoJSON's `crs` member.
    pub fn crs(&self) -> Option<&Value> {
        self.crs.as_ref()
    }
}

impl Feature {
    /// The `id` of a GeoJSON feature: a string or a number.
    pub fn id(&self) -> Option<&Value> {
        self.id.as_ref()
    }

    /// The properties of a GeoJSON feature, in the file's order. Other formats have none.
    pub fn properties(&self) -> &Map<String, Value> {
        &self.properties
    }

    /// A feature with no properties.
    pub(super) fn plain(outline: Outline, name: Option<&str>) -> Self {
        Self { outline, name: name.map(str::to_owned), id: None, properties: Default::default() }
    }
}

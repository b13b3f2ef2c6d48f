//! The bookkeeping that all readers share: selectable names, the selection, and notices.
//!
//! A reader makes a [`Reading`], calls [`offer`](Reading::offer) for each name that it meets, asks
//! [`wants`](Reading::wants) before it reads an item, and ends with
//! [`into_drawing`](Reading::into_drawing) or [`finish`](Reading::finish).

use std::collections::{BTreeMap, HashSet};

use serde_json::Value;

use super::content::{Content, Drawing, Feature, Imported};
use super::options::Options;
use crate::util::phrases::{counted, listed, suggest};
use crate::{Bounds, Error, Notice, NoticeKind, Outline, Result};

/// What has been learnt about a file so far, apart from its geometry.
pub(super) struct Reading<'a> {
    /// Becomes [`Imported::lacks_unit`].
    pub lacks_unit: bool,
    /// How long the reader has made one of the file's own units.
    pub file_unit: f64,
    /// Becomes [`Drawing::whole`].
    pub whole: Option<Bounds>,
    select: Option<&'a str>,
    /// Whether any item has had the selected name.
    matched: bool,
    /// The selectable names in the file's order, and the same as a set.
    names: Vec<String>,
    known: HashSet<String>,
    /// How many items of each kind had no area.
    skipped: BTreeMap<String, usize>,
    notices: Vec<Notice>,
    /// The coordinate reference system, as GeoJSON's `crs` member gives it.
    crs: Option<Value>,
}

impl<'a> Reading<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            lacks_unit: false,
            file_unit: 1.0,
            whole: None,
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
        if is_other && !self.notices.iter().any(|notice| notice.message() == MIXED) {
            self.notice(NoticeKind::Guessed, MIXED);
        }
    }

    /// Whether to read an item. `has_name` says whether the item goes by a given name.
    pub fn wants(&mut self, has_name: impl FnOnce(&str) -> bool) -> bool {
        let wanted = self.select.is_none_or(has_name);
        self.matched |= wanted;
        wanted
    }

    /// Whether any item so far has had the selected name.
    pub fn has_match(&self) -> bool {
        self.matched
    }

    /// Counts something that has no area. `kind` is a noun whose plural adds an s.
    pub fn skip(&mut self, kind: &str) {
        *self.skipped.entry(kind.to_owned()).or_default() += 1;
    }

    pub fn notice(&mut self, kind: NoticeKind, message: impl Into<String>) {
        self.notices.push(Notice::new(kind, message));
    }

    pub fn add_notices(&mut self, notices: impl IntoIterator<Item = Notice>) {
        self.notices.extend(notices);
    }

    /// Ends the reading of a flat file. The drawing's outline is the union of the features.
    pub fn into_drawing(mut self, mut features: Vec<Feature>) -> Result<Imported> {
        features.retain(|feature| !feature.outline.is_empty());
        let outline = Outline::union(features.iter().map(|feature| &feature.outline))?;
        let drawing = Drawing { outline, features, crs: self.crs.take(), whole: self.whole };
        self.finish((!drawing.outline.is_empty()).then_some(Content::Drawing(drawing)))
    }

    /// Ends the reading. With no `content` it fails, and the error quotes the notices, which often
    /// explain why.
    pub fn finish(self, content: Option<Content>) -> Result<Imported> {
        self.finish_with(content, "has no area", "has no area")
    }

    /// The same for a mesh.
    pub fn finish_solid(self, content: Option<Content>) -> Result<Imported> {
        self.finish_with(content, "is not a solid", "has no faces")
    }

    /// `useless` says what is wrong with a skipped item, and `empty` with a file of no content.
    fn finish_with(
        mut self,
        content: Option<Content>,
        useless: &str,
        empty: &str,
    ) -> Result<Imported> {
        if let (Some(name), false) = (self.select, self.matched) {
            let hint = match self.names.is_empty() {
                true => "; this file has no names to select".to_owned(),
                false => suggest(name, self.names.iter().map(String::as_str)),
            };
            return Err(Error::input(format!("nothing is named `{name}`{hint}")));
        }
        if !self.skipped.is_empty() {
            let kinds = self.skipped.iter().map(|(kind, count)| counted(*count, kind));
            let message = format!("skipped what {useless}: {}", listed(kinds));
            self.notices.insert(0, Notice::new(NoticeKind::Skipped, message));
        }
        let mut messages: Vec<String> = self.notices.iter().map(Notice::to_string).collect();
        let Some(content) = content else {
            let subject = self.select.map_or("the file".to_owned(), |name| format!("`{name}`"));
            messages.insert(0, format!("{subject} {empty}"));
            let setting = self.notices.iter().find_map(Notice::setting);
            return Err(Error::input(messages.join("; ")).with_setting(setting));
        };
        Ok(Imported {
            content,
            names: self.names,
            notices: messages,
            typed_notices: self.notices,
            lacks_unit: self.lacks_unit,
            file_unit: self.file_unit,
        })
    }
}

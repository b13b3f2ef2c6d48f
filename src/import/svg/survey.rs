//! A first walk through an SVG's tree, for its names, its size and its fonts.

use std::collections::HashMap;

use usvg::roxmltree::Document;
use usvg::{Group, Node};

use super::xml::labels;
use crate::NoticeKind;
use crate::import::fonts;
use crate::import::reading::Reading;
use crate::import::rings::extent;
use crate::util::phrases::{counted, listed, quoted};

/// What must be known before any curve is flattened: the selection and its size.
#[derive(Default)]
pub(super) struct Survey<'a> {
    pub labels: HashMap<&'a str, &'a str>,
    /// The ids that the selected name stands for, sorted.
    pub selected: Vec<&'a str>,
    corners: Vec<[f64; 2]>,
    texts: Vec<&'a usvg::Text>,
}

impl<'a> Survey<'a> {
    pub fn new(xml: &'a Document, root: &'a Group, reading: &mut Reading) -> Self {
        let mut survey = Self { labels: labels(xml), ..Self::default() };
        survey.visit(root, false, reading);
        survey.selected.sort_unstable();
        survey
    }

    fn visit(&mut self, group: &'a Group, within: bool, reading: &mut Reading) {
        for node in group.children() {
            let (id, label) = (node.id(), self.labels.get(node.id()).copied());
            reading.offer(label.unwrap_or(id));
            let named = reading.wants(|name| !id.is_empty() && (name == id || Some(name) == label));
            if named && !within && !id.is_empty() {
                self.selected.push(id);
            }
            match node {
                Node::Group(group) => self.visit(group, within || named, reading),
                _ if !(within || named) => {}
                leaf => {
                    if let Some(area) = leaf.abs_stroke_bounding_box() {
                        self.corners.push([area.left().into(), area.top().into()]);
                        self.corners.push([area.right().into(), area.bottom().into()]);
                    }
                    if let Node::Text(text) = leaf {
                        self.texts.push(text);
                    }
                }
            }
        }
    }

    /// The longer side of what is selected.
    pub fn extent(&self) -> f64 {
        extent(&self.corners)
    }

    pub fn report_fonts(&self, reading: &mut Reading) {
        let default = usvg::Options::default().font_family;
        let spans = self.texts.iter().flat_map(|text| text.chunks()).flat_map(|run| run.spans());
        let first_choices = spans.filter_map(|span| match span.font().families().first() {
            Some(usvg::FontFamily::Named(family)) if *family != default => Some(family.as_str()),
            _ => None,
        });
        let mut missing: std::collections::BTreeSet<&str> = first_choices.collect();
        missing.retain(|family| !fonts::is_installed(family));
        if !missing.is_empty() {
            let families = listed(missing.into_iter().map(quoted));
            reading.notice(
                NoticeKind::Guessed,
                format!("another font stands in for what is not installed: {families}"),
            );
        }
        let spans = self.texts.iter().flat_map(|text| text.layouted());
        let blanks = spans.flat_map(|span| &span.positioned_glyphs).filter(|glyph| glyph.id.0 == 0);
        if let count @ 1.. = blanks.count() {
            let count = counted(count, "character");
            reading.notice(
                NoticeKind::Skipped,
                format!("no installed font can draw {count} of the text"),
            );
        }
    }
}

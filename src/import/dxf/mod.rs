//! DXF: the model seen from above, with its lines chained into loops that nest by even-odd.
//!
//! [`groups`] splits the file into values, and [`document`] makes tables and entities of them.
//! [`tracer`] expands blocks and flattens curves into a [`sketch`], which gives the outline.

mod clips;
mod code_pages;
mod curves;
mod document;
mod entities;
mod groups;
mod sketch;
mod tables;
mod tracer;
mod widths;

use super::content::{Feature, Imported};
use super::options::Options;
use super::rings::FLATNESS;
use crate::{NoticeKind, Result};
use document::Document;
use tracer::Tracer;

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let (document, guess) = {
        let (text, guess) = groups::decode(bytes);
        (Document::parse(&groups::read(bytes, text.as_deref())?)?, guess)
    };
    // A rough trace gives the size, and so the tolerance for the fine one.
    let size = Tracer::trace(&document, options, f64::INFINITY)?.0.extent();
    let (sketch, tracer) = Tracer::trace(&document, options, size * FLATNESS)?;
    let name = tracer.only_layer();
    let mut reading = tracer.into_reading();
    let outline = sketch.into_outline(size, &mut reading)?;
    reading.lacks_unit = !document.unit.is_physical();
    reading.file_unit = document.unit.millimetres();
    document.unit.notice().into_iter().for_each(|unit| reading.notice(NoticeKind::Unit, unit));
    // Only names are read as text, so a guessed code page matters only if one is not ASCII.
    if let Some(guess) = guess.filter(|_| reading.names().any(|name| !name.is_ascii())) {
        reading.notice(NoticeKind::Guessed, guess);
    }
    reading.into_drawing(vec![Feature::plain(outline, name)])
}

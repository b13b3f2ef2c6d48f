//! The legend of a shape's labels: a card of swatches and names, along the top of the picture.
//!
//! It is laid out first, and the shape is then framed in the space below it, so it hides nothing.
//! Its entries run in rows, in as many columns as fit.

mod entries;
mod lettering;

use std::sync::Arc;

use glam::Vec2;

use super::marks::{INK, Mark, mark_scale};
use super::palette::opaque;
use super::plot;
use crate::util::phrases::{counted, listed, quoted};
use crate::{Notice, NoticeKind, Result, Shape, Style, View};
use entries::{Entry, entries};
use lettering::Lettering;

/// The em of a label in pixels, before scaling to the picture's size.
const EM: f32 = 18.0;
/// The most of the picture's height that a legend takes. More lists more, and shrinks the shape.
const MAX_HEIGHT: f32 = 0.4;
/// The most entries that are listed. Each takes about a millisecond to set.
const MAX_ENTRIES: usize = 60;

// These lengths are in ems.
/// Between the card and the picture's edges.
const MARGIN: f32 = 0.9;
/// Between the card's edges and its entries.
const PADDING: Vec2 = Vec2::new(0.9, 0.35);
const ROW_HEIGHT: f32 = 1.55;
const COLUMN_GAP: f32 = 1.7;
/// The size of a curve's swatch, and of any other.
const LINE_SWATCH: Vec2 = Vec2::new(1.7, 0.22);
const BOX_SWATCH: Vec2 = Vec2::new(1.2, 0.85);
/// Between a swatch and its label.
const SWATCH_GAP: f32 = 0.55;
/// A picture with less room than this for a label has no legend.
const MIN_LABEL_WIDTH: f32 = 3.0;

const CARD: [u8; 4] = [0xff; 4];
const CARD_BORDER: [u8; 4] = [0xd9, 0xd7, 0xd1, 0xff];

/// A legend that is laid out for one picture. The default is that of a shape with no labels.
#[derive(Default)]
pub(crate) struct Legend {
    pub marks: Vec<Mark>,
    /// The pixels from the top of the picture to the bottom of the card.
    pub height: f64,
    /// What it leaves out, cuts short or cannot tell apart.
    pub notices: Vec<Notice>,
}

/// One place in the table: an entry, or the count of those that are left out.
#[derive(Clone)]
struct Cell<'a> {
    entry: Option<&'a Entry<'a>>,
    lettering: Arc<Lettering>,
}

impl Legend {
    pub fn new(shape: &Shape, view: &View) -> Result<Self> {
        let entries = entries(shape, view);
        if entries.is_empty() {
            return Ok(Self::default());
        }
        let size = Vec2::from(view.size.map(|side| side as f32));
        let scale = mark_scale(size.as_dvec2());
        let axes = if view.style == Some(Style::Basis) { plot::MARGINS.iter().sum() } else { 0.0 };
        let (em, height) = (EM * scale as f32, MAX_HEIGHT * (size.y - (axes * scale) as f32));
        let room = size.with_y(height) / em - Vec2::new(2.0 * MARGIN, MARGIN) - 2.0 * PADDING;
        let (cells, columns) = fitting_cells(&entries, room)?;
        let notices = notices(&entries, &cells);
        if cells.is_empty() {
            return Ok(Self { notices, ..Self::default() });
        }
        let widths = column_widths(&cells, columns);
        let table =
            Vec2::new(table_width(&widths), cells.len().div_ceil(columns) as f32 * ROW_HEIGHT);
        let card_size = ((table + 2.0 * PADDING) * em).round();
        let corner = Vec2::new((size.x - card_size.x) / 2.0, MARGIN * em).round();
        let border = (em / EM).round();
        let mut marks = vec![
            Mark::Box { corners: [corner, corner + card_size], color: CARD_BORDER },
            Mark::Box { corners: [corner + border, corner + card_size - border], color: CARD },
        ];
        for (row, cells) in cells.chunks(columns).enumerate() {
            let mut at = PADDING + Vec2::Y * (row as f32 + 0.5) * ROW_HEIGHT;
            for (cell, width) in cells.iter().zip(&widths) {
                marks.extend(cell.marks(corner + at * em, em));
                at.x += width + COLUMN_GAP;
            }
        }
        Ok(Self { marks, height: f64::from(corner.y + card_size.y), notices })
    }
}

/// The size of an entry's swatch, if it has one.
fn swatch_size(entry: &Entry) -> Option<Vec2> {
    (!entry.colors.is_empty()).then_some(if entry.is_line { LINE_SWATCH } else { BOX_SWATCH })
}

/// The width before an entry's label.
fn indent(entry: &Entry) -> f32 {
    swatch_size(entry).map_or(0.0, |size| size.x + SWATCH_GAP)
}

impl Cell<'_> {
    fn width(&self) -> f32 {
        self.entry.map_or(0.0, indent) + self.lettering.width()
    }

    /// Its swatch, with a stripe for each colour, and its label. `at` is the middle of its left side.
    fn marks(&self, at: Vec2, em: f32) -> Vec<Mark> {
        let mut marks = Vec::new();
        if let Some((entry, size)) = self.entry.zip(self.entry.and_then(swatch_size)) {
            let size = (size * em).round();
            let corner = (at - Vec2::Y * size.y / 2.0).round();
            let x = |stripe: usize| (size.x * stripe as f32 / entry.colors.len() as f32).round();
            marks.extend(entry.colors.iter().enumerate().map(|(stripe, color)| Mark::Box {
                corners: [corner + Vec2::X * x(stripe), corner + size.with_x(x(stripe + 1))],
                color: opaque(*color),
            }));
        }
        let start = at + Vec2::X * self.entry.map_or(0.0, indent) * em;
        marks.extend(self.lettering.mark(start, em, INK));
        marks
    }
}

/// The cells that fit in a table of `room` ems, and its number of columns.
fn fitting_cells<'a>(entries: &'a [Entry<'a>], room: Vec2) -> Result<(Vec<Cell<'a>>, usize)> {
    let most_rows = (room.y / ROW_HEIGHT) as usize;
    if most_rows == 0 || room.x < LINE_SWATCH.x + SWATCH_GAP + MIN_LABEL_WIDTH {
        return Ok((Vec::new(), 0));
    }
    let cell = |entry: &'a Entry<'a>| {
        let lettering = Lettering::within(entry.label, room.x - indent(entry))?;
        Ok(Cell { entry: Some(entry), lettering })
    };
    let all: Vec<Cell> = entries.iter().take(MAX_ENTRIES).map(cell).collect::<Result<_>>()?;
    for count in (1..=all.len()).rev() {
        let mut cells = all[..count].to_vec();
        if count < entries.len() {
            let lettering = Lettering::new(&format!("and {} more", entries.len() - count))?;
            cells.push(Cell { entry: None, lettering });
        }
        // The fewest rows that fit, filled evenly.
        let mut columns = (1..=most_rows.min(cells.len())).map(|rows| cells.len().div_ceil(rows));
        if let Some(columns) = columns.find(|n| table_width(&column_widths(&cells, *n)) <= room.x) {
            return Ok((cells, columns));
        }
    }
    Ok((Vec::new(), 0))
}

fn column_widths(cells: &[Cell], columns: usize) -> Vec<f32> {
    let widest = |column: usize| {
        cells[column..].iter().step_by(columns).map(Cell::width).max_by(f32::total_cmp)
    };
    (0..columns).filter_map(widest).collect()
}

fn table_width(column_widths: &[f32]) -> f32 {
    column_widths.iter().map(|width| width + COLUMN_GAP).sum::<f32>() - COLUMN_GAP
}

/// What a legend of these cells does not tell of the entries.
fn notices(entries: &[Entry], cells: &[Cell]) -> Vec<Notice> {
    let shown: Vec<(&Entry, &Lettering)> =
        cells.iter().filter_map(|cell| Some((cell.entry?, &*cell.lettering))).collect();
    let labels = |is_wanted: &dyn Fn(&Entry, &Lettering) -> bool| {
        let wanted = shown.iter().filter(|(entry, lettering)| is_wanted(entry, lettering));
        let labels: Vec<String> = wanted.map(|(entry, _)| quoted(entry.label)).collect();
        (!labels.is_empty()).then(|| listed(labels.into_iter()))
    };
    let has_twin = |entry: &Entry| {
        shown.iter().any(|(other, _)| other.label != entry.label && other.colors == entry.colors)
    };
    let messages = [
        (shown.len() < entries.len()).then(|| {
            let all = counted(entries.len(), "label");
            format!("the legend has room for {} of {all} in a picture of this size", shown.len())
        }),
        labels(&|entry, lettering| lettering.text() != entry.label)
            .map(|labels| format!("the legend cuts {labels} short, to fit the picture's width")),
        labels(&|_, lettering| lettering.missing.is_some())
            .map(|labels| format!("no installed font has all the letters of {labels}")),
        labels(&|entry, _| has_twin(entry)).map(|labels| {
            format!("the legend cannot tell {labels} apart, since colours repeat in this picture")
        }),
    ];
    messages.into_iter().flatten().map(|text| Notice::new(NoticeKind::Skipped, text)).collect()
}

//! DXF: the model seen from above, with its lines chained into loops that nest by even-odd.

mod curves;
mod document;
mod entities;
mod groups;

use glam::{DAffine3, DVec3};

use super::loops::Loops;
use super::reading::Reading;
use super::rings::extent;
use super::{FLATNESS, Feature, Imported, Options};
use crate::phrases::{counted, listed, quoted};
use crate::{FillRule, Outline, Result, Ring, limits};
use document::Document;
use entities::{Entity, Insert, Piece, Shape};

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let document = Document::parse(&groups::read(bytes, groups::decode(bytes).as_deref())?)?;
    // A rough trace gives the size, and so the tolerance for the fine one.
    let rough = Tracer::trace(&document, options, f64::INFINITY)?;
    let size = extent(rough.lines.iter().chain(rough.fills.iter().flatten()).flatten());
    drop(rough);
    let Tracer { lines, fills, layers, mut reading, hidden, missing, .. } =
        Tracer::trace(&document, options, size * FLATNESS)?;

    let loops = Loops::chain(lines);
    let mut outline = Outline::from_rings(&loops.rings, FillRule::EvenOdd)?;
    // A hatch mostly repeats the lines round it, so it counts only where there are none.
    if outline.is_empty() {
        let fill = |pieces| Outline::from_rings(&Loops::chain(pieces).rings, FillRule::EvenOdd);
        outline = Outline::union(&fills.into_iter().map(fill).collect::<Result<Vec<_>>>()?)?;
    } else if !fills.is_empty() {
        let count = counted(fills.len(), "filled area");
        reading.notice(format!("the lines give the outline; left out {count} (HATCH, SOLID)"));
    }
    Loops::notice(&loops.open_ends).into_iter().for_each(|notice| reading.notice(notice));
    for (names, what) in [(hidden, "layers that are off"), (missing, "blocks that the file lacks")]
    {
        if !names.is_empty() {
            reading.notice(format!("left out {what}: {}", listed(names.into_iter().map(quoted))));
        }
    }
    if layers.len() > 1 && options.select.is_none() {
        let layers = listed(layers.iter().copied().map(quoted));
        reading.notice(format!("read the layers {layers} together; --select picks one"));
    }
    let name = layers.first().copied().filter(|_| layers.len() == 1);
    reading.into_drawing(vec![Feature::plain(outline, name)])
}

type Names<'a> = std::collections::BTreeSet<&'a str>;

/// What an insert hands down to its block.
#[derive(Clone, Copy)]
struct Context<'a> {
    place: DAffine3,
    layer: &'a str,
    selected: bool,
    depth: usize,
}

/// Expands blocks and flattens curves.
struct Tracer<'a> {
    document: &'a Document,
    selecting: bool,
    tolerance: f64,
    points: usize,
    lines: Vec<Ring>,
    fills: Vec<Vec<Ring>>,
    layers: Names<'a>,
    hidden: Names<'a>,
    missing: Names<'a>,
    reading: Reading<'a>,
}

impl<'a> Tracer<'a> {
    fn trace(document: &'a Document, options: &'a Options, tolerance: f64) -> Result<Self> {
        let mut tracer = Self {
            document,
            selecting: options.select.is_some(),
            tolerance,
            points: 0,
            lines: Vec::new(),
            fills: Vec::new(),
            layers: Names::new(),
            hidden: Names::new(),
            missing: Names::new(),
            reading: Reading::new(options),
        };
        let place = DAffine3::from_scale(DVec3::splat(document.unit));
        let context = Context { place, layer: "0", selected: false, depth: 1 };
        document.entities.iter().try_for_each(|entity| tracer.entity(entity, context))?;
        Ok(tracer)
    }

    fn entity(&mut self, entity: &'a Entity, mut context: Context<'a>) -> Result<()> {
        // Within a block, layer 0 stands for the layer of the insert.
        if entity.layer != "0" {
            context.layer = &entity.layer;
        }
        context.place *= entity.place;
        let (layer, key) = (context.layer, context.layer.to_uppercase());
        if !matches!(entity.shape, Shape::Other(_)) {
            self.reading.offer(layer);
        }
        let named = self.reading.wants(|name| name.to_uppercase() == key);
        context.selected |= named;
        if self.document.hidden.contains(&key) && !(named && self.selecting) {
            if context.selected {
                self.hidden.insert(layer);
            }
            // A selected layer is read even from a block on a hidden one.
            if !self.selecting || context.selected {
                return Ok(());
            }
        }
        match &entity.shape {
            Shape::Insert(insert) => return self.insert(insert, context),
            _ if !context.selected => return Ok(()),
            Shape::Other(kind) => {
                self.reading.skip(kind);
                return Ok(());
            }
            Shape::Line(piece) => {
                let line = self.flatten(piece, context.place)?;
                self.lines.push(line);
            }
            Shape::Fill(pieces) => {
                let boundary = pieces.iter().map(|piece| self.flatten(piece, context.place));
                let boundary = boundary.collect::<Result<_>>()?;
                self.fills.push(boundary);
            }
        }
        self.layers.insert(layer);
        Ok(())
    }

    fn insert(&mut self, insert: &'a Insert, outer: Context<'a>) -> Result<()> {
        let Some(block) = self.document.blocks.get(&insert.block) else {
            self.missing.insert(&insert.block);
            return Ok(());
        };
        limits::FILE_DEPTH.check(outer.depth + 1)?;
        let within = DAffine3::from_scale(insert.scale) * DAffine3::from_translation(-block.base);
        let ([columns, rows], [across, up]) = (insert.counts, insert.spacing);
        for copy in 0..columns * rows {
            let shift =
                DVec3::new((copy % columns) as f64 * across, (copy / columns) as f64 * up, 0.0);
            let place = outer.place * DAffine3::from_translation(shift) * within;
            let context = Context { place, depth: outer.depth + 1, ..outer };
            block.entities.iter().try_for_each(|entity| self.entity(entity, context))?;
        }
        Ok(())
    }

    fn flatten(&mut self, piece: &Piece, place: DAffine3) -> Result<Ring> {
        let mut points = Ring::new();
        for curve in &piece.curves {
            curve.flatten(place, self.tolerance, &mut points)?;
        }
        points.extend(points.first().copied().filter(|_| piece.closed));
        self.points += points.len();
        limits::EDGES.check(self.points)?;
        points.iter().flatten().try_for_each(|value| limits::coordinate(*value).map(drop))?;
        Ok(points)
    }
}

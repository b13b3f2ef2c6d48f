//! Expanding blocks and flattening curves, for the entities that are visible and selected.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DVec3};

use super::document::{Block, Document};
use super::entities::{Entity, Insert, Piece, Shape};
use super::sketch::{Band, Fill, Marks, Sketch};
use super::widths;
use crate::import::options::Options;
use crate::import::reading::Reading;
use crate::util::phrases::{listed, quoted};
use crate::{Error, Notice, NoticeKind, Result, Ring, Setting, limits};

/// What an insert hands down to its block.
#[derive(Clone, Copy)]
struct Context<'a> {
    place: DAffine3,
    /// The layer that layer 0 stands for, and the linetype that BYBLOCK stands for.
    layer: &'a str,
    linetype: &'a str,
    selected: bool,
    depth: usize,
}

pub(super) struct Tracer<'a> {
    document: &'a Document,
    /// The name of the selected layer, in upper case.
    selection: Option<String>,
    tolerance: f64,
    points: usize,
    sketch: Sketch,
    /// The layers that were read, each with a number.
    layers: BTreeMap<&'a str, usize>,
    /// What was left out: hidden layers, undefined blocks, and external references.
    hidden: BTreeSet<&'a str>,
    missing: BTreeSet<&'a str>,
    external: BTreeSet<&'a str>,
    reading: Reading<'a>,
}

impl<'a> Tracer<'a> {
    /// Flattens the model to within `tolerance`. The tracer that comes back knows what it left out.
    pub fn trace(
        document: &'a Document,
        options: &'a Options,
        tolerance: f64,
    ) -> Result<(Sketch, Self)> {
        let mut tracer = Self {
            document,
            selection: options.select.as_deref().map(str::to_uppercase),
            tolerance,
            points: 0,
            sketch: Sketch::default(),
            layers: BTreeMap::new(),
            hidden: BTreeSet::new(),
            missing: BTreeSet::new(),
            external: BTreeSet::new(),
            reading: Reading::new(options),
        };
        let place = DAffine3::from_scale(DVec3::splat(document.unit.millimetres()));
        let context = Context { place, layer: "0", linetype: "", selected: false, depth: 1 };
        document.entities.iter().try_for_each(|entity| tracer.entity(entity, context))?;
        Ok((std::mem::take(&mut tracer.sketch), tracer))
    }

    /// The layer that was read, if there was just one.
    pub fn only_layer(&self) -> Option<&'a str> {
        self.layers.keys().next().copied().filter(|_| self.layers.len() == 1)
    }

    /// The names that were met, with notices on what was left out or mixed.
    pub fn into_reading(self) -> Reading<'a> {
        let mut reading = self.reading;
        for (names, what) in [
            (self.hidden, "layers that are frozen or off"),
            (self.missing, "blocks that the file lacks"),
            (self.external, "external references, which must be bound into the drawing to be read"),
        ] {
            if !names.is_empty() {
                reading.notice(
                    NoticeKind::Skipped,
                    format!("left out {what}: {}", listed(names.into_iter().map(quoted))),
                );
            }
        }
        if self.layers.len() > 1 && self.selection.is_none() {
            let layers = listed(self.layers.into_keys().map(quoted));
            let message = format!("read the layers {layers} together; one can be selected");
            let notice = Notice::new(NoticeKind::Default, message);
            reading.add_notices([notice.with_setting(Setting::Select)]);
        }
        reading
    }

    fn entity(&mut self, entity: &'a Entity, mut context: Context<'a>) -> Result<()> {
        if entity.layer != "0" {
            context.layer = &entity.layer;
        }
        context.place *= entity.place;
        let (name, key) = (context.layer, context.layer.to_uppercase());
        let layer = self.document.tables.layer(&key);
        match entity.linetype.as_str() {
            "" | "BYLAYER" => context.linetype = &layer.linetype,
            "BYBLOCK" => {}
            own => context.linetype = own,
        }
        if !matches!(entity.shape, Shape::Other(_)) {
            self.reading.offer(name);
        }
        // A layer that is selected by name is read whatever its state.
        let is_named = self.selection.as_ref() == Some(&key);
        context.selected |= self.reading.wants(|_| is_named);
        let is_insert = matches!(entity.shape, Shape::Insert(_));
        // Freezing an insert's layer hides its whole block. Turning it off hides only the entities
        // that take that layer, which are tested in their turn.
        let is_hidden = !is_named && (layer.is_frozen || layer.is_off && !is_insert);
        if is_hidden && context.selected {
            self.hidden.insert(name);
            return Ok(());
        }
        match &entity.shape {
            Shape::Insert(insert) => self.insert(insert, context),
            _ if !context.selected => Ok(()),
            Shape::Invalid(error) => Err(error.clone()),
            Shape::Other(kind) => {
                self.reading.skip(kind);
                Ok(())
            }
            shape => {
                let is_line = matches!(shape, Shape::Line(_) | Shape::Band(..));
                let construction = if layer.is_unplotted && !is_named {
                    Some(format!("the layer {} is not plotted", quoted(name)))
                } else if is_line && self.document.tables.is_dashed(context.linetype) {
                    Some(format!("the linetype {} is dashed", quoted(context.linetype)))
                } else {
                    None
                };
                self.draw(shape, context, construction)
            }
        }
    }

    /// Adds a shape to the sketch. `construction` is the reason why it is no cut, if there is one.
    fn draw(
        &mut self,
        shape: &Shape,
        context: Context<'a>,
        construction: Option<String>,
    ) -> Result<()> {
        let (place, count) = (context.place, self.layers.len());
        let layer = match construction {
            None => *self.layers.entry(context.layer).or_insert(count),
            Some(_) => 0,
        };
        let is_construction = construction.is_some();
        self.sketch.construction_kinds.extend(construction);
        match shape {
            Shape::Line(piece) => {
                let line = self.flatten(piece, place)?;
                self.marks(is_construction).lines.push((line, layer));
            }
            Shape::Band(piece, vertices) => {
                let centre = (self.flatten(piece, place)?, layer);
                let rings = widths::band(vertices, piece.closed, place, self.tolerance)?;
                rings.iter().try_for_each(|ring| self.count(ring))?;
                let (first, segments) =
                    (vertices[0].widths[0], vertices.len() - usize::from(!piece.closed));
                let is_constant =
                    vertices[..segments].iter().all(|vertex| vertex.widths == [first; 2]);
                let width =
                    is_constant.then(|| first * place.x_axis.length().max(place.y_axis.length()));
                self.marks(is_construction).bands.push(Band { centre, rings, width });
            }
            Shape::Hatch(pieces, style) | Shape::Polygon(pieces, style) => {
                let pieces = pieces.iter().map(|piece| self.flatten(piece, place));
                let fill = Fill { pieces: pieces.collect::<Result<_>>()?, style: *style };
                let marks = self.marks(is_construction);
                let is_hatch = matches!(shape, Shape::Hatch(..));
                if is_hatch { &mut marks.hatches } else { &mut marks.polygons }.push(fill);
            }
            Shape::Insert(_) | Shape::Other(_) | Shape::Invalid(_) => {}
        }
        Ok(())
    }

    fn marks(&mut self, is_construction: bool) -> &mut Marks {
        if is_construction { &mut self.sketch.construction } else { &mut self.sketch.drawn }
    }

    fn insert(&mut self, insert: &'a Insert, outer: Context<'a>) -> Result<()> {
        let Some(block) = self.document.blocks.get(&insert.block) else {
            self.missing.insert(&insert.block);
            return Ok(());
        };
        if block.is_external && block.entities.is_empty() {
            self.external.insert(&insert.block);
        }
        limits::FILE_DEPTH.check(outer.depth + 1)?;
        let within = DAffine3::from_scale(insert.scale) * DAffine3::from_translation(-block.base);
        let Some(boundary) = &insert.clip else {
            return self.copies(insert, block, within, outer);
        };
        let placed = |corner: &DVec3| (outer.place * within).transform_point3(*corner).truncate();
        let boundary: Ring = boundary.iter().map(|corner| placed(corner).into()).collect();
        self.count(&boundary)?;
        let rest = std::mem::take(&mut self.sketch);
        self.copies(insert, block, within, outer)?;
        let content = std::mem::replace(&mut self.sketch, rest);
        self.sketch.add_clipped(content, &boundary)
    }

    /// Traces a block at each column and row of an insert. `within` places it in its cell.
    fn copies(
        &mut self,
        insert: &Insert,
        block: &'a Block,
        within: DAffine3,
        outer: Context<'a>,
    ) -> Result<()> {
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
        self.count(&points)?;
        Ok(points)
    }

    /// Refuses too many points in all, and points too far out. The unit may be to blame for those.
    fn count(&mut self, points: &Ring) -> Result<()> {
        self.points += points.len();
        limits::EDGES.check(self.points)?;
        let check = |value: &f64| limits::coordinate(*value).map(drop);
        let blame = |error| self.document.unit.notice().into_iter().fold(error, Error::about);
        points.iter().flatten().try_for_each(check).map_err(blame)
    }
}

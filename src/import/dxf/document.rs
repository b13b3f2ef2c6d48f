//! The parts of a DXF file that bear on its outline: units, layers, blocks and entities.

use std::collections::HashMap;

use glam::DVec3;

use super::clips::Objects;
use super::entities::{Entity, Piece, Shape, entity};
use super::groups::{Group, Record};
use super::tables::{Tables, Unit};
use crate::util::phrases::quoted;
use crate::{Error, Result, limits};

#[derive(Default)]
pub(super) struct Block {
    pub base: DVec3,
    /// Whether it is an xref, whose entities are in another file.
    pub is_external: bool,
    pub entities: Vec<Entity>,
}

#[derive(Default)]
pub(super) struct Document {
    pub unit: Unit,
    pub tables: Tables,
    /// By their names in upper case.
    pub blocks: HashMap<String, Block>,
    pub entities: Vec<Entity>,
}

/// The number of entities, and the least number of points, once every block is expanded.
type Cost = [u64; 2];

impl Document {
    pub fn parse(groups: &[Group]) -> Result<Self> {
        let records: Vec<Record> = Record(groups).split(0).collect();
        let (mut document, objects) = (Self::default(), Objects::new(&records));
        let (mut section, mut block) = (String::new(), String::new());
        let (mut on_paper, mut complete) = (Vec::new(), false);
        for run in records.chunk_by(|_, next| next.kind() == "VERTEX") {
            let record = run[0];
            let (name, read) = (|| record.key(2), || entity(record, &run[1..], &objects));
            match (section.as_str(), record.kind().as_str()) {
                (_, "SECTION") => {
                    section = name();
                    document.read_unit(record)?;
                }
                (_, "ENDSEC" | "EOF") => complete |= std::mem::take(&mut section) == "ENTITIES",
                ("TABLES", "LAYER") => document.tables.add_layer(record)?,
                ("TABLES", "LTYPE") => document.tables.add_linetype(record)?,
                (_, "ENDBLK" | "SEQEND" | "VIEWPORT") => {}
                ("BLOCKS", "BLOCK") => {
                    block = name();
                    let (base, is_external) = (record.point(10)?, record.has_flag(70, 4 | 8)?);
                    let empty = Block { base, is_external, entities: Vec::new() };
                    document.blocks.insert(block.clone(), empty);
                }
                ("BLOCKS", _) => {
                    let entities = &mut document.blocks.entry(block.clone()).or_default().entities;
                    entities.extend(read()?);
                }
                ("ENTITIES", _) => match record.has_flag(67, 1)? {
                    true => on_paper.extend(read()?),
                    false => document.entities.extend(read()?),
                },
                _ => {}
            }
        }
        if !complete {
            let error =
                Error::input("not valid DXF: the file ends before its ENTITIES section does");
            return Err(groups.last().map_or(error.clone(), |last| last.place(error)));
        }
        // A sheet's frame and title block are no part of the model.
        if document.entities.is_empty() {
            document.entities = on_paper;
        }
        document.tables.mark_defpoints();
        document.cost(&document.entities, &mut HashMap::new(), 1)?;
        Ok(document)
    }

    fn read_unit(&mut self, header: Record) -> Result<()> {
        for variable in header.split(9).filter(|variable| variable.kind() == "$INSUNITS") {
            self.unit = Unit(variable.number(70)? as i64);
        }
        Ok(())
    }

    /// Refuses blocks that expand hugely or contain themselves. In `known`, a block has no cost
    /// while it is being counted.
    fn cost<'a>(
        &'a self,
        entities: &'a [Entity],
        known: &mut HashMap<&'a str, Option<Cost>>,
        depth: usize,
    ) -> Result<Cost> {
        limits::FILE_DEPTH.check(depth)?;
        let points = |pieces: &[Piece]| {
            let curves = pieces.iter().flat_map(|piece| &piece.curves);
            curves.map(|curve| curve.least_points() as u64).sum::<u64>().max(pieces.len() as u64)
        };
        let mut total = [0u64; 2];
        for entity in entities {
            let own = match &entity.shape {
                Shape::Line(piece) | Shape::Band(piece, _) => {
                    [1, points(std::slice::from_ref(piece))]
                }
                Shape::Hatch(pieces, _) | Shape::Polygon(pieces, _) => [1, points(pieces)],
                Shape::Other(_) | Shape::Invalid(_) => [1, 0],
                Shape::Insert(insert) => {
                    let name = insert.block.as_str();
                    if let (None, Some(block)) = (known.get(name), self.blocks.get(name)) {
                        known.insert(name, None);
                        let cost = self.cost(&block.entities, known, depth + 1)?;
                        known.insert(name, Some(cost));
                    }
                    let [count, points] =
                        known.get(name).unwrap_or(&Some([0; 2])).ok_or_else(|| {
                            Error::input(format!("the block {} contains itself", quoted(name)))
                        })?;
                    let copies = insert.counts[0].saturating_mul(insert.counts[1]);
                    [count + 1, points].map(|each| each.saturating_mul(copies))
                }
            };
            total = [0, 1].map(|at| total[at].saturating_add(own[at]));
            limits::ELEMENTS.check(total[0])?;
            limits::EDGES.check(total[1])?;
        }
        Ok(total)
    }
}

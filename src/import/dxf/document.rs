//! The parts of a DXF file that bear on its outline: units, layers, blocks and entities.

use std::collections::{HashMap, HashSet};

use glam::DVec3;

use super::entities::{Entity, Piece, Shape, entity};
use super::groups::{Group, Record};
use crate::phrases::quoted;
use crate::{Error, Result, limits};

/// Millimetres to the unit, by the value of `$INSUNITS`. A file with no unit is left as written.
const UNITS: [f64; 17] = [
    1.0,
    25.4,
    304.8,
    1_609_344.0,
    1.0,
    10.0,
    1e3,
    1e6,
    25.4e-6,
    0.0254,
    914.4,
    1e-7,
    1e-6,
    1e-3,
    100.0,
    1e4,
    1e5,
];
const US_SURVEY_FOOT: (usize, f64) = (21, 1_200_000.0 / 3937.0);

#[derive(Default)]
pub(super) struct Block {
    pub base: DVec3,
    pub entities: Vec<Entity>,
}

#[derive(Default)]
pub(super) struct Document {
    pub unit: f64,
    /// The layers that are off or frozen, in upper case.
    pub hidden: HashSet<String>,
    pub blocks: HashMap<String, Block>,
    pub entities: Vec<Entity>,
}

/// What some entities come to, once every block is expanded: entities, and points at least.
type Cost = [u64; 2];

impl Document {
    pub fn parse(groups: &[Group]) -> Result<Self> {
        let records: Vec<Record> = Record(groups).split(0).collect();
        let mut document = Self { unit: 1.0, ..Self::default() };
        let (mut section, mut block) = (String::new(), String::new());
        let (mut on_paper, mut complete) = (Vec::new(), false);
        for run in records.chunk_by(|_, next| next.kind() == "VERTEX") {
            let record = run[0];
            let name = || record.name(2).unwrap_or_default().to_uppercase();
            match (section.as_str(), record.kind().as_str()) {
                (_, "SECTION") => {
                    section = name();
                    document.read_unit(record)?;
                }
                (_, "ENDSEC" | "EOF") => complete |= std::mem::take(&mut section) == "ENTITIES",
                ("TABLES", "LAYER") if record.number(62)? < 0.0 || record.has_flag(70, 1)? => {
                    document.hidden.insert(name());
                }
                (_, "ENDBLK" | "SEQEND" | "VIEWPORT") => {}
                ("BLOCKS", "BLOCK") => {
                    block = name();
                    let empty = Block { base: record.point(10)?, entities: Vec::new() };
                    document.blocks.insert(block.clone(), empty);
                }
                ("BLOCKS", _) => {
                    let entities = &mut document.blocks.entry(block.clone()).or_default().entities;
                    entities.extend(entity(record, &run[1..])?);
                }
                ("ENTITIES", _) => match record.has_flag(67, 1)? {
                    true => on_paper.extend(entity(record, &run[1..])?),
                    false => document.entities.extend(entity(record, &run[1..])?),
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
        document.cost(&document.entities, &mut HashMap::new(), 1)?;
        Ok(document)
    }

    fn read_unit(&mut self, header: Record) -> Result<()> {
        for variable in header.split(9).filter(|variable| variable.kind() == "$INSUNITS") {
            let code = variable.number(70)? as usize;
            let (foot_code, foot) = US_SURVEY_FOOT;
            self.unit = if code == foot_code { foot } else { *UNITS.get(code).unwrap_or(&1.0) };
        }
        Ok(())
    }

    /// Refuses blocks that expand hugely. A block that is still being counted has no cost yet.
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
                Shape::Line(piece) => [1, points(std::slice::from_ref(piece))],
                Shape::Fill(pieces) => [1, points(pieces)],
                Shape::Other(_) => [1, 0],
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

//! The cases: a shape, as each library takes it.

use std::error::Error;

use fidget::jit::JitShape;
use polyfield::import::{self, Content};
use polyfield::{Bounds, Field, Operation, Smoothing};

use crate::half_planes;
use crate::shapes::{self, Part, RADIUS};

pub const NAMES: [&str; 9] = [
    "gear-fill",
    "land-fill",
    "gear-depth",
    "land-depth",
    "10-depth",
    "100-depth",
    "1000-depth",
    "gear-mesh",
    "100-mesh",
];

/// The heights between which the gear and the land are extruded.
const SLAB: [f64; 2] = [-0.1, 0.1];

pub enum Case {
    Outlines(Vec<Part>),
    /// The text of a `.vm` file.
    Tape(String),
}

impl Case {
    /// The case of this name, and the name of its job.
    pub fn named(name: &str) -> Result<(Self, &str), Box<dyn Error>> {
        if name.ends_with(".vm") {
            let case = Self::Tape(std::fs::read_to_string(name)?);
            let job = if case.field()?.dimension() == 3 { "depth" } else { "values" };
            return Ok((case, job));
        }
        let unknown = || format!("no case is called {name}; there are {}", NAMES.join(", "));
        let (shape, job) = name.split_once('-').ok_or_else(unknown)?;
        let heights = (job != "fill").then_some(SLAB);
        let parts = match shape {
            "gear" => vec![(shapes::gear()?, heights)],
            "land" => vec![(shapes::land()?, heights)],
            count => shapes::stars(count.parse().map_err(|_| unknown())?)?,
        };
        Ok((Self::Outlines(parts), job))
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Outlines(parts) => {
                format!("{} edges", parts.iter().map(|part| part.0.edge_count()).sum::<usize>())
            }
            Self::Tape(text) => format!("{} lines", text.lines().count()),
        }
    }

    /// A new field, which shares nothing with an earlier one but the clean outlines.
    pub fn field(&self) -> polyfield::Result<Field> {
        match self {
            Self::Outlines(parts) => {
                let smoothing = Smoothing::new(3, RADIUS)?;
                let smoothed = |(outline, heights): &Part| {
                    let flat = Field::polygon(outline, smoothing)?;
                    heights.map_or(Ok(flat.clone()), |heights| flat.extrude(heights, smoothing))
                };
                match &parts.iter().map(smoothed).collect::<polyfield::Result<Vec<_>>>()?[..] {
                    [only] => Ok(only.clone()),
                    all => Field::combine(Operation::Union, all, 0.0),
                }
            }
            Self::Tape(text) => {
                let imported = import::from_bytes(text.as_bytes(), "vm", &Default::default())?;
                let Content::Formula(formula) = imported.content else {
                    unreachable!("a tape is a formula")
                };
                let axes = Field::formula(&formula, None)?.dimension();
                let bounds = Bounds::new(&[vec![-1.0; axes], vec![1.0; axes]].concat())?;
                Field::formula(&formula, Some(bounds))
            }
        }
    }

    pub fn shape(&self) -> Result<JitShape, Box<dyn Error>> {
        Ok(match self {
            Self::Outlines(parts) => half_planes::tree(parts).into(),
            Self::Tape(text) => {
                let (context, root) = fidget::Context::from_text(text.as_bytes())?;
                JitShape::new(&context, root)?
            }
        })
    }
}

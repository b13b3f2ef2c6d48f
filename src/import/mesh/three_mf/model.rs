//! One model part of a 3MF file: its objects, and the items that it builds.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};

use super::package::{Package, Tag};
use crate::import::mesh::words::{number, whole_number};
use crate::util::phrases::{quoted, suggest};
use crate::{Error, Result, limits};

/// Each unit's name, and its length in millimetres.
const UNITS: [(&str, f64); 6] = [
    ("millimeter", 1.0),
    ("micron", 0.001),
    ("centimeter", 10.0),
    ("inch", 25.4),
    ("foot", 304.8),
    ("meter", 1000.0),
];

pub(super) struct Model {
    pub unit: (&'static str, f64),
    pub objects: BTreeMap<u32, Object>,
    pub items: Vec<Reference>,
}

#[derive(Default)]
pub(super) struct Object {
    pub name: Option<String>,
    /// What it is, if it is not a solid part of the model.
    pub skipped_as: Option<&'static str>,
    pub has_lattice: bool,
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    pub components: Vec<Reference>,
}

/// A build item or a component: an object, placed.
pub(super) struct Reference {
    /// The part that has the object, if it is another.
    pub path: Option<String>,
    pub id: u32,
    pub transform: DAffine3,
}

/// How much all the parts that were read hold.
#[derive(Default)]
pub(super) struct Counts {
    points: usize,
    triangles: usize,
    objects: usize,
}

impl Model {
    pub fn read(package: &mut Package, part: usize, counts: &mut Counts) -> Result<Self> {
        let mut model = Self { unit: UNITS[0], objects: BTreeMap::new(), items: Vec::new() };
        let mut current = None;
        package.read(part, |tag| {
            counts.add(tag)?;
            match tag.name() {
                b"model" => model.unit = tag.get("unit", unit)?.unwrap_or(UNITS[0]),
                b"item" => model.items.push(Reference::read(tag)?),
                b"object" => {
                    let id = *current.insert(tag.need("id", whole_number)?);
                    if model.objects.insert(id, Object::start(tag)?).is_some() {
                        return Err(Error::input(format!("two objects have the id {id}")));
                    }
                }
                // A stack of slices has vertices too, which belong to no object.
                b"slicestack" => current = None,
                _ => {
                    if let Some(object) = current.and_then(|id| model.objects.get_mut(&id)) {
                        object.add(tag)?;
                    }
                }
            }
            Ok(())
        })?;
        Ok(model)
    }
}

impl Counts {
    fn add(&mut self, tag: &Tag) -> Result<()> {
        let (count, limit) = match tag.name() {
            b"vertex" => (&mut self.points, limits::SOLID_POINTS),
            b"triangle" => (&mut self.triangles, limits::SOLID_TRIANGLES),
            b"object" | b"component" | b"item" => (&mut self.objects, limits::OBJECTS),
            _ => return Ok(()),
        };
        *count += 1;
        limit.check(*count)
    }
}

impl Object {
    fn start(tag: &Tag) -> Result<Self> {
        let skipped_as = match tag.text("type")?.as_deref() {
            Some("support" | "solidsupport") => Some("support"),
            // Slicers give this type to modifiers, which change settings and are not printed.
            Some("other") => Some("non-printing object"),
            _ => None,
        };
        let name = tag.text("name")?.filter(|name| !name.is_empty());
        Ok(Self { name, skipped_as, ..Self::default() })
    }

    /// Takes in an element that lies within the object.
    fn add(&mut self, tag: &Tag) -> Result<()> {
        match tag.name() {
            b"vertex" => {
                let on = |axis| tag.need(axis, |text| limits::coordinate(number(text)?));
                self.points.push(DVec3::new(on("x")?, on("y")?, on("z")?));
            }
            b"triangle" => {
                let corner = |name| tag.need(name, whole_number);
                let corners = [corner("v1")?, corner("v2")?, corner("v3")?];
                let count = self.points.len();
                if let Some(index) = corners.iter().find(|index| **index as usize >= count) {
                    return Err(Error::input(format!(
                        "a triangle names vertex {index}, and its object has {count}, from 0"
                    )));
                }
                self.triangles.push(corners);
            }
            b"component" => self.components.push(Reference::read(tag)?),
            b"beamlattice" => self.has_lattice = true,
            b"booleanshape" | b"levelset" | b"displacementmesh" => {
                let name = quoted(&String::from_utf8_lossy(tag.name()));
                return Err(Error::input(format!("{name} is not supported; save a plain mesh")));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Reference {
    fn read(tag: &Tag) -> Result<Self> {
        Ok(Self {
            path: tag.text("path")?,
            id: tag.need("objectid", whole_number)?,
            transform: tag.get("transform", transform)?.unwrap_or(DAffine3::IDENTITY),
        })
    }
}

fn unit(name: &str) -> Result<(&'static str, f64)> {
    UNITS.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let hint = suggest(name, UNITS.map(|(known, _)| known));
        Error::input(format!("unknown unit {}{hint}", quoted(name)))
    })
}

/// The images of the three axes, and then of the origin.
fn transform(text: &str) -> Result<DAffine3> {
    let numbers = text.split_whitespace().map(|word| limits::coordinate(number(word)?));
    match numbers.collect::<Result<Vec<f64>>>()? {
        numbers if numbers.len() == 12 => Ok(DAffine3::from_cols_slice(&numbers)),
        numbers => Err(Error::input(format!("a transform has 12 numbers, not {}", numbers.len()))),
    }
}

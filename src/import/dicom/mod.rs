//! DICOM RTSTRUCT: the contours of one structure, in the patient's coordinates in millimetres.

mod elements;

use super::reading::Reading;
use super::stack::{self, Contour};
use super::{Imported, Options, Slab};
use crate::phrases::{listed, quoted};
use crate::{Error, Result, limits};
pub(super) use elements::has_preamble;
use elements::{Body, DataSet, Tag};

const MODALITY: Tag = 0x0008_0060;
const STRUCTURES: Tag = 0x3006_0020;
const NUMBER: Tag = 0x3006_0022;
const NAME: Tag = 0x3006_0026;
const CONTOUR_SETS: Tag = 0x3006_0039;
const CONTOURS: Tag = 0x3006_0040;
const GEOMETRIC_TYPE: Tag = 0x3006_0042;
const CONTOUR_DATA: Tag = 0x3006_0050;
const OBSERVATIONS: Tag = 0x3006_0080;
const REFERENCED_NUMBER: Tag = 0x3006_0084;
const INTERPRETED_TYPE: Tag = 0x3006_00a4;

/// How far a contour may leave its plane, in millimetres.
const PLANAR: f64 = 0.05;

struct Structure<'a> {
    name: String,
    /// Whether it is the skin or the couch, which hide all else.
    surrounds: bool,
    contours: Vec<DataSet<'a>>,
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let body = Body::new(bytes)?;
    let structures = structures(&body.data_set()?)?;
    let mut reading = Reading::new(options);
    let closed = || structures.iter().filter(|one| one.contours.iter().any(is_closed));
    closed().for_each(|structure| reading.offer(&structure.name));

    let mut chosen: Vec<&Structure> =
        structures.iter().filter(|one| reading.wants(|name| name == one.name)).collect();
    if let (None, Some(best)) = (&options.select, most_telling(closed())) {
        chosen.retain(|one| one.name == best.name);
        let others: Vec<String> =
            closed().filter(|one| one.name != best.name).map(|one| quoted(&one.name)).collect();
        if !others.is_empty() {
            let (name, others) = (quoted(&best.name), listed(others.into_iter()));
            reading.notice(format!("read the structure {name}; --select picks another: {others}"));
        }
    }
    for contour in chosen.iter().flat_map(|one| &one.contours).filter(|one| !is_closed(one)) {
        reading.skip(if contour.text(GEOMETRIC_TYPE) == "POINT" {
            "point"
        } else {
            "open contour"
        });
    }
    let slabs = slabs(&chosen)?;
    if slabs.len() == 1 {
        reading.notice("the structure lies on one plane, so it is read as a flat outline");
    }
    stack::finish(slabs, reading)
}

fn structures<'a>(file: &DataSet<'a>) -> Result<Vec<Structure<'a>>> {
    let modality = file.text(MODALITY);
    let listed = file.items(STRUCTURES)?;
    if listed.is_empty() && modality != "RTSTRUCT" {
        let kind = if modality.is_empty() { "not stated".into() } else { quoted(&modality) };
        return Err(Error::input(format!("not a DICOM structure set: its modality is {kind}")));
    }
    let number = |item: &DataSet, tag| item.text(tag).parse::<i64>().unwrap_or_default();
    let mut structures = std::collections::BTreeMap::new();
    let blank =
        |number: i64| Structure { name: number.to_string(), surrounds: false, contours: vec![] };
    for item in file.items(CONTOUR_SETS)? {
        let number = number(&item, REFERENCED_NUMBER);
        let structure = structures.entry(number).or_insert_with(|| blank(number));
        structure.contours.extend(item.items(CONTOURS)?);
    }
    for item in listed.iter().filter(|item| !item.text(NAME).is_empty()) {
        let number = number(item, NUMBER);
        let structure = structures.entry(number).or_insert_with(|| blank(number));
        structure.name = item.text(NAME);
        structure.surrounds =
            matches!(&*structure.name.to_lowercase(), "body" | "external" | "skin");
    }
    for item in file.items(OBSERVATIONS)? {
        if let Some(structure) = structures.get_mut(&number(&item, REFERENCED_NUMBER)) {
            structure.surrounds |= matches!(&*item.text(INTERPRETED_TYPE), "EXTERNAL" | "SUPPORT");
        }
    }
    Ok(structures.into_values().collect())
}

fn is_closed(contour: &DataSet) -> bool {
    contour.text(GEOMETRIC_TYPE).starts_with("CLOSED")
}

/// The largest structure that is not the skin or the couch, if there is such a one.
fn most_telling<'s, 'a>(
    structures: impl Iterator<Item = &'s Structure<'a>>,
) -> Option<&'s Structure<'a>> {
    let ranked = structures.map(|structure| {
        let slabs = slabs(&[structure]).unwrap_or_default();
        let volume: f64 = slabs.iter().map(|one| one.outline.area() * (one.z[1] - one.z[0])).sum();
        (volume > 0.0 && !structure.surrounds, volume, structure)
    });
    ranked
        .max_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)))
        .map(|best| best.2)
}

fn slabs(structures: &[&Structure]) -> Result<Vec<Slab>> {
    let closed = structures.iter().flat_map(|one| &one.contours).filter(|one| is_closed(one));
    limits::EDGES.check(closed.map(|one| one.value_count(CONTOUR_DATA) / 3).sum::<usize>())?;
    let mut contours = Vec::new();
    for (index, structure) in structures.iter().enumerate() {
        for (at, item) in structure.contours.iter().enumerate().filter(|(_, one)| is_closed(one)) {
            let place = |error: Error| {
                error.about(format_args!("contour {} of {}", at + 1, quoted(&structure.name)))
            };
            contours.extend(contour(&item.text(CONTOUR_DATA), index).map_err(place)?);
        }
    }
    stack::slabs(contours)
}

fn contour(data: &str, structure: usize) -> Result<Option<Contour>> {
    if data.is_empty() {
        return Ok(None);
    }
    let number = |text: &str| match text.trim().parse() {
        Ok(value) => limits::coordinate(value),
        Err(_) => Err(Error::input(format!("{} is not a number", quoted(text)))),
    };
    let numbers = data.split('\\').map(number).collect::<Result<Vec<f64>>>()?;
    let (points @ [[_, _, z], ..], []) = numbers.as_chunks::<3>() else {
        return Err(Error::input(format!(
            "{} numbers make no whole x, y, z points",
            numbers.len()
        )));
    };
    if points.iter().any(|point| (point[2] - z).abs() > PLANAR) {
        return Err(Error::input("it is not at one height; only axial contours can be read"));
    }
    Ok(Some(Contour { ring: points.iter().map(|[x, y, _]| [*x, *y]).collect(), z: *z, structure }))
}

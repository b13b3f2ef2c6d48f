//! DICOM RTSTRUCT: the contours of one structure, in the patient's coordinates in millimetres.

mod charset;
mod elements;

use glam::DVec3;

use super::content::{Imported, Slab};
use super::options::Options;
use super::reading::Reading;
use super::stack::{self, Contour, Planes};
use crate::util::phrases::{listed, quoted};
use crate::{Error, FillRule, Notice, NoticeKind, Result, Setting, limits};
pub(super) use elements::has_preamble;
use elements::{Body, DataSet, Tag};

const CHARACTER_SET: Tag = 0x0008_0005;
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

/// A contour this thick, in millimetres, always counts as flat. Planning systems round to 0.1 mm.
const SLACK: f64 = 0.1 + 1e-9;

/// A region of interest.
struct Structure<'a> {
    name: String,
    /// Whether it is the skin or the couch, which hide all else.
    surrounds: bool,
    contours: Vec<DataSet<'a>>,
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let body = Body::new(bytes)?;
    let mut reading = Reading::new(options);
    let structures = structures(&body.data_set()?, &mut reading)?;
    let closed = || structures.iter().filter(|one| one.contours.iter().any(is_closed));
    closed().for_each(|structure| reading.offer(&structure.name));

    let mut chosen: Vec<&Structure> =
        structures.iter().filter(|one| reading.wants(|name| name == one.name)).collect();
    if let (None, Some(best)) = (&options.select, default_structure(closed())) {
        chosen.retain(|one| one.name == best.name);
        let others: Vec<String> =
            closed().filter(|one| one.name != best.name).map(|one| quoted(&one.name)).collect();
        if !others.is_empty() {
            let (name, others) = (quoted(&best.name), listed(others.into_iter()));
            let message = format!("read the structure {name}; others can be selected: {others}");
            let notice = Notice::new(NoticeKind::Default, message);
            reading.add_notices([notice.with_setting(Setting::Select)]);
        }
    }
    for contour in chosen.iter().flat_map(|one| &one.contours).filter(|one| !is_closed(one)) {
        reading.skip(if contour.text(GEOMETRIC_TYPE) == "POINT" {
            "point"
        } else {
            "open contour"
        });
    }
    // Chosen structures are those of one name.
    let others = closed().filter(|one| chosen.first().is_some_and(|own| own.name != one.name));
    let witnesses: Vec<Vec<DVec3>> = others.map(first_points).collect();
    let slabs = slabs(&chosen, &witnesses, &mut reading)?;
    if stack::is_flat(&slabs) {
        reading.notice(
            NoticeKind::Geometry,
            "the structure lies on one plane, so it is read as a flat outline",
        );
    }
    stack::finish(slabs, reading)
}

/// The file's structures, in the order of their numbers. One with no name is called by its number.
fn structures<'a>(file: &DataSet<'a>, reading: &mut Reading) -> Result<Vec<Structure<'a>>> {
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
    let (file_set, mut doubt) = (file.text(CHARACTER_SET), None);
    for item in listed.iter().filter(|item| !item.text(NAME).is_empty()) {
        let number = number(item, NUMBER);
        let structure = structures.entry(number).or_insert_with(|| blank(number));
        let own_set = item.text(CHARACTER_SET);
        let declared = if own_set.is_empty() { &file_set } else { &own_set };
        let (name, guess) = charset::decode(item.bytes(NAME), declared);
        doubt = doubt.or(guess);
        structure.name = name.trim().to_owned();
        structure.surrounds =
            matches!(&*structure.name.to_lowercase(), "body" | "external" | "skin");
    }
    doubt.into_iter().for_each(|doubt| reading.notice(NoticeKind::Guessed, doubt));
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
fn default_structure<'s, 'a>(
    structures: impl Iterator<Item = &'s Structure<'a>>,
) -> Option<&'s Structure<'a>> {
    let ranked = structures.map(|structure| {
        let options = Options::default();
        let slabs = slabs(&[structure], &[], &mut Reading::new(&options)).unwrap_or_default();
        let volume: f64 = slabs.iter().map(|one| one.outline.area() * (one.z[1] - one.z[0])).sum();
        (volume > 0.0 && !structure.surrounds, volume, structure)
    });
    ranked
        .max_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)))
        .map(|best| best.2)
}

fn slabs(
    structures: &[&Structure],
    witnesses: &[Vec<DVec3>],
    reading: &mut Reading,
) -> Result<Vec<Slab>> {
    let closed = structures.iter().flat_map(|one| &one.contours).filter(|one| is_closed(one));
    limits::EDGES.check(closed.map(|one| one.value_count(CONTOUR_DATA) / 3).sum::<usize>())?;
    let placed = |error: Error, structure: usize, at: usize| {
        error.about(format_args!("contour {} of {}", at + 1, quoted(&structures[structure].name)))
    };
    let (mut contours, mut places) = (Vec::new(), Vec::new());
    for (structure, own) in structures.iter().enumerate() {
        for (at, item) in own.contours.iter().enumerate().filter(|(_, one)| is_closed(one)) {
            let data = item.text(CONTOUR_DATA);
            if !data.is_empty() {
                let points =
                    points(data.split('\\')).map_err(|error| placed(error, structure, at))?;
                contours.push(Contour { points, structure });
                places.push(at);
            }
        }
    }
    let planes = Planes::group(&contours, SLACK).map_err(|index| {
        let error = Error::input("it does not lie on a plane parallel to the other contours");
        placed(error, contours[index].structure, places[index])
    })?;
    stack::slabs(planes, FillRule::EvenOdd, witnesses, reading)
}

/// The first point of each closed contour. Damaged ones matter only in the structure that is read.
fn first_points(structure: &Structure) -> Vec<DVec3> {
    let first = |contour: &DataSet| points(contour.text(CONTOUR_DATA).split('\\').take(3)).ok();
    structure.contours.iter().filter(|one| is_closed(one)).filter_map(first).flatten().collect()
}

/// The points that a list of x, y and z values spells.
fn points<'a>(values: impl Iterator<Item = &'a str>) -> Result<Vec<DVec3>> {
    let number = |text: &str| match text.trim().parse() {
        Ok(value) => limits::coordinate(value),
        Err(_) => Err(Error::input(format!("{} is not a number", quoted(text)))),
    };
    let numbers = values.map(number).collect::<Result<Vec<f64>>>()?;
    match numbers.as_chunks::<3>() {
        (points, []) => Ok(points.iter().copied().map(DVec3::from).collect()),
        _ => Err(Error::input(format!("{} numbers make no whole x, y, z points", numbers.len()))),
    }
}

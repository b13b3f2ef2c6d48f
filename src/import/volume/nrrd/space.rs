//! Which of a NRRD file's axes lie in space, and where.

use glam::{DAffine3, DVec3};

use super::header::Header;
use crate::import::Unit;
use crate::import::reading::Reading;
use crate::import::volume::array::index_space;
use crate::util::phrases::quoted;
use crate::{Error, NoticeKind, Result};

pub(super) struct Space {
    /// The indices of the two or three axes that lie in space.
    pub axes: Vec<usize>,
    pub to_world: DAffine3,
    pub name: String,
}

impl Space {
    /// From `space directions`, or else `spacings`, or else the indices.
    pub fn read(header: &Header, sizes: &[usize], reading: &mut Reading) -> Result<Self> {
        let count = sizes.len();
        let directions = header.optional("space directions", |text| {
            vectors(text).filter(|vectors| vectors.len() == count)
        })?;
        let kinds = header.per_axis::<String>("kinds", count)?;
        let spacings = header.per_axis::<f64>("spacings", count)?;
        let has_spacing = |axis: usize| spacings.as_ref().map(|all| all[axis].is_finite());
        let is_spatial = |axis: &usize| match (&directions, &kinds) {
            (Some(directions), _) => directions[*axis].is_some(),
            (_, Some(kinds)) => ["domain", "space", "???", "none"].contains(&kinds[*axis].as_str()),
            _ => count <= 3 || has_spacing(*axis).unwrap_or(true),
        };
        let axes: Vec<usize> = (0..count).filter(is_spatial).take(3).collect();
        if axes.len() < 2 {
            let message = format!("the array must have 2 or 3 axes in space, not {}", axes.len());
            return Err(Error::input(message));
        }

        let mut to_file = DAffine3::IDENTITY;
        let (name, units) = if let Some(directions) = directions {
            for (column, direction) in directions.into_iter().flatten().take(3).enumerate() {
                *to_file.matrix3.col_mut(column) = direction;
            }
            let origin = header.optional("space origin", |text| vectors(text)?.pop())?;
            to_file.translation = origin.flatten().unwrap_or_default();
            (space_name(header.optional("space", Some)?), "space units")
        } else if let Some(spacings) = spacings.as_ref().filter(|all| all[axes[0]].is_finite()) {
            let mins = header.per_axis::<f64>("axis mins", count)?;
            let centers = header.per_axis::<String>("centers", count)?;
            let centers = centers.or(header.per_axis("centerings", count)?);
            for (column, &axis) in axes.iter().enumerate() {
                to_file.matrix3.col_mut(column)[column] = spacings[axis];
                // An axis starts at the edge of its first cell, or at its first node.
                let is_node = centers.as_ref().is_some_and(|centers| centers[axis] == "node");
                let inset = if is_node { 0.0 } else { spacings[axis] / 2.0 };
                let min = mins.as_ref().map(|mins| mins[axis]).filter(|min| min.is_finite());
                to_file.translation[column] = min.map_or(0.0, |min| min + inset);
            }
            ("along the array's axes, by the file's spacings", "units")
        } else {
            let (to_world, name) = index_space(reading)?;
            return Ok(Self { axes, to_world, name });
        };

        // `space units` has one for each of the world's axes, and `units` one for each of the array's.
        let words: Vec<&str> = (header.optional(units, Some)?)
            .map_or(Vec::new(), |text| text.split('"').skip(1).step_by(2).collect());
        let mut scale = DVec3::ONE;
        let mut is_stated = false;
        for column in 0..3 {
            let index = if units == "units" { axes.get(column).copied() } else { Some(column) };
            let Some(word) = index.and_then(|index| words.get(index)) else { continue };
            match millimetres(word) {
                Some(length) => (scale[column], is_stated) = (length, true),
                None if word.is_empty() => {}
                None => reading.notice(
                    NoticeKind::Unit,
                    format!("the unit {} is unknown, so lengths are as written", quoted(word)),
                ),
            }
        }
        reading.file_unit = scale.x;
        let name = format!("{name}, {}", if is_stated { "in mm" } else { "with no unit stated" });
        Ok(Self { axes, to_world: DAffine3::from_scale(scale) * to_file, name })
    }
}

/// Vectors such as `(1, 0, 0)`, and `none`. One with no length in space, as time has, is also `None`.
fn vectors(text: &str) -> Option<Vec<Option<DVec3>>> {
    let (mut rest, mut vectors) = (text, Vec::new());
    while !rest.is_empty() {
        if let Some(after) = rest.strip_prefix("none") {
            vectors.push(None);
            rest = after.trim_start();
            continue;
        }
        let (inside, after) = rest.strip_prefix('(')?.split_once(')')?;
        let parts = inside.split(',').map(|part| part.trim().parse().ok());
        vectors.push(match parts.collect::<Option<Vec<f64>>>()?[..] {
            [x, ..] if x.is_nan() => None,
            [0.0, 0.0, 0.0, _] => None,
            [x, y] => Some(DVec3::new(x, y, 0.0)),
            [x, y, z] | [x, y, z, _] => Some(DVec3::new(x, y, z)),
            _ => return None,
        });
        rest = after.trim_start();
    }
    Some(vectors)
}

fn space_name(space: Option<&str>) -> &'static str {
    match space.unwrap_or_default().trim_end_matches("-time") {
        "right-anterior-superior" | "ras" | "rast" => "RAS",
        "left-anterior-superior" | "las" | "last" => "LAS",
        "left-posterior-superior" | "lps" | "lpst" => "LPS",
        _ => "those of the file's own space",
    }
}

fn millimetres(unit: &str) -> Option<f64> {
    match unit.trim_end_matches('s') {
        "nm" => Some(1e-6),
        "um" | "µm" | "μm" | "micron" | "micrometer" | "micrometre" => Some(1e-3),
        "millimeter" | "millimetre" => Some(1.0),
        other => other.parse().ok().filter(|unit| *unit != Unit::Pixel).map(Unit::millimetres),
    }
}

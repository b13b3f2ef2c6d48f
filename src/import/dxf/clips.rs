//! The boundaries that the XCLIP command gives to inserts.
//!
//! An insert names its extension dictionary. That has an entry `ACAD_FILTER`, a dictionary whose
//! entry `SPATIAL` is the SPATIAL_FILTER object with the boundary.

use std::collections::HashMap;

use glam::{DAffine3, DMat4, DVec3, DVec4};

use super::groups::Record;
use crate::{Error, Result};

/// The records of the OBJECTS section that can lead to a boundary, by their handles.
#[derive(Default)]
pub(super) struct Objects<'a>(HashMap<String, Record<'a>>);

impl<'a> Objects<'a> {
    pub fn new(records: &[Record<'a>]) -> Self {
        let is_wanted =
            |record: &&Record| matches!(&*record.kind(), "DICTIONARY" | "SPATIAL_FILTER");
        Self(records.iter().filter(is_wanted).map(|record| (record.key(5), *record)).collect())
    }

    /// The polygon that an insert is clipped to, in its block's coordinates, if clipping is on.
    pub fn boundary(&self, insert: Record) -> Result<Option<Vec<DVec3>>> {
        let filter = (self.0.get(&insert.key(360)))
            .and_then(|extensions| self.entry(*extensions, "ACAD_FILTER"))
            .and_then(|filters| self.entry(filters, "SPATIAL"));
        match filter {
            Some(filter) if filter.number_or(71, 1.0)? != 0.0 => polygon(filter).map(Some),
            _ => Ok(None),
        }
    }

    fn entry(&self, dictionary: Record, name: &str) -> Option<Record<'a>> {
        let entry = dictionary.split(3).find(|entry| entry.key(3) == name)?;
        [360, 350].into_iter().find_map(|code| self.0.get(&entry.key(code))).copied()
    }
}

fn polygon(filter: Record) -> Result<Vec<DVec3>> {
    let corners = match filter.points(10)?[..] {
        [] | [_] => {
            return Err(Error::input("the insert's clip boundary needs two points or more"));
        }
        [a, b] => vec![a, a.with_x(b.x), b, a.with_y(b.y)],
        ref corners => corners.to_vec(),
    };
    // Two matrices of 3 rows by 4 end the record. The first undoes the insert's placement at the
    // time of clipping, and the second leads into the boundary's own coordinates.
    let numbers = filter.numbers(40)?;
    let to_block = numbers.last_chunk::<24>().map_or(DAffine3::IDENTITY, |numbers| {
        let [undo, to_boundary] = [0, 12].map(|start| {
            let [x, y, z] = [0, 4, 8].map(|row| DVec4::from_slice(&numbers[start + row..]));
            DAffine3::from_mat4(DMat4::from_cols(x, y, z, DVec4::W).transpose())
        });
        undo * Some(to_boundary.inverse()).filter(DAffine3::is_finite).unwrap_or_default()
    });
    Ok(corners.into_iter().map(|corner| to_block.transform_point3(corner)).collect())
}

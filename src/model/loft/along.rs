//! A loft as the changing profile of a sweep: its z becomes the distance along the path.

use super::section::Section;
use super::{Blended, Loft, stacked};
use crate::basis::Basis;
use crate::model::Field;
use crate::{Error, Result, Smoothing};

impl Loft {
    /// The sections' shapes and the smoothing, if the heights are shares of a path.
    pub(in crate::model) fn profiles(&self) -> Result<(Vec<Field>, Smoothing)> {
        if self.sections.is_empty() {
            return Err(Error::input("a sweep needs a section"));
        }
        if self.smoothing == Smoothing::NONE {
            return Err(Error::input("a sweep blends its sections, so it needs a radius above 0"));
        }
        for Section { field, z: [from, to] } in &self.sections {
            field.profile_extent("a sweep's section")?;
            if let Some(t) = [from, to].into_iter().find(|t| !(0.0..=1.0).contains(*t)) {
                return Err(Error::input(format!("a section's t must be from 0 to 1, not {t}")));
            }
            if from > to {
                return Err(Error::input(format!("t must rise, not run from {from} to {to}")));
            }
        }
        Ok((self.sections.iter().map(|section| section.field.clone()).collect(), self.smoothing))
    }

    /// The solid whose section at z is the profile that far along a path of this length. It has no
    /// ends within a radius of the path's, and its values are at most 1.
    pub(in crate::model) fn along(mut self, length: f64, closed: bool) -> Result<Field> {
        self.sections.sort_by(|a, b| a.z[0].total_cmp(&b.z[0]));
        let places = if closed { self.round_loop()? } else { self.end_to_end() };
        if let Basis::XSpline(shapes) = &mut self.basis
            && shapes.len() == self.sections.len()
        {
            *shapes = places.iter().map(|(index, _)| shapes[*index]).collect();
        }
        let section = |(index, t): &(usize, [f64; 2])| {
            // A morph takes a sharp section's outline, which saturating would hide.
            let own = &self.sections[*index].field;
            let field = if self.morph { own.clone() } else { own.saturated(self.smoothing)? };
            Ok(Section { field, z: t.map(|t| t * length) })
        };
        self.sections = places.iter().map(section).collect::<Result<_>>()?;
        let (ends, smoothing) = (self.prepare()?, self.smoothing);
        let Blended { axis, fields, warnings } =
            self.blended(ends, 2.0 * smoothing.radius(), closed.then_some(length))?;
        let in_place = |warning| format!("with z as the distance along the sweep, {warning}");
        stacked(axis, fields, ends, Vec::new())?
            .warning(warnings.into_iter().map(in_place))
            .saturated(smoothing)
    }

    /// Each section's index and place, with the first and last held to the ends of the path.
    fn end_to_end(&self) -> Vec<(usize, [f64; 2])> {
        let own = self.sections.iter().map(|section| section.z).enumerate();
        let before = (self.sections[0].z[0] > 0.0).then_some((0, [0.0; 2]));
        let falls_short = self.sections.iter().all(|section| section.z[1] < 1.0);
        let after = falls_short.then_some((self.sections.len() - 1, [1.0; 2]));
        before.into_iter().chain(own).chain(after).collect()
    }

    /// The same over several laps, so that the blend runs on across the seam.
    fn round_loop(&self) -> Result<Vec<(usize, [f64; 2])>> {
        let (first, mut count) = (&self.sections[0], self.sections.len());
        let last = &self.sections[count - 1];
        if first.z[0] == 0.0 && last.z == [1.0; 2] {
            if !first.field.is(&last.field) {
                return Err(Error::input(
                    "t = 1 is t = 0 on a closed path, so leave out the section at one of them",
                ));
            }
            count -= 1;
        }
        // A spline is periodic only this many sections in from the ends of its list.
        let spare = if self.basis == Basis::Psp { 1 } else { self.degree().max(3) as usize + 2 };
        let laps = spare.div_ceil(count) as i32;
        let lap = |lap: i32| {
            (0..count).map(move |index| (index, self.sections[index].z.map(|t| t + f64::from(lap))))
        };
        Ok((-laps..=laps).flat_map(lap).collect())
    }
}

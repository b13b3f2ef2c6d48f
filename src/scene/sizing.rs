//! The keys that size and centre an imported file or a text, before it is smoothed.

use glam::{DAffine2, DAffine3, DVec3};

use super::entry::Entry;
use crate::import::{Drawing, Slab, Unit};
use crate::{Bounds, Error, Outline, Polyhedron, Result, Volume, limits};

/// What `width`, `height`, `center` and `unit` ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sizing {
    pub width: Option<f64>,
    pub height: Option<f64>,
    pub center: bool,
    pub unit: Option<Unit>,
}

impl Sizing {
    /// A shape's keys, overridden by the options. Options that set a size replace all the keys
    /// that do, since a size is one choice however it is spelt.
    pub(super) fn read(shape: &Entry, given: Self) -> Result<Self> {
        let side = |key: &str| {
            let name = format!("the {key}");
            shape.optional(key, |side| side.check(limits::length(&name, side.number()?)))
        };
        let own = Self {
            width: side("width")?,
            height: side("height")?,
            center: shape.optional("center", Entry::flag)?.unwrap_or(false),
            unit: shape.optional("unit", |unit| unit.check(unit.text()?.parse()))?,
        };
        let size = if given.sets_size() { given } else { own };
        Ok(Self { center: own.center || given.center, ..size })
    }

    /// Refuses options that are out of range, or that no one shape of the scene can take.
    pub(super) fn check_as_options(self, shapes: &Entry) -> Result<()> {
        for (name, side) in [("the width", self.width), ("the height", self.height)] {
            side.map(|side| limits::length(name, side)).transpose()?;
        }
        if self == Self::default() {
            return Ok(());
        }
        let takes_size = |shape: &Entry| {
            let kind = shape.get("type").and_then(|kind| kind.as_text()).unwrap_or_default();
            ["import", "text"].iter().any(|name| name.eq_ignore_ascii_case(kind))
        };
        let cause = match shapes.fields()?.iter().filter(|(_, shape)| takes_size(shape)).count() {
            0 => "this scene has none; use `scale` and `translate`",
            1 => return Ok(()),
            _ => "this scene has several; give the keys to each shape",
        };
        Err(Error::input(format!(
            "a width, height, unit or centring applies to one imported file or text, and {cause}"
        )))
    }

    /// Whether the user has said how large the shape is.
    pub(super) fn sets_size(self) -> bool {
        self.width.is_some() || self.height.is_some() || self.unit.is_some()
    }

    /// The map for content with these bounds, unless it changes nothing. `file_unit` is how long
    /// one of the file's units is in the content.
    fn fit(self, bounds: Bounds, file_unit: f64) -> Option<Fit> {
        let size = bounds.size();
        let to_sides = [self.width.map(|width| width / size.x), self.height.map(|h| h / size.y)];
        let to_unit = self.unit.map(|unit| unit.millimetres() / file_unit);
        let scale = to_sides.into_iter().flatten().reduce(f64::min).or(to_unit).unwrap_or(1.0);
        let offset = if self.center { -scale * bounds.centre() } else { DVec3::ZERO };
        (scale != 1.0 || offset != DVec3::ZERO).then_some(Fit { scale, offset })
    }

    /// A text's outline at its size and place.
    pub(super) fn outline(self, outline: Outline) -> Result<Outline> {
        let fit = self.fit(Bounds::flat(outline.corners()), 1.0).filter(|_| !outline.is_empty());
        fit.map_or(Ok(outline.clone()), |fit| fit.outline(&outline))
    }

    /// A drawing at its size and place, if those are new. A map then loses its reference system.
    pub(super) fn drawing(self, drawing: &Drawing, file_unit: f64) -> Result<Option<Drawing>> {
        let bounds = drawing.whole.unwrap_or(Bounds::flat(drawing.outline.corners()));
        let Some(fit) = self.fit(bounds, file_unit) else {
            return Ok(None);
        };
        let mut features = drawing.features.clone();
        for feature in &mut features {
            feature.outline = fit.outline(&feature.outline)?;
        }
        Ok(Some(Drawing {
            outline: fit.outline(&drawing.outline)?,
            features,
            crs: None,
            whole: None,
            pixel: drawing.pixel.map(|pixel| pixel * fit.scale),
        }))
    }

    /// A mesh at its size and place, if those are new.
    pub(super) fn mesh(self, mesh: &Polyhedron, file_unit: f64) -> Option<Polyhedron> {
        let Fit { scale, offset } = self.fit(Bounds::around(mesh.corners()), file_unit)?;
        Some(mesh.fitted(scale, offset))
    }

    /// A volume at its size and place.
    pub(super) fn volume(self, volume: &Volume, file_unit: f64) -> Volume {
        let mut sized = volume.clone();
        if let Some(Fit { scale, offset }) = self.fit(Bounds::around(volume.corners()), file_unit) {
            let fit =
                DAffine3::from_translation(offset) * DAffine3::from_scale(DVec3::splat(scale));
            sized.to_world = fit * volume.to_world;
        }
        sized
    }

    /// A stack at its size and place, if those are new. Its box is taken along the file's axes.
    pub(super) fn stack(self, slabs: &[Slab], file_unit: f64) -> Result<Option<Vec<Slab>>> {
        let Some(first) = slabs.first() else { return Ok(None) };
        let to_file = first.placement.affine()?;
        let corners = slabs.iter().flat_map(|slab| {
            let points = slab.outline.rings().flatten();
            points.flat_map(|[x, y]| slab.z.map(|z| to_file.transform_point3([*x, *y, z].into())))
        });
        let Some(fit) = self.fit(Bounds::around(corners), file_unit) else { return Ok(None) };
        let fit = Fit { offset: to_file.inverse().transform_vector3(fit.offset), ..fit };
        let fitted = |slab: &Slab| {
            let z = slab.z.map(|z| z * fit.scale + fit.offset.z);
            Ok(Slab { outline: fit.outline(&slab.outline)?, z, ..slab.clone() })
        };
        slabs.iter().map(fitted).collect::<Result<_>>().map(Some)
    }
}

/// An even scale about the origin, and then a move.
#[derive(Clone, Copy)]
struct Fit {
    scale: f64,
    offset: DVec3,
}

impl Fit {
    fn outline(self, outline: &Outline) -> Result<Outline> {
        let scale = DAffine2::from_scale([self.scale; 2].into());
        outline.transformed(DAffine2::from_translation(self.offset.truncate()) * scale)
    }
}

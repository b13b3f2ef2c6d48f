//! From an array and its place in the world to a volume, or in 2D to a drawing.

use glam::{DAffine2, DAffine3, DVec2, DVec3};

use super::inside::Inside;
use super::samples::Samples;
use crate::import::content::{Content, Drawing, Feature, Imported};
use crate::import::reading::Reading;
use crate::util::phrases::counted;
use crate::volume::{self, Rows, Span};
use crate::{Error, NoticeKind, Result, limits};

/// Axes that span less than this share of the volume that they would at right angles are degenerate.
const LEAST_SPAN: f64 = 1e-6;

/// What a format's header says.
pub(super) struct Array<'a> {
    pub samples: Samples<'a>,
    /// Whether it has only two axes. Its size along z is then 1.
    pub is_flat: bool,
    /// From a voxel's indices to its centre.
    pub to_world: DAffine3,
    /// The name of the world's coordinates, as it follows "the coordinates are".
    pub space: String,
}

/// The place of an array that states none, and its name: indices times the caller's spacing.
pub(super) fn index_space(reading: &mut Reading) -> Result<(DAffine3, String)> {
    let spacing = reading.spacing()?;
    let scaled = if spacing.is_some() { " times the spacing" } else { "" };
    let name = format!("the array's indices{scaled}, with the first value at the origin");
    Ok((DAffine3::from_scale(spacing.map_or(DVec3::ONE, DVec3::from)), name))
}

impl Array<'_> {
    pub fn read(mut self, mut reading: Reading) -> Result<Imported> {
        self.samples.check()?;
        if self.is_flat {
            self.lay_flat();
        }
        self.check_axes()?;
        let Self { samples, is_flat, to_world, space } = self;
        reading.notice(NoticeKind::Unit, format!("the coordinates are {space}"));
        if samples.frames > 1 {
            let message =
                format!("only the first of {} frames or components is read", samples.frames);
            reading.notice(NoticeKind::Skipped, message);
        }
        let (inside, invert) = (Inside::choose(&samples, &mut reading)?, reading.invert());
        let (rows, missing) = inside.rows(&samples, invert)?;
        let [low, high] = rows.occupied().ok_or_else(|| inside.nothing(&samples, invert))?;
        if missing > 0 {
            let message = format!("NaN is taken as outside, in {}", counted(missing, "place"));
            reading.notice(NoticeKind::Guessed, message);
        }
        let mut axes = 0..if is_flat { 2 } else { 3 };
        if axes.any(|axis| low[axis] == 0 || high[axis] == rows.size[axis]) {
            let message = "the inside touches the edge of the grid, and is closed off there";
            reading.notice(NoticeKind::Geometry, message);
        }
        let grid = to_world * DAffine3::from_translation(DVec3::splat(-0.5));
        let content = if is_flat {
            let [x, y, origin] = [grid.x_axis, grid.y_axis, grid.translation].map(DVec3::truncate);
            drawing(&rows, DAffine2::from_cols(x, y, origin))?
        } else {
            Content::Volume(rows.cropped([low, high], grid))
        };
        reading.finish(Some(content))
    }

    /// Puts a 2D array in the plane z = 0. One that is tilted keeps only its own lengths and angle.
    fn lay_flat(&mut self) {
        let (x, y) = (self.to_world.x_axis, self.to_world.y_axis);
        if x.z != 0.0 || y.z != 0.0 {
            let y = DVec2::from_angle(x.angle_between(y)) * y.length();
            self.to_world =
                DAffine3::from_cols(DVec3::X * x.length(), y.extend(0.0), DVec3::Z, DVec3::ZERO);
            self.space =
                "those of the slice's own plane, with the first value at the origin".into();
        }
        self.to_world.matrix3.z_axis = DVec3::Z;
    }

    fn check_axes(&self) -> Result<()> {
        let mut upright = 1.0;
        for axis in 0..3 {
            let spacing = limits::length("the spacing", self.to_world.matrix3.col(axis).length())?;
            limits::coordinate(spacing * self.samples.size[axis] as f64)?;
            limits::coordinate(self.to_world.translation[axis])
                .map_err(|error| error.about("the origin"))?;
            upright *= spacing;
        }
        if self.to_world.matrix3.determinant().abs() < LEAST_SPAN * upright {
            return Err(Error::input("the directions of the array's axes are not independent"));
        }
        Ok(())
    }
}

/// The boundary of one plane of pixels, with a feature for each label.
pub(in crate::import) fn drawing(rows: &Rows, to_world: DAffine2) -> Result<Content> {
    let mut all: Vec<Span> = Vec::new();
    let mut by_label = vec![Vec::new(); rows.labels.len()];
    for (y, _, runs) in rows.iter() {
        for run in runs {
            let span = Span { y: y as u32, x: [run.start, run.end] };
            match all.last_mut() {
                Some(last) if last.y == span.y && last.x[1] == run.start => last.x[1] = run.end,
                _ => all.push(span),
            }
            if let Some(spans) = by_label.get_mut(run.label as usize) {
                spans.push(span);
            }
        }
    }
    let outline = volume::outline(&all, to_world)?;
    let labelled = |(label, spans): (&i64, &Vec<Span>)| {
        let mut feature =
            Feature::plain(volume::outline(spans, to_world)?, Some(&label.to_string()));
        feature.properties.insert("label".into(), (*label).into());
        Ok(feature)
    };
    let features = match rows.labels.is_empty() {
        true => vec![Feature::plain(outline.clone(), None)],
        false => rows.labels.iter().zip(&by_label).map(labelled).collect::<Result<_>>()?,
    };
    let pixel = Some(to_world.x_axis.length().max(to_world.y_axis.length()));
    Ok(Content::Drawing(Drawing { outline, features, crs: None, whole: None, pixel }))
}

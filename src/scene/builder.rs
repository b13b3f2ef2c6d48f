//! Builds a shape and, recursively, the shapes that it names.
//!
//! The [`Builder`] looks up a shape's [`ShapeType`] and calls its reader, which calls back for each
//! shape that it names. Each is built once, however often it is used. The table of types is passed in,
//! so nothing here knows any one type.

use std::collections::HashMap;

use super::entry::Entry;
use super::imported_files::{ImportCache, Locator};
use super::options::Options;
use super::placement::placed;
use super::radius::SmoothedOutline;
use super::smoothing::Defaults;
use crate::import::Feature;
use crate::util::digits::round_down;
use crate::util::phrases::suggest;
use crate::{Error, Field, Notice, NoticeKind, Outline, Result, Shape, Smoothing, limits};

/// A solid thinner than this many radii gets a notice. It vanishes at about half a radius, and a
/// higher figure would warn of solids that are only well rounded.
const THIN_IN_RADII: f64 = 0.7;

/// Makes a shape from its table. The builder then applies the transform and the colour.
type Reader = fn(&mut Builder, &Entry) -> Result<Shape>;

/// All that scenes know about one value of a shape's `type` key.
#[derive(Clone, Copy)]
pub(super) struct ShapeType {
    pub name: &'static str,
    /// Its keys, apart from those that every shape takes.
    pub keys: &'static [&'static str],
    /// The keys, at any depth of its table, whose text is the name of another shape.
    pub shape_keys: &'static [&'static str],
    /// The keys whose text may be the name of a file.
    pub file_keys: &'static [&'static str],
    /// Whether `degree` and `radius` apply to it.
    pub has_smoothing: bool,
    read: Reader,
}

impl ShapeType {
    /// A type that has smoothing of its own, and names no shape and no file.
    pub const fn new(name: &'static str, keys: &'static [&'static str], read: Reader) -> Self {
        Self { name, keys, shape_keys: &[], file_keys: &[], has_smoothing: true, read }
    }

    pub const fn naming_shapes(self, shape_keys: &'static [&'static str]) -> Self {
        Self { shape_keys, ..self }
    }

    pub const fn naming_files(self, file_keys: &'static [&'static str]) -> Self {
        Self { file_keys, ..self }
    }

    /// Marks a type on which `degree` and `radius` have no effect, so that they get a notice.
    pub const fn without_smoothing(self) -> Self {
        Self { has_smoothing: false, ..self }
    }
}

/// What stays the same through all the passes of one build.
pub(super) struct Context<'a> {
    /// The whole document, and its `[shapes]` table.
    pub root: Entry<'a>,
    pub shapes: Entry<'a>,
    pub options: &'a Options,
    /// The types of shape, by name.
    pub types: &'a [(&'static str, ShapeType)],
    pub locator: Locator<'a>,
    pub imports: &'a ImportCache,
}

/// What a pass collects beside the shape.
#[derive(Default)]
pub(super) struct Findings {
    pub notices: Vec<Notice>,
    /// The outlines that were smoothed, to be checked for what the radius loses.
    pub outlines: Vec<SmoothedOutline>,
    pub has_imports: bool,
    /// The name and the label of each shape that has one.
    pub labels: Vec<(String, String)>,
    // These come from imported files, and become the fields of `Built` that have the same names.
    pub names: Vec<String>,
    pub features: Vec<Feature>,
    pub crs: Option<serde_json::Value>,
    pub lacks_unit: bool,
    pub pixel: Option<f64>,
}

/// The state of one pass over a scene's shapes.
pub(super) struct Builder<'a> {
    pub context: &'a Context<'a>,
    pub defaults: Defaults,
    pub findings: Findings,
    /// By how much the scene scales each shape. One that is absent has the scale 1.
    scales: &'a HashMap<String, f64>,
    finished: HashMap<String, Shape>,
    /// The shapes being built, outermost first.
    in_progress: Vec<String>,
}

impl<'a> Builder<'a> {
    pub fn new(
        context: &'a Context<'a>,
        scales: &'a HashMap<String, f64>,
        defaults: Defaults,
    ) -> Self {
        let (findings, finished, in_progress) = Default::default();
        Self { context, defaults, findings, scales, finished, in_progress }
    }

    /// The shape that an entry names.
    pub fn shape(&mut self, reference: &Entry) -> Result<Shape> {
        if let Some(built) = reference.as_built() {
            self.findings.crs = self.findings.crs.take().or_else(|| built.crs.clone());
            self.findings.lacks_unit |= built.lacks_unit;
            return Ok(built.shape.clone());
        }
        let name = reference.text()?;
        if let Some(start) = self.in_progress.iter().position(|outer| outer == name) {
            let cycle = self.in_progress[start..].join(" → ");
            return reference.fail(format!("the shapes form a cycle: {cycle} → {name}"));
        }
        reference.check(check_exists(&self.context.shapes, name))?;
        reference.check(limits::SHAPE_DEPTH.check(self.in_progress.len() + 1))?;
        self.shape_called(name)
    }

    /// The implicit shape that an entry names.
    pub fn field(&mut self, reference: &Entry) -> Result<Field> {
        let shape = self.shape(reference)?;
        self.as_field(shape).map_err(|error| reference.place(error))
    }

    /// The 2D shape that an entry names.
    pub fn flat(&mut self, reference: &Entry) -> Result<Field> {
        let field = self.field(reference)?;
        if field.dimension() == 3 {
            return reference
                .fail(format!("`{}` is a solid, and a 2D shape belongs here", reference.text()?));
        }
        Ok(field)
    }

    /// A shape as a field. A closed curve becomes the smoothed polygon that it encloses.
    pub fn as_field(&mut self, shape: Shape) -> Result<Field> {
        match shape {
            Shape::Field(field) => Ok(field),
            Shape::Curve(curve) => {
                let outline = curve.outline()?;
                let smoothing = self.defaults.default_smoothing(|| outline.rounding_radius())?;
                self.record_outline(&outline, smoothing, true, false);
                let field = Field::polygon(&outline, smoothing)?.sharpened()?;
                let field = field.with_label(curve.0.label.clone());
                curve.0.color.map_or(Ok(field.clone()), |color| field.colored(color))
            }
            Shape::Surface(_) => Err(Error::input("this is a surface, which has no inside")),
        }
    }

    /// Builds the shape of this name, with its transform and colour.
    pub fn shape_called(&mut self, name: &str) -> Result<Shape> {
        if let Some(shape) = self.finished.get(name) {
            return Ok(shape.clone());
        }
        let entry = self.context.shapes.need(name)?;
        let kind = entry.need("type")?.choice(self.context.types)?;
        if !kind.has_smoothing && entry.get("radius").or(entry.get("degree")).is_some() {
            let message = format!(
                "`{name}` has no smoothing of its own, as no {} does{}",
                kind.name,
                if kind.shape_keys.is_empty() {
                    ""
                } else {
                    "; give the degree or radius to its parts"
                }
            );
            self.notice(NoticeKind::Unused, message);
        }
        let shape = self.within(name, self.scale_of(name), |builder| {
            let shape = (kind.read)(builder, &entry).and_then(|shape| match shape {
                Shape::Field(field) => Ok(field.sharpened()?.into()),
                other => Ok(other),
            });
            entry.check(shape.and_then(|shape| placed(shape, &entry)))
        })?;
        if let Some(label) = entry.optional("label", Entry::text)? {
            self.findings.labels.push((name.to_owned(), label.trim().to_owned()));
        }
        self.finished.insert(name.to_owned(), shape.clone());
        Ok(shape)
    }

    /// Runs `work` as a part of building the shape `name`, whose lengths the scene scales by `scale`.
    pub fn within<T>(&mut self, name: &str, scale: f64, work: impl FnOnce(&mut Self) -> T) -> T {
        self.in_progress.push(name.to_owned());
        let outer_scale = std::mem::replace(&mut self.defaults.scale, scale);
        let result = work(self);
        self.defaults.scale = outer_scale;
        self.in_progress.pop();
        result
    }

    /// The product of a shape's own `scale` and those of the shapes that use it.
    pub fn scale_of(&self, name: &str) -> f64 {
        self.scales.get(name).copied().unwrap_or(1.0)
    }

    /// Whether the shape being built is the one to show, and not a part of it.
    pub fn is_at_top(&self) -> bool {
        self.in_progress.len() == 1
    }

    /// The smoothing for a shape's outline: its own degree and radius, or else the defaults. The
    /// outline is [recorded](Self::record_outline).
    pub fn smoothing_for(&mut self, shape: &Entry, outline: &Outline) -> Result<Smoothing> {
        let smoothing = self.defaults.smoothing(shape, || outline.rounding_radius())?;
        self.record_outline(outline, smoothing, shape.get("radius").is_none(), false);
        Ok(smoothing)
    }

    /// Records an outline, so that the default radius keeps its details and a notice tells what any
    /// other loses. See [`SmoothedOutline`] for `is_section`.
    pub fn record_outline(
        &mut self,
        outline: &Outline,
        smoothing: Smoothing,
        has_default_radius: bool,
        is_section: bool,
    ) {
        if smoothing == Smoothing::NONE {
            return;
        }
        self.findings.outlines.push(SmoothedOutline {
            shape: self.in_progress.last().cloned().unwrap_or_default(),
            outline: outline.clone(),
            smoothing,
            scale: has_default_radius.then_some(self.defaults.scale),
            is_section,
        });
    }

    /// Adds a notice if smoothing loses much of a solid that is this thick.
    pub fn warn_if_thin(&mut self, thickness: f64, radius: f64) {
        if thickness < THIN_IN_RADII * radius {
            let (thickness, safe) = (round_down(thickness), round_down(thickness / 2.0));
            let message = format!(
                "the radius {radius} wipes out much of a solid that is {thickness} thick; \
                 a radius of {safe} keeps it"
            );
            self.notice(NoticeKind::Loss, message);
        }
    }

    pub fn notice(&mut self, kind: NoticeKind, message: String) {
        self.findings.notices.push(Notice::new(kind, message));
    }
}

/// Fails, with a suggestion, if the `[shapes]` table has no shape of this name.
pub(super) fn check_exists(shapes: &Entry, name: &str) -> Result<()> {
    if shapes.get(name).is_some() {
        return Ok(());
    }
    let hint = suggest(name, shapes.fields()?.iter().map(|(name, _)| *name));
    Err(Error::input(format!("there is no shape `{name}`{hint}")))
}

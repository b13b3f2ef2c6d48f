//! From a scene's document to its shape: names, defaults, and the keys that every shape takes.

use std::collections::{HashMap, HashSet};

use super::catalogue::{TYPES, shown};
use super::entry::{Entry, Source};
use super::placement::placed;
use super::smoothing::Defaults;
use super::{Built, Options, Scene, VERSION, curves, parameters, solids, view};
use crate::digits::round_down;
use crate::phrases::suggest;
use crate::{Error, Field, Outline, Result, Shape, Smoothing, limits};

/// One attempt at building a scene's shape.
pub(super) struct Builder<'a> {
    pub scene: &'a Scene,
    pub options: &'a Options,
    pub notices: Vec<String>,
    pub names: Vec<String>,
    pub features: Vec<crate::import::Feature>,
    pub crs: Option<serde_json::Value>,
    pub has_imports: bool,
    pub defaults: Defaults,
    shapes: &'a Entry<'a>,
    built: HashMap<String, Shape>,
    /// The shapes being built, outermost first.
    open: Vec<String>,
}

pub(super) fn build(scene: &Scene, options: &Options) -> Result<Built> {
    let text = (!scene.is_import).then(|| scene.document.raw());
    let bare = Source { text, parameters: Vec::new() };
    let root = Entry::root(&bare, scene.document.as_table());
    if let Some(entry) = root.get("version")
        && entry.whole()? != VERSION
    {
        return entry.fail(format!(
            "this polyfield reads scenes of version {VERSION}; a later version needs a newer one"
        ));
    }
    root.only(&["version", "show", "smoothing", "parameters", "camera", "view", "shapes"])?;
    let parameters = parameters::read(&root, options)?;
    let source = Source {
        text,
        parameters: parameters.iter().map(|known| (known.name.as_str(), known.value)).collect(),
    };
    let root = Entry::root(&source, scene.document.as_table());
    let shapes = root
        .get("shapes")
        .ok_or_else(|| Error::input("the scene has no shapes; add one as [shapes.name]"))?;
    let name = shown(&root, &shapes, options)?;
    let view = view::read(&root)?;

    let defaults = Defaults::read(&root, options)?;
    let given = defaults.given;

    let attempt = |defaults: Defaults| -> Result<(Builder, Shape)> {
        let (notices, names, features, built, open) = Default::default();
        let mut builder = Builder {
            scene,
            options,
            notices,
            names,
            features,
            crs: None,
            has_imports: false,
            defaults,
            shapes: &shapes,
            built,
            open,
        };
        let shape = builder.shape_called(&name)?;
        builder.finish(shape).map(|shape| (builder, shape))
    };
    let (mut builder, mut shape) = attempt(defaults)?;
    if let Some(evened) = builder.defaults.evened() {
        // One radius serves the whole scene, so that the bases of neighbouring regions sum to 1.
        (builder, shape) = attempt(evened)?;
    }
    let (degree, radius) = (builder.defaults.degree, builder.defaults.used());
    let Builder { mut notices, names, features, crs, has_imports, .. } = builder;
    match (given, radius) {
        (None, Some(radius)) => {
            notices.insert(0, format!("no radius was given, so it is {radius}"))
        }
        (_, None) if options.radius.is_some() => {
            notices.push("the radius given changes nothing: no shape here uses the default".into())
        }
        _ => {}
    }
    if (options.select.is_some() || options.value.is_some() || options.color_by.is_some())
        && !has_imports
    {
        return Err(Error::input(format!(
            "`{name}` imports no file, so it has no features to select, blend or colour"
        )));
    }
    notices.extend(scene.notice.map(str::to_owned));
    notices.extend(shape.field().map_or(&[][..], Field::warnings).iter().cloned());
    let mut said: HashSet<String> = HashSet::new();
    notices.retain(|notice| said.insert(notice.clone()));
    Ok(Built { shape, name, view, notices, names, degree, radius: radius.or(given), features, crs })
}

impl Builder<'_> {
    /// The shape that an entry names.
    pub fn shape(&mut self, reference: &Entry) -> Result<Shape> {
        let name = reference.text()?;
        if let Some(start) = self.open.iter().position(|open| open == name) {
            return reference.fail(format!(
                "the shapes form a cycle: {} → {name}",
                self.open[start..].join(" → ")
            ));
        }
        if self.shapes.get(name).is_none() {
            return reference.fail(format!(
                "there is no shape `{name}`{}",
                suggest(name, self.scene.shape_names())
            ));
        }
        reference.check(limits::SHAPE_DEPTH.check(self.open.len() + 1))?;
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

    pub fn as_field(&mut self, shape: Shape) -> Result<Field> {
        match shape {
            Shape::Field(field) => Ok(field),
            Shape::Curve(curve) => {
                let outline = curves::outline(&curve)?;
                let radius = self.defaults.radius(|| outline.suggested_radius());
                let field =
                    Field::polygon(&outline, Smoothing::new(self.defaults.degree, radius)?)?;
                curve.0.color.map_or(Ok(field.clone()), |color| field.colored(color))
            }
            Shape::Surface(_) => Err(Error::input("this is a surface, which has no inside")),
        }
    }

    fn shape_called(&mut self, name: &str) -> Result<Shape> {
        if let Some(shape) = self.built.get(name) {
            return Ok(shape.clone());
        }
        let entry = self.shapes.need(name)?;
        let kind = entry.need("type")?.text()?;
        let is_smoothed =
            !["formula", "blend", "union", "intersection", "difference", "sum", "revolve"]
                .contains(&kind);
        if !is_smoothed && entry.get("radius").or(entry.get("degree")).is_some() {
            self.notices.push(format!(
                "`{name}` has no smoothing of its own, as no {kind} does; \
                 give the degree or radius to its parts"
            ));
        }
        self.open.push(name.to_owned());
        let shape = entry.need("type")?.choice(TYPES)?.1(self, &entry)
            .and_then(|shape| placed(shape, &entry));
        let shape = entry.check(shape)?;
        self.open.pop();
        self.built.insert(name.to_owned(), shape.clone());
        Ok(shape)
    }

    /// Applies the options that make a solid of the shown shape.
    fn finish(&mut self, shape: Shape) -> Result<Shape> {
        let Options { extrude, revolve, .. } = *self.options;
        if extrude.is_none() && !revolve && !self.options.as_field {
            return Ok(shape);
        }
        let mut field = self.as_field(shape)?;
        if let Some(height) = extrude {
            let height = limits::length("the height to extrude by", height)?;
            let radius =
                self.defaults.radius(|| solids::rim_radius(std::slice::from_ref(&field), height));
            field = field.extrude([0.0, height], Smoothing::new(self.defaults.degree, radius)?)?;
            self.warn_if_thin(height, radius);
        }
        Ok(if revolve { field.revolve([0.0, 0.0, 1.0])? } else { field }.into())
    }

    /// Whether the shape being built is the one to show, and not a part of it.
    pub fn is_at_top(&self) -> bool {
        self.open.len() == 1
    }

    /// The smoothing for an outline, with a notice if it wipes out much of it.
    pub fn smoothing_for(&mut self, shape: &Entry, outline: &Outline) -> Result<Smoothing> {
        let smoothing = self.defaults.smoothing(shape, || outline.suggested_radius())?;
        if let Some((share, safe)) = outline.noticeable_loss(smoothing.radius()) {
            let (name, radius, percent) =
                (self.open.last().map_or("", String::as_str), smoothing.radius(), 100.0 * share);
            self.notices.push(format!(
                "the radius {radius} wipes out thin parts or gaps along {percent:.0}% of the outline of `{name}`; \
                 a radius of {safe} keeps them"
            ));
        }
        Ok(smoothing)
    }

    /// Adds a notice if a slab this thick is lost, or nearly, to the radius.
    pub fn warn_if_thin(&mut self, thickness: f64, radius: f64) {
        if thickness < 0.7 * radius {
            let (thickness, safe) = (round_down(thickness), round_down(thickness / 2.0));
            self.notices.push(format!(
                "the radius {radius} wipes out much of a solid that is {thickness} thick; a radius of {safe} keeps it"
            ));
        }
    }
}

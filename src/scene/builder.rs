//! From a scene's document to its shape: names, defaults, and the keys that every shape takes.

use std::collections::{HashMap, HashSet};

use super::catalogue::{TYPES, shown};
use super::entry::{Entry, Source};
use super::placement::placed;
use super::radius::{ScaledRadius, SmoothedOutline, significant};
use super::smoothing::Defaults;
use super::{Built, Options, Scene, VERSION, parameters, scales, solids, view};
use crate::util::digits::round_down;
use crate::util::phrases::suggest;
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
    pub lacks_unit: bool,
    pub defaults: Defaults,
    /// The outlines that have been smoothed.
    pub outlines: Vec<SmoothedOutline>,
    shapes: &'a Entry<'a>,
    scales: &'a HashMap<String, f64>,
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

    // Scales and wholes matter only to a radius that has to be chosen.
    let (whole, scales) = match given {
        Some(_) => (name.clone(), HashMap::new()),
        None => scales::whole_of(&root, &shapes, &name),
    };
    let attempt = |name: &str, defaults: Defaults, is_shown: bool| -> Result<(Builder, Shape)> {
        let (notices, names, features, outlines, built, open) = Default::default();
        let mut builder = Builder {
            scene,
            options,
            notices,
            names,
            features,
            outlines,
            crs: None,
            has_imports: false,
            lacks_unit: false,
            defaults,
            shapes: &shapes,
            scales: &scales,
            built,
            open,
        };
        let mut shape = builder.shape_called(name)?;
        if is_shown {
            builder.defaults.scale =
                builder.scale_of(name) / scales::own_scale(&shapes.need(name)?);
            shape = builder.finish(name, shape)?;
        }
        Ok((builder, shape))
    };
    // A part has the radius that it has within the whole. A fault elsewhere in the whole must not
    // keep it from being built.
    let of_whole = (whole != name).then(|| attempt(&whole, defaults.clone(), false).ok()).flatten();
    let start = (of_whole.and_then(|(builder, _)| builder.chosen_radius()))
        .map_or(defaults.clone(), |(radius, _)| defaults.starting_from(radius, false));
    let (mut builder, mut shape) = attempt(&name, start, true)?;
    let (chosen, reason) = builder.chosen_radius().unzip();
    if let Some(radius) = chosen.filter(|radius| !builder.defaults.all_took(*radius)) {
        (builder, shape) = attempt(&name, defaults.starting_from(radius, true), true)?;
    }
    let Builder {
        mut notices,
        names,
        features,
        crs,
        outlines,
        has_imports,
        lacks_unit,
        defaults,
        ..
    } = builder;
    let (degree, radius) = (defaults.degree, defaults.used.map(|used| used.radius));
    notices.extend(reason.flatten());
    notices.extend(scene.assessments.notices(&outlines));
    match (given, defaults.used) {
        (None, Some(used)) => {
            let radius = match defaults.has_mixed_scales {
                true => format!(
                    "{} once the parts are scaled",
                    significant(used.at_scale(defaults.scale))
                ),
                false => significant(used.radius).to_string(),
            };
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
    Ok(Built {
        shape,
        name,
        view,
        notices,
        names,
        degree,
        radius: radius.or(given),
        features,
        crs,
        lacks_unit,
    })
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
                let outline = curve.outline()?;
                let radius = self.defaults.radius(|| outline.rounding_radius());
                let smoothing = Smoothing::new(self.defaults.degree, radius)?;
                self.note_outline(&outline, smoothing, true, false);
                let field = Field::polygon(&outline, smoothing)?;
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
        let outer_scale = self.defaults.scale;
        self.defaults.scale = self.scale_of(name);
        let shape = entry.need("type")?.choice(TYPES)?.1(self, &entry)
            .and_then(|shape| placed(shape, &entry));
        let shape = entry.check(shape)?;
        self.open.pop();
        self.defaults.scale = outer_scale;
        self.built.insert(name.to_owned(), shape.clone());
        Ok(shape)
    }

    fn scale_of(&self, name: &str) -> f64 {
        self.scales.get(name).copied().unwrap_or(1.0)
    }

    /// The default radius that suits all the shapes built, and keeps their outlines.
    fn chosen_radius(&self) -> Option<(ScaledRadius, Option<String>)> {
        Some(self.scene.assessments.lowered(self.defaults.chosen?, &self.outlines))
    }

    /// Applies the options that make a solid of the shown shape.
    fn finish(&mut self, name: &str, shape: Shape) -> Result<Shape> {
        let Options { extrude, revolve, .. } = *self.options;
        if extrude.is_none() && !revolve && !self.options.as_field {
            return Ok(shape);
        }
        self.open.push(name.to_owned());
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

    /// The smoothing for a shape's outline.
    pub fn smoothing_for(&mut self, shape: &Entry, outline: &Outline) -> Result<Smoothing> {
        let smoothing = self.defaults.smoothing(shape, || outline.rounding_radius())?;
        self.note_outline(outline, smoothing, shape.get("radius").is_none(), false);
        Ok(smoothing)
    }

    /// Lists an outline as one whose losses count. See [`SmoothedOutline`] for `is_section`.
    pub fn note_outline(
        &mut self,
        outline: &Outline,
        smoothing: Smoothing,
        has_default_radius: bool,
        is_section: bool,
    ) {
        self.outlines.push(SmoothedOutline {
            shape: self.open.last().cloned().unwrap_or_default(),
            outline: outline.clone(),
            smoothing,
            scale: has_default_radius.then_some(self.defaults.scale),
            is_section,
        });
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

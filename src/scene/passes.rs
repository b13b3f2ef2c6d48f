//! Builds the shape that a scene shows, in as many passes as the default radius needs.
//!
//! With a radius given, one pass is enough. Otherwise one radius must suit all the shapes, and what
//! suits a shape is known only once its parts are built. So there are up to three passes:
//!
//! 1. If the shape is a part of a larger one, that one is built, so that the part gets the same radius
//!    alone as it has there.
//! 2. The shape is built. Each of its parts may lower the radius, and so may its outlines' details.
//! 3. If that left any part with another radius than the final one, the shape is built again.

use std::collections::{HashMap, HashSet};

use super::builder::{Builder, Context};
use super::built::Built;
use super::options::Options;
use super::radius::{Assessments, ScaledRadius, for_notice};
use super::smoothing::Defaults;
use super::types::solids::extruded;
use super::{catalogue, scales, view};
use crate::util::phrases::{listed, quoted};
use crate::{Error, Extrusion, Field, Join, Notice, NoticeKind, Result, Shape, limits};

/// Builds the shape to show. `file_notice` is about the scene's own file, and joins the others.
pub(super) fn build(
    context: &Context,
    assessments: &Assessments,
    file_notice: Option<Notice>,
) -> Result<Built> {
    let Context { root, shapes, options, .. } = context;
    let name = catalogue::shown(root, shapes, options)?;
    let view = view::read(root)?;
    let defaults = Defaults::read(root, options)?;
    // Scales, and the shape that this one is a part of, matter only to a radius that is not given.
    let (outermost, scales) = match defaults.given {
        Some(_) => (name.clone(), HashMap::new()),
        None => scales::outermost_user(root, shapes, &name),
    };
    let passes = Passes { context, assessments, scales: &scales, defaults };
    let (builder, shape, reason) = passes.run(&name, &outermost)?;
    let Builder { defaults, findings, .. } = &builder;
    check_import_options(options, &name, findings.has_imports)?;

    let notices = (chosen_radius_notice(&builder, &name)?.into_iter())
        .chain(findings.notices.iter().cloned())
        .chain(reason)
        .chain(assessments.notices(&findings.outlines))
        .chain(unused_radius_notice(options, defaults))
        .chain(unused_labels_notice(&findings.labels, &shape))
        .chain(file_notice)
        .chain(shape.field().map_or(&[][..], Field::notices).iter().cloned());
    let mut seen = HashSet::new();
    let notices: Vec<Notice> = notices.filter(|notice| seen.insert(notice.clone())).collect();

    let Builder { defaults, findings, .. } = builder;
    Ok(Built {
        shape,
        name,
        view,
        notices: notices.iter().map(Notice::to_string).collect(),
        typed_notices: notices,
        names: findings.names,
        degree: defaults.degree,
        radius: defaults.last_used.map(|used| used.radius).or(defaults.given),
        features: findings.features,
        crs: findings.crs,
        lacks_unit: findings.lacks_unit,
        pixel: findings.pixel,
    })
}

/// What each pass starts from.
struct Passes<'a> {
    context: &'a Context<'a>,
    assessments: &'a Assessments,
    scales: &'a HashMap<String, f64>,
    defaults: Defaults,
}

impl<'a> Passes<'a> {
    /// Builds `name`, which is `outermost` or a part of it. Returns the last pass, its shape, and a
    /// notice if the radius came out very small.
    fn run(&self, name: &str, outermost: &str) -> Result<(Builder<'a>, Shape, Option<Notice>)> {
        let inherited = if outermost == name { None } else { self.radius_of(outermost) };
        let start = inherited.map_or(self.defaults.clone(), |radius| self.defaults.at_most(radius));
        let (mut builder, mut shape) = self.build_shown(name, start)?;
        let (chosen, reason) = self.chosen_radius(&builder).unzip();
        if let Some(radius) = chosen.filter(|radius| !builder.defaults.all_took(*radius)) {
            (builder, shape) = self.build_shown(name, self.defaults.fixed_at(radius))?;
        }
        Ok((builder, shape, reason.flatten()))
    }

    /// The default radius that a shape would get. A fault in the shape gives none and is no error,
    /// so that its sound parts can still be built.
    fn radius_of(&self, name: &str) -> Option<ScaledRadius> {
        let mut builder = Builder::new(self.context, self.scales, self.defaults.clone());
        builder.shape_called(name).ok()?;
        Some(self.chosen_radius(&builder)?.0)
    }

    /// The radius that suits all the shapes of a pass, and keeps the details of their outlines.
    fn chosen_radius(&self, builder: &Builder) -> Option<(ScaledRadius, Option<Notice>)> {
        Some(self.assessments.lowered(builder.defaults.chosen?, &builder.findings.outlines))
    }

    /// One pass over the shape to show.
    fn build_shown(&self, name: &str, defaults: Defaults) -> Result<(Builder<'a>, Shape)> {
        let mut builder = Builder::new(self.context, self.scales, defaults);
        let shape = builder.shape_called(name)?;
        let scale = outer_scale(&builder, name)?;
        let shape = builder.within(name, scale, |builder| apply_options(builder, shape))?;
        Ok((builder, shape))
    }
}

/// The scale that other shapes give to a finished shape, whose own `scale` is already applied.
fn outer_scale(builder: &Builder, name: &str) -> Result<f64> {
    Ok(builder.scale_of(name) / scales::own_scale(&builder.context.shapes.need(name)?))
}

/// Applies the options that make a field or a solid of the shown shape.
fn apply_options(builder: &mut Builder, shape: Shape) -> Result<Shape> {
    let Options { offset, extrude, top, bottom, revolve, as_field, .. } = *builder.context.options;
    if offset.or(extrude).is_none() && !revolve && !as_field {
        return Ok(shape);
    }
    let mut field = builder.as_field(shape)?;
    if let Some(distance) = offset {
        field = field.offset(distance, Join::Round)?;
    }
    if let Some(height) = extrude {
        let height = limits::length("the height to extrude by", height)?;
        field =
            extruded(builder, &field, Extrusion::new([0.0, height]).top(top).bottom(bottom), None)?;
    }
    Ok(if revolve { field.revolve([0.0, 0.0, 1.0])? } else { field }.into())
}

/// A notice of the shapes whose labels do not reach the legend of the one that is shown.
fn unused_labels_notice(labels: &[(String, String)], shown: &Shape) -> Option<Notice> {
    let used: HashSet<&str> = shown.labels().into_iter().collect();
    let unused = labels.iter().filter(|(_, label)| !used.contains(label.as_str()));
    let names: Vec<String> = unused.map(|(name, _)| quoted(name)).collect();
    (!names.is_empty()).then(|| {
        let names = listed(names.into_iter());
        let message = format!(
            "the legend leaves out {names}: a label needs a part of the picture that is its own"
        );
        Notice::new(NoticeKind::Unused, message)
    })
}

/// Refuses options about a file's features, if the shape imports no file.
fn check_import_options(options: &Options, name: &str, has_imports: bool) -> Result<()> {
    let Options { select, value, color_by, .. } = options;
    if !has_imports && (select.is_some() || value.is_some() || color_by.is_some()) {
        return Err(Error::input(format!(
            "`{name}` imports no file, so it has no features to select, blend or colour"
        )));
    }
    if !has_imports && (options.level.is_some() || options.invert || options.spacing.is_some()) {
        return Err(Error::input(format!(
            "`{name}` imports no file, so it has no voxels or pixels for a level, inverting or a spacing"
        )));
    }
    Ok(())
}

/// Says what the default radius is, if it was needed and not given.
fn chosen_radius_notice(builder: &Builder, name: &str) -> Result<Option<Notice>> {
    let defaults = &builder.defaults;
    let (None, Some(used)) = (defaults.given, defaults.last_used) else { return Ok(None) };
    let radius = if defaults.has_mixed_scales {
        let scaled = for_notice(used.at_scale(outer_scale(builder, name)?));
        format!("{scaled} once the parts are scaled")
    } else {
        for_notice(used.radius).to_string()
    };
    Ok(Some(Notice::new(NoticeKind::Default, format!("no radius was given, so it is {radius}"))))
}

/// Says so if the caller gave a radius that no shape used.
fn unused_radius_notice(options: &Options, defaults: &Defaults) -> Option<Notice> {
    let message = "the radius given changes nothing: no shape here uses the default";
    (options.radius.is_some() && defaults.last_used.is_none())
        .then(|| Notice::new(NoticeKind::Unused, message))
}

//! The shape types that make solids of 2D shapes.

use super::fields::read_bounds;
use super::{curves, splines};
use crate::math::Interval;
use crate::scene::builder::{Builder, ShapeType};
use crate::scene::entry::Entry;
use crate::scene::placement::placed;
use crate::{Extrusion, Field, Loft, NoticeKind, Path, Result, Rim, Shape, Smoothing};

pub(super) const TYPES: &[ShapeType] = &[
    ShapeType::new("extrude", &["shape", "z", "top", "bottom", "twist", "draft"], extrude)
        .naming_shapes(&["shape"]),
    ShapeType::new("loft", &["sections", "basis", "morph", "shape", "lambda", "mu"], loft)
        .naming_shapes(&["shape"]),
    ShapeType::new("revolve", &["shape", "axis", "g", "angle"], revolve)
        .naming_shapes(&["shape"])
        .without_smoothing(),
    ShapeType::new("sweep", SWEEP_KEYS, sweep).naming_shapes(&["shape", "path"]),
];

const SWEEP_KEYS: &[&str] = &[
    "shape",
    "sections",
    "path",
    "closed",
    "twist",
    "taper",
    "corners",
    "up",
    "normalize",
    "bounds",
    "basis",
    "morph",
    "lambda",
    "mu",
];

/// A solid is at least this many default radii high. With fewer, its two rims would meet.
const MIN_RADII_IN_HEIGHT: f64 = 3.0;
/// A profile with no smoothing of its own, such as a formula, is this many default radii across.
/// With more, its rims are sharper, and cost more to draw and mesh.
const RADII_ACROSS_PROFILE: f64 = 40.0;

const XYZ: [&str; 3] = ["x", "y", "z"];

/// The radius that suits the rims of a solid this high: the least of its profiles' own radii, or
/// less if the solid is too low for that.
fn rim_radius(profiles: &[Field], height: f64) -> f64 {
    // A loft may use one profile at many scales. The one nearest to 1 counts.
    let scale = Interval::spanning(profiles.iter().map(Field::smoothing_scale)).nearest_to(1.0);
    let own = |field: &Field| {
        field
            .smoothing()
            .map(|smoothing| smoothing.radius() * scale)
            .or(field.bounds().map(|bounds| bounds.longest() / RADII_ACROSS_PROFILE))
    };
    profiles.iter().filter_map(own).fold(height / MIN_RADII_IN_HEIGHT, f64::min)
}

fn extrude(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let (profile, z) = (builder.flat(&shape.need("shape")?)?, shape.need("z")?);
    let [low, high] = z.array()?;
    if low >= high {
        return z.fail(format!("expected the bottom and then the top, not {low} and {high}"));
    }
    let extrusion = Extrusion::new([low, high])
        .top(shape.optional("top", read_rim)?.unwrap_or_default())
        .bottom(shape.optional("bottom", read_rim)?.unwrap_or_default())
        .twist(shape.optional("twist", Entry::number)?.unwrap_or(0.0))
        .draft(shape.optional("draft", Entry::number)?.unwrap_or(0.0));
    Ok(extruded(builder, &profile, extrusion, Some(shape))?.into())
}

pub(in crate::scene) fn read_rim(rim: &Entry) -> Result<Rim> {
    if !rim.is_table() {
        let sized = ["round", "chamfer"].into_iter().find(|name| rim.as_text() == Some(name));
        return match (rim.as_text(), sized) {
            (Some(_), None) => rim.choice(&[("smooth", Rim::Smooth), ("sharp", Rim::Sharp)]),
            (_, Some(name)) => rim.fail(format!("this rim needs a size, as in {{ {name} = 1 }}")),
            _ => rim.fail(r#"expected "smooth", "sharp", { round = r } or { chamfer = c }"#),
        };
    }
    match (rim.only(&["round", "chamfer"])?.get("round"), rim.get("chamfer")) {
        (Some(radius), None) => Ok(Rim::Round(radius.number()?)),
        (None, Some(size)) => Ok(Rim::Chamfer(size.number()?)),
        _ => rim.fail("a rim needs either `round` or `chamfer`"),
    }
}

/// An extrusion with the smoothing of its table `shape`, or with none, that of the scene.
pub(in crate::scene) fn extruded(
    builder: &mut Builder,
    profile: &Field,
    extrusion: Extrusion,
    shape: Option<&Entry>,
) -> Result<Field> {
    if ![extrusion.get_bottom(), extrusion.get_top()].contains(&Rim::Smooth) {
        if shape.is_some_and(|shape| shape.get("radius").or(shape.get("degree")).is_some()) {
            let message =
                "an extrusion's degree and radius change nothing if neither rim is smooth";
            builder.notice(NoticeKind::Unused, message.into());
        }
        return profile.extrude_with(&extrusion);
    }
    let [low, high] = extrusion.get_z();
    let smoothing = end_smoothing(builder, profile, high - low, shape)?;
    builder.warn_if_thin(high - low, smoothing.radius());
    profile.extrude_with(&extrusion.smoothing(smoothing))
}

/// The smoothing of the ends of a solid that is this long. Those of a sharp profile are sharp too,
/// unless the shape or the scene gives a radius.
fn end_smoothing(
    builder: &mut Builder,
    profile: &Field,
    length: f64,
    shape: Option<&Entry>,
) -> Result<Smoothing> {
    let is_given =
        builder.defaults.given.is_some() || shape.is_some_and(|own| own.get("radius").is_some());
    if !is_given && profile.makeup().is_sharp() && profile.smoothing().is_none() {
        return Ok(Smoothing::NONE);
    }
    let suggestion = || rim_radius(std::slice::from_ref(profile), length);
    match shape {
        Some(shape) => builder.defaults.smoothing(shape, suggestion),
        None => builder.defaults.default_smoothing(suggestion),
    }
}

fn loft(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let sections = read_sections(builder, shape, "z", "the bottom and then the top")?;
    let height = 2.0 * Interval::spanning(sections.iter().flat_map(|(_, z)| *z)).reach();
    finish_loft(loft_through(builder, shape, &sections, height)?, shape)
}

/// The key `sections`: each shape in place, with the stretch that its `key` gives it.
fn read_sections(
    builder: &mut Builder,
    shape: &Entry,
    key: &str,
    order: &str,
) -> Result<Vec<(Field, [f64; 2])>> {
    shape.need("sections")?.each(|section| {
        let at =
            section.only(&["shape", key, "scale", "rotate", "translate", "color"])?.need(key)?;
        let [low, high] = if at.is_list() { at.array()? } else { [at.number()?; 2] };
        if low > high {
            return at.fail(format!("expected {order}, not {low} and {high}"));
        }
        let profile =
            section.check(placed(builder.flat(&section.need("shape")?)?.into(), section))?;
        Ok((builder.as_field(profile)?, [low, high]))
    })
}

/// A loft with these sections, and with the smoothing of a solid that is this long.
fn loft_through(
    builder: &mut Builder,
    shape: &Entry,
    sections: &[(Field, [f64; 2])],
    length: f64,
) -> Result<Loft> {
    let fields: Vec<Field> = sections.iter().map(|(field, _)| field.clone()).collect();
    let loft = Loft::new(builder.defaults.smoothing(shape, || rim_radius(&fields, length))?);
    Ok(sections.iter().fold(loft, |loft, (field, at)| loft.section(field, *at)))
}

/// Builds a loft that has its sections, with the keys `basis` and `morph`.
pub(super) fn finish_loft(loft: Loft, shape: &Entry) -> Result<Shape> {
    Ok(with_blending(loft, shape, false)?.build()?.into())
}

/// Applies the keys `basis` and `morph`.
fn with_blending(loft: Loft, shape: &Entry, morphs_by_default: bool) -> Result<Loft> {
    splines::refuse_other_bases_keys(shape, &["degree", "radius"])?;
    let (basis, _) = splines::read_basis(shape, &|key| Ok(shape.get(key)), loft.degree())?;
    Ok(loft.basis(basis).morph(shape.optional("morph", Entry::flag)?.unwrap_or(morphs_by_default)))
}

fn revolve(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let profile = builder.flat(&shape.need("shape")?)?;
    let named = [("x", [1.0, 0.0, 0.0]), ("y", [0.0, 1.0, 0.0]), ("z", [0.0, 0.0, 1.0])];
    let axis = shape
        .optional("axis", |axis| if axis.is_list() { axis.array() } else { axis.choice(&named) })?;
    let axis = axis.unwrap_or([0.0, 0.0, 1.0]);
    let angle = shape.optional("angle", Entry::number)?.unwrap_or(360.0);
    Ok(match shape.optional("g", |g| g.formula(&["t"]))? {
        Some(g) => profile.revolve_with([0.0, 0.0, 1.0], &g)?.sector(0.0, angle, axis)?,
        None => profile.revolve_through(axis, angle)?,
    }
    .into())
}

fn sweep(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let sections = shape.optional("sections", |_| {
        // With sections, `shape` is an X-spline's, as it is in a loft.
        if let Some(name) = shape.get("shape").filter(|_| shape.get("basis").is_none()) {
            return name.fail("this does not go with `sections`");
        }
        read_sections(builder, shape, "t", "the start and then the end")
    })?;
    if sections.is_none() {
        shape.refuse(&["basis", "morph", "lambda", "mu"], "this needs `sections`")?;
    }
    let profile = |builder: &mut Builder| builder.flat(&shape.need("shape")?);
    let path = shape.need("path")?;
    let refuse =
        |keys: &[&str], kind: &str| shape.refuse(keys, format!("this does not apply to {kind}"));
    let curve = path.as_text().map(|_| curves::named(builder, &path)).transpose()?;
    // A path is the name of a curve, a helix, a list of points, or two formulas whose surfaces meet.
    let is_list = curve.is_none() && !path.is_table();
    let solid = if is_list && path.each(|item| Ok(item.is_list()))? == [false; 2] {
        let keys = ["closed", "twist", "taper", "corners", "up", "sections"];
        refuse(&keys, "a path where two formulas meet")?;
        let surfaces = path.each(|surface| surface.formula(&XYZ))?;
        let normalize = shape.optional("normalize", Entry::flag)?.unwrap_or(false);
        profile(builder)?.sweep_between([&surfaces[0], &surfaces[1]], normalize)?
    } else {
        refuse(&["normalize"], "a path of points")?;
        let route = match &curve {
            Some(curve) => {
                refuse(&["closed", "corners"], "a curve").and(path.check(Path::along(curve)))?
            }
            None if path.is_table() => {
                refuse(&["closed", "twist", "taper", "corners", "up"], "a helix")?;
                path.only(&["diameter", "pitch", "turns"])?;
                let number = |key: &str| path.need(key)?.number();
                path.check(Path::helix(number("diameter")?, number("pitch")?, number("turns")?))?
            }
            None => Path::through(path.each(|point| point.vector(0.0))?)
                .closed(shape.optional("closed", Entry::flag)?.unwrap_or(false)),
        };
        let length = route.rough_length();
        let corners = [("smooth", false), ("sharp", true)];
        let route = shape
            .optional("up", |up| up.vector(0.0))?
            .into_iter()
            .fold(route, Path::up)
            .sharp_corners(shape.optional("corners", |own| own.choice(&corners))?.unwrap_or(false))
            .twist(shape.optional("twist", Entry::number)?.unwrap_or(0.0))
            .taper(shape.optional("taper", Entry::number)?.unwrap_or(1.0));
        match sections {
            Some(sections) => {
                let is_outline =
                    |own: &Field| own.as_polygon().is_some() || own.sharp_boundary().is_some();
                let morphs = sections.iter().all(|(field, _)| is_outline(field));
                let loft = loft_through(builder, shape, &sections, length)?;
                with_blending(loft, shape, morphs)?.sweep(&route)?
            }
            None => {
                let profile = profile(builder)?;
                profile.sweep(&route, end_smoothing(builder, &profile, length, Some(shape))?)?
            }
        }
    };
    let bounded =
        shape.optional("bounds", |bounds| bounds.check(solid.bounded(read_bounds(bounds)?)))?;
    Ok(bounded.unwrap_or(solid).into())
}

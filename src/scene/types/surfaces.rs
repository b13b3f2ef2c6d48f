//! The shape type `surface`. One key picks its kind, and `local` and `relief` then deform any kind.

use glam::DVec3;

use super::curves;
use super::fields::{per_axis, read_bounds};
use super::splines::{read_shape, read_spline, refuse_other_bases_keys};
use crate::basis::Basis;
use crate::scene::builder::{Builder, ShapeType};
use crate::scene::entry::Entry;
use crate::scene::placement::read_transform;
use crate::scene::smoothing::{read_degree, read_radius};
use crate::{Bounds, Field, Formula, Outline, Result, Shape, Smoothing, Surface};

pub(super) const TYPES: &[ShapeType] = &[ShapeType::new("surface", KEYS, surface)
    .naming_shapes(&["shape", "region", "between", "revolve", "domain", "beside"])
    .naming_files(&["scattered", "sites"])];

const KEYS: &[&str] = &[
    "points",
    "basis",
    "closed",
    "weights",
    "shape",
    "lambda",
    "mu",
    "formula",
    "domain",
    "between",
    "revolve",
    "parts",
    "scattered",
    "sites",
    "local",
    "relief",
    "beside",
];

type Build = fn(&mut Builder, &Entry) -> Result<Surface>;

/// The key that makes each kind of surface, the others that go with it, and what builds it.
const KINDS: &[(&str, &[&str], Build)] = &[
    (
        "points",
        &["basis", "closed", "degree", "radius", "weights", "shape", "lambda", "mu"],
        tensor,
    ),
    ("formula", &["domain", "closed"], formula),
    ("between", &[], ruled),
    ("revolve", &[], |builder, shape| {
        Surface::revolved(&curves::named(builder, &shape.need("revolve")?)?)
    }),
    ("parts", &["domain", "closed"], partition),
    ("scattered", &["sites", "degree", "radius", "domain", "closed"], scattered),
];

fn surface(builder: &mut Builder, shape: &Entry) -> Result<Shape> {
    let Some((kind, own, build)) = KINDS.iter().find(|(key, ..)| shape.get(key).is_some()) else {
        let keys: Vec<&str> = KINDS.iter().map(|(key, ..)| *key).collect();
        return shape.fail(format!("a surface needs one of the keys `{}`", keys.join("`, `")));
    };
    let all = KINDS.iter().flat_map(|(key, others, _)| others.iter().chain([key]));
    let foreign: Vec<&str> =
        all.filter(|key| *key != kind && !own.contains(key)).copied().collect();
    shape.refuse(&foreign, format!("this does not go with `{kind}`"))?;
    let mut surface = build(builder, shape)?;
    for edit in tables(shape, "local")? {
        edit.only(&["region", "scale", "rotate", "translate", "centre"])?;
        let (region, transform) = (builder.flat(&edit.need("region")?)?, read_transform(&edit)?);
        let centre = edit.optional("centre", Entry::array)?.unwrap_or_default();
        surface = edit.check(surface.deformed(&region, &transform.unwrap_or_default(), centre))?;
    }
    for edit in tables(shape, "relief")? {
        let region =
            builder.flat(&edit.only(&["region", "height", "shape", "color"])?.need("region")?)?;
        let color = edit.optional("color", Entry::color)?;
        surface = edit.check(match (edit.get("height"), edit.get("shape")) {
            (Some(height), None) => surface.embossed(&region, height.number()?, color),
            (None, Some(name)) => surface.relief(&region, &colored(named(builder, &name)?, &edit)?),
            _ => edit.fail("a relief needs either `height` or `shape`"),
        })?;
    }
    Ok(Surface(curves::with_companions(builder, shape, &surface.0)?).into())
}

/// The tables of a key that may have none, one, or a list of them.
fn tables<'a>(shape: &Entry<'a>, key: &str) -> Result<Vec<Entry<'a>>> {
    shape.get(key).map_or(Ok(Vec::new()), |entry| entry.one_or_each(|table| Ok(table.clone())))
}

/// The surface that an entry names.
fn named(builder: &mut Builder, name: &Entry) -> Result<Surface> {
    match builder.shape(name)? {
        Shape::Surface(surface) => Ok(surface),
        _ => name.fail(format!("`{}` is not a surface, and one belongs here", name.text()?)),
    }
}

fn colored(surface: Surface, table: &Entry) -> Result<Surface> {
    Ok(table
        .optional("color", Entry::color)?
        .map_or(surface.clone(), |color| Surface(surface.0.colored(color))))
}

fn closed(shape: &Entry) -> Result<[bool; 2]> {
    per_axis(shape, "closed", 2, |closed| closed.flag(), || false).map(|both| [both[0], both[1]])
}

/// A tensor-product surface from rows of control points.
fn tensor(builder: &mut Builder, shape: &Entry) -> Result<Surface> {
    refuse_other_bases_keys(shape, &[])?;
    let rows = shape.need("points")?.each(|row| row.each(Entry::array::<3>))?;
    let grid = shape.get("shape").filter(Entry::has_lists);
    let [along_u, along_v] = [0, 1].map(|axis| {
        // A key's entry for this parameter: the one for both, or its own of a pair. `mu` and
        // `weights` are lists already, so a pair of them is a list of lists.
        let own = |key: &str| match shape.get(key) {
            Some(_) if key == "shape" && grid.is_some() => Ok(None),
            Some(one) if !one.is_list() || matches!(key, "mu" | "weights") && !one.has_lists() => {
                Ok(Some(one))
            }
            Some(both) => match &both.items()?[..] {
                pair @ [_, _] => Ok(Some(pair[axis].clone())),
                given => {
                    both.fail(format!("expected one for u and one for v, not {}", given.len()))
                }
            },
            None => Ok(None),
        };
        read_spline(shape, &own, builder.defaults.degree)
    });
    let splines = [&along_u?, &along_v?];
    let Some(grid) = grid else { return Surface::tensor(&rows, splines) };
    if !splines.iter().all(|spline| matches!(spline.basis, Basis::XSpline(_))) {
        return grid.fail("a shape for each point needs X-splines along both u and v");
    }
    let pair = |point: &Entry| match point.one_or_each(read_shape)?[..] {
        [both] => Ok([both; 2]),
        [r, s] => Ok([r, s]),
        _ => point.fail("expected one number, or one for u and one for v"),
    };
    Surface::xspline(&rows, &grid.each(|row| row.each(pair))?, closed(shape)?)
}

fn coordinates(entry: &Entry) -> Result<[Formula; 3]> {
    let formulas = entry.each(|formula| formula.formula(&["u", "v"]))?;
    formulas
        .try_into()
        .or_else(|_| entry.fail("expected three formulas in u and v: for x, y and z"))
}

/// The key `domain`: a box, or the name of a 2D shape.
#[derive(Default)]
struct Domain {
    bounds: Option<Bounds>,
    outline: Option<Outline>,
}

impl Domain {
    fn read(builder: &mut Builder, shape: &Entry) -> Result<Self> {
        let Some(entry) = shape.get("domain") else { return Ok(Self::default()) };
        let Some(name) = entry.as_text() else {
            return Ok(Self { bounds: Some(read_bounds(&entry)?), outline: None });
        };
        let drawn = match builder.shape(&entry)? {
            Shape::Curve(curve) => Some(entry.check(curve.outline())?),
            _ => builder.flat(&entry)?.drawn_outline(),
        };
        match drawn.filter(|outline| !outline.is_empty()) {
            Some(outline) => {
                Ok(Self { bounds: Some(Bounds::flat(outline.corners())), outline: Some(outline) })
            }
            None => entry
                .fail(format!("a domain is made of outlines or exact shapes, and `{name}` is not")),
        }
    }

    fn trim(&self, surface: Surface) -> Result<Surface> {
        self.outline.as_ref().map_or(Ok(surface.clone()), |outline| surface.trimmed(outline))
    }
}

fn formula(builder: &mut Builder, shape: &Entry) -> Result<Surface> {
    let (coordinates, domain) =
        (coordinates(&shape.need("formula")?)?, Domain::read(builder, shape)?);
    let Some(bounds) = domain.bounds else { return shape.fail("the key `domain` is missing") };
    domain.trim(Surface::formula(&coordinates, bounds, closed(shape)?)?)
}

fn ruled(builder: &mut Builder, shape: &Entry) -> Result<Surface> {
    let names = shape.need("between")?;
    match &names.each(|name| curves::named(builder, name))?[..] {
        [near, far] => Surface::ruled([near, far]),
        given => names.fail(format!("expected two curves, not {}", given.len())),
    }
}

/// A surface that blends a point or a patch for each region of the (u, v) plane.
fn partition(builder: &mut Builder, shape: &Entry) -> Result<Surface> {
    let parts = shape.need("parts")?.each(|part| {
        part.only(&["region", "point", "formula", "shape", "color"])?;
        Ok((builder.flat(&part.need("region")?)?, part.clone()))
    })?;
    let (domain, closed) = (Domain::read(builder, shape)?, closed(shape)?);
    // Plain points need no patches.
    if parts.iter().all(|(_, part)| {
        part.get("point").is_some() && part.fields().is_ok_and(|keys| keys.len() == 2)
    }) {
        let cell =
            |(region, part): &(Field, Entry)| Ok((region.clone(), part.need("point")?.array()?));
        let cells = parts.iter().map(cell).collect::<Result<Vec<_>>>()?;
        return domain.trim(Surface::from_cells_over(&cells, domain.bounds, closed)?);
    }
    let mut patches: Vec<(Field, Surface)> = Vec::new();
    for (region, part) in parts {
        let patch = match (part.get("point"), part.get("formula"), part.get("shape")) {
            (None, None, Some(name)) => named(builder, &name)?,
            (Some(list), None, None) | (None, Some(list), None) => {
                // A sharp region's weight reaches past its own box, as far as its neighbours' radius.
                let (own, is_sharp) = (part.check(region.support())?, region.makeup().has_sharp);
                let margin = if is_sharp { own.longest() } else { 0.0 };
                Surface::formula(
                    &coordinates(&list)?,
                    own.padded(DVec3::splat(margin)),
                    [false; 2],
                )?
            }
            _ => return part.fail("a part needs one of `point`, `formula` and `shape`"),
        };
        patches.push((region, colored(patch, &part)?));
    }
    domain.trim(Surface::from_patches_over(&patches, domain.bounds, closed)?)
}

/// A list of points, or the name of a table that has these columns.
fn listed_or_read<const N: usize>(
    builder: &Builder,
    entry: &Entry,
    columns: &'static [&'static str; N],
) -> Result<Vec<[f64; N]>> {
    let Some(file) = entry.as_text() else { return entry.each(Entry::array) };
    let path = builder.context.locator.locate(file);
    let rows = entry.check(builder.context.imports.points(&path, columns))?;
    if rows.is_empty() {
        return entry.fail(format!("`{file}` has no rows of numbers"));
    }
    Ok(rows.into_iter().map(|row| std::array::from_fn(|axis| row[axis])).collect())
}

fn scattered(builder: &mut Builder, shape: &Entry) -> Result<Surface> {
    let points = listed_or_read(builder, &shape.need("scattered")?, &["x", "y", "z"])?;
    let sites = shape.optional("sites", |sites| listed_or_read(builder, sites, &["u", "v"]))?;
    let sites = sites.unwrap_or_else(|| points.iter().map(|[x, y, _]| [*x, *y]).collect());
    let spread = Bounds::around(sites.iter().map(|[u, v]| [*u, *v, 0.0].into())).size();
    let spacing = (spread.x * spread.y / sites.len() as f64).sqrt();
    let degree = shape.optional("degree", read_degree)?.unwrap_or(builder.defaults.degree);
    // On a regular grid this radius gives nearly the B-spline.
    let suited =
        if spacing.is_normal() { (f64::from(degree) / 2.0).max(1.0) * spacing } else { 1.0 };
    let radius = shape.optional("radius", read_radius)?.unwrap_or(suited);
    let (smoothing, domain) = (Smoothing::new(degree, radius)?, Domain::read(builder, shape)?);
    domain.trim(Surface::scattered_over(&points, &sites, smoothing, domain.bounds, closed(shape)?)?)
}

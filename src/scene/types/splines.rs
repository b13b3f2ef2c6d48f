//! The keys that choose a basis, for a curve, for each parameter of a surface, and for a loft.

use crate::basis::{
    Basis, Spline, checked_coefficients, checked_shape, implied_degree, ubp_coefficients,
};
use crate::scene::entry::Entry;
use crate::scene::smoothing::{read_degree, read_radius};
use crate::{Result, limits};

/// Looks up a key of a shape. For a surface, it gives the part that applies to u, or to v.
pub(super) type Keys<'a, 'b> = &'b dyn Fn(&str) -> Result<Option<Entry<'a>>>;

/// Each family with the keys that it takes.
const FAMILIES: &[(&str, &[&str])] = &[
    ("psp", &["degree", "weights", "radius"]),
    ("bspline", &["degree"]),
    ("xspline", &["shape"]),
    ("ubp", &["degree", "lambda"]),
    ("gubp", &["degree", "mu"]),
];
/// All the keys in `FAMILIES`.
const SETTINGS: [&str; 6] = ["degree", "weights", "radius", "shape", "lambda", "mu"];

/// Refuses keys that belong to another basis than the shape's own, except those in `exempt`.
pub(super) fn refuse_other_bases_keys(shape: &Entry, exempt: &[&str]) -> Result<()> {
    let taken: Vec<&[&str]> = match shape.get("basis") {
        Some(names) => names.one_or_each(|name| name.choice(FAMILIES))?,
        None => vec![FAMILIES[0].1],
    };
    for key in SETTINGS.iter().filter(|key| !exempt.contains(key) && !taken.concat().contains(key))
    {
        if let Some(entry) = shape.get(key) {
            let owners: Vec<&str> = FAMILIES
                .iter()
                .filter(|(_, keys)| keys.contains(key))
                .map(|(name, _)| *name)
                .collect();
            return entry
                .fail(format!("this applies only where `basis` is `{}`", owners.join("`, `")));
        }
    }
    Ok(())
}

/// Reads an X-spline's shape parameter.
pub(super) fn read_shape(entry: &Entry) -> Result<f64> {
    entry.check(checked_shape(entry.number()?))
}

/// The family with its parameters, and the degree that goes with it.
pub(super) fn read_basis(shape: &Entry, keys: Keys, default_degree: u32) -> Result<(Basis, u32)> {
    let own = keys("degree")?.as_ref().map(read_degree).transpose()?;
    let degree = own.unwrap_or(default_degree);
    let Some(name) = keys("basis")? else { return Ok((Basis::Psp, degree)) };
    name.choice(FAMILIES)?;
    Ok(match name.text()?.to_lowercase().as_str() {
        "psp" => (Basis::Psp, degree),
        "bspline" => (Basis::BSpline, degree),
        "xspline" => {
            let shapes = keys("shape")?.map(|shapes| shapes.one_or_each(read_shape)).transpose()?;
            (Basis::XSpline(shapes.unwrap_or(vec![1.0])), degree)
        }
        "ubp" => {
            let entry = keys("lambda")?;
            let lambda = entry.as_ref().map_or(Ok(0.0), Entry::number)?;
            entry.unwrap_or(name).check(ubp_coefficients(degree, lambda))?;
            (Basis::Ubp(lambda), degree)
        }
        _ => {
            let entry = keys("mu")?.map_or_else(|| shape.need("mu"), Ok)?;
            let mu = entry.numbers()?;
            let degree = own.unwrap_or(implied_degree(&mu));
            entry.check(checked_coefficients(degree, &mu))?;
            (Basis::Gubp(mu), degree)
        }
    })
}

/// Reads a basis with `closed`, `weights` and `radius`. This radius is in units of the parameter t,
/// so the scene's default, which is a length, does not apply.
pub(super) fn read_spline(shape: &Entry, keys: Keys, default_degree: u32) -> Result<Spline> {
    let (basis, degree) = read_basis(shape, keys, default_degree)?;
    let closed = keys("closed")?.map_or(Ok(false), |closed| closed.flag())?;
    let mut spline = Spline::new(basis).degree(degree).closed(closed);
    if spline.basis == Basis::Psp {
        let weight = |weight: &Entry| weight.check(limits::length("a weight", weight.number()?));
        spline.weights = keys("weights")?.map(|weights| weights.one_or_each(weight)).transpose()?;
        spline.radii = keys("radius")?.map(|radii| radii.one_or_each(read_radius)).transpose()?;
    }
    Ok(spline)
}

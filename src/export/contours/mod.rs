//! The outline of a smoothed 2D shape, or of each feature of a smoothed map.
//!
//! [`layers`] sorts a map's features into sets in which none overlap. Within each, [`regions`] gives
//! every point a label, [`trace`] follows the borders between labels, [`borders`] joins and thins
//! them, and [`polygons`] gives each border to the regions on both its sides. Neighbours therefore
//! have the very same vertices, and no gap or overlap. The work is done on the CPU.

mod borders;
mod grid;
mod layers;
mod polygons;
mod regions;
mod trace;

use std::path::Path;

use serde_json::Value;

use super::{Progress, lines};
use crate::import::{Drawing, Feature};
use crate::model::Node;
use crate::model::kinds::{Colored, Moved, Polygons};
use crate::scene::Built;
use crate::util::digits::round_down;
use crate::{Bounds, Error, Field, Outline, Result, Ring, Smoothing, limits};
use grid::Grid;
use regions::Regions;
use trace::Tracer;

/// The default tolerance is the radius divided by this. More gives more points on each curve.
const TOLERANCES_TO_A_RADIUS: f64 = 200.0;
/// The default tolerance is also at most the shape's size divided by this.
const TOLERANCES_ACROSS: f64 = 5000.0;
/// Cells across the shape in the first search for borders: the fewest, the fewest with formulas,
/// and the most. More cells find smaller islands, and take longer.
const CELLS_ACROSS: [f64; 3] = [128.0, 1024.0, 32_768.0];
/// The shares of the tolerance that tracing and thinning may take. The rest is for rounding.
const TRACING: f64 = 0.45;
const THINNING: f64 = 0.5;

/// The polygons of one region, each an exterior and its holes.
type MultiPolygon = Vec<Vec<Ring>>;

/// The boundary of a 2D field, as polygons.
///
/// ```
/// use polyfield::export::Contours;
/// use polyfield::{Field, Outline, Smoothing};
///
/// let square = Outline::polygon(&[[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0]], &[])?;
/// let rounded = Contours::of(&Field::polygon(&square, Smoothing::new(3, 1.0)?)?, Some(0.01))?;
/// assert_eq!(rounded.regions().flatten().count(), 1);
/// # Ok::<(), polyfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Contours {
    regions: Vec<MultiPolygon>,
    /// One for each region of a map, and none for a plain shape.
    features: Vec<Feature>,
    crs: Option<Value>,
    tolerance: f64,
}

impl Contours {
    /// Where a field is ½, to within `tolerance`. The default is about a 200th of the radius.
    ///
    /// # Errors
    ///
    /// If the field is a solid or is below ½ everywhere, or the tolerance is too small for its size.
    pub fn of(field: &Field, tolerance: Option<f64>) -> Result<Self> {
        Self::divided(field, &[], None, tolerance, &|_, _| {})
    }

    /// A smoothed map, with a region for each feature.
    ///
    /// Neighbours are smoothed together, and share their borders vertex for vertex. Features that
    /// overlap or nest keep their own shapes.
    ///
    /// ```no_run
    /// use polyfield::import::{self, Content, Options};
    /// use polyfield::{Smoothing, export::Contours};
    ///
    /// if let Content::Drawing(map) = import::read("zones.geojson", &Options::default())?.content {
    ///     let smooth = Contours::of_map(&map, Smoothing::new(3, 25.0)?, None)?;
    ///     for (feature, polygons) in smooth.features().iter().zip(smooth.regions()) {
    ///         println!("{:?}: {} parts", feature.properties().get("name"), polygons.len());
    ///     }
    ///     smooth.save("smooth.geojson")?;
    /// }
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Contours::of`], and if too many features overlap one another.
    pub fn of_map(map: &Drawing, smoothing: Smoothing, tolerance: Option<f64>) -> Result<Self> {
        let field = Field::polygon(&map.outline, smoothing)?;
        Self::divided(&field, &map.features, map.crs(), tolerance, &|_, _| {})
    }

    /// The shape that a scene shows. If that is an imported GeoJSON map, moved or not, it keeps its
    /// features as in [`Contours::of_map`]. Any shape keeps the `crs` of the map that it comes from.
    ///
    /// # Errors
    ///
    /// As [`Contours::of_map`], and if the shape is a curve or a surface.
    pub fn of_scene(built: &Built, tolerance: Option<f64>) -> Result<Self> {
        Self::divided(built.field()?, &built.features, built.crs.as_ref(), tolerance, &|_, _| {})
    }

    /// `field` is the features' smoothed union, which may have been moved since.
    pub(crate) fn divided(
        field: &Field,
        features: &[Feature],
        crs: Option<&Value>,
        tolerance: Option<f64>,
        progress: Progress,
    ) -> Result<Self> {
        if field.dimension() != 2 {
            return Err(Error::input("a solid has no outline; export it as a mesh"));
        }
        let bounds = field.support()?;
        let (size, radius) = (bounds.longest(), field.least_radius().unwrap_or(f64::INFINITY));
        let finest = 2.0 * size / limits::TOLERANCES_ACROSS.most as f64;
        let usual = (radius / TOLERANCES_TO_A_RADIUS).min(size / TOLERANCES_ACROSS).max(finest);
        let tolerance = limits::length("the tolerance", tolerance.unwrap_or(round_down(usual)))?;
        let too_fine =
            |error: Error| error.about(format!("a tolerance of {tolerance:e} is too small"));
        limits::TOLERANCES_ACROSS.check((size / tolerance) as u64).map_err(too_fine)?;

        // A table's small error could move the outline far where a blend's values make it flat.
        let is_exact = tolerance < 1e-3 * radius || field.as_polygon().is_none();
        let trace = |whole: &Field, bases: &[Field], progress: Progress| {
            trace_regions(
                &Regions::new(whole, bases, is_exact)?,
                bounds,
                tolerance,
                progress,
                too_fine,
            )
        };
        let regions = match features {
            [] | [_] => trace(field, &[], progress)?,
            _ => trace_map(field, features, trace, progress)?,
        };
        if regions.iter().all(Vec::is_empty) {
            return Err(Error::input("there is no outline: the field is below ½ everywhere"));
        }
        Ok(Self { regions, features: features.to_vec(), crs: crs.cloned(), tolerance })
    }

    /// The map's features as they were read, one for each region. A plain shape has none.
    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    /// What may surprise in the result, a sentence each.
    pub fn notices(&self) -> Vec<String> {
        let lost = self.features.iter().zip(&self.regions).filter(|(_, left)| left.is_empty());
        let names: Vec<&str> =
            lost.map(|(lost, _)| lost.name.as_deref().unwrap_or("unnamed")).collect();
        let (count, all) = (names.len(), self.features.len());
        let sentence = |first| {
            format!(
                "smoothing leaves {count} of {all} features with no geometry, such as {first:?}"
            )
        };
        names.first().map(sentence).into_iter().collect()
    }

    /// How far the polygons may be from the true boundary.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The polygons of the shape, or of each of a map's features in turn.
    ///
    /// In a polygon, the first ring runs counter-clockwise, and the rest are clockwise holes.
    /// A feature that the smoothing wiped out has none.
    pub fn regions(&self) -> impl ExactSizeIterator<Item = &[Vec<Ring>]> {
        self.regions.iter().map(Vec::as_slice)
    }

    /// Writes the file whole or not at all. Its extension picks SVG, GeoJSON or CSV.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        lines::save_regions(&self.regions, &self.features, self.crs.as_ref(), path.as_ref())
    }
}

/// The polygons of each feature. `trace` divides a smoothed union among the bases of its parts.
fn trace_map(
    union: &Field,
    features: &[Feature],
    trace: impl Fn(&Field, &[Field], Progress) -> Result<Vec<MultiPolygon>>,
    progress: Progress,
) -> Result<Vec<MultiPolygon>> {
    let outlines: Vec<&Outline> = features.iter().map(|feature| &feature.outline).collect();
    let bases = outlines.iter().map(|outline| smoothed_like(union, outline));
    let bases: Vec<Field> = bases.collect::<Result<_>>()?;
    let layers = layers::sort(&outlines, smoothing_of(union)?.radius())?;
    if layers.len() == 1 {
        return trace(union, &bases, progress);
    }
    let (mut regions, mut done) = (vec![MultiPolygon::new(); features.len()], 0);
    for layer in layers {
        let traced = layer.traced();
        let whole = smoothed_like(union, &Outline::union(traced.iter().map(|at| outlines[*at]))?)?;
        let bases: Vec<Field> = traced.iter().map(|at| bases[*at].clone()).collect();
        let overall =
            |share: f64| (done as f64 + share * layer.members.len() as f64) / features.len() as f64;
        let found = trace(&whole, &bases, &|stage, share| progress(stage, overall(share)))?;
        for (index, polygons) in traced.into_iter().zip(found) {
            if layer.members.binary_search(&index).is_ok() {
                regions[index] = polygons;
            }
        }
        done += layer.members.len();
    }
    Ok(regions)
}

/// The polygons of each region. `bounds` hold them all, and `too_fine` explains a refusal.
fn trace_regions(
    regions: &Regions,
    bounds: Bounds,
    tolerance: f64,
    progress: Progress,
    too_fine: impl Fn(Error) -> Error,
) -> Result<Vec<MultiPolygon>> {
    let [fewest, fine, most] = CELLS_ACROSS.map(|cells| bounds.longest() / cells);
    let coarsest = if regions.whole.has_fine_detail { fine } else { fewest };
    let detail = (regions.whole.smoothest / regions.whole.unit).clamp(most, coarsest);
    let grid = Grid::new(bounds, tolerance.min(detail))?;
    let [detail, steps] = [detail, tolerance].map(|length| grid.steps(length));
    let tracer = Tracer::new(regions, &grid, detail, TRACING * steps.min(detail));
    let mut borders = borders::join(&tracer.trace(progress).map_err(too_fine)?);
    borders::remove_specks(&mut borders, 2.0 * steps.min(detail));
    let borders = borders::thin(&borders, THINNING * steps, detail);
    Ok(polygons::gather(&borders, regions.count(), &grid))
}

/// An outline, smoothed and moved as the map's union is.
fn smoothed_like(union: &Field, outline: &Outline) -> Result<Field> {
    match union.node() {
        Node::Colored(Colored { field, .. }) => smoothed_like(field, outline),
        Node::Moved(Moved { origin, inward, field }) => {
            let outward = glam::DAffine3::from_mat3_translation(inward.inverse(), *origin);
            smoothed_like(field, outline)?.moved(outward, Some(2))
        }
        _ => Field::polygon(outline, smoothing_of(union)?),
    }
}

/// The smoothing of a map's union, in the map's own coordinates.
fn smoothing_of(union: &Field) -> Result<Smoothing> {
    match union.node() {
        Node::Polygons(Polygons { smoothing, .. }) => Ok(*smoothing),
        Node::Colored(Colored { field, .. }) | Node::Moved(Moved { field, .. }) => {
            smoothing_of(field)
        }
        _ => Err(Error::input("the shape is not a map")),
    }
}

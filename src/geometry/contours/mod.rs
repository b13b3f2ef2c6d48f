//! The outline of a smoothed 2D shape, or of each feature of a smoothed map.
//!
//! Tracing each feature's level set by itself would leave gaps and overlaps between neighbours. So
//! the plane is divided into labelled regions, and each border between two is traced once:
//!
//! 1. [`layers`] sorts a map's features into sets in which none overlap. The other steps run once
//!    for each set. A plain shape is one set of one feature.
//! 2. [`regions`] labels any point: outside where the smoothed union is below ½, and otherwise the
//!    feature whose own smoothed field is largest there.
//! 3. [`trace`] covers the borders with short segments, by marching squares on an adaptive
//!    quadtree. Their ends lie on an integer [`grid`], so they can be matched exactly.
//! 4. [`borders`] chains the segments from junction to junction, and drops the points that the
//!    tolerance does not need.
//! 5. [`polygons`] gives each border to the regions on both its sides, and nests their rings.
//!
//! Neighbours therefore have the very same vertices. The work is done on the CPU, in `f64`.

mod borders;
mod grid;
mod layers;
mod polygons;
mod regions;
mod trace;

use std::io::Write;
use std::path::Path;

use serde_json::Value;

use super::format::{Format, Geometry};
use super::lines;
use crate::import::{Drawing, Feature};
use crate::model::Node;
use crate::model::kinds::{Colored, Moved, Polygons};
use crate::util::digits::round_down;
use crate::{
    Bounds, Engine, Error, ErrorKind, Field, Monitor, Notice, NoticeKind, Outline, Result, Ring,
    Setting, Smoothing, files, limits,
};
use grid::IntegerGrid;
use regions::Regions;
use trace::Tracer;

/// The default tolerance is the radius divided by this. More gives more points on each curve.
const TOLERANCES_TO_A_RADIUS: f64 = 200.0;
/// The default tolerance is also at most the shape's size divided by this.
const TOLERANCES_ACROSS: f64 = 5000.0;
/// Cells across the shape in the first search for borders: the fewest, the fewest with formulas,
/// and the most. More cells find smaller islands, and take longer.
const CELLS_ACROSS: [f64; 3] = [128.0, 1024.0, 32_768.0];
/// The shares of the tolerance that tracing and simplifying may take. The rest is for rounding.
const TRACING: f64 = 0.45;
const SIMPLIFYING: f64 = 0.5;
/// Tables stand in for the field only at tolerances above this share of the radius. Less would
/// make fine outlines faster, and let the error of a table show in them.
const TABLE_ERROR: f64 = 1e-3;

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
    /// If the field is a solid or is below ½ everywhere, or the tolerance is too small for its
    /// size.
    pub fn of(field: &Field, tolerance: Option<f64>) -> Result<Self> {
        Self::trace(field, &[], None, tolerance, &Monitor::default())
    }

    /// The same, reporting to the monitor of an [`Engine::monitored`], which can cancel it. The
    /// work is done on the CPU whatever the engine's back end.
    ///
    /// # Errors
    ///
    /// As [`Contours::of`], and if the job is cancelled.
    pub fn of_field(engine: &Engine, field: &Field, tolerance: Option<f64>) -> Result<Self> {
        Self::trace(field, &[], None, tolerance, engine.monitor())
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
        Self::trace(&field, &map.features, map.crs(), tolerance, &Monitor::default())
    }

    /// With `features`, `field` is their smoothed union, which may have been moved since.
    pub(crate) fn trace(
        field: &Field,
        features: &[Feature],
        crs: Option<&Value>,
        tolerance: Option<f64>,
        monitor: &Monitor,
    ) -> Result<Self> {
        monitor.check()?;
        if field.dimension() != 2 {
            return Err(Error::input("a solid has no outline; export it as a mesh"));
        }
        let bounds = field.support()?;
        let (size, radius) = (bounds.longest(), field.least_radius().unwrap_or(f64::INFINITY));
        let finest = 2.0 * size / limits::TOLERANCES_ACROSS.most as f64;
        let usual = (radius / TOLERANCES_TO_A_RADIUS).min(size / TOLERANCES_ACROSS).max(finest);
        let tolerance = limits::length("the tolerance", tolerance.unwrap_or(round_down(usual)))?;
        let too_fine = |error: Error| match error.kind() {
            ErrorKind::Limit => error
                .about(format!("a tolerance of {tolerance:e} is too small"))
                .with_setting(Setting::Tolerance),
            _ => error,
        };
        limits::TOLERANCES_ACROSS.check((size / tolerance) as u64).map_err(too_fine)?;

        // A table's small error could move the outline far where a blend's values make it flat.
        let is_exact = tolerance < TABLE_ERROR * radius || field.as_polygon().is_none();
        let trace = |whole: &Field, bases: &[Field], monitor: &Monitor| {
            trace_regions(
                &Regions::new(whole, bases, is_exact, monitor)?,
                bounds,
                tolerance,
                monitor,
                too_fine,
            )
        };
        let regions = match (sharp_regions(field, features, tolerance), features) {
            (Some(regions), _) => regions,
            (None, [] | [_]) => trace(field, &[], monitor)?,
            (None, _) => trace_map(field, features, trace, monitor)?,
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

    /// What may surprise in the result, such as features that the smoothing wiped out.
    pub fn notices(&self) -> Vec<Notice> {
        let lost = self.features.iter().zip(&self.regions).filter(|(_, left)| left.is_empty());
        let names: Vec<&str> =
            lost.map(|(lost, _)| lost.name.as_deref().unwrap_or("unnamed")).collect();
        let (count, all) = (names.len(), self.features.len());
        let sentence = |first| {
            format!(
                "smoothing leaves {count} of {all} features with no geometry, such as {first:?}"
            )
        };
        names
            .first()
            .map(|first| Notice::new(NoticeKind::Loss, sentence(first)))
            .into_iter()
            .collect()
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

    /// Writes the file whole or not at all. Its extension picks SVG, DXF, GeoJSON or CSV.
    ///
    /// # Errors
    ///
    /// If the extension is none of those, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = Geometry::Lines.format_of(path)?;
        files::write_whole(path, |out| self.encode(format, out))
    }

    /// Writes the polygons to a stream, as SVG, DXF, GeoJSON or CSV.
    ///
    /// # Errors
    ///
    /// If the format is for meshes, or the stream fails.
    pub fn write(&self, format: Format, out: impl Write) -> Result<()> {
        files::write_buffered(out, |out| self.encode(format, out))
    }

    /// Writes to a stream that has a buffer.
    pub(crate) fn encode(&self, format: Format, out: &mut impl Write) -> Result<()> {
        lines::write_regions(&self.regions, &self.features, self.crs.as_ref(), format, out)
    }
}

/// The outline of a 2D shape in which nothing is smoothed, with its arcs to within `tolerance`.
pub(crate) fn sharp_outline(field: &Field, tolerance: f64) -> Option<Outline> {
    let refuse = |_: &Field, _| Err(Error::input("the shape is not sharp"));
    field.makeup().is_sharp().then(|| field.boundary(tolerance, &refuse).ok())?
}

/// The polygons of a shape or of a map's features, if nothing in it is smoothed. They need no tracing,
/// and keep their corners exactly.
fn sharp_regions(field: &Field, features: &[Feature], tolerance: f64) -> Option<Vec<MultiPolygon>> {
    let polygons = |field: &Field| Some(sharp_outline(field, tolerance)?.polygons().to_vec());
    match features {
        [] | [_] => Some(vec![polygons(field)?]),
        _ => {
            features.iter().map(|own| polygons(&smoothed_like(field, &own.outline).ok()?)).collect()
        }
    }
}

/// The polygons of each feature. `trace` divides a smoothed union among its parts, given the
/// basis of each: its own outline, smoothed alike.
fn trace_map(
    union: &Field,
    features: &[Feature],
    trace: impl Fn(&Field, &[Field], &Monitor) -> Result<Vec<MultiPolygon>>,
    monitor: &Monitor,
) -> Result<Vec<MultiPolygon>> {
    let outlines: Vec<&Outline> = features.iter().map(|feature| &feature.outline).collect();
    let bases = outlines.iter().map(|outline| smoothed_like(union, outline));
    let bases: Vec<Field> = bases.collect::<Result<_>>()?;
    let layers = layers::sort(&outlines, smoothing_of(union)?.radius(), monitor)?;
    if layers.len() == 1 {
        return trace(union, &bases, monitor);
    }
    let (mut regions, mut done) = (vec![MultiPolygon::new(); features.len()], 0);
    for layer in layers {
        let traced = layer.traced();
        let whole = smoothed_like(union, &Outline::union(traced.iter().map(|at| outlines[*at]))?)?;
        let bases: Vec<Field> = traced.iter().map(|at| bases[*at].clone()).collect();
        let [start, end] =
            [done, done + layer.members.len()].map(|count| count as f64 / features.len() as f64);
        let found = trace(&whole, &bases, &monitor.part(start, end))?;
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
    monitor: &Monitor,
    too_fine: impl Fn(Error) -> Error,
) -> Result<Vec<MultiPolygon>> {
    let [fewest, fine, most] = CELLS_ACROSS.map(|cells| bounds.longest() / cells);
    let coarsest = if regions.whole.has_fine_detail { fine } else { fewest };
    let detail = (regions.whole.smoothest / regions.whole.unit).clamp(most, coarsest);
    let grid = IntegerGrid::new(bounds, tolerance.min(detail))?;
    let [detail, steps] = [detail, tolerance].map(|length| grid.steps(length));
    let tracer = Tracer::new(regions, &grid, detail, TRACING * steps.min(detail), monitor);
    let mut borders = borders::join(&tracer.trace().map_err(too_fine)?);
    borders::remove_specks(&mut borders, 2.0 * steps.min(detail));
    monitor.check()?;
    let borders = borders::simplify(&borders, SIMPLIFYING * steps, detail);
    monitor.check()?;
    Ok(polygons::gather(&borders, regions.count(), &grid))
}

/// An outline, smoothed and moved as the map's union is.
fn smoothed_like(union: &Field, outline: &Outline) -> Result<Field> {
    match union.bare().node() {
        Node::SharpPolygon(_) => Field::sharp_polygon(outline),
        Node::Moved(moved @ Moved { field, .. }) => {
            let outward = moved.outward();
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

//! The outline of a smoothed 2D shape, or of each feature of a smoothed map.
//!
//! Each border is traced and thinned once, and given to the regions on both its sides. Neighbours
//! therefore have the very same vertices, and no gap or overlap. The work is done on the CPU.

mod borders;
mod paper;
mod polygons;
mod regions;
mod trace;

use std::path::Path;

use super::{Progress, lines};
use crate::digits::round_down;
use crate::import::{Drawing, Feature};
use crate::model::Node;
use crate::{Error, Field, Result, Ring, Smoothing, limits};
use paper::Paper;
use regions::Regions;
use trace::Tracer;

/// The default tolerance is the radius over this, or at most the size over that.
const TOLERANCES_TO_A_RADIUS: f64 = 200.0;
const TOLERANCES_ACROSS: f64 = 5000.0;
/// Cells across the shape in which outlines are first looked for: least, with formulas, and most.
const CELLS_ACROSS: [f64; 3] = [128.0, 1024.0, 32_768.0];
/// The shares of the tolerance that tracing and thinning may take. The rest is for rounding.
const TRACING: f64 = 0.45;
const THINNING: f64 = 0.5;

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
    regions: Vec<Vec<Vec<Ring>>>,
    /// One for each region of a map, and none for a plain shape.
    features: Vec<Feature>,
    tolerance: f64,
}

impl Contours {
    /// Where a field is ½, to within `tolerance`. The default is about a 200th of the radius.
    pub fn of(field: &Field, tolerance: Option<f64>) -> Result<Self> {
        Self::divided(field, &[], tolerance, &|_, _| {})
    }

    /// A map, smoothed as a whole. Each point goes to the feature whose basis is largest there.
    pub fn of_map(map: &Drawing, smoothing: Smoothing, tolerance: Option<f64>) -> Result<Self> {
        Self::divided(
            &Field::polygon(&map.outline, smoothing)?,
            &map.features,
            tolerance,
            &|_, _| {},
        )
    }

    /// `field` is the features' smoothed union, which may have been moved since.
    pub(crate) fn divided(
        field: &Field,
        features: &[Feature],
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

        let bases = features.iter().filter(|_| features.len() > 1);
        let bases: Vec<Field> = bases.map(|part| basis(field, part)).collect::<Result<_>>()?;
        // A table's small error could move the outline far where a blend's values make it flat.
        let exact = tolerance < 1e-3 * radius || field.as_polygon().is_none();
        let regions = Regions::new(field, &bases, exact)?;
        let [fewest, fine, most] = CELLS_ACROSS.map(|cells| size / cells);
        let coarsest = if regions.whole.has_fine_detail { fine } else { fewest };
        let detail = (regions.whole.smoothest / regions.whole.unit).clamp(most, coarsest);
        let paper = Paper::new(bounds, tolerance.min(detail))?;
        let [detail, steps] = [detail, tolerance].map(|length| paper.steps(length));
        let tracer = Tracer::new(&regions, &paper, detail, TRACING * steps.min(detail));
        let pieces = tracer.trace(progress).map_err(too_fine)?;
        let mut borders = borders::join(&pieces);
        borders::sweep(&mut borders, 2.0 * steps.min(detail));
        if borders.is_empty() {
            return Err(Error::input("there is no outline: the field is below ½ everywhere"));
        }
        let borders = borders::thin(&borders, THINNING * steps, detail);
        let regions = polygons::gather(&borders, features.len().max(1), &paper);
        Ok(Self { regions, features: features.to_vec(), tolerance })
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
        lines::save_regions(&self.regions, &self.features, path.as_ref())
    }
}

/// One feature's basis, smoothed and moved as the union is.
fn basis(union: &Field, feature: &Feature) -> Result<Field> {
    match union.node() {
        Node::Polygons { smoothing, .. } => Field::polygon(&feature.outline, *smoothing),
        Node::Colored { field, .. } => basis(field, feature),
        Node::Moved { origin, inward, field } => {
            let outward = glam::DAffine3::from_mat3_translation(inward.inverse(), *origin);
            basis(field, feature)?.moved(outward, Some(2))
        }
        _ => Err(Error::input("the shape is not a map")),
    }
}

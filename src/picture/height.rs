//! The `height` style: a 2D field drawn as the solid under its graph.

use glam::DVec3;

use super::values::value_range;
use crate::bounds::Cache;
use crate::model::Extent;
use crate::model::kinds::Combine;
use crate::{Color, Field, Formula, Operation, Result};

// These proportions are shares of the longest side of the field's support.
/// The default height from the lowest value to the highest. A taller graph hides more of itself.
const RELIEF: f64 = 0.14;
/// The flat border around the graph.
const BORDER: f64 = 0.03;
/// The thickness of the base below the lowest value.
const BASE: f64 = 0.015;
/// Room above the highest value, so that the bounds do not cut off a peak.
const HEADROOM: f64 = 0.01;

/// The solid under the graph z = `height` F(x, y).
///
/// A formula f has the field ½ + f, so adding the formula -z / `height` to F gives a field that is
/// ½ exactly on the graph.
pub(crate) fn height_solid(field: &Field, height: Option<f64>, cache: &Cache) -> Result<Field> {
    let (values, footprint) = (value_range(field, cache)?, field.support()?);
    let height = height.unwrap_or(RELIEF * footprint.longest() / (values.high - values.low));
    let footprint = footprint.padded(DVec3::splat(BORDER * footprint.longest()));
    let z = [
        values.low * height - BASE * footprint.longest(),
        values.high * height + HEADROOM * footprint.longest(),
    ];
    let bounds = footprint.with_z(z);
    let z_term = Field::formula(&Formula::with_parameters("-z / h", &[("h", height)])?, None)?;
    let parts = vec![field.clone(), z_term.colored(Color::rgb(0xd8, 0xd4, 0xcc))?];
    let graph = Combine { operation: Operation::Sum, blend: 0.0, parts };
    Field::from_kind(graph, Extent::new(3, bounds, DVec3::ZERO))
}

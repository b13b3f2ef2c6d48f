//! A 2D field as a height surface.

use glam::DVec3;

use super::flat::value_range;
use crate::bounds::Cache;
use crate::model::Extent;
use crate::model::kinds::Combine;
use crate::{Color, Field, Formula, Operation, Result};

/// The solid under the graph z = `height` F(x, y).
pub(crate) fn landscape(field: &Field, height: Option<f64>, cache: &Cache) -> Result<Field> {
    let (values, ground) = (value_range(field, cache)?, field.support()?);
    let height = height.unwrap_or(0.14 * ground.longest() / (values.high - values.low));
    let ground = ground.padded(DVec3::splat(0.03 * ground.longest()));
    let z = [
        values.low * height - 0.015 * ground.longest(),
        values.high * height + 0.01 * ground.longest(),
    ];
    let bounds = ground.with_z(z);
    let drop = Field::formula(&Formula::with_parameters("-z / h", &[("h", height)])?, None)?;
    let parts = vec![field.clone(), drop.colored(Color::rgb(0xd8, 0xd4, 0xcc))?];
    let graph = Combine { operation: Operation::Sum, blend: 0.0, parts };
    Field::from_kind(graph, Extent::new(3, bounds, DVec3::ZERO))
}

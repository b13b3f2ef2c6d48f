//! The picture of any field: chooses its style, and whether it is set up as 2D or as a solid.

use std::sync::LazyLock;

use super::composition::Composition;
use super::marks::Mark;
use super::values::is_value_map;
use super::{flat, solid};
use crate::bounds::Cache;
use crate::{Camera, Field, Result, Style, View};

/// The style of a view that names none.
pub(crate) fn default_style(field: &Field) -> Style {
    match field.dimension() {
        3 => Style::Lit,
        _ if is_value_map(field) => Style::Field,
        _ => Style::Fill,
    }
}

impl<'a> Composition<'a> {
    /// Sets up the picture of a field.
    ///
    /// `edge_cost` is what one edge costs on the back end that will draw it. It decides whether an
    /// outline is evaluated from its edges or from a table.
    pub fn new(field: &'a Field, view: &View, edge_cost: f64, cache: &Cache) -> Result<Self> {
        let style = view.style.unwrap_or_else(|| default_style(field));
        let compose = if field.dimension() == 2 { flat::compose } else { solid::compose };
        compose(field, view, style, edge_cost, cache)
    }
}

/// A picture of marks alone. The background is drawn as a field that is 0 everywhere.
pub(super) fn marks_on_background(
    view: &View,
    camera: Camera,
    marks: Vec<Mark>,
) -> Result<Composition<'static>> {
    static EMPTY: LazyLock<Result<Field>> = LazyLock::new(|| Field::constant(0.0));
    let empty = EMPTY.as_ref().map_err(Clone::clone)?;
    let any_camera = Camera::default().target([0.0; 3]).span(1.0);
    let view = view.clone().style(Style::Fill).draft(true).camera(any_camera);
    Ok(Composition { camera, marks, ..Composition::new(empty, &view, 1.0, &Cache::default())? })
}

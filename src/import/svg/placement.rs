//! An element's transform and basic-shape clip, which CSS lays out against a reference box.

use glam::{DMat4, DVec2, DVec3};

use super::css::cascade::Style;
use super::css::shape::{ReferenceBox, basic_shape};
use super::css::transform;
use super::markup::push_attribute;

/// The corner and the size of a box.
pub(super) type Rectangle = [DVec2; 2];

/// The box of the element's transform, unless it has none or its attribute says all.
pub(super) fn transform_box(style: &Style, attribute: Option<&str>) -> Option<ReferenceBox> {
    let named = style.plain("transform-box").and_then(ReferenceBox::named);
    let has_origin = named.is_some() || style.deferred("transform-origin").is_some();
    let is_styled = transform::PROPERTIES.iter().any(|name| style.deferred(name).is_some());
    (is_styled || (has_origin && attribute.is_some())).then(|| named.unwrap_or(ReferenceBox::View))
}

/// The attributes for the whole transform. The root turns about its centre unless told otherwise.
pub(super) fn transform_attributes(
    style: &Style,
    attribute: Option<&str>,
    [corner, size]: Rectangle,
    is_root: bool,
) -> String {
    let metrics = &style.scope.metrics;
    let matrices = transform::PROPERTIES.iter().filter_map(|name| match style.deferred(name) {
        Some(value) => transform::matrix(name, value, metrics, size),
        None => {
            let svgtypes::Transform { a, b, c, d, e, f } =
                attribute.filter(|_| *name == "transform")?.parse().ok()?;
            Some(transform::from_plane([a, b, c, d, e, f]))
        }
    });
    let origin = style.deferred("transform-origin");
    let origin = origin.and_then(|value| transform::origin(value, metrics, size));
    let default = if is_root { (size / 2.0).extend(0.0) } else { DVec3::ZERO };
    let pivot = corner.extend(0.0) + origin.unwrap_or(default);
    let matrix = matrices.fold(DMat4::from_translation(pivot), |total, next| total * next)
        * DMat4::from_translation(-pivot);
    // A quarter turn leaves a cosine of 1e-17, which would make an edge-on shape a sliver.
    let exact = |value: f64| if value.abs() < 1e-15 { 0.0 } else { value };
    let [a, b, c, d, e, f] = transform::projected(matrix).to_cols_array().map(exact);
    format!(r#" transform="matrix({a:e} {b:e} {c:e} {d:e} {e:e} {f:e})" transform-origin="0 0""#)
}

/// A `clipPath` element for the basic shape that is the element's `clip-path`.
pub(super) fn clip_element(style: &Style, id: &str, [corner, size]: Rectangle) -> Option<String> {
    let shape = basic_shape(style.deferred("clip-path")?, &style.scope.metrics, size)?;
    let mut out = format!(r#"<clipPath id="{id}"><path visibility="visible""#);
    push_attribute(&mut out, "d", &shape.data);
    push_attribute(&mut out, "clip-rule", if shape.is_even_odd { "evenodd" } else { "nonzero" });
    push_attribute(&mut out, "transform", &format!("translate({} {})", corner.x, corner.y));
    Some(out + "/></clipPath>")
}

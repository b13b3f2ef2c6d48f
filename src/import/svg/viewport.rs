//! The sizes that percentages refer to.

use glam::DVec2;
use usvg::roxmltree::Node;

use super::css::cascade::{Scope, Style};
use super::xml::attribute;

/// A horizontal and a vertical length of the element, in px.
pub(super) fn lengths(node: Node, style: &Style, names: [&str; 2]) -> [Option<f64>; 2] {
    let metrics = &style.scope.metrics;
    [0, 1].map(|axis| {
        let text = style.plain(names[axis]).or(attribute(node, names[axis]))?;
        metrics.parse_length(text, metrics.viewport[axis])
    })
}

fn view_box_size(node: Node) -> Option<DVec2> {
    let view_box: svgtypes::ViewBox = attribute(node, "viewBox")?.parse().ok()?;
    Some(DVec2::new(view_box.w, view_box.h))
}

/// How long a unit of the root's `viewBox` is, if it has one, on a page of this size.
pub(super) fn user_unit(root: Node, page: DVec2) -> Option<f64> {
    Some((page / view_box_size(root)?).min_element())
}

/// The size of the root element in px, as `usvg` finds it.
pub(super) fn page_size(root: Node, style: &Style) -> DVec2 {
    let view = view_box_size(root).unwrap_or(style.scope.metrics.viewport);
    let metrics = &style.scope.metrics;
    let side =
        |name, whole| metrics.parse_length(style.plain(name).or(attribute(root, name))?, whole);
    match (side("width", view.x), side("height", view.y)) {
        (Some(width), Some(height)) => DVec2::new(width, height),
        (Some(width), None) => view * width / view.x,
        (None, Some(height)) => view * height / view.y,
        (None, None) => view,
    }
}

/// What the element's content inherits. An `svg`, a `symbol` and a `use` of one start a viewport.
pub(super) fn inner_scope(node: Node, style: &Style, target: Option<Node>) -> Scope {
    let is_viewport = |node: Node| matches!(node.tag_name().name(), "svg" | "symbol");
    let mut scope = style.scope.clone();
    if is_viewport(node) || target.is_some_and(is_viewport) {
        let ([width, height], outer) =
            (lengths(node, style, ["width", "height"]), scope.metrics.viewport);
        let size = view_box_size(node)
            .unwrap_or(DVec2::new(width.unwrap_or(outer.x), height.unwrap_or(outer.y)));
        scope.metrics.viewport = if size.min_element() > 0.0 { size } else { outer };
    }
    scope
}

//! An element's transform and basic-shape clip, which CSS lays out against a reference box.

use std::collections::BTreeSet;

use glam::{DMat4, DVec2, DVec3};
use usvg::roxmltree::Node;

use super::css::cascade::Style;
use super::css::shape::{ReferenceBox, basic_shape};
use super::css::transform;
use super::markup::push_attribute;
use super::viewport;
use super::xml::attribute;

/// The corner and the size of a box.
type Rectangle = [DVec2; 2];
/// An element's fill box and stroke box, before its transform.
pub(super) type Bounds = [Rectangle; 2];

pub(super) struct Placement<'a> {
    node: Node<'a, 'a>,
    style: &'a Style,
    /// The box of the transform, unless there is none or the attribute says all.
    transform_box: Option<ReferenceBox>,
    clip_box: Option<ReferenceBox>,
    shows_symbol: bool,
    /// Whether the transform must go on a group round the element. `usvg` does not move the clip
    /// or the mask of a `use` of a symbol that overflows.
    pub needs_group: bool,
}

impl<'a> Placement<'a> {
    /// `target` is what the element shows, if it is a `use`.
    pub fn new(node: Node<'a, 'a>, style: &'a Style, target: Option<Node>) -> Self {
        let named = style.plain("transform-box").and_then(ReferenceBox::named);
        let has_origin = named.is_some() || style.deferred("transform-origin").is_some();
        let is_styled = transform::PROPERTIES.iter().any(|name| style.deferred(name).is_some());
        let has_attribute = attribute(node, "transform").is_some();
        let transform_box = (is_styled || (has_origin && has_attribute))
            .then(|| named.unwrap_or(ReferenceBox::View));
        let clip_box = style.deferred("clip-path").map(ReferenceBox::of_clip);
        let shows_symbol = target.is_some_and(|target| target.has_tag_name("symbol"));
        let is_linked = |name| style.plain(name).is_some_and(|link| link != "none");
        let is_cut = clip_box.is_some() || is_linked("clip-path") || is_linked("mask");
        let needs_group = shows_symbol && is_cut && (is_styled || has_attribute);
        Self { node, style, transform_box, clip_box, shows_symbol, needs_group }
    }

    /// Whether the element has to be measured.
    pub fn needs_bounds(&self) -> bool {
        [self.transform_box, self.clip_box].iter().flatten().any(|own| *own != ReferenceBox::View)
    }

    /// The attributes for the whole transform. What cannot be followed is added to `ignored`.
    pub fn transform(&self, bounds: Option<Bounds>, ignored: &mut BTreeSet<String>) -> String {
        let (own, mut attributes) = (attribute(self.node, "transform"), String::new());
        let parsed = own.and_then(|own| own.parse::<svgtypes::Transform>().ok());
        let Some(reference) = self.transform_box else {
            if let Some(own) = own.filter(|_| parsed.is_some()) {
                push_attribute(&mut attributes, "transform", own);
            }
            return attributes;
        };
        let is_root = self.node.parent_element().is_none();
        let [corner, size] = self.rectangle(reference, bounds).unwrap_or_else(|| {
            if !is_root {
                ignored.insert(format!("transform-box on <{}>", self.node.tag_name().name()));
            }
            self.view()
        });
        let metrics = &self.style.scope.metrics;
        let matrices =
            transform::PROPERTIES.iter().filter_map(|name| match self.style.deferred(name) {
                Some(value) => transform::matrix(name, value, metrics, size),
                None => {
                    let svgtypes::Transform { a, b, c, d, e, f } =
                        parsed.filter(|_| *name == "transform")?;
                    Some(transform::from_plane([a, b, c, d, e, f]))
                }
            });
        let origin = self.style.deferred("transform-origin");
        let origin = origin.and_then(|value| transform::origin(value, metrics, size));
        let default = if is_root { (size / 2.0).extend(0.0) } else { DVec3::ZERO };
        let pivot = corner.extend(0.0) + origin.unwrap_or(default);
        let matrix = matrices.fold(DMat4::from_translation(pivot), |total, next| total * next)
            * DMat4::from_translation(-pivot);
        // A quarter turn leaves a cosine of 1e-17, which would make an edge-on shape a sliver.
        let exact = |value: f64| if value.abs() < 1e-15 { 0.0 } else { value };
        let [a, b, c, d, e, f] = transform::projected(matrix).to_cols_array().map(exact);
        format!(
            r#" transform="matrix({a:e} {b:e} {c:e} {d:e} {e:e} {f:e})" transform-origin="0 0""#
        )
    }

    /// A `path` element for the basic shape that is the element's `clip-path`, if it has one.
    pub fn clip_path(
        &self,
        bounds: Option<Bounds>,
        ignored: &mut BTreeSet<String>,
    ) -> Option<String> {
        let tag = self.node.tag_name().name();
        let rectangle = self.rectangle(self.clip_box?, bounds);
        let Some([corner, size]) = rectangle.filter(|_| tag != "svg") else {
            ignored.insert(format!("clip-path on <{tag}>"));
            return None;
        };
        let shape =
            basic_shape(self.style.deferred("clip-path")?, &self.style.scope.metrics, size)?;
        // `usvg` moves the clip of a `use` by its offset, except where it shows a symbol.
        let corner = if self.shows_symbol { corner + self.offset() } else { corner };
        let mut out = r#"<path visibility="visible""#.to_owned();
        push_attribute(&mut out, "d", &shape.data);
        push_attribute(
            &mut out,
            "clip-rule",
            if shape.is_even_odd { "evenodd" } else { "nonzero" },
        );
        push_attribute(&mut out, "transform", &format!("translate({} {})", corner.x, corner.y));
        Some(out + "/>")
    }

    /// A reference box, in coordinates that the `x` and `y` of a `use` have moved already.
    fn rectangle(&self, reference: ReferenceBox, bounds: Option<Bounds>) -> Option<Rectangle> {
        let [corner, size] = match reference {
            ReferenceBox::View => return Some(self.view()),
            ReferenceBox::Fill => bounds?[0],
            ReferenceBox::Stroke => bounds?[1],
        };
        Some([corner - self.offset(), size])
    }

    /// The `x` and `y` of a `use`.
    fn offset(&self) -> DVec2 {
        match self.node.has_tag_name("use") {
            true => viewport::lengths(self.node, self.style, ["x", "y"])
                .map(Option::unwrap_or_default)
                .into(),
            false => DVec2::ZERO,
        }
    }

    fn view(&self) -> Rectangle {
        let size = match self.node.parent_element() {
            Some(_) => self.style.scope.metrics.viewport,
            None => viewport::page_size(self.node, self.style),
        };
        [DVec2::ZERO, size]
    }
}

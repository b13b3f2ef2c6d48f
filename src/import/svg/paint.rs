//! Walks the tree in painting order, and gives the region of each fill and stroke.

use glam::{DAffine2, DVec2};
use usvg::{ClipPath, Color, Group, Mask, MaskType, Node, Paint, PaintOrder, ShapeRendering};

use super::effort::Effort;
use super::paths::{self, affine};
use super::{nesting, shade};
use crate::import::rings::extent;
use crate::outline::signed_area;
use crate::{FillRule, Outline, Result, Ring, limits};

/// Paint fainter than this is not seen.
const FAINTEST: f32 = 0.02;

/// What one fill or stroke covers, after clipping.
pub(super) struct Part<'a> {
    pub outline: Outline,
    /// A gradient or a pattern has none.
    pub color: Option<Color>,
    pub opacity: f32,
    /// The id of its element or of the nearest group that has one.
    pub id: &'a str,
    /// The same for an element's fill and its stroke.
    pub element: usize,
}

/// What a group hands down.
#[derive(Clone, Copy)]
struct Context<'a> {
    place: DAffine2,
    opacity: f32,
    id: &'a str,
    selected: bool,
}

impl Context<'_> {
    fn new(place: DAffine2, selected: bool) -> Self {
        Self { place, opacity: 1.0, id: "", selected }
    }
}

/// Turns a tree into regions, with curves flattened to one tolerance.
#[derive(Default)]
pub(super) struct Painter<'a> {
    /// The sorted ids to paint, or else everything is.
    pub select: Option<&'a [&'a str]>,
    /// Whether to gather [`Self::cuts`] and paint nothing.
    pub fill_closed: bool,
    tolerance: f64,
    /// From the page's px to the outline's coordinates.
    page: DAffine2,
    elements: usize,
    edges: usize,
    effort: Effort,
    enclosed: f64,
    /// Each subpath, and whether it is only filled with white.
    cuts: Vec<(Ring, bool)>,
}

impl Painter<'_> {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, ..Self::default() }
    }

    /// The parts of a whole drawing, in painting order.
    pub fn paint<'t>(&mut self, root: &'t Group, place: DAffine2) -> Result<Vec<Part<'t>>> {
        self.page = place;
        self.group(root, Context::new(place, self.select.is_none()))
    }

    /// Everything that `root` paints, in any colour.
    pub fn silhouette(&mut self, root: &Group, place: DAffine2) -> Result<Outline> {
        Outline::union(self.content(root, place)?.iter().map(|part| &part.outline))
    }

    /// The area within the closed paths that are stroked and not filled.
    pub fn enclosed(&self) -> f64 {
        self.enclosed
    }

    /// The centre lines of all paths, but for a white sheet the size of the page.
    pub fn cuts(&mut self, page: DVec2) -> Vec<Ring> {
        let is_sheet = |ring: &Ring| signed_area(ring).abs() >= 0.99 * page.element_product();
        let alone = self.cuts.len() == 1;
        let cuts = self.cuts.drain(..).filter(|(ring, white)| alone || !(*white && is_sheet(ring)));
        cuts.map(|(ring, _)| ring).collect()
    }

    /// The parts of a clip path, a mask or a glyph, which no selection applies to.
    fn content<'t>(&mut self, root: &'t Group, place: DAffine2) -> Result<Vec<Part<'t>>> {
        self.group(root, Context::new(place, true))
    }

    fn group<'t>(&mut self, group: &'t Group, mut outer: Context<'t>) -> Result<Vec<Part<'t>>> {
        outer.place *= affine(group.transform());
        outer.opacity *= group.opacity().get();
        let mut parts = Vec::new();
        for node in group.children() {
            let mut context = outer;
            if !node.id().is_empty() {
                context.id = node.id();
                context.selected |=
                    self.select.is_some_and(|ids| ids.binary_search(&node.id()).is_ok());
            }
            match node {
                Node::Group(group) => parts.extend(self.group(group, context)?),
                Node::Text(text) => parts.extend(self.group(text.flattened(), context)?),
                Node::Path(path) if context.selected && path.is_visible() => {
                    self.path(path, context, &mut parts)?;
                }
                Node::Path(_) | Node::Image(_) => {}
            }
        }
        if let Some(clip) = group.clip_path().filter(|_| !parts.is_empty()) {
            let window = self.clip(clip, outer.place)?;
            self.restrict(&mut parts, &window)?;
        }
        if let Some(mask) = group.mask().filter(|_| !parts.is_empty()) {
            let window = self.mask(mask, outer.place)?;
            self.restrict(&mut parts, &window)?;
        }
        Ok(parts)
    }

    /// Cuts `parts` down to `window`.
    fn restrict(&mut self, parts: &mut Vec<Part>, window: &Outline) -> Result<()> {
        let [low, high] = window.corners();
        let is_box = window.edge_count() == 4
            && window.area() >= (high - low).element_product() * (1.0 - 1e-12);
        for part in parts.iter_mut() {
            let [from, to] = part.outline.corners();
            if !(is_box && from.cmpge(low).all() && to.cmple(high).all()) {
                self.effort.overlay([&part.outline, window])?;
                part.outline = part.outline.intersection(window);
            }
        }
        parts.retain(|part| !part.outline.is_empty());
        Ok(())
    }

    fn clip(&mut self, clip: &ClipPath, place: DAffine2) -> Result<Outline> {
        let window = self.silhouette(clip.root(), place * affine(clip.transform()))?;
        match clip.clip_path() {
            Some(further) => Ok(window.intersection(&self.clip(further, place)?)),
            None => Ok(window),
        }
    }

    /// Where a mask lets through a good share of the paint.
    fn mask(&mut self, mask: &Mask, place: DAffine2) -> Result<Outline> {
        let mut layers = Vec::new();
        for part in self.content(mask.root(), place)? {
            let is_clear = mask.kind() == MaskType::Alpha || part.color.is_none_or(shade::is_light);
            if is_clear || part.opacity >= shade::COVERING {
                layers.push((part.outline, is_clear));
            }
        }
        let frame = usvg::tiny_skia_path::PathBuilder::from_rect(mask.rect().to_rect());
        let frame =
            self.region(&paths::flatten(&frame, place, self.tolerance)?, FillRule::NonZero)?;
        let window = nesting::stack(&layers)?.intersection(&frame);
        match mask.mask() {
            Some(further) => Ok(window.intersection(&self.mask(further, place)?)),
            None => Ok(window),
        }
    }

    fn count(&mut self, rings: &[Ring]) -> Result<()> {
        self.edges += rings.iter().map(Vec::len).sum::<usize>();
        limits::EDGES.check(self.edges)
    }

    fn region(&mut self, rings: &[Ring], rule: FillRule) -> Result<Outline> {
        self.count(rings)?;
        Outline::from_rings(rings, rule)
    }

    fn stroke(&self, path: &usvg::Path, pen: &usvg::Stroke, place: DAffine2) -> Result<Vec<Ring>> {
        // `plain` marks a stroke that does not scale with another rendering mode.
        if path.rendering_mode() == ShapeRendering::GeometricPrecision {
            return paths::stroke(path.data(), pen, place, self.tolerance);
        }
        match paths::transformed(path.data(), self.page.inverse() * place) {
            Some(on_page) => paths::stroke(&on_page, pen, self.page, self.tolerance),
            None => Ok(Vec::new()),
        }
    }

    fn path<'t>(
        &mut self,
        path: &usvg::Path,
        context: Context<'t>,
        parts: &mut Vec<Part<'t>>,
    ) -> Result<()> {
        let seen = |paint: &Paint, own: usvg::Opacity| {
            let (color, opacity) = appearance(paint);
            Some((color, opacity * own.get() * context.opacity)).filter(|seen| seen.1 >= FAINTEST)
        };
        let fill = path.fill().and_then(|fill| Some((fill, seen(fill.paint(), fill.opacity())?)));
        let stroke = path.stroke().and_then(|pen| Some((pen, seen(pen.paint(), pen.opacity())?)));
        if fill.is_none() && stroke.is_none() {
            return Ok(());
        }
        let mut runs = paths::flatten(path.data(), context.place, self.tolerance)?;
        let white = fill.is_some_and(|(_, (color, _))| color.is_some_and(shade::is_white));
        if self.fill_closed {
            self.count(&runs)?;
            // A fill closes each subpath, and a line has nothing to fill.
            for run in runs.iter_mut().filter(|run| fill.is_some() && signed_area(run) != 0.0) {
                run.push(run[0]);
            }
            self.cuts.extend(runs.into_iter().map(|run| (run, white && stroke.is_none())));
            return Ok(());
        }
        let mut painted = Vec::new();
        if let Some((fill, look)) = fill {
            let rule = match fill.rule() {
                usvg::FillRule::NonZero => FillRule::NonZero,
                usvg::FillRule::EvenOdd => FillRule::EvenOdd,
            };
            painted.push((self.region(&runs, rule)?, look));
        }
        if let Some((stroke, look)) = stroke {
            if fill.is_none() || white {
                let closed = runs.iter().filter(|run| is_closed(run));
                self.enclosed += closed.map(|run| signed_area(run).abs()).sum::<f64>();
            }
            let rings = self.stroke(path, stroke, context.place)?;
            painted.push((self.region(&rings, FillRule::NonZero)?, look));
        }
        if path.paint_order() == PaintOrder::StrokeAndFill {
            painted.reverse();
        }
        self.elements += 1;
        for (outline, (color, opacity)) in painted.into_iter().filter(|one| !one.0.is_empty()) {
            parts.push(Part { outline, color, opacity, id: context.id, element: self.elements });
        }
        Ok(())
    }
}

fn is_closed(run: &Ring) -> bool {
    DVec2::from(run[0]).distance(run[run.len() - 1].into()) <= 1e-4 * extent(run)
}

/// The colour of a paint if it has just one, and its opacity where that is highest.
fn appearance(paint: &Paint) -> (Option<Color>, f32) {
    let stops = match paint {
        Paint::Color(color) => return (Some(*color), 1.0),
        Paint::Pattern(_) => return (None, 1.0),
        Paint::LinearGradient(gradient) => gradient.stops(),
        Paint::RadialGradient(gradient) => gradient.stops(),
    };
    (None, stops.iter().map(|stop| stop.opacity().get()).fold(0.0, f32::max))
}

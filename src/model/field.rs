//! A field as a tree of shapes, and what every kind of shape must provide.

use std::any::Any;
use std::fmt::Debug;
use std::sync::{Arc, OnceLock};

use glam::DVec3;

use super::bounds::Bounds;
use crate::compile::{Compiler, Context, Op};
use crate::{Error, Notice, NoticeKind, Result, Smoothing, limits};

/// A program's coordinates reach about this far from their origin. Their whole part then has the
/// eleven bits that `frame.wgsl` multiplies exactly.
const HALF_SPAN: f64 = 1000.0;

/// How far past its box a profile is expected to be evaluated, as a share of its longest side.
const PROFILE_MARGIN: f64 = 0.25;

/// An implicit shape in 2D or 3D: a smooth function with its boundary at ½ and the inside above.
///
/// Fields are immutable, and cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Field(Arc<Tree>);

#[derive(Clone, Debug)]
struct Tree {
    kind: Arc<dyn Kind>,
    extent: Extent,
    depth: usize,
    uses: usize,
    notices: Vec<Notice>,
    /// The notices as text.
    warnings: Vec<String>,
    /// Whether it stays within [0, 1], once that has been asked.
    is_unit: OnceLock<bool>,
    /// Its name in a legend.
    label: Option<Arc<str>>,
    has_labeled_parts: bool,
}

/// Where a field lives.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// 2 or 3, or nothing for a number or a formula that suits either.
    pub dimension: Option<usize>,
    /// The box before smoothing.
    pub bounds: Bounds,
    /// The box outside which there is nothing.
    pub support: Bounds,
}

/// One node of a field's tree. Each module of [`kinds`](super::kinds) implements it.
pub(crate) trait Kind: Any + Debug + Send + Sync {
    /// The fields that it is made of.
    fn children(&self) -> &[Field];

    /// Whether its values are sure to stay within [0, 1]. Seams and flat ends rely on a yes.
    fn is_unit(&self) -> bool;

    /// Turns it into an op, and tells the compiler of its smoothing, detail and colours.
    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a>;

    /// Its own smoothing, or else that of the first part that has one.
    fn smoothing(&self) -> Option<Smoothing> {
        self.children().iter().find_map(Field::smoothing)
    }

    /// About how many leaves it compiles to. They share one budget of memory.
    fn outline_count(&self) -> usize {
        self.children().iter().map(Field::outline_count).sum()
    }

    /// The box round those of its parts that have an end, for when the whole has none.
    fn finite_part(&self) -> Bounds {
        Bounds::NOWHERE
    }

    /// A box outside which it is exactly 0, given the box outside which it is not drawn. A union
    /// of many parts is pruned sooner if they have one.
    fn nonzero_box(&self, _support: Bounds) -> Bounds {
        Bounds::EVERYWHERE
    }

    /// Whether its children are evaluated at the points that it is, and not at a profile's.
    fn keeps_points(&self) -> bool {
        self.children().is_empty()
    }
}

impl Extent {
    /// The extent of a shape in `bounds` whose smoothing reaches `margin` past them.
    pub fn new(dimension: usize, bounds: Bounds, margin: DVec3) -> Self {
        Self { dimension: Some(dimension), bounds, support: bounds.padded(margin) }
    }

    /// The same boxes, each changed alike.
    pub fn map(self, change: impl Fn(Bounds) -> Bounds) -> Self {
        Self { bounds: change(self.bounds), support: change(self.support), ..self }
    }
}

impl Field {
    /// 2 for a flat shape, 3 for a solid.
    pub fn dimension(&self) -> usize {
        self.extent().dimension.unwrap_or(2)
    }

    /// The box round the shape before smoothing, if it has one.
    pub fn bounds(&self) -> Option<Bounds> {
        Some(self.extent().bounds)
            .filter(|bounds| bounds.is_finite(self.dimension()) && !bounds.is_empty())
    }

    /// What may surprise in the shape, such as a loft that pinches to nothing.
    pub fn notices(&self) -> &[Notice] {
        &self.0.notices
    }

    /// The messages of its [`notices`](Self::notices).
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The smoothing of the outermost part that has one.
    pub fn smoothing(&self) -> Option<Smoothing> {
        self.0.kind.smoothing()
    }

    /// Makes a field of one node, after checking the limits on its size and depth.
    pub(crate) fn from_kind(kind: impl Kind, extent: Extent) -> Result<Self> {
        let children = || kind.children().iter().map(|child| &child.0);
        let depth = 1 + children().map(|child| child.depth).max().unwrap_or(0);
        let uses = 1 + children().map(|child| child.uses).sum::<usize>();
        // A shape of a scene is up to four nodes: itself, a cap, a transform and a colour.
        limits::SHAPE_DEPTH.check(depth.div_ceil(4))?;
        limits::SHAPE_USES.check(uses)?;
        for corner in [extent.bounds.min, extent.bounds.max] {
            for value in corner.to_array().into_iter().filter(|value| !value.is_infinite()) {
                limits::coordinate(value).map_err(|error| error.about("the shape is too large"))?;
            }
        }
        let mut notices: Vec<Notice> = children().flat_map(|child| child.notices.clone()).collect();
        notices.sort();
        notices.dedup();
        let warnings = notices.iter().map(Notice::to_string).collect();
        Ok(Self(Arc::new(Tree {
            label: None,
            has_labeled_parts: kind.children().iter().any(Self::has_labels),
            kind: Arc::new(kind),
            extent,
            depth,
            uses,
            notices,
            warnings,
            is_unit: OnceLock::new(),
        })))
    }

    /// Adds to the warnings of a field that has just been made.
    pub(super) fn warning(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        if let Some(tree) = Arc::get_mut(&mut self.0) {
            for warning in warnings {
                tree.notices.push(Notice::new(NoticeKind::Geometry, &warning));
                tree.warnings.push(warning);
            }
        }
        self
    }

    /// The same node with this label in place of its own. Given none, it is unchanged.
    pub(crate) fn with_label(&self, label: Option<Arc<str>>) -> Self {
        match label {
            Some(_) => Self(Arc::new(Tree { label, ..Tree::clone(&self.0) })),
            None => self.clone(),
        }
    }

    /// The label of the top node.
    pub(super) fn label(&self) -> Option<&Arc<str>> {
        self.0.label.as_ref()
    }

    /// Whether it or any of its parts has a label.
    pub(super) fn has_labels(&self) -> bool {
        self.0.label.is_some() || self.0.has_labeled_parts
    }

    /// The top node, if it is of this kind. [`node`](Self::node) allows a match on all kinds.
    pub(crate) fn as_kind<T: Kind>(&self) -> Option<&T> {
        (&*self.0.kind as &dyn Any).downcast_ref()
    }

    pub(crate) fn children(&self) -> &[Self] {
        self.0.kind.children()
    }

    pub(crate) fn compile(&self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + '_> {
        let kind = &self.0.kind;
        if !kind.keeps_points() {
            return kind.compile(compiler, Context { domain: None, is_traced: false, ..context });
        }
        // Outlines report for themselves.
        compiler.lacks_clearance |= kind.children().is_empty() && kind.outline_count() == 0;
        let own = || {
            let bounds = self.finite_part();
            bounds.padded(DVec3::splat(PROFILE_MARGIN * bounds.longest())).region(self.dimension())
        };
        kind.compile(compiler, Context { domain: context.domain.or_else(own), ..context })
    }

    /// Whether its children are evaluated at the points that it is.
    pub(super) fn keeps_points(&self) -> bool {
        self.0.kind.keeps_points()
    }

    /// A box outside which the field is exactly 0.
    pub(crate) fn nonzero_box(&self) -> Bounds {
        self.0.kind.nonzero_box(self.extent().support)
    }

    /// Whether the field is exactly 0 wherever it is not drawn.
    pub(crate) fn is_zero_outside_support(&self) -> bool {
        self.extent().support.holds(self.nonzero_box())
    }

    pub(crate) fn outline_count(&self) -> usize {
        self.0.kind.outline_count()
    }

    /// The box outside which there is nothing, or if there is no such box, that of the finite parts.
    pub(crate) fn finite_part(&self) -> Bounds {
        self.support().unwrap_or_else(|_| self.0.kind.finite_part())
    }

    /// The origin and the scale, a power of two, of a program for this field.
    pub(crate) fn normalisation(&self) -> (DVec3, f64) {
        normalisation(self.finite_part())
    }

    pub(crate) fn extent(&self) -> Extent {
        self.0.extent
    }

    /// Whether the field is sure to stay within [0, 1].
    pub(crate) fn is_unit(&self) -> bool {
        match self.0.is_unit.get() {
            Some(known) => *known,
            // Worked out before the cell is locked, since a thread that waits for others may
            // be handed a job that asks again.
            None => {
                let is_unit = self.0.kind.is_unit();
                *self.0.is_unit.get_or_init(|| is_unit)
            }
        }
    }

    /// Whether the two are clones of one field.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The extent of a 2D field, marked as that of a solid to be.
    pub(super) fn profile_extent(&self, verb: &str) -> Result<Extent> {
        if self.dimension() == 3 {
            return Err(Error::input(format!("this is a solid, and {verb} needs a 2D shape")));
        }
        Ok(Extent { dimension: Some(3), ..self.extent() })
    }

    /// The box to draw, sample or mesh: outside it there is nothing.
    pub(crate) fn support(&self) -> Result<Bounds> {
        let support = self.extent().support;
        if support.is_empty() {
            Err(Error::input("the shape is empty: its parts do not overlap"))
        } else if !support.is_finite(self.dimension()) {
            Err(Error::input(
                "the shape has no end: give it `bounds`, or intersect it with one that has",
            ))
        } else {
            Ok(support)
        }
    }
}

/// The origin and the scale, a power of two, that bring a box within the span of a program.
pub(super) fn normalisation(bounds: Bounds) -> (DVec3, f64) {
    let size = if bounds.longest() > 0.0 { bounds.longest() } else { 2.0 };
    (bounds.centre(), (2.0 * HALF_SPAN / size).log2().floor().exp2())
}

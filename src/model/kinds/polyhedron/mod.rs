//! The smoothed polyhedron: a closed mesh's indicator, averaged n times over a cube.

mod integral;

use std::sync::OnceLock;

use glam::{DAffine3, DVec3, Vec3};

use super::bricked::{Bricked, pulled_back};
use crate::bricks::{Bricks, Lattice, LazyBricks};
use crate::compile::{Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value};
use crate::math::Interval;
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::tables::Purpose;
use crate::util::digits::round_down;
use crate::{Error, Polyhedron, Result, Smoothing, limits};
use integral::Index;

/// What a face across an axis counts for in the limit on bricks. It takes time and next to no memory.
const LEVEL_FACE_SHARE: f64 = 0.1;

#[derive(Debug)]
pub(crate) struct SmoothedPolyhedron {
    pub polyhedron: Polyhedron,
    pub smoothing: Smoothing,
    lattice: Lattice,
    bricks: LazyBricks,
    index: OnceLock<Index>,
}

impl Field {
    /// A closed mesh with every edge and corner rounded. Flat faces stay where they are.
    ///
    /// [`Engine::eval`](crate::Engine::eval) on the CPU is exact. Everything else interpolates samples
    /// near the surface, to within 5e-3 from degree 3 up. Those are built on first use, and kept with
    /// the field.
    ///
    /// ```
    /// use polyfield::{Field, Polyhedron, Smoothing, reference};
    ///
    /// let points = [[0.0, 0.0, 0.0], [9.0, 0.0, 0.0], [0.0, 9.0, 0.0], [0.0, 0.0, 9.0]];
    /// let corner = Polyhedron::new(&points, &[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])?;
    /// let field = Field::polyhedron(&corner, Smoothing::new(3, 0.5)?)?;
    /// assert!((reference::eval(&field, [0.0; 3]).value - 0.125).abs() < 1e-14);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the radius is so small beside the mesh that the samples would be past their limit.
    pub fn polyhedron(polyhedron: &Polyhedron, smoothing: Smoothing) -> Result<Self> {
        if smoothing == Smoothing::NONE {
            return Err(Error::input("a mesh needs a radius above 0"));
        }
        let (corners @ [min, max], radius) = (polyhedron.corners(), smoothing.radius());
        let least = least_polyhedron_radius(polyhedron, smoothing, limits::BRICKS.most as f64)?;
        if least > radius {
            return Err(Error::limit(format!(
                "the radius {radius} is too small for a mesh of this size: it would take more than \
                 the limit of {} {}; a radius of {least} would not",
                limits::BRICKS.most,
                limits::BRICKS.what
            )));
        }
        let kind = SmoothedPolyhedron {
            polyhedron: polyhedron.clone(),
            smoothing,
            lattice: Lattice::new(corners, [smoothing; 3]),
            bricks: LazyBricks::default(),
            index: OnceLock::new(),
        };
        Self::from_kind(kind, Extent::new(3, Bounds { min, max }, DVec3::splat(radius)))
    }
}

/// The radius of `smoothing`, or if that would take more than about `most` bricks, a round one that
/// would not.
pub(crate) fn least_polyhedron_radius(
    polyhedron: &Polyhedron,
    mut smoothing: Smoothing,
    most: f64,
) -> Result<f64> {
    /// Rounding down to two digits could undo a smaller factor.
    const GROWTH: f64 = 1.101;
    let weighted_area = |[a, b, c]: [DVec3; 3]| {
        let area = (b - a).cross(c - a) / 2.0;
        let is_level = area.cmpeq(DVec3::ZERO).bitmask().count_ones() == 2;
        area.length() * if is_level { LEVEL_FACE_SHARE } else { 1.0 }
    };
    let (corners, area) =
        (polyhedron.corners(), polyhedron.triangles().map(weighted_area).sum::<f64>());
    loop {
        let lattice = Lattice::new(corners, [smoothing; 3]);
        if lattice.brick_estimate(area * lattice.density.min_element().powi(2)) <= most {
            return Ok(smoothing.radius());
        }
        smoothing = Smoothing::new(smoothing.degree(), round_down(GROWTH * smoothing.radius()))?;
    }
}

impl SmoothedPolyhedron {
    fn bricked(&self, frame: &DAffine3, color: Vec3) -> Bricked<'_> {
        let bricks = self.bricks.get(|| Bricks::of_polyhedron(&self.polyhedron, &self.lattice));
        Bricked::new(bricks, &self.lattice, frame, color)
    }
}

impl Kind for SmoothedPolyhedron {
    fn children(&self) -> &[Field] {
        &[]
    }

    fn is_unit(&self) -> bool {
        true
    }

    fn nonzero_box(&self, support: Bounds) -> Bounds {
        support
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let Context { frame, color, .. } = context;
        compiler.note_smoothing(self.smoothing, context);
        compiler.colors.push(color);
        match compiler.purpose() {
            Purpose::Points => Box::new(Exact { frame, kind: self, color }),
            _ => Box::new(self.bricked(&frame, color)),
        }
    }

    fn smoothing(&self) -> Option<Smoothing> {
        Some(self.smoothing)
    }
}

/// The integral on the CPU. It is too long for a shader, which gets the bricks.
struct Exact<'a> {
    frame: DAffine3,
    kind: &'a SmoothedPolyhedron,
    color: Vec3,
}

impl Exact<'_> {
    fn index(&self) -> &Index {
        self.kind.index.get_or_init(|| Index::new(&self.kind.polyhedron))
    }
}

impl Op for Exact<'_> {
    fn value(&self, point: DVec3, _: &Env) -> Value {
        let SmoothedPolyhedron { polyhedron, smoothing, .. } = self.kind;
        let jet = self.index().jet(polyhedron, *smoothing, self.frame.transform_point3(point));
        Value::tinted_by_value(pulled_back(jet, &self.frame), self.color)
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let Region { centre, reach } = region.through(&self.frame);
        let reach = reach + self.kind.smoothing.radius();
        match self.index().is_near(&self.kind.polyhedron, centre, reach) {
            true => Interval::new(0.0, 1.0),
            false => Interval::point(self.value(region.centre, env).jet.value.round()),
        }
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        self.kind.bricked(&self.frame, self.color).shader(writer)
    }
}

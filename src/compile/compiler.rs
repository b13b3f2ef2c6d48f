//! What shapes inherit while a field is compiled, and what they report.

use std::collections::HashMap;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::op::Region;
use crate::Smoothing;
use crate::flatten::{WeightedOutlines, rescaled};
use crate::tables::{Plan, Planner, Purpose};

/// A domain's least side, over its longest.
const THINNEST_DOMAIN: f64 = 1e-3;

/// What a shape inherits from the transforms and colours above it in the tree.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    /// The map from the point that the op will be given to the shape's own coordinates.
    pub frame: DAffine3,
    /// The most of the shape's units that one unit of the whole field can be.
    pub scale: f64,
    /// In linear light.
    pub color: Vec3,
    /// The box in which the shape will be evaluated, in its own coordinates, if that is known. Values
    /// are right outside it too, but may cost more.
    pub domain: Option<Region>,
    /// Whether rays will ask it for its [clearance](super::Op::clearance).
    pub is_traced: bool,
}

impl Context {
    /// The frame from coordinates that are (point − `origin`) × `unit` back to the point.
    pub fn denormalising(origin: DVec3, unit: f64) -> DAffine3 {
        DAffine3::from_mat3_translation(DMat3::from_diagonal(DVec3::splat(1.0 / unit)), origin)
    }
}

/// Collects the outlines to build, and the facts that rays and meshes choose their steps by.
pub(crate) struct Compiler {
    planner: Planner,
    /// One for each different outline, in the order of the program's leaves.
    pub plans: Vec<Plan>,
    indices: HashMap<u64, usize>,
    /// The size of the finest smooth detail, in the whole field's units: the least σ of any kernel.
    pub smoothest: f64,
    /// Set this if the shape may have detail of any size, as a formula or a sharp corner has. Rays
    /// and cells then go by the pixel or the size of the whole, and not by `smoothest`.
    pub has_fine_detail: bool,
    /// Set this if one part cuts another, which can leave a shell thinner than any kernel.
    pub has_cuts: bool,
    /// Add each colour that can show. A solid of one colour is drawn sooner.
    pub colors: Vec<Vec3>,
    /// Whether some op depends on the job's domain.
    pub uses_domain: bool,
    /// Whether some outline has a clearance that rays can use.
    pub has_clearance: bool,
    /// Whether some leaf of the tree has none.
    pub lacks_clearance: bool,
}

impl Compiler {
    pub fn new(planner: Planner) -> Self {
        Self {
            planner,
            plans: Vec::new(),
            indices: HashMap::new(),
            smoothest: f64::INFINITY,
            has_fine_detail: false,
            has_cuts: false,
            colors: Vec::new(),
            uses_domain: false,
            has_clearance: false,
            lacks_clearance: false,
        }
    }

    pub fn purpose(&self) -> Purpose {
        self.planner.purpose
    }

    /// Whether the program is for a picture, and so will be asked for colours.
    pub fn is_for_picture(&self) -> bool {
        matches!(self.planner.purpose, Purpose::Picture { .. }) || self.is_for_surface()
    }

    /// Whether the program is for finding a solid's surface.
    pub fn is_for_surface(&self) -> bool {
        matches!(self.planner.purpose, Purpose::Solid { .. } | Purpose::Rays { .. })
    }

    /// The box over which a shape with no end should have [cells](super::Cells), in its own
    /// coordinates. It is flat unless the shape `is_solid`.
    pub fn domain(&mut self, context: Context, is_solid: bool) -> Region {
        self.uses_domain = true;
        let unit_box = Region { centre: DVec3::ZERO, reach: DVec3::ONE };
        let Region { centre, reach } = context.domain.unwrap_or(unit_box);
        let reach = reach.max(DVec3::splat(THINNEST_DOMAIN * reach.max_element()));
        let mask = DVec3::ONE.with_z(f64::from(is_solid));
        Region { centre: centre * mask, reach: reach * mask }
    }

    /// Reports that a shape is smoothed with this kernel.
    pub fn note_smoothing(&mut self, smoothing: Smoothing, context: Context) {
        self.smoothest = self.smoothest.min(smoothing.deviation() / context.scale);
    }

    /// Plans a leaf for some outlines. Returns its index, and the frame that leads to its tiles.
    pub fn add_leaf(&mut self, outlines: WeightedOutlines, context: Context) -> (usize, DAffine3) {
        let plan = self.planner.plan(outlines, context.scale, context.is_traced);
        let has_clearance = context.is_traced && plan.lattice.is_none();
        self.has_clearance |= has_clearance;
        self.lacks_clearance |= !has_clearance;
        let (origin, tile) = (plan.layout.origin.extend(0.0), plan.layout.tile);
        let leaf = *self.indices.entry(plan.key).or_insert(self.plans.len());
        if leaf == self.plans.len() {
            self.plans.push(plan);
        }
        (leaf, rescaled(&context.frame, origin, DVec3::splat(1.0 / tile)))
    }
}

//! What shapes inherit while a field is compiled, and what they report.

use std::collections::HashMap;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use crate::Smoothing;
use crate::flatten::{WeightedOutlines, rescaled};
use crate::tables::{Plan, Planner, Purpose};

/// What a shape inherits from the transforms and colours above it in the tree.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    /// The map from the point that the op will be given to the shape's own coordinates.
    pub frame: DAffine3,
    /// The most of the shape's units that one unit of the whole field can be.
    pub scale: f64,
    /// In linear light.
    pub color: Vec3,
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
        }
    }

    /// Whether the program is for a picture, and so will be asked for colours.
    pub fn is_for_picture(&self) -> bool {
        matches!(self.planner.purpose, Purpose::Picture { .. } | Purpose::Solid { .. })
    }

    /// Reports that a shape is smoothed with this kernel.
    pub fn note_smoothing(&mut self, smoothing: Smoothing, context: Context) {
        self.smoothest = self.smoothest.min(smoothing.deviation() / context.scale);
    }

    /// Plans a leaf for some outlines. Returns its index, and the frame that leads to its tiles.
    pub fn add_leaf(&mut self, outlines: WeightedOutlines, context: Context) -> (usize, DAffine3) {
        let plan = self.planner.plan(outlines, context.scale);
        let (origin, tile) = (plan.layout.origin.extend(0.0), plan.layout.tile);
        let leaf = *self.indices.entry(plan.key).or_insert(self.plans.len());
        if leaf == self.plans.len() {
            self.plans.push(plan);
        }
        (leaf, rescaled(&context.frame, origin, DVec3::splat(1.0 / tile)))
    }
}

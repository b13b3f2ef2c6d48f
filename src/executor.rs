//! The interface that the GPU and CPU back ends share.

use glam::{DVec2, DVec3, Vec3};

use crate::Result;
use crate::bounds::{Block, Patches};
use crate::draw::{Canvas, Picture};
use crate::math::Jet;
use crate::model::{Net, SurfaceJet};
use crate::program::Program;

/// Where a pixel's ray met a solid.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    /// Across and down, within the block.
    pub pixel: [u16; 2],
    /// In the program's units.
    pub depth: f32,
    pub normal: Vec3,
}

/// Points and frames are in the program's coordinates, and so are the gradients that come back.
pub(crate) trait Executor: Send + Sync {
    /// About how many nanoseconds of a core one edge costs at one point, divided by the degree
    /// squared. The planner weighs it against the cost of building a table.
    fn edge_cost(&self) -> f64;

    /// A higher edge cost to plan with, if the program that `tried` gave is too much for this back
    /// end. The program is for a 2D picture if there is a `canvas`, and else for single points.
    fn revised_edge_cost(
        &self,
        _program: &Program,
        _canvas: Option<&Canvas>,
        _tried: f64,
    ) -> Option<f64> {
        None
    }

    /// The field's value and gradient at each point.
    fn evaluate(&self, program: &Program, points: &[DVec3]) -> Result<Vec<Jet>>;

    /// Points and derivatives of a curve or surface of control points, at these parameters.
    fn evaluate_net(&self, net: &Net, at: &[DVec2]) -> Result<Vec<SurfaceJet>>;

    /// Fills in the patches of a block's `values`.
    fn sample(&self, program: &Program, patches: &Patches, values: &mut [f32]) -> Result<()>;

    /// One block of a picture, as rows of sRGB with straight alpha.
    fn draw(&self, picture: &Picture, block: Block) -> Result<Vec<[u8; 4]>>;

    /// The pixels in a block of a 3D picture whose centres see the solid, in any order.
    fn trace(&self, picture: &Picture, block: Block) -> Result<Vec<Hit>>;

    /// Frees what was cached from earlier jobs.
    fn clear_cache(&self) {}
}

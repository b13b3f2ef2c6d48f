//! Casting a pass's rays in dispatches of bounded cost. `shaders/rays.wgsl` is the other half.
//!
//! No ray is cut short. The pass is cut into slices of workgroups, and each slice is dispatched
//! again and again, every ray going on for one iteration budget, until all have ended. If the
//! driver's own loop limit is reached first, those rays go back to their last checkpoint, and the
//! budget is lowered.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::job::Job;
use super::shaders;
use super::tuning::MOST_ITERATIONS;
use super::workspace::Storage;
use crate::bounds::Occupancy;
use crate::compile::ShaderCost;
use crate::limits::Limit;
use crate::{Error, Result};

/// The rays of one workgroup, in every shader that casts them.
const GROUP: usize = 64;
/// The most rays in a slice. More makes fewer waits, and a larger buffer of checkpoints.
const MOST_RAYS: usize = 1 << 17;
/// The size of `Checkpoint` in the shader.
pub(super) const CHECKPOINT_BYTES: usize = 48;
/// What the budget is divided by after an overrun. More finds a safe budget sooner, and may leave
/// it needlessly low.
const BACK_OFF: u32 = 4;
/// Stops a ray that makes no progress, as one might whose numbers have overflowed.
const DISPATCHES: Limit = Limit { what: "dispatches for one ray on the GPU", most: 100_000 };

/// What rays can meet.
pub(super) struct Subject {
    /// WGSL that defines `first_surface` and `is_blocked`, and its group 0.
    pub source: String,
    pub group: wgpu::BindGroup,
    /// The cost of one step of a ray.
    pub cost: ShaderCost,
    /// Where it may be, if that is known more closely than its box.
    pub occupancy: Option<Arc<Occupancy>>,
}

/// `Rays` in `shaders/rays.wgsl`, which explains the members.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Rays {
    pub first_group: u32,
    pub count: u32,
    pub budget: u32,
    pub probe_cost: u32,
    pub two: u32,
    pub tag: u32,
    pub resumed_tag: u32,
}

/// The workgroups of a slice, so that one dispatch takes at most `submission_iterations`.
pub(super) fn slice_groups(cost: ShaderCost, budget: u32, submission_iterations: f64) -> usize {
    // A ray may start a step just within its budget, and then evaluate its colour. The cost's
    // loops assume that a point is near every part's longest edge list, which none is.
    let step = (cost.total(usize::MAX) - cost.arithmetic).min(MOST_ITERATIONS) + cost.arithmetic;
    let rays = submission_iterations / (f64::from(budget) + 2.0 * step);
    (rays as usize).clamp(GROUP, MOST_RAYS) / GROUP
}

impl Job<'_> {
    /// Runs `shader` for `count` rays, and returns when all have ended.
    pub fn cast(
        &mut self,
        label: &'static str,
        subject: &Subject,
        shader: &str,
        count: usize,
    ) -> Result<()> {
        let (context, tuning, groups) = (self.context, self.context.tuning, count.div_ceil(GROUP));
        let slice = slice_groups(subject.cost, tuning.ray_iterations, tuning.submission_iterations);
        self.workspace.reserve(
            context,
            Storage::Checkpoints,
            slice.min(groups) * GROUP * CHECKPOINT_BYTES,
        );
        let mut rays = Rays {
            count: count as u32,
            budget: tuning.ray_iterations,
            probe_cost: 1 + subject.cost.arithmetic.min(f64::from(tuning.ray_iterations)) as u32,
            two: 2,
            ..Rays::zeroed()
        };
        for first in (0..groups).step_by(slice) {
            rays.first_group = first as u32;
            for dispatches in 1u64.. {
                DISPATCHES.check(dispatches)?;
                let source = shaders::rays(&subject.source, shader, dispatches > 1);
                let pass = self.pass(label, &source, "main", &subject.group)?;
                // The serial number only grows, so no older checkpoint has this tag.
                rays.tag = (self.workspace.serial.wrapping_add(1) << 1).max(2);
                context.write(&self.workspace.extra, bytemuck::bytes_of(&rays));
                self.workspace.dispatch(context, &pass, [slice.min(groups - first), 1, 1], [1; 3]);
                let status = self.workspace.finish(context)?;
                if status.unfinished == 0 {
                    break;
                }
                if status.overran != 0 {
                    if rays.budget == 1 {
                        return Err(too_many_steps());
                    }
                    rays.budget = rays.budget.div_ceil(BACK_OFF);
                }
                rays.resumed_tag = rays.tag;
            }
        }
        Ok(())
    }
}

fn too_many_steps() -> Error {
    Error::limit(format!(
        "the solid takes too many steps at one point for the GPU, whose limit is {MOST_ITERATIONS}"
    ))
}

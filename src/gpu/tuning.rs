//! How much work may be given to the GPU at once, in the units of a `ShaderCost`.

/// The most loop iterations planned for one invocation. Mesa's software Vulkan silently ends every
/// loop after 65,535, and the rest is room for the loops that are not counted.
pub(super) const MOST_ITERATIONS: f64 = 60_000.0;

/// The settings by which work is planned and cut up for an adapter. They trade only speed.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// As `Executor::edge_cost`.
    pub edge_cost: f64,
    /// The iterations of all invocations in one submission. More makes fewer waits, and brings a slow
    /// GPU nearer to the few seconds after which a driver kills the submission.
    pub submission_iterations: f64,
    /// The iterations after which a ray is suspended. More makes fewer dispatches, but each holds fewer
    /// rays, and rays that run in lockstep on software Vulkan overrun its limit more often.
    pub ray_iterations: u32,
}

impl Tuning {
    /// The cost of an edge is measured on lavapipe.
    pub const SOFTWARE: Self =
        Self { edge_cost: 2.5, submission_iterations: 2e9, ray_iterations: 10_000 };
    /// The cost of an edge is a guess, which can cost only speed.
    pub const HARDWARE: Self = Self { edge_cost: 0.1, ..Self::SOFTWARE };
}

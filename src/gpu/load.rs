//! What one evaluation of a field costs on the GPU, and how much work may be submitted at once.
//!
//! Costs are in turns: one turn is one iteration of a shader's loop, or as much arithmetic.

/// The most loop iterations planned for one invocation. Mesa's software Vulkan silently ends every
/// loop after 65,535, and the rest is room for the loops that are not counted.
pub(super) const MOST_TURNS: f64 = 60_000.0;

/// The operations of a formula, with their gradients, that take about as long as one turn.
const FORMULA_STEPS_PER_TURN: f64 = 8.0;

/// The settings by which work is planned and cut up for an adapter. They trade only speed.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// As `BackEnd::edge_cost`.
    pub edge_cost: f64,
    /// The turns of all invocations in one submission. More makes fewer waits, and brings a slow
    /// GPU nearer to the few seconds after which a driver kills the submission.
    pub submission_turns: f64,
    /// The turns after which a ray is suspended. More makes fewer dispatches, but each holds fewer
    /// rays, and rays that run in step on software Vulkan overrun its limit more often.
    pub ray_turns: u32,
}

impl Tuning {
    /// The cost of an edge is measured on lavapipe.
    pub const SOFTWARE: Self = Self { edge_cost: 2.5, submission_turns: 2e9, ray_turns: 10_000 };
    /// The cost of an edge is a guess, which can cost only speed.
    pub const HARDWARE: Self = Self { edge_cost: 0.1, ..Self::SOFTWARE };
}

/// The most that one evaluation is expected to cost.
#[derive(Clone, Copy, Default)]
pub(super) struct Load {
    /// Loop turns other than those over edges.
    pub turns: f64,
    /// Work that takes time but no loop iteration: formulas and look-ups in tables.
    pub arithmetic: f64,
    /// Visits to edge lists, and the turns that one edge in each of them would take.
    pub visits: f64,
    pub turns_per_edge: f64,
    /// The most edges in one visit.
    pub longest: usize,
}

impl Load {
    pub fn turns(turns: usize) -> Self {
        Self { turns: turns as f64, ..Self::default() }
    }

    pub fn table() -> Self {
        Self { arithmetic: 1.0, ..Self::default() }
    }

    pub fn formula(steps: usize) -> Self {
        Self { arithmetic: steps as f64 / FORMULA_STEPS_PER_TURN, ..Self::default() }
    }

    /// The whole cost, if each visit takes at most `edges` edges.
    pub fn total(self, edges: usize) -> f64 {
        1.0 + self.turns + self.arithmetic + self.turns_per_edge * self.longest.min(edges) as f64
    }

    pub fn merge(self, other: Self, merge: fn(f64, f64) -> f64) -> Self {
        Self {
            turns: merge(self.turns, other.turns),
            arithmetic: merge(self.arithmetic, other.arithmetic),
            visits: merge(self.visits, other.visits),
            turns_per_edge: merge(self.turns_per_edge, other.turns_per_edge),
            longest: self.longest.max(other.longest),
        }
    }

    pub fn and(self, other: Self) -> Self {
        self.merge(other, |a, b| a + b)
    }

    /// This as the body of a loop. Software Vulkan runs a loop once more than it needs to.
    pub fn looped(self, count: usize) -> Self {
        let times = count as f64 + 1.0;
        Self {
            turns: (self.turns + 1.0) * times,
            arithmetic: self.arithmetic * count as f64,
            visits: self.visits * count as f64,
            turns_per_edge: self.turns_per_edge * times,
            ..self
        }
    }

    /// The same with twice the visits to edge lists, for when the estimate has proved too low.
    pub fn with_more_visits(self) -> Self {
        Self { visits: 2.0 * self.visits, turns_per_edge: 2.0 * self.turns_per_edge, ..self }
    }
}

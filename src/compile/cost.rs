//! What one evaluation of a field costs on the GPU.
//!
//! The unit is one iteration of a shader's loop, or as much arithmetic. Work is cut up by it, since
//! drivers kill a long submission, and Mesa's software Vulkan ends all loops after 65,535 iterations.

/// The operations of a formula, with their gradients, that take about as long as one iteration.
const FORMULA_STEPS_PER_ITERATION: f64 = 8.0;

/// The most that one evaluation is expected to cost.
#[derive(Clone, Copy, Default)]
pub(crate) struct ShaderCost {
    /// Loop iterations other than those over edges.
    pub iterations: f64,
    /// Work that takes time but no loop iteration: formulas and look-ups in tables.
    pub arithmetic: f64,
    /// Visits to edge lists, and the iterations that one edge in each of them would take.
    pub visits: f64,
    pub iterations_per_edge: f64,
    /// The most edges in one visit.
    pub longest: usize,
    /// The most results that an interpreted formula holds at once.
    pub registers: usize,
}

impl ShaderCost {
    /// The most registers that a shader declares. More would be past what some compilers allow.
    pub const MOST_REGISTERS: usize = 1024;

    pub fn iterations(iterations: usize) -> Self {
        Self { iterations: iterations as f64, ..Self::default() }
    }

    pub fn table() -> Self {
        Self { arithmetic: 1.0, ..Self::default() }
    }

    pub fn formula(steps: usize) -> Self {
        Self { arithmetic: steps as f64 / FORMULA_STEPS_PER_ITERATION, ..Self::default() }
    }

    /// A loop that interprets `unrolled` of these instructions in each iteration.
    pub fn interpreter(instructions: usize, unrolled: usize, registers: usize) -> Self {
        let iterations = instructions.div_ceil(unrolled);
        let arithmetic = (instructions - iterations) as f64;
        Self { arithmetic, registers, ..Self::iterations(iterations) }
    }

    /// The whole cost, if each visit takes at most `edges` edges.
    pub fn total(self, edges: usize) -> f64 {
        1.0 + self.iterations
            + self.arithmetic
            + self.iterations_per_edge * self.longest.min(edges) as f64
    }

    /// Joins two costs count by count.
    pub fn merge(self, other: Self, merge: fn(f64, f64) -> f64) -> Self {
        Self {
            iterations: merge(self.iterations, other.iterations),
            arithmetic: merge(self.arithmetic, other.arithmetic),
            visits: merge(self.visits, other.visits),
            iterations_per_edge: merge(self.iterations_per_edge, other.iterations_per_edge),
            longest: self.longest.max(other.longest),
            registers: self.registers.max(other.registers),
        }
    }

    /// The cost of doing both.
    pub fn and(self, other: Self) -> Self {
        self.merge(other, |a, b| a + b)
    }

    /// This as the body of a loop. Software Vulkan runs a loop once more than it needs to.
    pub fn looped(self, count: usize) -> Self {
        let times = count as f64 + 1.0;
        Self {
            iterations: (self.iterations + 1.0) * times,
            arithmetic: self.arithmetic * count as f64,
            visits: self.visits * count as f64,
            iterations_per_edge: self.iterations_per_edge * times,
            ..self
        }
    }

    /// The same with twice the visits to edge lists, for when the estimate has proved too low.
    pub fn with_more_visits(self) -> Self {
        Self {
            visits: 2.0 * self.visits,
            iterations_per_edge: 2.0 * self.iterations_per_edge,
            ..self
        }
    }
}

//! What one evaluation of a field costs on the GPU, in the loop turns that drivers limit.

/// The most that one evaluation can cost.
#[derive(Clone, Copy, Default)]
pub(super) struct Load {
    /// Loop turns other than those over edges.
    pub turns: f64,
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

    pub fn merge(self, other: Self, merge: fn(f64, f64) -> f64) -> Self {
        Self {
            turns: merge(self.turns, other.turns),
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
            visits: self.visits * count as f64,
            turns_per_edge: self.turns_per_edge * times,
            ..self
        }
    }
}

//! How a solid that follows a path ends.

use crate::Smoothing;
use crate::compile::Value;
use crate::math::{Interval, Jet};

/// A weight along the path, which is a smooth step up at its start and down at its end, and the way
/// in which that meets a profile whose values are within [0, 1].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cap {
    pub smoothing: Smoothing,
    /// If so, the lesser of the two counts, which leaves a sharp rim. Otherwise their product does.
    pub is_sharp: bool,
}

impl Cap {
    #[inline]
    pub fn apply(self, profile: Value, weight: Jet) -> Value {
        let lesser = if weight.value < profile.jet.value { weight } else { profile.jet };
        if self.is_sharp { Value { jet: lesser, ..profile } } else { profile.times(weight) }
    }

    /// The weight at a distance along a path that runs between `ends`.
    #[inline]
    pub fn weight(self, ends: [f64; 2], distance: Jet) -> Jet {
        let [up, down] =
            ends.map(|end| distance.chain(self.smoothing.step_and_slope(distance.value - end)));
        up - down
    }

    /// The range of a capped profile, over a range of distances along the path.
    pub fn range(self, profile: Interval, ends: [f64; 2], distance: Interval) -> Interval {
        let [up, down] = ends.map(|end| distance.rising(|at| self.smoothing.step(at - end)));
        let weight = (up - down).rising(|weight| weight.max(0.0));
        match self.is_sharp {
            true => Interval::new(profile.low.min(weight.low), profile.high.min(weight.high)),
            false => profile * weight,
        }
    }
}

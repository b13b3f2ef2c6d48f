//! Convex polygons in space, and cutting them along the planes of a lattice.

use glam::DVec3;
use smallvec::SmallVec;

/// A flat convex polygon. A triangle that is cut to a box has at most nine corners.
#[derive(Clone, Default)]
pub(crate) struct Convex(SmallVec<[DVec3; 9]>);

impl Convex {
    pub fn new(triangle: [DVec3; 3]) -> Self {
        Self(SmallVec::from_slice(&triangle))
    }

    /// A fan of triangles that covers it, wound as it is.
    #[inline]
    pub fn fan(&self) -> impl Iterator<Item = [DVec3; 3]> {
        let corners = &self.0[..];
        (2..corners.len()).map(move |last| [corners[0], corners[last - 1], corners[last]])
    }

    /// Calls `visit` with each k from 0 up to `count`, and the part between k and k + 1 along `axis`,
    /// where there is one. What lies below 0 is dropped. Returns what lies past `count`.
    #[inline]
    pub fn slice(&self, axis: usize, count: usize, mut visit: impl FnMut(usize, &Self)) -> Self {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for corner in &self.0 {
            low = super::lesser(low, corner[axis]);
            high = super::greater(high, corner[axis]);
        }
        let first = low as usize;
        if high < 0.0 {
            return Self::default();
        } else if first >= count {
            return self.clone();
        } else if low >= 0.0 && high <= (first + 1) as f64 {
            visit(first, self);
            return Self::default();
        }
        let mut rest = if low < 0.0 { self.split(axis, 0.0).1 } else { self.clone() };
        for cell in first..count {
            let end = (cell + 1) as f64;
            if high <= end {
                visit(cell, &rest);
                return Self::default();
            }
            let (piece, beyond) = rest.split(axis, end);
            visit(cell, &piece);
            rest = beyond;
        }
        rest
    }

    /// The parts below and above a plane across an axis.
    #[inline]
    fn split(&self, axis: usize, at: f64) -> (Self, Self) {
        let (mut below, mut above) = (Self::default(), Self::default());
        let Some(mut from) = self.0.last().copied() else { return (below, above) };
        for to in self.0.iter().copied() {
            let (start, end) = (from[axis] - at, to[axis] - at);
            if (start < 0.0) != (end < 0.0) {
                let mut crossing = from + (to - from) * (start / (start - end));
                crossing[axis] = at;
                below.0.push(crossing);
                above.0.push(crossing);
            }
            if end < 0.0 { &mut below } else { &mut above }.0.push(to);
            from = to;
        }
        (below, above)
    }
}

//! How far a ray can go without meeting a shape.

/// A stretch of a ray along which a field is sure to stay below ½. `Clearance` in `scene.wgsl` is
/// the same on the GPU.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clearance {
    /// In lengths of the ray's direction.
    pub length: f64,
    /// Whether the surface may be at its end. If not, it ends only at the wall of a cell or a tile,
    /// and asking again from there will give more.
    pub is_near: bool,
}

impl Clearance {
    pub const NONE: Self = Self { length: 0.0, is_near: true };
    pub const ENDLESS: Self = Self::up_to(1e30);

    /// A stretch that ends at a wall.
    pub const fn up_to(length: f64) -> Self {
        Self { length, is_near: false }
    }

    pub fn min(self, other: Self) -> Self {
        if other.length < self.length { other } else { self }
    }

    pub fn max(self, other: Self) -> Self {
        if other.length > self.length { other } else { self }
    }
}

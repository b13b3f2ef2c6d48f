//! An indexed triangle mesh that is being repaired.

use glam::DVec3;

use crate::util::digits::significant;

/// The lowest and the highest corner of a box.
pub(super) type Corners = [DVec3; 2];

#[derive(Debug)]
pub(super) struct Mesh {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    pub fn point(&self, index: u32) -> DVec3 {
        self.points[index as usize]
    }

    pub fn triangle(&self, index: usize) -> [DVec3; 3] {
        self.triangles[index].map(|corner| self.point(corner))
    }

    pub fn area(&self, index: usize) -> f64 {
        area_vector(&self.triangle(index)).length()
    }

    /// The box of the points that triangles use.
    pub fn corners(&self) -> Corners {
        around(self.triangles.as_flattened().iter().map(|index| self.point(*index)))
    }

    /// Keeps the triangles whose indices pass, and gives how many did not.
    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) -> usize {
        let mut count = 0;
        self.triangles.retain(|_| {
            count += 1;
            keep(count - 1)
        });
        count - self.triangles.len()
    }
}

/// A polygon's normal, with its area as length.
pub(super) fn area_vector(polygon: &[DVec3]) -> DVec3 {
    let fan = polygon.windows(2).skip(1);
    fan.map(|edge| (edge[0] - polygon[0]).cross(edge[1] - polygon[0])).sum::<DVec3>() / 2.0
}

/// The signed volume between a triangle and a point.
pub(super) fn cone_volume([a, b, c]: [DVec3; 3], apex: DVec3) -> f64 {
    (a - apex).dot((b - a).cross(c - a)) / 6.0
}

/// A triangle's three sides, each as its start and end.
pub(super) fn sides<T: Copy>([a, b, c]: [T; 3]) -> [[T; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

pub(super) fn longest_side(triangle: [DVec3; 3]) -> DVec3 {
    let [a, b, c] = sides(triangle).map(|[from, to]| to - from);
    let longer = |a: DVec3, b: DVec3| if a.length_squared() < b.length_squared() { b } else { a };
    longer(longer(a, b), c)
}

pub(super) fn around(points: impl IntoIterator<Item = DVec3>) -> Corners {
    let empty = [DVec3::INFINITY, DVec3::NEG_INFINITY];
    points.into_iter().fold(empty, |[low, high], at| [low.min(at), high.max(at)])
}

/// Whether two boxes come within `margin` of each other.
pub(super) fn boxes_meet(one: &Corners, other: &Corners, margin: f64) -> bool {
    (one[0] - other[1]).max(other[0] - one[1]).cmple(DVec3::splat(margin)).all()
}

/// The largest coordinate in a box, to which rounding errors are proportional.
pub(super) fn magnitude([low, high]: Corners) -> f64 {
    low.abs().max(high.abs()).max_element()
}

/// A point as a message gives it.
pub(super) fn place(point: DVec3) -> String {
    let [x, y, z] = point.to_array().map(|value| significant(value, 6) + 0.0);
    format!("({x}, {y}, {z})")
}

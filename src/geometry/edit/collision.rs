//! Whether two triangles intersect, and which triangles are near enough to ask.
//!
//! Two triangles count as disjoint only if a separating plane is found. Separations within rounding
//! error are ignored, so a harmless pair may be rejected, and never the reverse.

use glam::{DVec3, Vec3, Vec3A};

/// The children of each node of a hierarchy. More make it quicker to build, and slower to search.
const BRANCHING: usize = 8;
/// An angle whose sine is below this may be rounding error, and proves no separation.
/// A larger value rejects more patches on nearly flat faces.
const MIN_SINE: f64 = 1e-9;

/// An axis-aligned bounding box, as its lowest and highest corners.
#[derive(Clone, Copy)]
pub(super) struct Aabb([Vec3A; 2]);

impl Aabb {
    const EMPTY: Self = Self([Vec3A::INFINITY, Vec3A::NEG_INFINITY]);

    #[inline]
    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().map(|point| Self([point.into(); 2])).fold(Self::EMPTY, Self::union)
    }

    #[inline]
    fn union(self, other: Self) -> Self {
        Self([self.0[0].min(other.0[0]), self.0[1].max(other.0[1])])
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (self.0[0].cmple(other.0[1]) & other.0[0].cmple(self.0[1])).all()
    }
}

/// A bounding volume hierarchy that groups consecutive boxes, from its leaves to its root. It needs
/// no sorting, because a mesh lists triangles that are near in space near each other.
pub(super) struct Hierarchy(Vec<Vec<Aabb>>);

impl Hierarchy {
    pub fn new(leaves: Vec<Aabb>) -> Self {
        let coarser = |level: &Vec<Aabb>| {
            let union = |children: &[Aabb]| children.iter().copied().fold(Aabb::EMPTY, Aabb::union);
            (level.len() > BRANCHING).then(|| level.chunks(BRANCHING).map(union).collect())
        };
        Self(std::iter::successors(Some(leaves), coarser).collect())
    }

    /// Whether `test` holds for the index of every leaf that overlaps `query`.
    pub fn all_overlapping(&self, query: &Aabb, test: impl Fn(usize) -> bool) -> bool {
        self.all_under(self.0.len() - 1, 0, query, &test)
    }

    /// The same among the descendants of node `parent`, whose children are in `level`.
    fn all_under(
        &self,
        level: usize,
        parent: usize,
        query: &Aabb,
        test: &impl Fn(usize) -> bool,
    ) -> bool {
        let (boxes, first) = (&self.0[level], parent * BRANCHING);
        for (index, aabb) in (first..).zip(&boxes[first..boxes.len().min(first + BRANCHING)]) {
            let holds = !aabb.overlaps(query)
                || if level == 0 {
                    test(index)
                } else {
                    self.all_under(level - 1, index, query, test)
                };
            if !holds {
                return false;
            }
        }
        true
    }
}

/// A triangle's vertices, by index and by position.
#[derive(Clone, Copy)]
pub(super) struct Triangle {
    pub vertices: [u32; 3],
    pub points: [DVec3; 3],
}

impl Triangle {
    /// Whether the two are certain to meet only at shared vertices and edges.
    pub fn is_disjoint_from(&self, other: &Self) -> bool {
        let (mut shared, mut count) = ([(0, 0); 3], 0);
        for own in 0..3 {
            for theirs in 0..3 {
                if self.vertices[own] == other.vertices[theirs] {
                    shared[count] = (own, theirs);
                    count += 1;
                }
            }
        }
        let [(i, j), (k, l), _] = shared;
        let (own, theirs) = (&self.points, &other.points);
        match count {
            0 => are_apart(own, theirs),
            1 => {
                let apex = own[i];
                let [a, b] = [own[(i + 1) % 3] - apex, own[(i + 2) % 3] - apex];
                wedges_are_apart(a, b, theirs[(j + 1) % 3] - apex, theirs[(j + 2) % 3] - apex)
            }
            2 => {
                let edge = own[k] - own[i];
                let one = edge.cross(own[3 - i - k] - own[i]);
                let other = edge.cross(theirs[3 - j - l] - own[i]);
                let cosine = one.dot(other);
                cosine < 0.0 || one.cross(other).abs().max_element() > MIN_SINE * cosine
            }
            _ => false,
        }
    }
}

/// Whether `vector` is certain to point to the side of a plane that its `normal` does.
#[inline]
fn is_ahead(vector: DVec3, normal: DVec3) -> bool {
    let height = vector.dot(normal);
    height > 0.0
        && height * height > MIN_SINE * MIN_SINE * vector.length_squared() * normal.length_squared()
}

/// The separating axis test, for triangles with no vertex in common.
fn are_apart(one: &[DVec3; 3], other: &[DVec3; 3]) -> bool {
    let sides = |[a, b, c]: &[DVec3; 3]| [*b - *a, *c - *b, *a - *c];
    for (one, other) in [(one, other), (other, one)] {
        let is_beyond = |base: DVec3, normal: DVec3| {
            is_ahead(other[0] - base, normal)
                && is_ahead(other[1] - base, normal)
                && is_ahead(other[2] - base, normal)
        };
        let sides = sides(one);
        let normal = sides[0].cross(sides[1]);
        for corner in 0..3 {
            if is_beyond(one[corner], sides[corner].cross(normal)) {
                return true;
            }
        }
        if is_beyond(one[0], normal) || is_beyond(one[0], -normal) {
            return true;
        }
    }
    let separates =
        |axis: DVec3| one.iter().all(|from| other.iter().all(|to| is_ahead(*to - *from, axis)));
    let mut axes = sides(one).into_iter().flat_map(|a| sides(other).map(|b| a.cross(b)));
    axes.any(|axis| separates(axis) || separates(-axis))
}

/// Whether the wedge between `a` and `b` meets that between `c` and `d` only at their apex.
fn wedges_are_apart(a: DVec3, b: DVec3, c: DVec3, d: DVec3) -> bool {
    // Nearly always, a plane that stands on a side of one of them will do.
    for [a, b, c, d] in [[a, b, c, d], [c, d, a, b]] {
        let normal = a.cross(b);
        let is_beyond = |outward: DVec3| is_ahead(c, outward) && is_ahead(d, outward);
        if is_beyond(a.cross(normal)) || is_beyond(normal.cross(b)) {
            return true;
        }
    }
    // If any plane has all these on one side, the best is as far from two or three of them.
    let units = [a, b, -c, -d].map(DVec3::normalize);
    let separates = |normal: DVec3| units.iter().all(|unit| is_ahead(*unit, normal));
    let of_two = |one: usize| (0..one).any(|other| separates(units[one] + units[other]));
    let of_three = |without: usize| {
        let [p, q, r] = [1, 2, 3].map(|step| units[(without + step) % 4]);
        let normal = (q - p).cross(r - p);
        separates(normal) || separates(-normal)
    };
    (0..4).any(|index| of_two(index) || of_three(index))
}

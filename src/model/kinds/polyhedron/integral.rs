//! The smoothed polyhedron at a point, exactly: Σ ∬ H(u) M(v) M(w) dv dw over its triangles.
//!
//! (u, v, w) is a surface point's offset in units of δ, H is the smooth step and M its slope. Only
//! triangles within the radius of the ray along +x count. Cut at the knots, the integrand is one
//! polynomial on each piece, which a Gauss rule integrates exactly.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::basis::{gauss_legendre, step_and_slope, with_degree};
use crate::math::{Convex, Jet};
use crate::util::box_tree::{BoxTree, around};
use crate::{Polyhedron, Smoothing};

/// A polyhedron's triangles, by their boxes as seen along x.
pub(super) struct Index(BoxTree);

impl Index {
    pub fn new(polyhedron: &Polyhedron) -> Self {
        Self(BoxTree::new(polyhedron.triangles().map(|corners| around(corners.map(DVec3::yz)))))
    }

    /// The field's value and gradient.
    pub fn jet(&self, polyhedron: &Polyhedron, smoothing: Smoothing, point: DVec3) -> Jet {
        // In these coordinates the kernel's knots are at 0, 1, … n.
        let (n, scale) = (smoothing.degree(), 0.5 / smoothing.delta());
        let local = |corner: DVec3| (corner - point) * scale + f64::from(n) / 2.0;
        let mut sum = Jet::default();
        self.0.search(square(point, DVec3::splat(smoothing.radius())), |index| {
            let corners = polyhedron.triangle(index).map(local);
            if corners.iter().any(|corner| corner.x > 0.0) {
                sum = sum + with_degree!(n, of_triangle(corners));
            }
        });
        Jet::new(sum.value, sum.gradient * scale)
    }

    /// Whether a triangle's box comes within `reach` of a point along every axis.
    pub fn is_near(&self, polyhedron: &Polyhedron, point: DVec3, reach: DVec3) -> bool {
        self.0.hits(square(point, reach)).any(|index| {
            let offsets = polyhedron.triangle(index).map(|corner| corner.x - point.x);
            offsets.iter().any(|x| *x >= -reach.x) && offsets.iter().any(|x| *x <= reach.x)
        })
    }
}

impl std::fmt::Debug for Index {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Index").finish_non_exhaustive()
    }
}

/// A box as seen along x.
fn square(centre: DVec3, reach: DVec3) -> [DVec2; 2] {
    [(centre - reach).yz(), (centre + reach).yz()]
}

fn of_triangle<const N: usize>(corners: [DVec3; 3]) -> Jet {
    let mut sum = Jet::default();
    Convex::new(corners).slice(2, N, |_, strip| {
        strip.slice(1, N, |_, bar| {
            let past = bar.slice(0, N, |_, piece| {
                sum = sum + of_piece::<N>(piece, (3 * N).div_ceil(2));
            });
            // Past the kernel H is 1, so the polynomial has a lower degree.
            sum.value += of_piece::<N>(&past, N).value;
        });
    });
    sum
}

/// The integral over a piece, by the product of two Gauss rules of so many nodes on each triangle.
fn of_piece<const N: usize>(piece: &Convex, nodes: usize) -> Jet {
    let (rule, mut sum) = (gauss_legendre(nodes), Jet::default());
    for [a, b, c] in piece.fan() {
        let (mut value, mut density) = (0.0, 0.0);
        for (s, outer) in rule {
            for (t, inner) in rule {
                let at = 2.0 * (a + (b - a + (c - b) * *t) * *s) - N as f64;
                let (step, slope) = step_and_slope(N, at.x);
                let across = step_and_slope(N, at.y).1 * step_and_slope(N, at.z).1;
                value += step * across * (s * outer * inner);
                density += slope * across * (s * outer * inner);
            }
        }
        // A unit here is 2δ, so each M gains a factor 2.
        let area = (b - a).cross(c - a);
        sum = sum + Jet::new(4.0 * area.x * value, -8.0 * area * density);
    }
    sum
}

//! The smoothed polyhedron, by the divergence theorem along z over every triangle.

use glam::DVec3;

use crate::basis::gauss_legendre;
use crate::math::Jet;
use crate::{Polyhedron, Smoothing};

/// Σ ∬ M(x) M(y) H(z) dx dy, where (x, y, z) is a surface point's offset, H the step and M its slope.
pub(super) fn smoothed(polyhedron: &Polyhedron, smoothing: Smoothing, point: DVec3) -> Jet {
    let (n, radius) = (smoothing.degree(), smoothing.radius());
    let knots = || (0..=n).map(|k| 2.0 * smoothing.delta() * f64::from(k) - radius);
    let rule = gauss_legendre((3 * n as usize).div_ceil(2));
    let mut sum = Jet::default();
    for corners in polyhedron.triangles().map(|corners| corners.map(|corner| corner - point)) {
        let is_past = |axis: usize, side: f64| corners.iter().all(|at| at[axis] * side > radius);
        if [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0), (2, -1.0)]
            .iter()
            .any(|(a, s)| is_past(*a, *s))
        {
            continue;
        }
        let mut pieces = vec![corners.to_vec()];
        for (axis, knot) in (0..3).flat_map(|axis| knots().map(move |knot| (axis, knot))) {
            let halves = pieces.iter().flat_map(|piece| halves(piece, axis, knot));
            pieces = halves.filter(|half| half.len() >= 3).collect();
        }
        let fans =
            pieces.iter().flat_map(|own| own[1..].windows(2).map(|far| [own[0], far[0], far[1]]));
        for [a, b, c] in fans {
            for ((s, outer), (t, inner)) in
                rule.iter().flat_map(|s| rule.iter().map(move |t| (s, t)))
            {
                let at = a.lerp(b.lerp(c, *t), *s);
                let area = (b - a).cross(c - a) * s * outer * inner;
                let [x, y, z] = at.to_array().map(|offset| smoothing.step_and_slope(offset));
                sum = sum + Jet::new(area.z * z.0, -area * z.1) * (x.1 * y.1);
            }
        }
    }
    sum
}

/// The parts of a convex polygon below and above a plane across an axis.
fn halves(polygon: &[DVec3], axis: usize, at: f64) -> [Vec<DVec3>; 2] {
    let mut halves = [Vec::new(), Vec::new()];
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        halves[usize::from(from[axis] > at)].push(*from);
        if (from[axis] > at) != (to[axis] > at) {
            let crossing = from.lerp(*to, (at - from[axis]) / (to[axis] - from[axis]));
            halves.iter_mut().for_each(|half| half.push(crossing));
        }
    }
    halves
}

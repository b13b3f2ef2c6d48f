//! The signed distances that sharp shapes are made of, each by its definition.

use glam::{DVec2, DVec3};

use crate::Outline;
use crate::math::Jet;
use crate::model::kinds::{Prism, RoundedBox, Thickened};

pub(super) fn least(jets: impl IntoIterator<Item = Jet>) -> Jet {
    jets.into_iter().min_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or_default()
}

/// The distance to a point from another that is fixed, or that is the nearest on some set.
fn distance_from(nearest: DVec3, point: DVec3) -> Jet {
    Jet::new(point.distance(nearest), (point - nearest).normalize_or_zero())
}

fn segment_distance([a, b]: [DVec3; 2], point: DVec3) -> Jet {
    let share = (point - a).dot(b - a) / a.distance_squared(b).max(1e-300);
    distance_from(b * share.clamp(0.0, 1.0) + a * (1.0 - share.clamp(0.0, 1.0)), point)
}

/// The distance to the nearest edge, positive where a ray from the point crosses an odd number.
pub(super) fn polygon(outline: &Outline, point: DVec2) -> Jet {
    let crosses = |[a, b]: &[DVec2; 2]| {
        (a.y > point.y) != (b.y > point.y) && ((*b - *a).perp_dot(point - *a) > 0.0) == (b.y > a.y)
    };
    let distance = least(
        outline
            .edges()
            .map(|ends| segment_distance(ends.map(|end| (end - point).extend(0.0)), DVec3::ZERO)),
    );
    distance * if outline.edges().filter(crosses).count() % 2 == 1 { 1.0 } else { -1.0 }
}

pub(super) fn rounded_box(&RoundedBox { core, corner }: &RoundedBox, point: DVec3) -> Jet {
    let nearest = point.clamp(-core, core);
    let to_face = |(axis, t): (usize, Jet)| Jet::constant(core[axis]) - t * t.value.signum();
    Jet::constant(corner)
        + match nearest == point {
            true => least(Jet::coordinates(point).into_iter().enumerate().map(to_face)),
            false => distance_from(nearest, point) * -1.0,
        }
}

/// The thickness less the distance to the nearest triangle's face or sides, or less the limit.
pub(super) fn thickened(surface: &Thickened, point: DVec3) -> Jet {
    let distances = surface.triangles.iter().flat_map(|&[a, b, c]| {
        let (sides, normal) = ([[a, b], [b, c], [c, a]], (b - a).cross(c - a));
        let foot = point - (point - a).project_onto(normal);
        let is_over = sides.iter().all(|[p, q]| (*p - foot).cross(*q - foot).dot(normal) > 0.0);
        let face = is_over.then(|| distance_from(foot, point));
        sides.map(|side| segment_distance(side, point)).into_iter().chain(face)
    });
    Jet::constant(surface.thickness) - least(distances.chain([Jet::constant(surface.limit)]))
}

/// The depth in a prism of a point that is `inside` its profile by so much, and at the height `z`.
pub(super) fn prism(prism: &Prism, inside: Jet, z: Jet) -> Jet {
    // In the plane of those two, a line is a point on it and its inward normal.
    let (point, slope) = (DVec2::new(inside.value, z.value), prism.draft.tan());
    let wall = DVec2::new(1.0, -slope).normalize();
    let depth = |on: DVec2, normal: DVec2| Jet::new((point - on).dot(normal), normal.extend(0.0));
    let rims = prism.ends.iter().zip([DVec2::Y, DVec2::NEG_Y]).map(|(end, cap)| {
        let corner = DVec2::new(slope * (end.z - prism.base), end.z);
        let middle = (wall + cap).normalize();
        let centre = corner + middle * end.round / middle.dot(cap);
        let faces_arc = (centre - point).angle_to(middle).abs() < cap.angle_to(middle).abs();
        let arc = Jet::constant(end.round) - distance_from(centre.extend(0.0), point.extend(0.0));
        let lines = least([depth(corner, wall), depth(corner, cap)]);
        least([if faces_arc { arc } else { lines }, depth(corner + DVec2::X * end.chamfer, middle)])
    });
    least(rims).through(&[inside, z])
}

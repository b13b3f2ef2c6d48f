//! Meshes that are fitted to a tolerance, measured against closed forms.

use std::f64::consts::PI;

use glam::{DQuat, DVec3, EulerRot};
use polyfield::export::{self, Mesh, MeshOptions};
use polyfield::{ErrorKind, Field, FillRule, NoticeKind, Operation, Transform, reference};
use proptest::prelude::*;

use crate::common::{CPU, polar, rectangle, scene, seeded};
use crate::export_audit::{assert_sound, saved};
use crate::export_meshes::{cell, formula, prism};
use crate::import::assert_says;

/// A mesh that starts from coarse cells, to keep the test quick. It must come with no notice.
#[track_caller]
fn fitted(field: &Field, size: f64, tolerance: f64) -> Mesh {
    let mesh = export::mesh(&CPU, field, &cell(size).tolerance(tolerance)).unwrap();
    assert_eq!(mesh.notices(), []);
    mesh
}

fn triangles(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.triangles().iter().map(|triangle| triangle.map(|at| mesh.positions()[at as usize].into()))
}

/// The most that `distance` reaches at 28 points of each triangle.
fn farthest(mesh: &Mesh, distance: impl Fn(DVec3) -> f64) -> f64 {
    let weights =
        || (0..=6).flat_map(|i| (0..=6 - i).map(move |j| [i, j].map(|k| f64::from(k) / 6.0)));
    let points = triangles(mesh)
        .flat_map(|[a, b, c]| weights().map(move |[u, v]| a + (b - a) * u + (c - a) * v));
    points.map(|point| distance(point).abs()).max_by(f64::total_cmp).unwrap()
}

fn combined(operation: Operation, parts: &[Field]) -> Field {
    Field::combine(operation, parts, 0.0).unwrap()
}

#[test]
fn a_box_is_twelve_triangles_on_its_own_corners() {
    let block =
        scene("shapes.a = { type = 'box', size = [40, 24, 0.8], translate = [20, 12, 0.4] }");
    let mesh = export::mesh(&CPU, &block, &MeshOptions::default()).unwrap();
    assert_eq!((assert_sound(&mesh), mesh.triangles().len()), (2, 12));
    for [x, y, z] in mesh.positions() {
        assert!(
            [0.0, 40.0].contains(x) && [0.0, 24.0].contains(y) && [0.0, 0.8].contains(&(*z as f32))
        );
    }
    assert_says(&mesh.notices()[0], "no tolerance was given, so it is 0.01");
}

#[test]
fn a_tilted_block_with_a_bore_keeps_its_corners_and_its_creases() {
    let text = "min(10 - abs(x), min(8 - abs(y), min(6 - abs(z), hypot(x, y) - 3)))";
    let upright = formula(text, &[-11.0, -11.0, -11.0, 11.0, 11.0, 11.0]);
    let tilted = upright.transformed(&Transform::default().rotate([17.0, 29.0, 40.0])).unwrap();
    let mesh = fitted(&tilted, 0.7, 0.01);
    assert_eq!(assert_sound(&mesh), 0);
    assert!(mesh.triangles().len() < 300, "{mesh:?}");

    let [x, y, z] = [17f64, 29.0, 40.0].map(f64::to_radians);
    let back = DQuat::from_euler(EulerRot::ZYX, z, y, x).inverse();
    let half = DVec3::new(10.0, 8.0, 6.0);
    let depth = |at: DVec3| (half - at.abs()).min_element().min(at.truncate().length() - 3.0);
    assert!(farthest(&mesh, |point| depth(back * point)) <= 0.01);
    let vertices = mesh.positions().iter().map(|at| back * DVec3::from(*at));
    assert_eq!(vertices.filter(|at| at.abs().abs_diff_eq(half, 1e-5)).count(), 8);
    // With no bevel, every triangle lies in a face of the block or on the bore.
    for corners in triangles(&mesh).map(|corners| corners.map(|corner| back * corner)) {
        let is_in_face = |axis: usize| corners.iter().all(|at| half[axis] - at[axis].abs() < 1e-5);
        assert!(
            (0..3).any(is_in_face) || corners.iter().all(|at| at.truncate().length() < 3.00001)
        );
    }
}

#[test]
fn acute_tips_and_notches_reach_their_points_and_leave_no_islands_or_tunnels() {
    let reach =
        |index: usize| if index.is_multiple_of(2) { 14.0 + index as f64 / 3.0 } else { 6.0 };
    let star = polar(24, |index, _| reach(index));
    let solid = scene(&format!(
        "shapes.star = {{ type = 'polygon', radius = 0, points = {star:?} }}
        shapes.solid = {{ type = 'extrude', shape = 'star', z = [0, 3] }}"
    ));
    let mesh = fitted(&solid, 0.4, 0.01);
    assert_eq!(assert_sound(&mesh), 2);
    assert!(mesh.triangles().len() < 150, "{mesh:?}");
    for corner in star.iter().flat_map(|[x, y]| [0.0, 3.0].map(|z| DVec3::new(*x, *y, z))) {
        assert!(mesh.positions().iter().any(|at| corner.distance((*at).into()) < 1e-5), "{corner}");
    }
}

#[test]
fn a_sharp_extrusion_is_its_own_outline_however_fine() {
    let plate = scene(
        "shapes.plate = { type = 'polygon', radius = 0, points = [[0, 0], [64, 0], [64, 32], [0, 32]], \
            holes = [[[8, 8], [8, 8.001], [56, 8]]] }
        shapes.solid = { type = 'extrude', shape = 'plate', z = [1, 3], scale = [-1, 1, -2], color = 'red' }",
    );
    let mesh = export::mesh(&CPU, &plate, &MeshOptions::default()).unwrap();
    assert_eq!((assert_sound(&mesh), mesh.triangles().len()), (0, 28));
    assert!((mesh.volume() - 4.0 * (2048.0 - 0.024)).abs() < 1e-3, "{}", mesh.volume());
    assert!(mesh.positions().contains(&[-56.0, 8.0, -6.0]));
    assert_eq!(mesh.colors(), Some(&[[255, 0, 0]; 14][..]));

    let pin = scene("shapes.a = { type = 'cylinder', diameter = 20, z = [0, 1] }");
    let mesh = export::mesh(&CPU, &pin, &MeshOptions::default().tolerance(0.001)).unwrap();
    assert_eq!(assert_sound(&mesh), 2);
    assert!(
        farthest(&mesh, |at| (10.0 - at.truncate().length()).min(at.z).min(1.0 - at.z)) <= 0.001
    );
    assert_eq!(export::volume(&CPU, &pin).unwrap(), 314.16);
}

#[test]
fn sharp_squares_that_touch_at_a_corner_stay_manifold() {
    let squares = scene(
        "shapes.a = { type = 'rectangle', size = [4, 4] }
        shapes.b = { type = 'repeat', shape = 'a', count = 2, step = [4, 4] }
        shapes.solid = { type = 'extrude', shape = 'b', z = [0, 0.2] }",
    );
    let mesh = export::mesh(&CPU, &squares, &MeshOptions::default()).unwrap();
    assert!([2, 4].contains(&assert_sound(&mesh)));
    assert!((mesh.volume() - 6.4).abs() < 0.01, "{}", mesh.volume());
}

#[test]
fn a_ball_is_within_any_tolerance_and_has_no_dents() {
    let ball = formula("100 - x^2 - y^2 - z^2", &[-11.0, -11.0, -11.0, 11.0, 11.0, 11.0]);
    // The cells' own triangles are much closer than the first, and much farther than the second.
    for (size, tolerance) in [(0.5, 0.05), (2.0, 0.005)] {
        let mesh = fitted(&ball, size, tolerance);
        assert_eq!(assert_sound(&mesh), 2);
        assert!(farthest(&mesh, |point| point.length() - 10.0) <= tolerance);
        // Equilateral triangles that sag by the tolerance would number this many.
        let fewest = 4.0 * PI * 100.0 / (1.5 * 3f64.sqrt() * 10.0 * tolerance);
        assert!((mesh.triangles().len() as f64) < 2.5 * fewest, "{mesh:?}");
        // Such a triangle is tilted by this much at its corners.
        let tilt = (2.0 * tolerance / 10.0).sqrt();
        let leans = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).angle_between(a) > 1.5 * tilt;
        assert!(!triangles(&mesh).any(leans));
    }
}

#[test]
fn a_smoothed_plate_is_within_the_tolerance_and_lies_flat() {
    let solid = prism(&[rectangle([0.0; 2], [30.0, 20.0])], FillRule::NonZero, 1.0, 3.3);
    let mesh = export::mesh(&CPU, &solid, &MeshOptions::default().tolerance(0.02)).unwrap();
    assert_eq!(assert_sound(&mesh), 2);
    assert!(mesh.triangles().len() < 2500, "{mesh:?}");
    let distance = |point: DVec3| {
        let sample = reference::eval(&solid, point.into());
        (sample.value - 0.5) / DVec3::from(sample.gradient).length()
    };
    assert!(farthest(&mesh, distance) <= 0.02);
    // The faces are flat from a radius inside the outline. A cell more may be given to the rim.
    for height in [0.0, 3.3] {
        let level =
            triangles(&mesh).filter(|corners| corners.iter().all(|at| at.z as f32 == height));
        let area: f64 = level.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
        assert!(area > 27.5 * 17.5, "{area} at {height}");
    }
    assert!(mesh.positions().iter().all(|at| (0.0..=3.3).contains(&(at[2] as f32))));
}

#[test]
fn a_small_hole_is_round_whatever_the_tolerance_allows() {
    let plate = scene(
        "shapes.plate = { type = 'box', size = [60, 10, 2] }
        shapes.drill = { type = 'cylinder', diameter = 0.6, z = [-1, 1], translate = [7.3, 1.1, 0] }
        shapes.all = { type = 'difference', of = ['plate', 'drill'] }",
    );
    let mesh = export::mesh(&CPU, &plate, &MeshOptions::default().tolerance(0.04)).unwrap();
    assert_eq!(assert_sound(&mesh), 0);
    // A polygon of 16 sides has 97.4% of its circle's area.
    let hole = (1200.0 - mesh.volume()) / 2.0;
    assert!((0.974..1.0).contains(&(hole / (PI * 0.09))), "{hole}");
}

#[test]
fn a_thin_wall_between_large_parts_is_found() {
    let tube = scene(
        "shapes.outer = { type = 'cylinder', diameter = 40, z = [0, 1] }
        shapes.inner = { type = 'cylinder', diameter = 39.6, z = [-1, 2] }
        shapes.all = { type = 'difference', of = ['outer', 'inner'] }",
    );
    let mesh = export::mesh(&CPU, &tube, &MeshOptions::default()).unwrap();
    assert_eq!(assert_sound(&mesh), 0);
    assert!((mesh.volume() / (PI * (400.0 - 19.8 * 19.8)) - 1.0).abs() < 0.01, "{}", mesh.volume());
}

#[test]
fn a_cap_is_flat_with_a_sharp_rim_even_far_from_the_origin() {
    let half = formula("1 - x^2 - y^2 - z^2", &[-2.0, -2.0, 0.0, 2.0, 2.0, 2.0]);
    let mesh = fitted(&half, 0.1, 0.002);
    assert_eq!(assert_sound(&mesh), 2);
    let rim = mesh.positions().iter().filter(|at| at[2] == 0.0);
    assert!(rim.filter(|at| (at[0].hypot(at[1]) - 1.0).abs() < 1e-6).count() > 50);

    let far = scene(
        "shapes.a = { type = 'box', size = [12, 8, 3], translate = [500006.5, 5400004.25, 0] }",
    );
    let mesh = fitted(&far, 0.5, 0.003);
    assert_eq!((assert_sound(&mesh), mesh.triangles().len(), mesh.volume()), (2, 12, 288.0));
    assert!(mesh.positions().contains(&[500_000.5, 5_400_000.25, -1.5]));
}

#[test]
fn sharp_edges_are_shaded_as_sharp() {
    let mesh = fitted(&scene("shapes.a = { type = 'box', size = [4, 3, 2] }"), 0.3, 0.01);
    let obj = String::from_utf8(saved(&mesh, "obj")).unwrap();
    let rows = |kind: &'static str| obj.lines().filter_map(move |line| line.strip_prefix(kind));
    assert_eq!((rows("v ").count(), rows("vn ").count()), (8, 24));
    let normals: Vec<DVec3> = (rows("vn ").map(|row| row.split(' ').map(|x| x.parse().unwrap())))
        .map(|numbers| DVec3::from_slice(&numbers.collect::<Vec<f64>>()))
        .collect();
    for (row, [a, b, c]) in rows("f ").zip(triangles(&mesh)) {
        for corner in row.split(' ') {
            let index: usize = corner.split_once("//").unwrap().1.parse().unwrap();
            assert_eq!(normals[index - 1], (b - a).cross(c - a).normalize());
        }
    }
    assert!(String::from_utf8_lossy(&saved(&mesh, "glb")).contains(r#""count":24"#));
}

#[test]
fn a_volume_is_that_after_smoothing() {
    let corner = 4.0 / 3.0 * PI + PI * (38.0 + 22.0 + 6.0);
    for (text, expected) in [
        ("shapes.a = { type = 'sphere', diameter = 40 }", 4.0 / 3.0 * PI * 8000.0),
        ("shapes.a = { type = 'cylinder', diameter = [5, 3], z = [0, 2] }", PI * 24.5 / 3.0),
        (
            "shapes.a = { type = 'box', size = [40, 24, 8], corner = 1 }",
            38.0 * 22.0 * 6.0 + 2.0 * (38.0 * 22.0 + 38.0 * 6.0 + 22.0 * 6.0) + corner,
        ),
    ] {
        let volume = export::volume(&CPU, &scene(text)).unwrap();
        assert!((volume / expected - 1.0).abs() < 1e-4, "{volume} for {expected}");
    }
    assert_eq!(export::volume(&CPU, &formula("-1", &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0])).unwrap(), 0.0);
}

#[test]
fn a_tolerance_that_cannot_be_met_is_refused() {
    let ball = scene("shapes.a = { type = 'sphere', diameter = 2 }");
    let refusal =
        |tolerance| export::mesh(&CPU, &ball, &cell(0.2).tolerance(tolerance)).unwrap_err();
    assert_says(refusal(0.0), "a finite number above 0");
    assert_says(refusal(1e-9), "is too small");
    assert_eq!(refusal(1e-9).kind(), ErrorKind::Limit);
}

/// A box or a cylinder, which is often square to the axes and flush with others like it.
fn block() -> impl Strategy<Value = Field> {
    let angle = || prop::sample::select(vec![0.0, 0.0, 0.0, 45.0, 17.0, 90.0]);
    (any::<bool>(), [2..6, 2..6, 2..6], [-2..3, -2..3, -2..3], [angle(), angle(), angle()])
        .prop_map(|(is_round, size, place, angles)| {
            let [x, y, z] = size.map(f64::from);
            let keys = match is_round {
                true => format!("type = 'cylinder', diameter = [{x}, {y}], z = [0, {z}]"),
                false => format!("type = 'box', size = [{x}, {y}, {z}]"),
            };
            scene(&format!("shapes.a = {{ {keys}, rotate = {angles:?}, translate = {place:?} }}"))
        })
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn fitting_keeps_the_topology_of_any_sharp_solid_and_stays_sound(
        [a, b, c] in [block(), block(), block()],
        tolerance in 0.003..0.1,
    ) {
        let solid = combined(Operation::Difference, &[combined(Operation::Union, &[a, b]), c]);
        let [fine, rough] = [tolerance, 1.0]
            .map(|tolerance| export::mesh(&CPU, &solid, &cell(0.3).tolerance(tolerance)).unwrap());
        prop_assert_eq!(assert_sound(&fine), assert_sound(&rough));
    }

    #[test]
    fn fitting_a_field_that_changes_faster_than_the_cells_stays_sound([a, b] in [5.0..30.0, 5.0..30.0]) {
        let noise = formula(&format!("sin({a} * x * y + z) + sin({b} * y * z)"), &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
        let mesh = export::mesh(&CPU, &noise, &cell(0.125).tolerance(0.05)).unwrap();
        assert_sound(&mesh);
        prop_assert!(mesh.notices().iter().all(|notice| notice.kind() == NoticeKind::Loss));
    }
}

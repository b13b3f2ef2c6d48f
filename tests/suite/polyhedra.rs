//! The smoothed polyhedron, against closed forms, the extruded polygon and its own symmetries.

use polyfield::export::{self, MeshOptions};
use polyfield::{Field, Grid, NoticeKind, Operation, Polyhedron, Ring, Transform};

use crate::common::*;
use crate::export_audit::assert_sound;

type Point = [f64; 3];

const ARROW: [[f64; 2]; 5] = [[0.0, 0.0], [2.0, 0.3], [1.0, 0.9], [1.7, 2.0], [-0.2, 1.4]];

/// The points and faces of a counter-clockwise ring between two heights.
fn prism_faces(ring: &[[f64; 2]], heights: [f64; 2]) -> (Vec<Point>, Vec<Vec<u32>>) {
    let n = ring.len() as u32;
    let points = heights.iter().flat_map(|z| ring.iter().map(|[x, y]| [*x, *y, *z])).collect();
    let walls = (0..n).map(|i| vec![i, (i + 1) % n, n + (i + 1) % n, n + i]);
    (points, walls.chain([(0..n).rev().collect(), (n..2 * n).collect()]).collect())
}

fn prism(ring: &[[f64; 2]], heights: [f64; 2], place: impl Fn(Point) -> Point) -> Polyhedron {
    let (points, faces) = prism_faces(ring, heights);
    Polyhedron::new(&points.into_iter().map(place).collect::<Vec<_>>(), &faces).unwrap()
}

fn prism_scene(ring: &Ring, heights: [f64; 2], keys: &str) -> String {
    let (points, faces) = prism_faces(ring, heights);
    format!("[shapes.part]\ntype = 'polyhedron'\npoints = {points:?}\nfaces = {faces:?}\n{keys}")
}

fn smoothed(polyhedron: &Polyhedron, degree: u32, radius: f64) -> Field {
    Field::polyhedron(polyhedron, smoothing(degree, radius)).unwrap()
}

/// A rotation with rational entries that leaves no face across an axis.
fn slanted([x, y, z]: Point) -> Point {
    [2.0 * x - y + 2.0 * z, 2.0 * x + 2.0 * y - z, -x + 2.0 * y + 2.0 * z].map(|sum| sum / 3.0)
}

#[test]
fn a_prism_is_the_extruded_polygon_at_every_degree() {
    let points = scattered([-0.8, -0.6, -0.6], [2.6, 2.6, 1.6], 60);
    for degree in 1..=8 {
        let own = smoothing(degree, 0.5);
        let extruded = polygon(&ARROW.to_vec(), degree, 0.5).extrude([0.0, 1.0], own).unwrap();
        let expected = Evaluator::Reference.eval(&extruded, &points);
        let field = smoothed(&prism(&ARROW, [0.0, 1.0], |point| point), degree, 0.5);
        for evaluator in [Evaluator::Reference, Evaluator::Cpu] {
            let found = evaluator.eval(&field, &points);
            assert_samples_close(&found, &expected, 1e-12, 0.5, (evaluator, degree));
        }
    }
}

/// Below the plane x + y + z = 0 the field is the chance that the sum of 3n uniform numbers is
/// negative, which is the step of degree 3n.
#[test]
fn a_slanted_face_gives_the_irwin_hall_distribution() {
    let corners = [[-40.0, 20.0, 20.0], [20.0, -40.0, 20.0], [20.0, 20.0, -40.0], [-30.0; 3]];
    let wedge = Polyhedron::new(&corners, &[[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]).unwrap();
    let points = scattered([-2.0; 3], [2.0; 3], 50);
    for degree in 1..=2 {
        let step = smoothing(3 * degree, 6.0);
        let expected: Vec<f64> = points.iter().map(|[x, y, z]| step.step(-x - y - z)).collect();
        for evaluator in [Evaluator::Reference, Evaluator::Cpu] {
            let found = evaluator.values(&smoothed(&wedge, degree, 2.0), &points);
            assert_close(&found, &expected, 1e-12, (evaluator, degree));
        }
    }
}

#[test]
fn the_integral_along_x_agrees_with_the_references_along_z_far_from_the_origin() {
    let far = |point: Point| [0, 1, 2].map(|axis| slanted(point)[axis] + [5e4, -2e5, 300.0][axis]);
    let field = smoothed(&prism(&ARROW, [0.0, 1.0], far), 3, 0.4);
    let points: Vec<Point> =
        scattered([-0.5; 3], [2.3, 2.3, 1.4], 200).into_iter().map(far).collect();
    let expected = Evaluator::Reference.eval(&field, &points);
    assert!(expected.iter().filter(|sample| (0.1..0.9).contains(&sample.value)).count() > 20);
    assert_samples_close(&Evaluator::Cpu.eval(&field, &points), &expected, 1e-9, 0.4, "far out");
}

/// The small radius spans several columns of chunks, and the thin plate has both faces in one kernel.
#[test]
fn bricks_keep_their_stated_accuracy_on_both_back_ends() {
    let level = prism(&ARROW, [0.0, 1.0], |point| point);
    let (tilted, plate) = (prism(&ARROW, [0.0, 1.0], slanted), prism(&ARROW, [0.0, 0.17], |at| at));
    let cases = [(1, 1e-1), (2, 2e-2), (3, 5e-3), (4, 5e-3), (8, 5e-3)];
    let cases = cases.map(|(degree, most)| (&level, degree, 0.4, most)).into_iter();
    for (polyhedron, degree, radius, most) in
        cases.chain([(&tilted, 3, 0.08, 5e-3), (&plate, 3, 0.25, 5e-3)])
    {
        let field = smoothed(polyhedron, degree, radius);
        let grid = Grid::covering(&field, &[13, 11, 9]).unwrap();
        let expected = Evaluator::Cpu.values(&field, &centres(&grid));
        assert!(expected.iter().filter(|value| (0.02..0.98).contains(*value)).count() > 30);
        for evaluator in BACK_ENDS {
            let found = evaluator.sample(&field, &grid);
            assert_close(&found, &expected, most, (evaluator, degree, radius));
        }
        let found = Evaluator::Gpu.values(&field, &centres(&grid));
        assert_close(&found, &expected, most, ("points", degree, radius));
    }
}

#[test]
fn check_compares_the_bricks_and_the_integral_with_the_reference() {
    let field = smoothed(&prism(&ARROW, [0.0, 1.0], slanted), 3, 0.1);
    for (engine, of_points) in [(&*CPU, 1e-10), (&*GPU, 5e-3)] {
        let deviations = engine.check(&field).unwrap();
        assert!(deviations.iter().all(|deviation| deviation.holds()), "{deviations:?}");
        assert_eq!([deviations[0].promised, deviations[2].promised], [Some(of_points), Some(5e-3)]);
    }
}

#[test]
fn a_meshs_flat_faces_stay_where_they_were() {
    let step = [[0.0, 0.0], [30.0, 0.0], [30.0, 7.3], [11.7, 7.3], [11.7, 20.0], [0.0, 20.0]];
    let field = smoothed(&prism(&step, [0.0, 9.0], |point| point), 3, 1.5);
    let mesh = export::mesh(&CPU, &field, &MeshOptions::default()).unwrap();
    assert_eq!(assert_sound(&mesh), 2);
    let planes: [&[f64]; 3] = [&[0.0, 11.7, 30.0], &[0.0, 7.3, 20.0], &[0.0, 9.0]];
    for (axis, planes) in planes.iter().enumerate() {
        for plane in *planes {
            let vertices = mesh.positions().iter().zip(mesh.normals());
            let on_it = vertices
                .filter(|(at, normal)| normal[axis].abs() == 1.0 && (at[axis] - plane).abs() < 0.5);
            let errors: Vec<f64> = on_it.map(|(at, _)| at[axis] - plane).collect();
            assert!(errors.len() >= 3, "{plane} along axis {axis} has no flat face");
            assert_close(&errors, &vec![0.0; errors.len()], 5e-4, (axis, plane));
        }
    }
    assert!(mesh.triangles().len() < 5000, "{} triangles", mesh.triangles().len());
}

#[test]
fn it_combines_moves_and_renders_like_any_solid() {
    let block = smoothed(&prism(&rectangle([-2.0; 2], [2.0; 2]), [-1.0, 1.0], |at| at), 3, 0.4);
    let turned = block.transformed(&Transform::default().rotate([90.0, 0.0, 0.0])).unwrap();
    let drill = Field::cylinder([-3.0, 3.0], [1.0; 2]).unwrap();
    let cross = Field::combine(Operation::Union, &[block, turned], 0.0).unwrap();
    let part = Field::combine(Operation::Difference, &[cross, drill], 0.0).unwrap();
    for evaluator in BACK_ENDS {
        let points = [[1.2, 1.5, 0.0], [1.2, 0.0, 1.5], [1.2, 1.5, 1.5], [0.0, 0.0, 1.5]];
        let inside: Vec<bool> = evaluator.values(&part, &points).iter().map(|v| *v > 0.5).collect();
        assert_eq!(inside, [true, true, false, false], "{evaluator:?}");
    }
    drawn_alike(&part);
}

#[test]
fn a_scene_says_what_the_radius_loses_and_its_default_loses_nothing() {
    let fin = vec![
        [0.0, 0.0],
        [9.0, 0.0],
        [9.0, 4.0],
        [4.1, 4.0],
        [4.1, 8.0],
        [4.0, 8.0],
        [4.0, 4.0],
        [0.0, 4.0],
    ];
    let losses = |keys: &str| {
        let built = try_scene(&prism_scene(&fin, [0.0, 3.0], keys)).unwrap();
        let lost = built.notices().iter().filter(|notice| notice.kind() == NoticeKind::Loss);
        lost.map(ToString::to_string).collect::<Vec<_>>()
    };
    let found = losses("radius = 0.6");
    assert!(
        matches!(&found[..], [only] if only.contains("a thin part vanishes, or nearly so, near 4")),
        "{found:?}"
    );
    assert_eq!(losses(""), [""; 0]);
}

#[test]
fn bad_polyhedra_are_refused_with_their_cause() {
    let ring = ARROW.to_vec();
    let refusal = |text: String| try_scene(&text).unwrap_err().to_string();
    assert!(refusal(prism_scene(&ring, [0.0, 1.0], "radius = 0")).contains("a radius above 0"));
    let tiny = refusal(prism_scene(&ring, [0.0, 1.0], "radius = 1e-5"));
    assert!(
        tiny.contains("too small for a mesh of this size") && tiny.contains("a radius of 0.00"),
        "{tiny}"
    );
    let stray = prism_scene(&ring, [0.0, 1.0], "").replace("[0, 1, 6, 5]", "[0, 1, 6, 10]");
    assert!(refusal(stray).contains("there are 10 points, numbered from 0"));
}

/// The slivers are merged before they are spread.
#[test]
fn a_cylinder_of_thousands_of_slivers_keeps_the_accuracy_of_its_bricks() {
    let ring = polar(3000, |_, _| 1.0);
    for place in [|point| point, slanted] {
        let field = smoothed(&prism(&ring, [0.0, 1.0], place), 3, 0.3);
        let grid = Grid::covering(&field, &[7, 6, 5]).unwrap();
        let expected = Evaluator::Cpu.values(&field, &centres(&grid));
        assert!(expected.iter().filter(|value| (0.02..0.98).contains(*value)).count() > 30);
        assert_close(&Evaluator::Cpu.sample(&field, &grid), &expected, 2e-3, "slivers");
    }
}

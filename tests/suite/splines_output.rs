//! Pictures, meshes and files of curves and surfaces.

use std::collections::HashSet;
use std::f64::consts::PI;

use polyfield::export::{Mesh, save_curve};
use polyfield::{Camera, Image, Style, View};

use crate::common::{CPU, GPU};
use crate::splines::{apart, assert_near, curve, engines, surface};

const BALL: &str = "formula = ['cos(u) * cos(v)', 'sin(u) * cos(v)', 'sin(v)']; domain = [0, '-pi / 2', '2 * pi', 'pi / 2']";
const CIRCLE: &str = "pieces = [['cos(t)', 'sin(t)']]; weights = '2 * pi'";

fn head_on(side: u32) -> View {
    let camera = Camera::default().orthographic(true).azimuth(0.0).elevation(0.0);
    View::default().size(side, side).camera(camera.target([0.0; 3]).span(2.5))
}

/// The point of the picture's plane at a pixel's centre.
fn place(index: usize, side: usize) -> [f64; 2] {
    [index % side, side - 1 - index / side].map(|at| ((at as f64 + 0.5) / side as f64 - 0.5) * 2.5)
}

#[test]
fn a_ball_is_drawn_within_a_quarter_pixel_with_true_normals_and_can_be_cut() {
    let (ball, pixel) = (surface(BALL), 2.5 / 200.0);
    for (engine, _) in engines() {
        // With the near half cut away, rays meet the inside of the far half.
        for (view, side) in [(head_on(200), -1.0), (head_on(200).cut([0.0, -1.0, 0.0], 0.0), 1.0)] {
            let map = engine.depth(&ball, &view).unwrap();
            for (index, (depth, normal)) in map.depths.iter().zip(&map.normals).enumerate() {
                let [x, z] = place(index, 200);
                if (x.hypot(z) - 1.0).abs() > pixel / 4.0 {
                    assert_eq!(depth.is_finite(), x.hypot(z) < 1.0, "{x}, {z}");
                }
                if x.hypot(z) < 0.98 {
                    let point = [x, f64::from(*depth), z];
                    assert!(
                        (apart(point, [0.0; 3]) - 1.0).abs() < pixel / 4.0 && point[1] * side > 0.0
                    );
                    assert_near(normal.map(f64::from), point.map(|at| -side * at), 0.01);
                }
            }
        }
    }
}

fn mean_difference(a: &Image, b: &Image) -> f64 {
    let (a, b) = (a.pixels().as_flattened(), b.pixels().as_flattened());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[test]
fn a_surface_gets_the_light_that_a_solid_gets_on_both_back_ends() {
    let solid = crate::common::scene(
        "[shapes.it]\ntype = 'formula'\nformula = '1 - hypot(x, y, z)'\nbounds = [-1.1, -1.1, -1.1, 1.1, 1.1, 1.1]",
    );
    let view = head_on(96).ground(false);
    let expected = CPU.render(solid, &view).unwrap();
    for (engine, _) in engines() {
        assert!(mean_difference(&engine.render(surface(BALL), &view).unwrap(), &expected) < 0.5);
    }
    let (knot, view) = (
        curve("points = [[0, 0, 0], [2, 0, 1], [1, 2, 0], [0, 1, 2]]"),
        View::default().size(96, 96).control_polygon(true),
    );
    assert!(
        mean_difference(&CPU.render(&knot, &view).unwrap(), &GPU.render(&knot, &view).unwrap())
            < 0.5
    );
}

#[test]
fn a_flat_curve_is_a_line_in_its_place() {
    for (engine, _) in engines() {
        let image = engine.render(curve(CIRCLE), &head_on(200).transparent(true)).unwrap();
        for (index, pixel) in image.pixels().iter().enumerate() {
            let [x, y] = place(index, 200);
            let off = (x.hypot(y) - 1.0).abs() / (2.5 / 200.0);
            assert!((off > 0.4 || pixel[3] > 240) && (off < 2.0 || pixel[3] == 0), "{x}, {y}");
        }
    }
}

#[test]
fn a_basis_plot_shows_each_function_at_its_height() {
    let steps = curve("points = [[0, 0], [1, 0]]; degree = 1; radius = 1; color = 'red'");
    let image = CPU.render(steps, &View::default().size(400, 300).style(Style::Basis)).unwrap();
    let is_red = |index: &usize| matches!(image.pixels()[*index], [200..=255, 0..80, 0..80, _]);
    let heights = |x: usize| (50..246).filter(|y| is_red(&(y * 400 + x))).collect::<Vec<usize>>();
    // The axes span 63 to 373 across, and 0 to 1 is 246 to 52 down: two ramps cross in the middle.
    assert!(heights(218).iter().all(|y| y.abs_diff(149) <= 2) && !heights(218).is_empty());
    let quarter = heights(140);
    assert!(quarter[0].abs_diff(100) <= 2 && quarter[quarter.len() - 1].abs_diff(198) <= 2);
    assert!(CPU.render(surface(BALL), &View::default().style(Style::Basis)).is_err());
}

#[test]
fn closed_surfaces_give_closed_meshes_that_face_outward() {
    let corners = "basis = 'xspline'; shape = 0; closed = [true, false]; points = [\
        [[0, 0, 0], [0, 0, 0], [0, 0, 0], [0, 0, 0]], [[-1, -1, 0], [-1, 1, 0], [1, 1, 0], [1, -1, 0]], \
        [[-1, -1, 3], [-1, 1, 3], [1, 1, 3], [1, -1, 3]], [[0, 0, 3], [0, 0, 3], [0, 0, 3], [0, 0, 3]]]";
    let ring = "revolve = 'a'; [shapes.a]; type = 'curve'; closed = true; radius = 0.3; points = [[1, 0], [2, 0], [2, 1], [1, 1]]";
    let mirrored = format!("{BALL}; scale = [-2, 1, 1]");
    for (keys, volume) in
        [(BALL, 4.0 / 3.0 * PI), (&mirrored, 8.0 / 3.0 * PI), (corners, 12.0), (ring, 3.0 * PI)]
    {
        for (engine, _) in engines() {
            let mesh = Mesh::of_surface(engine, &surface(keys), None).unwrap();
            assert!((mesh.volume() / volume - 1.0).abs() < 2e-3, "{keys}: {}", mesh.volume());
            let edges: HashSet<[u32; 2]> = mesh
                .triangles()
                .iter()
                .flat_map(|[a, b, c]| [[*a, *b], [*b, *c], [*c, *a]])
                .collect();
            assert_eq!(edges.len(), 3 * mesh.triangles().len(), "{keys}");
            assert!(edges.iter().all(|[a, b]| edges.contains(&[*b, *a])), "{keys}");
        }
    }
}

#[test]
fn a_mesh_keeps_its_tolerance_and_has_the_true_normals() {
    let mesh = Mesh::of_surface(&GPU, &surface(BALL), Some(1e-3)).unwrap();
    for (position, normal) in mesh.positions().iter().zip(mesh.normals()) {
        assert_near(normal.map(f64::from), *position, 1e-3);
    }
    for triangle in mesh.triangles() {
        let middle = [0, 1, 2]
            .map(|axis| triangle.iter().map(|at| mesh.positions()[*at as usize][axis] / 3.0).sum());
        assert!(1.0 - apart(middle, [0.0; 3]) < 1e-3);
    }
    assert!(
        Mesh::of_surface(&CPU, &surface(BALL), Some(1e-9))
            .unwrap_err()
            .message()
            .contains("can be met")
    );
}

#[test]
fn an_exported_curve_keeps_its_tolerance() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("circle.csv");
    save_curve(&GPU, &curve(CIRCLE), Some(1e-7), &path).unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    let rows: Vec<Vec<f64>> = text
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert!((7000..20_000).contains(&rows.len()), "{}", rows.len());
    for pair in rows.windows(2) {
        assert!(
            (1.0 - pair[0][1].midpoint(pair[1][1]).hypot(pair[0][2].midpoint(pair[1][2]))).abs()
                < 1e-7
        );
    }
}

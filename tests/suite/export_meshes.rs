//! Meshes of solids, with the kinds of input that break modellers.

use std::f64::consts::PI;

use glam::DVec3;
use polyfield::export::{self, Mesh, MeshOptions};
use polyfield::{
    Bounds, ErrorKind, Field, FillRule, Formula, Outline, Ring, Smoothing, Transform, reference,
};
use proptest::prelude::*;

use crate::common::{CPU, GPU, rectangle, scene, seeded};
use crate::export_audit::assert_sound;
use crate::import::assert_says;

pub fn flat(rings: &[Ring], rule: FillRule, radius: f64) -> Field {
    let outline = Outline::from_rings(rings, rule).unwrap();
    Field::polygon(&outline, Smoothing::new(3, radius).unwrap()).unwrap()
}

pub fn prism(rings: &[Ring], rule: FillRule, radius: f64, height: f64) -> Field {
    flat(rings, rule, radius).extrude([0.0, height], Smoothing::new(3, radius).unwrap()).unwrap()
}

pub fn formula(text: &str, bounds: &[f64]) -> Field {
    Field::formula(&Formula::new(text).unwrap(), Some(Bounds::new(bounds).unwrap())).unwrap()
}

pub fn cell(size: f64) -> MeshOptions {
    MeshOptions::default().cell(size)
}

/// Checks the mesh on both back ends, and simplified. `volume` is expected within 1%.
#[track_caller]
fn assert_meshes(field: &Field, size: f64, euler: i64, volume: f64) -> Mesh {
    let jobs = [(&GPU, cell(size).simplify(size / 50.0)), (&CPU, cell(size)), (&GPU, cell(size))];
    let [.., last] = jobs.map(|(engine, options)| {
        let mesh = export::mesh(engine, field, &options).unwrap();
        assert_eq!(assert_sound(&mesh), euler);
        assert!((mesh.volume() / volume - 1.0).abs() < 0.01, "{} for {volume}", mesh.volume());
        mesh
    });
    last
}

/// The farthest that a vertex is from the reference's surface.
fn farthest_vertex(field: &Field, mesh: &Mesh) -> f64 {
    let distance = |(position, normal): (&[f64; 3], &[f32; 3])| {
        let sample = reference::eval(field, *position);
        let slope = DVec3::from(sample.gradient);
        assert!(slope.normalize().dot(normal.map(f64::from).into()) < -0.999);
        (sample.value - 0.5).abs() / slope.length()
    };
    mesh.positions().iter().zip(mesh.normals()).map(distance).fold(0.0, f64::max)
}

fn corners(mesh: &Mesh) -> [[f64; 3]; 2] {
    let points = || mesh.positions().iter().copied().map(DVec3::from);
    [DVec3::min, DVec3::max].map(|pick| points().reduce(pick).unwrap().into())
}

#[test]
fn an_extruded_triangle_has_its_vertices_on_the_true_surface() {
    let solid = prism(&[vec![[0.0, 0.0], [20.0, 0.0], [10.0, 20.0]]], FillRule::NonZero, 0.6, 5.0);
    let mesh = assert_meshes(&solid, 0.25, 2, 1000.0);
    assert!(farthest_vertex(&solid, &mesh) < 0.25 / 400.0);
    assert!(mesh.colors().is_none());
}

#[test]
fn faces_on_grid_planes_are_no_trouble() {
    let cube = formula("1 - max(abs(x), max(abs(y), abs(z)))", &[-2.0, -2.0, -2.0, 2.0, 2.0, 2.0]);
    assert_meshes(&cube, 0.0625, 2, 8.0);
    // A field of exactly ½ on whole layers of nodes, wherever the planes are put.
    let plateau = formula("min(0, 1 - x^2 - y^2 - z^2)", &[-2.0, -2.0, -2.0, 2.0, 2.0, 2.0]);
    assert_meshes(&plateau, 0.0625, 2, 4.0 * PI / 3.0);
    // The lowest plane within the bounds is a 512th of a cell from them, and the next 0.618 cells.
    let (pitch, bounds) = (4.0 / (31.0 + 0.618 + 0.773), [0.0, 0.0, 0.0, 4.0, 4.0, 4.0]);
    let side: f64 = 20.618 * pitch;
    let on_nodes = formula(&format!("{} - max(x, max(y, z))", side as f32), &bounds);
    assert_meshes(&on_nodes, 0.125, 2, side.powi(3));
}

/// Two regions of exactly ½ beside one of 1.
pub fn plateau() -> Field {
    scene(
        "smoothing.radius = 0.7
        shapes.a = { type = 'polygon', points = [[0, 0], [5, 0], [4, 5], [0, 5]] }
        shapes.b = { type = 'polygon', points = [[5, 0], [9, 0], [9, 5], [4, 5]] }
        shapes.c = { type = 'polygon', points = [[9, 0], [12, 0], [12, 5], [9, 5]] }
        shapes.all.type = 'blend'
        shapes.all.parts = [
            { region = 'a', value = 0.5 }, { region = 'b', value = 0.5 }, { region = 'c', value = 1 },
        ]",
    )
}

#[test]
fn a_plateau_of_one_half_is_one_solid() {
    let solid = plateau().extrude([0.0, 3.0], Smoothing::new(3, 0.7).unwrap()).unwrap();
    for engine in [&GPU, &CPU] {
        assert_eq!(assert_sound(&export::mesh(engine, &solid, &cell(0.1)).unwrap()), 2);
    }
}

#[test]
fn a_path_that_crosses_itself_meshes_under_both_fill_rules() {
    let path = [[0, 0], [8, 0], [8, 8], [2, 8], [2, 2], [10, 2], [10, 6], [0, 6]];
    let ring = [path.map(|point| point.map(f64::from)).to_vec()];
    for (rule, area) in [(FillRule::NonZero, 68.0), (FillRule::EvenOdd, 44.0)] {
        let mesh = export::mesh(&GPU, &prism(&ring, rule, 0.24, 3.0), &cell(0.1)).unwrap();
        assert_sound(&mesh);
        assert!((mesh.volume() / (3.0 * area) - 1.0).abs() < 0.01, "{}", mesh.volume());
    }
}

#[test]
fn squares_that_touch_at_a_corner_stay_manifold() {
    let squares = [rectangle([0.0; 2], [4.0; 2]), rectangle([-4.0; 2], [0.0; 2])];
    let solid = prism(&squares, FillRule::NonZero, 0.3, 4.0);
    for options in [cell(0.1), cell(0.125), cell(0.125).simplify(0.05)] {
        let mesh = export::mesh(&GPU, &solid, &options).unwrap();
        assert!([2, 4].contains(&assert_sound(&mesh)));
        assert!((mesh.volume() / 128.0 - 1.0).abs() < 0.03, "{}", mesh.volume());
    }
}

#[test]
fn overlapping_strokes_of_a_glyph_make_one_solid() {
    // A number sign, drawn as four bars.
    let bars = [2.0, 6.0]
        .map(|at| [rectangle([at, 0.0], [at + 2.0, 10.0]), rectangle([0.0, at], [10.0, at + 2.0])]);
    assert_meshes(&prism(bars.as_flattened(), FillRule::NonZero, 0.24, 3.0), 0.1, 0, 192.0);
    // The stroke through this letter parts its hole in two.
    let letter = scene(
        "shapes.letter = { type = 'text', text = 'Ø' }
        shapes.solid = { type = 'extrude', shape = 'letter', z = [0, 1] }",
    );
    assert_eq!(assert_sound(&export::mesh(&GPU, &letter, &MeshOptions::default()).unwrap()), -2);
}

#[test]
fn a_shape_at_utm_coordinates_keeps_its_detail() {
    let lot = [rectangle([500_000.3, 5_400_000.7], [500_012.3, 5_400_008.7])];
    let solid = prism(&lot, FillRule::NonZero, 0.4, 3.0);
    let mesh = assert_meshes(&solid, 0.15, 2, 288.0);
    assert!(farthest_vertex(&solid, &mesh) < 0.15 / 400.0);
    assert_eq!(mesh.origin(), [500_010.0, 5_400_005.0, 0.0]);
}

#[test]
fn a_solid_is_capped_where_bounds_cut_it() {
    let half = formula("1 - x^2 - y^2 - z^2", &[-2.0, -2.0, 0.0, 2.0, 2.0, 2.0]);
    assert_eq!(corners(&assert_meshes(&half, 0.05, 2, 2.0 * PI / 3.0))[0][2], 0.0);
    let everything = formula("1", &[0.0, 0.0, 0.0, 1.0, 2.0, 3.0]);
    assert_eq!(corners(&assert_meshes(&everything, 0.25, 2, 6.0)), [[0.0; 3], [1.0, 2.0, 3.0]]);

    let block = prism(&[rectangle([0.0; 2], [10.0; 2])], FillRule::NonZero, 1.0, 10.0);
    let within = |numbers: &[f64]| {
        export::mesh(&CPU, &block, &cell(0.1).bounds(Bounds::new(numbers).unwrap()))
    };
    let part = within(&[2.0, 2.0, 7.0, 6.0, 7.0, 20.0]).unwrap();
    assert_eq!(assert_sound(&part), 2);
    assert!((part.volume() - 60.0).abs() < 0.01, "{}", part.volume());
    assert_says(within(&[20.0, 0.0, 0.0, 30.0, 9.0, 9.0]).unwrap_err(), "outside the bounds");
}

#[test]
fn the_default_cell_keeps_a_thin_wall_and_a_speck() {
    let parts = [rectangle([0.0; 2], [30.0, 0.4]), rectangle([15.0, 3.0], [15.6, 3.6])];
    let solid = prism(&parts, FillRule::NonZero, 0.5, 2.0);
    let turned = solid.transformed(&Transform::default().rotate([0.0, 0.0, 30.0])).unwrap();
    assert_eq!(assert_sound(&export::mesh(&GPU, &turned, &MeshOptions::default()).unwrap()), 4);
}

#[test]
fn simplifying_keeps_to_the_tolerance_and_empties_flat_faces() {
    let ball = formula("1 - x^2 - y^2 - z^2", &[-1.1, -1.1, -1.1, 1.1, 1.1, 1.1]);
    let mesh = export::mesh(&CPU, &ball, &cell(0.02).simplify(0.01)).unwrap();
    assert_eq!(assert_sound(&mesh), 2);
    for triangle in mesh.triangles() {
        let middle: DVec3 =
            triangle.iter().map(|at| DVec3::from(mesh.positions()[*at as usize])).sum();
        assert!(middle.length() / 3.0 > 1.0 - 0.0102);
    }
    // Equilateral triangles that sag by the tolerance would number 484.
    assert!(mesh.triangles().len() < 3 * 484, "{mesh:?}");

    let plate = prism(&[rectangle([0.0; 2], [20.0; 2])], FillRule::NonZero, 0.5, 3.0);
    let mesh = export::mesh(&CPU, &plate, &cell(0.15).simplify(0.01)).unwrap();
    assert!(mesh.triangles().len() < 1500, "{mesh:?}");
}

#[test]
fn simplifying_never_pushes_one_wall_through_another() {
    let shell =
        formula("0.03 - abs(sqrt(x^2 + y^2 + z^2) - 1)", &[-1.1, -1.1, -1.1, 1.1, 1.1, 1.1]);
    let mesh = export::mesh(&CPU, &shell, &cell(0.03).simplify(0.5)).unwrap();
    assert_eq!(assert_sound(&mesh), 4);
    assert!(mesh.triangles().len() < 2000, "{mesh:?}");
}

#[test]
fn what_cannot_be_meshed_is_refused() {
    let square = [rectangle([0.0; 2], [10.0; 2])];
    let solid = prism(&square, FillRule::NonZero, 1.0, 10.0);
    let refusal = |field: &Field, size: f64| export::mesh(&CPU, field, &cell(size)).unwrap_err();
    assert_says(refusal(&solid, f64::NAN), "the cell must be a finite number above 0");
    assert_says(refusal(&solid, 1e-9), "the limit is 65536");
    assert_says(refusal(&solid, 0.002), "too many triangles");
    assert_eq!(refusal(&solid, 0.002).kind(), ErrorKind::Limit);
    assert_says(refusal(&flat(&square, FillRule::NonZero, 1.0), 0.1), "extrude or revolve");
    assert_says(refusal(&formula("-1", &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]), 0.1), "nothing to mesh");
}

/// Rings on a coarse grid, so that they often cross, touch and run along each other.
pub fn tangled_ring() -> impl Strategy<Value = Ring> {
    prop::collection::vec([0..9, 0..9].prop_map(|point| point.map(f64::from)), 3..9)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_extruded_outline_gives_a_sound_mesh(
        ring in tangled_ring(),
        degree in 1u32..=8,
        radius in 0.02..0.9,
        size in 0.15..0.6,
        turn in prop::sample::select(vec![0.0, 45.0, 17.0]),
        far in prop::sample::select(vec![0.0, 3e3, 4e6]),
        tolerance in 0.001..0.5,
    ) {
        let rings = [ring, rectangle([3.0; 2], [12.0, 6.0])];
        let outline = Outline::from_rings(&rings, FillRule::EvenOdd).unwrap();
        let smoothing = Smoothing::new(degree, radius).unwrap();
        let solid = Field::polygon(&outline, smoothing).unwrap().extrude([0.0, 2.0], smoothing).unwrap();
        let placed = Transform::default().rotate([turn, 0.0, turn]).translate([far, -far, 0.0]);
        let solid = solid.transformed(&placed).unwrap();
        let [full, simple] = [cell(size), cell(size).simplify(tolerance)]
            .map(|options| assert_sound(&export::mesh(&CPU, &solid, &options).unwrap()));
        prop_assert_eq!(full, simple);
    }

    #[test]
    fn a_field_that_changes_faster_than_the_cells_gives_a_sound_mesh(
        [a, b, c] in [5.0..90.0, 5.0..90.0, 5.0..90.0],
        tolerance in 0.001..0.2,
    ) {
        let text = format!("sin({a} * x * y + z) + sin({b} * y * z) + sin({c} * z * x + y)");
        let noise = formula(&text, &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
        let [full, simple] = [cell(0.125), cell(0.125).simplify(tolerance)]
            .map(|options| assert_sound(&export::mesh(&CPU, &noise, &options).unwrap()));
        prop_assert_eq!(full, simple);
    }
}

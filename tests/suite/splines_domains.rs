//! Surfaces of 2011, eq. 34: from a file of points, over a domain that is no box, and closed.

use std::collections::HashSet;
use std::f64::consts::{PI, TAU};

use glam::DVec3;
use polyfield::export::Mesh;
use polyfield::scene::{Options, Scene};
use polyfield::{Bounds, Shape, Surface, reference};

use crate::common::{CPU, assert_close, scattered, smoothing};
use crate::splines::{across, assert_near, build, engines, surface};
use crate::splines_pieces::step;

/// The cubic basis function of an interval. That of a rectangle is the product of two.
fn basis([low, high]: [f64; 2], radius: f64, t: f64) -> f64 {
    step(3, radius, t - low) - step(3, radius, t - high)
}

#[track_caller]
fn assert_at(surface: &Surface, at: [f64; 2], expected: DVec3) {
    assert_near(reference::surface(surface, at).unwrap().position, expected.into(), 1e-9);
    for (engine, tolerance) in engines() {
        assert_near(
            engine.eval_surface(surface, &[at]).unwrap()[0].position,
            expected.into(),
            tolerance,
        );
    }
}

/// A mesh's area, the length of its border, and its Euler characteristic.
fn measures(surface: &Surface) -> [f64; 3] {
    let mesh = Mesh::of_surface(&CPU, surface, None).unwrap();
    let at = |index: u32| DVec3::from(mesh.positions()[index as usize]);
    let sides = mesh.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let edges: HashSet<(u32, u32)> = sides.collect();
    assert_eq!(edges.len(), 3 * mesh.triangles().len(), "triangles overlap or face both ways");
    let border: Vec<_> = edges.iter().filter(|(a, b)| !edges.contains(&(*b, *a))).collect();
    let area = |&[a, b, c]: &[u32; 3]| (at(b) - at(a)).cross(at(c) - at(a)).length() / 2.0;
    [
        mesh.triangles().iter().map(area).sum(),
        border.iter().map(|(a, b)| at(*a).distance(at(*b))).sum(),
        (mesh.positions().len() + mesh.triangles().len()) as f64
            - ((edges.len() + border.len()) / 2) as f64,
    ]
}

const ELL: &str = "[smoothing]; radius = 0.3; \
    [shapes.foot]; type = 'polygon'; points = [[0, 0], [3, 0], [3, 1], [0, 1]]; \
    [shapes.post]; type = 'polygon'; points = [[0, 1], [1, 1], [1, 3], [0, 3]]";

fn quilt(heights: [&str; 2], more: &str) -> Surface {
    let [foot, post] = heights.map(|z| format!("formula = ['u', 'v', '{z}']"));
    surface(&format!(
        "parts = [{{ region = 'foot', {foot} }}, {{ region = 'post', {post} }}]; {more}"
    ))
}

#[test]
fn parts_cover_what_their_regions_do() {
    let ell = quilt(["u / 3", "1 + v^2 / 9"], ELL);
    for [u, v] in [[0.5, 0.9], [1.0, 1.0], [0.0, 1.1], [0.95, 1.2], [3.0, 0.0], [1.0, 3.0]] {
        let foot = basis([0.0, 3.0], 0.3, u) * basis([0.0, 1.0], 0.3, v);
        let post = basis([0.0, 1.0], 0.3, u) * basis([1.0, 3.0], 0.3, v);
        let z = (foot * u / 3.0 + post * (1.0 + v * v / 9.0)) / (foot + post);
        assert_at(&ell, [u, v], DVec3::new(u, v, z));
    }
    assert!(
        CPU.eval_surface(&ell, &[[2.0, 2.0]]).unwrap_err().message().contains("no point there")
    );
    assert!(CPU.check_shape(ell).unwrap()[0].holds());
    assert_close(&measures(&quilt(["0", "0"], ELL)), &[5.0, 12.0, 1.0], 1e-9, "an L");

    // A gap that smoothing bridges is no slit, and a relief takes its normals from what is there.
    let apart = ELL.replace("[[0, 1], [1, 1],", "[[0, 1.1], [1, 1.1],");
    assert_close(&measures(&quilt(["0", "0"], &apart)), &[5.0, 12.0, 1.0], 1e-9, "a gap");
    let raised = quilt(["0", "0"], &format!("relief = {{ region = 'post', height = 1 }}; {ELL}"));
    assert_at(&raised, [0.5, 2.0], DVec3::new(0.5, 2.0, 1.0));
    assert_eq!(measures(&raised)[2], 1.0);
}

#[test]
fn exact_shapes_and_differences_are_regions_too() {
    let shapes = "[shapes.foot]; type = 'circle'; diameter = 2; \
        [shapes.all]; type = 'circle'; diameter = 6; \
        [shapes.post]; type = 'difference'; of = ['all', 'foot']";
    assert_close(&measures(&quilt(["0", "0"], shapes)), &[9.0 * PI, 6.0 * PI, 1.0], 1e-2, "a disc");
    let stepped = quilt(["1", "0"], shapes);
    for [u, z] in [[0.2, 1.0], [1.0, 0.5], [2.0, 0.0]] {
        assert_at(&stepped, [u, 0.0], DVec3::new(u, 0.0, z));
    }
}

#[test]
fn a_named_domain_trims_a_surface_within_the_tolerance() {
    let ring = "[shapes.ring]; type = 'difference'; of = ['outer', 'inner']; \
        [shapes.outer]; type = 'circle'; diameter = 1.6; [shapes.inner]; type = 'circle'; diameter = 1.5";
    let zone =
        surface(&format!("formula = ['u', 'v', 'sqrt(1 - u^2 - v^2)']; domain = 'ring'; {ring}"));
    let height = (1.0 - 0.75f64.powi(2)).sqrt() - 0.6;
    assert_close(&measures(&zone), &[TAU * height, PI * 3.1, 0.0], 1e-3, "a zone of a sphere");
    let mesh = Mesh::of_surface(&CPU, &zone, Some(1e-4)).unwrap();
    for corners in mesh.triangles() {
        let sum: DVec3 = corners.iter().map(|at| DVec3::from(mesh.positions()[*at as usize])).sum();
        assert!((sum.length() / 3.0 - 1.0).abs() < 1e-4);
    }
}

#[test]
fn closed_parts_blend_across_their_seam() {
    let wall = |radius: &str| {
        format!("formula = ['({radius}) * cos(u * pi / 2)', '({radius}) * sin(u * pi / 2)', 'v']")
    };
    let tube = surface(&format!(
        "parts = [{{ region = 'a', {} }}, {{ region = 'b', {} }}]; closed = [true, false]; \
         [smoothing]; radius = 0.5; \
         [shapes.a]; type = 'polygon'; points = [[0, 0], [1, 0], [1, 1], [0, 1]]; \
         [shapes.b]; type = 'polygon'; points = [[1, 0], [4, 0], [4, 1], [1, 1]]",
        wall("1"),
        wall("1 + u / 4"),
    ));
    for u in across([-0.6, 1.6], 12) {
        let term = |u: f64| basis([0.0, 1.0], 0.5, u) + basis([1.0, 4.0], 0.5, u) * (1.0 + u / 4.0);
        let (radius, (sin, cos)) = (term(u) + term(u + 4.0), (u * PI / 2.0).sin_cos());
        assert_at(&tube, [u, 0.3], DVec3::new(radius * cos, radius * sin, 0.3));
    }
    assert_eq!(measures(&tube)[2], 0.0);
}

#[test]
fn a_window_across_a_seam_is_one_hole() {
    let tube = surface(
        "formula = ['cos(u)', 'sin(u)', 'v']; domain = [0, 0, '2 * pi', 2]; closed = [true, false]",
    );
    let [low, high] = [0.0, TAU];
    let notched = [
        [low, 0.0],
        [high, 0.0],
        [high, 0.53],
        [high - 0.4, 1.0],
        [high, 1.47],
        [high, 2.0],
        [low, 2.0],
        [low, 1.47],
        [0.4, 1.0],
        [low, 0.53],
    ];
    let window = tube.trimmed(&crate::common::outline(&notched.to_vec())).unwrap();
    let expected = [2.0 * TAU - 0.4 * 0.94, 2.0 * TAU + 4.0 * 0.4f64.hypot(0.47), -1.0];
    assert_close(&measures(&window), &expected, 3e-3, "a tube with a window");
}

#[test]
fn scattered_points_close_into_a_torus() {
    let sites: Vec<[f64; 2]> = (0..48).map(|i| [f64::from(i % 8), f64::from(i / 8)]).collect();
    let point = |&[u, v]: &[f64; 2]| {
        let (round, (z, out)) = (u * TAU / 8.0, (v * TAU / 6.0).sin_cos());
        [(3.0 + out) * round.cos(), (3.0 + out) * round.sin(), z]
    };
    // The last row repeats the first, as a scan of a whole turn does.
    let all: Vec<[f64; 2]> = sites.iter().copied().chain([[8.0, 0.0], [3.0, 6.0]]).collect();
    let torus = surface(&format!(
        "scattered = {:?}; sites = {all:?}; domain = [0, 0, 8, 6]; closed = true; radius = 1.7",
        all.iter().map(point).collect::<Vec<_>>()
    ));
    for (u, v) in across([-1.0, 9.0], 14).zip(across([7.0, -1.0], 14)) {
        let periodic = |offset: f64, period: f64| -> f64 {
            [-period, 0.0, period].iter().map(|lap| basis([-0.5, 0.5], 1.7, offset + lap)).sum()
        };
        let term = |site: &[f64; 2]| {
            DVec3::from(point(site)) * periodic(u - site[0], 8.0) * periodic(v - site[1], 6.0)
        };
        assert_at(&torus, [u, v], sites.iter().map(term).sum());
    }
    assert_eq!(measures(&torus)[1..], [0.0, 0.0]);
}

#[test]
fn irregular_points_give_the_average_of_the_nearest_point() {
    // Eq. 34 with the integral of eq. 28, by the midpoint rule.
    let points = scattered([0.0; 3], [6.0, 5.0, 1.0], 40);
    let sites: Vec<[f64; 2]> = points.iter().map(|[x, y, _]| [*x, *y]).collect();
    let domain = Bounds::new(&[0.0, 0.0, 6.0, 5.0]).ok();
    let ground =
        Surface::scattered_over(&points, &sites, smoothing(3, 1.2), domain, [false; 2]).unwrap();
    let offsets: Vec<(f64, f64)> = (0..120)
        .map(|i| 0.02 * f64::from(i) - 1.19)
        .map(|at| (at, basis([-0.01, 0.01], 1.2, at)))
        .collect();
    for [u, v] in [[3.1, 2.2], [0.4, 4.5], [5.5, 0.3]] {
        let mut sum = DVec3::ZERO;
        for ((du, across), (dv, down)) in
            offsets.iter().flat_map(|a| offsets.iter().map(move |b| (a, b)))
        {
            let apart = |[x, y, _]: &[f64; 3]| (x - u - du).powi(2) + (y - v - dv).powi(2);
            let nearest = points.iter().min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap();
            sum += DVec3::from(*nearest) * across * down;
        }
        let (found, exact) = (
            CPU.eval_surface(&ground, &[[u, v]]).unwrap()[0],
            reference::surface(&ground, [u, v]).unwrap(),
        );
        assert_near(found.position, sum.into(), 2e-3);
        assert_near(found.position, exact.position, 1e-12);
        assert_near(found.du, exact.du, 1e-12);
        assert_near(found.dv, exact.dv, 1e-12);
    }
}

#[test]
fn points_and_sites_come_from_a_file_that_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("survey.csv");
    let keys = "[shapes.it]\ntype = 'surface'\nscattered = 'survey.csv'\nsites = 'survey.csv'\nradius = 1.5";
    let scene = || Scene::parse(keys, folder.path().join("scene.toml")).unwrap();
    let error = |cause: &str| {
        let error = scene().build(&Options::default()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    };
    error("survey.csv");

    // The smoothed staircase of a plane's samples is the plane, if δ is half their spacing.
    let rows = (0..120 * 120).map(|i| (i % 120, i / 120));
    let rows =
        rows.map(|(u, v)| format!("{u}-{v};{};{};{};{u};{v}\r\n", u + 3 * v, 2 * v, 500_000 + u));
    std::fs::write(
        &table,
        format!("\u{feff}Survey\r\nID;Z;Y;X;U;V\r\n{}", rows.collect::<String>()),
    )
    .unwrap();
    let built = scene().build(&Options::default());
    let Shape::Surface(plane) = built.unwrap().shape else { panic!() };
    let found = CPU.eval_surface(&plane, &[[40.3, 71.9]]).unwrap()[0];
    assert_near(found.position, [500_040.3, 143.8, 256.0], 1e-8);
    assert_near(found.dv, [0.0, 2.0, 3.0], 1e-7);
    assert!(scene().check_output(&table).is_err());

    for (content, cause) in [
        ("x,y,z,u,v\n", "no rows"),
        ("x,y,z,u,v\n1,2,3,4,5\n1,2,high,4,5\n", "survey.csv:3: column 3"),
        ("x,y,z,u,v\n0,0,0,0,0\n1,1,1,1,1\n0,0,2,0,0\n", "points 1 and 3 differ"),
    ] {
        std::fs::write(&table, content).unwrap();
        error(cause);
    }
}

#[test]
fn mistakes_in_domains_are_named() {
    let points = "scattered = [[0, 0, 0], [1, 0, 1], [0, 1, 1], [1, 1, 0]]";
    let cases = [
        (format!("{points}; closed = true"), "need a domain to close"),
        (
            format!("{points}; closed = true; domain = [0, 0, 2, 2]; radius = 1e9"),
            "the limit is 16",
        ),
        (
            format!("{points}; domain = 'a'; [shapes.a]; type = 'formula'; formula = 'x'"),
            "`a` is not",
        ),
        (
            format!(
                "parts = [{{ region = 'foot', formula = ['u', 'v', 0] }}]; domain = [5, 5, 6, 6]; {ELL}"
            ),
            "nothing of the surface",
        ),
    ];
    for (keys, cause) in cases {
        let error = build(&format!("type = 'surface'; {keys}")).expect_err(&keys);
        assert!(error.message().contains(cause) && error.line().is_some(), "{keys}: {error}");
    }
}

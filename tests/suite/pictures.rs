//! Pictures: the two back ends against each other, and both against the reference.

use polyfield::{Camera, Color, Field, Image, Operation, Style, Transform, View, reference};

use crate::common::*;
use crate::types::every_type;

fn mean_difference(a: &Image, b: &Image) -> f64 {
    let differences = a
        .pixels()
        .as_flattened()
        .iter()
        .zip(b.pixels().as_flattened())
        .map(|(a, b)| f64::from(a.abs_diff(*b)));
    // Alpha is mostly equal, and should not water the mean down.
    differences.sum::<f64>() / (3 * a.pixels().len()) as f64
}

#[track_caller]
fn assert_alike(field: &Field, view: &View, what: &str) {
    let [gpu, cpu] = [&GPU, &CPU].map(|engine| engine.render(field, view).unwrap());
    let varied = gpu.pixels().iter().filter(|pixel| **pixel != gpu.pixels()[0]).count();
    assert!(varied > gpu.pixels().len() / 100, "{what} is blank");
    assert!(mean_difference(&gpu, &cpu) < 1.0, "{what} differs by {}", mean_difference(&gpu, &cpu));
}

fn slab() -> Field {
    polygon(&star(16), 3, 0.06).extrude([0.0, 0.4], smoothing(3, 0.06)).unwrap()
}

#[test]
fn both_back_ends_draw_every_type_alike() {
    for (name, field) in every_type() {
        assert_alike(&field, &View::default().size(131, 97), &name);
    }
}

#[test]
fn both_back_ends_draw_every_style_alike() {
    let view = || View::default().size(530, 270);
    for style in [Style::Fill, Style::Field, Style::Levels, Style::Height] {
        assert_alike(
            &polygon(&star(16), 3, 0.2),
            &view().style(style).control_polygon(true),
            &format!("{style:?}"),
        );
    }
    for view in [
        view(),
        view().style(Style::Normals),
        view().style(Style::Depth),
        view().draft(true),
        view().transparent(true).cut([1.0, -1.0, 0.5], 0.2),
    ] {
        assert_alike(&slab(), &view, &format!("{view:?}"));
    }
}

#[test]
fn a_fill_covers_each_pixel_by_its_share_and_misses_no_thin_line() {
    // The pixels are unit squares. The bar is one pixel wide and lies across two columns.
    let camera = Camera::default().target([5.0, 2.0, 0.0]).span(4.0);
    let view = View::default().size(10, 4).camera(camera).transparent(true);
    for (evaluator, radius) in BACK_ENDS
        .into_iter()
        .flat_map(|evaluator| [0.001, 0.1, 0.9].map(|radius| (evaluator, radius)))
    {
        let parts = [[1.25, 4.0], [6.5, 7.5]]
            .map(|[from, to]| polygon(&rectangle([from, -9.0], [to, 9.0]), 3, radius));
        let field = Field::combine(Operation::Union, &parts, 0.0)
            .unwrap()
            .colored(Color::rgb(10, 120, 250))
            .unwrap();
        let image = evaluator.engine().render(&field, &view).unwrap();
        let cover: Vec<f64> =
            image.pixels()[10..20].iter().map(|pixel| f64::from(pixel[3]) / 255.0).collect();
        assert_close(
            &cover,
            &[0.0, 0.75, 1.0, 1.0, 0.0, 0.0, 0.5, 0.5, 0.0, 0.0],
            0.1,
            (evaluator, radius),
        );
        assert_eq!(image.pixels()[12], [10, 120, 250, 255]);
    }
}

#[test]
fn y_is_up_and_the_shape_is_framed() {
    let image = GPU
        .render(
            polygon(&vec![[100.0, 50.0], [104.0, 50.0], [100.0, 54.0]], 3, 0.05),
            &View::default().size(8, 8).transparent(true),
        )
        .unwrap();
    let letter =
        |pixel: &[u8; 4]| ['.', '+', '#'][usize::from(pixel[3] > 25) + usize::from(pixel[3] > 150)];
    let rows: Vec<String> =
        image.pixels().chunks(8).map(|row| row.iter().map(letter).collect()).collect();
    assert_eq!(
        rows,
        [
            "+.......", "#+......", "##+.....", "###+....", "####+...", "#####+..", "######+.",
            "+######+"
        ]
    );
}

/// Checks depths against steps of a twentieth of a pixel through the reference.
fn assert_depths(
    field: &Field,
    [azimuth, elevation]: [f64; 2],
    target: [f64; 3],
    pixel: f64,
    reach: f64,
) {
    const SIDE: usize = 24;
    let ((sin_a, cos_a), (sin_e, cos_e)) =
        (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
    let (right, up, back) = (
        [cos_a, sin_a, 0.0],
        [-sin_a * sin_e, cos_a * sin_e, cos_e],
        [sin_a * cos_e, -cos_a * cos_e, sin_e],
    );
    let camera = Camera::default()
        .orthographic(true)
        .azimuth(azimuth)
        .elevation(elevation)
        .target(target)
        .span(pixel * SIDE as f64);
    let view = View::default().size(SIDE as u32, SIDE as u32).camera(camera);
    let maps =
        BACK_ENDS.map(|evaluator| (evaluator, evaluator.engine().depth(field, &view).unwrap()));
    let mut hits = 0;
    for index in 0..SIDE * SIDE {
        let [x, y] = [index % SIDE, SIDE - 1 - index / SIDE]
            .map(|cell| (cell as f64 + 0.5 - SIDE as f64 / 2.0) * pixel);
        let at = |depth: f64| {
            reference::eval(
                field,
                [0, 1, 2].map(|k| target[k] + right[k] * x + up[k] * y - back[k] * depth),
            )
        };
        let depths = || {
            (0..(40.0 * reach / pixel) as u32).map(|step| f64::from(step) * pixel / 20.0 - reach)
        };
        let first = depths().find(|depth| at(*depth).value >= 0.5);
        // A ray that only nicks a corner crosses no feature a pixel wide.
        let is_nick = first.is_some_and(|first| at(first + 0.7 * pixel).value < 0.5);
        hits += usize::from(first.is_some());
        for (evaluator, map) in maps.iter().filter(|_| !is_nick) {
            let found = f64::from(map.depths[index]);
            let expected = first.unwrap_or(f64::INFINITY);
            assert!(
                found == expected || (found - expected).abs() < pixel / 4.0,
                "{evaluator:?}, pixel {index}: {found}, not {expected}"
            );
        }
    }
    assert!(hits > 40);
}

#[test]
fn depth_matches_a_dense_march_through_a_wall_one_pixel_thick() {
    for radius in [0.002, 0.05] {
        let tube = polyfield::Outline::polygon(
            &rectangle([-0.35; 2], [0.35; 2]),
            &[rectangle([-0.3; 2], [0.3; 2])],
        )
        .unwrap();
        let wall = Field::polygon(&tube, smoothing(3, radius))
            .unwrap()
            .extrude([-0.3, 0.3], smoothing(3, radius))
            .unwrap();
        assert_depths(&wall, [27.0, 33.0], [0.003, 0.0, 0.0], 0.05, 0.65);
    }
}

#[test]
fn a_shell_much_thinner_than_the_radius_has_no_holes() {
    let outer = polygon(&rectangle([-0.4; 2], [0.4; 2]), 3, 0.6)
        .extrude([-0.4, 0.4], smoothing(3, 0.6))
        .unwrap();
    let inner = outer.transformed(&Transform::default().scale([0.9; 3])).unwrap();
    assert_depths(
        &Field::combine(Operation::Difference, &[outer, inner], 0.0).unwrap(),
        [20.0, 40.0],
        [0.0; 3],
        0.036,
        0.6,
    );
}

#[test]
fn no_table_shows_close_up() {
    for degree in [1, 3] {
        let field =
            polygon(&star(16), degree, 0.03).extrude([0.0, 0.4], smoothing(degree, 0.03)).unwrap();
        let camera = Camera::default()
            .orthographic(true)
            .azimuth(0.0)
            .elevation(90.0)
            .target([0.8, 0.08, 0.4])
            .span(0.004);
        for evaluator in BACK_ENDS {
            // Seen from above, pixels of 1e-5 along one row, ever nearer the tip of the star.
            for x in [0.86, 0.875, 0.88] {
                let view =
                    View::default().size(400, 1).camera(camera.target([x, 0.088, 0.4]).span(1e-5));
                let map = evaluator.engine().depth(&field, &view).unwrap();
                for (column, depth) in
                    map.depths.iter().enumerate().filter(|(_, depth)| depth.is_finite())
                {
                    let there = reference::eval(
                        &field,
                        [x + (column as f64 - 199.5) * 1e-5, 0.088, 0.4 - f64::from(*depth)],
                    );
                    let off = (there.value - 0.5).abs()
                        / there.gradient.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
                    assert!(off < 0.25e-5, "{evaluator:?}, degree {degree}: {off} off at {x}");
                }
                assert!(x > 0.87 || map.depths.iter().all(|depth| depth.is_finite()));
            }
        }
    }
}

#[test]
fn a_cut_shows_its_plane_and_the_ground_takes_a_shadow() {
    let camera = Camera::default()
        .orthographic(true)
        .azimuth(0.0)
        .elevation(90.0)
        .target([0.0; 3])
        .span(2.0);
    let view = View::default().size(41, 41).camera(camera).transparent(true);
    for evaluator in BACK_ENDS {
        let map =
            evaluator.engine().depth(slab(), &view.clone().cut([0.0, 0.0, 2.0], 0.5)).unwrap();
        assert_close(&[map.depths[840].into()], &[-0.25], 1e-5, evaluator);
        assert_eq!(map.normals[840], [0.0, 0.0, 1.0]);
        let shadowed = |view: &View| {
            let image = evaluator.engine().render(slab(), view).unwrap();
            image.pixels().iter().filter(|pixel| pixel[..3] == [0; 3] && pixel[3] > 20).count()
        };
        assert!(shadowed(&view) > 100);
        assert_eq!(shadowed(&view.clone().ground(false)), 0);
    }
}

#[test]
fn every_solid_is_framed_whole_and_large() {
    for (name, field) in every_type().into_iter().filter(|(_, field)| field.dimension() == 3) {
        let map = CPU.depth(&field, &View::default().size(120, 90)).unwrap();
        let seen: Vec<usize> =
            (0..120 * 90).filter(|pixel| map.depths[*pixel].is_finite()).collect();
        let off_centre = |pixel: &usize| {
            ((pixel % 120) as f64 / 59.5 - 1.0).abs().max(((pixel / 120) as f64 / 44.5 - 1.0).abs())
        };
        let farthest = seen.iter().map(off_centre).fold(0.0, f64::max);
        assert!((0.7..0.9).contains(&farthest), "{name} reaches {farthest}");
    }
}

#[test]
fn an_edge_stays_straight_at_any_zoom() {
    // Half a plane is unchanged by smoothing, so the edge runs through the pixels' corners.
    let field = polygon(&vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]], 3, 0.1);
    for span in [1e-2, 1e-5, 1e-9] {
        let view = View::default()
            .size(16, 16)
            .camera(Camera::default().target([0.37, 0.37, 0.0]).span(span));
        let image = GPU.render(&field, &view.transparent(true)).unwrap();
        let cover: Vec<f64> =
            image.pixels().iter().map(|pixel| f64::from(pixel[3]) / 255.0).collect();
        let expected: Vec<f64> =
            (0..256).map(|i| (f64::from(i % 16 + i / 16) - 14.5).clamp(0.0, 1.0)).collect();
        assert_close(&cover, &expected, 0.05, span);
    }
}

#[test]
fn a_solids_control_polygons_are_in_place_and_faint_behind_it() {
    // Seen along +y, a unit is 20 pixels and the origin is at (100, 100). The loft's squares are
    // level lines at z = -3, 0 and 3, from x = -3 to 3. A ball stands before the middle one.
    let field = scene(
        r#"smoothing.radius = 0.5
        [shapes]
        square = { type = "polygon", points = [[-3, -3], [3, -3], [3, 3], [-3, 3]] }
        ball = { type = "sphere", diameter = 2, translate = [1, -6, 0] }
        both = { type = "union", of = ["loft", "ball"] }
        [shapes.loft]
        type = "loft"
        basis = "bspline"
        sections = [{ shape = "square", z = 1 }, { shape = "square", z = 4 }, { shape = "square", z = 7 }]
        translate = [0, 0, -4]"#,
    );
    let camera = Camera::default().azimuth(0.0).elevation(0.0).orthographic(true);
    let view = View::default().size(200, 200).camera(camera.target([0.0; 3]).span(10.0));
    for engine in [&GPU, &CPU] {
        let [plain, caged] = [false, true]
            .map(|shown| engine.render(&field, &view.clone().control_polygon(shown)).unwrap());
        let darkening = |x: usize, y: usize| {
            plain.pixels()[200 * y + x][0].abs_diff(caged.pixels()[200 * y + x][0])
        };
        let rows: Vec<usize> = (0..200).filter(|y| darkening(70, *y) > 0).collect();
        assert_eq!(rows, [39, 40, 99, 100, 159, 160]);
        assert!((45..97).chain(143..155).all(|x| darkening(x, 100) > 50));
        assert!((103..137).all(|x| (1..35).contains(&darkening(x, 100))));
        assert!((0..35).chain(165..200).all(|x| darkening(x, 100) == 0));
    }
}

#[test]
fn scattered_control_points_are_drawn_where_they_lie() {
    // Seen along +y, the surface is a low mound and the peak's point stands clear above it.
    let text = "shapes.a = { type = 'surface', radius = 6, scattered = [\
                [-4, -4, 0], [4, -4, 0], [4, 4, 0], [-4, 4, 0], [1, 0, 4]] }";
    let camera = Camera::default().azimuth(0.0).elevation(0.0).orthographic(true);
    let view = View::default().size(100, 100).camera(camera.target([1.0, 0.0, 4.0]).span(0.5));
    let shape = try_scene(text).unwrap().shape;
    let covered = |shown: bool| {
        let view = view.clone().control_polygon(shown).transparent(true).draft(true);
        let image = CPU.render(&shape, &view).unwrap();
        [50, 10].map(|x| image.pixels()[5000 + x][3] > 0)
    };
    assert_eq!([false, true].map(covered), [[false, false], [true, false]]);
}

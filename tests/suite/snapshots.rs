//! Small pictures against stored ones, which catches a fault that both back ends share.
//!
//! A failure writes the picture and its difference from the stored one to `target/tmp/snapshots`.
//! After an intended change, draw the stored pictures again, and look at them before committing:
//!
//! ```sh
//! UPDATE_SNAPSHOTS=1 cargo test --test suite snapshots
//! ```
//!
//! A picture with a transparent background is also compared with its shape's silhouette, from
//! closed-form ray intersections. An update therefore cannot store a wrong outline.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};
use polyfield::{Camera, Style, View};

use crate::common::{BACK_ENDS, Evaluator, try_scene};

const WIDTH: usize = 96;
const HEIGHT: usize = 72;
/// The side of a pixel in scene units, where the camera is given.
const PIXEL: f64 = 3.0 / HEIGHT as f64;

/// A pixel differs if a channel is off by more than this, out of 255.
const CHANNEL_TOLERANCE: f64 = 8.0;
/// How many pixels may differ. On another adapter, a ray that grazes an edge can fall either way.
const MAX_DIFFERING_PIXELS: usize = 12;
/// The most that pixels may be off on average, out of 255. It catches a slight change of shade.
const MAX_MEAN_DIFFERENCE: f64 = 0.25;

/// sRGB with straight alpha, row by row from the top.
type Pixels = Vec<[u8; 4]>;

fn stored_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/snapshots/{name}.png"))
}

fn load(path: &Path) -> Pixels {
    let file = File::open(path).unwrap_or_else(|error| {
        panic!("{}: {error}; UPDATE_SNAPSHOTS=1 draws a missing snapshot", path.display())
    });
    let mut pixels = vec![[0; 4]; WIDTH * HEIGHT];
    let mut reader = png::Decoder::new(BufReader::new(file)).read_info().unwrap();
    let frame = reader.next_frame(pixels.as_flattened_mut()).unwrap();
    assert_eq!([frame.width, frame.height], [WIDTH as u32, HEIGHT as u32]);
    assert_eq!(frame.color_type, png::ColorType::Rgba);
    pixels
}

fn save(path: &Path, pixels: &[[u8; 4]]) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    let mut encoder = png::Encoder::new(File::create(path).unwrap(), WIDTH as u32, HEIGHT as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::High);
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(pixels.as_flattened()).unwrap();
    writer.finish().unwrap();
}

/// The largest difference of any channel. Colours are premultiplied, so invisible ones are equal.
fn difference(a: &[u8; 4], b: &[u8; 4]) -> f64 {
    let [a, b] = [a, b].map(|pixel| {
        let [red, green, blue, alpha] = pixel.map(f64::from);
        glam::DVec4::new(red, green, blue, 255.0) * alpha / 255.0
    });
    (a - b).abs().max_element()
}

/// Past the tolerance, writes `found` and a picture of the difference, and returns the latter's
/// path.
///
/// In that picture, equal pixels are black, those within the tolerance grey, and the others red.
fn compare(label: &str, found: &[[u8; 4]], stored: &[[u8; 4]]) -> Result<(), (String, PathBuf)> {
    let differences: Vec<f64> = found.iter().zip(stored).map(|(a, b)| difference(a, b)).collect();
    let differing = differences.iter().filter(|size| **size > CHANNEL_TOLERANCE).count();
    let mean = differences.iter().sum::<f64>() / differences.len() as f64;
    if differing <= MAX_DIFFERING_PIXELS && mean <= MAX_MEAN_DIFFERENCE {
        return Ok(());
    }
    let marked = |size: &f64| {
        let grey = (160.0 * size / CHANNEL_TOLERANCE) as u8;
        if *size > CHANNEL_TOLERANCE { [255, 0, 0, 255] } else { [grey, grey, grey, 255] }
    };
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("snapshots");
    let path = folder.join(format!("{label}-difference.png"));
    save(&folder.join(format!("{label}.png")), found);
    save(&path, &differences.iter().map(marked).collect::<Pixels>());
    Err((format!("{label}: {differing} pixels differ, and the mean difference is {mean:.2}"), path))
}

/// Draws a scene on both back ends, compares each picture with the stored one, and returns that.
fn assert_snapshot(name: &str, scene: &str, view: View) -> Pixels {
    let (shape, view) = (try_scene(scene).unwrap().shape, view.size(WIDTH as u32, HEIGHT as u32));
    let draw = |back_end: Evaluator| back_end.engine().render(shape.clone(), &view).unwrap();
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some_and(|value| value == "1") {
        save(&stored_path(name), draw(Evaluator::Cpu).pixels());
    }
    let stored = load(&stored_path(name));
    let results = BACK_ENDS
        .map(|back_end| compare(&format!("{name}-{back_end:?}"), draw(back_end).pixels(), &stored));
    assert!(results.iter().all(Result::is_ok), "{results:#?}");
    stored
}

/// An orthographic camera that looks at the origin. The angles are in degrees.
#[derive(Clone, Copy)]
struct Direction {
    azimuth: f64,
    elevation: f64,
}

const ABOVE: Direction = Direction { azimuth: 0.0, elevation: 90.0 };
const OBLIQUE: Direction = Direction { azimuth: 30.0, elevation: 25.0 };

impl Direction {
    /// A view in which alpha is the share of each pixel that the shape covers.
    fn view(self) -> View {
        let camera = Camera::default().azimuth(self.azimuth).elevation(self.elevation);
        let camera = camera.orthographic(true).target([0.0; 3]).span(PIXEL * HEIGHT as f64);
        View::default().camera(camera).transparent(true).ground(false)
    }

    /// The line of sight through a point of a pixel. `offset` runs from 0 to 1 across the pixel.
    fn line(self, pixel: usize, offset: DVec2) -> Line {
        let [azimuth, elevation] = [self.azimuth, self.elevation].map(f64::to_radians);
        let right = DVec3::new(azimuth.cos(), azimuth.sin(), 0.0);
        let to_eye = right.cross(DVec3::Z) * elevation.cos() + DVec3::Z * elevation.sin();
        let x = (pixel % WIDTH) as f64 + offset.x - WIDTH as f64 / 2.0;
        let y = HEIGHT as f64 / 2.0 - (pixel / WIDTH) as f64 - offset.y;
        Line { point: (right * x + to_eye.cross(right) * y) * PIXEL, to_eye }
    }
}

/// How far a right-angled rim retreats along each axis, at the solids' radius of 0.02.
///
/// It is where the product of two smooth steps is ½: H₃(x)² = ½ at x = 0.573, in units of a third
/// of the radius. On a much sharper rim, the back ends differ in which grazing rays hit.
const RIM_INSET: f64 = 0.573 * 0.02 / 3.0;

/// The points `point` + t `to_eye`.
struct Line {
    point: DVec3,
    to_eye: DVec3,
}

/// The real roots of a t² + b t + c, the lower one first if a is positive.
fn roots(a: f64, b: f64, c: f64) -> Option<[f64; 2]> {
    let discriminant = b * b - 4.0 * a * c;
    (discriminant >= 0.0).then(|| [-1.0, 1.0].map(|s| (s * discriminant.sqrt() - b) / (2.0 * a)))
}

impl Line {
    fn at(&self, t: f64) -> DVec3 {
        self.point + t * self.to_eye
    }

    /// For a box with rounded edges.
    fn hits_box(&self, low: [f64; 3], high: [f64; 3]) -> bool {
        let corners = [DVec3::from(low) + RIM_INSET, DVec3::from(high) - RIM_INSET];
        let [a, b] = corners.map(|corner| (corner - self.point) / self.to_eye);
        a.min(b).max_element() < a.max(b).min_element()
    }

    /// For a cylinder with rounded rims about the z axis, from -`half_height` to `half_height`.
    fn hits_cylinder(&self, radius: f64, half_height: f64) -> bool {
        let (radius, half_height) = (radius - RIM_INSET, half_height - RIM_INSET);
        let (p, d) = (self.point.truncate(), self.to_eye.truncate());
        roots(d.dot(d), 2.0 * p.dot(d), p.dot(p) - radius * radius).is_some_and(|[far, near]| {
            self.at(far).z < half_height && self.at(near).z > -half_height
        })
    }

    /// The normal where the line meets a sphere, on the side of the eye.
    fn sphere_normal(&self, centre: DVec3, radius: f64) -> Option<DVec3> {
        let p = self.point - centre;
        let [_, near] = roots(1.0, 2.0 * p.dot(self.to_eye), p.dot(p) - radius * radius)?;
        Some((self.at(near) - centre) / radius)
    }
}

/// Checks a picture's alpha against the lines of sight that `hits` accepts.
///
/// Each pixel must be within a quarter, which is what pictures promise, and the area within 1%.
#[track_caller]
fn assert_silhouette(pixels: &[[u8; 4]], from: Direction, hits: impl Fn(&Line) -> bool) {
    let (mut drawn_area, mut true_area) = (0.0, 0.0);
    for (index, pixel) in pixels.iter().enumerate() {
        let offsets = (0..64).map(|i| (DVec2::new((i % 8).into(), (i / 8).into()) + 0.5) / 8.0);
        let covered = offsets.filter(|at| hits(&from.line(index, *at))).count() as f64 / 64.0;
        let alpha = f64::from(pixel[3]) / 255.0;
        let (x, y) = (index % WIDTH, index / WIDTH);
        assert!((alpha - covered).abs() <= 0.25, "pixel {x}, {y} is {alpha}, not {covered}");
        (drawn_area, true_area) = (drawn_area + alpha, true_area + covered);
    }
    assert!((drawn_area / true_area - 1.0).abs() < 0.01, "{drawn_area} pixels, not {true_area}");
}

/// A triangle with a square hole, off centre so that a mirrored picture fails.
fn triangle(radius: f64) -> String {
    format!(
        "[shapes.triangle]
         type = 'polygon'
         points = [[-1.7, -1.2], [1.6, -1.2], [-1.7, 1.3]]
         holes = [[[-1.3, -0.8], [-0.6, -0.8], [-0.6, -0.1], [-1.3, -0.1]]]
         radius = {radius}
        "
    )
}

const BALL: &str = "
    [shapes.ball]
    type = 'formula'
    formula = '1.1 - hypot(x - 0.4, y, z - 0.2)'
    bounds = [-2, -2, -2, 2, 2, 2]
";
const BALL_CENTRE: DVec3 = DVec3::new(0.4, 0.0, 0.2);

#[test]
fn a_filled_polygon() {
    let pixels = assert_snapshot("polygon", &triangle(0.01), ABOVE.view());
    assert_silhouette(&pixels, ABOVE, |&Line { point: DVec3 { x, y, .. }, .. }| {
        let in_hole = (-1.3..-0.6).contains(&x) && (-0.8..-0.1).contains(&y);
        x > -1.7 && y > -1.2 && (x + 1.7) / 3.3 + (y + 1.2) / 2.5 < 1.0 && !in_hole
    });
}

#[test]
fn the_colour_map_and_level_curves_of_a_polygon() {
    assert_snapshot("field", &triangle(0.6), View::default().style(Style::Field));
    assert_snapshot("levels", &triangle(1.2), View::default().style(Style::Levels));
}

#[test]
fn a_formula_in_the_plane() {
    let scene = "
        [shapes.ellipse]
        type = 'formula'
        formula = '1 - ((x - 0.2) / 1.6)^2 - (y - x / 3)^2'
        bounds = [-2, -2, 2, 2]
        color = '#d98255'
    ";
    let pixels = assert_snapshot("ellipse", scene, ABOVE.view());
    assert_silhouette(&pixels, ABOVE, |&Line { point: DVec3 { x, y, .. }, .. }| {
        ((x - 0.2) / 1.6).hypot(y - x / 3.0) < 1.0
    });
}

#[test]
fn an_extrusion() {
    let scene = "
        smoothing.radius = 0.02
        shapes.solid = { type = 'extrude', shape = 'ell', z = [-0.6, 0.3] }
        [shapes.ell]
        type = 'polygon'
        points = [[-1.3, -1], [-0.4, -1], [-0.4, 0.2], [1.3, 0.2], [1.3, 1], [-1.3, 1]]
    ";
    let pixels = assert_snapshot("extrusion", scene, OBLIQUE.view());
    assert_silhouette(&pixels, OBLIQUE, |line| {
        line.hits_box([-1.3, -1.0, -0.6], [-0.4, 1.0, 0.3])
            || line.hits_box([-1.3, 0.2, -0.6], [1.3, 1.0, 0.3])
    });
}

#[test]
fn a_revolution() {
    // The bore is too deep to see through from this direction.
    let scene = "
        smoothing.radius = 0.02
        shapes.tube = { type = 'revolve', shape = 'wall' }
        shapes.wall = { type = 'polygon', points = [[0.7, -0.6], [1.3, -0.6], [1.3, 0.6], [0.7, 0.6]] }
    ";
    let pixels = assert_snapshot("revolution", scene, OBLIQUE.view());
    assert_silhouette(&pixels, OBLIQUE, |line| line.hits_cylinder(1.3, 0.6));
}

#[test]
fn a_loft() {
    let scene = "
        smoothing.radius = 0.02
        shapes.base = { type = 'polygon', points = [[-1.1, -0.9], [1.1, -0.9], [1.1, 0.9], [-1.1, 0.9]] }
        shapes.top = { type = 'polygon', points = [[-0.8, -0.2], [0.1, -0.2], [0.1, 0.6], [-0.8, 0.6]] }
        [shapes.steps]
        type = 'loft'
        sections = [
            { shape = 'base', z = [-0.9, -0.3], color = '#275d7a' },
            { shape = 'top', z = [-0.3, 1], color = '#d98255' },
        ]
    ";
    let pixels = assert_snapshot("loft", scene, OBLIQUE.view());
    assert_silhouette(&pixels, OBLIQUE, |line| {
        line.hits_box([-1.1, -0.9, -0.9], [1.1, 0.9, -0.3])
            || line.hits_box([-0.8, -0.2, -0.3], [0.1, 0.6, 1.0])
    });
}

#[test]
fn a_formula_in_space() {
    let pixels = assert_snapshot("ball", BALL, OBLIQUE.view());
    assert_silhouette(&pixels, OBLIQUE, |line| line.sphere_normal(BALL_CENTRE, 1.1).is_some());
}

#[test]
fn the_normals_of_a_ball() {
    let pixels = assert_snapshot("normals", BALL, OBLIQUE.view().style(Style::Normals));
    for (index, pixel) in pixels.iter().enumerate() {
        let normal = OBLIQUE.line(index, DVec2::splat(0.5)).sphere_normal(BALL_CENTRE, 1.1);
        let expected = normal.map_or([0; 4], |normal| {
            (127.5 * (normal + 1.0)).extend(255.0).round().to_array().map(|part| part as u8)
        });
        assert!(difference(pixel, &expected) <= 2.0, "pixel {index}: {pixel:?}, not {expected:?}");
    }
}

#[test]
fn a_parametric_surface() {
    let scene = "
        [shapes.saddle]
        type = 'surface'
        formula = ['u', 'v', 'u * v / 2']
        domain = [-1.1, -1.1, 1.1, 1.1]
    ";
    let from = Direction { azimuth: 20.0, elevation: 40.0 };
    assert_silhouette(&assert_snapshot("surface", scene, from.view()), from, |line| {
        let (p, d) = (line.point, line.to_eye);
        let hits = roots(d.x * d.y, p.x * d.y + p.y * d.x - 2.0 * d.z, p.x * p.y - 2.0 * p.z);
        hits.into_iter().flatten().any(|t| line.at(t).truncate().abs().max_element() < 1.1)
    });
}

#[test]
fn the_default_framing_lights_and_ground_shadow() {
    let solid = "[shapes.solid]\ntype = 'extrude'\nshape = 'triangle'\nz = [0, 1]\nradius = 0.3";
    assert_snapshot("default-view", &(triangle(0.3) + solid), View::default());
}

#[test]
fn a_shifted_or_darker_picture_fails_and_leaves_its_difference() {
    let in_square = |i: usize| (20..50).contains(&(i % WIDTH)) && (20..50).contains(&(i / WIDTH));
    let square = |shift: usize, grey: u8| -> Pixels {
        let pixel = |i| if in_square(i + shift) { [grey, grey, grey, 255] } else { [0; 4] };
        (0..WIDTH * HEIGHT).map(pixel).collect()
    };
    let stored = square(0, 200);
    assert!(compare("self-test", &square(0, 199), &stored).is_ok());
    assert!(compare("self-test", &square(0, 196), &stored).is_err());
    let (_, path) = compare("self-test", &square(1, 200), &stored).unwrap_err();
    // One column of 30 pixels is gained, and one is lost.
    assert_eq!(load(&path).iter().filter(|pixel| **pixel == [255, 0, 0, 255]).count(), 60);
    std::fs::remove_file(path.with_file_name("self-test.png")).unwrap();
    std::fs::remove_file(path).unwrap();
}

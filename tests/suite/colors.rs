//! An SVG's colours as parts, and colours as the objects of a 3MF file.

use std::f64::consts::PI;
use std::io::Read;

use glam::DVec3;
use polyfield::Notice;
use polyfield::export::{self, Format};
use polyfield::import::Options as ImportOptions;
use polyfield::scene::{Built, Options, Scene};
use usvg::roxmltree::{Document, Node};

use crate::common::{CPU, assert_close, try_scene};
use crate::export_audit::{Triangle, audit};
use crate::import::{area, assert_near, assert_says, drawing, read, read_with};

/// Blue with a red disc, a green bar that sticks out, and a white square that is half on it.
const BADGE: &str = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 50 30'>
    <rect x='5' y='5' width='30' height='20' fill='#04a'/>
    <circle cx='15' cy='15' r='5' fill='#D40000'/>
    <rect x='30' y='10' width='15' height='4' fill='lime'/>
    <rect x='22' y='23' width='4' height='4' fill='white'/></svg>";
const BLUE: f64 = 600.0 - 25.0 * PI - 20.0 - 8.0;

fn badge(options: Options) -> Built {
    Scene::from_bytes(BADGE.as_bytes(), "badge.svg").unwrap().build(&options).unwrap()
}

/// The name and the volume of each object that has a mesh, which must be sound, and the notices.
fn objects(built: &Built) -> (Vec<String>, Vec<f64>, Vec<Notice>) {
    let (mut bytes, mut text) = (Vec::new(), String::new());
    let options = export::Options::default().cell(0.4).tolerance(0.005);
    let notices = export::write(&CPU, built, &options, Format::ThreeMf, &mut bytes).unwrap();
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap();
    archive.by_name("3D/3dmodel.model").unwrap().read_to_string(&mut text).unwrap();
    let document = Document::parse(&text).unwrap();
    let measure = |mesh: Node| {
        let rows = |name: &'static str| {
            let nodes = mesh.descendants().filter(move |node| node.has_tag_name(name));
            nodes.map(|node| {
                [0, 1, 2]
                    .map(|at| node.attributes().nth(at).unwrap().value().parse::<f32>().unwrap())
            })
        };
        let vertices: Vec<[f32; 3]> = rows("vertex").collect();
        let triangles: Vec<Triangle> =
            rows("triangle").map(|row| row.map(|at| vertices[at as usize])).collect();
        audit(&triangles).unwrap();
        let corners =
            triangles.iter().map(|corners| corners.map(|at| DVec3::from(at.map(f64::from))));
        let name = mesh.parent().unwrap().attribute("name").unwrap_or_default();
        (name.to_owned(), corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum::<f64>())
    };
    let (names, volumes) =
        document.descendants().filter(|node| node.has_tag_name("mesh")).map(measure).unzip();
    (names, volumes, notices)
}

#[test]
fn fills_tile_the_drawing() {
    let parts = read_with("a.svg", BADGE, &ImportOptions::default().by_fill(true)).unwrap();
    assert_eq!(parts.names, ["#0044aa", "#d40000", "#00ff00"]);
    let areas: Vec<f64> = drawing(&parts).features.iter().map(|part| part.outline.area()).collect();
    assert_close(&areas, &[BLUE, 25.0 * PI, 60.0], 0.03, "");
    assert_near(area(&parts), area(&read("a.svg", BADGE)));
}

#[test]
fn a_colour_selects_what_shows_of_it() {
    let selected = |name: &str| read_with("a.svg", BADGE, &ImportOptions::default().select(name));
    let areas =
        ["#0044aa", "#04A", "#d40000", "#ffffff"].map(|name| area(&selected(name).unwrap()));
    assert_close(&areas, &[BLUE, BLUE, 25.0 * PI, 8.0], 0.03, "");
    assert_says(selected("#d40001").unwrap_err(), "did you mean `#d40000`");
    let options = ImportOptions::default().select("#d40000").fill_closed(true);
    assert_says(read_with("a.svg", BADGE, &options).unwrap_err(), "no colours");
}

#[test]
fn a_selected_colour_keeps_its_place_in_the_sized_drawing() {
    let disc = badge(Options::default().select("#d40000").width(80.0).center(true));
    assert_close(
        &disc.field().unwrap().bounds().unwrap().to_vec(),
        &[-30.0, -10.0, -10.0, 10.0],
        1e-3,
        "",
    );
}

#[test]
fn each_colour_of_a_drawing_is_an_object_and_together_they_are_the_whole() {
    let options = Options::default().extrude(2.0);
    let (names, volumes, _) = objects(&badge(options.clone().color_by("fill").radius(0.0)));
    assert_eq!(names, ["#0044AA", "#00FF00", "#D40000"]);
    assert_close(&volumes, &[2.0 * BLUE, 120.0, 50.0 * PI], 0.3, "");
    // Smoothing rounds the outside, and leaves no groove between the colours.
    let (_, parts, _) = objects(&badge(options.clone().color_by("fill").radius(1.0)));
    let (_, whole, _) = objects(&badge(options.radius(1.0)));
    assert_close(&[parts.iter().sum()], &whole, 0.5, "");
}

#[test]
fn the_later_part_of_a_union_keeps_the_overlap() {
    let text = "shapes.base = { type = 'box', size = [10, 10, 2] }
        shapes.boss = { type = 'box', size = [4, 4, 3], translate = [0, 0, 0.5], color = 'red' }
        shapes.both = { type = 'union', of = ['base', 'boss'], rotate = [90, 0, 0] }";
    let (names, volumes, _) = objects(&try_scene(text).unwrap());
    assert_eq!(names, ["", "#FF0000"]);
    assert_close(&volumes, &[168.0, 48.0], 1e-3, "");
}

#[test]
fn colours_that_blend_stay_one_object_with_a_notice() {
    let text = "smoothing.radius = 1
        shapes.a = { type = 'polygon', points = [[0, 0], [6, 0], [0, 6]], color = 'red' }
        shapes.b = { type = 'polygon', points = [[6, 6], [6, 0], [0, 6]], color = 'blue' }
        shapes.sum = { type = 'sum', of = ['a', 'b'] }
        shapes.solid = { type = 'extrude', shape = 'sum', z = [0, 3] }";
    let (names, _, notices) = objects(&try_scene(text).unwrap());
    assert_eq!(names.len(), 1);
    assert_says(notices, "painted on one object");
}

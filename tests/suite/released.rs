//! A scene of each released format version still means what it meant then.

use polyfield::scene::{Options, Scene};
use polyfield::{Camera, Color, Shape, Style, View, reference};

use crate::common::assert_close;

fn version_1() -> Scene {
    Scene::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/released/version-1.toml")).unwrap()
}

#[test]
fn version_1_keeps_its_shapes() {
    let (scene, record) = (version_1(), include_str!("../data/released/version-1.txt"));
    let rows: Vec<Vec<&str>> =
        record.lines().skip(1).map(|line| line.split("; ").collect()).collect();
    assert_eq!(rows.len(), 2 * scene.shape_names().len());
    let numbers =
        |text: &str| text.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
    for row in rows {
        let (at, expected) = ([numbers(row[1]), vec![0.0]].concat(), numbers(row[2]));
        let found = match scene.build(&Options::default().shape(row[0])).unwrap().shape {
            Shape::Field(field) => [reference::eval(&field, [at[0], at[1], at[2]]).value; 3],
            Shape::Curve(curve) => reference::curve(&curve, at[0]).unwrap().position,
            Shape::Surface(surface) => {
                reference::surface(&surface, [at[0], at[1]]).unwrap().position
            }
            other => panic!("{other:?}"),
        };
        assert_close(&found[..expected.len()], &expected, 1e-6, row);
    }
}

#[test]
fn version_1_keeps_its_view() {
    let camera =
        Camera::default().orthographic(true).azimuth(12.5).elevation(30.0).field_of_view(40.0);
    let view = View::default()
        .camera(camera.target([0.0, 0.5, 1.0]).span(7.0).zoom(1.5))
        .size(320, 200)
        .style(Style::Normals)
        .control_polygon(true)
        .background(Color::rgb(0x10, 0x20, 0x30))
        .transparent(true)
        .ground(false)
        .cut([0.0, -1.0, 0.0], 0.25)
        .height(2.0);
    let built = version_1().build(&Options::default()).unwrap();
    assert_eq!((&built.name[..], built.view), ("loft", view));
}

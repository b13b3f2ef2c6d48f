//! Each mesh format, read back by its specification.

#[path = "library.rs"]
mod library;

use std::f64::consts::TAU;
use std::io::Read;

use glam::DVec3;
use polyfield::export::{self, Mesh};
use polyfield::{Bounds, Formula, Surface};
use serde_json::Value;

use crate::common::{CPU, scene};
use crate::export_audit::{floats, saved, stl_triangles};
use crate::export_meshes::cell;
use crate::import::assert_says;

const RED: [u8; 3] = [255, 0, 0];
const GREY: [u8; 3] = [128; 3];

/// A red block, and a grey one above it.
fn blocks(x: f64) -> Mesh {
    let field = scene(&format!(
        "smoothing.radius = 0.5
        shapes.base = {{ type = 'polygon', points = [[0, 0], [4, 0], [4, 2], [0, 2]] }}
        shapes.low = {{ type = 'extrude', shape = 'base', z = [0, 2], color = 'red' }}
        shapes.high = {{ type = 'extrude', shape = 'base', z = [4, 6], color = 'gray' }}
        shapes.both = {{ type = 'union', of = ['low', 'high'], translate = [{x}, 0, 0] }}"
    ));
    export::mesh(&CPU, &field, &cell(0.4)).unwrap()
}

#[track_caller]
fn assert_positions(mesh: &Mesh, read: impl Iterator<Item = [f64; 3]>) {
    let read: Vec<DVec3> = read.map(DVec3::from).collect();
    assert_eq!(read.len(), mesh.positions().len());
    assert!(read.iter().zip(mesh.positions()).all(|(a, b)| a.distance((*b).into()) < 1e-6));
}

fn triple<T: std::str::FromStr + Default>(mut words: impl Iterator<Item: AsRef<str>>) -> [T; 3] {
    [(); 3].map(|()| words.next().unwrap().as_ref().parse().ok().unwrap())
}

#[test]
fn vertices_take_the_colour_of_their_part() {
    let mesh = blocks(0.0);
    for ([_, _, z], color) in mesh.positions().iter().zip(mesh.colors().unwrap()) {
        assert_eq!(*color, if *z < 3.0 { RED } else { GREY });
    }
}

#[test]
fn stl_keeps_its_place_unless_f32_would_crush_it() {
    assert_eq!(blocks(100.0).origin(), [0.0; 3]);
    let mesh = blocks(5e6);
    let bytes = saved(&mesh, "STL");
    assert!(bytes.starts_with(b"polyfield, origin at 5000002 0 0 "));
    for (read, triangle) in stl_triangles(&bytes).iter().zip(mesh.triangles()) {
        let placed = read.map(|[x, y, z]| [f64::from(x) + 5_000_002.0, y.into(), z.into()]);
        let own = triangle.map(|vertex| mesh.positions()[vertex as usize]);
        assert_eq!(placed, own);
    }
}

#[test]
fn obj_counts_from_one_and_keeps_far_coordinates() {
    for mesh in [blocks(0.0), blocks(5e6)] {
        let text = String::from_utf8(saved(&mesh, "obj")).unwrap();
        let rows = |tag: &'static str| text.lines().filter_map(move |line| line.strip_prefix(tag));
        assert_positions(&mesh, rows("v ").map(|row| triple(row.split(' '))));
        assert!(rows("v ").next().unwrap().ends_with(" 1.0000 0.0000 0.0000"));
        assert_eq!(rows("vn ").count(), mesh.normals().len());
        let faces =
            rows("f ").map(|row| triple(row.split([' ', '/']).step_by(3)).map(|at: u32| at - 1));
        assert_eq!(faces.collect::<Vec<_>>(), mesh.triangles());
    }
}

#[test]
fn ply_uses_doubles_only_far_out() {
    for (mesh, kind, width) in [(blocks(0.0), "float", 4), (blocks(5e6), "double", 8)] {
        let bytes = saved(&mesh, "ply");
        let end = bytes.windows(11).position(|at| at == b"end_header\n").unwrap() + 11;
        assert_says(
            String::from_utf8_lossy(&bytes[..end]),
            &format!("property {kind} z\\nproperty float nx"),
        );
        let (vertices, faces) = bytes[end..].split_at(mesh.positions().len() * (3 * width + 15));
        let number =
            |bytes: &[u8]| bytes.try_into().map_or(floats(bytes)[0].into(), f64::from_le_bytes);
        let records = || vertices.chunks(3 * width + 15);
        assert_positions(
            &mesh,
            records().map(|at| [0, 1, 2].map(|i| number(&at[i * width..][..width]))),
        );
        assert!(
            records().zip(mesh.colors().unwrap()).all(|(record, color)| record.ends_with(color))
        );
        assert_eq!(faces.len(), 13 * mesh.triangles().len());
    }
}

fn model_of_3mf(mesh: &Mesh) -> String {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(saved(mesh, "3mf"))).unwrap();
    let mut text = String::new();
    archive.by_name("3D/3dmodel.model").unwrap().read_to_string(&mut text).unwrap();
    text
}

#[test]
fn a_3mf_is_in_millimetres_and_placed_by_its_build_item() {
    let mesh = blocks(5e6);
    let text = model_of_3mf(&mesh);
    let document = usvg::roxmltree::Document::parse(&text).unwrap();
    let all = |name: &'static str| {
        document.descendants().filter(move |node| node.tag_name().name() == name)
    };
    assert_eq!(document.root_element().attribute("unit"), Some("millimeter"));
    let transform = all("item").next().unwrap().attribute("transform").unwrap();
    let shift = DVec3::from(triple(transform.split(' ').skip(9)));
    let vertices = all("vertex").map(|node| triple(node.attributes().map(|at| at.value())));
    assert_positions(&mesh, vertices.map(|vertex| (DVec3::from(vertex) + shift).into()));
    let colors: Vec<&str> = all("color").filter_map(|node| node.attribute("color")).collect();
    assert_eq!(colors, ["#FF0000", "#808080"]);
    assert_eq!(all("triangle").count(), mesh.triangles().len());
}

#[test]
fn a_3mf_calls_only_a_closed_mesh_a_model() {
    let of_formulas = |coordinates: [&str; 3], closed: [bool; 2]| {
        let coordinates = coordinates.map(|text| Formula::new(text).unwrap());
        let domain = Bounds::new(&[0.0, 0.0, TAU, TAU]).unwrap();
        let surface = Surface::formula(&coordinates, domain, closed).unwrap();
        Mesh::of_surface(&CPU, &surface, Some(0.1)).unwrap()
    };
    let torus = ["(3 + cos(y)) * cos(x)", "(3 + cos(y)) * sin(x)", "sin(y)"];
    let meshes = [
        (blocks(0.0), "model"),
        (of_formulas(torus, [true; 2]), "model"),
        (of_formulas(["cos(x)", "sin(x)", "y"], [true, false]), "surface"),
        (of_formulas(["x", "y", "x * y"], [false; 2]), "surface"),
    ];
    for (mesh, kind) in meshes {
        let text = model_of_3mf(&mesh);
        let document = usvg::roxmltree::Document::parse(&text).unwrap();
        let object = document.descendants().find(|node| node.tag_name().name() == "object");
        assert_eq!(object.unwrap().attribute("type"), Some(kind));
    }
}

#[test]
fn a_glb_is_in_metres_with_y_up_and_linear_colours() {
    let mesh = blocks(5e6);
    let bytes = saved(&mesh, "glb");
    let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&bytes[..4], word(4), word(8)), (&b"glTF"[..], 2, bytes.len()));
    let document: Value = serde_json::from_slice(&bytes[20..20 + word(12)]).unwrap();
    let index = |value: &Value| value.as_u64().unwrap() as usize;
    let data = |name: &str| {
        let accessor = index(&document["meshes"][0]["primitives"][0]["attributes"][name]);
        let view = &document["bufferViews"][index(&document["accessors"][accessor]["bufferView"])];
        &bytes[28 + word(12) + index(&view["byteOffset"])..][..index(&view["byteLength"])]
    };
    let [scale, shift] = ["scale", "translation"].map(|key| {
        DVec3::from([0, 1, 2].map(|axis| document["nodes"][0][key][axis].as_f64().unwrap()))
    });
    let placed = |vertex: &[f32; 3]| {
        let metres = DVec3::from(vertex.map(f64::from)) * scale + shift;
        [metres.x, -metres.z, metres.y].map(|at| at * 1000.0)
    };
    assert_positions(&mesh, floats(data("POSITION")).as_chunks().0.iter().map(placed));
    // The sRGB byte 128 is 21.586% of full light.
    let last = data("COLOR_0").rchunks(8).next().unwrap();
    assert_eq!(u16::from_le_bytes([last[0], last[1]]), 14_146);
}

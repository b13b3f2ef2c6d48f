//! STL, OBJ, PLY and 3MF files.

use std::io::{Cursor, Write};

use polyfield::export::{self, MeshOptions};
use polyfield::import::{Content, Imported, Options};
use polyfield::{ErrorKind, NoticeKind};
use zip::write::SimpleFileOptions;

use crate::common::{CPU, scene};
use crate::import::{assert_says, read, read_with, refusal};
use crate::mesh_repair::{SIDES, block, corner};

/// The block that every file holds. Its volume is 24.
const ENDS: [[f64; 3]; 2] = [[-1.0, 0.0, 0.0], [1.0, 3.0, 4.0]];

fn points() -> impl Iterator<Item = [f64; 3]> {
    (0..8).map(|bits| corner(bits, ENDS))
}

fn triangles() -> impl Iterator<Item = [u32; 3]> {
    SIDES.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
}

#[track_caller]
fn assert_volume(imported: &Imported, expected: f64) {
    let Content::Mesh(solid) = &imported.content else { panic!("not a mesh") };
    assert!((solid.volume() / expected - 1.0).abs() < 1e-6, "{}", solid.volume());
}

fn select(file: &str, content: impl AsRef<[u8]>, name: &str) -> Imported {
    read_with(file, content, &Options::default().select(name)).unwrap()
}

fn binary_stl() -> Vec<u8> {
    let mut bytes = format!("{:80}\x0c\0\0\0", "solid block").into_bytes();
    for triangle in triangles() {
        let numbers = [[0.0; 3]].into_iter().chain(triangle.map(|bits| corner(bits, ENDS)));
        bytes.extend(numbers.flatten().flat_map(|it| (it as f32).to_le_bytes()).chain([0, 0]));
    }
    bytes
}

/// The block, and a unit cube apart from it.
fn text_stl() -> String {
    let mut text = String::new();
    for (name, [low, high]) in [("the block", ENDS), ("cube", [[5.0; 3], [6.0; 3]])] {
        text += &format!("solid {name}\n");
        for face in block(low, high) {
            text += "facet normal 0 0 0\nouter loop\n";
            text.extend(face.iter().map(|[x, y, z]| format!("vertex {x} {y} {z}\n")));
            text += "endloop\nendfacet\n";
        }
        text += "endsolid\n";
    }
    text
}

/// The same two, the second by indices that count back.
fn obj() -> String {
    let mut text = "mtllib a.mtl\no block\n".to_owned();
    text.extend(points().map(|[x, y, z]| format!("v {x} {y} {z} # a corner\n")));
    let from_one = SIDES.map(|side| side.map(|at| at + 1));
    text.extend(from_one.map(|[a, b, c, d]| format!("f {a}/1 {b}//1 \\\n {c}/1/1 {d}\n")));
    text += "o other\ng cube small\nl 1 2\n";
    let cube = (0..8).map(|bits| corner(bits, [[5.0; 3], [6.0; 3]]));
    text.extend(cube.map(|[x, y, z]| format!("v {x} {y} {z}\n")));
    let back = SIDES.map(|side| side.map(|at| 8 - at));
    text.extend(back.map(|[a, b, c, d]| format!("f -{a} -{b} -{c} -{d}\n")));
    text
}

fn ply(format: &str) -> Vec<u8> {
    let mut bytes = format!(
        "ply\nformat {format} 1.0\ncomment end_header\nelement vertex 8\nproperty double z\n\
         property uchar red\nproperty int16 x\nproperty float y\nelement face 6\n\
         property list uchar uint vertex_indices\nend_header\n"
    )
    .into_bytes();
    let mut put = |value: f64, little: &[u8]| match format {
        "ascii" => bytes.extend(format!("{value}\n").bytes()),
        "binary_big_endian" => bytes.extend(little.iter().rev()),
        _ => bytes.extend(little),
    };
    for [x, y, z] in points() {
        put(z, &z.to_le_bytes());
        put(200.0, &[200]);
        put(x, &(x as i16).to_le_bytes());
        put(y, &(y as f32).to_le_bytes());
    }
    for side in SIDES {
        put(4.0, &[4]);
        side.into_iter().for_each(|index| put(index.into(), &index.to_le_bytes()));
    }
    bytes
}

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn three_mf(model: &[u8]) -> Vec<u8> {
    zipped(&[("3D/3dmodel.model", model)])
}

/// A model that has the block as object 1.
fn model(unit: &str, objects: &str, items: &str) -> String {
    let mut text = format!("<model unit='{unit}'><resources><object id='1' name='a &amp; b'>");
    text += "<mesh><vertices>";
    text.extend(points().map(|[x, y, z]| format!("<vertex x='{x}' y='{y}' z='{z}'/>")));
    text += "</vertices><triangles>";
    text.extend(triangles().map(|[a, b, c]| format!("<triangle v1='{a}' v2='{b}' v3='{c}'/>")));
    text + &format!(
        "</triangles></mesh></object>{objects}</resources><build>{items}</build></model>"
    )
}

fn group(id: usize, components: &str) -> String {
    format!("<object id='{id}'><components>{components}</components></object>")
}

/// The block, and its mirror image in x = 0.5, which overlaps half of it.
pub fn mirrored_model() -> String {
    let both = "<component objectid='1'/>\
                <component objectid='1' transform='-1 0 0 0 1 0 0 0 1 1 0 0'/>";
    model("millimeter", &group(2, both), "<item objectid='2'/>")
}

/// A file of each kind, to be damaged.
pub fn samples() -> [(&'static str, Vec<u8>); 7] {
    [
        ("binary.stl", binary_stl()),
        ("text.stl", text_stl().into()),
        ("a.obj", obj().into()),
        ("text.ply", ply("ascii")),
        ("little.ply", ply("binary_little_endian")),
        ("big.ply", ply("binary_big_endian")),
        ("a.3mf", three_mf(mirrored_model().as_bytes())),
    ]
}

#[test]
fn every_format_gives_its_solid() {
    for ((name, bytes), volume) in samples().into_iter().zip([24, 25, 25, 24, 24, 24, 36]) {
        assert_volume(&read(name, bytes), volume.into());
    }
    let strips = "ply\nformat ascii 1.0\nelement vertex 4\nproperty int x\nproperty int y\n\
                  property int z\nelement tristrips 1\nproperty list int int vertex_indices\n\
                  end_header\n0 0 0\n3 0 0\n0 2 0\n0 0 1\n9 0 2 1 3 -1 2 0 3 1\n";
    let imported = read("a.ply", strips);
    assert_volume(&imported, 1.0);
    assert_eq!(imported.notices(), []);
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let ply = String::from_utf8(ply("ascii")).unwrap();
    for (name, text, volume) in
        [("a.stl", text_stl(), 25), ("a.obj", obj(), 25), ("a.ply", ply, 24)]
    {
        let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let others = [text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.to_uppercase()];
        for bytes in others.map(String::into_bytes).into_iter().chain([wide]) {
            assert_volume(&read(name, bytes), volume.into());
        }
    }
}

#[test]
fn objects_are_selected_by_name() {
    assert_eq!(read("a.stl", text_stl()).names, ["the block", "cube"]);
    assert_volume(&select("a.stl", text_stl(), "the block"), 24.0);
    assert_volume(&select("a.obj", obj(), "block"), 24.0);
    assert_volume(&select("a.obj", obj(), "small"), 1.0);
    assert_says(read("a.obj", obj()).notices(), "skipped what is not a solid: 1 line");
    let file = three_mf(mirrored_model().as_bytes());
    assert_eq!(read("a.3mf", &file).names, ["2", "a & b"]);
    assert_volume(&select("a.3mf", &file, "a & b"), 36.0);
}

#[test]
fn a_3mf_has_units_transforms_and_other_parts() {
    let mirrored = read("a.3mf", three_mf(mirrored_model().as_bytes()));
    assert_eq!(mirrored.notices().len(), 1, "a reflection turns nothing inside out");

    // The item doubles x after the component has moved its copy by 1: from -2 to 4.
    let moved = "<component p:path='/3D/Objects/a%20b.model' objectid='1' \
                 transform='1 0 0 0 1 0 0 0 1 1 0 0'/><component objectid='1'/>";
    let item = "<item objectid='2' transform='2 0 0 0 1 0 0 0 1 0 0 0'/>";
    let relationships = "<Relationships><Relationship Target='/main.model' \
                         Type='http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel'/>\
                         </Relationships>";
    let file = zipped(&[
        ("_rels/.rels", relationships.as_bytes()),
        ("main.model", model("centimeter", &group(2, moved), item).as_bytes()),
        ("3D/Objects/A b.model", model("centimeter", "", "").as_bytes()),
    ]);
    let imported = read("a.3mf", file);
    assert_volume(&imported, 72_000.0);
    assert_eq!(imported.notices()[0].kind(), NoticeKind::Unit);
}

#[test]
fn a_3mf_that_would_never_end_is_refused() {
    let built = |objects: &str, id: usize| {
        let model = model("inch", objects, &format!("<item objectid='{id}'/>"));
        refusal("a.3mf", three_mf(model.as_bytes()))
    };
    assert_says(built(&group(2, "<component objectid='2'/>"), 2), "a component of itself");
    assert_says(built("", 7), "object 7 is used");
    let tenfold = |id: usize| group(id, &format!("<component objectid='{}'/>", id - 1).repeat(10));
    assert_eq!(built(&(2..=12).map(tenfold).collect::<String>(), 12).kind(), ErrorKind::Limit);

    let mut bomb = three_mf(mirrored_model().as_bytes());
    let entry = bomb.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    bomb[entry + 24..entry + 28].copy_from_slice(&4_000_000_000_u32.to_le_bytes());
    assert_says(refusal("a.3mf", bomb), "unpacked: 4000000000");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for (name, bytes) in samples().into_iter().filter(|(name, _)| *name != "a.obj") {
        assert_says(refusal(name, &bytes[..bytes.len() - 10]), "cut short");
    }
    let mut stl = binary_stl();
    stl[80..84].fill(255);
    assert_says(refusal("a.stl", stl), "claims 4294967295 triangles");
    let ply = String::from_utf8(ply("ascii")).unwrap();
    assert_says(refusal("a.ply", ply.replace("face 6", "face 4000000000")), "claims 4000000000");
}

#[test]
fn an_error_names_its_line_or_byte() {
    let ply = String::from_utf8(ply("ascii")).unwrap();
    for (name, text, line, phrase) in [
        ("a.stl", text_stl().replace("vertex -1 0 0", "vertex -1,5 0 0"), 4, "with a point"),
        ("a.obj", "v 0 0 0\nf 1 2 3\n".into(), 2, "names vertex 3"),
        ("a.obj", "v 0 0 0\n\nf 1 1 -2\n".into(), 3, "`-2` is no vertex"),
        ("a.ply", ply.replace("int16", "word"), 7, "unknown type `word`"),
    ] {
        let error = refusal(name, text);
        assert_eq!(error.line(), Some(line), "{error}");
        assert_says(error, phrase);
    }
    let mut stl = binary_stl();
    stl[96..100].copy_from_slice(&f32::NAN.to_le_bytes());
    assert_says(refusal("a.stl", stl), "byte 96: NaN");
    assert_says(refusal("a.obj", "v 0 0 0\n"), "has no faces");
}

#[test]
fn our_own_exports_read_back() {
    let field = scene(
        "shapes.ball = { type = 'formula', formula = '1 - hypot(x, hypot(y, z))', \
        bounds = [-2, -2, -2, 2, 2, 2] }",
    );
    let mesh = export::mesh(&CPU, &field, &MeshOptions::default().cell(0.3)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.stl", "a.obj", "a.ply", "a.3mf"] {
        mesh.save(folder.path().join(name)).unwrap();
        let imported = read(name, std::fs::read(folder.path().join(name)).unwrap());
        assert_volume(&imported, mesh.volume());
        assert_eq!(imported.notices(), []);
    }
}

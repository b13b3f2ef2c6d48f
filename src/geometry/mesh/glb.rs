//! Binary glTF, in metres with y up, with normals and colours.

use std::io::Write;

use glam::Vec3;
use serde_json::{Value, json};

use super::data::{Mesh, little_endian};
use crate::limits::Limit;
use crate::{Color, Result};

/// The node carries the scale, so that the vertices are rounded only once.
const METRES_TO_A_UNIT: f64 = 1e-3;
const FILE_BYTES: Limit = Limit { what: "bytes in a GLB file", most: u32::MAX as u64 };

// glTF's codes for the types of components, and for the uses of buffers.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> Result<()> {
    let colors = mesh.colors().filter(|_| mesh.only_color().is_none());
    let (document, data_bytes) = document(mesh, colors.is_some());
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    // The file has a header of 12 bytes, and each of its two chunks one of 8.
    let total = 28 + text.len() + data_bytes;
    FILE_BYTES.check(total)?;
    let word = |number: usize| (number as u32).to_le_bytes();
    out.write_all([*b"glTF", word(2), word(total), word(text.len()), *b"JSON"].as_flattened())?;
    out.write_all(&text)?;
    out.write_all([word(data_bytes), *b"BIN\0"].as_flattened())?;
    for vertex in mesh.triangles.as_flattened() {
        out.write_all(&vertex.to_le_bytes())?;
    }
    for vector in positions(mesh).chain(mesh.normals.iter().map(|normal| y_up(*normal).into())) {
        out.write_all(&little_endian(vector))?;
    }
    for color in colors.unwrap_or_default() {
        let parts = linear(*color).map(|part| ((part * 65_535.0).round() as u16).to_le_bytes());
        out.write_all(parts.as_flattened())?;
    }
    Ok(())
}

/// The description of the data, and their size in bytes.
fn document(mesh: &Mesh, has_colors: bool) -> (Value, usize) {
    let (mut views, mut accessors, mut end) = (Vec::new(), Vec::new(), 0);
    let mut add = |mut accessor: Value, count: usize, item_bytes: usize, target: u32| {
        let (index, bytes) = (views.len(), count * item_bytes);
        views.push(json!({"buffer": 0, "byteOffset": end, "byteLength": bytes, "target": target}));
        (accessor["bufferView"], accessor["count"]) = (index.into(), count.into());
        accessors.push(accessor);
        end += bytes;
        index
    };
    let vertices = mesh.positions.len();
    let [min, max] =
        [Vec3::min, Vec3::max].map(|pick| positions(mesh).reduce(pick).map(<[f32; 3]>::from));
    let indices = json!({"type": "SCALAR", "componentType": UNSIGNED_INT});
    let indices = add(indices, 3 * mesh.triangles.len(), 4, ELEMENT_ARRAY_BUFFER);
    let position = json!({"type": "VEC3", "componentType": FLOAT, "min": min, "max": max});
    let mut attributes = json!({
        "POSITION": add(position, vertices, 12, ARRAY_BUFFER),
        "NORMAL": add(json!({"type": "VEC3", "componentType": FLOAT}), vertices, 12, ARRAY_BUFFER),
    });
    if has_colors {
        let color = json!({"type": "VEC4", "componentType": UNSIGNED_SHORT, "normalized": true});
        attributes["COLOR_0"] = add(color, vertices, 8, ARRAY_BUFFER).into();
    }
    let document = json!({
        "asset": {"version": "2.0", "generator": "polyfield"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{
            "mesh": 0,
            "translation": y_up((mesh.origin * METRES_TO_A_UNIT).to_array()),
            "scale": ([METRES_TO_A_UNIT; 3]),
        }],
        "meshes": [{"primitives": [{"attributes": attributes, "indices": indices, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {
            "baseColorFactor": linear(mesh.only_color().unwrap_or([255; 3])),
            "metallicFactor": 0,
            "roughnessFactor": 0.5,
        }}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": end}],
    });
    (document, end)
}

fn positions(mesh: &Mesh) -> impl Iterator<Item = Vec3> {
    (0..mesh.positions.len()).map(|vertex| y_up(mesh.local(vertex).to_array()).into())
}

fn y_up<T: std::ops::Neg<Output = T>>([x, y, z]: [T; 3]) -> [T; 3] {
    [x, z, -y]
}

fn linear([red, green, blue]: [u8; 3]) -> [f32; 4] {
    Color::rgb(red, green, blue).linear().extend(1.0).into()
}

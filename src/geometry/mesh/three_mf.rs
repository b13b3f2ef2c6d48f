//! 3MF: a zip of XML, in millimetres with z up, with colours and no normals.
//!
//! Several meshes are objects that are named after their labels or colours, and the components of one more. A
//! slicer then keeps them together, and can give each its filament.

use std::collections::HashMap;
use std::io::{BufWriter, Cursor, Write};

use glam::{DVec3, Vec3};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::data::Mesh;
use crate::{Monitor, Result};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;
const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;
const MODEL: &str = r#"<model unit="millimeter" xml:lang="en-US" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02">
<metadata name="Application">polyfield</metadata>
<resources>"#;

/// Past this many triangles the XML may outgrow a plain zip's 4 GiB.
const PLAIN_ZIP_TRIANGLES: usize = 20_000_000;
/// Deflate's level, of 9. Higher levels make the file a little smaller, and take much longer.
const COMPRESSION: i64 = 2;

pub(super) fn write(meshes: &[Mesh], out: &mut impl Write, monitor: &Monitor) -> Result<()> {
    // A zip's sizes come before its data, and `out` cannot seek back, so it is made in memory.
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_level(Some(COMPRESSION));
    for (name, text) in [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS)] {
        archive.start_file(name, options).map_err(std::io::Error::from)?;
        writeln!(archive, "{DECLARATION}\n{text}")?;
    }
    let triangles: usize = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
    let options = options.large_file(triangles > PLAIN_ZIP_TRIANGLES);
    archive.start_file("3D/3dmodel.model", options).map_err(std::io::Error::from)?;
    model(meshes, &mut BufWriter::with_capacity(1 << 16, monitor.writer(&mut archive)))?;
    let bytes = archive.finish().map_err(std::io::Error::from)?.into_inner();
    Ok(out.write_all(&bytes)?)
}

fn model(meshes: &[Mesh], out: &mut impl Write) -> std::io::Result<()> {
    writeln!(out, "{DECLARATION}\n{MODEL}")?;
    // Each object's colours have the id before its own.
    let objects = || meshes.iter().zip((2..).step_by(2));
    objects().try_for_each(|(mesh, id)| object(mesh, id, out))?;
    let reference = |(mesh, id): (&Mesh, usize)| match mesh.origin {
        DVec3::ZERO => format!(r#"objectid="{id}""#),
        DVec3 { x, y, z } => {
            format!(r#"objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {x} {y} {z}""#)
        }
    };
    let item = if let [only] = meshes {
        reference((only, 2))
    } else {
        let id = 2 * meshes.len() + 1;
        writeln!(out, "<object id=\"{id}\" type=\"model\">\n<components>")?;
        objects().try_for_each(|object| writeln!(out, "<component {}/>", reference(object)))?;
        writeln!(out, "</components>\n</object>")?;
        format!(r#"objectid="{id}""#)
    };
    writeln!(out, "</resources>\n<build><item {item}/></build>\n</model>")?;
    out.flush()
}

fn object(mesh: &Mesh, id: usize, out: &mut impl Write) -> std::io::Result<()> {
    let group = id - 1;
    let hex = |[red, green, blue]: [u8; 3]| format!("#{red:02X}{green:02X}{blue:02X}");
    let mut palette: HashMap<[u8; 3], usize> = HashMap::new();
    if let Some(color) = mesh.only_color() {
        let base = format!(r#"<base name="{0}" displaycolor="{0}"/>"#, hex(color));
        writeln!(out, r#"<basematerials id="{group}">{base}</basematerials>"#)?;
    } else if let Some(colors) = mesh.colors() {
        writeln!(out, r#"<m:colorgroup id="{group}">"#)?;
        for color in colors {
            let next = palette.len();
            if *palette.entry(*color).or_insert(next) == next {
                writeln!(out, r#"<m:color color="{}"/>"#, hex(*color))?;
            }
        }
        writeln!(out, "</m:colorgroup>")?;
    }
    let name = mesh.label.map(|label| format!("label {label}")).or(mesh.only_color().map(hex));
    let name = name.map(|name| format!(r#" name="{name}""#));
    let paint = mesh.colors().map(|_| format!(r#" pid="{group}" pindex="0""#));
    let [name, paint] = [name, paint].map(Option::unwrap_or_default);
    // The specification allows only a closed manifold to be of type `model`.
    let kind = if mesh.is_solid { "model" } else { "surface" };
    writeln!(out, "<object id=\"{id}\" type=\"{kind}\"{name}{paint}>\n<mesh>\n<vertices>")?;
    for Vec3 { x, y, z } in (0..mesh.positions.len()).map(|vertex| mesh.local(vertex)) {
        writeln!(out, r#"<vertex x="{x}" y="{y}" z="{z}"/>"#)?;
    }
    writeln!(out, "</vertices>\n<triangles>")?;
    for triangle @ [a, b, c] in &mesh.triangles {
        write!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}""#)?;
        if let Some(colors) = mesh.colors().filter(|_| !palette.is_empty()) {
            let [a, b, c] = triangle.map(|vertex| palette[&colors[vertex as usize]]);
            write!(out, r#" pid="{group}" p1="{a}" p2="{b}" p3="{c}""#)?;
        }
        writeln!(out, "/>")?;
    }
    writeln!(out, "</triangles>\n</mesh>\n</object>")
}

//! Joining WGSL files. WGSL has no modules, so a line `#import name` stands for `shaders/name.wgsl`.
//!
//! A file imports each file whose names it uses. Names that differ from one shader to another, such
//! as the generated `field`, are listed under "Expects:" in its first comment.

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../shaders/", $name, ".wgsl")))),*]
    };
}

/// The files that can be imported. A file that only one kind of shape uses need not be here: the
/// kind passes its text to [`ShaderWriter::include`](super::ShaderWriter::include).
const FILES: &[(&str, &str)] = files![
    "antialias",
    "axis",
    "batch",
    "beams",
    "blur",
    "bvh",
    "cells",
    "combine",
    "cubic",
    "formula",
    "frame",
    "grid",
    "light",
    "march",
    "net",
    "occupancy",
    "outline",
    "paint",
    "pixel",
    "points",
    "queue",
    "raster",
    "rays",
    "scene",
    "serial",
    "shade",
    "shadow_rays",
    "shadows",
    "status",
    "step",
    "table",
    "tape",
    "trace",
    "tuning",
    "view"
];

/// Plain WGSL: `source` with each file that it imports, directly or not, put in once.
///
/// An unknown import is left in, so that the parser's error shows it.
pub(crate) fn link(source: &str) -> String {
    fn append(source: &str, linked: &mut String, seen: &mut [bool]) {
        for line in source.lines() {
            let name = line.strip_prefix("#import ");
            match name.and_then(|name| FILES.iter().position(|(known, _)| *known == name)) {
                Some(file) if std::mem::replace(&mut seen[file], true) => {}
                Some(file) => append(FILES[file].1, linked, seen),
                None => linked.extend([line, "\n"]),
            }
        }
    }
    let mut linked = String::new();
    append(source, &mut linked, &mut [false; FILES.len()]);
    linked
}

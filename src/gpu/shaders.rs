//! The source of each compute shader, with its imports still to be linked, and its validation.

use crate::{Error, Result};

/// These three evaluate a field, which [`batch`] adds.
pub(super) const POINTS: &str = "#import points\n";
pub(super) const GRID: &str = "#import grid\n";
pub(super) const PAINT: &str = "#import paint\n";

pub(super) const SERIAL: &str = "#import serial\n";
pub(super) const NET: &str = "#import net\n";
/// Triangles as the subject of a 3D picture.
pub(super) const BVH: &str = "#import bvh\n";

/// These three need a subject, which defines `first_surface` and `is_blocked`.
pub(super) const TRACE: &str = "#import trace\n";
pub(super) const SHADOWS: &str = "#import shadows\n";
pub(super) const ANTIALIAS: &str = "#import antialias\n";

/// These three cast no ray, and are complete.
pub(super) const QUEUE: &str = "#import queue\n";
pub(super) const BLUR: &str = "#import blur\n";
pub(super) const SHADE: &str = "#import shade\n";

/// A shader that evaluates a field at many places.
pub(super) fn batch(shader: &str, field_source: &str, in_rounds: bool, has_loops: bool) -> String {
    format!(
        "{shader}{field_source}const IN_ROUNDS: bool = {in_rounds};\nconst HAS_LOOPS: bool = {has_loops};\n"
    )
}

/// An implicit solid as the subject of a 3D picture.
pub(super) fn implicit_subject(field_source: &str, many_colors: bool, has_cuts: bool) -> String {
    // A solid of one colour leaves the second call of `field` out, which FXC would inline in full.
    let color = if many_colors { "color_of(field(point, true).tint)" } else { "uniforms.color" };
    format!(
        "#import march\n{field_source}fn color_at(point: Point) -> vec3f {{ return {color}; }}\n\
         const HAS_CUTS: bool = {has_cuts};\n"
    )
}

/// A shader that casts rays at a subject: for their first dispatch, or for those that resume them.
pub(super) fn rays(subject: &str, shader: &str, resumes: bool) -> String {
    format!("{subject}{shader}const RESUMES: bool = {resumes};\n")
}

/// Parses and validates a shader with no optional capability, as WebGPU would.
pub(super) fn validate(source: &str) -> Result<(naga::Module, naga::valid::ModuleInfo)> {
    let invalid =
        |report: String| Error::device(format!("a generated shader is not valid:\n{report}"));
    let module = naga::front::wgsl::parse_str(source)
        .map_err(|error| invalid(error.emit_to_string(source)))?;
    let mut validator = naga::valid::Validator::new(
        naga::valid::ValidationFlags::all(),
        naga::valid::Capabilities::empty(),
    );
    let info =
        validator.validate(&module).map_err(|error| invalid(error.emit_to_string(source)))?;
    Ok((module, info))
}

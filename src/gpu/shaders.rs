//! The source of each compute shader, with its imports still to be linked, and its validation.

use crate::{Error, Result};

/// These three evaluate a field, which [`batch`] adds.
pub(super) const POINTS: &str = "#import points\n";
pub(super) const GRID: &str = "#import grid\n";
pub(super) const PAINT: &str = "#import paint\n";

pub(super) const SERIAL: &str = "#import serial\n";
pub(super) const NET: &str = "#import net\n";
/// Triangles as the subject of a 3D picture.
pub(super) const FACETS: &str = "#import facets\n";

/// These three need a subject, which defines `first_surface` and `is_blocked`.
pub(super) const TRACE: &str = "#import trace\n";
pub(super) const OCCLUDE: &str = "#import occlude\n";
pub(super) const REFINE: &str = "#import refine\n";
pub(super) const BLUR: &str = "#import blur\n";
pub(super) const FINISH: &str = "#import finish\n";

/// A stage that evaluates a field at many places.
pub(super) fn batch(stage: &str, glue: &str, in_rounds: bool) -> String {
    format!("{stage}{glue}const IN_ROUNDS: bool = {in_rounds};\n")
}

/// An implicit solid as the subject of a 3D picture.
pub(super) fn implicit_subject(glue: &str, many_colors: bool) -> String {
    // A solid of one colour leaves the second call of `field` out, which FXC would inline in full.
    let color = if many_colors { "color_of(field(point, true).tint)" } else { "stage.color" };
    format!("#import march\n{glue}fn color_at(point: Point) -> vec3f {{ return {color}; }}\n")
}

/// A stage that casts rays at a subject: for their first dispatch, or for those that resume them.
pub(super) fn rays(subject: &str, stage: &str, resumes: bool) -> String {
    format!("{subject}{stage}const RESUMES: bool = {resumes};\n")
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

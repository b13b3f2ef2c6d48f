//! Putting the shader files together, and checking the result.

use crate::{Error, Result};

macro_rules! files {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),*)
    };
}

/// What the glue may call.
const FIELD: &str = files!(
    "scene", "frame", "step", "outline", "table", "axis", "tensor", "combine", "formula",
    "revolve", "sweep"
);

pub(super) const POINTS: &str = files!("status", "batch", "points");
pub(super) const GRID: &str = files!("status", "batch", "grid");
pub(super) const PAINT: &str = files!("status", "batch", "pixel", "paint");

pub(super) const SERIAL: &str = files!("serial");
pub(super) const NET: &str = files!("scene", "step", "net");
/// Triangles as the subject of a 3D picture.
pub(super) const FACETS: &str = files!("scene", "facets");

/// These three need a subject, which defines `first_surface` and `is_blocked`.
pub(super) const TRACE: &str = files!("status", "rays", "stage", "pixel", "trace");
pub(super) const OCCLUDE: &str = files!("status", "rays", "stage", "pixel", "occlude");
pub(super) const REFINE: &str = files!("status", "rays", "stage", "pixel", "light", "refine");
pub(super) const BLUR: &str = files!("stage", "pixel", "blur");
pub(super) const FINISH: &str = files!("stage", "pixel", "light", "finish");

/// A stage that evaluates a field at many places.
pub(super) fn batch(stage: &str, glue: &str, in_rounds: bool) -> String {
    format!("{FIELD}{stage}{glue}const IN_ROUNDS: bool = {in_rounds};\n")
}

/// An implicit solid as the subject of a 3D picture.
pub(super) fn implicit_subject(glue: &str, many_colors: bool) -> String {
    // A solid of one colour leaves the second call of `field` out, which FXC would inline in full.
    let color = if many_colors { "color_of(field(point, true).tint)" } else { "stage.color" };
    let march = files!("march");
    format!("{FIELD}{march}{glue}fn color_at(point: Point) -> vec3f {{ return {color}; }}\n")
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

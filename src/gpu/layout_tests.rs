//! Checks that Rust and WGSL agree on the structs that pass between them, and on shared constants.

use std::mem::offset_of;

use bytemuck::Zeroable;
use naga::{Expression, Literal, Module, TypeInner};

use super::batch::{Batch, Point};
use super::context::{PARAMETERS, TEXTURE_SIDE};
use super::net::{self, NetParameter};
use super::rays::{CHECKPOINT_BYTES, Rays};
use super::workspace::{Status, UNIFORM_BYTES};
use super::{shaders, solid};
use crate::bounds::{Block, PATCH};
use crate::compile::wgsl;
use crate::draw::{Look, Paint, RAMP, SceneUniforms, tuning};
use crate::flatten::frame_bits;
use crate::tables::FLUSH;

/// Stands in for the generated code, and imports a file that only that code does.
const FIELD: &str = "#import table\n\
                     fn field(point: Point, paint: bool) -> Value { return Value(); }\n";

fn parse(source: &str) -> Module {
    shaders::validate(&wgsl::link(source)).unwrap_or_else(|error| panic!("{error}")).0
}

fn batch_shader(shader: &str) -> Module {
    parse(&shaders::batch(shader, FIELD, false, true))
}

fn shadow_shader() -> Module {
    parse(&shaders::rays(shaders::BVH, shaders::SHADOWS, false))
}

/// A struct's size, and each member's name, offset and size, in bytes.
#[derive(Debug)]
struct Layout {
    size: usize,
    members: Vec<(String, usize, usize)>,
}

/// The layout of a Rust struct with these members. It does not compile unless all are named.
macro_rules! rust_layout {
    ($name:ident: $($member:ident)+ $(; padding: $($padding:ident)+)?) => {{
        let $name { $($member,)+ $($($padding: _,)+)? } = $name::zeroed();
        let members = vec![
            $((stringify!($member).to_owned(), offset_of!($name, $member), size_of_val(&$member))),+
        ];
        Layout { size: size_of::<$name>(), members }
    }};
}

fn wgsl_layout(module: &Module, name: &str) -> Layout {
    let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name));
    let Some(TypeInner::Struct { members, span }) = found.map(|(_, ty)| &ty.inner) else {
        panic!("the shader has no struct {name}")
    };
    let member = |member: &naga::StructMember| {
        let size = module.types[member.ty].inner.size(module.to_ctx());
        (member.name.clone().unwrap(), member.offset as usize, size as usize)
    };
    Layout { size: *span as usize, members: members.iter().map(member).collect() }
}

#[track_caller]
fn assert_same_layout(module: &Module, name: &str, rust: Layout) {
    let wgsl = wgsl_layout(module, name);
    assert_eq!(rust.members, wgsl.members, "the members of {name}, in Rust and in WGSL");
    // Rust may pad a struct to a whole number of `vec4`s.
    let sizes = [wgsl.size, wgsl.size.next_multiple_of(16)];
    assert!(sizes.contains(&rust.size), "{name} is {rust:?} in Rust and {wgsl:?} in WGSL");
    assert!(rust.size <= UNIFORM_BYTES, "{name} does not fit a uniform buffer");
}

#[test]
fn structs_have_the_same_layout_in_rust_and_wgsl() {
    let (paint, rays) = (batch_shader(shaders::PAINT), shadow_shader());
    let batch = rust_layout!(Batch: frame index_scale stride start size round share visits two);
    assert_same_layout(&paint, "Batch", batch);
    let point = rust_layout!(Point: whole rest; padding: padding end_padding);
    assert_same_layout(&paint, "Point", point);
    let status = rust_layout!(Status: completed unfinished overran; padding: padding);
    assert_same_layout(&paint, "Status", status);

    // The colour map is uploaded straight after the struct, as one `vec4f` for each stop.
    let mut with_ramp =
        rust_layout!(Paint: background low high spacing pixel style samples line boundary);
    with_ramp.members.push(("ramp".to_owned(), with_ramp.size, 16 * RAMP.len()));
    with_ramp.size += 16 * RAMP.len();
    assert_same_layout(&paint, "Paint", with_ramp);

    let budget = rust_layout!(Rays: first_group count budget probe_cost two tag resumed_tag);
    assert_same_layout(&rays, "Rays", budget);
    let uniforms = rust_layout!(
        SceneUniforms: focus convergence right pixel up stride back hit_tolerance key_light ground
        fill has_ground low cell high look cells shadow_reach color block_margin cut background
        middle depths start size window has_cuts inverse_lipschitz; padding: padding
    );
    assert_same_layout(&rays, "SceneUniforms", uniforms);
    assert_eq!(wgsl_layout(&rays, "Checkpoint").size, CHECKPOINT_BYTES);

    let parameter = rust_layout!(NetParameter: first count t);
    assert_same_layout(&parse(shaders::NET), "NetParameter", parameter);
}

/// The components of a WGSL constant.
fn constant(module: &Module, name: &str) -> Vec<f64> {
    fn components(module: &Module, value: naga::Handle<Expression>) -> Vec<f64> {
        match &module.global_expressions[value] {
            Expression::Literal(Literal::F32(value)) => vec![f64::from(*value)],
            Expression::Literal(Literal::U32(value)) => vec![f64::from(*value)],
            Expression::Compose { components: parts, .. } => {
                parts.iter().flat_map(|part| components(module, *part)).collect()
            }
            other => panic!("{other:?} is not made of literals"),
        }
    }
    let found = module.constants.iter().find(|(_, own)| own.name.as_deref() == Some(name));
    components(module, found.unwrap_or_else(|| panic!("the shader has no constant {name}")).1.init)
}

#[test]
fn tuning_constants_are_the_same_in_rust_and_wgsl() {
    macro_rules! constants {
        ($($scalar:ident)+; $($vector:ident)+) => {[
            $((stringify!($scalar), vec![f64::from(tuning::$scalar)]),)+
            $((stringify!($vector), tuning::$vector.to_array().map(f64::from).to_vec()),)+
        ]};
    }
    let in_rust = constants!(
        MIN_STEP_PIXELS MIN_RELATIVE_STEP MIN_FOOTPRINT CELL_OVERSHOOT MAX_CURVATURE PEAK_PIXELS
        PEAK_SLOPE_MARGIN HIT_PIXELS LEAST_DAMPING MOST_REFINEMENTS TRIANGLE_OVERLAP KEY_SPREAD KEY_MIN_COSINE
        SHADOW_BIAS_PIXELS SHADOW_STRIDES SHADOW_FOOTPRINT SKY_NORMAL_WEIGHT GROUND_RAY_LENGTH GROUND_RAY_SHUFFLE
        BLUR_RADIUS STREAK_RADIUS BLUR_PLANE_PIXELS KEY_FALLBACK_WEIGHT EDGE_SAMPLES EDGE_COSINE
        EDGE_PLANE_PIXELS EDGE_COLOR_DISTANCE NEIGHBOUR_MARGIN SKY_GRADIENT KEY_FALLOFF SPECULAR
        SHININESS DEPTH_CONTRAST BOUNDARY_OPACITY INTERIOR_OPACITY LEVEL_RAMP_SPAN;
        KEY_COLOR FILL_COLOR SKY_COLOR AMBIENT_OCCLUSION SHEEN HIGHLIGHT_ROLL_OFF GROUND_SHADOW
        GROUND_SHADOW_REACH
    );
    let module = parse("#import tuning\n");
    for (name, value) in &in_rust {
        assert_eq!(constant(&module, name), *value, "{name}");
    }
    assert_eq!(
        module.constants.len(),
        in_rust.len(),
        "tuning.wgsl has one that is not listed here"
    );
}

#[test]
fn sizes_and_codes_are_the_same_in_rust_and_wgsl() {
    let [paint, grid] = [shaders::PAINT, shaders::GRID].map(batch_shader);
    let (rays, control_net) = (shadow_shader(), parse(shaders::NET));
    for (module, name, value) in [
        (&paint, "FILL", Paint::FILL as usize),
        (&paint, "FIELD", Paint::FIELD as usize),
        (&grid, "PATCH", PATCH),
        (&grid, "TEXTURE_SIDE", TEXTURE_SIDE),
        (&grid, "FRAME", frame_bits(&glam::DAffine3::IDENTITY).len()),
        (&rays, "NORMALS", Look::Normals as usize),
        (&rays, "DEPTH", Look::Depth as usize),
        (&rays, "SOLID", solid::SOLID as usize),
        (&rays, "BLOCK_WIDTH", Block::PIXELS[0]),
        (&rays, "BLOCK_PIXELS", solid::BLOCK_PIXELS),
        (&parse(shaders::BLUR), "BLUR_RUN", solid::BLUR_RUN),
        (&parse(shaders::QUEUE), "SHADOW_TILE", solid::SHADOW_TILE),
        (&control_net, "PSP", net::PSP as usize),
        (&control_net, "UNIFORM", net::UNIFORM as usize),
        (&control_net, "XSPLINE", net::XSPLINE as usize),
    ] {
        assert_eq!(constant(module, name), [value as f64], "{name}");
    }
    assert_eq!(constant(&grid, "FLUSH"), [f64::from(FLUSH as f32)]);

    let mut globals = grid.global_variables.iter().map(|(_, global)| global);
    let parameters = globals.find(|global| global.name.as_deref() == Some("parameters")).unwrap();
    let bytes = grid.types[parameters.ty].inner.size(grid.to_ctx());
    assert_eq!(u64::from(bytes), 16 * PARAMETERS.most);
}

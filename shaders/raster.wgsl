// The window's preview: a mesh over the shadow on the ground, both rasterised.
//
// It has the camera and the shading of the pictures that rays draw, so that one can replace the
// other. src/viewer/preview/raster.rs pairs the entry points.

#import light
#import shade
#import view

// The ground's colours, or a picture to lay over the ground.
@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var linear_sampler: sampler;
// The ground's lowest x and y, and its side.
@group(0) @binding(2) var<uniform> square: vec4f;

// The near plane is at least this share of the way from the eye to the focus. Less shows what is
// nearer the eye, and resolves depths less finely.
const NEAR_PLANE: f32 = 0.01;

// A point's x, y and w in clip space, with its depth behind the focus in place of z.
fn project(point: vec3f) -> vec4f {
    let offset = point - uniforms.focus;
    let depth = -dot(offset, uniforms.back);
    let across = vec2f(dot(offset, uniforms.right), dot(offset, uniforms.up));
    return vec4f(across / (uniforms.pixel * uniforms.middle), depth, 1.0 + depth * uniforms.convergence);
}

struct MeshPoint {
    @builtin(position) place: vec4f,
    @location(0) normal: vec3f,
    @location(1) color: vec3f,
    @location(2) depth: f32,
}

@vertex
fn mesh_vertex(@location(0) point: vec3f, @location(1) normal: vec3f, @location(2) color: vec3f) -> MeshPoint {
    let projected = project(point);
    // The near and far planes are a unit clear of the mesh, which spans about a thousand.
    let near = max(uniforms.depths.x - 1.0, (NEAR_PLANE - 1.0) / max(uniforms.convergence, 1e-20));
    let far = max(uniforms.depths.y, near) + 1.0;
    let z = (projected.z - near) / (far - near) * (1.0 + far * uniforms.convergence);
    return MeshPoint(vec4f(projected.xy, z, projected.w), normal, color, projected.z);
}

fn mesh_surface(point: MeshPoint, is_front: bool) -> Surface {
    let normal = normalize(point.normal + 1e-6 * uniforms.back);
    return Surface(SOLID, point.depth, select(-normal, normal, is_front), point.color);
}

@fragment
fn whole_fragment(point: MeshPoint, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return vec4f(encode_srgb(shade(mesh_surface(point, is_front), point.place.xy, vec2f(1.0)).rgb), 1.0);
}

// How far a point is past the cutting plane.
fn past_cut(point: MeshPoint) -> f32 {
    return dot(uniforms.cut.xyz, position(point.place.xy, point.depth)) - uniforms.cut.w;
}

fn in_any_look(surface: Surface, place: vec2f) -> vec4f {
    if uniforms.look >= NORMALS {
        return unpack4x8unorm(data_pixel(surface));
    }
    return vec4f(encode_srgb(shade(surface, place, vec2f(1.0)).rgb), 1.0);
}

@fragment
fn cut_surface_fragment(point: MeshPoint, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    if past_cut(point) > 0.0 {
        discard;
    }
    return in_any_look(mesh_surface(point, is_front), point.place.xy);
}

// Where a solid's inside is the nearest thing left, the ray has entered it through the cut. So that
// pixel shows the cutting plane.
@fragment
fn cut_solid_fragment(point: MeshPoint, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let past = past_cut(point);
    let approach = dot(uniforms.cut.xyz, off_axis(point.place.xy) * uniforms.convergence - uniforms.back);
    if past > 0.0 || !is_front && approach >= 0.0 {
        discard;
    }
    var surface = mesh_surface(point, true);
    if !is_front {
        surface = Surface(SOLID, point.depth - past / approach, uniforms.cut.xyz, point.color);
    }
    return in_any_look(surface, point.place.xy);
}

struct GroundPoint {
    @builtin(position) place: vec4f,
    @location(0) uv: vec2f,
}

// Two triangles, whose corners are the bits of the constants.
@vertex
fn ground_vertex(@builtin(vertex_index) index: u32) -> GroundPoint {
    let uv = vec2f((vec2u(0x32u, 0x2cu) >> vec2u(index)) & vec2u(1u));
    let projected = project(vec3f(square.xy + uv * square.z, uniforms.ground));
    return GroundPoint(vec4f(projected.xy, 0.5 * (projected.w - NEAR_PLANE), projected.w), uv);
}

@fragment
fn ground_fragment(point: GroundPoint) -> @location(0) vec4f {
    return textureSampleLevel(image, linear_sampler, point.uv, 0.0);
}

// One triangle that covers the target.
@vertex
fn picture_vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(4.0 * vec2f(vec2u(index & 1u, index >> 1u)) - 1.0, 0.0, 1.0);
}

// A draft has one ray for each pixel, so a pixel is either opaque or clear.
@fragment
fn picture_fragment(@builtin(position) place: vec4f) -> @location(0) vec4f {
    let color = textureLoad(image, vec2u(place.xy), 0);
    if color.a < 0.5 {
        discard;
    }
    return color;
}

// Finding where a ray meets triangles in nested boxes. Both sides of a triangle are lit.
//
// The quads hold two for each box, and then four for each triangle. The parameters hold the
// number of boxes.

#import pixel
#import rays
#import scene
#import stage

// Triangles overlap by this share, so that rounding opens no crack between them.
const OVERLAP: f32 = 2e-4;

struct Meeting {
    // The triangle's first quad, or 0 for none.
    triangle: u32,
    t: f32,
    // The shares of its second and third corner.
    shares: vec2f,
}

// A corner's last word is its colour, whose bits may spell NaN.
fn corner_position(index: u32) -> vec3f {
    return bitcast<vec3f>(quad(index).xyz);
}

fn corners(triangle: u32) -> mat3x3f {
    return mat3x3f(corner_position(triangle), corner_position(triangle + 1u), corner_position(triangle + 2u));
}

// Möller and Trumbore's test.
fn meet(ray: Ray, triangle: u32, start: f32, best: Meeting) -> Meeting {
    let corner = corners(triangle);
    let first = corner[1] - corner[0];
    let second = corner[2] - corner[0];
    // Starting beside the triangle keeps the products small.
    let near = dot(corner[0] - ray.origin, ray.direction);
    let offset = (ray.origin - corner[0]) + ray.direction * near;
    let p = cross(ray.direction, second);
    let q = cross(offset, first);
    let volume = dot(first, p);
    let solved = vec3f(dot(offset, p), dot(ray.direction, q), dot(second, q)) / select(volume, 1.0, abs(volume) < 1e-12);
    let t = near + solved.z;
    if abs(volume) >= 1e-12 && min(solved.x, solved.y) >= -OVERLAP && solved.x + solved.y <= 1.0 + OVERLAP && t >= start && t < best.t {
        return Meeting(triangle, t, solved.xy);
    }
    return best;
}

// Walks the boxes from `checkpoint` until the ray ends or its budget does (rays.wgsl).
// With `nearest` off, any triangle will do, as it does for a shadow.
fn walk(ray: Ray, nearest: bool) -> Meeting {
    let within = passage(ray);
    let pace = reciprocal(ray.direction);
    let count = parameters[0].x;
    var best = Meeting(0u, within.end, vec2f(0.0));
    var index = select(count, 0u, within.start <= within.end);
    // A suspended ray has passed at least the first box.
    if checkpoint.state.x != 0u {
        index = checkpoint.state.x;
        best = Meeting(checkpoint.state.y, checkpoint.distances.x, checkpoint.extra.xy);
    }
    while index < count && (nearest || best.triangle == 0u) && iterations < rays.budget {
        // Neighbouring rays each find a leaf first, and then test their triangles together.
        var leaf = 0u;
        while index < count && leaf == 0u && iterations < rays.budget {
            let low = quad(2u * index);
            let high = quad(2u * index + 1u);
            let lows = (bitcast<vec3f>(low.xyz) - ray.origin) * pace;
            let highs = (bitcast<vec3f>(high.xyz) - ray.origin) * pace;
            let enters = min(lows, highs);
            let leaves = max(lows, highs);
            let is_met = max(max(enters.x, enters.y), max(enters.z, within.start)) <= min(min(leaves.x, leaves.y), min(leaves.z, best.t));
            leaf = select(0u, high.w, is_met);
            index += select(low.w, 1u, is_met);
            iterations++;
        }
        for (var i = 0u; i < (leaf & 7u); i++) {
            best = meet(ray, 2u * count + 4u * (leaf / 8u + i), within.start, best);
        }
        iterations += (leaf & 7u) + 3u;
    }
    is_suspended = index < count && (nearest || best.triangle == 0u);
    checkpoint = Checkpoint(vec4f(best.t), best.shares.xyxy, vec3u(index, best.triangle, 0u), 0u);
    return best;
}

fn is_blocked(ray: Ray) -> bool {
    return walk(ray, false).triangle != 0u;
}

fn unpack_normal(packed: u32) -> vec3f {
    return vec3f(bitcast<vec3i>(vec3u(packed) << vec3u(22u, 12u, 2u)) >> vec3u(22u));
}

fn corner_color(index: u32) -> vec3f {
    return decode_srgb(unpack4x8unorm(quad(index).w).rgb);
}

fn first_surface(ray: Ray) -> Surface {
    let hit = walk(ray, true);
    if hit.triangle == 0u {
        return backdrop(ray);
    }
    let shares = vec3f(1.0 - hit.shares.x - hit.shares.y, hit.shares);
    let corner = corners(hit.triangle);
    let packed = quad(hit.triangle + 3u);
    let normal = normalize(mat3x3f(unpack_normal(packed.x), unpack_normal(packed.y), unpack_normal(packed.z)) * shares);
    let is_back = dot(cross(corner[1] - corner[0], corner[2] - corner[0]), ray.direction) > 0.0;
    let colors = mat3x3f(corner_color(hit.triangle), corner_color(hit.triangle + 1u), corner_color(hit.triangle + 2u));
    return Surface(SOLID, -hit.t * dot(ray.direction, stage.back), select(normal, -normal, is_back), saturate(colors * shares));
}

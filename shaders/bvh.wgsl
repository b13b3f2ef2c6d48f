// Ray casting against triangles in a bounding volume hierarchy. Both sides of a triangle are lit.
//
// The nodes are in depth-first order, so traversal needs no stack: a ray that hits a node's box goes
// on to the next node, and one that misses skips the subtree. `vec4s` holds two for each node, then
// four for each triangle (src/draw/bvh.rs). The first parameter is the number of nodes.
//
// Defines `first_surface` and `is_blocked`, as march.wgsl does for an implicit solid.

#import pixel
#import rays
#import scene
#import tuning
#import view

struct TriangleHit {
    // The triangle's first vec4, or 0 for none.
    triangle: u32,
    t: f32,
    // The weights of its second and third corner.
    barycentric: vec2f,
}

// A corner's last word is its colour, whose bits may be a NaN, so it is not cast to a float.
fn corner_position(index: u32) -> vec3f {
    return bitcast<vec3f>(load_vec4(index).xyz);
}

fn corners(triangle: u32) -> mat3x3f {
    return mat3x3f(corner_position(triangle), corner_position(triangle + 1u), corner_position(triangle + 2u));
}

// The Möller-Trumbore test. Returns the nearer of `best` and the hit on this triangle.
fn intersect(ray: Ray, triangle: u32, start: f32, best: TriangleHit) -> TriangleHit {
    let corner = corners(triangle);
    let first = corner[1] - corner[0];
    let second = corner[2] - corner[0];
    // Starting beside the triangle keeps the products small.
    let near = dot(corner[0] - ray.origin, ray.direction);
    let offset = (ray.origin - corner[0]) + ray.direction * near;
    let p = cross(ray.direction, second);
    let q = cross(offset, first);
    let det = dot(first, p);
    let solved = vec3f(dot(offset, p), dot(ray.direction, q), dot(second, q)) / select(det, 1.0, abs(det) < 1e-12);
    let t = near + solved.z;
    if abs(det) >= 1e-12 && min(solved.x, solved.y) >= -TRIANGLE_OVERLAP && solved.x + solved.y <= 1.0 + TRIANGLE_OVERLAP && t >= start && t < best.t {
        return TriangleHit(triangle, t, solved.xy);
    }
    return best;
}

// Traverses the nodes from `checkpoint` until the ray ends or its budget does (rays.wgsl).
// With `nearest` off, any triangle will do, as it does for a shadow.
fn traverse(ray: Ray, nearest: bool) -> TriangleHit {
    let span = clip_ray(ray);
    let inverse = inverse_direction(ray.direction);
    let count = parameters[0].x;
    var best = TriangleHit(0u, span.end, vec2f(0.0));
    var index = select(count, 0u, span.start <= span.end);
    // A suspended ray has passed at least the first node.
    if checkpoint.state.x != 0u {
        index = checkpoint.state.x;
        best = TriangleHit(checkpoint.state.y, checkpoint.distances.x, checkpoint.extra.xy);
    }
    while index < count && (nearest || best.triangle == 0u) && iterations < rays.budget {
        // Neighbouring rays each find a leaf first, and then test their triangles together.
        var leaf = 0u;
        while index < count && leaf == 0u && iterations < rays.budget {
            let low = load_vec4(2u * index);
            let high = load_vec4(2u * index + 1u);
            let lows = (bitcast<vec3f>(low.xyz) - ray.origin) * inverse;
            let highs = (bitcast<vec3f>(high.xyz) - ray.origin) * inverse;
            let enters = min(lows, highs);
            let leaves = max(lows, highs);
            let is_hit = max(max(enters.x, enters.y), max(enters.z, span.start)) <= min(min(leaves.x, leaves.y), min(leaves.z, best.t));
            leaf = select(0u, high.w, is_hit);
            index += select(low.w, 1u, is_hit);
            iterations++;
        }
        for (var i = 0u; i < (leaf & 7u); i++) {
            best = intersect(ray, 2u * count + 4u * (leaf / 8u + i), span.start, best);
        }
        iterations += (leaf & 7u) + 3u;
    }
    is_suspended = index < count && (nearest || best.triangle == 0u);
    checkpoint = Checkpoint(vec4f(best.t), best.barycentric.xyxy, vec3u(index, best.triangle, 0u), 0u);
    return best;
}

fn is_blocked(ray: Ray) -> bool {
    return traverse(ray, false).triangle != 0u;
}

// From three signed fields of ten bits. The result is not normalised.
fn unpack_normal(packed: u32) -> vec3f {
    return vec3f(bitcast<vec3i>(vec3u(packed) << vec3u(22u, 12u, 2u)) >> vec3u(22u));
}

fn corner_color(index: u32) -> vec3f {
    return decode_srgb(unpack4x8unorm(load_vec4(index).w).rgb);
}

fn first_surface(ray: Ray) -> Surface {
    let hit = traverse(ray, true);
    if hit.triangle == 0u {
        return background_surface(ray);
    }
    let barycentric = vec3f(1.0 - hit.barycentric.x - hit.barycentric.y, hit.barycentric);
    let corner = corners(hit.triangle);
    let packed = load_vec4(hit.triangle + 3u);
    let normal = normalize(mat3x3f(unpack_normal(packed.x), unpack_normal(packed.y), unpack_normal(packed.z)) * barycentric);
    let is_back = dot(cross(corner[1] - corner[0], corner[2] - corner[0]), ray.direction) > 0.0;
    let colors = mat3x3f(corner_color(hit.triangle), corner_color(hit.triangle + 1u), corner_color(hit.triangle + 2u));
    return Surface(SOLID, -hit.t * dot(ray.direction, uniforms.back), select(normal, -normal, is_back), saturate(colors * barycentric));
}

// A sharp profile between two heights, with rims of true size. src/model/kinds/prism.rs explains it.
//
// The slot, after its frame:
//   0  the bottom, 0, the top, 0, as `between_faces` in axis.wgsl reads them
//   1  the draft's sine and cosine
//   2  the bottom's round and chamfer, the top's round and chamfer

#import axis
#import frame
#import scene

fn lesser_jet(a: vec4f, b: vec4f) -> vec4f {
    return select(a, b, b.w < a.w);
}

// The signed distance to a rim, from the depths inside the wall and the end. `cosine` is that of the
// angle between their normals, and `size` is the rim's round and chamfer.
fn rim_depth(wall: vec4f, end: vec4f, cosine: f32, size: vec2f) -> vec4f {
    let squared_sine = 1.0 - cosine * cosine;
    let along = clamp(size.x - vec2f(wall.w, end.w), vec2f(-1e17), vec2f(1e17));
    let shares = (along - cosine * along.yx) / squared_sine;
    let distance = sqrt(max(dot(shares, along), 1e-36));
    let arc = vec4f((wall.xyz * shares.x + end.xyz * shares.y) / distance, size.x - distance);
    let corner = select(lesser_jet(wall, end), arc, all(shares > vec2f(0.0)));
    let cut = (wall + end - constant_jet(size.y * sqrt(squared_sine))) * inverseSqrt(2.0 + 2.0 * cosine);
    return select(corner, lesser_jet(corner, cut), size.y > 0.0);
}

fn prism(slot: Slot, point: Point, profile: Value) -> Value {
    let z = coordinates(frame_at(slot), point)[2];
    let form = vec4f(numbers(slot, FRAME).xz, numbers(slot, FRAME + 1u).xy);
    let rims = numbers(slot, FRAME + 2u);
    let wall = (profile.jet - constant_jet(0.5)) * form.w - z * form.z;
    let lower = rim_depth(wall, z - constant_jet(form.x), -form.z, rims.xy);
    let upper = rim_depth(wall, constant_jet(form.y) - z, form.z, rims.zw);
    return Value(lesser_jet(lower, upper) + constant_jet(0.5), profile.tint);
}

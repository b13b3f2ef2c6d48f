// A smoothed solid from its bricks (src/bricks/mod.rs): a tricubic B-spline with 16-bit coefficients.
//
// The slot holds the frame to the lattice, a colour, where the grid, the chunks and the bricks start,
// and the grid's size.

#import cubic
#import frame
#import scene

// The cells along a brick, and the bricks along a chunk.
const BRICK: u32 = 5u;
const CHUNK: u32 = 8u;

// Four coefficients of a brick's row, from the one at `first`. A row is one texel.
fn brick_row(row: u32, first: u32) -> vec4f {
    let all = load_vec4(row);
    let three = select(select(all.xyz, all.yzw, first >= 2u), all.zww, first >= 4u);
    let two = select(three.xy, (three.xy >> vec2u(16u)) | (three.yz << vec2u(16u)), (first & 1u) == 1u);
    return vec4f((two.xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xffffu)) / 32768.0 - 0.5;
}

// The sum over 4 × 4 coefficients at one x: its slopes along y and z, then its value.
fn brick_layer(row: u32, first: u32, y: mat2x4f, z: mat2x4f) -> vec3f {
    let block = mat4x4f(brick_row(row, first), brick_row(row + 1u, first), brick_row(row + 2u, first), brick_row(row + 3u, first));
    let line = block * z[0];
    return vec3f(dot(line, y[1]), dot(block * z[1], y[0]), dot(line, y[0]));
}

fn bricks(slot: Slot, point: Point) -> Value {
    let placed = place(frame_at(slot), point);
    let starts = integers(slot, FRAME + 1u);
    let size = integers(slot, FRAME + 2u).xyz;
    let cell = vec3u(clamp(placed.whole, vec3f(0.0), vec3f(size * (CHUNK * BRICK) - 1u)));
    let brick = cell / BRICK;
    let chunk = brick / CHUNK;
    let within = brick % CHUNK;
    let chunk_index = load_word(starts.x + (chunk.z * size.y + chunk.y) * size.x + chunk.x);
    let index = load_word(starts.y + ((chunk_index * CHUNK + within.x) * CHUNK + within.z) * CHUNK + within.y);

    let first = cell - brick * BRICK;
    let row = starts.z + (index * 8u + first.x) * 8u + first.z;
    let x = cubic_splines(placed.rest.x);
    let y = cubic_splines(placed.rest.y);
    let z = cubic_splines(placed.rest.z);
    let layers = mat4x3f(
        brick_layer(row, first.y, y, z),
        brick_layer(row + 8u, first.y, y, z),
        brick_layer(row + 16u, first.y, y, z),
        brick_layer(row + 24u, first.y, y, z),
    );
    let sum = vec4f((layers * x[1]).z, layers * x[0]);
    let jet = select(sum, constant_jet(step(0.5, sum.w)), abs(sum.w - 0.5) > 0.5 - FLUSH);
    return tinted_by_value(pull_back(frame_at(slot), jet), after(slot, FRAME));
}

// Values at the centres of a grid's pixels or voxels, for a list of square patches.
//
// Expects: `field` from the generated code.

#import batch

// Cells along a patch.
const PATCH: u32 = 8u;

// Each patch's first cell: x and y as halves of one word, then z.
@group(1) @binding(2) var<storage, read_write> corners: array<vec2u>;
@group(1) @binding(3) var<storage, read_write> values: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if begin(id.xy) {
        let index = result_index(id.xy);
        let corner = corners[index / (PATCH * PATCH)];
        // Eight invocations in a row cover 4 × 2 cells, so that those in lockstep do much the same.
        let within = vec2u(index % 4u + index / 32u % 2u * 4u, index / 4u % PATCH);
        let cell = vec3u(vec2u(corner.x & 0xffffu, corner.x >> 16u) + within, corner.y);
        values[index - index % (PATCH * PATCH) + within.y * PATCH + within.x] = field(cell_point(cell, vec3f(0.0)), false).jet.w;
        end_invocation(id.xy);
    }
}

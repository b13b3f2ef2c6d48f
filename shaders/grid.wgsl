// Values at the centres of a grid's pixels or voxels, for a list of 8 × 8 patches.

#import batch

// Each patch's first cell: x and y as halves of one word, then z.
@group(1) @binding(2) var<storage, read_write> corners: array<vec2u>;
@group(1) @binding(3) var<storage, read_write> values: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if begin(id.xy) {
        let index = result_index(id.xy);
        let corner = corners[index / 64u];
        let cell = vec3u((corner.x & 0xffffu) + index % 8u, (corner.x >> 16u) + index / 8u % 8u, corner.y);
        values[index] = field(cell_point(cell, vec3f(0.0)), false).jet.w;
        end_invocation(id.xy);
    }
}

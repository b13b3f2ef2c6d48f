// Values at the centres of a grid's pixels or voxels.

@group(1) @binding(3) var<storage, read_write> values: array<f32>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) cell: vec3u) {
    if begin(cell) {
        values[result_index(cell)] = field(cell_point(cell, vec3f(0.0)), false).jet.w;
    }
}

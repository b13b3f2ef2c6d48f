// Values and gradients at listed points.

@group(1) @binding(2) var<storage, read_write> points: array<Point>;
@group(1) @binding(3) var<storage, read_write> jets: array<vec4f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) cell: vec3u) {
    if begin(cell) {
        jets[result_index(cell)] = field(points[result_index(cell)], false).jet;
    }
}

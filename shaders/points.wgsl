// Values and gradients at listed points.
//
// Expects: `field` from the generated code.

#import batch
#import frame

@group(1) @binding(2) var<storage, read_write> points: array<Point>;
@group(1) @binding(3) var<storage, read_write> jets: array<vec4f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if begin(id.xy) {
        jets[result_index(id.xy)] = field(points[result_index(id.xy)], false).jet;
        end_invocation(id.xy);
    }
}

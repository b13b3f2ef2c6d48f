// The tensor-product PSP basis: Σ c B(x) B(y) B(z) over the cells near a point.
//
// The slot holds a frame, a colour, the first value's word, and then two or three axes.

#import axis
#import frame
#import scene

// One layer's sum: its slopes along x and y, then its value.
fn tensor_layer(slot: Slot, point: Point, layer: u32, degrees: vec2u) -> vec3f {
    let x_axis = after(slot, FRAME + 2u);
    let y_axis = after(x_axis, AXIS);
    let x = along_axis(point, 0u);
    let y = along_axis(point, 1u);
    let columns = near_bands(x_axis, x);
    let lines = near_bands(y_axis, y);
    var sum = vec3f(0.0);
    for (var j = lines.x; j < lines.y; j++) {
        let first = integers(slot, FRAME + 1u).x + (layer * integers(y_axis, 0u).w + j) * integers(x_axis, 0u).w;
        var row = vec2f(0.0);
        for (var i = columns.x; i < columns.y; i++) {
            row += word(first + i) * psp_band(x_axis, i, x, degrees.x);
            iterations++;
        }
        let weight = psp_band(y_axis, j, y, degrees.y);
        sum += vec3f(row.y * weight.x, row.x * weight.y, row.x * weight.x);
        iterations += 2u;
    }
    return sum;
}

// A z degree of 0 means that there is no z axis.
fn tensor(slot: Slot, point: Point, degrees: vec3u) -> Value {
    let placed = place(frame_at(slot), point);
    var jet = vec4f(0.0);
    if degrees.z == 0u {
        let layer = tensor_layer(slot, placed, 0u, degrees.xy);
        jet = vec4f(layer.xy, 0.0, layer.z);
    } else {
        let z_axis = after(slot, FRAME + 2u + 2u * AXIS);
        let z = along_axis(placed, 2u);
        let layers = near_bands(z_axis, z);
        for (var k = layers.x; k < layers.y; k++) {
            let layer = tensor_layer(slot, placed, k, degrees.xy);
            let weight = psp_band(z_axis, k, z, degrees.z);
            jet += vec4f(layer.xy * weight.x, layer.z * weight.y, layer.z * weight.x);
            iterations += 2u;
        }
    }
    return tinted_by_value(pull_back(frame_at(slot), jet), after(slot, FRAME));
}

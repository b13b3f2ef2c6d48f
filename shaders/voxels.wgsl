// Smoothed voxels, exactly (src/model/kinds/voxels/sum.rs): Σ B(x) B(y) B(z) over the runs near a point.
//
// The slot holds the frame to the voxels' grid, a colour, where the rows and the runs start, the
// grid's size, and the radii in voxels. A run is its first x, the x after its last, and its colour.

#import frame
#import scene
#import step

// The PSP basis of an interval, and its slope. `whole` and `rest` add up to the coordinate.
fn voxel_band(n: u32, radius: f32, whole: f32, rest: f32, ends: vec2f) -> vec2f {
    let scale = f32(n) / radius;
    let offsets = (fence(vec3f(whole - ends, 0.0)).xy + rest) * scale;
    let steps = smooth_steps(n, offsets.xyxy);
    return vec2f(steps[0].x - steps[0].y, (steps[1].x - steps[1].y) * scale);
}

// The first of the runs from `low` up to `high` that ends past x.
fn first_run_past(runs: u32, bounds: vec2u, x: f32) -> u32 {
    var low = bounds.x;
    var high = bounds.y;
    while low < high {
        let middle = (low + high) / 2u;
        let is_past = f32(load_vec4(runs + middle).y) > x;
        low = select(middle + 1u, low, is_past);
        high = select(high, middle, is_past);
        iterations++;
    }
    return low;
}

// The fields of up to four labels near a point, by their packed colours.
struct Labels {
    colors: vec4u,
    fields: vec4f,
}

// Adds to a label's field. A new label takes the place of the least, if it outweighs that.
fn with_share(labels: Labels, color: u32, share: f32) -> Labels {
    let is_own = labels.colors == vec4u(color);
    let ranked = labels.fields + vec4f(0.0, 1e-7, 2e-7, 3e-7);
    let least = min(min(ranked.x, ranked.y), min(ranked.z, ranked.w));
    let is_taken = select(ranked == vec4f(least), vec4(false), any(is_own) || share <= least);
    let fields = select(labels.fields, labels.fields + share, is_own);
    return Labels(select(labels.colors, vec4u(color), is_taken), select(fields, vec4f(share), is_taken));
}

// The labels' colours, mixed by the eighth powers of their fields, with a weight of 1.
fn label_tint(labels: Labels) -> vec4f {
    let ratios = labels.fields / max(dot(labels.fields, vec4f(1.0)), 1e-12);
    let fourth = ratios * ratios * ratios * ratios;
    let weights = fourth * fourth / max(dot(fourth, fourth), 1e-12);
    let channels = mat3x4f(
        vec4f(labels.colors & vec4u(1023u)),
        vec4f((labels.colors >> vec4u(10u)) & vec4u(1023u)),
        vec4f(labels.colors >> vec4u(20u)),
    );
    return vec4f(weights * channels / 1023.0, 1.0);
}

// If it `has_labels`, each run has its own colour.
fn voxels(slot: Slot, point: Point, degrees: vec3u, has_labels: bool) -> Value {
    let at = place(frame_at(slot), point);
    let starts = integers(slot, FRAME + 1u);
    let size = integers(slot, FRAME + 2u).xyz;
    let radii = numbers(slot, FRAME + 3u).xyz;
    let low = at.whole + (at.rest - radii);
    let high = at.whole + (at.rest + radii);
    let first = vec3u(clamp(floor(low), vec3f(0.0), vec3f(size)));
    let end = vec3u(clamp(ceil(high), vec3f(0.0), vec3f(size)));
    var jet = vec4f(0.0);
    var labels = Labels();
    for (var z = first.z; z < end.z; z++) {
        let up = voxel_band(degrees.z, radii.z, at.whole.z, at.rest.z, f32(z) + vec2f(0.0, 1.0));
        var layer = vec3f(0.0);
        for (var y = first.y; y < end.y; y++) {
            let across = voxel_band(degrees.y, radii.y, at.whole.y, at.rest.y, f32(y) + vec2f(0.0, 1.0));
            let row = starts.x + z * size.y + y;
            let bounds = vec2u(load_word(row), load_word(row + 1u));
            for (var index = first_run_past(starts.y, bounds, low.x); index < bounds.y; index++) {
                let run = load_vec4(starts.y + index);
                if f32(run.x) >= high.x {
                    break;
                }
                let along = voxel_band(degrees.x, radii.x, at.whole.x, at.rest.x, vec2f(run.xy));
                layer += vec3f(along.y * across.x, along.x * across.y, along.x * across.x);
                if has_labels {
                    labels = with_share(labels, run.z, along.x * across.x * up.x);
                }
                iterations++;
            }
            iterations += 3u;
        }
        jet += vec4f(layer.xy * up.x, layer.z * up.y, layer.z * up.x);
        iterations += 2u;
    }
    let plain = tinted_by_value(pull_back(frame_at(slot), jet), after(slot, FRAME));
    return Value(plain.jet, select(plain.tint, label_tint(labels) * plain.tint.w, has_labels));
}

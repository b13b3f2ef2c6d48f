// The nearest of many edges or triangles to a point. src/model/nearest.rs explains the tree.
//
// A tree is given by a vec4u: where its boxes start, where its items start, and its leaf count.
// A box:       0  low x and y, high x and y;  1  low and high z, unless the tree is flat
// An edge:     0  its two ends;  1  the outward normals at its two ends
// A triangle:  0, 1, 2  its corners

#import frame
#import scene

// As `LEAF` in src/model/nearest.rs, and as in src/model/kinds/sharp_polygon.rs.
const NEAREST_LEAF: u32 = 4u;
const SHORTEST_STRIDE: f32 = 2.0;

struct Nearest {
    // Where the item's numbers start.
    item: u32,
    // The vector from its nearest point, and the square of that's length.
    offset: vec3f,
    squared: f32,
}

// The square of the distance to a node's box.
fn box_gap(tree: vec4u, node: u32, point: vec3f, is_flat: bool) -> f32 {
    let index = tree.x + select(2u * node, node, is_flat);
    let sides = floats(index);
    var gap = vec3f(max(sides.xy - point.xy, point.xy - sides.zw), 0.0);
    if !is_flat {
        let heights = floats(index + 1u);
        gap.z = max(heights.x - point.z, point.z - heights.y);
    }
    gap = max(gap, vec3f(0.0));
    return dot(gap, gap);
}

// The vector from a segment's nearest point, then where that lies, from 0 to 1.
fn segment_offset(start: vec3f, end: vec3f, point: vec3f) -> vec4f {
    let along = end - start;
    let share = saturate(dot(point - start, along) / max(dot(along, along), 1e-36));
    return vec4f(point - start - along * share, share);
}

fn edge_offset(item: u32, point: vec3f) -> vec4f {
    let ends = floats(item);
    return segment_offset(vec3f(ends.xy, 0.0), vec3f(ends.zw, 0.0), point);
}

fn shorter(a: vec3f, b: vec3f) -> vec3f {
    return select(a, b, dot(b, b) < dot(a, a));
}

// A triangle's unit normal is in the fourth numbers of its corners.
fn triangle_offset(item: u32, point: vec3f) -> vec3f {
    let a = floats(item);
    let b = floats(item + 1u);
    let c = floats(item + 2u);
    let normal = vec3f(a.w, b.w, c.w);
    let turns = normal * mat3x3f(
        cross(b.xyz - a.xyz, point - a.xyz),
        cross(c.xyz - b.xyz, point - b.xyz),
        cross(a.xyz - c.xyz, point - c.xyz),
    );
    let to_side = shorter(
        segment_offset(a.xyz, b.xyz, point).xyz,
        shorter(segment_offset(b.xyz, c.xyz, point).xyz, segment_offset(c.xyz, a.xyz, point).xyz),
    );
    return select(to_side, normal * dot(normal, point - a.xyz), all(turns > vec3f(0.0)));
}

// The nearest item. If none is nearer than `limit`, the offset is zero and the square is limit².
fn nearest_item(tree: vec4u, point: vec3f, limit: f32, is_flat: bool) -> Nearest {
    var best = Nearest(tree.y, vec3f(0.0), limit * limit);
    var node = 1u;
    var pending = 0u;
    // Each node is visited at most once, whatever the comparisons give.
    loop {
        iterations++;
        var descends = false;
        if node >= tree.z {
            var i = 0u;
            loop {
                let item = tree.y + ((node - tree.z) * NEAREST_LEAF + i) * select(3u, 2u, is_flat);
                var offset: vec3f;
                if is_flat { offset = edge_offset(item, point).xyz; } else { offset = triangle_offset(item, point); }
                if dot(offset, offset) < best.squared {
                    best = Nearest(item, offset, dot(offset, offset));
                }
                i++;
                if i == NEAREST_LEAF { break; }
            }
        } else {
            let left = box_gap(tree, 2u * node, point, is_flat);
            let right = box_gap(tree, 2u * node + 1u, point, is_flat);
            descends = min(left, right) < best.squared;
            if descends {
                node = 2u * node + u32(right < left);
                pending = (pending << 1u) | u32(max(left, right) < best.squared);
            }
        }
        // Software Vulkan runs the leaf's loop if any invocation beside this one needs it.
        iterations += NEAREST_LEAF;
        if !descends {
            if pending == 0u { break; }
            let levels = firstTrailingBit(pending);
            node = (node >> levels) ^ 1u;
            pending = (pending >> levels) ^ 1u;
        }
    }
    return best;
}

// The point in a slot's frame, kept so near that its square fits.
fn search_point(slot: Slot, point: Point) -> vec3f {
    let parts = mapped(frame_at(slot), point);
    return clamp(parts.whole + parts.rest, vec3f(-1e18), vec3f(1e18));
}

// ½ plus the signed distance to an outline. After its frame, the slot has the tree and the tint.
fn sharp_polygon(slot: Slot, point: Point) -> Value {
    let here = vec3f(search_point(slot, point).xy, 0.0);
    let found = nearest_item(integers(slot, FRAME), here, 1e19, true);
    let ends = floats(found.item);
    let normals = floats(found.item + 1u);
    let share = edge_offset(found.item, here).w;
    let along = ends.zw - ends.xy;
    var outward = vec2f(along.y, -along.x) / max(length(along), 1e-30);
    if share <= 0.0 || share >= 1.0 {
        let normal = select(normals.xy, normals.zw, share > 0.5);
        let away = found.offset.xy * select(-1.0, 1.0, dot(found.offset.xy, normal) >= 0.0);
        outward = select(normal, away / max(length(away), 1e-30), found.squared > 0.0);
    }
    let jet = vec4f(-outward, 0.0, 0.5 - dot(found.offset.xy, outward));
    return Value(pull_back(frame_at(slot), jet), numbers(slot, FRAME + 1u));
}

// How far a ray can go without covering its distance from the outline.
fn sharp_polygon_clearance(slot: Slot, point: Point, direction: vec3f) -> Clearance {
    let speed = length((vec4f(direction, 0.0) * frame_at(slot).full).xy);
    let stride = min((0.5 - sharp_polygon(slot, point).jet.w) / max(speed, 1e-20), ENDLESS.length);
    return Clearance(select(stride, 0.0, stride < SHORTEST_STRIDE), stride < SHORTEST_STRIDE);
}

// ½ plus a thickness less the distance to a surface, which counts only up to a limit. After its
// frame, the slot has the tree, the tint, and the thickness and the limit.
fn thickened(slot: Slot, point: Point) -> Value {
    let sizes = numbers(slot, FRAME + 2u);
    let found = nearest_item(integers(slot, FRAME), search_point(slot, point), sizes.y, false);
    let distance = sqrt(found.squared);
    let jet = vec4f(-found.offset / max(distance, 1e-30), 0.5 + sizes.x - distance);
    return Value(pull_back(frame_at(slot), jet), numbers(slot, FRAME + 1u));
}

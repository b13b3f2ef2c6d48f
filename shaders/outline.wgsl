// The smoothed polygon, exactly, from one tile's edges.
//
// Green's theorem turns the convolution over the polygon into an integral along its outline. With
// u and v the outline's offset from the point in units of δ, H the smooth step, and M = H':
//     B = ∮ H(u) M(v) dv      ∂B/∂x = -∮ M(u) M(v) dv      ∂B/∂y = ∮ M(u) M(v) du
// Between knots the integrands are polynomials, so Gauss-Legendre quadrature is exact.
//
// An outline's slot, after its frame (src/tables/leaf.rs):
//   0  first tile, columns, rows
//   1  a tile's side, its border, and the field's least and greatest value
//   2  colour
// A tile holds its first edge, its edge count, and its backdrop: the constant that the edges beyond
// its right border add (src/flatten/tiles.rs).
//
// Expects: `edges_this_round` and `with_earlier_rounds` from batch.wgsl or march.wgsl.

#import frame
#import scene
#import step

// Gauss-Legendre nodes on [-½, ½], which come in pairs ±offset, and their weights.
fn gauss_offsets(n: u32) -> vec4f {
    switch n {
        case 1u: { return vec4f(0.0, 0.0, 0.0, 0.0); }
        case 2u: { return vec4f(0.288675135, 0.0, 0.0, 0.0); }
        case 3u: { return vec4f(0.387298335, 0.0, 0.0, 0.0); }
        case 4u: { return vec4f(0.430568156, 0.169990522, 0.0, 0.0); }
        case 5u: { return vec4f(0.453089923, 0.269234655, 0.0, 0.0); }
        case 6u: { return vec4f(0.466234757, 0.330604693, 0.119309593, 0.0); }
        case 7u: { return vec4f(0.474553956, 0.370765593, 0.202922576, 0.0); }
        default: { return vec4f(0.480144928, 0.398333239, 0.262766205, 0.0917173212); }
    }
}

fn gauss_weights(n: u32) -> vec4f {
    switch n {
        case 1u: { return vec4f(1.0, 0.0, 0.0, 0.0); }
        case 2u: { return vec4f(0.5, 0.0, 0.0, 0.0); }
        case 3u: { return vec4f(0.277777778, 0.444444444, 0.0, 0.0); }
        case 4u: { return vec4f(0.173927423, 0.326072577, 0.0, 0.0); }
        case 5u: { return vec4f(0.118463443, 0.239314335, 0.284444444, 0.0); }
        case 6u: { return vec4f(0.0856622462, 0.180380787, 0.233956967, 0.0); }
        case 7u: { return vec4f(0.0647424831, 0.139852696, 0.190915025, 0.208979592); }
        default: { return vec4f(0.0506142681, 0.111190517, 0.156853323, 0.181341892); }
    }
}

// H(u) M(v) and M(u) M(v), summed over pair k of the nodes at `middle` ± `offset`.
// The last pair of an odd degree is the middle node alone.
fn node_pair(n: u32, k: u32, middle: vec2f, offset: vec2f) -> vec2f {
    if 2u * k >= n {
        return vec2f(0.0);
    }
    let steps = smooth_steps(n, vec4f(middle - offset, middle + offset));
    let before = vec2f(steps[0].x, steps[1].x) * steps[1].y;
    let after = vec2f(steps[0].z, steps[1].z) * steps[1].w;
    return select(before, before + after, 2u * k + 1u < n);
}

// The means of H(u) M(v) and M(u) M(v) along a piece of an edge, by Gauss-Legendre quadrature.
fn piece_mean(n: u32, middle: vec2f, piece: vec2f) -> vec2f {
    let offsets = gauss_offsets(n);
    let weights = gauss_weights(n);
    return node_pair(n, 0u, middle, piece * offsets.x) * weights.x
        + node_pair(n, 1u, middle, piece * offsets.y) * weights.y
        + node_pair(n, 2u, middle, piece * offsets.z) * weights.z
        + node_pair(n, 3u, middle, piece * offsets.w) * weights.w;
}

// One edge's part of the gradient and the value. `on_top` says which ends are on the top border.
fn edge_integral(n: u32, a: vec2f, b: vec2f, on_top: vec2<bool>) -> vec3f {
    let reach = f32(n);
    let change = b - a;
    let heading = select(vec2f(1.0), vec2f(-1.0), change < vec2f(0.0));
    // Along an axis where nothing changes, every crossing is then far outside [0, 1].
    let inverse = 1.0 / max(abs(change), vec2f(1e-20));
    let ahead = a * heading;
    let enters = (-reach - ahead) * inverse;
    let leaves = (reach - ahead) * inverse;

    // Right of the kernel, the integral telescopes to H(v) where the outline enters and leaves.
    let right = select(vec2f(0.0), vec2f(1.0), vec2f(a.x, b.x) >= vec2f(reach));
    let crossing = saturate(select(leaves.x, enters.x, change.x < 0.0));
    let beyond = (right.x - right.y) * smooth_step(n, a.y + change.y * crossing).x
        + dot(select(vec2f(0.0), right, on_top), vec2f(-1.0, 1.0));

    // Inside it, cut where u or v crosses a knot: at most 2n - 1 pieces, each one polynomial.
    var start = saturate(max(enters.x, enters.y));
    let finish = clamp(min(leaves.x, leaves.y), start, 1.0);
    var knots = 2.0 * floor((ahead + abs(change) * start + reach) / 2.0) + (2.0 - reach);
    var sums = vec2f(0.0);
    // Rounding may add an empty piece for each axis.
    let last_iteration = iterations + 2u * n + 1u;
    loop {
        let cuts = (knots - ahead) * inverse;
        let end = clamp(min(cuts.x, cuts.y), start, finish);
        let middle = a + change * ((start + end) / 2.0);
        sums += piece_mean(n, middle, change * (end - start)) * (end - start);
        knots += select(vec2f(0.0), vec2f(2.0), cuts <= vec2f(end));
        start = end;
        iterations++;
        if start >= finish || iterations == last_iteration { break; }
    }
    return vec3f(-sums.y * change.y, sums.y * change.x, sums.x * change.y + beyond);
}

// The tile that a placed point is in. Outside all tiles it is empty, with a backdrop of 0.
fn tile_at(slot: Slot, point: Point) -> vec4u {
    let grid = integers(slot, FRAME);
    let cell = clamp(point.whole.xy, vec2f(0.0), vec2f(grid.yz) - 1.0);
    let tile = load_vec4(grid.x + u32(cell.y) * grid.y + u32(cell.x));
    return select(vec4u(0u), tile, all(cell == point.whole.xy));
}

// From a gradient and a value within a tile to the outline's value.
fn outline_value(slot: Slot, local: vec3f) -> Value {
    let shape = numbers(slot, FRAME + 1u);
    let jet = vec4f(local.xy * shape.x, 0.0, clamp(local.z, shape.z, shape.w));
    return tinted_by_value(pull_back(frame_at(slot), jet), after(slot, FRAME + 2u));
}

// The field of an outline at degree n. If `weighted`, each edge is followed by a vec4 that starts
// with its weight.
fn outline(slot: Slot, point: Point, n: u32, weighted: bool) -> Value {
    let placed = place(frame_at(slot), point);
    let tile = tile_at(slot, placed);
    let shape = numbers(slot, FRAME + 1u);
    let here = (placed.rest.xy - 0.5) * shape.x;
    let share = edges_this_round(tile.y);
    var sum = vec3f(0.0);
    var i = share.x;
    if i < share.y { loop {
        let index = tile.x + i * select(1u, 2u, weighted);
        let ends = floats(index);
        var term = edge_integral(n, ends.xy - here, ends.zw - here, ends.yw == vec2f(shape.y));
        if weighted {
            term *= floats(index + 1u).x;
        }
        sum += term;
        iterations++;
        i++;
        if i >= share.y { break; }
    } }
    return outline_value(slot, with_earlier_rounds(sum) + vec3f(0.0, 0.0, bitcast<f32>(tile.z)));
}

// The field is below ½ wherever the polygon is farther than this many σ (src/flatten/proximity.rs).
const HALF_MASS_RADIUS: f32 = 1.4;

// Where a ray from the origin enters and leaves the box within `reach` of `centre`.
fn box_crossing(centre: vec2f, reach: vec2f, heading: vec2f) -> vec2f {
    let inverse = 1.0 / max(abs(heading), vec2f(1e-20));
    let ahead = select(centre, -centre, heading < vec2f(0.0));
    let enters = (ahead - reach) * inverse;
    let leaves = (ahead + reach) * inverse;
    return vec2f(max(enters.x, enters.y), min(leaves.x, leaves.y));
}

// How far a ray goes before it nears an edge or leaves the tile, if it starts outside the outline.
fn outline_clearance(slot: Slot, point: Point, direction: vec3f, n: u32) -> Clearance {
    let frame = frame_at(slot);
    let placed = place(frame, point);
    let tile = tile_at(slot, placed);
    let shape = numbers(slot, FRAME + 1u);
    let here = (placed.rest.xy - 0.5) * shape.x;
    let heading = (vec4f(direction, 0.0) * frame.full).xy * shape.x;
    let margin = HALF_MASS_RADIUS * sqrt(f32(n) / 3.0);
    var winding = bitcast<f32>(tile.z);
    var first = ENDLESS.length;
    var i = 0u;
    if i < tile.y { loop {
        let ends = floats(tile.x + i);
        let a = ends.xy - here;
        let b = ends.zw - here;
        // The edge integral with a hard step counts the crossings to the right of the point.
        let right = select(vec2f(0.0), vec2f(1.0), vec2f(a.x, b.x) > vec2f(0.0));
        let passes_above = (a.x * b.y - a.y * b.x) * (b.x - a.x) < 0.0;
        winding += dot(select(vec2f(0.0), right, ends.yw == vec2f(shape.y)), vec2f(-1.0, 1.0))
            + select(0.0, right.x - right.y, passes_above);
        // The rectangle round the edge, in axes along it and across it.
        let size = distance(a, b);
        let along = select(vec2f(1.0, 0.0), (b - a) / max(size, 1e-6), size > 1e-6);
        let turn = mat2x2f(along.x, -along.y, along.y, along.x);
        let span = box_crossing(turn * (a + b) / 2.0, vec2f(size / 2.0, 0.0) + margin, turn * heading);
        first = select(first, min(first, span.x), span.x <= span.y && span.y >= 0.0);
        iterations++;
        i++;
        if i >= tile.y { break; }
    } }
    let exit = box_crossing(-here, vec2f(shape.y - margin), heading).y;
    // From outside all the tiles, the ray can go on until it reaches them.
    let half = vec2f(integers(slot, FRAME).yz) / 2.0;
    let whole = box_crossing((half - placed.whole.xy - placed.rest.xy) * shape.x, half * shape.x, heading);
    let wall = select(ENDLESS.length, max(exit, whole.x), whole.x <= whole.y && whole.y >= 0.0);
    let is_inside = winding > 0.5;
    return Clearance(select(clamp(first, 0.0, max(wall, 0.0)), 0.0, is_inside), is_inside || first < wall);
}

// What the shaders that evaluate a field at many places share: points, grid and paint.
//
// Where a tile has too many edges for one invocation, the shader is dispatched in rounds. In each
// round, each visit to an outline takes its next share of the edges and adds it to a partial sum of
// its own. Which outlines a point visits never depends on their values, so the visits come in the
// same order every time, and in the last round every sum is complete.
//
// Expects: `IN_ROUNDS` and `HAS_LOOPS` from the host.

#import frame
#import status

struct Batch {
    // From a cell's indices times `index_scale` to the program's coordinates.
    frame: Frame,
    // Scales the indices of a long row down to the eleven bits that a frame maps exactly.
    index_scale: vec3f,
    // The length of a row of results.
    stride: u32,
    // The part of the work that this dispatch does.
    start: vec2u,
    size: vec2u,
    round: u32,
    // The edges of one visit in one round, and the most visits of one invocation.
    share: u32,
    visits: u32,
    // For `loops_still_run`.
    two: u32,
}

@group(1) @binding(0) var<uniform> batch: Batch;
@group(1) @binding(1) var<storage, read_write> partial_sums: array<vec4f>;

const PRECISE: bool = true;

// The index of this invocation's next partial sum.
var<private> visit: u32;

// Starts an invocation, and says whether it has any work.
fn begin(id: vec2u) -> bool {
    visit = (id.y * batch.size.x + id.x) * batch.visits;
    return all(id < batch.size);
}

// Ends an invocation. If it took more iterations or partial sums than were planned, as a point
// among many coils of a sweep can, the host discards the results and plans for more.
fn end_invocation(id: vec2u) {
    // Tables and formulas need no check, which on software Vulkan would add a quarter to their time.
    if !HAS_LOOPS {
        return;
    }
    let last_visit = (id.y * batch.size.x + id.x + 1u) * batch.visits;
    if !loops_still_run(batch.two) || IN_ROUNDS && visit > last_visit {
        atomicStore(&status.overran, 1u);
    }
}

fn result_index(id: vec2u) -> u32 {
    return (batch.start.y + id.y) * batch.stride + batch.start.x + id.x;
}

// A place within a cell or pixel, in the program's coordinates.
fn cell_point(cell: vec3u, within: vec3f) -> Point {
    let scaled = vec3f(cell) * batch.index_scale;
    return place(batch.frame, Point(floor(scaled), fract(scaled) + within * batch.index_scale));
}

// The range of a tile's `count` edges that this round sums.
fn edges_this_round(count: u32) -> vec2u {
    if !IN_ROUNDS {
        return vec2u(0u, count);
    }
    return min(vec2u(batch.round, batch.round + 1u) * batch.share, vec2u(count));
}

// Adds this round's sum to the visit's partial sum, and returns the total.
fn with_earlier_rounds(sum: vec3f) -> vec3f {
    if !IN_ROUNDS {
        return sum;
    }
    let total = sum + select(partial_sums[visit].xyz, vec3f(0.0), batch.round == 0u);
    partial_sums[visit] = vec4f(total, 0.0);
    visit++;
    return total;
}

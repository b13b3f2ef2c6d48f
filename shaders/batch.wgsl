// What the stages that evaluate a field at many places share. Needs status.wgsl.
//
// Where a tile has too many edges for one invocation, the stage is run in rounds. Each visit to an
// outline then takes its next share of the edges and adds it to a partial sum of its own. Which
// outlines a point visits never depends on their values, so the last round has every sum whole.

#import frame
#import status

struct Batch {
    // From a cell's indices times `fold` to the program's coordinates.
    frame: Frame,
    // Keeps the indices of a long row within the bits that a frame maps exactly.
    fold: vec3f,
    // The results to a row.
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

var<private> visit: u32;

// Starts an invocation, and says whether it has any work.
fn begin(id: vec2u) -> bool {
    visit = (id.y * batch.size.x + id.x) * batch.visits;
    return all(id < batch.size);
}

// Ends an invocation. If it took more iterations or partial sums than were planned, as a point
// among many iterations of a sweep can, the host discards the results and plans for more.
fn end_invocation(id: vec2u) {
    let last_visit = (id.y * batch.size.x + id.x + 1u) * batch.visits;
    if !loops_still_run(batch.two) || IN_ROUNDS && visit > last_visit {
        atomicStore(&status.overran, 1u);
    }
}

fn result_index(id: vec2u) -> u32 {
    return (batch.start.y + id.y) * batch.stride + batch.start.x + id.x;
}

fn cell_point(cell: vec3u, within: vec3f) -> Point {
    let folded = vec3f(cell) * batch.fold;
    return place(batch.frame, Point(floor(folded), fract(folded) + within * batch.fold));
}

fn edges_this_round(count: u32) -> vec2u {
    if !IN_ROUNDS {
        return vec2u(0u, count);
    }
    return min(vec2u(batch.round, batch.round + 1u) * batch.share, vec2u(count));
}

fn with_earlier_rounds(sum: vec3f) -> vec3f {
    if !IN_ROUNDS {
        return sum;
    }
    let total = sum + select(partial_sums[visit].xyz, vec3f(0.0), batch.round == 0u);
    partial_sums[visit] = vec4f(total, 0.0);
    visit++;
    return total;
}

// Finding the shortened tape that holds at a point (src/compile/cells.rs).
//
// The slot has a frame that maps a point to cells, and then the grid's size and its first entry in
// `words`. Each entry is where a tape starts. One more entry follows, for points outside the grid.

#import frame
#import scene

// The vec4s in the slot.
const CELLS: u32 = FRAME + 1u;
// How far past a cell's wall its tape is taken to hold, in cells.
const CELL_WALL_MARGIN: f32 = 0.005;

fn is_in_grid(slot: Slot, cell: vec3f) -> bool {
    return all(cell >= vec3f(0.0)) && all(cell < vec3f(integers(slot, FRAME).xyz));
}

fn tape_start(slot: Slot, point: Point) -> u32 {
    let grid = integers(slot, FRAME);
    let whole = place(frame_at(slot), point).whole;
    let cell = select(vec3u(0u, 0u, grid.z), vec3u(whole), is_in_grid(slot, whole));
    return textureLoad(words, texel(grid.w + (cell.z * grid.y + cell.y) * grid.x + cell.x), 0).x;
}

// How far along a ray the point's tape holds. Outside the grid that is not known.
fn cell_clearance(slot: Slot, point: Point, direction: vec3f) -> Clearance {
    let frame = frame_at(slot);
    let placed = place(frame, point);
    let heading = vec4f(direction, 0.0) * frame.full;
    let ahead = select(1.0 - placed.rest, placed.rest, heading < vec3f(0.0)) + CELL_WALL_MARGIN;
    let exits = ahead / max(abs(heading), vec3f(1e-20));
    let is_inside = is_in_grid(slot, placed.whole);
    return Clearance(select(0.0, min(exits.x, min(exits.y, exits.z)), is_inside), !is_inside);
}

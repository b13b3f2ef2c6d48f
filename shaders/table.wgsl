// The smoothed polygon from a table (src/tables/table.rs): a bicubic B-spline on each tile near the
// outline.
//
// The slot is as in outline.wgsl. A tile holds the index of its first coefficient and its row
// length, or else a row length of 0 and a constant value.

#import cubic
#import frame
#import outline
#import scene

// Four coefficients in a row. A small table is stored as overlapping vec4s, so that one fetch gets
// them.
fn four_values(first: u32, as_vec4s: bool) -> vec4f {
    if as_vec4s {
        return floats(first);
    }
    return vec4f(word(first), word(first + 1u), word(first + 2u), word(first + 3u));
}

fn table(slot: Slot, point: Point, as_vec4s: bool) -> Value {
    let placed = place(frame_at(slot), point);
    let tile = tile_at(slot, placed);
    let side = numbers(slot, FRAME + 1u).x;
    let here = placed.rest.xy * side;
    let cell = clamp(floor(here), vec2f(0.0), vec2f(side - 1.0));
    var local = vec3f(0.0, 0.0, bitcast<f32>(tile.z));
    if tile.y != 0u {
        let first = tile.x + u32(cell.y) * tile.y + u32(cell.x);
        let block = mat4x4f(
            four_values(first, as_vec4s),
            four_values(first + tile.y, as_vec4s),
            four_values(first + 2u * tile.y, as_vec4s),
            four_values(first + 3u * tile.y, as_vec4s),
        );
        let across = cubic_splines(here.x - cell.x);
        let down = cubic_splines(here.y - cell.y);
        let row = block * down[0];
        local = vec3f(dot(row, across[1]), dot(block * down[1], across[0]), dot(row, across[0]));
        let nearest = step(0.5, local.z);
        local = select(local, vec3f(0.0, 0.0, nearest), abs(local.z - nearest) < FLUSH);
    }
    return outline_value(slot, local);
}

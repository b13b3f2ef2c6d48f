// The depths between which each tile of 8 × 8 pixels may see the solid (src/draw/beams.rs).
//
// They follow the four blocks of `light`: two words for each tile, and then a list of the tiles that
// may see anything.

#import light
#import view

const BEAM: u32 = 8u;
const BEAM_DEPTHS: u32 = 4u * BLOCK_PIXELS;
const VISIBLE_BEAMS: u32 = BEAM_DEPTHS + 2u * BLOCK_PIXELS / (BEAM * BEAM);

fn beam_columns() -> u32 {
    return (uniforms.size.x + BEAM - 1u) / BEAM;
}

// The first pixel of a listed tile.
fn visible_beam(index: u32) -> vec2u {
    let corner = light[VISIBLE_BEAMS + index];
    return vec2u(corner & 0xffffu, corner >> 16u);
}

// The part of a ray from the camera, through this pixel, that may meet the solid.
fn within_beam(ray: Ray, pixel: vec2u) -> Ray {
    let index = BEAM_DEPTHS + 2u * (pixel.y / BEAM * beam_columns() + pixel.x / BEAM);
    let depths = bitcast<vec2f>(vec2u(light[index], light[index + 1u]));
    let ends = depths / max(-dot(ray.direction, uniforms.back), 1e-6);
    return Ray(ray.origin, ray.direction, max(ray.start, ends.x), min(ray.end, ends.y), ray.footprint);
}

// Casts the shadow rays that queue.wgsl has listed, one for each invocation.
//
// Expects: `is_blocked` from march.wgsl or bvh.wgsl.

#import rays
#import shadow_rays
#import view

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let index = rays.first_group * 64u + id.x;
    if index >= rays.count || !begin_ray(id.x) {
        return;
    }
    let entry = queue.entries[index];
    let pixel = vec2u(entry.ray / 4u % BLOCK_WIDTH, entry.ray / 4u / BLOCK_WIDTH);
    var ray = shadow_ray(pixel, load_surface(pixel), entry.ray % 4u);
    ray.start = entry.start;
    let is_dark = is_blocked(ray);
    if end_ray(id.x) && is_dark {
        atomicAdd(&light[entry.ray / 4u], select(1u, 256u, entry.ray % 4u == KEY_RAY));
    }
}

// Rays that can be suspended, and resumed by a later dispatch.
//
// A ray that uses up its iteration budget saves a checkpoint. The host repeats the dispatch until
// none does, and on a repeat only the invocations that hold a checkpoint do any work. A pass calls
// `begin_ray`, then `first_surface` or `is_blocked`, and writes its result only if `end_ray` allows.
//
// The first dispatch is compiled with `RESUMES` false. It only marks the rays that did not end, and
// these start again. Software Vulkan pays for both sides of every branch, so the code that loads and
// saves checkpoints would slow every picture by a fifth, though few pictures have such a ray.
//
// The subject is what the rays are cast at: march.wgsl or bvh.wgsl.
//
// Expects: `RESUMES` from the host.

#import status

struct Rays {
    // A pass is dispatched in slices of consecutive workgroups. This is the first of the slice.
    first_group: u32,
    // The rays of the whole pass.
    count: u32,
    // A ray is suspended once `iterations` reaches this.
    budget: u32,
    // What one evaluation of the field adds to `iterations`, besides its loops.
    probe_cost: u32,
    // For `loops_still_run`.
    two: u32,
    // The tag for checkpoints that this dispatch saves, and that of those to resume. Both are even.
    tag: u32,
    resumed_tag: u32,
}

// The subject decides what the fields hold. All zeros means a ray that has not started.
struct Checkpoint {
    distances: vec4f,
    extra: vec4f,
    state: vec3u,
    // The dispatch's tag, plus `HAS_STATE` if the fields above were saved.
    tag: u32,
}

const HAS_STATE: u32 = 1u;

@group(1) @binding(5) var<uniform> rays: Rays;
@group(1) @binding(7) var<storage, read_write> checkpoints: array<Checkpoint>;

// The subject starts from `checkpoint`. To suspend the ray, it updates that and sets `is_suspended`.
var<private> checkpoint: Checkpoint;
var<private> is_suspended: bool;

// Whether the slice's invocation `index` has any work.
fn begin_ray(index: u32) -> bool {
    if !RESUMES {
        return true;
    }
    let tag = checkpoints[index].tag;
    if tag == rays.resumed_tag + HAS_STATE {
        checkpoint = checkpoints[index];
    }
    return (tag & ~HAS_STATE) == rays.resumed_tag;
}

// Whether the ray's result is final. Call it after the invocation's last loop.
fn end_ray(index: u32) -> bool {
    let is_trusted = loops_still_run(rays.two);
    if is_trusted && !is_suspended {
        return true;
    }
    var has_state = 0u;
    if RESUMES && is_trusted {
        checkpoints[index] = checkpoint;
        has_state = HAS_STATE;
    } else if RESUMES {
        // The ray goes back to where this dispatch found it.
        has_state = checkpoints[index].tag & HAS_STATE;
        atomicStore(&status.overran, 1u);
    }
    checkpoints[index].tag = rays.tag + has_state;
    atomicStore(&status.unfinished, 1u);
    return false;
}

// How an invocation tells the host that it has no result yet.

struct Status {
    // Written by serial.wgsl.
    completed: u32,
    // 1 if some ray has more to do (rays.wgsl).
    unfinished: atomic<u32>,
    // 1 if some invocation was too long to be trusted, and must be run again in shorter pieces.
    overran: atomic<u32>,
}

@group(1) @binding(6) var<storage, read_write> status: Status;

// Whether all loops so far ran to their ends. After 65,535 iterations, which neighbouring
// invocations share, Mesa's software Vulkan silently leaves every loop after one pass. So this tries
// a loop of two passes. `two` must come from a buffer, or the compiler would remove the loop.
fn loops_still_run(two: u32) -> bool {
    var bits = two;
    var passes = 0u;
    loop {
        bits >>= 1u;
        passes++;
        if bits == 0u { break; }
    }
    return passes == 2u;
}

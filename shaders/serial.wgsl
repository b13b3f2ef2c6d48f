// The last dispatch of every submission. It records the submission's serial number, provided that
// the one before it was recorded, so a submission that the driver dropped leaves the number behind.

@group(0) @binding(0) var<uniform> serial: u32;
// The first word of `Status` in status.wgsl.
@group(0) @binding(1) var<storage, read_write> completed: u32;

@compute @workgroup_size(1)
fn main() {
    if completed + 1u == serial {
        completed = serial;
    }
}

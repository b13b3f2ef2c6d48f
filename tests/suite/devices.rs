//! Real GPUs and other systems, tried with injected faults.

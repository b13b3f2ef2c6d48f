//! Turning the ways in which wgpu reports a failing device into errors.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Error, Result};

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn failure(cause: impl std::fmt::Display) -> Error {
    Error::device(format!("the GPU failed: {cause}"))
}

/// Runs `work` in error scopes, so that whatever the device reports becomes an error.
pub(super) fn guarded<T>(device: &wgpu::Device, work: impl FnOnce() -> Result<T>) -> Result<T> {
    use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
    let scopes = [Validation, Internal, OutOfMemory].map(|filter| device.push_error_scope(filter));
    let result = work();
    let reports: Vec<wgpu::Error> =
        scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
    reports.first().map_or(result, |report| Err(failure(report)))
}

/// Runs one of the calls in which wgpu panics if the device is lost: waiting, or presenting.
pub(crate) fn catch_loss<T>(call: impl FnOnce() -> T) -> Result<T> {
    let outer = IS_CATCHING.replace(true);
    let result = catch_unwind(AssertUnwindSafe(call));
    IS_CATCHING.set(outer);
    result.map_err(|_| failure("the device was lost"))
}

/// Whether a panic on this thread is about to become an error, so that a hook need not print it.
pub(crate) fn is_catching_loss() -> bool {
    IS_CATCHING.get()
}

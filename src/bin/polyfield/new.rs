//! `polyfield new`.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use crate::output::{Failure, Result, note};
use crate::values::expect_extension;

const STARTER: &str = include_str!("starter.toml");

pub fn run(file: &Path) -> Result {
    expect_extension(file, "toml")?;
    create(file).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => {
            Failure::in_file(file, "the file exists already; choose another name")
        }
        _ => Failure::in_file(file, format!("cannot write the file: {error}")),
    })?;
    note(format!("wrote {0}; try `polyfield view {0}`", file.display()));
    Ok(())
}

/// Writes the starter scene to a new file, and removes that again if writing fails.
fn create(file: &Path) -> io::Result<()> {
    let written = File::create_new(file)?.write_all(STARTER.as_bytes());
    written.inspect_err(|_| _ = std::fs::remove_file(file))
}

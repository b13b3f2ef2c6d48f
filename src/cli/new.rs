//! `polyfield new`.

use std::io::Write;
use std::path::Path;

use super::{expect_extension, notice};
use crate::{Error, Result, files};

const STARTER: &str = include_str!("starter.toml");

pub(super) fn run(file: &Path) -> Result<()> {
    expect_extension(file, "toml")?;
    if file.symlink_metadata().is_ok() {
        return Err(Error::input("the file exists already; choose another name").in_file(file));
    }
    files::write_whole(file, |out| Ok(out.write_all(STARTER.as_bytes())?))?;
    notice(format!("wrote {0}; try `polyfield view {0}`", file.display()));
    Ok(())
}

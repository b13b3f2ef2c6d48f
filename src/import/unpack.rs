//! Decompression with a cap, since a small file can expand to any size.

use std::io::Read;

use crate::{Error, Result, limits};

/// All the bytes of a decompressing stream, or an error if they pass [`limits::EXPANSION`].
pub(super) fn unpack(stream: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    (stream.take(limits::EXPANSION.most + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::input(format!("cannot unpack the file: {error}")))?;
    limits::EXPANSION.check(bytes.len())?;
    Ok(bytes)
}

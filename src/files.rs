//! Reading files as people save them, and writing them whole or not at all.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result, limits};

/// The extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// All the bytes of a file that is within the size limit.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let read = || -> Result<Vec<u8>> {
        let file = File::open(path)?;
        limits::FILE_BYTES.check(file.metadata()?.len())?;
        read_stream(file)
    };
    read().map_err(|error| error.about("cannot read the file").in_file(path))
}

/// All the bytes of a stream, which may be endless.
pub(crate) fn read_stream(stream: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(limits::FILE_BYTES.most + 1).read_to_end(&mut bytes)?;
    limits::FILE_BYTES.check(bytes.len())?;
    Ok(bytes)
}

/// Text from UTF-8 or UTF-16, with or without a byte-order mark, or else from Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, _, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, 0, ..] => (UTF_16BE, 0),
        _ if std::str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    encoding.decode_without_bom_handling(&bytes[mark..]).0
}

/// The text with `\n` for every line end.
pub(crate) fn with_plain_line_ends(text: &str) -> Cow<'_, str> {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        false => text.into(),
    }
}

/// Writes beside `path` and renames, so that a failure leaves the old file.
pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>,
) -> Result<()> {
    // Write through a link rather than replace it.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let attempt = || -> Result<()> {
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        // Opened like any new file, so that the user's umask decides who may read it.
        let draft = tempfile::Builder::new()
            .prefix(".polyfield-")
            .make_in(folder.unwrap_or(Path::new(".")), |name| File::create_new(name))?;
        if let Ok(old) = target.metadata() {
            if !old.is_file() {
                return Err(std::io::Error::other("it is not a regular file").into());
            }
            draft.as_file().set_permissions(old.permissions())?;
        }
        let mut out = BufWriter::new(draft.as_file());
        write(&mut out)?;
        out.flush()?;
        drop(out);
        draft.as_file().sync_all()?;
        draft.persist(&target).map_err(|failure| failure.error)?;
        Ok(())
    };
    attempt().map_err(|error: Error| match error.kind() {
        crate::ErrorKind::Io => error.about("cannot write the file").in_file(path),
        _ => error,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "x = \"é\"";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            text.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [&[0xff, 0xfe], &little[..]].concat(),
            [&[0xfe, 0xff], &big[..]].concat(),
            little,
            big,
            b"x = \"\xe9\"".to_vec(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.txt");
        std::fs::write(&path, "old").unwrap();
        let result = write_whole(&path, |out| {
            out.write_all(&[b'n'; 100_000])?;
            Err(Error::input("stopped"))
        });
        assert_eq!(result.unwrap_err().message(), "stopped");
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

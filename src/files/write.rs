//! Writing a file whole or not at all.
//!
//! The content goes to a temporary file in the same folder, which is synced and then renamed over
//! the target. On Linux that file has no name until it is complete (`O_TMPFILE`), so a process
//! that is killed leaves nothing behind.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

#[cfg(unix)]
use crate::util::phrases::counted;
use crate::{Error, ErrorKind, Result};

/// The milliseconds between tries to rename a file on Windows, where a virus scanner or an indexer
/// opens a new file for a moment, and an open file cannot be renamed or replaced.
const RENAME_WAITS: &[u64] = &[10, 20, 40, 80, 160, 320, 640];
/// The longest chain of symbolic links that is followed, as on Linux.
const MOST_LINKS: usize = 40;

/// Writes a temporary file beside `path` and renames it, so that a failure leaves the old file.
pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>,
) -> Result<()> {
    let attempt = || -> Result<()> {
        let (pending, target) = PendingFile::replacing(path)?;
        write_buffered(&pending.file, write)?;
        ignoring_unsupported(pending.file.sync_all())?;
        let name = pending.named()?;
        retrying(if cfg!(windows) { RENAME_WAITS } else { &[] }, || {
            std::fs::rename(&name, &target)
        })?;
        // The temporary name is gone, so there is nothing left to remove.
        _ = name.keep();
        Ok(())
    };
    attempt().map_err(|error| naming_output(error, path))
}

/// Lends `write` a buffer in front of a caller's stream, and flushes it.
pub(crate) fn write_buffered<W: Write>(
    out: W,
    write: impl FnOnce(&mut BufWriter<W>) -> Result<()>,
) -> Result<()> {
    let mut out = BufWriter::new(out);
    write(&mut out)?;
    Ok(out.flush()?)
}

/// Fails now if `path` is one of the `inputs` or cannot be written, so that no long job is done in
/// vain. Returns a notice if other names of the old file will keep its content.
pub(crate) fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<Option<String>> {
    PendingFile::replacing(path).map_err(|error| naming_output(error.into(), path))?;
    // Comparing opens both files, which would wait for ever on a pipe.
    let is_same =
        |input: &PathBuf| input.is_file() && same_file::is_same_file(input, path).unwrap_or(false);
    if inputs.iter().any(is_same) {
        return Err(
            Error::input("the output would replace an input; choose another name").in_file(path)
        );
    }
    #[cfg(unix)]
    if let Ok(links @ 2..) = path.metadata().map(|old| std::os::unix::fs::MetadataExt::nlink(&old))
    {
        let others = counted(links as usize - 1, "other hard link");
        return Ok(Some(format!(
            "{} is replaced, and the old content stays at its {others}",
            path.display()
        )));
    }
    Ok(None)
}

/// Where a chain of symbolic links ends, whether or not a file is there yet.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = target.read_link() else { return Ok(target) };
        target = target.parent().unwrap_or(Path::new("")).join(next);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Takes it for success if the file system lacks the operation, as some network and FUSE ones do.
fn ignoring_unsupported(result: io::Result<()>) -> io::Result<()> {
    // macOS says ENOTTY or ENOTSUP, and Windows ERROR_INVALID_FUNCTION or ERROR_NOT_SUPPORTED.
    let codes: &[i32] = match std::env::consts::OS {
        "macos" => &[25, 45],
        "windows" => &[1, 50],
        _ => &[],
    };
    result.or_else(|error| {
        let is_unsupported =
            matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
                || error.raw_os_error().is_some_and(|code| codes.contains(&code));
        if is_unsupported { Ok(()) } else { Err(error) }
    })
}

/// Tries again after each of these waits, in milliseconds, while another program holds the file.
fn retrying(waits: &[u64], mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    const SHARING_VIOLATION: i32 = 32;
    for wait in waits {
        match attempt() {
            Err(error)
                if error.kind() == io::ErrorKind::PermissionDenied
                    || error.raw_os_error() == Some(SHARING_VIOLATION) =>
            {
                std::thread::sleep(Duration::from_millis(*wait));
            }
            outcome => return outcome,
        }
    }
    attempt()
}

/// Names the output in an error of writing. Other errors are about the shape, and stay as they are.
fn naming_output(error: Error, path: &Path) -> Error {
    match error.kind() {
        ErrorKind::Io => error.about("cannot write the file").in_file(path),
        _ => error,
    }
}

/// A file that is still being written. It is opened like any other, so that the user's umask
/// decides who may read it.
struct PendingFile {
    file: File,
    name: Name,
}

enum Name {
    /// `.polyfield-*`, which is removed on drop.
    Hidden(TempPath),
    /// None yet, so that a process which is killed leaves nothing behind.
    #[cfg(target_os = "linux")]
    Unnamed { descriptor: PathBuf, folder: PathBuf },
}

impl PendingFile {
    /// A file with the old one's permissions, and the path that it is to replace.
    fn replacing(path: &Path) -> io::Result<(Self, PathBuf)> {
        let target = link_target(path)?;
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let pending = Self::new(folder.unwrap_or(Path::new(".")))?;
        if let Ok(old) = target.metadata() {
            if !old.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            // A rename asks only the folder's permission, so the file's own is checked here.
            let denied = |error: io::Error| error.kind() == io::ErrorKind::PermissionDenied;
            if old.permissions().readonly()
                || File::options().append(true).open(&target).is_err_and(denied)
            {
                return Err(io::Error::other("it is read-only"));
            }
            ignoring_unsupported(pending.file.set_permissions(old.permissions()))?;
        }
        Ok((pending, target))
    }

    fn new(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Some(pending) = Self::unnamed(folder) {
            return Ok(pending);
        }
        let (file, name) = hidden(folder, |name| File::create_new(name))?.into_parts();
        Ok(Self { file, name: Name::Hidden(name) })
    }

    /// Nothing, if the file system has no such files or there is no `/proc` to name one by.
    #[cfg(target_os = "linux")]
    fn unnamed(folder: &Path) -> Option<Self> {
        use std::os::fd::AsRawFd;

        use rustix::fs::{Mode, OFlags, open};

        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from(0o666)).ok()?);
        let descriptor = Path::new("/proc/self/fd").join(file.as_raw_fd().to_string());
        descriptor
            .exists()
            .then(|| Self { file, name: Name::Unnamed { descriptor, folder: folder.into() } })
    }

    /// Closes the file, under a name in its folder.
    fn named(self) -> io::Result<TempPath> {
        match self.name {
            Name::Hidden(name) => Ok(name),
            #[cfg(target_os = "linux")]
            Name::Unnamed { descriptor, folder } => {
                use rustix::fs::{AtFlags, CWD, linkat};

                let make =
                    |name: &Path| Ok(linkat(CWD, &descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
                Ok(hidden(&folder, make)?.into_temp_path())
            }
        }
    }
}

/// Makes a file under an unused name, which is removed again unless it is kept.
fn hidden<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".polyfield-").make_in(folder, make)
}

#[cfg(test)]
mod tests {
    use super::*;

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

    #[test]
    fn only_a_missing_feature_of_the_file_system_is_ignored() {
        use io::ErrorKind::{InvalidInput, StorageFull, Unsupported};
        let outcomes = [Unsupported, InvalidInput, StorageFull]
            .map(|kind| ignoring_unsupported(Err(kind.into())).is_ok());
        assert_eq!(outcomes, [true, true, false]);
    }

    #[test]
    fn a_rename_is_tried_again_while_the_file_is_held_and_no_longer() {
        let tries_until = |kind: io::ErrorKind, success: usize| {
            let mut tries = 0;
            let result = retrying(&[0; 3], || {
                tries += 1;
                if tries == success { Ok(()) } else { Err(kind.into()) }
            });
            (result.is_ok(), tries)
        };
        assert_eq!(tries_until(io::ErrorKind::PermissionDenied, 3), (true, 3));
        assert_eq!(tries_until(io::ErrorKind::PermissionDenied, 9), (false, 4));
        assert_eq!(tries_until(io::ErrorKind::NotFound, 2), (false, 1));
    }
}

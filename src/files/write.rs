//! Writing a file whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::{Error, ErrorKind, Result};

/// Writes a draft beside `path` and renames it, so that a failure leaves the old file.
pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>,
) -> Result<()> {
    let attempt = || -> Result<()> {
        let (draft, target) = Draft::replacing(path)?;
        let mut out = BufWriter::new(&draft.file);
        write(&mut out)?;
        out.flush()?;
        drop(out);
        draft.file.sync_all()?;
        Ok(draft.named()?.persist(&target).map_err(|failure| failure.error)?)
    };
    attempt().map_err(|error| blame(error, path))
}

/// Fails now if writing to `path` would fail at the start, so that no long job is done in vain.
#[cfg(feature = "cli")]
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    Draft::replacing(path).map(drop).map_err(|error| blame(error.into(), path))
}

fn blame(error: Error, path: &Path) -> Error {
    match error.kind() {
        ErrorKind::Io => error.about("cannot write the file").in_file(path),
        _ => error,
    }
}

/// A new file. It is opened like any other, so that the user's umask decides who may read it.
struct Draft {
    file: File,
    name: Name,
}

enum Name {
    Hidden(TempPath),
    /// None yet, so that a process which is killed leaves nothing behind.
    #[cfg(target_os = "linux")]
    Pending {
        descriptor: PathBuf,
        folder: PathBuf,
    },
}

impl Draft {
    /// A draft with the old file's permissions, and the file that it is to replace.
    fn replacing(path: &Path) -> io::Result<(Self, PathBuf)> {
        // Write through a link rather than replace it.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let draft = Self::new(folder.unwrap_or(Path::new(".")))?;
        if let Ok(old) = target.metadata() {
            if !old.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            draft.file.set_permissions(old.permissions())?;
        }
        Ok((draft, target))
    }

    fn new(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Some(draft) = Self::unnamed(folder) {
            return Ok(draft);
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
            .then(|| Self { file, name: Name::Pending { descriptor, folder: folder.into() } })
    }

    /// Closes the file, under a name in its folder.
    fn named(self) -> io::Result<TempPath> {
        match self.name {
            Name::Hidden(name) => Ok(name),
            #[cfg(target_os = "linux")]
            Name::Pending { descriptor, folder } => {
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
}

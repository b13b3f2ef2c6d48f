//! Finding the files that a scene names, and reading each only once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::import::{self, Imported};
use crate::{Result, files};

/// Turns the file names in a scene into paths.
#[derive(Clone, Copy)]
pub(super) struct Locator<'a> {
    pub scene_path: &'a Path,
    /// Whether the scene was generated to import `scene_path` itself.
    pub is_import: bool,
}

impl<'a> Locator<'a> {
    pub fn locate(self, file: &str) -> PathBuf {
        // A generated scene cannot spell a name that is not valid Unicode, so its path is used as is.
        if self.is_import { self.scene_path.to_owned() } else { self.folder().join(file) }
    }

    /// The folder that file names are relative to.
    pub fn folder(self) -> &'a Path {
        self.scene_path.parent().unwrap_or(Path::new(""))
    }
}

type Entries = HashMap<(PathBuf, import::Options), Arc<Imported>>;
type Tables = HashMap<(PathBuf, &'static [&'static str]), Vec<[f64; 3]>>;

/// The files that a scene has imported so far, so that building it again reads none.
#[derive(Default)]
pub(super) struct ImportCache {
    entries: Mutex<Entries>,
    tables: Mutex<Tables>,
    /// A path whose content the caller gave, and which is never read from disk.
    in_memory: Option<(PathBuf, Vec<u8>)>,
}

impl ImportCache {
    /// A cache that takes `bytes` as the content of `path`.
    pub fn holding(path: &Path, bytes: &[u8]) -> Self {
        Self { in_memory: Some((path.to_owned(), bytes.to_vec())), ..Self::default() }
    }

    pub fn read(&self, path: &Path, options: import::Options) -> Result<Arc<Imported>> {
        let key = (path.to_owned(), options);
        if let Some(known) = self.entries().get(&key) {
            return Ok(known.clone());
        }
        let imported = Arc::new(match &self.in_memory {
            Some((own, bytes)) if own == path => {
                import::from_bytes(bytes, &files::extension(path), &key.1)
                    .map_err(|error| error.in_file(path))?
            }
            _ => import::read(path, &key.1)?,
        });
        self.entries().insert(key, imported.clone());
        Ok(imported)
    }

    /// The rows of a table of points, as [`import::points`] reads them.
    pub fn points(&self, path: &Path, columns: &'static [&'static str]) -> Result<Vec<[f64; 3]>> {
        let tables = || self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (path.to_owned(), columns);
        if let Some(known) = tables().get(&key) {
            return Ok(known.clone());
        }
        let points = import::points(&files::read(path)?[..], columns);
        let points = points.map_err(|error| error.in_file(path))?;
        tables().insert(key, points.clone());
        Ok(points)
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

//! The files that a scene has read, kept so that building it again reads none.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Result;
use crate::import::{self, Imported};

type Known = HashMap<(PathBuf, import::Options), Arc<Imported>>;

/// The files that a scene has read so far.
#[derive(Default)]
pub(super) struct Imports(Mutex<Known>);

impl Imports {
    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self, path: &Path, options: import::Options) -> Result<Arc<Imported>> {
        let key = (path.to_owned(), options);
        if let Some(known) = self.known().get(&key) {
            return Ok(known.clone());
        }
        let imported = Arc::new(import::read(path, &key.1)?);
        self.known().insert(key, imported.clone());
        Ok(imported)
    }
}

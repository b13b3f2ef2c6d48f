//! Noticing that files have been saved.
//!
//! Folders are watched rather than files, since many editors save by renaming a new file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::worker::Wake;

#[derive(Default)]
struct Lists {
    /// Each file as it was asked for, with a name under which its changes are reported.
    watched: Vec<(PathBuf, PathBuf)>,
    changed: BTreeSet<PathBuf>,
}

pub(super) struct Watch {
    watcher: notify::Result<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
    lists: Arc<Mutex<Lists>>,
}

fn lock(lists: &Mutex<Lists>) -> MutexGuard<'_, Lists> {
    lists.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The file, or the first folder on the way to it that is missing, within its real folder.
fn entry(file: &Path) -> Option<PathBuf> {
    let file = std::path::absolute(file).ok()?;
    file.ancestors().find_map(|at| Some(at.parent()?.canonicalize().ok()?.join(at.file_name()?)))
}

impl Watch {
    pub fn new(wake: Wake) -> Self {
        let lists = Arc::<Mutex<Lists>>::default();
        let shared = lists.clone();
        let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let Some(event) = event.ok().filter(|event| !event.kind.is_access()) else { return };
            let Lists { watched, changed } = &mut *lock(&shared);
            for (file, name) in watched.iter() {
                if event.need_rescan() || event.paths.iter().any(|path| name.starts_with(path)) {
                    changed.insert(file.clone());
                    wake();
                }
            }
        });
        Self { watcher, folders: BTreeSet::new(), lists }
    }

    /// Watches these files, and what they link to, in place of the earlier ones.
    pub fn set(&mut self, files: &[PathBuf]) -> Result<(), String> {
        let names = |file: &PathBuf| {
            [entry(file), file.canonicalize().ok()].map(|name| Some((file.clone(), name?)))
        };
        let watched: Vec<(PathBuf, PathBuf)> = files.iter().flat_map(names).flatten().collect();
        let folders: BTreeSet<PathBuf> =
            watched.iter().filter_map(|(_, name)| Some(name.parent()?.to_owned())).collect();
        lock(&self.lists).watched = watched;
        let watcher = self.watcher.as_mut().map_err(|error| error.to_string())?;
        for folder in self.folders.difference(&folders) {
            _ = watcher.unwatch(folder);
        }
        self.folders = folders;
        // A folder that was deleted and made again needs watching anew, so none is skipped.
        let watch = |folder: &PathBuf| watcher.watch(folder, RecursiveMode::NonRecursive);
        self.folders.iter().try_for_each(watch).map_err(|error| error.to_string())
    }

    /// The files that have changed since this was last asked.
    pub fn changed(&self) -> BTreeSet<PathBuf> {
        std::mem::take(&mut lock(&self.lists).changed)
    }
}

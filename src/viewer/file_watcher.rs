//! Noticing that files have been saved.
//!
//! Folders are watched rather than files, since many editors save by renaming a new file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::worker::Wake;

/// What the main thread shares with the `notify` callback.
#[derive(Default)]
struct WatchState {
    /// Each file's path as given, with a resolved path under which `notify` reports its changes.
    watched: Vec<(PathBuf, PathBuf)>,
    changed: BTreeSet<PathBuf>,
}

/// Watches a set of files, which need not exist yet.
pub(super) struct FileWatcher {
    watcher: notify::Result<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
    state: Arc<Mutex<WatchState>>,
}

fn lock(state: &Mutex<WatchState>) -> MutexGuard<'_, WatchState> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The resolved path of the file or, if its folder is missing, of the first missing folder on the
/// way to it.
fn watched_entry(file: &Path) -> Option<PathBuf> {
    let file = std::path::absolute(file).ok()?;
    file.ancestors().find_map(|at| Some(at.parent()?.canonicalize().ok()?.join(at.file_name()?)))
}

impl FileWatcher {
    /// Starts a watcher with no files. It calls `wake` whenever one changes.
    pub fn new(wake: Wake) -> Self {
        let state = Arc::<Mutex<WatchState>>::default();
        let shared = state.clone();
        let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let Some(event) = event.ok().filter(|event| !event.kind.is_access()) else { return };
            let WatchState { watched, changed } = &mut *lock(&shared);
            for (file, name) in watched.iter() {
                if event.need_rescan() || event.paths.iter().any(|path| name.starts_with(path)) {
                    changed.insert(file.clone());
                    wake();
                }
            }
        });
        Self { watcher, folders: BTreeSet::new(), state }
    }

    /// Replaces the watched files. The targets of symbolic links are watched too.
    pub fn set_files(&mut self, files: &[PathBuf]) -> Result<(), String> {
        let names = |file: &PathBuf| {
            [watched_entry(file), file.canonicalize().ok()].map(|name| Some((file.clone(), name?)))
        };
        let watched: Vec<(PathBuf, PathBuf)> = files.iter().flat_map(names).flatten().collect();
        let folders: BTreeSet<PathBuf> =
            watched.iter().filter_map(|(_, name)| Some(name.parent()?.to_owned())).collect();
        lock(&self.state).watched = watched;
        let watcher = self.watcher.as_mut().map_err(|error| error.to_string())?;
        for folder in self.folders.difference(&folders) {
            _ = watcher.unwatch(folder);
        }
        self.folders = folders;
        // Folders that are already watched are added again, in case they were deleted and
        // recreated.
        let watch = |folder: &PathBuf| watcher.watch(folder, RecursiveMode::NonRecursive);
        self.folders.iter().try_for_each(watch).map_err(|error| error.to_string())
    }

    /// Returns the files that have changed since the last call.
    pub fn take_changed(&self) -> BTreeSet<PathBuf> {
        std::mem::take(&mut lock(&self.state).changed)
    }
}

//! Loads the model, and loads it again whenever a file that it read is saved.
//!
//! Files are polled by name, which sees an editor that saves by renaming, a file that did not
//! exist before, and network drives, and costs a few system calls a second.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use crate::{Loader, Message, Result, Scene};

const INTERVAL: Duration = Duration::from_millis(100);

/// Enough of a file's metadata to tell that it has changed. A missing file has none.
type Stamp = Option<(u64, Option<SystemTime>, Option<SystemTime>)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata()
        .ok()
        .map(|metadata| (metadata.len(), metadata.modified().ok(), metadata.created().ok()))
}

pub(super) struct Watcher {
    model: PathBuf,
    loader: Loader,
    /// Each file's stamp from just before it was read, so that a save during a load is not missed.
    files: Arc<Mutex<BTreeMap<PathBuf, Stamp>>>,
}

impl Watcher {
    pub fn new(model: &Path, loader: &Loader) -> Self {
        let files = Arc::<Mutex<BTreeMap<_, _>>>::default();
        let read = files.clone();
        let loader = loader.clone().also_on_message(move |message| {
            if let Message::Read(path) = message {
                read.lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .entry(path.clone())
                    .or_insert_with(|| stamp(path));
            }
        });
        Self { model: model.to_owned(), loader, files }
    }

    fn files(&self) -> std::sync::MutexGuard<'_, BTreeMap<PathBuf, Stamp>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn load(&self) -> Result<Scene> {
        *self.files() = BTreeMap::from([(self.model.clone(), stamp(&self.model))]);
        self.loader.load(&self.model)
    }

    fn is_stale(&self) -> bool {
        self.files().iter().any(|(path, before)| stamp(path) != *before)
    }

    /// Hands over each load's outcome for as long as `deliver` and `is_wanted` say so.
    pub fn run(&self, deliver: impl Fn(Result<Scene>), is_wanted: impl Fn() -> bool) {
        while is_wanted() {
            let outcome = self.load();
            // A file that changed meanwhile may have been read half written.
            if !self.is_stale() {
                deliver(outcome);
            }
            while is_wanted() && !self.is_stale() {
                std::thread::sleep(INTERVAL);
            }
            std::thread::sleep(INTERVAL / 4);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn sees_includes_saved_by_rename_and_files_that_were_missing() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::write(path("model.scad"), "include <size.scad>\ninclude <later.scad>\ncube(size);")
            .unwrap();
        fs::write(path("size.scad"), "size = 1;").unwrap();
        let watcher = Watcher::new(&path("model.scad"), &Loader::new());
        let side = || watcher.load().unwrap().solid().bounds().unwrap()[1][0];
        assert_eq!((side(), watcher.is_stale()), (1.0, false));

        fs::write(path("swap"), "size = 20;").unwrap();
        fs::rename(path("swap"), path("size.scad")).unwrap();
        assert_eq!((watcher.is_stale(), side(), watcher.is_stale()), (true, 20.0, false));

        fs::write(path("later.scad"), "size = 3;").unwrap();
        assert_eq!((watcher.is_stale(), side()), (true, 3.0));
    }
}

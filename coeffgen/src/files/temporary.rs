//! Hidden temporary files beside the outputs, and their removal.
//!
//! An output is written to such a file and then renamed. The file is removed when its handle is
//! dropped, or on Ctrl-C by `abandon`. If the process is killed, a later run removes it in
//! [`sweep`].

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const PREFIX: &str = ".coeffgen-";
const SUFFIX: &str = ".tmp";
/// A temporary file that has not been modified for this long is taken to belong to a dead process.
/// A live one writes to its file far more often.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// The path of every [`Temporary`] of this process that has not been dropped.
static LIVE_PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// This lock is held while outputs are being renamed into place.
static REPLACING: Mutex<()> = Mutex::new(());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The path of a temporary file. Dropping it removes the file, unless that has been renamed.
pub(super) struct Temporary(pub PathBuf);

impl Temporary {
    /// Creates and opens an empty temporary file in `folder`.
    pub fn file(folder: &Path) -> io::Result<(Self, File)> {
        Self::make(folder, |path| File::create_new(path))
    }

    /// Finds an unused name in `folder`, and calls `create` on it. `create` must fail with
    /// `AlreadyExists` if the path is taken, and the next name is then tried.
    pub fn make<T>(
        folder: &Path,
        create: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        let mut live_paths = lock(&LIVE_PATHS);
        let mut attempt = live_paths.len();
        loop {
            let path = folder.join(format!("{PREFIX}{}-{attempt}{SUFFIX}", process::id()));
            attempt += 1;
            // A file that has been renamed leaves its path free, but its handle will still remove
            // that path.
            if live_paths.contains(&path) {
                continue;
            }
            match create(&path) {
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                created => {
                    let created = created?;
                    live_paths.push(path.clone());
                    return Ok((Self(path), created));
                }
            }
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut live_paths = lock(&LIVE_PATHS);
        let _ = fs::remove_file(&self.0);
        live_paths.retain(|path| *path != self.0);
    }
}

/// Returns a guard that makes the interrupt handler wait until it is dropped.
pub(super) fn uninterrupted() -> impl Sized {
    lock(&REPLACING)
}

/// Removes every temporary file, and then calls `end`, which is to end the process. The locks are
/// held meanwhile, so no other thread can create or rename one.
#[cfg(all(feature = "cli", unix))]
pub(crate) fn abandon(end: impl FnOnce()) {
    let (_replacing, live_paths) = (uninterrupted(), lock(&LIVE_PATHS));
    live_paths.iter().for_each(|path| drop(fs::remove_file(path)));
    end();
}

/// Removes the old temporary files that killed processes have left in a folder.
pub(super) fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let numbers =
            name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        let is_ours = |text: &str| text.split('-').all(|number| number.parse::<u32>().is_ok());
        if numbers.is_some_and(is_ours) && age() > Some(ABANDONED_AFTER) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

//! Hidden files beside the outputs, which must not outlive their use.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const PREFIX: &str = ".coeffgen-";
const SUFFIX: &str = ".tmp";
/// Far longer than any run leaves its file alone.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

static ALIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static REPLACING: Mutex<()> = Mutex::new(());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// It is removed unless it has been renamed.
pub(super) struct Temporary(pub PathBuf);

impl Temporary {
    pub fn file(folder: &Path) -> io::Result<(Self, File)> {
        Self::make(folder, |path| File::create_new(path))
    }

    /// `create` must fail where something exists.
    pub fn make<T>(
        folder: &Path,
        create: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        let mut alive = lock(&ALIVE);
        let mut attempt = alive.len();
        loop {
            let path = folder.join(format!("{PREFIX}{}-{attempt}{SUFFIX}", process::id()));
            attempt += 1;
            // One that has been renamed still has its name.
            if alive.contains(&path) {
                continue;
            }
            match create(&path) {
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                created => {
                    let created = created?;
                    alive.push(path.clone());
                    return Ok((Self(path), created));
                }
            }
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut alive = lock(&ALIVE);
        let _ = fs::remove_file(&self.0);
        alive.retain(|path| *path != self.0);
    }
}

/// While this is held, an interrupt waits.
pub(super) fn uninterrupted() -> impl Sized {
    lock(&REPLACING)
}

/// Removes every temporary file, and lets none be made until `end` has ended the process.
#[cfg(all(feature = "cli", unix))]
pub(crate) fn abandon(end: impl FnOnce()) {
    let (_replacing, alive) = (uninterrupted(), lock(&ALIVE));
    alive.iter().for_each(|path| drop(fs::remove_file(path)));
    end();
}

/// Removes what a run that was killed has left in a folder.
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

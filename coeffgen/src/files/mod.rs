//! From requests to files: the one way that the command line, the builder and manifests take.

mod batch;
mod builder;
pub(crate) mod decode;
pub(crate) mod store;

use std::path::{Path, PathBuf};

pub(crate) use batch::{Batch, Blame, is_same_file};

use crate::error::{Error, Result};
use crate::request::Key;

/// The files that a request names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Paths {
    pub outputs: Vec<PathBuf>,
    pub template: Option<PathBuf>,
    pub plot: Option<PathBuf>,
}

impl Paths {
    /// Takes a path for a key, if the key is one of those that name a file.
    pub fn set(&mut self, key: Key, path: PathBuf) {
        match key {
            Key::Template => self.template = Some(path),
            Key::Plot => self.plot = Some(path),
            _ => self.outputs.push(path),
        }
    }

    /// Makes the files that are written relative to a folder.
    pub fn place_in(&mut self, folder: &Path) {
        self.outputs.iter_mut().chain(&mut self.plot).for_each(|path| *path = folder.join(&*path));
    }

    /// A build script must not write to the sources.
    pub fn stay_inside(&self) -> Result<()> {
        use std::path::Component::{CurDir, Normal};
        let escapes =
            |path: &&PathBuf| !path.components().all(|part| matches!(part, Normal(_) | CurDir));
        let Some(path) = self.outputs.iter().chain(&self.plot).find(escapes) else { return Ok(()) };
        let message = format!(
            "{} is not under OUT_DIR; in a build script, give a relative path without `..`",
            path.display()
        );
        Err(Error::about(Key::Output, message))
    }
}

impl Key {
    pub(crate) fn is_path(self) -> bool {
        matches!(self, Self::Output | Self::Template | Self::Plot)
    }
}

/// Where a build script writes.
pub(crate) fn out_dir() -> Result<PathBuf> {
    let missing = "OUT_DIR is not set, so this is no build script; elsewhere, use `Request::render` or `coeffgen build`";
    std::env::var_os("OUT_DIR").map(PathBuf::from).ok_or_else(|| Error::refused(missing))
}

/// Cargo watches the whole package until it is given something to watch. This never changes.
pub(crate) fn watch_nothing() {
    println!("cargo:rerun-if-env-changed=COEFFGEN_WATCHES_NOTHING");
}

/// Has Cargo run the build script again when this file changes.
pub(crate) fn watch(path: &Path) {
    println!("cargo:rerun-if-changed={}", path.display().to_string().replace('\n', " "));
}

//! The files that a request names.

use std::path::{Path, PathBuf};

use super::{Key, key};
use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct Paths {
    pub outputs: Vec<PathBuf>,
    pub template: Option<PathBuf>,
    pub plot: Option<PathBuf>,
}

impl Paths {
    /// Takes the path for a key that names a file.
    pub fn set(&mut self, key: Key, path: PathBuf) {
        if key == key::TEMPLATE {
            self.template = Some(path);
        } else if key == key::PLOT {
            self.plot = Some(path);
        } else {
            self.outputs.push(path);
        }
    }

    /// Makes the files that are written relative to a folder.
    pub fn place_in(&mut self, folder: &Path) {
        self.outputs.iter_mut().chain(&mut self.plot).for_each(|path| *path = folder.join(&*path));
    }

    /// A build script must not write to the sources.
    pub fn check_inside_out_dir(&self) -> Result<()> {
        use std::path::Component::{CurDir, Normal};
        let escapes =
            |path: &&PathBuf| !path.components().all(|part| matches!(part, Normal(_) | CurDir));
        let Some(path) = self.outputs.iter().chain(&self.plot).find(escapes) else { return Ok(()) };
        let message = format!(
            "{} is not under OUT_DIR; in a build script, give a relative path without `..`",
            path.display()
        );
        Err(Error::for_key(key::OUTPUT, message))
    }
}

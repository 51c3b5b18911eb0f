//! The paths of the files that a request writes, and of the template that it reads.

use std::path::{Path, PathBuf};

use super::{Key, key};
use crate::error::{Error, Result};

/// The file settings of a request. They are kept apart from the others, as a path need not be
/// UTF-8.
#[derive(Clone, Debug, Default)]
pub(crate) struct Paths {
    /// The files to write the table to. If there is none, it goes to standard output.
    pub outputs: Vec<PathBuf>,
    pub template: Option<PathBuf>,
    pub plot: Option<PathBuf>,
}

impl Paths {
    /// Stores the path for `key`. A template or a plot replaces an earlier one, and an output is
    /// added.
    pub fn set(&mut self, key: Key, path: PathBuf) {
        if key == key::TEMPLATE {
            self.template = Some(path);
        } else if key == key::PLOT {
            self.plot = Some(path);
        } else {
            self.outputs.push(path);
        }
    }

    /// Puts `folder` in front of the relative paths of the outputs and the plot.
    pub fn place_in(&mut self, folder: &Path) {
        self.outputs.iter_mut().chain(&mut self.plot).for_each(|path| *path = folder.join(&*path));
    }

    /// Fails if an output or the plot has an absolute path or one with `..`. Such a path could
    /// leave Cargo's `OUT_DIR`, and a build script must not write anywhere else.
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

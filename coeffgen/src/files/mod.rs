//! Turns requests into files. The command line, the builder and manifests all use this one path.
//!
//! A [`Batch`] checks and computes the requests, and groups their tables by output file. `store`
//! then replaces all the files or none, by writing temporary files and renaming them. It skips a
//! file that `freshness` finds up to date. `decode` reads manifests and templates, and `resolve`
//! follows symbolic links. The functions below are for Cargo's build scripts.

mod batch;
pub(crate) mod decode;
pub(crate) mod freshness;
mod resolve;
pub(crate) mod store;
pub(crate) mod temporary;

use std::path::{Path, PathBuf};

pub(crate) use batch::{Batch, BatchError};
pub(crate) use resolve::is_same_file;

use crate::error::{Error, Result};

/// Returns the folder in which a build script must write, or an error outside a build script.
pub(crate) fn out_dir() -> Result<PathBuf> {
    let missing = "OUT_DIR is not set, so this is not a build script; elsewhere, use `Request::render` or \
         `coeffgen build`";
    std::env::var_os("OUT_DIR").map(PathBuf::from).ok_or_else(|| Error::refused(missing))
}

/// Tells Cargo that the build script depends on no file. By default Cargo runs it again after any
/// change in the package, so this names an environment variable that is never set instead.
pub(crate) fn watch_nothing() {
    println!("cargo:rerun-if-env-changed=COEFFGEN_WATCHES_NOTHING");
}

/// Tells Cargo to run the build script again when this file changes.
pub(crate) fn watch(path: &Path) {
    println!("cargo:rerun-if-changed={}", path.display().to_string().replace('\n', " "));
}

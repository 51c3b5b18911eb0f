//! From requests to files: the one way that the command line, the builder and manifests take.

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

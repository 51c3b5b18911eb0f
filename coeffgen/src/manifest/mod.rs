//! Manifests: TOML files that list many requests.
//!
//! `parse.rs` turns the text into one request for each entry. This file resolves their paths, has
//! them computed together as a [`Batch`], and adds the manifest's name and line to any error.

mod parse;

use std::path::{Path, PathBuf};

use crate::collect::CollectVec;
use crate::error::{Error, Result};
use crate::files::{self, Batch, BatchError, decode};
use crate::request::{Key, Request, key};

/// In a build script, writes every output of a manifest under `OUT_DIR`.
///
/// A file that is already right is not touched. Cargo is told to watch the manifest and its
/// templates, and nothing else.
///
/// ```no_run
/// coeffgen::build("coeffgen.toml")?;
/// # Ok::<(), coeffgen::Error>(())
/// ```
///
/// # Errors
///
/// Fails if a file can't be read or written, or if the manifest is wrong. The message then gives
/// the line.
pub fn build(manifest: impl AsRef<Path>) -> Result<(), Error> {
    let folder = files::out_dir()?;
    files::watch(manifest.as_ref());
    let manifest = Manifest::read(manifest.as_ref())?;
    for (position, ManifestEntry { request, .. }) in manifest.entries.iter().enumerate() {
        request.files.template.iter().for_each(|template| files::watch(template));
        request
            .files
            .check_inside_out_dir()
            .map_err(|error| manifest.locate(BatchError(position, error)))?;
    }
    manifest.compute(Some(&folder))?.write_for_cargo()
}

/// A manifest that has been parsed. Its settings are checked only when it is computed.
pub(crate) struct Manifest {
    path: PathBuf,
    entries: Vec<ManifestEntry>,
}

/// The request under one heading of a manifest, with line numbers for error messages.
struct ManifestEntry {
    request: Request,
    /// The line of the entry's heading.
    line: usize,
    /// The line of each key.
    lines: Vec<(Key, usize)>,
}

impl Manifest {
    /// Reads and parses a manifest. The paths of its templates are taken relative to its folder.
    pub fn read(path: &Path) -> Result<Self> {
        let entries = parse::entries(&decode::read(path)?);
        let mut entries = entries.map_err(|(line, error)| {
            error.with_location(format_args!("{}:{line}", path.display()))
        })?;
        for template in entries.iter_mut().flat_map(|entry| &mut entry.request.files.template) {
            *template = path.with_file_name("").join(&*template);
        }
        Ok(Self { path: path.to_owned(), entries })
    }

    /// Computes every table, and writes nothing. The paths of the outputs are taken relative to
    /// `folder`, or by default to the manifest's own folder.
    pub fn compute(&self, folder: Option<&Path>) -> Result<Batch> {
        let own_folder = self.path.with_file_name("");
        let mut requests: Vec<Request> =
            self.entries.iter().map_to_vec(|entry| entry.request.clone());
        for (position, request) in requests.iter_mut().enumerate() {
            request.files.place_in(folder.unwrap_or(&own_folder));
            if request.files.outputs.iter().any(|output| files::is_same_file(output, &self.path)) {
                let error = Error::for_key(
                    key::OUTPUT,
                    "this output is the manifest itself; choose another",
                );
                return Err(self.locate(BatchError(position, error)));
            }
        }
        Batch::compute(&requests).map_err(|blame| self.locate(blame))
    }

    /// Puts the file and line in front of an error: the line of the key at fault, or else of the
    /// heading.
    fn locate(&self, BatchError(position, error): BatchError) -> Error {
        let entry = &self.entries[position];
        let line = entry
            .lines
            .iter()
            .find(|(key, _)| Some(key.name) == error.key)
            .map_or(entry.line, |(_, line)| *line);
        error.with_location(format_args!("{}:{line}", self.path.display()))
    }
}

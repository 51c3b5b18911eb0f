//! Comparing files with documents, and replacing them atomically.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process;

use crate::emit::Document;
use crate::error::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum State {
    Fresh,
    Stale,
    Missing,
}

/// Line ends don't count, as version control may have changed them.
pub(crate) fn state(path: &Path, document: &Document) -> Result<State> {
    let file = match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => return Ok(State::Stale),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(State::Missing);
        }
        _ => File::open(path).map_err(|cause| Error::io("read", path, &cause))?,
    };
    let mut comparison = Comparison(BufReader::with_capacity(1 << 16, file));
    match document.write(&mut comparison).and_then(|()| comparison.0.fill_buf()) {
        Ok([]) => Ok(State::Fresh),
        Err(cause) if cause.kind() != ErrorKind::InvalidData => {
            Err(Error::io("read", path, &cause))
        }
        _ => Ok(State::Stale),
    }
}

/// Fails with `InvalidData` at the first byte that the file doesn't have.
struct Comparison(BufReader<File>);

impl Write for Comparison {
    fn write(&mut self, expected: &[u8]) -> io::Result<usize> {
        loop {
            let found = self.0.fill_buf()?;
            let same = found.iter().zip(expected).take_while(|(x, y)| x == y).count();
            match (same, found.first(), expected.first()) {
                (0, Some(b'\r'), Some(b'\n')) => self.0.consume(1),
                (0, _, Some(_)) => return Err(ErrorKind::InvalidData.into()),
                _ => {
                    self.0.consume(same);
                    return Ok(same);
                }
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Replaces the files that differ, and gives their paths. None changes until all are written out.
pub(crate) fn replace<'a>(
    documents: &[(Option<&'a Path>, Document)],
    makes_folders: bool,
) -> Result<Vec<&'a Path>> {
    let mut staged = Vec::new();
    for (path, document) in
        documents.iter().filter_map(|(path, document)| Some(((*path)?, document)))
    {
        if state(path, document)? != State::Fresh {
            let file = stage(path, document, makes_folders)
                .map_err(|cause| Error::io("write", path, &cause))?;
            staged.push((path, file));
        }
    }
    for (path, file) in &staged {
        let renamed =
            file.as_ref().map_or(Ok(()), |file| fs::rename(&file.temporary, &file.target));
        renamed.map_err(|cause| Error::io("write", path, &cause))?;
    }
    Ok(staged.into_iter().map(|(path, _)| path).collect())
}

/// A complete file beside its target. It is removed unless it has been renamed.
struct Staged {
    temporary: PathBuf,
    target: PathBuf,
}

impl Drop for Staged {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.temporary);
    }
}

/// A device or a pipe can't be replaced, so it is written at once, and gives `None`.
fn stage(path: &Path, document: &Document, makes_folders: bool) -> io::Result<Option<Staged>> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(metadata) if !metadata.is_file() => {
            return match document.write(&mut File::options().write(true).open(path)?) {
                Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(cause),
                _ => Ok(None),
            };
        }
        Some(metadata) if metadata.permissions().readonly() => {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        _ => {}
    }
    // A symbolic link stays one.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().unwrap_or(Path::new(""));
    if makes_folders {
        fs::create_dir_all(folder)?;
    }
    let mut attempt = 0;
    let (mut file, temporary) = loop {
        let temporary = folder.join(format!(".coeffgen-{}-{attempt}.tmp", process::id()));
        match File::create_new(&temporary) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => break (created?, temporary),
        }
    };
    let staged = Staged { temporary, target };
    let written = document.write(&mut file);
    let permitted =
        existing.map_or(Ok(()), |metadata| file.set_permissions(metadata.permissions()));
    // Windows can't remove a file that is open.
    drop(file);
    written.and(permitted).map(|()| Some(staged))
}

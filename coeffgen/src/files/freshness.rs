//! Tells whether a file already holds a document.
//!
//! A file that is up to date is not written again, so that build tools see no change, and `coeffgen
//! build --check` reports those that are not. The document is compared as it is formatted, so
//! neither it nor the file is held in memory.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::path::Path;

use super::resolve::resolve;
use crate::emit::Document;
use crate::error::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Freshness {
    /// The file has the document's text.
    Fresh,
    /// The file has other contents, or is not a regular file.
    Stale,
    Missing,
}

/// Compares the file at `path` with a document. In text, CRLF counts as LF, because version control
/// may have changed the line ends.
pub(crate) fn state(path: &Path, document: &Document) -> Result<Freshness> {
    let resolved = resolve(path);
    let file = match fs::metadata(&resolved) {
        Ok(metadata) if !metadata.is_file() => return Ok(Freshness::Stale),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(Freshness::Missing);
        }
        _ => File::open(&resolved).map_err(|cause| Error::io("read", path, &cause))?,
    };
    let mut comparison = ComparingWriter {
        file: BufReader::with_capacity(1 << 16, file),
        is_binary: document.is_binary,
    };
    match document.write(&mut comparison).and_then(|()| comparison.file.fill_buf()) {
        Ok([]) => Ok(Freshness::Fresh),
        Err(cause) if cause.kind() != ErrorKind::InvalidData => {
            Err(Error::io("read", path, &cause))
        }
        _ => Ok(Freshness::Stale),
    }
}

/// A writer that compares what it is given with the next bytes of a file. It fails with
/// `InvalidData` at the first difference.
struct ComparingWriter {
    file: BufReader<File>,
    is_binary: bool,
}

impl Write for ComparingWriter {
    fn write(&mut self, expected: &[u8]) -> io::Result<usize> {
        loop {
            let found = self.file.fill_buf()?;
            let common_len = found.iter().zip(expected).take_while(|(x, y)| x == y).count();
            match (common_len, found.first(), expected.first()) {
                (0, Some(b'\r'), Some(b'\n')) if !self.is_binary => self.file.consume(1),
                (0, _, Some(_)) => return Err(ErrorKind::InvalidData.into()),
                _ => {
                    self.file.consume(common_len);
                    return Ok(common_len);
                }
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

//! Whether a file already holds a document.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::path::Path;

use super::resolve::resolve;
use crate::emit::Document;
use crate::error::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Freshness {
    Fresh,
    Stale,
    Missing,
}

/// Line ends don't count, as version control may have changed them.
pub(crate) fn state(path: &Path, document: &Document) -> Result<Freshness> {
    let place = resolve(path);
    let file = match fs::metadata(&place) {
        Ok(metadata) if !metadata.is_file() => return Ok(Freshness::Stale),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(Freshness::Missing);
        }
        _ => File::open(&place).map_err(|cause| Error::io("read", path, &cause))?,
    };
    let mut comparison = ComparingWriter(BufReader::with_capacity(1 << 16, file));
    match document.write(&mut comparison).and_then(|()| comparison.0.fill_buf()) {
        Ok([]) => Ok(Freshness::Fresh),
        Err(cause) if cause.kind() != ErrorKind::InvalidData => {
            Err(Error::io("read", path, &cause))
        }
        _ => Ok(Freshness::Stale),
    }
}

/// Fails with `InvalidData` at the first byte that the file doesn't have.
struct ComparingWriter(BufReader<File>);

impl Write for ComparingWriter {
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

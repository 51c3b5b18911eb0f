//! Reading text files, however an editor has saved them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Error, Result};

const LARGEST: u64 = 4 << 20;

pub(crate) fn read(path: &Path) -> Result<String> {
    text(File::open(path), path, LARGEST)
}

/// The text with LF line ends. Bytes of a legacy code page become U+FFFD.
pub(crate) fn text(file: io::Result<impl Read>, path: &Path, largest: u64) -> Result<String> {
    let mut bytes = Vec::new();
    let read = file.and_then(|file| file.take(largest + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| Error::io("read", path, &cause))? as u64 > largest {
        let size = largest / 1_000_000;
        let message = format!("the file is larger than {size} MB; check that it is the right one");
        return Err(Error::refused(message).with_location(path.display()));
    }
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    // Tools that join or convert files leave marks of byte order, and DOS a mark at the end.
    Ok(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned())
}

/// For text that goes into the output, where a lost character would matter.
pub(crate) fn read_exactly(path: &Path) -> Result<String> {
    let text = read(path)?;
    match text.find(char::REPLACEMENT_CHARACTER) {
        Some(offset) => Err(not_utf8().with_location(format_args!(
            "{}:{}",
            path.display(),
            line_of(&text, offset)
        ))),
        None => Ok(text),
    }
}

pub(crate) fn not_utf8() -> Error {
    Error::refused("this has a character from a legacy code page; save the file as UTF-8")
}

pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// Without a mark of byte order, UTF-16 shows by the zero byte of its first, ASCII character.
fn decode(bytes: &[u8]) -> String {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    String::from_utf16_lossy(&units)
}

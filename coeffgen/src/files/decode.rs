//! Reads text files, such as manifests and templates, however an editor has saved them.
//!
//! UTF-8 and UTF-16 are accepted, with or without a byte order mark, and with any line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::collect::CollectVec;
use crate::error::{Error, Result};

/// No manifest or template is this large, so a larger file has been named by mistake.
const MAX_BYTES: u64 = 4 << 20;

/// Reads a manifest or a template, as [`text`] does.
pub(crate) fn read(path: &Path) -> Result<String> {
    text(File::open(path), path, MAX_BYTES)
}

/// Reads at most `max_bytes` from `file`, and returns the text with LF line ends. Invalid bytes,
/// such as those of a legacy code page, become U+FFFD. `path` is only for messages.
pub(crate) fn text(file: io::Result<impl Read>, path: &Path, max_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    let read = file.and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| Error::io("read", path, &cause))? as u64 > max_bytes {
        let megabytes = max_bytes / 1_000_000;
        let message =
            format!("the file is larger than {megabytes} MB; check that it is the right one");
        return Err(Error::refused(message).with_location(path.display()));
    }
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    // Tools that join or convert files can leave several byte order marks, and DOS ends a file with
    // Ctrl-Z.
    Ok(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned())
}

/// Reads a file, and fails at the first invalid character. This is for text that is copied to the
/// output, where a lost character would matter.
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

/// Returns the number of the line that holds the byte at `offset`, counted from 1.
pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// Decodes UTF-8 or UTF-16. Without a byte order mark, UTF-16 is recognised by the zero byte in its
/// first character, which is assumed to be ASCII.
fn decode(bytes: &[u8]) -> String {
    let code_unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let units: Vec<u16> = bytes.chunks_exact(2).map_to_vec(|pair| code_unit([pair[0], pair[1]]));
    String::from_utf16_lossy(&units)
}

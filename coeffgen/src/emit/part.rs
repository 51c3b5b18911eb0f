//! One part of an output file: finished text, or a table's entries that are still to be formatted.
//!
//! A table may have millions of entries. Keeping them as numbers until the file is written lets
//! them be formatted in parallel, without all their text ever being in memory.

use std::io::{self, Write};

use super::array::Array;
use super::memory::MemoryBlock;
use super::rows;
use crate::request::Format;
use crate::table::Table;

#[derive(Clone)]
pub(super) enum DocumentPart<'a> {
    Text(String),
    /// The initialiser of a nested array, in Rust, C or JSON.
    Array(Array<'a>, Format),
    /// All the rows of a table under their headings, in CSV or aligned text.
    Rows(&'a Table, Format),
    /// The words of an array, in a memory file.
    Words(MemoryBlock<'a>),
}

impl DocumentPart<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text(text) => out.write_all(text.as_bytes()),
            Self::Array(array, format) => array.write(*format, out),
            Self::Rows(table, format) => rows::write(table, *format, out),
            Self::Words(block) => block.write(out),
        }
    }

    pub fn to_text(&self) -> String {
        let mut bytes = Vec::new();
        self.write(&mut bytes).expect("memory takes every write");
        String::from_utf8(bytes).expect("only text is written")
    }
}

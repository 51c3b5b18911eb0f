//! Writes tables as the files that initialise a memory: `mem`, `coe`, `mif` and `bin`.
//!
//! Each file is one list of words of one width, which `word.rs` provides. The arrays of its tables
//! follow one another, and the header of a text format says where each starts. The formats differ
//! only in the text around the words, which a [`MemorySyntax`] holds. They follow Verilog's
//! `$readmemh`, "COE File Syntax" in AMD's Vivado guide UG896, and "Memory Initialization File (.mif)
//! Definition" in Intel's Quartus help.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::array::{self, Array};
use super::part::DocumentPart;
use super::{header, stream};
use crate::collect::CollectVec;
use crate::error::{Error, Result};
use crate::request::{Format, Spelled, key};
use crate::table::Table;
use crate::text::counted;

/// The entries of a binary file that are gathered for one write.
const BINARY_BATCH_LEN: usize = 1 << 13;

/// The text that surrounds the words of a memory file.
struct MemorySyntax {
    /// The marker that starts a line of comment.
    comment: &'static str,
    /// Returns what stands between the header and the first word, given the number of words and
    /// their width.
    opening: fn(usize, u32) -> String,
    /// Whether each word is preceded by its address and a colon.
    has_addresses: bool,
    /// What follows each word but the last.
    separator: &'static str,
    /// What follows the last word.
    closing: &'static str,
}

impl MemorySyntax {
    const MEM: Self = Self {
        comment: "//",
        opening: |_, _| String::new(),
        has_addresses: false,
        separator: "\n",
        closing: "\n",
    };
    const COE: Self = Self {
        comment: ";",
        opening: |_, _| "memory_initialization_radix=16;\nmemory_initialization_vector=\n".into(),
        has_addresses: false,
        separator: ",\n",
        closing: ";\n",
    };
    const MIF: Self = Self {
        comment: "--",
        opening: |depth, width| {
            format!(
                "DEPTH = {depth};\nWIDTH = {width};\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\nCONTENT\nBEGIN\n"
            )
        },
        has_addresses: true,
        separator: ";\n",
        closing: ";\nEND;\n",
    };

    /// Returns the syntax of a format, or `None` for `bin`, which has nothing but its words.
    fn of(format: Format) -> Option<Self> {
        match format {
            Format::Mem => Some(Self::MEM),
            Format::Coe => Some(Self::COE),
            Format::Mif => Some(Self::MIF),
            _ => None,
        }
    }
}

/// The words of one array, and their place in the memory.
#[derive(Clone)]
pub(super) struct MemoryBlock<'a> {
    array: Array<'a>,
    format: Format,
    /// The bits of a word.
    width: u32,
    /// The address of the array's first word.
    offset: usize,
    /// The number of words in the whole memory.
    depth: usize,
}

/// Returns the parts of a memory file that holds these tables, whose entries must have words. Fails
/// if those differ in width.
pub(super) fn parts<'a>(format: Format, tables: &[&'a Table]) -> Result<Vec<DocumentPart<'a>>> {
    let arrays: Vec<Array> =
        tables.iter().flat_map(|table| array::arrays(table, format)).collect_vec();
    let width_of = |array: &Array| array.word_width.expect("the output's style has been checked");
    let width = width_of(&arrays[0]);
    if let Some(other) = arrays.iter().find(|array| width_of(array) != width) {
        let message = format!(
            "`{}` has words of {width} bits and `{}` of {}, but a memory has one width; give each \
             its own output",
            arrays[0].name,
            other.name,
            width_of(other)
        );
        return Err(Error::for_key(key::OUTPUT, message));
    }
    let depth = arrays.iter().sum_of(|array| array.values.len());
    let mut end = 0;
    let place = |array: Array<'a>| {
        let offset = end;
        end += array.values.len();
        MemoryBlock { array, format, width, offset, depth }
    };
    let blocks: Vec<MemoryBlock> = arrays.into_iter().map_to_vec(place);

    let opening = MemorySyntax::of(format).map(|syntax| {
        let headers = tables.iter().flat_map(|table| {
            header::lines(&table.description, &table.recipe.command(format, false))
        });
        let lines = headers.chain(layout_lines(&blocks));
        let comments: String = lines.map(|line| format!("{} {line}\n", syntax.comment)).collect();
        DocumentPart::Text(comments + &(syntax.opening)(depth, width))
    });
    Ok(opening.into_iter().chain(blocks.into_iter().map(DocumentPart::Words)).collect_vec())
}

/// Returns the lines of the header that give the size of the memory, and the place of each array.
fn layout_lines(blocks: &[MemoryBlock]) -> Vec<String> {
    let words = |count| counted(count, "word");
    let MemoryBlock { width, depth, .. } = blocks[0];
    let is_signed = |block: &MemoryBlock| block.array.r#type.spelling().starts_with('i');
    let negatives = if blocks.iter().any(is_signed) { ", in two's complement" } else { "" };
    let size = format!("The memory has {} of {width} bits{negatives}.", words(depth));
    let place = |MemoryBlock { array, offset, .. }: &MemoryBlock| {
        let shape: String = array.shape.iter().map(|len| format!("[{len}]")).collect();
        let (name, len) = (&array.name, words(array.values.len()));
        format!("{name}{shape} is {len} at offset {offset}. {}", array.description)
    };
    [size].into_iter().chain(blocks.iter().map(place)).collect_vec()
}

impl MemoryBlock<'_> {
    /// Writes each word with the text that follows it.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { array, width, offset, depth, .. } = self;
        let Some(syntax) = MemorySyntax::of(self.format) else { return self.write_binary(out) };
        let address_digits = format!("{:x}", depth - 1).len();
        stream::write(out, &array.values, array.values.len(), |batch, out| {
            for index in batch {
                let address = offset + index;
                if syntax.has_addresses {
                    let _ = write!(out, "{address:0address_digits$x} : ");
                }
                array.push_hexadecimal(out, index, *width);
                out.push_str(if address + 1 < *depth { syntax.separator } else { syntax.closing });
            }
        })
    }

    fn write_binary(&self, out: &mut dyn Write) -> io::Result<()> {
        let (len, mut bytes) = (self.array.values.len(), Vec::new());
        (0..len).step_by(BINARY_BATCH_LEN).try_for_each(|first| {
            bytes.clear();
            for index in first..len.min(first + BINARY_BATCH_LEN) {
                self.array.push_bytes(&mut bytes, index, self.width);
            }
            out.write_all(&bytes)
        })
    }
}

//! The first stage: parses a file into named arrays.
//!
//! The file may be a fragment, and its language need not be known, so parsing never fails. Only
//! these make an array: initialisers, assignments to elements, `data` statements, `case` arms,
//! columns, the words of a memory file, and lists or named constants that stand alone. The numbers
//! of the code around them belong to no array.
//!
//! Arrays may overlap. A matrix is one array, and so is each of its rows, because either may be the
//! table. This stage knows nothing of the table, and does not compute the value of any entry.

mod code;
mod comments;
mod elements;
mod grid;
mod latex;
mod literal;
mod memory;
mod row;
#[cfg(test)]
mod tests;
mod token;

use std::rc::Rc;

use comments::SourceDialect;
pub(super) use literal::{is_integer, sized_literal};

use crate::error::{Error, Result};

/// The most words, numbers and punctuation marks that a file may have. The parser and the later
/// stages need up to 70 bytes for each, so this keeps them within 1 GB.
const MAX_TOKENS: usize = 12_000_000;

/// Past this many arrays, further ones of one or two entries are dropped, to save memory.
const MANY_ARRAYS: usize = 1 << 18;

/// The position of an entry in its [`SourceFile`].
pub(super) type EntryId = u32;

/// The entries of a file, and the arrays that they form.
#[derive(Clone, Default)]
pub(super) struct SourceFile {
    /// The literals of all entries, one after another.
    literals: String,
    entries: Vec<SourceEntry>,
    pub arrays: Vec<SourceArray>,
    /// The number of statements. A file with very few is a table that someone has cut out.
    pub statement_count: usize,
    /// The line and the mark of the first number that may have been split at a thousands separator.
    pub thousands_separator: Option<(u32, char)>,
}

/// One entry of an array.
#[derive(Clone, Copy)]
pub(super) struct SourceEntry {
    /// Where its literal ends in `SourceFile::literals`.
    end: u32,
    pub line: u32,
    pub kind: EntryKind,
    pub defect: Option<CodeDefect>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum EntryKind {
    /// A number, or what stands in place of one, such as `NaN` or the nothing in an empty cell.
    Literal,
    /// An expression, such as `sqrt(0.6)`, which only keeps its place.
    Expression,
    /// A subscript that the file skips.
    Absent,
}

/// A reason why a compiler reads an entry otherwise than a person does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum CodeDefect {
    /// A negative number has no comma before it, so it is subtracted from the previous one.
    MissingComma,
    IntegerDivision,
    /// An integer begins with 0 in C.
    Octal,
    /// The entry replaces another that has the same subscripts.
    RepeatedSubscript,
    /// The entry begins an initialiser whose array is later assigned to, at a place outside it.
    ChangedLater,
    /// The subscript is so far from the others that they can't form one table.
    StraySubscript,
}

/// A list of entries that may hold a table.
#[derive(Clone, Default)]
pub(super) struct SourceArray {
    pub name: Option<Rc<str>>,
    /// The entries in row-major order. If the file gives subscripts, they decide that order, and
    /// each one that is skipped has an [`EntryKind::Absent`] entry.
    pub entries: Vec<EntryId>,
    /// The lowest value of each explicit subscript that varies. It is empty for a plain list.
    pub first_subscripts: Vec<i64>,
    /// The number of values that each of those subscripts spans.
    pub shape: Vec<usize>,
    /// The heading of the column that the subscripts come from, if there is just one.
    pub index_heading: Option<Rc<str>>,
}

impl SourceFile {
    /// Parses `text`, which has LF line ends. The file's `extension` is in lower case, and may be
    /// empty. The only error is a file with too many tokens.
    pub fn parse(text: &str, extension: &str) -> Result<Self> {
        let dialect = SourceDialect::detect(text, extension);
        let code = comments::remove(text, dialect);
        check_size(count_tokens(&code))?;
        let mut file = Self::default();
        if dialect.is_latex {
            latex::parse(&code, &mut file);
        } else if memory::is_memory_file(text, &code, extension) {
            memory::parse(&code, &mut file);
        } else {
            code::parse(&code, dialect, &mut file);
        }
        Ok(file)
    }

    /// Reads little-endian words with no header. Word n counts as being on line n + 1.
    pub fn parse_binary(bytes: &[u8], word_bytes: usize) -> Result<Self> {
        check_size(bytes.len() / word_bytes)?;
        if !bytes.len().is_multiple_of(word_bytes) {
            return Err(Error::refused(format!(
                "its length is no multiple of the type's {word_bytes} bytes; give its --type"
            )));
        }
        let mut file = Self::default();
        let words = (1..).zip(bytes.chunks(word_bytes)).map(|(line, word)| {
            let digits = word.iter().rev().flat_map(|byte| [byte >> 4, byte & 15]);
            let digits = digits.filter_map(|digit| char::from_digit(digit.into(), 16));
            file.push_literal(&"0x".chars().chain(digits).collect::<String>(), line)
        });
        let entries = words.collect();
        file.add_list(None, entries);
        Ok(file)
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub fn entry(&self, id: EntryId) -> SourceEntry {
        self.entries[id as usize]
    }

    /// Returns an entry's text, in the normal spelling that `literal.rs` describes.
    pub fn literal(&self, id: EntryId) -> &str {
        let start = id.checked_sub(1).map_or(0, |previous| self.entry(previous).end);
        &self.literals[start as usize..self.entry(id).end as usize]
    }

    pub fn is_literal(&self, id: EntryId) -> bool {
        self.entry(id).kind == EntryKind::Literal
    }

    fn push(&mut self, kind: EntryKind, literal: &str, line: u32) -> EntryId {
        self.literals += literal;
        let end = self.literals.len() as u32;
        self.entries.push(SourceEntry { end, line, kind, defect: None });
        self.entries.len() as EntryId - 1
    }

    fn push_literal(&mut self, literal: &str, line: u32) -> EntryId {
        self.push(EntryKind::Literal, literal, line)
    }

    fn mark(&mut self, id: EntryId, defect: CodeDefect) {
        self.entries[id as usize].defect = Some(defect);
    }

    /// Adds an array, unless it has no literal.
    fn add_array(&mut self, array: SourceArray) {
        let has_room = self.arrays.len() < MANY_ARRAYS || array.entries.len() > 2;
        if has_room && array.entries.iter().any(|&id| self.is_literal(id)) {
            self.arrays.push(array);
        }
    }

    /// Adds an array that has no explicit subscripts.
    fn add_list(&mut self, name: Option<&str>, entries: Vec<EntryId>) {
        self.add_array(SourceArray { name: name.map(Rc::from), entries, ..SourceArray::default() });
    }
}

fn check_size(tokens: usize) -> Result<()> {
    if tokens > MAX_TOKENS {
        return Err(Error::refused(format!(
            "it has more than {} million numbers and punctuation marks; check a part at a time",
            MAX_TOKENS / 1_000_000
        )));
    }
    Ok(())
}

/// Counts the runs of letters, digits and points, and all other characters but white space.
fn count_tokens(code: &str) -> usize {
    let (mut count, mut previous) = (0, b' ');
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'.';
    for byte in code.bytes() {
        let continues = is_word(byte) && (is_word(previous) || previous == b'-');
        count += usize::from(!continues && byte != b' ' && (byte != b'\n' || previous == b'\n'));
        previous = byte;
    }
    count
}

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
mod elements;
mod grid;
mod language;
mod latex;
mod literal;
mod memory;
mod row;
#[cfg(test)]
mod tests;
mod token;

use std::ops::Range;
use std::rc::Rc;

use language::SourceLanguage;
pub(super) use literal::{is_integer, split_word};

use crate::error::{Error, Result};

/// The most words, numbers and punctuation marks that a file may have. The parser and the later
/// stages need up to 70 bytes for each, so this keeps them within 1 GB.
const MAX_TOKENS: usize = 12_000_000;

/// Past this many arrays, further ones of one or two entries are dropped, to save memory.
const MANY_ARRAYS: usize = 1 << 18;

/// Returns a regular expression that is compiled at its first use. Its white space is ignored.
macro_rules! regex {
    ($pattern:literal) => {{
        static COMPILED: std::sync::OnceLock<regex_lite::Regex> = std::sync::OnceLock::new();
        COMPILED.get_or_init(|| regex_lite::Regex::new(concat!("(?x)", $pattern)).expect($pattern))
    }};
}
pub(super) use regex;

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

#[derive(Clone, Copy)]
pub(super) struct SourceEntry {
    /// Where its literal ends in `SourceFile::literals`.
    end: u32,
    pub line: u32,
    pub kind: EntryKind,
    pub defect: Option<CodeDefect>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum EntryKind {
    /// A number, a formula, or what stands in place of one, such as `NaN` or an empty cell.
    Literal,
    /// An expression whose value the file does not give, such as `sqrt(a)`.
    Unknown,
    /// A subscript that the file skips.
    Absent,
}

/// A reason why a compiler reads an entry otherwise than a person does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum CodeDefect {
    /// A negative number has no comma before it, so it is subtracted from the previous one.
    MissingComma,
    IntegerDivision,
    /// An integer begins with 0 in C.
    Octal,
    /// The entry replaces another that has the same subscripts.
    RepeatedSubscript,
    /// The entry is in an initialiser, and its array is later assigned to.
    ChangedLater,
    /// The entry begins a list whose [`SourceArray::factor`] makes it another table.
    Scaled,
    /// The number has a per cent sign, which is harmless only as the unit of a whole column.
    Percentage,
}

/// A list of entries that may hold a table.
#[derive(Clone, Default)]
pub(super) struct SourceArray {
    pub name: Option<Rc<str>>,
    /// The entries in row-major order. If the file gives subscripts, they decide that order, and
    /// each one that is skipped has an [`EntryKind::Absent`] entry.
    pub entries: Vec<EntryId>,
    /// The explicit subscripts that vary. A plain list has none.
    pub extents: Vec<SubscriptExtent>,
    /// Whether the subscripts are too far apart for their gaps to be filled in.
    pub is_scattered: bool,
    /// The headings of the columns that the subscripts come from.
    pub index_heading: Option<Rc<str>>,
    /// If the file computes with the whole list, this entry is the factor by which a number changes.
    pub factor: Option<EntryId>,
}

#[derive(Clone, Copy)]
pub(super) struct SubscriptExtent {
    /// Its place among the subscripts, its lowest value, and the number of values that it spans.
    position: usize,
    pub first: i64,
    pub len: usize,
}

impl SourceArray {
    /// Returns an empty array. An empty name is none.
    fn named(name: &str) -> Self {
        Self { name: (!name.is_empty()).then(|| name.into()), ..Self::default() }
    }
}

impl SourceFile {
    /// Parses `text`, which has LF line ends. The file's `extension` is in lower case, and may be
    /// empty. The only error is a file with too many tokens.
    pub fn parse(text: &str, extension: &str) -> Result<Self> {
        let language = SourceLanguage::detect(text, extension);
        let code = language.remove_comments(text);
        // A token is a run of letters, digits, points and minus signs, or any other mark.
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || b".-".contains(&byte);
        let tokens = code.as_bytes().chunk_by(|&a, &b| is_word(a) && is_word(b) || b == b' ');
        check_size(tokens.count())?;
        Ok(match language {
            SourceLanguage::Latex => latex::parse(&code),
            _ if memory::is_memory_file(text, &code, extension) => memory::parse(&code),
            _ => code::parse(&code, language),
        })
    }

    /// Reads little-endian words with no header. Word n counts as being on line n + 1.
    pub fn parse_binary(bytes: &[u8], word_bytes: usize) -> Result<Self> {
        check_size(2 * bytes.len() / word_bytes)?;
        if !bytes.len().is_multiple_of(word_bytes) {
            return Err(Error::refused(format!(
                "its length is no multiple of the type's {word_bytes} bytes; give its --type"
            )));
        }
        let mut text = String::new();
        for word in bytes.chunks(word_bytes) {
            text.extend(word.iter().rev().map(|byte| format!("{byte:02x}")).chain(["\n".into()]));
        }
        Ok(memory::parse(&text))
    }

    pub fn ids(&self) -> Range<EntryId> {
        0..self.entries.len() as EntryId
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

    pub fn has_literal(&self, array: &SourceArray) -> bool {
        array.entries.iter().any(|&id| self.is_literal(id))
    }

    /// Returns the first and the last line that some entries are on.
    pub fn lines(&self, ids: &[EntryId]) -> (u32, u32) {
        let lines = || ids.iter().map(|&id| self.entry(id).line);
        (lines().min().unwrap_or(0), lines().max().unwrap_or(0))
    }

    /// Returns a filter that accepts a list of entries unless it overlaps one that it has accepted.
    pub fn overlap_filter(&self) -> impl FnMut(&[EntryId]) -> bool + use<> {
        let mut is_taken = vec![false; self.entries.len()];
        move |ids| {
            let is_new = ids.iter().all(|&id| !is_taken[id as usize]);
            ids.iter().for_each(|&id| is_taken[id as usize] |= is_new);
            is_new
        }
    }

    fn push(&mut self, kind: EntryKind, literal: &str, line: u32) -> EntryId {
        self.literals += literal.trim_end_matches('%');
        let defect = literal.ends_with('%').then_some(CodeDefect::Percentage);
        self.entries.push(SourceEntry { end: self.literals.len() as u32, line, kind, defect });
        self.entries.len() as EntryId - 1
    }

    fn mark(&mut self, id: EntryId, defect: CodeDefect) {
        self.entries[id as usize].defect = Some(defect);
    }

    /// Adds an array that has a literal, or else a name and several entries, which may be weights.
    fn add_array(&mut self, array: SourceArray) {
        let has_room = self.arrays.len() < MANY_ARRAYS || array.entries.len() > 2;
        let is_named_list = array.name.is_some() && array.entries.len() > 1;
        if has_room && (is_named_list || self.has_literal(&array)) {
            self.arrays.push(array);
        }
    }

    /// Adds an array that has no explicit subscripts.
    fn add_list(&mut self, name: &str, entries: Vec<EntryId>) {
        self.add_array(SourceArray { entries, ..SourceArray::named(name) });
    }
}

fn check_size(tokens: usize) -> Result<()> {
    (tokens <= MAX_TOKENS).then_some(()).ok_or(Error::refused(format!(
        "it has more than {} million numbers and punctuation marks; check a part at a time",
        MAX_TOKENS / 1_000_000
    )))
}

/// Returns whether `word` is in a list that is separated by spaces, in any letter case.
fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

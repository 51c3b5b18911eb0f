//! `--compare`, which checks a table in someone's file against the true values.
//!
//! It works in three stages, and each uses only the results of those before it:
//!
//! 1. [`parse`] turns the file into named arrays, and [`select`] applies `--array` and `--lines`.
//! 2. [`matching`] finds the arrays that hold the table, and the layout of each. It compares floats
//!    only, and decides nothing about any digit.
//! 3. [`judge`] decides each entry in ball arithmetic, and [`report`] words the result.
//!
//! The true values come from [`reference`], and [`number`] gives each literal its value.

mod approximate;
mod evaluate;
mod judge;
mod matching;
mod number;
mod parse;
mod reference;
mod report;
mod select;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) use report::ComparisonReport;
pub(crate) use select::ArrayChoice;

use crate::error::{Error, Result};
use crate::files::decode;
use crate::kinds;
use crate::limits::{MAX_COMPARED_BYTES, PROGRAM_BUDGET};
use crate::maths::Rounding;
use crate::request::Request;
use approximate::ApproximateNumber;
use parse::SourceFile;
use reference::ReferenceTable;

/// The two sides that are compared.
#[derive(Clone, Copy)]
struct ComparedTables<'a> {
    file: &'a SourceFile,
    /// An approximation of each entry of the file.
    numbers: &'a [ApproximateNumber],
    reference: &'a ReferenceTable,
}

/// Checks the file at `path`, which is `-` for standard input.
pub(crate) fn file(
    request: &Request,
    path: &Path,
    choice: &ArrayChoice,
) -> Result<ComparisonReport> {
    let kind = kinds::named(request.kind).expect("a request is made from a kind");
    if kind.is_fit() {
        return Err(Error::refused(format!(
            "the coefficients of {} have no true values to compare with, because many polynomials \
             fit equally well; prove the error of yours with `coeffgen bound FUNCTION POLYNOMIAL`",
            kind.name
        )));
    }
    let word_bits = match kinds::check(request, PROGRAM_BUDGET)?.outline.number.rounding() {
        Some(Rounding::Fixed(fixed)) => Some(fixed.storage_width()),
        other => other.and_then(Rounding::float_format).map(|format| format.width()),
    };
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let label = if path.as_os_str() == "-" { Path::new("standard input") } else { path };
    let locate = |error: Error| error.with_location(label.display());
    let words = word_bits.filter(|_| extension == "bin").and_then(|it| Some((it, binary(path)?)));
    let file = if let Some((word_bits, bytes)) = words {
        SourceFile::parse_binary(&bytes, word_bits as usize / 8)
    } else if label == path {
        SourceFile::parse(&decode::text(File::open(path), label, MAX_COMPARED_BYTES)?, &extension)
    } else {
        SourceFile::parse(&decode::text(Ok(std::io::stdin()), label, MAX_COMPARED_BYTES)?, "")
    };
    let file = file.and_then(|file| choice.apply(file)).map_err(locate)?;
    check(&mut ReferenceTable::new(request)?, file, choice, label)
}

/// Returns the bytes of a file, unless it is text, is too large or can't be read. Those cases are
/// left to the reader of text.
fn binary(path: &Path) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(MAX_COMPARED_BYTES + 1).read_to_end(&mut bytes).ok()?;
    let is_printable = |text: &str| text.chars().all(|c| !c.is_control() || c.is_whitespace());
    let is_text = bytes.ends_with(b"\n") && str::from_utf8(&bytes).is_ok_and(is_printable);
    (!is_text && bytes.len() as u64 <= MAX_COMPARED_BYTES).then_some(bytes)
}

/// Matches and judges the arrays of a file that has been parsed. `label` names it in errors.
fn check(
    reference: &mut ReferenceTable,
    mut file: SourceFile,
    choice: &ArrayChoice,
    label: &Path,
) -> Result<ComparisonReport> {
    file.arrays.iter_mut().for_each(|it| _ = matching::trim_to_request(it, &reference.table.axes));
    let file = &file;
    let numbers = &approximate::entries(file, reference.word_meaning);
    let tables = ComparedTables { file, numbers, reference };
    let matches = matching::find(file, tables, choice)
        .map_err(|rivals| tables.ambiguity_error(&rivals).with_location(label.display()))?;
    let mut verdict = tables.judge(&matches);
    if reference.refine(verdict.needed_digits)? {
        verdict = ComparedTables { file, numbers, reference }.judge(&matches);
    }
    Ok(ComparedTables { file, numbers, reference }.report(&matches, &verdict))
}

//! `--compare`, which checks a table in someone's file against the true values.
//!
//! It works in three stages, and each uses only the results of those before it:
//!
//! 1. [`parse`] turns the file into named arrays, and [`select`] applies `--array` and `--lines`.
//! 2. [`matching`] finds the arrays that hold the table, and the layout of each. It compares floats
//!    only, and decides nothing about any digit.
//! 3. [`judge`] decides each entry in exact arithmetic, and [`report`] words the result.
//!
//! The true values come from [`reference`], and [`number`] gives each literal its value.

mod approximate;
mod closed_form;
mod judge;
mod matching;
mod number;
mod parse;
mod reference;
mod report;
mod scaled_rational;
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
use approximate::ApproximateEntries;
use matching::{MatchOutcome, TableMatcher};
use number::NumberReader;
use parse::SourceFile;
use reference::ReferenceTable;

/// Checks the file at `path`, which is `-` for standard input.
pub(crate) fn file(
    request: &Request,
    path: &Path,
    choice: &ArrayChoice,
) -> Result<ComparisonReport> {
    let kind = kinds::named(request.kind).expect("a request is made from a kind");
    if kind.is_fit() {
        return Err(Error::refused(format!(
            "the coefficients of {} are one good fit of many, and no true values; to check pasted \
             ones, prove their error with `coeffgen bound FUNCTION POLYNOMIAL`",
            kind.name
        )));
    }
    let word_bytes = match kinds::check(request, PROGRAM_BUDGET)?.outline.number.rounding() {
        Some(Rounding::Fixed(fixed)) => Some(fixed.storage_width() as usize / 8),
        other => other.and_then(Rounding::float_format).map(|format| format.width() as usize / 8),
    };
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let is_standard_input = path.as_os_str() == "-";
    let label = if is_standard_input { Path::new("standard input") } else { path };
    let locate = |error: Error| error.with_location(label.display());
    let mut file =
        match word_bytes.filter(|_| extension == "bin").map(|it| (it, read_binary(path))) {
            Some((word_bytes, Some(bytes))) => SourceFile::parse_binary(&bytes, word_bytes),
            _ if is_standard_input => SourceFile::parse(
                &decode::text(Ok(std::io::stdin().lock()), label, MAX_COMPARED_BYTES)?,
                "",
            ),
            _ => SourceFile::parse(
                &decode::text(File::open(path), label, MAX_COMPARED_BYTES)?,
                &extension,
            ),
        }
        .map_err(locate)?;
    select::apply(choice, &mut file).map_err(locate)?;
    check(&mut ReferenceTable::new(request)?, file, choice, label)
}

/// Returns the bytes of a file, unless it is text or can't be read. Those cases are left to the
/// reader of text, and so is a file that is too large.
fn read_binary(path: &Path) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(MAX_COMPARED_BYTES + 1).read_to_end(&mut bytes).ok()?;
    let is_text = bytes.ends_with(b"\n")
        && str::from_utf8(&bytes)
            .is_ok_and(|text| text.chars().all(|c| !c.is_control() || c.is_whitespace()));
    (!is_text && bytes.len() as u64 <= MAX_COMPARED_BYTES).then_some(bytes)
}

/// Matches and judges the arrays of a file that has been parsed. `label` names it in errors.
fn check(
    reference: &mut ReferenceTable,
    mut file: SourceFile,
    choice: &ArrayChoice,
    label: &Path,
) -> Result<ComparisonReport> {
    matching::trim_to_table(&mut file, reference);
    let mut reader = NumberReader::new(reference.word_meaning());
    let numbers = ApproximateEntries::new(&file, &mut reader);
    let outcome = TableMatcher::new(&file, &numbers, reference, choice).run();
    let matches = match outcome {
        MatchOutcome::Found(matches) => matches,
        MatchOutcome::NotFound => return Ok(report::not_found(&file, reference)),
        MatchOutcome::Ambiguous(rivals) => {
            return Err(report::ambiguous(&rivals, &file, reference).with_location(label.display()));
        }
    };
    let verdicts = judge::all(&matches, &file, &numbers, reference, &mut reader)?;
    let writer = report::ReportWriter { file: &file, numbers: &numbers, reference, reader };
    Ok(writer.report(&verdicts))
}

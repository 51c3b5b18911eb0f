//! `--compare`: a table that someone pasted, against the true one.
//!
//! `source` offers every list of numbers that could be a table. `search` picks among them and the
//! `way`s of storing one, by floats alone. `judge` then decides each number in exact arithmetic.

mod form;
mod judge;
mod likeness;
mod pattern;
mod real;
mod report;
mod rough;
mod search;
mod select;
mod shown;
mod source;
#[cfg(test)]
mod tests;
mod truth;
mod way;

use std::path::Path;

pub(crate) use select::Choice;

use crate::error::{Error, Result};
use crate::files::decode;
use crate::request::Request;
use crate::{kinds, limits};
use judge::Judge;
use report::Writer;
use rough::Sketch;
use search::{Fit, Found, Search};
use select::{Selection, itemised};
use shown::Parser;
use source::Source;
use truth::Truth;

pub(crate) struct Report {
    pub text: String,
    pub is_right: bool,
}

/// `path` is `-` for standard input.
pub(crate) fn file(request: &Request, path: &Path, choice: &Choice) -> Result<Report> {
    let kind = kinds::named(request.kind).expect("a request is made from a kind");
    if kind.is_fit() {
        return Err(Error::refused(format!(
            "the coefficients of {} are one good fit of many, and no true values; to check pasted \
             ones, prove their error with `coeffgen bound FUNCTION POLYNOMIAL`",
            kind.name
        )));
    }
    kinds::check(request, limits::PROGRAM_BUDGET)?;
    let (text, label) = match path.as_os_str() == "-" {
        true => {
            let label = Path::new("standard input");
            (decode::text(Ok(std::io::stdin().lock()), label, limits::MAX_COMPARED_BYTES)?, label)
        }
        false => (decode::text(std::fs::File::open(path), path, limits::MAX_COMPARED_BYTES)?, path),
    };
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let source = Source::read(&text, &extension);
    drop(text);
    compare(request, source, choice, &label.display().to_string())
}

fn compare(request: &Request, mut source: Source, choice: &Choice, label: &str) -> Result<Report> {
    let arrays = std::mem::take(&mut source.arrays);
    let selection =
        Selection::new(&source, arrays, choice).map_err(|error| error.with_location(label))?;
    let mut truth = Truth::new(request)?;
    let mut parser = Parser::new(truth.hexadecimal());
    let sketch = Sketch::new(&source, &mut parser);
    let fits = match Search::new(&source, &sketch, &truth, &selection.arrays).run() {
        Found::Fits(fits) => fits,
        Found::Rivals(rivals) => {
            let line = |fit: &Fit| {
                format!(
                    "{}: {}",
                    selection.describe(fit.array, fit.ids()),
                    fit.way.describe(&truth)
                )
            };
            let list = itemised(rivals.iter().map(line), rivals.len());
            return Err(Error::refused(format!(
                "several arrays fit; pick one with --array or --lines:{list}"
            ))
            .with_location(label));
        }
        Found::Nothing => return Ok(Report { text: no_fit(&truth, &selection), is_right: false }),
    };
    let mut most = 0;
    for fit in &fits {
        for (place, &column) in fit.way.columns.iter().enumerate() {
            let is_rounded = |&(_, &entry): &(usize, &u32)| {
                !truth.is_exact(&truth.columns[column], entry as usize)
            };
            let rows = fit.way.order.entries.iter().enumerate().filter(is_rounded);
            // The first true values do for any shorter text.
            let texts =
                rows.map(|(row, _)| source.text(fit.id(place, row))).filter(|text| text.len() > 16);
            most = texts
                .filter_map(|text| parser.read(text))
                .fold(most, |most, shown| shown.digits.max(most));
        }
    }
    truth.refine(most)?;
    let judge = Judge { source: &source, truth: &truth, parser };
    Ok(Writer { judge, sketch: &sketch, selection: &selection }.report(&fits))
}

fn no_fit(truth: &Truth, selection: &Selection) -> String {
    let mut columns: Vec<&truth::Column> = truth.columns.iter().collect();
    columns.dedup_by_key(|column| column.origin);
    let wanted = |column: &&truth::Column| {
        let first: Vec<String> = (0..column.rough.len().min(3))
            .map(|entry| truth.known(column, entry).value.written(7))
            .collect();
        let more = if column.rough.len() > 3 { ", ..." } else { "" };
        format!(
            "\n  {}, {} in all: {}{more}",
            column.plural(),
            column.rough.len(),
            first.join(", ")
        )
    };
    format!(
        "The file's numbers fit this table in no way, so none is checked. {}\nThe table has:{}\n\
         See that the request is the one that the file was made for, with its interval, its scale and its length.\n",
        selection.contents(),
        columns.iter().map(wanted).collect::<String>(),
    )
}

/// `1 number` or `2 numbers`.
fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

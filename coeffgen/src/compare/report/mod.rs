//! Words the verdicts for the user. Nothing here decides whether a file is right.

mod common_fault;
mod mistakes;

use std::cmp::Reverse;

use super::approximate::ApproximateEntries;
use super::judge::{ArrayVerdict, ColumnVerdict, MistakeClass};
use super::matching::{ArrayFlaw, ArrayMatch, Resemblance};
use super::number::NumberReader;
use super::parse::{CodeDefect, EntryId, SourceArray, SourceFile};
use super::reference::{ColumnPart, ReferenceColumn, ReferenceTable};
use crate::error::Error;
use crate::maths::Rounding;
use crate::text::{listed, quoted};

/// The most arrays or missing entries that a message lists.
const MAX_LISTED_ITEMS: usize = 12;

pub(crate) struct ComparisonReport {
    pub text: String,
    pub is_right: bool,
}

pub(super) struct ReportWriter<'a> {
    pub file: &'a SourceFile,
    pub numbers: &'a ApproximateEntries,
    pub reference: &'a ReferenceTable,
    pub reader: NumberReader,
}

impl ReportWriter<'_> {
    pub fn report(mut self, verdicts: &[ArrayVerdict]) -> ComparisonReport {
        let is_right = verdicts.iter().all(ArrayVerdict::is_right);
        let columns: Vec<&ColumnVerdict> = verdicts.iter().flat_map(|it| &it.columns).collect();
        let mut lines = Vec::new();
        for verdict in verdicts {
            let array = describe(verdict.matched.array, verdict.matched.ids(), self.file);
            let layout = verdict.matched.layout.describe(self.reference);
            if verdict.columns.is_empty() {
                lines.push(format!("{array} should hold {layout}, but fits in no way."));
            } else {
                lines.push(format!("{array} holds {layout}."));
                lines.extend(self.flaw(verdict.matched));
                lines.extend(verdict.defect.map(|(id, defect)| self.defect(id, defect)));
            }
        }
        lines.extend(self.absent_entries(&columns));
        self.list_mistakes(verdicts, &mut lines);
        self.list_unchecked(verdicts, &columns, &mut lines);
        self.give_advice(verdicts, &columns, &mut lines);
        lines.extend(separator_advice(self.file).filter(|_| !is_right));
        lines.push(summary(&columns, is_right));
        ComparisonReport { text: lines.join("\n") + "\n", is_right }
    }

    /// Says what is amiss with an array as a whole, or what else it holds.
    fn flaw(&self, matched: &ArrayMatch) -> Option<String> {
        let (extra, present) = (matched.other_ids().count(), matched.layout.rows());
        let more = format!("The array has {} more", count(extra, "number"));
        Some(match matched.flaw {
            Some(ArrayFlaw::TooShort { rows, is_intended: true, .. }) => format!("That is {present} of the {rows} entries."),
            Some(ArrayFlaw::TooShort { rows, first_missing, .. }) => {
                let column = &self.reference.columns[matched.layout.columns[0]];
                let name = self.reference.entry_name(column, first_missing as usize);
                let missing = match rows - present {
                    1 => format!("one is missing: ({name})"),
                    missing => format!("{missing} are missing, from ({name})"),
                };
                format!(
                    "It has only {present} of the {rows} entries, and {missing}. If it is meant to, \
                     ask for that range, or pick it with --lines."
                )
            }
            Some(ArrayFlaw::TooLong) => format!("{more}, of this same table: one is repeated or missing."),
            Some(ArrayFlaw::ShiftedSubscripts(first)) => format!(
                "Its subscripts start at {first}, and should start at 0, at 1 or at the request's first index."
            ),
            Some(ArrayFlaw::ContradictsIndices) => "Its column of indices says otherwise.".to_owned(),
            Some(ArrayFlaw::OutOfStep) => {
                "Its order or its subscripts differ from the first array's, so their entries don't go together.".to_owned()
            }
            None if extra == 0 => return None,
            None if matched.other_ids().all(|id| self.numbers.get(id).value == 0.0) => format!("{more}, all zero."),
            None => format!("{more}, not checked."),
        })
    }

    fn defect(&self, id: EntryId, defect: CodeDefect) -> String {
        let fault = match defect {
            CodeDefect::MissingComma => {
                "has no comma before it, and so is joined to the number before"
            }
            CodeDefect::IntegerDivision => {
                "is a division of integers, and integer division drops the fraction"
            }
            CodeDefect::Octal => "begins with 0, and so is octal in C",
            CodeDefect::RepeatedSubscript => "is put in an element that is already set",
            CodeDefect::ChangedLater => "begins an array that a later assignment changes",
            CodeDefect::StraySubscript => "has a subscript that is far from the others",
        };
        format!("On line {}, {} {fault}.", self.file.entry(id).line, self.file.literal(id))
    }

    fn absent_entries(&self, columns: &[&ColumnVerdict]) -> Option<String> {
        let names = columns.iter().flat_map(|verdict| {
            let column = &self.reference.columns[verdict.column];
            verdict.absent.iter().map(|&entry| {
                format!("entry ({}) is missing", self.reference.entry_name(column, entry))
            })
        });
        let total = columns.iter().map(|verdict| verdict.absent.len()).sum();
        (total > 0).then(|| format!("The subscripts have gaps:{}", itemised(names, total)))
    }

    fn list_unchecked(
        &self,
        verdicts: &[ArrayVerdict],
        columns: &[&ColumnVerdict],
        lines: &mut Vec<String>,
    ) {
        let all = &self.reference.columns;
        let held = || verdicts.iter().flat_map(|verdict| &verdict.matched.layout.columns);
        let is_missing = |column: &&ReferenceColumn| {
            column.part != ColumnPart::Constants
                && held().all(|&it| all[it].subject() != column.subject())
        };
        let mut missing: Vec<&ReferenceColumn> = all.iter().filter(is_missing).collect();
        missing.dedup_by_key(|column| column.subject());
        if !missing.is_empty() {
            let names = listed(missing.iter().map(|column| column.plural()), "and");
            lines.push(format!("Not checked: the {names}, which were not found."));
        }
        let expressions = || columns.iter().flat_map(|verdict| &verdict.expressions);
        if let Some(line) = expressions().map(|&id| self.file.entry(id).line).min() {
            lines.push(format!(
                "Not checked: {}, from line {line}.",
                count(expressions().count(), "expression")
            ));
        }
    }

    /// Suggests another request, where the numbers hint at one.
    fn give_advice(
        &self,
        verdicts: &[ArrayVerdict],
        columns: &[&ColumnVerdict],
        lines: &mut Vec<String>,
    ) {
        let rounding = self.reference.entry_type().rounding();
        let shown = columns.iter().map(|it| it.shown_digits).max().unwrap_or(0);
        let digits_of_type = match rounding {
            Some(Rounding::Float(format)) => format.round_trip_digits().max(9),
            Some(Rounding::Decimal { digits }) => digits,
            _ => usize::MAX,
        };
        let beyond: usize = columns.iter().map(|it| it.right_only_as_type).sum();
        if beyond > 0 && shown > digits_of_type {
            let numbers = count(beyond, "number");
            lines.push(format!("In {numbers}, digits beyond those of the type are off. --digits {shown} checks them too."));
        }
        // An f32 is good to 7 digits at least, and by chance to 9.
        if rounding == Some(Rounding::F64)
            && shown >= 7
            && columns.iter().map(|it| it.mistakes.len()).sum::<usize>() > 1
            && columns.iter().all(|it| !it.rules_out_f32)
            && columns.iter().any(|it| it.good_digits.is_some_and(|good| good <= 9))
        {
            lines.push(
                "Each reads as the nearest f32. If they are floats of that type, add --type f32."
                    .to_owned(),
            );
        }
        let is_far = |it: &ArrayVerdict| {
            it.matched.resemblance == Resemblance::Scaled || it.columns.is_empty()
        };
        if self.reference.is_rule() && verdicts.iter().any(is_far) {
            lines.push(
                "If the file's rule is for another interval or weight function, ask for that."
                    .to_owned(),
            );
        }
    }
}

fn summary(columns: &[&ColumnVerdict], is_right: bool) -> String {
    let checked: usize = columns.iter().map(|it| it.checked).sum();
    let mistakes = || columns.iter().flat_map(|it| &it.mistakes);
    let last = mistakes().filter(|mistake| mistake.class == MistakeClass::LastPlace).count();
    let outcome = match (mistakes().count() - last, last) {
        (0, 0) if !is_right => "no digit is wrong, but the table is not as asked for".to_owned(),
        (0, 0) => if checked == 1 { "it is right" } else { "all are right" }.to_owned(),
        (0, last) => format!("{last} wrong in the last place, none by more"),
        (large, last) => format!("{large} wrong by more than the last place, {last} in it"),
    };
    let shown = columns.iter().map(|it| it.shown_digits).max().filter(|&shown| shown > 0);
    let quality = match columns.iter().filter_map(|it| it.good_digits).min() {
        Some(good) => count(shown.unwrap_or(usize::MAX).min(good as usize), "digit"),
        None => "every digit".to_owned(),
    };
    let subject = if checked == 1 { "It is" } else { "They are" };
    format!("Checked {}: {outcome}. {subject} good to {quality}.", count(checked, "number"))
}

/// Returns the report for a file in which no array holds the table.
pub(super) fn not_found(file: &SourceFile, reference: &ReferenceTable) -> ComparisonReport {
    let mut columns: Vec<&ReferenceColumn> = reference.columns.iter().collect();
    columns.dedup_by_key(|column| column.origin);
    let start_of = |column: &&ReferenceColumn| {
        let first =
            (0..column.len().min(3)).map(|it| reference.true_value(column, it).value.to_decimal(7));
        let (first, more) =
            (first.collect::<Vec<_>>().join(", "), if column.len() > 3 { ", ..." } else { "" });
        format!("{}, {} in all: {first}{more}", column.plural(), column.len())
    };
    let advice = separator_advice(file).unwrap_or_else(|| {
        "See that the request is the one that the file was made for, with its interval, its scale and its length.".to_owned()
    });
    let text = format!(
        "No table was found: the file's numbers fit in no way, so none is checked. {}\nThe table has:{}\n{advice}\n",
        contents(file),
        itemised(columns.iter().map(start_of), columns.len()),
    );
    ComparisonReport { text, is_right: false }
}

/// Returns the error for a file in which several arrays hold the same column.
pub(super) fn ambiguous(
    rivals: &[ArrayMatch],
    file: &SourceFile,
    reference: &ReferenceTable,
) -> Error {
    let item = |rival: &ArrayMatch| {
        format!(
            "{}: {}",
            describe(rival.array, rival.ids(), file),
            rival.layout.describe(reference)
        )
    };
    let list = itemised(rivals.iter().map(item), rivals.len());
    Error::refused(format!("several arrays fit; pick one with --array or --lines:{list}"))
}

fn separator_advice(file: &SourceFile) -> Option<String> {
    let (line, mark) = file.thousands_separator?;
    Some(format!(
        "Line {line} may have `{mark}` as a thousands separator, which splits its number in two. \
         Remove the separators, or put each number in quotation marks."
    ))
}

/// Lists a file's longest arrays. Single constants are only listed if there is nothing else.
pub(super) fn contents(file: &SourceFile) -> String {
    let mut arrays: Vec<&SourceArray> = file.arrays.iter().collect();
    arrays.sort_by_key(|array| {
        (array.entries.len() == 1, array.name.is_none(), Reverse(array.entries.len()))
    });
    let Some(first) = arrays.first() else { return "It has no numbers.".to_owned() };
    let min_len = first.entries.len().min(2);
    let mut is_listed = vec![false; file.entry_count()];
    arrays.retain(|array| {
        let is_new = array.entries.len() >= min_len
            && array.entries.iter().all(|&id| !is_listed[id as usize]);
        array.entries.iter().filter(|_| is_new).for_each(|&id| is_listed[id as usize] = true);
        is_new
    });
    let item = |array: &&SourceArray| {
        format!(
            "{}: {}",
            describe(array, &array.entries, file),
            count(array.entries.len(), "number")
        )
    };
    format!("It has:{}", itemised(arrays.iter().map(item), arrays.len()))
}

/// Names an array and the lines of `ids`, as in `` `wg` (lines 3..=4) ``.
fn describe(array: &SourceArray, ids: &[EntryId], file: &SourceFile) -> String {
    let lines = || ids.iter().map(|&id| file.entry(id).line);
    let (first, last) = (lines().min().unwrap_or(0), lines().max().unwrap_or(0));
    let lines =
        if first == last { format!("line {first}") } else { format!("lines {first}..={last}") };
    match &array.name {
        Some(name) => format!("{} ({lines})", quoted(name)),
        None => format!("The list on {lines}"),
    }
}

/// Puts the first of `total` items on indented lines.
fn itemised(items: impl Iterator<Item = String>, total: usize) -> String {
    let more = (total > MAX_LISTED_ITEMS).then(|| format!("and {} more", total - MAX_LISTED_ITEMS));
    items.take(MAX_LISTED_ITEMS).chain(more).map(|item| format!("\n  {item}")).collect()
}

/// Returns `1 number` or `2 numbers`.
fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

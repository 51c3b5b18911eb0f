//! Words the verdict for the user. Nothing here decides whether a file is right.

mod cause;
mod mistakes;

use std::cmp::Reverse;

use super::ComparedTables;
use super::judge::{ComparisonVerdict, MistakeClass};
use super::matching::{ArrayFlaw, ArrayMatch, StorageLayout};
use super::parse::{CodeDefect, EntryId, SourceArray, SourceFile};
use super::reference::{ColumnPart, ReferenceColumn};
use crate::axis::positions;
use crate::error::Error;
use crate::maths::Rounding;
use crate::text::{counted, listed, quoted};

/// The most arrays or entries that are listed under one heading.
const MAX_LISTED_ITEMS: usize = 30;

pub(crate) struct ComparisonReport {
    pub text: String,
    pub is_right: bool,
}

impl ComparedTables<'_> {
    pub fn report(self, matches: &[ArrayMatch], verdict: &ComparisonVerdict) -> ComparisonReport {
        let mut lines = Vec::new();
        for matched in matches {
            let array = describe(matched.array, matched.ids(), self.file);
            let layout = self.layout(&matched.layout);
            if matched.is_rejected() {
                lines.push(format!("{array} should hold {layout}, but fits in no way."));
            } else {
                lines.push(format!("{array} holds {layout}."));
                lines.extend(self.flaw(matched));
            }
        }
        lines.extend(verdict.defects.iter().map(|&(id, defect)| self.defect(id, defect)));
        self.list_mistakes(verdict, &mut lines);
        lines.extend(self.missing_columns(matches));
        let digits_of_type = match self.reference.rounding() {
            Some(Rounding::Float(format)) => format.round_trip_digits().max(9),
            Some(Rounding::Decimal { digits }) => digits,
            _ => usize::MAX,
        };
        if verdict.right_only_as_type > 0 && verdict.shown_digits > digits_of_type {
            lines.push(format!(
                "In {}, digits beyond those of the type are off. --digits {} checks them too.",
                counted(verdict.right_only_as_type, "number"),
                verdict.shown_digits
            ));
        }
        if let Some((line, mark)) = self.file.thousands_separator.filter(|_| !verdict.is_right) {
            lines.push(format!(
                "Line {line} may have `{mark}` as a thousands separator, which splits its number in \
                 two. Remove the separators, or put each number in quotation marks."
            ));
        }
        lines.push(if matches.is_empty() { self.not_found() } else { summary(verdict) });
        ComparisonReport { text: lines.join("\n") + "\n", is_right: verdict.is_right }
    }

    /// Returns a phrase such as `the nodes and the weights, interleaved, reversed`.
    fn layout(self, layout: &StorageLayout) -> String {
        let name = |&column: &usize| format!("the {}", plural(&self.reference.columns[column]));
        let joining = if layout.is_interleaved { ", interleaved" } else { ", one after the other" };
        let joining = if layout.columns.len() > 1 { joining } else { "" };
        format!("{}{joining}, {}", listed(layout.columns.iter().map(name), "and"), layout.phrase)
    }

    /// Says what is amiss with an array as a whole, or what else it holds.
    fn flaw(self, matched: &ArrayMatch) -> Option<String> {
        let (extra, present) = (matched.other_ids().count(), matched.layout.rows());
        let more = format!("The array has {} more", counted(extra, "number"));
        let Some(flaw) = matched.flaw else {
            let state = if self.is_padded(matched) { "all zero" } else { "not checked" };
            return (extra > 0).then(|| format!("{more}, {state}."));
        };
        Some(match flaw {
            ArrayFlaw::PickedPart { rows } => format!("That is {present} of the {rows} entries."),
            ArrayFlaw::TooShort { rows, first_missing } => format!(
                "It has only {present} of the {rows} entries, and {} ({}). If it is meant to, ask \
                 for that range, or pick it with --lines.",
                if rows - present == 1 { "one is missing:" } else { "the first missing one is" },
                self.entry_name(matched.layout.columns[0], first_missing as usize)
            ),
            ArrayFlaw::ShiftedSubscripts(first) => format!(
                "Its subscripts start at {first}, and not at 0, at 1 or at the request's first index."
            ),
            ArrayFlaw::TooLong => {
                "The list goes on, so an entry is repeated, lost or wrong.".into()
            }
            ArrayFlaw::StraySubscript => "It has a subscript far from the others.".into(),
            ArrayFlaw::ContradictsIndices => "Its column of indices says otherwise.".into(),
            ArrayFlaw::OutOfStep => "Its rows and the first array's don't go together.".into(),
        })
    }

    fn defect(self, id: EntryId, defect: CodeDefect) -> String {
        let fault = match defect {
            CodeDefect::MissingComma => "has no comma before it, and so joins the number before",
            CodeDefect::IntegerDivision => "loses its fraction in an integer division",
            CodeDefect::Octal => "begins with 0, and so is octal in C",
            CodeDefect::RepeatedSubscript => "is put in an element that is already set",
            CodeDefect::ChangedLater => "is in an array that a later assignment changes",
            CodeDefect::Scaled => {
                "begins a list that is scaled; --lines checks it as it is written"
            }
            CodeDefect::Percentage => "has a per cent sign, which others in its column lack",
        };
        format!("On line {}, {} {fault}.", self.file.entry(id).line, self.file.literal(id))
    }

    fn missing_columns(self, matches: &[ArrayMatch]) -> Option<String> {
        let is_missing = |&column: &usize| !matches.iter().any(|it| self.holds(it, column));
        let missing = (0..self.reference.columns.len()).filter(is_missing);
        let mut missing: Vec<_> = missing.map(|column| &self.reference.columns[column]).collect();
        missing.retain(|column| column.part != ColumnPart::Constants && !matches.is_empty());
        missing.dedup_by_key(|column| column.subject());
        let names = listed(missing.iter().map(|column| plural(column)), "and");
        (!missing.is_empty()).then(|| format!("Not checked: the {names}, which were not found."))
    }

    /// Returns the name of an entry, such as `weight, i = 3`.
    fn entry_name(self, column: usize, entry: usize) -> String {
        let (table, column) = (&self.reference.table, &self.reference.columns[column]);
        let (entry, part) = match column.part {
            ColumnPart::Constants => return table.constants[entry].0.to_string(),
            ColumnPart::Fractions => {
                let half = ["numerator", "denominator"][entry % 2];
                let constant = &table.constants[entry / 2 % table.constants.len()].0;
                (entry / 2 / table.constants.len(), Some(format!("{half} for {constant}")))
            }
            ColumnPart::Low => (entry, Some("low part".to_owned())),
            ColumnPart::Value | ColumnPart::Integer => (entry, None),
        };
        let role =
            (table.columns.len() > 1).then(|| column.role.heading.replace("gauss_", "Gauss "));
        let row = table.columns[column.origin].extent.row(entry);
        let indices = table.axes.iter().zip(positions(&table.axes, row));
        let indices = indices.map(|(axis, at)| format!("{} = {}", axis.name, axis.value(at)));
        role.into_iter().chain(part).chain(indices).collect::<Vec<_>>().join(", ")
    }

    /// Shows what the file and the table have, when no array holds the table.
    fn not_found(self) -> String {
        let column = &self.reference.columns[0];
        let value = |entry| mistakes::decimal(&self.reference.true_value(column, entry, 7), 7);
        let (len, start) = (column.len(), listed((0..column.len().min(3)).map(value), "and"));
        format!(
            "No table was found: the file's numbers fit in no way, so none is checked. {}\n\
             The table has {len} {}, beginning with {start}. See that the request is the one that \
             the file was made for, with its interval, its scale and its length.",
            contents(self.file),
            plural(column),
        )
    }

    /// Returns the error for a file in which several arrays hold the same column.
    pub fn ambiguity_error(self, rivals: &[ArrayMatch]) -> Error {
        let item = |it: &ArrayMatch| {
            format!("{}: {}", describe(it.array, it.ids(), self.file), self.layout(&it.layout))
        };
        let list = itemised(rivals.iter().map(item));
        Error::refused(format!("several arrays fit; pick one with --array or --lines:{list}"))
    }
}

fn summary(verdict: &ComparisonVerdict) -> String {
    let of_class = |class| verdict.mistakes.iter().filter(|it| it.class == class).count();
    let outcome = match (of_class(MistakeClass::Large), of_class(MistakeClass::LastPlace)) {
        (0, 0) if !verdict.is_right => "no digit is wrong, but the table does not pass".to_owned(),
        (0, 0) => if verdict.checked == 1 { "it is right" } else { "all are right" }.to_owned(),
        (0, last) => format!("{last} wrong in the last place, none by more"),
        (large, last) => format!("{large} wrong by more than the last place, {last} in it"),
    };
    let quality = match (verdict.good_digits, verdict.shown_digits) {
        (None, _) => "every digit".to_owned(),
        (Some(good), shown) => counted(if shown > 0 { good.min(shown) } else { good }, "digit"),
    };
    let subject = if verdict.checked == 1 { "It is" } else { "They are" };
    let numbers = counted(verdict.checked, "number");
    format!("Checked {numbers}: {outcome}. {subject} good to {quality}.")
}

/// Returns what the report calls the entries of a column, such as `weights`.
fn plural(column: &ReferenceColumn) -> String {
    let name = column.role.plural.replace("gauss_", "Gauss ");
    match column.part {
        ColumnPart::Value | ColumnPart::Integer => name,
        ColumnPart::Low => format!("{name}' low parts"),
        ColumnPart::Fractions => format!("{name}' numerators and denominators"),
        ColumnPart::Constants => "constants".to_owned(),
    }
}

/// Lists a file's longest arrays. Single constants are only listed if there is nothing else.
pub(super) fn contents(file: &SourceFile) -> String {
    let mut arrays: Vec<_> = file.arrays.iter().filter(|array| file.has_literal(array)).collect();
    arrays.sort_by_key(|it| (it.entries.len() == 1, it.name.is_none(), Reverse(it.entries.len())));
    let Some(first) = arrays.first() else { return "It has no numbers.".to_owned() };
    let (min_len, mut is_new) = (first.entries.len().min(2), file.overlap_filter());
    arrays.retain(|array| array.entries.len() >= min_len && is_new(&array.entries));
    let item = |it: &&SourceArray| {
        format!("{}: {}", describe(it, &it.entries, file), counted(it.entries.len(), "number"))
    };
    format!("It has:{}", itemised(arrays.iter().map(item)))
}

/// Names an array and the lines of `ids`, as in `` `wg` (lines 3..=4) ``.
fn describe(array: &SourceArray, ids: &[EntryId], file: &SourceFile) -> String {
    let lines = match file.lines(ids) {
        (first, last) if first == last => format!("line {first}"),
        (first, last) => format!("lines {first}..={last}"),
    };
    let named = |name| format!("{} ({lines})", quoted(name));
    array.name.as_deref().map_or(format!("The list on {lines}"), named)
}

/// Puts the first items on indented lines, and counts the rest.
fn itemised(items: impl ExactSizeIterator<Item = String>) -> String {
    let left_out = items.len().saturating_sub(MAX_LISTED_ITEMS);
    let more = (left_out > 0).then(|| format!("and {left_out} more"));
    items.take(MAX_LISTED_ITEMS).chain(more).map(|item| format!("\n  {item}")).collect()
}

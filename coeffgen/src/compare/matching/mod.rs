//! The second stage: finds the arrays that hold the table, and the layout of each.
//!
//! Each array gets its best match among the layouts. If it is longer or shorter than a layout,
//! `alignment.rs` finds the part that they share. `choice.rs` then picks one array for each column
//! of the table. A match may have a flaw, such as missing rows, and then the file fails.

mod alignment;
mod choice;
mod layout;
mod names;
mod resemblance;
mod subscripts;

use std::cell::Cell;
use std::cmp::Reverse;
use std::ops::Deref;

pub(super) use layout::StorageLayout;
pub(super) use subscripts::trim_to_request;

use super::ComparedTables;
use super::approximate::ApproximateNumber;
use super::judge::EntryPair;
use super::parse::{EntryId, SourceArray, SourceFile};
use super::reference::ReferenceColumn;
use super::select::ArrayChoice;
use layout::RowOrder;
use resemblance::{MatchScore, Resemblance};

/// An array, read as a part of the table.
#[derive(Clone)]
pub(super) struct ArrayMatch<'a> {
    pub array: &'a SourceArray,
    /// The position in the array at which the layout begins.
    start: usize,
    pub layout: StorageLayout,
    resemblance: Resemblance,
    score: MatchScore,
    pub flaw: Option<ArrayFlaw>,
}

/// What is amiss with an array as a whole.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ArrayFlaw {
    /// The layout has `rows` rows, and the array has fewer.
    TooShort { rows: usize, first_missing: u32 },
    /// The user has picked a run of the layout's `rows` by its lines. Only this flaw is no fault.
    PickedPart { rows: usize },
    /// The file goes on with entries that must be meant for this same table.
    TooLong,
    /// The array's first subscript is none that the table may start at.
    ShiftedSubscripts(i64),
    /// The subscripts are so far apart that they can't be those of one table.
    StraySubscript,
    /// A column of indices gives each row another entry than the one that it holds.
    ContradictsIndices,
    /// Its rows are not those of the first array, in the same order.
    OutOfStep,
}

impl ArrayMatch<'_> {
    /// Pairs the entries of the array with those of the column `self.layout.columns[place]`.
    pub fn pairs(&self, place: usize) -> impl Iterator<Item = EntryPair> + Clone {
        self.layout.entries.iter().enumerate().map(move |(row, &entry)| EntryPair {
            id: self.ids()[self.layout.position(place, row)],
            column: self.layout.columns[place],
            entry: entry as usize,
        })
    }

    pub fn ids(&self) -> &[EntryId] {
        &self.array.entries[self.start..][..self.layout.len()]
    }

    /// Returns the entries of the array that the layout does not cover.
    pub fn other_ids(&self) -> impl Iterator<Item = EntryId> {
        let entries = &self.array.entries;
        entries[..self.start].iter().chain(&entries[self.start + self.layout.len()..]).copied()
    }

    /// Returns whether the array should hold a column, but is too unlike it to be judged by entries.
    pub fn is_rejected(&self) -> bool {
        self.resemblance == Resemblance::Unlike && self.layout.rows() >= names::FEW_ROWS
    }

    /// Returns whether nothing is wrong but perhaps the values of entries.
    pub fn is_sound(&self) -> bool {
        matches!(self.flaw, None | Some(ArrayFlaw::PickedPart { .. }))
    }

    /// Returns whether the array has exactly the length of a complete layout.
    fn is_whole(&self) -> bool {
        self.layout.len() == self.array.entries.len()
            && !matches!(self.flaw, Some(ArrayFlaw::TooShort { .. } | ArrayFlaw::PickedPart { .. }))
    }
}

impl<'r> ComparedTables<'r> {
    pub fn number(self, id: EntryId) -> ApproximateNumber {
        self.numbers[id as usize]
    }

    /// Returns a number of the file and its true value, as floats.
    pub fn approximate(self, pair: EntryPair) -> (ApproximateNumber, f64) {
        (self.number(pair.id), self.reference.columns[pair.column].approximate[pair.entry])
    }

    /// Returns whether the rest of a match's array is all zeros.
    pub fn is_padded(self, matched: &ArrayMatch) -> bool {
        matched.other_ids().all(|id| self.number(id).value == 0.0)
    }

    /// Returns whether a match holds a column, in any form.
    pub fn holds(self, matched: &ArrayMatch, column: usize) -> bool {
        let subject = |column: usize| self.reference.columns[column].subject();
        matched.layout.columns.iter().any(|&own| subject(own) == subject(column))
    }

    fn first_column(self, layout: &StorageLayout) -> &'r ReferenceColumn {
        &self.reference.columns[layout.columns[0]]
    }
}

/// Returns the first of the best matches.
fn best<'a>(matches: impl IntoIterator<Item = ArrayMatch<'a>>) -> Option<ArrayMatch<'a>> {
    let rank = |candidate: &ArrayMatch| (Reverse(candidate.resemblance), candidate.score);
    matches.into_iter().reduce(|best, next| if rank(&next) > rank(&best) { next } else { best })
}

pub(super) struct TableMatcher<'a, 'r> {
    tables: ComparedTables<'r>,
    choice: &'r ArrayChoice,
    /// Whether the user, or the names that coeffgen gives, have picked the arrays.
    is_picked: bool,
    /// The arrays that may hold the table, the longest first.
    arrays: Vec<&'a SourceArray>,
    layouts: Vec<StorageLayout>,
    /// The magnitudes of the true values other than zero, in ascending order.
    magnitudes: Vec<f64>,
    /// The number of entries that the search for alignments has looked at.
    comparisons: Cell<usize>,
}

/// The arrays that hold the table, which may be none. If several hold one column, they are the error.
type MatchResult<'a> = Result<Vec<ArrayMatch<'a>>, Vec<ArrayMatch<'a>>>;

/// Finds the table in `file`, which is that of `tables`.
pub(super) fn find<'a>(
    file: &'a SourceFile,
    tables: ComparedTables,
    choice: &ArrayChoice,
) -> MatchResult<'a> {
    let own_arrays = names::own_arrays(file, &tables.reference.table);
    let values = tables.reference.columns.iter().flat_map(|column| &column.approximate);
    let mut matcher = TableMatcher {
        tables,
        choice,
        is_picked: own_arrays.is_some() || !matches!(choice, ArrayChoice::Any),
        arrays: own_arrays.unwrap_or_else(|| file.arrays.iter().collect()),
        layouts: layout::all(tables.reference),
        magnitudes: values.map(|value| value.abs()).filter(|&size| size > 0.0).collect(),
        comparisons: Cell::new(0),
    };
    matcher.magnitudes.sort_unstable_by(f64::total_cmp);
    matcher.arrays.sort_by_key(|array| (Reverse(array.entries.len()), array.name.is_none()));
    let mut candidates = matcher.candidates();
    // Weights can't be told apart by their values, so they take the order of the nodes.
    let is_shuffled =
        |it: &&ArrayMatch| it.layout.order == RowOrder::Arbitrary && it.layout.columns == [0];
    if let Some(nodes) = candidates.iter().find(is_shuffled).map(|nodes| &nodes.layout) {
        let columns = &tables.reference.columns;
        let others = (1..columns.len()).filter(|&column| columns[column].len() == nodes.rows());
        let with_order = |column| StorageLayout { columns: vec![column], ..nodes.clone() };
        matcher.layouts.extend(others.map(with_order));
        candidates = matcher.candidates();
    }
    matcher.choose(candidates)
}

impl<'r> Deref for TableMatcher<'_, 'r> {
    type Target = ComparedTables<'r>;

    fn deref(&self) -> &Self::Target {
        &self.tables
    }
}

impl<'a> TableMatcher<'a, '_> {
    /// Returns the best match of each array that resembles the table at all.
    fn candidates(&self) -> Vec<ArrayMatch<'a>> {
        let mut is_matched = vec![false; self.numbers.len()];
        let candidate = |&array: &&'a SourceArray| {
            // The rows and the columns of a matrix that matches need no look of their own.
            array.entries.iter().find(|&&id| !is_matched[id as usize])?;
            let whole = self.match_whole(array);
            if whole.as_ref().is_some_and(|whole| whole.resemblance == Resemblance::Near) {
                array.entries.iter().for_each(|&id| is_matched[id as usize] = true);
                return whole;
            }
            match (whole, self.align(array)) {
                (Some(whole), Some(part)) if self.is_meant_as_whole(&whole, &part) => {
                    Some(ArrayMatch { resemblance: Resemblance::Loose, ..whole })
                }
                (whole, part) => part.or(whole.filter(|it| it.resemblance == Resemblance::Loose)),
            }
        };
        self.arrays.iter().filter_map(candidate).collect()
    }

    /// Returns the best match among the layouts that have the array's length.
    fn match_whole(&self, array: &'a SourceArray) -> Option<ArrayMatch<'a>> {
        let layouts = self.layouts.iter().filter(|layout| layout.len() == array.entries.len());
        let shuffled = layouts.clone().filter_map(|layout| self.shuffled(array, layout));
        best(layouts.cloned().chain(shuffled).map(|layout| self.grade(array, 0, layout)))
    }

    /// Returns whether an array that has room for just the `whole` table is meant to hold it, though
    /// only a `part` of it is right. Zeros after one column are padding, and not a second column.
    fn is_meant_as_whole(&self, whole: &ArrayMatch, part: &ArrayMatch) -> bool {
        let is_padded = part.flaw.is_none() && self.is_padded(part);
        let has_all_rows = whole.layout.rows() == self.first_column(&whole.layout).len();
        whole.score.evidence >= part.score.evidence
            && ((has_all_rows && whole.layout.columns == part.layout.columns)
                || (whole.resemblance == Resemblance::Loose && !is_padded))
    }

    /// Rearranges a layout of a rule, so that the array's nth smallest node is taken for the rule's.
    fn shuffled(&self, array: &SourceArray, layout: &StorageLayout) -> Option<StorageLayout> {
        let is_natural = layout.order == RowOrder::Natural && !layout.omits_zeros;
        (self.reference.is_rule() && is_natural).then_some(())?;
        let place = layout.columns.iter().position(|&column| column == 0)?;
        let node = |row| self.number(array.entries[layout.position(place, row)]).value;
        let mut rows: Vec<usize> = (0..layout.rows()).collect();
        rows.sort_by(|&a, &b| node(a).total_cmp(&node(b)));
        let (mut entries, order) = (vec![0; rows.len()], RowOrder::Arbitrary);
        (0..).zip(rows).for_each(|(entry, row)| entries[row] = entry);
        let phrase = "in an order of their own".into();
        Some(StorageLayout { entries: entries.into(), order, phrase, ..layout.clone() })
    }
}

//! The second stage: finds the arrays that hold the table, and the layout of each.
//!
//! Each array gets its best match among the layouts. If it is longer or shorter than a layout,
//! `alignment.rs` finds the part that they share. `choice.rs` then picks one array for each column
//! of the table. A match may have a flaw, such as missing rows, which the judge reports.

mod alignment;
mod choice;
mod layout;
mod names;
mod resemblance;
mod subscripts;

use std::cmp::Reverse;
use std::collections::BTreeSet;

pub(super) use layout::StorageLayout;
pub(super) use resemblance::Resemblance;
pub(super) use subscripts::trim_to_table;

use super::approximate::{ApproximateEntries, ApproximateNumber};
use super::parse::{EntryId, SourceArray, SourceFile};
use super::reference::{ColumnPart, ColumnSubject, ReferenceColumn, ReferenceTable};
use super::select::ArrayChoice;
use layout::RowOrder;
use resemblance::MatchScore;

/// A longer column is graded by a sample of this many rows.
const SAMPLE_ROWS: usize = 512;

/// An array, read as a part of the table.
#[derive(Clone)]
pub(super) struct ArrayMatch<'a> {
    pub array: &'a SourceArray,
    /// The position in the array at which the layout begins.
    pub start: usize,
    pub layout: StorageLayout,
    pub resemblance: Resemblance,
    score: MatchScore,
    pub flaw: Option<ArrayFlaw>,
}

/// What is amiss with an array as a whole.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ArrayFlaw {
    /// The layout has `rows` rows, and the array has fewer. `is_intended` says that the user picked
    /// a part by its lines, which makes this no fault.
    TooShort { rows: usize, first_missing: u32, is_intended: bool },
    /// The array has more entries of this same table.
    TooLong,
    /// The array's first subscript is none that the table may start at.
    ShiftedSubscripts(i64),
    /// A column of indices gives each row another entry than the one that it holds.
    ContradictsIndices,
    /// Its rows are not in the order of the first array's.
    OutOfStep,
}

pub(super) enum MatchOutcome<'a> {
    /// These arrays hold different columns.
    Found(Vec<ArrayMatch<'a>>),
    /// Some of these arrays hold the same column.
    Ambiguous(Vec<ArrayMatch<'a>>),
    NotFound,
}

impl ArrayMatch<'_> {
    /// Returns the entry at `row` of the column `self.layout.columns[place]`.
    pub fn id(&self, place: usize, row: usize) -> EntryId {
        self.array.entries[self.start + self.layout.position(place, row)]
    }

    pub fn ids(&self) -> &[EntryId] {
        &self.array.entries[self.start..][..self.layout.len()]
    }

    /// Returns the entries of the array that the layout does not cover.
    pub fn other_ids(&self) -> impl Iterator<Item = EntryId> {
        let entries = &self.array.entries;
        entries[..self.start].iter().chain(&entries[self.start + self.layout.len()..]).copied()
    }

    /// Returns whether the array has exactly the length of a complete layout.
    fn is_whole(&self) -> bool {
        self.layout.len() == self.array.entries.len()
            && !matches!(self.flaw, Some(ArrayFlaw::TooShort { .. }))
    }
}

/// Returns the first of the best matches.
fn best<'a>(matches: impl IntoIterator<Item = ArrayMatch<'a>>) -> Option<ArrayMatch<'a>> {
    let rank = |candidate: &ArrayMatch| (Reverse(candidate.resemblance), candidate.score);
    matches.into_iter().reduce(|best, next| if rank(&next) > rank(&best) { next } else { best })
}

pub(super) struct TableMatcher<'a, 'r> {
    file: &'a SourceFile,
    numbers: &'r ApproximateEntries,
    reference: &'r ReferenceTable,
    choice: &'r ArrayChoice,
    /// Whether the user, or the names that coeffgen gives, have picked the arrays.
    is_picked: bool,
    /// The arrays that may hold the table, the longest first.
    arrays: Vec<&'a SourceArray>,
    layouts: Vec<StorageLayout>,
}

impl<'a, 'r> TableMatcher<'a, 'r> {
    pub fn new(
        file: &'a SourceFile,
        numbers: &'r ApproximateEntries,
        reference: &'r ReferenceTable,
        choice: &'r ArrayChoice,
    ) -> Self {
        let layouts = layout::all(reference);
        let own_arrays = names::own_arrays(file, reference);
        let is_picked = own_arrays.is_some() || !matches!(choice, ArrayChoice::Any);
        let mut arrays = own_arrays.unwrap_or_else(|| file.arrays.iter().collect());
        arrays.sort_by_key(|array| (Reverse(array.entries.len()), array.name.is_none()));
        Self { file, numbers, reference, choice, is_picked, arrays, layouts }
    }

    pub fn run(mut self) -> MatchOutcome<'a> {
        let mut candidates = self.candidates();
        // Weights can't be told apart by their values, so they take the order of the nodes.
        let is_shuffled =
            |it: &&ArrayMatch| it.layout.order == RowOrder::Arbitrary && it.layout.columns == [0];
        if let Some(nodes) = candidates.iter().find(is_shuffled) {
            let columns = &self.reference.columns;
            let others =
                (1..columns.len()).filter(|&column| columns[column].len() == nodes.layout.rows());
            self.layouts.extend(
                others
                    .map(|column| StorageLayout { columns: vec![column], ..nodes.layout.clone() }),
            );
            candidates = self.candidates();
        }
        self.choose(candidates)
    }

    /// Returns the best match of each array that resembles the table at all.
    fn candidates(&self) -> Vec<ArrayMatch<'a>> {
        let (mut candidates, mut found) = (Vec::new(), BTreeSet::new());
        let mut is_matched = vec![false; self.file.entry_count()];
        let mut aligner = alignment::ArrayAligner::new(self);
        for &array in &self.arrays {
            // The rows and the columns of a matrix that matches need no look of their own.
            if array.entries.iter().all(|&id| is_matched[id as usize]) {
                continue;
            }
            let whole = self.match_whole(array);
            if let Some(whole) = whole.as_ref().filter(|it| it.resemblance == Resemblance::Near) {
                array.entries.iter().for_each(|&id| is_matched[id as usize] = true);
                found.extend(self.subjects(whole));
                candidates.push(whole.clone());
                continue;
            }
            let is_complete = self.reference.columns.iter().all(|it| found.contains(&it.subject()));
            candidates.extend(
                match (whole, if is_complete { None } else { aligner.align(array) }) {
                    (Some(whole), Some(part)) if self.is_meant_as_whole(&whole, &part) => {
                        Some(ArrayMatch {
                            resemblance: whole.resemblance.min(Resemblance::Loose),
                            ..whole
                        })
                    }
                    (_, Some(part)) => Some(part),
                    (whole, None) => whole.filter(|whole| whole.resemblance <= Resemblance::Loose),
                },
            );
        }
        candidates
    }

    /// Returns whether an array that has room for just the `whole` table is meant to hold it, though
    /// only a `part` of it is right. Zeros after one column are padding, and not a second column.
    fn is_meant_as_whole(&self, whole: &ArrayMatch, part: &ArrayMatch) -> bool {
        let is_padded = part.flaw.is_none()
            && part.layout.len() < whole.layout.len()
            && part.other_ids().all(|id| self.numbers.get(id).value == 0.0);
        let has_all_rows = whole.layout.rows() == self.first_column(&whole.layout).len();
        whole.score.evidence >= part.score.evidence
            && ((has_all_rows && whole.layout.columns == part.layout.columns)
                || (whole.resemblance <= Resemblance::Loose && !is_padded))
    }

    /// Returns the best match among the layouts that have the array's length.
    fn match_whole(&self, array: &'a SourceArray) -> Option<ArrayMatch<'a>> {
        let layouts = self.layouts.iter().filter(|layout| layout.len() == array.entries.len());
        let shuffled = layouts.clone().filter_map(|layout| self.in_order_of_nodes(array, layout));
        best(layouts.cloned().chain(shuffled).map(|layout| self.grade(array, 0, layout)))
    }

    /// Grades the reading of `array` from `start` on in `layout`.
    fn grade(&self, array: &'a SourceArray, start: usize, layout: StorageLayout) -> ArrayMatch<'a> {
        let (resemblance, score) = (Resemblance::Near, MatchScore::default());
        let mut graded = ArrayMatch { array, start, layout, resemblance, score, flaw: None };
        let (rows, mut has_near_column) = (graded.layout.rows(), false);
        // The sample is uneven, because every other entry may be zero.
        let sampled_row = |step: usize| {
            if rows <= SAMPLE_ROWS { step } else { (step * rows / SAMPLE_ROWS + step % 3) % rows }
        };
        for place in 0..graded.layout.columns.len() {
            let column = &self.reference.columns[graded.layout.columns[place]];
            let pair = |row| {
                (self.numbers.get(graded.id(place, row)), graded.layout.entries[row] as usize)
            };
            let numbers: Vec<_> = (0..rows.min(SAMPLE_ROWS)).map(sampled_row).map(pair).collect();
            let (mut resemblance, mut score) = resemblance::grade(&numbers, column);
            let is_named = names::is_named_for(array, column);
            score.hints += usize::from(is_named);
            // The names of the constants, such as `log(2)`, read as their values do.
            let may_be_names = column.part == ColumnPart::Constants && !is_named;
            let is_stray_zero = |&(number, entry): &(ApproximateNumber, usize)| {
                number.value == 0.0 && column.approximate[entry].abs() > number.unit
            };
            if may_be_names || (graded.layout.omits_zeros && numbers.iter().any(is_stray_zero)) {
                resemblance = Resemblance::Unlike;
            }
            has_near_column |= resemblance == Resemblance::Near;
            graded.resemblance = graded.resemblance.max(resemblance);
            graded.score += score;
        }
        // What stands in the same rows as a right column is meant to be its partner.
        if has_near_column && (graded.layout.is_interleaved || rows <= 2) {
            graded.resemblance = graded.resemblance.min(Resemblance::Loose);
        }
        graded.flaw = self.subscript_flaw(&graded);
        graded.score.hints += usize::from(graded.flaw.is_none());
        graded
    }

    /// Rearranges a layout of a rule, so that each number is taken for the nearest node that is left.
    /// If the array is too short for the layout, the result has fewer rows.
    fn in_order_of_nodes(
        &self,
        array: &SourceArray,
        layout: &StorageLayout,
    ) -> Option<StorageLayout> {
        (self.reference.is_rule() && layout.is_natural()).then_some(())?;
        let place = layout.columns.iter().position(|&column| column == 0)?;
        let nodes = &self.reference.columns[0].approximate;
        let nearest = |row: usize| {
            let value = self.numbers.get(array.entries[layout.position(place, row)]).value;
            let above = nodes.partition_point(|&node| node < value).min(nodes.len() - 1);
            let distance = |node: usize| (nodes[node] - value).abs();
            let node =
                if above > 0 && distance(above - 1) < distance(above) { above - 1 } else { above };
            (distance(node), row, node)
        };
        let rows = nodes.len().min(array.entries.len() / layout.columns.len());
        let mut claims: Vec<_> = (0..rows).map(nearest).collect();
        claims.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut entries, mut is_free) = (vec![None; rows], vec![true; nodes.len()]);
        for (_, row, node) in claims {
            entries[row] = std::mem::take(&mut is_free[node]).then_some(node as u32);
        }
        let mut unclaimed = (0..nodes.len() as u32).filter(|&node| is_free[node as usize]);
        let entries = entries.into_iter().map(|entry| entry.or_else(|| unclaimed.next()));
        Some(StorageLayout {
            entries: entries.collect::<Option<_>>()?,
            order: RowOrder::Arbitrary,
            ..layout.clone()
        })
    }

    fn first_column(&self, layout: &StorageLayout) -> &'r ReferenceColumn {
        &self.reference.columns[layout.columns[0]]
    }

    fn subjects(&self, candidate: &ArrayMatch) -> BTreeSet<ColumnSubject> {
        candidate.layout.columns.iter().map(|&it| self.reference.columns[it].subject()).collect()
    }
}

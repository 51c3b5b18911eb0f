//! Picks one array for each column of the table, from all that resemble it.
//!
//! Several steps guard against passing a wrong file: a few round numbers are no evidence of a table,
//! right nodes must not hide wrong weights, and two arrays must have their rows in the same order.

use std::cmp::Reverse;

use super::layout::{RowOrder, StorageLayout};
use super::names::{FEW_ROWS, is_named_for};
use super::{ArrayFlaw, ArrayMatch, MatchResult, Resemblance, TableMatcher, best};
use crate::compare::parse::{EntryId, SourceArray};
use crate::compare::reference::ColumnPart;

/// A file of up to this many statements is a snippet, which someone has cut out as a table.
const MAX_SNIPPET_STATEMENTS: usize = 3;

/// Up to this many numbers may agree with the table by chance.
const CHANCE_AGREEMENTS: usize = 2;

/// Arrays stand together if at most this many lines are between them.
const MAX_LINES_APART: u32 = 8;

impl<'a> TableMatcher<'a, '_> {
    pub(super) fn choose(&self, mut candidates: Vec<ArrayMatch<'a>>) -> MatchResult<'a> {
        candidates.extend(candidates.is_empty().then(|| self.guess_tiny_table()).flatten());
        self.remove_coincidences(&mut candidates);
        // Of the matches that share an entry, the one that explains the most is meant.
        candidates.sort_by_key(|it| {
            let extent = (it.score.evidence, it.is_whole(), it.layout.len());
            (Reverse((extent, it.score.right, it.score.hints)), it.array.entries.len())
        });
        let mut is_new = self.file.overlap_filter();
        candidates.retain(|candidate| is_new(candidate.ids()));
        // A worse class of match is only used for the columns that the better ones lack.
        let class = |it: &ArrayMatch| (it.resemblance, !it.is_whole());
        let strength = |it: &ArrayMatch| (it.layout.len(), self.is_named(it));
        candidates.sort_by_key(class);
        let (mut chosen, mut rivals) = (Vec::<ArrayMatch>::new(), Vec::new());
        for next in candidates {
            let overlaps =
                |it: &ArrayMatch| next.layout.columns.iter().any(|&own| self.holds(it, own));
            let Some(holder) = chosen.iter_mut().find(|holder| overlaps(holder)) else {
                // Beside another array, a loose match or a fragment needs more than chance agreement.
                let is_clear = next.resemblance == Resemblance::Near && next.is_sound();
                let is_strong = is_clear || next.layout.len() > CHANCE_AGREEMENTS;
                chosen.extend((chosen.is_empty() || is_strong).then_some(next));
                continue;
            };
            if let Some(ArrayFlaw::TooShort { .. }) = next.flaw {
                // What looks like a half may be the first piece of a list that a bad line has broken.
                let is_broken = matches!(holder.layout.order, RowOrder::Half { .. })
                    && self.are_close(holder.ids(), next.ids());
                holder.flaw = holder.flaw.or(is_broken.then_some(ArrayFlaw::TooLong));
            } else if class(&next) == class(holder) && holder.is_sound() {
                // A chance agreement is no rival of a match with more entries or with a telling name.
                let is_strong = next.score.evidence > CHANCE_AGREEMENTS;
                rivals.extend((is_strong || strength(&next) == strength(holder)).then_some(next));
            }
        }
        if !rivals.is_empty() {
            rivals.append(&mut chosen);
            rivals.sort_by_key(|rival| self.file.lines(rival.ids()));
            return Err(rivals);
        }
        // A match that excused some round numbers may not have been chosen.
        self.remove_coincidences(&mut chosen);
        // The constants of closed forms are the same for many tables.
        if chosen.iter().all(|it| self.first_column(&it.layout).part == ColumnPart::Constants) {
            return Ok(Vec::new());
        }
        for column in 0..self.reference.columns.len() {
            chosen.extend(self.partner(&chosen, column));
        }
        chosen.sort_by_key(|it| it.layout.columns.iter().min().copied());
        let (first, others) = chosen.split_at_mut(1);
        others.iter_mut().for_each(|other| self.check_rows_correspond(&first[0], other));
        Ok(chosen)
    }

    fn is_named(&self, candidate: &ArrayMatch) -> bool {
        is_named_for(candidate.array, self.first_column(&candidate.layout))
    }

    pub(super) fn is_alone(&self, array: &SourceArray) -> bool {
        self.arrays.iter().all(|other| other.entries == array.entries)
    }

    fn are_close(&self, some: &[EntryId], others: &[EntryId]) -> bool {
        let ((first, last), (start, end)) = (self.file.lines(some), self.file.lines(others));
        start <= last + MAX_LINES_APART && first <= end + MAX_LINES_APART
    }

    /// Removes the matches that any program could have by chance, such as `[1.0, 1.0]` for the
    /// weights of a rule.
    fn remove_coincidences(&self, candidates: &mut Vec<ArrayMatch<'a>>) {
        let is_snippet = self.is_picked || self.file.statement_count <= MAX_SNIPPET_STATEMENTS;
        let is_round = |candidate: &ArrayMatch| {
            let len = candidate.layout.len();
            candidate.ids().iter().map(|&id| self.number(id)).all(|number| {
                let is_short = !number.shows_three_digits() && len <= FEW_ROWS;
                let is_lone_formula = number.unit == 0.0 && len == 1;
                is_short || is_lone_formula || !(number.value * 16.0).fract().is_normal()
            })
        };
        let stands_out =
            |it: &ArrayMatch| self.is_named(it) || (is_snippet && self.is_alone(it.array));
        candidates.retain(|it| it.layout.len() > 1 || !is_round(it) || stands_out(it));
        // In a longer program, a rule of round numbers must have all its columns, by name.
        let is_doubtful = |it: &ArrayMatch| is_round(it) || it.resemblance != Resemblance::Near;
        if self.reference.is_rule() && !is_snippet && candidates.iter().all(is_doubtful) {
            let is_telling = |it: &&ArrayMatch| match it.layout.columns[..] {
                [_] => self.is_named(it),
                _ => it.layout.rows() > 2,
            };
            let is_held =
                |column| candidates.iter().filter(is_telling).any(|it| self.holds(it, column));
            let is_complete = (0..self.reference.columns.len()).all(is_held);
            candidates.retain(|it| !is_round(it) || is_complete);
        }
    }

    /// For a very small table that nothing resembles, returns the array that can only be meant for it.
    fn guess_tiny_table(&self) -> Option<ArrayMatch<'a>> {
        (self.reference.table.row_count() <= FEW_ROWS).then_some(())?;
        let longest = self.arrays.first()?.entries.len();
        let is_tiny_file = self.arrays.len() <= 2 * FEW_ROWS && longest <= FEW_ROWS;
        let mut guesses = self.arrays.iter().filter_map(|array| self.match_whole(array));
        guesses.find(|guess| guess.layout.rows() <= 2 && (is_tiny_file || self.is_named(guess)))
    }

    /// If a column is missing, returns the array that must be meant for it, however wrong that is:
    /// one that stands beside a chosen one. Otherwise right nodes would pass with any weights.
    fn partner(&self, chosen: &[ArrayMatch<'a>], position: usize) -> Option<ArrayMatch<'a>> {
        chosen.iter().all(|matched| !self.holds(matched, position)).then_some(())?;
        let (column, found) = (&self.reference.columns[position], &chosen[0]);
        let layout = match self.first_column(&found.layout).len() == column.len() {
            true => &found.layout,
            false => self.layouts.iter().find(|layout| layout.columns == [position])?,
        };
        let (rows, mut is_new) = (layout.rows(), self.file.overlap_filter());
        chosen.iter().for_each(|matched| _ = is_new(matched.ids()));
        best(self.arrays.iter().filter_map(|&array| {
            let (ids, len) = (&array.entries, array.entries.len());
            let is_similar = 2 * len > rows && len < 2 * rows;
            let is_named =
                is_similar && is_named_for(array, column) && self.are_close(ids, found.ids());
            let is_twin = len == rows && array.name == found.array.name;
            let is_beside = is_twin && self.file.lines(ids) == self.file.lines(found.ids());
            // One array may hold two columns, one after the other.
            let is_shared =
                len == 2 * rows && *ids == found.array.entries && !self.is_padded(found);
            let start = if is_shared && found.start == 0 { rows } else { 0 };
            (is_named || is_beside || is_shared).then_some(())?;
            let (columns, entries) = (vec![position], layout.entries[..rows.min(len)].into());
            let layout = StorageLayout { columns, entries, ..layout.clone() };
            let mut own = self.grade(array, start, layout);
            own.flaw = own.flaw.or((len < rows).then_some(ArrayFlaw::OutOfStep));
            is_new(own.ids()).then_some(own)
        }))
    }

    /// Checks that arrays of one length have the same rows, so that no node gets another's weight.
    fn check_rows_correspond(&self, first: &ArrayMatch, other: &mut ArrayMatch) {
        let (values, rows) = (&self.first_column(&other.layout).approximate, other.layout.rows());
        let may_omit_zeros = rows < values.len() && values.contains(&0.0);
        let first_size = (self.first_column(&first.layout).len(), first.layout.rows());
        if first_size != (values.len(), rows) || may_omit_zeros {
            return;
        }
        let starts = [first, other].map(|it| it.array.extents.first().map(|it| it.first));
        let is_shifted =
            matches!(starts, [Some(a), Some(b)] if a != b && first.start == other.start);
        let mut pairs = other.layout.entries.iter().zip(first.layout.entries.iter());
        if is_shifted || pairs.any(|(&a, &b)| values[a as usize] != values[b as usize]) {
            other.flaw.get_or_insert(ArrayFlaw::OutOfStep);
        } else {
            other.layout.entries = first.layout.entries.clone();
            other.layout.phrase = first.layout.phrase.clone();
        }
    }
}

//! Picks one array for each column of the table, from all that resemble it.
//!
//! The steps are in `choose`. Several of them guard against passing a wrong file: a few round numbers
//! are no evidence of a table, right nodes must not hide wrong weights, and two arrays must have
//! their rows in the same order.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::layout::StorageLayout;
use super::names::{FEW_ROWS, is_named_for};
use super::{ArrayFlaw, ArrayMatch, MatchOutcome, Resemblance, TableMatcher, best};
use crate::compare::parse::{EntryId, SourceArray};
use crate::compare::reference::{ColumnPart, ColumnSubject};

/// A file of up to this many statements is a snippet, which someone has cut out as a table.
const MAX_SNIPPET_STATEMENTS: usize = 3;

/// Up to this many numbers may agree with the table by chance.
const CHANCE_AGREEMENTS: usize = 2;

/// Arrays stand together if at most this many lines are between them.
const MAX_LINES_APART: u32 = 8;

impl<'a> TableMatcher<'a, '_> {
    pub(super) fn choose(&self, mut candidates: Vec<ArrayMatch<'a>>) -> MatchOutcome<'a> {
        self.remove_coincidences(&mut candidates);
        self.remove_overlaps(&mut candidates);
        // A worse class of match is only used for the columns that the better ones lack.
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        for candidate in candidates {
            let class = (candidate.resemblance, !candidate.is_whole());
            classes.entry(class).or_default().push(candidate);
        }
        let mut chosen = Vec::new();
        for class in classes.into_values() {
            if let Err(mut rivals) = self.add_class(&mut chosen, class) {
                rivals.sort_by_key(|rival| self.file.entry(rival.ids()[0]).line);
                return MatchOutcome::Ambiguous(rivals);
            }
        }
        if chosen.is_empty() {
            chosen.extend(self.guess_tiny_table());
            self.remove_coincidences(&mut chosen);
        }
        // The constants of closed forms are the same for many tables.
        if chosen.iter().all(|it| self.first_column(&it.layout).part == ColumnPart::Constants) {
            return MatchOutcome::NotFound;
        }
        self.add_partners(&mut chosen);
        chosen.sort_by_key(|it| it.layout.columns.iter().min().copied());
        self.check_rows_correspond(&mut chosen);
        MatchOutcome::Found(chosen)
    }

    fn is_named(&self, candidate: &ArrayMatch) -> bool {
        is_named_for(candidate.array, self.first_column(&candidate.layout))
    }

    /// Removes the matches that any program could have by chance, such as `[1.0, 1.0]` for the
    /// weights of a rule.
    fn remove_coincidences(&self, candidates: &mut Vec<ArrayMatch<'a>>) {
        let is_snippet = self.is_picked || self.file.statement_count <= MAX_SNIPPET_STATEMENTS;
        let is_round = |candidate: &ArrayMatch| {
            candidate.ids().iter().map(|&id| self.numbers.get(id)).all(|number| {
                let is_lone_fraction = number.unit == 0.0 && candidate.layout.len() == 1;
                let is_short = !number.shows_three_digits() && candidate.layout.len() <= FEW_ROWS;
                !number.value.is_finite()
                    || (number.value * 16.0).fract() == 0.0
                    || is_short
                    || is_lone_fraction
            })
        };
        let is_alone =
            |it: &ArrayMatch| self.arrays.iter().all(|other| other.entries == it.array.entries);
        candidates.retain(|it| {
            it.layout.len() > 1
                || !is_round(it)
                || self.is_named(it)
                || (is_snippet && is_alone(it))
        });
        if self.reference.is_rule() {
            candidates
                .retain(|it| !is_round(it) || it.ids().iter().all(|&id| self.file.is_literal(id)));
        }
        // In a longer program, a rule of round numbers must have all its columns, by name.
        if self.reference.is_rule()
            && !is_snippet
            && candidates.iter().all(|it| is_round(it) || it.resemblance != Resemblance::Near)
        {
            let named = candidates.iter().filter(|it| {
                if it.layout.columns.len() == 1 { self.is_named(it) } else { it.layout.rows() > 2 }
            });
            let is_complete = self.missing_columns(&named.cloned().collect::<Vec<_>>()).is_empty();
            candidates.retain(|it| !is_round(it) || is_complete);
        }
    }

    /// Of the matches that share an entry, keeps the one that explains the most.
    fn remove_overlaps(&self, candidates: &mut Vec<ArrayMatch<'a>>) {
        candidates.sort_by_key(|it| {
            let explained =
                if it.layout.rows() > super::SAMPLE_ROWS { usize::MAX } else { it.score.evidence };
            (
                Reverse((
                    explained,
                    it.is_whole(),
                    it.layout.len(),
                    it.score.right,
                    it.score.hints,
                )),
                it.array.entries.len(),
            )
        });
        let mut is_taken = vec![false; self.file.entry_count()];
        candidates.retain(|candidate| {
            let is_free = candidate.ids().iter().all(|&id| !is_taken[id as usize]);
            candidate.ids().iter().filter(|_| is_free).for_each(|&id| is_taken[id as usize] = true);
            is_free
        });
    }

    /// Adds the matches of one class that hold new columns. If two hold the same, returns the rivals.
    fn add_class(
        &self,
        chosen: &mut Vec<ArrayMatch<'a>>,
        mut class: Vec<ArrayMatch<'a>>,
    ) -> Result<(), Vec<ArrayMatch<'a>>> {
        let held = self.held_subjects(chosen);
        // A fragment is no rival of a larger part of the table. Beside another array, it must have
        // more than half of its column, and a loose match must have more than a chance agreement.
        let most = class.iter().map(|it| it.score.evidence).max().unwrap_or(0);
        class.retain(|it| match it.flaw {
            _ if self.subjects(it).is_subset(&held) => false,
            Some(ArrayFlaw::TooShort { rows, .. })
                if !held.is_empty() && 2 * it.layout.rows() <= rows =>
            {
                false
            }
            Some(ArrayFlaw::TooShort { .. } | ArrayFlaw::TooLong) if held.is_empty() => {
                it.score.evidence == most
            }
            _ => {
                held.is_empty()
                    || it.resemblance < Resemblance::Loose
                    || it.layout.len() > CHANCE_AGREEMENTS
            }
        });
        // A damaged array fails in any case, so the user need not choose among several.
        let is_damaged = |it: &ArrayMatch| {
            matches!(it.flaw, Some(ArrayFlaw::TooShort { is_intended: false, .. }))
        };
        if class.iter().all(is_damaged) {
            let mut taken = held.clone();
            class.retain(|it| self.subjects(it).into_iter().all(|subject| taken.insert(subject)));
        }
        // A chance agreement is no rival of a match with more entries or with a telling name.
        let mut strongest = BTreeMap::new();
        class.retain(|it| {
            let strength = (it.layout.len(), self.is_named(it));
            let first = self
                .subjects(it)
                .into_iter()
                .map(|subject| *strongest.entry(subject).or_insert(strength))
                .max();
            it.score.evidence > CHANCE_AGREEMENTS
                || (first == Some(strength) && self.subjects(it).is_disjoint(&held))
        });
        chosen.append(&mut class);
        let column_count: usize = chosen.iter().map(|it| it.layout.columns.len()).sum();
        if self.held_subjects(chosen).len() < column_count {
            Err(std::mem::take(chosen))
        } else {
            Ok(())
        }
    }

    fn held_subjects(&self, matches: &[ArrayMatch]) -> BTreeSet<ColumnSubject> {
        matches.iter().flat_map(|it| self.subjects(it)).collect()
    }

    fn missing_columns(&self, matches: &[ArrayMatch]) -> Vec<usize> {
        let (held, columns) = (self.held_subjects(matches), &self.reference.columns);
        (0..columns.len()).filter(|&column| !held.contains(&columns[column].subject())).collect()
    }

    /// For a very small table that nothing resembles, returns the array that can only be meant for it.
    fn guess_tiny_table(&self) -> Option<ArrayMatch<'a>> {
        (self.reference.table.row_count() <= FEW_ROWS).then_some(())?;
        let is_tiny_file =
            self.arrays.len() <= 2 * FEW_ROWS && self.arrays[0].entries.len() <= FEW_ROWS;
        let guesses = |&array: &&'a SourceArray| {
            let is_possible = move |layout: &&StorageLayout| {
                layout.rows() <= 2
                    && layout.len() == array.entries.len()
                    && (is_tiny_file || is_named_for(array, self.first_column(layout)))
            };
            self.layouts
                .iter()
                .filter(is_possible)
                .map(move |layout| self.grade(array, 0, layout.clone()))
        };
        let longest = self.arrays.iter().flat_map(guesses).next()?.layout.len();
        best(self.arrays.iter().filter(|array| array.entries.len() == longest).flat_map(guesses))
    }

    /// Adds the arrays that must hold the missing columns, however wrong they are: those of the right
    /// length that stand beside a chosen one. Otherwise right nodes would pass with any weights.
    fn add_partners(&self, chosen: &mut Vec<ArrayMatch<'a>>) {
        let lines = |ids: &[EntryId]| {
            let [first, last] = [ids[0], ids[ids.len() - 1]].map(|id| self.file.entry(id).line);
            (first.min(last), first.max(last))
        };
        for position in self.missing_columns(chosen) {
            let column = &self.reference.columns[position];
            if self.held_subjects(chosen).contains(&column.subject()) {
                continue;
            }
            let mut is_taken = vec![false; self.file.entry_count()];
            chosen.iter().flat_map(ArrayMatch::ids).for_each(|&id| is_taken[id as usize] = true);
            let partner = |found: &ArrayMatch| {
                let layout = match self.first_column(&found.layout).len() == column.len() {
                    true => StorageLayout { columns: vec![position], ..found.layout.clone() },
                    false => {
                        self.layouts.iter().find(|layout| layout.columns == [position])?.clone()
                    }
                };
                let (first, last) = lines(found.ids());
                let is_partner = |array: &&&SourceArray| {
                    let (start, end) = lines(&array.entries);
                    let is_close =
                        start <= last + MAX_LINES_APART && first <= end + MAX_LINES_APART;
                    let is_beside = array.name == found.array.name && (start, end) == (first, last);
                    array.entries.len() == layout.len()
                        && (is_beside || (is_close && is_named_for(array, column)))
                        && array.entries.iter().all(|&id| !is_taken[id as usize])
                };
                best(
                    self.arrays
                        .iter()
                        .filter(is_partner)
                        .map(|array| self.grade(array, 0, layout.clone())),
                )
            };
            chosen.extend(best(chosen.iter().filter_map(partner)));
        }
    }

    /// Checks that arrays of one length have the same rows, so that no node gets another's weight.
    fn check_rows_correspond(&self, chosen: &mut [ArrayMatch]) {
        let Some((first, others)) = chosen.split_first_mut() else { return };
        for other in others
            .iter_mut()
            .filter(|it| it.layout.rows() == first.layout.rows() && it.flaw.is_none())
        {
            let values = &self.first_column(&other.layout).approximate;
            let may_omit_zeros = other.layout.rows() < values.len() && values.contains(&0.0);
            if values.len() != self.first_column(&first.layout).len() || may_omit_zeros {
                continue;
            }
            let mut rows = other.layout.entries.iter().zip(first.layout.entries.iter());
            let starts = [&*first, other].map(|it| {
                it.array.first_subscripts.first().map(|first| first.saturating_add(it.start as i64))
            });
            let is_shifted =
                matches!(starts, [Some(a), Some(b)] if a != b) && first.start == other.start;
            if !is_shifted
                && rows.all(|(&own, &partner)| values[own as usize] == values[partner as usize])
            {
                other.layout = StorageLayout {
                    columns: other.layout.columns.clone(),
                    is_interleaved: other.layout.is_interleaved,
                    ..first.layout.clone()
                };
            } else {
                other.flaw = Some(ArrayFlaw::OutOfStep);
            }
        }
    }
}

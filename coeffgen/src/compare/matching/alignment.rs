//! Matches an array that is longer or shorter than a layout, by finding the part that they share.
//!
//! A few entries serve as anchors. Each place at which an anchor resembles a true value suggests an
//! alignment, which is then graded as a whole.

use std::collections::BTreeSet;

use super::layout::{RowOrder, StorageLayout};
use super::{ArrayFlaw, ArrayMatch, Resemblance, SAMPLE_ROWS, TableMatcher, best};
use crate::compare::approximate::{ApproximateNumber, LOOSE_TOLERANCE, NEAR_TOLERANCE};
use crate::compare::parse::{EntryId, EntryKind, SourceArray};
use crate::compare::select::ArrayChoice;

/// The most alignments that one anchor may suggest in a longer array, and in a shorter one.
const MAX_STARTS: usize = 32;
const MAX_SKIPS: usize = 8;

/// The most comparisons that all alignments together may take, which is a few seconds' worth.
const MAX_COMPARISONS: usize = 200_000_000;

/// Grading one entry costs about as much as this many comparisons.
const GRADING_COST: usize = 20;

pub(super) struct ArrayAligner<'m, 'a, 'r> {
    matcher: &'m TableMatcher<'a, 'r>,
    /// The magnitudes of all true values in ascending order, once they are needed.
    magnitudes: Vec<f64>,
    comparisons: usize,
}

fn resembles(number: ApproximateNumber, value: f64, tolerance: f64) -> bool {
    value != 0.0 && (number.value.abs() - value.abs()).abs() <= number.tolerance(tolerance)
}

impl<'m, 'a, 'r> ArrayAligner<'m, 'a, 'r> {
    pub fn new(matcher: &'m TableMatcher<'a, 'r>) -> Self {
        Self { matcher, magnitudes: Vec::new(), comparisons: 0 }
    }

    /// Returns the alignment that accounts for most of the array, if any is convincing.
    pub fn align(&mut self, array: &'a SourceArray) -> Option<ArrayMatch<'a>> {
        let matcher = self.matcher;
        if self.magnitudes.is_empty() {
            let values = matcher.reference.columns.iter().flat_map(|column| &column.approximate);
            self.magnitudes = values.map(|value| value.abs()).collect();
            self.magnitudes.sort_unstable_by(f64::total_cmp);
        }
        let len = array.entries.len();
        let anchors: Vec<usize> =
            (0..len).filter(|&it| self.is_in_table(array.entries[it], LOOSE_TOLERANCE)).collect();
        // One number is taken for an entry only if the file has no other.
        let is_alone =
            len == 1 && matcher.arrays.iter().all(|other| other.entries == array.entries);
        (anchors.len() > usize::from(!is_alone)).then_some(())?;
        let mut alignments = Vec::new();
        for layout in matcher.layouts.iter().filter(|layout| layout.len() != len) {
            let alignment = match layout.len() < len {
                _ if self.comparisons > MAX_COMPARISONS => break,
                true => self.inside_longer(array, layout, &anchors),
                false => self.part_of_table(array, layout, &anchors),
            };
            let is_convincing =
                |it: &ArrayMatch| it.resemblance == Resemblance::Near && it.score.evidence > 1;
            let both = alignment.into_iter().chain(self.shuffled(array, layout));
            alignments.extend(both.filter(|it| is_alone || is_convincing(it)));
        }
        // Long columns are sampled, so their scores may tie. Then the longer one explains more.
        alignments.sort_by_key(|it| std::cmp::Reverse(it.layout.len().max(SAMPLE_ROWS)));
        let longest = alignments.first()?.layout.len();
        alignments.retain(|it| longest <= SAMPLE_ROWS || 3 * it.layout.len() > 2 * longest);
        let mut alignment = best(alignments)?;
        if alignment.flaw.is_none() && self.continues_outside(&alignment) {
            alignment.flaw = Some(ArrayFlaw::TooLong);
        }
        Some(alignment)
    }

    fn is_in_table(&self, id: EntryId, tolerance: f64) -> bool {
        let number = self.matcher.numbers.get(id);
        let above = self.magnitudes.partition_point(|&size| size < number.value.abs());
        let neighbours =
            &self.magnitudes[above.saturating_sub(1)..self.magnitudes.len().min(above + 1)];
        neighbours.iter().any(|&size| resembles(number, size, tolerance))
    }

    /// Returns whether the rest of the array shows that it is one damaged table, and not several.
    fn continues_outside(&self, alignment: &ArrayMatch) -> bool {
        let (layout, entries) = (&alignment.layout, &alignment.array.entries);
        let is_half = matches!(layout.order, RowOrder::Half { .. });
        let has_few_more = entries.len() <= layout.len() + 2 * layout.columns.len();
        let sides = [alignment.start.wrapping_sub(1), alignment.start + layout.len()];
        let continues = |&id: &EntryId| {
            let is_absent = self.matcher.file.entry(id).kind == EntryKind::Absent;
            self.is_in_table(id, NEAR_TOLERANCE)
                || (is_half && is_absent && alignment.array.first_subscripts.len() == 1)
        };
        (is_half || has_few_more)
            && sides.iter().filter_map(|&side| entries.get(side)).any(continues)
    }

    /// Returns the true value in the first column of a layout's row.
    fn value(&self, layout: &StorageLayout, row: usize) -> f64 {
        self.matcher.first_column(layout).approximate[layout.entries[row] as usize]
    }

    /// Finds the whole layout inside a longer array.
    fn inside_longer(
        &mut self,
        array: &'a SourceArray,
        layout: &StorageLayout,
        anchors: &[usize],
    ) -> Option<ArrayMatch<'a>> {
        let (matcher, rows) = (self.matcher, layout.rows());
        let fits = |start: &usize| start.saturating_add(layout.len()) <= array.entries.len();
        let mut starts = vec![0];
        if let [first] = array.first_subscripts[..] {
            let offset = |index: i64| usize::try_from(index.checked_sub(first)?).ok();
            starts.extend(matcher.first_indices().filter_map(offset).filter(fits));
        }
        for from in [0, rows / 2, rows - 1] {
            let is_informative = |&row: &usize| self.value(layout, row) != 0.0;
            let Some(row) = (from..rows).take(SAMPLE_ROWS).find(is_informative) else { continue };
            let is_like = |&&anchor: &&usize| {
                resembles(
                    matcher.numbers.get(array.entries[anchor]),
                    self.value(layout, row),
                    NEAR_TOLERANCE,
                )
            };
            let start = |anchor: &usize| anchor.checked_sub(layout.position(0, row));
            starts.extend(
                anchors.iter().filter(is_like).filter_map(start).filter(fits).take(MAX_STARTS),
            );
        }
        self.comparisons +=
            3 * anchors.len() + starts.len() * GRADING_COST * layout.len().min(SAMPLE_ROWS);
        let mut alignments: Vec<_> =
            starts.into_iter().map(|start| matcher.grade(array, start, layout.clone())).collect();
        // Of two starts that explain as many entries, the array's own start is the likelier.
        let most = alignments.iter().map(|it| it.score.right).max()?;
        if alignments[0].score.right == most && alignments[0].flaw.is_none() {
            alignments.truncate(1);
        }
        best(alignments)
    }

    /// Reads a shorter array as a run of the layout's rows, or as all of them but one run.
    fn part_of_table(
        &mut self,
        array: &'a SourceArray,
        layout: &StorageLayout,
        anchors: &[usize],
    ) -> Option<ArrayMatch<'a>> {
        let (matcher, width, entries) = (self.matcher, layout.columns.len(), &layout.entries);
        (layout.is_interleaved && array.entries.len().is_multiple_of(width)).then_some(())?;
        let rows = array.entries.len() / width;
        let lacking = layout.rows() - rows;
        let number = |row: usize| matcher.numbers.get(array.entries[row * width]);
        let is_like = |row: usize, skip: usize, tolerance| {
            resembles(number(row), self.value(layout, row + skip), tolerance)
        };
        // Each part is given by the number of rows before it, and by where a gap in it begins.
        let mut parts: Vec<(usize, usize)> = Vec::new();
        for row in [anchors[0], anchors[anchors.len() - 1]].map(|anchor| anchor / width) {
            let mut skips: Vec<usize> =
                (0..=lacking).filter(|&skip| is_like(row, skip, LOOSE_TOLERANCE)).collect();
            let distance =
                |skip: &usize| (number(row).value - self.value(layout, row + skip)).abs();
            skips.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            parts.extend(skips.into_iter().take(MAX_SKIPS).map(|skip| (skip, rows)));
        }
        let differs = |&row: &usize| {
            let (number, value) = (number(row), self.value(layout, row));
            (number.value - value).abs() > (0.51 * number.unit).max(NEAR_TOLERANCE * value.abs())
        };
        parts.insert(0, (0, (0..rows).find(differs).unwrap_or(rows)));
        self.comparisons +=
            2 * layout.rows() + parts.len() * (rows + GRADING_COST * rows.min(SAMPLE_ROWS));
        best(parts.into_iter().map(|(skip, gap)| {
            let after = if gap < rows { &entries[gap + lacking..] } else { &[] };
            let kept = [&entries[skip..skip + gap], after].concat();
            let first_missing = entries[if skip > 0 { 0 } else { gap }];
            let mut part =
                matcher.grade(array, 0, StorageLayout { entries: kept.into(), ..layout.clone() });
            if gap < rows || !self.omits_only_zeros(&part, layout, skip) {
                // Lines can pick a run of rows. A gap in that run is a lost entry all the same.
                let is_intended = matches!(matcher.choice, ArrayChoice::Lines(_))
                    && gap == rows
                    && part.flaw.is_none();
                part.flaw =
                    Some(ArrayFlaw::TooShort { rows: layout.rows(), first_missing, is_intended });
            }
            part
        }))
    }

    /// Reads an array as a rule in any order that has lost or gained a few rows.
    fn shuffled(&self, array: &'a SourceArray, layout: &StorageLayout) -> Option<ArrayMatch<'a>> {
        let (len, width) = (array.entries.len(), layout.columns.len());
        let is_close = len.abs_diff(layout.len()) <= 2 * width && len > layout.len().div_ceil(2);
        (is_close && layout.is_interleaved && len.is_multiple_of(width)).then_some(())?;
        let mut alignment =
            self.matcher.grade(array, 0, self.matcher.in_order_of_nodes(array, layout)?);
        let kept: BTreeSet<u32> = alignment.layout.entries.iter().copied().collect();
        if let Some(&first_missing) = layout.entries.iter().find(|entry| !kept.contains(entry)) {
            alignment.flaw = Some(ArrayFlaw::TooShort {
                rows: layout.rows(),
                first_missing,
                is_intended: false,
            });
        }
        // In a tie, the orders that have a name explain more.
        alignment.score.hints = 0;
        Some(alignment)
    }

    /// Returns whether an array with subscripts gives no zero, and lacks only zeros at its ends.
    fn omits_only_zeros(&self, part: &ArrayMatch, layout: &StorageLayout, skip: usize) -> bool {
        let mut outside = (0..skip).chain(skip + part.layout.rows()..layout.rows());
        !part.array.first_subscripts.is_empty()
            && layout.columns.len() == 1
            && outside.all(|row| self.value(layout, row) == 0.0)
            && part.ids().iter().all(|&id| self.matcher.numbers.get(id).value != 0.0)
    }
}

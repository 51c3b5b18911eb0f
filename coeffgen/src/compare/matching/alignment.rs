//! Matches an array that is longer or shorter than a layout, by finding the part that they share.
//!
//! A few entries of the shorter one serve as anchors. The places in the longer one that are nearest
//! to an anchor's value suggest alignments, each of which is then graded as a whole.

use super::layout::{RowOrder, StorageLayout};
use super::{ArrayFlaw, ArrayMatch, Resemblance, TableMatcher, best};
use crate::compare::approximate::{LOOSE_TOLERANCE, NEAR_TOLERANCE};
use crate::compare::parse::{EntryId, EntryKind, SourceArray};
use crate::compare::select::ArrayChoice;

/// The most alignments that one anchor may suggest.
const MAX_ALIGNMENTS: usize = 16;

/// The most entries that all alignments together may look at, which is a few seconds' worth.
const MAX_COMPARISONS: usize = 150_000_000;

impl<'a> TableMatcher<'a, '_> {
    /// Returns the alignment that accounts for most of the array, if any is convincing.
    pub(super) fn align(&self, array: &'a SourceArray) -> Option<ArrayMatch<'a>> {
        // One number is taken for an entry only if the file has no other.
        let is_alone = array.entries.len() == 1 && self.is_alone(array);
        let mut known = array.entries.iter().filter(|&&id| self.is_in_table(id, LOOSE_TOLERANCE));
        known.nth(usize::from(!is_alone))?;
        let layouts = self.layouts.iter().filter(|layout| layout.len() != array.entries.len());
        let layouts = layouts.take_while(|_| self.comparisons.get() < MAX_COMPARISONS);
        let mut all: Vec<_> = layouts.filter_map(|it| self.align_with(array, it)).collect();
        all.retain(|it| is_alone || (it.resemblance == Resemblance::Near && it.score.evidence > 1));
        // A half with other numbers after it may be the start of a damaged table.
        let most = all.iter().map(|it| it.score.evidence).max()?;
        let covers_array = |it: &ArrayMatch| it.score.evidence == most && self.is_padded(it);
        let mut chosen = best(all.iter().filter(|it| covers_array(it)).cloned()).or(best(all))?;
        chosen.flaw = chosen.flaw.or(self.continues_outside(&chosen).then_some(ArrayFlaw::TooLong));
        Some(chosen)
    }

    /// Returns whether an entry's magnitude is near that of some true value other than zero.
    fn is_in_table(&self, id: EntryId, tolerance: f64) -> bool {
        let (size, tolerance) = (self.number(id).value.abs(), self.number(id).tolerance(tolerance));
        let first = self.magnitudes.partition_point(|&other| other < size - tolerance);
        self.magnitudes.get(first).is_some_and(|&first| first <= size + tolerance)
    }

    /// Returns whether the rest of the array shows that it is one damaged table, and not several.
    fn continues_outside(&self, alignment: &ArrayMatch) -> bool {
        let (layout, array) = (&alignment.layout, alignment.array);
        let is_half = matches!(layout.order, RowOrder::Half { .. });
        let has_few_more = array.entries.len() <= layout.len() + 2 * layout.columns.len();
        let sides = [alignment.start.wrapping_sub(1), alignment.start + layout.len()];
        let continues = |&id: &EntryId| match self.file.entry(id).kind {
            EntryKind::Absent => is_half,
            _ => !self.number(id).value.is_finite() || self.is_in_table(id, NEAR_TOLERANCE),
        };
        let mut neighbours = sides.iter().filter_map(|&side| array.entries.get(side));
        // Only the halves of rules are stored one after another.
        (is_half && !self.reference.is_rule() && !self.is_padded(alignment))
            || ((is_half || has_few_more) && neighbours.any(continues))
    }

    fn align_with(&self, array: &'a SourceArray, layout: &StorageLayout) -> Option<ArrayMatch<'a>> {
        let (len, rows, width) = (array.entries.len(), layout.rows(), layout.columns.len());
        let is_longer = len > layout.len();
        (is_longer || (layout.is_interleaved && len.is_multiple_of(width))).then_some(())?;
        let values = &self.first_column(layout).approximate;
        let value = |row: usize| values[layout.entries[row] as usize];
        let number = |start, row| self.number(array.entries[start + layout.position(0, row)]);
        // An offset is a start in a longer array, or the number of rows before a shorter one.
        let shared = rows.min(len / width);
        let spare = if is_longer { len - layout.len() } else { rows - shared };
        let anchor = |row: usize| if is_longer { value(row) } else { number(0, row).value };
        let anchors =
            [0, shared / 2, shared - 1].map(|it| (it..shared).find(|&it| anchor(it) != 0.0));
        let mut offsets = vec![0];
        for row in anchors.into_iter().flatten() {
            let near = (0..=spare).filter_map(|offset| {
                let (start, skip) = if is_longer { (offset, 0) } else { (0, offset) };
                let distance = (number(start, row).value.abs() - value(row + skip).abs()).abs();
                (distance <= number(start, row).tolerance(LOOSE_TOLERANCE))
                    .then_some((distance, offset))
            });
            let mut near: Vec<_> = near.collect();
            near.sort_by(|a, b| a.0.total_cmp(&b.0));
            offsets.extend(near.iter().take(MAX_ALIGNMENTS).map(|it| it.1));
        }
        // Subscripts put the table at the request's first index.
        let start = |index: i64| index.checked_sub(array.extents.first()?.first);
        let starts = self.first_indices().filter_map(start).map(|start| start as usize);
        offsets.extend(starts.filter(|&start| is_longer && start <= spare));
        offsets.sort_unstable();
        offsets.dedup();
        self.comparisons.update(|count| count + spare + offsets.len() * shared * width);
        if is_longer {
            // Of two starts that explain as many entries, the array's own start is the likelier.
            let mut all = offsets.into_iter().map(|start| self.grade(array, start, layout.clone()));
            let own = all.next()?;
            let better = all.filter(|it| it.score.right > own.score.right || own.flaw.is_some());
            return best([own.clone()].into_iter().chain(better));
        }
        // The rows that a shorter array lacks may also begin at its first wrong row.
        let gap = (0..shared).find(|&row| !number(0, row).seems_rounded(value(row)));
        let runs = offsets.into_iter().map(|skip| (skip, shared));
        best(gap.map(|gap| (0, gap)).into_iter().chain(runs).map(|(skip, gap)| {
            let after = if gap < shared { &layout.entries[gap + spare..] } else { &[] };
            let entries = [&layout.entries[skip..skip + gap], after].concat().into();
            let mut part = self.grade(array, 0, StorageLayout { entries, ..layout.clone() });
            // An array with subscripts that gives no zero may leave out those at its ends too.
            let omits_only_zeros = (array.extents.len(), width) == (1, 1)
                && (0..skip).chain(skip + shared..rows).all(|row| value(row) == 0.0)
                && (0..shared).all(|row| number(0, row).value != 0.0);
            // Lines can pick a run of rows. A gap in that run is a lost entry all the same.
            let is_run = gap == shared && part.flaw.is_none();
            let first_missing = layout.entries[if skip > 0 { 0 } else { gap }];
            part.flaw = match self.choice {
                _ if is_run && omits_only_zeros => None,
                ArrayChoice::Lines(_) if is_run => Some(ArrayFlaw::PickedPart { rows }),
                _ => Some(ArrayFlaw::TooShort { rows, first_missing }),
            };
            part
        }))
    }
}

//! Reuses the terms of a fold (a sum or a product over a range of integers) from one entry of a
//! table to the next, so that `sum(k, 1, n, 1/k)` for n up to N takes O(N) terms rather than O(N²).
//!
//! The cache is valid while the outer variables that the term uses keep their values. A range that
//! has grown a little extends the previous total. Any other range is assembled from cached blocks
//! whose lengths are powers of two, as in a segment tree. Terms are never removed from a total, as
//! subtracting would lose precision and dividing might divide by zero.
//!
//! The type `T` of the values is generic, so that ball arithmetic and the fast path share this
//! code.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::collect::CollectVec;
use crate::formula::SyntaxNode;
use crate::formula::syntax::Fold;
use crate::work;

/// A range that has grown by at most this much at each end is extended term by term. It is the
/// length of the smallest block, below which blocks save nothing.
const MAX_INCREMENTAL_GROWTH: i64 = 16;

/// Blocks of at least 2 to this power terms are cached. Smaller ones would save little time for
/// much memory.
const MIN_CACHED_LEVEL: u32 = 4;

/// The work that is charged for each term, besides that of evaluating it.
const NANOSECONDS_PER_TERM: u64 = 50;

/// The partial totals of one fold.
pub struct FoldCache<T> {
    /// The slot of each outer variable that the term uses, and its value for the cached totals.
    outer_variables: Vec<(usize, i64)>,
    /// The range that was asked for last, and its total.
    previous: Option<(Range<i64>, T)>,
    /// The total of each cached block of 2^level terms, keyed by the level and by the first
    /// counter, which is a multiple of 2^level.
    blocks: BTreeMap<(u32, i64), T>,
}

/// Returns the slots below `end` of the variables that occur in `node`.
pub fn free_slots(node: &SyntaxNode, end: usize) -> Vec<usize> {
    (0..end).filter_to_vec(|&slot| node.uses(slot))
}

/// The caller's functions that evaluate one term, and that add or multiply two totals.
struct FoldOperations<'a, T, E> {
    term: &'a mut dyn FnMut(i64) -> Result<T, E>,
    combine: &'a dyn Fn(&T, &T) -> Result<T, E>,
}

impl<T, E> FoldOperations<'_, T, E> {
    /// Combines a total, which is `None` if it has no terms yet, with one more value.
    fn accumulate(&self, total: Option<T>, term: T) -> Result<Option<T>, Option<E>> {
        Ok(Some(match total {
            Some(total) => (self.combine)(&total, &term)?,
            None => term,
        }))
    }

    /// Combines a total with the terms in `range`, one at a time.
    fn extend(&mut self, mut total: Option<T>, range: Range<i64>) -> Result<Option<T>, Option<E>> {
        // The charge comes first, so that a hopeless length is refused at once.
        work::charge(
            ((range.end - range.start).max(0) as u64).saturating_mul(NANOSECONDS_PER_TERM),
        );
        for counter in range {
            work::check().map_err(|_| None)?;
            let term = (self.term)(counter)?;
            total = self.accumulate(total, term)?;
        }
        Ok(total)
    }
}

impl<T: Clone> FoldCache<T> {
    pub fn new(fold: &Fold) -> Self {
        let outer_variables =
            free_slots(&fold.term, fold.slot).into_iter().map_to_vec(|slot| (slot, 0));
        Self { outer_variables, previous: None, blocks: BTreeMap::new() }
    }

    /// Sets the values of the outer variables, indexed by slot, and empties the cache if one that
    /// the term uses has changed.
    pub fn set_variables(&mut self, variables: &[i64]) {
        for (slot, value) in &mut self.outer_variables {
            if *value != variables[*slot] {
                (*value, self.previous) = (variables[*slot], None);
                self.blocks.clear();
            }
        }
    }

    /// Returns the total of the terms in `range`, or `None` if that is empty.
    ///
    /// The error is that of `term` or `combine`, or `None` if the allowance of work is used up.
    pub fn total<E>(
        &mut self,
        range: Range<i64>,
        term: &mut dyn FnMut(i64) -> Result<T, E>,
        combine: &dyn Fn(&T, &T) -> Result<T, E>,
    ) -> Result<Option<T>, Option<E>> {
        if range.is_empty() {
            return Ok(None);
        }
        let mut operations = FoldOperations { term, combine };
        let is_small_growth =
            |from: i64, to: i64| (0..=MAX_INCREMENTAL_GROWTH).contains(&(to - from));
        let total = match self.previous.take() {
            None => operations.extend(None, range.clone())?,
            Some((previous, total))
                if is_small_growth(range.start, previous.start)
                    && is_small_growth(previous.end, range.end) =>
            {
                let total = operations.extend(Some(total), range.start..previous.start)?;
                operations.extend(total, previous.end..range.end)?
            }
            Some(_) => self.total_from_blocks(range.clone(), &mut operations)?,
        };
        self.previous = total.clone().map(|total| (range, total));
        Ok(total)
    }

    /// Returns the total of a range by covering it with the longest aligned blocks that fit.
    fn total_from_blocks<E>(
        &mut self,
        Range { mut start, end }: Range<i64>,
        operations: &mut FoldOperations<T, E>,
    ) -> Result<Option<T>, Option<E>> {
        let mut total = None;
        while start < end {
            let level = start.trailing_zeros().min((end - start).ilog2());
            let block = self.block(level, start, operations)?;
            total = operations.accumulate(total, block)?;
            start += 1 << level;
        }
        Ok(total)
    }

    /// Returns the total of the 2^level terms from `start`, computing and caching it if necessary.
    fn block<E>(
        &mut self,
        level: u32,
        start: i64,
        operations: &mut FoldOperations<T, E>,
    ) -> Result<T, Option<E>> {
        if let Some(total) = self.blocks.get(&(level, start)) {
            return Ok(total.clone());
        }
        let total = if level <= MIN_CACHED_LEVEL {
            operations.extend(None, start..start + (1 << level))?.expect("a block has terms")
        } else {
            let first = self.block(level - 1, start, operations)?;
            let second = self.block(level - 1, start + (1 << (level - 1)), operations)?;
            (operations.combine)(&first, &second)?
        };
        if level >= MIN_CACHED_LEVEL {
            work::charge_bytes(size_of::<T>() as u64);
            self.blocks.insert((level, start), total.clone());
        }
        Ok(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the number of terms that are evaluated in summing k over each range in turn.
    fn terms_taken(ranges: impl Iterator<Item = Range<i64>>) -> usize {
        let mut totals =
            FoldCache { outer_variables: Vec::new(), previous: None, blocks: BTreeMap::new() };
        let mut taken = 0;
        for range in ranges {
            let mut term = |counter| {
                assert!(range.contains(&counter));
                taken += 1;
                Ok::<_, ()>(counter)
            };
            let total = totals.total(range.clone(), &mut term, &|x, y| Ok(x + y)).unwrap();
            assert_eq!(total, range.reduce(|x, y| x + y));
        }
        taken
    }

    #[test]
    fn each_way_of_moving_takes_time_in_proportion_to_the_table() {
        assert_eq!(terms_taken((0..1000).map(|_| -5..2000)), 2005);
        assert_eq!(terms_taken((0..1000).map(|n| -n..n + 1)), 1999);
        assert!(terms_taken((0..2000).map(|n| n - 300..1500)) < 2000 * 32);
        assert!(terms_taken((0..2000).map(|n| 3..n * 7919 % 2000)) < 2000 * 32);
    }
}

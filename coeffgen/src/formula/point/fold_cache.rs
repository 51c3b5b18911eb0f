//! Sums and products over a range that moves, in time that is about linear in the table.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::formula::SyntaxNode;
use crate::formula::syntax::Fold;
use crate::work;

/// A range that grows by no more than this at each end is extended term by term.
const LONGEST_STEP: i64 = 16;
/// Blocks of 2 to this power or more are kept.
const LEAST_KEPT_LEVEL: u32 = 4;

/// What is known of one fold, while the other variables of its term stay the same.
pub(crate) struct FoldCache<T> {
    /// Those variables, by slot and value.
    setting: Vec<(usize, i64)>,
    last: Option<(Range<i64>, T)>,
    /// By the level l and the start, which is a multiple of 2^l: the total of 2^l terms.
    blocks: BTreeMap<(u32, i64), T>,
}

/// The slots below `end` that a part of a formula uses.
pub(crate) fn free_slots(node: &SyntaxNode, end: usize) -> Vec<usize> {
    (0..end).filter(|&slot| node.uses(slot)).collect()
}

struct FoldOperations<'a, T, E> {
    term: &'a mut dyn FnMut(i64) -> Result<T, E>,
    join: &'a dyn Fn(&T, &T) -> Result<T, E>,
}

impl<T, E> FoldOperations<'_, T, E> {
    fn joined(&self, total: Option<T>, more: T) -> Result<Option<T>, Option<E>> {
        Ok(Some(match total {
            Some(total) => (self.join)(&total, &more)?,
            None => more,
        }))
    }

    fn extend(&mut self, mut total: Option<T>, counts: Range<i64>) -> Result<Option<T>, Option<E>> {
        // Charged ahead, so that a hopeless length is refused at once.
        work::charge(((counts.end - counts.start).max(0) as u64).saturating_mul(50));
        for count in counts {
            work::check().map_err(|_| None)?;
            let term = (self.term)(count)?;
            total = self.joined(total, term)?;
        }
        Ok(total)
    }
}

impl<T: Clone> FoldCache<T> {
    pub fn new(fold: &Fold) -> Self {
        let setting = free_slots(&fold.term, fold.slot).into_iter().map(|slot| (slot, 0)).collect();
        Self { setting, last: None, blocks: BTreeMap::new() }
    }

    /// Forgets what was for other values of the term's variables.
    pub fn set_variables(&mut self, variables: &[i64]) {
        for (slot, value) in &mut self.setting {
            if *value != variables[*slot] {
                (*value, self.last) = (variables[*slot], None);
                self.blocks.clear();
            }
        }
    }

    /// `None` for an empty range. Fails with `None` if the allowance of work is used up.
    pub fn total<E>(
        &mut self,
        counts: Range<i64>,
        term: &mut dyn FnMut(i64) -> Result<T, E>,
        join: &dyn Fn(&T, &T) -> Result<T, E>,
    ) -> Result<Option<T>, Option<E>> {
        if counts.is_empty() {
            return Ok(None);
        }
        let mut terms = FoldOperations { term, join };
        let is_step = |from: i64, to: i64| (0..=LONGEST_STEP).contains(&(to - from));
        let total = match self.last.take() {
            None => terms.extend(None, counts.clone())?,
            Some((last, total))
                if is_step(counts.start, last.start) && is_step(last.end, counts.end) =>
            {
                let total = terms.extend(Some(total), counts.start..last.start)?;
                terms.extend(total, last.end..counts.end)?
            }
            Some(_) => self.by_blocks(counts.clone(), &mut terms)?,
        };
        self.last = total.clone().map(|total| (counts, total));
        Ok(total)
    }

    /// For a range that shrinks or jumps. Taking terms out again would cancel, or divide by zero.
    fn by_blocks<E>(
        &mut self,
        Range { mut start, end }: Range<i64>,
        terms: &mut FoldOperations<T, E>,
    ) -> Result<Option<T>, Option<E>> {
        let mut total = None;
        while start < end {
            let level = start.trailing_zeros().min((end - start).ilog2());
            let block = self.block(level, start, terms)?;
            total = terms.joined(total, block)?;
            start += 1 << level;
        }
        Ok(total)
    }

    fn block<E>(
        &mut self,
        level: u32,
        start: i64,
        terms: &mut FoldOperations<T, E>,
    ) -> Result<T, Option<E>> {
        if let Some(total) = self.blocks.get(&(level, start)) {
            return Ok(total.clone());
        }
        let total = if level <= LEAST_KEPT_LEVEL {
            terms.extend(None, start..start + (1 << level))?.expect("a block has terms")
        } else {
            let first = self.block(level - 1, start, terms)?;
            let second = self.block(level - 1, start + (1 << (level - 1)), terms)?;
            (terms.join)(&first, &second)?
        };
        if level >= LEAST_KEPT_LEVEL {
            work::charge_bytes(size_of::<T>() as u64);
            self.blocks.insert((level, start), total.clone());
        }
        Ok(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The number of terms that it takes to sum k over each range.
    fn terms_taken(ranges: impl Iterator<Item = Range<i64>>) -> usize {
        let mut totals = FoldCache { setting: Vec::new(), last: None, blocks: BTreeMap::new() };
        let mut taken = 0;
        for range in ranges {
            let mut term = |count| {
                assert!(range.contains(&count));
                taken += 1;
                Ok::<_, ()>(count)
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

//! A formula at each point of a grid of whole numbers.

mod fast_path;
mod source;

use std::ops::Range;

use fast_path::{FastEvaluator, FastProgram, SharedTaylorCache};
use source::FormulaSource;

use super::{Rounding, Values};
use crate::exact::Exact;
use crate::formula::SyntaxNode;
use crate::formula::point::{Exactness, IndexEvaluationError, IndexEvaluator};
use crate::numbers::precision::{EntryError, MIN_PRECISION_LIMIT, PrecisionLoop, RoundError};
use crate::numbers::rational;
use crate::work::{self, WorkLimitError};
use crate::{parallel, progress};

/// Below this, pieces cost more than they save.
const WORTH_TUNING: usize = 48;
/// Runs of entries that are held at once, beside the table.
const RUNS_IN_A_ROUND: usize = 32;

/// The entries, with n running fastest.
pub(crate) struct SampleGrid<'a> {
    pub tree: &'a SyntaxNode,
    /// Of n and of m.
    pub first: [i64; 2],
    pub row_length: usize,
    pub len: usize,
}

pub(crate) enum SampleError {
    Entry(EntryError),
    /// With the entry's index.
    Gap(usize, IndexEvaluationError),
    NoFraction(usize),
}

impl From<WorkLimitError> for SampleError {
    fn from(exhausted: WorkLimitError) -> Self {
        Self::Entry(exhausted.into())
    }
}

/// Entries, and the indices of those that are rounded as they seem.
type Rounded = (Values, Vec<usize>);

impl SampleGrid<'_> {
    /// n and m.
    #[inline]
    pub fn indices(&self, index: usize) -> [i64; 2] {
        let (row, column) = (index / self.row_length, index % self.row_length);
        [self.first[0] + column as i64, self.first[1] + row as i64]
    }

    /// Returns whether a table with this rounding can use the double-double fast path.
    pub fn has_fast_path(rounding: Rounding) -> bool {
        FastEvaluator::serves(rounding)
    }

    pub fn rounded(&self, rounding: Rounding) -> Result<Rounded, SampleError> {
        let has_folds = any_fold(self.tree, |_| true);
        let is_tuned = FastEvaluator::serves(rounding) && (self.len >= WORTH_TUNING || has_folds);
        let program = is_tuned.then(|| FastProgram::new(self.tree));
        // A total that outlives its entry is computed once only if one worker does all.
        let length = match (is_tuned && !has_folds, any_fold(self.tree, |term| !term.uses(0))) {
            (_, true) => self.len,
            (true, false) => 1 << 14,
            (false, false) => 1 << 7,
        };
        let (mut values, mut undecided) = (Values::new(rounding), Vec::new());
        let (mut atlas, mut start) = (SharedTaylorCache::default(), 0);
        progress::begin(self.len);
        while start < self.len {
            let end = self.len.min(start + length * RUNS_IN_A_ROUND);
            let runs = (start..end).step_by(length).map(|first| first..end.min(first + length));
            let fill = |run| {
                self.run(
                    run,
                    rounding,
                    program.as_ref().map(|program| FastEvaluator::new(program, &atlas)),
                )
            };
            for run in parallel::map(runs.collect(), fill) {
                let (more, presumed) = run?;
                values.append(more, self.len);
                undecided.extend(presumed);
            }
            atlas.trim();
            start = end;
        }
        Ok((values, undecided))
    }

    fn run(
        &self,
        run: Range<usize>,
        rounding: Rounding,
        mut tuned: Option<FastEvaluator>,
    ) -> Result<Rounded, SampleError> {
        const STRIDE: usize = 128;
        let mut settler =
            PrecisionLoop::new(FormulaSource::new(self), rounding.grid()).assuming_ties();
        let mut values = Values::new(rounding);
        for index in run {
            let quick = tuned.as_mut().and_then(|tuned| tuned.entry(self.indices(index), rounding));
            let entry = quick.map_or_else(|| settler.round_entry(index), Ok);
            values.push(entry.map_err(|fault| match (fault.cause, settler.source.gap.take()) {
                (RoundError::Undefined | RoundError::Cancelled { .. }, Some(gap)) => {
                    SampleError::Gap(index, gap)
                }
                _ => SampleError::Entry(fault),
            })?);
            if index % STRIDE == STRIDE - 1 {
                work::check()?;
                progress::advance(STRIDE);
            }
        }
        Ok((values, settler.undecided().to_vec()))
    }

    pub fn fractions(&self) -> Result<Vec<Exact>, SampleError> {
        let mut point = IndexEvaluator::new();
        progress::begin(self.len);
        let fraction = |index| {
            work::check()?;
            let mut at =
                |bits| point.value(self.tree, &self.indices(index), bits, Exactness::Fractions);
            let value = at(128)
                .or_else(|gap| if gap.is_undecided() { at(MIN_PRECISION_LIMIT) } else { Err(gap) });
            let value = value.map_err(|gap| SampleError::Gap(index, gap))?;
            let fraction = value.to_rational().ok_or(SampleError::NoFraction(index))?;
            work::charge_bytes(rational::bit_length(&fraction) / 2);
            progress::advance(1);
            Ok(Exact::rational(fraction))
        };
        (0..self.len).map(fraction).collect()
    }
}

/// Whether some sum or product has such a term.
fn any_fold(node: &SyntaxNode, is_such: fn(&SyntaxNode) -> bool) -> bool {
    node.fold().is_some_and(|fold| is_such(&fold.term))
        || node.children().into_iter().any(|child| any_fold(child, is_such))
}

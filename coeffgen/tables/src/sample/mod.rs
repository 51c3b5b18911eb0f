//! Evaluates a formula at every point of a grid of integers, for a lookup table.
//!
//! A formula in n and m and the ranges of those indices go in. Correctly rounded entries come out,
//! or exact fractions. The rounding follows Ziv's strategy (ACM TOMS 17, 1991): each entry is
//! enclosed with rising precision until the whole enclosure rounds to one value. The first attempt
//! is `fast_path`, in double-doubles. What that leaves open goes to the arbitrary-precision loop,
//! through `source`. Before any of that, `forecast` refuses a table that is too much work.
//! Threads share the work in chunks whose bounds do not depend on the number of
//! threads. A fold is a `sum` or `product` over a counter in the formula.

mod fast_path;
mod forecast;
mod source;

use std::ops::Range;

use fast_path::{FastEvaluator, FastProgram, SharedTaylorCache};
use source::FormulaSource;

use super::{Rounding, Values};
use crate::collect::{CollectVec, PushAll};
use crate::exact::Exact;
use crate::formula::SyntaxNode;
use crate::formula::point::{Exactness, IndexEvaluationError, IndexEvaluator};
use crate::numbers::precision::{EntryError, MIN_PRECISION_LIMIT, PrecisionLoop, RoundError};
use crate::numbers::rational;
use crate::work::{self, WorkLimitError};
use crate::{parallel, progress};

/// A table with fewer entries and no fold skips the fast path, whose Taylor polynomials would cost
/// more to build than they save. The value is empirical.
const MIN_FAST_PATH_ENTRIES: usize = 48;
/// The number of chunks that are computed before being appended to the table. This bounds the
/// memory that is held beside it.
const CHUNKS_PER_ROUND: usize = 32;

/// The entries in a chunk when each is cheap. A long chunk repays the Taylor polynomials that it
/// builds.
const FAST_CHUNK_LENGTH: usize = 1 << 14;

/// The entries in a chunk when each is expensive. Short chunks keep all threads busy.
const SLOW_CHUNK_LENGTH: usize = 1 << 7;

/// The precision of the balls that accompany exact fractions, at first.
const FRACTION_BITS: u32 = 128;

/// A formula and the indices at which it is wanted. In the flat order of entries, n runs fastest.
pub struct SampleGrid<'a> {
    pub tree: &'a SyntaxNode,
    /// The first values of n and of m.
    pub first: [i64; 2],
    /// The number of values of n.
    pub row_length: usize,
    /// The total number of entries.
    pub len: usize,
}

/// The reason why a table could not be computed.
pub enum SampleError {
    /// An entry could not be rounded, or the work limit ran out.
    Entry(EntryError),
    /// The formula could not be evaluated at the entry with this flat index.
    Evaluation(usize, IndexEvaluationError),
    /// Exact entries were requested, and the one with this flat index is not known to be a
    /// fraction.
    NoFraction(usize),
}

impl From<WorkLimitError> for SampleError {
    fn from(exhausted: WorkLimitError) -> Self {
        Self::Entry(exhausted.into())
    }
}

/// Rounded entries, and the flat indices of those whose rounding could not be proven.
type RoundedEntries = (Values, Vec<usize>);

impl SampleGrid<'_> {
    /// Returns [n, m] for the entry with this flat index.
    #[inline]
    pub fn indices(&self, index: usize) -> [i64; 2] {
        let (row, column) = (index / self.row_length, index % self.row_length);
        [self.first[0] + column as i64, self.first[1] + row as i64]
    }

    /// Returns whether a table with this rounding can use the double-double fast path.
    pub fn has_fast_path(rounding: Rounding) -> bool {
        FastEvaluator::serves(rounding)
    }

    /// Returns every entry, correctly rounded unless it is listed as undecided.
    pub fn rounded(&self, rounding: Rounding) -> Result<RoundedEntries, SampleError> {
        let has_folds = any_fold(self.tree, |_| true);
        let uses_fast_path =
            FastEvaluator::serves(rounding) && (self.len >= MIN_FAST_PATH_ENTRIES || has_folds);
        let program = uses_fast_path.then(|| FastProgram::new(self.tree));
        // Shared totals are computed only once if a single chunk covers the whole table.
        let has_shared_total = self.has_shared_total();
        if !has_shared_total {
            self.check_work(rounding, program.as_ref())?;
        }
        let chunk_length = match (uses_fast_path && !has_folds, has_shared_total) {
            (_, true) => self.len,
            (true, false) => FAST_CHUNK_LENGTH,
            (false, false) => SLOW_CHUNK_LENGTH,
        };
        let (mut values, mut undecided) = (Values::new(rounding), Vec::new());
        let (mut shared_cache, mut start) = (SharedTaylorCache::default(), 0);
        progress::begin(self.len);
        while start < self.len {
            let end = self.len.min(start + chunk_length * CHUNKS_PER_ROUND);
            let chunks = (start..end)
                .step_by(chunk_length)
                .map(|first| first..end.min(first + chunk_length));
            let fill = |chunk| {
                self.round_chunk(
                    chunk,
                    rounding,
                    program.as_ref().map(|program| FastEvaluator::new(program, &shared_cache)),
                )
            };
            for (more, more_undecided) in parallel::try_map(chunks, fill)? {
                values.append(more, self.len);
                undecided.push_all(more_undecided);
            }
            shared_cache.trim();
            start = end;
        }
        Ok((values, undecided))
    }

    /// Returns whether the formula has a fold whose term does not use n. Later entries reuse its partial
    /// totals, so the work of one entry says nothing about that of the table.
    fn has_shared_total(&self) -> bool {
        any_fold(self.tree, |term| !term.uses(0))
    }

    /// Fails if rounding every entry is forecast to pass the limit on work.
    fn check_work(
        &self,
        rounding: Rounding,
        program: Option<&FastProgram>,
    ) -> Result<(), WorkLimitError> {
        let shared_cache = SharedTaylorCache::default();
        let mut fast_path = program.map(|program| FastEvaluator::eager(program, &shared_cache));
        let mut precision_loop =
            PrecisionLoop::new(FormulaSource::new(self), rounding.grid()).assuming_ties();
        forecast::check_work(self.len, &mut |index| {
            if let Some(fast_path) = &mut fast_path
                && fast_path.entry(self.indices(index), rounding).is_some()
            {
                return true;
            }
            precision_loop.round_entry(index).is_ok()
        })
    }

    /// Rounds consecutive entries, trying the fast path first if there is one.
    fn round_chunk(
        &self,
        chunk: Range<usize>,
        rounding: Rounding,
        mut fast_path: Option<FastEvaluator>,
    ) -> Result<RoundedEntries, SampleError> {
        // The work limit and the progress are shared between threads, so they are updated in
        // batches.
        const ENTRIES_PER_CHECK: usize = 128;
        let mut precision_loop =
            PrecisionLoop::new(FormulaSource::new(self), rounding.grid()).assuming_ties();
        let mut values = Values::new(rounding);
        for index in chunk {
            let fast_entry = fast_path
                .as_mut()
                .and_then(|fast_path| fast_path.entry(self.indices(index), rounding));
            let entry = fast_entry.map_or_else(|| precision_loop.round_entry(index), Ok);
            // The evaluator's own error is preferred, as it names the part of the formula that
            // failed.
            values.push(entry.map_err(|entry_error| {
                match (entry_error.cause, precision_loop.source.error.take()) {
                    (RoundError::Undefined | RoundError::Cancelled { .. }, Some(error)) => {
                        SampleError::Evaluation(index, error)
                    }
                    _ => SampleError::Entry(entry_error),
                }
            })?);
            if index % ENTRIES_PER_CHECK == ENTRIES_PER_CHECK - 1 {
                work::check()?;
                progress::advance(ENTRIES_PER_CHECK);
            }
        }
        Ok((values, precision_loop.undecided().to_vec()))
    }

    /// Returns every entry as an exact fraction.
    pub fn fractions(&self) -> Result<Vec<Exact>, SampleError> {
        if !self.has_shared_total() {
            let mut evaluator = IndexEvaluator::new();
            forecast::check_work(self.len, &mut |index| {
                let indices = self.indices(index);
                evaluator.value(self.tree, &indices, FRACTION_BITS, Exactness::Fractions).is_ok()
            })?;
        }
        let mut evaluator = IndexEvaluator::new();
        progress::begin(self.len);
        let fraction = |index| {
            work::check()?;
            let mut at =
                |bits| evaluator.value(self.tree, &self.indices(index), bits, Exactness::Fractions);
            // The fractions are exact at any precision, which matters only for deciding
            // comparisons.
            let value = at(FRACTION_BITS).or_else(|error| {
                if error.is_undecided() { at(MIN_PRECISION_LIMIT) } else { Err(error) }
            });
            let value = value.map_err(|error| SampleError::Evaluation(index, error))?;
            let fraction = value.to_rational().ok_or(SampleError::NoFraction(index))?;
            work::charge_bytes(rational::bit_length(&fraction) / 2);
            progress::advance(1);
            Ok(Exact::rational(fraction))
        };
        (0..self.len).try_map_to_vec(fraction)
    }
}

/// Evaluates a formula in x by the fast path alone. Returns the correctly rounded value at each finite
/// argument, or `None` where the fast path cannot prove one.
#[cfg(feature = "function")]
pub fn fast_values(
    tree: &SyntaxNode,
    arguments: &[f64],
    format: crate::numbers::FloatFormat,
) -> Vec<Option<f64>> {
    let (program, shared_cache) = (FastProgram::new(tree), SharedTaylorCache::default());
    let evaluate_chunk = |chunk: &[f64]| {
        let mut evaluator = FastEvaluator::new(&program, &shared_cache);
        let value = |&x: &f64| match evaluator.entry_at(x, Rounding::Float(format))? {
            super::RoundedValue::Float(value) => Some(value),
            _ => unreachable!("the rounding is to a float"),
        };
        chunk.iter().map(value).collect::<Vec<_>>()
    };
    parallel::map(arguments.chunks(FAST_CHUNK_LENGTH), evaluate_chunk).concat()
}

/// Returns whether the formula has a fold whose term satisfies `predicate`.
fn any_fold(node: &SyntaxNode, predicate: fn(&SyntaxNode) -> bool) -> bool {
    node.fold().is_some_and(|fold| predicate(&fold.term))
        || node.children().into_iter().any(|child| any_fold(child, predicate))
}

//! Fills a table of A(m,l,n), the coefficient of the shifted Chebyshev polynomial T*_n in x^m (-log
//! x)^l, over ranges of all three indices.
//!
//! [`exact`] gives closed forms for integer m, from the recurrence in `exact_recurrence.rs`.
//! [`rounded`] gives correctly rounded numbers. It cuts the range of n into blocks for the threads,
//! and fills each from the recurrence in `ball_recurrence.rs`, raising the precision until an
//! entry's rounding is certain (Ziv's strategy). For `f64` and `f32` it first tries the same
//! recurrence in double-double arithmetic (`fast_path.rs` and `lanes.rs`).

mod fast_path;
mod lanes;

use std::ops::Range;

use super::ball_recurrence::{self, PowerLogCoefficients, tail_start};
use super::exact_recurrence::{ExactRecurrence, closed_form};
use crate::axis::Axis;
use crate::collect::CollectVec;
use crate::exact::Exact;
use crate::numbers::precision::{EnclosureSource, EntryError, PrecisionLoop, RoundingGrid};
use crate::numbers::rational::floor_to_usize;
use crate::numbers::{Ball, DecimalGrid, FloatGrid, Rational};
use crate::work::{self, WorkLimitError};
use crate::{Rounding, Values};
use crate::{parallel, progress};

/// The ranges of a table. Entries are stored with n running fastest, then l, then m.
#[derive(Clone, Debug)]
pub struct TableIndices {
    pub m: Axis,
    pub l: Range<usize>,
    pub n: Range<usize>,
}

impl TableIndices {
    /// Returns the highest l, which is the order of the power series in the recurrence.
    fn order(&self) -> usize {
        self.l.end - 1
    }

    fn len(&self) -> usize {
        self.m.len * self.l.len() * self.n.len()
    }

    /// Returns the flat index of an entry. `m_offset` is m minus the table's first m.
    pub fn index(&self, m_offset: usize, l: usize, n: usize) -> usize {
        (m_offset * self.l.len() + l - self.l.start) * self.n.len() + n - self.n.start
    }

    /// Returns `m_offset`, l and n for a flat index. It is the inverse of [`index`](Self::index).
    fn position(&self, index: usize) -> (usize, usize, usize) {
        let row = index / self.n.len();
        (row / self.l.len(), self.l.start + row % self.l.len(), self.n.start + index % self.n.len())
    }
}

/// The number of values of n whose closed forms are shared among the threads at a time. A larger
/// batch keeps the threads busier, and holds more copies of the recurrence in memory.
const EXACT_BATCH: usize = 128;

/// The fewest values of n that repay the start of a thread in ball arithmetic (empirical).
const MIN_BALL_BLOCK_LEN: usize = 1000;

/// Long decimals cost more each, so a block of them is worth a thread from this many digits in all.
const MIN_BLOCK_DIGITS: usize = 50_000;

/// Returns the closed form of every entry. The values of m must be integers.
pub fn exact(indices: &TableIndices) -> Result<Vec<Exact>, WorkLimitError> {
    let TableIndices { m, l, n } = indices;
    let order = indices.order();
    let mut forms = vec![Exact::ZERO; indices.len()];
    let mut start = ExactRecurrence::new(floor_to_usize(&m.first), n.start, order)?;
    progress::begin(m.len * n.len());
    for m_offset in 0..m.len {
        if m_offset > 0 {
            start.increment_m()?;
        }
        let mut recurrence = start.clone();
        // The steps are sequential but cheap. Reducing their results to lowest terms is the costly
        // part, and the threads share it.
        for first in n.clone().step_by(EXACT_BATCH) {
            let next = |_| {
                let current = recurrence.clone();
                recurrence.increment_n();
                current
            };
            let recurrences: Vec<_> = (first..n.end.min(first + EXACT_BATCH)).map_to_vec(next);
            let row = |recurrence: &ExactRecurrence| {
                work::check()?;
                let series = recurrence.series();
                l.clone().try_map_to_vec(|l| closed_form(&series, l).charge_for_output())
            };
            let rows = if recurrence.is_costly() {
                parallel::try_map(&recurrences, row)?
            } else {
                recurrences.iter().try_map_to_vec(row)?
            };
            progress::advance(rows.len());
            for (n_offset, row) in rows.into_iter().enumerate() {
                for (l_offset, form) in row.into_iter().enumerate() {
                    forms[indices.index(m_offset, l.start + l_offset, first + n_offset)] = form;
                }
            }
        }
    }
    Ok(forms)
}

/// Returns every entry, correctly rounded.
pub fn rounded(indices: &TableIndices, rounding: Rounding) -> Result<Values, EntryError> {
    Ok(match rounding {
        Rounding::F64 => Values::F64(fill(
            indices,
            FloatGrid::default(),
            fast_path::MIN_BLOCK_LEN,
            fast_path::fill,
        )?),
        Rounding::F32 => Values::F32(fill(
            indices,
            FloatGrid::default(),
            fast_path::MIN_BLOCK_LEN,
            fast_path::fill,
        )?),
        Rounding::Decimal { digits } => {
            let min_block_len = (MIN_BLOCK_DIGITS / digits).clamp(8, MIN_BALL_BLOCK_LEN);
            Values::Decimal(fill(indices, DecimalGrid::new(digits), min_block_len, fill_by_balls)?)
        }
        _ => {
            let entries = fill(indices, rounding.grid(), MIN_BALL_BLOCK_LEN, fill_by_balls)?;
            Values::from_rounded(rounding, entries)
        }
    })
}

/// Encloses the entries of a table by their flat index, for the precision loop.
#[derive(Clone)]
struct TableEntries<'a> {
    indices: &'a TableIndices,
    coefficients: PowerLogCoefficients,
}

impl EnclosureSource for TableEntries<'_> {
    fn lost_bits(&self) -> u32 {
        ball_recurrence::lost_bits(&self.indices.m.last(), self.indices.order())
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let (m_offset, l, n) = self.indices.position(index);
        self.coefficients.value(m_offset, l, n, bits)
    }

    fn rational(&mut self, index: usize, _: &Ball) -> Option<Rational> {
        let (m_offset, l, n) = self.indices.position(index);
        let m = self.indices.m.value(m_offset);
        // These entries are fractions, so they may be exact zeros or rounding ties.
        let is_rational = m.is_integer() && (l == 0 || (l == 1 && n >= tail_start(&m)));
        let recurrence =
            is_rational.then(|| ExactRecurrence::new(floor_to_usize(&m), n, l))?.ok()?;
        closed_form(&recurrence.series(), l).to_rational()
    }
}

/// A part of the table that one thread fills on its own. It has one m, every l, and a range of n
/// that lies on one side of m.
struct TableBlock<'a, G: RoundingGrid> {
    precision_loop: PrecisionLoop<TableEntries<'a>, G>,
    m_offset: usize,
    n: Range<usize>,
    /// The output for each l, with an element for each n of the block.
    rows: Vec<&'a mut [G::Value]>,
}

/// Cuts the table into blocks, and calls `fill_block` on each. Threads are used if the range of n
/// has room for two blocks of `min_block_len`.
fn fill<G: RoundingGrid<Value: Clone + Default + Send> + Clone + Send>(
    indices: &TableIndices,
    grid: G,
    min_block_len: usize,
    fill_block: fn(TableBlock<G>) -> Result<(), EntryError>,
) -> Result<Vec<G::Value>, EntryError> {
    let TableIndices { m, l, n } = indices;
    let coefficients = PowerLogCoefficients::new(m.first.clone(), indices.order());
    let mut precision_loop = PrecisionLoop::new(TableEntries { indices, coefficients }, grid);
    let mut values = vec![G::Value::default(); indices.len()];
    progress::begin(m.len * n.len());
    for (m_offset, plane) in values.chunks_mut(l.len() * n.len()).enumerate() {
        // Move the recurrence to this m before the blocks clone it, so that they share that work.
        let bits = precision_loop.bits();
        precision_loop.source.coefficients.series(m_offset, n.start, bits);

        let (mut unassigned, mut blocks) = (plane.chunks_mut(n.len()).collect_vec(), Vec::new());
        for range in block_ranges(n, tail_start(&m.value(m_offset)), min_block_len, bits) {
            let mut rows = Vec::new();
            for row in &mut unassigned {
                let assigned;
                (assigned, *row) = std::mem::take(row).split_at_mut(range.len());
                rows.push(assigned);
            }
            let block =
                TableBlock { precision_loop: precision_loop.clone(), m_offset, n: range, rows };
            if n.len() < 2 * min_block_len { fill_block(block)? } else { blocks.push(block) }
        }
        parallel::try_map(blocks, fill_block)?;
    }
    Ok(values)
}

/// Cuts the range `n` at `tail`, the least n above m, and then cuts each side into equal blocks.
fn block_ranges(
    n: &Range<usize>,
    tail: usize,
    min_block_len: usize,
    bits: u32,
) -> Vec<Range<usize>> {
    let cut = tail.clamp(n.start, n.end);
    let mut ranges = Vec::new();
    for side in [n.start..cut, cut..n.end] {
        // Each block starts with a costly jump to its first n, so only a side that is far longer
        // than a jump's worth of steps gets more than two. The thresholds are empirical.
        let block_count = match side.len() / min_block_len.max(ball_recurrence::jump_cost(bits)) {
            _ if side.is_empty() => 0,
            _ if side.len() < 2 * min_block_len => 1,
            0..32 => 2,
            32..64 => 4,
            _ => 8,
        };
        let start = |block: usize| side.start + side.len() * block / block_count;
        for block in 0..block_count {
            ranges.push(start(block)..start(block + 1));
        }
    }
    ranges
}

/// Fills a block by ball arithmetic alone. It takes every l at one n, as they share a step.
fn fill_by_balls<G: RoundingGrid>(mut block: TableBlock<G>) -> Result<(), EntryError> {
    let indices = block.precision_loop.source.indices;
    for (position, n) in block.n.enumerate() {
        for l in indices.l.clone() {
            block.rows[l - indices.l.start][position] =
                block.precision_loop.round_entry(indices.index(block.m_offset, l, n))?;
        }
        progress::advance(1);
    }
    Ok(())
}

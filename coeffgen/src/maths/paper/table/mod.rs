//! A(m,l,n) over a grid of indices.

mod fast_path;
mod lanes;

use std::ops::Range;

use super::ball_recurrence::{self, PowerLogCoefficients, tail_start};
use super::exact_recurrence::{ExactRecurrence, closed_form};
use crate::axis::Axis;
use crate::exact::Exact;
use crate::maths::Values;
use crate::maths::{RoundedValue, Rounding};
use crate::numbers::precision::{EnclosureSource, EntryError, PrecisionLoop, RoundingGrid};
use crate::numbers::rational::floor_to_usize;
use crate::numbers::{Ball, DecimalGrid, FloatGrid, FloatPairGrid, Rational};
use crate::work::{self, WorkLimitError};
use crate::{parallel, progress};

#[derive(Clone, Debug)]
pub(crate) struct TableIndices {
    pub m: Axis,
    pub l: Range<usize>,
    pub n: Range<usize>,
}

impl TableIndices {
    fn order(&self) -> usize {
        self.l.end - 1
    }

    fn len(&self) -> usize {
        self.m.len * self.l.len() * self.n.len()
    }

    pub fn index(&self, rise: usize, l: usize, n: usize) -> usize {
        (rise * self.l.len() + l - self.l.start) * self.n.len() + n - self.n.start
    }

    fn entry(&self, index: usize) -> (usize, usize, usize) {
        let row = index / self.n.len();
        (row / self.l.len(), self.l.start + row % self.l.len(), self.n.start + index % self.n.len())
    }
}

/// The values of n that are reduced together.
const EXACT_BATCH: usize = 128;

/// For integer m.
pub(crate) fn exact(indices: &TableIndices) -> Result<Vec<Exact>, WorkLimitError> {
    let TableIndices { m, l, n } = indices;
    let order = indices.order();
    let mut forms = vec![Exact::ZERO; indices.len()];
    let mut start = ExactRecurrence::new(floor_to_usize(&m.first), n.start, order)?;
    progress::begin(m.len * n.len());
    for rise in 0..m.len {
        if rise > 0 {
            start.increment_m()?;
        }
        let mut walk = start.clone();
        // Steps are cheap beside reducing their results, which the threads share.
        for first in n.clone().step_by(EXACT_BATCH) {
            let next = |_| {
                let here = walk.clone();
                walk.increment_n();
                here
            };
            let walks: Vec<_> = (first..n.end.min(first + EXACT_BATCH)).map(next).collect();
            let row = |walk: ExactRecurrence| {
                work::check()?;
                let series = walk.series();
                l.clone()
                    .map(|l| closed_form(&series, l).charge_for_output())
                    .collect::<Result<Vec<_>, _>>()
            };
            let rows = if walk.is_costly() {
                parallel::map(walks, row)
            } else {
                walks.into_iter().map(row).collect()
            };
            progress::advance(rows.len());
            for (n, row) in (first..).zip(rows) {
                l.clone().zip(row?).for_each(|(l, form)| forms[indices.index(rise, l, n)] = form);
            }
        }
    }
    Ok(forms)
}

pub(crate) fn rounded(indices: &TableIndices, to: Rounding) -> Result<Values, EntryError> {
    Ok(match to {
        Rounding::F64 => Values::F64(fill(
            indices,
            FloatGrid::default(),
            fast_path::WORTH_A_THREAD,
            fast_path::fill,
        )?),
        Rounding::F32 => Values::F32(fill(
            indices,
            FloatGrid::default(),
            fast_path::WORTH_A_THREAD,
            fast_path::fill,
        )?),
        Rounding::Float(format) => {
            let floats = fill(indices, format, 1000, fill_by_balls)?;
            Values::from_rounded(to, floats.into_iter().map(RoundedValue::Float))
        }
        Rounding::FloatPair(format) => {
            let pairs = fill(indices, FloatPairGrid(format), 1000, fill_by_balls)?;
            Values::from_rounded(to, pairs.into_iter().map(RoundedValue::FloatPair))
        }
        Rounding::Fixed(fixed) => {
            Values::from_integers(fixed, fill(indices, fixed, 1000, fill_by_balls)?)
        }
        Rounding::Decimal { digits } => {
            let worth_a_thread = (50_000 / digits).clamp(8, 1000);
            Values::Decimal(fill(indices, DecimalGrid::new(digits), worth_a_thread, fill_by_balls)?)
        }
    })
}

/// The entries in the table's order.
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
        let (rise, l, n) = self.indices.entry(index);
        self.coefficients.value(rise, l, n, bits)
    }

    fn rational(&mut self, index: usize, _: &Ball) -> Option<Rational> {
        let (rise, l, n) = self.indices.entry(index);
        let m = self.indices.m.value(rise);
        let is_rational = m.is_integer() && (l == 0 || (l == 1 && n >= tail_start(&m)));
        let walk = is_rational.then(|| ExactRecurrence::new(floor_to_usize(&m), n, l))?.ok()?;
        closed_form(&walk.series(), l).to_rational()
    }
}

/// The entries of one m and a run of n that does not cross m. Blocks are independent.
struct TableBlock<'a, G: RoundingGrid> {
    settler: PrecisionLoop<TableEntries<'a>, G>,
    rise: usize,
    n: Range<usize>,
    /// One for each l.
    rows: Vec<&'a mut [G::Value]>,
}

fn fill<G: RoundingGrid<Value: Clone + Default + Send> + Clone + Send>(
    indices: &TableIndices,
    grid: G,
    worth_a_thread: usize,
    fill_block: impl Fn(TableBlock<G>) -> Result<(), EntryError> + Sync,
) -> Result<Vec<G::Value>, EntryError> {
    let TableIndices { m, l, n } = indices;
    let coefficients = PowerLogCoefficients::new(m.first.clone(), indices.order());
    let mut settler = PrecisionLoop::new(TableEntries { indices, coefficients }, grid);
    let mut values = vec![G::Value::default(); indices.len()];
    progress::begin(m.len * n.len());
    for (rise, plane) in values.chunks_mut(l.len() * n.len()).enumerate() {
        // The blocks of this m share a seed, which is one step from that of the last.
        let bits = settler.bits();
        settler.source.coefficients.series(rise, n.start, bits);

        let mut rest: Vec<_> = plane.chunks_mut(n.len()).collect();
        let block = |n: Range<usize>| {
            let rows;
            (rows, rest) = rest.drain(..).map(|row| row.split_at_mut(n.len())).unzip();
            TableBlock { settler: settler.clone(), rise, n, rows }
        };
        let blocks = runs(n, tail_start(&m.value(rise)), worth_a_thread, bits).map(block);
        if n.len() < 2 * worth_a_thread {
            blocks.into_iter().try_for_each(&fill_block)?;
        } else {
            parallel::map(blocks.collect(), &fill_block).into_iter().collect::<Result<(), _>>()?;
        }
    }
    Ok(values)
}

/// Cuts `n` at the start of the tail, and then into parts for the threads.
fn runs(
    n: &Range<usize>,
    tail: usize,
    shortest: usize,
    bits: u32,
) -> impl Iterator<Item = Range<usize>> {
    let cut = tail.clamp(n.start, n.end);
    [n.start..cut, cut..n.end].into_iter().filter(|side| !side.is_empty()).flat_map(move |side| {
        // Each part starts with a jump, so only a side far longer than that gets more than two.
        let parts = match side.len() / shortest.max(ball_recurrence::jump_cost(bits)) {
            _ if side.len() < 2 * shortest => 1,
            0..32 => 2,
            32..64 => 4,
            _ => 8,
        };
        let start = move |part: usize| side.start + side.len() * part / parts;
        (0..parts).map(move |part| start(part)..start(part + 1))
    })
}

fn fill_by_balls<G: RoundingGrid>(mut block: TableBlock<G>) -> Result<(), EntryError> {
    let indices = block.settler.source.indices;
    for (position, n) in block.n.enumerate() {
        for (row, l) in block.rows.iter_mut().zip(indices.l.clone()) {
            row[position] = block.settler.round_entry(indices.index(block.rise, l, n))?;
        }
        progress::advance(1);
    }
    Ok(())
}

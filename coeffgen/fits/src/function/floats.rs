//! Runs of consecutive floats, and the bisection that bounds a quantity on every float of a run.
//!
//! A float is identified by its ordinal, which is its position among all floats with both zeros at 0.
//! Bisecting ordinals reaches any single float in at most 64 steps, however wide the run is.
//!
//! `function` uses this to prove that the code which it makes meets the tolerance at every
//! argument.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::wide::{WideFloat, WideInterval};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::numbers::{FloatFormat, Magnitude};
use crate::work::{self, WorkLimitError};

/// A proof is given up after this many bisections, which take about a second.
const MAX_BISECTIONS: usize = 20_000;

/// Once the bound meets the tolerance, up to this many more bisections try to tighten it.
const TIGHTENING_BISECTIONS: usize = 100;

/// The bound is tight enough if it is within 2 to minus this power of the bound at a single float.
const GAP_BITS: i64 = 4;

/// The floats whose ordinals are from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct FloatRun {
    pub first: i128,
    pub last: i128,
}

impl FloatRun {
    pub fn single(ordinal: i128) -> Self {
        Self { first: ordinal, last: ordinal }
    }

    pub fn contains(self, ordinal: i128) -> bool {
        (self.first..=self.last).contains(&ordinal)
    }

    pub fn middle(self) -> i128 {
        (self.first + self.last).div_euclid(2)
    }

    /// Splits a run of at least two floats.
    pub fn halves(self) -> [Self; 2] {
        [Self { last: self.middle(), ..self }, Self { first: self.middle() + 1, ..self }]
    }

    pub fn values(self, format: FloatFormat) -> [f64; 2] {
        [self.first, self.last].map_each(|ordinal| format.value_at(ordinal))
    }

    pub fn interval(self, format: FloatFormat) -> WideInterval {
        let [low, high] = self.values(format);
        WideInterval::new(low, high)
    }

    /// Returns the runs that remain without the given floats, which are in ascending order.
    pub fn without(self, excluded: &[i128]) -> Vec<Self> {
        let inside = excluded.iter().copied().filter(|&ordinal| self.contains(ordinal));
        let (mut runs, mut first) = (Vec::new(), self.first);
        for end in inside.chain([self.last + 1]) {
            runs.push_all((first < end).then_some(Self { first, last: end - 1 }));
            first = end + 1;
        }
        runs
    }
}

/// A run with a bound on it, ordered so that a heap yields the largest bound first. Among equal bounds
/// it yields the shortest run, so that a search goes deep and soon finds a float that is at fault.
#[derive(PartialEq)]
pub(super) struct BoundedRun {
    pub bound: WideFloat,
    pub run: FloatRun,
}

impl Eq for BoundedRun {}

impl Ord for BoundedRun {
    fn cmp(&self, other: &Self) -> Ordering {
        let length = |item: &Self| item.run.last - item.run.first;
        let by_bound = self.bound.partial_cmp(&other.bound).unwrap_or(Ordering::Equal);
        by_bound.then(length(other).cmp(&length(self)))
    }
}

impl PartialOrd for BoundedRun {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

pub(super) enum RunProof {
    /// The bound holds on each of these runs, which together are all the floats.
    Proven { bound: Magnitude, runs: Vec<FloatRun> },
    /// No bound within the tolerance was found at or near this float.
    FailedAt(i128),
}

/// Bisects until `bound_on` is at most the tolerance on every float of the runs.
pub(super) fn prove_on_runs(
    runs: &[FloatRun],
    tolerance: Magnitude,
    bound_on: &dyn Fn(FloatRun) -> Magnitude,
) -> Result<RunProof, WorkLimitError> {
    let bounded = |run| BoundedRun { bound: WideInterval::around_zero(bound_on(run)).high, run };
    let mut heap: BinaryHeap<BoundedRun> = runs.iter().copied().map(bounded).collect();
    let (mut largest_at_a_float, mut tightenings) = (Magnitude::ZERO, 0);
    for bisections in 0.. {
        work::check()?;
        let Some(&BoundedRun { bound, run }) = heap.peek() else { break };
        let (bound, is_single) = (bound.abs(), run.first == run.last);
        largest_at_a_float = largest_at_a_float.max(bound_on(FloatRun::single(run.middle())));
        if bound <= tolerance {
            tightenings += 1;
            let is_tight = bound <= largest_at_a_float + largest_at_a_float.mul_pow2(-GAP_BITS);
            if is_tight || is_single || tightenings > TIGHTENING_BISECTIONS {
                return Ok(RunProof::Proven {
                    bound,
                    runs: heap.iter().map_to_vec(|item| item.run),
                });
            }
        } else if largest_at_a_float > tolerance || bisections > MAX_BISECTIONS {
            return Ok(RunProof::FailedAt(run.middle()));
        }
        heap.pop();
        // The bound of the whole run holds for each half too.
        let capped = |half| BoundedRun {
            bound: WideInterval::around_zero(bound_on(half).min(bound)).high,
            run: half,
        };
        heap.extend(run.halves().map_each(capped));
    }
    Ok(RunProof::Proven { bound: Magnitude::ZERO, runs: Vec::new() })
}

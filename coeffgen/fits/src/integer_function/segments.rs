//! Cuts the tabulated arguments of an integer function at the branches of f, and joins the tables of
//! the segments into one.
//!
//! A table finds its piece from the bits of its argument, so its pieces cannot end at an arbitrary kink or
//! jump. With a table for each branch, none has one inside. The routine evaluates each table at the
//! nearest argument that it covers, and selects among the results. If the function is to be monotonic, the
//! results on both sides of a cut are correctly rounded, as rounding never reverses the order of two values.

use super::table::PolynomialTable;
use super::target::IntegerTarget;
use super::{IntegerFunctionError, IntegerPlan, PinnedResult};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::function::branch_starts;
use crate::numbers::Magnitude;
use crate::numbers::float::ldexp;
use crate::piecewise::{ArgumentRange, PiecewiseSolution};
use crate::prover::AnalysisError;
use crate::routine::{Routine, ScalarType, ScalarValue, Term};
use crate::work::{self, Allowance};

/// Every table is evaluated for every argument, so there are at most this many.
const MAX_SEGMENTS: usize = 8;

/// One table for all branches is faster. It is kept if it takes no more work and bytes than this.
const ONE_TABLE: Allowance = Allowance { nanoseconds: 200_000_000, bytes: u64::MAX };
const ONE_TABLE_BYTES: usize = 256;

pub(super) struct TableSegment {
    pub arguments: ArgumentRange,
    pub solution: PiecewiseSolution,
}

/// The tables of all segments, in ascending order of their arguments.
pub(super) struct SegmentedTable {
    pub segments: Vec<TableSegment>,
    /// A proven bound on their error. See [`PolynomialTable::error`].
    pub error: Magnitude,
}

impl SegmentedTable {
    /// Tabulates f. Any results that the cuts prescribe are added to the plan's pins.
    pub fn new(
        target: &IntegerTarget,
        plan: &mut IntegerPlan,
    ) -> Result<Self, IntegerFunctionError> {
        let whole = |plan: &IntegerPlan| {
            let PolynomialTable { solution, error } = PolynomialTable::new(target, plan)?;
            Ok(Self { segments: vec![TableSegment { arguments: plan.tabulated, solution }], error })
        };
        let mut ranges = branch_ranges(target, plan.tabulated);
        // There must be a table, so if each argument is a branch of its own, a tail gives up some of its own.
        while ranges.iter().all(|range| range.first == range.last)
            && ranges.len() < MAX_SEGMENTS
            && let Some(tail) = plan.tails[1].as_mut().filter(|tail| tail.first < tail.last)
        {
            (tail.first, plan.tabulated.last) = (tail.first + 1, tail.first);
            ranges = branch_ranges(target, plan.tabulated);
        }
        if !(2..=MAX_SEGMENTS).contains(&ranges.len()) || ranges.iter().all(|r| r.first == r.last) {
            return whole(plan);
        }
        if let Some(Ok(table)) = work::attempt(ONE_TABLE, || whole(plan))?
            && table.segments[0].solution.bytes() <= ONE_TABLE_BYTES
        {
            return Ok(table);
        }

        let (pins, mut error) = pins_at_cuts(target, plan, &ranges)?;
        if error > plan.tolerance {
            return whole(plan);
        }
        plan.pins.push_all(pins);
        let mut segments = Vec::new();
        for arguments in ranges.into_iter().filter(|range| range.first < range.last) {
            let reaches =
                [arguments.first == plan.tabulated.first, arguments.last == plan.tabulated.last];
            let tails = [0, 1].map_each(|side| plan.tails[side].filter(|_| reaches[side]));
            let table = PolynomialTable::new(
                target,
                &IntegerPlan { tabulated: arguments, tails, ..plan.clone() },
            )?;
            error = error.max(table.error);
            segments.push(TableSegment { arguments, solution: table.solution });
        }
        Ok(Self { segments, error })
    }

    /// Returns the narrowest type that holds the entries of every segment.
    pub fn entry(&self) -> ScalarType {
        let entries = || self.segments.iter().map(|segment| segment.solution.entry);
        let holds_all = |common: &ScalarType| {
            let (min, max) = common.limits();
            entries().all(|entry| min <= entry.limits().0 && entry.limits().1 <= max)
        };
        let mut candidates = entries().chain([16, 32, 64].map_each(ScalarType::signed));
        candidates.find(holds_all).expect("an entry of 64 bits is signed")
    }

    /// Returns the rows of all segments, padded with zeros to one length.
    pub fn rows(&self) -> Vec<Vec<ScalarValue>> {
        let length = self.degree() + 1;
        let mut rows: Vec<_> =
            self.segments.iter().flat_map(|it| it.solution.rows.clone()).collect_vec();
        rows.iter_mut().for_each(|row| row.resize(length, ScalarValue::Integer(0)));
        rows
    }

    pub fn degree(&self) -> usize {
        self.segments.iter().map(|segment| segment.solution.degree()).max().unwrap_or(0)
    }

    /// Makes the steps of one segment read its rows in the joined table. No value changes.
    pub fn relocated(&self, position: usize, mut stage: Routine) -> Routine {
        let offset: usize = self.segments[..position].iter().sum_of(|it| it.solution.rows.len());
        let entry = self.entry();
        for step in &mut stage.steps {
            if let Term::Row(index) = &mut step.term {
                **index = (**index).clone() + Term::Integer(offset as i128);
                step.scalar = entry;
            } else {
                convert_entries(&mut step.term, entry, step.scalar);
            }
        }
        stage
    }
}

/// Returns the correctly rounded results that the cuts prescribe, and a bound on their error. A range of
/// one argument has no table, so it always gets one. The bound is infinite if those results cannot make
/// the function monotonic.
fn pins_at_cuts(
    target: &IntegerTarget,
    plan: &IntegerPlan,
    ranges: &[ArgumentRange],
) -> Result<(Vec<PinnedResult>, Magnitude), AnalysisError> {
    let (is_monotonic, mut arguments) = (target.problem.is_enumerated(), Vec::new());
    for (position, range) in ranges.iter().enumerate() {
        let is_lone = range.first == range.last;
        arguments.push_all((is_lone || is_monotonic && position > 0).then_some(range.first));
        let is_before_cut = position + 1 < ranges.len();
        arguments.push_all((!is_lone && is_monotonic && is_before_cut).then_some(range.last));
    }
    let (mut pins, mut error) = (Vec::new(), Magnitude::ZERO);
    for argument in arguments {
        let result = plan.range.clamp(target.rounded(argument)?);
        error = error.max(target.error(result, &target.value(argument)?));
        if plan.pins.iter().all(|pin| pin.argument != argument) {
            pins.push(PinnedResult { argument, result });
        }
    }
    // No table checks the step from a tail to a lone argument, so the tail must be correctly rounded too.
    for (side, range) in [ranges[0], ranges[ranges.len() - 1]].into_iter().enumerate() {
        if let Some(tail) = plan.tails[side].filter(|_| is_monotonic && range.first == range.last)
            && plan.range.clamp(target.rounded([tail.last, tail.first][side])?) != tail.result
        {
            error = Magnitude::INFINITE;
        }
    }
    Ok((pins, error))
}

/// Makes a term of Horner's rule convert each entry from the type `entry` to the type `accumulator`.
fn convert_entries(term: &mut Term, entry: ScalarType, accumulator: ScalarType) {
    match term {
        Term::Entry(..) => *term = term.clone().cast(entry, accumulator),
        Term::Cast(_, inner) if matches!(**inner, Term::Entry(..)) => {
            *term = (**inner).clone().cast(entry, accumulator)
        }
        Term::Binary(_, pair) => {
            pair.iter_mut().for_each(|term| convert_entries(term, entry, accumulator))
        }
        _ => {}
    }
}

/// Cuts the arguments where f changes its branch. Nothing rests on these cuts, as each table is proven
/// against f itself.
fn branch_ranges(target: &IntegerTarget, arguments: ArgumentRange) -> Vec<ArgumentRange> {
    let ends = [arguments.first, arguments.last].map_each(|end| arguments.x(end));
    let (mut ranges, mut rest) = (Vec::new(), arguments);
    for start in branch_starts(target.problem.f, ends) {
        let first = ldexp(start, arguments.fraction_bits).ceil() as i128;
        if rest.first < first && first <= rest.last {
            ranges.push(ArgumentRange { last: first - 1, ..rest });
            rest.first = first;
        }
    }
    ranges.push(rest);
    ranges
}

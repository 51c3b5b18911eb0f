//! Proposes new rows for a piece of an integer function that failed the exhaustive check.
//!
//! The row's polynomial is corrected by a minimax fit with linear constraints, which is one linear
//! program of `fit`. The constraints keep the pinned results, the order of the results at both
//! joins, and the sign of the slope. Each fault that the check finds adds its argument to the program.
//!
//! No real polynomial accounts for the bits that Horner's rule discards. Their sawtooth does harm only
//! where a tooth straddles the boundary between two results, so each further row is also dithered by
//! a fraction of a step. Nothing here is proven, since the check decides.

use std::cmp::Ordering;

use super::monotonic::{ExhaustiveCheck, NeighbourResults, RowFault};
use crate::collect::{CollectVec, MapEach};
use crate::fit::{Constraint, MinimaxProgram};
use crate::numbers::float::ldexp;
use crate::piecewise::{Piece, PiecewiseSolution};
use crate::routine::ScalarValue;
use crate::work::WorkLimitError;

/// The number of intervals between the evenly spread arguments at which the program starts.
const SAMPLE_INTERVALS: i128 = 48;

/// A polynomial that is to round to a given result must be within this many steps of it. The rest of
/// the half step is left for the dither and for the discarded bits.
const ROUNDING_MARGIN: f64 = 0.25;

/// The tolerance less the result's rounding is what a polynomial may err by, but it is given at least
/// this many steps, as the rounding of a given argument is seldom the worst.
const MIN_ALLOWANCE: f64 = 1.0 / 16.0;

/// The fractional parts of the multiples of these numbers, 1/ρ and 1/ρ² for the plastic number ρ,
/// spread evenly over a square. They dither the constant and the linear term.
const DITHER_INCREMENTS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// The program for one piece. All values are in steps of the result.
pub(super) struct PieceRefit<'a> {
    check: &'a ExhaustiveCheck<'a>,
    piece: &'a Piece,
    row: &'a [ScalarValue],
    guard_bits: i64,
    /// The unknowns are the changes of the coefficients, in multiples of this.
    unit: f64,
    /// The number of coefficients that change, which is at most the number of arguments.
    unknowns: usize,
    program: MinimaxProgram,
    has_slope_constraints: bool,
}

impl<'a> PieceRefit<'a> {
    pub fn new(
        check: &'a ExhaustiveCheck<'a>,
        solution: &'a PiecewiseSolution,
        piece: &'a Piece,
        neighbours: NeighbourResults,
    ) -> Self {
        let row = &solution.rows[piece.row];
        let unknowns = row.len().min((piece.last - piece.first + 1) as usize);
        let mut refit = Self {
            check,
            piece,
            row,
            guard_bits: solution.guard_bits.into(),
            unit: 1.0,
            unknowns,
            program: MinimaxProgram::new(unknowns),
            has_slope_constraints: false,
        };
        refit.unit = refit.samples().max_of(1.0, |argument| refit.allowance(argument));
        refit.samples().for_each(|argument| refit.limit_error(argument));
        for pin in &check.plan.pins {
            if (piece.first..=piece.last).contains(&pin.argument) {
                refit.compare(pin.argument, Ordering::Equal, pin.result);
            }
        }
        if let Some(before) = neighbours.before {
            refit.compare(piece.first, check.direction(piece.first - 1), before);
        }
        if let Some(after) = neighbours.after {
            refit.compare(piece.last, check.direction(piece.last).reverse(), after);
        }
        refit
    }

    /// Returns the row to try after one that had `fault`, or `None` if no polynomial meets both the
    /// constraints and the tolerance.
    pub fn next_row(
        &mut self,
        fault: RowFault,
        attempt: u32,
    ) -> Result<Option<Vec<ScalarValue>>, WorkLimitError> {
        let (first, last) = (self.piece.first, self.piece.last);
        match fault {
            RowFault::Value(argument) => self.limit_error(argument),
            RowFault::Direction(argument) if (first..last).contains(&argument) => {
                self.limit_slope(argument);
                // A polynomial may turn back by less than a step, so the slope is constrained
                // throughout only once that has done harm.
                if !std::mem::replace(&mut self.has_slope_constraints, true) {
                    let check = self.check;
                    let turns = (first + 1..last)
                        .filter(|&at| check.direction(at - 1) != check.direction(at));
                    let turns = turns.take(SAMPLE_INTERVALS as usize).flat_map(|at| [at - 1, at]);
                    for at in self.samples().map(|at| at.min(last - 1)).chain(turns) {
                        self.limit_slope(at);
                    }
                }
            }
            RowFault::Direction(_) | RowFault::Overflow => {}
        }
        let Some(solution) = self.program.solve()?.filter(|solution| solution.level <= 1.0) else {
            return Ok(None);
        };
        let mut changes: Vec<f64> =
            solution.point.iter().map_to_vec(|change| ldexp(change * self.unit, self.guard_bits));
        if attempt > 0 {
            // The dither is given at the two ends, and is at least one unit of an entry.
            let amplitude = ldexp(ROUNDING_MARGIN, self.guard_bits).max(1.0);
            let [start, end] = DITHER_INCREMENTS.map_each(|increment| {
                amplitude * (2.0 * (f64::from(attempt) * increment).fract() - 1.0)
            });
            changes
                .iter_mut()
                .zip([start, end - start])
                .for_each(|(change, dither)| *change += dither);
        }
        changes.resize(self.row.len(), 0.0);
        let entry = |(entry, change): (&ScalarValue, f64)| {
            ScalarValue::Integer(entry.integer() + change.round() as i128)
        };
        Ok(Some(self.row.iter().zip(changes).map_to_vec(entry)))
    }

    fn samples(&self) -> impl Iterator<Item = i128> + use<> {
        let (first, width) = (self.piece.first, self.piece.last - self.piece.first);
        let intervals = width.clamp(1, SAMPLE_INTERVALS);
        (0..=intervals).map(move |k| first + width * k / intervals)
    }

    /// Returns the powers of the piece's variable t at an argument, one for each unknown, and the
    /// value there of the polynomial before its correction.
    fn powers_and_value(&self, argument: i128) -> (Vec<f64>, f64) {
        let offset = self.check.plan.tabulated.ball(argument) - &self.piece.centre;
        let t = offset.mul_pow2(-self.piece.log_unit).to_f64().abs();
        let value = self.row.iter().rev().fold(0.0, |sum, entry| sum * t + entry.float());
        let powers = std::iter::successors(Some(1.0), |power| Some(power * t));
        (powers.take(self.unknowns).collect_vec(), ldexp(value, -self.guard_bits))
    }

    /// Returns f at an argument.
    fn true_value(&self, argument: i128) -> f64 {
        self.check.value(argument).clone().mul_pow2(self.check.target.fraction_bits()).to_f64()
    }

    /// Returns by how much the polynomial may err at an argument.
    fn allowance(&self, argument: i128) -> f64 {
        let target = self.check.target;
        let reference = target.reference_value(self.check.value(argument));
        let allowed =
            self.check.plan.tolerance * target.problem.measure.divisor(reference.abs_lower());
        let rounding = ldexp(0.5, (-self.guard_bits).max(0));
        (allowed.mul_pow2(target.fraction_bits()).to_f64() - rounding).max(MIN_ALLOWANCE)
    }

    /// Adds the constraint that the error at an argument is at most the level times its allowance.
    /// Where f is outside the range of the results, the polynomial may be as far outside as it likes.
    fn limit_error(&mut self, argument: i128) {
        let (range, true_value) = (self.check.plan.range, self.true_value(argument));
        let (min, max) = (range.min as f64, range.max as f64);
        let (factors, value) = self.powers_and_value(argument);
        let residual = (true_value.clamp(min, max) - value) / self.unit;
        self.program.push(Constraint {
            factors,
            low: if true_value < min - 1.0 { f64::NEG_INFINITY } else { residual },
            high: if true_value > max + 1.0 { f64::INFINITY } else { residual },
            level_factor: self.allowance(argument) / self.unit,
        });
    }

    /// Adds the constraint that the result at an argument equals `result`, or differs from it in the
    /// direction `order`. The clamp enforces that by itself on the outer side of a limit.
    fn compare(&mut self, argument: i128, order: Ordering, result: i128) {
        let (range, (factors, value)) = (self.check.plan.range, self.powers_and_value(argument));
        let bound = |margin: f64| (result as f64 - value + margin) / self.unit;
        let low = if order.is_lt() || result == range.min {
            f64::NEG_INFINITY
        } else {
            bound(-ROUNDING_MARGIN)
        };
        let high = if order.is_gt() || result == range.max {
            f64::INFINITY
        } else {
            bound(ROUNDING_MARGIN)
        };
        self.program.push(Constraint::between(factors, low, high));
    }

    /// Adds the constraint that the polynomial does not move against f from an argument to the next.
    fn limit_slope(&mut self, argument: i128) {
        let [(left, left_value), (right, right_value)] =
            [argument, argument + 1].map_each(|at| self.powers_and_value(at));
        // The differences are scaled up to slopes, which are of the size of the other constraints.
        let scale = ldexp(1.0, self.piece.log_unit + self.check.plan.tabulated.fraction_bits);
        let factors = right.iter().zip(left).map_to_vec(|(right, left)| (right - left) * scale);
        let level = (left_value - right_value) * scale / self.unit;
        let direction = self.check.direction(argument);
        let low = if direction.is_lt() { f64::NEG_INFINITY } else { level };
        let high = if direction.is_gt() { f64::INFINITY } else { level };
        self.program.push(Constraint::between(factors, low, high));
    }
}

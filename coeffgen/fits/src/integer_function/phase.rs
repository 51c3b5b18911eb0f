//! Reduces a wide argument by a period that is no power of two, such as 2π or 360.
//!
//! With the period P, f(x) = g(φ) for the phase φ = x/P modulo 1. The routine finds φ as a 64-bit
//! fraction by one product with a rounded constant, whose overflow discards the whole periods. The
//! function g is then made like any other, and its symmetries leave a quarter wave of a sine.
//!
//! Rounding the constant shifts the phase of the argument k by at most |k| 2^-65. The prover bounds how
//! much such a shift can change g, and that is added to the error. The phase of -k is exactly the
//! negative of that of k, so an odd or even function stays exactly so.

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::assemble::clamp_to_interval;
use super::{IntegerFunction, IntegerFunctionError, IntegerFunctionProblem, solve_reduced};
use crate::collect::MapEach;
use crate::formula::functions::{COS, SIN, TAN};
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, Magnitude, ratio};
use crate::piecewise::{ArgumentRange, PiecewiseError};
use crate::prover::{self, ProofGoal};
use crate::routine::{Operator, ScalarType, Term, X};
use crate::{AnalysisError, format_location};

const PHASE_BITS: u32 = 64;

/// This precision leaves the error of the constant to its rounding alone, whatever the period.
const PERIOD_BITS: u32 = 512;

/// With fewer periods in the range than this, a larger table is cheaper than a 64-bit product.
const MIN_PERIODS: f64 = 4.0;

/// The candidates for the period are these multiples of half the period of a sine in the formula. They
/// cover its powers, and sums of sines whose frequencies are in a simple ratio.
const HALF_PERIOD_MULTIPLES: [i32; 7] = [1, 2, 4, 6, 8, 10, 12];

/// The shift of the phase may use up to 2 to the minus this power of the tolerance.
const DRIFT_SHARE_BITS: i64 = 2;

pub(super) struct PhaseReduction {
    period: Ball,
    /// The formula as a function of the phase.
    g: Expression,
    /// The phase of one step of the argument, in units of 2^-64.
    multiplier: u64,
    /// A proven bound on the error that the rounding of the multiplier causes.
    drift: Magnitude,
}

impl PhaseReduction {
    /// Returns the reduction, if f has a proven period and the phase is accurate enough.
    pub fn find(problem: &IntegerFunctionProblem) -> Result<Option<Self>, AnalysisError> {
        let arguments = problem.arguments;
        let span = arguments.x(arguments.last) - arguments.x(arguments.first);
        let Some((period, ball)) = shortest_period(problem.f, span / MIN_PERIODS) else {
            return Ok(None);
        };
        let ideal = ball.recip().mul_pow2(i64::from(PHASE_BITS) - arguments.fraction_bits);
        let Some(rounded) = ideal.midpoint_to_rational().map(|ideal| ideal.round().to_integer())
        else {
            return Ok(None);
        };
        // A mask is cheaper where the period is a power of two.
        if ideal.radius().is_zero() && rounded.magnitude().count_ones() == 1 {
            return Ok(None);
        }
        let largest = Ball::integer(arguments.last.max(-arguments.first), PERIOD_BITS);
        let shift = ((ideal - Ball::integer(rounded.clone(), PERIOD_BITS)) * largest).abs_upper();
        let shift = Ball::around_zero(shift.mul_pow2(-i64::from(PHASE_BITS)), PERIOD_BITS);

        let at_phase =
            |phase| problem.f.with_argument(&(Expression::Constant(period.clone()) * phase));
        let g = at_phase(Expression::Variable);
        let change = at_phase(Expression::Variable + Expression::Enclosure(shift)) - g.clone();
        let allowed = problem.tolerance.mul_pow2(-DRIFT_SHARE_BITS);
        let goal = ProofGoal { sufficient_bound: allowed.mul_pow2(-DRIFT_SHARE_BITS), gap_bits: 1 };
        // Interval arithmetic at a few phases rules out a shift that is hopelessly large.
        let at_sample = |k| change.value_on_ball(&Ball::rational(&ratio(k, 7), 128));
        if (1..7)
            .any(|k| at_sample(k).is_ok_and(|change| change.abs_upper() > goal.sufficient_bound))
        {
            return Ok(None);
        }
        let drift = match prover::prove_maximum(&change, &0.into(), &1.into(), goal) {
            Ok(proof) if proof.upper <= allowed => proof.upper,
            Ok(_) | Err(AnalysisError::At { .. }) => return Ok(None),
            Err(error) => return Err(error),
        };
        let multiplier = rounded.mod_floor(&(1u128 << PHASE_BITS).into()).to_u64();
        Ok(multiplier.map(|multiplier| Self { period: ball, g, multiplier, drift }))
    }

    /// Makes the function of the phase, and puts the step that finds the phase in front of it.
    pub fn solve(
        &self,
        problem: &IntegerFunctionProblem,
    ) -> Result<IntegerFunction, IntegerFunctionError> {
        let word = ScalarType::unsigned(PHASE_BITS);
        let (first, last) = word.limits();
        let of_phase = IntegerFunctionProblem {
            f: &self.g,
            arguments: ArgumentRange {
                scalar: word,
                fraction_bits: PHASE_BITS.into(),
                first,
                last,
            },
            tolerance: problem.tolerance.sub_down(self.drift),
            ..problem.clone()
        };
        let inner = solve_reduced(&of_phase, true).map_err(|error| self.in_units_of_x(error))?;

        let period = format_location(&self.period);
        let mut routine = clamp_to_interval(problem.arguments, inner.routine.output);
        let position = routine.steps.len();
        let product = Term::Local(X)
            .cast(routine.input, word)
            .with(Operator::WrappingMultiply, Term::BitPattern(self.multiplier));
        let phase = routine.set("phase", word, product);
        routine.explain(position, format!("f(x) = g(phase), where phase = x / {period} modulo 1."));
        routine.result = routine.inline(&inner.routine, &phase);
        Ok(IntegerFunction {
            routine,
            max_error: inner.max_error + self.drift,
            method: format!(
                "{} The argument of that table is x / {period} modulo 1.",
                inner.method
            ),
            ..inner
        })
    }

    /// Converts the phase that an error names to a value of x.
    fn in_units_of_x(&self, mut error: IntegerFunctionError) -> IntegerFunctionError {
        use PiecewiseError::{Analysis, Jump, NeedsSaturation, OutOfRange, Unreachable, Zero};
        match &mut error {
            IntegerFunctionError::NotMonotonic { at }
            | IntegerFunctionError::Table(
                Jump { at, .. } | Zero { at } | OutOfRange { at, .. } | NeedsSaturation { at, .. },
            ) => *at *= self.period.to_f64(),
            IntegerFunctionError::Table(Unreachable(limit)) => {
                limit.at *= self.period.to_f64();
                limit.best = limit.best.map(|best| best + self.drift);
            }
            IntegerFunctionError::Table(Analysis(AnalysisError::At { place, .. })) => {
                *place = &*place * &self.period
            }
            IntegerFunctionError::Table(Analysis(_)) => {}
        }
        error
    }
}

/// Returns the shortest proven period of f among the candidates that are at most `max_period`, exactly
/// and as a ball.
fn shortest_period(f: &Expression, max_period: f64) -> Option<(Symbolic, Ball)> {
    let half_periods = f.subexpressions().into_iter().filter_map(|part| {
        let Expression::Call(function, angle) = part else { return None };
        [&SIN, &COS, &TAN].contains(function).then_some(())?;
        // If the angle is not linear in x, this is no period, and the proof will fail.
        let [start, end] = [0, 1].map_each(|x| angle.value_at(&x.into(), PERIOD_BITS).ok()?.exact);
        Symbolic::pi().checked_div(&(&end? - &start?))
    });
    let candidates = half_periods
        .flat_map(|half| HALF_PERIOD_MULTIPLES.map(|multiple| &half * &Symbolic::from(multiple)));
    candidates
        .filter_map(|period| {
            let ball = period.ball(PERIOD_BITS).ok().filter(|ball| ball.sign().is_some())?;
            Some(if ball.midpoint_is_negative() { (-&period, -ball) } else { (period, ball) })
        })
        .filter(|(period, ball)| ball.to_f64() <= max_period && f.has_period(period))
        .min_by(|a, b| a.1.cmp_midpoints(&b.1))
}

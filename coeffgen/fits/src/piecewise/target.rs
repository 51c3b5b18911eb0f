//! The function f that a piecewise table approximates: its values, the error measure, and the proof
//! of a polynomial's error on one piece.
//!
//! The proofs here are for exact arithmetic. `float_routine` and `integer_routine` add the rounding
//! errors of the emitted code. Arguments are given as ordinals, which count the values of their
//! type in order.

use super::arguments::{ArgumentRange, BITS};
use super::layout::Piece;
use super::problem::PiecewiseProblem;
use crate::collect::{CollectVec, MapEach};
use crate::error_measure::ErrorMeasure;
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, EvaluationError, FixedFormat, Magnitude, Rational};
use crate::prover::{self, AnalysisError, ProofGoal};
use crate::routine::ScalarValue;
use crate::work;

/// The precision stops doubling once it exceeds this, which limits the time spent on one value.
const MAX_BITS: u32 = 4000;

/// The relative accuracy that is enough for a value of f. It is well beyond any result type.
const VALUE_BITS: u32 = 80;

/// A value that is wanted at a lower precision may have lost this many bits of it to rounding.
const LOST_BITS: u32 = 12;

/// A proof stops once its bound is within 2^-7 of the true maximum. Closer would only cost time.
const PROOF_GAP_BITS: u32 = 7;

/// The function of a problem, which is proven to be bounded on the range of arguments.
pub struct TargetFunction<'a> {
    pub problem: &'a PiecewiseProblem<'a>,
    pub arguments: ArgumentRange,
    /// A relative error is divided by |f| or by this, whichever is larger. It is the measure's
    /// floor, but at least the least normal number for floats, unless the caller changes it.
    pub relative_floor: Magnitude,
    /// Integer arithmetic with fewer bits than this accumulator and entry is not tried.
    pub narrowest_arithmetic: (u32, u32),
}

/// A bound on the error of a piece, and an argument near where the error is largest.
#[derive(Clone, Copy)]
pub struct PieceBound {
    pub error: Magnitude,
    pub at: i128,
}

/// Returns the midpoint of a ball as a fraction. The callers' balls are exact.
pub fn exact(ball: &Ball) -> Rational {
    ball.midpoint_to_rational().expect("a float or an integer, scaled")
}

impl<'a> TargetFunction<'a> {
    /// Fails unless f is proven to be defined and bounded from the first argument to the last.
    pub fn new(problem: &'a PiecewiseProblem<'a>) -> Result<Self, AnalysisError> {
        let ArgumentRange { scalar, first, last, .. } = problem.arguments;
        let min_abs = if scalar.is_float() { scalar.least_normal() } else { 0.0 };
        let target = Self {
            problem,
            arguments: problem.arguments,
            relative_floor: Magnitude::from_f64(min_abs).max(problem.measure.floor),
            narrowest_arithmetic: (0, 0),
        };
        target.prove_maximum(problem.f, [first, last], Magnitude::INFINITE)?;
        Ok(target)
    }

    /// Proves a bound on |e| for all real x between two arguments. The prover may stop as soon as
    /// it has reached `sufficient_bound`.
    pub fn prove_maximum(
        &self,
        e: &Expression,
        ends: [i128; 2],
        sufficient_bound: Magnitude,
    ) -> Result<PieceBound, AnalysisError> {
        self.prove_measured(e, ErrorMeasure::ABSOLUTE, ends, sufficient_bound)
    }

    /// Does the same for a difference from f that is divided as `measure` says.
    fn prove_measured(
        &self,
        difference: &Expression,
        measure: ErrorMeasure,
        ends: [i128; 2],
        sufficient_bound: Magnitude,
    ) -> Result<PieceBound, AnalysisError> {
        let [start, end] = ends.map_each(|end| self.symbolic(end));
        let domain = [self.arguments.first, self.arguments.last].map_each(|end| self.symbolic(end));
        let proof = prover::prove_measured_error(
            self.problem.f,
            difference,
            measure,
            [[&start, &end], domain.each_ref()],
            ProofGoal { sufficient_bound, gap_bits: PROOF_GAP_BITS },
        )?;
        let at = self.arguments.nearest(proof.location.to_f64()).clamp(ends[0], ends[1]);
        Ok(PieceBound { error: proof.upper, at })
    }

    /// Returns an argument near where f is furthest outside the range of `fixed`, if it is found to
    /// be outside there.
    pub fn furthest_out_of_range(&self, fixed: FixedFormat) -> Result<Option<i128>, AnalysisError> {
        let bits = i64::from(fixed.fraction_bits);
        let [min, max] = [fixed.min_integer(), fixed.max_integer()]
            .map_each(|steps| Ball::integer(steps, 128).mul_pow2(-bits));
        let f = || self.problem.f.clone();
        let excess = Expression::Max(Box::new([
            f() - Expression::from(exact(&max)),
            Expression::from(exact(&min)) - f(),
        ]));
        let excess = Expression::Max(Box::new([excess, Expression::from(0)]));
        // An excess below a quarter of a step is less than the result's own rounding.
        let harmless = Magnitude::power_of_two(-2 - bits);
        let worst =
            self.prove_maximum(&excess, [self.arguments.first, self.arguments.last], harmless)?;
        let value = self.value_at(worst.at)?;
        let is_positive =
            |ball: Ball| ball.sign().is_some() && !ball.is_zero() && !ball.midpoint_is_negative();
        Ok((is_positive(&value - max) || is_positive(min - &value)).then_some(worst.at))
    }

    fn symbolic(&self, argument: i128) -> Symbolic {
        exact(&self.arguments.ball(argument)).into()
    }

    /// Encloses f at an exact point, at that point's precision. Where balls fail or cannot tell the
    /// sign, exact arithmetic is tried, which can prove a zero or take a limit.
    pub fn try_value(&self, x: &Ball) -> Result<Ball, EvaluationError> {
        match self.problem.f.value_on_ball(x) {
            Ok(value) if value.sign().is_some() || value.is_zero() => Ok(value),
            from_ball => {
                let [start, end] =
                    [self.arguments.first, self.arguments.last].map_each(|end| self.symbolic(end));
                let at = |value: Rational| {
                    self.problem.f.value_in_interval(&value.into(), [&start, &end], x.bits())
                };
                match x.midpoint_to_rational().map(at) {
                    Some(Ok(real)) if real.is_zero() => Ok(Ball::integer(0, x.bits())),
                    Some(Ok(real)) => Ok(real.ball),
                    _ => from_ball,
                }
            }
        }
    }

    /// Encloses f at an exact point, raising the precision until the radius is negligible. At the
    /// limit of precision the enclosure may be wider, but it still holds.
    pub fn value(&self, x: &Ball) -> Result<Ball, AnalysisError> {
        self.value_from(x, x.bits().max(BITS))
    }

    /// Does the same from the precision `bits`. If that is low, the value may be less accurate.
    pub(super) fn value_from(&self, x: &Ball, mut bits: u32) -> Result<Ball, AnalysisError> {
        let (negligible, accuracy) = (self.negligible(), VALUE_BITS.min(bits - LOST_BITS));
        loop {
            work::check()?;
            let is_last = bits > MAX_BITS;
            match self.try_value(&x.with_bits(bits)) {
                Ok(value)
                    if value.radius()
                        <= negligible.max(value.abs_midpoint().mul_pow2(-i64::from(accuracy))) =>
                {
                    return Ok(value);
                }
                Ok(value) if is_last && value.is_finite() => return Ok(value),
                Err(failure) if is_last => {
                    return Err(AnalysisError::At { place: x.clone(), failure });
                }
                _ if is_last => {
                    return Err(AnalysisError::At {
                        place: x.clone(),
                        failure: EvaluationError::Undecided,
                    });
                }
                _ => bits *= 2,
            }
        }
    }

    /// Returns an absolute error that is far too small to matter to the tolerance.
    pub fn negligible(&self) -> Magnitude {
        self.problem.tolerance.mul_pow2(-32) * self.measure().divisor(Magnitude::ZERO)
    }

    /// Returns the problem's measure, with `relative_floor` as its floor.
    pub fn measure(&self) -> ErrorMeasure {
        ErrorMeasure { floor: self.relative_floor, ..self.problem.measure }
    }

    /// Encloses f at an argument.
    pub fn value_at(&self, ordinal: i128) -> Result<Ball, AnalysisError> {
        self.value(&self.arguments.ball(ordinal))
    }

    /// Returns the ends of the interval on which a piece's polynomial is fitted and proven.
    ///
    /// They are the piece's own, with one exception. An origin belongs to the side below it, so the
    /// innermost piece above starts one argument later. If f is 0 at the origin, a small relative
    /// error needs a polynomial that shares that zero, and so the interval includes it.
    pub fn fitted_ends(&self, piece: &Piece) -> Result<[i128; 2], AnalysisError> {
        let starts_after_zero = piece.is_innermost
            && self.problem.is_relative()
            && self.problem.fixed.is_none()
            && piece.first > self.arguments.first
            && (&piece.centre - self.arguments.ball(piece.first - 1)).is_zero()
            && self.value(&piece.centre)?.is_zero();
        Ok([piece.first - i128::from(starts_after_zero), piece.last])
    }

    /// Converts a bound on the absolute error into the problem's measure, where |f| >= `min_abs`.
    pub fn measure_error(&self, error: Magnitude, min_abs: Magnitude) -> Magnitude {
        if self.problem.is_relative() {
            error * self.measure().divisor(min_abs).recip()
        } else {
            error
        }
    }

    /// Returns a routine's result minus the value of f. With saturation it is 0 if the result is at
    /// a limit of its type and f is proven to be beyond that limit. Other errors are then
    /// overstated at worst.
    pub fn difference(&self, result: ScalarValue, value: &Ball) -> Ball {
        let Some(fixed) = self.problem.fixed else {
            return Ball::float(result.float(), 64) - value;
        };
        let error =
            Ball::integer(result.integer(), 128).mul_pow2(-i64::from(fixed.fraction_bits)) - value;
        let limit =
            if error.midpoint_is_negative() { fixed.max_integer() } else { fixed.min_integer() };
        let is_clamped = fixed.saturates && error.sign().is_some() && result.integer() == limit;
        if is_clamped { Ball::integer(0, 64) } else { error }
    }

    /// Proves a bound on the error, in the problem's measure, of the polynomial whose coefficients
    /// in the piece's variable t are `row`. The bound holds at every argument of the piece.
    ///
    /// If `is_relative` is set, the proof divides by f. Otherwise a relative problem divides by the
    /// floor. Either divisor is at most max(|f|, floor), so either bound is valid. If the
    /// problem has a floor of its own or is in ulps, the prover follows the divisor across the piece.
    pub fn prove(
        &self,
        piece: &Piece,
        row: &[Ball],
        is_relative: bool,
        sufficient_bound: Magnitude,
    ) -> Result<PieceBound, AnalysisError> {
        let powers = row
            .iter()
            .enumerate()
            .map(|(power, value)| piece.rescaled(value.clone(), power, false));
        if piece.has_few_arguments() {
            return self.max_error_by_enumeration(piece, |ordinal, value| {
                let t = self.arguments.ball(ordinal).with_bits(256) - &piece.centre;
                (powers.clone().rev().fold(Ball::integer(0, 256), |sum, value| sum * &t + value)
                    - value)
                    .abs_upper()
            });
        }
        let variable = Expression::Variable - Expression::from(exact(&piece.centre));
        let polynomial =
            Expression::polynomial(&powers.map_to_vec(|value| exact(&value)), variable);
        let difference = polynomial - self.problem.f.clone();
        let is_smooth = self.problem.measure.is_smooth();
        let measure = match (is_relative, is_smooth) {
            (true, _) => self.problem.measure,
            (false, true) => ErrorMeasure::ABSOLUTE,
            (false, false) => self.measure(),
        };
        let is_floored = self.problem.is_relative() && !is_relative && is_smooth;
        let sufficient_bound =
            if is_floored { sufficient_bound * self.relative_floor } else { sufficient_bound };
        let outcome =
            self.prove_measured(&difference, measure, self.fitted_ends(piece)?, sufficient_bound);
        match outcome {
            Ok(PieceBound { error, at }) if is_floored => {
                Ok(PieceBound { error: self.measure_error(error, Magnitude::ZERO), at })
            }
            // Since f is bounded, the quotient can only have failed at a zero that the estimates
            // missed. An infinite bound makes the search try another layout.
            Err(AnalysisError::At { place, .. }) if is_relative => Ok(PieceBound {
                error: Magnitude::INFINITE,
                at: self.arguments.nearest(place.to_f64()),
            }),
            outcome => outcome,
        }
    }

    /// Returns the largest error over every argument of a piece, in the problem's measure. `error`
    /// bounds the absolute error, given an argument and the value of f there.
    pub fn max_error_by_enumeration(
        &self,
        piece: &Piece,
        error: impl Fn(i128, &Ball) -> Magnitude,
    ) -> Result<PieceBound, AnalysisError> {
        let mut worst = PieceBound { error: Magnitude::ZERO, at: piece.first };
        for at in piece.first..=piece.last {
            let value = self.value_at(at)?;
            let error = self.measure_error(error(at, &value), value.abs_lower());
            worst = if error > worst.error { PieceBound { error, at } } else { worst };
        }
        Ok(worst)
    }
}

impl PieceBound {
    /// Returns the position and the value of the largest of some bounds. There must be at least
    /// one.
    pub fn worst(all: &[Self]) -> (usize, Self) {
        let mut worst = 0;
        for position in 1..all.len() {
            if all[position].error > all[worst].error {
                worst = position;
            }
        }
        (worst, all[worst])
    }
}

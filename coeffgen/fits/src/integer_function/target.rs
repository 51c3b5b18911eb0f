//! The function f that an integer function approximates: its values, their correct rounding, and
//! the error of a result against them.
//!
//! With saturation, the error is measured against f clamped to the range of the results. That is
//! called the reference here. Without saturation, the reference is f itself.

use super::IntegerFunctionProblem;
use crate::AnalysisError;
use crate::collect::MapEach;
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::precision::{EnclosureSource, PrecisionLoop, RoundError};
use crate::numbers::{Ball, EvaluationError, Magnitude, Rational};
use crate::piecewise::{ArgumentRange, TargetFunction, exact};
use crate::prover::{self, ProofGoal, ProvenMaximum};

/// A proof stops once its bounds agree to this many bits. Closer bounds would only cost time.
const PROOF_GAP_BITS: u32 = 7;

/// This precision holds every result exactly.
const RESULT_BITS: u32 = 128;

pub(super) struct IntegerTarget<'a> {
    pub problem: &'a IntegerFunctionProblem<'a>,
    /// The function, which is proven to be bounded on these arguments.
    function: TargetFunction<'a>,
    pub arguments: ArgumentRange,
    /// The results to which the reference is clamped.
    pub saturation: Option<[i128; 2]>,
}

impl<'a> IntegerTarget<'a> {
    pub fn new(problem: &'a IntegerFunctionProblem<'a>, function: TargetFunction<'a>) -> Self {
        Self { problem, arguments: function.arguments, function, saturation: None }
    }

    /// Returns the real number that a result stands for, exactly.
    pub fn real(&self, result: i128) -> Ball {
        Ball::integer(result, RESULT_BITS).mul_pow2(-self.fraction_bits())
    }

    /// Returns a number of steps of the result in the units of f.
    pub fn steps(&self, count: f64) -> Magnitude {
        Magnitude::from_f64(count).mul_pow2(-self.fraction_bits())
    }

    pub fn fraction_bits(&self) -> i64 {
        self.problem.output.fraction_bits.into()
    }

    /// Encloses f at an argument.
    pub fn value(&self, argument: i128) -> Result<Ball, AnalysisError> {
        self.function.value_at(argument)
    }

    /// Returns f at an argument, with its exact form if it has one.
    pub fn exact_value(&self, argument: i128, bits: u32) -> Result<Real, EvaluationError> {
        let [x, start, end] =
            [argument, self.arguments.first, self.arguments.last].map_each(|at| self.symbolic(at));
        self.problem.f.value_in_interval(&x, [&start, &end], bits)
    }

    /// Returns f at an argument, rounded to nearest and then saturated. As in a table, a value that
    /// thousands of bits cannot tell from a tie is rounded as that tie.
    pub fn rounded(&self, argument: i128) -> Result<i128, AnalysisError> {
        let source = ValueAtArgument { target: self, argument, fraction: None };
        let grid = self.problem.output.saturating(true);
        let rounded = PrecisionLoop::new(source, grid).assuming_ties().round_entry(0);
        let rounded = rounded.map(|result| i128::try_from(result).expect("it has at most 64 bits"));
        rounded.map_err(|error| match error.cause {
            RoundError::Exhausted => AnalysisError::Exhausted,
            _ => AnalysisError::at(&self.arguments.ball(argument))(EvaluationError::Undecided),
        })
    }

    /// Encloses the reference, given an enclosure of f.
    pub fn reference_value(&self, value: &Ball) -> Ball {
        let Some([min, max]) =
            self.saturation.map(|limits| limits.map_each(|limit| self.real(limit)))
        else {
            return value.clone();
        };
        // Clamping brings no two numbers further apart, so the radius stays valid. It vanishes if
        // the whole ball is beyond the limit.
        for (limit, is_beyond) in
            [(&min, value.cmp_midpoints(&min).is_lt()), (&max, value.cmp_midpoints(&max).is_gt())]
        {
            if is_beyond {
                let is_wholly_beyond = (value - limit).sign().is_some();
                return limit.clone().widened(if is_wholly_beyond {
                    Magnitude::ZERO
                } else {
                    value.radius()
                });
            }
        }
        value.clone()
    }

    /// Returns a bound on the error of a result in the problem's measure, where f is `value`.
    pub fn error(&self, result: i128, value: &Ball) -> Magnitude {
        let reference = self.reference_value(value);
        self.measured((self.real(result) - &reference).abs_upper(), reference.abs_lower())
    }

    /// Converts an absolute error to the problem's measure, where the reference is at least `min_abs`
    /// in absolute value.
    pub fn measured(&self, error: Magnitude, min_abs: Magnitude) -> Magnitude {
        if error.is_zero() || !self.problem.is_relative() {
            return error;
        }
        error * self.problem.measure.divisor(min_abs).recip()
    }

    /// Returns a result as a constant expression.
    pub fn constant(&self, result: i128) -> Expression {
        exact(&self.real(result)).into()
    }

    pub fn reference(&self) -> Expression {
        let f = self.problem.f.clone();
        let Some([min, max]) = self.saturation else { return f };
        maximum(-maximum(-f, -self.constant(max)), self.constant(min))
    }

    /// Encloses the maximum of |e| for all real x between two arguments. The prover may stop as soon
    /// as its upper bound is at most `sufficient_bound`.
    pub fn prove_maximum(
        &self,
        e: &Expression,
        ends: [i128; 2],
        sufficient_bound: Magnitude,
    ) -> Result<ProvenMaximum, AnalysisError> {
        let piece = ends.map_each(|end| self.symbolic(end));
        let domain = [self.arguments.first, self.arguments.last].map_each(|end| self.symbolic(end));
        let goal = ProofGoal { sufficient_bound, gap_bits: PROOF_GAP_BITS };
        prover::prove_maximum_on_piece(e, piece.each_ref(), domain.each_ref(), goal)
    }

    /// Does what [`Self::prove_maximum`] does for the error of a constant result, in the problem's
    /// measure.
    pub fn prove_error(
        &self,
        result: i128,
        ends: [i128; 2],
        sufficient_bound: Magnitude,
    ) -> Result<ProvenMaximum, AnalysisError> {
        let intervals = [ends, [self.arguments.first, self.arguments.last]];
        let intervals = intervals.map_each(|ends| ends.map_each(|end| self.symbolic(end)));
        let (reference, goal) =
            (self.reference(), ProofGoal { sufficient_bound, gap_bits: PROOF_GAP_BITS });
        let difference = self.constant(result) - reference.clone();
        let intervals = intervals.each_ref().map_each(|ends| ends.each_ref());
        prover::prove_measured_error(&reference, &difference, self.problem.measure, intervals, goal)
    }

    fn symbolic(&self, argument: i128) -> Symbolic {
        exact(&self.arguments.ball(argument)).into()
    }
}

/// Returns the expression for the larger of two.
pub(super) fn maximum(a: Expression, b: Expression) -> Expression {
    Expression::Max(Box::new([a, b]))
}

/// Presents the value of f at one argument to the precision loop.
struct ValueAtArgument<'a> {
    target: &'a IntegerTarget<'a>,
    argument: i128,
    /// The value, if the last evaluation showed it to be a fraction.
    fraction: Option<Rational>,
}

impl EnclosureSource for ValueAtArgument<'_> {
    fn enclose(&mut self, _: usize, bits: u32) -> Ball {
        let value = self.target.exact_value(self.argument, bits).ok();
        self.fraction = value.as_ref().and_then(Real::to_rational);
        // An exact form can overflow where its ball does not, as that of tanh(10^18) does.
        let from_ball = || {
            self.target
                .problem
                .f
                .value_on_ball(&self.target.arguments.ball(self.argument).with_bits(bits))
                .ok()
        };
        value
            .map(|value| value.ball)
            .or_else(from_ball)
            .unwrap_or_else(|| Ball::indeterminate(bits))
    }

    fn rational(&mut self, _: usize, _: &Ball) -> Option<Rational> {
        self.fraction.clone()
    }
}

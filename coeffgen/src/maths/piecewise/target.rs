//! The function to be met: its values, its fit on a piece, and the proof of that fit.

use super::arguments::BITS;
use super::{ArgumentRange, Piece, PiecewiseError, PiecewiseProblem};
use crate::formula::{Expression, Symbolic};
use crate::maths::fit::{self, CoefficientFormat};
use crate::maths::prover::{self, AnalysisError, ProofGoal};
use crate::maths::routine::ScalarValue;
use crate::numbers::{Ball, EvaluationError, FixedFormat, Magnitude, Rational};
use crate::work;

/// A piece with no more arguments than this is proven at each of them.
const FEW: i128 = 32;

pub(super) struct TargetFunction<'a> {
    pub problem: &'a PiecewiseProblem<'a>,
    pub arguments: ArgumentRange,
    /// A relative error is divided by no less than this.
    pub least_divisor: Magnitude,
}

/// A polynomial in x - centre.
#[derive(Clone)]
pub(super) struct PieceFit {
    pub coefficients: Vec<Ball>,
    /// The largest error that the fit saw.
    pub seen: Magnitude,
    /// Whether it is for the error divided by f, and not by a constant.
    pub is_relative: bool,
}

/// A proven bound on a piece's error, and an argument near where that is worst.
#[derive(Clone, Copy)]
pub(super) struct PieceBound {
    pub error: Magnitude,
    pub at: i128,
}

pub(super) fn exact(ball: &Ball) -> Rational {
    ball.midpoint_to_rational().expect("a float or an integer, scaled")
}

impl Piece {
    pub(super) fn is_few(&self) -> bool {
        self.last - self.first < FEW
    }

    /// The coefficient of t^`power` for that of (x - centre)^`power`, or the other way round.
    pub(super) fn rescaled(&self, coefficient: Ball, power: usize, is_to_t: bool) -> Ball {
        let scaled = coefficient
            .mul_pow2(power as i64 * if is_to_t { self.log_unit } else { -self.log_unit });
        if self.is_reversed && power % 2 == 1 { -scaled } else { scaled }
    }
}

impl<'a> TargetFunction<'a> {
    /// Fails unless f is bounded.
    pub fn new(problem: &'a PiecewiseProblem<'a>) -> Result<Self, AnalysisError> {
        let ArgumentRange { scalar, first, last, .. } = problem.arguments;
        let least = if scalar.is_float() { scalar.least_normal() } else { 0.0 };
        let target = Self {
            problem,
            arguments: problem.arguments,
            least_divisor: Magnitude::from_f64(least),
        };
        target.largest(problem.f, [first, last], Magnitude::INFINITE)?;
        Ok(target)
    }

    pub fn largest(
        &self,
        e: &Expression,
        ends: [i128; 2],
        enough: Magnitude,
    ) -> Result<PieceBound, AnalysisError> {
        let [start, end] = ends.map(|end| self.symbolic(end));
        let domain = [self.arguments.first, self.arguments.last].map(|end| self.symbolic(end));
        let proof = prover::prove_maximum_on_piece(
            e,
            [&start, &end],
            domain.each_ref(),
            ProofGoal { sufficient_bound: enough, gap_bits: 7 },
        )?;
        let at = self.arguments.near(proof.location.to_f64()).clamp(ends[0], ends[1]);
        Ok(PieceBound { error: proof.upper, at })
    }

    /// Returns an argument near where f is furthest outside the range of `fixed`, if it is outside.
    pub fn furthest_out_of_range(&self, fixed: FixedFormat) -> Result<Option<i128>, AnalysisError> {
        let bits = i64::from(fixed.fraction_bits);
        let [min, max] = [fixed.min_integer(), fixed.max_integer()]
            .map(|steps| Ball::integer(steps, 128).mul_pow2(-bits));
        let f = || self.problem.f.clone();
        let excess = Expression::Max(Box::new([
            f() - Expression::from(exact(&max)),
            Expression::from(exact(&min)) - f(),
        ]));
        let excess = Expression::Max(Box::new([excess, Expression::from(0)]));
        // An excess below a quarter of a step is less than the result's own rounding.
        let harmless = Magnitude::power_of_two(-2 - bits);
        let worst = self.largest(&excess, [self.arguments.first, self.arguments.last], harmless)?;
        let value = self.value_at(worst.at)?;
        let is_positive =
            |ball: Ball| ball.sign().is_some() && !ball.is_zero() && !ball.midpoint_is_negative();
        Ok((is_positive(&value - max) || is_positive(min - &value)).then_some(worst.at))
    }

    fn symbolic(&self, argument: i128) -> Symbolic {
        exact(&self.arguments.ball(argument)).into()
    }

    /// f at an exact point, with that point's precision. A zero or a limit takes exact arithmetic.
    fn attempt(&self, x: &Ball) -> Result<Ball, EvaluationError> {
        match self.problem.f.value_on_ball(x) {
            Ok(value) if value.sign().is_some() || value.is_zero() => Ok(value),
            plain => {
                let [start, end] =
                    [self.arguments.first, self.arguments.last].map(|end| self.symbolic(end));
                let at = |own: Rational| {
                    self.problem.f.value_in_interval(&own.into(), [&start, &end], x.bits())
                };
                match x.midpoint_to_rational().map(at) {
                    Some(Ok(real)) if real.is_zero() => Ok(Ball::integer(0, x.bits())),
                    Some(Ok(real)) => Ok(real.ball),
                    _ => plain,
                }
            }
        }
    }

    /// f at an exact point, far more finely than the tolerance or any type's last bit.
    pub fn value(&self, x: &Ball) -> Result<Ball, AnalysisError> {
        let negligible = self.negligible();
        let mut bits = x.bits().max(BITS);
        loop {
            work::check()?;
            let is_last = bits > 4000;
            match self.attempt(&x.with_bits(bits)) {
                Ok(value)
                    if value.radius() <= negligible.max(value.abs_midpoint().mul_pow2(-80)) =>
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
    fn negligible(&self) -> Magnitude {
        let PiecewiseProblem { tolerance, is_relative, .. } = *self.problem;
        tolerance.mul_pow2(-32) * if is_relative { self.least_divisor } else { Magnitude::ONE }
    }

    pub fn value_at(&self, ordinal: i128) -> Result<Ball, AnalysisError> {
        self.value(&self.arguments.ball(ordinal))
    }

    /// An error as the problem counts it, where |f| is at least `least`.
    pub fn weighted(&self, error: Magnitude, least: Magnitude) -> Magnitude {
        if self.problem.is_relative { error * least.max(self.least_divisor).recip() } else { error }
    }

    /// A routine's result less f's value. With `saturate`, that value is clamped first.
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

    /// `size` is the most that |f| is seen to be on the piece. An error up to `spare` may be spent
    /// on the right value at an end or at 0.
    pub fn fit(
        &self,
        piece: &Piece,
        degree: usize,
        size: Magnitude,
        spare: Magnitude,
    ) -> Result<PieceFit, PiecewiseError> {
        let is_relative = self.problem.is_relative && size > self.least_divisor.mul_pow2(1);
        if piece.last - piece.first <= degree as i128 {
            let coefficients = self.interpolant(piece)?;
            return Ok(PieceFit { coefficients, seen: Magnitude::ZERO, is_relative });
        }
        if self.problem.is_relative && size <= self.negligible() {
            // The values may be nothing but rounding noise, which cannot be fitted and need not be.
            return Ok(PieceFit {
                coefficients: Vec::new(),
                seen: self.weighted(size, Magnitude::ZERO),
                is_relative,
            });
        }
        let f = |x: &Ball| self.attempt(x).unwrap_or_else(|_| Ball::indeterminate(x.bits()));
        let ends = [piece.first, piece.last].map(|end| self.arguments.ball(end));
        // The routine can scale its variable, so the type's range is no limit here.
        let scalar = self.arguments.scalar;
        let format = CoefficientFormat::Unscaled { precision: scalar.precision().into() };
        let free = fit::FitProblem {
            is_relative,
            ..fit::FitProblem::polynomial(&f, ends.clone(), exact(&piece.centre), degree, format)
        };
        let solve = |problem: &fit::FitProblem| match fit::best_fit(problem) {
            Ok(fit) => {
                let coefficients =
                    fit.numerator.iter().map(|own| Ball::rational(own, 64)).collect();
                let seen =
                    if is_relative { fit.error } else { self.weighted(fit.error, Magnitude::ZERO) };
                Ok(PieceFit { coefficients, seen, is_relative })
            }
            Err(fit::FitError::Exhausted) => Err(PiecewiseError::from(AnalysisError::Exhausted)),
            Err(_) => {
                Ok(PieceFit { coefficients: Vec::new(), seen: Magnitude::INFINITE, is_relative })
            }
        };
        let is_at = |ordinal| (&piece.centre - self.arguments.ball(ordinal)).is_zero();
        let is_marked = [self.arguments.first, 0, self.arguments.last]
            .into_iter()
            .any(|mark| (piece.first..=piece.last).contains(&mark) && is_at(mark));
        if degree > 0 && (piece.is_tip || is_marked) {
            let value = Ball::float(scalar.nearest(self.value(&piece.centre)?.to_f64()), 64);
            if value.is_finite() && !(is_relative && value.is_zero()) {
                let pinned = solve(&fit::FitProblem {
                    free_powers: (1..=degree).collect(),
                    fixed_coefficients: vec![exact(&value)],
                    ..free.clone()
                })?;
                if piece.is_tip || pinned.seen <= spare {
                    return Ok(pinned);
                }
            }
        }
        solve(&free)
    }

    /// The polynomial through f at every argument of a piece, by Newton's divided differences.
    fn interpolant(&self, piece: &Piece) -> Result<Vec<Ball>, AnalysisError> {
        let nodes: Vec<Ball> = (piece.first..=piece.last)
            .map(|own| self.arguments.ball(own).with_bits(512) - &piece.centre)
            .collect();
        let value = |own| Ok(self.value_at(own)?.midpoint().with_bits(512));
        let mut all =
            (piece.first..=piece.last).map(value).collect::<Result<Vec<_>, AnalysisError>>()?;
        for order in 1..all.len() {
            for k in (order..all.len()).rev() {
                all[k] = (&all[k] - &all[k - 1]) / (&nodes[k] - &nodes[k - order]);
            }
        }
        for first in (0..all.len() - 1).rev() {
            for k in first..all.len() - 1 {
                all[k] = &all[k] - &all[k + 1] * &nodes[first];
            }
        }
        Ok(all
            .into_iter()
            .map(|own| if own.sign().is_some() { own.midpoint() } else { Ball::integer(0, 64) })
            .collect())
    }

    /// A bound on the error of a polynomial in t, in exact arithmetic, at each argument of a piece.
    pub fn prove(
        &self,
        piece: &Piece,
        row: &[Ball],
        is_relative: bool,
        enough: Magnitude,
    ) -> Result<PieceBound, AnalysisError> {
        let powers =
            row.iter().enumerate().map(|(power, own)| piece.rescaled(own.clone(), power, false));
        if piece.is_few() {
            return self.at_each(piece, |ordinal, value| {
                let t = self.arguments.ball(ordinal).with_bits(256) - &piece.centre;
                (powers.clone().rev().fold(Ball::integer(0, 256), |sum, own| sum * &t + own)
                    - value)
                    .abs_upper()
            });
        }
        let variable = Expression::Variable - Expression::from(exact(&piece.centre));
        let polynomial =
            Expression::polynomial(&powers.map(|own| exact(&own)).collect::<Vec<_>>(), variable);
        let error = prover::error_expression(self.problem.f, &polynomial, is_relative);
        let is_floored = self.problem.is_relative && !is_relative;
        let enough = if is_floored { enough * self.least_divisor } else { enough };
        let ends = [piece.first, piece.last];
        let outcome = if is_floored && row.iter().all(Ball::is_zero) {
            // The prover stops early on an expression that it cannot tell from zero, which may be far above
            // the floor. An offset gives it a value to resolve, and |e| <= |e + offset| + offset.
            let offset = (self.problem.tolerance * self.least_divisor).mul_pow2(-10);
            let shifted = error + Expression::from(exact(&Ball::from_magnitude(offset, 64)));
            self.largest(&shifted, ends, enough)
                .map(|bound| PieceBound { error: bound.error + offset, ..bound })
        } else {
            self.largest(&error, ends, enough)
        };
        match outcome {
            Ok(PieceBound { error, at }) if is_floored => {
                Ok(PieceBound { error: self.weighted(error, Magnitude::ZERO), at })
            }
            // f is bounded, so this is a zero that the estimates missed.
            Err(AnalysisError::At { place, .. }) if is_relative => Ok(PieceBound {
                error: Magnitude::INFINITE,
                at: self.arguments.near(place.to_f64()),
            }),
            outcome => outcome,
        }
    }

    /// The worst of the errors that are found from each argument of a piece and f's value there.
    pub fn at_each(
        &self,
        piece: &Piece,
        error: impl Fn(i128, &Ball) -> Magnitude,
    ) -> Result<PieceBound, AnalysisError> {
        let mut worst = PieceBound { error: Magnitude::ZERO, at: piece.first };
        for at in piece.first..=piece.last {
            let value = self.value_at(at)?;
            let error = self.weighted(error(at, &value), value.abs_lower());
            worst = if error > worst.error { PieceBound { error, at } } else { worst };
        }
        Ok(worst)
    }
}

impl PieceBound {
    /// The worst of several, and its position.
    pub fn worst(all: Vec<Self>) -> (usize, Self) {
        let worse = |a: (usize, Self), b: (usize, Self)| if b.1.error > a.1.error { b } else { a };
        all.into_iter().enumerate().reduce(worse).expect("there is a piece")
    }
}

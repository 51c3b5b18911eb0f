//! Refines an estimate of a quadrature node to any precision, by Newton's method on P_n. Here P_n
//! is the last polynomial of the recurrence P_(k+1) = (t - a_k) P_k - b_k P_(k-1).
//!
//! Each Newton step about doubles the number of correct bits, so the working precision doubles too,
//! and only the last steps are expensive. The result is one run of the recurrence at the refined
//! point, from which `proof` derives enclosures. Balls serve only as big floating-point numbers in
//! this file: their radii are ignored.

use super::proof::{EigenvalueEstimate, JacobiMatrix, RecurrenceValues};
use crate::numbers::rational::{self, simplest_fraction_in};
use crate::numbers::{Ball, Magnitude, Rational};
use crate::work;

/// The limit on Newton steps at one precision. Stopping too early can only make the proof fail.
const MAX_STEPS_PER_LEVEL: usize = 12;
/// The coarsest level has at most this many bits beyond those that conditioning costs. From an
/// estimate in `f64`, a step or two reaches that.
const COARSEST_LEVEL_BITS: u32 = 96;
/// Each level has this many bits more than quadratic convergence needs from it, as a margin.
const LEVEL_GUARD_BITS: u32 = 8;

/// From about this precision on, multiplying by a short fraction is faster than by a full-length
/// number.
const MIN_BITS_FOR_FRACTIONS: u32 = 1000;
/// A fraction counts as short if its numerator and its denominator each fit in one machine word.
const SHORT_FRACTION_BITS: u64 = 64;
/// The precision at which to look for a short fraction. It is more than twice their length, so that
/// the simplest fraction in the ball is the right one.
const FRACTION_SEARCH_BITS: u32 = 160;

/// Returns a bound on the relative error of each term in one step of the recurrence.
///
/// One operation moves a midpoint by at most about 2^(1 - bits) times the result or an operand. A
/// term passes through three operations. A short fraction that stands for b_k may differ from it by
/// as much as eight more. The bound allows for sixteen.
fn step_error(bits: u32) -> Magnitude {
    Magnitude::power_of_two(5 - i64::from(bits))
}

/// A coefficient b_k, in the form that is fastest to multiply by. Those of the classical weight
/// functions are short fractions.
enum OffDiagonalSquare {
    Fraction(Rational),
    Float(Ball),
}

impl OffDiagonalSquare {
    fn times(&self, factor: &Ball) -> Ball {
        match self {
            Self::Fraction(fraction) => factor * fraction,
            Self::Float(ball) => factor * ball,
        }
    }
}

/// Returns a short fraction that is within half a [`step_error`] of the midpoint of `b`, if there
/// is one and the precision is high enough for it to pay.
fn short_fraction(b: &Ball) -> Option<Rational> {
    let bits = b.bits();
    if bits < MIN_BITS_FOR_FRACTIONS {
        return None;
    }
    let fraction = simplest_fraction_in(&b.with_bits(FRACTION_SEARCH_BITS))
        .filter(|fraction| rational::bit_length(fraction) <= SHORT_FRACTION_BITS)?;
    let quotient = Ball::rational(&fraction, bits + 64) / b.clone().midpoint();
    let relative_distance = (quotient - Ball::integer(1, 64)).abs_upper();
    (relative_distance <= step_error(bits).mul_pow2(-1)).then_some(fraction)
}

/// The coefficients of the recurrence, rounded to one working precision.
struct PrecisionLevel {
    bits: u32,
    /// The coefficient a_0.
    first_diagonal: Ball,
    /// The pairs (a_k, b_k) for k from 1.
    steps: Vec<(Ball, OffDiagonalSquare)>,
}

/// Newton's method for the eigenvalues of one Jacobi matrix.
pub(super) struct NewtonRefiner {
    /// The working precisions in ascending order. The last is the full precision of the matrix.
    levels: Vec<PrecisionLevel>,
    /// An upper bound on the absolute value of every eigenvalue.
    norm: Magnitude,
    /// A Newton step squares the error relative to the norm, and multiplies it by up to 2 to this
    /// power. It is large where eigenvalues lie close together.
    condition_bits: u32,
}

impl NewtonRefiner {
    /// Prepares the matrix at each precision. `estimates` are those of all its eigenvalues.
    pub fn new(matrix: &JacobiMatrix, estimates: &[EigenvalueEstimate]) -> Self {
        let JacobiMatrix { entries, norm, .. } = matrix;
        // The constant of quadratic convergence is |P_n'' / 2 P_n'|, which is at most n / gap.
        let inverse_gaps = estimates.iter().map(|estimate| estimate.inverse_gap);
        let inverse_gap = inverse_gaps.fold(Magnitude::ZERO, Magnitude::max);
        let condition = *norm * inverse_gap * Magnitude::from_count(estimates.len());
        let condition_bits = condition.exponent().max(0) as u32;

        let fractions: Vec<_> = entries.off_diagonal_squares.iter().map(short_fraction).collect();
        let level = |bits: u32| {
            let round = |entry: &Ball| entry.with_bits(bits).midpoint();
            let step = |((a, b), fraction): ((&Ball, &Ball), &Option<Rational>)| match fraction {
                Some(fraction) if bits >= MIN_BITS_FOR_FRACTIONS => {
                    (round(a), OffDiagonalSquare::Fraction(fraction.clone()))
                }
                _ => (round(a), OffDiagonalSquare::Float(round(b))),
            };
            let steps = entries.steps().zip(&fractions).map(step).collect();
            PrecisionLevel { bits, first_diagonal: round(&entries.diagonal[0]), steps }
        };
        // From p correct bits, one step reaches 2p - condition_bits.
        let next_coarser = |&bits: &u32| {
            (bits > condition_bits + COARSEST_LEVEL_BITS)
                .then_some((bits + condition_bits) / 2 + LEVEL_GUARD_BITS)
        };
        let mut levels: Vec<PrecisionLevel> =
            std::iter::successors(Some(matrix.bits), next_coarser).map(level).collect();
        levels.reverse();
        Self { levels, norm: *norm, condition_bits }
    }

    /// Refines `estimate` to the full precision, and runs the recurrence at the result. Returns
    /// `None` if the limit on work is reached.
    pub fn refine(&self, estimate: f64) -> Option<RecurrenceValues> {
        let mut t = Ball::float(estimate, 64);
        for (position, level) in self.levels.iter().enumerate() {
            let coarser = &self.levels[position.saturating_sub(1)];
            // A step this short leaves an error below the precision of this level.
            let tolerance = self.norm.mul_pow2(-i64::from(level.bits + self.condition_bits) / 2);
            for _ in 0..MAX_STEPS_PER_LEVEL {
                work::check().ok()?;
                t = t.with_bits(level.bits);
                let step = level.newton_step(coarser, &t);
                t = (t - &step).midpoint();
                if step.abs_upper() <= tolerance {
                    break;
                }
            }
        }
        Some(self.evaluate(t))
    }

    /// Runs the recurrence at `t`, which must have the full precision of the matrix.
    pub fn evaluate(&self, t: Ball) -> RecurrenceValues {
        self.levels.last().expect("the full precision is always a level").evaluate(t)
    }
}

impl PrecisionLevel {
    /// Returns P_n(t) / P_n'(t). The step supplies only the second half of the bits of t, so the
    /// derivative is computed at the precision of the `coarser` level.
    fn newton_step(&self, coarser: &Self, t: &Ball) -> Ball {
        let (mut value, mut previous) = (t - &self.first_diagonal, Ball::integer(1, self.bits));
        let (mut derivative, mut previous_derivative) =
            (Ball::integer(1, coarser.bits), Ball::integer(0, coarser.bits));
        for ((a, b), (_, coarse_b)) in self.steps.iter().zip(&coarser.steps) {
            let t_minus_a = t - a;
            let next = &t_minus_a * &value - b.times(&previous);
            let next_derivative = t_minus_a.with_bits(coarser.bits) * &derivative
                + value.with_bits(coarser.bits)
                - coarse_b.times(&previous_derivative);
            (derivative, previous_derivative) = (next_derivative, derivative);
            (value, previous) = (next, value);
        }
        value.with_bits(coarser.bits).midpoint() / derivative.midpoint()
    }

    /// Computes P_n(t), P_(n-1)(t), and the weighted sum of squares that gives the node's weight.
    fn evaluate(&self, t: Ball) -> RecurrenceValues {
        let one = Ball::integer(1, self.bits);
        let (mut value, mut previous, mut sum) = (&t - &self.first_diagonal, one.clone(), one);
        for (a, b) in &self.steps {
            sum = b.times(&sum) + &value * &value;
            (value, previous) = ((&t - a) * &value - b.times(&previous), value);
        }
        let [last, second_last, sum_of_squares] = [value, previous, sum].map(Ball::midpoint);
        RecurrenceValues { t, last, second_last, sum_of_squares, step_error: step_error(self.bits) }
    }
}

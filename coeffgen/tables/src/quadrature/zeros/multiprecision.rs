//! Refines an estimate of a quadrature node to any precision, by Newton's method on P_n. Here P_n
//! is the last polynomial of the recurrence P_(k+1) = (t - a_k) P_k - b_k P_(k-1).
//!
//! Each Newton step about doubles the number of correct bits, so the working precision doubles too,
//! and only the last steps are expensive. The result is one run of the recurrence at the refined
//! point, from which `proof` derives enclosures. The runs use the arithmetic of `word_float`.
//!
//! If b_k is a short fraction with the denominator d_k, as for the classical weight functions, then
//! scaling the polynomials replaces a long product by short ones. Put d_k = 1 for any other b_k,
//! and for k = 0. With D_k = d_0 ... d_(k-1), Q_k = D_k P_k and c_k = b_k d_k d_(k-1),
//!
//! ```text
//! Q_(k+1) = d_k (t - a_k) Q_k - c_k Q_(k-1),    R_k = c_k R_(k-1) + d_k Q_k²,
//! ```
//!
//! where R_k is D_k D_(k+1) times the sum of squares S_k = b_k S_(k-1) + P_k².

use std::mem::swap;

use num_bigint::BigInt;
use num_traits::One;

use super::proof::{EigenvalueEstimate, JacobiMatrix, RecurrenceValues};
use super::word_float::{WordFloat, operation_error, word_count};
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

/// From about this precision on, short fractions save more time than it takes to find them.
const MIN_BITS_FOR_FRACTIONS: u32 = 1000;
/// A fraction counts as short if its numerator and its denominator each fit in one machine word.
const SHORT_FRACTION_BITS: u64 = 64;
/// The precision at which to look for a short fraction. It is more than twice their length, so that
/// the simplest fraction in the ball is the right one.
const FRACTION_SEARCH_BITS: u32 = 160;

/// The work that is charged for one row of one run beside its long products, in nanoseconds.
const ROW_NANOSECONDS: u64 = 200;

/// Returns a bound on the relative error of each term in one step of the recurrence.
///
/// A term passes through at most four operations. A short fraction that stands for b_k may differ
/// from it by as much as four more, and it is then in a term that passes through two. The bound
/// allows for eight.
fn step_error(bits: u32) -> Magnitude {
    operation_error(word_count(bits)).mul_pow2(3)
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
    let multiple = b.clone().midpoint().with_bits(bits + 128) * fraction.denom();
    let distance = (&multiple - Ball::integer(fraction.numer().clone(), 64)).abs_upper();
    (distance * multiple.abs_lower().recip() <= step_error(bits).mul_pow2(-1)).then_some(fraction)
}

/// The exact coefficients of one step of the scaled recurrence.
struct ScaledRow {
    a: WordFloat,
    c: WordFloat,
    /// The denominator d_k, unless it is 1.
    d: Option<WordFloat>,
}

impl ScaledRow {
    /// Multiplies `number` by d_k. The number `spare` is overwritten.
    fn scale(&self, number: &mut WordFloat, spare: &mut WordFloat, precision: usize) {
        if let Some(d) = &self.d {
            spare.set_product(number, d, precision);
            swap(number, spare);
        }
    }
}

/// Two consecutive members of a sequence that follows the recurrence.
struct RecurrencePair {
    current: WordFloat,
    previous: WordFloat,
    /// Space for intermediate results.
    spare: [WordFloat; 2],
    precision: usize,
}

impl RecurrencePair {
    /// Starts a sequence at k = 0, where the previous member is zero.
    fn new(first: u8, bits: u32) -> Self {
        let current = WordFloat::from_midpoint(&Ball::integer(first, 64));
        let (previous, spare) = Default::default();
        Self { current, previous, spare, precision: word_count(bits) }
    }

    /// Computes the next member, d_k (`t_minus_a` current + `addend`) - c_k previous.
    fn advance(&mut self, row: &ScaledRow, t_minus_a: &WordFloat, addend: Option<&WordFloat>) {
        let Self { current, previous, spare: [first, second], precision } = self;
        first.set_product(t_minus_a, current, *precision);
        if let Some(addend) = addend {
            second.set_sum(first, addend, *precision);
            swap(first, second);
        }
        row.scale(first, second, *precision);
        second.set_product(&row.c, previous, *precision);
        previous.set_difference(first, second, *precision);
        swap(current, previous);
    }
}

/// Newton's method for the eigenvalues of one Jacobi matrix.
pub(super) struct NewtonRefiner {
    rows: Vec<ScaledRow>,
    /// Enclosures of 1 / D_(n-1) and 1 / D_n, and of their product.
    inverse_scales: [Ball; 3],
    /// The working precisions in ascending order. The last is the full precision of the matrix.
    levels: Vec<u32>,
    /// An upper bound on the absolute value of every eigenvalue.
    norm: Magnitude,
    /// A Newton step squares the error relative to the norm, and multiplies it by up to 2 to this
    /// power. It is large where eigenvalues lie close together.
    condition_bits: u32,
}

impl NewtonRefiner {
    /// Prepares the matrix. `estimates` are those of all its eigenvalues.
    pub fn new(matrix: &JacobiMatrix, estimates: &[EigenvalueEstimate]) -> Self {
        let &JacobiMatrix { ref entries, norm, bits, .. } = matrix;
        // The constant of quadratic convergence is |P_n'' / 2 P_n'|, which is at most n / gap.
        let inverse_gaps = estimates.iter().map(|estimate| estimate.inverse_gap);
        let inverse_gap = inverse_gaps.fold(Magnitude::ZERO, Magnitude::max);
        let condition = norm * inverse_gap * Magnitude::from_count(estimates.len());
        let condition_bits = condition.exponent().max(0) as u32;

        // From p correct bits, one step reaches 2p - condition_bits.
        let mut levels = vec![bits];
        while levels[0] > condition_bits + COARSEST_LEVEL_BITS {
            levels.insert(0, (levels[0] + condition_bits) / 2 + LEVEL_GUARD_BITS);
        }

        let a = WordFloat::from_midpoint(&entries.diagonal[0]);
        let mut rows = vec![ScaledRow { a, c: WordFloat::default(), d: None }];
        // This precision holds each c_k exactly.
        let exact_bits = bits + SHORT_FRACTION_BITS as u32;
        let (mut scale, mut last_d) = (Ball::integer(1, exact_bits), BigInt::one());
        for (a, b) in entries.steps() {
            let (numerator, d) = match short_fraction(b).map(Rational::into_raw) {
                Some((numerator, d)) => (Ball::integer(numerator, exact_bits), d),
                None => (b.with_bits(exact_bits).midpoint(), BigInt::one()),
            };
            scale = scale * &last_d;
            rows.push(ScaledRow {
                a: WordFloat::from_midpoint(a),
                c: WordFloat::from_midpoint(&(numerator * &last_d)),
                d: (!d.is_one()).then(|| WordFloat::from_midpoint(&Ball::integer(d.clone(), 64))),
            });
            last_d = d;
        }
        let second_last = scale.recip();
        let last = &second_last / &last_d;
        let product = (&second_last * &last).with_bits(bits);
        let inverse_scales = [second_last.with_bits(64), last.with_bits(64), product];
        Self { rows, inverse_scales, levels, norm, condition_bits }
    }

    /// Refines `estimate` to the full precision, and runs the recurrence at the result. Returns
    /// `None` if the limit on work is reached.
    pub fn refine(&self, estimate: f64) -> Option<RecurrenceValues> {
        let mut t = Ball::float(estimate, 64);
        for (position, &bits) in self.levels.iter().enumerate() {
            let coarser_bits = self.levels[position.saturating_sub(1)];
            // A step this short leaves an error below the precision of this level.
            let tolerance = self.norm.mul_pow2(-i64::from(bits + self.condition_bits) / 2);
            for _ in 0..MAX_STEPS_PER_LEVEL {
                work::check().ok()?;
                t = t.with_bits(bits);
                let step = self.newton_step(&t, coarser_bits);
                t = (t - &step).midpoint();
                if step.abs_upper() <= tolerance {
                    break;
                }
            }
        }
        Some(self.evaluate(t))
    }

    /// Returns P_n(t) / P_n'(t). The step supplies only the second half of the bits of t, so the
    /// derivative is computed with `coarser_bits`.
    fn newton_step(&self, t: &Ball, coarser_bits: u32) -> Ball {
        self.charge_run(t.bits());
        let mut values = RecurrencePair::new(1, t.bits());
        let mut derivatives = RecurrencePair::new(0, coarser_bits);
        let (t, mut t_minus_a) = (WordFloat::from_midpoint(t), WordFloat::default());
        for row in &self.rows {
            t_minus_a.set_difference(&t, &row.a, values.precision);
            derivatives.advance(row, &t_minus_a, Some(&values.current));
            values.advance(row, &t_minus_a, None);
        }
        let rounded = |number: &WordFloat| number.to_ball(64).with_bits(coarser_bits).midpoint();
        rounded(&values.current) / rounded(&derivatives.current)
    }

    /// Computes P_n(t), P_(n-1)(t), and the weighted sum of squares that gives the node's weight.
    /// The point `t` must be exact.
    pub fn evaluate(&self, t: Ball) -> RecurrenceValues {
        let bits = self.levels[self.levels.len() - 1];
        self.charge_run(bits);
        let (point, precision) = (WordFloat::from_midpoint(&t), word_count(bits));
        let mut values = RecurrencePair::new(1, bits);
        let [mut sum, mut first, mut second]: [WordFloat; 3] = Default::default();
        for row in &self.rows {
            first.set_square(&values.current, precision);
            row.scale(&mut first, &mut second, precision);
            second.set_product(&row.c, &sum, precision);
            sum.set_sum(&first, &second, precision);
            first.set_difference(&point, &row.a, precision);
            values.advance(row, &first, None);
        }
        let [second_last_scale, last_scale, sum_scale] = &self.inverse_scales;
        RecurrenceValues {
            t,
            last: values.current.to_ball(64) * last_scale,
            second_last: values.previous.to_ball(64) * second_last_scale,
            sum_of_squares: sum.to_ball(bits) * sum_scale,
            step_error: step_error(bits),
        }
    }

    /// Charges one run of the recurrence, in which a row costs about as much as one full product.
    fn charge_run(&self, bits: u32) {
        let (rows, words) = (self.rows.len() as u64, word_count(bits) as u64);
        work::charge(rows * (ROW_NANOSECONDS + words * words));
    }
}

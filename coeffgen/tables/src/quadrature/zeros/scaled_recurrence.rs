//! Runs the recurrence P_(k+1) = (t - a_k) P_k - b_k P_(k-1) at any precision, in the arithmetic of
//! `word_float`, for Newton's method and for the proof of a node.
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

use super::proof::{JacobiMatrix, RecurrenceValues};
use super::word_float::{WordFloat, operation_error, word_count};
use crate::numbers::rational::{self, simplest_fraction_in};
use crate::numbers::{Ball, Magnitude, Rational};
use crate::work;

/// From about this precision on, short fractions save more time than it takes to find them.
pub(super) const MIN_BITS_FOR_FRACTIONS: u32 = 1000;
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
pub(super) fn step_error(bits: u32) -> Magnitude {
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

/// Returns the number that stands for an entry of the matrix, as an exact numerator and a denominator.
/// It is a short fraction, or else the midpoint over 1. `bits` must be at least the entry's precision.
pub(super) fn as_fraction(entry: &Ball, bits: u32) -> (Ball, BigInt) {
    match short_fraction(entry).map(Rational::into_raw) {
        Some((numerator, denominator)) => (Ball::integer(numerator, bits), denominator),
        None => (entry.with_bits(bits).midpoint(), BigInt::one()),
    }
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

/// The recurrence of one Jacobi matrix, scaled to clear its short denominators.
pub(super) struct ScaledRecurrence {
    rows: Vec<ScaledRow>,
    /// Enclosures of 1 / D_(n-1) and 1 / D_n, and of their product.
    inverse_scales: [Ball; 3],
}

impl ScaledRecurrence {
    pub fn new(matrix: &JacobiMatrix) -> Self {
        let &JacobiMatrix { ref entries, bits, .. } = matrix;
        let a = WordFloat::from_midpoint(&entries.diagonal[0]);
        let mut rows = vec![ScaledRow { a, c: WordFloat::default(), d: None }];
        // This precision holds each c_k exactly.
        let exact_bits = bits + SHORT_FRACTION_BITS as u32;
        let (mut scale, mut last_d) = (Ball::integer(1, exact_bits), BigInt::one());
        for (a, b) in entries.steps() {
            let (numerator, d) = as_fraction(b, exact_bits);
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
        Self { rows, inverse_scales }
    }

    /// Returns the same multiple of P_n(t) and of P_n'(t), the second with `coarser_bits`.
    pub fn value_and_derivative(&self, t: &Ball, coarser_bits: u32) -> [Ball; 2] {
        self.charge_run(t.bits());
        let mut values = RecurrencePair::new(1, t.bits());
        let mut derivatives = RecurrencePair::new(0, coarser_bits);
        let (t, mut t_minus_a) = (WordFloat::from_midpoint(t), WordFloat::default());
        for row in &self.rows {
            t_minus_a.set_difference(&t, &row.a, values.precision);
            derivatives.advance(row, &t_minus_a, Some(&values.current));
            values.advance(row, &t_minus_a, None);
        }
        [values.current.to_ball(64), derivatives.current.to_ball(64)]
    }

    /// Computes P_n(t), P_(n-1)(t), and the weighted sum of squares that gives the node's weight,
    /// for a matrix with a precision of `bits`. The point `t` must be exact.
    pub fn evaluate(&self, t: Ball, bits: u32) -> RecurrenceValues {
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

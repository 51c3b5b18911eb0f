//! Evaluates the last two polynomials of a three-term recurrence from their coefficients in powers of
//! t. That is faster than running the recurrence, if the precision is high for the number n of rows.
//!
//! The recurrence P_(k+1) = (t - a_k) P_k - b_k P_(k-1) is multiplied out once, for all the nodes. A
//! polynomial then takes one product for each coefficient, and the powers of t are shared between
//! polynomials by rectangular splitting (Paterson and Stockmeyer, SIAM J. Comput. 2, 1973). If the a_k
//! and b_k are short fractions, then the coefficients are short integers after scaling, and only
//! O(√n) long products remain. The price is that O(n) bits cancel, which guard bits make up for.
//!
//! Each a_k and b_k is taken to be the midpoint of its ball, or a short fraction whose relative distance
//! from that is at most half of [`step_error`]. The values are enclosed for exactly that matrix, which
//! serves as the perturbed matrix J' of `proof`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::proof::{EigenvalueEstimate, JacobiMatrix, RecurrenceValues};
use super::scaled_recurrence::{MIN_BITS_FOR_FRACTIONS, as_fraction, step_error};
use super::word_float::{WordFloat, operation_error, word_count};
use crate::collect::CollectVec;
use crate::numbers::{Ball, Magnitude};
use crate::work;

/// The power basis pays from this many bits of precision for each row. The value is empirical.
const MIN_BITS_PER_ROW: usize = 32;
/// It does not pay if the guard bits exceed the precision divided by this.
const MAX_CANCELLED_SHARE: u32 = 4;
/// The guard bits beyond the estimated cancellation, for the factors of n in the error bounds.
const EXTRA_GUARD_BITS: u32 = 16;
/// The work that is charged for one coefficient beside its product, in nanoseconds.
const COEFFICIENT_NANOSECONDS: u64 = 40;

/// A polynomial whose coefficients are known to within some radii, with the constant term first.
struct ExpandedPolynomial {
    midpoints: Vec<WordFloat>,
    /// For each coefficient, an upper bound on the absolute value of its midpoint, and its radius.
    bounds: Vec<[Magnitude; 2]>,
}

impl ExpandedPolynomial {
    /// Returns a polynomial and its derivative.
    fn with_derivative(coefficients: &[Ball]) -> [Self; 2] {
        let derivative = (1..coefficients.len()).map_to_vec(|k| &coefficients[k] * k);
        [Self::new(coefficients), Self::new(&derivative)]
    }

    fn new(coefficients: &[Ball]) -> Self {
        Self {
            midpoints: coefficients.iter().map_to_vec(WordFloat::from_midpoint),
            bounds: coefficients.iter().map_to_vec(|c| [c.abs_midpoint(), c.radius()]),
        }
    }

    /// Evaluates the polynomial of the midpoints with a `precision` in words, given t^0 to t^m. This
    /// is Horner's rule in t^m, whose coefficients are polynomials of degree below m.
    fn value(&self, powers: &[WordFloat], precision: usize) -> WordFloat {
        let block_length = powers.len() - 1;
        let [mut value, mut higher, mut positive, mut negative]: [WordFloat; 4] =
            Default::default();
        for block in (0..self.midpoints.len().div_ceil(block_length)).rev() {
            std::mem::swap(&mut value, &mut higher);
            let mut pairs = Vec::with_capacity(powers.len());
            pairs.push((&higher, &powers[block_length]));
            for (coefficient, power) in
                self.midpoints[block * block_length..].iter().zip(&powers[..block_length])
            {
                pairs.push((coefficient, power));
            }
            value.set_sum_of_products(&pairs, [&mut positive, &mut negative], precision);
            for (factor, _) in pairs {
                let rows = factor.len().min(precision / 2);
                work::charge(COEFFICIENT_NANOSECONDS + (rows * precision) as u64);
            }
        }
        value
    }

    /// Bounds the absolute value of the derivative wherever |t| is at most `reach`, by Horner's rule for
    /// the derivative of Σ (|c_k| + r_k) `reach`^k. Here c_k is a midpoint, and r_k is its radius.
    fn derivative_bound(&self, reach: Magnitude) -> Magnitude {
        let (mut value, mut derivative) = (Magnitude::ZERO, Magnitude::ZERO);
        for &[size, radius] in self.bounds.iter().rev() {
            derivative = derivative * reach + value;
            value = value * reach + size + radius;
        }
        derivative
    }

    /// Encloses the polynomial at an exact point t, given `powers` from [`powers_of`] with at least
    /// `bits` of precision.
    ///
    /// Let ε be the error of one operation, and let the coefficients have midpoints c_k and radii r_k.
    /// They form B blocks of m. A computed power has at most m factors 1 + ε, and the sum of m + 1
    /// products for a block errs by at most (m + 2) ε times the absolute values of its terms. So the
    /// error is at most (1 + ε)^(B (2m + 2)) - 1 times Σ |c_k| |t|^k. As ε < 2^-58, that factor is below
    /// 2B (2m + 2) ε. The radii add Σ r_k |t|^k.
    fn enclose(&self, t: &Ball, powers: &[WordFloat], bits: u32) -> Ball {
        let (precision, block_length) = (word_count(bits), powers.len() - 1);
        let blocks = self.midpoints.len().div_ceil(block_length);
        let rounding =
            Magnitude::from_count(2 * blocks * (2 * block_length + 2)) * operation_error(precision);
        let (abs_t, mut error) = (t.abs_upper(), Magnitude::ZERO);
        for &[size, radius] in self.bounds.iter().rev() {
            error = error * abs_t + size * rounding + radius;
        }
        self.value(powers, precision).to_ball(bits).widened(error)
    }
}

/// Returns t^0 to t^m with a `precision` in words, for evaluating this number of `polynomials` that have
/// `length` coefficients. The long products are fewest if m² is about the number of all their coefficients.
fn powers_of(t: &Ball, polynomials: usize, length: usize, precision: usize) -> Vec<WordFloat> {
    let blocks = (length / (polynomials * length).isqrt()).max(1);
    let mut powers =
        vec![WordFloat::from_midpoint(&Ball::integer(1, 64)), WordFloat::from_midpoint(t)];
    for exponent in 2..length.div_ceil(blocks) + 1 {
        let mut power = WordFloat::default();
        match exponent % 2 {
            0 => power.set_square(&powers[exponent / 2], precision),
            _ => power.set_product(&powers[exponent - 1], &powers[1], precision),
        }
        work::charge(COEFFICIENT_NANOSECONDS + (precision * precision / 2) as u64);
        powers.push(power);
    }
    powers
}

/// Multiples of P_n and P_(n-1) in powers of t.
pub(super) struct PowerBasis {
    /// The multiple of P_n, and its derivative.
    last: [ExpandedPolynomial; 2],
    /// The multiple of P_(n-1), and its derivative.
    second_last: [ExpandedPolynomial; 2],
    /// Enclosures of the factors that turn those two into P_n and P_(n-1), and of their product.
    inverse_scales: [Ball; 3],
    /// The bits that an evaluation carries beyond those that are wanted.
    pub guard_bits: u32,
}

impl PowerBasis {
    /// Multiplies out the recurrence, unless that would not pay or the limit on work is reached.
    /// `estimates` are those of all the eigenvalues of the matrix.
    pub fn new(matrix: &JacobiMatrix, estimates: &[EigenvalueEstimate]) -> Option<Self> {
        let (rows, bits) = (estimates.len(), matrix.bits);
        if bits < MIN_BITS_FOR_FRACTIONS || (bits as usize) < MIN_BITS_PER_ROW * rows {
            return None;
        }
        let guard_bits = cancelled_bits(matrix, estimates) + EXTRA_GUARD_BITS;
        if guard_bits > bits / MAX_CANCELLED_SHARE {
            return None;
        }
        let [second_last, last] = multiply_out(matrix, bits + guard_bits)?;
        // Both polynomials are monic, so each scale is the leading coefficient.
        let (last_scale, second_last_scale) = (&last[rows], &second_last[rows - 1]);
        let inverse_scales = [
            last_scale.with_bits(64).recip(),
            second_last_scale.with_bits(64).recip(),
            (last_scale * second_last_scale).recip().with_bits(bits),
        ];
        Some(Self {
            last: ExpandedPolynomial::with_derivative(&last),
            second_last: ExpandedPolynomial::with_derivative(&second_last),
            inverse_scales,
            guard_bits,
        })
    }

    /// Encloses a multiple of P_n(t), and estimates the same multiple of P_n'(t) with `coarser_bits`.
    /// The point `t` must be exact.
    pub fn value_and_derivative(&self, t: &Ball, coarser_bits: u32) -> [Ball; 2] {
        let ([value, derivative], bits) = (&self.last, t.bits() + self.guard_bits);
        let powers = powers_of(t, 2, value.midpoints.len(), word_count(bits));
        let derivative = derivative.value(&powers, word_count(coarser_bits + self.guard_bits));
        [value.enclose(t, &powers, bits), derivative.to_ball(64)]
    }

    /// Encloses P_n(t), P_(n-1)(t), and the weighted sum of squares S that gives the node's weight,
    /// for a matrix with a precision of `bits`. The point `t` must be exact. `earlier` is a point s near it, with
    /// the value that [`Self::value_and_derivative`] gave there.
    ///
    /// By Taylor's theorem about t, P_n(t) = P_n(s) + (t - s) P_n'(t) - (t - s)² P_n''(ξ) / 2 for some ξ between
    /// them, which spares an evaluation.
    ///
    /// By the Christoffel-Darboux formula, S = P_n' P_(n-1) - P_(n-1)' P_n. Near a node the second
    /// term is tiny, so its first factor needs little precision.
    pub fn evaluate(&self, t: Ball, earlier: &[Ball; 2], bits: u32) -> RecurrenceValues {
        let (fine_bits, coarse_bits) = (bits + self.guard_bits, 64 + self.guard_bits);
        let powers = powers_of(&t, 2, self.last[1].midpoints.len(), word_count(fine_bits));
        let last_derivative = self.last[1].enclose(&t, &powers, fine_bits);
        let step = &t - &earlier[0];
        let distance = step.abs_upper();
        let curvature = self.last[1].derivative_bound(t.abs_upper() + distance);
        let last = (&earlier[1] + step * &last_derivative)
            .widened((curvature * distance * distance).mul_pow2(-1))
            .with_bits(64);
        let second_last = self.second_last[0].enclose(&t, &powers, fine_bits);
        let second_last_derivative = self.second_last[1].enclose(&t, &powers, coarse_bits);
        let sum = last_derivative * &second_last - second_last_derivative * &last;
        let [last_scale, second_last_scale, sum_scale] = &self.inverse_scales;
        RecurrenceValues {
            t,
            last: last * last_scale,
            second_last: second_last.with_bits(64) * second_last_scale,
            sum_of_squares: sum.with_bits(bits) * sum_scale,
            step_error: step_error(bits),
        }
    }
}

/// Estimates the most bits that cancel in P_n near any node. It compares the recurrence with all of
/// its terms made positive to P_n' times the norm. No proof depends on it.
fn cancelled_bits(matrix: &JacobiMatrix, estimates: &[EigenvalueEstimate]) -> u32 {
    let sizes = matrix.entries.steps().map_to_vec(|(a, b)| [a.abs_upper(), b.abs_upper()]);
    let mut most = 0;
    for node in estimates {
        let (t, mut derivative) = (Magnitude::from_f64(node.value), matrix.norm);
        let (mut previous, mut current) =
            (Magnitude::ONE, t + matrix.entries.diagonal[0].abs_upper());
        for &[a, b] in &sizes {
            (previous, current) = (current, (t + a) * current + b * previous);
        }
        for other in estimates {
            if other.value != node.value {
                derivative = derivative * Magnitude::from_f64(node.value - other.value);
            }
        }
        most = most.max(current.exponent() - derivative.exponent());
    }
    most.min(i64::from(matrix.bits)) as u32
}

/// Encloses the coefficients of multiples of P_(n-1) and P_n, with `bits` of working precision.
///
/// Take an integer d_k that clears the denominator of a_k, and together with d_(k-1) that of b_k. Then
/// Q_k = d_0 ... d_(k-1) P_k satisfies Q_(k+1) = (d_k t - d_k a_k) Q_k - d_k d_(k-1) b_k Q_(k-1).
fn multiply_out(matrix: &JacobiMatrix, bits: u32) -> Option<[Vec<Ball>; 2]> {
    let (a, b) = (&matrix.entries.diagonal, &matrix.entries.off_diagonal_squares);
    let (mut previous, mut current) = (Vec::new(), vec![Ball::integer(1, bits)]);
    let mut last_d = BigInt::one();
    for k in 0..a.len() {
        work::check().ok()?;
        let (a_numerator, a_denominator) = as_fraction(&a[k], bits);
        let (b_numerator, b_denominator) = match k {
            0 => (Ball::integer(0, bits), BigInt::one()),
            _ => as_fraction(&b[k - 1], bits),
        };
        let d = a_denominator.lcm(&(&b_denominator / b_denominator.gcd(&last_d)));
        let minus_a = -a_numerator * &(&d / a_denominator);
        let minus_b = -b_numerator * &(&d * last_d / b_denominator);
        let mut next = Vec::with_capacity(k + 2);
        for power in 0..k + 1 {
            let mut coefficient = &current[power] * &minus_a;
            if power > 0 {
                coefficient = coefficient + &current[power - 1] * &d;
            }
            if power < k {
                coefficient = coefficient + &previous[power] * &minus_b;
            }
            next.push(coefficient);
        }
        next.push(&current[k] * &d);
        (previous, current, last_d) = (current, next, d);
    }
    for coefficients in [&mut previous, &mut current] {
        remove_common_factor(coefficients);
    }
    let is_finite = previous.iter().chain(&current).all(Ball::is_finite);
    is_finite.then_some([previous, current])
}

/// Shortens the coefficients if they are all exact, by dividing them by the greatest common divisor of
/// their mantissas. That is not zero, as the leading coefficient is not.
fn remove_common_factor(coefficients: &mut [Ball]) {
    let (mut parts, mut divisor) = (Vec::new(), BigInt::zero());
    for coefficient in &*coefficients {
        match coefficient.dyadic_endpoints() {
            Some((mantissa, _, exponent)) if coefficient.radius().is_zero() => {
                parts.push((mantissa, exponent));
            }
            _ => return,
        }
    }
    for (mantissa, _) in &parts {
        // The remainder is usually zero, which spares a long greatest common divisor.
        divisor =
            if divisor.is_zero() { mantissa.clone() } else { divisor.gcd(&(mantissa % &divisor)) };
    }
    for (coefficient, (mantissa, exponent)) in coefficients.iter_mut().zip(parts) {
        *coefficient = Ball::dyadic(mantissa / &divisor, exponent, coefficient.bits());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Near the root of (t - root)^n, nearly all bits cancel, so the rounding errors are the whole
    /// computed value. If the coefficients are rounded too, then their radii must cover the rest.
    #[test]
    fn an_enclosure_holds_where_nearly_all_bits_cancel() {
        const EXACT_BITS: u32 = 1 << 14;
        let mut random = fastrand::Rng::with_seed(18);
        for _ in 0..300 {
            let (degree, bits) = (random.usize(..24), 64 * random.u32(1..5) - random.u32(..2));
            let root = Ball::dyadic(random.i64(..).into(), random.i64(-130..10), EXACT_BITS);
            let mut coefficients = vec![Ball::integer(1, EXACT_BITS)];
            for _ in 0..degree {
                coefficients.insert(0, Ball::integer(0, EXACT_BITS));
                for k in 1..coefficients.len() {
                    coefficients[k - 1] = &coefficients[k - 1] - &coefficients[k] * &root;
                }
            }
            let coefficient_bits = if random.bool() { EXACT_BITS } else { bits / 2 };
            let rounded = coefficients.iter().map_to_vec(|c| c.with_bits(coefficient_bits));
            let polynomial = ExpandedPolynomial::new(&rounded);

            let offset = (&root * Ball::integer(random.i64(..), 64)).mul_pow2(-random.i64(64..200));
            let t = &root + &offset;
            let powers = powers_of(&t, random.usize(1..4), degree + 1, word_count(bits));
            let error = polynomial.enclose(&t, &powers, bits) - offset.pow(degree as u64);
            assert!(error.abs_lower().is_zero(), "degree {degree} at {bits} bits");

            // At t = -root, all the terms of the derivative have the same sign.
            let slope = root.clone().mul_pow2(1).pow(degree.saturating_sub(1) as u64) * degree;
            assert!(slope.abs_lower() <= polynomial.derivative_bound(root.abs_upper()));
        }
    }
}

//! Evaluates power series of hypergeometric type, together with their derivatives.
//!
//! The coefficient of z^k is t_k h_k. The t_k are hypergeometric: the ratio of consecutive ones is
//! a rational function of k. The weight h_k is 1 or a harmonic-like sum. Such weights arise beside
//! a logarithm, in the second solution of a hypergeometric differential equation. So this one form
//! covers both the functions that are regular at zero and the smooth parts of those that are not.

use num_traits::One;

use super::GUARD_BITS;
use crate::collect::CollectVec;
use crate::numbers::memo::Memo;
use crate::numbers::{Ball, Bessel, Magnitude, Rational, ratio};
use crate::work;

/// The series Σ t_k h_k z^k over k ≥ 0, where t_0 = 1.
pub struct HypergeometricSeries {
    /// Returns the numerator and the denominator of t_k / t_(k-1), which is at most 1.
    ratio: fn(usize) -> (usize, usize),
    /// Whether that ratio decreases to zero. If not, the radius of convergence is 1.
    pub is_entire: bool,
    /// The weight h_0, as a number of halves from 0 to 2.
    first_weight_in_halves: u8,
    /// Returns a and b such that h_k = h_(k-1) + 1/a + 1/b. Without it, the weights are constant.
    weight_step: Option<fn(usize) -> [usize; 2]>,
}

/// A series that needs more terms than this many for each bit is given up, as its argument is huge
/// or is next to the circle of convergence.
const MAX_TERMS_PER_BIT: usize = 24;

/// Σ H_k z^k / k!², where H_k is the k-th harmonic number. It is part of K_0 and Y_0.
pub static BESSEL_ZERO: HypergeometricSeries = HypergeometricSeries {
    ratio: |k| (1, k * k),
    is_entire: true,
    first_weight_in_halves: 0,
    weight_step: Some(|k| [2 * k; 2]),
};

/// Σ (H_k + H_(k+1)) z^k / (k! (k + 1)!), which is part of K_1 and Y_1.
pub static BESSEL_ONE: HypergeometricSeries = HypergeometricSeries {
    ratio: |k| (1, k * (k + 1)),
    is_entire: true,
    first_weight_in_halves: 2,
    weight_step: Some(|k| [k, k + 1]),
};

/// Σ z^k / ((k + 1) (k + 1)!), which is (Ei z - γ - log |z|) / z.
pub static EXPONENTIAL_INTEGRAL: HypergeometricSeries =
    HypergeometricSeries { is_entire: true, ..unweighted(|k| (k, (k + 1) * (k + 1))) };

/// Σ z^k / (k + 1)², which is Li_2(z) / z.
pub static DILOGARITHM: HypergeometricSeries = unweighted(|k| (k * k, (k + 1) * (k + 1)));

/// The complete elliptic integral K(z), divided by π/2.
pub static ELLIPTIC_K: HypergeometricSeries = unweighted(|k| ((2 * k - 1).pow(2), 4 * k * k));

/// (1 - 2 E(z) / π) / (z / 4), where E is the complete elliptic integral of the second kind.
pub static ELLIPTIC_E: HypergeometricSeries =
    unweighted(|k| (4 * k * k - 1, 4 * (k + 1) * (k + 1)));

/// The series D in K(1 - z) = K(z) log(16 / z) / π - D(z), from DLMF 19.12.1.
pub static COMPLEMENTARY_K: HypergeometricSeries = HypergeometricSeries {
    first_weight_in_halves: 0,
    weight_step: Some(|k| [2 * k * (2 * k - 1); 2]),
    ..ELLIPTIC_K
};

/// The series D in E(1 - z) = 1 + (K(z) - E(z)) log(16 / z) / π - z D(z) / 2, from DLMF 19.12.2.
pub static COMPLEMENTARY_E: HypergeometricSeries = HypergeometricSeries {
    ratio: |k| (4 * k * k - 1, 4 * k * (k + 1)),
    is_entire: false,
    first_weight_in_halves: 1,
    weight_step: Some(|k| [2 * k * (2 * k - 1), (2 * k + 1) * (2 * k + 2)]),
};

/// Returns the series of radius 1 with this ratio, in which every weight is 1.
const fn unweighted(ratio: fn(usize) -> (usize, usize)) -> HypergeometricSeries {
    HypergeometricSeries { ratio, is_entire: false, first_weight_in_halves: 2, weight_step: None }
}

/// Where a series is cut, and what that implies.
struct SeriesCut {
    /// The number of terms that are summed.
    terms: usize,
    /// A bound on what the omitted terms add to any of the Taylor coefficients.
    remainder: Magnitude,
    /// The largest t_k |z|^k, which says how many bits may cancel.
    largest_term: Magnitude,
}

impl HypergeometricSeries {
    /// Returns the coefficients of z^0 to z^`order`.
    pub fn exact_coefficients(&self, order: usize) -> Vec<Rational> {
        let (mut term, mut weight) = (Rational::one(), ratio(self.first_weight_in_halves, 2));
        let mut coefficients = vec![weight.clone()];
        for k in 1..=order {
            let (numerator, denominator) = (self.ratio)(k);
            term *= ratio(numerator, denominator);
            if let Some([a, b]) = self.weight_step.map(|step| step(k)) {
                weight += ratio(1, a) + ratio(1, b);
            }
            coefficients.push(&term * &weight);
        }
        coefficients
    }

    /// Encloses the sum for every z in the ball.
    pub fn value(&self, z: &Ball) -> Ball {
        self.taylor_coefficients(z, 0).remove(0)
    }

    /// Encloses the Taylor coefficients of the sum up to `order`, at every z in the ball. They are
    /// indeterminate if the series converges too slowly there.
    pub fn taylor_coefficients(&self, z: &Ball, order: usize) -> Vec<Ball> {
        let Some(cut) = self.cut(z.abs_upper(), order, z.bits() + GUARD_BITS) else {
            return vec![Ball::indeterminate(z.bits()); order + 1];
        };
        let cancelled_bits = if z.midpoint_is_negative() { cut.largest_term.exponent() } else { 0 };
        let bits = z.bits() + GUARD_BITS + cancelled_bits as u32;
        let one = Ball::integer(1, bits);
        let mut term = one.clone();
        let mut weight = Ball::integer(self.first_weight_in_halves, bits).mul_pow2(-1);
        let mut coefficients = vec![weight.clone()];
        for k in 1..cut.terms {
            let (numerator, denominator) = (self.ratio)(k);
            term = term * numerator / denominator;
            if let Some([a, b]) = self.weight_step.map(|step| step(k)) {
                weight = weight + &one / a + &one / b;
            }
            coefficients.push(&term * &weight);
        }
        // Each pass of Horner's rule divides by (variable - z), and leaves one Taylor coefficient.
        for finished in 0..=order {
            for k in (finished..cut.terms - 1).rev() {
                coefficients[k] = &coefficients[k] + &coefficients[k + 1] * z;
            }
        }
        let finish = |coefficient: &Ball| coefficient.with_bits(z.bits()).widened(cut.remainder);
        coefficients[..=order].iter().map_to_vec(finish)
    }

    /// Finds how many terms give the Taylor coefficients up to `order` to `bits`, for |z| ≤ `size`.
    ///
    /// As h_k ≤ 2k + 1, term k adds at most u_k = (2k + 1) t_k k^order max(|z|^k, |z|^(k - order))
    /// to each of those coefficients. If q bounds u_(j+1) / u_j for all j ≥ k, then the terms from
    /// k on add up to at most u_k / (1 - q).
    fn cut(&self, size: Magnitude, order: usize, bits: u32) -> Option<SeriesCut> {
        let count = Magnitude::from_count;
        let quotient = |(numerator, denominator)| count(numerator) * count(denominator).recip();
        let (mut t, mut target, mut largest_term) =
            (Magnitude::ONE, Magnitude::ONE, Magnitude::ONE);
        // The second limit keeps the squares of k within a `usize` of 32 bits.
        let max_terms = (MAX_TERMS_PER_BIT * (bits as usize + order)).min(usize::MAX.isqrt() / 4);
        for k in 1..max_terms {
            let step = quotient((self.ratio)(k));
            t = t * step;
            let term = t * size.pow(k as u64);
            largest_term = largest_term.max(term);
            if k <= order + 1 {
                target = t.mul_pow2(-i64::from(bits));
                continue;
            }
            let later_steps = if self.is_entire { step } else { Magnitude::ONE };
            let q = later_steps * size * quotient((k + 1, k)).pow(order as u64 + 1);
            let power = term.max(t * size.pow((k - order) as u64));
            let u = count(2 * k + 1) * count(k).pow(order as u64) * power;
            let remainder = u * Magnitude::ONE.sub_down(q).recip();
            // A series that starts with z needs a smaller remainder for its relative accuracy.
            if remainder <= target * size.min(Magnitude::ONE) {
                return work::check().ok().map(|()| SeriesCut {
                    terms: k,
                    remainder,
                    largest_term,
                });
            }
        }
        None
    }
}

/// Encloses Euler's constant γ, by the method of Brent and McMillan (Mathematics of Computation 34,
/// 1980). The series for K_0(2n) gives γ = `BESSEL_ZERO`(n²) / I_0(2n) - log n - K_0(2n) / I_0(2n),
/// and the last quotient is below π e^(-4n), which is below 2^(2 - 5n).
pub fn euler_gamma(bits: u32) -> Ball {
    static MEMO: Memo<u32, Ball> = Memo::new();
    // Rounding the precision up lets similar requests share one cached value.
    let cached_bits = (bits + 8).next_multiple_of(64);
    let compute = || {
        let n = cached_bits / 5 + 1;
        let ball = Ball::integer(n, cached_bits);
        let i_0 = Bessel { is_modified: true, order: 0 }.evaluate(&(&ball * 2));
        (BESSEL_ZERO.value(&ball.pow(2)) / i_0 - ball.ln())
            .widened(Magnitude::power_of_two(2 - 5 * i64::from(n)))
    };
    MEMO.get(cached_bits, compute).with_bits(bits)
}

//! The additive argument reduction v = k T + r of Cody and Waite, for the exponential and the sine.
//!
//! The multiplier k is the integer nearest to v/T, or for the cosine the nearest half-integer. The
//! period T is split into parts T₁ + T₂ + …, and r is computed as (v - k T₁) - k T₂ - …. Every part
//! but the last has so few bits that its product with k is exact.
//!
//! # Lemma
//!
//! For |v| ≤ V, the computed r differs from v - k T by at most `roundings` · u |r| + `absolute`, and
//! both are at most `radius` in absolute value. If k is 0, then r = v exactly.
//!
//! Let Rᵢ be the sum of the parts after Tᵢ, and rᵢ = r + k Rᵢ the result of subtraction i. The last
//! product and the part of T that is left out give an absolute error. Subtraction i rounds by at most
//! u |rᵢ| ≤ u |r| + u |k Rᵢ|. But it is exact if the earlier ones are, and if rᵢ is a multiple of a
//! power of two g and at most 2^p g. It is a multiple of the smaller of ulp(v) and the last bit of
//! k Tᵢ, and the code checks the inequality for both. A fused multiply-add changes nothing where a
//! product is exact, and otherwise only removes one of these errors.

use super::KernelSpec;
use super::words::KernelBuilder;
use crate::numbers::float::{exponent_of, ldexp};
use crate::numbers::{Ball, FloatFormat, Magnitude};
use crate::routine::{FloatInterval, Term};

/// More parts than this would cost more than computing in a wider format.
const MAX_PARTS: usize = 6;

/// A part has at least this many bits, so that what it leaves is below an eighth of it.
const MIN_PART_BITS: i64 = 4;

pub(super) struct PeriodReduction {
    /// The float nearest to 1/T.
    inverse: f64,
    parts: Vec<f64>,
    uses_half_integers: bool,
    radius: f64,
    /// The number of subtractions that may round, with a weight of 1.4 for some of the cosine's.
    roundings: Magnitude,
    pub absolute: Magnitude,
    format: FloatFormat,
}

/// Rounds a number to so many significant bits, and returns it with the exponent of its last bit.
pub(super) fn leading_bits(value: f64, bits: i64) -> (f64, i64) {
    let last_bit = exponent_of(value) + 1 - bits;
    (ldexp(ldexp(value, -last_bit).round_ties_even(), last_bit), last_bit)
}

/// Returns the number of bits of the integers up to a bound.
pub(super) fn integer_bits(bound: f64) -> i64 {
    exponent_of(bound.max(1.0)) + 1
}

impl PeriodReduction {
    /// Chooses the fewest parts that keep the absolute error within `allowed`, for arguments up to
    /// `max_argument`. It returns `None` if k has too many bits for the format.
    pub fn new(
        spec: KernelSpec,
        period: &Ball,
        max_argument: f64,
        uses_half_integers: bool,
        allowed: Magnitude,
    ) -> Option<Self> {
        let (format, u) = (spec.format, spec.unit_roundoff());
        let (p, length) = (format.precision(), period.to_f64());
        let inverse = format.nearest(period.recip().to_f64());
        let max_k = (max_argument * inverse * 1.001 + 1.0).floor();
        let part_bits = p - integer_bits(max_k) - i64::from(uses_half_integers);
        if part_bits < MIN_PART_BITS {
            return None;
        }
        // The quotient v/T has the rounding errors of 1/T and of the product, perhaps that of adding
        // 1/2, and perhaps that of v itself, if v is fused into the first subtraction.
        let quotient_roundings = 2 + u8::from(uses_half_integers) + u8::from(spec.demand.may_fuse);
        let drift = ldexp(f64::from(quotient_roundings) * max_k, -p);
        let radius = length * (0.5 + drift + ldexp(1.0, -12));
        let mut reduction = Self {
            inverse,
            parts: Vec::new(),
            uses_half_integers,
            radius: format.nearest(radius),
            roundings: Magnitude::ZERO,
            absolute: Magnitude::ZERO,
            format,
        };

        // A power of two as the period makes v/T exact. Then |r| ≤ |v|, and r is a multiple of ulp(v).
        let is_power_of_two =
            period.radius().is_zero() && length == ldexp(1.0, exponent_of(length));
        let (k_bound, mut is_exact) = (Magnitude::from_f64(max_k), !spec.demand.may_fuse);
        if is_power_of_two && is_exact && (period - Ball::float(length, 64)).is_zero() {
            reduction.parts.push(length);
            reduction.roundings = if uses_half_integers { Magnitude::ONE } else { Magnitude::ZERO };
            return Some(reduction);
        }

        let mut rest = period.clone();
        loop {
            let last = format.nearest(rest.to_f64());
            let left_out = (&rest - Ball::float(last, 64)).abs_upper();
            let product_error = format.max_rounding_error(k_bound * Magnitude::from_f64(last));
            let error = k_bound * left_out + product_error;
            if error <= allowed || reduction.parts.len() + 1 == MAX_PARTS {
                reduction.parts.push(last);
                reduction.roundings = reduction.roundings + Magnitude::ONE;
                reduction.absolute = reduction.absolute + error;
                break;
            }
            let (part, last_bit) = leading_bits(rest.to_f64(), part_bits);
            rest = rest - Ball::float(part, 64);
            reduction.parts.push(part);
            let rest_bound = rest.abs_upper();
            let last_bit = last_bit - i64::from(uses_half_integers);
            is_exact = is_exact
                && Magnitude::from_f64(radius) + k_bound * rest_bound
                    <= Magnitude::power_of_two(p + last_bit)
                && reduction.fits_in_ulps_of_argument(length, drift, rest_bound.to_f64());
            if !is_exact {
                reduction.roundings = reduction.roundings + Magnitude::ONE;
                reduction.absolute = reduction.absolute + u * k_bound * rest_bound;
            } else if uses_half_integers {
                // The subtraction may round for |v| < T/3. There |r| > T/6 and |k Rᵢ| ≤ T/16.
                reduction.roundings = reduction.roundings + Magnitude::from_f64(1.4);
            }
        }
        // The margin of 2^-12 T in the radius must hold the error of r as well.
        (reduction.absolute <= Magnitude::from_f64(length).mul_pow2(-14)).then_some(reduction)
    }

    /// Checks that |rᵢ| ≤ 2^p ulp(v) wherever k is not 0, where `rest` bounds |Rᵢ|.
    ///
    /// With half-integers, that follows from |rᵢ| ≤ |v| for |v| ≥ T/3. With integers, it is checked at
    /// the top of the binade of the least |v| that has k ≠ 0. In each later binade the limit doubles,
    /// and the bound on |rᵢ| does not.
    fn fits_in_ulps_of_argument(&self, period: f64, drift: f64, rest: f64) -> bool {
        let top = ldexp(2.0, exponent_of(period * 0.499));
        let in_first_binade = self.radius + (top / period + 1.0) * rest <= top * 0.999;
        rest <= period / 8.0 && drift <= 0.2 && (self.uses_half_integers || in_first_binade)
    }

    /// Returns the interval that holds both the exact and the computed r.
    pub fn remainders(&self) -> FloatInterval {
        FloatInterval { low: -self.radius, high: self.radius }
    }

    /// Bounds the error of a computed r in the interval that comes from rounding r itself.
    pub fn rounding_error(&self, r: FloatInterval) -> Magnitude {
        let unrounded = r.magnitude() + r.magnitude().mul_pow2(-self.format.precision());
        match self.roundings <= Magnitude::ONE {
            // Only one subtraction rounds, and r is its result.
            true => self.roundings * self.format.max_rounding_error(unrounded),
            false => self.relative_error() * r.magnitude(),
        }
    }

    /// Bounds the same error, divided by |r|.
    pub fn relative_error(&self) -> Magnitude {
        self.roundings.mul_pow2(-self.format.precision())
    }

    /// Adds the steps that compute r from v. It returns r, and a word whose low bits are `offset`
    /// plus k, or plus k + 1/2 if that is a half-integer.
    pub fn add_steps(&self, builder: &mut KernelBuilder, v: Term, offset: i64) -> (Term, Term) {
        let half = Term::Float(if self.uses_half_integers { 0.5 } else { 0.0 });
        let quotient = v.clone() * Term::Float(self.inverse) + half.clone();
        let (k, word) = builder.round_to_integer("k", quotient, offset);
        let k = builder.float("k", k - half);
        let r = self.parts.iter().fold(v, |r, &part| {
            let product = k.clone() * Term::Float(part.abs());
            builder.float("r", if part < 0.0 { r + product } else { r - product })
        });
        (r, word)
    }
}

//! The dot product of two lists of balls, which is the inner loop of fits and of power series.
//!
//! Multiplying and adding balls one by one allocates, aligns and truncates a big integer at every
//! step. Here the products of the mantissas are added into one fixed-point accumulator, and only the
//! sum is rounded (Johansson, "Faster arbitrary-precision dot product and matrix multiplication",
//! 2019). A word is 64 bits, and a "unit" is the accumulator's last bit.

use num_bigint::{BigInt, BigUint};

use super::words::add_multiple;
use super::{Ball, Magnitude};
use crate::collect::PushAll;
use crate::work;

/// The accumulator reaches this many bits below the last bit of the largest product. Skipping the
/// columns below it spoils a word and a few bits, and the rest keeps that error negligible.
const GUARD_BITS: i64 = 88;
/// Above this precision, the subquadratic products of `num-bigint` outweigh what is saved here.
const MAX_ACCUMULATED_BITS: u32 = 1 << 14;

/// Encloses the sum of the products of the pairs, at the highest precision among them. An empty sum
/// is zero, with a precision of `bits`.
pub fn dot<'a>(pairs: impl Iterator<Item = (&'a Ball, &'a Ball)>, bits: u32) -> Ball {
    let mut list = Vec::with_capacity(pairs.size_hint().1.unwrap_or(0));
    for pair in pairs {
        list.push(pair);
    }
    if list.is_empty() { Ball::integer(0, bits) } else { sum_of_products(&list) }
}

/// Does the same for a list of pairs that is not empty.
pub fn sum_of_products(pairs: &[(&Ball, &Ball)]) -> Ball {
    // Every product of midpoints is below 2^`top_exponent`.
    let (mut bits, mut radius, mut top_exponent) = (0, Magnitude::ZERO, i64::MIN);
    for &(x, y) in pairs {
        bits = bits.max(x.bits()).max(y.bits());
        // With midpoints x and y and errors d and e, |(x + d)(y + e) - xy| <= (|x| + |d|) |e| + |y| |d|.
        if !y.radius.is_zero() {
            radius = radius + x.abs_upper() * y.radius;
        }
        if !x.radius.is_zero() {
            radius = radius + y.abs_midpoint() * x.radius;
        }
        // An indeterminate ball may stand for a pole, so even zero times it is indeterminate.
        if !x.is_finite() || !y.is_finite() {
            radius = Magnitude::INFINITE;
        }
        if x.mantissa.bits() > 0 && y.mantissa.bits() > 0 {
            top_exponent = top_exponent.max(x.top_exponent() + y.top_exponent());
        }
    }
    if top_exponent == i64::MIN || !radius.is_finite() {
        return Ball::around_zero(radius, bits);
    }
    if bits > MAX_ACCUMULATED_BITS {
        let mut sum = Ball::integer(0, bits);
        for &(x, y) in pairs {
            sum = sum + x * y;
        }
        return sum;
    }

    let width = i64::from(bits) + GUARD_BITS;
    let unit_exponent = top_exponent - width;
    let mut accumulator = Accumulator::new(width as usize);
    for &(x, y) in pairs {
        accumulator.add_product(&x.mantissa, &y.mantissa, x.exponent + y.exponent - unit_exponent);
    }
    let skipped = Magnitude::from_count(accumulator.truncated_rows).mul_pow2(unit_exponent + 64);
    Ball::new(accumulator.sum(), unit_exponent, radius + skipped, bits)
}

/// A sum of products, as a number of units.
struct Accumulator {
    /// The words of the sum of the positive products, then those for the negative ones, and then
    /// those of one factor of the latest product.
    words: Vec<u64>,
    /// The number of words in each of the two sums.
    length: usize,
    /// The number of rows of schoolbook multiplication that were cut short. Each lost under 2^64 units.
    truncated_rows: usize,
}

impl Accumulator {
    /// Returns an empty sum of products that are each below 2^`width` units.
    fn new(width: usize) -> Self {
        // The spare words hold the carries of the sum.
        let length = width / 64 + 3;
        Self { words: vec![0; 3 * length], length, truncated_rows: 0 }
    }

    /// Adds x y 2^`shift` units.
    fn add_product(&mut self, x: &BigInt, y: &BigInt, shift: i64) {
        let (mut x_words, y_words) = (x.iter_u64_digits(), y.iter_u64_digits());
        let (x_length, y_length) = (x_words.len(), y_words.len());
        if x_length == 0 || y_length == 0 {
            return;
        }
        work::charge(45 + (x_length * y_length) as u64);
        self.words.truncate(2 * self.length);
        self.words.push_all(y_words);
        let (sums, y_words) = self.words.split_at_mut(2 * self.length);
        let start = if x.sign() == y.sign() { 0 } else { self.length };
        let sum = &mut sums[start..start + self.length];
        let mut y_zero_words = 0;
        while y_words[y_zero_words] == 0 {
            y_zero_words += 1;
        }

        // The shift by a part of a word is applied to x, which may gain a word by it.
        let (mut column, bit_shift) = (shift >> 6, (shift & 63) as u32);
        let (end_column, mut shifted) = (column + x_length as i64, 0);
        while column <= end_column {
            shifted = shifted >> 64 | (x_words.next().unwrap_or(0) as u128) << bit_shift;
            let factor = shifted as u64;
            if factor != 0 && column >= 0 {
                add_multiple(&mut sum[column as usize..], factor, y_words);
            } else if factor != 0 {
                // The words of y that fall below column 0 are worth less than one unit together, so
                // their product with this word of x is below 2^64 units.
                let skipped = (-column).min(y_length as i64) as usize;
                self.truncated_rows += usize::from(skipped > y_zero_words);
                add_multiple(sum, factor, &y_words[skipped..]);
            }
            column += 1;
        }
    }

    fn sum(&self) -> BigInt {
        let (positive, negative) = self.words[..2 * self.length].split_at(self.length);
        let mut top = self.length - 1;
        while top > 0 && positive[top] == negative[top] {
            top -= 1;
        }
        let is_negative = positive[top] < negative[top];
        let (larger, smaller) =
            if is_negative { (negative, positive) } else { (positive, negative) };
        let (mut half_words, mut difference) = (vec![0; 2 * top + 2], 0);
        for k in 0..top + 1 {
            difference = (difference >> 64) + larger[k] as i128 - smaller[k] as i128;
            (half_words[2 * k], half_words[2 * k + 1]) =
                (difference as u32, (difference >> 32) as u32);
        }
        let absolute = BigInt::from(BigUint::new(half_words));
        if is_negative { -absolute } else { absolute }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::Sign;
    use num_traits::Signed;

    use super::*;

    /// Every number in the tests is a multiple of 2^-this.
    const SCALE: i64 = 3000;

    fn scaled_midpoint(value: &Ball, scale: i64) -> BigInt {
        &value.mantissa << (value.exponent + scale)
    }

    #[test]
    fn it_encloses_the_sum_of_integers_tightly() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..3000 {
            let (bits, spread) = (random.u32(8..400), [1, 70, 500][random.usize(..3)]);
            let (count, has_radii) = (random.usize(1..6), random.bool());
            // Each ball comes with a number on its edge. Mantissas of all ones make long carries.
            let mut any = || {
                let least = [0, 255][random.usize(..2)];
                let bytes: Vec<u8> = (0..random.u32(..60)).map(|_| random.u8(least..)).collect();
                let sign = if random.bool() { Sign::Plus } else { Sign::Minus };
                let mantissa = BigInt::from_bytes_le(sign, &bytes) << (random.u32(..2) * 130);
                let exponent = random.i64(-spread..spread) - mantissa.bits() as i64;
                let mut ball = Ball::dyadic(mantissa, exponent, bits);
                let offset = Ball::integer(u8::from(has_radii), 64).mul_pow2(random.i64(-90..0));
                ball.radius = offset.abs_midpoint();
                let edge = scaled_midpoint(&ball, SCALE) + scaled_midpoint(&offset, SCALE);
                (ball, edge)
            };
            let pairs: Vec<_> = (0..count).map(|_| (any(), any())).collect();
            let sum = dot(pairs.iter().map(|(x, y)| (&x.0, &y.0)), bits);
            let products = || pairs.iter().map(|(x, y)| &x.1 * &y.1);
            let radius = scaled_midpoint(&Ball::from_magnitude(sum.radius(), 64), 2 * SCALE);
            let error = products().sum::<BigInt>() - scaled_midpoint(&sum, 2 * SCALE);
            assert!(error.abs() <= radius);
            let size: BigInt = products().map(|product| product.abs()).sum();
            assert!(has_radii || radius << (bits - 2) <= size);
        }
    }

    #[test]
    fn exact_sums_stay_exact_and_poles_stay_visible() {
        let [a, b, c, zero] = [0.1, 3.0, -0.1, 0.0].map(|value| Ball::float(value, 64));
        assert!(sum_of_products(&[(&a, &b), (&b, &c)]).is_zero());
        assert!(!sum_of_products(&[(&a, &b), (&zero, &Ball::indeterminate(64))]).is_finite());
    }
}

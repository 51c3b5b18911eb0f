//! Multiprecision floating-point numbers for the inner loop of Newton's method on a recurrence.
//!
//! That loop has its own backward error analysis, so it has no use for the radius of a ball, and
//! it cannot afford a ball's allocation and bit shift in every operation. Here a result overwrites
//! an existing number, and the exponent counts whole words of 64 bits, so nothing is ever shifted.
//! The price is that the leading word may hold as little as one bit. An operation with a precision
//! of n words has an error of at most [`operation_error`] times its result or its larger operand.

use num_bigint::{BigInt, Sign};

use crate::numbers::{Ball, Magnitude, words};

/// The number ± Σ `words[k]` 2^(64 (`exponent` + k)). The last word is not zero, so zero has none.
#[derive(Clone, Default)]
pub(super) struct WordFloat {
    is_negative: bool,
    exponent: i64,
    words: Vec<u64>,
}

/// Returns the precision in words that stands for one of `bits`.
pub(super) fn word_count(bits: u32) -> usize {
    bits.div_ceil(64) as usize + 1
}

/// Bounds the relative error of one operation with this precision in words. The comment on each
/// operation shows that its error is below `precision` + 4 units of 2^(-64 (`precision` - 1)).
pub(super) fn operation_error(precision: usize) -> Magnitude {
    Magnitude::from_count(precision + 4).mul_pow2(-64 * (precision as i64 - 1))
}

impl WordFloat {
    /// Converts the midpoint of a ball exactly.
    pub fn from_midpoint(ball: &Ball) -> Self {
        let (mantissa, _, exponent) =
            ball.clone().midpoint().dyadic_endpoints().expect("a midpoint is finite");
        // Low words that are zero would make every product with this number longer.
        let zeros = mantissa.trailing_zeros().unwrap_or(0);
        let exponent = exponent + zeros as i64;
        let aligned = (mantissa.magnitude() >> zeros) << exponent.rem_euclid(64);
        Self {
            is_negative: mantissa.sign() == Sign::Minus,
            exponent: exponent.div_euclid(64),
            words: aligned.to_u64_digits(),
        }
    }

    /// Returns the number as an exact ball with a working precision of `bits`.
    pub fn to_ball(&self, bits: u32) -> Ball {
        let sign = if self.is_negative { Sign::Minus } else { Sign::Plus };
        Ball::dyadic(
            BigInt::from_biguint(sign, words::to_integer(&self.words)),
            64 * self.exponent,
            bits,
        )
    }

    /// Sets this number to x y, by schoolbook multiplication that skips the low products.
    ///
    /// A row is one word of the shorter factor times the longer factor, whose words are the columns.
    /// Count positions in words from the last place of the exact product, and let L be the sum of
    /// the two lengths. The product is at least one unit at position L - 2.
    ///
    /// Rows are taken in pairs, and both skip the columns that the lower one would put below position
    /// `first`. So a row omits less than one unit at position `first` + 2 = L - 1 - `precision`. At
    /// most `precision` + 2 rows are computed, and the rows that are skipped altogether omit less than
    /// one such unit in all.
    pub fn set_product(&mut self, x: &Self, y: &Self, precision: usize) {
        let (short, long) = if x.words.len() <= y.words.len() { (x, y) } else { (y, x) };
        let (rows, columns) = (&short.words[..], &long.words[..]);
        let first = (rows.len() + columns.len()).saturating_sub(precision + 3);
        self.is_negative = x.is_negative != y.is_negative;
        self.exponent = x.exponent + y.exponent + first as i64;
        self.words.clear();
        self.words.resize(rows.len() + columns.len() + 1 - first, 0);
        let mut row = (first + 1).saturating_sub(columns.len());
        while row < rows.len() {
            let skipped = first.saturating_sub(row);
            let sums = &mut self.words[row + skipped - first..];
            add_two_rows(sums, &rows[row..], &columns[skipped..], 0);
            row += 2;
        }
        self.remove_leading_zeros();
    }

    /// Sets this number to the sum of the products of k pairs. The two `spare` numbers are overwritten.
    ///
    /// The positive and the negative products are summed apart. Every product is truncated at the
    /// position where [`Self::set_product`] would truncate the one that reaches highest, so it loses at
    /// most [`operation_error`] times the largest product. With the final difference, the error is at
    /// most k + 1 times [`operation_error`] times the sum of the absolute values of the products.
    pub fn set_sum_of_products(
        &mut self,
        pairs: &[(&Self, &Self)],
        [positive, negative]: [&mut Self; 2],
        precision: usize,
    ) {
        let mut top = i64::MIN;
        for (x, y) in pairs {
            if x.len() > 0 && y.len() > 0 {
                top = top.max(x.top() + y.top());
            }
        }
        if top == i64::MIN {
            return self.words.clear();
        }
        positive.start_sum(top - precision as i64 - 3, precision + 3);
        negative.start_sum(positive.exponent, precision + 3);
        for (x, y) in pairs {
            let sum = if x.is_negative == y.is_negative { &mut *positive } else { &mut *negative };
            sum.add_product(x, y);
        }
        positive.remove_leading_zeros();
        negative.remove_leading_zeros();
        self.set_difference(positive, negative, precision);
    }

    /// Sets this number to zero, with room for a sum of products of `length` words from `exponent` up.
    fn start_sum(&mut self, exponent: i64, length: usize) {
        (self.is_negative, self.exponent) = (false, exponent);
        self.words.clear();
        // The extra word takes the carry of a sum of many products, and the top of the last group of
        // rows if that group is one row short.
        self.words.resize(length + 1, 0);
    }

    /// Adds |x y| to the words. It skips the same products as [`Self::set_product`] would, for a result
    /// with this number's exponent. That function has a loop of its own because it starts from zero, and
    /// so can store its carries where this one must add them.
    fn add_product(&mut self, x: &Self, y: &Self) {
        let (short, long) = if x.words.len() <= y.words.len() { (x, y) } else { (y, x) };
        let (rows, columns) = (&short.words[..], &long.words[..]);
        let first = self.exponent - x.exponent - y.exponent;
        let mut row = (first + 1 - columns.len() as i64).max(0);
        while row < rows.len() as i64 {
            let skipped = (first - row).max(0);
            let sums = &mut self.words[(row + skipped - first) as usize..];
            let (factors, kept) = (&rows[row as usize..], &columns[skipped as usize..]);
            if factors.len() <= 2 {
                let carries = two_rows_with_carries(sums, factors, kept, 0);
                return add_words(&mut sums[kept.len()..], &carries);
            }
            add_four_rows(sums, factors, kept);
            if skipped > 0 {
                // The upper pair of rows skips two columns fewer than the lower.
                let more = &columns[(skipped - 2).max(0) as usize..skipped as usize];
                let carries =
                    two_rows_with_carries(&mut sums[2 - more.len()..], &factors[2..], more, 0);
                add_words(&mut sums[2..], &carries);
            }
            row += 4;
        }
    }

    /// Sets this number to x², with each product of two different words computed once and doubled.
    ///
    /// The error is bounded as for a product. What a row omits counts twice here, but only the rows
    /// below `first` / 2 omit anything, and those are at most (`precision` + 3) / 2.
    pub fn set_square(&mut self, x: &Self, precision: usize) {
        let words = &x.words[..];
        let first = (2 * words.len()).saturating_sub(precision + 3);
        (self.is_negative, self.exponent) = (false, 2 * x.exponent + first as i64);
        self.words.clear();
        self.words.resize(2 * words.len() + 1 - first, 0);
        let mut row = (first + 1).saturating_sub(words.len());
        while row + 1 < words.len() {
            // The two rows share the columns after both. The lower row has one more before those.
            let (start, mut carry) = (first.saturating_sub(row).max(row + 2), 0);
            if let Some(position) = (2 * row + 1).checked_sub(first) {
                let product = u128::from(words[row]) * u128::from(words[row + 1]);
                let total = product + u128::from(self.words[position]);
                (self.words[position], carry) = (total as u64, (total >> 64) as u64);
            }
            let sums = &mut self.words[row + start - first..];
            add_two_rows(sums, &words[row..], &words[start..], carry);
            row += 2;
        }
        // Double that sum, and add the square of each word.
        let mut carry = 0;
        for (sum, position) in self.words.iter_mut().zip(first..) {
            let word = u128::from(words.get(position / 2).copied().unwrap_or(0));
            let half_of_square = ((word * word) >> (64 * (position % 2))) as u64;
            let total = 2 * u128::from(*sum) + u128::from(half_of_square) + carry;
            (*sum, carry) = (total as u64, total >> 64);
        }
        self.remove_leading_zeros();
    }

    /// Sets this number to x + y.
    pub fn set_sum(&mut self, x: &Self, y: &Self, precision: usize) {
        self.set_signed_sum(x, y, y.is_negative, precision);
    }

    /// Sets this number to x - y.
    pub fn set_difference(&mut self, x: &Self, y: &Self, precision: usize) {
        self.set_signed_sum(x, y, !y.is_negative, precision);
    }

    /// Sets this number to x ± |y|. Both operands are cut `precision` words below the top of the
    /// larger one, so each loses less than one unit there. The rest is exact.
    fn set_signed_sum(&mut self, x: &Self, y: &Self, is_y_negative: bool, precision: usize) {
        let top = x.top().max(y.top());
        self.words.clear();
        if top == i64::MIN {
            return;
        }
        (self.is_negative, self.exponent) = (x.is_negative, top - precision as i64);
        self.words.resize(precision + 1, 0);
        let (offset, words) = x.words_from(self.exponent);
        self.words[offset..offset + words.len()].copy_from_slice(words);

        let (offset, words) = y.words_from(self.exponent);
        let (overlap, above) = self.words[offset..].split_at_mut(words.len());
        // To subtract is to add the complement of every word, and 1.
        let is_subtraction = x.is_negative != is_y_negative;
        let complement = if is_subtraction { u64::MAX } else { 0 };
        let mut carry = u128::from(is_subtraction);
        for (sum, &word) in overlap.iter_mut().zip(words) {
            let total = u128::from(*sum) + u128::from(word ^ complement) + carry;
            (*sum, carry) = (total as u64, total >> 64);
        }
        for sum in above {
            let total = u128::from(*sum) + u128::from(complement) + carry;
            (*sum, carry) = (total as u64, total >> 64);
        }
        if is_subtraction && carry == 0 {
            // The difference is negative, and the words hold its two's complement.
            self.is_negative = !self.is_negative;
            carry = 1;
            for word in &mut self.words {
                let total = u128::from(!*word) + carry;
                (*word, carry) = (total as u64, total >> 64);
            }
        }
        self.remove_leading_zeros();
    }

    /// Returns the number of words, which is 0 for zero.
    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// Returns the position just above the leading word, or the least position for zero.
    fn top(&self) -> i64 {
        if self.words.is_empty() { i64::MIN } else { self.exponent + self.words.len() as i64 }
    }

    /// Returns the words at or above `position`, and how far above it they start.
    fn words_from(&self, position: i64) -> (usize, &[u64]) {
        if self.top() <= position {
            return (0, &[]);
        }
        let offset = self.exponent - position;
        (offset.max(0) as usize, &self.words[(-offset).max(0) as usize..])
    }

    fn remove_leading_zeros(&mut self) {
        while self.words.last() == Some(&0) {
            self.words.pop();
        }
    }
}

/// Adds `carry`, and the product of `columns` and the first two of `rows`, to as many of `sums` as
/// there are columns. The two words after those must be zero, and receive the carries.
#[inline(always)]
fn add_two_rows(sums: &mut [u64], rows: &[u64], columns: &[u64], carry: u64) {
    let end = columns.len();
    [sums[end], sums[end + 1]] = two_rows_with_carries(sums, rows, columns, carry);
}

/// Does what [`add_two_rows`] does, but returns the two words of carries instead of storing them.
///
/// Two rows at a time keep two chains of carries in flight, and halve the stores.
#[inline(always)]
fn two_rows_with_carries(
    sums: &mut [u64],
    rows: &[u64],
    columns: &[u64],
    mut carry: u64,
) -> [u64; 2] {
    let (lower, upper) = (u128::from(rows[0]), u128::from(rows.get(1).copied().unwrap_or(0)));
    let mut upper_carry = 0;
    for (sum, &word) in sums.iter_mut().zip(columns) {
        let here = lower * u128::from(word) + u128::from(*sum) + u128::from(carry);
        let next = upper * u128::from(word) + u128::from(upper_carry) + (here >> 64);
        (*sum, carry, upper_carry) = (here as u64, next as u64, (next >> 64) as u64);
    }
    [carry, upper_carry]
}

/// Adds the product of `columns` and the first four of `rows`, of which there must be at least three, to
/// `sums`. That must have room for the result, and four words more than there are columns.
#[inline(always)]
fn add_four_rows(sums: &mut [u64], rows: &[u64], columns: &[u64]) {
    let last_row = if rows.len() > 3 { rows[3] } else { 0 };
    let factors = [rows[0] as u128, rows[1] as u128, rows[2] as u128, last_row as u128];
    let mut carries = [0u64; 4];
    for (sum, &word) in sums.iter_mut().zip(columns) {
        let word = word as u128;
        let first = factors[0] * word + *sum as u128 + carries[0] as u128;
        let second = factors[1] * word + carries[1] as u128 + (first >> 64);
        let third = factors[2] * word + carries[2] as u128 + (second >> 64);
        let fourth = factors[3] * word + carries[3] as u128 + (third >> 64);
        *sum = first as u64;
        carries = [second as u64, third as u64, fourth as u64, (fourth >> 64) as u64];
    }
    add_words(&mut sums[columns.len()..], &carries);
}

/// Adds a short integer to `sums`, which must have room for the result.
#[inline(always)]
fn add_words(sums: &mut [u64], words: &[u64]) {
    let (mut total, mut position) = (0, 0);
    while position < words.len() || total > 0 {
        total += sums[position] as u128
            + if position < words.len() { words[position] as u128 } else { 0 };
        (sums[position], total, position) = (total as u64, total >> 64, position + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns a number of fewer than `length` words, whose top is within `spread` words of the point.
    /// Words of all zeros, all ones and one bit give the longest carries and the worst errors.
    fn random_number(length: usize, spread: i64, random: &mut fastrand::Rng) -> WordFloat {
        let (length, is_all_ones) = (random.usize(..length), random.u8(..4) == 0);
        let word = |k| match is_all_ones && k + 1 < length {
            true => u64::MAX,
            false => [0, 1, u64::MAX, random.u64(..)][random.usize(..4)],
        };
        let words = (0..length).map(word).collect();
        let (is_negative, exponent) = (random.bool(), random.i64(-spread..spread) - length as i64);
        let mut number = WordFloat { is_negative, exponent, words };
        number.remove_leading_zeros();
        number
    }

    /// Some products lie partly or wholly below the words that are kept, and some have many rows.
    #[test]
    fn a_sum_of_long_products_of_any_size_is_within_its_bound() {
        const EXACT_BITS: u32 = 1 << 14;
        let mut random = fastrand::Rng::with_seed(28);
        let [mut result, mut positive, mut negative]: [WordFloat; 3] = Default::default();
        for _ in 0..1500 {
            let (count, spread, precision) =
                (random.usize(..8), random.i64(1..20), random.usize(2..30));
            let factors: Vec<_> =
                (0..2 * count).map(|_| random_number(30, spread, &mut random)).collect();
            let pairs: Vec<_> = factors.chunks(2).map(|pair| (&pair[0], &pair[1])).collect();
            result.set_sum_of_products(&pairs, [&mut positive, &mut negative], precision);
            let (mut error, mut size) = (result.to_ball(EXACT_BITS), Magnitude::ZERO);
            for (x, y) in pairs {
                let product = x.to_ball(EXACT_BITS) * y.to_ball(EXACT_BITS);
                (error, size) = (error - &product, size + product.abs_upper());
            }
            let bound = size * Magnitude::from_count(count + 1) * operation_error(precision);
            assert!(error.abs_upper() <= bound, "{count} products of {precision} words");
        }
    }

    #[test]
    fn each_operation_is_within_its_bound_of_the_exact_result() {
        let mut random = fastrand::Rng::with_seed(27);
        for _ in 0..4000 {
            let mut any = || random_number(14, 3, &mut random);
            let (x, y, z, mut result, mut spare) = (any(), any(), any(), any(), [any(), any()]);
            let precision = random.usize(2..12);
            let [exact_x, exact_y] = [&x, &y].map(|number| number.to_ball(4096));
            assert!((WordFloat::from_midpoint(&exact_x).to_ball(4096) - &exact_x).is_zero());
            let check = |result: &WordFloat, exact: Ball, size: Magnitude| {
                let error = (result.to_ball(4096) - exact).abs_upper();
                assert!(error <= size * operation_error(precision), "{exact_x:?}, {exact_y:?}");
            };
            let larger = exact_x.abs_upper().max(exact_y.abs_upper());
            result.set_sum(&x, &y, precision);
            check(&result, &exact_x + &exact_y, larger);
            result.set_difference(&x, &y, precision);
            check(&result, &exact_x - &exact_y, larger);
            result.set_product(&x, &y, precision);
            check(&result, &exact_x * &exact_y, exact_x.abs_upper() * exact_y.abs_upper());
            result.set_sum_of_products(
                &[(&x, &y), (&y, &z), (&z, &x)],
                spare.each_mut(),
                precision,
            );
            let exact_z = z.to_ball(4096);
            let products = [&exact_x * &exact_y, &exact_y * &exact_z, &exact_z * &exact_x];
            let size = products.iter().map(Ball::abs_upper).sum::<Magnitude>().mul_pow2(2);
            check(&result, &products[0] + &products[1] + &products[2], size);
            result.set_square(&x, precision);
            check(&result, &exact_x * &exact_x, exact_x.abs_upper().pow(2));
        }
    }
}

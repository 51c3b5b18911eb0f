//! Bernoulli numbers, through the tangent numbers, which are integers.

use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_traits::One;

use super::Rational;
use super::constants::Memo;
use super::rational::negate_if_odd;

/// B_2, B_4, and so on: at least `count` of them, not in lowest terms.
pub(crate) fn even_indexed(count: usize) -> Arc<[Rational]> {
    static MEMO: Memo<usize, Arc<[Rational]>> = Memo::new();
    let count = count.next_multiple_of(16);
    MEMO.get(count, || {
        let bernoulli = |(i, tangent): (usize, BigUint)| {
            let power = BigInt::one() << (2 * i + 2);
            let numerator = negate_if_odd(BigInt::from(tangent * (2 * i + 2)), i);
            Rational::new_raw(numerator, &power * (&power - 1))
        };
        tangent_numbers(count).into_iter().enumerate().map(bernoulli).collect()
    })
}

/// 1, 2, 16, 272, ..., by the recurrence of Knuth and Buckholtz in Brent and Harvey's form.
fn tangent_numbers(count: usize) -> Vec<BigUint> {
    let mut row = vec![BigUint::one(); count];
    for k in 1..count {
        row[k] = &row[k - 1] * k;
    }
    for k in 1..count {
        for j in k..count {
            let carried = &row[j - 1] * (j - k);
            row[j] *= j - k + 2;
            row[j] += carried;
        }
    }
    row
}

#[cfg(test)]
mod tests {
    use crate::numbers::ratio;

    #[test]
    fn the_first_six() {
        let known = [(1, 6), (-1, 30), (1, 42), (-1, 30), (5, 66), (-691, 2730)];
        for (computed, (top, bottom)) in super::even_indexed(6).iter().zip(known) {
            assert_eq!(computed.reduced(), ratio(top, bottom));
        }
    }
}

//! The Bernoulli numbers of even index, which are the coefficients of Stirling's series for log Γ.
//!
//! They are computed from the tangent numbers T_k, which need only integer arithmetic:
//! B_2k = (-1)^(k-1) 2k T_k / (4^k (4^k - 1)).

use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_traits::One;

use super::Rational;
use super::memo::Memo;
use super::rational::negate_if_odd;

/// Returns at least `count` of the numbers B_2, B_4, B_6, and so on. They are not in lowest terms.
pub fn even_indexed(count: usize) -> Arc<[Rational]> {
    static MEMO: Memo<usize, Arc<[Rational]>> = Memo::new();
    // Rounding the count up lets similar requests share one cached list.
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

/// Returns the tangent numbers 1, 2, 16, 272, and so on. The recurrence is that of Knuth and
/// Buckholtz, in the in-place form of Brent and Harvey, "Fast computation of Bernoulli, Tangent and
/// Secant numbers".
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
        for (computed, (numerator, denominator)) in super::even_indexed(6).iter().zip(known) {
            assert_eq!(computed.reduced(), ratio(numerator, denominator));
        }
    }
}

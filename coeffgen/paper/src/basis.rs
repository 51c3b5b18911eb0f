//! Builds the two triangular matrices that change basis between the monomials x^k and the shifted
//! Chebyshev polynomials T*_n(x) = T_n(2x - 1), for the `basis` subcommand. Both are exact, have
//! `terms` rows and columns, and are returned row by row.

use num_bigint::BigInt;
use num_traits::One;

use super::table::{self, TableIndices};
use crate::axis::Axis;
use crate::collect::CollectVec;
use crate::exact::Exact;
use crate::numbers::rational::negate_if_odd;
use crate::numbers::{ratio, to_rational};
use crate::work::WorkLimitError;

/// Returns the matrix whose row n holds the coefficients of 1, x, x², ... in T*_n.
pub fn chebyshev_in_monomials(terms: usize) -> Vec<Exact> {
    // T*_n(x) = (-1)^n 2F1(n, -n; 1/2; x), so each coefficient is a rational multiple of the last.
    let row = |n: i64| {
        (0..terms as i64).scan(negate_if_odd(BigInt::one(), n as usize), move |coefficient, k| {
            let next = &*coefficient * (2 * (k + n) * (k - n)) / ((k + 1) * (2 * k + 1));
            Some(Exact::rational(to_rational(std::mem::replace(coefficient, next))))
        })
    };
    (0..terms as i64).flat_map(row).collect_vec()
}

/// Returns the matrix whose row n holds the coefficients of T*_0, T*_1, ... in x^n.
///
/// These are the paper's A(n,0,k), but for the first column, which the paper's sums count half.
pub fn monomials_in_chebyshev(terms: usize) -> Result<Vec<Exact>, WorkLimitError> {
    let mut forms =
        table::exact(&TableIndices { m: Axis::range("m", 0..terms), l: 0..1, n: 0..terms })?;
    for first in forms.iter_mut().step_by(terms) {
        *first = first.scaled(&ratio(1, 2));
    }
    Ok(forms)
}

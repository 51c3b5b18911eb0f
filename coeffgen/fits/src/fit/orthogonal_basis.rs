//! A change of basis that makes a fitting problem well conditioned enough for `f64`.
//!
//! The functions that a fit's coefficients multiply, such as the powers of x, are nearly linearly
//! dependent on the interval. A linear program in `f64` would lose all its accuracy on them. Here
//! these "original" functions are orthonormalised once over a few sample points, in high precision,
//! which is a QR factorisation of their values. The linear program and the lattice reduction then
//! work with the resulting "orthonormal" functions, and their answers are converted back.

use super::approximant::Approximant;
use super::problem::{CoefficientIndex, PolynomialBasis};
use super::samples::FitSamples;
use crate::collect::{CollectVec, MapEach};
use crate::numbers::{Ball, Magnitude, dot, sum_of_products};
use crate::work::{self, WorkLimitError};

/// Chebyshev polynomials are nearly orthogonal on a single interval already. They are only rescaled if the
/// weights of a relative error differ by at most this many bits, a loss that `f64` can afford.
const MAX_HARMLESS_SPREAD_BITS: i64 = 12;

/// The triangular factor R and its approximate inverse. Each is stored by columns, and column k has
/// the k + 1 entries down to the diagonal.
pub(super) struct OrthogonalBasis {
    /// Each original function as a combination of the orthonormal ones, approximately. This is R.
    pub original_in_orthonormal: Vec<Vec<Ball>>,
    /// Each orthonormal function as a combination of the original ones. These exact numbers define
    /// the orthonormal functions, so rounding errors only make them less orthogonal.
    orthonormal_in_original: Vec<Vec<Ball>>,
    /// The root mean square of each original function over the sample points.
    pub original_norms: Vec<Ball>,
}

impl OrthogonalBasis {
    /// Orthonormalises the weighted derivatives of `fit` with respect to the coefficients at `indices`.
    pub fn for_gradient(
        samples: &FitSamples,
        fit: &Approximant,
        indices: &[CoefficientIndex],
    ) -> Result<Self, WorkLimitError> {
        let basis = &samples.problem.basis;
        let points = samples.representatives();
        if *basis == PolynomialBasis::Chebyshev
            && samples.weight_spread_bits <= MAX_HARMLESS_SPREAD_BITS
            && samples.problem.gaps.is_empty()
        {
            let one = Ball::integer(1, samples.bits);
            let weights: Vec<Ball> =
                points.iter().map_to_vec(|&i| samples.all[i].weighted(one.clone()));
            return Ok(Self::diagonal(root_mean_square(&weights), indices.len(), samples.bits));
        }
        let rows: Vec<_> =
            points.iter().map_to_vec(|&i| fit.gradient(basis, &samples.all[i], indices));
        Self::from_rows(&rows, samples.bits)
    }

    /// Returns the basis that only divides each of `count` functions by `norm`.
    fn diagonal(norm: Ball, count: usize, bits: u32) -> Self {
        let matrix = |entry: Ball| {
            let column = |k| [vec![Ball::integer(0, bits); k], vec![entry.clone()]].concat();
            (0..count).map_to_vec(column)
        };
        Self {
            orthonormal_in_original: matrix((Ball::integer(1, bits) / &norm).midpoint()),
            original_in_orthonormal: matrix(norm.clone()),
            original_norms: vec![norm; count],
        }
    }

    /// Orthonormalises by the modified Gram-Schmidt method, so that each new function has a root mean
    /// square of 1. `rows[i][k]` is the value of original function k at point i.
    pub fn from_rows(rows: &[Vec<Ball>], bits: u32) -> Result<Self, WorkLimitError> {
        let mut basis = Self {
            original_in_orthonormal: Vec::new(),
            orthonormal_in_original: Vec::new(),
            original_norms: Vec::new(),
        };
        // This holds the values of each finished function, and the reciprocal of their sum of squares.
        let mut finished: Vec<(Vec<Ball>, Ball)> = Vec::new();
        let [zero, one] = [0, 1].map_each(|value| Ball::integer(value, bits));
        for k in 0..rows[0].len() {
            // Function k is tracked both by its values and as a combination of the original ones.
            let mut values: Vec<Ball> = rows.iter().map_to_vec(|row| row[k].clone().midpoint());
            let mut combination = [vec![zero.clone(); k], vec![one.clone()]].concat();
            let original_norm = root_mean_square(&values);
            let mut projections = Vec::new();
            for ((earlier_values, reciprocal), earlier_combination) in
                finished.iter().zip(&basis.orthonormal_in_original)
            {
                work::check()?;
                let inner_product = dot(values.iter().zip(earlier_values), bits);
                let projection = (inner_product * reciprocal).midpoint();
                subtract_multiple(&mut values, &projection, earlier_values);
                subtract_multiple(&mut combination, &projection, earlier_combination);
                projections.push(projection);
            }
            let residual_norm = root_mean_square(&values);
            let factor = (&one / &residual_norm).midpoint();
            let normalised = |entries: Vec<Ball>| -> Vec<Ball> {
                entries.into_iter().map_to_vec(|entry| (entry * &factor).midpoint())
            };
            let values = normalised(values);
            let reciprocal = (&one / dot(values.iter().zip(&values), bits)).midpoint();
            finished.push((values, reciprocal));
            projections.push(residual_norm);
            basis.original_in_orthonormal.push(projections);
            basis.orthonormal_in_original.push(normalised(combination));
            basis.original_norms.push(original_norm);
        }
        Ok(basis)
    }

    /// Returns about how many bits cancel in the value of an orthonormal function.
    pub fn cancelled_bits(&self) -> u32 {
        let mut largest = Magnitude::ONE;
        for combination in &self.orthonormal_in_original {
            for (factor, norm) in combination.iter().zip(&self.original_norms) {
                largest = largest.max(factor.abs_midpoint() * norm.abs_midpoint());
            }
        }
        largest.exponent().min(u16::MAX.into()) as u32
    }

    /// Encloses the values of the orthonormal functions at a point, given those of the original ones.
    pub fn enclose_values(&self, original_values: &[Ball]) -> Vec<Ball> {
        let mut values = Vec::with_capacity(self.orthonormal_in_original.len());
        let mut terms = Vec::with_capacity(original_values.len());
        for combination in &self.orthonormal_in_original {
            terms.clear();
            for k in 0..combination.len() {
                if !combination[k].is_zero() && !original_values[k].is_zero() {
                    terms.push((&combination[k], &original_values[k]));
                }
            }
            values.push(if terms.is_empty() {
                Ball::integer(0, 64)
            } else {
                sum_of_products(&terms)
            });
        }
        values
    }

    /// Returns the results of [`Self::enclose_values`] as floats.
    pub fn values(&self, original_values: &[Ball]) -> Vec<f64> {
        self.enclose_values(original_values).iter().map_to_vec(Ball::to_f64)
    }

    /// Converts coefficients of the orthonormal functions to coefficients of the original ones.
    pub fn original_coefficients(&self, orthonormal_coefficients: &[f64]) -> Vec<Ball> {
        let factors: Vec<Ball> =
            orthonormal_coefficients.iter().map_to_vec(|&y| Ball::float(y, 64));
        let coefficient = |k: usize| {
            let row = self.orthonormal_in_original[k..].iter().map(|column| &column[k]);
            dot(row.zip(&factors[k..]).filter(|(entry, _)| !entry.is_zero()), 64).midpoint()
        };
        (0..factors.len()).map_to_vec(coefficient)
    }
}

/// Subtracts `factor` times `other` from the leading entries of `target`, and drops the radii.
fn subtract_multiple(target: &mut [Ball], factor: &Ball, other: &[Ball]) {
    let (one, negated) = (Ball::integer(1, 1), -factor.clone());
    for (entry, other) in target.iter_mut().zip(other) {
        *entry = sum_of_products(&[(entry, &one), (other, &negated)]).midpoint();
    }
}

/// Returns the root mean square to about the accuracy of `f64`. It returns 1 if all values are 0, so
/// that the result can always be divided by.
fn root_mean_square(values: &[Ball]) -> Ball {
    let maximum = values.iter().max_of(Magnitude::ZERO, Ball::abs_midpoint);
    if maximum.is_zero() {
        return Ball::integer(1, 64);
    }
    let scaled = values.iter().map(|value| value.clone().mul_pow2(-maximum.exponent()).to_f64());
    let mean_square = scaled.sum_of(|value| value * value) / values.len() as f64;
    Ball::float(mean_square.sqrt(), 64).mul_pow2(maximum.exponent())
}

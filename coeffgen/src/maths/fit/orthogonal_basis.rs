//! A basis in which `f64` is enough.
//!
//! Powers of x are nearly dependent. Here they are orthogonalised once, in big numbers, and the
//! linear programme sees only the result.

use super::approximant::Approximant;
use super::samples::FitSamples;
use super::{CoefficientIndex, PolynomialBasis};
use crate::numbers::{Ball, Magnitude, dot};
use crate::work::{self, WorkLimitError};

/// Two triangular matrices, each nearly the other's inverse. They are held by columns, which end at
/// the diagonal.
pub(super) struct OrthogonalBasis {
    /// Each given function as a combination of the new ones.
    pub coordinates: Vec<Vec<Ball>>,
    /// Each new function as a combination of the given ones. This is exact, and defines them.
    functions: Vec<Vec<Ball>>,
    /// The root mean square of each given function.
    pub sizes: Vec<Ball>,
}

/// Chebyshev polynomials need no orthogonalising while their weights differ by fewer bits.
const HARMLESS_SPREAD: i64 = 12;

impl OrthogonalBasis {
    /// For the changes that `terms` can make to a fit.
    pub fn of(
        samples: &FitSamples,
        fit: &Approximant,
        terms: &[CoefficientIndex],
    ) -> Result<Self, WorkLimitError> {
        let basis = &samples.problem.basis;
        let few = samples.representatives();
        if *basis == PolynomialBasis::Chebyshev && samples.weight_spread_bits <= HARMLESS_SPREAD {
            let one = Ball::integer(1, samples.bits);
            let weights: Vec<Ball> =
                few.iter().map(|&i| samples.all[i].weighted(one.clone())).collect();
            return Ok(Self::scaled(root_mean_square(&weights), terms.len(), samples.bits));
        }
        let rows: Vec<_> =
            few.iter().map(|&i| fit.gradient(basis, &samples.all[i], terms)).collect();
        Self::orthogonal(&rows, samples.bits)
    }

    fn scaled(size: Ball, count: usize, bits: u32) -> Self {
        let diagonal = |entry: Ball| {
            let column = |k| [vec![Ball::integer(0, bits); k], vec![entry.clone()]].concat();
            (0..count).map(column).collect()
        };
        Self {
            functions: diagonal((Ball::integer(1, bits) / &size).midpoint()),
            coordinates: diagonal(size.clone()),
            sizes: vec![size; count],
        }
    }

    /// By the modified Gram-Schmidt method, on the functions' values in `rows`.
    pub fn orthogonal(rows: &[Vec<Ball>], bits: u32) -> Result<Self, WorkLimitError> {
        let mut frame = Self { coordinates: Vec::new(), functions: Vec::new(), sizes: Vec::new() };
        // The new functions' values, each with the reciprocal of their sum of squares.
        let mut done: Vec<(Vec<Ball>, Ball)> = Vec::new();
        let [zero, one] = [0, 1].map(|value| Ball::integer(value, bits));
        for k in 0..rows[0].len() {
            let mut values: Vec<Ball> = rows.iter().map(|row| row[k].clone().midpoint()).collect();
            let size = root_mean_square(&values);
            let mut function = [vec![zero.clone(); k], vec![one.clone()]].concat();
            let mut coordinates = Vec::new();
            for ((other_values, reciprocal), other) in done.iter().zip(&frame.functions) {
                work::check()?;
                let share = (dot(values.iter().zip(other_values), bits) * reciprocal).midpoint();
                for (target, source) in [(&mut values, other_values), (&mut function, other)] {
                    for (entry, part) in target.iter_mut().zip(source) {
                        *entry = (&*entry - part * &share).midpoint();
                    }
                }
                coordinates.push(share);
            }
            let length = root_mean_square(&values);
            let factor = (&one / &length).midpoint();
            let scaled = |entries: Vec<Ball>| -> Vec<Ball> {
                entries.into_iter().map(|entry| (entry * &factor).midpoint()).collect()
            };
            let values = scaled(values);
            let reciprocal = (&one / dot(values.iter().zip(&values), bits)).midpoint();
            done.push((values, reciprocal));
            coordinates.push(length);
            frame.coordinates.push(coordinates);
            frame.functions.push(scaled(function));
            frame.sizes.push(size);
        }
        Ok(frame)
    }

    /// The new functions' values, from the given ones'.
    pub fn enclose(&self, row: &[Ball]) -> impl Iterator<Item = Ball> {
        self.functions.iter().map(move |function| {
            dot(function.iter().zip(row).filter(|(factor, _)| !factor.is_zero()), 64)
        })
    }

    pub fn row(&self, row: &[Ball]) -> Vec<f64> {
        self.enclose(row).map(|value| value.to_f64()).collect()
    }

    /// The coefficients of the given functions in a combination of the new ones.
    pub fn coefficients(&self, combination: &[f64]) -> Vec<Ball> {
        let factors: Vec<Ball> = combination.iter().map(|&y| Ball::float(y, 64)).collect();
        let coefficient = |k: usize| {
            let column = self.functions[k..].iter().map(|function| &function[k]);
            dot(column.zip(&factors[k..]).filter(|(entry, _)| !entry.is_zero()), 64).midpoint()
        };
        (0..factors.len()).map(coefficient).collect()
    }
}

/// Roughly, and 1 if all are 0.
fn root_mean_square(values: &[Ball]) -> Ball {
    let size = values.iter().map(Ball::abs_midpoint).fold(Magnitude::ZERO, Magnitude::max);
    if size.is_zero() {
        return Ball::integer(1, 64);
    }
    let scaled = values.iter().map(|value| value.clone().mul_pow2(-size.exponent()).to_f64());
    let mean = scaled.map(|value| value * value).sum::<f64>() / values.len() as f64;
    Ball::float(mean.sqrt(), 64).mul_pow2(size.exponent())
}

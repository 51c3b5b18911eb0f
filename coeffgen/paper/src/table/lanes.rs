//! Runs the recurrence for the Chebyshev coefficients of x^m (-log x)^l in double-double
//! arithmetic, with a running error bound. It is the inner loop of the fast path for float tables.
//!
//! The state is a_n, the n-th Chebyshev coefficient of x^(m-ε), as a truncated power series in ε.
//! Its coefficient of ε^l, times l!, is the table's entry A(m,l,n). A step to n + 1 multiplies it
//! by (m - n - ε) / (m + n + 1 - ε).
//!
//! A lane is one copy of that state, at its own n. Every loop over the lanes is free of branches,
//! so that the compiler can vectorise it. In the error analysis, u = 2^-53 is the unit roundoff.

use crate::numbers::double::DoubleDouble;
use crate::numbers::float::{exponent_of, power_of_two};
use crate::numbers::{Ball, PowerSeries, Rational, to_rational};

/// A bound on the rounding error of one step, relative to its operands. It is 128u², nearly twice
/// the 65u² that the analysis at `step` finds.
const STEP_ERROR: f64 = power_of_two(-99);
/// An absolute error that is added in each step. It is far more than a step can lose to underflow.
const UNDERFLOW_ERROR: f64 = power_of_two(-900);
/// The factor 1 + 32u. The error bound is itself computed in `f64`, and this covers its roundings.
const BOUND_INFLATION: f64 = 1.0 + power_of_two(-48);

/// One coefficient of the series in ε, in every lane. It is within `error` of `high + low`.
#[derive(Clone, Copy)]
struct LaneCoefficient<const LANES: usize> {
    high: [f64; LANES],
    low: [f64; LANES],
    error: [f64; LANES],
}

impl<const LANES: usize> LaneCoefficient<LANES> {
    const ZERO: Self = Self { high: [0.0; LANES], low: [0.0; LANES], error: [0.0; LANES] };

    #[inline(always)]
    fn get(&self, lane: usize) -> DoubleDouble {
        DoubleDouble { high: self.high[lane], low: self.low[lane] }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: DoubleDouble, error: f64) {
        (self.high[lane], self.low[lane], self.error[lane]) = (value.high, value.low, error);
    }
}

/// The series a_n / 2^exponent in each lane.
pub(super) struct LaneRecurrence<const LANES: usize> {
    /// The integer nearest to m, which is `m_integer + m_fraction`. Subtracting n from the integer
    /// is exact, so m - n is accurate even where it cancels.
    m_integer: f64,
    m_fraction: DoubleDouble,
    /// The first power of ε that is stored. The coefficients before it are zero.
    first_l: usize,
    coefficients: Vec<LaneCoefficient<LANES>>,
    n: [f64; LANES],
    /// The power of two by which each lane has been scaled, to keep it within the range of `f64`.
    pub exponent: [i64; LANES],
}

impl<const LANES: usize> LaneRecurrence<LANES> {
    /// Makes lanes for the powers of ε from `first_l` to `order`. Each must be seeded before use.
    pub fn new(m: &Rational, first_l: usize, order: usize) -> Self {
        let m_integer = Ball::rational(&m.round(), 64).to_f64();
        let (m_fraction, _) =
            DoubleDouble::from_ball(&Ball::rational(&(m - to_rational(m_integer as i64)), 128));
        let coefficients = vec![LaneCoefficient::ZERO; order + 1 - first_l];
        Self { m_integer, m_fraction, first_l, coefficients, n: [0.0; LANES], exponent: [0; LANES] }
    }

    /// Starts a lane at n, from an enclosure of a_n.
    pub fn seed(&mut self, lane: usize, n: usize, series: &PowerSeries) {
        let balls = &series.0[self.first_l..];
        let exponent = balls.iter().map(|c| c.abs_midpoint().exponent()).max().unwrap_or(0);
        // If every ball has the midpoint zero, there is nothing to scale.
        let exponent = if exponent < i32::MIN.into() { 0 } else { exponent };
        for (coefficient, ball) in self.coefficients.iter_mut().zip(balls) {
            let (value, error) = DoubleDouble::from_ball(&ball.clone().mul_pow2(-exponent));
            coefficient.set(lane, value, error.to_f64().max(UNDERFLOW_ERROR));
        }
        (self.n[lane], self.exponent[lane]) = (n as f64, exponent);
    }

    /// Moves every lane to its next n, by multiplying by (N - ε) / (D - ε), where N = m - n and D =
    /// m + n + 1. With a_j the old coefficients, q_j those of the quotient by D - ε, and a'_j the
    /// new ones,
    ///
    /// ```text
    /// q_j = (a_j + q_(j-1)) / D,    a'_j = N q_j - q_(j-1) = (N/D) a_j - ((2n + 1)/D) q_(j-1).
    /// ```
    ///
    /// The first form of a'_j is computed, and the second shows how the existing errors propagate.
    ///
    /// The new errors follow from the bounds in `numbers/double.rs`. Let S = |a_j| + |q_(j-1)|. N
    /// and D have a relative error of at most 14u²: 4u² of operands that are at most 3 times their
    /// sum, and 2u² from the fraction of m. So the sum, D, its reciprocal and the product give q_j
    /// a new error of at most (4 + 14 + 11 + 9) u² S/D. As |N| < D, that adds at most 38u² S to
    /// a'_j, and N, the product and the difference add (14 + 9 + 4) u² S more.
    #[inline(always)]
    pub fn step<const FMA: bool>(&mut self) {
        let (mut numerators, mut reciprocals) =
            (LaneCoefficient::<LANES>::ZERO, LaneCoefficient::<LANES>::ZERO);
        let (mut own_gain, mut carried_gain) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let n = self.n[lane];
            let numerator = DoubleDouble::exact(self.m_integer - n).plus(self.m_fraction);
            let denominator = DoubleDouble::exact(self.m_integer + n + 1.0).plus(self.m_fraction);
            let reciprocal = denominator.reciprocal::<FMA>();
            let reciprocal_bound = reciprocal.high * BOUND_INFLATION;
            numerators.set(lane, numerator, 0.0);
            // The `error` field of the reciprocals holds an upper bound on 1/D.
            reciprocals.set(lane, reciprocal, reciprocal_bound);
            own_gain[lane] = numerator.high.abs() * reciprocal_bound;
            carried_gain[lane] = (2.0 * n + 1.0) * reciprocal_bound;
            self.n[lane] = n + 1.0;
        }
        let mut quotient = LaneCoefficient::<LANES>::ZERO;
        for coefficient in &mut self.coefficients {
            for lane in 0..LANES {
                let (old, carried) = (coefficient.get(lane), quotient.get(lane));
                let new_error =
                    (old.high.abs() + carried.high.abs()) * STEP_ERROR + UNDERFLOW_ERROR;
                let (old_error, carried_error) = (coefficient.error[lane], quotient.error[lane]);

                let next = old.plus(carried).times::<FMA>(reciprocals.get(lane));
                quotient.set(
                    lane,
                    next,
                    (old_error + carried_error + new_error) * reciprocals.error[lane],
                );
                let error =
                    old_error * own_gain[lane] + carried_error * carried_gain[lane] + new_error;
                coefficient.set(
                    lane,
                    next.times::<FMA>(numerators.get(lane)).minus(carried),
                    error,
                );
            }
        }
    }

    /// Scales each lane that has decayed below 2^-64 back up to about 1, which is exact. Without
    /// this the error bound would still hold, but `UNDERFLOW_ERROR` would come to dominate it.
    #[inline(always)]
    pub fn rescale(&mut self) {
        for lane in 0..LANES {
            let largest = self.coefficients.iter().map(|c| exponent_of(c.high[lane])).max();
            let Some(exponent @ -1022..-64) = largest else { continue };
            let factor = power_of_two(-exponent);
            for coefficient in &mut self.coefficients {
                coefficient.high[lane] *= factor;
                coefficient.low[lane] *= factor;
                coefficient.error[lane] *= factor;
            }
            self.exponent[lane] += exponent;
        }
    }

    /// Returns a lower and an upper bound on `factor` times coefficient l in each lane, both then
    /// rounded to the nearest `f64`. The factor must be between 1 and 2, and accurate to 2u².
    #[inline(always)]
    pub fn rounded_bounds<const FMA: bool>(
        &self,
        l: usize,
        factor: DoubleDouble,
    ) -> [[f64; LANES]; 2] {
        let coefficient = &self.coefficients[l - self.first_l];
        let (mut lower, mut upper) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let value = coefficient.get(lane).times::<FMA>(factor);
            // `STEP_ERROR` covers the factor, the product, and the rounding of `low ± margin`.
            let error = coefficient.error[lane]
                + coefficient.high[lane].abs() * STEP_ERROR
                + UNDERFLOW_ERROR;
            let margin = error * (factor.high * BOUND_INFLATION);
            lower[lane] = value.high + (value.low - margin);
            upper[lane] = value.high + (value.low + margin);
        }
        [lower, upper]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ball_recurrence::PowerLogCoefficients;
    use crate::numbers::ratio;

    fn bound_covers_the_error<const FMA: bool>(m: &Rational, order: usize, start: usize) {
        let mut reference = PowerLogCoefficients::new(m.clone(), order);
        let mut lanes = LaneRecurrence::<1>::new(m, 0, order);
        lanes.seed(0, start, reference.series(0, start, 512));
        for n in start + 1..start + 150 {
            lanes.step::<FMA>();
            lanes.rescale();
            for (coefficient, expected) in
                lanes.coefficients.iter().zip(&reference.series(0, n, 512).0)
            {
                let computed =
                    Ball::float(coefficient.high[0], 512) + Ball::float(coefficient.low[0], 512);
                let error =
                    (computed - expected.clone().mul_pow2(-lanes.exponent[0])).abs_upper().to_f64();
                assert!(error <= coefficient.error[0], "m = {m}, n = {n}");
            }
        }
    }

    #[test]
    fn the_running_bound_covers_the_true_error() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..40 {
            let (denominator, max_numerator) = (random.i32(1..8), [9, 900][random.usize(..2)]);
            let m = ratio(random.i32(-(denominator - 1) / 2..=max_numerator), denominator);
            let (order, start) = (random.usize(0..14), [0, 40, 99_000_000][random.usize(..3)]);
            bound_covers_the_error::<true>(&m, order, start);
            bound_covers_the_error::<false>(&m, order, start);
        }
    }
}

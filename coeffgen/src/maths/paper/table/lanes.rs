//! The product recurrence in double-double arithmetic, with a running error bound.
//!
//! Each lane is at its own n, and every loop over lanes is straight-line code for the vectoriser.

use crate::numbers::double::DoubleDouble;
use crate::numbers::float::{exponent_of, power_of_two};
use crate::numbers::{Ball, PowerSeries, Rational, to_rational};

/// 128u², with u = 2^-53: nearly twice what any operation below can lose, relative to its operands.
const ROUNDING: f64 = power_of_two(-99);
/// Far more than a step can lose to underflow.
const UNDERFLOW: f64 = power_of_two(-900);
/// 1 + 32u. The bound is itself computed in `f64`; this covers those roundings.
const INFLATE: f64 = 1.0 + power_of_two(-48);

/// One coefficient of the series in ε, in every lane.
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

/// In each lane, a_n / 2^exponent, with every coefficient within its `error`.
pub(super) struct LaneRecurrence<const LANES: usize> {
    /// m is `nearest + fraction`, so that m - n never cancels by more than a half.
    nearest: f64,
    fraction: DoubleDouble,
    /// Coefficients before this one are zero, and are left out.
    lowest: usize,
    components: Vec<LaneCoefficient<LANES>>,
    n: [f64; LANES],
    pub exponent: [i64; LANES],
}

impl<const LANES: usize> LaneRecurrence<LANES> {
    pub fn new(m: &Rational, lowest: usize, order: usize) -> Self {
        let nearest = Ball::rational(&m.round(), 64).to_f64();
        let (fraction, _) =
            DoubleDouble::from_ball(&Ball::rational(&(m - to_rational(nearest as i64)), 128));
        let components = vec![LaneCoefficient::ZERO; order + 1 - lowest];
        Self { nearest, fraction, lowest, components, n: [0.0; LANES], exponent: [0; LANES] }
    }

    pub fn seed(&mut self, lane: usize, n: usize, series: &PowerSeries) {
        let coefficients = &series.0[self.lowest..];
        let exponent = coefficients.iter().map(|c| c.abs_midpoint().exponent()).max().unwrap_or(0);
        let exponent = if exponent < i32::MIN.into() { 0 } else { exponent };
        for (component, coefficient) in self.components.iter_mut().zip(coefficients) {
            let (value, error) = DoubleDouble::from_ball(&coefficient.clone().mul_pow2(-exponent));
            component.set(lane, value, error.to_f64().max(UNDERFLOW));
        }
        (self.n[lane], self.exponent[lane]) = (n as f64, exponent);
    }

    /// Multiplies by (N - ε) / (D - ε), with N = m - n and D = m + n + 1:
    ///
    /// ```text
    /// q_j = (a_j + q_(j-1)) / D,    a'_j = N q_j - q_(j-1) = (N/D) a_j - ((2n + 1)/D) q_(j-1).
    /// ```
    ///
    /// The first form is computed, and the second shows how old errors carry over. New ones, with
    /// S = |a_j| + |q_(j-1)| and the bounds in `double.rs`: N and D are off by 14u² of themselves
    /// (4u² of operands at most 3 times their sum, and 2u² in the fraction). So q_j gains at most
    /// (4 + 14 + 11 + 9) u² S/D. As |N| < D, a'_j gains that 38u² S, and (14 + 9 + 4) u² S more.
    #[inline(always)]
    pub fn step<const FMA: bool>(&mut self) {
        let (mut top, mut inverse) =
            (LaneCoefficient::<LANES>::ZERO, LaneCoefficient::<LANES>::ZERO);
        let (mut own_gain, mut carried_gain) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let n = self.n[lane];
            let numerator = DoubleDouble::exact(self.nearest - n).plus(self.fraction);
            let denominator = DoubleDouble::exact(self.nearest + n + 1.0).plus(self.fraction);
            let reciprocal = denominator.reciprocal::<FMA>();
            let above_reciprocal = reciprocal.high * INFLATE;
            top.set(lane, numerator, 0.0);
            inverse.set(lane, reciprocal, above_reciprocal);
            own_gain[lane] = numerator.high.abs() * above_reciprocal;
            carried_gain[lane] = (2.0 * n + 1.0) * above_reciprocal;
            self.n[lane] = n + 1.0;
        }
        let mut quotient = LaneCoefficient::<LANES>::ZERO;
        for component in &mut self.components {
            for lane in 0..LANES {
                let (old, carried) = (component.get(lane), quotient.get(lane));
                let fresh = (old.high.abs() + carried.high.abs()) * ROUNDING + UNDERFLOW;
                let (old_error, carried_error) = (component.error[lane], quotient.error[lane]);

                let next = old.plus(carried).times::<FMA>(inverse.get(lane));
                quotient.set(lane, next, (old_error + carried_error + fresh) * inverse.error[lane]);
                let error = old_error * own_gain[lane] + carried_error * carried_gain[lane] + fresh;
                component.set(lane, next.times::<FMA>(top.get(lane)).minus(carried), error);
            }
        }
    }

    /// Scales lanes that have decayed back up, exactly. Without it the bound still holds.
    #[inline(always)]
    pub fn rescale(&mut self) {
        for lane in 0..LANES {
            let largest = self.components.iter().map(|c| exponent_of(c.high[lane])).max();
            let Some(exponent @ -1022..-64) = largest else { continue };
            let factor = power_of_two(-exponent);
            for component in &mut self.components {
                component.high[lane] *= factor;
                component.low[lane] *= factor;
                component.error[lane] *= factor;
            }
            self.exponent[lane] += exponent;
        }
    }

    /// Takes a factor between 1 and 2 that is good to 2u². Gives numbers below and above its product
    /// with coefficient l, each rounded to the nearest `f64`.
    #[inline(always)]
    pub fn ends<const FMA: bool>(&self, l: usize, factor: DoubleDouble) -> [[f64; LANES]; 2] {
        let component = &self.components[l - self.lowest];
        let (mut below, mut above) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let value = component.get(lane).times::<FMA>(factor);
            // `ROUNDING` covers the factor, the product, and the rounding of `low ± margin`.
            let error = component.error[lane] + component.high[lane].abs() * ROUNDING + UNDERFLOW;
            let margin = error * (factor.high * INFLATE);
            below[lane] = value.high + (value.low - margin);
            above[lane] = value.high + (value.low + margin);
        }
        [below, above]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::maths::paper::ball_recurrence::PowerLogCoefficients;
    use crate::numbers::ratio;

    fn bound_covers_the_error<const FMA: bool>(m: &Rational, order: usize, start: usize) {
        let mut reference = PowerLogCoefficients::new(m.clone(), order);
        let mut lanes = LaneRecurrence::<1>::new(m, 0, order);
        lanes.seed(0, start, reference.series(0, start, 512));
        for n in start + 1..start + 150 {
            lanes.step::<FMA>();
            lanes.rescale();
            for (component, truth) in lanes.components.iter().zip(&reference.series(0, n, 512).0) {
                let held = Ball::float(component.high[0], 512) + Ball::float(component.low[0], 512);
                let error =
                    (held - truth.clone().mul_pow2(-lanes.exponent[0])).abs_upper().to_f64();
                assert!(error <= component.error[0], "m = {m}, n = {n}");
            }
        }
    }

    #[test]
    fn the_running_bound_covers_the_true_error() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..40 {
            let (denominator, most) = (random.i32(1..8), [9, 900][random.usize(..2)]);
            let m = ratio(random.i32(-(denominator - 1) / 2..=most), denominator);
            let (order, start) = (random.usize(0..14), [0, 40, 99_000_000][random.usize(..3)]);
            bound_covers_the_error::<true>(&m, order, start);
            bound_covers_the_error::<false>(&m, order, start);
        }
    }
}

//! The fast path for quadrature rules in `f64` and shorter types: refines estimates of nodes in
//! double-double arithmetic, which has about 106 bits.
//!
//! The nodes are the zeros of P_n, the last polynomial of the recurrence P_(k+1) = (t - a_k)
//! P_k - b_k P_(k-1). Each estimate gets two Newton steps and one more run of the recurrence, from
//! which `proof` derives enclosures. Several nodes are processed together, one in each lane, and
//! the loops over lanes are written so that the compiler can vectorise them.

use super::proof::RecurrenceValues;
use crate::collect::CollectVec;
use crate::numbers::double::DoubleDouble;
use crate::numbers::float::{exponent_of, power_of_two};
use crate::numbers::{Ball, Magnitude};
use crate::quadrature::recurrence::ThreeTermRecurrence;
use crate::work;

/// The number of nodes that are processed together.
pub(super) const LANES: usize = 8;

/// Whether the target is known to have a fused multiply-add instruction.
const FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

/// A bound on the relative error of each term in one step of the recurrence: 32u², with u = 2^-53.
///
/// By the error bounds of [`DoubleDouble`], a term takes u² from rounding the matrix, 4u² from each
/// of two additions and 9u² from a multiplication. The rest covers underflow: see [`MAX_EXPONENT`].
const STEP_ERROR: Magnitude = Magnitude::power_of_two(-101);

/// The fast path requires t and every coefficient to be below 2 to this power, and every b_k to be
/// at least the reciprocal of that.
///
/// Then one step changes the larger of |P_k| and |P_(k-1)| by a factor of less than 2^68. With
/// rescaling every [`STEPS_PER_RESCALING`] steps, it stays between 2^-272 and 2^272. Underflow adds
/// an error of at most 2^-1068, which is far below u² times that value or its square.
const MAX_EXPONENT: i64 = 32;
/// The number of steps between rescalings. The argument at [`MAX_EXPONENT`] depends on it.
const STEPS_PER_RESCALING: usize = 4;

/// The time that is charged to the work meter for one row of one lane, over all three passes.
const NANOSECONDS_PER_ROW: usize = 25;

/// One double-double in each lane. The high and low parts are in separate arrays, for SIMD.
#[derive(Clone, Copy)]
struct DoubleDoubleVector {
    high: [f64; LANES],
    low: [f64; LANES],
}

impl DoubleDoubleVector {
    /// Returns a vector with `value` in every lane.
    const fn splat(value: f64) -> Self {
        Self { high: [value; LANES], low: [0.0; LANES] }
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> DoubleDouble {
        DoubleDouble { high: self.high[lane], low: self.low[lane] }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: DoubleDouble) {
        (self.high[lane], self.low[lane]) = (value.high, value.low);
    }

    /// Multiplies each lane by its factor, which must be a power of two.
    #[inline(always)]
    fn scale(&mut self, factors: &[f64; LANES]) {
        for (lane, factor) in factors.iter().enumerate() {
            self.high[lane] *= factor;
            self.low[lane] *= factor;
        }
    }

    fn to_ball(self, lane: usize) -> Ball {
        Ball::float(self.high[lane], 128) + Ball::float(self.low[lane], 128)
    }
}

/// The state of the recurrence in each lane. The polynomials would soon leave the range of `f64`,
/// so they are stored with a separate exponent.
struct ScaledPolynomials {
    /// P_k(t) divided by 2^exponent.
    current: DoubleDoubleVector,
    /// P_(k-1)(t) divided by 2^exponent.
    previous: DoubleDoubleVector,
    exponent: [i64; LANES],
}

impl ScaledPolynomials {
    /// The state for k = 0, where P_0 = 1 and P_(-1) = 0.
    const START: Self = Self {
        current: DoubleDoubleVector::splat(1.0),
        previous: DoubleDoubleVector::splat(0.0),
        exponent: [0; LANES],
    };

    /// Advances from k to k + 1, given a_k and b_k.
    #[inline(always)]
    fn step(&mut self, t: &DoubleDoubleVector, a: DoubleDouble, b: DoubleDouble) {
        for lane in 0..LANES {
            let (current, previous) = (self.current.get(lane), self.previous.get(lane));
            let first_term = t.get(lane).minus(a).times::<FMA>(current);
            self.current.set(lane, first_term.minus(b.times::<FMA>(previous)));
            self.previous.set(lane, current);
        }
    }

    /// Brings the stored values back near 1, and returns the power of two that each lane was
    /// multiplied by.
    #[inline(always)]
    fn rescale(&mut self) -> [f64; LANES] {
        let mut factors = [0.0; LANES];
        for (lane, factor) in factors.iter_mut().enumerate() {
            let magnitude = self.current.high[lane].abs() + self.previous.high[lane].abs();
            let exponent = exponent_of(magnitude);
            self.exponent[lane] += exponent;
            *factor = power_of_two(-exponent);
        }
        self.current.scale(&factors);
        self.previous.scale(&factors);
        factors
    }
}

/// The pairs (a_k, b_k) of a recurrence, rounded to double-doubles, with b_0 = 0.
pub(super) struct DoubleDoubleRecurrence(Vec<(DoubleDouble, DoubleDouble)>);

impl DoubleDoubleRecurrence {
    /// Rounds the coefficients, given a bound on the norm of their Jacobi matrix. Returns `None` if
    /// they are outside the range that [`MAX_EXPONENT`] sets.
    pub fn new(recurrence: &ThreeTermRecurrence<Ball>, norm: Magnitude) -> Option<Self> {
        let is_in_range =
            |b: &Ball| (-MAX_EXPONENT..MAX_EXPONENT).contains(&b.abs_midpoint().exponent());
        if norm.exponent() >= MAX_EXPONENT
            || !recurrence.off_diagonal_squares.iter().all(is_in_range)
        {
            return None;
        }
        let rounded = recurrence.map(|entry| DoubleDouble::from_ball(entry).0);
        let b = |k: usize| {
            if k == 0 { DoubleDouble::exact(0.0) } else { rounded.off_diagonal_squares[k - 1] }
        };
        Some(Self((0..rounded.diagonal.len()).map_to_vec(|k| (rounded.diagonal[k], b(k)))))
    }

    /// Refines up to [`LANES`] estimates of nodes, and runs the recurrence at each refined point. A
    /// result is `None` if its lane left the range in which [`STEP_ERROR`] holds.
    pub fn refine(&self, estimates: &[f64]) -> Vec<Option<RecurrenceValues>> {
        work::charge((NANOSECONDS_PER_ROW * LANES * self.0.len()) as u64);
        // Spare lanes repeat the first estimate.
        let mut t = DoubleDoubleVector::splat(estimates[0]);
        t.high[..estimates.len()].copy_from_slice(estimates);
        self.newton_step(&mut t);
        self.newton_step(&mut t);
        let (polynomials, sum) = self.evaluate(&t);
        let values = |lane: usize| {
            // Rescaling does not keep the sum in range. But an infinity or a NaN never becomes
            // finite again, so a finite sum shows that it did not overflow.
            let is_in_range =
                t.high[lane].abs() < power_of_two(MAX_EXPONENT) && sum.low[lane].is_finite();
            let exponent = polynomials.exponent[lane];
            is_in_range.then(|| RecurrenceValues {
                t: t.to_ball(lane),
                last: polynomials.current.to_ball(lane).mul_pow2(exponent),
                second_last: polynomials.previous.to_ball(lane).mul_pow2(exponent),
                sum_of_squares: sum.to_ball(lane).mul_pow2(2 * exponent),
                step_error: STEP_ERROR,
            })
        };
        (0..estimates.len()).map_to_vec(values)
    }

    /// Replaces t by t - P_n(t) / P_n'(t). The step is so short that `f64` is enough for the
    /// derivative.
    fn newton_step(&self, t: &mut DoubleDoubleVector) {
        let mut polynomials = ScaledPolynomials::START;
        let (mut derivative, mut previous_derivative) = ([0.0; LANES], [0.0; LANES]);
        for steps in self.0.chunks(STEPS_PER_RESCALING) {
            for (lane, factor) in polynomials.rescale().iter().enumerate() {
                derivative[lane] *= factor;
                previous_derivative[lane] *= factor;
            }
            for &(a, b) in steps {
                for lane in 0..LANES {
                    // P'_(k+1) = (t - a_k) P'_k + P_k - b_k P'_(k-1).
                    let next = (t.high[lane] - a.high) * derivative[lane]
                        + polynomials.current.high[lane]
                        - b.high * previous_derivative[lane];
                    (derivative[lane], previous_derivative[lane]) = (next, derivative[lane]);
                }
                polynomials.step(t, a, b);
            }
        }
        for (lane, derivative) in derivative.iter().enumerate() {
            let step = polynomials.current.high[lane] / derivative;
            t.set(lane, t.get(lane).minus(DoubleDouble::exact(step)));
        }
    }

    /// Runs the recurrence at t. Also returns the sum S ← b_k S + P_k², which gives the node's
    /// weight, divided by the square of the polynomials' scale.
    fn evaluate(&self, t: &DoubleDoubleVector) -> (ScaledPolynomials, DoubleDoubleVector) {
        let (mut polynomials, mut sum) = (ScaledPolynomials::START, DoubleDoubleVector::splat(0.0));
        for steps in self.0.chunks(STEPS_PER_RESCALING) {
            sum.scale(&polynomials.rescale().map(|factor| factor * factor));
            for &(a, b) in steps {
                for lane in 0..LANES {
                    let value = polynomials.current.get(lane);
                    sum.set(lane, b.times::<FMA>(sum.get(lane)).plus(value.times::<FMA>(value)));
                }
                polynomials.step(t, a, b);
            }
        }
        (polynomials, sum)
    }
}

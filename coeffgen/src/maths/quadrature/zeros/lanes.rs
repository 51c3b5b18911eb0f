//! Trials in double-doubles, several nodes at a time. Loops over lanes are for the vectoriser.

use super::proof::Trial;
use crate::maths::quadrature::recurrence::ThreeTermRecurrence;
use crate::numbers::double::DoubleDouble;
use crate::numbers::float::{exponent_of, power_of_two};
use crate::numbers::{Ball, Magnitude};
use crate::work;

pub(super) const LANES: usize = 8;
const FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

/// 32u², with u = 2^-53. By the bounds in `double.rs`, a term of a step takes u² from the matrix,
/// 4u² from each of two sums and 9u² from a product. The rest covers underflow: see `RANGE`.
const UNIT: Magnitude = Magnitude::power_of_two(-101);

/// The matrix is below 2^RANGE, and its ratios are above the inverse. So in a step the larger of
/// two successive P changes by less than 2^68. Rescaled every `STRIDE` steps it stays within
/// 2^±272 of 1, and the 2^-1068 that underflow adds is far below u² of its term, or of its square.
const RANGE: i64 = 32;
const STRIDE: usize = 4;

#[derive(Clone, Copy)]
struct Lanes {
    high: [f64; LANES],
    low: [f64; LANES],
}

impl Lanes {
    const fn all(value: f64) -> Self {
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

    #[inline(always)]
    fn scale(&mut self, factors: &[f64; LANES]) {
        for (lane, factor) in factors.iter().enumerate() {
            self.high[lane] *= factor;
            self.low[lane] *= factor;
        }
    }

    fn ball(&self, lane: usize) -> Ball {
        Ball::float(self.high[lane], 128) + Ball::float(self.low[lane], 128)
    }
}

/// P_k and P_(k-1), over 2^exponent.
struct Walk {
    value: Lanes,
    lower: Lanes,
    exponent: [i64; LANES],
}

impl Walk {
    const START: Self =
        Self { value: Lanes::all(1.0), lower: Lanes::all(0.0), exponent: [0; LANES] };

    #[inline(always)]
    fn step(&mut self, t: &Lanes, centre: DoubleDouble, ratio: DoubleDouble) {
        for lane in 0..LANES {
            let (value, lower) = (self.value.get(lane), self.lower.get(lane));
            let first = t.get(lane).minus(centre).times::<FMA>(value);
            self.value.set(lane, first.minus(ratio.times::<FMA>(lower)));
            self.lower.set(lane, value);
        }
    }

    /// Gives the powers of two that it has multiplied by.
    #[inline(always)]
    fn rescale(&mut self) -> [f64; LANES] {
        let mut factors = [0.0; LANES];
        for (lane, factor) in factors.iter_mut().enumerate() {
            let exponent = exponent_of(self.value.high[lane].abs() + self.lower.high[lane].abs());
            self.exponent[lane] += exponent;
            *factor = power_of_two(-exponent);
        }
        self.value.scale(&factors);
        self.lower.scale(&factors);
        factors
    }
}

/// Each centre with the ratio before it, which is 0 for the first.
pub(super) struct Rows(Vec<(DoubleDouble, DoubleDouble)>);

impl Rows {
    /// `None` if the matrix is out of range.
    pub fn new(matrix: &ThreeTermRecurrence<Ball>, norm: Magnitude) -> Option<Self> {
        let fits = |ratio: &Ball| (-RANGE..RANGE).contains(&ratio.abs_midpoint().exponent());
        (norm.exponent() < RANGE && matrix.ratios.iter().all(fits)).then_some(())?;
        let ThreeTermRecurrence { centres, ratios } =
            matrix.map(|entry| DoubleDouble::from_ball(entry).0);
        Some(Self(
            centres.into_iter().zip([DoubleDouble::exact(0.0)].into_iter().chain(ratios)).collect(),
        ))
    }

    /// A trial near each of up to `LANES` guesses.
    pub fn trials(&self, guesses: &[f64]) -> Vec<Option<Trial>> {
        work::charge((25 * LANES * self.0.len()) as u64);
        let mut t = Lanes::all(guesses[0]);
        t.high[..guesses.len()].copy_from_slice(guesses);
        self.newton(&mut t);
        self.newton(&mut t);
        let (walk, sum) = self.sum_of_squares(&t);
        let trial = |lane: usize| {
            // The sum alone is not kept in range, and an overflow is never undone.
            let is_sound = t.high[lane].abs() < power_of_two(RANGE) && sum.low[lane].is_finite();
            let exponent = walk.exponent[lane];
            is_sound.then(|| Trial {
                t: t.ball(lane),
                top: walk.value.ball(lane).mul_pow2(exponent),
                last: walk.lower.ball(lane).mul_pow2(exponent),
                sum: sum.ball(lane).mul_pow2(2 * exponent),
                unit: UNIT,
            })
        };
        (0..guesses.len()).map(trial).collect()
    }

    /// The step is so short that `f64` will do for the slope.
    fn newton(&self, t: &mut Lanes) {
        let (mut walk, mut slope, mut lower_slope) = (Walk::START, [0.0; LANES], [0.0; LANES]);
        for rows in self.0.chunks(STRIDE) {
            for (lane, factor) in walk.rescale().iter().enumerate() {
                slope[lane] *= factor;
                lower_slope[lane] *= factor;
            }
            for &(centre, ratio) in rows {
                for lane in 0..LANES {
                    let first = (t.high[lane] - centre.high) * slope[lane] + walk.value.high[lane];
                    (slope[lane], lower_slope[lane]) =
                        (first - ratio.high * lower_slope[lane], slope[lane]);
                }
                walk.step(t, centre, ratio);
            }
        }
        for (lane, slope) in slope.iter().enumerate() {
            t.set(lane, t.get(lane).minus(DoubleDouble::exact(walk.value.high[lane] / slope)));
        }
    }

    fn sum_of_squares(&self, t: &Lanes) -> (Walk, Lanes) {
        let (mut walk, mut sum) = (Walk::START, Lanes::all(0.0));
        for rows in self.0.chunks(STRIDE) {
            sum.scale(&walk.rescale().map(|factor| factor * factor));
            for &(centre, ratio) in rows {
                for lane in 0..LANES {
                    let value = walk.value.get(lane);
                    sum.set(
                        lane,
                        ratio.times::<FMA>(sum.get(lane)).plus(value.times::<FMA>(value)),
                    );
                }
                walk.step(t, centre, ratio);
            }
        }
        (walk, sum)
    }
}

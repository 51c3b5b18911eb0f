//! A function on a short interval: its Taylor polynomial in double-doubles, and a proven bound.

use super::double_ball::{DoubleBall, FMA, TINY};
use crate::formula::functions::Function;
use crate::numbers::double::{DoubleDouble, two_product, two_sum};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude};

const ORDER: usize = 20;
const BITS: u32 = 128;
/// A piece is for x = (index + t) 2^level, with |t| up to this.
const REACH: f64 = 0.5 + 1.0 / 128.0;
/// The error that is aimed for, as a part of the function's size. Nothing relies on it.
const AIM: f64 = power_of_two(-76);
/// Horner's rule in `f64` rounds twice a step, and leaves out the low parts of t and of the
/// coefficient: under 4 (ORDER + 1) u of the sum of the terms' sizes.
const SINGLE_ROUNDING: f64 = power_of_two(-46);
/// In the compensated steps, the correction grows by 4u of that sum a step, so it stays below 84u.
/// Its own roundings and its product with t's low part then cost under 300u² a step.
const DOUBLE_ROUNDING: f64 = power_of_two(-93);

pub(super) enum TaylorAttempt {
    Piece(TaylorPiece),
    /// Pieces that are so many levels down may do.
    Finer(i64),
    /// Its values overflow.
    Hopeless,
}

pub(super) struct TaylorPiece {
    /// 2^-level.
    scale: f64,
    index: f64,
    /// The coefficients of the powers of t, from the highest: first the small ones, then the rest.
    tail: Vec<f64>,
    head: Vec<DoubleDouble>,
    /// The polynomial, as it is evaluated, is within `error[0] + error[1] |t|` of the function. So
    /// the error is relative near a zero at the centre.
    error: [f64; 2],
    /// A bound on the derivative by t.
    slope: f64,
}

/// For a level from -1000 to 1000, and an index below 2^50.
pub(super) fn make(function: &'static Function, level: i64, index: i64) -> TaylorAttempt {
    let centre = Ball::integer(index, BITS).mul_pow2(level);
    let whole = centre.with_bits(64).widened(Magnitude::from_f64(REACH).mul_pow2(level));
    let in_t = |series: Vec<Ball>| -> Vec<Ball> {
        (0..).zip(series).map(|(k, coefficient)| coefficient.mul_pow2(k * level)).collect()
    };
    // By Lagrange, the remainder is the next coefficient somewhere in the interval.
    let Ok(over_all) = function.series(&whole, ORDER + 1).map(in_t) else {
        return TaylorAttempt::Finer(1);
    };
    let Ok(series) = function.series(&centre, ORDER).map(in_t) else {
        return TaylorAttempt::Finer(1);
    };
    let Some(series) = series.iter().map(DoubleBall::from_ball).collect::<Option<Vec<_>>>() else {
        let is_huge = series[0].abs_upper().exponent() > 970;
        return if is_huge { TaylorAttempt::Hopeless } else { TaylorAttempt::Finer(1) };
    };
    // What a term may add, over |t|, for k >= 1.
    let mut powers = [1.0; ORDER + 2];
    (2..powers.len()).for_each(|k| powers[k] = powers[k - 1] * REACH);
    let part = |k: usize| series[k].abs_mid() * powers[k];
    let aim = AIM * (part(0) + part(1) + part(2)) + 64.0 * TINY;
    let remainder = over_all[ORDER + 1].abs_upper().to_f64() * powers[ORDER + 1];
    if remainder > aim {
        let excess = Magnitude::from_f64((remainder / aim).min(f64::MAX)).exponent();
        return TaylorAttempt::Finer((1 + excess / (ORDER as i64 + 1)).min(3));
    }

    // From the top: terms that are left out, then those for which `f64` is enough.
    let (mut slant, mut count) = (remainder, ORDER + 1);
    let mut take = |share: f64| {
        let mut sum = 0.0;
        while count > 1 && sum + part(count - 1) * share <= aim {
            count -= 1;
            sum += part(count) * share;
        }
        slant += sum;
        count
    };
    let (end, split) = (take(1.0), take(SINGLE_ROUNDING));
    let own_error = |k: usize| series[k].radius * powers[k] + part(k) * DOUBLE_ROUNDING;
    TaylorAttempt::Piece(TaylorPiece {
        scale: power_of_two(-level),
        index: index as f64,
        tail: series[split..end].iter().rev().map(|near| near.mid.high).collect(),
        head: series[..split].iter().rev().map(|near| near.mid).collect(),
        error: [own_error(0), slant + (1..=ORDER).map(own_error).sum::<f64>()],
        slope: over_all[1].abs_upper().to_f64(),
    })
}

impl TaylorPiece {
    /// Whether this is the piece with the centre nearest to x.
    #[inline(always)]
    pub fn holds(&self, x: DoubleBall) -> bool {
        (x.mid.high * self.scale - self.index).abs() <= 0.5
    }

    /// For an x that it holds.
    #[inline]
    pub fn at(&self, x: DoubleBall) -> Option<DoubleBall> {
        // The difference of a float and its nearest integer is exact, and so is a sum of two floats.
        let t = two_sum(x.mid.high * self.scale - self.index, x.mid.low * self.scale);
        let doubt = x.radius * self.scale + TINY;
        let is_inside = t.high.abs() + doubt < REACH - power_of_two(-20);
        let (mut sum, mut correction) = (0.0, 0.0);
        for coefficient in &self.tail {
            sum = sum * t.high + coefficient;
        }
        // The rounding errors are added up apart, so that no step waits for those of the last.
        for coefficient in &self.head {
            let product = two_product::<FMA>(sum, t.high);
            let next = two_sum(product.high, coefficient.high);
            let lost = sum * t.low + (product.low + next.low + coefficient.low);
            (sum, correction) = (next.high, correction * t.high + lost);
        }
        let error = self.error[0] + self.error[1] * t.high.abs() + self.slope * doubt;
        is_inside.then(|| DoubleBall::new(two_sum(sum, correction), error))
    }
}

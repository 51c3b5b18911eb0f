//! Trials in big numbers, by Newton's method at a precision that doubles with each step.
//!
//! Only midpoints count here.

use super::proof::{Jacobi, Seat, Trial};
use crate::numbers::rational::{self, simplest_fraction_in};
use crate::numbers::{Ball, Magnitude, Rational};
use crate::work;

const MOST_STEPS: usize = 12;
/// From this precision, a product with a short fraction is faster than one with a ball.
const WORTH_A_FRACTION: u32 = 1000;

/// An operation moves a midpoint by about 2^(1 - bits) of the result or of an operand, at most. A
/// term of a step meets three, and a fraction may be as far from its ratio as eight more would take it.
fn unit(bits: u32) -> Magnitude {
    Magnitude::power_of_two(5 - i64::from(bits))
}

/// The ratios of classical weights are short fractions.
enum Ratio {
    Short(Rational),
    Long(Ball),
}

impl Ratio {
    fn times(&self, factor: &Ball) -> Ball {
        match self {
            Self::Short(fraction) => factor * fraction,
            Self::Long(ball) => factor * ball,
        }
    }
}

fn short_fraction(ratio: &Ball) -> Option<Rational> {
    let bits = Some(ratio.bits()).filter(|&bits| bits >= WORTH_A_FRACTION)?;
    let fraction = simplest_fraction_in(&ratio.with_bits(160))
        .filter(|found| rational::bit_length(found) <= 64)?;
    let distance = (Ball::rational(&fraction, bits + 64) / ratio.clone().midpoint()
        - Ball::integer(1, 64))
    .abs_upper();
    (distance <= unit(bits).mul_pow2(-1)).then_some(fraction)
}

/// The matrix at one precision: its first centre, and each other with the ratio before it.
struct Level {
    bits: u32,
    first: Ball,
    rows: Vec<(Ball, Ratio)>,
}

/// The matrix at each precision that is passed, from the least up.
pub(super) struct Ladder {
    levels: Vec<Level>,
    norm: Magnitude,
    /// A step squares the error, relative to the norm, and multiplies it by up to 2 to this power.
    crowding: u32,
}

impl Ladder {
    pub fn new(jacobi: &Jacobi, seats: &[Seat]) -> Self {
        let Jacobi { matrix, norm, .. } = jacobi;
        let closeness =
            seats.iter().map(|seat| seat.closeness).fold(Magnitude::ZERO, Magnitude::max);
        let crowding =
            (*norm * closeness * Magnitude::from_count(seats.len())).exponent().max(0) as u32;
        let fractions: Vec<_> = matrix.ratios.iter().map(short_fraction).collect();
        let level = |bits: u32| {
            let cut = |entry: &Ball| entry.with_bits(bits).midpoint();
            let ratio = |(ball, fraction): (&Ball, &Option<Rational>)| match fraction {
                Some(fraction) if bits >= WORTH_A_FRACTION => Ratio::Short(fraction.clone()),
                _ => Ratio::Long(cut(ball)),
            };
            let ratios = matrix.ratios.iter().zip(&fractions).map(ratio);
            let rows = matrix.centres[1..].iter().map(cut).zip(ratios).collect();
            Level { bits, first: cut(&matrix.centres[0]), rows }
        };
        let lower = |&bits: &u32| (bits > crowding + 96).then_some((bits + crowding) / 2 + 8);
        let mut levels: Vec<Level> =
            std::iter::successors(Some(jacobi.bits), lower).map(level).collect();
        levels.reverse();
        Self { levels, norm: *norm, crowding }
    }

    pub fn trial(&self, guess: f64) -> Option<Trial> {
        let mut t = Ball::float(guess, 64);
        for (height, level) in self.levels.iter().enumerate() {
            let enough = self.norm.mul_pow2(-i64::from(level.bits + self.crowding) / 2);
            for _ in 0..MOST_STEPS {
                work::check().ok()?;
                t = t.with_bits(level.bits);
                let step = level.step(&self.levels[height.saturating_sub(1)], &t);
                t = (t - &step).midpoint();
                if step.abs_upper() <= enough {
                    break;
                }
            }
        }
        self.trial_at(t)
    }

    /// At a t that has all the bits.
    pub fn trial_at(&self, t: Ball) -> Option<Trial> {
        Some(self.levels.last()?.trial(t))
    }
}

impl Level {
    /// P_n(t) / P_n'(t). The slope needs only the bits of the level below.
    fn step(&self, below: &Self, t: &Ball) -> Ball {
        let (mut value, mut lower) = (t - &self.first, Ball::integer(1, self.bits));
        let (mut slope, mut lower_slope) =
            (Ball::integer(1, below.bits), Ball::integer(0, below.bits));
        for ((centre, ratio), (_, rough_ratio)) in self.rows.iter().zip(&below.rows) {
            let offset = t - centre;
            let next = &offset * &value - ratio.times(&lower);
            let next_slope = offset.with_bits(below.bits) * &slope + value.with_bits(below.bits);
            (slope, lower_slope) = (next_slope - rough_ratio.times(&lower_slope), slope);
            (value, lower) = (next, value);
        }
        value.with_bits(below.bits).midpoint() / slope.midpoint()
    }

    fn trial(&self, t: Ball) -> Trial {
        let one = Ball::integer(1, self.bits);
        let (mut value, mut lower, mut sum) = (&t - &self.first, one.clone(), one);
        for (centre, ratio) in &self.rows {
            sum = ratio.times(&sum) + &value * &value;
            (value, lower) = ((&t - centre) * &value - ratio.times(&lower), value);
        }
        let [top, last, sum] = [value, lower, sum].map(Ball::midpoint);
        Trial { t, top, last, sum, unit: unit(self.bits) }
    }
}

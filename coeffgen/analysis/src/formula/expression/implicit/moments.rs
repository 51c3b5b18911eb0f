//! Encloses the moments of a function, which are its integrals with the factors t^k.
//!
//! All the moments share one cover of the range. On each piece, t = c + r s for a local variable s,
//! and the moments in s follow from the piece's enclosure. Those in t then follow by the recurrence
//! ∫ f s^j t^(k+1) = c ∫ f s^j t^k + r ∫ f s^(j+1) t^k. An infinite range is cut off where the tail
//! of the highest moment is negligible, as that bounds the tails of the others.
//!
//! The same pass looks for proof that the function changes sign, in the integral over each piece, in
//! values at points, and in the expansion at infinity. Finding none does not prove that there is none.

use std::cmp::Ordering;

use super::cover::{CoverPiece, PieceEnclosure};
use super::tail::{eventual_sign, negligible_tail};
use super::{ImplicitError, Integrand, exact_zero, working_bits};
use crate::collect::{CollectVec, MapEach};
use crate::formula::syntax::IntegralEnd;
use crate::formula::{Expression, Real};
use crate::numbers::{Ball, Magnitude, dot, to_rational};

/// A piece's sign is sampled at the points that divide it into this many parts.
const SIGN_SAMPLE_PARTS: usize = 8;

/// A tail's sign is sampled at this many powers of two beyond its cut.
const SIGN_SAMPLE_BINADES: i64 = 32;

/// The precision of those samples.
const SIGN_SAMPLE_BITS: u32 = 64;

/// The range of t over which moments are taken.
#[derive(Clone, Copy, PartialEq)]
pub enum MomentRange {
    /// From 0 to 1.
    Unit,
    /// From 0 to infinity.
    HalfLine,
    WholeLine,
}

/// Enclosures of the first moments of a function.
pub struct Moments {
    pub values: Vec<Ball>,
    /// Whether the function is proven to be positive somewhere and negative elsewhere.
    pub changes_sign: bool,
}

impl Integrand {
    /// Encloses the moments for k below `count`, and so proves that they exist.
    pub fn moments(
        &self,
        range: MomentRange,
        count: usize,
        bits: u32,
    ) -> Result<Moments, ImplicitError> {
        let bits = working_bits(bits);
        let power_of_two = |sign: i32, e: i64| Real::from(Ball::integer(sign, bits).mul_pow2(e));
        let zero = IntegralEnd::Finite(exact_zero(bits));
        let (ends, directions): (_, &[i32]) = match range {
            MomentRange::Unit => ([zero, IntegralEnd::Finite(power_of_two(1, 0))], &[1]),
            MomentRange::HalfLine => ([zero, IntegralEnd::Infinite(1)], &[1]),
            MomentRange::WholeLine => ([-1, 1].map_each(IntegralEnd::Infinite), &[-1, 1]),
        };
        let tolerance = self.tolerance(&ends, bits);
        let (mut values, mut has_sign) = (vec![Ball::integer(0, bits); count], [false; 2]);
        let mut note_sign = |sign: Option<Ordering>| {
            if let Some(sign) = sign.filter(|sign| sign.is_ne()) {
                has_sign[usize::from(sign.is_lt())] = true;
            }
        };
        for &direction in directions {
            let mut cut = 0;
            if range != MomentRange::Unit {
                let highest =
                    self.term.clone() * Expression::Variable.power(to_rational(count - 1));
                cut = negligible_tail(&highest, direction, 0, tolerance, bits)?;
                values = values.into_iter().map_to_vec(|moment| moment.widened(tolerance));
                note_sign(eventual_sign(&self.term, direction, SIGN_SAMPLE_BITS));
                for e in cut..cut + SIGN_SAMPLE_BINADES {
                    note_sign(self.sampled_sign(&power_of_two(direction, e).ball));
                }
            }
            // Each binade has its own tolerance, as the factor t^k magnifies its errors.
            for e in 0..=cut {
                let inner = if e == 0 { exact_zero(bits) } else { power_of_two(direction, e - 1) };
                let outer = power_of_two(direction, e);
                let ends = if direction > 0 { [&inner, &outer] } else { [&outer, &inner] };
                let tolerance = tolerance.mul_pow2(-e * (count as i64 - 1));
                self.cover(ends, tolerance, bits, &mut |piece| {
                    let parts = piece.moments(count);
                    note_sign(parts[0].cmp_zero().ok());
                    let step = (piece.to - piece.from) / SIGN_SAMPLE_PARTS;
                    for k in 1..SIGN_SAMPLE_PARTS {
                        note_sign(self.sampled_sign(&(piece.from + &step * k)));
                    }
                    values.iter_mut().zip(parts).for_each(|(sum, part)| *sum = &*sum + part);
                })?;
            }
        }
        Ok(Moments { values, changes_sign: has_sign == [true; 2] })
    }

    /// Returns the sign at a point, if it is proven cheaply. A value that is itself an integral or a
    /// root is too slow to sample.
    fn sampled_sign(&self, t: &Ball) -> Option<Ordering> {
        if self.term.has_parametric_form() {
            return None;
        }
        self.term.value_on_ball(&t.with_bits(SIGN_SAMPLE_BITS)).ok()?.cmp_zero().ok()
    }
}

impl CoverPiece<'_> {
    /// Encloses the moments over this piece.
    fn moments(&self, count: usize) -> Vec<Ball> {
        let (length, bits) = (self.to - self.from, self.to.bits());
        let (origin, scale, mut mixed, mut error) = match self.enclosure {
            PieceEnclosure::Expansion(terms, direction) => {
                let origin = if direction > 0 { self.from } else { self.to };
                let local = terms.moments(&length, count);
                (origin, Ball::integer(direction, bits), local, Magnitude::ZERO)
            }
            PieceEnclosure::Range(range) => {
                let integral = range.clone().midpoint() * &length;
                let local = (1..=count).map_to_vec(|k| &integral / k);
                (self.from, length.clone(), local, range.radius())
            }
            PieceEnclosure::Model(model) => {
                // The piece may be only a part of the model's interval.
                let ends = [self.from, self.to]
                    .map_each(|t| (t - &model.centre).mul_pow2(-model.radius_exponent));
                let mut powers = [1, 1].map_each(|one| Ball::integer(one, bits));
                let integral_of_power = |k: usize| {
                    powers = [0, 1].map_each(|side| &powers[side] * &ends[side]);
                    (&powers[1] - &powers[0]) / (k + 1)
                };
                let integrals: Vec<Ball> =
                    (0..model.coefficients.len() + count).map_to_vec(integral_of_power);
                let terms = model.coefficients.iter().zip(1..);
                let polynomial: Vec<Ball> = terms.map_to_vec(|(c, k): (_, usize)| c * k);
                let local = |j: usize| {
                    let pairs = polynomial.iter().zip(&integrals[j..]);
                    dot(pairs.filter(|(_, integral)| !integral.is_zero()), bits)
                };
                let radius = Ball::integer(1, bits).mul_pow2(model.radius_exponent);
                (&model.centre, radius, (0..count).map_to_vec(local), model.error)
            }
        };
        error = error * length.abs_upper();
        let largest_t = self.from.abs_upper().max(self.to.abs_upper());
        let mut moments = Vec::with_capacity(count);
        while let Some(first) = mixed.first() {
            moments.push(first.clone().widened(error));
            error = error * largest_t;
            mixed = mixed.windows(2).map_to_vec(|pair| &pair[0] * origin + &pair[1] * &scale);
        }
        moments
    }
}

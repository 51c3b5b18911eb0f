//! The interval of a fit: the three coordinates that the search uses on it, and its precision.
//!
//! - x is the argument of the function f. Every x that is sampled is an exact binary number that is
//!   proven to be in the interval. The proven lower bound on the error relies on that.
//! - A "position" is an `f64` equal to (x - origin) / 2^scale_exponent. The search moves in positions,
//!   which resolve the interval well however narrow, wide or far from 0 it is.
//! - t is the variable of the polynomial basis: x - centre for powers, and for Chebyshev polynomials
//!   x mapped to [-1, 1].
//!
//! The interval may have gaps. The stretches between them are called its parts.

use std::cmp::Ordering;

use super::problem::{FitProblem, PolynomialBasis};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::{Ball, Magnitude};

/// If the ends share this many leading bits, positions are measured from the start of the interval.
/// Otherwise they are measured from 0, where floats are densest and singularities are most common.
const MIN_SHARED_BITS_FOR_OFFSET: u32 = 10;
/// The bits beyond the accuracy of f's values to which an inexact end is resolved.
const END_GUARD_BITS: u32 = 32;
/// The bits beyond all estimated losses that the working precision has.
const WORKING_GUARD_BITS: u32 = 16;
/// An empirical allowance for each term of a denominator. Its zeros cluster near a singularity of f,
/// which makes the problem worse conditioned.
const BITS_PER_DENOMINATOR_TERM: u32 = 12;

pub(super) struct FitDomain {
    /// The ends of the interval if they are short binary numbers, and otherwise such numbers just
    /// inside it.
    pub inner_ends: [Ball; 2],
    /// The parts of the interval, from left to right. An interval with no gaps has one.
    pub parts: Vec<DomainPart>,
    /// The x at which t is 0.
    pub centre: Ball,
    /// The precision that the search needs, after the bits that it is expected to lose.
    pub working_bits: u32,
    half_width: Ball,
    origin: Ball,
    scale_exponent: i64,
    is_chebyshev: bool,
}

/// A stretch of the interval with no gap.
pub(super) struct DomainPart {
    /// The ends of the part, replaced as those of the whole interval are.
    pub inner_ends: [Ball; 2],
    /// The positions of `inner_ends`, rounded to nearest.
    pub end_positions: [f64; 2],
}

impl FitDomain {
    /// Sets up the domain for a search whose results need `accuracy` correct bits.
    pub fn new(problem: &FitProblem, accuracy: u32) -> Self {
        let [start, end] = &problem.ends;
        let end_bits = start.bits().max(end.bits()).max(accuracy + 64);
        let (start, end) = (start.with_bits(end_bits), end.with_bits(end_bits));
        let half_width = (&end - &start).mul_pow2(-1);
        let scale_exponent = half_width.abs_midpoint().exponent();
        let bits_above_width = |value: Magnitude| (value.exponent() - scale_exponent).max(0) as u32;
        let shared_bits = bits_above_width(start.abs_midpoint().max(end.abs_midpoint()));

        let (centre, loss_per_degree) = match &problem.basis {
            PolynomialBasis::Chebyshev => (&start + &half_width, 0),
            PolynomialBasis::Powers { centre } => {
                let centre = Ball::rational(centre, end_bits);
                // Lower powers approximate t^k to about (half_width / 2)^k, so each degree cancels
                // about log2(2 max |t| / half_width) bits.
                let max_t = (&start - &centre).abs_midpoint().max((&end - &centre).abs_midpoint());
                (centre, bits_above_width(max_t) + 2)
            }
        };
        let mut all_ends = vec![start.clone()];
        for [gap_start, gap_end] in &problem.gaps {
            all_ends.push(gap_start.with_bits(end_bits));
            all_ends.push(gap_end.with_bits(end_bits));
        }
        all_ends.push(end.clone());
        // On a part that is 2^-k of the whole, each degree cancels up to k + 2 bits more.
        let widest =
            all_ends.chunks(2).max_of(Magnitude::ZERO, |ends| (&ends[1] - &ends[0]).abs_midpoint());
        let loss_to_gaps = match problem.gaps.len() {
            0 => 0,
            _ => (scale_exponent - widest.exponent() + 3).max(0) as u32,
        };
        let lost_bits = shared_bits
            + (loss_per_degree + loss_to_gaps) * problem.total_degree() as u32
            + BITS_PER_DENOMINATOR_TERM * problem.denominator.len() as u32;
        // A mantissa fills whole 64-bit words, less two bits for carries.
        let working_bits = (accuracy + lost_bits + WORKING_GUARD_BITS).next_multiple_of(64) - 2;

        let inner_bits = (accuracy + shared_bits + END_GUARD_BITS).max(problem.end_precision);
        let inside =
            |start, end| [inner_end(start, 1.0, inner_bits), inner_end(end, -1.0, inner_bits)];
        let inner_ends = inside(&start, &end);
        let origin = if shared_bits < MIN_SHARED_BITS_FOR_OFFSET {
            Ball::integer(0, 64)
        } else {
            inner_ends[0].clone()
        };
        let mut domain = Self {
            inner_ends,
            parts: Vec::new(),
            centre,
            working_bits,
            half_width,
            origin,
            scale_exponent,
            is_chebyshev: problem.basis == PolynomialBasis::Chebyshev,
        };
        for ends in all_ends.chunks(2) {
            let inner_ends = inside(&ends[0], &ends[1]);
            let end_positions = inner_ends.each_ref().map_each(|end| domain.position_of(end));
            domain.parts.push(DomainPart { inner_ends, end_positions });
        }
        domain
    }

    /// Returns the first part that does not end before `position`, or else the last part.
    fn part_at(&self, position: f64) -> &DomainPart {
        let index = self.parts.partition_point(|part| part.end_positions[1] < position);
        &self.parts[index.min(self.parts.len() - 1)]
    }

    /// Returns whether `position` is strictly inside one of the parts.
    pub fn is_interior(&self, position: f64) -> bool {
        let [start, end] = self.part_at(position).end_positions;
        start < position && position < end
    }

    /// Returns whether there is a gap between two positions of the interval.
    pub fn spans_gap(&self, first: f64, second: f64) -> bool {
        !std::ptr::eq(self.part_at(first), self.part_at(second))
    }

    /// Returns whether all of `x` is proven to be between the inner ends of one part.
    pub fn contains(&self, x: &Ball) -> bool {
        let is_ordered =
            |low: &Ball, high: &Ball| (high - low).cmp_zero().is_ok_and(Ordering::is_ge);
        let is_in = |[start, end]: &[Ball; 2]| is_ordered(start, x) && is_ordered(x, end);
        self.parts.iter().any(|part| is_in(&part.inner_ends))
    }

    /// Returns the derivative of x with respect to t.
    pub fn x_per_t(&self) -> Ball {
        if self.is_chebyshev { self.half_width.clone() } else { Ball::integer(1, 64) }
    }

    /// Returns about half the width of the interval in terms of t.
    pub fn t_half_width(&self) -> Magnitude {
        if self.is_chebyshev { Magnitude::ONE } else { self.half_width.abs_midpoint() }
    }

    /// Returns an exact point of `bits` bits that is about 2^-`halvings` half-widths from `x`, in the
    /// `direction` 1 or -1.
    pub fn step_from(&self, x: &Ball, direction: i32, halvings: i64, bits: u32) -> Ball {
        (x + Ball::integer(direction, bits).mul_pow2(self.scale_exponent - halvings)).midpoint()
    }

    pub fn position_of(&self, x: &Ball) -> f64 {
        (x - &self.origin).mul_pow2(-self.scale_exponent).to_f64()
    }

    /// Returns the exact x at a position, which is always in the interval. An inner end is within
    /// half a float's spacing of its position, and has far more bits than a float. So a float strictly
    /// between the end positions of a part gives an x between its inner ends.
    pub fn x_at(&self, position: f64) -> Ball {
        let part = self.part_at(position);
        if position <= part.end_positions[0] {
            part.inner_ends[0].clone()
        } else if position >= part.end_positions[1] {
            part.inner_ends[1].clone()
        } else {
            (Ball::float(position, 64).mul_pow2(self.scale_exponent) + &self.origin).midpoint()
        }
    }

    /// Encloses the basis variable t at `x`, to a precision of `bits`.
    pub fn basis_variable(&self, x: &Ball, bits: u32) -> Ball {
        let offset = x.with_bits(bits.max(x.bits())) - &self.centre;
        let t = if self.is_chebyshev { offset / &self.half_width } else { offset };
        t.with_bits(bits)
    }

    /// Returns whether the basis consists of powers and `position` is that of their centre.
    pub fn is_centre_position(&self, position: f64) -> bool {
        !self.is_chebyshev && position == self.position_of(&self.centre)
    }

    /// Returns whether the centre lies between the inner ends of a part.
    pub fn contains_centre(&self) -> bool {
        self.parts.iter().any(|DomainPart { inner_ends: [start, end], .. }| {
            !(&self.centre - start).midpoint_is_negative()
                && !(end - &self.centre).midpoint_is_negative()
        })
    }

    /// Returns the point about 2^-`halvings` half-widths from the centre, towards the middle of its
    /// part of the interval.
    pub fn beside_centre(&self, halvings: i64) -> Ball {
        let position = self.position_of(&self.centre);
        let [start, end] = self.part_at(position).end_positions;
        let direction = if position <= (start + end) / 2.0 { 1 } else { -1 };
        self.step_from(&self.centre, direction, halvings, 64)
    }
}

/// Returns `end` if it is an exact number of `bits` bits. Otherwise it returns such a number a little
/// beyond the whole ball, in the `direction` 1 or -1.
///
/// Let r be the larger of the ball's radius and its unit in the last place. The step is over 4r, and
/// rounding the sum moves it by less than 2r, so the result is more than r from the midpoint.
fn inner_end(end: &Ball, direction: f64, bits: u32) -> Ball {
    let end = end.with_bits(bits);
    if end.radius().is_zero() {
        return end;
    }
    let ulp = end.abs_midpoint().mul_pow2(1 - i64::from(bits));
    let step = Ball::float(direction, 64).mul_pow2(end.radius().max(ulp).exponent() + 3);
    (end + step).midpoint()
}

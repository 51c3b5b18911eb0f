//! Computes the values of a generalised hypergeometric function that Mathar's paper relates to
//! A(m,l,0), the first Chebyshev coefficient of x^m (-log x)^l. With b = m + 1/2,
//!
//! ```text
//! (l+2)F(l+1)(1/2, b, ..., b; b + 1, ..., b + 1; 1) = A(m,l,0) π b^(l+1) / (2 l!).
//! ```
//!
//! The series itself converges slowly, so the `hypergeometric` subcommand uses the right-hand side.

use std::ops::Range;

use super::ball_recurrence::{self, PowerLogCoefficients};
use super::seeds::SeedExpander;
use super::table::{self, TableIndices};
use crate::axis::Axis;
use crate::collect::CollectVec;
use crate::exact::{Constant, ConstantFactor, Exact};
use crate::numbers::constants::pi;
use crate::numbers::precision::EnclosureSource;
use crate::numbers::{Ball, Rational, ratio, to_rational};
use crate::work::WorkLimitError;

/// The table of these values over ranges of m and l, with l running fastest.
pub struct HypergeometricValues {
    m: Axis,
    l: Range<usize>,
    coefficients: PowerLogCoefficients,
}

impl HypergeometricValues {
    pub fn new(m: &Axis, l: Range<usize>) -> Self {
        Self {
            coefficients: PowerLogCoefficients::new(m.first.clone(), l.end - 1),
            m: m.clone(),
            l,
        }
    }

    /// Returns every entry as a polynomial in π, log 2 and ζ(odd). The values of m must be
    /// integers.
    pub fn exact(&self) -> Result<Vec<Exact>, WorkLimitError> {
        let mut expander = SeedExpander::new();
        let forms = table::exact(&TableIndices { m: self.m.clone(), l: self.l.clone(), n: 0..1 })?;
        let entry = |(index, form): (usize, &Exact)| {
            let (_, l, base) = self.parameters(index);
            let factor = base.pow(l as i32 + 1) / to_rational(self.coefficients.factorial(l) * 2);
            expander
                .expand(&form.times(&Exact::term(Constant::power(ConstantFactor::Pi, 1), factor)))
        };
        forms.iter().enumerate().try_map_to_vec(entry)
    }

    /// Returns, for the entry at `index`, the offset of m from its first value, l, and m + 1/2.
    fn parameters(&self, index: usize) -> (usize, usize, Rational) {
        let m_offset = index / self.l.len();
        (m_offset, self.l.start + index % self.l.len(), self.m.value(m_offset) + ratio(1, 2))
    }
}

impl EnclosureSource for HypergeometricValues {
    fn lost_bits(&self) -> u32 {
        ball_recurrence::lost_bits(&self.m.last(), self.l.end - 1)
    }

    // The values at l = 0 and m = k - 1/2 are the fractions 4^k / C(2k, k). They are never rounding
    // ties, so enclosures alone decide them, and `rational` need not be implemented.
    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let (m_offset, l, base) = self.parameters(index);
        let power = Ball::rational(&base, bits).pow(l as u64 + 1);
        // Coefficient l of the recurrence's power series is A(m,l,0) / l!.
        (&self.coefficients.series(m_offset, 0, bits).0[l] * power * pi(bits)).mul_pow2(-1)
    }
}

//! The paper's (l+2)F(l+1) at 1, which is A(m,l,0) π (m + 1/2)^(l+1) / (2 l!).

use std::ops::Range;

use super::ball_recurrence::{self, PowerLogCoefficients};
use super::seeds::SeedExpander;
use super::table::{self, TableIndices};
use crate::axis::Axis;
use crate::exact::{Constant, ConstantFactor, Exact};
use crate::numbers::constants::pi;
use crate::numbers::precision::EnclosureSource;
use crate::numbers::{Ball, Rational, ratio, to_rational};
use crate::work::WorkLimitError;

pub(crate) struct HypergeometricValues {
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

    /// For integer m.
    pub fn exact(&self) -> Result<Vec<Exact>, WorkLimitError> {
        let mut expander = SeedExpander::new();
        let forms = table::exact(&TableIndices { m: self.m.clone(), l: self.l.clone(), n: 0..1 })?;
        let entry = |(index, form): (usize, &Exact)| {
            let (_, l, base) = self.entry(index);
            let factor = base.pow(l as i32 + 1) / to_rational(self.coefficients.factorial(l) * 2);
            expander
                .expand(&form.times(&Exact::term(Constant::power(ConstantFactor::Pi, 1), factor)))
        };
        forms.iter().enumerate().map(entry).collect()
    }

    /// The position of m, then l, then m + 1/2.
    fn entry(&self, index: usize) -> (usize, usize, Rational) {
        let rise = index / self.l.len();
        (rise, self.l.start + index % self.l.len(), self.m.value(rise) + ratio(1, 2))
    }
}

impl EnclosureSource for HypergeometricValues {
    fn lost_bits(&self) -> u32 {
        ball_recurrence::lost_bits(&self.m.last(), self.l.end - 1)
    }

    // The values at l = 0 and m = k - 1/2 are rational, 4^k / C(2k, k), but never ties.
    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let (rise, l, base) = self.entry(index);
        let power = Ball::rational(&base, bits).pow(l as u64 + 1);
        (&self.coefficients.series(rise, 0, bits).0[l] * power * pi(bits)).mul_pow2(-1)
    }
}

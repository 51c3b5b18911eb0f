//! Computes the integrals of log^l(x) / √(x - x²) over [0, 1], for the `logsine` subcommand. The
//! substitution x = sin²θ turns them into integrals of powers of log sin θ, which gives the name.
//!
//! Each equals (-1)^l (π/2) A(0,l,0), where A(0,l,0) is the first Chebyshev coefficient of (-log
//! x)^l.

use std::ops::Range;

use super::ball_recurrence::PowerLogCoefficients;
use super::seeds::SeedExpander;
use crate::collect::CollectVec;
use crate::exact::{Constant, ConstantFactor, Exact};
use crate::numbers::constants::pi;
use crate::numbers::precision::EnclosureSource;
use crate::numbers::rational::negate_if_odd;
use crate::numbers::{Ball, ratio, to_rational};
use crate::work::WorkLimitError;

/// The table of these integrals over a range of l.
pub struct LogSineIntegrals {
    l: Range<usize>,
    coefficients: PowerLogCoefficients,
}

impl LogSineIntegrals {
    pub fn new(l: Range<usize>) -> Self {
        Self { coefficients: PowerLogCoefficients::new(to_rational(0), l.end - 1), l }
    }

    /// Returns every entry as a polynomial in π, log 2 and ζ(odd).
    pub fn exact(&self) -> Result<Vec<Exact>, WorkLimitError> {
        let mut expander = SeedExpander::new();
        let factor =
            |l| Exact::term(Constant::power(ConstantFactor::Pi, 1), negate_if_odd(ratio(1, 2), l));
        Ok(self.l.clone().map_to_vec(|l| expander.seed(l).times(&factor(l))))
    }
}

impl EnclosureSource for LogSineIntegrals {
    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let l = self.l.start + index;
        negate_if_odd(self.coefficients.value(0, l, 0, bits) * pi(bits), l).mul_pow2(-1)
    }
}

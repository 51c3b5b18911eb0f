//! Computes the companion integrals of Mathar's paper, for the `companion` subcommand:
//!
//! ```text
//! B(m,l) = (2/π) ∫ x^(m+1/2) (-log x)^l (1 - x)^(-3/2) dx over [0, 1].
//! ```
//!
//! They follow from A(m,l,0), the first Chebyshev coefficient of x^m (-log x)^l. With s = m - ε,
//! B(m,l) is the l-th derivative in ε of (2/π) Beta(s + 3/2, -1/2). That is -2 (s + 1) times the
//! first Chebyshev coefficient of x^(s+1), so by Leibniz's rule
//!
//! ```text
//! B(m,l) = 2l A(m+1,l-1,0) - 2(m + 1) A(m+1,l,0).
//! ```
//!
//! The paper's sum over m gives the same values, but suffers cancellation as m grows.

use std::ops::Range;

use super::ball_recurrence::{self, PowerLogCoefficients};
use super::table::{self, TableIndices};
use crate::axis::Axis;
use crate::exact::Exact;
use crate::numbers::precision::EnclosureSource;
use crate::numbers::{Ball, to_rational};
use crate::work::WorkLimitError;

/// The table of B(m,l) over ranges of m and l, with l running fastest.
pub struct CompanionIntegrals {
    /// The values of m + 1, at which the A are needed.
    next_m: Axis,
    l: Range<usize>,
    coefficients: PowerLogCoefficients,
}

impl CompanionIntegrals {
    /// Takes m >= -1 and l >= 1. The integral diverges at l = 0.
    pub fn new(m: &Axis, l: Range<usize>) -> Self {
        let next_m = Axis { first: m.value(1), ..m.clone() };
        Self { coefficients: PowerLogCoefficients::new(m.value(1), l.end - 1), next_m, l }
    }

    /// Returns the closed form of every entry. The values of m must be integers.
    pub fn exact(&self) -> Result<Vec<Exact>, WorkLimitError> {
        let Self { next_m, l, .. } = self;
        let forms =
            table::exact(&TableIndices { m: next_m.clone(), l: l.start - 1..l.end, n: 0..1 })?;
        let mut entries = Vec::new();
        for (row, next_m) in next_m.naturals().enumerate() {
            for (column, l) in l.clone().enumerate() {
                let pair = &forms[row * (self.l.len() + 1) + column..];
                entries.push(
                    pair[0]
                        .scaled(&to_rational(2 * l))
                        .plus(pair[1].scaled(&-to_rational(2 * next_m))),
                );
            }
        }
        Ok(entries)
    }
}

impl EnclosureSource for CompanionIntegrals {
    fn lost_bits(&self) -> u32 {
        ball_recurrence::lost_bits(&self.next_m.last(), self.l.end)
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let (m_offset, l) = (index / self.l.len(), self.l.start + index % self.l.len());
        let first_term = self.coefficients.value(m_offset, l - 1, 0, bits) * l;
        (first_term - self.coefficients.value(m_offset, l, 0, bits) * &self.next_m.value(m_offset))
            .mul_pow2(1)
    }
}

//! The paper's companion integrals B(m,l).
//!
//! They are l! [ε^l] of (2/π) B(s + 3/2, -1/2), which is -2 (s + 1) times a_0 at s + 1:
//!
//! ```text
//! B(m,l) = 2l A(m+1,l-1,0) - 2(m + 1) A(m+1,l,0).
//! ```
//!
//! The paper's sum over m gives the same, but cancels as m grows.

use std::ops::Range;

use super::ball_recurrence::{self, PowerLogCoefficients};
use super::table::{self, TableIndices};
use crate::axis::Axis;
use crate::exact::Exact;
use crate::numbers::precision::EnclosureSource;
use crate::numbers::{Ball, to_rational};
use crate::work::WorkLimitError;

pub(crate) struct CompanionIntegrals {
    /// m + 1
    next_m: Axis,
    l: Range<usize>,
    coefficients: PowerLogCoefficients,
}

impl CompanionIntegrals {
    /// For m from -1 and l from 1.
    pub fn new(m: &Axis, l: Range<usize>) -> Self {
        let next_m = Axis { first: m.value(1), ..m.clone() };
        Self { coefficients: PowerLogCoefficients::new(m.value(1), l.end - 1), next_m, l }
    }

    /// For integer m.
    pub fn exact(&self) -> Result<Vec<Exact>, WorkLimitError> {
        let Self { next_m, l, .. } = self;
        let forms =
            table::exact(&TableIndices { m: next_m.clone(), l: l.start - 1..l.end, n: 0..1 })?;
        let row = |(next_m, forms): (usize, &[Exact])| -> Vec<Exact> {
            let entry = |(l, pair): (usize, &[Exact])| {
                pair[0].scaled(&to_rational(2 * l)).plus(pair[1].scaled(&-to_rational(2 * next_m)))
            };
            l.clone().zip(forms.windows(2)).map(entry).collect()
        };
        Ok(next_m.naturals().zip(forms.chunks(l.len() + 1)).flat_map(row).collect())
    }
}

impl EnclosureSource for CompanionIntegrals {
    fn lost_bits(&self) -> u32 {
        ball_recurrence::lost_bits(&self.next_m.last(), self.l.end)
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let (rise, l) = (index / self.l.len(), self.l.start + index % self.l.len());
        let lower = self.coefficients.value(rise, l - 1, 0, bits) * l;
        (lower - self.coefficients.value(rise, l, 0, bits) * &self.next_m.value(rise)).mul_pow2(1)
    }
}

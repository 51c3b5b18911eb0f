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

use super::table::{self, Indices};
use super::walk::{self, Coefficients};
use crate::axis::Axis;
use crate::exact::Exact;
use crate::numbers::precision::Source;
use crate::numbers::{Ball, whole};
use crate::work::Exhausted;

pub(crate) struct Companion {
    /// m + 1
    next_m: Axis,
    l: Range<usize>,
    coefficients: Coefficients,
}

impl Companion {
    /// For m from -1 and l from 1.
    pub fn new(m: &Axis, l: Range<usize>) -> Self {
        let next_m = Axis { first: m.value(1), ..m.clone() };
        Self { coefficients: Coefficients::new(m.value(1), l.end - 1), next_m, l }
    }

    /// For integer m.
    pub fn exact(&self) -> Result<Vec<Exact>, Exhausted> {
        let Self { next_m, l, .. } = self;
        let forms = table::exact(&Indices { m: next_m.clone(), l: l.start - 1..l.end, n: 0..1 })?;
        let row = |(next_m, forms): (usize, &[Exact])| -> Vec<Exact> {
            let entry = |(l, pair): (usize, &[Exact])| {
                pair[0].scaled(&whole(2 * l)).plus(pair[1].scaled(&-whole(2 * next_m)))
            };
            l.clone().zip(forms.windows(2)).map(entry).collect()
        };
        Ok(next_m.naturals().zip(forms.chunks(l.len() + 1)).flat_map(row).collect())
    }
}

impl Source for Companion {
    fn lost_bits(&self) -> u32 {
        walk::lost_bits(&self.next_m.last(), self.l.end)
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let (rise, l) = (index / self.l.len(), self.l.start + index % self.l.len());
        let lower = self.coefficients.value(rise, l - 1, 0, bits) * l;
        (lower - self.coefficients.value(rise, l, 0, bits) * &self.next_m.value(rise)).shifted(1)
    }
}

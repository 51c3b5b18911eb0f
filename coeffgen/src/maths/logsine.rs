//! The integral of log^l(x) / √(x - x²) over [0, 1], which is (-1)^l (π/2) A(0,l,0).

use std::ops::Range;

use super::expand::Expander;
use super::walk::Coefficients;
use crate::exact::{Atom, Constant, Exact};
use crate::numbers::constants::pi;
use crate::numbers::precision::Source;
use crate::numbers::rational::alternate;
use crate::numbers::{Ball, ratio, whole};
use crate::work::Exhausted;

pub(crate) struct Logsine {
    l: Range<usize>,
    coefficients: Coefficients,
}

impl Logsine {
    pub fn new(l: Range<usize>) -> Self {
        Self { coefficients: Coefficients::new(whole(0), l.end - 1), l }
    }

    pub fn exact(&self) -> Result<Vec<Exact>, Exhausted> {
        let mut expander = Expander::new();
        let factor = |l| Exact::term(Constant::power(Atom::Pi, 1), alternate(ratio(1, 2), l));
        Ok(self.l.clone().map(|l| expander.seed(l).times(&factor(l))).collect())
    }
}

impl Source for Logsine {
    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let l = self.l.start + index;
        alternate(self.coefficients.value(0, l, 0, bits) * pi(bits), l).shifted(-1)
    }
}

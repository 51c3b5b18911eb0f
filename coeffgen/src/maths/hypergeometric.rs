//! The paper's (l+2)F(l+1) at 1, which is A(m,l,0) π (m + 1/2)^(l+1) / (2 l!).

use std::ops::Range;

use super::expand::Expander;
use super::table::{self, Indices};
use super::walk::{self, Coefficients};
use crate::axis::Axis;
use crate::exact::{Atom, Constant, Exact};
use crate::numbers::constants::pi;
use crate::numbers::precision::Source;
use crate::numbers::{Ball, Rational, ratio, whole};
use crate::work::Exhausted;

pub(crate) struct Hypergeometric {
    m: Axis,
    l: Range<usize>,
    coefficients: Coefficients,
}

impl Hypergeometric {
    pub fn new(m: &Axis, l: Range<usize>) -> Self {
        Self { coefficients: Coefficients::new(m.first.clone(), l.end - 1), m: m.clone(), l }
    }

    /// For integer m.
    pub fn exact(&self) -> Result<Vec<Exact>, Exhausted> {
        let mut expander = Expander::new();
        let forms = table::exact(&Indices { m: self.m.clone(), l: self.l.clone(), n: 0..1 })?;
        let entry = |(index, form): (usize, &Exact)| {
            let (_, l, base) = self.entry(index);
            let factor = base.pow(l as i32 + 1) / whole(self.coefficients.factorial(l) * 2);
            expander.expand(&form.times(&Exact::term(Constant::power(Atom::Pi, 1), factor)))
        };
        forms.iter().enumerate().map(entry).collect()
    }

    /// The position of m, then l, then m + 1/2.
    fn entry(&self, index: usize) -> (usize, usize, Rational) {
        let rise = index / self.l.len();
        (rise, self.l.start + index % self.l.len(), self.m.value(rise) + ratio(1, 2))
    }
}

impl Source for Hypergeometric {
    fn lost_bits(&self) -> u32 {
        walk::lost_bits(&self.m.last(), self.l.end - 1)
    }

    // The values at l = 0 and m = k - 1/2 are rational, 4^k / C(2k, k), but never ties.
    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let (rise, l, base) = self.entry(index);
        let power = Ball::rational(&base, bits).pow(l as u64 + 1);
        (&self.coefficients.series(rise, 0, bits).0[l] * power * pi(bits)).shifted(-1)
    }
}

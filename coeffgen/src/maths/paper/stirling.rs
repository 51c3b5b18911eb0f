//! Adamchik's Stirling numbers [z,p]: the coefficients of t^(p-1) in Γ(z + t) / Γ(1 + t).

use std::ops::Range;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::axis::Axis;
use crate::numbers::gamma::log_gamma_ascending;
use crate::numbers::precision::{EnclosureSource, LastResult};
use crate::numbers::rational::floor_to_usize;
use crate::numbers::{Ball, PowerSeries, Rational, to_rational};

pub(crate) struct StirlingNumbers {
    z: Axis,
    p: Range<usize>,
    /// For integer z: the last z reached, and the coefficients of (t + 1) ... (t + z - 1).
    rising: (usize, Vec<BigInt>),
    /// For a fraction z, which is a single value: the series, by its precision.
    quotient: LastResult<u32, PowerSeries>,
}

impl StirlingNumbers {
    /// For positive z and p.
    pub fn new(z: &Axis, p: Range<usize>) -> Self {
        Self { z: z.clone(), rising: Self::first_row(&p), p, quotient: LastResult::default() }
    }

    fn first_row(p: &Range<usize>) -> (usize, Vec<BigInt>) {
        let mut row = vec![BigInt::zero(); p.end - 1];
        row[0].set_one();
        (1, row)
    }

    fn power_of_t(&self, index: usize) -> usize {
        self.p.start - 1 + index % self.p.len()
    }

    /// The ordinary Stirling number of the first kind, if z is an integer.
    fn integer(&mut self, index: usize) -> Option<&BigInt> {
        let z = self
            .z
            .first
            .is_integer()
            .then(|| floor_to_usize(&self.z.first) + index / self.p.len())?;
        if z < self.rising.0 {
            self.rising = Self::first_row(&self.p);
        }
        let power = self.power_of_t(index);
        let (reached, row) = &mut self.rising;
        for factor in *reached..z {
            for k in (0..row.len()).rev() {
                let (lower, rest) = row.split_at_mut(k);
                rest[0] *= factor;
                lower.last().into_iter().for_each(|carried| rest[0] += carried);
            }
        }
        *reached = z;
        Some(&row[power])
    }
}

impl EnclosureSource for StirlingNumbers {
    fn lost_bits(&self) -> u32 {
        // The coefficients can be as small as 1 / p!, from operands near 1.
        self.p.end as u32 * self.p.end.ilog2()
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        if let Some(integer) = self.integer(index) {
            return Ball::integer(integer.clone(), bits);
        }
        let (power, z, order) = (self.power_of_t(index), &self.z.first, self.p.end - 2);
        let log_gamma = |z| log_gamma_ascending(z, order, bits);
        let one = to_rational(1);
        self.quotient.get(bits, || (log_gamma(z) - log_gamma(&one)).exp()).0[power].clone()
    }

    fn rational(&mut self, index: usize, _: &Ball) -> Option<Rational> {
        self.integer(index).cloned().map(to_rational)
    }
}

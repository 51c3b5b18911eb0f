//! Computes Adamchik's generalised Stirling numbers of the first kind, for the `stirling`
//! subcommand. The number `[z,p]` is the coefficient of t^(p-1) in Γ(z + t) / Γ(1 + t).
//!
//! For an integer z that quotient is the polynomial (t + 1) ... (t + z - 1), and the numbers are
//! the ordinary unsigned Stirling numbers, which are computed exactly. For any other z they are
//! enclosed as the exponential of a difference of two Taylor series of log Γ.

use std::ops::Range;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::axis::Axis;
use crate::numbers::gamma::log_gamma_ascending;
use crate::numbers::precision::{EnclosureSource, LastResult};
use crate::numbers::rational::floor_to_usize;
use crate::numbers::{Ball, PowerSeries, Rational, to_rational};

/// The table of `[z,p]` over ranges of z and p, with p running fastest.
pub struct StirlingNumbers {
    z: Axis,
    p: Range<usize>,
    /// For integer z, the last z that was reached and the coefficients of (t + 1) ... (t + z - 1).
    rising_factorial: (usize, Vec<BigInt>),
    /// For a fractional z, of which a table has only one, the series in t at the last precision.
    gamma_quotient: LastResult<u32, PowerSeries>,
}

impl StirlingNumbers {
    /// Takes positive z and p.
    pub fn new(z: &Axis, p: Range<usize>) -> Self {
        Self {
            z: z.clone(),
            rising_factorial: Self::first_row(&p),
            p,
            gamma_quotient: LastResult::default(),
        }
    }

    /// Returns z = 1 and its polynomial, which is the constant 1.
    fn first_row(p: &Range<usize>) -> (usize, Vec<BigInt>) {
        let mut row = vec![BigInt::zero(); p.end - 1];
        row[0].set_one();
        (1, row)
    }

    fn power_of_t(&self, index: usize) -> usize {
        self.p.start - 1 + index % self.p.len()
    }

    /// Returns the entry at `index` exactly if z is an integer, and otherwise `None`.
    fn integer_entry(&mut self, index: usize) -> Option<&BigInt> {
        let z = self
            .z
            .first
            .is_integer()
            .then(|| floor_to_usize(&self.z.first) + index / self.p.len())?;
        if z < self.rising_factorial.0 {
            self.rising_factorial = Self::first_row(&self.p);
        }
        let power = self.power_of_t(index);
        let (reached, row) = &mut self.rising_factorial;
        // Multiply the polynomial by t + factor in place, from its highest coefficient down.
        for factor in *reached..z {
            for k in (0..row.len()).rev() {
                let (lower, upper) = row.split_at_mut(k);
                upper[0] *= factor;
                if let Some(carried) = lower.last() {
                    upper[0] += carried;
                }
            }
        }
        *reached = z;
        Some(&row[power])
    }
}

impl EnclosureSource for StirlingNumbers {
    fn lost_bits(&self) -> u32 {
        // The coefficients can be as small as 1 / p!, and are computed from operands near 1.
        self.p.end as u32 * self.p.end.ilog2()
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        if let Some(integer) = self.integer_entry(index) {
            return Ball::integer(integer.clone(), bits);
        }
        let (power, z, order) = (self.power_of_t(index), &self.z.first, self.p.end - 2);
        let log_gamma = |z| log_gamma_ascending(z, order, bits);
        let one = to_rational(1);
        self.gamma_quotient.get(bits, || (log_gamma(z) - log_gamma(&one)).exp()).0[power].clone()
    }

    fn rational(&mut self, index: usize, _: &Ball) -> Option<Rational> {
        self.integer_entry(index).cloned().map(to_rational)
    }
}

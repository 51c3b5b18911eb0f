//! The numbers that a coefficient may be: whole multiples of a unit that depends on their size.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::numbers::float::round_abs_to_integer;
use crate::numbers::{Ball, Magnitude, NativeFloat, Rational, rational, to_rational};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CoefficientFormat {
    Float {
        precision: i64,
        least_exponent: i64,
        overflow_exponent: i64,
    },
    /// The sum of two floats, each of `precision` bits.
    Pair {
        precision: i64,
        least_exponent: i64,
        overflow_exponent: i64,
    },
    /// Multiples of 2^-`fraction_bits`, as integers of `width` bits.
    Fixed {
        fraction_bits: i64,
        width: u32,
        signed: bool,
    },
    Decimal {
        digits: usize,
    },
}

/// Decimals stay between 2 to the minus this and 2 to this, as they are held as fractions.
const DECIMAL_RANGE: i64 = 1 << 15;

impl CoefficientFormat {
    pub fn float<F: NativeFloat>() -> Self {
        Self::Float {
            precision: F::PRECISION,
            least_exponent: F::LEAST_EXPONENT,
            overflow_exponent: F::OVERFLOW_EXPONENT,
        }
    }

    pub fn pair<F: NativeFloat>() -> Self {
        Self::Pair {
            precision: F::PRECISION,
            least_exponent: F::LEAST_EXPONENT,
            overflow_exponent: F::OVERFLOW_EXPONENT,
        }
    }

    /// About the bits that a number has.
    pub fn precision(self) -> i64 {
        match self {
            Self::Float { precision, .. } => precision,
            // The second float's sign is one more.
            Self::Pair { precision, .. } => 2 * precision + 1,
            Self::Fixed { width, .. } => width.into(),
            Self::Decimal { digits } => digits as i64 * 3322 / 1000 + 1,
        }
    }

    /// The exponent of a unit that is about 2^`bits` or a little less.
    pub(super) fn exponent_near(self, bits: i64) -> i64 {
        match self {
            Self::Decimal { .. } => {
                (bits.clamp(-2 * DECIMAL_RANGE, 2 * DECIMAL_RANGE) * 30_103).div_euclid(100_000)
            }
            _ => bits,
        }
    }

    /// The exponent of the unit in the last place of `value`.
    pub(super) fn exponent_at(self, value: &Ball) -> i64 {
        let top =
            if value.abs_midpoint().is_zero() { -2 * DECIMAL_RANGE } else { floor_log2(value) };
        match self {
            Self::Float { least_exponent, .. } | Self::Pair { least_exponent, .. } => {
                (top + 1 - self.precision()).max(least_exponent)
            }
            Self::Fixed { fraction_bits, .. } => -fraction_bits,
            Self::Decimal { digits } => {
                let mut leading = self.exponent_near(top.max(-DECIMAL_RANGE)) - 1;
                let is_within = |leading| {
                    (value / self.unit(leading + 1, value.bits())).abs_midpoint() < Magnitude::ONE
                };
                while top.abs() <= DECIMAL_RANGE && !is_within(leading) {
                    leading += 1;
                }
                leading + 1 - digits as i64
            }
        }
    }

    pub(super) fn unit(self, exponent: i64, bits: u32) -> Ball {
        let one = Ball::integer(1, bits);
        match self {
            Self::Decimal { .. } => {
                let power = Ball::integer(10, bits).pow(exponent.unsigned_abs());
                if exponent < 0 { one / power } else { power }.midpoint()
            }
            _ => one.mul_pow2(exponent),
        }
    }

    /// The whole number of units that is nearest to `value`.
    pub(super) fn multiple(self, value: &Ball, exponent: i64) -> BigInt {
        rounded(&(value / self.unit(exponent, value.bits())))
    }

    /// The nearest number of the format. Beyond a fixed-point range, that is its limit.
    pub fn nearest(self, value: &Ball) -> Rational {
        if value.abs_midpoint().is_zero() {
            return Rational::zero();
        }
        if let Self::Pair { precision, least_exponent, overflow_exponent } = self {
            let float = Self::Float { precision, least_exponent, overflow_exponent };
            let high = float.nearest(value);
            return float.nearest(&(value - Ball::rational(&high, value.bits()))) + high;
        }
        let exponent = self.exponent_at(value);
        let mut multiple = self.multiple(value, exponent);
        if let Some([low, high]) = self.range() {
            multiple = multiple.clamp(low, high);
        }
        let radix = if matches!(self, Self::Decimal { .. }) { 10 } else { 2 };
        rational::product(&to_rational(multiple), &to_rational(radix).pow(exponent as i32))
    }

    /// The least and the greatest multiple of a fixed-point format.
    fn range(self) -> Option<[BigInt; 2]> {
        let Self::Fixed { width, signed, .. } = self else { return None };
        let limit: BigInt = BigInt::from(1) << (width - u32::from(signed));
        Some([if signed { -&limit } else { BigInt::zero() }, limit - 1])
    }

    /// By how many units `value` rounds to beyond the range. Infinite where it overflows a float.
    pub fn excess(self, value: &Ball) -> Magnitude {
        let overflows = |exponent| value.abs_midpoint().exponent() >= exponent;
        let is_infinite = match self {
            Self::Float { precision, overflow_exponent, .. }
            | Self::Pair { precision, overflow_exponent, .. } => {
                let above = value + value.clone().mul_pow2(-precision);
                above.abs_midpoint().exponent() >= overflow_exponent
            }
            _ => overflows(DECIMAL_RANGE),
        };
        match self.range() {
            _ if is_infinite => Magnitude::INFINITE,
            Some([low, high]) => {
                let multiple = self.multiple(value, self.exponent_at(value));
                Magnitude::from_integer_up(
                    (multiple.clone().clamp(low, high) - multiple).magnitude(),
                )
            }
            None => Magnitude::ZERO,
        }
    }

    /// One unit is not far: 1 is just beyond a format of fractions, and stands for its limit.
    pub fn is_far_outside(self, value: &Ball) -> bool {
        self.excess(value) > Magnitude::ONE
    }
}

fn floor_log2(value: &Ball) -> i64 {
    let (mantissa, exponent) = parts(value);
    exponent + mantissa.bits() as i64 - 1
}

/// The midpoint, as an integer and a power of two.
fn parts(value: &Ball) -> (BigInt, i64) {
    let (mantissa, _, exponent) =
        value.clone().midpoint().dyadic_endpoints().expect("it has no radius");
    (mantissa, exponent)
}

/// The integer nearest to the midpoint.
pub(super) fn rounded(value: &Ball) -> BigInt {
    if value.abs_midpoint().exponent() < -2 {
        return BigInt::zero();
    }
    let (mantissa, exponent) = parts(value);
    BigInt::from_biguint(mantissa.sign(), round_abs_to_integer(&mantissa, exponent).into_parts().1)
}

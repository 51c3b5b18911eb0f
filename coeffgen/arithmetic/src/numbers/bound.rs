//! Prints proven bounds, so that what is printed is still a bound.
//!
//! Rounding a bound to the nearest decimal can move it to the wrong side of the quantity that it
//! bounds. Every bound in a file, a plot or a message is therefore printed through
//! [`DecimalBound::new`], which rounds upper bounds up and lower bounds down. [`ErrorBound`] is the
//! `MAX_ERROR` constant of a generated file, which must also be a float.

use std::f64::consts::LOG10_2;
use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;

use super::float::floor_mul_pow2;
use super::{Ball, FloatFormat, Magnitude};

/// The side on which a bound lies, which is also the direction in which it may be rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BoundSide {
    Lower,
    Upper,
}

/// A non-negative bound, rounded outwards to a number of significant decimal digits.
///
/// `{}` prints it as Rust's `{:e}` does (`3.24e-4`, `1.50e2`). `{:#}` always gives the exponent a
/// sign, as the decimal entries of a table do (`1.50e+2`). Zero is `0`, and no bound at all is
/// `inf`.
#[derive(Clone, Debug, PartialEq)]
pub enum DecimalBound {
    Zero,
    /// The number d.ddd × 10^`exponent`, where `digits` holds the digits without the point.
    Finite {
        digits: String,
        exponent: i64,
    },
    Infinite,
}

/// A bound beyond 2 to plus or minus this power is weakened before it is printed, because a
/// [`Ball`] cannot hold the power of ten that would scale it.
const MAX_PRINTED_EXPONENT: i64 = 1 << 54;

impl DecimalBound {
    /// Rounds `bound` to `digits` significant digits: up if it is an upper bound, and down if it is
    /// a lower bound. A bound that has no more digits than that is unchanged.
    pub fn new(bound: Magnitude, side: BoundSide, digits: usize) -> Self {
        let smallest = Magnitude::power_of_two(-MAX_PRINTED_EXPONENT);
        let largest = Magnitude::power_of_two(MAX_PRINTED_EXPONENT);
        let bound = match side {
            _ if bound.is_zero() => return Self::Zero,
            BoundSide::Lower if bound < smallest => return Self::Zero,
            BoundSide::Upper if bound > largest => return Self::Infinite,
            _ => bound.max(smallest).min(largest),
        };

        // Scale the bound by a power of ten so that its integer part has at least `digits` digits.
        // The margin covers the error of the estimated logarithm, and adds at most 20 digits.
        let log10 = bound.log2() * LOG10_2;
        let margin = 1 + (log10.abs() * 2e-15) as i64;
        let mut scale = digits as i64 - 1 - log10.floor() as i64 + margin;
        // Four bits hold a digit, so the scaled bound is computed exactly if it is an integer.
        let bits = 4 * digits as u32 + 256;
        let power_of_five = Ball::integer(5, bits).pow(scale.unsigned_abs());
        let value = Ball::from_magnitude(bound, bits);
        let scaled = if scale < 0 { value / power_of_five } else { value * power_of_five };
        let (low, high, exponent) =
            scaled.mul_pow2(scale).dyadic_endpoints().expect("the scaled bound is finite");
        let mut significand = match side {
            BoundSide::Lower => floor_mul_pow2(&low, exponent),
            BoundSide::Upper => -floor_mul_pow2(&-high, exponent),
        };

        // Drop the extra digits. Rounding twice in one direction is the same as rounding once.
        let ten = BigInt::from(10);
        let too_long = ten.pow(digits as u32);
        while significand >= too_long {
            significand = match side {
                BoundSide::Lower => significand.div_floor(&ten),
                BoundSide::Upper => significand.div_ceil(&ten),
            };
            scale -= 1;
        }
        let digits = significand.to_string();
        Self::Finite { exponent: digits.len() as i64 - 1 - scale, digits }
    }

    /// Rounds an upper bound up to `digits` significant digits.
    pub fn upper(bound: Magnitude, digits: usize) -> Self {
        Self::new(bound, BoundSide::Upper, digits)
    }

    /// Rounds a lower bound down to `digits` significant digits.
    pub fn lower(bound: Magnitude, digits: usize) -> Self {
        Self::new(bound, BoundSide::Lower, digits)
    }

    /// Returns the bound in LaTeX's math mode, without trailing zeros.
    #[cfg(feature = "emit")]
    pub fn latex(&self) -> String {
        match self {
            Self::Zero => "0".to_owned(),
            Self::Infinite => r"\infty".to_owned(),
            Self::Finite { digits, exponent } => {
                let significand = with_point(digits.trim_end_matches('0'));
                match exponent {
                    0 => significand,
                    _ => format!(r"{significand}{{}}\times 10^{{{exponent}}}"),
                }
            }
        }
    }
}

/// Puts a decimal point after the first digit, if more digits follow.
fn with_point(digits: &str) -> String {
    match digits.split_at(1) {
        (first, "") => first.to_owned(),
        (first, others) => format!("{first}.{others}"),
    }
}

impl fmt::Display for DecimalBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zero => f.write_str("0"),
            Self::Infinite => f.write_str("inf"),
            Self::Finite { digits, exponent } if f.alternate() => {
                write!(f, "{}e{exponent:+}", with_point(digits))
            }
            Self::Finite { digits, exponent } => write!(f, "{}e{exponent}", with_point(digits)),
        }
    }
}

/// An upper bound on an error, as a generated file states it in a float constant.
///
/// The float, its shortest decimal and every other printed form are at least what was proven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ErrorBound {
    proven: Magnitude,
    /// A number of `format` that is at least one step above `proven`. A float's shortest decimal is
    /// within half a step of it, so that decimal is above `proven` too.
    float: f64,
    format: FloatFormat,
}

impl ErrorBound {
    /// The significant digits of a bound in a LaTeX caption.
    #[cfg(feature = "emit")]
    const LATEX_DIGITS: usize = 4;

    /// Rounds `proven` up to a number of `format`. Returns `None` if it is in the format's top
    /// binade or above, where rounding up could overflow.
    pub fn new(proven: Magnitude, format: FloatFormat) -> Option<Self> {
        if proven.exponent() >= format.overflow_exponent() - 1 {
            return None;
        }
        let float = if proven.is_zero() {
            0.0
        } else if proven.mul_pow2(1) <= Magnitude::from_f64(format.min_subnormal()) {
            format.min_subnormal()
        } else {
            let nearest = format.nearest(proven.to_f64());
            let steps_up = if nearest < proven.to_f64() { 2 } else { 1 };
            format.value_at(format.ordinal(nearest) + steps_up)
        };
        Some(Self { proven, float, format })
    }

    pub fn to_f64(self) -> f64 {
        self.float
    }

    /// Returns the bound rounded up to `digits` significant digits.
    pub fn to_decimal(self, digits: usize) -> DecimalBound {
        let stated = if self.underflows() { self.proven } else { Magnitude::from_f64(self.float) };
        DecimalBound::upper(stated, digits)
    }

    /// Returns the bound in LaTeX's math mode.
    #[cfg(feature = "emit")]
    pub fn latex(self) -> String {
        self.to_decimal(Self::LATEX_DIGITS).latex()
    }

    /// Returns whether the bound is below the normal range of `f64`, where the float would
    /// overstate it. That happens for tables of many decimal digits, and text then shows the proven
    /// bound.
    fn underflows(self) -> bool {
        self.format == FloatFormat::F64
            && !self.proven.is_zero()
            && self.proven.exponent() < self.format.min_normal_exponent()
    }
}

impl fmt::Display for ErrorBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.underflows() {
            self.to_decimal(self.format.round_trip_digits()).fmt(f)
        } else {
            f.write_str(&self.format.literal(self.float))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{Rational, parse, to_rational};

    fn both_sides(bound: Magnitude, digits: usize) -> [String; 2] {
        [DecimalBound::lower(bound, digits), DecimalBound::upper(bound, digits)]
            .map(|bound| bound.to_string())
    }

    #[test]
    fn bounds_round_outwards_and_exact_ones_stay() {
        let cases = [
            (3.231083e-4, 3, ["3.23e-4", "3.24e-4"]),
            (9.991, 3, ["9.99e0", "1.00e1"]),
            (0.125, 3, ["1.25e-1", "1.25e-1"]),
            (1e22, 1, ["1e22", "1e22"]),
            (1.0, 2, ["1.0e0", "1.0e0"]),
            (5e-324, 2, ["4.9e-324", "5.0e-324"]),
            (0.0, 3, ["0", "0"]),
        ];
        for (bound, digits, expected) in cases {
            assert_eq!(both_sides(Magnitude::from_f64(bound), digits), expected);
        }
        assert_eq!(format!("{:#}", DecimalBound::upper(Magnitude::from_count(151), 2)), "1.6e+2");
    }

    #[test]
    fn the_two_sides_are_neighbours_around_the_bound() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..300 {
            let (bound, digits) = (f64::from_bits(random.u64(1..0x7ff << 52)), random.usize(1..40));
            let texts = both_sides(Magnitude::from_f64(bound), digits);
            let [lower, upper] = texts.each_ref().map(|text| parse::number(text).unwrap());
            let exact = Rational::from_float(bound).unwrap();
            assert!(lower <= exact && exact <= upper, "{bound:e}: {texts:?}");
            let exponent: i32 = texts[0].split_once('e').unwrap().1.parse().unwrap();
            let last_place = to_rational(10).pow(exponent + 1 - digits as i32);
            assert!(upper - lower <= last_place, "{bound:e}: {texts:?}");
        }
    }

    #[test]
    fn extreme_exponents_are_printed() {
        // By mpmath, 2^(2^50) = 8.59692786...e338929644074911.
        let [lower, upper] = both_sides(Magnitude::power_of_two(1 << 50), 3);
        assert_eq!([lower, upper], ["8.59e338929644074911", "8.60e338929644074911"]);
        let [lower, upper] = both_sides(Magnitude::power_of_two(-(1 << 57)), 3);
        assert!(lower == "0" && upper.contains("e-"));
        assert_eq!(both_sides(Magnitude::INFINITE, 3)[1], "inf");
    }

    #[test]
    fn a_bound_below_the_floats_keeps_its_size() {
        // 2^-1100 = 7.36215182902286267...e-332
        let bound = ErrorBound::new(Magnitude::power_of_two(-1100), FloatFormat::F64).unwrap();
        assert_eq!(bound.to_string(), "7.3621518290228627e-332");
        #[cfg(feature = "emit")]
        assert_eq!(bound.latex(), r"7.363{}\times 10^{-332}");
        assert_eq!(bound.to_f64(), f64::from_bits(1));
    }

    #[test]
    fn the_float_is_above_the_bound_in_every_binade() {
        for &format in FloatFormat::ALL {
            for exponent in format.min_subnormal_exponent()..format.overflow_exponent() - 1 {
                let float =
                    ErrorBound::new(Magnitude::power_of_two(exponent), format).unwrap().float;
                assert!(float.is_finite() && float.log2() >= exponent as f64, "2^{exponent}");
            }
        }
    }
}

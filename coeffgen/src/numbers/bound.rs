//! An error bound as a file states it.

use std::fmt;

use super::precision::RoundingGrid;
use super::{Ball, DecimalGrid, Magnitude, NativeFloat};

/// Every form of it, the printed ones too, is at least what was proven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ErrorBound {
    proven: Magnitude,
    /// A step of its type above that, so that its shortest decimal is above too.
    float: f64,
    is_f32: bool,
}

impl ErrorBound {
    /// As a number of `F`, unless it is too large for one.
    pub fn new<F: NativeFloat>(proven: Magnitude) -> Option<Self> {
        let is_f32 = F::PRECISION == f32::PRECISION;
        if proven.is_zero() {
            return Some(Self { proven, float: 0.0, is_f32 });
        }
        (proven.exponent() < F::OVERFLOW_EXPONENT - 1).then_some(())?;
        let least: f64 = F::from_f64(0.0).successor().into();
        if proven.mul_pow2(1) <= Magnitude::from_f64(least) {
            return Some(Self { proven, float: least, is_f32 });
        }
        let nearest = F::from_f64(proven.to_f64());
        let above = if nearest.into() < proven.to_f64() { nearest.successor() } else { nearest };
        Some(Self { proven, float: above.successor().into(), is_f32 })
    }

    pub fn to_f64(self) -> f64 {
        self.float
    }

    /// Rounded up to four digits.
    pub fn latex(self) -> String {
        let text = self.below_f64().unwrap_or_else(|| format!("{:e}", self.float));
        let (mantissa, exponent) = text.split_once('e').expect("our own text");
        let digits = format!("{:0<4}", mantissa.replace('.', ""));
        let leading = digits[..4].parse::<u32>().expect("digits") + u32::from(digits.len() > 4);
        let exponent = exponent.parse::<i64>().expect("digits") + i64::from(leading == 10_000);
        let leading = leading.to_string();
        let mantissa = format!("{}.{}", &leading[..1], &leading[1..]);
        let mantissa = mantissa.trim_end_matches('0').trim_end_matches('.');
        if exponent == 0 {
            mantissa.to_owned()
        } else {
            format!(r"{mantissa}{{}}\times 10^{{{exponent}}}")
        }
    }

    /// Its decimal, if it is too small for `f64` to do it justice.
    fn below_f64(self) -> Option<String> {
        let exponent = self.proven.exponent();
        (!self.is_f32 && !self.proven.is_zero() && exponent < -1022).then_some(())?;
        // A step up covers the rounding to 17 digits, which is no tie this far down.
        let above = Ball::float(self.proven.mul_pow2(-exponent).to_f64().successor(), 256);
        DecimalGrid::new(17).round(&above.mul_pow2(exponent))?.ok()
    }
}

impl fmt::Display for ErrorBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.below_f64() {
            Some(decimal) => f.write_str(&decimal),
            None if self.is_f32 => write!(f, "{:?}", self.float as f32),
            None => write!(f, "{:?}", self.float),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_below_the_floats_keeps_its_size() {
        // 2^-1100 = 7.36215182902286267...e-332
        let bound = ErrorBound::new::<f64>(Magnitude::power_of_two(-1100)).unwrap();
        assert_eq!(bound.to_string(), "7.3621518290228643e-332");
        assert_eq!(bound.latex(), r"7.363{}\times 10^{-332}");
        assert_eq!(bound.to_f64(), f64::from_bits(1));
    }
}

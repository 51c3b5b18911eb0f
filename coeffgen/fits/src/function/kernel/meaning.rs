//! The exact functions that the kernels compute: their values on an interval, and how they pass on
//! an error in their argument. Nothing here depends on how a kernel is implemented.

use super::KernelKind;
use crate::collect::MapEach;
use crate::formula::functions::{ASIN, COS, ERF, ERFC, EXP, EXPM1, Function, LOG, LOG1P, SIN};
use crate::formula::{Expression, Symbolic};
use crate::function::constant::ExactConstant;
use crate::function::wide::{WideFloat, WideInterval};
use crate::numbers::{Ball, Interval, Magnitude, ratio};

/// Beyond 2 to this power, an exponential is only bounded by 2^(±2^this).
const HUGE_EXPONENT: i64 = 36;

/// Below 2 to this power, a function with a simple zero at 0 is its linear term to within an ulp.
const TINY_EXPONENT: i64 = -60;

/// erfcx has a kernel up to here. Beyond it, erfc is below 2^-5900.
const MAX_SCALED_ERFC_ARGUMENT: f64 = 64.0;

/// An error of the form `relative * |y| + absolute`, where y is the exact value.
#[derive(Clone, Copy, Debug)]
pub(in crate::function) struct MixedError {
    pub relative: Magnitude,
    pub absolute: Magnitude,
}

impl MixedError {
    pub const ZERO: Self = Self { relative: Magnitude::ZERO, absolute: Magnitude::ZERO };

    pub fn is_zero(self) -> bool {
        self.relative.is_zero() && self.absolute.is_zero()
    }

    /// Returns a bound on the error as a whole, for exact values in the interval.
    pub fn as_absolute(self, exact: WideInterval) -> Magnitude {
        self.relative * exact.max_abs() + self.absolute
    }

    /// Returns a bound on the error divided by |y|, for exact values y in the interval.
    pub fn as_relative(self, exact: WideInterval) -> Magnitude {
        self.relative + self.absolute * exact.min_abs().recip()
    }
}

fn exp_at(w: WideFloat) -> WideInterval {
    if w.abs().exponent() < HUGE_EXPONENT {
        let enclosure = WideInterval::from_ball(&w.to_ball().exp());
        let side = if w < WideFloat::ZERO { [0.0, 1.0] } else { [1.0, f64::INFINITY] };
        return enclosure.intersection(WideInterval::new(side[0], side[1]));
    }
    match w > WideFloat::ZERO {
        true => WideInterval {
            low: WideFloat::power_of_two(1 << HUGE_EXPONENT),
            high: WideFloat::INFINITY,
        },
        false => WideInterval {
            low: WideFloat::ZERO,
            high: WideFloat::power_of_two(-1 << HUGE_EXPONENT),
        },
    }
}

/// Encloses the logarithm of an endpoint. One that is not positive stands for the positive numbers
/// above it, as only those have a logarithm.
fn log_at(v: WideFloat) -> WideInterval {
    if v <= WideFloat::ZERO || !v.is_finite() {
        return WideInterval::ENTIRE;
    }
    if v == WideFloat::ONE {
        WideInterval::point(0.0)
    } else {
        WideInterval::from_ball(&v.to_ball().ln())
    }
}

/// Encloses g(v) for a function with g(v) = v + O(v²), through `general` unless v is tiny.
fn nearly_linear_at(v: WideFloat, general: &dyn Fn(WideFloat) -> WideInterval) -> WideInterval {
    match v.abs().exponent() < TINY_EXPONENT {
        true => {
            WideInterval::point(v).widened(Magnitude::power_of_two(TINY_EXPONENT), Magnitude::ZERO)
        }
        false => general(v),
    }
}

fn expm1_at(w: WideFloat) -> WideInterval {
    nearly_linear_at(w, &|w| match w.abs() < Magnitude::ONE {
        true => WideInterval::from_ball(&w.to_ball().exp_m1()),
        false => exp_at(w) - WideInterval::point(1.0),
    })
}

fn log1p_at(v: WideFloat) -> WideInterval {
    nearly_linear_at(v, &|v| match v.abs() < Magnitude::ONE {
        true => WideInterval::from_ball(&v.to_ball().ln_1p()),
        false => (WideInterval::point(v) + WideInterval::point(1.0)).map_increasing(&log_at),
    })
}

/// Encloses erfcx at an endpoint. It decreases from 1 at 0, and is between 0 and 1/v beyond.
fn scaled_erfc_at(v: WideFloat) -> WideInterval {
    if v < WideFloat::ZERO {
        return WideInterval::ENTIRE;
    }
    if v > MAX_SCALED_ERFC_ARGUMENT.into() {
        return WideInterval {
            low: WideFloat::ZERO,
            ..WideInterval::point(1.0) / WideInterval::point(v)
        };
    }
    if v.abs().exponent() < TINY_EXPONENT {
        return WideInterval::new(1f64.next_down(), 1.0);
    }
    let v: Ball = v.to_ball().with_bits(96);
    WideInterval::from_ball(&(v.erfc() * (&v * &v).exp()))
}

/// Encloses a function through its entry in the formula language.
fn range_by_entry(function: &'static Function, v: WideInterval) -> WideInterval {
    let range = v.to_interval().and_then(|v| function.range(&v).ok());
    range.map_or(WideInterval::ENTIRE, |range| WideInterval::from_interval(&range))
}

fn sine_range(function: &'static Function, rate: &ExactConstant, v: WideInterval) -> WideInterval {
    const MORE_THAN_A_PERIOD: f64 = 7.0;
    /// This precision tells the floats beside a zero of the function from that zero.
    const ANGLE_BITS: u32 = 190;
    let w = rate.enclosure * v;
    let unit = WideInterval::new(-1.0, 1.0);
    if w.width() > Magnitude::from_f64(MORE_THAN_A_PERIOD) {
        return unit;
    }
    if *function == SIN && w.max_abs() <= Magnitude::from_f64(1.5) {
        let at = |w: WideFloat| WideInterval::from_ball(&w.to_ball().sin());
        return w.map_increasing(&|w| nearly_linear_at(w, &at)).intersection(unit);
    }
    let range = range_by_entry(function, w).intersection(unit);
    if range.max_abs() > w.max_abs().mul_pow2(-40) || range.max_abs() == Magnitude::ONE {
        return range;
    }
    let precise = v.to_interval().and_then(|Interval { low, high }| {
        let [low, high] = [low, high].map_each(|end| end.with_bits(ANGLE_BITS));
        let angle = Interval { low, high }.times(&Interval::from_ball(&rate.ball).ok()?).ok()?;
        function.range(&angle).ok()
    });
    precise.map_or(range, |precise| range.intersection(WideInterval::from_interval(&precise)))
}

impl KernelKind {
    /// Returns the kernel's function of an expression.
    pub fn expression(&self, v: Expression) -> Expression {
        let constant = |c: &ExactConstant| Expression::Constant(c.symbolic.clone());
        let times = |c: &ExactConstant, v| if c.symbolic == 1.into() { v } else { constant(c) * v };
        match self {
            Self::Exponential(rate) => times(rate, v).call(&EXP),
            Self::Expm1(rate) => times(rate, v).call(&EXPM1),
            Self::Logarithm(scale) => times(scale, v.call(&LOG)),
            Self::Log1p => v.call(&LOG1P),
            Self::Power(exponent) => match exponent.symbolic.to_rational() {
                Some(fraction) => v.power(fraction),
                None => (constant(exponent) * v.call(&LOG)).call(&EXP),
            },
            Self::Sine(rate) => times(rate, v).call(&SIN),
            Self::Cosine(rate) => times(rate, v).call(&COS),
            Self::Odd(function) => v.call(function),
            Self::ScaledErfc => v.clone().call(&ERFC) * (v.clone() * v).call(&EXP),
            Self::Smooth(part) => part.formula.with_argument(&v),
        }
    }

    /// Encloses the function's values at those arguments in the interval that are in its domain.
    pub fn range(&self, v: WideInterval) -> WideInterval {
        match self {
            Self::Exponential(rate) => (rate.enclosure * v).map_increasing(&exp_at),
            Self::Expm1(rate) => (rate.enclosure * v).map_increasing(&expm1_at),
            Self::Logarithm(scale) => scale.enclosure * v.map_increasing(&log_at),
            Self::Log1p => v.map_increasing(&log1p_at),
            Self::Power(exponent) => {
                (exponent.enclosure * v.map_increasing(&log_at)).map_increasing(&exp_at)
            }
            Self::Sine(rate) => sine_range(&SIN, rate, v),
            Self::Cosine(rate) => sine_range(&COS, rate, v),
            Self::Odd(function) => range_by_entry(function, v),
            Self::Smooth(part) => part.range(v),
            Self::ScaledErfc if v.low < WideFloat::ZERO => WideInterval::ENTIRE,
            Self::ScaledErfc => -v.map_increasing(&|v| -scaled_erfc_at(v)),
        }
    }

    /// Returns g'(0), if the function g is one of those with a simple zero at 0.
    pub fn slope_at_zero(&self) -> Option<Symbolic> {
        match self {
            Self::Expm1(rate) | Self::Sine(rate) => Some(rate.symbolic.clone()),
            Self::Odd(function) if **function == ERF => {
                Symbolic::from(2).checked_div(&Symbolic::pi().power(&ratio(1, 2))?)
            }
            Self::Log1p | Self::Odd(_) => Some(1.into()),
            _ => None,
        }
    }

    /// Encloses g(v)/(g'(0) v) for a function that has a [`Self::slope_at_zero`].
    ///
    /// Let w be v times the rate, if there is one. For expm1, log1p, sin, atan, asin and erf, the quotient
    /// is a series 1 + c₁ w + c₂ w² + … with every |cₖ| ≤ 1/2. For |w| ≤ 1/2 it is therefore within |w| of 1.
    pub fn range_over_linear_term(&self, v: WideInterval) -> WideInterval {
        let w = match self {
            Self::Expm1(rate) | Self::Sine(rate) => (rate.enclosure * v).max_abs(),
            _ => v.max_abs(),
        };
        match w <= Magnitude::power_of_two(-1) {
            true => WideInterval::point(1.0) + WideInterval::around_zero(w),
            false => WideInterval::ENTIRE,
        }
    }

    /// Returns the widest interval of arguments for which a kernel can be made.
    pub fn domain(&self) -> WideInterval {
        const LEAST_POSITIVE: f64 = f64::from_bits(1);
        match self {
            Self::Logarithm(_) | Self::Power(_) => WideInterval::new(LEAST_POSITIVE, f64::INFINITY),
            Self::Log1p => WideInterval::new((-1f64).next_up(), f64::INFINITY),
            // These reach a little past the points where the identities take over.
            Self::Odd(function) if **function == ASIN => WideInterval::new(-0.78125, 0.78125),
            Self::Odd(_) => WideInterval::new(-1.0625, 1.0625),
            Self::ScaledErfc => WideInterval::new(0.0, MAX_SCALED_ERFC_ARGUMENT),
            Self::Smooth(part) => part.domain,
            _ => WideInterval::ENTIRE,
        }
    }

    /// Bounds g(v̂) - g(v), where v is in `exact` and v̂ differs from v by at most `error`. Both must
    /// be in the kernel's domain. It returns `None` if the error is too large for these first-order
    /// bounds.
    pub fn inherited_error(&self, exact: WideInterval, error: MixedError) -> Option<MixedError> {
        if error.is_zero() {
            return Some(error);
        }
        let relative = |relative| MixedError { relative, ..MixedError::ZERO };
        let absolute = |absolute| MixedError { absolute, ..MixedError::ZERO };
        let scaled = |on_relative: Magnitude, on_absolute: Magnitude| MixedError {
            relative: error.relative * on_relative,
            absolute: error.absolute * on_absolute,
        };
        // For d up to 1/4, both exp(d) - 1 and -log(1 - d) are at most d (1 + d).
        let growth = |d: Magnitude| (d <= Magnitude::power_of_two(-2)).then(|| Magnitude::ONE + d);
        Some(match self {
            Self::Exponential(rate) => {
                let d = rate.enclosure.max_abs() * error.as_absolute(exact);
                relative(d * growth(d)?)
            }
            // The change is at most exp(w) d (1 + d) for w = rate · v, and w exp(w) / expm1(w) is at
            // most 1 + max(w, 0).
            Self::Expm1(rate) => {
                let (w, rate) = ((rate.enclosure * exact).high, rate.enclosure.max_abs());
                let growth = growth(rate * error.as_absolute(exact))?;
                let condition = Magnitude::ONE + w.max(WideFloat::ZERO).abs();
                scaled(condition * growth, rate * exp_at(w).max_abs() * growth)
            }
            Self::Logarithm(scale) => {
                let d = error.as_relative(exact);
                absolute(scale.enclosure.max_abs() * d * growth(d)?)
            }
            // The change is at most d (1 + d), where d = |v̂ - v| / (1 + v). And |v| / (1 + v) is at
            // most |log1p(v)| for v ≥ 0, and at most |log1p(v)| / (1 + v) for v < 0. The kernel's
            // lemma needs d to be below 2^-10.
            Self::Log1p => {
                let slope = (exact + WideInterval::point(1.0)).min_abs().recip();
                let condition = slope.max(Magnitude::ONE);
                let d = error.relative * condition + error.absolute * slope;
                let growth = growth(d).filter(|_| d <= Magnitude::power_of_two(-10))?;
                scaled(condition * growth, slope * growth)
            }
            Self::Power(exponent) => {
                let d = error.as_relative(exact);
                let of_logarithm = exponent.enclosure.max_abs() * d * growth(d)?;
                relative(of_logarithm * growth(of_logarithm)?)
            }
            // The slope is at most the rate. Up to |w| = 3/2, |w| is below 1.51 |sin(w)|.
            Self::Sine(rate) if (rate.enclosure * exact).max_abs() <= Magnitude::from_f64(1.5) => {
                scaled(Magnitude::from_f64(1.51), rate.enclosure.max_abs())
            }
            Self::Sine(rate) | Self::Cosine(rate) => {
                absolute(rate.enclosure.max_abs() * error.as_absolute(exact))
            }
            // On their domains, atan and erf have slopes of at most 1 and 1.13, and |v / g(v)| is at most
            // 1.31 and 1.23, so their condition numbers are below 1.4. For asin, |v / g(v)| is at most 1.
            Self::Odd(function) => {
                let is_asin = **function == ASIN;
                let distance = exact.max_abs() + error.as_absolute(exact);
                // The slope of asin is 1/√(1 - v²), which is at most 1 + v² there.
                let slope = if is_asin {
                    Magnitude::ONE + distance * distance
                } else {
                    Magnitude::from_f64(1.13)
                };
                scaled(if is_asin { slope } else { Magnitude::from_f64(1.4) }, slope)
            }
            // This is only a prediction for the search. The proof takes the bounds of the kernel itself.
            Self::Smooth(_) => scaled(Magnitude::ONE, Magnitude::ONE),
            // The slope of log erfcx(v) is at most min(2/√π, 1/v) in absolute value, by the bounds on
            // Mills' ratio in DLMF 7.8.2.
            Self::ScaledErfc => {
                let d = error.relative + error.absolute * Magnitude::from_f64(1.13);
                let d = d * growth(d)? * growth(d)?;
                relative(d * growth(d)?)
            }
        })
    }
}

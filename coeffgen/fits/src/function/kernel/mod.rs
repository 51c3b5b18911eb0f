//! The kernels: small routines for the exponential, the logarithm, powers, the sine and a few more.
//!
//! A kernel is made to order. The range of its arguments and the accuracy that it needs go in, and a
//! routine with a proven bound on its error comes out. Each file states one lemma, which bounds the
//! error of an argument reduction followed by a minimax polynomial, and checks the conditions of that
//! lemma for the constants that it chooses. The reductions are the classical ones of Cody and Waite,
//! as described in Muller, *Elementary Functions: Algorithms and Implementation*.
//!
//! In all these files, p is the precision of the working format, and u = 2^-p is its unit roundoff.
//! The kernel's argument is called v in the mathematics, and is the `x` of its routine.

mod atanh_core;
mod exponential;
mod exponential_core;
mod fit_cache;
mod fitted;
mod linear_core;
mod logarithm;
mod meaning;
mod period;
mod power;
mod sine;
mod smooth;
mod words;

pub(super) use exponential::exponential_clamp;
pub(super) use fit_cache::KernelFitCache;
pub(super) use meaning::MixedError;

use std::sync::Arc;

use self::smooth::ArgumentSensitivity;
use super::constant::ExactConstant;
use super::smooth_part::SmoothPart;
use super::wide::WideInterval;
use crate::formula::functions::{ERF, Function};
use crate::numbers::{FloatFormat, Magnitude};
use crate::routine::Routine;
use crate::work::WorkLimitError;

/// A kernel's rate or scale is between 2 to minus this power and 2 to this power, so that the
/// coefficients of its polynomial are normal numbers even in `f32`.
pub(super) const MAX_RATE_EXPONENT: i64 = 7;

/// The largest absolute exponent that the power kernel takes.
pub(super) const MAX_POWER: i32 = 16;

/// The lemmas need the error of a polynomial to be small. No kernel is less accurate than this.
const MAX_APPROXIMATION_ERROR: Magnitude = Magnitude::power_of_two(-6);

/// The lemmas leave out products of two rounding errors, and errors from underflow in terms that are
/// negligible anyway. Together these are below 2^-12 of the bound, and this factor covers them.
fn with_second_order(bound: Magnitude) -> Magnitude {
    bound + bound.mul_pow2(-9)
}

/// A function of v that has a kernel. A rate or a scale is positive.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum KernelKind {
    /// exp(rate · v)
    Exponential(ExactConstant),
    /// exp(rate · v) - 1
    Expm1(ExactConstant),
    /// scale · log(v)
    Logarithm(ExactConstant),
    /// log(1 + v)
    Log1p,
    /// v to a constant power that is not an integer, for a positive v.
    Power(ExactConstant),
    /// sin(rate · v)
    Sine(ExactConstant),
    /// cos(rate · v)
    Cosine(ExactConstant),
    /// An odd function near 0: `atan`, `asin` or `erf`.
    Odd(&'static Function),
    /// erfcx(v) = exp(v²) erfc(v), for v from 0 on.
    ScaledErfc,
    /// The smooth part of a special function.
    Smooth(Arc<SmoothPart>),
}

/// What the callers of one kernel need from it.
#[derive(Clone)]
pub(super) struct KernelDemand {
    pub kind: KernelKind,
    /// An enclosure of the computed arguments of all calls.
    pub arguments: WideInterval,
    /// Whether an argument is a product, which a compiler may fuse into the kernel's first sum.
    pub may_fuse: bool,
}

/// The circumstances in which a kernel is made.
#[derive(Clone, Copy)]
pub(super) struct KernelSpec<'a> {
    pub demand: &'a KernelDemand,
    pub format: FloatFormat,
    /// The relative error that the kernel's polynomial should have.
    pub accuracy: Magnitude,
    /// Whether to prove a bound in ulps too.
    pub needs_ulps: bool,
    /// Whether the error must be small relative to the result even near the zeros of a sine.
    pub needs_relative_error: bool,
    pub cache: &'a KernelFitCache,
}

impl KernelSpec<'_> {
    fn unit_roundoff(&self) -> Magnitude {
        Magnitude::power_of_two(-self.format.precision())
    }

    /// Returns whether a kernel is as accurate as the plan assumed. A kernel that has a faster and
    /// less accurate variant takes it only then.
    fn is_met_by(&self, accuracy: &KernelAccuracy) -> bool {
        let assumed = self.demand.kind.predicted_accuracy(self.format, self.accuracy);
        accuracy.relative <= assumed.relative && (!self.needs_ulps || accuracy.ulps <= assumed.ulps)
    }

    /// Returns the largest absolute value of an argument.
    fn max_argument(&self) -> f64 {
        self.demand.arguments.max_abs().to_f64()
    }
}

/// The error of a kernel at an exact argument. Results that underflow add an absolute error, which
/// `propagation.rs` accounts for.
#[derive(Clone, Copy, Debug)]
pub(super) struct KernelAccuracy {
    /// The error is at most this times the absolute value of the result, plus `reduction`.
    pub relative: Magnitude,
    /// The absolute error of reducing a period. It is 0 for a sine of less than a quarter period.
    pub reduction: Magnitude,
    /// Another bound on the whole error, which does not depend on the result. It may be infinite.
    pub absolute: Magnitude,
    /// Another bound, in ulps of the true result, which includes underflow. It may be infinite.
    pub ulps: Magnitude,
}

impl KernelAccuracy {
    fn relative(relative: Magnitude) -> Self {
        let (reduction, unknown) = (Magnitude::ZERO, Magnitude::INFINITE);
        Self { relative, reduction, absolute: unknown, ulps: unknown }
    }
}

pub(super) struct Kernel {
    pub demand: KernelDemand,
    /// In the comments of its steps, a name in braces stands for that variable.
    pub routine: Routine,
    pub accuracy: KernelAccuracy,
    /// The part of the relative error that comes from the polynomial, and that more terms reduce.
    pub approximation_error: Magnitude,
    /// Whether the result is a product whose last factor is half of the power of two.
    pub scales_in_halves: bool,
    /// For a smooth part, how the kernel passes on an error in its argument.
    pub sensitivity: Option<ArgumentSensitivity>,
}

impl Kernel {
    /// Makes a kernel, or returns `None` if the conditions of its lemma cannot be met.
    pub fn new(spec: KernelSpec) -> Result<Option<Self>, WorkLimitError> {
        let spec = KernelSpec { accuracy: spec.accuracy.min(MAX_APPROXIMATION_ERROR), ..spec };
        let kernel = match &spec.demand.kind {
            KernelKind::Exponential(rate)
            | KernelKind::Expm1(rate)
            | KernelKind::Logarithm(rate)
            | KernelKind::Sine(rate)
            | KernelKind::Cosine(rate)
                if rate.enclosure.sign() != Some(std::cmp::Ordering::Greater) =>
            {
                Ok(None)
            }
            KernelKind::Exponential(rate) => exponential::exponential(spec, rate),
            KernelKind::Expm1(rate) => exponential::expm1(spec, rate),
            KernelKind::Logarithm(scale) => logarithm::logarithm(spec, scale, false),
            KernelKind::Log1p => logarithm::logarithm(spec, &ExactConstant::new(1.into()), true),
            KernelKind::Power(exponent) => power::power(spec, exponent),
            KernelKind::Sine(rate) => sine::sine(spec, rate, false),
            KernelKind::Cosine(rate) => sine::sine(spec, rate, true),
            KernelKind::Odd(function) => fitted::odd(spec, function),
            KernelKind::ScaledErfc => fitted::scaled_erfc(spec),
            KernelKind::Smooth(part) => smooth::smooth(spec, part),
        }?;
        Ok(kernel.filter(|kernel| kernel.approximation_error <= MAX_APPROXIMATION_ERROR))
    }

    fn from_parts(
        spec: KernelSpec,
        routine: Routine,
        accuracy: KernelAccuracy,
        approximation_error: Magnitude,
    ) -> Self {
        let demand = spec.demand.clone();
        Self {
            demand,
            routine,
            accuracy,
            approximation_error,
            scales_in_halves: false,
            sensitivity: None,
        }
    }
}

impl KernelKind {
    /// Estimates the kernel's cost for so many bits of accuracy, in multiply-adds: the steps of its
    /// reduction, plus the terms of its polynomial. The figures are counted from generated kernels.
    pub fn estimated_cost(&self, bits: usize) -> usize {
        match self {
            Self::Exponential(_) => 8 + bits / 4,
            Self::Expm1(_) => 10 + bits / 4,
            Self::Logarithm(_) | Self::Log1p => 16 + bits / 7,
            Self::Power(_) => 18 + bits * 3 / 5,
            Self::Sine(_) | Self::Cosine(_) => 8 + bits / 6,
            Self::Odd(_) => 2 + bits / 3,
            Self::ScaledErfc | Self::Smooth(_) => 4 + bits * 2 / 5,
        }
    }

    /// Returns whether this is a sine or a cosine whose period is a power of two.
    fn has_exact_period(&self) -> bool {
        let (Self::Sine(rate) | Self::Cosine(rate)) = self else { return false };
        rate.symbolic
            .as_multiple_of_pi()
            .is_some_and(|multiple| ExactConstant::new(multiple.into()).is_power_of_two())
    }

    /// Returns how many roundings to a subnormal number a result near underflow can have.
    pub fn underflow_roundings(&self) -> Magnitude {
        Magnitude::from_f64(match self {
            // A tiny result of these is the argument itself, or for the logarithm exactly 0.
            Self::Logarithm(_) | Self::Log1p => 0.0,
            Self::Sine(rate) if rate.symbolic == 1.into() => 0.0,
            Self::Odd(function) if **function != ERF => 0.0,
            // This kernel may also round half of its result, which counts twice.
            Self::Expm1(_) => 3.0,
            // The extra hundredth covers the lower clamps of the exponential and the power.
            _ => 1.01,
        })
    }

    /// Predicts the accuracy of a kernel whose polynomial has the given relative error, so that
    /// regions can be chosen before any kernel is made. The rounding errors are typical of what the
    /// lemmas prove. Nothing that is reported rests on them.
    pub fn predicted_accuracy(&self, format: FloatFormat, polynomial: Magnitude) -> KernelAccuracy {
        let (relative_roundoffs, ulps) = match self {
            Self::Exponential(_) => (1.9, 1.3),
            Self::Logarithm(scale) if scale.is_power_of_two() => (2.5, 1.6),
            Self::Expm1(_) | Self::Logarithm(_) | Self::Log1p => (3.5, 3.0),
            Self::Power(_) | Self::Sine(_) | Self::Cosine(_) => (4.5, 4.5),
            Self::Odd(_) => (3.0, 3.0),
            Self::ScaledErfc => (12.0, 12.0),
            Self::Smooth(_) => (7.0, 7.0),
        };
        let p = format.precision();
        let is_periodic = matches!(self, Self::Sine(_) | Self::Cosine(_));
        KernelAccuracy {
            reduction: if is_periodic && !self.has_exact_period() {
                polynomial.mul_pow2(-2 * p)
            } else {
                Magnitude::ZERO
            },
            ulps: match is_periodic {
                true => Magnitude::INFINITE,
                false => Magnitude::from_f64(ulps) + polynomial.mul_pow2(p),
            },
            ..KernelAccuracy::relative(
                Magnitude::from_f64(relative_roundoffs).mul_pow2(-p) + polynomial,
            )
        }
    }
}

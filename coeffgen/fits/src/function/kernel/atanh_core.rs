//! The approximation of c log(1 + t) on the short interval that the logarithm's reduction leaves.
//!
//! With s = t/(2 + t), the function is g(s) = 2c atanh(s). That is odd, and s is half as large as t, so
//! its polynomial 2c₁ s + s R with R = s² P(s²) needs a third of the terms of one in t. Here c₁ is the
//! float nearest to c. As 2s = t - s t, the polynomial is evaluated as c₁ t + s (R - c₁ t), whose first
//! term does not suffer from the rounding errors of s. This is the method of Sun's fdlibm.
//!
//! # Lemma
//!
//! The computed quotient ŝ is within 2u |s| of s. In exact arithmetic the two terms then add up to the
//! polynomial at ŝ, plus (s - ŝ)(2c₁ + c₁ t). And g(s) is g(ŝ) + (s - ŝ) 2c/(1 - ξ²), for a ξ between s
//! and ŝ. So the error of ŝ contributes (s - ŝ) c (t - 2ξ²/(1 - ξ²)), to first order. For t from -0.31
//! to 0.42, the bracket is at most 1.25 |t| in absolute value.
//!
//! As in `linear_core.rs`, each error is first divided by |t|. If s, s² or the second term
//! underflows, then |t| is so small that this term is below 2^-25 u of the first.

use super::KernelSpec;
use super::linear_core::{CoreBounds, SecondTerm, maximise_core};
use super::words::KernelBuilder;
use crate::formula::Expression;
use crate::formula::functions::ATANH;
use crate::function::approximant::{ApproximationSpec, ProvenApproximant};
use crate::function::constant::ExactConstant;
use crate::numbers::{FloatFormat, Magnitude};
use crate::routine::{FloatInterval, LocalRounding, Routine, Tape, Term};
use crate::work::WorkLimitError;

pub(super) struct AtanhCore {
    pub approximant: ProvenApproximant,
    /// The coefficient c₁.
    slope: f64,
    /// The routine of P, as a function of s.
    polynomial: Routine,
    tape: Tape,
    /// An interval that holds every computed s.
    quotients: FloatInterval,
    format: FloatFormat,
}

impl AtanhCore {
    /// Fits the core for every t in `offsets`, which must lie within the lemma's interval.
    pub fn new(
        spec: KernelSpec,
        scale: &ExactConstant,
        offsets: FloatInterval,
    ) -> Result<Option<Self>, WorkLimitError> {
        let (format, slope) = (spec.format, scale.rounded(spec.format).0);
        // The quotient rises with t. The factor leaves room for its rounding errors.
        let quotient = |t: f64| format.nearest(t / (2.0 + t) * 1.0001);
        let quotients = FloatInterval { low: quotient(offsets.low), high: quotient(offsets.high) };
        let twice_scale = Expression::Constant(&scale.symbolic * &2.into());
        let approximation = ApproximationSpec {
            fixed: vec![0.0, 2.0 * slope],
            first_free: 3,
            stride: 2,
            ..ApproximationSpec::polynomial(
                twice_scale * Expression::Variable.call(&ATANH),
                FloatInterval { low: 0.0, high: quotients.max_abs() },
                format,
            )
        };
        Ok(approximation.best_effort(spec.accuracy)?.map(|approximant| {
            let polynomial = approximant.routine(format, 0.0, 3);
            let tape = polynomial.tape(0.0, &[]);
            Self { approximant, slope, polynomial, tape, quotients, format }
        }))
    }

    /// Returns the maximum of a measure of the error over every t.
    pub fn maximise(
        &self,
        measure: &dyn Fn(&CoreBounds) -> Magnitude,
    ) -> Result<Magnitude, WorkLimitError> {
        maximise_core(&self.tape, self.quotients, &|p| measure(&self.bounds(p)))
    }

    /// Returns the bounds for those t whose computed quotient is in the subinterval of `p`.
    fn bounds(&self, p: LocalRounding) -> CoreBounds {
        let (s, u) = (p.argument, Magnitude::power_of_two(-self.format.precision()));
        let times_u = |count: f64| Magnitude::from_f64(count) * u;
        // The exact quotient over t is (1 - s)/2, which is below 0.6. So ŝ/t is within 2u of (1 - ŝ)/2.
        let s_over_t = ((FloatInterval::ONE - s) * FloatInterval::point(0.5)).widened(times_u(2.0));
        let (t, slope) = (s / s_over_t, FloatInterval::point(self.slope));
        let bracket_over_t = s_over_t * s * p.value - slope;

        let first = slope.magnitude();
        let of_first = if first == first.next_power_of_two() { Magnitude::ZERO } else { u * first };
        // R has the error of P, and the roundings of s² and of their product. The bracket and its
        // product with s round once each, and the lemma gives the last term.
        let of_r = (s_over_t * s).magnitude() * (p.error + times_u(2.0) * p.value.magnitude());
        let second_error = s.magnitude()
            * (of_r + of_first + times_u(2.0) * bracket_over_t.magnitude() + times_u(2.5) * first);

        let second = SecondTerm { over_t: s * bracket_over_t, error_over_t: second_error };
        CoreBounds::new(self.format, self.approximant.error, self.slope, t, second)
    }

    /// Adds the step that computes s.
    pub fn add_quotient(builder: &mut KernelBuilder, t: &Term) -> Term {
        builder.float("s", t.clone() / (t.clone() + Term::Float(2.0)))
    }

    /// Adds the steps of P, and returns the two terms, which are not yet added.
    pub fn add_steps(&self, builder: &mut KernelBuilder, t: &Term, s: &Term) -> [Term; 2] {
        let p = builder.routine.inline(&self.polynomial, s);
        let p = if matches!(p, Term::Float(_)) { p } else { builder.float("p", p) };
        let square = builder.routine.square_of(s);
        let first = match self.slope {
            1.0 => t.clone(),
            slope => builder.float("first", Term::Float(slope) * t.clone()),
        };
        [first.clone(), s.clone() * (square * p - first)]
    }
}

//! The polynomial of a kernel whose function has a simple zero at 0, such as expm1 and sin.
//!
//! It is evaluated as c t + t² q(t), or as c t + t³ q(t²) for an odd function. The second term is
//! small, so its rounding errors hardly matter, and the result is nearly as accurate as c t.
//!
//! Each error below is first divided by |t|, which keeps the analysis free of the zero. If t² or t³
//! underflows, then |t| is so small that the second term is below 2^-25 u of the first.

use super::words::KernelBuilder;
use super::{KernelSpec, with_second_order};
use crate::formula::Expression;
use crate::function::approximant::{ApproximationSpec, ProvenApproximant};
use crate::numbers::{FloatFormat, Magnitude};
use crate::routine::{FloatInterval, LocalRounding, Routine, Tape, Term};
use crate::work::WorkLimitError;

pub(super) struct LinearCore {
    pub approximant: ProvenApproximant,
    /// The coefficient c.
    slope: f64,
    /// The power of t that multiplies q, which is 2 or 3.
    order: usize,
    quotient: Routine,
    tape: Tape,
    interval: FloatInterval,
    format: FloatFormat,
}

/// What is known of the core on one subinterval of t.
pub(super) struct CoreBounds {
    pub t: FloatInterval,
    /// An enclosure of the polynomial in exact arithmetic.
    pub value: FloatInterval,
    /// A bound on the absolute value of the second term.
    pub second_term: Magnitude,
    /// A bound on the absolute error of the two terms before they are added, approximation included.
    pub term_error: Magnitude,
    /// A bound on the relative error of their rounded sum, approximation included.
    pub relative_error: Magnitude,
}

/// The second term of a core and a bound on its rounding error, both divided by t.
pub(super) struct SecondTerm {
    pub over_t: FloatInterval,
    pub error_over_t: Magnitude,
}

impl CoreBounds {
    /// Bounds the sum of `slope` times t and a second term, which has the relative error `fit` in exact
    /// arithmetic.
    pub fn new(
        format: FloatFormat,
        fit: Magnitude,
        slope: f64,
        t: FloatInterval,
        second: SecondTerm,
    ) -> Self {
        let (u, first) = (Magnitude::power_of_two(-format.precision()), Magnitude::from_f64(slope));
        let is_first_exact = first == first.next_power_of_two();
        let first_error = |error| if is_first_exact { Magnitude::ZERO } else { error };
        let over_t = FloatInterval::point(slope) + second.over_t;

        // The fit's error ε is relative to the function, which is within 1/(1 - ε) of the polynomial.
        let value = t * over_t;
        let term_error = fit * Magnitude::ONE.sub_down(fit).recip() * value.magnitude()
            + t.magnitude() * second.error_over_t
            + first_error(format.max_rounding_error(first * t.magnitude()));
        let rounding = (second.error_over_t + first_error(u * first))
            * Magnitude::from_f64(over_t.min_abs()).recip()
            + u;
        Self {
            t,
            value,
            second_term: (t * second.over_t).magnitude(),
            term_error,
            relative_error: fit + rounding * (Magnitude::ONE + fit),
        }
    }
}

/// Returns the maximum of a first-order bound over the arguments of a core's inner polynomial, with the
/// allowance for the second order.
pub(super) fn maximise_core(
    tape: &Tape,
    arguments: FloatInterval,
    bound: &dyn Fn(LocalRounding) -> Magnitude,
) -> Result<Magnitude, WorkLimitError> {
    let local = |inner: LocalRounding| match inner.error.is_finite() {
        true => bound(inner),
        false => Magnitude::INFINITE,
    };
    Ok(with_second_order(tape.maximise(arguments, false, Magnitude::ZERO, &local)?))
}

impl LinearCore {
    /// Fits the core to a function of t whose derivative at 0 is nearest to the float `slope`.
    pub fn new(
        spec: KernelSpec,
        function: Expression,
        slope: f64,
        is_odd: bool,
        interval: FloatInterval,
    ) -> Result<Option<Self>, WorkLimitError> {
        let (order, stride) = if is_odd { (3, 2) } else { (2, 1) };
        let fit_interval = if is_odd { FloatInterval { low: 0.0, ..interval } } else { interval };
        let approximation = ApproximationSpec {
            fixed: vec![0.0, slope],
            first_free: order,
            stride,
            ..ApproximationSpec::polynomial(function, fit_interval, spec.format)
        };
        Ok(approximation.best_effort(spec.accuracy)?.map(|approximant| {
            let (format, quotient) = (spec.format, approximant.routine(spec.format, 0.0, order));
            let tape = quotient.tape(0.0, &[]);
            Self { approximant, slope, order, quotient, tape, interval: fit_interval, format }
        }))
    }

    /// Returns the maximum of a measure of the error over every float t in the core's interval. An odd
    /// core is exactly odd, so its non-negative half is enough.
    pub fn maximise(
        &self,
        measure: &dyn Fn(&CoreBounds) -> Magnitude,
    ) -> Result<Magnitude, WorkLimitError> {
        maximise_core(&self.tape, self.interval, &|q| measure(&self.bounds(q)))
    }

    fn bounds(&self, q: LocalRounding) -> CoreBounds {
        let (t, u) = (q.argument, Magnitude::power_of_two(-self.format.precision()));
        let multiplier = if self.order == 2 { t } else { t * t };
        // The second term has the error of q, and one rounding for each of its multiplications.
        let products = Magnitude::from_count(self.order) * u * q.value.magnitude();
        let second_error = multiplier.magnitude() * (q.error + products);
        let second = SecondTerm { over_t: multiplier * q.value, error_over_t: second_error };
        CoreBounds::new(self.format, self.approximant.error, self.slope, t, second)
    }

    /// Adds the steps of q, and returns the two terms, which are not yet added.
    pub fn add_steps(&self, builder: &mut KernelBuilder, t: &Term) -> [Term; 2] {
        let q = builder.routine.inline(&self.quotient, t);
        let q = if matches!(q, Term::Float(_)) { q } else { builder.float("p", q) };
        let square = builder.routine.square_of(t);
        let power = if self.order == 2 { square } else { t.clone() * square };
        [Term::Float(self.slope) * t.clone(), power * q]
    }
}

/// Returns a bound on an absolute error in both measures, relative and in ulps, for a result whose
/// polynomial form is in `value` and differs from the true result by at most `error`.
pub(super) fn measured(
    format: FloatFormat,
    error: Magnitude,
    value: FloatInterval,
    in_ulps: bool,
) -> Magnitude {
    let least = Magnitude::from_f64(value.min_abs()).sub_down(error);
    match in_ulps && !least.is_zero() {
        true => error.mul_pow2(-format.ulp_exponent(least.exponent())),
        false => error * least.recip(),
    }
}

/// Converts a relative error to ulps if that is the measure.
pub(super) fn measured_relative(format: FloatFormat, error: Magnitude, in_ulps: bool) -> Magnitude {
    if in_ulps { error.mul_pow2(format.precision()) } else { error }
}

//! The approximation of exp(c r) on the short interval that the exponential's reduction leaves.
//!
//! It is a polynomial, or for many bits the quotient (E + O)/(E - O), where O is odd, E is even, and O/E
//! approximates T = tanh(c r/2). That has a third fewer operations in `f64`, but about twice the rounding
//! error, so it is used only where the accuracy allows.
//!
//! # Lemma
//!
//! exp(c r) = (1 + T)/(1 - T). A relative error ε in T changes that by a factor of 1 + 2|T| ε/(1 - T²), to
//! first order. As |c r| is below 0.35, |T| is below 0.174, and the change is less than 3ε/8.

use super::linear_core::measured;
use super::period::PeriodReduction;
use super::{KernelAccuracy, KernelSpec, with_second_order};
use crate::formula::Expression;
use crate::formula::functions::TANH;
use crate::function::approximant::ApproximationSpec;
use crate::function::constant::ExactConstant;
use crate::numbers::{Magnitude, ratio};
use crate::routine::{FloatInterval, LocalRounding, Routine, ScalarType};
use crate::work::WorkLimitError;

/// For a larger error than this, a polynomial has at most 8 terms, and costs no more than the quotient.
const MAX_QUOTIENT_ERROR: Magnitude = Magnitude::power_of_two(-40);

pub(super) struct ExponentialCore {
    /// The routine, as a function of r.
    pub routine: Routine,
    /// A phrase for a comment, such as "a polynomial of degree 5".
    pub description: String,
    /// The relative error in exact arithmetic.
    pub fit: Magnitude,
    /// The error of the whole kernel.
    pub accuracy: KernelAccuracy,
}

impl ExponentialCore {
    pub fn cheapest(
        spec: KernelSpec,
        rate: &ExactConstant,
        reduction: &PeriodReduction,
    ) -> Result<Option<Self>, WorkLimitError> {
        let (format, remainders) = (spec.format, reduction.remainders());
        let with_accuracy = |routine: Routine, description: String, fit: Magnitude| {
            let accuracy = kernel_accuracy(spec, rate, reduction, &routine, fit)?;
            Ok::<_, WorkLimitError>(Self { routine, description, fit, accuracy })
        };
        let is_within_lemma =
            rate.enclosure.max_abs() * remainders.magnitude() < Magnitude::from_f64(0.35);
        if spec.accuracy < MAX_QUOTIENT_ERROR && is_within_lemma {
            let half_rate = Expression::Constant(&rate.symbolic * &ratio(1, 2).into());
            let approximation = ApproximationSpec {
                fixed: vec![0.0, rate.rounded(format).0 / 2.0],
                first_free: 3,
                stride: 2,
                ..ApproximationSpec::polynomial(
                    (half_rate * Expression::Variable).call(&TANH),
                    FloatInterval { low: 0.0, ..remainders },
                    format,
                )
            };
            let tangent = approximation.shortest_rational(spec.accuracy)?;
            if let Some(tangent) = tangent.filter(|tangent| !tangent.denominator.is_empty()) {
                let float = ScalarType::Float(format);
                let routine =
                    Routine::reflected_quotient(float, &tangent.denominator, &tangent.numerator);
                let degree = tangent.numerator.len().max(tangent.denominator.len()) - 1;
                let description = format!("a rational function of degree {degree}/{degree}");
                let fit = Magnitude::from_f64(0.375) * tangent.error;
                let core = with_accuracy(routine, description, fit)?;
                if fit <= spec.accuracy && spec.is_met_by(&core.accuracy) {
                    return Ok(Some(core));
                }
            }
        }

        let function = spec.demand.kind.expression(Expression::Variable);
        let approximation = ApproximationSpec {
            fixed: vec![1.0],
            first_free: 1,
            ..ApproximationSpec::polynomial(function, remainders, format)
        };
        let Some(polynomial) = approximation.best_effort(spec.accuracy)? else { return Ok(None) };
        with_accuracy(
            polynomial.routine(format, 0.0, 0),
            polynomial.description(),
            polynomial.error,
        )
        .map(Some)
    }
}

/// Adds the rounding errors of the routine and the error of r to the relative error `fit`.
fn kernel_accuracy(
    spec: KernelSpec,
    rate: &ExactConstant,
    reduction: &PeriodReduction,
    routine: &Routine,
    fit: Magnitude,
) -> Result<KernelAccuracy, WorkLimitError> {
    let tape = routine.tape(0.0, &[]);
    let bound = |in_ulps: bool| {
        let measure = |local: LocalRounding| {
            let true_value = local.value.magnitude() * Magnitude::ONE.sub_down(fit).recip();
            let of_r = reduction.rounding_error(local.argument) + reduction.absolute;
            let error = local.error + (fit + rate.enclosure.max_abs() * of_r) * true_value;
            measured(spec.format, error, local.value, in_ulps)
        };
        tape.maximise(reduction.remainders(), false, Magnitude::ZERO, &measure)
            .map(with_second_order)
    };
    let mut accuracy = KernelAccuracy::relative(bound(false)?);
    if spec.needs_ulps {
        // A subnormal result is rounded again, to a grid that is at least twice as coarse.
        let ulps = bound(true)?;
        accuracy.ulps = ulps.max((ulps + Magnitude::ONE).mul_pow2(-1));
    }
    Ok(accuracy)
}

//! The kernels that need no argument reduction, because an identity has already brought the argument
//! into a short interval: `atan`, `asin` and `erf` near 0, and the scaled complementary error function.
//!
//! Each is one polynomial or rational function. If its argument is a product, a compiler may fuse
//! that into the last sum of `atan` or `asin`, whose first term is the argument itself. That term is then
//! off by the product's rounding error δ, and so the result by δ (g' - 1) in place of δ g'. Both are
//! within the slope that `meaning.rs` allows for the argument's error.

use super::linear_core::LinearCore;
use super::words::KernelBuilder;
use super::{Kernel, KernelAccuracy, KernelSpec};
use crate::formula::Expression;
use crate::formula::functions::Function;
use crate::function::approximant::ApproximationSpec;
use crate::numbers::Ball;
use crate::routine::{FloatInterval, Term, X};
use crate::work::WorkLimitError;

/// Returns the interval from 0 to the largest argument, rounded up to a multiple of 1/64.
fn interval(spec: KernelSpec) -> FloatInterval {
    FloatInterval { low: 0.0, high: (spec.max_argument() * 64.0).ceil().max(1.0) / 64.0 }
}

pub(super) fn odd(
    spec: KernelSpec,
    function: &'static Function,
) -> Result<Option<Kernel>, WorkLimitError> {
    let Ok(series) = function.series(&Ball::integer(0, 128), 1) else { return Ok(None) };
    let (formula, slope) =
        (Expression::Variable.call(function), spec.format.nearest(series[1].to_f64()));
    let Some(core) = LinearCore::new(spec, formula, slope, true, interval(spec))? else {
        return Ok(None);
    };
    let accuracy = KernelAccuracy::relative(core.maximise(&|core| core.relative_error)?);
    let mut builder = KernelBuilder::new(spec.format);
    let [first, second] = core.add_steps(&mut builder, &Term::Local(X));
    let (name, how) = (function.name, core.approximant.description());
    builder
        .routine
        .explain(0, format!("{name}({{x}}) for |{{x}}| up to {}, by {how}.", interval(spec).high));
    Ok(Some(Kernel::from_parts(
        spec,
        builder.finish(first + second),
        accuracy,
        core.approximant.error,
    )))
}

pub(super) fn scaled_erfc(spec: KernelSpec) -> Result<Option<Kernel>, WorkLimitError> {
    let formula = spec.demand.kind.expression(Expression::Variable);
    let approximation = ApproximationSpec {
        fixed: vec![1.0],
        first_free: 1,
        may_divide: true,
        is_analytic: true,
        ..ApproximationSpec::polynomial(formula, interval(spec), spec.format)
    };
    let Some(approximant) = spec.cached_fit(&approximation)? else { return Ok(None) };
    let (mut routine, relative) = approximant.relative_routine(&approximation)?;
    let (end, how) = (interval(spec).high, approximant.description());
    routine.explain(0, format!("exp({{x}}^2) erfc({{x}}) for {{x}} from 0 to {end}, by {how}."));
    Ok(Some(Kernel::from_parts(
        spec,
        routine,
        KernelAccuracy::relative(relative),
        approximant.error,
    )))
}

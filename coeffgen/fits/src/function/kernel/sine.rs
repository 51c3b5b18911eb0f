//! The kernels of sin(c v) and cos(c v), for a positive rate c.
//!
//! With the half period T = π/c and v = k T + r, sin(c v) = (-1)^k sin(c r). The cosine takes a
//! half-integer k, and then cos(c v) = (-1)^(k + 1/2) sin(c r). So both use one odd polynomial, and
//! both keep a small relative error near their zeros.
//!
//! An error δ in r changes sin(c r) by at most c δ |cos(c r)|, to first order. For the part of δ that
//! is relative to r, the change is relative to the result, as |w cos w| ≤ |sin w| for |w| ≤ 2.

use super::linear_core::{CoreBounds, LinearCore};
use super::period::PeriodReduction;
use super::words::KernelBuilder;
use super::{Kernel, KernelAccuracy, KernelKind, KernelSpec, with_second_order};
use crate::formula::{Expression, Symbolic};
use crate::function::constant::ExactConstant;
use crate::numbers::Magnitude;
use crate::numbers::float::ldexp;
use crate::routine::{Term, X};
use crate::work::WorkLimitError;

pub(super) fn sine(
    spec: KernelSpec,
    rate: &ExactConstant,
    is_cosine: bool,
) -> Result<Option<Kernel>, WorkLimitError> {
    let (format, c) = (spec.format, rate.enclosure.max_abs());
    let Some(period) = Symbolic::pi().checked_div(&rate.symbolic).map(ExactConstant::new) else {
        return Ok(None);
    };
    let (length, p) = (period.ball.to_f64(), format.precision());
    let removes_periods = period.is_power_of_two()
        && !spec.demand.may_fuse
        && spec.max_argument() > ldexp(length, p - 8);
    let max_argument = if removes_periods { 4.0 * length } else { spec.max_argument() };
    // Floats come within about u/k of a zero k T, so a relative error needs that much more accuracy.
    let allowed = match spec.needs_relative_error {
        true => spec.accuracy.mul_pow2(-p - 4) * Magnitude::from_f64(max_argument).recip(),
        false => spec.accuracy.mul_pow2(-2) * c.recip(),
    };
    let allowed = allowed.min(Magnitude::from_f64(length).mul_pow2(-15));
    let reduction = PeriodReduction::new(spec, &period.ball, max_argument, is_cosine, allowed);
    let is_within_lemma = |reduction: &PeriodReduction| {
        c * reduction.remainders().magnitude() <= Magnitude::from_f64(2.0)
    };
    let Some(reduction) = reduction.filter(is_within_lemma) else { return Ok(None) };
    let function = KernelKind::Sine(rate.clone()).expression(Expression::Variable);
    let slope = rate.rounded(format).0;
    let Some(core) = LinearCore::new(spec, function, slope, true, reduction.remainders())? else {
        return Ok(None);
    };

    let of_period = with_second_order(c * reduction.absolute);
    let absolute = core.maximise(&|core: &CoreBounds| {
        // |cos w| = √(1 - sin² w). The square root of IEEE 754 is the same on every platform.
        let sine = Magnitude::from_f64(core.value.min_abs()).sub_down(core.term_error).to_f64();
        let cosine = Magnitude::from_f64(((1.0 - sine * sine).max(0.0) + 1e-3).sqrt());
        core.term_error
            + format.max_rounding_error(core.value.magnitude() + core.term_error)
            + c * cosine * reduction.rounding_error(core.t)
    })?;
    let accuracy = KernelAccuracy {
        relative: core.maximise(&|core| core.relative_error + reduction.relative_error())?,
        reduction: of_period,
        absolute: absolute + of_period,
        ulps: Magnitude::INFINITE,
    };

    let mut builder = KernelBuilder::new(format);
    let v =
        if removes_periods { remove_whole_periods(&mut builder, length) } else { Term::Local(X) };
    let start = builder.routine.steps.len();
    let (r, word) = reduction.add_steps(&mut builder, v, 0);
    let (period, factor) = match rate.symbolic == 1.into() {
        true => ("pi".to_owned(), String::new()),
        false => (format!("* {}", length as f32), format!("{} ", rate.ball.to_f64() as f32)),
    };
    let (name, multiplier, sign) = match is_cosine {
        true => ("cos", "half-integer", "({k} + 1/2)"),
        false => ("sin", "integer", "{k}"),
    };
    let v = if removes_periods { "{reduced}" } else { "{x}" };
    builder.routine.explain(
        start,
        format!("{v} = {{k}} {period} + {{r}}, for the nearest {multiplier} {{k}}."),
    );
    let start = builder.routine.steps.len();
    let [first, second] = core.add_steps(&mut builder, &r);
    let sine = builder.float("sine", first + second);
    let how = core.approximant.description();
    let comment =
        format!("{name}({factor}{{x}}) = (-1)^{sign} sin({factor}{{r}}), the last by {how}.");
    builder.routine.explain(start, comment);
    builder.routine.start_pass(start);
    let routine = builder.finish(sine.sign_flipped(word << (format.width() - 1)));
    Ok(Some(Kernel::from_parts(spec, routine, accuracy, core.approximant.error)))
}

/// Subtracts a multiple of 8 T from any float, exactly, for a T that is a power of two. The result is
/// at most 4 T in absolute value.
///
/// Every float beyond 2^p T is a multiple of 2 T, so clamping it there changes no sine or cosine. The
/// floats near 1.5 · 2^(p+2) T are the multiples of 8 T, so adding that number rounds to one.
fn remove_whole_periods(builder: &mut KernelBuilder, half_period: f64) -> Term {
    let limit = ldexp(half_period, builder.format.precision());
    let v = builder.clamp_argument(Some(-limit), Some(limit));
    let shifter = Term::Float(6.0 * limit);
    let reduced = builder.float("reduced", v.clone() - (v + shifter.clone() - shifter));
    builder
        .routine
        .explain(0, "Remove whole periods, exactly. Floats beyond these limits have nothing else.");
    reduced
}

//! The kernels of exp(c v) and expm1(c v), for a positive rate c.
//!
//! Both reduce the argument as v = k T + r with T = log(2)/c, so that exp(c v) = 2^k exp(c r), and
//! approximate the function of r. An error δ in r changes exp(c r) by at most
//! c δ exp(c r), to first order. Scaling by 2^k is exact unless the result underflows.

use super::exponential_core::ExponentialCore;
use super::linear_core::{CoreBounds, LinearCore, measured, measured_relative};
use super::period::PeriodReduction;
use super::words::KernelBuilder;
use super::{Kernel, KernelAccuracy, KernelSpec};
use crate::collect::MapEach;
use crate::formula::Expression;
use crate::function::constant::ExactConstant;
use crate::numbers::constants::log_two;
use crate::numbers::{Ball, FloatFormat, Magnitude};
use crate::routine::{FloatInterval, Term};
use crate::work::WorkLimitError;

/// Returns the number of binades n at which the exponential kernel clamps its argument. Beyond
/// exp(c v) = 2^±n, its result is within a factor of 2 of 2^±n. Each half of 2^n is a normal number
/// with a binade to spare for the polynomial.
pub(in crate::function) fn exponential_clamp(format: FloatFormat) -> i64 {
    2 * (format.overflow_exponent() - 4)
}

fn period(rate: &ExactConstant) -> Ball {
    // The quotient is taken symbolically, so that the period of exp2 is exactly 1.
    let log_of_two = crate::formula::Symbolic::from(2).log();
    let symbolic = log_of_two.and_then(|log| log.checked_div(&rate.symbolic));
    let ball = symbolic.and_then(|period| period.ball(rate.ball.bits()).ok());
    ball.unwrap_or_else(|| log_two(rate.ball.bits()) / &rate.ball)
}

/// Returns the names of the period and of the function, for comments.
fn names(rate: &ExactConstant, function: &str, variable: &str) -> (String, String) {
    match rate.symbolic == 1.into() {
        true => ("log 2".to_owned(), format!("{function}({variable})")),
        false => {
            let c = rate.ball.to_f64() as f32;
            (format!("log(2)/{c}"), format!("{function}({c} {variable})"))
        }
    }
}

/// The ends at which an argument is clamped, if the demand reaches them, and the reduction.
struct ClampedReduction {
    minimum: Option<f64>,
    maximum: Option<f64>,
    reduction: PeriodReduction,
}

impl ClampedReduction {
    /// Limits v/T to the range from `min_k` to `max_k`.
    fn new(spec: KernelSpec, rate: &ExactConstant, [min_k, max_k]: [f64; 2]) -> Option<Self> {
        let (period, arguments) = (period(rate), spec.demand.arguments);
        let [minimum, maximum] =
            [min_k, max_k].map_each(|k| spec.format.nearest(k * period.to_f64()));
        let max_argument =
            arguments.high.to_f64().min(maximum).max(-arguments.low.to_f64().max(minimum));
        let allowed = spec.accuracy.mul_pow2(-3) * rate.enclosure.max_abs().recip();
        let allowed = allowed.min(period.abs_lower().mul_pow2(-15));
        Some(Self {
            minimum: Some(minimum).filter(|&end| arguments.low < end.into()),
            maximum: Some(maximum).filter(|&end| arguments.high > end.into()),
            reduction: PeriodReduction::new(spec, &period, max_argument.abs(), false, allowed)?,
        })
    }

    /// Adds the clamp and the reduction, and returns r and the word that holds k plus `offset`.
    fn add_steps(&self, builder: &mut KernelBuilder, period: &str, offset: i64) -> (Term, Term) {
        let start = builder.routine.steps.len();
        let v = builder.clamp_argument(self.minimum, self.maximum);
        let is_clamped = builder.routine.steps.len() > start;
        builder.routine.explain(start, "Beyond these limits the result no longer changes.");
        let start = builder.routine.steps.len();
        let steps = self.reduction.add_steps(builder, v, offset);
        let v = if is_clamped { "{clamped}" } else { "{x}" };
        builder.routine.explain(
            start,
            format!("{v} = {{k}} {period} + {{r}}, for the nearest integer {{k}}."),
        );
        steps
    }
}

pub(super) fn exponential(
    spec: KernelSpec,
    rate: &ExactConstant,
) -> Result<Option<Kernel>, WorkLimitError> {
    let (format, limit) = (spec.format, exponential_clamp(spec.format) as f64);
    let Some(clamped) = ClampedReduction::new(spec, rate, [-limit, limit]) else { return Ok(None) };
    let Some(core) = ExponentialCore::cheapest(spec, rate, &clamped.reduction)? else {
        return Ok(None);
    };

    // One factor 2^k is enough if it and the result are normal numbers for every argument.
    let max_k = spec.max_argument() / period(rate).to_f64();
    let scales_in_halves = max_k > (format.overflow_exponent() - 4) as f64;
    let mut builder = KernelBuilder::new(format);
    let offset = builder.bias() * if scales_in_halves { 2 } else { 1 };
    let (period, of_r) = names(rate, "exp", "{r}");
    let (r, word) = clamped.add_steps(&mut builder, &period, offset);
    let start = builder.routine.steps.len();
    let p = builder.routine.inline(&core.routine, &r);
    let p = builder.float("p", p);
    builder.routine.explain(start, format!("{{p}} = {of_r}, by {}.", core.description));
    builder.routine.start_pass(start);
    let (start, whole) = (builder.routine.steps.len(), names(rate, "exp", "{x}").1);
    let (result, remark) = match scales_in_halves {
        true => (
            builder.scale_in_halves(p, word),
            " Two factors let it underflow or overflow correctly.",
        ),
        false => (p * builder.power_of_two(word), ""),
    };
    builder.routine.explain(start, format!("{whole} = 2^{{k}} {{p}}.{remark}"));
    Ok(Some(Kernel {
        scales_in_halves,
        ..Kernel::from_parts(spec, builder.finish(result), core.accuracy, core.fit)
    }))
}

/// Makes the kernel of expm1(c v) = s w + (s - 1), with s = 2^k and w = expm1(c r).
///
/// The product s w is exact, and s - 1 is exact for |k| ≤ p. For k = 0 the result is w itself, and r is
/// exact. The argument is clamped at k = -(p + 2), where the result is within u/4 of -1, and a little
/// past the overflow threshold. There 2^k itself overflows, so half of the result is computed first.
pub(super) fn expm1(
    spec: KernelSpec,
    rate: &ExactConstant,
) -> Result<Option<Kernel>, WorkLimitError> {
    let (format, u) = (spec.format, spec.unit_roundoff());
    let limits = [-(format.precision() as f64 + 2.0), format.overflow_exponent() as f64 + 0.25];
    let Some(clamped) = ClampedReduction::new(spec, rate, limits) else { return Ok(None) };
    let (reduction, function) =
        (&clamped.reduction, spec.demand.kind.expression(Expression::Variable));
    let slope = rate.rounded(format).0;
    let Some(core) = LinearCore::new(spec, function, slope, false, reduction.remainders())? else {
        return Ok(None);
    };

    let bound = |in_ulps: bool| {
        core.maximise(&|core: &CoreBounds| {
            let exponential = core.value + FloatInterval::ONE;
            let of_r = reduction.rounding_error(core.t) + reduction.absolute;
            let of_w = core.term_error
                + format.max_rounding_error(core.value.magnitude() + core.term_error)
                + rate.enclosure.max_abs() * of_r * (exponential.magnitude() + core.term_error);
            let for_k = |k: i64| {
                let value =
                    FloatInterval::point(2f64.powi(k as i32)) * exponential - FloatInterval::ONE;
                let error = of_w.mul_pow2(k);
                measured(
                    format,
                    error + format.max_rounding_error(value.magnitude() + error),
                    value,
                    in_ulps,
                )
            };
            // The result is 2^k (1 + w - 2^-k). For k ≥ 2 the bracket is at least 1 + w - 1/4, and for
            // k ≤ -2 its absolute value is at least 3 - w, which is larger still. The last sum rounds by
            // u. The rounding of s - 1 and the lower clamp add less than another u.
            let beyond = measured(format, of_w, exponential - FloatInterval::point(0.25), false);
            let others = core.relative_error.max(beyond + u.mul_pow2(1));
            for_k(1).max(for_k(-1)).max(measured_relative(format, others, in_ulps))
        })
    };
    let mut accuracy = KernelAccuracy::relative(bound(false)?);
    let fit = core.approximant.error;
    if spec.needs_ulps {
        // Near underflow the result is c v, with at most the errors of that product and of halving it.
        let near_underflow = fit.mul_pow2(format.precision()) + Magnitude::from_f64(2.5);
        accuracy.ulps = bound(true)?.max(near_underflow);
    }

    let max_k = spec.demand.arguments.high.to_f64() / period(rate).to_f64();
    let is_halved = max_k > (format.overflow_exponent() - 2) as f64;
    let mut builder = KernelBuilder::new(format);
    let offset = builder.bias() - i64::from(is_halved);
    let (period, of_r) = names(rate, "expm1", "{r}");
    let (r, word) = clamped.add_steps(&mut builder, &period, offset);
    let start = builder.routine.steps.len();
    let [first, second] = core.add_steps(&mut builder, &r);
    let w = builder.float("w", first + second);
    builder
        .routine
        .explain(start, format!("{{w}} = {of_r}, by {}.", core.approximant.description()));
    builder.routine.start_pass(start);
    let start = builder.routine.steps.len();
    let scale = builder.power_of_two(word);
    let (one, factor, remark) = match is_halved {
        true => (0.5, 2.0, " Half of it is computed first, as 2^{k} may overflow."),
        false => (1.0, 1.0, ""),
    };
    let whole = names(rate, "expm1", "{x}").1;
    builder.routine.explain(start, format!("{whole} = 2^{{k}} {{w}} + (2^{{k}} - 1).{remark}"));
    let result = (scale.clone() * w + (scale - Term::Float(one))) * Term::Float(factor);
    Ok(Some(Kernel::from_parts(spec, builder.finish(result), accuracy, fit)))
}

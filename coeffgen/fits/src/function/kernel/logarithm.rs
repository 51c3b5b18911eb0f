//! The kernels of c log(v), for a positive scale c, and of log1p(v).
//!
//! The argument is split as 2^k (1 + t), and the result is k C + c log1p(t) with C = c log 2. The
//! constant C is split as C₁ + C₂, where C₁ has so few bits that k C₁ is exact. The terms are added
//! from the smallest: k C₁ + (c t + (w + k C₂)), where c t and w are the two terms of `atanh_core.rs`.
//! If the accuracy allows it, C is not split, which saves a multiply-add.
//!
//! For the logarithm, t is exact. For log1p, k is taken from the rounded sum 1 + v, and t is computed
//! as 2^-k v + (2^-k - 1). That is v itself for k = 0. Otherwise its last sum rounds, and so does
//! 2^-k - 1, by at most u/2, if k > p.

use super::atanh_core::AtanhCore;
use super::linear_core::{CoreBounds, measured, measured_relative};
use super::period::{integer_bits, leading_bits};
use super::words::{KernelBuilder, SIGNIFICAND_OFFSETS};
use super::{Kernel, KernelAccuracy, KernelSpec};
use crate::formula::Symbolic;
use crate::function::constant::ExactConstant;
use crate::numbers::{Ball, FloatFormat, Magnitude};
use crate::routine::{FloatInterval, Operator, Term, X};
use crate::work::WorkLimitError;

/// In log1p, the sum 1 + v that gives k may differ from the exact one by a factor of 1 ± 2^-9, if v is
/// a fused product. The range of t has this margin for that.
const LOG1P_MARGIN: f64 = 1.0 / 256.0;

/// A constant as the sum of two floats, the first of which usually has an exact product with any
/// exponent k.
pub(super) struct SplitConstant {
    pub high: f64,
    pub low: f64,
    /// A bound on the error of k times `low` against k times the rest of the constant, for any k.
    pub error: Magnitude,
    /// A bound on |k| times `low`.
    pub low_product: Magnitude,
    /// For a constant that is not split, bounds on its own rounding error and on that of its product
    /// with k, each divided by |k|. Otherwise they are 0.
    left_out: Magnitude,
    product_rounding: Magnitude,
}

impl SplitConstant {
    /// Splits a constant for all the exponents k of a format, subnormal numbers included.
    pub fn new(value: &Ball, format: FloatFormat) -> Self {
        let max_k = 1.0 - format.min_subnormal_exponent() as f64;
        let high = leading_bits(value.to_f64(), format.precision() - integer_bits(max_k)).0;
        let rest = value - Ball::float(high, 64);
        let low = format.nearest(rest.to_f64());
        let low_product = Magnitude::from_f64(max_k) * Magnitude::from_f64(low);
        let left_out = Magnitude::from_f64(max_k) * (rest - Ball::float(low, 64)).abs_upper();
        let (error, zero) = (left_out + format.max_rounding_error(low_product), Magnitude::ZERO);
        Self { high, low, error, low_product, left_out: zero, product_rounding: zero }
    }

    /// Rounds a constant to one float.
    fn whole(value: &Ball, format: FloatFormat) -> Self {
        let high = format.nearest(value.to_f64());
        Self {
            high,
            low: 0.0,
            error: Magnitude::ZERO,
            low_product: Magnitude::ZERO,
            left_out: (value - Ball::float(high, 64)).abs_upper(),
            product_rounding: Magnitude::from_f64(high).mul_pow2(-format.precision()),
        }
    }

    /// Adds k times `low` to a term, unless `low` is 0.
    pub fn plus_low_product(&self, term: Term, k: &Term) -> Term {
        let product = k.clone() * Term::Float(self.low.abs());
        match self.low {
            0.0 => term,
            ..0.0 => term - product,
            _ => term + product,
        }
    }
}

pub(super) fn logarithm(
    spec: KernelSpec,
    scale: &ExactConstant,
    is_log1p: bool,
) -> Result<Option<Kernel>, WorkLimitError> {
    let format = spec.format;
    let margin = if is_log1p { 2.0 * LOG1P_MARGIN } else { 0.0 };
    let interval = FloatInterval {
        low: SIGNIFICAND_OFFSETS.low - margin,
        high: SIGNIFICAND_OFFSETS.high + margin,
    };
    let Some(core) = AtanhCore::new(spec, scale, interval)? else { return Ok(None) };
    let Some(log_two) = Symbolic::from(2).log() else { return Ok(None) };
    let per_binade = ExactConstant::new(&scale.symbolic * &log_two);
    let accuracy_with = |split| {
        let sum = LogarithmSum { format, split, per_binade: &per_binade, is_log1p };
        let bound = |in_ulps| core.maximise(&|core| sum.error(core, in_ulps));
        let mut accuracy = KernelAccuracy::relative(bound(false)?);
        if spec.needs_ulps {
            // Only log1p can have a subnormal result, and that is v itself.
            accuracy.ulps = bound(true)?;
        }
        Ok::<_, WorkLimitError>(accuracy)
    };
    let (whole, two_parts) = (
        SplitConstant::whole(&per_binade.ball, format),
        SplitConstant::new(&per_binade.ball, format),
    );
    let (split, accuracy) = match accuracy_with(&whole)? {
        accuracy if two_parts.low != 0.0 && spec.is_met_by(&accuracy) => (&whole, accuracy),
        _ => (&two_parts, accuracy_with(&two_parts)?),
    };

    let mut builder = KernelBuilder::new(format);
    let (k, t) = match is_log1p {
        true => split_one_plus_argument(&mut builder),
        false => builder.split_argument(spec.demand.arguments.low.to_f64()),
    };
    let argument = if is_log1p { "1 + {x}" } else { "{x}" };
    builder.routine.explain(
        0,
        format!("{argument} = 2^{{k}} (1 + {{t}}), with 1 + {{t}} between 0.7 and 1.41."),
    );
    let start = builder.routine.steps.len();
    let s = AtanhCore::add_quotient(&mut builder, &t);
    builder.routine.explain(start, "1 + {t} = (1 + {s})/(1 - {s}), so that 2 {s} = {t} - {s} {t}.");
    let start = builder.routine.steps.len();
    let [first, second] = core.add_steps(&mut builder, &t, &s);
    let low = builder.float("low", first + split.plus_low_product(second, &k));
    let factor = match scale.symbolic == 1.into() {
        true => String::new(),
        false => format!(" All is scaled by {}.", scale.ball.to_f64() as f32),
    };
    let how = core.approximant.description();
    let comment =
        format!("log({argument}) = {{k}} log 2 + 2 atanh({{s}}), the last by {how}.{factor}");
    builder.routine.explain(start, comment);
    builder.routine.start_pass(start);
    let routine = builder.finish(k * Term::Float(split.high) + low);
    Ok(Some(Kernel::from_parts(spec, routine, accuracy, core.approximant.error)))
}

/// The sum of k C and the two terms of the core.
struct LogarithmSum<'a> {
    format: FloatFormat,
    split: &'a SplitConstant,
    per_binade: &'a ExactConstant,
    is_log1p: bool,
}

impl LogarithmSum<'_> {
    /// Bounds the error of the sum for every k, relative or in ulps, on one subinterval of t.
    fn error(&self, core: &CoreBounds, in_ulps: bool) -> Magnitude {
        let Self { format, split, .. } = *self;
        let u = Magnitude::power_of_two(-format.precision());
        let rounding =
            |bound| format.max_rounding_error(bound + split.low_product + core.term_error);
        // The slope of log1p(t) is below 3/2 on the interval.
        let of_t =
            |error| if self.is_log1p { Magnitude::from_f64(1.5) * error } else { Magnitude::ZERO };
        let inner = core.term_error
            + split.error
            + if split.low == 0.0 { Magnitude::ZERO } else { rounding(core.second_term) }
            + rounding(core.value.magnitude())
            + of_t(format.max_rounding_error(core.t.magnitude()));
        let enclosure = self.per_binade.enclosure;
        let per_binade =
            FloatInterval { low: enclosure.low.to_f64(), high: enclosure.high.to_f64() };
        let value_for = |k: f64| FloatInterval::point(k) * per_binade + core.value;
        // For k = ±1, the product k C₁ is exact even if C is not split.
        let for_k = |k: f64| {
            let error = inner + split.left_out;
            let last_sum = format.max_rounding_error(value_for(k).magnitude() + error);
            measured(format, error + last_sum, value_for(k), in_ulps)
        };
        // For a larger |k| the last sum rounds by at most u of the result. The other errors and the
        // result are both linear in k, so their quotient is largest at the least |k|, or as |k| grows
        // without bound. The one additional multiple of `per_unit` covers that limit.
        let per_unit = split.left_out + split.product_rounding;
        let beyond = |k: f64, extra: f64, error| {
            let error = error + Magnitude::from_f64(k.abs() + extra) * per_unit;
            measured(format, error, value_for(k), false) + u
        };
        let others =
            [beyond(2.0, 0.0, inner), beyond(-2.0, 0.0, inner), beyond(16.0, 1.0, inner + of_t(u))];
        let others = others.into_iter().fold(core.relative_error, Magnitude::max);
        for_k(1.0).max(for_k(-1.0)).max(measured_relative(format, others, in_ulps))
    }
}

/// Adds the steps that write 1 + v as 2^k (1 + t), and returns k and t.
fn split_one_plus_argument(builder: &mut KernelBuilder) -> (Term, Term) {
    let v = Term::Local(X);
    let sum = builder.float("sum", Term::Float(1.0) + v.clone());
    let bits = builder.offset_bits(sum);
    let (field, shifter) = builder.exponent_field(bits.clone());
    let k = builder.float("k", field - Term::Float(shifter + builder.bias() as f64));
    // Subtracting k from an exponent field divides by 2^k. Where k is not 0, v is a normal number and
    // stays one. The factor 2^-k may be subnormal, so four times it is made first.
    let mask = Term::BitPattern(builder.bits_of(f64::INFINITY));
    let one = Term::BitPattern(builder.bits_of(1.0));
    let exponent = builder
        .word("exponent", bits.with(Operator::And, mask).with(Operator::WrappingSubtract, one));
    let divided = |bits: Term| {
        bits.with(Operator::WrappingSubtract, exponent.clone()).reinterpreted_as_float()
    };
    let four = builder.float("four", Term::Float(4.0)).bit_pattern();
    let offset = Term::Float(0.25) * divided(four) - Term::Float(1.0);
    (k, builder.float("t", divided(v.bit_pattern()) + offset))
}

//! The kernel of the smooth part g of a special function: one polynomial or rational function P.
//!
//! The prover bounds the relative error of P, and the rounding analysis that of its evaluation. Nothing is
//! known here of the derivative of g, so an error in the argument is carried through P instead:
//!
//! |P̂(v̂) - g(v)| ≤ |P̂(v̂) - P(v̂)| + |P(v̂) - P(v)| + |P(v) - g(v)|.
//!
//! That compounds the same three errors as for any other kernel, provided that v and v̂ are both in the
//! interval of the fit. The prover bounds the slope and the condition number of P for the middle term.

use super::{Kernel, KernelAccuracy, KernelSpec, MixedError};
use crate::collect::{CollectVec, MapEach};
use crate::formula::{Expression, Symbolic, Symmetry};
use crate::function::approximant::{ApproximationSpec, ProvenApproximant, exact};
use crate::function::notation::number;
use crate::function::smooth_part::SmoothPart;
use crate::function::wide::{WideFloat, WideInterval};
use crate::numbers::float::{exponent_of, ldexp};
use crate::numbers::{Magnitude, Rational, to_rational};
use crate::prover::{self, ProofGoal};
use crate::routine::FloatInterval;
use crate::work::{self, WorkLimitError};

/// The ends of the fit's interval are multiples of this, where the domain allows.
const END_STEP: f64 = 1.0 / 1024.0;

/// A fit of full accuracy is extended to the end of the domain if that adds less than this share of its
/// width. Such fits are the slowest, and plans whose borders differ slightly can then share one.
const NEAR_END_SHARE: f64 = 0.2;

/// An argument below this counts as 0.
const NEARLY_ZERO: f64 = 1e-12;

/// As a last resort, the terms of a fit may be larger than their sum by this many bits.
const MAX_CANCELLATION_BITS: i64 = 10;

/// How a function passes on an error in its argument v.
#[derive(Clone, Copy)]
pub(in crate::function) struct ArgumentSensitivity {
    /// A bound on |v P'(v) / P(v)|.
    pub condition: Magnitude,
    /// A bound on |P'(v)|.
    pub slope: Magnitude,
}

impl ArgumentSensitivity {
    /// Bounds P(v̂) - P(v), or returns `None` if the error is too large.
    ///
    /// Write v̂ = v (1 + e) + a, where both terms move v the same way. The first changes log |P| by at most
    /// d = `condition` |log(1 + e)|. For e and d up to 1/4, |log(1 + e)| ≤ |e| (1 + |e|) and exp(d) - 1 ≤
    /// d (1 + d). The second changes P by at most `slope` |a|.
    pub fn inherited_error(self, error: MixedError) -> Option<MixedError> {
        let change = self.condition * error.relative * (Magnitude::ONE + error.relative);
        (change.max(error.relative) <= Magnitude::power_of_two(-2)).then(|| MixedError {
            relative: change * (Magnitude::ONE + change),
            absolute: self.slope * error.absolute,
        })
    }
}

pub(super) fn smooth(
    spec: KernelSpec,
    part: &SmoothPart,
) -> Result<Option<Kernel>, WorkLimitError> {
    let (arguments, symmetry) = (spec.demand.arguments, part.formula.symmetry(&0.into()));
    let [low, high] = [arguments.low, arguments.high].map_each(|end| end.to_f64() / END_STEP);
    let [low, high] =
        [low.floor(), high.ceil().max(low.floor() + 1.0)].map_each(|end| end * END_STEP);
    // The formula may be singular at 0 although the part is not, so the fit goes there only if it must.
    let least = arguments.low.to_f64();
    let low = if low == 0.0 && least > NEARLY_ZERO { ldexp(1.0, exponent_of(least)) } else { low };
    let end = part.domain.high.to_f64();
    let is_near_end = end - high < (end - low) * NEAR_END_SHARE;
    let high = if is_near_end && spec.needs_full_accuracy() { end } else { high };
    let ends = WideInterval::new(low, high).intersection(part.domain).rounded_outwards(spec.format);
    let [low, high] = [ends.low, ends.high].map_each(|end| end.to_f64());
    let has_parity = part.domain.low < WideFloat::ZERO
        && matches!(symmetry, Some(Symmetry::Odd | Symmetry::Even));
    let interval = match has_parity {
        true => FloatInterval { low: 0.0, high: high.max(-low) },
        false => FloatInterval { low, high },
    };
    let is_zero_at_zero = interval.low <= 0.0
        && part.formula.direct_value_at(&0.into(), 64).is_ok_and(|value| value.is_zero());
    let approximation = ApproximationSpec {
        fixed: if is_zero_at_zero { vec![0.0] } else { Vec::new() },
        first_free: usize::from(is_zero_at_zero),
        stride: if has_parity { 2 } else { 1 },
        may_divide: true,
        is_analytic: true,
        ..ApproximationSpec::polynomial(part.formula.clone(), interval, spec.format)
    };
    let Some((approximation, approximant)) = least_cancelling_fit(spec, approximation)? else {
        return Ok(None);
    };
    // With a leading coefficient of 1, the argument would be a term of a sum, into which it could be fused.
    let is_monic = |coefficients: &[f64]| {
        coefficients.iter().skip(1).rfind(|&&c| c != 0.0).is_some_and(|c| c.abs() == 1.0)
    };
    let sensitivity = sensitivity(&approximant, &approximation, is_zero_at_zero);
    work::check()?;
    let Some(sensitivity) = sensitivity.filter(|_| {
        ![&approximant.numerator, &approximant.denominator].iter().any(|c| is_monic(c))
    }) else {
        return Ok(None);
    };
    let (mut routine, relative) = approximant.relative_routine(&approximation)?;
    let meaning =
        part.meaning.map(|text| format!(", where {}(x) = {text},", part.name)).unwrap_or_default();
    let (name, how, [low, high]) =
        (part.name, approximant.description(), [low, high].map_each(number));
    routine.explain(0, format!("{name}({{x}}){meaning} from {low} to {high}, by {how}."));
    let kernel =
        Kernel::from_parts(spec, routine, KernelAccuracy::relative(relative), approximant.error);
    Ok(Some(Kernel { sensitivity: Some(sensitivity), ..kernel }))
}

/// Fits the part in powers of v. If those cancel, it takes powers of the distance from the middle of the
/// interval, and as a last resort it accepts the cancellation, whose cost the rounding analysis bounds.
fn least_cancelling_fit(
    spec: KernelSpec,
    about_zero: ApproximationSpec,
) -> Result<Option<(ApproximationSpec, ProvenApproximant)>, WorkLimitError> {
    let FloatInterval { low, high } = about_zero.interval;
    // The rounding analysis of v - centre assumes that v is a float, which a fused product is not.
    let about_middle =
        (low > 0.0 && about_zero.stride == 1 && !spec.demand.may_fuse).then(|| ApproximationSpec {
            centre: spec.format.nearest(low / 2.0 + high / 2.0),
            ..about_zero.clone()
        });
    let cancelling = ApproximationSpec {
        harmless_cancellation_bits: MAX_CANCELLATION_BITS,
        ..about_zero.clone()
    };
    for approximation in [Some(about_zero), about_middle, Some(cancelling)].into_iter().flatten() {
        if let Some(approximant) = spec.cached_fit(&approximation)? {
            return Ok(Some((approximation, approximant)));
        }
    }
    Ok(None)
}

/// Proves the sensitivity of P = v^n N/D, where N and D are polynomials in v - centre. If P is 0 at 0,
/// then n is 1 and the centre is 0, and otherwise n is 0. For an odd or an even P, the non-negative half
/// of the interval is enough.
fn sensitivity(
    approximant: &ProvenApproximant,
    &ApproximationSpec { interval, centre, .. }: &ApproximationSpec,
    is_zero_at_zero: bool,
) -> Option<ArgumentSensitivity> {
    let with_derivative = |coefficients: &[f64]| {
        let coefficients: Vec<Rational> = coefficients.iter().copied().map_to_vec(exact);
        let powers = coefficients.iter().enumerate().skip(1);
        let derivative: Vec<Rational> =
            powers.map(|(k, c)| c * to_rational(k)).chain([to_rational(0)]).collect_vec();
        [coefficients, derivative]
            .map_each(|c| Expression::polynomial(&c, Expression::Variable - exact(centre).into()))
    };
    let order = usize::from(is_zero_at_zero);
    let [numerator, of_numerator] = with_derivative(&approximant.numerator[order..]);
    let [denominator, of_denominator] = match approximant.denominator.is_empty() {
        true => with_derivative(&[1.0]),
        false => with_derivative(&approximant.denominator),
    };
    let log_slope = of_numerator / numerator.clone() - of_denominator / denominator.clone();
    let condition = Expression::Variable * log_slope.clone() + (order as i32).into();
    let slope =
        numerator / denominator * if is_zero_at_zero { condition.clone() } else { log_slope };

    let [start, end]: [Symbolic; 2] =
        [interval.low, interval.high].map_each(|end| exact(end).into());
    let goal = ProofGoal { sufficient_bound: Magnitude::power_of_two(-6), gap_bits: 3 };
    let maximum = |e: &Expression| Some(prover::prove_maximum(e, &start, &end, goal).ok()?.upper);
    Some(ArgumentSensitivity { condition: maximum(&condition)?, slope: maximum(&slope)? })
}

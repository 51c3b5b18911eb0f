//! Integrates a wave A(t) cos θ(t) from a large T to infinity, by parts.
//!
//! Both functions are expanded in u = 1/t, with L = log t. Let φ be the unbounded terms of θ, so
//! that the wave is the real part of F e^(iφ), where F = A e^(i(θ - φ)) has an expansion too. For any
//! G that tends to zero,
//!
//! ```text
//! ∫ F e^(iφ) dt = -G(T) e^(iφ(T)) + ∫ (F - G' - i φ' G) e^(iφ) dt.
//! ```
//!
//! G is built term by term, so that each term cancels the dominant one of the residual in
//! parentheses. The integral of the residual's absolute value then bounds the error.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::integral::ConvergentTerms;
use super::terms::{AsymptoticExpansion, AsymptoticScale};
use super::{ExpansionArithmetic, ExpansionPurpose};
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::{COS, COSH, EXP, EXPM1, LOG, SIN, SINH};
use crate::formula::{Arithmetic, Expression, Real};
use crate::numbers::{Ball, EvaluationError, Magnitude, to_rational};
use crate::sorted::Map;

/// The series for G diverges, so it ends at a term that is this many bits above its least.
const DIVERGENCE_BITS: i64 = 24;

/// It also ends after this many terms for each bit of precision.
const MAX_TERMS_PER_BIT: u32 = 4;

/// The reason why the integral of a wave has no enclosure.
pub enum OscillatingTailError {
    /// The amplitude over the frequency is proven not to tend to zero, so the integral diverges.
    Undamped,
    /// The expansions prove nothing at this cut.
    Undecided,
}

impl From<EvaluationError> for OscillatingTailError {
    fn from(_: EvaluationError) -> Self {
        Self::Undecided
    }
}

/// A finite sum of scales. Each ball encloses a coefficient that does not vary with t.
type ConstantTerms = Vec<(AsymptoticScale, Ball)>;

impl Expression {
    /// Encloses the integral in t from 2^`cut` to infinity of this amplitude times the cosine of
    /// `phase`. Both are expressions in 1/t, and `cut` must be at least 2.
    pub fn oscillating_tail(
        &self,
        phase: &Self,
        cut: i64,
        max_terms: usize,
        bits: u32,
    ) -> Result<Ball, OscillatingTailError> {
        let (point, width) =
            (&Real::rational(&to_rational(0), bits), Magnitude::power_of_two(-cut));
        let purpose = ExpansionPurpose::Integral;
        let side =
            ExpansionArithmetic { point: point.clone(), direction: 1, width, max_terms, purpose };
        let amplitude = self.evaluate(&side)?;
        let split = match phase.evaluate(&side) {
            Ok(expansion) => split_phase(expansion),
            Err(_) if side.has_defined_operands(phase) => None,
            // The bound |cos θ| <= 1 holds only where θ exists.
            Err(failure) => return Err(failure.into()),
        };
        let Some((unbounded, rest)) = split else {
            // With no exact frequency, only the absolute value can be integrated.
            let terms = amplitude.terms.into_iter().map_to_vec(|(scale, c)| (scale, c.ball));
            return Ok(Ball::around_zero(absolute_integral(terms, width)?, bits));
        };

        // A coefficient with no exact value may vary, so only its midpoint is integrated by parts.
        let (mut residual, mut omitted) = (ComplexTerms(Map::new()), Vec::new());
        for (part, function) in [&COS, &SIN].into_iter().enumerate() {
            let factor = side.call(function, rest.clone())?;
            for (scale, Real { mut ball, exact }) in side.product(amplitude.clone(), factor)?.terms
            {
                if exact.is_none() && !ball.radius().is_zero() {
                    omitted.push((scale.clone(), Ball::around_zero(ball.radius(), bits)));
                    ball = ball.midpoint();
                }
                residual.add(scale, part, ball);
            }
        }
        let omitted = absolute_integral(omitted, width)?;

        let at_cut = CutPoint::new(cut, bits);
        let [real, imaginary] = residual.cancel_by_parts(&derivative(&unbounded), &at_cut)?;
        let mut angle = Ball::integer(0, bits);
        for (scale, coefficient) in &unbounded {
            angle = angle + at_cut.value(scale) * coefficient;
        }
        let left_over = residual.0.into_entries().into_iter();
        let left_over = left_over.flat_map(|(scale, parts)| parts.map_each(|c| (scale.clone(), c)));
        let error = omitted + absolute_integral(left_over.collect_vec(), width)?;
        Ok((imaginary * angle.sin() - real * angle.cos()).widened(error))
    }
}

impl ExpansionArithmetic {
    /// Returns whether the outermost operation is proven to have a value throughout this side, from
    /// its operands alone. This serves for a function such as log log t, which has no expansion.
    fn has_defined_operands(&self, f: &Expression) -> bool {
        let is_defined = |g: &Expression| g.evaluate(self).is_ok() || self.has_defined_operands(g);
        let sign = |g: &Expression| self.sign(&g.evaluate(self)?);
        match f {
            Expression::Negative(_)
            | Expression::Sum(_)
            | Expression::Abs(_)
            | Expression::Max(_)
            | Expression::Polynomial(..) => f.children().into_iter().all(is_defined),
            Expression::Product(factors) => factors.iter().all(|(factor, divides)| match divides {
                true => sign(factor).is_ok_and(Ordering::is_ne),
                false => is_defined(factor),
            }),
            Expression::Power(base, power) => {
                power.is_integer() && power.is_positive() && is_defined(base)
            }
            Expression::GeneralPower(operands) => {
                sign(&operands[0]).is_ok_and(Ordering::is_gt) && is_defined(&operands[1])
            }
            Expression::Call(function, argument) if **function == LOG => {
                sign(argument).is_ok_and(Ordering::is_gt)
            }
            Expression::Call(function, argument) => {
                [&EXP, &EXPM1, &SINH, &COSH, &SIN, &COS].contains(function) && is_defined(argument)
            }
            _ => false,
        }
    }
}

/// Returns the unbounded terms of a phase and the rest. Returns `None` unless those terms have
/// exact coefficients, and the first grows like a power.
fn split_phase(mut phase: AsymptoticExpansion) -> Option<(ConstantTerms, AsymptoticExpansion)> {
    let (leading_scale, leading) = phase.terms.first()?;
    (leading_scale.power.is_negative() && leading.sign().is_ok()).then_some(())?;
    let count = phase.terms.partition_point(|(scale, _)| *scale < AsymptoticScale::default());
    let constant = |(scale, c): (AsymptoticScale, Real)| c.exact.map(|_| (scale, c.ball));
    let unbounded = phase.terms.drain(..count).map(constant).collect_all_some()?;
    Some((unbounded, phase))
}

/// Differentiates in t, which takes u^p L^q to -p u^(p+1) L^q + q u^(p+1) L^(q-1). The dominant
/// term stays first.
fn derivative(terms: &[(AsymptoticScale, Ball)]) -> ConstantTerms {
    let mut derivative = Vec::new();
    for (scale, coefficient) in terms {
        let next = scale.times(&AsymptoticScale::power_of_t(to_rational(1)));
        let with_less_log = next.times(&AsymptoticScale::log().inverse());
        for (scale, factor) in [(next, &scale.power), (with_less_log, &scale.inverse_log_power)] {
            if !factor.is_zero() {
                derivative.push((scale, -(coefficient * factor)));
            }
        }
    }
    derivative
}

/// Bounds the integral in t of the absolute value of some terms, over u from 0 to `width`.
fn absolute_integral(
    terms: Vec<(AsymptoticScale, Ball)>,
    width: Magnitude,
) -> Result<Magnitude, OscillatingTailError> {
    let jacobian = AsymptoticScale::power_of_t(to_rational(-2));
    let in_u = terms.into_iter().map(|(scale, coefficient)| (scale.times(&jacobian), coefficient));
    let terms = ConvergentTerms::new(in_u.collect_vec()).ok_or(OscillatingTailError::Undecided)?;
    Ok(terms.bound(width))
}

/// The values of u and of L at the cut.
struct CutPoint {
    u: Ball,
    log: Ball,
}

impl CutPoint {
    fn new(cut: i64, bits: u32) -> Self {
        let u = Ball::integer(1, bits).mul_pow2(-cut);
        Self { log: Ball::integer(2, bits).ln() * &BigInt::from(cut), u }
    }

    fn value(&self, scale: &AsymptoticScale) -> Ball {
        self.u.pow_rational(&scale.power) * self.log.pow_rational(&-&scale.inverse_log_power)
    }
}

/// The real and the imaginary part of the constant coefficient of each scale.
struct ComplexTerms(Map<AsymptoticScale, [Ball; 2]>);

impl ComplexTerms {
    /// Adds to the real part of a coefficient if `part` is 0, and to its imaginary part if it is 1.
    fn add(&mut self, scale: AsymptoticScale, part: usize, value: Ball) {
        if !value.is_zero() {
            let zero = || [0; 2].map_each(|zero| Ball::integer(zero, value.bits()));
            let coefficient = &mut self.0.get_or_insert_with(scale, zero)[part];
            *coefficient = &*coefficient + value;
        }
    }

    /// Replaces F by the residual, given the terms of φ'. Returns the two parts of G at the cut.
    ///
    /// The dominant term of the residual is removed and not subtracted. That is exact, as the new
    /// term of G is defined by its true coefficient, which the balls enclose.
    fn cancel_by_parts(
        &mut self,
        frequency: &[(AsymptoticScale, Ball)],
        at_cut: &CutPoint,
    ) -> Result<[Ball; 2], OscillatingTailError> {
        let ((leading_scale, leading), bits) = (&frequency[0], at_cut.u.bits());
        let mut sum = [0; 2].map_each(|zero| Ball::integer(zero, bits));
        let (mut least, mut largest) = (Magnitude::INFINITE, Magnitude::ZERO);
        for _ in 0..MAX_TERMS_PER_BIT * bits {
            let Some((dominant, [x, y])) = self.0.first().cloned() else { break };
            // The new term is (x + iy) / (i `leading`) times this scale.
            let scale = dominant.times(&leading_scale.inverse());
            let term = [&y / leading, -(&x / leading)];
            if scale <= AsymptoticScale::default() {
                let is_proven = !(x.abs_lower() + y.abs_lower()).is_zero();
                return Err(match is_proven {
                    true => OscillatingTailError::Undamped,
                    false => OscillatingTailError::Undecided,
                });
            }
            let value = at_cut.value(&scale);
            let size = (term[0].abs_upper() + term[1].abs_upper()) * value.abs_upper();
            let is_integrable = dominant.power > to_rational(1);
            let is_negligible = size < largest.mul_pow2(-i64::from(bits));
            if is_integrable && is_negligible || size > least.mul_pow2(DIVERGENCE_BITS) {
                break;
            }
            (least, largest) = (least.min(size), largest.max(size));
            self.0.remove(&dominant);
            for (part, coefficient) in term.into_iter().enumerate() {
                sum[part] = &sum[part] + &coefficient * &value;
                // Multiplying by -i takes a real part to minus an imaginary one, and back to plus.
                for (other_scale, other) in &frequency[1..] {
                    let product = &coefficient * other;
                    let rotated = if part == 0 { -product } else { product };
                    self.add(scale.times(other_scale), 1 - part, rotated);
                }
                for (scale, slope) in derivative(&[(scale.clone(), coefficient)]) {
                    self.add(scale, part, -slope);
                }
            }
        }
        Ok(sum)
    }
}

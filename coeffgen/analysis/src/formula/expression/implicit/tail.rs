//! Integrates the infinite part of a range, beyond a cut at ±2^e, by the substitution t = ±1/u.
//!
//! The new integrand is expanded at u = 0, and the cut moves out until that is accurate enough. An expansion can bound an exponential that decays
//! but not one that grows, so the exponentials are first gathered into one factor. For example,
//! 1/(1 + exp(t)) becomes exp(-t)/(exp(-t) + 1). Nor can an expansion follow an oscillation, so the
//! term is split into waves, which are integrated by parts. Every step is an identity, so the
//! numerical guesses at what dominates and at what oscillates affect only whether this succeeds.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::cover::{BITS_PER_TERM, DEPTH_PER_BIT, MIN_EXPANSION_TERMS, expansion_terms};
use super::waves::{self, Wave, eighths_of_a_turn};
use super::{ImplicitError, Integrand, SharedResults, exact_zero};
use crate::collect::{CollectVec, MapEach};
use crate::formula::expression::expansion::{IntegrableExpansion, OscillatingTailError};
use crate::formula::functions::opt_in::{Y0, Y1};
use crate::formula::functions::{COS, COSH, EXP, EXPM1, J0, J1, SINH};
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, EvaluationError, Magnitude, Rational, ratio};
use crate::work;

/// Exponents are compared at u = 2 to this power, where t is large.
const COMPARISON_EXPONENT: i64 = -40;

/// An expansion needs a width of at most 1/4, so its cut is at 2 to this power or beyond.
const MIN_EXPANSION_CUT: i64 = 2;

/// The reason why the integral beyond one cut has no enclosure.
enum TailError {
    Divergent,
    /// The term has no value at the cut.
    Undefined,
    /// A later cut may succeed.
    Undecided,
    /// No cut can succeed.
    Hopeless,
}

/// The part of an integrand towards one infinity, as functions of u.
pub(super) struct Tail {
    direction: i32,
    bits: u32,
    /// The part that does not oscillate, with the factor 1/u² of the substitution.
    steady: Integrand,
    /// The amplitude and the phase of each part that does.
    waves: Vec<[Expression; 2]>,
    /// The integral beyond each cut.
    integrals: SharedResults<i64, Result<Ball, TailError>>,
}

impl Tail {
    pub fn new(term: &Expression, direction: i32, bits: u32) -> Self {
        let grows = |phase: &Expression| {
            let size = |exponent: i64| {
                let value = phase.value_on_ball(&Ball::integer(direction, 256).mul_pow2(exponent));
                value.map_or(Magnitude::ZERO, |value| value.abs_midpoint())
            };
            size(-2 * COMPARISON_EXPONENT) > size(-COMPARISON_EXPONENT).mul_pow2(2) + Magnitude::ONE
        };
        let split_call = |call: &Expression| {
            grows(call.children()[0]).then_some(())?;
            Wave::of_circular(call).map(|wave| vec![wave]).or_else(|| hankel_waves(call, bits))
        };
        let (mut steady, mut waves) = (Vec::new(), Vec::new());
        for wave in waves::split(term, &split_call).unwrap_or(vec![Wave::steady(term.clone())]) {
            match wave.phase {
                Some(phase) if grows(&phase) => {
                    waves.push([wave.amplitude, phase].map_each(|f| in_reciprocal(&f, direction)));
                }
                Some(phase) => steady.push(wave.amplitude * phase.call(&COS)),
                None => steady.push(wave.amplitude),
            }
        }
        let steady = Integrand::new(tail_integrand(&Expression::Sum(steady), direction));
        Self { direction, bits, steady, waves, integrals: SharedResults::new() }
    }

    /// Returns rough estimates of the integral beyond a cut. A term with waves gives none, as its
    /// parts may be asymptotic series, which are far too large at an early cut.
    pub fn samples(&self, cut: i64) -> Vec<Ball> {
        if !self.waves.is_empty() {
            return Vec::new();
        }
        let one = Ball::integer(1, self.bits);
        self.steady.samples(&Ball::integer(0, self.bits), &one.mul_pow2(-cut), self.bits)
    }

    /// Returns a cut of at least `least_cut`, and the integral in |t| from there to infinity.
    pub fn integral(
        &self,
        least_cut: i64,
        tolerance: Magnitude,
    ) -> Result<(i64, Ball), ImplicitError> {
        let infinity = f64::INFINITY * f64::from(self.direction);
        for cut in cuts(least_cut, self.bits) {
            work::check().map_err(|_| EvaluationError::Undecided)?;
            match &*self.integrals.get(cut, || self.integral_beyond(cut)) {
                Ok(sum) if sum.radius() <= tolerance => return Ok((cut, sum.clone())),
                Err(TailError::Divergent) => return Err(ImplicitError::Divergent(infinity)),
                Err(TailError::Hopeless) => break,
                Err(TailError::Undefined) => {
                    let t = Ball::integer(self.direction, 64).mul_pow2(cut);
                    return Err(ImplicitError::Undefined(t.to_f64()));
                }
                _ => {}
            }
        }
        Err(ImplicitError::NotIntegrated(infinity))
    }

    fn integral_beyond(&self, cut: i64) -> Result<Ball, TailError> {
        let (bits, mut sum) = (self.bits, Ball::integer(0, self.bits));
        for [amplitude, phase] in &self.waves {
            match amplitude.oscillating_tail(phase, cut, wave_terms(bits), bits) {
                Ok(part) => sum = sum + part,
                Err(OscillatingTailError::Undecided) => return Err(TailError::Undecided),
                // Several waves might cancel each other, so only one proves the divergence.
                Err(_) if self.is_one_wave() => return Err(TailError::Divergent),
                Err(OscillatingTailError::Undamped) => return Err(TailError::Hopeless),
            }
        }
        let (zero, width) = (exact_zero(bits), Magnitude::power_of_two(-cut));
        match self.steady.term.integrable_expansion(&zero, 1, width, expansion_terms(bits)) {
            Some(IntegrableExpansion::Convergent(terms)) => {
                Ok(sum + terms.integral(&Ball::from_magnitude(width, bits)))
            }
            Some(IntegrableExpansion::Divergent) => Err(TailError::Divergent),
            None => match self.steady.term.value_on_ball(&Ball::from_magnitude(width, bits)) {
                Err(EvaluationError::OutsideDomain) => Err(TailError::Undefined),
                _ => Err(TailError::Undecided),
            },
        }
    }

    fn is_one_wave(&self) -> bool {
        self.waves.len() == 1 && self.steady.term.is_identically_zero()
    }
}

/// Returns the cuts to try, from `least_cut` on. The steps grow, as a tail that decays slowly needs
/// a very distant cut.
fn cuts(least_cut: i64, bits: u32) -> impl Iterator<Item = i64> {
    let cuts = std::iter::successors(Some(least_cut.max(MIN_EXPANSION_CUT)), move |cut| {
        Some(cut + 1 + (cut - least_cut) / 12)
    });
    cuts.take_while(move |cut| cut - least_cut < DEPTH_PER_BIT * i64::from(bits))
}

/// Returns the number of terms in the expansion of a wave's amplitude.
fn wave_terms(bits: u32) -> usize {
    (bits / BITS_PER_TERM) as usize
}

/// Returns the two waves of Hankel's expansion, if the call is to J_n or Y_n.
///
/// J_n(x) = √(2/πx) (P cos ω + Q cos(ω + π/2)) with ω = x - nπ/2 - π/4, and Y_n is the same with ω
/// less by π/2. P and Q are the alternating sums of the even and of the odd terms a_k / x^k, and
/// for any positive x the remainder of each is below its first omitted term (DLMF 10.17(iii)).
fn hankel_waves(call: &Expression, bits: u32) -> Option<Vec<Wave>> {
    let Expression::Call(function, x) = call else { return None };
    let position = [&J0, &J1, &Y0, &Y1].iter().position(|other| other == function)? as i32;
    let (order, is_first_kind) = (position % 2, position < 2);
    // J_0 is even and J_1 is odd.
    let (signed_x, x) =
        (&**x, &if is_first_kind { Expression::Abs(x.clone()) } else { (**x).clone() });
    let (mut sums, mut coefficient) = ([Vec::new(), Vec::new()], Rational::from(BigInt::from(1)));
    let count = wave_terms(bits) as i32;
    for k in 0..count + 2 {
        let factor = if k < count {
            Expression::from(if k % 4 < 2 { coefficient.clone() } else { -coefficient.clone() })
        } else {
            let bound = Ball::rational(&coefficient, 64).abs_upper();
            Expression::Enclosure(Ball::around_zero(bound, bits))
        };
        sums[k as usize % 2].push(factor * x.clone().power(ratio(-2 * k - 1, 2)));
        coefficient *= ratio(4 * order - (2 * k + 1).pow(2), 8 * (k + 1));
    }
    let scale = (Expression::from(2) / Expression::Constant(Symbolic::pi())).power(ratio(1, 2));
    let scale = if order == 1 { scale * signed_x.clone() / x.clone() } else { scale };
    let lag = 1 + 2 * order + if is_first_kind { 0 } else { 2 };
    let wave = |(terms, lag)| Wave {
        amplitude: scale.clone() * Expression::Sum(terms),
        phase: Some(x.clone() - eighths_of_a_turn(lag)),
    };
    Some(sums.into_iter().zip([lag, lag - 2]).map_to_vec(wave))
}

/// Finds a cut of at least `least_cut` beyond which the integral of |f| is at most `tolerance`.
pub(super) fn negligible_tail(
    f: &Expression,
    direction: i32,
    least_cut: i64,
    tolerance: Magnitude,
    bits: u32,
) -> Result<i64, ImplicitError> {
    let (integrand, zero) = (tail_integrand(f, direction), exact_zero(bits));
    let infinity = f64::INFINITY * f64::from(direction);
    for cut in cuts(least_cut, bits) {
        work::check().map_err(|_| EvaluationError::Undecided)?;
        let width = Magnitude::power_of_two(-cut);
        match integrand.integrable_expansion(&zero, 1, width, MIN_EXPANSION_TERMS) {
            Some(IntegrableExpansion::Divergent) => return Err(ImplicitError::Divergent(infinity)),
            Some(IntegrableExpansion::Convergent(terms)) if terms.bound(width) <= tolerance => {
                return Ok(cut);
            }
            _ => {}
        }
    }
    Err(ImplicitError::NotIntegrated(infinity))
}

/// Returns the sign that f is proven to have at all sufficiently large t in this direction.
pub(super) fn eventual_sign(f: &Expression, direction: i32, bits: u32) -> Option<Ordering> {
    let argument = Expression::from(direction) / Expression::Variable;
    // The exponential factor is positive, and an expansion would not tell it from zero.
    let (_, rest) = split_exponential(&f.with_argument(&argument));
    let width = Magnitude::power_of_two(-DEPTH_PER_BIT * i64::from(bits));
    rest.expansion_beside(&0.into(), 1, width, MIN_EXPANSION_TERMS, bits).ok()?.sign().ok()
}

/// Returns f(direction/u), as an expression in u whose exponentials are gathered.
fn in_reciprocal(f: &Expression, direction: i32) -> Expression {
    let argument = Expression::from(direction) / Expression::Variable;
    let (exponent, rest) = split_exponential(&f.with_argument(&argument));
    times_exponential(rest, exponent)
}

/// Returns f(direction/u)/u², as an expression in u.
fn tail_integrand(f: &Expression, direction: i32) -> Expression {
    in_reciprocal(f, direction) / (Expression::Variable * Expression::Variable)
}

fn times_exponential(factor: Expression, exponent: Expression) -> Expression {
    if is_zero(&exponent) { factor } else { factor * exponent.call(&EXP) }
}

fn is_zero(exponent: &Expression) -> bool {
    matches!(exponent, Expression::Constant(constant) if constant.is_zero())
}

/// Returns E and R such that the expression is exp(E) R.
pub(super) fn split_exponential(expression: &Expression) -> (Expression, Expression) {
    let exp = |exponent: Expression| Expression::Call(&EXP, exponent.into());
    match expression {
        Expression::Call(function, a) if **function == EXP => (*a.clone(), 1.into()),
        Expression::Call(function, a) if **function == EXPM1 => {
            split_exponential(&(exp(*a.clone()) - 1.into()))
        }
        Expression::Call(function, a) if **function == COSH => {
            split_exponential(&((exp(*a.clone()) + exp(-*a.clone())) / 2.into()))
        }
        Expression::Call(function, a) if **function == SINH => {
            split_exponential(&((exp(*a.clone()) - exp(-*a.clone())) / 2.into()))
        }
        Expression::Negative(inner) => {
            let (exponent, rest) = split_exponential(inner);
            (exponent, -rest)
        }
        Expression::Power(base, power) => match split_exponential(base) {
            (exponent, _) if is_zero(&exponent) => (exponent, expression.clone()),
            (exponent, rest) => (exponent * power.clone().into(), rest.power(power.clone())),
        },
        Expression::Product(factors) => {
            let (mut total, mut rests) = (Expression::from(0), Vec::new());
            for (factor, divides) in factors {
                let (exponent, rest) = split_exponential(factor);
                total = if *divides { total - exponent } else { total + exponent };
                rests.push((rest, *divides));
            }
            (total, Expression::Product(rests))
        }
        Expression::Sum(terms) => {
            let mut parts: Vec<_> = terms.iter().map_to_vec(split_exponential);
            let u = Ball::integer(1, 128).mul_pow2(COMPARISON_EXPONENT);
            let size = |k: usize| parts[k].0.value_on_ball(&u).map_or(0.0, |size| size.to_f64());
            let largest = (0..parts.len()).max_by(|&i, &j| size(i).total_cmp(&size(j)));
            let Some(largest) = largest else { return (0.into(), 0.into()) };
            let (dominant, first) = parts.remove(largest);
            let others = parts
                .into_iter()
                .map(|(exponent, rest)| times_exponential(rest, exponent - dominant.clone()));
            let sum = Expression::Sum([first].into_iter().chain(others).collect_vec());
            (dominant, sum)
        }
        _ => (0.into(), expression.clone()),
    }
}

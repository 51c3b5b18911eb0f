//! The recurrence of orthogonal polynomials for a Jacobi weight times a power of a logarithm:
//! t^α (1 - t)^β C (λ - log t)^l on [0, 1]. The exponent l is called the weight's order.
//!
//! For order 0 the recurrence is that of the Jacobi polynomials. Otherwise it is computed from
//! moments, which are derivatives of Euler's beta function B: since t^-ε = Σ (-log t)^j ε^j / j!,
//! an integral with the factor (-log t)^j is j! times the coefficient of ε^j in the same integral
//! with t^-ε.
//!
//! For an integer β the moments also have closed forms. They can give the recurrence in exact
//! fractions, which is needed to prove that a node or a weight is zero or a rounding tie.

use num_traits::Zero;

use super::{ChangeOfVariable, Measure, PrecisionLoss, bits_of_closeness_to_minus_one};
use crate::collect::{CollectVec, MapEach};
use crate::exact::{ClosedFormEvaluator, Exact};
use crate::formula::LogJacobiWeight;
use crate::numbers::rational::{self, factorial, floor_to_usize};
use crate::numbers::{Ball, Rational, dot, gamma, ratio, to_rational};
use crate::quadrature::recurrence::ThreeTermRecurrence;
use crate::work::WorkLimitError;

/// Exact moments are computed only if β, and the rows times the order, are each at most this. It
/// limits the number of operations on fractions, which only a rare tie would repay.
const MAX_EXACT_STEPS: usize = 400;
/// They are also computed only if their denominators have at most about this many bits.
const MAX_EXACT_BITS: usize = 10_000;

impl Measure for LogJacobiWeight {
    fn change_of_variable(&self) -> ChangeOfVariable {
        let (origin, span) = self.origin_and_span();
        let is_symmetric = self.order() == 0 && self.alpha == self.beta;
        ChangeOfVariable {
            origin: origin.clone().into(),
            span: span.into(),
            is_reflected: self.is_reflected,
            finite_ends: 2,
            centre_of_symmetry: is_symmetric.then(|| ratio(1, 2)),
        }
    }

    fn recurrence(
        &self,
        rows: usize,
        bits: u32,
    ) -> Result<(ThreeTermRecurrence<Ball>, Ball), WorkLimitError> {
        let moments = modified_moments(self, if self.order() == 0 { 1 } else { 2 * rows }, bits);
        let total_weight = &moments[0] * &self.interval.width();
        let one = Ball::integer(1, bits);
        let jacobi = |rows| ThreeTermRecurrence::jacobi(&self.alpha, &self.beta, rows, &one);
        let recurrence = match self.order() {
            0 => jacobi(rows),
            _ => ThreeTermRecurrence::<Ball>::from_moments(moments, &jacobi(2 * rows))?,
        };
        Ok((recurrence, total_weight))
    }

    fn exact_recurrence(
        &self,
        rows: usize,
    ) -> Option<(ThreeTermRecurrence<Rational>, Option<Rational>)> {
        let recurrence = if self.order() == 0 {
            ThreeTermRecurrence::jacobi(&self.alpha, &self.beta, rows, &to_rational(1))
        } else if rows * self.order() <= MAX_EXACT_STEPS {
            // The recurrence depends only on the ratios of the moments, which must be rational.
            let moments = exact_moments(self, 2 * rows)?;
            let ratios = moments.iter().map(|moment| moment.ratio_to(&moments[0]));
            let basis = ThreeTermRecurrence::monomials(2 * rows, to_rational(0));
            ThreeTermRecurrence::<Rational>::from_moments(ratios.collect_all_some()?, &basis)
                .ok()?
        } else {
            return None;
        };
        let integral_over_t =
            exact_moments(self, 1).and_then(|moments| moments[0].ratio_to(&self.divisor));
        Some((recurrence, integral_over_t.map(|integral| integral * self.interval.width())))
    }

    /// The constants in these estimates are empirical.
    fn precision_loss(&self, rows: usize) -> PrecisionLoss {
        let order = self.order() as u32;
        let in_recurrence = if order == 0 {
            0
        } else {
            // Each row loses 3 bits, and about 1.8 more for each doubling of the order.
            let tenths_of_a_bit_per_row = 30 + 6 * order.pow(3).ilog2();
            rows as u32 * tenths_of_a_bit_per_row / 10 + 6 * order
        };
        // Each power of the logarithm pulls the first node closer to t = 0.
        let bits_of_closeness_to_ends = (order + 1) * bits_of_closeness_to_minus_one(&self.alpha)
            + bits_of_closeness_to_minus_one(&self.beta);
        PrecisionLoss { in_recurrence, in_zeros: 3 * order + 2 * bits_of_closeness_to_ends }
    }
}

/// Encloses the integrals of the weight function times Q_k, for k below `count`. The Q_k are the
/// monic Jacobi polynomials for t^α (1 - t)^β. These moments lose far fewer bits than those of t^k.
///
/// With t^-ε in place of the logarithm, Rodrigues' formula gives the integral as
///
/// ```text
/// (-ε) (-1 - ε) ... (1 - k - ε) B(α + 1 - ε, β + k + 1) / ((α + β + k + 1) ... (α + β + 2k)).
/// ```
///
/// As a power series in ε, each of these is the one before it times a rational function.
fn modified_moments(weight: &LogJacobiWeight, count: usize, bits: u32) -> Vec<Ball> {
    // A moment is the dot product of the series with these: j! times the coefficient of (-log t)^j.
    let mut evaluator = ClosedFormEvaluator::default();
    let divisor = evaluator.enclose(&weight.divisor, bits);
    let multiplier =
        |(j, coefficient)| evaluator.enclose(coefficient, bits) * &factorial(j) / &divisor;
    let multipliers: Vec<Ball> = weight.logarithm.iter().enumerate().map_to_vec(multiplier);

    let (alpha_plus_one, beta_plus_one) =
        (&weight.alpha + to_rational(1), &weight.beta + to_rational(1));
    let mut series = gamma::beta(&alpha_plus_one, &beta_plus_one, weight.order(), bits);
    // Multiplying α, β and 1 by a common denominator keeps the steps in integers.
    let one = alpha_plus_one.denom() * beta_plus_one.denom();
    let [alpha, beta] = [&weight.alpha, &weight.beta].map_each(|power| (power * &one).to_integer());
    let alpha_beta_plus = |k: usize| &alpha + &beta + &one * k;
    // The factors that do not depend on ε are collected here, rather than applied to the series.
    let mut scale = Ball::integer(1, bits);

    let mut moments = Vec::new();
    for k in 0..count {
        moments.push(dot(multipliers.iter().zip(&series.0), bits) * &scale);
        // This multiplies the series by (-k - ε) / (α + β + k + 2 - ε).
        series.mul_linear_ratio(&(-&one * k), &alpha_beta_plus(k + 2), &one);
        scale = &scale * &(&beta + &one * (k + 1)) / &alpha_beta_plus(2 * k + 2);
        // At k = 0 the next two factors cancel, and both may be zero.
        if k > 0 {
            scale = &scale * &alpha_beta_plus(k + 1) / &alpha_beta_plus(2 * k + 1);
        }
    }
    moments
}

/// Returns closed forms of the integrals of the weight function times t^k, for k below `count`,
/// each multiplied by the weight's `divisor`. Returns `None` unless the beta function is a short
/// product of fractions.
fn exact_moments(weight: &LogJacobiWeight, count: usize) -> Option<Vec<Exact>> {
    let is_small_integer =
        |power: &Rational| power.is_integer() && floor_to_usize(power) <= MAX_EXACT_STEPS;
    // Without a logarithm only the total is asked for, and that is symmetric in α and β.
    let (alpha, beta) = match weight.order() == 0 && !is_small_integer(&weight.beta) {
        true => (&weight.beta, &weight.alpha),
        false => (&weight.alpha, &weight.beta),
    };
    let beta = is_small_integer(beta).then(|| floor_to_usize(beta))?;
    let factors_in_denominator = (beta + count) * (weight.order() + 1);
    if factors_in_denominator * rational::bit_length(alpha) as usize > MAX_EXACT_BITS {
        return None;
    }

    // With a = α + k + 1, the series for t^k is B(a - ε, β + 1) = β! / ((a - ε) ... (a + β - ε)).
    let a = |k: usize| alpha + to_rational(k + 1);
    let mut series = vec![Rational::zero(); weight.order() + 1];
    series[0] = to_rational(factorial(beta));
    for k in 0..=beta {
        rational::divide_by_linear(&mut series, &a(k));
    }

    let mut moments = Vec::new();
    for k in 0..count {
        let terms = |(j, coefficient): (usize, &Exact)| {
            coefficient.scaled(&(&series[j] * factorial(j))).into_terms()
        };
        moments.push(Exact::sum(weight.logarithm.iter().enumerate().flat_map(terms)));
        // The first factor of the denominator drops out, and a new last one comes in.
        rational::mul_linear_ratio(&mut series, &a(k), &a(k + beta + 1));
    }
    Some(moments)
}

//! Powers of the distances to the ends of an interval, times a power of a logarithm at t = 0.

use num_traits::Zero;

use super::{Losses, Measure, Placement, nearness};
use crate::exact::{ClosedFormEvaluator, Exact};
use crate::formula::LogJacobiWeight;
use crate::maths::quadrature::recurrence::ThreeTermRecurrence;
use crate::numbers::rational::{self, factorial, floor_to_usize};
use crate::numbers::{Ball, Rational, dot, gamma, ratio, to_rational};
use crate::work::WorkLimitError;

/// The most for β, and for rows times the logarithm's power, with moments in fractions.
const EFFORT: usize = 400;
/// The most for the bits of α times how often a moment has it as a factor.
const MOST_BITS: usize = 10_000;

impl Measure for LogJacobiWeight {
    fn placement(&self) -> Placement {
        let (origin, span) = self.origin_and_span();
        Placement {
            origin: origin.clone().into(),
            span: span.into(),
            is_reflected: self.is_reflected,
            ends: 2,
            middle: (self.order() == 0 && self.alpha == self.beta).then(|| ratio(1, 2)),
        }
    }

    fn enclose(
        &self,
        rows: usize,
        bits: u32,
    ) -> Result<(ThreeTermRecurrence<Ball>, Ball), WorkLimitError> {
        let moments = moments(self, if self.order() == 0 { 1 } else { 2 * rows }, bits);
        let total = &moments[0] * &self.interval.width();
        let jacobi = |rows| {
            ThreeTermRecurrence::jacobi(&self.alpha, &self.beta, rows, &Ball::integer(1, bits))
        };
        match self.order() {
            0 => Ok((jacobi(rows), total)),
            _ => {
                Ok((ThreeTermRecurrence::<Ball>::from_moments(moments, &jacobi(2 * rows))?, total))
            }
        }
    }

    fn fractions(&self, rows: usize) -> Option<(ThreeTermRecurrence<Rational>, Option<Rational>)> {
        let recurrence = if self.order() == 0 {
            ThreeTermRecurrence::jacobi(&self.alpha, &self.beta, rows, &to_rational(1))
        } else {
            let moments =
                (rows * self.order() <= EFFORT).then(|| closed_moments(self, 2 * rows))??;
            let normalised = moments.iter().map(|moment| moment.ratio_to(&moments[0]));
            let basis = ThreeTermRecurrence::monomials(2 * rows, to_rational(0));
            ThreeTermRecurrence::<Rational>::from_moments(
                normalised.collect::<Option<_>>()?,
                &basis,
            )
            .ok()?
        };
        let total = closed_moments(self, 1).and_then(|moments| moments[0].ratio_to(&self.divisor));
        Some((recurrence, total.map(|total| total * self.interval.width())))
    }

    fn losses(&self, rows: usize) -> Losses {
        let order = self.order() as u32;
        let in_recurrence = match order {
            0 => 0,
            _ => rows as u32 * (30 + 6 * order.pow(3).ilog2()) / 10 + 6 * order,
        };
        let crowding = (order + 1) * nearness(&self.alpha) + nearness(&self.beta);
        Losses { in_recurrence, in_zeros: 3 * order + 2 * crowding }
    }
}

/// The integrals of the weight times Q_k, the monic Jacobi polynomials of t^α (1 - t)^β. They lose
/// far fewer bits than those of t^k.
///
/// With t^-ε for the logarithm, Rodrigues' formula gives the integral as
/// (-ε) ... (1 - k - ε) B(α + 1 - ε, β + k + 1) / ((α + β + k + 1) ... (α + β + 2k)).
/// That with (-log t)^l is l! [ε^l] of it, and each such series is a rational step from the last.
fn moments(weight: &LogJacobiWeight, count: usize, bits: u32) -> Vec<Ball> {
    let mut evaluator = ClosedFormEvaluator::default();
    let divisor = evaluator.enclose(&weight.divisor, bits);
    let factor = |(l, form)| evaluator.enclose(form, bits) * &factorial(l) / &divisor;
    let factors: Vec<Ball> = weight.logarithm.iter().enumerate().map(factor).collect();

    let (a, b) = (&weight.alpha + to_rational(1), &weight.beta + to_rational(1));
    let mut series = gamma::beta(&a, &b, weight.order(), bits);
    let slope = a.denom() * b.denom();
    let [alpha, beta] = [&weight.alpha, &weight.beta].map(|power| (power * &slope).to_integer());
    let sum = |k: usize| &alpha + &beta + &slope * k;
    let mut scale = Ball::integer(1, bits);
    let moment = |k: usize| {
        let moment = dot(factors.iter().zip(&series.0), bits) * &scale;
        series.mul_linear_ratio(&(-&slope * k), &sum(k + 2), &slope);
        scale = &scale * &(&beta + &slope * (k + 1)) / &sum(2 * k + 2);
        // At k = 0 these two are equal, and may be zero.
        if k > 0 {
            scale = &scale * &sum(k + 1) / &sum(2 * k + 1);
        }
        moment
    };
    (0..count).map(moment).collect()
}

/// The moments times the weight's divisor, where the beta function is rational.
fn closed_moments(weight: &LogJacobiWeight, count: usize) -> Option<Vec<Exact>> {
    let is_small_integer = |power: &Rational| power.is_integer() && floor_to_usize(power) <= EFFORT;
    let (alpha, beta) = (&weight.alpha, &weight.beta);
    // The total of a weight without a logarithm is symmetric in α and β.
    let swap = weight.order() == 0 && !is_small_integer(beta);
    let (alpha, beta) = if swap { (beta, alpha) } else { (alpha, beta) };
    let beta = is_small_integer(beta).then(|| floor_to_usize(beta))?;
    let factors = (beta + count) * (weight.order() + 1);
    (factors * rational::bit_length(alpha) as usize <= MOST_BITS).then_some(())?;

    // B(a - ε, β + 1) = β! / ((a - ε) ... (a + β - ε))
    let a = |rise: usize| alpha + to_rational(rise + 1);
    let mut series = vec![Rational::zero(); weight.order() + 1];
    series[0] = to_rational(factorial(beta));
    (0..=beta).for_each(|rise| rational::divide_by_linear(&mut series, &a(rise)));
    let moment = |k: usize| {
        let term =
            |(l, form): (usize, &Exact)| form.scaled(&(&series[l] * factorial(l))).into_terms();
        let moment = Exact::sum(weight.logarithm.iter().enumerate().flat_map(term));
        rational::mul_linear_ratio(&mut series, &a(k), &a(k + beta + 1));
        moment
    };
    Some((0..count).map(moment).collect())
}

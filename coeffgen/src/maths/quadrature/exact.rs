//! Proofs that a node or a weight of a Gauss rule is a given fraction. Only zeros and ties need one.

use num_traits::{One, Signed, Zero};

use super::recurrence::Recurrence;
use crate::exact::Exact;
use crate::formula::Weight;
use crate::numbers::rational::{self, factorial, floor, simplest_in};
use crate::numbers::{Ball, Magnitude, Polynomial, Rational, whole};

/// The most points for which a gcd of polynomials is taken.
const MOST_POINTS: usize = 64;
/// The most for β, and for points times the logarithm's power, with moments in fractions.
const EFFORT: usize = 400;
/// The most for the bits of α times how often a moment has it as a factor.
const MOST_BITS: usize = 10_000;

/// The fraction in a ball, if it is far simpler than one that is there by chance.
fn candidate(ball: &Ball) -> Option<Rational> {
    let simplest = simplest_in(ball)?;
    let denominator = Magnitude::of(simplest.denom().magnitude());
    ((ball.radius() * denominator * denominator).exponent() < -24).then_some(simplest)
}

pub(super) fn node(weight: &Weight, nodes: &[Ball], index: usize) -> Option<Rational> {
    let (x, points) = (candidate(&nodes[index])?, nodes.len());
    // If x is a zero of P_n, it is this node only if it can't be another.
    let is_apart = |other: &Ball| {
        let gap = other - Ball::rational(&x, other.bits());
        gap.sign().is_some() && !gap.is_zero()
    };
    (0..points).all(|other| other == index || is_apart(&nodes[other])).then_some(())?;
    let (origin, span) = weight.frame();
    // A tiny node's ball may hold an end, which is no node.
    let t = Some((&x - origin) / span).filter(|t| t.is_positive() && *t < whole(1))?;
    let Recurrence { centres, ratios } = recurrence(weight, points)?;
    let (mut value, mut lower) = (&t - &centres[0], Rational::one());
    for (centre, ratio) in centres[1..].iter().zip(&ratios) {
        (value, lower) = ((&t - centre) * &value - ratio * lower, value);
    }
    value.is_zero().then_some(x)
}

pub(super) fn weight(weight: &Weight, points: usize, node: &Ball, ball: &Ball) -> Option<Rational> {
    let value = candidate(ball).filter(|value| !value.is_zero() && points <= MOST_POINTS)?;
    let total = moments(weight, 1)?[0].ratio_to(&weight.divisor)? * weight.interval.width();
    let Recurrence { centres, ratios } = recurrence(weight, points)?;
    let linear = |centre: &Rational| Polynomial::new(vec![-centre, whole(1)]);
    let (mut top, mut lower) = (linear(&centres[0]), Polynomial::constant(whole(1)));
    for (centre, ratio) in centres[1..].iter().zip(&ratios) {
        (top, lower) = (&(&linear(centre) * &top) + &lower.scaled(&-ratio), top);
    }
    // The nodes that have this weight are the common zeros of P_n and of
    // value P_n' P_(n-1) - total × norm. A node that is no zero of the cofactor is one of them.
    let norm: Rational = ratios.iter().product();
    let condition =
        &(&top.derivative() * &lower).scaled(&value) + &Polynomial::constant(-total * norm);
    let (cofactor, _) = top.div_rem(&top.clone().gcd(condition));
    let (origin, span) = weight.frame();
    let at_node = cofactor.at(&((node - Ball::rational(origin, node.bits())) * &span.recip()));
    (at_node.sign().is_some() && !at_node.is_zero()).then_some(value)
}

fn recurrence(weight: &Weight, points: usize) -> Option<Recurrence<Rational>> {
    if weight.order() == 0 {
        return Some(Recurrence::jacobi(&weight.alpha, &weight.beta, points));
    }
    let moments = (points * weight.order() <= EFFORT).then(|| moments(weight, 2 * points))??;
    let normalised = moments.iter().map(|moment| moment.ratio_to(&moments[0]));
    let basis = Recurrence::monomials(2 * points);
    Some(Recurrence::<Rational>::from_moments(normalised.collect::<Option<_>>()?, &basis))
}

/// The moments times the weight's divisor, where the beta function is rational.
fn moments(weight: &Weight, count: usize) -> Option<Vec<Exact>> {
    let is_small_integer = |power: &Rational| power.is_integer() && floor(power) <= EFFORT;
    let (alpha, beta) = (&weight.alpha, &weight.beta);
    // The total of a weight without a logarithm is symmetric in α and β.
    let swap = weight.order() == 0 && !is_small_integer(beta);
    let (alpha, beta) = if swap { (beta, alpha) } else { (alpha, beta) };
    let beta = is_small_integer(beta).then(|| floor(beta))?;
    let factors = (beta + count) * (weight.order() + 1);
    (factors * rational::bits(alpha) as usize <= MOST_BITS).then_some(())?;

    // B(a - ε, β + 1) = β! / ((a - ε) ... (a + β - ε))
    let a = |rise: usize| alpha + whole(rise + 1);
    let mut series = vec![Rational::zero(); weight.order() + 1];
    series[0] = whole(factorial(beta));
    (0..=beta).for_each(|rise| rational::divide_by_linear(&mut series, &a(rise)));
    let moment = |k: usize| {
        let term =
            |(l, form): (usize, &Exact)| form.scaled(&(&series[l] * factorial(l))).into_terms();
        let moment = Exact::sum(weight.logarithm.iter().enumerate().flat_map(term));
        rational::step(&mut series, &a(k), &a(k + beta + 1));
        moment
    };
    Some((0..count).map(moment).collect())
}

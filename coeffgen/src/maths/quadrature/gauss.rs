//! Gauss rules. They are found on [0, 1] with the logarithm at 0, and then moved to the interval.

use super::recurrence::Recurrence;
use super::{Enclosure, exact, zeros};
use crate::formula::Weight;
use crate::maths::Evaluator;
use crate::numbers::gamma::beta;
use crate::numbers::precision::{Last, Source};
use crate::numbers::rational::{factorial, floor};
use crate::numbers::{Ball, Magnitude, Rational, dot, whole};

pub(crate) struct Gauss<'a> {
    weight: &'a Weight,
    points: usize,
    rule: Last<u32, Enclosure>,
}

impl<'a> Gauss<'a> {
    pub fn new(weight: &'a Weight, points: usize) -> Self {
        Self { weight, points, rule: Last::default() }
    }

    /// The bits that Chebyshev's algorithm loses. They are more if the weight sits in one corner.
    pub fn lost_in_moments(weight: &Weight, points: usize) -> u32 {
        let corner = (floor(&weight.alpha) / points + 1).ilog2();
        if weight.order() == 0 {
            0
        } else {
            points as u32 * (7 + 4 * corner) + 16 * weight.order() as u32
        }
    }
}

impl Source for Gauss<'_> {
    fn lost_bits(&self) -> u32 {
        // A node's radius comes from one evaluation, and its weight's from another at that node.
        Self::lost_in_moments(self.weight, self.points) + 2 * zeros::lost_in_evaluation(self.points)
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        super::entry(self.rule.get(bits, || rule(self.weight, self.points, bits)), index, bits)
    }

    fn rational(&mut self, index: usize, enclosure: &Ball) -> Option<Rational> {
        let nodes = &self.rule.last()?.as_ref()?[..self.points];
        match index.checked_sub(self.points) {
            None => exact::node(self.weight, nodes, index),
            Some(index) => exact::weight(self.weight, self.points, &nodes[index], enclosure),
        }
    }
}

fn rule(weight: &Weight, points: usize, bits: u32) -> Enclosure {
    let moments = moments(weight, if weight.order() == 0 { 1 } else { 2 * points }, bits);
    let total = &moments[0] * &weight.interval.width();
    let recurrence = if weight.order() == 0 {
        Recurrence::jacobi(&weight.alpha, &weight.beta, points).map(|c| Ball::rational(c, bits))
    } else {
        let recurrence = Recurrence::from_moments(moments);
        // Bits that the moments have lost would only slow the rest down.
        let all = recurrence.centres.iter().chain(&recurrence.ratios);
        let worst = all.map(Ball::relative_radius).fold(Magnitude::ZERO, Magnitude::max);
        let kept =
            u32::try_from((-worst.exponent()).min(bits.into())).ok().filter(|&kept| kept >= 64)?;
        recurrence.map(|c| c.with_bits(kept))
    };
    let (mut nodes, mut shares) = zeros::nodes_and_shares(&recurrence)?;
    let (origin, span) = weight.frame();
    if weight.is_reflected {
        nodes.reverse();
        shares.reverse();
    }
    let nodes = nodes.into_iter().map(|t| t * &span + Ball::rational(origin, bits));
    Some(nodes.chain(shares.into_iter().map(|share| share * &total)).collect())
}

/// The integrals of t^k times the weight. That of t^(α+k) (1 - t)^β (-log t)^l is
/// l! [ε^l] B(α + k + 1 - ε, β + 1), and each such series is a rational step from the last.
fn moments(weight: &Weight, count: usize, bits: u32) -> Vec<Ball> {
    let mut evaluator = Evaluator::default();
    let divisor = evaluator.form(&weight.divisor, bits);
    let factor = |(l, form)| evaluator.form(form, bits) * &factorial(l) / &divisor;
    let factors: Vec<Ball> = weight.logarithm.iter().enumerate().map(factor).collect();

    let (a, b) = (&weight.alpha + whole(1), &weight.beta + whole(1));
    let mut series = beta(&a, &b, weight.order(), bits);
    let slope = a.denom() * b.denom();
    let (top, bottom) = ((&a * &slope).to_integer(), ((a + b) * &slope).to_integer());
    let moment = |k: usize| {
        let moment = dot(factors.iter().zip(&series.0), bits);
        series.step(&(&top + &slope * k), &(&bottom + &slope * k), &slope);
        moment
    };
    (0..count).map(moment).collect()
}

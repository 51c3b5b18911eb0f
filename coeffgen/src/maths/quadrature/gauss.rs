//! Gauss rules. They are found on [0, 1] with the logarithm at 0, and then moved to the interval.

use super::recurrence::Recurrence;
use super::{Enclosure, exact, zeros};
use crate::exact::Evaluator;
use crate::formula::Weight;

use crate::numbers::precision::{Last, Source};
use crate::numbers::rational::{factorial, floor};
use crate::numbers::{Ball, Magnitude, Rational, dot, gamma, whole};

pub(crate) struct Gauss<'a> {
    weight: &'a Weight,
    points: usize,
    rule: Last<u32, Enclosure>,
}

impl<'a> Gauss<'a> {
    pub fn new(weight: &'a Weight, points: usize) -> Self {
        Self { weight, points, rule: Last::default() }
    }

    /// Weights are found to an absolute error, and high powers make some of them tiny.
    pub fn lost_in_zeros(weight: &Weight, points: usize) -> u32 {
        let powers = floor(&weight.alpha) + floor(&weight.beta) + weight.order();
        let spread = (powers * (points + 1).ilog2() as usize).min(6 * points);
        (32 + spread + 3 * weight.order()) as u32
    }

    /// The bits that Chebyshev's algorithm loses, fitted to what it was seen to lose.
    pub fn lost_in_moments(weight: &Weight, points: usize) -> u32 {
        match weight.order() as f64 {
            0.0 => 0,
            order => (points as f64 * (3.0 + 1.8 * order.log2()) + 6.0 * order) as u32,
        }
    }
}

impl Source for Gauss<'_> {
    fn lost_bits(&self) -> u32 {
        Self::lost_in_moments(self.weight, self.points)
            + Self::lost_in_zeros(self.weight, self.points)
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
    let jacobi = |count| {
        Recurrence::jacobi(&weight.alpha, &weight.beta, count).map(|c| Ball::rational(c, bits))
    };
    let recurrence = if weight.order() == 0 {
        jacobi(points)
    } else {
        let recurrence = Recurrence::<Ball>::from_moments(moments, &jacobi(2 * points));
        // Bits that the moments have lost would only slow the rest down.
        let all = recurrence.centres.iter().chain(&recurrence.ratios);
        let worst = all.map(Ball::relative_radius).fold(Magnitude::ZERO, Magnitude::max);
        let expected = bits - Gauss::lost_in_moments(weight, points);
        let kept = u32::try_from((-worst.exponent()).min(expected.into()))
            .ok()
            .filter(|&kept| kept >= 64)?;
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

/// The integrals of the weight times Q_k, the monic Jacobi polynomials of t^α (1 - t)^β. They lose
/// far fewer bits than those of t^k.
///
/// With t^-ε for the logarithm, Rodrigues' formula gives the integral as
/// (-ε) ... (1 - k - ε) B(α + 1 - ε, β + k + 1) / ((α + β + k + 1) ... (α + β + 2k)).
/// That with (-log t)^l is l! [ε^l] of it, and each such series is a rational step from the last.
fn moments(weight: &Weight, count: usize, bits: u32) -> Vec<Ball> {
    let mut evaluator = Evaluator::default();
    let divisor = evaluator.form(&weight.divisor, bits);
    let factor = |(l, form)| evaluator.form(form, bits) * &factorial(l) / &divisor;
    let factors: Vec<Ball> = weight.logarithm.iter().enumerate().map(factor).collect();

    let (a, b) = (&weight.alpha + whole(1), &weight.beta + whole(1));
    let mut series = gamma::beta(&a, &b, weight.order(), bits);
    let slope = a.denom() * b.denom();
    let [alpha, beta] = [&weight.alpha, &weight.beta].map(|power| (power * &slope).to_integer());
    let sum = |k: usize| &alpha + &beta + &slope * k;
    let mut scale = Ball::integer(1, bits);
    let moment = |k: usize| {
        let moment = dot(factors.iter().zip(&series.0), bits) * &scale;
        series.step(&(-&slope * k), &sum(k + 2), &slope);
        scale = &scale * &(&beta + &slope * (k + 1)) / &sum(2 * k + 2);
        // At k = 0 these two are equal, and may be zero.
        if k > 0 {
            scale = &scale * &sum(k + 1) / &sum(2 * k + 1);
        }
        moment
    };
    (0..count).map(moment).collect()
}

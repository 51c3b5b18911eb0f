//! The zeros of an orthogonal polynomial, each proven, and their Christoffel numbers.

use super::recurrence::Recurrence;
use crate::numbers::{Ball, Magnitude};
use crate::{parallel, progress};

/// The bits that one evaluation loses for each degree: log2(1 + √2), rounded up.
pub(super) fn lost_in_evaluation(points: usize) -> u32 {
    (points * 4 / 3) as u32
}

/// The nodes on [0, 1] in ascending order, and their shares of the total weight.
pub(super) fn nodes_and_shares(recurrence: &Recurrence<Ball>) -> Option<(Vec<Ball>, Vec<Ball>)> {
    let points = recurrence.centres.len();
    let factors = factorise(recurrence);
    let one = Ball::integer(1, recurrence.centres[0].bits());
    let norm = recurrence.ratios.iter().fold(one, |norm, ratio| norm * ratio);
    progress::begin(points);
    let found = parallel::map((0..points).collect(), |rank| {
        let (node, divisor) = certified_zero(recurrence, guess(&factors, rank))?;
        progress::advance(1);
        Some((node, &norm / divisor))
    });
    let (nodes, shares): (Vec<_>, Vec<_>) = found.into_iter().collect::<Option<_>>()?;
    // As many zeros as the degree, and all apart: so these are all of them.
    super::are_ascending(&nodes).then_some((nodes, shares))
}

/// The Jacobi matrix as L D Lᵀ, in pairs (q, e). In this form even tiny zeros are well conditioned.
fn factorise(recurrence: &Recurrence<Ball>) -> Vec<(f64, f64)> {
    let mut e = Ball::integer(0, 64);
    let pair = |(k, centre): (usize, &Ball)| {
        let q = (centre - &e).midpoint();
        e = recurrence.ratios.get(k).map_or_else(|| Ball::integer(0, 64), |ratio| ratio / &q);
        (q.to_f64(), e.to_f64())
    };
    recurrence.centres.iter().enumerate().map(pair).collect()
}

/// The zero that has `rank` below it, by bisection on the bits of an `f64` with Sturm's count.
fn guess(factors: &[(f64, f64)], rank: usize) -> f64 {
    let zeros_below = |t: f64| {
        let (mut shift, mut count) = (-t, 0);
        for (q, e) in factors {
            let pivot = if q + shift == 0.0 { -q * f64::EPSILON } else { q + shift };
            count += usize::from(pivot < 0.0);
            shift = shift / pivot * e - t;
        }
        count
    };
    let (mut low, mut high) = (0, 1f64.to_bits());
    while high - low > 1 {
        let middle = (low + high) / 2;
        if zeros_below(f64::from_bits(middle)) > rank { high = middle } else { low = middle }
    }
    f64::from_bits(high)
}

/// P_n, its derivative, and P_(n-1).
fn evaluate(recurrence: &Recurrence<Ball>, t: &Ball) -> [Ball; 3] {
    let integer = |value| Ball::integer(value, t.bits());
    let (mut value, mut slope) = (t - &recurrence.centres[0], integer(1));
    let (mut lower, mut lower_slope) = (integer(1), integer(0));
    for (centre, ratio) in recurrence.centres[1..].iter().zip(&recurrence.ratios) {
        let offset = t - centre;
        (slope, lower_slope) = (&offset * &slope + &value - ratio * lower_slope, slope);
        (value, lower) = (offset * &value - ratio * lower, value);
    }
    [value, slope, lower]
}

/// A ball that holds a zero, and P_n' P_(n-1) at that zero.
fn certified_zero(recurrence: &Recurrence<Ball>, guess: f64) -> Option<(Ball, Ball)> {
    let bits = recurrence.centres[0].bits();
    let reach = i64::from(bits) - i64::from(lost_in_evaluation(recurrence.centres.len())) - 16;
    let mut t = Ball::float(guess, bits);
    for _ in 0..bits.ilog2() + 32 {
        let [value, slope, _] = evaluate(recurrence, &t);
        let step = &value / slope;
        if !step.radius().is_finite() {
            return None;
        }
        if step.size() > step.radius().max(t.size().shifted(-reach)) {
            t = (t - step).midpoint();
            continue;
        }
        // If |P(t)| <= r |P'| everywhere within r of t, then P changes sign there.
        let radius = step.upper().shifted(1);
        let [_, slope, lower] = evaluate(recurrence, &t.clone().widened(radius));
        let step = value / &slope;
        let is_proven = slope.relative_radius() < Magnitude::ONE && step.upper() <= radius;
        return is_proven.then(|| (t - step, slope * lower));
    }
    None
}

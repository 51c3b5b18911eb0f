//! The zeros of an orthogonal polynomial, each proven, and their Christoffel numbers.
//!
//! The zeros are the eigenvalues of the symmetric Jacobi matrix J, and the numbers are the squared
//! first components of its unit eigenvectors. For any t and unit vector v, let r = |Jv - tv|. Then
//! an eigenvalue is within r of t. If all others are a gap or more away, the sine of the angle
//! between v and its eigenvector is at most r / gap. So only each step's own rounding counts, where
//! a ball carried through the recurrence would grow by 1 + √2 at each.

use super::recurrence::Recurrence;
use crate::numbers::{Ball, Magnitude};
use crate::{parallel, progress};

/// The nodes on [0, 1] in ascending order, and their shares of the total weight.
pub(super) fn nodes_and_shares(recurrence: &Recurrence<Ball>) -> Option<(Vec<Ball>, Vec<Ball>)> {
    let points = recurrence.centres.len();
    let factors = factorise(recurrence);
    let one = Ball::integer(1, recurrence.centres[0].bits());
    let mut inverse_norms = vec![one.clone()];
    for (k, ratio) in recurrence.ratios.iter().enumerate() {
        inverse_norms.push(&inverse_norms[k] / ratio);
    }
    progress::begin(points);
    let found = parallel::map((0..points).collect(), |rank| {
        let t = refine(recurrence, guess(&factors, rank))?;
        progress::advance(1);
        Some(eigenpair(recurrence, &inverse_norms, t))
    });
    let (nodes, shares): (Vec<_>, Vec<_>) = found.into_iter().collect::<Option<_>>()?;
    // As many as the degree, and all apart: so each ball holds one eigenvalue.
    super::are_ascending(&nodes).then_some(())?;
    let inverse_gap = |i: usize| {
        nodes.get(i + 1).map_or(Magnitude::ZERO, |next| (&one / (next - &nodes[i])).upper())
    };
    let enclose = |(i, share): (usize, Ball)| {
        let sine = nodes[i].radius() * inverse_gap(i).max(inverse_gap(i.saturating_sub(1)));
        // The unit vectors are at most √2 sines apart, and so are their first components.
        let distance = sine.shifted(1);
        let error = distance * (share.upper().above_root().shifted(1) + distance);
        share.widened(error)
    };
    let shares = shares.into_iter().enumerate().map(enclose).collect();
    Some((nodes, shares))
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

/// Newton's method on midpoints, to nearly the working precision.
fn refine(recurrence: &Recurrence<Ball>, guess: f64) -> Option<Ball> {
    let bits = recurrence.centres[0].bits();
    let integer = |value| Ball::integer(value, bits);
    let mut t = Ball::float(guess, bits);
    for _ in 0..bits.ilog2() + 32 {
        let (mut value, mut slope) = (&t - &recurrence.centres[0], integer(1));
        let (mut lower, mut lower_slope) = (integer(1), integer(0));
        for (centre, ratio) in recurrence.centres[1..].iter().zip(&recurrence.ratios) {
            let offset = &t - centre;
            (slope, lower_slope) = (&offset * &slope + &value - ratio * lower_slope, slope);
            (value, lower) = (offset * &value - ratio * lower, value);
        }
        let step = value.midpoint() / slope.midpoint();
        t = (t - &step).midpoint();
        // The step just taken has squared the error.
        if step.upper() <= t.size().shifted(16 - i64::from(bits / 2)) {
            return Some(t);
        }
    }
    None
}

/// t widened by its residual, and the squared first component of the vector that gives it.
///
/// That vector has the components P_k / √h_k, with the P_k as they are computed and h_k their true
/// squared norms. Row k of Jv - tv is then the error of step k over √h_k. P_n counts as an error.
fn eigenpair(recurrence: &Recurrence<Ball>, inverse_norms: &[Ball], t: Ball) -> (Ball, Ball) {
    let integer = |value| Ball::integer(value, t.bits());
    let (mut value, mut carried) = (integer(1), integer(0));
    let (mut squared_length, mut squared_residual) = (integer(0), Magnitude::ZERO);
    for (k, (centre, inverse_norm)) in recurrence.centres.iter().zip(inverse_norms).enumerate() {
        squared_length = squared_length + &value * &value * inverse_norm;
        let next = (&t - centre) * &value - &carried;
        let ratio = recurrence.ratios.get(k);
        let error = if ratio.is_some() { next.radius() } else { next.upper() };
        squared_residual = squared_residual + error * error * inverse_norm.upper();
        (carried, value) = (ratio.map_or(carried, |ratio| value * ratio), next.midpoint());
    }
    let share = integer(1) / squared_length;
    (t.widened((squared_residual * share.upper()).above_root()), share)
}

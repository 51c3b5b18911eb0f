//! The eigenvalues of a Jacobi matrix in `f64`, without proof.

use std::array;
use std::ops::Range;

use crate::maths::quadrature::recurrence::ThreeTermRecurrence;
use crate::numbers::Ball;
use crate::numbers::float::power_of_two;
use crate::work;

const LANES: usize = 8;

/// The matrix as L D Lᵀ, in pairs (q, e). In this form even tiny eigenvalues are well conditioned.
pub(super) struct Factors(Vec<(f64, f64)>);

/// An interval that holds the eigenvalues of some ranks, and the next point to try in it.
struct Bracket {
    ends: [f64; 2],
    ranks: Range<usize>,
    probe: f64,
    /// The length of the Newton step that gave the probe. The next must be shorter.
    stride: f64,
}

impl Bracket {
    /// Probes the middle one of the floats between the ends, so that any size is soon reached.
    fn halved(ends: [f64; 2], ranks: Range<usize>) -> Self {
        let [low, high] = ends.map(f64::abs).map(f64::to_bits);
        let probe = match ends[0] < 0.0 && ends[1] > 0.0 {
            true => 0.0,
            false => f64::from_bits(low.midpoint(high)).copysign(ends[0] + ends[1]),
        };
        Self { ends, ranks, probe, stride: f64::INFINITY }
    }
}

impl Factors {
    pub fn new(matrix: &ThreeTermRecurrence<Ball>) -> Self {
        let mut e = Ball::integer(0, 64);
        let pair = |(k, centre): (usize, &Ball)| {
            let q = (centre - &e).midpoint();
            e = matrix.ratios.get(k).map_or_else(|| Ball::integer(0, 64), |ratio| ratio / &q);
            (q.to_f64(), e.to_f64())
        };
        Self(matrix.centres.iter().enumerate().map(pair).collect())
    }

    /// The eigenvalues of these ranks, if all are below `norm` in size. Bisection parts them, and
    /// Newton's method takes over while it gains.
    pub fn eigenvalues(&self, wanted: Range<usize>, norm: f64) -> Vec<f64> {
        let mut found = vec![0.0; wanted.len()];
        let mut open = vec![Bracket::halved([-norm, norm], 0..self.0.len())];
        while !open.is_empty() {
            let batch = open.split_off(open.len().saturating_sub(LANES));
            let probes = array::from_fn(|lane| batch[lane % batch.len()].probe);
            for (bracket, (below, step)) in batch.into_iter().zip(self.probe(probes)) {
                let Bracket { ends: [low, high], ranks, probe, stride } = bracket;
                // A probe that parts two eigenvalues may be one, and must not be taken for both.
                let is_parted = ranks.len() == 1;
                let below = below.clamp(ranks.start, ranks.end);
                let parts = [([low, probe], ranks.start..below), ([probe, high], below..ranks.end)];
                for (ends, ranks) in parts {
                    let own = ranks.start.max(wanted.start)..ranks.end.min(wanted.end);
                    if own.is_empty() {
                        continue;
                    }
                    let target = probe - step;
                    let gains = is_parted
                        && (ends[0]..=ends[1]).contains(&target)
                        && step.abs() < stride / 2.0;
                    let next = match gains {
                        true => Bracket { ends, ranks, probe: target, stride: step.abs() },
                        false => Bracket::halved(ends, ranks),
                    };
                    if ends.contains(&next.probe) || next.stride < probe.abs() * power_of_two(-40) {
                        own.for_each(|rank| found[rank - wanted.start] = next.probe);
                    } else {
                        open.push(next);
                    }
                }
            }
        }
        found
    }

    /// At each t, Sturm's count of the eigenvalues below it, and Newton's step. Both come from the
    /// pivots q + s of L D Lᵀ - t, whose product is the characteristic polynomial.
    fn probe(&self, t: [f64; LANES]) -> [(usize, f64); LANES] {
        work::charge((2 * LANES * self.0.len()) as u64);
        let (mut shift, mut slope) = (t.map(|t| -t), [-1.0; LANES]);
        let (mut below, mut log_slope) = ([0.0; LANES], [0.0; LANES]);
        for &(q, e) in &self.0 {
            let for_zero = -q.abs() * f64::EPSILON - f64::MIN_POSITIVE;
            for lane in 0..LANES {
                let pivot = q + shift[lane];
                let inverse = 1.0 / if pivot == 0.0 { for_zero } else { pivot };
                below[lane] += if inverse < 0.0 { 1.0 } else { 0.0 };
                let term = slope[lane] * inverse;
                log_slope[lane] += term;
                slope[lane] = term * (q * inverse) * e - 1.0;
                shift[lane] = shift[lane] * inverse * e - t[lane];
            }
        }
        array::from_fn(|lane| (below[lane] as usize, 1.0 / log_slope[lane]))
    }
}

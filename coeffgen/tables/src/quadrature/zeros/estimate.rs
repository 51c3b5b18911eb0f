//! Estimates the eigenvalues of a Jacobi matrix J in `f64`. They are the starting points from which
//! quadrature nodes are refined and proven, so nothing here needs to be rigorous.
//!
//! Bisection with Sturm counts isolates each eigenvalue, and a safeguarded Newton iteration then
//! converges to it. Both work on the factorisation J = L D Lᵀ by the differential stationary qd
//! transform, because in that form even tiny eigenvalues are determined to high relative accuracy.

use std::array;
use std::ops::Range;

use crate::collect::{CollectVec, MapEach};
use crate::numbers::Ball;
use crate::numbers::float::power_of_two;
use crate::quadrature::recurrence::ThreeTermRecurrence;
use crate::work;

/// The number of points that are probed together, so that the compiler can use SIMD instructions.
const LANES: usize = 8;

/// Newton's method stops once a step is below 2 to this power relative to the eigenvalue.
/// Convergence is quadratic, so the point that such a step reaches is as good as `f64` allows.
const LOG2_STEP_TOLERANCE: i64 = -40;

/// The factorisation J = L D Lᵀ, as one pair (q, e) for each row. The q are the diagonal of D, and
/// each e is q times the square of the subdiagonal entry of L in the same column.
pub(super) struct LdlFactorisation(Vec<(f64, f64)>);

/// An interval that contains some of the eigenvalues, and the next point to probe in it.
struct EigenvalueBracket {
    ends: [f64; 2],
    /// The positions of those eigenvalues among all, in ascending order.
    ranks: Range<usize>,
    probe: f64,
    /// The length of the Newton step that gave `probe`, or infinity if bisection gave it.
    last_step: f64,
}

impl EigenvalueBracket {
    /// Returns a bracket that is to be bisected. It probes the median of the floats between the
    /// ends, rather than their mean, so that an eigenvalue of any order of magnitude is reached
    /// quickly.
    fn for_bisection(ends: [f64; 2], ranks: Range<usize>) -> Self {
        let probe = if ends[0] < 0.0 && ends[1] > 0.0 {
            0.0
        } else {
            let [first_bits, second_bits] = ends.map_each(f64::abs).map_each(f64::to_bits);
            f64::from_bits(first_bits.midpoint(second_bits)).copysign(ends[0] + ends[1])
        };
        Self { ends, ranks, probe, last_step: f64::INFINITY }
    }
}

impl LdlFactorisation {
    /// Factorises the matrix at its own precision, and only then rounds the factors to `f64`.
    pub fn new(matrix: &ThreeTermRecurrence<Ball>) -> Self {
        let mut e = Ball::integer(0, 64);
        let factorise_row = |(k, diagonal): (usize, &Ball)| {
            let q = (diagonal - &e).midpoint();
            e = match matrix.off_diagonal_squares.get(k) {
                Some(square) => square / &q,
                None => Ball::integer(0, 64),
            };
            (q.to_f64(), e.to_f64())
        };
        Self(matrix.diagonal.iter().enumerate().map_to_vec(factorise_row))
    }

    /// Returns the eigenvalues at the positions `wanted`, counted in ascending order. Every
    /// eigenvalue must be below `bound` in absolute value.
    pub fn eigenvalues(&self, wanted: Range<usize>, bound: f64) -> Vec<f64> {
        let mut eigenvalues = vec![0.0; wanted.len()];
        let mut pending = vec![EigenvalueBracket::for_bisection([-bound, bound], 0..self.0.len())];
        while !pending.is_empty() {
            let batch = pending.split_off(pending.len().saturating_sub(LANES));
            // Spare lanes repeat a probe, and their results are ignored.
            let probes = array::from_fn(|lane| batch[lane % batch.len()].probe);
            for (bracket, (count_below, step)) in batch.into_iter().zip(self.probe(probes)) {
                let EigenvalueBracket { ends: [low, high], ranks, probe, last_step } = bracket;
                // Newton's method waits until the eigenvalue was isolated before this probe. A
                // probe that separates two eigenvalues may equal one of them, and would be taken
                // for both.
                let was_isolated = ranks.len() == 1;
                let split = count_below.clamp(ranks.start, ranks.end);
                let halves =
                    [([low, probe], ranks.start..split), ([probe, high], split..ranks.end)];
                for (ends, ranks) in halves {
                    let wanted_here = ranks.start.max(wanted.start)..ranks.end.min(wanted.end);
                    if wanted_here.is_empty() {
                        continue;
                    }
                    let newton_point = probe - step;
                    let newton_converges = was_isolated
                        && (ends[0]..=ends[1]).contains(&newton_point)
                        && step.abs() < last_step / 2.0;
                    let next = if newton_converges {
                        EigenvalueBracket {
                            ends,
                            ranks,
                            probe: newton_point,
                            last_step: step.abs(),
                        }
                    } else {
                        EigenvalueBracket::for_bisection(ends, ranks)
                    };
                    let cannot_shrink = ends.contains(&next.probe);
                    let tolerance = probe.abs() * power_of_two(LOG2_STEP_TOLERANCE);
                    if cannot_shrink || next.last_step < tolerance {
                        for rank in wanted_here {
                            eigenvalues[rank - wanted.start] = next.probe;
                        }
                    } else {
                        pending.push(next);
                    }
                }
            }
        }
        eigenvalues
    }

    /// For each t, returns the number of eigenvalues below t, and the Newton step p(t) / p'(t) for
    /// the characteristic polynomial p.
    ///
    /// Both come from the pivots q + s of L D Lᵀ - t I, where s starts at -t and is updated in each
    /// row. The count is the number of negative pivots. The product of the pivots is p(t), so the
    /// sum of their logarithmic derivatives is p'(t) / p(t).
    fn probe(&self, t: [f64; LANES]) -> [(usize, f64); LANES] {
        // The meter is charged about two nanoseconds for each row of each lane.
        work::charge((2 * LANES * self.0.len()) as u64);
        let (mut s, mut s_derivative) = (t.map(|t| -t), [-1.0; LANES]);
        // The counts are floats, so that the whole loop runs in one kind of vector register.
        let (mut negative_pivots, mut log_derivative) = ([0.0; LANES], [0.0; LANES]);
        for &(q, e) in &self.0 {
            // A pivot that is exactly zero is replaced by this, which is the size of a rounding
            // error.
            let tiny_pivot = -q.abs() * f64::EPSILON - f64::MIN_POSITIVE;
            for lane in 0..LANES {
                let pivot = q + s[lane];
                let inverse = 1.0 / if pivot == 0.0 { tiny_pivot } else { pivot };
                negative_pivots[lane] += if inverse < 0.0 { 1.0 } else { 0.0 };
                let pivot_log_derivative = s_derivative[lane] * inverse;
                log_derivative[lane] += pivot_log_derivative;
                s_derivative[lane] = pivot_log_derivative * (q * inverse) * e - 1.0;
                s[lane] = s[lane] * inverse * e - t[lane];
            }
        }
        array::from_fn(|lane| (negative_pivots[lane] as usize, 1.0 / log_derivative[lane]))
    }
}

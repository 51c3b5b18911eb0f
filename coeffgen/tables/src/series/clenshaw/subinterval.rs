//! Maximises an error bound over t in [-1, 1], by branch and bound.
//!
//! The rounding error of Clenshaw's recurrence can be bounded on any subinterval of [-1, 1], and
//! the bound is tighter the narrower the subinterval. This file has the subintervals and the
//! bisection.

use crate::numbers::Magnitude;

/// Bounds are computed in `f64` with rounding to nearest, and then multiplied by this factor. It
/// covers the roundings of sums and products of up to 2^30 positive numbers.
pub(super) const INFLATION: f64 = 1.0 + 1.0 / (1 << 20) as f64;

/// The values of t from `low` to `high`, within [-1, 1].
#[derive(Clone, Copy)]
pub(super) struct UnitSubinterval {
    pub low: f64,
    pub high: f64,
}

impl UnitSubinterval {
    pub fn point(t: f64) -> Self {
        Self { low: t, high: t }
    }

    /// Returns the subinterval extended by at least `distance` on both sides, within [-1, 1].
    pub fn widened(self, distance: f64) -> Self {
        if distance == 0.0 {
            return self;
        }
        let (low, high) = ((self.low - distance).next_down(), (self.high + distance).next_up());
        Self { low: low.max(-1.0), high: high.min(1.0) }
    }

    pub fn centre(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    /// Returns an upper bound on the distance of any point from `centre()`.
    pub fn radius(self) -> f64 {
        (self.high - self.centre()).max(self.centre() - self.low) * INFLATION
    }

    /// Returns the least |t| in the subinterval.
    pub fn min_abs(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    /// Returns the largest |t| in the subinterval.
    pub fn max_abs(self) -> f64 {
        self.high.max(-self.low)
    }

    /// Bounds the Chebyshev polynomials of the second kind on the subinterval, for every degree i
    /// below 2^64. With t = cos θ, |U_i(t)| = |sin((i + 1) θ) / sin θ| is at most 1 / √(1 - t²),
    /// and at most i + 1.
    pub fn second_kind_bound(self) -> f64 {
        let t = self.max_abs();
        (INFLATION / ((1.0 - t) * (1.0 + t)).sqrt()).min(u64::MAX as f64)
    }
}

/// About how many steps of Clenshaw's recurrence may be spent on making one bound tight.
const MAX_STEPS: usize = 1 << 21;

/// The limits on the number of bisections, whatever they cost. A long sum still needs some to close in
/// on an end, and a short one gains little from more. Both are empirical.
const MIN_BISECTIONS: usize = 48;
const MAX_BISECTIONS: usize = 1024;

/// Returns the largest value of `bound` over subintervals that cover [-1, 1]. One call of `bound`
/// costs `steps` steps.
///
/// The worst subinterval is bisected until its bound is within 1/16 of the bound at some single
/// point, or the allowed steps are spent. The result is a valid bound either way.
pub(super) fn maximise(steps: usize, bound: impl Fn(UnitSubinterval) -> Magnitude) -> Magnitude {
    let whole = UnitSubinterval { low: -1.0, high: 1.0 };
    // This list stays sorted by bound, with the worst last.
    let mut subintervals = vec![(bound(whole), whole)];
    let mut largest_at_a_point =
        bound(UnitSubinterval::point(-1.0)).max(bound(UnitSubinterval::point(1.0)));
    for _ in 0..(MAX_STEPS / steps.max(1)).clamp(MIN_BISECTIONS, MAX_BISECTIONS) {
        let Some((worst, subinterval)) = subintervals
            .pop_if(|(worst, _)| *worst > largest_at_a_point + largest_at_a_point.mul_pow2(-4))
        else {
            break;
        };
        let middle = subinterval.centre();
        largest_at_a_point = largest_at_a_point.max(bound(UnitSubinterval::point(middle)));
        for half in [
            UnitSubinterval { high: middle, ..subinterval },
            UnitSubinterval { low: middle, ..subinterval },
        ] {
            let half_bound = bound(half).min(worst);
            subintervals.insert(
                subintervals.partition_point(|(other, _)| *other < half_bound),
                (half_bound, half),
            );
        }
    }
    subintervals[subintervals.len() - 1].0
}

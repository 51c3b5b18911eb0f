//! The largest value of a bound that can be had on any part of [-1, 1].

use crate::numbers::Magnitude;

/// Covers what plain `f64` loses in sums and products of up to 2^30 positive numbers.
pub(super) const SLACK: f64 = 1.0 + 1.0 / (1 << 20) as f64;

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

    pub fn radius(self) -> f64 {
        (self.high - self.centre()).max(self.centre() - self.low) * SLACK
    }

    /// The least |t|.
    pub fn min_abs(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    /// The largest |t|.
    pub fn max_abs(self) -> f64 {
        self.high.max(-self.low)
    }

    /// A bound on |U_i(t)| = |sin((i + 1) θ) / sin θ| for every i below 2^64.
    pub fn second_kind_bound(self) -> f64 {
        let t = self.max_abs();
        (SLACK / ((1.0 - t) * (1.0 + t)).sqrt()).min(u64::MAX as f64)
    }
}

/// Steps of the recurrence that may be spent on making one bound tight.
const EFFORT: usize = 1 << 21;

/// The largest of `bound` over cells that cover [-1, 1]. One cell takes so many `steps`.
///
/// The worst cell is halved until its bound is within 1/16 of that at some point, or the effort is
/// spent. The result holds either way.
pub(super) fn maximise(steps: usize, bound: impl Fn(UnitSubinterval) -> Magnitude) -> Magnitude {
    let whole = UnitSubinterval { low: -1.0, high: 1.0 };
    let mut cells = vec![(bound(whole), whole)];
    let mut seen = bound(UnitSubinterval::point(-1.0)).max(bound(UnitSubinterval::point(1.0)));
    for _ in 0..(EFFORT / steps.max(1)).clamp(48, 1024) {
        let Some((worst, cell)) = cells.pop_if(|(worst, _)| *worst > seen + seen.mul_pow2(-4))
        else {
            break;
        };
        let middle = cell.centre();
        seen = seen.max(bound(UnitSubinterval::point(middle)));
        for half in
            [UnitSubinterval { high: middle, ..cell }, UnitSubinterval { low: middle, ..cell }]
        {
            let own = bound(half).min(worst);
            cells.insert(cells.partition_point(|(other, _)| *other < own), (own, half));
        }
    }
    cells[cells.len() - 1].0
}

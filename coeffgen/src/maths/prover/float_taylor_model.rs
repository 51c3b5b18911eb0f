//! A Taylor model in floats. What cancels has cancelled, so 53 bits are plenty to find its peaks.

use crate::numbers::{Ball, Magnitude, TaylorModel, TaylorRemainder};
use crate::work;

/// Within the slack of 2^exponent Σ coefficients[k] s^k, for s in [-1, 1].
pub(super) struct FloatTaylorModel {
    coefficients: Vec<f64>,
    exponent: i64,
    pub slack: TaylorRemainder,
}

/// The s within `radius` of `centre`. Halving is exact for as long as it is done.
#[derive(Clone, Copy)]
struct ModelSubinterval {
    centre: f64,
    radius: f64,
}

impl ModelSubinterval {
    const WHOLE: Self = Self { centre: 0.0, radius: 1.0 };

    fn halves(self) -> Option<[Self; 2]> {
        let radius = self.radius / 2.0;
        (radius > 1e-13)
            .then(|| [-radius, radius].map(|step| Self { centre: self.centre + step, radius }))
    }
}

impl FloatTaylorModel {
    pub fn new(model: &TaylorModel) -> Self {
        let size: Magnitude = model.coefficients().map(|c| c.abs_midpoint()).sum();
        let exponent = if size.is_zero() { 0 } else { size.exponent() };
        let coefficients: Vec<f64> =
            model.coefficients().map(|c| c.mul_pow2(-exponent).to_f64()).collect();
        // On its way into a result of `floats`, a coefficient is rounded here, 2n times in the shift
        // and 2n times in the sum. Each time costs 2^-53 of its part of Σ |c_k| (|centre| + radius)^k,
        // which is at most `size`. Twice that covers the errors' own errors, and underflow.
        let rounding = size * Magnitude::from_count(4 * coefficients.len() + 1).mul_pow2(-52);
        let slack = TaylorRemainder {
            truncation: model.remainder.truncation + rounding,
            ..model.remainder
        };
        Self { coefficients, exponent, slack }
    }

    /// The polynomial's absolute value at the cell's centre, and its largest over the cell.
    fn floats(&self, cell: ModelSubinterval, terms: &mut Vec<f64>) -> (f64, f64) {
        terms.clone_from(&self.coefficients);
        let count = terms.len();
        work::charge(50 + (count * count) as u64);
        for first in 0..count {
            let mut carried = 0.0;
            for term in terms[first..].iter_mut().rev() {
                *term += carried * cell.centre;
                carried = *term;
            }
        }
        let largest = terms.iter().rev().fold(0.0, |sum, term| sum * cell.radius + term.abs());
        (terms.first().map_or(0.0, |first| first.abs()), largest)
    }

    /// What is too small to be a normal float is within the slack's allowance for underflow.
    fn scaled(&self, value: f64) -> Magnitude {
        Magnitude::from_f64(if value.is_normal() { value } else { 0.0 }).mul_pow2(self.exponent)
    }

    /// Halves the cells until none can pass both `enough` and the best value by the share `gap`.
    pub fn peak(&self, enough: Magnitude, gap: Magnitude) -> ModelMaximum {
        let enough = enough.sub_down(self.slack.total()).mul_pow2(-self.exponent).to_f64();
        let (gap, slack) = (gap.to_f64(), self.slack.total().mul_pow2(-self.exponent).to_f64());
        let (mut best, mut at, mut upper) = (0.0, 0.0, 0.0f64);
        let (mut cells, mut scratch) = (vec![ModelSubinterval::WHOLE], Vec::new());
        while !cells.is_empty() {
            let bounds: Vec<(f64, f64)> =
                cells.iter().map(|&cell| self.floats(cell, &mut scratch)).collect();
            for (cell, &(value, _)) in cells.iter().zip(&bounds) {
                if value > best {
                    (best, at) = (value, cell.centre);
                }
            }
            let mut next = Vec::new();
            for (cell, (_, bound)) in cells.into_iter().zip(bounds) {
                match cell.halves().filter(|_| bound > enough.max(best + slack.max(best * gap))) {
                    Some(halves) => next.extend(halves),
                    None => upper = upper.max(bound),
                }
            }
            cells = next;
        }
        let (lower, upper) = (self.scaled(best).sub_down(self.slack.total()), self.scaled(upper));
        ModelMaximum { lower, at: Ball::float(at, 64), upper: upper + self.slack.total() }
    }
}

/// The function's absolute value is at least `lower` at s = `at`, and nowhere above `upper`.
pub(super) struct ModelMaximum {
    pub lower: Magnitude,
    pub at: Ball,
    pub upper: Magnitude,
}

//! Adding an evaluator's rounding to the error part by part, as the two seldom peak together.

use super::Proof;
use super::part::Part;
use super::sketch::Cell;
use crate::numbers::{Ball, Interval, Magnitude};

/// Enough to halve a few times around each peak of a usual fit.
const HALVINGS: usize = 96;

impl Proof {
    /// A bound on |e(x)| + rounding(X), where X is some small interval that holds x.
    pub fn with_rounding(&self, rounding: impl Fn(&Interval) -> Magnitude) -> Magnitude {
        let bound = |part: &Part, cell: Cell| {
            let Ok(whole) = part.span.interval(128 + part.span.narrowness) else {
                return Magnitude::INFINITE;
            };
            let (error, x) = match &part.sketch {
                Some((sketch, x)) => (sketch.over(cell).min(part.upper), x.clone()),
                None => (part.upper, whole.ball()),
            };
            let at = |s| {
                x.clone().midpoint() + Ball::magnitude(x.radius(), x.bits()) * Ball::float(s, 64)
            };
            let own =
                Interval::between(&at(cell.centre - cell.radius), &at(cell.centre + cell.radius));
            own.map_or(Magnitude::INFINITE, |own| {
                error.min(self.upper) + rounding(&own.clamped(&whole))
            })
        };
        let mut cells: Vec<_> =
            self.parts.iter().map(|part| (bound(part, Cell::WHOLE), part, Cell::WHOLE)).collect();
        let mut halvings = 0;
        loop {
            let worst = (0..cells.len())
                .fold(0, |worst, k| if cells[k].0 > cells[worst].0 { k } else { worst });
            let (largest, part, cell) = cells.swap_remove(worst);
            let is_worth_it = halvings < HALVINGS && largest > self.upper + self.upper.shifted(-8);
            let Some(halves) = cell.halves().filter(|_| is_worth_it) else { return largest };
            cells.extend(halves.map(|half| (bound(part, half).min(largest), part, half)));
            halvings += 1;
        }
    }
}

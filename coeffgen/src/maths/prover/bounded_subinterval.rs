//! A span with its bound, and what it would take to improve that.

use std::cmp::Ordering;

use super::subinterval::ExactSubinterval;
use crate::numbers::Magnitude;

pub(super) struct BoundedSubinterval {
    pub span: ExactSubinterval,
    /// A bound on |e| over the span. It may be infinite.
    pub upper: Magnitude,
    pub has_model: bool,
    pub effort: BoundingEffort,
    pub needs_bits: bool,
    /// It may hold a point at which e is not smooth.
    pub is_suspect: bool,
}

#[derive(Clone, Copy)]
pub(super) struct BoundingEffort {
    pub bits: u32,
    /// How often in a row the expansion at a singular end has failed.
    pub failures: u32,
}

/// The worst part is the greatest. Among the unbounded, the narrowest is, so that a pole is reached soon.
impl Ord for BoundedSubinterval {
    fn cmp(&self, other: &Self) -> Ordering {
        let (ours, theirs) = (
            (self.upper, other.span.width.abs_midpoint()),
            (other.upper, self.span.width.abs_midpoint()),
        );
        ours.partial_cmp(&theirs).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for BoundedSubinterval {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for BoundedSubinterval {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for BoundedSubinterval {}

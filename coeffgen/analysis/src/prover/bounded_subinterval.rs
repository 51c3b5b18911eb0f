//! An entry in the priority queue of the prover's search for the maximum of |e|.
//!
//! Each entry is a subinterval with a proven bound on |e|, and with hints on how to tighten that
//! bound. The search always refines the greatest entry, which is the one with the largest bound.

use std::cmp::Ordering;

use super::subinterval::ExactSubinterval;
use crate::numbers::Magnitude;

pub(super) struct BoundedSubinterval {
    pub subinterval: ExactSubinterval,
    /// An upper bound on |e| over the subinterval. It is infinite if no bound was found.
    pub upper: Magnitude,
    /// Whether the bound comes from a Taylor model.
    pub has_taylor_model: bool,
    pub effort: BoundingEffort,
    /// Whether rounding errors dominate the bound, so that it needs a higher precision.
    pub needs_more_bits: bool,
    /// Whether the subinterval may contain a point at which e is not smooth.
    pub may_be_singular: bool,
}

/// How hard the search has tried on a subinterval. The halves of a subinterval inherit this.
#[derive(Clone, Copy)]
pub(super) struct BoundingEffort {
    /// The working precision, not counting the bits that the ends of the subinterval have in common.
    pub bits: u32,
    /// The number of times in a row that the expansion at a singular end has failed.
    pub expansion_failures: u32,
}

impl BoundingEffort {
    pub fn new(bits: u32) -> Self {
        Self { bits, expansion_failures: 0 }
    }
}

/// Orders entries by their bounds. Among equal bounds, such as infinite ones, the narrowest
/// subinterval is the greatest, so that the search goes straight down to a pole and reports it soon.
impl Ord for BoundedSubinterval {
    fn cmp(&self, other: &Self) -> Ordering {
        let width = |entry: &Self| entry.subinterval.width.abs_midpoint();
        let by_bound = self.upper.partial_cmp(&other.upper).unwrap_or(Ordering::Equal);
        by_bound.then_with(|| width(other).partial_cmp(&width(self)).unwrap_or(Ordering::Equal))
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

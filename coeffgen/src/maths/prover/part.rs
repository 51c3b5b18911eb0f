//! A span with its bound, and what it would take to improve that.

use std::cmp::Ordering;

use super::span::Span;
use crate::numbers::Magnitude;

pub(super) struct Part {
    pub span: Span,
    /// A bound on |e| over the span. It may be infinite.
    pub upper: Magnitude,
    pub has_model: bool,
    pub effort: Effort,
    pub needs_bits: bool,
    /// It may hold a point at which e is not smooth.
    pub is_suspect: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub bits: u32,
    /// How often in a row the expansion at a singular end has failed.
    pub failures: u32,
}

/// The worst part is the greatest. Among the unbounded, the narrowest is, so that a pole is reached soon.
impl Ord for Part {
    fn cmp(&self, other: &Self) -> Ordering {
        let (ours, theirs) =
            ((self.upper, other.span.width.size()), (other.upper, self.span.width.size()));
        ours.partial_cmp(&theirs).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Part {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Part {}

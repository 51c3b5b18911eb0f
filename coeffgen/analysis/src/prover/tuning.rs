//! The limits and heuristics of the prover's branch-and-bound search for the maximum of |e|.
//!
//! No bound depends on these values for its truth. They trade the time of a search against its chance
//! of finding a tight bound, and all of them are empirical. The "narrowness" of a subinterval is the
//! number of leading bits that its two ends have in common.

use crate::numbers::Magnitude;

/// The search refines at most this many subintervals, so that it ends even with no work limit.
pub(super) const MAX_STEPS: usize = 50_000;

/// The precision of a subinterval is never raised past this, not counting its narrowness.
pub(super) const MAX_BITS: u32 = 4096;

/// A subinterval whose narrowness is above this is not split again.
pub(super) const MAX_NARROWNESS: u32 = 1200;

/// An unbounded subinterval with no known singular point is given up at this smaller narrowness,
/// because it very probably contains a pole at a point that has no simple exact form.
pub(super) const MAX_UNBOUNDED_NARROWNESS: u32 = 256;

/// No subinterval is split below 2^-this of the whole width. This ends the search near 0, where
/// halving does not increase the narrowness.
pub(super) const MAX_HALVINGS: i64 = 8500;

/// A singular point is given up after its expansion has failed more than this many times in a row.
/// By then the splits have come about 2^1000 times closer to it, which is near `MAX_NARROWNESS`.
pub(super) const MAX_EXPANSION_FAILURES: u32 = 9;

/// An expression that cannot be told from zero is bounded to this many bits below the size of the
/// terms that cancel in it, unless the caller asks for a smaller bound. Without such a target, the
/// search would run until its limits.
pub(super) const ZERO_RESOLUTION_BITS: u32 = 128;

/// The first samples of e are tried at these precisions, until one of them is proven to be nonzero.
pub(super) const PROBE_BITS: [u32; 3] = [128, 384, 1152];

/// A search may change its method once its steps have cost this much. Most searches end sooner.
pub(super) const SLOW_SEARCH_COST: u32 = 128;

/// A model whose bound is this many bits above the goal has said practically nothing.
pub(super) const FAILED_MODEL_BITS: i64 = 64;

/// The search starts again if half its accuracy would do, with this many bits to spare.
pub(super) const RESTART_BITS: u32 = 32;

/// The interior sample lies at this fraction of the interval, which is close to the golden section.
/// A simple fraction such as 1/2 is too often a zero of the error.
pub(super) const PROBE_FRACTION: (i32, i32) = (391, 1024);

/// This Taylor order is used when e is known to be zero and only its domain has to be checked.
pub(super) const DOMAIN_CHECK_ORDER: usize = 8;

/// A candidate for a singular point is tested on a neighbourhood that is 2^-this times as wide as the
/// subinterval, so that a singularity that is merely nearby seldom makes the test fail.
pub(super) const SINGULARITY_TEST_HALVINGS: i64 = 96;

/// That test uses this many extra bits, which are enough to resolve its neighbourhood.
pub(super) const SINGULARITY_TEST_EXTRA_BITS: u32 = 128;

/// Returns how many bits below `term_size` the search bounds an expression that it cannot tell from
/// zero. That is enough to reach a nonzero `sufficient_bound`, as far as the precision allows.
pub(super) fn zero_resolution_bits(term_size: Magnitude, sufficient_bound: Magnitude) -> u32 {
    if sufficient_bound.is_zero() || sufficient_bound >= term_size {
        return ZERO_RESOLUTION_BITS;
    }
    let needed = term_size.exponent() - sufficient_bound.exponent() + 1;
    needed.clamp(ZERO_RESOLUTION_BITS.into(), (MAX_BITS - ZERO_RESOLUTION_BITS).into()) as u32
}

/// Returns the order of the Taylor models that must be accurate to `accuracy_bits`, for an expression
/// whose longest polynomial has the given degree.
pub(super) fn taylor_order(accuracy_bits: u32, polynomial_degree: usize) -> usize {
    const MIN_ORDER: usize = 4;
    let bits = accuracy_bits as usize;
    // Each term gains about 3 bits on a subinterval that is an eighth as wide as the radius of
    // convergence. Products cost the square of the order, so beyond about 57 terms the order grows by
    // only one term for 10 bits, and narrower subintervals make up the difference.
    let terms_for_accuracy = (bits / 3).min(40 + bits / 10);
    // A polynomial of high degree oscillates, and a few more terms save many splits.
    let terms_for_polynomial = polynomial_degree / 6;
    MIN_ORDER + terms_for_accuracy + terms_for_polynomial
}

/// Returns the precision to start with, for results that must be accurate to `accuracy_bits`.
pub(super) fn initial_bits(accuracy_bits: u32) -> u32 {
    const GUARD_BITS: u32 = 40;
    // Big integers have 64-bit words. Two spare bits keep a sum from spilling into another word.
    (accuracy_bits + GUARD_BITS).next_multiple_of(64) - 2
}

/// Returns the cost of a step at this precision and order, where one for `f64` results counts as 1.
pub(super) fn step_cost(bits: u32, order: usize) -> u32 {
    (bits / 128).max(1).pow(2) * (order as u32 / 24).max(1).pow(2)
}

/// Returns the next precision to try. It has twice as many words, and again two spare bits.
pub(super) fn raised_bits(bits: u32) -> u32 {
    (2 * bits + 2).min(MAX_BITS)
}

/// Returns the number of terms for the expansion at a singular point. Its terms are exact and so cost
/// far more than those of a Taylor model. Each failure adds three, in case a zero of high order has
/// cancelled all of them.
pub(super) fn expansion_terms(taylor_order: usize, failures: u32) -> usize {
    4 + taylor_order / 12 + 3 * failures as usize
}

/// Returns h such that a subinterval is split at 2^-h of its width from its singular end. The split
/// moves closer with each failure, since an expansion is valid only near its point.
pub(super) fn halvings_towards_singularity(failures: u32) -> u32 {
    4.max(1 << failures)
}

/// An error in ulps counts as reaching its bound on a subinterval that is narrower than the whole by
/// this many halvings, even if a step of the ulp keeps that from being proven.
pub(super) const ULP_STEP_HALVINGS: i64 = 20;

/// An inequality that a fit keeps by a small margin needs this many more bits than its typical slack.
pub(super) const MARGIN_BITS: u32 = 16;

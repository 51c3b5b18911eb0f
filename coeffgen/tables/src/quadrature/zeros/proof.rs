//! Proves enclosures of one node and its weight, from a single run of the three-term recurrence in
//! rounded arithmetic at a point t near the node.
//!
//! The recurrence is P_(k+1) = (t - a_k) P_k - b_k P_(k-1). The nodes are the eigenvalues λ of its
//! Jacobi matrix J, which has n rows, a_k on the diagonal and √b_k beside it. The normalised
//! weights, which add up to 1, are the squared first components of the unit eigenvectors.
//!
//! Ball arithmetic is no use here, as a radius would grow by a factor of 1 + √2 at each step. The
//! proof is a backward error analysis instead: the computed P_k(t) are exactly those of a perturbed
//! Jacobi matrix J' with |J' - J| <= δ. Perturbation theory for symmetric matrices does the rest.
//! `power_basis` runs no recurrence at t, but it encloses the same values for such a J'.
//!
//! Let h_k = b_1 ... b_k, and S = h_(n-1) Σ P_k² / h_k, summed over k < n. The unit vector v in the
//! direction of (P_k / √h_k) is an approximate eigenvector of J'. Its last component has the
//! absolute value l = |P_(n-1)| / √S. Its residual J'v - tv is zero except in the last row, and has
//! the norm r = |P_n| / √S.
//!
//! The nodes and weights are those of a Gauss-type quadrature rule.

use num_bigint::Sign;

use crate::collect::CollectVec;
use crate::numbers::{Ball, Magnitude};
use crate::quadrature::recurrence::ThreeTermRecurrence;

/// Enclosures of a node and of its normalised weight.
pub(super) struct NodeAndWeight {
    pub node: Ball,
    pub weight: Ball,
}

/// The results of one run of the recurrence in rounded arithmetic. Each ball contains the computed
/// number, and need not contain the true one.
pub(super) struct RecurrenceValues {
    pub t: Ball,
    /// The computed P_n(t).
    pub last: Ball,
    /// The computed P_(n-1)(t).
    pub second_last: Ball,
    /// The computed S, from the recurrence S ← b_k S + P_k².
    pub sum_of_squares: Ball,
    /// A bound on the relative error that one step makes in each of t P_k, a_k P_k and b_k P_(k-1),
    /// and in each of the two terms of S. Here a_k and b_k are the midpoints of the matrix's balls.
    pub step_error: Magnitude,
}

/// An unproven estimate of an eigenvalue.
#[derive(Clone, Copy)]
pub(super) struct EigenvalueEstimate {
    pub value: f64,
    /// An upper bound on 1 / gap, where the gap is the distance to the nearest other estimate.
    pub inverse_gap: Magnitude,
}

/// A Jacobi matrix whose entries are balls, with the bounds on it that the proof needs.
pub(super) struct JacobiMatrix {
    pub entries: ThreeTermRecurrence<Ball>,
    /// The precision of the entries.
    pub bits: u32,
    /// An upper bound on max |a_k| + 2 max √b_k, and so on the absolute value of every eigenvalue.
    pub norm: Magnitude,
    /// The largest radius of any a_k.
    diagonal_error: Magnitude,
    /// The largest relative radius of any b_k.
    off_diagonal_error: Magnitude,
    /// The product h_(n-1) of all the b_k.
    off_diagonal_product: Ball,
}

/// Returns whether every b_k is proven to be positive, so that the Jacobi matrix is real.
pub(super) fn is_real(recurrence: &ThreeTermRecurrence<Ball>) -> bool {
    recurrence.off_diagonal_squares.iter().all(|b| b.sign() == Some(Sign::Plus))
}

impl JacobiMatrix {
    /// Rounds the entries to `bits`. Returns `None` unless every b_k is then proven to be positive,
    /// and the norm is in the range of `f64`.
    pub fn new(recurrence: &ThreeTermRecurrence<Ball>, bits: u32) -> Option<Self> {
        let entries = recurrence.map(|entry| entry.with_bits(bits));
        if !is_real(&entries) {
            return None;
        }
        let ThreeTermRecurrence { diagonal: a, off_diagonal_squares: b } = &entries;
        let maximum = |balls: &[Ball], bound: fn(&Ball) -> Magnitude| {
            balls.iter().max_of(Magnitude::ZERO, bound)
        };
        let norm = maximum(a, Ball::abs_upper)
            + maximum(b, Ball::abs_upper).sqrt_upper_bound().mul_pow2(1);
        if !norm.to_f64().is_finite() {
            return None;
        }
        Some(Self {
            bits,
            norm: if norm.is_zero() { Magnitude::ONE } else { norm },
            diagonal_error: maximum(a, Ball::radius),
            off_diagonal_error: maximum(b, Ball::relative_radius),
            off_diagonal_product: b.iter().fold(Ball::integer(1, bits), |product, b| product * b),
            entries,
        })
    }

    /// Estimates the relative uncertainty of the entries. No proof depends on it.
    pub fn relative_error(&self) -> Magnitude {
        self.off_diagonal_error.max(self.diagonal_error.mul_pow2(-self.norm.exponent()))
    }

    /// Encloses the eigenvalue near `estimate` and its normalised weight. Returns `None` unless the
    /// values prove that an eigenvalue lies within an eighth of the gap from the estimate.
    ///
    /// The enclosures are valid only once this has succeeded for all n estimates. Then each
    /// estimate has exactly one eigenvalue near it, which is what bounds the distances to the
    /// others.
    pub fn prove(
        &self,
        values: RecurrenceValues,
        estimate: EigenvalueEstimate,
    ) -> Option<NodeAndWeight> {
        let RecurrenceValues { t, last, second_last, sum_of_squares, step_error } = values;
        let n = Magnitude::from_count(self.entries.diagonal.len());

        // Step 1 bounds the backward error δ. Each b_k of J' is within a relative 2η of that of J,
        // and so is its square root, which is at most half the norm. A row has two of those.
        // Rounding also moves each a_k by at most η (|a_k| + |t|).
        let eta = self.off_diagonal_error + step_error;
        let delta = self.diagonal_error + eta * (self.norm.mul_pow2(2) + t.abs_upper());

        // Step 2 encloses the S of J'. All its terms are positive, so relative errors only add up.
        // Each step uses the b_k of J' to within two step errors. Twice the sum of these covers the
        // terms of higher order, provided that nη < 1/64.
        if (n * eta).exponent() >= -6 {
            return None;
        }
        let sum_error = sum_of_squares.abs_upper() * (n * step_error).mul_pow2(2);
        let sum = sum_of_squares.widened(sum_error);
        let inverse_sum = Ball::integer(1, sum.bits()) / &sum;
        let over_sqrt_sum =
            |p: &Ball| (p.abs_upper() * p.abs_upper() * inverse_sum.abs_upper()).sqrt_upper_bound();
        let (r, l) = (over_sqrt_sum(&last), over_sqrt_sum(&second_last));

        // Step 3 isolates the eigenvalue. J' has an eigenvalue λ' within r of t, and by Weyl's
        // inequality J has an eigenvalue λ within δ of λ'.
        let distance_from_estimate = (&t - Ball::float(estimate.value, 64)).abs_upper() + r + delta;
        let is_isolated =
            distance_from_estimate * estimate.inverse_gap <= Magnitude::power_of_two(-3);
        if !is_isolated {
            return None;
        }
        // So t, λ and λ' are at least 5/8 of the gap away from the other eigenvalues of J and J'.
        let inverse_separation = estimate.inverse_gap.mul_pow2(1);

        // Step 4 bounds |λ' - t|. The angle θ between v and the eigenvector of J' has a sine of at
        // most r over the separation, which is at most 1/4. If u' is the absolute value of that
        // eigenvector's last component, then |λ' - t| cos θ = r u', and u' cos θ is within sin θ of
        // l. The factor 2 covers 1 / cos² θ.
        let sin_theta = r * inverse_separation;
        let node_offset = (r * (l + sin_theta)).mul_pow2(1);

        // Step 5 encloses the weight. With products over the other eigenvalues, and u for J as u'
        // is for J',
        //
        //     weight = h_(n-1) / (u² Π (λ - λ_j)²),    S = (u' / cos θ)² Π (t - λ'_j)².
        //
        // So the weight is h_(n-1) / S times three factors near 1: from the products, from u'/u,
        // and from cos θ. None involves the first component of the eigenvector. That makes the
        // bound relative, however small the weight is.
        let inverse_second_last = (Ball::integer(1, 64) / second_last.with_bits(64)).abs_upper();
        let inverse_l =
            (inverse_second_last * inverse_second_last * sum.abs_upper()).sqrt_upper_bound();
        // Each of the differences moves by at most |λ' - t| + 2δ, and is squared.
        let from_products =
            (n * (node_offset + delta.mul_pow2(1)) * inverse_separation).mul_pow2(1);
        // |u' - u| is at most √2 δ over the separation, and u' >= l/2. Squaring makes that 4√2 < 6.
        let from_last_component = Magnitude::from_count(6) * delta * inverse_separation * inverse_l;
        let first_order_error = from_products + from_last_component + sin_theta * sin_theta;
        let weight = &self.off_diagonal_product * inverse_sum;
        // u' >= l/2 holds if sin θ <= l/4. Twice the first-order error covers the terms of higher
        // order if it is at most 1/4. Otherwise only the node is known.
        let is_small =
            (sin_theta * inverse_l).max(first_order_error) <= Magnitude::power_of_two(-2);
        let weight_error = match is_small {
            true => weight.abs_upper() * first_order_error.mul_pow2(1),
            false => Magnitude::INFINITE,
        };
        Some(NodeAndWeight {
            node: t.widened(node_offset + delta),
            weight: weight.widened(weight_error),
        })
    }
}

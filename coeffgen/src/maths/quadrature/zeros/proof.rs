//! From one run of the recurrence in rounded arithmetic to a proven node and weight.
//!
//! The nodes are the eigenvalues λ of the symmetric Jacobi matrix J. The shares of the total weight
//! are the squared first components of its unit eigenvectors. A ball carried through the recurrence
//! would grow by 1 + √2 at each step, so the rounding is charged to the matrix instead: the computed
//! P_k(t) are exactly those of a Jacobi matrix J' with |J' - J| <= δ.
//!
//! Let h_k be the product of the first k ratios, and S = h_(n-1) Σ P_k² / h_k over k < n. The unit
//! vector v along the P_k / √h_k has the last component l = |P_(n-1)| / √S and the residual
//! r = |J'v - tv| = |P_n| / √S, which is all in its last row.

use num_bigint::Sign;

use crate::maths::quadrature::recurrence::ThreeTermRecurrence;
use crate::numbers::{Ball, Magnitude};

/// A node, and its share of the total weight.
pub(super) struct Zero {
    pub node: Ball,
    pub share: Ball,
}

/// P_n, P_(n-1) and S at t, as they were computed.
pub(super) struct Trial {
    pub t: Ball,
    pub top: Ball,
    pub last: Ball,
    pub sum: Ball,
    /// In a step, each of t P_k, centre P_k and ratio P_(k-1) is off by at most this much of itself,
    /// for the midpoints of the matrix. So is each of the two terms of S.
    pub unit: Magnitude,
}

/// Where an eigenvalue is expected.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    pub guess: f64,
    /// A bound on the inverse of the gap to the nearest other guess.
    pub closeness: Magnitude,
}

/// A Jacobi matrix, and what the proof needs to know of it.
pub(super) struct Jacobi {
    pub matrix: ThreeTermRecurrence<Ball>,
    pub bits: u32,
    /// A bound on the largest centre, plus twice the root of the largest ratio.
    pub norm: Magnitude,
    centre_error: Magnitude,
    /// Relative.
    ratio_error: Magnitude,
    /// h_(n-1)
    product: Ball,
}

impl Jacobi {
    /// `None` unless each ratio is positive.
    pub fn new(matrix: &ThreeTermRecurrence<Ball>, bits: u32) -> Option<Self> {
        let matrix = matrix.map(|entry| entry.with_bits(bits));
        let ThreeTermRecurrence { centres, ratios } = &matrix;
        ratios.iter().all(|ratio| ratio.sign() == Some(Sign::Plus)).then_some(())?;
        let most = |entries: &[Ball], size: fn(&Ball) -> Magnitude| {
            entries.iter().map(size).fold(Magnitude::ZERO, Magnitude::max)
        };
        let norm = most(centres, Ball::abs_upper)
            + most(ratios, Ball::abs_upper).sqrt_upper_bound().mul_pow2(1);
        norm.to_f64().is_finite().then(|| Self {
            bits,
            norm: if norm.is_zero() { Magnitude::ONE } else { norm },
            centre_error: most(centres, Ball::radius),
            ratio_error: most(ratios, Ball::relative_radius),
            product: ratios.iter().fold(Ball::integer(1, bits), |product, ratio| product * ratio),
            matrix: matrix.clone(),
        })
    }

    /// Roughly how well the matrix is known.
    pub fn error(&self) -> Magnitude {
        self.ratio_error.max(self.centre_error.mul_pow2(-self.norm.exponent()))
    }

    /// Shows that an eigenvalue is within an eighth of the gap from the seat's guess. Once that is
    /// shown for all n seats, each has exactly one, and only then does the result hold.
    pub fn prove(&self, trial: Trial, seat: Seat) -> Option<Zero> {
        let Trial { t, top, last, sum, unit } = trial;
        let n = Magnitude::from_count(self.matrix.centres.len());
        // A ratio of J' is within 2η of J's, so its root is within 2η too, of at most half the norm.
        let eta = self.ratio_error + unit;
        let delta = self.centre_error + eta * (self.norm.mul_pow2(2) + t.abs_upper());
        // The terms of S are positive. Each step has the ratio of J' but for two units.
        let sum_error = (n * unit).mul_pow2(2);
        ((n * eta).exponent() < -6).then_some(())?;
        let sum = sum.clone().widened(sum.abs_upper() * sum_error);
        let inverse = Ball::integer(1, sum.bits()) / &sum;
        let over_root =
            |p: &Ball| (p.abs_upper() * p.abs_upper() * inverse.abs_upper()).sqrt_upper_bound();
        let (r, l) = (over_root(&top), over_root(&last));

        // J' has an eigenvalue λ' within r of t, and J has one within δ of that.
        let reach = (&t - Ball::float(seat.guess, 64)).abs_upper() + r + delta;
        (reach * seat.closeness <= Magnitude::power_of_two(-3)).then_some(())?;
        // So t, λ and λ' are at least 5/8 of the gap from the other eigenvalues of J and J'. The
        // angle θ between v and the eigenvector of J' has a sine of at most r over that, below 1/4.
        let closeness = seat.closeness.mul_pow2(1);
        let sine = r * closeness;
        // If that eigenvector ends in u', then |λ' - t| cos θ = r u', and u' cos θ is l ± sin θ.
        let drift = (r * (l + sine)).mul_pow2(1);

        // A share is h_(n-1) / (u² Π (λ - λ_j)²), over the other eigenvalues, and
        // S = (u' / cos θ)² Π (t - λ'_j)². So it is h_(n-1) / S but for factors near 1. None of them
        // involves the first component, which makes the bound relative, however small the share.
        let low = Ball::integer(1, 64) / last.with_bits(64);
        let inverse_l = (low.abs_upper() * low.abs_upper() * sum.abs_upper()).sqrt_upper_bound();
        let from_gaps = (n * (drift + delta.mul_pow2(1)) * closeness).mul_pow2(1);
        // |u' - u| <= √2 δ × closeness, and u' >= l/2.
        let from_last = Magnitude::from_count(6) * delta * closeness * inverse_l;
        let spread = from_gaps + from_last + sine * sine;
        let share = &self.product * inverse;
        let error = match (sine * inverse_l).max(spread) <= Magnitude::power_of_two(-2) {
            true => share.abs_upper() * spread.mul_pow2(1),
            false => Magnitude::INFINITE,
        };
        Some(Zero { node: t.widened(drift + delta), share: share.widened(error) })
    }
}

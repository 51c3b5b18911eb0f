//! Bounds Σ |c_n| over all n from some start, in closed form, for the Chebyshev coefficients c_n of
//! a linear combination of terms t^m (-log t)^l. These decay only like a power of n, so no finite
//! number of them could be added instead.
//!
//! Let a_n be the n-th Chebyshev coefficient of t^s, as a power series in ε at s = m - ε. Then c_n
//! is Σ w_l [ε^l] a_n, summed over l and over the powers m, with weights w that depend only on the
//! parity of n. The bound treats each parity on its own, and lets nearby powers cancel:
//!
//! 1. Take n = M, M + 2 and so on, with M above every m. Up to a sign, a_n = a_M R_n(s), where R_n
//!    is the product of (k - s) / (k + s + 1) over M <= k < n. So c_n is a fixed combination of the
//!    Taylor coefficients of R_n at the powers m, in which that of ε^i has the factor g_i = Σ_l w_l
//!    [ε^(l-i)] a_M.
//! 2. List each m once for each i, as m_0 >= m_1 >= ..., and write R_n in Newton's form. Then c_n =
//!    Σ_k G_k D_k(n), where D_k is (-1)^k times the divided difference of R_n over m_0 to m_k, and
//!    the G_k do not depend on n.
//! 3. The derivatives of each factor of R_n alternate in sign, so those of R_n do too, and no D_k
//!    is negative. By Gauss's theorem the sum of R_n over every n >= M is 1/2 + M / (2s). So the
//!    sum of D_k is M / (2 m_0 ... m_k), plus 1/2 for k = 0.
//! 4. By Leibniz's rule D_k(n + 1) >= ρ D_k(n), with ρ = (M - m_k) / (M + m_k + 1). So the n of one
//!    parity have at most 1 / (1 + ρ) = (M + m_k + 1) / (2M + 1) of that sum.

use crate::collect::CollectVec;
use crate::numbers::{Ball, Magnitude, Rational};

/// Each power m with its factors g_0, g_1 and so on, in ascending order of m, for one parity of n.
pub(super) type TailFactors = Vec<(Rational, Vec<Ball>)>;

pub(super) struct TailBound {
    /// The bound on the sum of |c_n| over n >= start.
    pub bound: Magnitude,
    /// What the same formula gives if the G_k keep their signs. It is not a bound, but shows how
    /// much `bound` overestimates.
    pub signed: Magnitude,
}

impl TailBound {
    /// Takes the factors at M = `start` and at M = `start` + 1. The start must be above every m.
    pub fn new(start: usize, factors: [TailFactors; 2], bits: u32) -> Self {
        let (mut bound, mut signed) = (Magnitude::ZERO, Magnitude::ZERO);
        for (n, factors) in (start..).zip(factors) {
            let mut factors =
                factors.into_iter().map_to_vec(|(m, g)| (Ball::rational(&m, bits), g));
            let one = Ball::integer(1, bits);
            let (mut sum, mut constant) = (Ball::integer(0, bits), one.clone().mul_pow2(-1));
            // The sum of D_k over n is `quotient + constant`, by step 3.
            let mut quotient = &constant * n;
            while let Some((m, newton_factor)) = take_newton_factor(&mut factors) {
                quotient = quotient / &m;
                let parity_share = (m + &one * (n + 1)) / (2 * n + 1);
                let term = newton_factor * (&quotient + constant) * parity_share;
                bound = bound + term.abs_upper();
                (sum, constant) = (sum + term, Ball::integer(0, bits));
            }
            signed = signed + sum.abs_midpoint();
        }
        Self { bound, signed }
    }
}

/// Returns the next m_k and G_k of step 2, and updates `factors` for the following call.
///
/// G_k is the fixed combination applied to the polynomial (m_0 - s) ... (m_(k-1) - s). Each call
/// applies the combination to 1, and then absorbs the factor m_k - s into it. At the power m, that
/// factor is (m_k - m) + ε.
fn take_newton_factor(factors: &mut Vec<(Ball, Vec<Ball>)>) -> Option<(Ball, Ball)> {
    let ((largest, largest_factors), others) = factors.split_last_mut()?;
    let mut newton_factor = largest_factors.remove(0);
    for (m, g) in others {
        newton_factor = newton_factor + &g[0];
        let gap = &*largest - &*m;
        for i in 0..g.len() {
            let scaled = &g[i] * &gap;
            g[i] = if i + 1 < g.len() { scaled + &g[i + 1] } else { scaled };
        }
    }
    let largest = if largest_factors.is_empty() { factors.pop()?.0 } else { largest.clone() };
    Some((largest, newton_factor))
}

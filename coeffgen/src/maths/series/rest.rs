//! A closed bound on all the coefficients of a sum of the paper's functions, from some n on.

use crate::numbers::{Ball, Magnitude, Rational};

/// For one parity of n: each power m with its factors g_i, in ascending order of m.
pub(super) type TailFactors = Vec<(Rational, Vec<Ball>)>;

pub(super) struct TailBound {
    /// On the sum of |c_n| over n >= start.
    pub bound: Magnitude,
    /// What the same formula gives with its signs kept, to tell how much is lost to cancellation.
    pub signed: Magnitude,
}

impl TailBound {
    /// For a start past every m, from the factors at n = start and at the next n.
    ///
    /// Take n = M, M + 2, and so on, which share their weights w. There a_n = a_M R_n(s), where R_n
    /// is a product of steps (k - s) / (k + s + 1). So c_n is a fixed combination of the Taylor
    /// coefficients of R_n at the powers m: the i-th in ε has the factor g_i = Σ_l w_l [ε^(l-i)] a_M.
    /// List each m once for each i, as m_0 >= m_1 >= ..., and put R_n in Newton's form. Then
    /// c_n = Σ_k G_k D_k(n), where D_k is (-1)^k times the divided difference over m_0 to m_k.
    ///
    /// The derivatives of a step alternate in sign, so those of R_n do, and no D_k is negative.
    /// Gauss's sum of R_n over every n >= M is 1/2 + M / (2s), so that of D_k is
    /// M / (2 m_0 ... m_k), and a half more for k = 0. By Leibniz's rule D_k(n + 1) >= ρ D_k(n),
    /// with ρ = (M - m_k) / (M + m_k + 1). So every other n has at most 1 / (1 + ρ) of that sum.
    pub fn new(start: usize, factors: [TailFactors; 2], bits: u32) -> Self {
        let (mut bound, mut signed) = (Magnitude::ZERO, Magnitude::ZERO);
        for (n, factors) in (start..).zip(factors) {
            let mut factors =
                factors.into_iter().map(|(m, g)| (Ball::rational(&m, bits), g)).collect();
            let one = Ball::integer(1, bits);
            let (mut sum, mut constant) = (Ball::integer(0, bits), one.clone().mul_pow2(-1));
            let mut quotient = &constant * n;
            while let Some((m, newton)) = take_newton_factor(&mut factors) {
                quotient = quotient / &m;
                let share = (m + &one * (n + 1)) / (2 * n + 1);
                let term = newton * (&quotient + constant) * share;
                bound = bound + term.abs_upper();
                (sum, constant) = (sum + term, Ball::integer(0, bits));
            }
            signed = signed + sum.abs_midpoint();
        }
        Self { bound, signed }
    }
}

/// Takes each power m with its factors g, in ascending order, and gives the next m_k and G_k.
///
/// G_k is the combination applied to (m_0 - s) ... (m_(k-1) - s). So each call applies it to 1, and
/// then absorbs a factor m_k - s, which at the power m is (m_k - m) + ε.
fn take_newton_factor(factors: &mut Vec<(Ball, Vec<Ball>)>) -> Option<(Ball, Ball)> {
    let ((largest, own), others) = factors.split_last_mut()?;
    let mut newton = own.remove(0);
    for (m, g) in others {
        newton = newton + &g[0];
        let gap = &*largest - &*m;
        for i in 0..g.len() {
            let scaled = &g[i] * &gap;
            g[i] = if i + 1 < g.len() { scaled + &g[i + 1] } else { scaled };
        }
    }
    let largest = if own.is_empty() { factors.pop()?.0 } else { largest.clone() };
    Some((largest, newton))
}

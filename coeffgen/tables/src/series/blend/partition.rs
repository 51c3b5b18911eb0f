//! Covers [0, 1] with three overlapping parts, and builds a partition of unity from polynomials: one
//! weight for each part, which is tiny outside it.
//!
//! Write t = sin²(θ/2), so that a polynomial in t is a cosine polynomial in θ. Cut [0, π] sharply at
//! 2h and at π - 2h, and smooth the three indicator functions by convolving them with a kernel of
//! mean 1. The results still add up to 1 exactly. The kernel is the Dolph-Chebyshev window, which is
//! concentrated on |θ| ≤ h. So the weight of an end is tiny from θ = 3h on, and that of the middle
//! is tiny within h of either end.

use super::polynomial::{reflected, substituted};
use crate::collect::CollectVec;
use crate::numbers::constants::pi;
use crate::numbers::{Ball, Magnitude, Rational, ratio, to_rational};
use crate::work::WorkLimitError;

/// The layout of the parts, in which h = 2^-`halvings` / 3.
#[derive(Clone, Copy)]
pub(super) struct UnitPartition {
    pub halvings: u32,
}

/// The weights, as polynomials in the Chebyshev basis of y = 2t - 1.
pub(super) struct PartitionWeights {
    /// The weight of the part at t = 0. That of the other end is its mirror image.
    pub end: Vec<Ball>,
    pub middle: Vec<Ball>,
    /// A bound on each weight outside its part. Anywhere, a weight is at most 1 + 2 `leakage`.
    pub leakage: Magnitude,
}

impl UnitPartition {
    fn h(self) -> Rational {
        ratio(1, 3 << self.halvings)
    }

    /// Returns the range of t in the part at an end. It reaches (3h/2)², which is above sin²(3h/2).
    pub fn end_part(self) -> [Rational; 2] {
        [to_rational(0), (self.h() * ratio(3, 2)).pow(2)]
    }

    /// Returns the range of t in the middle part. It starts at h²/5, which is below sin²(h/2).
    pub fn middle_part(self) -> [Rational; 2] {
        let margin = self.h().pow(2) / to_rational(5);
        [margin.clone(), to_rational(1) - margin]
    }

    /// Returns the degree at which the leakage is about 2^-bits. The kernel's peak grows like e^(Nh)
    /// with the degree N, and its mean is some 2^8 times smaller. A poor estimate only widens the
    /// result.
    pub fn degree(self, bits: u32) -> usize {
        ((bits as usize + 8) * 17 / 8) << self.halvings
    }

    /// Returns weights whose leakage and whose errors are about 2^-bits.
    pub fn weights(self, bits: u32) -> Result<PartitionWeights, WorkLimitError> {
        // The kernel is D = T_N(z), where z is linear in u = cos θ. It is -1 at u = -1, and 1 at
        // u = 1 - 0.49 h², which is above cos h. So |D| ≤ 1 for |θ| ≥ h, and D ≥ -1 everywhere.
        let slope = to_rational(2) / (to_rational(2) - self.h().pow(2) * ratio(49, 100));
        let mut chebyshev = vec![Ball::integer(0, bits); self.degree(bits)];
        chebyshev.push(Ball::integer(1, bits));
        let kernel = substituted(&chebyshev, &(&slope - to_rational(1)), &slope, bits)?;

        // A convolution multiplies Fourier coefficients. Those of the indicator of |θ| ≤ 2h are
        // sin(2hk) / πk, and the kernel is divided by its mean.
        let bits = bits + 16;
        let (mean, pi) = (kernel[0].with_bits(bits), pi(bits));
        let cut = Ball::rational(&self.h(), bits).mul_pow2(1);
        let coefficient = |(k, d): (usize, &Ball)| match k {
            0 => &cut / &pi,
            _ => d.with_bits(bits) / &mean * (&cut * k).sin() / &pi / k,
        };
        let in_cosine: Vec<Ball> = kernel.iter().enumerate().map_to_vec(coefficient);
        let of_middle = |(k, w): (usize, &Ball)| match k % 2 {
            0 => -w.clone().mul_pow2(1).add_integer(-i64::from(k == 0)),
            _ => Ball::integer(0, bits),
        };
        Ok(PartitionWeights {
            middle: in_cosine.iter().enumerate().map_to_vec(of_middle),
            end: reflected(&in_cosine),
            leakage: mean.abs_lower().recip(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_add_up_to_one_and_stay_within_their_parts() {
        for partition in [0, 1].map(|halvings| UnitPartition { halvings }) {
            let PartitionWeights { end, middle, leakage } = partition.weights(24).unwrap();
            assert!(leakage.exponent() < -24);
            let [end_reach, margin] = [&partition.end_part()[1], &partition.middle_part()[0]]
                .map(|t| Ball::rational(t, 64).to_f64());
            for t in (0..=400).map(|k| (f64::from(k) / 400.0).powi(2)) {
                let at = |p: &[Ball], t: f64| -> f64 {
                    let angle = (2.0 * t - 1.0).acos();
                    (0..).zip(p).map(|(k, c)| c.to_f64() * (f64::from(k) * angle).cos()).sum()
                };
                assert!((at(&end, t) + at(&middle, t) + at(&end, 1.0 - t) - 1.0).abs() < 1e-9);
                assert!(t < end_reach || at(&end, t).abs() <= leakage.to_f64());
                assert!(t > margin || at(&middle, t).abs() <= leakage.to_f64());
            }
        }
    }
}

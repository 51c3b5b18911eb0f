//! The cosine transform, in balls.

use crate::numbers::Ball;
use crate::work::{self, WorkLimitError};

/// The coefficients of the polynomial that equals f at the zeros of T_count, for a power of two.
///
/// If f(-t) is `mirror` of f(t), it is evaluated at half of them.
pub(super) fn interpolate(
    f: &dyn Fn(&Ball) -> Ball,
    mirror: Option<fn(Ball) -> Ball>,
    count: usize,
    bits: u32,
) -> Result<Vec<Ball>, WorkLimitError> {
    let sums = CosineTransform { f, mirror }.sums(count, &Ball::integer(0, bits))?;
    let shift = |n| i64::from(n > 0) - i64::from(count.ilog2());
    Ok(sums.into_iter().enumerate().map(|(n, sum)| sum.mul_pow2(shift(n))).collect())
}

struct CosineTransform<'a> {
    f: &'a dyn Fn(&Ball) -> Ball,
    mirror: Option<fn(Ball) -> Ball>,
}

impl CosineTransform<'_> {
    /// Σ f(t) T_j(t) for each j below m, over the m points where T_m(t) = level.
    ///
    /// With h = m/2, T_m = 2 T_h² - 1, so at half of them T_h is some c, and at the others -c. The
    /// higher sums follow from T_(h+j) = 2 T_h T_j - T_(h-j).
    fn sums(&self, m: usize, level: &Ball) -> Result<Vec<Ball>, WorkLimitError> {
        work::check()?;
        if m == 1 {
            return Ok(vec![(self.f)(level)]);
        }
        let (half, c) = (m / 2, level.add_integer(1).mul_pow2(-1).sqrt());
        let plus = self.sums(half, &c)?;
        let minus = match self.mirror {
            Some(mirror) if half == 1 => vec![mirror(plus[0].clone())],
            _ => self.sums(half, &-c.clone())?,
        };
        let mut sums: Vec<Ball> = plus.iter().zip(&minus).map(|(x, y)| x + y).collect();
        for (j, (x, y)) in plus.into_iter().zip(minus).enumerate() {
            let product = (x - y) * &c;
            sums.push(if j == 0 { product } else { product.mul_pow2(1) - &sums[half - j] });
        }
        Ok(sums)
    }
}

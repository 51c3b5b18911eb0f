//! Computes the Chebyshev coefficients of an interpolating polynomial by a fast cosine transform,
//! in ball arithmetic, so that every rounding is enclosed.
//!
//! The transform takes O(K log K) operations for K nodes. It finds the nodes by repeated square
//! roots as it recurses, so it needs no trigonometric functions.

use crate::collect::CollectVec;
use crate::numbers::Ball;
use crate::work::{self, WorkLimitError};

/// The work at this many points is taken to be typical of the work at all others.
const MIN_FORECAST_POINTS: usize = 8;
/// A forecast is lowered by 1/this of it, as the work at other points may be a little less.
const FORECAST_MARGIN: u64 = 8;

/// Returns the Chebyshev coefficients of the polynomial that equals f at the zeros of T_count.
/// `count` must be a power of two.
///
/// If f is even or odd, `mirror` gives f(-t) from f(t), and f is evaluated at only half of the
/// nodes.
pub(super) fn interpolate(
    f: &dyn Fn(&Ball) -> Ball,
    mirror: Option<fn(Ball) -> Ball>,
    count: usize,
    bits: u32,
) -> Result<Vec<Ball>, WorkLimitError> {
    let sums = CosineTransform { f, mirror }.sums(count, &Ball::integer(0, bits), 0)?;
    // By discrete orthogonality, c_0 is the sum times 1 / count, and the others take 2 / count.
    let shift = |n| i64::from(n > 0) - i64::from(count.ilog2());
    Ok(sums.into_iter().enumerate().map_to_vec(|(n, sum)| sum.mul_pow2(shift(n))))
}

struct CosineTransform<'a> {
    f: &'a dyn Fn(&Ball) -> Ball,
    mirror: Option<fn(Ball) -> Ball>,
}

impl CosineTransform<'_> {
    /// Returns Σ f(t) T_j(t) for each j < m, summed over the m points t at which T_m(t) = `level`.
    ///
    /// With h = m/2, T_m = 2 T_h² - 1. So T_h is some c at half of those points and -c at the
    /// others, which gives two problems of half the size. The sums for j >= h follow from T_(h+j) =
    /// 2 T_h T_j - T_(h-j).
    ///
    /// The count `pending` is that of the problems of this size that the transform has still to do after
    /// this one. Their points are spread over the interval alike, so they take about as much work.
    fn sums(&self, m: usize, level: &Ball, pending: u64) -> Result<Vec<Ball>, WorkLimitError> {
        work::check()?;
        if m == 1 {
            return Ok(vec![(self.f)(level)]);
        }
        let (half, c) = (m / 2, level.add_integer(1).mul_pow2(-1).sqrt());
        let plus = self.sums(half, &c, 2 * pending + 1)?;
        let work_before = work::remaining();
        let minus = match self.mirror {
            Some(mirror) if half == 1 => vec![mirror(plus[0].clone())],
            _ => self.sums(half, &-c.clone(), 2 * pending)?,
        };
        if half >= MIN_FORECAST_POINTS {
            let forecast = (work_before - work::remaining()).saturating_mul(2 * pending);
            work::expect(forecast - forecast / FORECAST_MARGIN)?;
        }
        let mut sums: Vec<Ball> = plus.iter().zip(&minus).map_to_vec(|(x, y)| x + y);
        for (j, (x, y)) in plus.into_iter().zip(minus).enumerate() {
            let product = (x - y) * &c;
            sums.push(if j == 0 { product } else { product.mul_pow2(1) - &sums[half - j] });
        }
        Ok(sums)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::work::Allowance;

    #[test]
    fn a_transform_past_the_limit_stops_after_a_few_points() {
        let run = |nanoseconds| {
            let points = Cell::new(0);
            let f = |t: &Ball| {
                points.set(points.get() + 1);
                work::charge(1_000_000);
                t.clone()
            };
            let allowance = Allowance { nanoseconds, bytes: 0 };
            let result = work::metered(allowance, || interpolate(&f, None, 256, 64));
            (result.is_ok(), points.get())
        };
        assert_eq!(run(200_000_000), (false, 2 * MIN_FORECAST_POINTS));
        assert_eq!(run(260_000_000), (true, 256));
    }
}

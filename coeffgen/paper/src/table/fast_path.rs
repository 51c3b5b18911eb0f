//! Fills a block of the table of Chebyshev coefficients A(m,l,n) quickly, for `f64` and `f32`.
//!
//! The block's range of n is divided among several lanes, which run the recurrence in n side by
//! side in vector registers, in double-double arithmetic with a running error bound (`lanes.rs`).
//! An entry is accepted if both ends of its error interval round to the same float. Otherwise the
//! precision loop computes it in ball arithmetic, and the lane is seeded afresh from those balls.
//!
//! Both ways give the correctly rounded value, so the output never depends on which of them ran.

use super::TableBlock;
use super::lanes::LaneRecurrence;
use crate::ball_recurrence::tail_start;
use crate::collect::CollectVec;
use crate::numbers::double::DoubleDouble;
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::precision::EntryError;
use crate::numbers::{Ball, FloatGrid, NativeFloat};
use crate::{progress, work};

/// The fewest values of n that repay the start of a thread on this path (empirical).
pub(super) const MIN_BLOCK_LEN: usize = 50_000;
/// A shorter block uses one lane, because each lane costs a jump to its first n in ball arithmetic.
const MIN_LEN_FOR_LANES: usize = 30_000;
/// The number of steps between rescalings, which keep the lanes from underflowing. It is also the
/// least number of steps between fresh seeds, where the lanes keep failing.
const RESCALE_PERIOD: usize = 16;
/// The number of steps between reports of work and progress. It is a multiple of `RESCALE_PERIOD`.
const REPORT_PERIOD: usize = 1024;

/// Fills the block, with the best vector instructions that the processor has.
pub(super) fn fill<F: NativeFloat>(block: TableBlock<FloatGrid<F>>) -> Result<(), EntryError> {
    const HAS_FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));
    // An unoptimised build, such as that of the macros, would compile the lanes and gain nothing.
    if cfg!(debug_assertions) {
        return fill_in_lanes::<F, HAS_FMA, 1>(block);
    }
    if block.n.len() < MIN_LEN_FOR_LANES {
        return fill_in_lanes::<F, HAS_FMA, 1>(block);
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        // SAFETY: the processor has both features. The gain is in docs/performance.md.
        #[expect(unsafe_code)]
        return unsafe { fill_with_avx2(block) };
    }
    fill_in_lanes::<F, HAS_FMA, 8>(block)
}

/// Compiles the inlined loops for AVX2 and FMA. The caller must check that the processor has both.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
#[expect(unsafe_code)]
unsafe fn fill_with_avx2<F: NativeFloat>(
    block: TableBlock<FloatGrid<F>>,
) -> Result<(), EntryError> {
    fill_in_lanes::<F, true, 8>(block)
}

/// Fills the block with `LANES` lanes. `FMA` says whether the processor has a fused multiply-add.
#[cfg_attr(not(debug_assertions), inline(always))]
fn fill_in_lanes<F: NativeFloat, const FMA: bool, const LANES: usize>(
    block: TableBlock<FloatGrid<F>>,
) -> Result<(), EntryError> {
    let TableBlock { mut precision_loop, m_offset, n, mut rows } = block;
    let indices = precision_loop.source.indices;
    let m = indices.m.value(m_offset);
    // For n above an integer m, the entries with l = 0 are zero, which the rows already hold.
    let first_l = usize::from(m.is_integer() && n.start >= tail_start(&m));
    // The lanes hold A(m,l,n) / l!. Each row gets l! as a double-double in [1, 2] and a binary
    // exponent, because l! can overflow `f64`.
    let factorials = (indices.l.start.max(first_l)..indices.l.end).map_to_vec(|l| {
        let factorial = Ball::integer(precision_loop.source.coefficients.factorial(l).clone(), 128);
        let exponent = factorial.abs_midpoint().exponent();
        (l, DoubleDouble::from_ball(&factorial.mul_pow2(-exponent)).0, exponent)
    });
    if factorials.is_empty() {
        progress::advance(n.len());
        return Ok(());
    }

    // All lanes have the same length, so the last may overlap the one before it.
    let lane_len = n.len().div_ceil(LANES);
    let mut lanes = LaneRecurrence::<LANES>::new(&m, first_l, indices.order());
    let (mut starts, mut precision_loops) = ([0; LANES], Vec::new());
    for (lane, start) in starts.iter_mut().enumerate() {
        *start = (lane * lane_len).min(n.len() - lane_len);
        let bits = precision_loop.bits();
        precision_loop.source.coefficients.series(m_offset, n.start + *start, bits);
        precision_loops.push(precision_loop.clone());
    }
    let mut needs_seed = [true; LANES];
    for offset in 0..lane_len {
        if offset % RESCALE_PERIOD == 0 {
            for lane in 0..LANES {
                if !std::mem::take(&mut needs_seed[lane]) {
                    continue;
                }
                let (n, bits) = (n.start + starts[lane] + offset, precision_loops[lane].bits());
                lanes.seed(
                    lane,
                    n,
                    precision_loops[lane].source.coefficients.series(m_offset, n, bits),
                );
            }
            lanes.rescale();
            if offset % REPORT_PERIOD == 0 {
                let steps = (lane_len - offset).min(REPORT_PERIOD) * LANES;
                work::charge((8 * steps * (indices.order() + 1)) as u64);
                work::check()?;
                progress::advance(steps);
            }
        }
        for (l, factorial, exponent) in &factorials {
            let row = &mut *rows[l - indices.l.start];
            let [lower, upper] = lanes.rounded_bounds::<FMA>(*l, *factorial);
            for lane in 0..LANES {
                let position = starts[lane] + offset;
                let rounded =
                    round_if_certain(lower[lane], upper[lane], lanes.exponent[lane] + *exponent);
                row[position] = match rounded {
                    Some(value) => value,
                    None => {
                        needs_seed[lane] = true;
                        precision_loops[lane].round_entry(indices.index(
                            m_offset,
                            *l,
                            n.start + position,
                        ))?
                    }
                };
            }
        }
        lanes.step::<FMA>();
    }
    Ok(())
}

/// Returns the `F` nearest to v 2^exponent, or `None` if that is uncertain or not finite. `lower`
/// and `upper` are the ends of an interval around v, each already rounded to the nearest `f64`.
#[inline(always)]
fn round_if_certain<F: NativeFloat>(lower: f64, upper: f64, exponent: i64) -> Option<F> {
    if const { F::FORMAT.precision() } == 53 && lower == upper {
        // Rounding is monotonic, so v rounds to the same number as both ends. Scaling that number
        // is exact as long as the result is normal.
        let value = ldexp(lower, exponent);
        if value.abs() > f64::MIN_POSITIVE && value.is_finite() {
            return Some(F::from_f64(value));
        }
    }
    // An `f32` or a subnormal has fewer bits, and rounding the ends again would round twice. So
    // widen the interval by more than their first rounding, and round once from there.
    const WIDENING: f64 = power_of_two(-51);
    let low = F::from_f64(ldexp(lower - lower.abs() * WIDENING, exponent));
    let high = F::from_f64(ldexp(upper + upper.abs() * WIDENING, exponent));
    // Adding zero turns -0 into +0.
    (low == high && low.into().is_finite()).then(|| F::from_f64(low.into() + 0.0))
}

#[cfg(test)]
mod tests {
    use super::super::{self as table, TableIndices, fill_by_balls};
    use super::*;
    use crate::axis::Axis;
    use crate::numbers::{Rational, ratio, to_rational};

    fn paths_agree<F: NativeFloat>(indices: &TableIndices) {
        let bits = |path: fn(TableBlock<FloatGrid<F>>) -> Result<(), EntryError>| {
            let values = table::fill(indices, FloatGrid::default(), 1000, path).ok()?;
            Some(values.into_iter().map(|value| value.into().to_bits()).collect::<Vec<_>>())
        };
        let slow = bits(fill_by_balls);
        assert!(bits(fill) == slow, "{indices:?}");
        assert!(bits(fill_in_lanes::<F, false, 8>) == slow, "{indices:?} without FMA");
        assert!(bits(fill_in_lanes::<F, true, 3>) == slow, "{indices:?} in three lanes");
    }

    fn check(m: Rational, l: std::ops::Range<usize>, n: std::ops::Range<usize>) {
        let len = if m.is_integer() { 2 } else { 1 };
        let indices = TableIndices { m: Axis { name: "m", first: m, len, is_range: true }, l, n };
        paths_agree::<f64>(&indices);
        paths_agree::<f32>(&indices);
    }

    #[test]
    fn the_fast_path_gives_the_bits_of_the_slow_one_on_random_requests() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..60 {
            let denominator = [1, 1, 2, 3, 1_000_003][random.usize(..5)];
            let max_numerator = [3, 40, 700][random.usize(..3)] * denominator;
            let m = ratio(random.i64(-(denominator - 1) / 2..max_numerator), denominator);
            let l = random.usize(0..12);
            let n = [0, 0, random.usize(..2000), random.usize(..100_000_000)][random.usize(..4)];
            check(m, l..l + random.usize(1..4), n..n + random.usize(1..300));
        }
    }

    #[test]
    fn the_paths_agree_on_ties_subnormals_and_cancellation() {
        check(to_rational(29), 0..2, 0..40);
        check(to_rational(520), 0..2, 400..600);
        check(to_rational(200), 4..5, 99_990..100_010);
        check(to_rational(20), 1..2, 400_000_000 / 5..400_000_000 / 5 + 50);
        check(to_rational(12), 40..42, 0..100);
        check(to_rational(1) + to_rational(10).pow(-40), 0..3, 0..20);
        check(to_rational(1), 1..2, 0..70_000);
    }
}

//! The fast path for floats: lanes of double-doubles, and balls for what they can't settle.
//!
//! Both give the correctly rounded value, so the output never depends on which of them ran.

use std::array;

use super::TableBlock;
use super::lanes::LaneRecurrence;
use crate::maths::paper::ball_recurrence::tail_start;
use crate::numbers::double::DoubleDouble;
use crate::numbers::float::{ldexp, power_of_two};
use crate::numbers::precision::EntryError;
use crate::numbers::{Ball, FloatGrid, NativeFloat};
use crate::{progress, work};

pub(super) const WORTH_A_THREAD: usize = 50_000;
/// Each lane costs a jump to its first n.
const WORTH_LANES: usize = 30_000;
/// Steps between rescalings. Where the lanes can't cope at all, also between fresh seeds.
const STRIDE: usize = 16;

pub(super) fn fill<F: NativeFloat>(block: TableBlock<FloatGrid<F>>) -> Result<(), EntryError> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        // SAFETY: the processor has both features. The gain is in docs/performance.md.
        #[expect(unsafe_code)]
        return unsafe { fill_with_avx2(block) };
    }
    fill_with::<F, { cfg!(any(target_arch = "aarch64", target_feature = "fma")) }>(block)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
#[expect(unsafe_code)]
unsafe fn fill_with_avx2<F: NativeFloat>(
    block: TableBlock<FloatGrid<F>>,
) -> Result<(), EntryError> {
    fill_with::<F, true>(block)
}

#[inline(always)]
fn fill_with<F: NativeFloat, const FMA: bool>(
    block: TableBlock<FloatGrid<F>>,
) -> Result<(), EntryError> {
    if block.n.len() < WORTH_LANES { run::<F, FMA, 1>(block) } else { run::<F, FMA, 8>(block) }
}

#[inline(always)]
fn run<F: NativeFloat, const FMA: bool, const LANES: usize>(
    block: TableBlock<FloatGrid<F>>,
) -> Result<(), EntryError> {
    let TableBlock { mut settler, rise, n, rows } = block;
    let indices = settler.source.indices;
    let m = indices.m.value(rise);
    // Past an integer m, the entries with l = 0 are zero, as the rows already are.
    let lowest = usize::from(m.is_integer() && n.start >= tail_start(&m));
    let mut rows: Vec<_> = (indices.l.clone().zip(rows).filter(|(l, _)| *l >= lowest))
        .map(|(l, row)| {
            let factorial = Ball::integer(settler.source.coefficients.factorial(l).clone(), 128);
            let exponent = factorial.abs_midpoint().exponent();
            (l, DoubleDouble::from_ball(&factorial.mul_pow2(-exponent)).0, exponent, row)
        })
        .collect();
    if rows.is_empty() {
        progress::advance(n.len());
        return Ok(());
    }

    // The last lane may overlap the one before it.
    let length = n.len().div_ceil(LANES);
    let starts: [usize; LANES] = array::from_fn(|lane| (lane * length).min(n.len() - length));
    let mut lanes = LaneRecurrence::<LANES>::new(&m, lowest, indices.order());
    let mut settlers = starts.map(|start| {
        let bits = settler.bits();
        settler.source.coefficients.series(rise, n.start + start, bits);
        settler.clone()
    });
    let mut needs_seed = [true; LANES];
    for offset in 0..length {
        if offset % STRIDE == 0 {
            for lane in (0..LANES).filter(|&lane| std::mem::take(&mut needs_seed[lane])) {
                let (n, bits) = (n.start + starts[lane] + offset, settlers[lane].bits());
                lanes.seed(lane, n, settlers[lane].source.coefficients.series(rise, n, bits));
            }
            lanes.rescale();
            if offset % 1024 == 0 {
                let steps = (length - offset).min(1024) * LANES;
                work::charge((8 * steps * (indices.order() + 1)) as u64);
                work::check()?;
                progress::advance(steps);
            }
        }
        for (l, factorial, exponent, row) in &mut rows {
            let [below, above] = lanes.ends::<FMA>(*l, *factorial);
            for lane in 0..LANES {
                let position = starts[lane] + offset;
                let rounded = round(below[lane], above[lane], lanes.exponent[lane] + *exponent);
                row[position] = match rounded {
                    Some(value) => value,
                    None => {
                        needs_seed[lane] = true;
                        settlers[lane].round_entry(indices.index(rise, *l, n.start + position))?
                    }
                };
            }
        }
        lanes.step::<FMA>();
    }
    Ok(())
}

/// The `F` nearest to v 2^exponent, given the rounded ends of an interval around v.
#[inline(always)]
fn round<F: NativeFloat>(below: f64, above: f64, exponent: i64) -> Option<F> {
    if F::PRECISION == 53 && below == above {
        // Rounding is monotonic, so v rounds to the same number, and scaling that is exact.
        let value = ldexp(below, exponent);
        if value.abs() > f64::MIN_POSITIVE && value.is_finite() {
            return Some(F::from_f64(value));
        }
    }
    // The grid is coarser: step out past the ends' own rounding, and round once from there.
    const STEP_OUT: f64 = power_of_two(-51);
    let low = F::from_f64(ldexp(below - below.abs() * STEP_OUT, exponent));
    let high = F::from_f64(ldexp(above + above.abs() * STEP_OUT, exponent));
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
        assert!(bits(run::<F, false, 8>) == slow, "{indices:?} without FMA");
        assert!(bits(run::<F, true, 3>) == slow, "{indices:?} in three lanes");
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
            let most = [3, 40, 700][random.usize(..3)] * denominator;
            let m = ratio(random.i64(-(denominator - 1) / 2..most), denominator);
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

//! Finds the singularities and zeros of a function f, to guide the search for a piecewise table.
//!
//! The interval is bisected until a polynomial of the highest degree approximates f on each
//! subinterval, judging by samples. The narrowest subintervals then show where f is hard. The same
//! pass rejects a function that jumps or that leaves the result's range. No error bound depends on
//! anything here. Arguments are given as ordinals, which count the values of their type in order.
//! The limits below are empirical: each trades time against the quality of the hints.

use super::forecast;
use super::problem::PiecewiseError;
use super::samples::{ChebyshevSamples, MAX_DEGREE, Sampling};
use super::target::TargetFunction;
use super::zeros::ZeroSearch;
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::error_measure::ErrorUnit;
use crate::numbers::{Ball, Magnitude};
use crate::prover::AnalysisError;
use crate::sorted::sort_by;

/// The bisection stops at this many subintervals, as f is then hard everywhere.
const MAX_SUBINTERVALS: usize = 8192;
/// With this many subintervals, the table may be large, so its work is forecast before going on.
const SUBINTERVALS_BEFORE_FORECAST: usize = 96;
/// Where a subinterval is cut. It is near 1/2 but is no simple fraction, so that a kink at a simple
/// number does not fall on a cut, where neither neighbour would show it.
const CUT_FRACTION: f64 = 0.4716;

/// The number of narrowest subintervals that are examined for a singularity.
const MAX_SINGULARITY_CANDIDATES: usize = 256;

/// The number of bisections between two adjacent arguments that tell a jump from a steep rise.
const JUMP_BISECTIONS: usize = 96;

/// The limit on the steps that locate a singularity. Each keeps 0.6 of the interval.
const MAX_NARROWING_STEPS: usize = 160;

/// A singularity is taken to be at 0 once its bracket contains 0 and is this many bits narrower
/// than the interval. Floats are too dense there to narrow it down to one argument.
const SNAP_TO_ZERO_BITS: i64 = 24;

/// What is known about f before any layout is tried.
pub(super) struct HardPoints {
    /// The arguments at which a layout should be tested, the hardest first.
    pub probes: Vec<i128>,
    /// The arguments inside the interval towards which pieces might shrink.
    pub origins: Vec<i128>,
    /// For a relative error, the arguments next to which f has a zero that is no argument.
    pub zeros: Vec<i128>,
    /// An estimate of the error that rounding leaves in even the finest table.
    pub rounding: Magnitude,
    /// The largest |f| among the samples.
    pub max_abs: Magnitude,
}

/// A subinterval that needs no further bisection, with the largest |f| among its samples.
struct ResolvedSubinterval {
    first: i128,
    last: i128,
    log_width: i64,
    max_abs: Magnitude,
}

/// Samples f adaptively, and returns its hard points. Fails at a jump or a value out of range.
pub(super) fn find(target: &TargetFunction) -> Result<HardPoints, PiecewiseError> {
    let (arguments, problem) = (target.arguments, target.problem);
    let (mut pending, mut subintervals) = (vec![(arguments.first, arguments.last)], Vec::new());
    let mut zero_search = ZeroSearch::default();
    while let Some((first, last)) = pending.pop().filter(|_| subintervals.len() < MAX_SUBINTERVALS)
    {
        let samples = ChebyshevSamples::new(target, [first, last], Sampling::FINEST)?;
        check_range(target, &samples)?;
        let is_resolved = is_resolved_by(target, &samples);
        if !is_resolved && last - first > 1 {
            let cut = arguments.between(first, last, CUT_FRACTION).clamp(first + 1, last - 1);
            pending.extend_from_slice(&[(cut, last), (first, cut)]);
            continue;
        }
        if !is_resolved {
            let allowed = allowed_error(target, &samples);
            check_jump(target, [first, last], allowed.max(samples.rounding(target)))?;
        }
        if problem.is_relative() {
            zero_search.examine(target, &samples)?;
        }
        let log_width = arguments.log_distance(first, last);
        subintervals.push(ResolvedSubinterval {
            first,
            last,
            log_width,
            max_abs: samples.max_abs(),
        });
        if subintervals.len() == SUBINTERVALS_BEFORE_FORECAST {
            forecast::check_work_roughly(target, is_resolved_by)?;
        }
    }

    let middle = |subinterval: &ResolvedSubinterval| {
        arguments.between(subinterval.first, subinterval.last, 0.5)
    };
    let (mut narrowest, mut highest) = (&subintervals[0], &subintervals[0]);
    for subinterval in &subintervals {
        if subinterval.log_width < narrowest.log_width {
            narrowest = subinterval;
        }
        if subinterval.max_abs > highest.max_abs {
            highest = subinterval;
        }
    }
    let mut probes = vec![middle(narrowest), middle(highest), arguments.first, arguments.last];

    // A subinterval that is at least 8 times narrower than some subinterval on each side of it is
    // at an interior singularity or peak.
    let widest = |subintervals: &[ResolvedSubinterval]| {
        subintervals.iter().max_of(i64::MIN, |subinterval| subinterval.log_width)
    };
    let mut inner: Vec<usize> = (1..subintervals.len().max(2) - 1).collect_vec();
    sort_by(&mut inner, |&j, &k| subintervals[j].log_width.cmp(&subintervals[k].log_width));
    let is_locally_narrow = |&k: &usize| {
        widest(&subintervals[..k]).min(widest(&subintervals[k + 1..]))
            > subintervals[k].log_width + 2
    };
    let mut origins = Vec::new();
    inner.truncate(MAX_SINGULARITY_CANDIDATES);
    if let Some(&k) = inner.iter().find(|k| is_locally_narrow(k)) {
        origins.push(locate_singularity(
            target,
            subintervals[k - 1].first,
            subintervals[k + 1].last,
        )?);
    }
    let mut zeros = Vec::new();
    for zero in zero_search.zeros {
        probes.push(zero.at);
        zeros.push_all(zero.is_harmful.then_some(zero.at));
        origins.push_all((origins.len() < 2).then_some(zero.at));
    }
    probes.extend_from_slice(&origins);
    let (scalar, max_abs) = (arguments.scalar, highest.max_abs);
    let rounding = match problem.fixed {
        Some(fixed) => {
            let half_step = Magnitude::power_of_two(-1 - i64::from(fixed.fraction_bits));
            target.measure_error(half_step, max_abs)
        }
        None if matches!(problem.measure.unit, ErrorUnit::Ulps(_)) => Magnitude::ONE,
        None if problem.is_relative() => Magnitude::power_of_two(1 - i64::from(scalar.precision())),
        None => scalar.half_ulp(max_abs).mul_pow2(1),
    };
    Ok(HardPoints { probes, origins, zeros, rounding, max_abs })
}

/// Returns the absolute error that the tolerance allows at the largest of these samples.
fn allowed_error(target: &TargetFunction, samples: &ChebyshevSamples) -> Magnitude {
    target.problem.tolerance * target.measure().divisor(samples.max_abs())
}

/// Returns whether the truncation error of the highest degree is well below the tolerance, or else
/// below the unavoidable rounding.
fn is_resolved_by(target: &TargetFunction, samples: &ChebyshevSamples) -> bool {
    samples.series().truncation_errors()[MAX_DEGREE]
        <= allowed_error(target, samples).mul_pow2(-3).max(samples.rounding(target).mul_pow2(-2))
}

/// Fails if a sample is proven to exceed the largest float, or to lie further than the tolerance
/// outside an integer range that does not saturate.
fn check_range(target: &TargetFunction, samples: &ChebyshevSamples) -> Result<(), PiecewiseError> {
    let is_out_of_range = |value: &Ball| match target.problem.fixed {
        Some(fixed) => {
            let limit = |steps| Ball::integer(steps, 128).mul_pow2(-i64::from(fixed.fraction_bits));
            let beyond = [value - limit(fixed.max_integer()), limit(fixed.min_integer()) - value];
            let is_far = |excess: &Ball| {
                !excess.midpoint_is_negative()
                    && target.measure_error(excess.abs_lower(), value.abs_upper())
                        > target.problem.tolerance
            };
            !fixed.saturates && beyond.iter().any(is_far)
        }
        None => value.abs_lower() > Magnitude::from_f64(target.arguments.scalar.largest()),
    };
    match samples.points.iter().zip(&samples.values).find(|(_, value)| is_out_of_range(value)) {
        Some((x, value)) => {
            Err(PiecewiseError::OutOfRange { at: x.to_f64(), value: value.clone() })
        }
        None => Ok(()),
    }
}

/// Fails if f jumps by more than `allowed` between two adjacent arguments.
///
/// The half with the larger change in f is bisected repeatedly. The change shrinks if f is merely
/// steep. If the last two thirds of the steps hardly reduce it, it is taken to be a jump.
fn check_jump(
    target: &TargetFunction,
    ends: [i128; 2],
    allowed: Magnitude,
) -> Result<(), PiecewiseError> {
    let point = |x: Ball| target.value(&x).map(|value| (x, value));
    let [start, end] = ends.map_each(|end| point(target.arguments.ball(end).with_bits(256)));
    let (mut ends, mut earlier_gap) = ([start?, end?], Magnitude::ZERO);
    let gap = |a: &(Ball, Ball), b: &(Ball, Ball)| (&a.1 - &b.1).abs_midpoint();
    for step in 0..JUMP_BISECTIONS {
        if gap(&ends[0], &ends[1]) <= allowed {
            return Ok(());
        } else if step == JUMP_BISECTIONS / 3 {
            earlier_gap = gap(&ends[0], &ends[1]);
        }
        let middle = point((&ends[0].0 + &ends[1].0).mul_pow2(-1).midpoint())?;
        let is_left = gap(&ends[0], &middle) > gap(&middle, &ends[1]);
        ends[usize::from(is_left)] = middle;
    }
    let height = gap(&ends[0], &ends[1]);
    if height + height.mul_pow2(-4) < earlier_gap {
        return Ok(());
    }
    let proven_height = (&ends[0].1 - &ends[1].1).abs_lower();
    let [low, high] = ends.map_each(|(x, _)| x.to_f64());
    Err(PiecewiseError::Jump {
        at: if low.abs() < high.abs() { low } else { high },
        height: proven_height,
    })
}

/// Returns the argument at a singularity between `first` and `last`, by repeatedly keeping the part
/// that a parabola approximates worse.
fn locate_singularity(
    target: &TargetFunction,
    mut first: i128,
    mut last: i128,
) -> Result<i128, AnalysisError> {
    let arguments = target.arguments;
    let roughness = |first, last| {
        ChebyshevSamples::new(target, [first, last], Sampling::FINEST)
            .map(|samples| samples.series().truncation_errors()[2])
    };
    for _ in 0..MAX_NARROWING_STEPS {
        if first <= 0
            && 0 <= last
            && arguments.log_distance(first, last) + SNAP_TO_ZERO_BITS
                < arguments.log_distance(arguments.first, arguments.last)
        {
            return Ok(0);
        } else if last - first <= 4 {
            break;
        }
        // The two parts overlap, so that one of them has the singularity well inside it.
        let [low, high] = [0.4, 0.6].map_each(|fraction| {
            arguments.between(first, last, fraction).clamp(first + 1, last - 1)
        });
        if roughness(first, high)? > roughness(low, last)? { last = high } else { first = low }
    }
    // Of the few arguments that remain, the one with the shortest binary form is the likeliest.
    let last = last.min(first + 4);
    Ok((first..=last).max_by_key(|ordinal| ordinal.trailing_zeros()).unwrap_or(first))
}

//! Where f is hard: the interval is cut until a high degree follows f on each part.

use super::PiecewiseError;
use super::estimate::{ChebyshevSamples, MAX_DEGREE};
use super::target::TargetFunction;
use crate::maths::prover::AnalysisError;
use crate::numbers::{Ball, Magnitude};
use crate::sorted::sort_by;

/// Past this many parts, f is hard everywhere.
const MOST_PARTS: usize = 8192;
/// Where a part is cut. No simple number is hit, so no kink can hide between two parts.
const SHARE: f64 = 0.4716;

pub(super) struct HardPoints {
    /// Arguments that a layout should be tried at, the hardest first.
    pub probes: Vec<i128>,
    /// Arguments inside the interval that pieces might shrink towards.
    pub origins: Vec<i128>,
    /// For a relative error, where f changes its sign between two arguments.
    pub zeros: Vec<i128>,
    /// About the error that rounding leaves in the finest table.
    pub rounding: Magnitude,
    /// The largest |f| among the samples.
    pub max_abs: Magnitude,
}

struct ResolvedSubinterval {
    first: i128,
    last: i128,
    log_width: i64,
    size: Magnitude,
    changes_sign: bool,
}

pub(super) fn survey(target: &TargetFunction) -> Result<HardPoints, PiecewiseError> {
    let (arguments, problem) = (target.arguments, target.problem);
    let (mut waiting, mut parts) = (vec![(arguments.first, arguments.last)], Vec::new());
    while let Some((first, last)) = waiting.pop().filter(|_| parts.len() < MOST_PARTS) {
        let samples = ChebyshevSamples::new(target, first, last)?;
        check_range(target, &samples)?;
        let scale = if problem.is_relative {
            samples.size().max(target.least_divisor)
        } else {
            Magnitude::ONE
        };
        let allowed = problem.tolerance * scale;
        let is_followed = samples.tails()[MAX_DEGREE]
            <= allowed.mul_pow2(-3).max(samples.rounding(target).mul_pow2(-2));
        if !is_followed && last - first > 1 {
            let cut = arguments.between(first, last, SHARE).clamp(first + 1, last - 1);
            waiting.extend([(cut, last), (first, cut)]);
            continue;
        }
        if !is_followed {
            check_jump(target, [first, last], allowed.max(samples.rounding(target)))?;
        }
        let ends = [&samples.values[0], &samples.values[samples.values.len() - 1]];
        // An undecided sign is no evidence of a zero.
        let changes_sign = matches!((ends[0].sign(), ends[1].sign()), (Some(a), Some(b)) if a != b)
            && !ends.iter().any(|end| end.is_zero());
        let log_width = arguments.log_distance(first, last);
        parts.push(ResolvedSubinterval {
            first,
            last,
            log_width,
            size: samples.size(),
            changes_sign,
        });
    }

    let middle = |part: &ResolvedSubinterval| arguments.between(part.first, part.last, 0.5);
    let narrowest = parts.iter().min_by_key(|part| part.log_width);
    let highest = parts.iter().reduce(|most, part| if part.size > most.size { part } else { most });
    let mut probes: Vec<i128> = narrowest.into_iter().chain(highest).map(middle).collect();
    probes.extend([arguments.first, arguments.last]);

    // A part that is far narrower than one on each side of it is at a singularity or a peak.
    let widest = |parts: &[ResolvedSubinterval]| parts.iter().map(|part| part.log_width).max();
    let mut inner: Vec<usize> = (1..parts.len().max(2) - 1).collect();
    sort_by(&mut inner, |&j, &k| parts[j].log_width.cmp(&parts[k].log_width));
    let is_sunk = |&k: &usize| {
        widest(&parts[..k]).min(widest(&parts[k + 1..])) > Some(parts[k].log_width + 2)
    };
    let mut origins = Vec::new();
    if let Some(k) = inner.into_iter().take(256).find(is_sunk) {
        origins.push(roughest(target, parts[k - 1].first, parts[k + 1].last)?);
    }
    let mut zeros = Vec::new();
    for part in parts.iter().filter(|part| problem.is_relative && part.changes_sign).take(8) {
        let (at, is_exact) = zero(target, part)?;
        probes.push(at);
        // Below the least divisor the error is absolute, so a zero there does no harm.
        zeros.extend((!is_exact && part.size > target.least_divisor).then_some(at));
        origins.extend((origins.len() < 2).then_some(at));
    }
    probes.extend(&origins);
    let (scalar, size) = (arguments.scalar, highest.map_or(Magnitude::ZERO, |part| part.size));
    let rounding = match problem.fixed {
        Some(fixed) => {
            let half_step = Magnitude::power_of_two(-1 - i64::from(fixed.fraction_bits));
            target.weighted(half_step, size)
        }
        None if problem.is_relative => Magnitude::power_of_two(1 - i64::from(scalar.precision())),
        None => scalar.half_ulp(size).mul_pow2(1),
    };
    Ok(HardPoints { probes, origins, zeros, rounding, max_abs: size })
}

fn check_range(target: &TargetFunction, samples: &ChebyshevSamples) -> Result<(), PiecewiseError> {
    let Some(value) =
        samples.values.iter().zip(&samples.points).find(|(value, _)| match target.problem.fixed {
            Some(fixed) => {
                let limit =
                    |steps| Ball::integer(steps, 128).mul_pow2(-i64::from(fixed.fraction_bits));
                let beyond =
                    [*value - limit(fixed.max_integer()), limit(fixed.min_integer()) - *value];
                let is_far = |excess: &Ball| {
                    !excess.midpoint_is_negative()
                        && target.weighted(excess.abs_lower(), value.abs_upper())
                            > target.problem.tolerance
                };
                !fixed.saturates && beyond.iter().any(is_far)
            }
            None => value.abs_lower() > Magnitude::from_f64(target.arguments.scalar.largest()),
        })
    else {
        return Ok(());
    };
    Err(PiecewiseError::OutOfRange { at: value.1.to_f64(), value: value.0.clone() })
}

/// Between neighbouring arguments, a steep rise shrinks as it is closed in on, and a jump does not.
fn check_jump(
    target: &TargetFunction,
    ends: [i128; 2],
    allowed: Magnitude,
) -> Result<(), PiecewiseError> {
    let point = |x: Ball| target.value(&x).map(|value| (x, value));
    let [start, end] = ends.map(|end| point(target.arguments.ball(end).with_bits(256)));
    let (mut ends, mut earlier) = ([start?, end?], Magnitude::ZERO);
    let gap = |a: &(Ball, Ball), b: &(Ball, Ball)| (&a.1 - &b.1).abs_midpoint();
    for step in 0..96 {
        if gap(&ends[0], &ends[1]) <= allowed {
            return Ok(());
        } else if step == 32 {
            earlier = gap(&ends[0], &ends[1]);
        }
        let middle = point((&ends[0].0 + &ends[1].0).mul_pow2(-1).midpoint())?;
        let is_left = gap(&ends[0], &middle) > gap(&middle, &ends[1]);
        ends[usize::from(is_left)] = middle;
    }
    let size = gap(&ends[0], &ends[1]);
    if size + size.mul_pow2(-4) < earlier {
        return Ok(());
    }
    let [low, high] = ends.map(|(x, _)| x.to_f64());
    Err(PiecewiseError::Jump {
        at: if low.abs() < high.abs() { low } else { high },
        size: size.to_f64(),
    })
}

/// Closes in on a singularity, by the part that a parabola follows worse.
fn roughest(
    target: &TargetFunction,
    mut first: i128,
    mut last: i128,
) -> Result<i128, AnalysisError> {
    let arguments = target.arguments;
    let roughness =
        |first, last| ChebyshevSamples::new(target, first, last).map(|samples| samples.tails()[2]);
    for _ in 0..160 {
        if first <= 0
            && 0 <= last
            && arguments.log_distance(first, last) + 24
                < arguments.log_distance(arguments.first, arguments.last)
        {
            return Ok(0);
        } else if last - first <= 4 {
            break;
        }
        // The two overlap, so that one has it well inside.
        let [low, high] = [0.4, 0.6]
            .map(|share| arguments.between(first, last, share).clamp(first + 1, last - 1));
        if roughness(first, high)? > roughness(low, last)? { last = high } else { first = low }
    }
    // The simplest of the few that are left.
    let last = last.min(first + 4);
    Ok((first..=last).max_by_key(|ordinal| ordinal.trailing_zeros()).unwrap_or(first))
}

/// The argument at or just before a change of sign, and whether f is 0 there.
fn zero(
    target: &TargetFunction,
    part: &ResolvedSubinterval,
) -> Result<(i128, bool), AnalysisError> {
    let (mut low, mut high, sign) = (part.first, part.last, target.value_at(part.first)?.sign());
    while high - low > 1 {
        let middle = if low < 0 && 0 < high { 0 } else { low + (high - low) / 2 };
        let value = target.value_at(middle)?;
        if value.is_zero() {
            return Ok((middle, true));
        }
        *if value.sign() == sign { &mut low } else { &mut high } = middle;
    }
    Ok((low, false))
}

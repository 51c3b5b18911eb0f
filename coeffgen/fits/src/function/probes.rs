//! Chooses the probes: the few hundred floats at which `function` tries each way to compute a formula,
//! before it proves one on every float.
//!
//! A poor choice costs time or speed, and never a wrong bound. The counts here are empirical.

use super::AccuracyGoal;
use super::floats::FloatRun;
use crate::collect::{CollectVec, PushAll};
use crate::numbers::float::ldexp;
use crate::sorted::sort_by;

/// Between these powers of two, where most functions change their behaviour, each binade has several
/// probes. Outside them the probes are several binades apart.
const DENSE_BINADES: std::ops::Range<i64> = -4..10;
const PROBES_PER_BINADE: i64 = 8;

/// Returns the ordinals of a run's probes in ascending order, without its singular floats.
pub(super) fn probes(run: FloatRun, singular: &[i128], goal: AccuracyGoal) -> Vec<i128> {
    let (format, [low, high]) = (goal.output, run.values(goal.output));
    let sparse = (format.min_subnormal_exponent()..format.overflow_exponent())
        .filter(|&e| e % if e.abs() <= 64 { 4 } else { 64 } == 0)
        .map(|e| ldexp(1.0, e));
    let dense = DENSE_BINADES.flat_map(|e| {
        (0..PROBES_PER_BINADE).map(move |j| ldexp(1.0 + j as f64 / PROBES_PER_BINADE as f64, e))
    });
    let mut values: Vec<f64> = sparse.chain(dense).flat_map(|x| [x, -x]).collect_vec();
    values.push_all((1..16).map(|j| low + (high / 16.0 - low / 16.0) * f64::from(j)));
    let mut probes: Vec<i128> =
        values.into_iter().map(|x| format.ordinal(x)).chain([-1, 0, 1]).collect_vec();
    // A formula may be singular at an end, so the probes close in on each end geometrically.
    for part in run.without(singular) {
        let distances = (0..format.precision()).step_by(3).map(|bits| (1 << bits) - 1);
        // The powers of two already close in on 0 and on the largest floats.
        let has_binade_probes =
            |end: i128| format.value_at(end).abs() == format.max_value() || end.abs() <= 1;
        for (end, inwards) in [(part.first, 1), (part.last, -1)] {
            probes.push_all(
                distances
                    .clone()
                    .take(if has_binade_probes(end) { 1 } else { usize::MAX })
                    .map(|d| end + inwards * d),
            );
        }
    }
    probes.retain(|probe| run.contains(*probe) && !singular.contains(probe));
    sort_by(&mut probes, Ord::cmp);
    probes.dedup();
    probes
}

//! Approximates the formula itself on a run of floats, by one polynomial or rational function.
//!
//! This is the fastest method where it works, as for `tanh` and `erf` between their tails. It also
//! fills the gaps where every rewritten form cancels, as (1 - cos x)/x² does near 0. The argument is
//! exact, so the whole error is the prover's bound on the fit plus the bound on its rounding.

use super::AccuracyGoal;
use super::approximant::{ApproximationSpec, ProvenApproximant, exact};
use super::floats::FloatRun;
use super::sign_change::SignChange;
use super::wide::WideInterval;
use crate::collect::{CollectVec, MapEach};
use crate::error_measure::ErrorUnit;
use crate::formula::{Expression, Symmetry};
use crate::numbers::float::{exponent_of, ldexp};
use crate::numbers::{Ball, Magnitude};
use crate::routine::{FloatInterval, Routine, Tape};
use crate::work::{self, Allowance, WorkLimitError};

/// The formula is sampled at this many points, to judge whether a fit is worth trying.
const SAMPLES: usize = 12;

/// No fit is tried for a relative error if the samples differ by more than this many binades, as the
/// terms of the polynomial would cancel.
const MAX_BINADES: i64 = 12;

/// This many unit roundoffs of the tolerance are set aside for the rounding of the evaluation.
const ROUNDING_RESERVE: f64 = 2.5;

/// The search for one fit is given up after this much work, as other methods may still succeed.
const ALLOWANCE: Allowance = Allowance { nanoseconds: 1_000_000_000, bytes: u64::MAX };

pub(super) struct DirectFit {
    pub routine: Routine,
    /// A phrase such as "a polynomial of degree 5".
    pub description: String,
    tape: Tape,
    /// The fit's error in exact arithmetic, as a relative and an absolute part.
    fit_error: [Magnitude; 2],
}

impl DirectFit {
    /// Returns the cheapest fit up to `max_cost` that meets the goal, with its proven bound.
    pub fn new(
        formula: &Expression,
        run: FloatRun,
        goal: AccuracyGoal,
        max_cost: usize,
    ) -> Result<Option<(Self, Magnitude)>, WorkLimitError> {
        let [low, high] = run.values(goal.output);
        let position = |i: usize| {
            let share = (i as f64 + 0.5) / SAMPLES as f64;
            low * (1.0 - share) + high * share
        };
        // Near 0 a formula may cancel by as many bits as a few powers of x have.
        let bits = 128 + 3 * (-exponent_of(high - low)).max(0) as u32;
        let sample = |i: usize| {
            Some(formula.value_on_ball(&Ball::float(position(i), bits)).ok()?.abs_midpoint())
        };
        let samples: Option<Vec<Magnitude>> = (0..SAMPLES).map(sample).collect_all_some();
        let Some(samples) =
            samples.filter(|_| low < high && !is_steep_at_an_end(formula, [low, high]))
        else {
            return Ok(None);
        };
        let largest = samples.iter().copied().fold(Magnitude::ZERO, Magnitude::max);
        // A zero at the centre is factored out, so the small samples near it do not count.
        let mut spec = specification(formula, FloatInterval { low, high }, goal);
        if spec.fixed != [0.0]
            && goal.needs_relative_error()
            && let Some(change) = SignChange::find(formula, run, goal)
        {
            let (centre, is_float) = (change.centre, change.offset == 0.0);
            let (fixed, first_free) = if is_float { (vec![0.0], 1) } else { (Vec::new(), 0) };
            let sign_change = (!is_float).then_some(change);
            spec = ApproximationSpec { centre, fixed, first_free, stride: 1, sign_change, ..spec };
        }
        let has_factor = spec.fixed == [0.0] || spec.sign_change.is_some();
        let counts =
            |i: usize| !has_factor || (position(i) - spec.centre).abs() > (high - low) / 4.0;
        let smallest = (0..SAMPLES)
            .filter(|&i| counts(i))
            .map(|i| samples[i])
            .fold(Magnitude::INFINITE, Magnitude::min);

        // Above the floor an absolute fit is wasteful, but it is the only one that can pass a zero.
        let measure = goal.measure;
        let has_floor = measure.floor > Magnitude::from_f64(goal.output.min_normal());
        let is_absolute =
            measure.unit == ErrorUnit::Absolute || largest <= measure.floor.mul_pow2(1);
        let tries_relative = !is_absolute && largest <= smallest.mul_pow2(MAX_BINADES);
        for (is_relative, is_tried) in [(true, tries_relative), (false, is_absolute || has_floor)] {
            let sign_change = spec.sign_change.filter(|_| is_relative);
            let spec = ApproximationSpec { is_relative, sign_change, ..spec.clone() };
            let search = || Self::search(&spec, goal, largest, max_cost);
            if is_tried && let Some(Ok(Some(found))) = work::attempt(ALLOWANCE, search)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn search(
        spec: &ApproximationSpec,
        goal: AccuracyGoal,
        largest_sample: Magnitude,
        max_cost: usize,
    ) -> Result<Option<(Self, Magnitude)>, WorkLimitError> {
        // One unit of the fit's own error is at most this much in the goal's measure.
        let (weight, scale) = match spec.is_relative {
            true => {
                (goal.measure.relative_factor(Magnitude::ZERO, Magnitude::INFINITE), Magnitude::ONE)
            }
            false => (goal.measure.divisor(Magnitude::ZERO).recip(), largest_sample),
        };
        let reserve =
            (Magnitude::from_f64(ROUNDING_RESERVE) * scale).mul_pow2(-goal.working.precision());
        let tolerance =
            goal.tolerance.sub_down(goal.with_narrowing(Magnitude::ZERO, largest_sample));
        let target = (tolerance * weight.recip()).sub_down(reserve).min(scale.mul_pow2(-2));
        let mut found = None;
        if !target.is_zero() {
            spec.search(target, max_cost, &mut |approximant| {
                let (fit, error, max_abs) = Self::analysed(spec, approximant)?;
                let bound = goal.with_narrowing(error * weight, max_abs);
                found = (bound <= goal.tolerance).then_some((fit, bound));
                Ok(found.is_some())
            })?;
        }
        Ok(found)
    }

    /// Returns the fit, a bound on its whole error, and a bound on its absolute value.
    ///
    /// A relative bound leaves out underflow in the last multiplications. Each of those errs by at most
    /// a unit roundoff of the least normal number, and no measure has a floor below that number.
    fn analysed(
        spec: &ApproximationSpec,
        approximant: &ProvenApproximant,
    ) -> Result<(Self, Magnitude, Magnitude), WorkLimitError> {
        let (FloatInterval { low, high }, zero) = (spec.interval, Magnitude::ZERO);
        let (routine, error, fit_error) = if spec.is_relative {
            let (routine, error) = approximant.relative_routine(spec)?;
            let of_fit = approximant.error * Magnitude::ONE.sub_down(approximant.error).recip();
            (routine, error, [of_fit, zero])
        } else {
            let routine = approximant.routine(spec.format, spec.centre, 0);
            let error = approximant.error + routine.rounding_error_bound(low, high, false)?;
            (routine, error, [zero, approximant.error])
        };
        let tape = routine.tape(low, &[]);
        let max_abs = match spec.is_relative {
            true => Magnitude::INFINITE,
            false => tape.maximise(spec.interval, false, zero, &|local| {
                local.value.magnitude() + local.error
            })?,
        };
        let factor = spec.sign_change.map(SignChange::description).unwrap_or_default();
        let description = approximant.description() + &factor;
        Ok((Self { routine, description, tape, fit_error }, error, max_abs))
    }

    /// Returns enclosures of the formula's true values and of the computed ones, from `low` to `high`.
    pub fn ranges(&self, [low, high]: [f64; 2]) -> [WideInterval; 2] {
        let local = self.tape.analyse(FloatInterval { low, high });
        if !local.error.is_finite() {
            return [WideInterval::ENTIRE; 2];
        }
        let value = WideInterval::new(local.value.low, local.value.high);
        [
            value.widened(self.fit_error[0], self.fit_error[1]),
            value.widened(Magnitude::ZERO, local.error),
        ]
    }
}

/// Returns whether the formula has a root or a logarithm at an end of the interval, or very near one.
/// Fits converge too slowly there to be worth trying.
///
/// The test compares two second differences that start at the end, of which one has 16 times the
/// step. For a smooth function the larger is 256 times the smaller, and for x^(3/2) only 64 times.
fn is_steep_at_an_end(formula: &Expression, [low, high]: [f64; 2]) -> bool {
    const SMALL_STEP_BITS: i64 = 16;
    const LEAST_SMOOTH_RATIO_BITS: i64 = 7;
    [(low, high), (high, low)].into_iter().any(|(end, other)| {
        let (end, width) = (Ball::float(end, 190), Ball::float(other, 190) - Ball::float(end, 190));
        let second_difference = |bits: i64| {
            let value =
                |steps: usize| formula.value_on_ball(&(&end + (&width * steps).mul_pow2(-bits)));
            Some(value(1).ok()? - value(2).ok()?.mul_pow2(1) + value(3).ok()?)
        };
        let differences =
            second_difference(SMALL_STEP_BITS).zip(second_difference(SMALL_STEP_BITS - 4));
        differences.is_some_and(|(small, large)| {
            large.abs_upper() < small.abs_lower().mul_pow2(LEAST_SMOOTH_RATIO_BITS)
        })
    })
}

/// Chooses the centre and the powers of the fit. A zero of the formula at a simple float becomes the
/// centre, so that it can be factored out.
fn specification(
    formula: &Expression,
    interval: FloatInterval,
    goal: AccuracyGoal,
) -> ApproximationSpec {
    let FloatInterval { low, high } = interval;
    let ends = [low, high].map_each(|end| exact(end).into());
    let float_value = |x: f64| {
        let value = formula
            .value_in_interval(&exact(x).into(), [&ends[0], &ends[1]], 128)
            .ok()?
            .to_rational()?;
        Some(goal.working.nearest_to_ratio(&value))
            .filter(|float| float.is_finite() && exact(*float) == value)
    };
    let (middle, width_exponent) =
        (low / 2.0 + high / 2.0, exponent_of(high / 2.0 - low / 2.0) + 1);
    let multiple_of =
        |exponent: i64| goal.working.nearest(ldexp(ldexp(middle, -exponent).round(), exponent));
    let simple_floats = [0.0, low, high]
        .into_iter()
        .chain((-4..=1).rev().map(|step| multiple_of(width_exponent + step)));
    let zero =
        simple_floats.filter(|x| (low..=high).contains(x)).find(|&x| float_value(x) == Some(0.0));
    let reaches_zero = low <= 0.0 && 0.0 <= high;
    let centre =
        zero.unwrap_or(if reaches_zero { 0.0 } else { multiple_of(width_exponent - 3) }) + 0.0;

    let symmetry = (centre == 0.0 && low >= 0.0).then(|| formula.symmetry(&0.into())).flatten();
    // A value at the centre that is a float is kept exact.
    let fixed: Vec<f64> =
        float_value(centre).filter(|_| zero.is_some() || reaches_zero).into_iter().collect_vec();
    let (first_free, stride) = match symmetry {
        Some(Symmetry::Odd) => (1, 2),
        Some(Symmetry::Even) => (2 * fixed.len(), 2),
        _ => (fixed.len(), 1),
    };
    ApproximationSpec {
        centre,
        fixed,
        stride,
        first_free,
        may_divide: true,
        ..ApproximationSpec::polynomial(formula.clone(), interval, goal.working)
    }
}

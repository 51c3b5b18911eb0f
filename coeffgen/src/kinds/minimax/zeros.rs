//! The error message for a relative fit of a function f that has a zero in the interval.
//!
//! The relative error |p/f - 1| is bounded at a zero of f only if the fit p vanishes there to the
//! same order. The search arranges that at one point, the centre c of the powers (x - c)^k, by
//! leaving out the lowest powers. Whether moving the centre helps depends on the other settings and
//! on f, so a quick trial fit checks that advice before it is given.

use super::{CENTRE, DegreeChoice, FreePowers, MinimaxSpec};
use crate::collect::CollectVec;
use crate::error::Error;
use crate::formula::{Endpoint, Symbolic};
use crate::limits;
use crate::maths::error_measure::ErrorMeasure;
use crate::maths::fit::{self, FitEffort, FitProblem, PolynomialBasis};
use crate::numbers::rational::simplest_fraction_in;
use crate::numbers::{Ball, Magnitude, Rational};
use crate::request::{Key, key};
use crate::text::listed;

/// Two points count as the same if they differ by 2 to minus this power of the interval's width.
const RESOLUTION_BITS: i64 = 40;

/// The degree of the trial fit if the request gives a tolerance. It is enough for a smooth function
/// and takes little time.
const TRIAL_DEGREE: usize = 16;

/// A trial fit supports the advice if its relative error is below this. The zero polynomial has a
/// relative error of 1.
const USEFUL_ERROR: f64 = 0.99;

const DIVIDE_ADVICE: &str = "divide the formula by the factor that vanishes there";

impl MinimaxSpec {
    /// Returns the error for a zero of f that the search or the prover has met near `location`.
    pub(super) fn zero_error(&self, location: &Ball) -> Error {
        let (point, text) = self.simplest_point_near(location);
        let ends = [self.ends.start.symbolic(), self.ends.end.symbolic()];
        let value = self.f.value_in_interval(&point, ends, self.interval.ends[0].bits());
        // A jump across 0, or a value too small to resolve, stops a relative fit as a zero does.
        let verb = if value.is_ok_and(|value| value.is_zero()) { "is" } else { "seems to be" };
        let (key, advice) = self.advice_for_zero(location, &point, &text);
        let message = format!(
            "the formula {verb} 0 at x = {text}, where the {} has no bound; set `floor` \
             (--floor) to the least value that matters, or {advice}, or drop `{}`",
            self.measure.noun(),
            self.measure.unit_key()
        );
        Error::for_key(key, message)
    }

    /// Returns the error for a zero of f at `float`, which is nearest to `end` but outside the interval.
    pub(super) fn zero_at_end_float_error(&self, end: &Endpoint, float: f64) -> Error {
        let message = format!(
            "the end {end} rounds to a float where the formula is 0, at x = {float:?}; give that as \
             the end, set `floor` (--floor), or drop `relative`"
        );
        Error::for_key(key::INTERVAL, message)
    }

    /// Returns the distance within which two points count as the same.
    fn resolution(&self) -> Magnitude {
        let [start, end] = &self.interval.ends;
        (end - start).abs_midpoint().mul_pow2(-RESOLUTION_BITS)
    }

    /// Returns the exact point that `location` most likely stands for, and its text: an end of the
    /// interval, or else the simplest fraction nearby.
    fn simplest_point_near(&self, location: &Ball) -> (Symbolic, String) {
        let is_near = |point: &Ball| (location - point).abs_midpoint() <= self.resolution();
        for (end, ball) in [&self.ends.start, &self.ends.end].into_iter().zip(&self.interval.ends) {
            if is_near(ball) {
                return (end.symbolic().clone(), end.to_string());
            }
        }
        if is_near(&Ball::integer(0, 64)) {
            return (0.into(), "0".to_owned());
        }
        let neighbourhood = location.clone().midpoint().widened(self.resolution());
        let fraction = simplest_fraction_in(&neighbourhood).unwrap_or_default();
        (fraction.into(), super::messages::format_number(location, 10))
    }

    /// Returns the setting to blame and the way out, for a zero at `point`, which is written `text`.
    fn advice_for_zero(&self, location: &Ball, point: &Symbolic, text: &str) -> (Key, String) {
        let (format, bits) = (self.format(), self.interval.ends[0].bits());
        let centre = Ball::rational(&self.centre.stored, bits);
        let centre_ulp = centre.abs_midpoint().mul_pow2(1 - format.precision());
        let is_at_centre = !self.is_chebyshev
            && (location - &centre).abs_midpoint() <= self.resolution().max(centre_ulp);
        if is_at_centre && self.centre.is_rounded() {
            let advice = format!(
                "as {} can't hold that `centre`, shift the formula to have its zero at 0",
                self.entry_type()
            );
            return (CENTRE, advice);
        }
        // The advice must name the zero exactly, and the type must hold it.
        let is_usable = |zero: &Rational| {
            super::fixed_terms::round_centre(&Ball::rational(zero, bits), self.rounding).as_ref()
                == Some(zero)
                && Endpoint::read(text).is_ok_and(|typed| typed.rational() == Some(zero))
        };
        let advice = match point.to_rational().filter(is_usable) {
            Some(zero) => self.verified_centre_advice(zero, text, is_at_centre),
            None => format!(
                "shift the formula to have its zero at 0, as `centre` (--centre {text}) helps only \
                 where the type holds the zero exactly"
            ),
        };
        (self.measure.unit_key(), advice)
    }

    /// Returns the changes of settings with which a trial fit about the centre `zero` succeeds.
    fn verified_centre_advice(&self, zero: Rational, text: &str, is_at_centre: bool) -> String {
        let [requested, denominator] = match self.degree_choice {
            DegreeChoice::Degrees(degrees) => degrees,
            DegreeChoice::Tolerance(_) => [TRIAL_DEGREE, 0],
        };
        // Every trial leaves out the fixed terms, as they were chosen for another centre or do not
        // vanish as f does.
        let succeeds = |degree: usize, keeps_powers: bool| {
            let is_free = |&power: &usize| !keeps_powers || self.powers.contains(power);
            self.with_problem([degree, denominator], |problem| {
                let trial = FitProblem {
                    basis: PolynomialBasis::Powers { centre: zero.clone() },
                    free_powers: (0..=degree).filter_to_vec(is_free),
                    fixed_coefficients: Vec::new(),
                    measure: ErrorMeasure::RELATIVE,
                    weight: None,
                    requirements: &[],
                    effort: FitEffort::Quick,
                    ..problem
                };
                fit::estimate(&trial).is_ok_and(|estimate| estimate.error.to_f64() < USEFUL_ERROR)
            })
        };
        let allowed = requested.min(limits::MAX_MONOMIAL_DEGREE);
        let has_chosen_powers = !matches!(self.powers, FreePowers::All);
        let mut trials = vec![(allowed, true)];
        if has_chosen_powers {
            trials.push((allowed, false));
        }
        // A zero of high order needs a degree at least as high.
        for &degree in &[TRIAL_DEGREE / 4, TRIAL_DEGREE / 2, TRIAL_DEGREE] {
            if degree > allowed {
                trials.push((degree, !has_chosen_powers));
            }
        }
        let Some(&(degree, keeps_powers)) =
            trials.iter().find(|&&(degree, keeps_powers)| succeeds(degree, keeps_powers))
        else {
            return format!("no `centre` helps with this formula, so {DIVIDE_ADVICE}");
        };

        let settings = [
            ("`chebyshev`", self.is_chebyshev),
            ("`powers`", !keeps_powers),
            ("`fix`", !self.fix.powers.is_empty()),
        ];
        let mut dropped = Vec::new();
        for &(name, is_dropped) in &settings {
            if is_dropped {
                dropped.push(name);
            }
        }
        let mut steps = Vec::new();
        if !dropped.is_empty() {
            steps.push(format!("drop {}", listed(dropped, "and")));
        }
        if !is_at_centre {
            steps.push(format!("set `centre` (--centre {text})"));
        }
        if degree != requested {
            steps.push(format!("set `degree` (--degree {degree})"));
        }
        if steps.is_empty() { DIVIDE_ADVICE.to_owned() } else { steps.join(", and ") }
    }
}

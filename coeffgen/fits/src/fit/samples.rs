//! The sample points on which a minimax fit is computed, with the values of the function f there.
//!
//! The set starts as Chebyshev points and only grows: later stages add the peaks of the error. A
//! point is identified by its position, an `f64` that `FitDomain` maps to an exact argument x. The
//! values of f are enclosed to well beyond the precision of the coefficients, and each sample carries
//! its weight, which is 1/f for a relative error.

use std::f64::consts::FRAC_PI_2;

use num_bigint::Sign;

use super::conditions::Conditions;
use super::domain::{DomainPart, FitDomain};
use super::problem::{FitEffort, FitError, FitProblem};
use crate::collect::{CollectVec, PushAll, concatenated};
use crate::error_measure::ErrorUnit;
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude};
use crate::sorted::sort_by;
use crate::work;

// These constants are empirical. They trade time against how close to the best a fit can come.

/// The values of f are this many bits more accurate than the coefficients. A well-chosen set of
/// machine coefficients can have an error far below their own last bit.
const QUICK_EXTRA_ACCURACY: u32 = 28;
const THOROUGH_EXTRA_ACCURACY: u32 = 64;
/// The first samples number this many for each oscillation of the expected error.
const QUICK_SAMPLES_PER_OSCILLATION: usize = 4;
const THOROUGH_SAMPLES_PER_OSCILLATION: usize = 6;
/// The noise floor is this many bits above the error in the values of f.
const NOISE_FLOOR_BITS: i64 = 8;
/// An error within this many bits of the noise floor is not worth reducing.
pub(super) const NOISE_MARGIN_BITS: i64 = 12;
/// The first evaluation of f has this many bits more than its result needs.
const EVALUATION_GUARD_BITS: u32 = 24;
/// The precision of an evaluation is doubled until it exceeds twice the first by this many bits. That
/// allows for cancellation across the exponent range of `f64`.
const MAX_CANCELLATION_BITS: u32 = 1200;
/// A Chebyshev point is not added if a sample's position is already this close to it.
const MIN_SAMPLE_DISTANCE: f64 = power_of_two(-36);
/// In a relative fit, a zero at the centre is sampled 2^-this half-widths away from it. The relative
/// error there is practically its limit at the zero.
pub(super) const ZERO_OFFSET_HALVINGS: i64 = 48;

#[derive(Clone)]
pub(super) struct FitSample {
    pub position: f64,
    /// The variable of the polynomial basis at this point.
    pub t: Ball,
    /// The value of f at this point.
    pub value: Ball,
    /// This is 1/f for a relative error, and `None` for an absolute one with no weight.
    weight: Option<Ball>,
    /// Whether the sample was placed beside a step or a kink of the weight.
    pub is_beside_step: bool,
}

impl FitSample {
    /// Returns a lower bound on the absolute value of this sample's weight.
    pub fn abs_weight(&self) -> Magnitude {
        self.weight.as_ref().map_or(Magnitude::ONE, Ball::abs_lower)
    }

    /// Multiplies `value` by this sample's weight.
    pub fn weighted(&self, value: Ball) -> Ball {
        match &self.weight {
            Some(weight) => value * weight,
            None => value,
        }
    }
}

pub(super) struct FitSamples<'a> {
    pub problem: &'a FitProblem<'a>,
    pub domain: FitDomain,
    /// The samples in the order in which they were added, so that their indices stay valid.
    pub all: Vec<FitSample>,
    /// The problem's requirements at sample points of their own.
    pub conditions: Conditions,
    /// The indices of the samples at which the weight has a narrow spike.
    pub spikes: Vec<usize>,
    /// The working precision of the search.
    pub bits: u32,
    /// The largest weighted |f| at the samples, as of the last `update_scale`.
    pub scale: Magnitude,
    /// An error below this cannot be told from the errors in the values of f.
    pub noise_floor: Magnitude,
    /// The bits by which the weight varies, once a zero at the centre is divided out.
    pub weight_spread_bits: i64,
    /// In a relative fit, the order of the zero of f at the centre. Otherwise it is 0.
    pub zero_order: usize,
    /// The number of correct bits that a value of f needs.
    pub accuracy: u32,
}

impl<'a> FitSamples<'a> {
    /// Samples f at the ends, the centre, 0, the problem's extra points and Chebyshev points.
    pub fn new(problem: &'a FitProblem<'a>) -> Result<Self, FitError> {
        let (extra_accuracy, samples_per_oscillation) = match problem.effort {
            FitEffort::Quick => (QUICK_EXTRA_ACCURACY, QUICK_SAMPLES_PER_OSCILLATION),
            FitEffort::Moderate | FitEffort::Thorough => {
                (THOROUGH_EXTRA_ACCURACY, THOROUGH_SAMPLES_PER_OSCILLATION)
            }
        };
        let accuracy = problem.format.precision() as u32 + extra_accuracy;
        let domain = FitDomain::new(problem, accuracy);

        // A kink or a zero of f is more likely to be at the centre or at 0 than anywhere else.
        let special_points = [domain.centre.clone(), Ball::integer(0, 64)];
        let mut positions = Vec::new();
        for x in concatenated(&special_points, &problem.extra_points) {
            let position = domain.position_of(&x);
            if domain.is_interior(position) {
                positions.push(position);
            }
        }
        for part in &domain.parts {
            positions.extend_from_slice(&part.end_positions);
        }
        sort_by(&mut positions, f64::total_cmp);
        positions.dedup();

        let mut samples = Self {
            problem,
            bits: domain.working_bits,
            domain,
            all: Vec::new(),
            spikes: Vec::new(),
            conditions: Conditions::NONE,
            scale: Magnitude::ZERO,
            noise_floor: Magnitude::ZERO,
            weight_spread_bits: 0,
            zero_order: 0,
            accuracy,
        };
        samples.add(positions)?;
        samples.add_chebyshev_points(samples_per_oscillation)?;
        if problem.measure.vanishes_with_function() {
            samples.analyse_zeros()?;
        }
        if samples.has_general_weight() {
            samples.analyse_weights()?;
        }
        samples.update_scale();
        if samples.has_requirements() {
            samples.impose_requirements()?;
        }
        Ok(samples)
    }

    /// Returns the largest |f| at the samples, with no weight.
    pub fn max_abs_value(&self) -> Magnitude {
        let values = self.all.iter().map(|sample| sample.value.abs_midpoint());
        values.fold(Magnitude::ZERO, Magnitude::max)
    }

    /// Returns about the weight where f is largest.
    pub fn typical_weight(&self) -> Magnitude {
        if self.scale.is_zero() {
            Magnitude::ONE
        } else {
            self.scale * self.max_abs_value().recip()
        }
    }

    /// Sets `scale` and `noise_floor` from the samples so far.
    pub fn update_scale(&mut self) {
        let weighted = |sample: &FitSample| sample.weighted(sample.value.clone()).abs_midpoint();
        self.scale = self.all.iter().max_of(Magnitude::ZERO, weighted);
        self.noise_floor = self.scale.mul_pow2(NOISE_FLOOR_BITS - i64::from(self.accuracy));
    }

    /// Encloses f at an exact point, raising the precision until the result is accurate. A value that
    /// stays inaccurate, as an exact zero usually does, is returned as the narrowest ball found.
    pub fn evaluate(&self, x: &Ball) -> Result<Ball, FitError> {
        self.evaluate_function(self.problem.f, x)
    }

    /// Does the same for f or for the weight function.
    pub fn evaluate_function(
        &self,
        function: &dyn Fn(&Ball) -> Ball,
        x: &Ball,
    ) -> Result<Ball, FitError> {
        let is_absolute =
            self.problem.measure.unit == ErrorUnit::Absolute && self.problem.weight.is_none();
        let first_bits = x.bits().max(self.accuracy + EVALUATION_GUARD_BITS);
        let tolerance = Magnitude::power_of_two(-i64::from(self.accuracy));
        let mut bits = first_bits;
        loop {
            let value = function(&x.with_bits(bits));
            work::check()?;
            let radius = value.radius();
            let is_absolutely_accurate = is_absolute && radius <= self.scale * tolerance;
            if radius.is_zero() || is_absolutely_accurate || value.relative_radius() <= tolerance {
                return Ok(value);
            }
            if bits > 2 * first_bits + MAX_CANCELLATION_BITS {
                let is_enclosed = radius.is_finite();
                return is_enclosed.then_some(value).ok_or(FitError::Unevaluated { at: x.clone() });
            }
            bits *= 2;
        }
    }

    /// Computes the sample at a position, without adding it to the set.
    pub fn sample_at(&self, position: f64) -> Result<FitSample, FitError> {
        let mut x = self.domain.x_at(position);
        let mut value = self.evaluate(&x)?;
        if self.problem.measure.vanishes_with_function()
            && may_be_zero(&value)
            && self.domain.is_centre_position(position)
        {
            x = self.domain.beside_centre(ZERO_OFFSET_HALVINGS);
            value = self.evaluate(&x)?;
        }
        self.sample_with_value(position, &x, value)
    }

    /// Completes the sample at `x`, where f has this value.
    pub fn sample_with_value(
        &self,
        position: f64,
        x: &Ball,
        value: Ball,
    ) -> Result<FitSample, FitError> {
        let mut weight = None;
        if self.problem.measure.vanishes_with_function() {
            let reciprocal = Ball::integer(1, self.bits) / &value;
            if !reciprocal.is_finite() {
                return Err(FitError::Zero { at: self.domain.x_at(position) });
            }
            weight = Some(reciprocal);
        }
        let weight = self.weight_at(x, &value, weight)?;
        Ok(FitSample {
            position,
            t: self.domain.basis_variable(x, self.bits),
            value,
            weight,
            is_beside_step: false,
        })
    }

    fn add(&mut self, positions: Vec<f64>) -> Result<(), FitError> {
        for position in positions {
            self.all.push(self.sample_at(position)?);
        }
        Ok(())
    }

    /// Adds Chebyshev points, `per_oscillation` of them between each two expected peaks of the error.
    /// A fit of degree n has n + 1 such stretches, and degrees 0 and 1 are sampled as if they were 2.
    pub fn add_chebyshev_points(&mut self, per_oscillation: usize) -> Result<(), FitError> {
        let total_steps = per_oscillation * (self.problem.total_degree() + 1).max(3);
        let parts = &self.domain.parts;
        let total_width: f64 =
            parts.iter().sum_of(|part| part.end_positions[1] - part.end_positions[0]);
        let mut points = Vec::new();
        for &DomainPart { end_positions: [start, end], .. } in parts {
            // Even a narrow part may hold many peaks, so half of the points are shared out equally.
            let share = ((end - start) / total_width + 1.0 / parts.len() as f64) / 2.0;
            let steps = ((total_steps as f64 * share) as usize).max(per_oscillation);
            let (middle, half_width) = ((start + end) / 2.0, (end - start) / 2.0);
            points.push_all((1..steps).map(|i| {
                middle + half_width * sin_half_pi((2.0 * i as f64 - steps as f64) / steps as f64)
            }));
        }
        let mut existing: Vec<f64> = self.all.iter().map_to_vec(|sample| sample.position);
        sort_by(&mut existing, f64::total_cmp);
        let is_new = |&position: &f64| {
            let next = existing.partition_point(|&other| other < position - MIN_SAMPLE_DISTANCE);
            existing.get(next).is_none_or(|&other| other > position + MIN_SAMPLE_DISTANCE)
        };
        self.add(points.into_iter().filter_to_vec(is_new))
    }

    /// Returns the index of the sample that is nearest to `x`.
    pub fn nearest_to(&self, x: &Ball) -> usize {
        let (position, mut nearest) = (self.domain.position_of(x), 0);
        let distance = |index: usize| (self.all[index].position - position).abs();
        for index in 1..self.all.len() {
            nearest = if distance(index) < distance(nearest) { index } else { nearest };
        }
        nearest
    }

    /// Returns the indices of all samples, from left to right.
    pub fn sorted_indices(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.all.len()).collect_vec();
        sort_by(&mut order, |&i, &j| self.all[i].position.total_cmp(&self.all[j].position));
        order
    }

    /// Returns the indices of a subset that is distributed as all samples are. It has about two points
    /// for each coefficient, which is enough to determine a fit and cheap to orthogonalise over.
    pub fn representatives(&self) -> Vec<usize> {
        let mut order = self.sorted_indices();
        order.retain(|&index| !self.all[index].is_beside_step);
        let gaps = (2 * self.problem.total_degree() + 4).min(order.len() - 1);
        (0..=gaps)
            .map(|k| order[k * (order.len() - 1) / gaps])
            .chain(self.spikes.iter().copied())
            .collect_vec()
    }
}

/// Returns whether the ball contains 0.
pub(super) fn may_be_zero(value: &Ball) -> bool {
    value.sign().is_none_or(|sign| sign == Sign::NoSign)
}

/// Approximates sin(uπ/2) for |u| <= 1 by its Taylor series up to the power 23, which is as accurate
/// as `f64`. Unlike the platform's sine, it gives the same bits everywhere.
pub fn sin_half_pi(u: f64) -> f64 {
    let x = u * FRAC_PI_2;
    x * (1..12).rev().fold(1.0, |sum, k| 1.0 - sum * x * x / f64::from(2 * k * (2 * k + 1)))
}

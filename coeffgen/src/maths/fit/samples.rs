//! The points at which f is known, and the precision of the search.

use std::f64::consts::FRAC_PI_2;

use num_bigint::Sign;

use super::{FitEffort, FitError, FitProblem, PolynomialBasis};
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude};
use crate::sorted::sort_by;
use crate::work;

#[derive(Clone)]
pub(super) struct FitSample {
    /// Where it is, on the scale of `Samples::x`.
    pub position: f64,
    /// The basis's variable: x - centre, or x taken to [-1, 1].
    pub t: Ball,
    pub value: Ball,
    /// 1 / f, for a relative error.
    weight: Option<Ball>,
}

impl FitSample {
    pub fn weighted(&self, value: Ball) -> Ball {
        match &self.weight {
            Some(weight) => value * weight,
            None => value,
        }
    }
}

pub(super) struct FitSamples<'a> {
    pub problem: &'a FitProblem<'a>,
    /// In the order in which they were added.
    pub all: Vec<FitSample>,
    /// The working precision.
    pub bits: u32,
    /// The largest weighted value.
    pub scale: Magnitude,
    /// An error below this is as good as none.
    pub noise_floor: Magnitude,
    /// The bits by which the weights differ.
    pub weight_spread_bits: i64,
    /// To what order f vanishes at the centre, for a relative error.
    pub zero_order: usize,
    pub centre: Ball,
    /// Exact points at the ends, or just inside them.
    pub ends: [Ball; 2],
    half_width: Ball,
    /// The good bits that a value of f needs.
    accuracy: u32,
    origin: Ball,
    shift: i64,
    /// The places of the ends.
    span: [f64; 2],
}

/// Weights that differ by more bits than this are not followed.
const MOST_SPREAD: i64 = 2200;

impl<'a> FitSamples<'a> {
    pub fn new(problem: &'a FitProblem<'a>) -> Result<Self, FitError> {
        let is_quick = problem.effort == FitEffort::Quick;
        let accuracy = problem.format.precision() as u32 + if is_quick { 28 } else { 64 };
        let mut samples = Self::empty(problem, accuracy);
        let [start, end] = samples.span;
        let marks = [samples.centre.clone(), Ball::integer(0, 64)];
        let mut places: Vec<f64> =
            marks.iter().chain(&problem.extra_points).map(|x| samples.position_of(x)).collect();
        places.retain(|&place| start < place && place < end);
        places.extend(samples.span);
        sort_by(&mut places, f64::total_cmp);
        places.dedup();
        samples.add(places)?;
        samples.add_chebyshev_points(if is_quick { 4 } else { 6 })?;
        if problem.is_relative {
            samples.analyse_zeros()?;
        }
        samples.update_scale();
        Ok(samples)
    }

    /// Takes the scale from the samples so far.
    pub fn update_scale(&mut self) {
        let sizes =
            self.all.iter().map(|sample| sample.weighted(sample.value.clone()).abs_midpoint());
        self.scale = sizes.fold(Magnitude::ZERO, Magnitude::max);
        self.noise_floor = self.scale.mul_pow2(8 - i64::from(self.accuracy));
    }

    fn empty(problem: &'a FitProblem<'a>, accuracy: u32) -> Self {
        let [start, end] = &problem.ends;
        let fine = start.bits().max(end.bits()).max(accuracy + 64);
        let (start, end) = (start.with_bits(fine), end.with_bits(fine));
        let half_width = (&end - &start).mul_pow2(-1);
        let shift = half_width.abs_midpoint().exponent();
        let bits_above = |size: Magnitude| (size.exponent() - shift).max(0) as u32;
        let offset = bits_above(start.abs_midpoint().max(end.abs_midpoint()));
        let (centre, loss) = match &problem.basis {
            PolynomialBasis::Chebyshev => (&start + &half_width, 0),
            PolynomialBasis::Powers { centre } => {
                let centre = Ball::rational(centre, fine);
                // Each power is nearly a combination of those before it.
                let reach = (&start - &centre).abs_midpoint().max((&end - &centre).abs_midpoint());
                (centre, bits_above(reach) + 2)
            }
        };
        let clustering = 12 * problem.denominator.len() as u32;
        let bits = accuracy + offset + loss * problem.total_degree() as u32 + clustering + 16;
        let bits = bits.next_multiple_of(64) - 2;
        let inside = |end: &Ball, sign: f64| {
            let end = end.with_bits((accuracy + offset + 32).max(problem.end_precision));
            if end.radius().is_zero() {
                return end;
            }
            // The step must survive the rounding of the sum, even if the radius is far smaller.
            let ulp = end.abs_midpoint().mul_pow2(1 - i64::from(end.bits()));
            let step = Ball::float(sign, 64).mul_pow2(end.radius().max(ulp).exponent() + 3);
            (end + step).midpoint()
        };
        let ends = [inside(&start, 1.0), inside(&end, -1.0)];
        // Places are floats, which are densest at 0, unless the interval is too narrow for them.
        let origin = if offset < 10 { Ball::integer(0, 64) } else { ends[0].clone() };
        let mut samples = Self {
            problem,
            all: Vec::new(),
            bits,
            scale: Magnitude::ZERO,
            noise_floor: Magnitude::ZERO,
            weight_spread_bits: 0,
            zero_order: 0,
            centre,
            ends,
            half_width,
            accuracy,
            origin,
            shift,
            span: [0.0; 2],
        };
        samples.span = [0, 1].map(|side| samples.position_of(&samples.ends[side]));
        samples
    }

    fn position_of(&self, x: &Ball) -> f64 {
        (x - &self.origin).mul_pow2(-self.shift).to_f64()
    }

    /// An exact point of the interval. Its ends are less than half a float from `span`, and far
    /// more finely resolved, so a place strictly between those is inside.
    pub fn x(&self, place: f64) -> Ball {
        if place <= self.span[0] {
            self.ends[0].clone()
        } else if place >= self.span[1] {
            self.ends[1].clone()
        } else {
            (Ball::float(place, 64).mul_pow2(self.shift) + &self.origin).midpoint()
        }
    }

    /// f at an exact point. A value that no precision tells from 0 is a ball around 0.
    pub fn value(&self, x: &Ball) -> Result<Ball, FitError> {
        let first = x.bits().max(self.accuracy + 24);
        let wanted = Magnitude::power_of_two(-i64::from(self.accuracy));
        let mut bits = first;
        loop {
            let value = (self.problem.f)(&x.with_bits(bits));
            work::check()?;
            let radius = value.radius();
            let is_small = !self.problem.is_relative && radius <= self.scale * wanted;
            if radius.is_zero() || is_small || value.relative_radius() <= wanted {
                return Ok(value);
            }
            if bits > 2 * first + 1200 {
                let at = x.clone();
                return if radius.is_finite() {
                    Ok(value)
                } else {
                    Err(FitError::Undefined { at })
                };
            }
            bits *= 2;
        }
    }

    pub fn variable(&self, x: &Ball) -> Ball {
        let t = x.with_bits(self.bits.max(x.bits())) - &self.centre;
        if self.problem.basis == PolynomialBasis::Chebyshev { t / &self.half_width } else { t }
            .with_bits(self.bits)
    }

    /// The point 2^-`bits` of the interval from the centre, on a side where the interval is.
    fn beside_centre(&self, bits: i64) -> Ball {
        let middle = (self.span[0] + self.span[1]) / 2.0;
        let sign = if self.position_of(&self.centre) <= middle { 1 } else { -1 };
        (&self.centre + Ball::integer(sign, 64).mul_pow2(self.shift - bits)).midpoint()
    }

    fn is_centre(&self, place: f64) -> bool {
        self.problem.basis != PolynomialBasis::Chebyshev && place == self.position_of(&self.centre)
    }

    pub fn at(&self, place: f64) -> Result<FitSample, FitError> {
        let mut x = self.x(place);
        let mut value = self.value(&x)?;
        let mut weight = None;
        if self.problem.is_relative {
            if value.sign().is_none_or(|sign| sign == Sign::NoSign) && self.is_centre(place) {
                x = self.beside_centre(48);
                value = self.value(&x)?;
            }
            let reciprocal = Ball::integer(1, self.bits) / &value;
            if !reciprocal.radius().is_finite() {
                return Err(FitError::Zero { at: self.x(place) });
            }
            weight = Some(reciprocal);
        }
        Ok(FitSample { position: place, t: self.variable(&x), value, weight })
    }

    fn add(&mut self, places: Vec<f64>) -> Result<(), FitError> {
        for place in places {
            self.all.push(self.at(place)?);
        }
        Ok(())
    }

    /// Adds Chebyshev points, so many to each ripple that the error is expected to have.
    pub fn add_chebyshev_points(&mut self, per_ripple: usize) -> Result<(), FitError> {
        let count = per_ripple * (self.problem.total_degree() + 1).max(3);
        let [start, end] = self.span;
        let (middle, half) = ((start + end) / 2.0, (end - start) / 2.0);
        let place =
            |i: usize| middle + half * sin_half_pi((2.0 * i as f64 - count as f64) / count as f64);
        let mut known: Vec<f64> = self.all.iter().map(|sample| sample.position).collect();
        sort_by(&mut known, f64::total_cmp);
        let is_new = |&place: &f64| {
            let next = known.partition_point(|&other| other < place - power_of_two(-36));
            known.get(next).is_none_or(|&other| other > place + power_of_two(-36))
        };
        self.add((1..count).map(place).filter(is_new).collect())
    }

    /// The indices from left to right.
    pub fn sorted(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.all.len()).collect();
        sort_by(&mut order, |&i, &j| self.all[i].position.total_cmp(&self.all[j].position));
        order
    }

    /// A few that are spread as all are, and enough to tell any two fits apart.
    pub fn representatives(&self) -> Vec<usize> {
        let order = self.sorted();
        let gaps = (2 * self.problem.total_degree() + 4).min(order.len() - 1);
        (0..=gaps).map(|k| order[k * (order.len() - 1) / gaps]).collect()
    }

    /// Finds the order of a zero at the centre, and refuses any other that the samples show.
    fn analyse_zeros(&mut self) -> Result<(), FitError> {
        let centre = self.position_of(&self.centre);
        let is_inside = self.is_centre(centre)
            && !(&self.centre - &self.ends[0]).midpoint_is_negative()
            && !(&self.ends[1] - &self.centre).midpoint_is_negative();
        if is_inside && self.value(&self.x(centre))?.sign().is_none_or(|sign| sign == Sign::NoSign)
        {
            let [far, near] = [48, 49].map(|bits| self.value(&self.beside_centre(bits)));
            let ratio = far? / near?;
            let order = (&ratio + ratio.clone().mul_pow2(-12)).abs_midpoint().exponent();
            let is_power = (1..=1000).contains(&order)
                && (ratio.mul_pow2(-order).to_f64() - 1.0).abs() < power_of_two(-12);
            let mut lower = self.problem.fixed_coefficients.iter().take(order.max(0) as usize);
            if !is_power || lower.any(|fixed| fixed.numer().sign() != Sign::NoSign) {
                return Err(FitError::Zero { at: self.x(centre) });
            }
            self.zero_order = order as usize;
        }
        let reduced = |sample: &FitSample| &sample.value / sample.t.pow(self.zero_order as u64);
        let order = self.sorted();
        let values: Vec<Ball> = order.iter().map(|&i| reduced(&self.all[i])).collect();
        if let Some(k) = values.windows(2).position(|pair| pair[0].sign() != pair[1].sign()) {
            let [mut low, mut high] = [k, k + 1].map(|k| self.all[order[k]].position);
            for _ in 0..64 {
                let middle = (low + high) / 2.0;
                let is_left = reduced(&self.at(middle)?).sign() == values[k].sign();
                *if is_left { &mut low } else { &mut high } = middle;
            }
            return Err(FitError::Zero { at: self.x(low) });
        }
        let exponents = || values.iter().map(|value| value.abs_midpoint().exponent());
        self.weight_spread_bits = exponents().max().unwrap_or(0) - exponents().min().unwrap_or(0);
        if self.weight_spread_bits > 8 {
            self.bits += (self.weight_spread_bits.min(MOST_SPREAD) as u32).next_multiple_of(64);
            for index in 0..self.all.len() {
                self.all[index].t = self.all[index].t.with_bits(self.bits);
            }
        }
        Ok(())
    }
}

/// sin(uπ/2) for |u| <= 1, nearly, and without the platform's library.
pub(crate) fn sin_half_pi(u: f64) -> f64 {
    let x = u * FRAC_PI_2;
    x * (1..12).rev().fold(1.0, |sum, k| 1.0 - sum * x * x / f64::from(2 * k * (2 * k + 1)))
}

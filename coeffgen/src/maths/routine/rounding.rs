//! A bound on the rounding of a routine of floats, with and without fused multiply-add.
//!
//! On a part of the interval, a pass forwards bounds each value, and so each rounding. A pass
//! backwards finds how much of each rounding reaches the result.

use std::collections::BinaryHeap;

use super::float_interval::FloatInterval;
use super::tape::{Tape, TapeNode};
use super::{Operator, Routine, ScalarType};
use crate::numbers::Magnitude;
use crate::work::{self, WorkLimitError};

/// What is known of a node over a part.
#[derive(Clone, Copy)]
struct NodeBounds {
    /// Its value in exact arithmetic: over the part, at the middle, and its derivative.
    exact: FloatInterval,
    middle: FloatInterval,
    slope: FloatInterval,
    /// Holds the exact value and the computed one, whether that is rounded or not.
    either: FloatInterval,
    /// A bound on the computed value that, unlike a range, does not underflow.
    size: Magnitude,
    /// A bound on its own rounding.
    rounding: Magnitude,
    /// A bound on the distance between the exact value and the computed one.
    error: Magnitude,
}

impl NodeBounds {
    fn given(exact: FloatInterval, middle: f64, slope: FloatInterval) -> Self {
        let (middle, size, zero) =
            (FloatInterval::point(middle), exact.magnitude(), Magnitude::ZERO);
        Self { exact, middle, slope, either: exact, size, rounding: zero, error: zero }
    }
}

impl Routine {
    /// A bound on the distance between the computed value and R, that of the same steps in exact
    /// arithmetic, at every float from `low` to `high`. If `is_relative`, it is divided by |R|, or
    /// by the least normal number where that is larger. Infinite if a step may overflow.
    pub fn rounding_error_bound(
        &self,
        low: f64,
        high: f64,
        is_relative: bool,
    ) -> Result<Magnitude, WorkLimitError> {
        self.tape(low, &[]).rounding_error_bound(low, high, is_relative, Magnitude::ZERO)
    }
}

impl Tape {
    /// As [`Routine::rounding`]. A bound that is `enough` is not made any smaller.
    pub fn rounding_error_bound(
        &self,
        low: f64,
        high: f64,
        is_relative: bool,
        enough: Magnitude,
    ) -> Result<Magnitude, WorkLimitError> {
        let float = self.float;
        let bound = |first, last| {
            let part = FloatInterval { low: float.float_at(first), high: float.float_at(last) };
            let (error, value) = self.error_on(part);
            let scale = FloatInterval::ONE
                / FloatInterval::point(value.min_abs().max(float.least_normal()));
            if is_relative { error * scale.magnitude() } else { error }
        };
        let part = |first, last| {
            let bound = bound(first, last);
            (bound.exponent(), bound.mul_pow2(-bound.exponent()).to_f64().to_bits(), first, last)
        };
        let mut parts = BinaryHeap::from([part(float.ordinal(low), float.ordinal(high))]);
        let mut seen = Magnitude::ZERO;
        for splits in 0_usize.. {
            work::check()?;
            let Some((exponent, mantissa, first, last)) = parts.pop() else { break };
            let worst =
                FloatInterval::point(f64::from_bits(mantissa)).magnitude().mul_pow2(exponent);
            // By value while that is fruitful, and else by exponent, to reach the smallest floats.
            let mean = float.nearest(float.float_at(first) / 2.0 + float.float_at(last) / 2.0);
            let middle = if is_relative || splits % 2 == 1 {
                (first + last).div_euclid(2)
            } else {
                float.ordinal(mean).min(last - 1).max(first)
            };
            if splits < 64 || splits % 8 == 0 {
                seen = seen.max(bound(middle, middle));
            }
            // The longer it takes, the more slack is let pass.
            let slack = Magnitude::ONE + Magnitude::from_count(1024 + splits).mul_pow2(-15);
            if first == last || worst <= enough.max(seen * slack) || splits > 1 << 16 {
                return Ok(worst);
            }
            parts.extend([part(first, middle), part(middle + 1, last)]);
        }
        Ok(Magnitude::INFINITE)
    }

    /// A bound on the error over a part, and the range of the exact result.
    fn error_on(&self, part: FloatInterval) -> (Magnitude, FloatInterval) {
        work::charge(250 * self.nodes.len() as u64);
        match self.forwards(part) {
            Some(known) => {
                let result = known[self.result];
                (result.error.min(self.backwards(&known)), result.exact)
            }
            None => (Magnitude::INFINITE, FloatInterval::ZERO),
        }
    }

    /// `None` if a step may overflow, or divide by zero.
    fn forwards(&self, part: FloatInterval) -> Option<Vec<NodeBounds>> {
        let middle = (part.low / 2.0 + part.high / 2.0).clamp(part.low, part.high);
        let offset = part - FloatInterval::point(middle);
        let mut known: Vec<NodeBounds> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let next = match *node {
                TapeNode::Argument => NodeBounds::given(part, middle, FloatInterval::ONE),
                TapeNode::Constant(value) => {
                    NodeBounds::given(FloatInterval::point(value), value, FloatInterval::ZERO)
                }
                TapeNode::Operation(operator, left, right) => {
                    self.operation(operator, [left, right], &known, offset)
                }
            };
            (next.either.max_abs() <= self.float.largest()).then(|| known.push(next))?;
        }
        Some(known)
    }

    fn operation(
        &self,
        operator: Operator,
        operands: [usize; 2],
        known: &[NodeBounds],
        offset: FloatInterval,
    ) -> NodeBounds {
        let [a, b] = operands.map(|node| known[node]);
        let apply = |a: FloatInterval, b: FloatInterval| match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            _ => a / b,
        };
        let (plain, middle) = (apply(a.exact, b.exact), apply(a.middle, b.middle));
        let (slope, size) = match operator {
            Operator::Multiply => (a.slope * b.exact + a.exact * b.slope, a.size * b.size),
            Operator::Divide => (
                (a.slope - plain * b.slope) / b.exact,
                a.size * (FloatInterval::ONE / b.either).magnitude(),
            ),
            _ => (apply(a.slope, b.slope), a.size + b.size),
        };
        // The mean value theorem gives the narrower range where terms cancel.
        let exact = plain.intersection(middle + slope * offset);
        let [by_a, by_b] = influences(operator, a.either, b.either);
        let inherited = by_a.magnitude() * a.error + by_b.magnitude() * b.error;
        let unrounded = exact.widened(inherited).intersection(apply(a.either, b.either));
        let size = size.min(unrounded.magnitude());
        // Rounding goes to the nearest float, so no farther than to 0, or to a term of a sum.
        let mut rounding = size.min(self.float.half_ulp(size));
        let [is_a_float, is_b_float] = operands.map(|node| !self.may_fuse(node));
        if matches!(operator, Operator::Add | Operator::Subtract) {
            for (is_float, other) in [(is_a_float, b), (is_b_float, a)] {
                rounding = if is_float { rounding.min(other.size) } else { rounding };
            }
            // By Sterbenz's lemma, a sum of floats that is no larger than either is a float.
            if is_a_float
                && is_b_float
                && unrounded.max_abs() <= a.either.min_abs().min(b.either.min_abs())
            {
                rounding = Magnitude::ZERO;
            }
        } else if let Some(factor) = [b.either, a.either]
            .into_iter()
            .take(if operator == Operator::Multiply { 2 } else { 1 })
            .find(|&range| is_scaling(range))
        {
            let is_growing = (operator == Operator::Multiply) == (factor.min_abs() >= 1.0);
            let underflow = self.float.half_ulp(Magnitude::from_f64(self.float.least_normal()));
            rounding = if is_growing { Magnitude::ZERO } else { rounding.min(underflow) };
        }
        // Rounding is monotonic, so it passes no float. The ends of a range are floats of f64.
        let mut rounded = unrounded.widened(rounding);
        if self.float == ScalarType::F64 {
            rounded = unrounded;
        }
        let either =
            FloatInterval { low: rounded.low.min(exact.low), high: rounded.high.max(exact.high) };
        let (size, error) = (size + rounding, inherited + rounding);
        NodeBounds { exact, middle, slope, either, size, rounding, error }
    }

    /// A node's error is a linear form in those of its operands, plus its own rounding. So the
    /// result's error is the sum of each rounding times a weight, which the chain rule encloses.
    ///
    /// A product may be rounded for one use and fused for another. So its weights in sums are
    /// added by size, and can't cancel. Where it is fused, its rounding is 0, which is in bounds.
    fn backwards(&self, known: &[NodeBounds]) -> Magnitude {
        let mut weights = vec![FloatInterval::ZERO; known.len()];
        let mut shared = weights.clone();
        (weights[self.result], shared[self.result]) = (FloatInterval::ONE, FloatInterval::ONE);
        let mut error = Magnitude::ZERO;
        for (place, node) in self.nodes.iter().enumerate().rev() {
            let TapeNode::Operation(operator, left, right) = *node else { continue };
            error = error + shared[place].magnitude() * known[place].rounding;
            let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
            let influences = influences(operator, known[left].either, known[right].either);
            for (operand, influence) in [left, right].into_iter().zip(influences) {
                let weight = weights[place] * influence;
                weights[operand] = weights[operand] + weight;
                if is_sum && self.may_fuse(operand) {
                    error = error + weight.magnitude() * known[operand].rounding;
                } else {
                    shared[operand] = shared[operand] + weight;
                }
            }
        }
        error
    }
}

/// The derivatives of an operation by each operand, anywhere in their ranges.
fn influences(operator: Operator, a: FloatInterval, b: FloatInterval) -> [FloatInterval; 2] {
    match operator {
        Operator::Add => [FloatInterval::ONE, FloatInterval::ONE],
        Operator::Subtract => [FloatInterval::ONE, -FloatInterval::ONE],
        Operator::Multiply => [b, a],
        _ => [FloatInterval::ONE / b, -(a / b / b)],
    }
}

/// Whether this is one power of two, by which a product is exact short of underflow.
fn is_scaling(range: FloatInterval) -> bool {
    range.low == range.high && range.low.is_normal() && range.low.to_bits() << 12 == 0
}

#[cfg(test)]
mod tests {
    use num_traits::{Signed, ToPrimitive, Zero};

    use super::*;
    use crate::numbers::Rational;
    use crate::numbers::float::nearest_float_to_ratio;

    /// The tape in fractions. `round` is applied to each result, but not to fused products.
    fn follow(tape: &Tape, x: f64, is_fused: bool, round: fn(&Rational) -> Rational) -> Rational {
        let mut values: Vec<[Rational; 2]> = Vec::new();
        for node in &tape.nodes {
            let value = match *node {
                TapeNode::Argument => Rational::from_float(x).unwrap(),
                TapeNode::Constant(value) => Rational::from_float(value).unwrap(),
                TapeNode::Operation(operator, a, b) => {
                    let fuses = |node| usize::from(is_fused && tape.may_fuse(node));
                    match operator {
                        Operator::Add => &values[a][fuses(a)] + &values[b][fuses(b)],
                        Operator::Subtract => &values[a][fuses(a)] - &values[b][fuses(b)],
                        Operator::Multiply => &values[a][0] * &values[b][0],
                        _ => &values[a][0] / &values[b][0],
                    }
                }
            };
            values.push([round(&value), value]);
        }
        values[tape.result][0].clone()
    }

    fn to_f32(value: &Rational) -> Rational {
        Rational::from_float(nearest_float_to_ratio::<f32>(value)).unwrap()
    }

    fn to_f64(value: &Rational) -> Rational {
        Rational::from_float(nearest_float_to_ratio::<f64>(value)).unwrap()
    }

    #[test]
    fn random_routines_stay_within_a_bound_that_is_not_far_off() {
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..24 {
            let float = [ScalarType::F32, ScalarType::F64][round % 2];
            let narrow = [to_f32, to_f64][round % 2];
            let (stride, start) = (random.usize(1..=2), random.usize(0..=1));
            let mut above = vec![0.0; 6];
            for power in (start..6).step_by(stride) {
                above[power] = float.nearest(random.f64() - 0.5);
            }
            let is_relative = round % 3 == 0;
            if is_relative {
                above[start] = [1.0, 2.5][random.usize(0..2)];
            }
            let below: &[f64] = if round % 4 < 2 { &[] } else { &[1.0, 0.25, 0.375] };
            let centre = [0.0, 0.25][random.usize(0..2)];
            let routine = Routine::rational(float, centre, &above, below);
            let bound = routine.rounding_error_bound(-0.25, 0.75, is_relative).unwrap().to_f64();
            let (tape, mut worst) = (routine.tape(0.0, &[]), 0f64);
            for _ in 0..40 {
                let x = float.nearest(random.f64() - 0.25 + random.f64() * 1e-9);
                let t = Rational::from_float(x).unwrap() - Rational::from_float(centre).unwrap();
                let sum = |all: &[f64]| {
                    let terms = all.iter().rev().map(|&value| Rational::from_float(value).unwrap());
                    terms.fold(Rational::zero(), |sum, term| sum * &t + term)
                };
                let exact = if below.is_empty() { sum(&above) } else { sum(&above) / sum(below) };
                assert_eq!(follow(&tape, x, false, narrow).to_f64(), Some(routine.at(x)));
                for is_fused in [false, true] {
                    let error = follow(&tape, x, is_fused, narrow) - &exact;
                    let error = if is_relative { error / &exact } else { error };
                    worst = worst.max(error.abs().to_f64().unwrap());
                }
            }
            assert!(worst <= bound && bound < 8.0 * worst, "{worst:e}, {bound:e}: {routine:?}");
        }
    }

    #[test]
    fn a_leading_one_or_x_costs_little_more_than_the_last_rounding() {
        let half_ulp = f64::EPSILON / 2.0;
        let cosine = Routine::rational(ScalarType::F64, 0.0, &[1.0, 0.0, -0.5, 0.0, 0.04], &[]);
        assert!(cosine.rounding_error_bound(-0.1, 0.1, false).unwrap().to_f64() < 0.55 * half_ulp);
        let sine = Routine::rational(ScalarType::F64, 0.0, &[0.0, 1.0, 0.0, -0.17, 0.0, 0.01], &[]);
        assert!(sine.rounding_error_bound(-0.1, 0.1, true).unwrap().to_f64() < 1.1 * half_ulp);
    }

    #[test]
    fn an_overflow_or_a_pole_has_no_bound() {
        let large = Routine::rational(ScalarType::F32, 0.0, &[0.0, 0.0, 2f64.powi(100)], &[]);
        assert!(large.rounding_error_bound(0.0, 8192.0, false).unwrap().is_finite());
        assert!(!large.rounding_error_bound(0.0, 16384.0, false).unwrap().is_finite());
        let pole = Routine::rational(ScalarType::F64, 0.0, &[1.0], &[1.0, -2.0]);
        assert!(!pole.rounding_error_bound(0.0, 1.0, false).unwrap().is_finite());
    }
}

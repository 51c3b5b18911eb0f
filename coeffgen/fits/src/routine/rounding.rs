//! A proven bound on the rounding error of a routine of floats, with or without fused multiply-adds.
//!
//! The rounding error is the difference between the computed result and the result of the same
//! steps in exact arithmetic. It is bounded on one subinterval of the argument at a time. A forward
//! pass over the tape encloses every intermediate value, which bounds the rounding error of every
//! operation. A backward pass (reverse-mode differentiation in intervals) then finds how much of
//! each of those errors reaches the result. The subinterval with the largest bound is bisected until
//! that bound is close to one that was seen at a single float.

use std::collections::BinaryHeap;

use super::float_interval::FloatInterval;
use super::tape::{Tape, TapeNode};
use super::{Operator, Routine, ScalarType};
use crate::collect::MapEach;
use crate::numbers::Magnitude;
use crate::work::{self, WorkLimitError};

/// The approximate time of both passes over one node, in nanoseconds, for the work limit.
const NANOSECONDS_PER_NODE: u64 = 250;

/// The search returns the bound that it has after this many bisections. That is valid, but loose.
const MAX_BISECTIONS: usize = 1 << 16;

/// The bound at a single float shows how small the overall bound can get. It costs as much as a
/// subinterval does, so after the first bisections it is computed only now and then.
const ALWAYS_SAMPLED_BISECTIONS: usize = 64;
const LATER_SAMPLING_PERIOD: usize = 8;

/// Returns the factor by which the bound may exceed the largest bound at a single float. It starts
/// at 3%, and grows by another 3% for every 1,024 bisections, so that a slow search ends sooner.
fn allowed_overestimate(bisections: usize) -> Magnitude {
    Magnitude::ONE + Magnitude::from_count(1024 + bisections).mul_pow2(-15)
}

/// What the forward pass knows about one node of the tape, over a subinterval of the argument.
#[derive(Clone, Copy)]
struct NodeBounds {
    /// An enclosure of the node's value in exact arithmetic.
    exact: FloatInterval,
    /// An enclosure of the exact value at the midpoint of the subinterval.
    at_midpoint: FloatInterval,
    /// An enclosure of the exact value's derivative with respect to the argument.
    derivative: FloatInterval,
    /// An interval that contains both the exact and the computed value, rounded or not.
    hull: FloatInterval,
    /// A bound on the absolute computed value. Unlike an interval of floats, it cannot underflow.
    abs_bound: Magnitude,
    /// A bound on the error of rounding this node's own operation.
    own_rounding: Magnitude,
    /// A bound on the whole difference between the computed and the exact value.
    error: Magnitude,
}

impl NodeBounds {
    /// Returns the bounds of the argument or of a constant, neither of which has any error.
    fn input(exact: FloatInterval, at_midpoint: f64, derivative: FloatInterval) -> Self {
        Self {
            exact,
            at_midpoint: FloatInterval::point(at_midpoint),
            derivative,
            hull: exact,
            abs_bound: exact.magnitude(),
            own_rounding: Magnitude::ZERO,
            error: Magnitude::ZERO,
        }
    }
}

/// The result of the analysis on one subinterval.
#[derive(Clone, Copy)]
pub struct LocalRounding {
    /// The subinterval, whose endpoints are floats.
    pub argument: FloatInterval,
    /// An enclosure of the routine's result in exact arithmetic.
    pub value: FloatInterval,
    /// A bound on the rounding error. It is infinite if a step may overflow or divide by zero.
    pub error: Magnitude,
}

impl Routine {
    /// Returns a bound on the rounding error at every float from `low` to `high`, for a routine that
    /// reads no table. If `is_relative`, the error is divided by the absolute value of the exact
    /// result, or by the smallest normal number where that is larger. The bound is infinite if a
    /// step may overflow.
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
    /// Returns the same bound as [`Routine::rounding_error_bound`], but stops improving it once it
    /// is at most `sufficient`.
    pub fn rounding_error_bound(
        &self,
        low: f64,
        high: f64,
        is_relative: bool,
        sufficient: Magnitude,
    ) -> Result<Magnitude, WorkLimitError> {
        let measure = |local: LocalRounding| {
            if !is_relative {
                return local.error;
            }
            let divisor = local.value.min_abs().max(self.float.least_normal());
            local.error * (FloatInterval::ONE / FloatInterval::point(divisor)).magnitude()
        };
        self.maximise(FloatInterval { low, high }, is_relative, sufficient, &measure)
    }

    /// Returns the maximum of `measure` over subintervals that together contain every float in
    /// `arguments`, or any such maximum that is at most `sufficient`.
    ///
    /// A relative error may be largest at the tiniest arguments, so with `is_relative` each
    /// bisection halves the number of floats. Otherwise every second one halves the width.
    pub fn maximise(
        &self,
        arguments: FloatInterval,
        is_relative: bool,
        sufficient: Magnitude,
        measure: &dyn Fn(LocalRounding) -> Magnitude,
    ) -> Result<Magnitude, WorkLimitError> {
        let float = self.float;
        // A subinterval is given by the ordinals of its first and its last float.
        let bound_on = |first, last| {
            let argument = FloatInterval { low: float.float_at(first), high: float.float_at(last) };
            measure(self.analyse(argument))
        };
        // The heap needs a total order, so a bound is stored as its exponent and its mantissa's bits.
        let heap_entry = |first, last| {
            let bound = bound_on(first, last);
            let mantissa = bound.mul_pow2(-bound.exponent()).to_f64();
            (bound.exponent(), mantissa.to_bits(), first, last)
        };
        let whole = heap_entry(float.ordinal(arguments.low), float.ordinal(arguments.high));
        let mut subintervals = BinaryHeap::new();
        subintervals.push(whole);
        let mut largest_at_a_float = Magnitude::ZERO;
        for bisections in 0_usize.. {
            work::check()?;
            let Some((exponent, mantissa, first, last)) = subintervals.pop() else { break };
            let worst = Magnitude::from_f64(f64::from_bits(mantissa)).mul_pow2(exponent);
            let middle = if is_relative || bisections % 2 == 1 {
                (first + last).div_euclid(2)
            } else {
                let mean = float.nearest(float.float_at(first) / 2.0 + float.float_at(last) / 2.0);
                float.ordinal(mean).min(last - 1).max(first)
            };
            if bisections < ALWAYS_SAMPLED_BISECTIONS || bisections % LATER_SAMPLING_PERIOD == 0 {
                largest_at_a_float = largest_at_a_float.max(bound_on(middle, middle));
            }
            let target = sufficient.max(largest_at_a_float * allowed_overestimate(bisections));
            if first == last || worst <= target || bisections > MAX_BISECTIONS {
                return Ok(worst);
            }
            subintervals.push(heap_entry(first, middle));
            subintervals.push(heap_entry(middle + 1, last));
        }
        Ok(Magnitude::INFINITE)
    }

    /// Bounds the rounding error and the result on one subinterval, without bisecting it.
    pub fn analyse(&self, argument: FloatInterval) -> LocalRounding {
        work::charge(NANOSECONDS_PER_NODE * self.nodes.len() as u64);
        let Some(bounds) = self.forward_pass(argument) else {
            let (value, error) = (FloatInterval::ZERO, Magnitude::INFINITE);
            return LocalRounding { argument, value, error };
        };
        // Each pass gives a valid bound, and either can be the smaller.
        let result = bounds[self.result];
        let error = result.error.min(self.backward_pass(&bounds));
        LocalRounding { argument, value: result.exact, error }
    }

    /// Returns the bounds of every node, or `None` if a step may overflow or divide by zero.
    fn forward_pass(&self, argument: FloatInterval) -> Option<Vec<NodeBounds>> {
        let midpoint =
            (argument.low / 2.0 + argument.high / 2.0).clamp(argument.low, argument.high);
        let offset = argument - FloatInterval::point(midpoint);
        let mut bounds: Vec<NodeBounds> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let next = match *node {
                TapeNode::Argument => NodeBounds::input(argument, midpoint, FloatInterval::ONE),
                TapeNode::Constant(value) => {
                    NodeBounds::input(FloatInterval::point(value), value, FloatInterval::ZERO)
                }
                TapeNode::Operation(operator, left, right) => {
                    self.operation_bounds(operator, [left, right], &bounds, offset)
                }
            };
            if next.hull.max_abs() > self.float.largest() {
                return None;
            }
            bounds.push(next);
        }
        Some(bounds)
    }

    /// Returns the bounds of one operation, from those of its operands. `offset` encloses the
    /// argument minus the midpoint of the subinterval.
    fn operation_bounds(
        &self,
        operator: Operator,
        operands: [usize; 2],
        bounds: &[NodeBounds],
        offset: FloatInterval,
    ) -> NodeBounds {
        let [a, b] = operands.map_each(|node| bounds[node]);
        let apply = |a: FloatInterval, b: FloatInterval| match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            _ => a / b,
        };
        let (naive, at_midpoint) = (apply(a.exact, b.exact), apply(a.at_midpoint, b.at_midpoint));
        let (derivative, abs_bound) = match operator {
            Operator::Multiply => {
                (a.derivative * b.exact + a.exact * b.derivative, a.abs_bound * b.abs_bound)
            }
            Operator::Divide => (
                (a.derivative - naive * b.derivative) / b.exact,
                a.abs_bound * (FloatInterval::ONE / b.hull).magnitude(),
            ),
            _ => (apply(a.derivative, b.derivative), a.abs_bound + b.abs_bound),
        };
        // Where terms cancel, the mean value form is narrower than naive interval arithmetic.
        let exact = naive.intersection(at_midpoint + derivative * offset);

        let [by_a, by_b] = partial_derivatives(operator, a.hull, b.hull);
        let inherited_error = by_a.magnitude() * a.error + by_b.magnitude() * b.error;
        let unrounded = exact.widened(inherited_error).intersection(apply(a.hull, b.hull));
        let abs_bound = abs_bound.min(unrounded.magnitude());
        let own_rounding = self.own_rounding(operator, operands, bounds, unrounded, abs_bound);

        // Rounding is monotonic, so it never moves a value past a float. The endpoints of an
        // interval are values of f64, and so in f64 the rounded value is in the same interval.
        let rounded =
            if self.float == ScalarType::F64 { unrounded } else { unrounded.widened(own_rounding) };
        NodeBounds {
            exact,
            at_midpoint,
            derivative,
            hull: FloatInterval {
                low: rounded.low.min(exact.low),
                high: rounded.high.max(exact.high),
            },
            abs_bound: abs_bound + own_rounding,
            own_rounding,
            error: inherited_error + own_rounding,
        }
    }

    /// Bounds the error of rounding one operation, whose result before rounding lies in `unrounded`
    /// and is at most `abs_bound` in absolute value.
    fn own_rounding(
        &self,
        operator: Operator,
        operands: [usize; 2],
        bounds: &[NodeBounds],
        unrounded: FloatInterval,
        abs_bound: Magnitude,
    ) -> Magnitude {
        let [a, b] = operands.map_each(|node| bounds[node]);
        // Rounding goes to the nearest float, so it moves a value no farther than to 0.
        let mut rounding = abs_bound.min(self.float.half_ulp(abs_bound));
        if matches!(operator, Operator::Add | Operator::Subtract) {
            // For the same reason, a sum moves no farther than to one of its terms, if that term is
            // certainly a float and not an unrounded product.
            let [is_a_float, is_b_float] = operands.map_each(|node| !self.may_fuse(node));
            if is_a_float {
                rounding = rounding.min(b.abs_bound);
            }
            if is_b_float {
                rounding = rounding.min(a.abs_bound);
            }
            // A sum of two floats that is no larger than either of them is exact (Sterbenz's lemma).
            let cancels = unrounded.max_abs() <= a.hull.min_abs().min(b.hull.min_abs());
            return if is_a_float && is_b_float && cancels { Magnitude::ZERO } else { rounding };
        }

        // Scaling by a power of two is exact, unless it scales down into the subnormal numbers.
        let is_product = operator == Operator::Multiply;
        let scale = match (is_power_of_two(b.hull), is_product && is_power_of_two(a.hull)) {
            (true, _) => b.hull,
            (false, true) => a.hull,
            (false, false) => return rounding,
        };
        let scales_up = is_product == (scale.min_abs() >= 1.0);
        let underflow = self.float.half_ulp(Magnitude::from_f64(self.float.least_normal()));
        if scales_up { Magnitude::ZERO } else { rounding.min(underflow) }
    }

    /// Bounds the error of the result by adding up every rounding error times its influence.
    ///
    /// By the mean value theorem, the error of a node is a linear combination of the errors of its
    /// operands, plus its own rounding error. So the error of the result is the sum of each rounding
    /// error times a weight, and the chain rule encloses those weights.
    ///
    /// A compiler may round a product for one of its uses and fuse it for another. The weights from
    /// its uses in sums therefore must not cancel each other, and they are added in absolute value.
    /// A fused use has a rounding error of 0, which is within the same bound.
    fn backward_pass(&self, bounds: &[NodeBounds]) -> Magnitude {
        let mut weights = vec![FloatInterval::ZERO; bounds.len()];
        // These are the weights from only those uses in which a node is certainly rounded.
        let mut rounded_weights = weights.clone();
        weights[self.result] = FloatInterval::ONE;
        rounded_weights[self.result] = FloatInterval::ONE;
        let mut error = Magnitude::ZERO;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let TapeNode::Operation(operator, left, right) = *node else { continue };
            error = error + rounded_weights[index].magnitude() * bounds[index].own_rounding;
            let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
            let partials = partial_derivatives(operator, bounds[left].hull, bounds[right].hull);
            for &(operand, partial) in &[(left, partials[0]), (right, partials[1])] {
                let weight = weights[index] * partial;
                weights[operand] = weights[operand] + weight;
                if is_sum && self.may_fuse(operand) {
                    error = error + weight.magnitude() * bounds[operand].own_rounding;
                } else {
                    rounded_weights[operand] = rounded_weights[operand] + weight;
                }
            }
        }
        error
    }
}

/// Encloses the derivatives of `a operator b` with respect to `a` and to `b`.
fn partial_derivatives(
    operator: Operator,
    a: FloatInterval,
    b: FloatInterval,
) -> [FloatInterval; 2] {
    match operator {
        Operator::Add => [FloatInterval::ONE, FloatInterval::ONE],
        Operator::Subtract => [FloatInterval::ONE, -FloatInterval::ONE],
        Operator::Multiply => [b, a],
        _ => [FloatInterval::ONE / b, -(a / b / b)],
    }
}

/// Returns whether the interval is a single number, and that is plus or minus a power of two.
fn is_power_of_two(interval: FloatInterval) -> bool {
    const FRACTION_MASK: u64 = (1 << (f64::MANTISSA_DIGITS - 1)) - 1;
    let FloatInterval { low, high } = interval;
    low == high && low.is_normal() && low.to_bits() & FRACTION_MASK == 0
}

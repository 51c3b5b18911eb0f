//! Forward error analysis of a graph of arithmetic and kernels, on one interval of the argument.
//!
//! Each node gets an enclosure of its exact value y, an enclosure of its computed value, and a bound
//! of the form `relative * |y| + absolute` on their difference. The relative part holds across many
//! binades at once, so most formulas need few subintervals to cover every float. The absolute part
//! carries underflow and cancellation.
//!
//! Every bound and enclosure holds both before and after the node's own rounding, so it does not
//! matter whether a compiler fuses a product into a sum. No node may overflow except the last, whose
//! overflow the error measure allows for, or one that reaches the last only through operations that
//! cannot undo the overflow. Those are a negation, a sum with a negligible term, a product with a factor
//! of at least 1, and a quotient by a divisor of at most 1, all in absolute value. The analysis takes the
//! exponent range to be unbounded, and its value for such a chain is beyond the largest float, with the
//! same sign, wherever the real one is infinite.

use super::graph::{ExactRanges, Graph, GraphNode, NodeId, RewrittenForm};
use super::kernel::{
    Kernel, KernelAccuracy, KernelDemand, KernelKind, MixedError, exponential_clamp,
};
use super::wide::{WideFloat, WideInterval};
use super::{AccuracyGoal, approximant::compound};
use crate::numbers::Magnitude;

/// Where the accuracy of the kernels comes from.
#[derive(Clone, Copy)]
pub(super) enum KernelSource<'a> {
    /// It is predicted, for polynomials with this relative error. This serves only the search.
    Predicted(Magnitude),
    Proven(&'a [Kernel]),
}

#[derive(Clone, Copy)]
struct NodeAccuracy {
    exact: WideInterval,
    computed: WideInterval,
    error: MixedError,
    /// A bound in ulps that is tighter than `error` gives, for a kernel with an exact argument.
    ulps: Magnitude,
}

pub(super) struct ErrorPropagation<'a> {
    graph: &'a Graph,
    goal: AccuracyGoal,
    kernels: KernelSource<'a>,
    exact: ExactRanges<'a>,
    known: Vec<Option<NodeAccuracy>>,
}

impl<'a> ErrorPropagation<'a> {
    pub fn new(
        graph: &'a Graph,
        goal: AccuracyGoal,
        kernels: KernelSource<'a>,
        x: WideInterval,
    ) -> Self {
        let (exact, known) = (ExactRanges::new(graph, x), vec![None; graph.nodes.len()]);
        Self { graph, goal, kernels, exact, known }
    }

    /// Returns a bound on the error of a form in the goal's measure. It is infinite if none is found.
    pub fn error_bound(&mut self, form: &RewrittenForm) -> Magnitude {
        let accuracy = self.accuracy(form.root).filter(|_| self.exact.satisfies_guards(form));
        let Some(NodeAccuracy { exact, computed, error, ulps }) = accuracy else {
            return Magnitude::INFINITE;
        };
        // An infinite result and any larger true value both count as the overflow threshold.
        // Clipping two numbers there does not increase their distance, nor their relative distance.
        let (goal, threshold) =
            (self.goal, Magnitude::power_of_two(self.goal.output.overflow_exponent()));
        if exact.min_abs().min(computed.min_abs()) >= threshold && exact.sign() == computed.sign() {
            return Magnitude::ZERO;
        }
        let min_abs = exact.min_abs().min(Magnitude::from_f64(goal.output.max_value()));
        let factor = goal.measure.relative_factor(min_abs, exact.max_abs().min(threshold));
        let mut bound =
            error.relative * factor + error.absolute * goal.measure.divisor(min_abs).recip();
        if goal.needs_kernel_ulps() {
            bound = bound.min(ulps);
        }
        goal.with_narrowing(bound, computed.max_abs().min(threshold))
    }

    /// Encloses the computed value of a node.
    pub fn computed_range(&mut self, id: NodeId) -> WideInterval {
        self.accuracy(id).map_or(WideInterval::ENTIRE, |accuracy| accuracy.computed)
    }

    /// Adds the arguments of the kernel calls that `root` needs to the demands on those kernels.
    pub fn record_demands(&mut self, root: NodeId, demands: &mut Vec<KernelDemand>) {
        for id in self.graph.computed_nodes(root) {
            let GraphNode::Kernel(kind, argument) = &self.graph.nodes[id] else { continue };
            let (arguments, may_fuse) =
                (self.computed_range(*argument), self.graph.may_fuse(*argument));
            let arguments = arguments.hull(self.exact.of(*argument));
            match demands.iter_mut().find(|demand| demand.kind == *kind) {
                Some(demand) => {
                    demand.arguments = demand.arguments.hull(arguments);
                    demand.may_fuse |= may_fuse;
                }
                None => demands.push(KernelDemand { kind: kind.clone(), arguments, may_fuse }),
            }
        }
    }

    fn unit_roundoff(&self) -> Magnitude {
        Magnitude::power_of_two(-self.goal.working.precision())
    }

    /// Returns the largest error of rounding to a subnormal number.
    fn underflow_error(&self) -> Magnitude {
        Magnitude::power_of_two(self.goal.working.min_subnormal_exponent() - 1)
    }

    fn may_underflow(&self, value: WideInterval) -> bool {
        value.min_abs() < Magnitude::power_of_two(self.goal.working.min_normal_exponent() + 2)
    }

    /// Returns the accuracy of a node that is an operand, and so must not overflow.
    fn operand(&mut self, id: NodeId) -> Option<NodeAccuracy> {
        self.accuracy(id).filter(|accuracy| !self.may_overflow(accuracy))
    }

    fn may_overflow(&self, accuracy: &NodeAccuracy) -> bool {
        accuracy.computed.max_abs() > Magnitude::from_f64(self.goal.working.max_value())
    }

    fn accuracy(&mut self, id: NodeId) -> Option<NodeAccuracy> {
        if self.known[id].is_none() {
            self.known[id] = Some(self.analyse(id)?);
        }
        self.known[id]
    }

    fn analyse(&mut self, id: NodeId) -> Option<NodeAccuracy> {
        let (exact, graph) = (self.exact.of(id), self.graph);
        let constant = |value: f64, absolute| {
            let error = MixedError { absolute, ..MixedError::ZERO };
            NodeAccuracy {
                exact,
                computed: WideInterval::point(value),
                error,
                ulps: Magnitude::INFINITE,
            }
        };
        let accuracy = match graph.nodes[id] {
            GraphNode::Argument => {
                NodeAccuracy { computed: exact, ..constant(0.0, Magnitude::ZERO) }
            }
            GraphNode::Constant(ref value) => {
                let (value, error) = value.rounded(self.goal.working);
                constant(value, error)
            }
            GraphNode::Replaced { constant: value, .. } => {
                constant(value, (exact - WideInterval::point(value)).max_abs())
            }
            // With the constant c = h + l + ρ, the first difference errs by at most u |x - h|, which is at
            // most u (|x - c| + |l| + |ρ|). If l is 0, that difference is the node's own rounding.
            GraphNode::DistanceFrom(ref root) => {
                let ([high, low], left_out) = root.rounded_to_pair(self.goal.working);
                let u = if low == 0.0 { Magnitude::ZERO } else { self.unit_roundoff() };
                let absolute = left_out + u * (Magnitude::from_f64(low) + left_out);
                let largest = self.goal.working.max_value();
                // A constant below half an ulp of the largest float cannot make a difference overflow.
                let half_ulp = self.goal.working.max_rounding_error(Magnitude::from_f64(largest));
                (high.is_finite() && Magnitude::from_f64(high) < half_ulp).then_some(())?;
                let error = MixedError { relative: u, absolute };
                self.rounded(exact, WideInterval::new(-largest, largest), error, false)
            }
            GraphNode::Negate(a) => {
                let a = self.accuracy(a)?;
                NodeAccuracy { exact, computed: -a.computed, ..a }
            }
            GraphNode::Add(a, b) => {
                let (a, b) = (self.accuracy(a)?, self.accuracy(b)?);
                let mut sum = self.rounded(
                    exact,
                    a.computed + b.computed,
                    sum_error(a, b, exact, graph.lattice.is_some()),
                    false,
                );
                // A term below half an ulp of the largest float neither makes a sum overflow, nor brings it
                // back if the other term has overflowed. The sum then overflows exactly where that one does.
                let largest = self.goal.working.max_value();
                let half_ulp = self.goal.working.max_rounding_error(Magnitude::from_f64(largest));
                let sizes = [a, b].map(|term| term.computed.max_abs());
                let is_negligible = sizes[0].min(sizes[1]) < half_ulp;
                if sizes[0].max(sizes[1]) > Magnitude::from_f64(largest) {
                    is_negligible.then_some(())?;
                } else if is_negligible {
                    sum.computed = sum.computed.intersection(WideInterval::new(-largest, largest));
                }
                sum
            }
            GraphNode::Multiply(left, right) => {
                let (a, b) = (self.accuracy(left)?, self.accuracy(right)?);
                for (factor, other) in [(&a, &b), (&b, &a)] {
                    let keeps_overflow = other.computed.min_abs() >= Magnitude::ONE;
                    (keeps_overflow || !self.may_overflow(factor)).then_some(())?;
                }
                let product =
                    if left == right { a.computed.squared() } else { a.computed * b.computed };
                let mut rounded = self.rounded(exact, product, product_error(a, b), true);
                if graph.is_exact_scaling(id) {
                    rounded.error.relative = product_error(a, b).relative;
                }
                rounded
            }
            GraphNode::Divide(a, b) => {
                let (a, b) = (self.accuracy(a)?, self.operand(b)?);
                let keeps_overflow = b.computed.max_abs() <= Magnitude::ONE;
                (keeps_overflow || !self.may_overflow(&a)).then_some(())?;
                self.rounded(exact, a.computed / b.computed, quotient_error(a, b)?, true)
            }
            // The sine's enclosure may contain 0, but off the poles |sin| ≥ 1/max |csc|. That turns the
            // sine's absolute error into a relative one, and a relative error d in a divisor gives the
            // quotient a relative error of at most d/(1 - d).
            GraphNode::Cosecant(sine) => {
                let error = self.operand(sine).filter(|_| exact.is_bounded())?.error;
                let of_sine = error.relative + error.absolute * exact.max_abs();
                let relative = of_sine * Magnitude::ONE.sub_down(of_sine).recip();
                let error =
                    relative.is_finite().then_some(MixedError { relative, ..MixedError::ZERO })?;
                self.rounded(exact, WideInterval::ENTIRE, error, false)
            }
            GraphNode::Kernel(ref kind, argument) => {
                self.kernel_call(kind, argument, exact, true)?
            }
            GraphNode::ScaledExponential { call, factor } => {
                self.scaled_exponential(call, factor, exact)?
            }
            // The fit's bound is a sum of the errors of its steps, so it also holds without the last rounding.
            // Outside the fit's interval, the exact value has no bounded enclosure.
            GraphNode::Fitted(ref inner) => {
                let error = exact.is_bounded().then_some(inner.error)?;
                let computed = exact.widened(error.relative, error.absolute);
                let computed = computed.rounded_outwards(self.goal.working);
                NodeAccuracy { exact, computed, error, ulps: Magnitude::INFINITE }
            }
            GraphNode::Opaque(..)
            | GraphNode::OverLinearTerm(..)
            | GraphNode::Join { .. }
            | GraphNode::Subroutine(_) => return None,
        };
        Some(NodeAccuracy { error: self.simplified(accuracy), ..accuracy })
    }

    /// Turns an absolute error into a relative one where that loses little, because it is negligible
    /// or the value hardly varies. A relative error survives later products better.
    fn simplified(&self, NodeAccuracy { exact, error, .. }: NodeAccuracy) -> MixedError {
        let as_relative = error.absolute * exact.min_abs().recip();
        let is_negligible = as_relative <= self.unit_roundoff().mul_pow2(-6);
        let is_steady =
            exact.max_abs() <= exact.min_abs().mul_pow2(1) && as_relative.exponent() < -12;
        match is_negligible || is_steady {
            true => MixedError { relative: error.relative + as_relative, ..MixedError::ZERO },
            false => error,
        }
    }

    /// Adds one rounding to a value with the given error. A sum that underflows is exact.
    fn rounded(
        &self,
        exact: WideInterval,
        unrounded: WideInterval,
        error: MixedError,
        is_product: bool,
    ) -> NodeAccuracy {
        let unrounded = unrounded.intersection(exact.widened(error.relative, error.absolute));
        let u = self.unit_roundoff();
        let mut absolute = error.absolute + error.absolute * u;
        if is_product && self.may_underflow(unrounded) {
            absolute = absolute + self.underflow_error();
        }
        NodeAccuracy {
            exact,
            computed: unrounded.rounded_outwards(self.goal.working),
            error: MixedError { relative: compound(error.relative, u), absolute },
            ulps: Magnitude::INFINITE,
        }
    }

    /// Returns the accuracy of a kernel, if it is valid for all these arguments.
    fn kernel_accuracy(
        &self,
        kind: &KernelKind,
        arguments: WideInterval,
    ) -> Option<KernelAccuracy> {
        match self.kernels {
            _ if !kind.domain().contains(arguments) => None,
            KernelSource::Predicted(polynomial) => {
                Some(kind.predicted_accuracy(self.goal.working, polynomial))
            }
            KernelSource::Proven(kernels) => {
                let kernel = kernels.iter().find(|kernel| kernel.demand.kind == *kind)?;
                kernel.demand.arguments.contains(arguments).then_some(kernel.accuracy)
            }
        }
    }

    /// Analyses the call of a kernel g. The error is that of the kernel at the computed argument v̂,
    /// which is relative to g(v̂), plus the difference between g(v̂) and the exact g(v).
    fn kernel_call(
        &mut self,
        kind: &KernelKind,
        argument: NodeId,
        exact: WideInterval,
        includes_underflow: bool,
    ) -> Option<NodeAccuracy> {
        let v = self.operand(argument)?;
        let own =
            self.kernel_accuracy(kind, v.computed).filter(|_| kind.domain().contains(v.exact))?;
        let inherited = match (kind, self.kernels) {
            // This bound needs both arguments to be in the interval of the kernel's fit.
            (KernelKind::Smooth(_), KernelSource::Proven(kernels)) => {
                let kernel = kernels.iter().find(|kernel| kernel.demand.kind == *kind)?;
                kernel.demand.arguments.contains(v.exact).then_some(())?;
                kernel.sensitivity?.inherited_error(v.error)?
            }
            _ => kind.inherited_error(v.exact, v.error)?,
        };
        let at_computed = exact.widened(inherited.relative, inherited.absolute);

        let mut own_error = MixedError { relative: own.relative, absolute: own.reduction };
        if let KernelKind::Sine(rate) = kind
            && (rate.enclosure * v.computed).max_abs() <= Magnitude::from_f64(1.5)
        {
            own_error.absolute = Magnitude::ZERO;
        }
        let is_measured_absolutely = self.goal.measure.divisor(at_computed.max_abs())
            <= self.goal.measure.divisor(Magnitude::ZERO).mul_pow2(1);
        // Beside the poles of a lattice, only a relative error of the waves is of use.
        if is_measured_absolutely
            && self.graph.lattice.is_none()
            && own.absolute < own_error.as_absolute(at_computed)
        {
            own_error = MixedError { absolute: own.absolute, ..MixedError::ZERO };
        }
        if includes_underflow && self.may_underflow(at_computed) {
            own_error.absolute =
                own_error.absolute + kind.underflow_roundings() * self.underflow_error();
        }

        let mut computed = at_computed.widened(own_error.relative, own_error.absolute);
        if matches!(kind, KernelKind::Exponential(_) | KernelKind::Power(_)) {
            computed.low = computed.low.max(WideFloat::ZERO);
        }
        Some(NodeAccuracy {
            exact,
            computed: computed.rounded_outwards(self.goal.working),
            error: MixedError {
                relative: compound(inherited.relative, own_error.relative),
                absolute: inherited.absolute * (Magnitude::ONE + own_error.relative)
                    + own_error.absolute,
            },
            ulps: if v.error.is_zero() { own.ulps } else { Magnitude::INFINITE },
        })
    }

    /// Analyses ((P 2^h) factor) 2^(k-h) with h = floor(k/2), where P 2^k is the exponential.
    ///
    /// The first product is exact. If the second overflows, then k ≥ 0 and the result overflows too.
    /// If it underflows, its error is multiplied by 2^(k-h), which is below 2 max(1, exp).
    fn scaled_exponential(
        &mut self,
        call: NodeId,
        factor: NodeId,
        exact: WideInterval,
    ) -> Option<NodeAccuracy> {
        let GraphNode::Kernel(kind, argument) = &self.graph.nodes[call] else { return None };
        let (format, exact_call) = (self.goal.working, self.exact.of(call));
        let mut exponential = self.kernel_call(kind, *argument, exact_call, false)?;
        // This enclosure is of P 2^k before it is rounded to the format.
        exponential.computed = exact_call.widened(exponential.error.relative, Magnitude::ZERO);
        let factor = self.operand(factor)?;

        // Beyond its clamps the kernel's result stays within a factor of 2 of 2^±n. At the lower one
        // that is an absolute error. At the upper one the product must overflow in any case.
        let clamp = exponential_clamp(format);
        if exponential.computed.min_abs() < Magnitude::power_of_two(1 - clamp) {
            exponential.error.absolute = Magnitude::power_of_two(2 - clamp);
            exponential.computed.high =
                exponential.computed.high.max(WideFloat::power_of_two(2 - clamp));
        }
        let least_factor = factor.computed.hull(factor.exact).min_abs();
        if exponential.computed.max_abs() > Magnitude::power_of_two(clamp - 1)
            && least_factor < Magnitude::power_of_two(format.overflow_exponent() + 2 - clamp)
        {
            return None;
        }

        let mut error = product_error(exponential, factor);
        let least_partial = exponential.computed.min_abs().min(Magnitude::ONE) * least_factor;
        if least_partial.exponent() < format.min_normal_exponent() + 2 {
            let growth = match self.may_underflow(factor.computed) {
                true => exponential.computed.max_abs().max(Magnitude::ONE).mul_pow2(1),
                false => Magnitude::ONE,
            };
            error.absolute = error.absolute + growth * self.underflow_error();
        }
        let unrounded = exponential.computed * factor.computed;
        // The product is rounded before it is scaled, so it may be a subnormal step farther out.
        let mut accuracy = self.rounded(exact, unrounded, error, true);
        if self.may_underflow(factor.computed) {
            accuracy.computed =
                accuracy.computed.hull(unrounded.widened(Magnitude::ONE, Magnitude::ZERO));
        }
        Some(accuracy)
    }
}

/// Bounds the error that a sum inherits from its terms. With `has_poles`, a term may be large near poles
/// that no bisection separates from the zeros of the sum.
fn sum_error(a: NodeAccuracy, b: NodeAccuracy, sum: WideInterval, has_poles: bool) -> MixedError {
    let absolute = a.error.absolute + b.error.absolute;
    let [share_a, share_b] = [a, b].map(|term| term.exact.max_abs() * sum.min_abs().recip());
    let weighted = a.error.relative * share_a + b.error.relative * share_b;
    if (a.exact * b.exact).low >= WideFloat::ZERO {
        // Terms of one sign cannot cancel, so neither is larger than their sum.
        let capped = a.error.relative * share_a.min(Magnitude::ONE)
            + b.error.relative * share_b.min(Magnitude::ONE);
        return MixedError {
            relative: capped.min(a.error.relative.max(b.error.relative)),
            absolute,
        };
    }
    if sum.max_abs() <= sum.min_abs().mul_pow2(2) {
        return MixedError { relative: weighted, absolute };
    }
    if has_poles {
        // |large| ≤ |sum| + |small|, so the relative error of the large term splits into a part that is
        // relative to the sum, and an absolute part that stays bounded beside a pole.
        let (large, small) = if a.exact.max_abs() < b.exact.max_abs() { (b, a) } else { (a, b) };
        let of_small = (large.error.relative + small.error.relative) * small.exact.max_abs();
        return MixedError { relative: large.error.relative, absolute: absolute + of_small };
    }
    MixedError {
        absolute: a.error.as_absolute(a.exact) + b.error.as_absolute(b.exact),
        ..MixedError::ZERO
    }
}

/// Bounds the error that a product inherits from its factors.
fn product_error(a: NodeAccuracy, b: NodeAccuracy) -> MixedError {
    let largest =
        |factor: NodeAccuracy| factor.exact.max_abs() * (Magnitude::ONE + factor.error.relative);
    MixedError {
        relative: compound(a.error.relative, b.error.relative),
        absolute: a.error.absolute * (largest(b) + b.error.absolute)
            + b.error.absolute * largest(a),
    }
}

/// Bounds the error that a quotient inherits, or returns `None` if the divisor may be zero.
fn quotient_error(a: NodeAccuracy, b: NodeAccuracy) -> Option<MixedError> {
    let of_divisor = b.error.as_relative(b.exact);
    let growth = Magnitude::ONE.sub_down(of_divisor).recip();
    (growth.is_finite() && !b.exact.min_abs().is_zero()).then(|| MixedError {
        relative: (a.error.relative + of_divisor) * growth,
        absolute: a.error.absolute * b.exact.min_abs().recip() * growth,
    })
}

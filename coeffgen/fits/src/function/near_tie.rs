//! Rounds a value that is extremely near a fraction, such as 3/2 x tanh(x) at a large x.
//!
//! If that fraction is a tie between two floats, the precision loop needs as many bits as the two
//! agree in, which may be millions. A rewritten form has the small term by itself, as in
//! 3/2 x (1 - 2 exp(-2x)/(1 + exp(-2x))). So each node is evaluated here as an exact fraction plus an
//! enclosure of the rest. The rest keeps its sign however small it is, and that sign decides a tie.

use num_traits::Zero;

use super::approximant::exact;
use super::graph::{ExactRanges, Graph, GraphNode, NodeId, RewrittenForm};
use super::kernel::KernelKind;
use super::wide::{WideFloat, WideInterval};
use crate::numbers::{Ball, FloatFormat, Magnitude, Rational};

/// A longer fraction is given up, as repeated squaring could make it enormous.
const MAX_FRACTION_BITS: u64 = 4096;

/// A number that is `fraction` plus `rest`.
#[derive(Clone)]
struct SplitValue {
    fraction: Rational,
    rest: SmallRest,
}

#[derive(Clone, Copy)]
struct SmallRest {
    range: WideInterval,
    /// Whether the number is proven not to be 0. Its range may still reach 0, as that of exp(-10^30) does.
    is_nonzero: bool,
}

impl SmallRest {
    fn new(range: WideInterval, is_nonzero: bool) -> Self {
        Self { range, is_nonzero: is_nonzero || !range.min_abs().is_zero() }
    }

    fn of_fraction(fraction: &Rational) -> Self {
        Self::new(WideInterval::from_ball(&Ball::rational(fraction, 62)), false)
    }

    fn negated(self) -> Self {
        Self { range: -self.range, ..self }
    }

    fn plus(self, other: Self) -> Self {
        let hull = self.range.hull(other.range);
        let cannot_cancel = hull.low >= WideFloat::ZERO || hull.high <= WideFloat::ZERO;
        Self::new(self.range + other.range, cannot_cancel && (self.is_nonzero || other.is_nonzero))
    }

    fn times(self, other: Self) -> Self {
        Self::new(self.range * other.range, self.is_nonzero && other.is_nonzero)
    }
}

impl SplitValue {
    fn of_fraction(fraction: Rational) -> Self {
        Self { fraction, rest: SmallRest::new(WideInterval::point(0.0), false) }
    }

    fn of_rest(rest: SmallRest) -> Self {
        Self { fraction: Rational::zero(), rest }
    }

    fn whole(&self) -> SmallRest {
        SmallRest::of_fraction(&self.fraction).plus(self.rest)
    }

    /// Uses (a + r)(b + s) = a b + (a s + r (b + s)).
    fn times(&self, other: &Self) -> Self {
        let rest = SmallRest::of_fraction(&self.fraction).times(other.rest);
        let rest = rest.plus(self.rest.times(other.whole()));
        Self { fraction: &self.fraction * &other.fraction, rest }
    }

    /// Uses (a + r)/(b + s) = q + (r - q s)/(b + s) with q = a/b, unless b is 0.
    fn divided_by(&self, other: &Self) -> Self {
        let (fraction, dividend) = if other.fraction.is_zero() {
            (Rational::zero(), self.whole())
        } else {
            let quotient = &self.fraction / &other.fraction;
            let correction = SmallRest::of_fraction(&quotient).times(other.rest);
            (quotient, self.rest.plus(correction.negated()))
        };
        let range = dividend.range / other.whole().range;
        Self { fraction, rest: SmallRest::new(range, dividend.is_nonzero) }
    }
}

/// Returns the value of a form at `x`, correctly rounded, if that is proven. A zero is +0.
pub(super) fn rounded_near_tie(
    graph: &Graph,
    form: &RewrittenForm,
    x: f64,
    format: FloatFormat,
) -> Option<f64> {
    ExactRanges::new(graph, WideInterval::point(x)).satisfies_guards(form).then_some(())?;
    let SplitValue { fraction, rest } = split_value(graph, form.root, x)?;

    // Every tie is a multiple of half the least subnormal number. So no tie but the fraction itself is
    // within 2^`exponent` of the fraction, and a smaller rest rounds like any other of its sign.
    let exponent = format.min_subnormal_exponent() - 2 - fraction.denom().bits() as i64;
    let negligible = WideFloat::power_of_two(exponent);
    let rounded = |end: WideFloat, inwards: WideFloat| {
        let offset = match end {
            _ if end == WideFloat::ZERO && rest.is_nonzero => inwards,
            _ if end == WideFloat::ZERO || end.abs() >= Magnitude::power_of_two(exponent) => end,
            _ if end < WideFloat::ZERO => -negligible,
            _ => negligible,
        };
        let offset =
            offset.to_f64().is_finite().then(|| offset.to_ball().midpoint_to_rational())??;
        Some(format.clamp_if_saturating(format.nearest_to_ratio(&(&fraction + offset))))
    };
    let (low, high) =
        (rounded(rest.range.low, negligible)?, rounded(rest.range.high, -negligible)?);
    (low == high).then_some(high + 0.0)
}

/// Evaluates a node at `x`. It returns `None` if the node calls a function that has no kernel.
fn split_value(graph: &Graph, root: NodeId, x: f64) -> Option<SplitValue> {
    let mut values: Vec<Option<SplitValue>> = vec![None; root + 1];
    for id in graph.computed_nodes(root) {
        let of = |operand: &NodeId| values[*operand].as_ref().expect("operands come first");
        let value = match &graph.nodes[id] {
            GraphNode::Argument => SplitValue::of_fraction(exact(x)),
            GraphNode::Constant(constant) => match constant.symbolic.to_rational() {
                Some(fraction) => SplitValue::of_fraction(fraction),
                None => SplitValue::of_rest(SmallRest::new(constant.enclosure, false)),
            },
            GraphNode::DistanceFrom(root) => {
                SplitValue::of_fraction(exact(x) - root.symbolic.to_rational()?)
            }
            GraphNode::Negate(a) => {
                SplitValue { fraction: -&of(a).fraction, rest: of(a).rest.negated() }
            }
            GraphNode::Add(a, b) => SplitValue {
                fraction: &of(a).fraction + &of(b).fraction,
                rest: of(a).rest.plus(of(b).rest),
            },
            GraphNode::Multiply(a, b) | GraphNode::ScaledExponential { call: a, factor: b } => {
                of(a).times(of(b))
            }
            GraphNode::Divide(a, b) => of(a).divided_by(of(b)),
            GraphNode::Kernel(kind, a) => {
                let argument = of(a).whole();
                let is_nonzero = match kind {
                    KernelKind::Exponential(_) | KernelKind::ScaledErfc => true,
                    KernelKind::Expm1(_) | KernelKind::Log1p => argument.is_nonzero,
                    _ => false,
                };
                SplitValue::of_rest(SmallRest::new(kind.range(argument.range), is_nonzero))
            }
            _ => return None,
        };
        let bits = value.fraction.numer().bits() + value.fraction.denom().bits();
        values[id] = Some((bits <= MAX_FRACTION_BITS).then_some(value)?);
    }
    values.pop()?
}

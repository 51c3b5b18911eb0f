//! Rewrites a sum whose terms cancel at the anchor, so that they cancel in the algebra instead.
//!
//! The steps are those of a textbook: take out a common factor or a common denominator, multiply out a
//! bracket, and multiply by the conjugate of a square root. So 1 - 1/(1 + exp(-x)) becomes
//! exp(-x)/(1 + exp(-x)), and √(x + 1) - √x becomes 1/(√(x + 1) + √x). The steps are repeated until
//! the sum no longer cancels. If that does not happen, the sum stays as it was.
//!
//! Each step is an exact identity. The values at the anchor only choose among them.

use num_traits::{One, ToPrimitive};

use super::graph::{ARGUMENT, Graph, GraphNode, NodeId};
use super::kernel::KernelKind;
use super::rewrite::{Rewriter, Terms};
use super::terms::{ProductTerm, scaled_sum, sum_of};
use super::wide::WideFloat;
use crate::collect::CollectVec;
use crate::numbers::{Magnitude, Rational, ratio, to_rational};

/// A sum cancels if it is this many bits smaller than its largest term.
const CANCELLED_BITS: i64 = 2;

/// These limits end a search that only makes the sum longer.
const MAX_STEPS: usize = 10;
const MAX_TERMS: usize = 24;
const MAX_MULTIPLIED_OUT_POWER: usize = 4;

/// Up to this, the exponential of a constant is a normal number even in `f32`.
const MAX_EXPONENT_SHIFT: Magnitude = Magnitude::power_of_two(6);

fn product_of_sums(left: &[ProductTerm], right: &[ProductTerm]) -> Terms {
    let products = left.iter().flat_map(|a| right.iter().map(|b| a.clone().times(b)));
    sum_of(Vec::new(), products.collect_vec())
}

/// Returns the nodes that are factors of some term, outermost first.
fn factors_in(terms: &[ProductTerm]) -> Vec<NodeId> {
    let mut nodes: Vec<NodeId> =
        terms.iter().flat_map(|term| term.powers.iter().map(|(node, _)| *node)).collect_vec();
    nodes.sort_unstable_by(|a, b| b.cmp(a));
    nodes.dedup();
    nodes
}

/// Takes the least power of each node out of a sum, which also clears its denominators.
fn without_common_factor(mut terms: Terms) -> (ProductTerm, Terms) {
    let mut common = ProductTerm::constant(1.into());
    for node in factors_in(&terms) {
        let least = terms.iter().map(|term| term.exponent_of(node)).min().unwrap_or_default();
        terms = product_of_sums(&terms, &[ProductTerm::power(node, -&least)]);
        common = common.times(&ProductTerm::power(node, least));
    }
    (common, terms)
}

impl Graph {
    /// Writes the factor exp(a (x + b)) of a product as exp(a b) exp(a x). The exponential then takes x
    /// itself, and does not magnify the rounding error of a sum.
    pub fn with_unshifted_exponent(&self, product: ProductTerm) -> ProductTerm {
        let multiplied_out = |term: &ProductTerm| {
            let (node, _) = term.powers.last().filter(|(_, power)| power.is_one())?;
            let rest = term.clone().times(&ProductTerm::power(*node, -Rational::one()));
            Some(product_of_sums(&[rest], self.definitions.get(node)?))
        };
        let parts =
            product.exponent.iter().map(|term| multiplied_out(term).unwrap_or(vec![term.clone()]));
        let (constants, exponent): (Terms, Terms) =
            parts.fold(Vec::new(), sum_of).into_iter().partition(ProductTerm::is_constant);
        let is_moderate = |shift: &ProductTerm| {
            shift.coefficient.ball(64).is_ok_and(|ball| ball.abs_upper() < MAX_EXPONENT_SHIFT)
        };
        match (&constants[..], &exponent[..]) {
            ([shift], [line])
                if is_moderate(shift) && line.powers == [(ARGUMENT, Rational::one())] =>
            {
                ProductTerm { exponent, ..product }.scaled(&shift.coefficient.exp())
            }
            _ => product,
        }
    }
}

impl Rewriter<'_> {
    /// Returns a factor and a sum that does not cancel, whose product is the given sum. It returns
    /// `None` if the given sum does not cancel, or if no such product is found.
    pub fn without_cancellation(&mut self, terms: &[ProductTerm]) -> Option<(ProductTerm, Terms)> {
        self.cancels(terms).then_some(())?;
        let (mut factor, mut terms) = (ProductTerm::constant(1.into()), terms.to_vec());
        let guard_count = self.guards.len();
        for _ in 0..MAX_STEPS {
            let (common, rest) = without_common_factor(terms);
            let step = match self.with_bracket_multiplied_out(&rest) {
                Some(expanded) => Some((ProductTerm::constant(1.into()), expanded)),
                None => self.over_conjugate(&rest).or_else(|| self.as_expm1_of_logarithm(&rest)),
            };
            let Some((multiplier, next)) = step.filter(|(_, next)| next.len() <= MAX_TERMS) else {
                break;
            };
            (factor, terms) = (factor.times(&common).times(&multiplier), next);
            if !self.cancels(&terms) {
                return Some((factor, terms));
            }
        }
        self.guards.truncate(guard_count);
        None
    }

    fn cancels(&mut self, terms: &[ProductTerm]) -> bool {
        // The exponentials themselves may be too large or too small for an enclosure.
        let (_, terms) = self.without_dominant_exponential(terms.to_vec());
        let sizes = self.sizes_at_anchor(&terms);
        let largest = sizes.into_iter().fold(Magnitude::ZERO, Magnitude::max);
        terms.len() > 1 && self.at_anchor(&terms).abs().mul_pow2(CANCELLED_BITS) < largest
    }

    /// Multiplies out the outermost factor that is itself a sum, in each term that has it.
    fn with_bracket_multiplied_out(&mut self, terms: &[ProductTerm]) -> Option<Terms> {
        factors_in(terms).into_iter().find_map(|node| {
            let count = |term: &ProductTerm| term.exponent_of(node).floor().to_usize();
            let counts: Vec<usize> = terms.iter().map(count).collect_all_some()?;
            (1..=MAX_MULTIPLIED_OUT_POWER).contains(counts.iter().max()?).then_some(())?;
            let (bracket, mut sum) = (self.as_bracket(node)?, Vec::new());
            for (term, count) in terms.iter().zip(counts) {
                let rest = term.clone().times(&ProductTerm::power(node, -to_rational(count)));
                let expanded =
                    (0..count).fold(vec![rest], |so_far, _| product_of_sums(&so_far, &bracket));
                sum = sum_of(sum, expanded);
            }
            Some(sum)
        })
    }

    /// Returns a node as a sum. For a cosine that is 1 - 2 sin²(v/2) or 2 cos²(v/2) - 1, whichever has
    /// the smaller square at the anchor.
    fn as_bracket(&mut self, node: NodeId) -> Option<Terms> {
        let GraphNode::Kernel(KernelKind::Cosine(rate), v) = &self.graph.nodes[node] else {
            return self.graph.definitions.get(&node).cloned();
        };
        let half_angle = [ProductTerm::node(*v).scaled(&rate.symbolic).scaled(&ratio(1, 2).into())];
        let (sign, wave) = match self.at_anchor(&[ProductTerm::node(node)]) > WideFloat::ZERO {
            true => (1, self.graph.rated_call(KernelKind::Sine, &half_angle)),
            false => (-1, self.graph.rated_call(KernelKind::Cosine, &half_angle)),
        };
        let square = ProductTerm::power(wave, to_rational(2)).scaled(&(-2 * sign).into());
        Some(vec![ProductTerm::constant(sign.into()), square])
    }

    /// Writes A + B as (A² - B²)/(A - B), where B has the terms with the outermost square root.
    fn over_conjugate(&mut self, terms: &[ProductTerm]) -> Option<(ProductTerm, Terms)> {
        let has_root = |term: &ProductTerm, node| *term.exponent_of(node).denom() == 2.into();
        let is_root = |&node: &NodeId| terms.iter().any(|term| has_root(term, node));
        let root = factors_in(terms).into_iter().find(is_root)?;
        let (with_root, others): (Terms, Terms) =
            terms.iter().cloned().partition(|term| has_root(term, root));
        let conjugate = sum_of(others, scaled_sum(with_root, &(-1).into()));
        (!self.cancels(&conjugate)).then_some(())?;
        let numerator = product_of_sums(terms, &conjugate);
        let reciprocal = self.factored(conjugate.clone(), true).raised(&-Rational::one())?;

        // The identity needs A - B to be nonzero, even if it later cancels against another factor. The
        // enclosure of this guard is unbounded on both sides wherever that is not proven.
        let (_, conjugate) = self.without_dominant_exponential(conjugate);
        let sign = if self.at_anchor(&conjugate) < WideFloat::ZERO { -1 } else { 1 };
        let (sign, divisor) = (self.graph.constant(sign.into()), self.graph.sum_node(&conjugate));
        let guard = self.graph.add(GraphNode::Divide(sign, divisor));
        self.guarded(guard);
        Some((reciprocal, numerator))
    }

    /// Writes c vᵃ - c as c expm1(a log v).
    fn as_expm1_of_logarithm(&mut self, terms: &[ProductTerm]) -> Option<(ProductTerm, Terms)> {
        let [a, b] = terms else { return None };
        let (constant, other) = if a.is_constant() { (a, b) } else { (b, a) };
        let [(base, power)] = &other.powers[..] else { return None };
        let is_opposite = (&constant.coefficient + &other.coefficient).is_zero();
        (constant.is_constant() && other.exponent.is_empty() && is_opposite).then_some(())?;
        let base = self.graph.definitions.get(base)?.clone();
        let exponent = scaled_sum(self.logarithm(base)?, &power.clone().into());
        let call = self.graph.rated_call(KernelKind::Expm1, &exponent);
        Some((ProductTerm::constant(other.coefficient.clone()), vec![ProductTerm::node(call)]))
    }
}

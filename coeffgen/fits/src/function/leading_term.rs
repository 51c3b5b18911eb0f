//! Rewrites a formula for an anchor at which parts of it overflow or underflow although it does not.
//!
//! That happens only at extreme arguments, where the formula is nearly its leading term. So each sum
//! is written as its large terms times a correction, and each function with a simple zero at 0 as its
//! linear term times a correction. For a tiny x, log(1 - exp(-x)) thus becomes log(x C).
//!
//! A correction C is a node with an exact value, so the result is still an identity. But it is computed
//! as the constant 1, and the error analysis bounds C - 1 by intervals, which cannot overflow.

use num_traits::{One, Signed};

use super::graph::{ExactRanges, Graph, GraphNode, NodeId};
use super::rewrite::{Rewriter, Terms};
use super::terms::{ProductTerm, sum_of};
use super::wide::WideInterval;
use crate::numbers::{Magnitude, Rational};

/// A term or an argument is neglected if its share is below this at the anchor. The probes then show
/// where that is accurate enough.
const NEGLIGIBLE: Magnitude = Magnitude::power_of_two(-30);

impl Rewriter<'_> {
    /// Writes a sum L + S, in which the terms S are negligible, as (1 + S/L) L. It returns the
    /// correction 1 + S/L and the terms L.
    pub fn without_negligible_terms(&mut self, terms: Terms) -> (ProductTerm, Terms) {
        let sizes = self.sizes_at_anchor(&terms);
        let limit = sizes.iter().copied().fold(Magnitude::ZERO, Magnitude::max) * NEGLIGIBLE;
        let (mut large, mut small) = (Vec::new(), Vec::new());
        for (term, size) in terms.iter().zip(sizes) {
            (if size < limit { &mut small } else { &mut large }).push(term.clone());
        }
        let reciprocal = self.graph.as_product(&large).raised(&-Rational::one());
        let Some(reciprocal) = reciprocal.filter(|_| !small.is_empty()) else {
            return (ProductTerm::constant(1.into()), terms);
        };
        let shares = small.into_iter().map(|term| term.times(&reciprocal)).collect();
        let correction = sum_of(vec![ProductTerm::constant(1.into())], shares);
        let exact = self.graph.sum_node(&correction);
        // Where the large terms are 0 the correction has no value, yet its product with them would be
        // enclosed by 0 with no error. Its own enclosure is unbounded there, so this guard fails.
        self.guarded(exact);
        let node = self.graph.correction(exact);
        self.graph.definitions.insert(node, correction);
        (ProductTerm::node(node), large)
    }

    /// Replaces each function of a tiny argument in a product by its leading term and a correction.
    pub fn linearised(&mut self, mut term: ProductTerm) -> ProductTerm {
        if !term.exponent.is_empty() && self.at_anchor(&term.exponent).abs() < NEGLIGIBLE {
            let exponential = ProductTerm::exponential(std::mem::take(&mut term.exponent));
            let exact = self.graph.product_node(&exponential);
            term = term.times(&ProductTerm::node(self.graph.correction(exact)));
        }
        for (node, power) in term.powers.clone().into_iter().filter(|(_, power)| power.is_integer())
        {
            if let Some(linear) = self.linear_term(node).and_then(|linear| linear.raised(&power)) {
                term = term.times(&ProductTerm::power(node, -power)).times(&linear);
            }
        }
        term
    }

    /// Writes g(v) as g'(0) v times a correction, if g has a simple zero at 0 and v is tiny.
    fn linear_term(&mut self, node: NodeId) -> Option<ProductTerm> {
        let GraphNode::Kernel(kind, v) = self.graph.nodes[node].clone() else { return None };
        let slope = kind.slope_at_zero()?;
        let argument =
            self.graph.definitions.get(&v).cloned().unwrap_or(vec![ProductTerm::node(v)]);
        (self.at_anchor(&argument).abs() < NEGLIGIBLE).then_some(())?;
        let exact = self.graph.add(GraphNode::OverLinearTerm(kind, v));
        let correction = ProductTerm::node(self.graph.correction(exact));
        Some(self.factored(argument, true).scaled(&slope).times(&correction))
    }
}

impl Graph {
    /// Returns a node that has the value of `exact`, and is computed as 1.
    fn correction(&mut self, exact: NodeId) -> NodeId {
        self.add(GraphNode::Replaced { exact, constant: 1.0 })
    }

    /// Returns the node whose value a correction has, or `None` for any other node.
    pub fn corrected(&self, id: NodeId) -> Option<NodeId> {
        match self.nodes[id] {
            GraphNode::Replaced { exact, constant: 1.0 } => Some(exact),
            _ => None,
        }
    }

    /// Returns the factors of a product with all its corrections as one, which comes first. No power of
    /// a correction then needs computing.
    pub fn with_one_correction(&mut self, product: &ProductTerm) -> Vec<(NodeId, Rational)> {
        let (mut corrections, mut powers) = (ProductTerm::constant(1.into()), Vec::new());
        for (node, power) in product.powers.iter().cloned() {
            match self.corrected(node) {
                Some(exact) => corrections = corrections.times(&ProductTerm::power(exact, power)),
                None => powers.push((node, power)),
            }
        }
        if !corrections.is_constant() {
            let exact = self.product_node(&corrections);
            powers.insert(0, (self.correction(exact), Rational::one()));
        }
        powers
    }

    /// Returns a node for a product, in which no partial product leaves the range of the floats near the
    /// anchor unless the whole does.
    ///
    /// The factor vᵃ that is farthest from 1 is applied last, and in two steps, as in (x/3) x for x²/3.
    /// Each step then moves the partial product further in the same direction.
    pub fn product_node_in_range(&mut self, product: &ProductTerm, anchor: f64) -> NodeId {
        let mut ranges = ExactRanges::new(self, WideInterval::point(anchor));
        let mut binades = |(node, power): &&(NodeId, Rational)| {
            (power * Rational::from_integer(ranges.of(*node).max_abs().exponent().into())).abs()
        };
        let extreme = product.powers.iter().max_by_key(&mut binades).cloned();
        let Some((base, power)) = extreme.filter(|(base, power)| {
            product.exponent.is_empty()
                && power.abs().numer() >= power.denom()
                && self.corrected(*base).is_none()
        }) else {
            return self.product_node(product);
        };
        let others = self.product_node(&product.clone().times(&ProductTerm::power(base, -&power)));
        let partial = self.add(match power.is_positive() {
            true => GraphNode::Multiply(others, base),
            false => GraphNode::Divide(others, base),
        });
        if power.abs().is_one() {
            return partial;
        }
        let remaining = self.product_node(&ProductTerm::power(base, &power - power.signum()));
        self.add(GraphNode::Multiply(partial, remaining))
    }
}

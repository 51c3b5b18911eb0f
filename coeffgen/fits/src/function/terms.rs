//! The normal form in which a formula is rewritten: a sum of products.
//!
//! Each product is c · v₁^a₁ · v₂^a₂ ⋯ · exp(u), where c is an exact constant, each v is a node of
//! the graph, and u is again a sum of products. In this form like terms cancel exactly, and powers
//! and exponentials combine. This file has that algebra, and turns its results into graph nodes.
//!
//! `function` rewrites a formula so that the code which it makes from it neither cancels nor
//! overflows.

use num_traits::{One, Signed, ToPrimitive, Zero};

use super::constant::ExactConstant;
use super::graph::{ARGUMENT, Graph, GraphNode, NodeId};
use super::kernel::{self, KernelKind};
use crate::collect::{CollectVec, MapEach};
use crate::formula::Symbolic;
use crate::numbers::{Rational, to_rational};

/// An integer power up to this is computed by repeated multiplication, and a higher one through the
/// logarithm of the base's square.
const MAX_MULTIPLIED_POWER: u32 = 1 << 12;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct ProductTerm {
    pub coefficient: Symbolic,
    /// Each node with its exponent, which is not zero. They are in ascending order of their nodes.
    pub powers: Vec<(NodeId, Rational)>,
    /// The terms of the argument of the exponential. With none, there is no exponential.
    pub exponent: Vec<ProductTerm>,
}

impl ProductTerm {
    pub fn constant(coefficient: Symbolic) -> Self {
        Self { coefficient, powers: Vec::new(), exponent: Vec::new() }
    }

    pub fn node(id: NodeId) -> Self {
        Self::power(id, Rational::one())
    }

    pub fn power(id: NodeId, exponent: Rational) -> Self {
        let powers = if exponent.is_zero() { Vec::new() } else { vec![(id, exponent)] };
        Self { powers, ..Self::constant(1.into()) }
    }

    pub fn exponential(exponent: Vec<Self>) -> Self {
        Self { exponent, ..Self::constant(1.into()) }
    }

    pub fn is_constant(&self) -> bool {
        self.powers.is_empty() && self.exponent.is_empty()
    }

    /// Returns the exponent of x in this product.
    pub fn degree(&self) -> Rational {
        self.exponent_of(ARGUMENT)
    }

    /// Returns the exponent of a node in this product.
    pub fn exponent_of(&self, node: NodeId) -> Rational {
        let power = self.powers.iter().find(|(id, _)| *id == node);
        power.map_or(Rational::zero(), |(_, exponent)| exponent.clone())
    }

    pub fn scaled(mut self, factor: &Symbolic) -> Self {
        self.coefficient = &self.coefficient * factor;
        self
    }

    pub fn times(mut self, other: &Self) -> Self {
        for (id, exponent) in &other.powers {
            match self.powers.binary_search_by_key(id, |(id, _)| *id) {
                Ok(position) => self.powers[position].1 += exponent,
                Err(position) => self.powers.insert(position, (*id, exponent.clone())),
            }
        }
        self.powers.retain(|(_, exponent)| !exponent.is_zero());
        self.exponent = sum_of(self.exponent, other.exponent.clone());
        self.scaled(&other.coefficient)
    }

    /// Raises each factor to the power. That is valid if the power is an integer, or if no factor is
    /// negative. It fails if the coefficient has no such power.
    pub fn raised(self, power: &Rational) -> Option<Self> {
        let powers = self.powers.into_iter().map(|(id, exponent)| (id, exponent * power));
        Some(Self {
            coefficient: self.coefficient.power(power)?,
            powers: powers.filter_to_vec(|(_, exponent)| !exponent.is_zero()),
            exponent: scaled_sum(self.exponent, &power.clone().into()),
        })
    }
}

/// Adds two sums. Like terms are combined, and the others keep the order in which they were written.
pub(super) fn sum_of(mut terms: Vec<ProductTerm>, others: Vec<ProductTerm>) -> Vec<ProductTerm> {
    for other in others {
        let is_like = |term: &&mut ProductTerm| {
            term.powers == other.powers && term.exponent == other.exponent
        };
        match terms.iter_mut().find(is_like) {
            Some(term) => term.coefficient = &term.coefficient + &other.coefficient,
            None => terms.push(other),
        }
    }
    terms.retain(|term| !term.coefficient.is_zero());
    terms
}

pub(super) fn scaled_sum(terms: Vec<ProductTerm>, factor: &Symbolic) -> Vec<ProductTerm> {
    sum_of(Vec::new(), terms.into_iter().map_to_vec(|term| term.scaled(factor)))
}

/// Returns whether a constant seems to be negative. Callers use it only to choose between forms
/// that are both true, and a kernel checks the sign of its rate again.
pub(super) fn is_negative(value: &Symbolic) -> bool {
    value.ball(64).is_ok_and(|ball| ball.midpoint_is_negative())
}

fn abs_of(value: &Symbolic) -> Symbolic {
    if is_negative(value) { -value } else { value.clone() }
}

impl Graph {
    /// Returns the node that computes a sum.
    pub fn sum_node(&mut self, terms: &[ProductTerm]) -> NodeId {
        let product = self.as_product(terms);
        self.product_node(&product)
    }

    /// Writes a sum as one product. Several terms become a node, times a constant that all share.
    pub fn as_product(&mut self, terms: &[ProductTerm]) -> ProductTerm {
        match terms {
            [] => return ProductTerm::constant(0.into()),
            [only] => return only.clone(),
            [a, b] => {
                // c exp(u) - c is c expm1(u), which does not cancel for a small u.
                let (constant, other) = if a.is_constant() { (a, b) } else { (b, a) };
                let cancels = (&constant.coefficient + &other.coefficient).is_zero();
                if constant.is_constant() && other.powers.is_empty() && cancels {
                    let call = self.rated_call(KernelKind::Expm1, &other.exponent);
                    let exponential = ProductTerm::exponential(other.exponent.clone());
                    self.define(call, &[exponential, ProductTerm::constant((-1).into())]);
                    return ProductTerm::node(call).scaled(&other.coefficient);
                }
                if let Some(factored) = self.difference_of_squares(constant, other) {
                    return factored;
                }
            }
            _ => {}
        }
        let first = abs_of(&terms[0].coefficient);
        let is_shared = terms.iter().all(|term| abs_of(&term.coefficient) == first);
        let (scale, inverse) = match Symbolic::from(1).checked_div(&first).filter(|_| is_shared) {
            Some(inverse) => (first, inverse),
            None => (1.into(), 1.into()),
        };
        let terms: Vec<ProductTerm> = terms.iter().map_to_vec(|term| term.clone().scaled(&inverse));
        let nodes: Vec<NodeId> = terms.iter().map_to_vec(|term| self.product_node(term));
        let sum = nodes[1..].iter().fold(nodes[0], |sum, &term| {
            // Addition commutes exactly, and one order of the operands lets equal sums be shared.
            self.add(GraphNode::Add(sum.min(term), sum.max(term)))
        });
        self.define(sum, &terms);
        ProductTerm::node(sum).scaled(&scale)
    }

    /// Records the sum that a node computes. Only earlier nodes may occur in it, so that no chain of
    /// definitions is circular.
    fn define(&mut self, node: NodeId, terms: &[ProductTerm]) {
        if terms.iter().flat_map(|term| &term.powers).all(|(factor, _)| *factor < node) {
            self.definitions.entry(node).or_insert_with(|| terms.to_vec());
        }
    }

    /// Writes c x² - c r² as c (x - r) (x + r) for a positive fraction r, which is accurate near ±r.
    fn difference_of_squares(
        &mut self,
        constant: &ProductTerm,
        square: &ProductTerm,
    ) -> Option<ProductTerm> {
        let is_square = square.powers == [(ARGUMENT, to_rational(2))] && square.exponent.is_empty();
        (constant.is_constant() && is_square).then_some(())?;
        let ratio = (-&constant.coefficient).checked_div(&square.coefficient)?;
        ratio.to_rational().filter(Signed::is_positive)?;
        let root = ratio.power(&Rational::new(1.into(), 2.into()))?.to_rational()?;
        let [lower, upper] = [-&root, root].map_each(|offset| {
            let offset = self.constant(offset.into());
            ProductTerm::node(self.add(GraphNode::Add(ARGUMENT, offset)))
        });
        Some(lower.times(&upper).scaled(&square.coefficient))
    }

    /// Returns the call of a kernel of the form g(rate · v) on a sum. The kernel takes the sum's
    /// constant factor as its rate, which spares the rounding error of a product.
    pub fn rated_call(
        &mut self,
        kind: fn(ExactConstant) -> KernelKind,
        argument: &[ProductTerm],
    ) -> NodeId {
        let product = self.as_product(argument);
        let rate = ExactConstant::new(abs_of(&product.coefficient));
        // A rate that is too large or too small gives a power of two back to the argument.
        let shift = match rate.enclosure.max_abs().exponent() {
            exponent if exponent.abs() < kernel::MAX_RATE_EXPONENT => 0,
            exponent => exponent.clamp(-2000, 2000) as i32,
        };
        let sign = to_rational(if is_negative(&product.coefficient) { -1 } else { 1 });
        let coefficient = (sign * to_rational(2).pow(shift)).into();
        let node = self.product_node(&ProductTerm { coefficient, ..product });
        let rate = match shift {
            0 => rate,
            _ => ExactConstant::new(&rate.symbolic * &to_rational(2).pow(-shift).into()),
        };
        self.add(GraphNode::Kernel(kind(rate), node))
    }

    /// Returns the node that computes a product.
    pub fn product_node(&mut self, product: &ProductTerm) -> NodeId {
        if product.is_constant() {
            return self.constant(product.coefficient.clone());
        }
        let node = self.varying_product_node(product);
        if node != ARGUMENT {
            self.define(node, std::slice::from_ref(product));
        }
        node
    }

    fn varying_product_node(&mut self, product: &ProductTerm) -> NodeId {
        if is_negative(&product.coefficient) {
            let positive = self.product_node(&product.clone().scaled(&(-1).into()));
            return self.negate(positive);
        }
        if let Some(call) = self.scaled_logarithm(product) {
            return call;
        }
        let mut numerator =
            (product.coefficient != 1.into()).then(|| self.constant(product.coefficient.clone()));
        let mut denominator = None;
        for (base, exponent) in &self.with_one_correction(product) {
            let is_reciprocal = exponent.is_integer() && exponent.is_negative();
            // A power of x overflows long before the same power of 1/x underflows.
            let inverts_x = is_reciprocal && *base == ARGUMENT && !exponent.abs().is_one();
            let base = if inverts_x {
                let one = self.constant(1.into());
                self.add(GraphNode::Divide(one, ARGUMENT))
            } else {
                *base
            };
            let power =
                self.power_node(base, &if is_reciprocal { -exponent } else { exponent.clone() });
            let divides = is_reciprocal && !inverts_x;
            let side = if divides { &mut denominator } else { &mut numerator };
            *side = Some(side.map_or(power, |so_far| self.add(GraphNode::Multiply(so_far, power))));
        }

        let exponential = (!product.exponent.is_empty())
            .then(|| self.rated_call(KernelKind::Exponential, &product.exponent));
        let factor = match (numerator, denominator, exponential) {
            (None, None, Some(call)) => return call,
            // A power of x may be so large that it matters if the exponential overflows. Another
            // divisor has had its dominant factor taken out, so a plain quotient is safe.
            (None, Some(divisor), Some(call)) if product.degree().is_zero() => {
                return self.add(GraphNode::Divide(call, divisor));
            }
            (dividend, Some(divisor), _) => {
                let dividend = dividend.unwrap_or_else(|| self.constant(1.into()));
                self.add(GraphNode::Divide(dividend, divisor))
            }
            (numerator, None, _) => numerator.unwrap_or_else(|| self.constant(1.into())),
        };
        exponential.map_or(factor, |call| self.add(GraphNode::ScaledExponential { call, factor }))
    }

    /// Moves the coefficient of c log(v) into the kernel, which then gives log2(2^k) = k exactly.
    fn scaled_logarithm(&mut self, product: &ProductTerm) -> Option<NodeId> {
        let [(id, power)] = &product.powers[..] else { return None };
        let GraphNode::Kernel(KernelKind::Logarithm(scale), argument) = &self.nodes[*id] else {
            return None;
        };
        let (scale, argument) =
            (ExactConstant::new(&scale.symbolic * &product.coefficient), *argument);
        let is_moderate = scale.enclosure.max_abs().exponent().abs() < kernel::MAX_RATE_EXPONENT;
        (power.is_one() && product.exponent.is_empty() && is_moderate)
            .then(|| self.add(GraphNode::Kernel(KernelKind::Logarithm(scale), argument)))
    }

    /// Returns the node of a power. An integer exponent must be positive.
    fn power_node(&mut self, base: NodeId, exponent: &Rational) -> NodeId {
        match exponent.to_u32().filter(|&n| exponent.is_integer() && n <= MAX_MULTIPLIED_POWER) {
            Some(n) => (0..n.ilog2()).rev().fold(base, |power, bit| {
                let square = self.add(GraphNode::Multiply(power, power));
                if n >> bit & 1 == 1 { self.add(GraphNode::Multiply(square, base)) } else { square }
            }),
            None if exponent.is_integer() => {
                let square = self.add(GraphNode::Multiply(base, base));
                let even =
                    self.exponential_of_logarithm(square, &(exponent / to_rational(2)).floor());
                if exponent.numer().bit(0) {
                    self.add(GraphNode::Multiply(even, base))
                } else {
                    even
                }
            }
            None if exponent.abs() <= to_rational(kernel::MAX_POWER) => {
                let exponent = ExactConstant::new(exponent.clone().into());
                self.add(GraphNode::Kernel(KernelKind::Power(exponent), base))
            }
            None => self.exponential_of_logarithm(base, exponent),
        }
    }

    /// Returns exp(exponent · log(base)), which is the power of a base that is not negative.
    fn exponential_of_logarithm(&mut self, base: NodeId, exponent: &Rational) -> NodeId {
        let logarithm = KernelKind::Logarithm(ExactConstant::new(1.into()));
        let logarithm = ProductTerm::node(self.add(GraphNode::Kernel(logarithm, base)));
        self.rated_call(KernelKind::Exponential, &[logarithm.scaled(&exponent.clone().into())])
    }
}

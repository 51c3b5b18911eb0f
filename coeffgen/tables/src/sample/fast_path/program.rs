//! Compiles a formula's syntax tree into the tree that the fast path of `sample` evaluates.
//!
//! A formula is evaluated once for each entry of a table, so whatever does not depend on the
//! indices is done here, once. Constant subexpressions are computed, each function call gets its
//! range reduction and its place in the cache of Taylor polynomials, and the cost of one evaluation
//! is estimated for the work limit.

use std::cmp::Ordering;

use super::number::FastNumber;
use super::range_reduction::ReducedCall;
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::{EXP, LOG};
use crate::formula::point::{Exactness, IndexEvaluator};
use crate::formula::syntax::{ComparisonOperator, Discrete, Fold, IntegerRounding};
use crate::formula::{NodeKind, SyntaxNode};

/// The precision of the values that the fast path takes from arbitrary-precision balls. It leaves a
/// wide margin for cancellation above the 106 bits of a double-double.
pub(super) const BITS: u32 = 192;

/// The work that is charged for evaluating one node, in nominal nanoseconds.
const NODE_COST: u64 = 10;

/// The further work that is charged for each call site, of which a function call has two.
const CALL_SITE_COST: u64 = 40;

/// A node of a compiled formula.
pub(super) enum FastNode<'a> {
    /// A precomputed value. It is `None` if it is undefined, undecided or too large.
    Constant(Option<FastNumber>),
    /// The variable in this slot: 0 is n, 1 is m, and the rest are counters of sums and products.
    Variable(usize),
    Negative(Box<Self>),
    /// The terms, each with whether it is subtracted.
    Sum(Vec<(Self, bool)>),
    /// The factors, each with whether it is a divisor.
    Product(Vec<(Self, bool)>),
    /// The base and the exponent, then the calls of log and exp that a non-integer exponent needs.
    Power(Box<([Self; 2], [ReducedCall; 2])>),
    Call(ReducedCall, Box<Self>),
    Abs(Box<Self>),
    /// The minimum of the operands for `Less`, and their maximum for `Greater`.
    MinOrMax(Ordering, Box<[Self; 2]>),
    /// The left and right sides of the comparison, the value if it holds, and the value if not.
    If(ComparisonOperator, Box<[Self; 4]>),
    RoundToInteger(IntegerRounding, Box<Self>),
    Mod(Box<[Self; 2]>),
    /// A `sum` or `product` over a counter: its syntax, its position in [`FastProgram::folds`], and
    /// then its lower limit, its upper limit and its term.
    Fold(&'a Fold, usize, Box<[Self; 3]>),
    /// A subexpression, such as a factorial, that only the arbitrary-precision evaluator computes.
    BallsOnly(&'a SyntaxNode),
}

/// A compiled formula, which all the threads that fill a table share.
pub(in crate::sample) struct FastProgram<'a> {
    pub(super) root: FastNode<'a>,
    /// Every `sum` and `product` over a counter in the formula.
    pub(super) folds: Vec<&'a Fold>,
    /// The number of places in the formula at which a Taylor polynomial may be looked up.
    pub(super) call_sites: usize,
    /// The work that is charged for one entry, and for each term of a fold, in nominal nanoseconds.
    pub(super) cost: u64,
}

impl<'a> FastProgram<'a> {
    pub fn new(tree: &'a SyntaxNode) -> Self {
        let mut program =
            Self { root: FastNode::Constant(None), folds: Vec::new(), call_sites: 0, cost: 0 };
        program.root = program.compile(tree);
        program.cost += CALL_SITE_COST * program.call_sites as u64;
        program
    }

    fn compile_each<const N: usize>(&mut self, nodes: [&'a SyntaxNode; N]) -> [FastNode<'a>; N] {
        nodes.map(|node| self.compile(node))
    }

    /// Compiles the terms of a sum or the factors of a product, keeping the flag of each.
    fn compile_operands(
        &mut self,
        compile_operands: &'a [(SyntaxNode, bool)],
    ) -> Vec<(FastNode<'a>, bool)> {
        compile_operands.iter().map_to_vec(|(node, is_inverse)| (self.compile(node), *is_inverse))
    }

    fn compile(&mut self, node: &'a SyntaxNode) -> FastNode<'a> {
        self.cost += NODE_COST;
        if is_plain_constant(node) {
            let value = IndexEvaluator::new().value(node, &[], BITS, Exactness::Exact);
            return FastNode::Constant(value.ok().as_ref().and_then(FastNumber::from_real));
        }
        match &node.kind {
            NodeKind::Number(_) | NodeKind::Pi | NodeKind::E => unreachable!("these are constants"),
            NodeKind::Variable(slot) => FastNode::Variable(*slot),
            NodeKind::Parentheses(inner) => self.compile(inner),
            NodeKind::Negative(inner) => FastNode::Negative(self.compile(inner).into()),
            NodeKind::Sum(terms) => FastNode::Sum(self.compile_operands(terms)),
            NodeKind::Product(factors) => FastNode::Product(self.compile_operands(factors)),
            NodeKind::Power(base, exponent) if matches!(base.kind, NodeKind::E) => FastNode::Call(
                ReducedCall::new(&EXP, &mut self.call_sites),
                self.compile(exponent).into(),
            ),
            NodeKind::Power(base, exponent) => {
                let calls = [&LOG, &EXP]
                    .map_each(|function| ReducedCall::new(function, &mut self.call_sites));
                FastNode::Power((self.compile_each([base, exponent]), calls).into())
            }
            NodeKind::Call(function, argument) => FastNode::Call(
                ReducedCall::new(function, &mut self.call_sites),
                self.compile(argument).into(),
            ),
            NodeKind::Abs(inner) => FastNode::Abs(self.compile(inner).into()),
            NodeKind::Min(x, y) => {
                FastNode::MinOrMax(Ordering::Less, self.compile_each([x, y]).into())
            }
            NodeKind::Max(x, y) => {
                FastNode::MinOrMax(Ordering::Greater, self.compile_each([x, y]).into())
            }
            NodeKind::If(conditional) => {
                let parts = [
                    &conditional.left,
                    &conditional.right,
                    &conditional.then,
                    &conditional.otherwise,
                ];
                FastNode::If(conditional.comparison, self.compile_each(parts).into())
            }
            #[cfg(feature = "special")]
            NodeKind::Implicit(_) => FastNode::BallsOnly(node),
            NodeKind::Discrete(discrete) => match &**discrete {
                Discrete::Whole(direction, x) => {
                    FastNode::RoundToInteger(*direction, self.compile(x).into())
                }
                Discrete::Mod(n, k) => FastNode::Mod(self.compile_each([n, k]).into()),
                Discrete::Fold(fold) => {
                    let parts = self.compile_each([&fold.first, &fold.last, &fold.term]);
                    self.folds.push(fold);
                    FastNode::Fold(fold, self.folds.len() - 1, parts.into())
                }
                _ => FastNode::BallsOnly(node),
            },
        }
    }
}

/// Returns whether a subexpression is cheap to precompute: it has no variable, and no sum or
/// product over a counter, which might be long.
fn is_plain_constant(node: &SyntaxNode) -> bool {
    !matches!(node.kind, NodeKind::Variable(_))
        && node.fold().is_none()
        && node.children().into_iter().all(is_plain_constant)
}

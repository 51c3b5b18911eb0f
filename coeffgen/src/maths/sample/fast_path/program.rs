//! A formula made ready for the tuned path: its constants are computed once.

use std::cmp::Ordering;

use super::number::FastNumber;
use super::range_reduction::ReducedCall;
use crate::formula::functions::{EXP, LOG};
use crate::formula::point::{Exactness, IndexEvaluator};
use crate::formula::syntax::{ComparisonOperator, Discrete, Fold, IntegerRounding};
use crate::formula::{NodeKind, SyntaxNode};

/// For what the tuned path takes from balls.
pub(super) const BITS: u32 = 192;

pub(super) enum FastNode<'a> {
    /// `None` if it has no value, or overflows.
    Constant(Option<FastNumber>),
    Variable(usize),
    Negative(Box<Self>),
    Sum(Vec<(Self, bool)>),
    Product(Vec<(Self, bool)>),
    /// The base and the exponent, then the logarithm and the exponential that it may need.
    Power(Box<([Self; 2], [ReducedCall; 2])>),
    Call(ReducedCall, Box<Self>),
    Abs(Box<Self>),
    /// The one that is on this side of the other.
    Extreme(Ordering, Box<[Self; 2]>),
    /// The two sides, and the two choices.
    If(ComparisonOperator, Box<[Self; 4]>),
    Whole(IntegerRounding, Box<Self>),
    Mod(Box<[Self; 2]>),
    /// With its position among the folds, its two ends, and its term.
    Fold(&'a Fold, usize, Box<[Self; 3]>),
    /// What only balls compute.
    Slow(&'a SyntaxNode),
}

pub(in crate::maths::sample) struct FastProgram<'a> {
    pub(super) root: FastNode<'a>,
    pub(super) folds: Vec<&'a Fold>,
    pub(super) sites: usize,
    /// The nanoseconds that an entry is charged, or a term of a fold.
    pub(super) cost: u64,
}

impl<'a> FastProgram<'a> {
    pub fn new(tree: &'a SyntaxNode) -> Self {
        let mut program =
            Self { root: FastNode::Constant(None), folds: Vec::new(), sites: 0, cost: 0 };
        program.root = program.step(tree);
        program.cost += 40 * program.sites as u64;
        program
    }

    fn steps<const N: usize>(&mut self, nodes: [&'a SyntaxNode; N]) -> [FastNode<'a>; N] {
        nodes.map(|node| self.step(node))
    }

    fn links(&mut self, links: &'a [(SyntaxNode, bool)]) -> Vec<(FastNode<'a>, bool)> {
        links.iter().map(|(node, is_inverse)| (self.step(node), *is_inverse)).collect()
    }

    fn step(&mut self, node: &'a SyntaxNode) -> FastNode<'a> {
        self.cost += 10;
        if is_plain_constant(node) {
            let value = IndexEvaluator::new().value(node, &[], BITS, Exactness::Exact);
            return FastNode::Constant(value.ok().as_ref().and_then(FastNumber::from_real));
        }
        match &node.kind {
            NodeKind::Number(_) | NodeKind::Pi | NodeKind::E => unreachable!("these are constants"),
            NodeKind::Variable(slot) => FastNode::Variable(*slot),
            NodeKind::Parentheses(inner) => self.step(inner),
            NodeKind::Negative(inner) => FastNode::Negative(self.step(inner).into()),
            NodeKind::Sum(terms) => FastNode::Sum(self.links(terms)),
            NodeKind::Product(factors) => FastNode::Product(self.links(factors)),
            NodeKind::Power(base, exponent) if matches!(base.kind, NodeKind::E) => {
                FastNode::Call(ReducedCall::new(&EXP, &mut self.sites), self.step(exponent).into())
            }
            NodeKind::Power(base, exponent) => {
                let calls =
                    [&LOG, &EXP].map(|function| ReducedCall::new(function, &mut self.sites));
                FastNode::Power((self.steps([base, exponent]), calls).into())
            }
            NodeKind::Call(function, argument) => FastNode::Call(
                ReducedCall::new(function, &mut self.sites),
                self.step(argument).into(),
            ),
            NodeKind::Abs(inner) => FastNode::Abs(self.step(inner).into()),
            NodeKind::Min(x, y) => FastNode::Extreme(Ordering::Less, self.steps([x, y]).into()),
            NodeKind::Max(x, y) => FastNode::Extreme(Ordering::Greater, self.steps([x, y]).into()),
            NodeKind::If(choice) => {
                let parts = [&choice.left, &choice.right, &choice.then, &choice.otherwise];
                FastNode::If(choice.comparison, self.steps(parts).into())
            }
            NodeKind::Discrete(discrete) => match &**discrete {
                Discrete::Whole(way, x) => FastNode::Whole(*way, self.step(x).into()),
                Discrete::Mod(n, k) => FastNode::Mod(self.steps([n, k]).into()),
                Discrete::Fold(fold) => {
                    let parts = self.steps([&fold.first, &fold.last, &fold.term]);
                    self.folds.push(fold);
                    FastNode::Fold(fold, self.folds.len() - 1, parts.into())
                }
                _ => FastNode::Slow(node),
            },
        }
    }
}

/// With no variable, and no fold, which may be long.
fn is_plain_constant(node: &SyntaxNode) -> bool {
    !matches!(node.kind, NodeKind::Variable(_))
        && node.fold().is_none()
        && node.children().into_iter().all(is_plain_constant)
}

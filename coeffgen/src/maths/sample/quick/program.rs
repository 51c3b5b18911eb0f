//! A formula made ready for the tuned path: its constants are computed once.

use std::cmp::Ordering;

use super::number::Quick;
use super::reduce::Call;
use crate::formula::functions::{EXP, LOG};
use crate::formula::point::{Care, Point};
use crate::formula::syntax::{Comparison, Discrete, Fold, Whole};
use crate::formula::{Form, Node};

/// For what the tuned path takes from balls.
pub(super) const BITS: u32 = 192;

pub(super) enum Step<'a> {
    /// `None` if it has no value, or overflows.
    Constant(Option<Quick>),
    Variable(usize),
    Negative(Box<Self>),
    Sum(Vec<(Self, bool)>),
    Product(Vec<(Self, bool)>),
    /// The base and the exponent, then the logarithm and the exponential that it may need.
    Power(Box<([Self; 2], [Call; 2])>),
    Call(Call, Box<Self>),
    Abs(Box<Self>),
    /// The one that is on this side of the other.
    Extreme(Ordering, Box<[Self; 2]>),
    /// The two sides, and the two choices.
    If(Comparison, Box<[Self; 4]>),
    Whole(Whole, Box<Self>),
    Mod(Box<[Self; 2]>),
    /// With its position among the folds, its two ends, and its term.
    Fold(&'a Fold, usize, Box<[Self; 3]>),
    /// What only balls compute.
    Slow(&'a Node),
}

pub(in crate::maths::sample) struct Program<'a> {
    pub(super) root: Step<'a>,
    pub(super) folds: Vec<&'a Fold>,
    pub(super) sites: usize,
    /// The nanoseconds that an entry is charged, or a term of a fold.
    pub(super) cost: u64,
}

impl<'a> Program<'a> {
    pub fn new(tree: &'a Node) -> Self {
        let mut program = Self { root: Step::Constant(None), folds: Vec::new(), sites: 0, cost: 0 };
        program.root = program.step(tree);
        program.cost += 40 * program.sites as u64;
        program
    }

    fn steps<const N: usize>(&mut self, nodes: [&'a Node; N]) -> [Step<'a>; N] {
        nodes.map(|node| self.step(node))
    }

    fn links(&mut self, links: &'a [(Node, bool)]) -> Vec<(Step<'a>, bool)> {
        links.iter().map(|(node, is_inverse)| (self.step(node), *is_inverse)).collect()
    }

    fn step(&mut self, node: &'a Node) -> Step<'a> {
        self.cost += 10;
        if is_plain_constant(node) {
            let value = Point::new().value(node, &[], BITS, Care::Exact);
            return Step::Constant(value.ok().as_ref().and_then(Quick::from_real));
        }
        match &node.form {
            Form::Number(_) | Form::Pi | Form::E => unreachable!("these are constants"),
            Form::Variable(slot) => Step::Variable(*slot),
            Form::Parentheses(inner) => self.step(inner),
            Form::Negative(inner) => Step::Negative(self.step(inner).into()),
            Form::Sum(terms) => Step::Sum(self.links(terms)),
            Form::Product(factors) => Step::Product(self.links(factors)),
            Form::Power(base, exponent) if matches!(base.form, Form::E) => {
                Step::Call(Call::new(&EXP, &mut self.sites), self.step(exponent).into())
            }
            Form::Power(base, exponent) => {
                let calls = [&LOG, &EXP].map(|function| Call::new(function, &mut self.sites));
                Step::Power((self.steps([base, exponent]), calls).into())
            }
            Form::Call(function, argument) => {
                Step::Call(Call::new(function, &mut self.sites), self.step(argument).into())
            }
            Form::Abs(inner) => Step::Abs(self.step(inner).into()),
            Form::Min(x, y) => Step::Extreme(Ordering::Less, self.steps([x, y]).into()),
            Form::Max(x, y) => Step::Extreme(Ordering::Greater, self.steps([x, y]).into()),
            Form::If(choice) => {
                let parts = [&choice.left, &choice.right, &choice.then, &choice.otherwise];
                Step::If(choice.comparison, self.steps(parts).into())
            }
            Form::Discrete(discrete) => match &**discrete {
                Discrete::Whole(way, x) => Step::Whole(*way, self.step(x).into()),
                Discrete::Mod(n, k) => Step::Mod(self.steps([n, k]).into()),
                Discrete::Fold(fold) => {
                    let parts = self.steps([&fold.first, &fold.last, &fold.term]);
                    self.folds.push(fold);
                    Step::Fold(fold, self.folds.len() - 1, parts.into())
                }
                _ => Step::Slow(node),
            },
        }
    }
}

/// With no variable, and no fold, which may be long.
fn is_plain_constant(node: &Node) -> bool {
    !matches!(node.form, Form::Variable(_))
        && node.fold().is_none()
        && node.children().into_iter().all(is_plain_constant)
}

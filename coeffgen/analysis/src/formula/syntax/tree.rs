//! The syntax tree of a formula.
//!
//! The tree follows the text closely, and keeps even the parentheses, because error messages point
//! into the text and LaTeX output reproduces it. Variables are numbered: a variable's *slot* is its
//! index in the array of values that an evaluator holds. A *fold* is a `sum(...)` or a
//! `product(...)` over a range of integers, and its *counter* is the variable that runs over that
//! range.

use std::cmp::Ordering;
use std::ops::Range;

use crate::collect::CollectVec;
use crate::formula::functions::Function;
use crate::numbers::Rational;

/// A subformula.
#[derive(Clone, Debug)]
pub struct SyntaxNode {
    pub kind: NodeKind,
    /// The range of bytes that the subformula occupies in the formula's plain text.
    pub span: Range<usize>,
}

/// The operation at the root of a subformula, with its operands.
#[derive(Clone, Debug)]
pub enum NodeKind {
    /// A literal, with exactly the value that was typed.
    Number(Rational),
    Pi,
    E,
    /// A variable's slot: 0 for x or n, 1 for m, and from 2 on for the counters of nested folds.
    Variable(usize),
    Parentheses(Box<SyntaxNode>),
    Negative(Box<SyntaxNode>),
    /// A chain of `+` and `-`. Each term is paired with whether it is subtracted.
    Sum(Vec<(SyntaxNode, bool)>),
    /// A chain of `*` and `/`. Each factor is paired with whether it is a divisor.
    Product(Vec<(SyntaxNode, bool)>),
    /// The base and the exponent.
    Power(Box<SyntaxNode>, Box<SyntaxNode>),
    Call(&'static Function, Box<SyntaxNode>),
    Abs(Box<SyntaxNode>),
    Min(Box<SyntaxNode>, Box<SyntaxNode>),
    Max(Box<SyntaxNode>, Box<SyntaxNode>),
    If(Box<Conditional>),
    /// An operation that only a formula of integer indices may use.
    Discrete(Box<Discrete>),
    /// A `solve` or an `integral`.
    #[cfg(feature = "special")]
    Implicit(Box<super::ImplicitForm>),
}

/// The parts of `if(left < right, then, otherwise)`, with any comparison in place of `<`.
#[derive(Clone, Debug)]
pub struct Conditional {
    pub left: SyntaxNode,
    pub comparison: ComparisonOperator,
    pub right: SyntaxNode,
    pub then: SyntaxNode,
    pub otherwise: SyntaxNode,
}

/// The comparison in a [`Conditional`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ComparisonOperator {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Only a formula of integer indices may test for equality.
    Equal,
}

impl ComparisonOperator {
    /// Returns whether the comparison is true, given how its left side is ordered against its
    /// right.
    pub fn holds(self, left_to_right: Ordering) -> bool {
        match self {
            Self::Less => left_to_right.is_lt(),
            Self::LessOrEqual => left_to_right.is_le(),
            Self::Greater => left_to_right.is_gt(),
            Self::GreaterOrEqual => left_to_right.is_ge(),
            Self::Equal => left_to_right.is_eq(),
        }
    }
}

/// An operation that takes integers or gives them.
#[derive(Clone, Debug)]
pub enum Discrete {
    Factorial(SyntaxNode),
    /// `binomial(n, k)`, for a real n and an integer k.
    Binomial(SyntaxNode, SyntaxNode),
    Bernoulli(SyntaxNode),
    /// `floor`, `ceil` or `round`.
    Whole(IntegerRounding, SyntaxNode),
    /// `mod(n, k)`, which is n - k floor(n/k).
    Mod(SyntaxNode, SyntaxNode),
    Fold(Fold),
}

/// The direction in which a real number is rounded to an integer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum IntegerRounding {
    Floor,
    Ceil,
    /// To the nearest integer, with ties away from zero.
    Round,
}

/// The sum or the product of `term`, as a counter runs over the integers from `first` to `last`,
/// both included.
#[derive(Clone, Debug)]
pub struct Fold {
    pub is_product: bool,
    /// The counter's slot. Lower slots belong to the indices and to the folds around this one.
    pub slot: usize,
    /// The span of the counter's name where it is declared, which also identifies the fold.
    pub counter: Range<usize>,
    pub first: SyntaxNode,
    pub last: SyntaxNode,
    pub term: SyntaxNode,
}

impl SyntaxNode {
    /// Returns the direct subformulas.
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            NodeKind::Number(_) | NodeKind::Pi | NodeKind::E | NodeKind::Variable(_) => Vec::new(),
            NodeKind::Parentheses(inner)
            | NodeKind::Negative(inner)
            | NodeKind::Call(_, inner)
            | NodeKind::Abs(inner) => vec![inner],
            NodeKind::Sum(operands) | NodeKind::Product(operands) => {
                operands.iter().map_to_vec(|(operand, _)| operand)
            }
            NodeKind::Power(x, y) | NodeKind::Min(x, y) | NodeKind::Max(x, y) => vec![x, y],
            #[cfg(feature = "special")]
            NodeKind::Implicit(form) => form.children(),
            NodeKind::If(choice) => {
                vec![&choice.left, &choice.right, &choice.then, &choice.otherwise]
            }
            NodeKind::Discrete(discrete) => match &**discrete {
                Discrete::Factorial(x) | Discrete::Bernoulli(x) | Discrete::Whole(_, x) => vec![x],
                Discrete::Binomial(x, y) | Discrete::Mod(x, y) => vec![x, y],
                Discrete::Fold(fold) => vec![&fold.first, &fold.last, &fold.term],
            },
        }
    }

    /// Returns whether the variable in `slot` occurs in this subformula.
    pub fn uses(&self, slot: usize) -> bool {
        match self.kind {
            NodeKind::Variable(used) => used == slot,
            _ => self.children().into_iter().any(|child| child.uses(slot)),
        }
    }

    /// Returns the fold, if this node is one.
    pub fn fold(&self) -> Option<&Fold> {
        let NodeKind::Discrete(discrete) = &self.kind else { return None };
        if let Discrete::Fold(fold) = &**discrete { Some(fold) } else { None }
    }
}

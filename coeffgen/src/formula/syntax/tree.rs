//! What a formula is, once it has been read.

use std::cmp::Ordering;
use std::ops::Range;

use crate::formula::functions::Function;
use crate::numbers::Rational;

#[derive(Clone, Debug)]
pub(crate) struct SyntaxNode {
    pub kind: NodeKind,
    /// In the formula's text.
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum NodeKind {
    Number(Rational),
    Pi,
    E,
    /// A slot: 0 for x or n, 1 for m, and from 2 on for the counters of sums and products.
    Variable(usize),
    Parentheses(Box<SyntaxNode>),
    Negative(Box<SyntaxNode>),
    /// Each term, and whether it is subtracted.
    Sum(Vec<(SyntaxNode, bool)>),
    /// Each factor, and whether it divides.
    Product(Vec<(SyntaxNode, bool)>),
    Power(Box<SyntaxNode>, Box<SyntaxNode>),
    Call(&'static Function, Box<SyntaxNode>),
    Abs(Box<SyntaxNode>),
    Min(Box<SyntaxNode>, Box<SyntaxNode>),
    Max(Box<SyntaxNode>, Box<SyntaxNode>),
    If(Box<Conditional>),
    /// Only in a formula of indices.
    Discrete(Box<Discrete>),
}

/// `if(left < right, then, otherwise)`
#[derive(Clone, Debug)]
pub(crate) struct Conditional {
    pub left: SyntaxNode,
    pub comparison: ComparisonOperator,
    pub right: SyntaxNode,
    pub then: SyntaxNode,
    pub otherwise: SyntaxNode,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ComparisonOperator {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Only in a formula of indices.
    Equal,
}

impl ComparisonOperator {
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

/// What takes whole numbers, or gives them.
#[derive(Clone, Debug)]
pub(crate) enum Discrete {
    Factorial(SyntaxNode),
    Binomial(SyntaxNode, SyntaxNode),
    Bernoulli(SyntaxNode),
    Whole(IntegerRounding, SyntaxNode),
    Mod(SyntaxNode, SyntaxNode),
    Fold(Fold),
}

/// A way to a whole number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum IntegerRounding {
    Floor,
    Ceil,
    /// A half goes away from zero.
    Round,
}

/// The sum or the product of `term`, as the variable in `slot` runs from `first` to `last`.
#[derive(Clone, Debug)]
pub(crate) struct Fold {
    pub is_product: bool,
    pub slot: usize,
    /// Where the counter is named, which no other fold shares.
    pub counter: Range<usize>,
    pub first: SyntaxNode,
    pub last: SyntaxNode,
    pub term: SyntaxNode,
}

impl SyntaxNode {
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            NodeKind::Number(_) | NodeKind::Pi | NodeKind::E | NodeKind::Variable(_) => Vec::new(),
            NodeKind::Parentheses(inner)
            | NodeKind::Negative(inner)
            | NodeKind::Call(_, inner)
            | NodeKind::Abs(inner) => vec![inner],
            NodeKind::Sum(links) | NodeKind::Product(links) => {
                links.iter().map(|(link, _)| link).collect()
            }
            NodeKind::Power(x, y) | NodeKind::Min(x, y) | NodeKind::Max(x, y) => vec![x, y],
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

    /// Whether the variable in this slot occurs.
    pub fn uses(&self, slot: usize) -> bool {
        match self.kind {
            NodeKind::Variable(own) => own == slot,
            _ => self.children().into_iter().any(|child| child.uses(slot)),
        }
    }

    pub fn fold(&self) -> Option<&Fold> {
        let NodeKind::Discrete(discrete) = &self.kind else { return None };
        if let Discrete::Fold(fold) = &**discrete { Some(fold) } else { None }
    }
}

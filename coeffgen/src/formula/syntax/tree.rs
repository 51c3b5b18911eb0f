//! What a formula is, once it has been read.

use std::cmp::Ordering;
use std::ops::Range;

use crate::formula::functions::Function;
use crate::numbers::Rational;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub form: Form,
    /// In the formula's text.
    pub place: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Number(Rational),
    Pi,
    E,
    /// A slot: 0 for x or n, 1 for m, and from 2 on for the counters of sums and products.
    Variable(usize),
    Parentheses(Box<Node>),
    Negative(Box<Node>),
    /// Each term, and whether it is subtracted.
    Sum(Vec<(Node, bool)>),
    /// Each factor, and whether it divides.
    Product(Vec<(Node, bool)>),
    Power(Box<Node>, Box<Node>),
    Call(&'static Function, Box<Node>),
    Abs(Box<Node>),
    Min(Box<Node>, Box<Node>),
    Max(Box<Node>, Box<Node>),
    If(Box<Choice>),
    /// Only in a formula of indices.
    Discrete(Box<Discrete>),
}

/// `if(left < right, then, otherwise)`
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub left: Node,
    pub comparison: Comparison,
    pub right: Node,
    pub then: Node,
    pub otherwise: Node,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Only in a formula of indices.
    Equal,
}

impl Comparison {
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
    Factorial(Node),
    Binomial(Node, Node),
    Bernoulli(Node),
    Whole(Whole, Node),
    Mod(Node, Node),
    Fold(Fold),
}

/// A way to a whole number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Whole {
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
    pub first: Node,
    pub last: Node,
    pub term: Node,
}

impl Node {
    pub fn children(&self) -> Vec<&Self> {
        match &self.form {
            Form::Number(_) | Form::Pi | Form::E | Form::Variable(_) => Vec::new(),
            Form::Parentheses(inner)
            | Form::Negative(inner)
            | Form::Call(_, inner)
            | Form::Abs(inner) => vec![inner],
            Form::Sum(links) | Form::Product(links) => links.iter().map(|(link, _)| link).collect(),
            Form::Power(x, y) | Form::Min(x, y) | Form::Max(x, y) => vec![x, y],
            Form::If(choice) => vec![&choice.left, &choice.right, &choice.then, &choice.otherwise],
            Form::Discrete(discrete) => match &**discrete {
                Discrete::Factorial(x) | Discrete::Bernoulli(x) | Discrete::Whole(_, x) => vec![x],
                Discrete::Binomial(x, y) | Discrete::Mod(x, y) => vec![x, y],
                Discrete::Fold(fold) => vec![&fold.first, &fold.last, &fold.term],
            },
        }
    }

    /// Whether the variable in this slot occurs.
    pub fn uses(&self, slot: usize) -> bool {
        match self.form {
            Form::Variable(own) => own == slot,
            _ => self.children().into_iter().any(|child| child.uses(slot)),
        }
    }

    pub fn fold(&self) -> Option<&Fold> {
        let Form::Discrete(discrete) = &self.form else { return None };
        if let Discrete::Fold(fold) = &**discrete { Some(fold) } else { None }
    }
}

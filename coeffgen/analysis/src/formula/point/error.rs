//! The error of evaluating a formula at integer indices, with the phrases that describe it.

use std::ops::Range;

use crate::formula::SyntaxNode;
use crate::numbers::EvaluationError;
use crate::work::WorkLimitError;

/// A subformula that has no value at the given indices, and the reason.
#[derive(Clone, Debug, PartialEq)]
pub struct IndexEvaluationError {
    /// The subformula's range of bytes in the formula's text.
    pub span: Range<usize>,
    pub kind: IndexErrorKind,
}

/// The reason why a subformula has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum IndexErrorKind {
    /// An arithmetic operation or a function failed.
    Failure(EvaluationError),
    /// An argument that must be a non-negative integer is not one.
    NotNatural,
    /// The evaluation failed after a value was assumed to be the integer that it could not be told
    /// from. So it is not proven that there is no value, but more precision will not help.
    AssumedInteger,
    /// The node is singular, and contains a function of integers through which no limit is taken.
    DiscreteLimit,
    /// A `solve` or an `integral` has no proven value.
    #[cfg(feature = "special")]
    Implicit(crate::formula::ImplicitError),
    /// The request has used up its allowance of work.
    Exhausted,
}

impl From<EvaluationError> for IndexErrorKind {
    fn from(error: EvaluationError) -> Self {
        Self::Failure(error)
    }
}

impl From<WorkLimitError> for IndexErrorKind {
    fn from(_: WorkLimitError) -> Self {
        Self::Exhausted
    }
}

impl IndexEvaluationError {
    pub(super) fn new(node: &SyntaxNode, kind: impl Into<IndexErrorKind>) -> Self {
        Self { span: node.span.clone(), kind: kind.into() }
    }

    /// Returns whether more precision, or exact arithmetic, may find a value.
    pub fn is_undecided(&self) -> bool {
        self.kind == EvaluationError::Undecided.into()
    }

    /// Returns the words that complete the sentence "This subformula ..." in an error message.
    pub fn predicate(&self) -> &'static str {
        match self.kind {
            IndexErrorKind::Failure(EvaluationError::OutsideDomain) => "is outside its domain",
            IndexErrorKind::Failure(EvaluationError::Pole | EvaluationError::NotAnalytic) => {
                "has a pole, or no limit"
            }
            IndexErrorKind::Failure(EvaluationError::TooLarge) | IndexErrorKind::Exhausted => {
                "is too large to compute"
            }
            IndexErrorKind::Failure(EvaluationError::Undecided)
            | IndexErrorKind::AssumedInteger => {
                "can't be told from a pole, a jump or an edge of its domain"
            }
            IndexErrorKind::DiscreteLimit => {
                "is singular, and no limit is taken through `==` or a function of whole numbers"
            }
            #[cfg(feature = "special")]
            IndexErrorKind::Implicit(_) => "has no proven value",
            IndexErrorKind::NotNatural => "needs a whole number that is not negative",
        }
    }

    /// Returns the same for an entry of a table, followed by a way out.
    pub fn explanation(&self) -> String {
        match self.kind {
            #[cfg(feature = "special")]
            IndexErrorKind::Implicit(error) => error.explanation(),
            _ => {
                format!("{}; leave that index out, or give it a value with `if`", self.predicate())
            }
        }
    }
}

//! From text to a tree.
//!
//! `spelling` rewrites what is pasted from other languages, `token` splits the text, and `parser`
//! builds the tree. None of them knows what a formula's value is.

mod advice;
mod call;
mod names;
mod number;
mod parser;
mod spelling;
mod token;
mod tree;

pub(crate) use tree::{
    ComparisonOperator, Conditional, Discrete, Fold, IntegerRounding, NodeKind, SyntaxNode,
};

use super::FormulaError;

/// The variables that a formula may use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum VariableScope {
    Constant,
    X,
    /// n, and perhaps m. Only here is a formula [`Discrete`].
    Indices {
        has_m: bool,
    },
}

impl VariableScope {
    /// By slot.
    fn variables(self) -> &'static [&'static str] {
        match self {
            Self::Constant => &[],
            Self::X => &["x"],
            Self::Indices { has_m: false } => &["n"],
            Self::Indices { has_m: true } => &["n", "m"],
        }
    }

    fn is_discrete(self) -> bool {
        matches!(self, Self::Indices { .. })
    }
}

/// The formula's plain text, and its tree or what is wrong with it.
pub(super) fn read(
    typed: &str,
    scope: VariableScope,
) -> (String, Result<SyntaxNode, FormulaError>) {
    let cased = spelling::plain(typed);
    let text = cased.to_ascii_lowercase();
    let tokens = match token::tokens(&text, scope) {
        Ok(tokens) => tokens,
        Err(flaw) => return (text, Err(flaw)),
    };
    if let Some(flaw) = token::mixed_case(&tokens, &cased).filter(|_| scope.is_discrete()) {
        return (cased, Err(flaw));
    }
    let tree = parser::parse(&tokens, &text, scope);
    (text, tree)
}

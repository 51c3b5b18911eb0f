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
        Err(error) => {
            let error = missing_function_at(&error, &text).unwrap_or(error);
            return (text, Err(error));
        }
    };
    if let Some(flaw) = token::mixed_case(&tokens, &cased).filter(|_| scope.is_discrete()) {
        return (cased, Err(flaw));
    }
    let tree = parser::parse(&tokens, &text, scope)
        .map_err(|error| missing_function_at(&error, &text).unwrap_or(error));
    (text, tree)
}

/// Returns a better error if `error` lies in the name of a function that the language lacks.
///
/// A word is first read as a run of known names, so that `erfcx(x)` fails as an ambiguous
/// `erfc x (x)`. The check is made only after a failure, so that it never changes a valid formula.
fn missing_function_at(error: &FormulaError, text: &str) -> Option<FormulaError> {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let (before, after) = text.split_at_checked(error.place.start)?;
    let rest = after.trim_start_matches(is_in_word);
    // Digits at the start of the word are a factor, as in `2erfcx(x)`.
    let word = &text[before.trim_end_matches(is_in_word).len()..text.len() - rest.len()];
    let word = word.trim_start_matches(|c: char| c.is_ascii_digit());
    let end = text.len() - rest.len();
    let message = advice::missing_function(word).filter(|_| rest.trim_start().starts_with('('))?;
    Some(FormulaError::new(&(end - word.len()..end), message))
}

//! Parses the text of a formula into a syntax tree, or gives an error that points into the text.
//! Nothing here evaluates a formula.
//!
//! There are three stages:
//!
//! - `spelling` rewrites what is pasted from papers and other languages, such as `np.sin(x)` or
//!   `x²`, into the plain form of this language.
//! - `token` splits the plain text into tokens, with `number` for literals and `names` for
//!   functions.
//! - `parser`, `call` and `implicit` build the `tree` by recursive descent.
//!
//! A formula that has two plausible readings, such as `sin 2x`, is refused with both. `advice`
//! words the errors for unknown names.

mod advice;
mod call;
#[cfg(feature = "special")]
mod implicit;
mod names;
mod number;
mod parser;
mod spelling;
mod token;
mod tree;

#[cfg(feature = "special")]
pub use implicit::{ImplicitForm, IntegralEnd};
#[cfg(feature = "cli")]
pub use names::translate as translate_name;
pub use tree::{
    ComparisonOperator, Conditional, Discrete, Fold, IntegerRounding, NodeKind, SyntaxNode,
};

use super::FormulaError;

/// The variables that a formula may use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VariableScope {
    /// No variables, as in an end of an interval.
    Constant,
    /// The real variable x.
    X,
    /// The integer index n, and also m if `has_m` is set. Only this scope allows the [`Discrete`]
    /// operations, such as factorials and sums.
    Indices { has_m: bool },
}

impl VariableScope {
    /// Returns the names of the variables, indexed by slot.
    fn variables(self) -> &'static [&'static str] {
        match self {
            Self::Constant => &[],
            Self::X => &["x"],
            Self::Indices { has_m: false } => &["n"],
            Self::Indices { has_m: true } => &["n", "m"],
        }
    }

    /// Returns whether the variables are integers.
    fn is_discrete(self) -> bool {
        matches!(self, Self::Indices { .. })
    }
}

/// Returns the formula's plain text, together with its syntax tree or the first error. The spans in
/// both refer to the plain text, and not to what was typed.
pub(super) fn read(
    typed: &str,
    scope: VariableScope,
) -> (String, Result<SyntaxNode, FormulaError>) {
    let original_case = spelling::normalise(typed);
    let text = original_case.to_ascii_lowercase();
    let tokens = match token::tokenise(&text, scope) {
        Ok(tokens) => tokens,
        Err(error) => {
            let error = missing_function_at(&error, &text).unwrap_or(error);
            return (text, Err(error));
        }
    };
    if let Some(error) =
        token::mixed_case_error(&tokens, &original_case).filter(|_| scope.is_discrete())
    {
        return (original_case, Err(error));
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

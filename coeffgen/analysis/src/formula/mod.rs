//! The formula language, in which users write functions, weights, table entries and interval ends.
//!
//! Text goes in, and enclosures or exact values come out. `syntax` parses the text into a tree by
//! recursive descent, and knows nothing of values. The other modules give the tree a meaning:
//!
//! | Module | Job |
//! |---|---|
//! | `expression` | Evaluates a formula in x at points and over intervals, and takes limits |
//! | `point` | Evaluates a formula at integer indices, with sums and factorials |
//! | `functions` | Describes each named function: its domain, values and Taylor series |
//! | `symbolic`, `real` | Keep values exact where possible, next to their balls |
//! | `reduction`, `decay` | Recognise the formulas for which series and weights have closed forms |
//! | `endpoints`, `end_floats` | Hold the ends of an interval, and find the floats at them |
//! | `latex` | Typesets a formula |
//!
//! This file has the parsed `Formula` itself, and the error that points at a place in its text.

mod decay;
mod end_floats;
mod endpoints;
mod expression;
pub mod functions;
#[cfg(feature = "emit")]
pub mod latex;
pub mod point;
mod real;
mod reduction;
mod symbolic;
pub mod syntax;

use std::ops::Range;

pub use decay::{DecayingWeight, DecayingWeightError};
#[cfg(feature = "function")]
pub use end_floats::end_float;
pub use end_floats::{EndFloat, EndFloatError, EndFloatStatus, end_floats, round_endpoint};
pub use endpoints::{Endpoint, Endpoints};
pub use expression::{Arithmetic, Expression, Symmetry};
#[cfg(feature = "special")]
pub use expression::{ImplicitError, Integrand, MomentRange};
pub use real::Real;
pub use reduction::{LogJacobiWeight, LogPower, LogPowerSum};
pub use symbolic::Symbolic;
pub use syntax::{NodeKind, SyntaxNode, VariableScope};

use crate::limits;
use crate::numbers::Rational;

/// An error message shows at most this many characters of a formula, to fit an indented line of 80.
const EXCERPT_LENGTH: usize = 76;

/// Up to this many of those characters come before the place of the error.
const EXCERPT_LEAD: usize = 30;

/// A closed interval with rational ends, where `start < end`.
#[derive(Clone, Debug, PartialEq)]
pub struct RationalInterval {
    pub start: Rational,
    pub end: Rational,
}

impl RationalInterval {
    pub fn width(&self) -> Rational {
        &self.end - &self.start
    }
}

/// A formula that has been parsed.
#[derive(Clone, Debug)]
pub struct Formula {
    /// The formula as it was typed, but on one line and in ASCII. It is safe to copy into generated
    /// code, as none of its characters can end a comment or a string.
    pub text: String,
    pub tree: SyntaxNode,
}

/// A mistake in a formula, with its position in the text.
#[derive(Debug)]
pub struct FormulaError {
    /// The bytes of the text that are at fault.
    pub place: Range<usize>,
    pub reason: String,
}

impl FormulaError {
    pub fn new(place: &Range<usize>, reason: impl Into<String>) -> Self {
        Self { place: place.clone(), reason: reason.into() }
    }

    /// Returns the reason, followed by an excerpt of `text` with carets under the place at fault.
    pub fn message(&self, text: &str) -> String {
        let column = |bytes: usize| text[..bytes.min(text.len())].chars().count();
        let (start, end) = (column(self.place.start), column(self.place.end));
        let skipped = start.saturating_sub(EXCERPT_LEAD);
        let mut shown = String::new();
        for (position, c) in text.chars().enumerate() {
            if (skipped..skipped + EXCERPT_LENGTH).contains(&position) {
                shown.push(if c.is_control() { '?' } else { c });
            }
        }
        let caret_column = start - skipped;
        let carets = "^".repeat((end - start).clamp(1, EXCERPT_LENGTH - caret_column));
        let indent = " ".repeat(caret_column);
        format!("{}\n    {shown}\n    {indent}{carets}", self.reason)
    }
}

impl Formula {
    /// Parses a formula in x. Fails with a message that shows the place of the mistake.
    pub fn read(typed: &str) -> Result<Self, String> {
        Self::read_in(typed, VariableScope::X)
    }

    /// Returns whether the formula has a `solve` or an `integral`.
    #[cfg(feature = "special")]
    pub fn has_implicit_form(&self) -> bool {
        self.tree.find_form(|_| true).is_some()
    }

    /// Fails with a message if the formula has a `solve` or an `integral`, which `kind` cannot take.
    #[cfg(feature = "special")]
    pub fn refuse_implicit_forms(&self, kind: &str) -> Result<(), String> {
        let Some(form) = self.tree.find_form(|_| true) else { return Ok(()) };
        let reason = format!(
            "`{kind}` takes neither `solve` nor `integral`; write a closed form, or use `minimax`, `piecewise` or `sample`"
        );
        Err(FormulaError::new(&form.span, reason).message(&self.text))
    }

    /// Fails with a message that names the cause, if a `solve` or an `integral` in this formula is
    /// found to have no value at some x between `ends`.
    #[cfg(feature = "special")]
    pub fn check_implicit_forms(&self, ends: [&Symbolic; 2]) -> Result<(), String> {
        let search = || Expression::new(&self.tree).find_failing_form(ends);
        let Some(found) = self.has_implicit_form().then(search).flatten() else { return Ok(()) };
        let (x, cause) = (crate::format_location(&found.x), found.cause.explanation());
        Err(format!(
            "at x = {x} the `{}` {cause}, or choose an interval without that x",
            found.name
        ))
    }

    /// Parses a formula that may use the variables of `scope`.
    pub fn read_in(typed: &str, scope: VariableScope) -> Result<Self, String> {
        if typed.chars().count() > limits::MAX_FORMULA_LENGTH {
            let limit = limits::MAX_FORMULA_LENGTH;
            return Err(format!("the formula is longer than {limit} characters; shorten it"));
        }
        match syntax::read(typed, scope) {
            (text, Ok(tree)) => Ok(Self { text, tree }),
            (text, Err(error)) => Err(error.message(&text)),
        }
    }
}

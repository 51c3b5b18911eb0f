//! The formula language, which every kind of request shares.
//!
//! `syntax` reads a formula, and knows nothing of its value.

mod decay;
mod end_floats;
mod endpoints;
mod expression;
pub(crate) mod functions;
#[cfg(feature = "emit")]
pub(crate) mod latex;
pub(crate) mod point;
mod real;
mod reduction;
mod symbolic;
pub(crate) mod syntax;

use std::ops::Range;

pub(crate) use decay::{DecayingWeight, DecayingWeightError};
pub(crate) use end_floats::{EndFloat, EndFloatError, EndFloatStatus, end_floats, round_endpoint};
pub(crate) use endpoints::{Endpoint, Endpoints};
pub(crate) use expression::{Arithmetic, Expression, Symmetry};
pub(crate) use real::Real;
pub(crate) use reduction::{LogJacobiWeight, LogPower, LogPowerSum};
pub(crate) use symbolic::Symbolic;
pub(crate) use syntax::{NodeKind, SyntaxNode, VariableScope};

use crate::limits;
use crate::numbers::Rational;

/// From `start` to a greater `end`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RationalInterval {
    pub start: Rational,
    pub end: Rational,
}

impl RationalInterval {
    pub fn width(&self) -> Rational {
        &self.end - &self.start
    }
}

/// A formula that has been read.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    /// As typed, on one line and in ASCII. No character of it can end a comment or a quotation.
    pub text: String,
    pub tree: SyntaxNode,
}

/// What is wrong with a formula, and where in its text.
#[derive(Debug)]
pub(crate) struct FormulaError {
    pub place: Range<usize>,
    pub reason: String,
}

impl FormulaError {
    pub fn new(place: &Range<usize>, reason: impl Into<String>) -> Self {
        Self { place: place.clone(), reason: reason.into() }
    }

    /// Shows the part of the text around the place, with carets under it.
    pub fn message(&self, text: &str) -> String {
        let width = |bytes: usize| text[..bytes.min(text.len())].chars().count();
        let (start, end) = (width(self.place.start), width(self.place.end));
        let skipped = start.saturating_sub(30);
        let visible = |c: char| if c.is_control() { '?' } else { c };
        let shown: String = text.chars().skip(skipped).take(76).map(visible).collect();
        let carets = "^".repeat((end - start).clamp(1, 76 - (start - skipped)));
        let indent = " ".repeat(start - skipped);
        format!("{}\n    {shown}\n    {indent}{carets}", self.reason)
    }
}

impl Formula {
    /// A formula of x. Fails with a message that shows the place.
    pub fn read(typed: &str) -> Result<Self, String> {
        Self::read_in(typed, VariableScope::X)
    }

    pub fn read_in(typed: &str, scope: VariableScope) -> Result<Self, String> {
        if typed.chars().count() > limits::MAX_FORMULA_LENGTH {
            let most = limits::MAX_FORMULA_LENGTH;
            return Err(format!("the formula is longer than {most} characters; shorten it"));
        }
        match syntax::read(typed, scope) {
            (text, Ok(tree)) => Ok(Self { text, tree }),
            (text, Err(flaw)) => Err(flaw.message(&text)),
        }
    }
}

//! A recursive-descent parser from the tokens of a formula to its syntax tree. Each rule of the
//! grammar is a method of [`Parser`], and `call` has the rules for function calls.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed | power }      the last is an implied product
//! signed  = ("+" | "-") signed | power
//! power   = atom [ "!" ] [ "^" signed ]
//! atom    = number | constant | variable | "(" sum ")" | call
//! ```
//!
//! The grammar gives every formula one reading. Where writers commonly mean another, as in `1/2pi`
//! and `e^2x`, the parser refuses the formula and shows both.

use std::ops::Range;

use super::token::{SpannedToken, Token};
use super::{Discrete, FormulaError, NodeKind, SyntaxNode, VariableScope};
use crate::limits;

/// Returns the syntax tree of a whole formula, or the first error in it.
pub(super) fn parse(
    tokens: &[SpannedToken],
    text: &str,
    scope: VariableScope,
) -> Result<SyntaxNode, FormulaError> {
    // Slots 0 and 1 are reserved for x or n and for m, so that counters always start at slot 2.
    let mut variables = scope.variables().to_vec();
    variables.resize(2, "");
    let mut parser = Parser {
        tokens,
        text,
        scope,
        variables,
        #[cfg(feature = "special")]
        real_slots: Vec::new(),
        previous_end: 0,
        depth: 0,
    };
    let tree = parser.sum()?;
    match parser.peek() {
        None => Ok(tree),
        Some(_) => Err(parser.unexpected_token_error()),
    }
}

/// The state of the parser.
pub(super) struct Parser<'a> {
    /// The tokens that have not been consumed yet.
    pub tokens: &'a [SpannedToken],
    pub text: &'a str,
    pub scope: VariableScope,
    /// The names of the variables that are in scope, indexed by slot.
    pub variables: Vec<&'a str>,
    /// The slots of those that belong to a `solve` or an `integral`.
    #[cfg(feature = "special")]
    pub real_slots: Vec<usize>,
    /// The position in the text at which the last consumed token ends.
    pub previous_end: usize,
    /// The depth of recursion, which is limited so that no later pass can overflow the stack.
    depth: usize,
}

/// Returns the error for a subformula that could mean either `first` or `second`.
pub(super) fn ambiguity_error(span: &Range<usize>, first: &str, second: &str) -> FormulaError {
    FormulaError::new(
        span,
        format!("this could mean {first} or {second}; write one, with its parentheses"),
    )
}

impl<'a> Parser<'a> {
    /// Returns the next token without consuming it.
    pub fn peek(&self) -> Option<&'a Token> {
        self.tokens.first().map(|(token, _)| token)
    }

    /// Returns the span of the next token, or an empty span at the end of the text.
    pub fn span(&self) -> Range<usize> {
        let end = self.text.len();
        self.tokens.first().map_or(end..end, |(_, span)| span.clone())
    }

    /// Returns the text in a span.
    pub fn source(&self, span: &Range<usize>) -> &'a str {
        &self.text[span.clone()]
    }

    /// Returns an error that points at the next token.
    pub fn error_here(&self, reason: impl Into<String>) -> FormulaError {
        FormulaError::new(&self.span(), reason)
    }

    /// Consumes the next token, which must exist.
    pub fn advance(&mut self) {
        self.previous_end = self.span().end;
        self.tokens = &self.tokens[1..];
    }

    /// Returns whether the next token is `symbol`.
    pub fn is_at(&self, symbol: char) -> bool {
        matches!(self.peek(), Some(&Token::Symbol(next)) if next == symbol)
    }

    /// Consumes the next token if it is `symbol`, and returns whether it was.
    pub fn take(&mut self, symbol: char) -> bool {
        let is_next = self.is_at(symbol);
        if is_next {
            self.advance();
        }
        is_next
    }

    /// Returns a node that spans from `start` to the end of the last consumed token.
    pub fn node(&self, start: usize, kind: NodeKind) -> SyntaxNode {
        SyntaxNode { kind, span: start..self.previous_end }
    }

    /// Returns the error for a token that cannot follow a complete subformula.
    pub fn unexpected_token_error(&self) -> FormulaError {
        self.error_here(match self.peek() {
            Some(Token::Comparison(_)) => {
                "a comparison can only be the first argument of `if`, as in if(x < 1, a, b)"
            }
            Some(Token::Symbol(',')) => {
                "this comma does not separate two arguments; write a decimal point as in 0.5"
            }
            Some(Token::Symbol('!')) => "put what this applies to in parentheses",
            _ => "this parenthesis has no opening partner; remove it",
        })
    }

    /// Consumes the parenthesis that matches the one at `opening`.
    pub fn close(&mut self, opening: &Range<usize>) -> Result<(), FormulaError> {
        match self.peek() {
            None => Err(FormulaError::new(opening, "this parenthesis is never closed")),
            Some(_) => self.take(')').then_some(()).ok_or_else(|| self.unexpected_token_error()),
        }
    }

    /// Fails at the next token unless the formula is one of integer indices.
    pub fn require_index_scope(&self) -> Result<(), FormulaError> {
        let name = self.source(&self.span());
        let reason =
            format!("only `sample` takes `{name}`, because it is a function of whole numbers");
        self.scope.is_discrete().then_some(()).ok_or_else(|| self.error_here(reason))
    }

    /// Returns the sum or product node for a list of operands, or the operand itself if it is
    /// alone.
    fn chain(
        &self,
        mut operands: Vec<(SyntaxNode, bool)>,
        kind: fn(Vec<(SyntaxNode, bool)>) -> NodeKind,
    ) -> SyntaxNode {
        if operands.len() == 1 {
            operands.remove(0).0
        } else {
            self.node(operands[0].0.span.start, kind(operands))
        }
    }

    pub fn sum(&mut self) -> Result<SyntaxNode, FormulaError> {
        let mut terms = vec![(self.product()?, false)];
        while let Some(&Token::Symbol(sign @ ('+' | '-'))) = self.peek() {
            self.advance();
            terms.push((self.product()?, sign == '-'));
        }
        Ok(self.chain(terms, NodeKind::Sum))
    }

    /// Returns whether the next token starts a factor of an implied product.
    pub fn is_at_factor(&self) -> bool {
        self.is_at('(')
            || matches!(
                self.peek(),
                Some(Token::Variable | Token::Pi | Token::E | Token::Callee(_))
            )
    }

    fn product(&mut self) -> Result<SyntaxNode, FormulaError> {
        let mut factors = vec![(self.signed()?, false)];
        loop {
            let divides = match self.peek() {
                Some(Token::Symbol('*' | '/')) => !self.take('*') && self.take('/'),
                Some(Token::Number(_)) => {
                    return Err(
                        self.error_here("an operator is missing before this number; write * or ^")
                    );
                }
                _ if self.is_at_factor() => false,
                _ => return Ok(self.chain(factors, NodeKind::Product)),
            };
            let factor = self.signed()?;
            // `1/2pi` is commonly written both for π/2 and for 1/(2π).
            if divides
                && matches!((&factor.kind, self.peek()), (NodeKind::Number(_), Some(Token::Pi)))
            {
                return Err(self.ambiguous_factor_error(factors[0].0.span.start, &factor));
            }
            factors.push((factor, divides));
        }
    }

    /// Returns the error for a next token that may or may not be meant as a part of `operand`, as
    /// in `1/2pi` and `e^2x`. The ambiguous text begins at `start`.
    fn ambiguous_factor_error(&self, start: usize, operand: &SyntaxNode) -> FormulaError {
        let before = self.source(&(start..operand.span.start));
        let (operand_text, next) = (self.source(&operand.span), self.source(&self.span()));
        let readings = [
            format!("{before}({operand_text}*{next})"),
            format!("({before}{operand_text})*{next}"),
        ];
        ambiguity_error(&(start..self.span().end), &readings[0], &readings[1])
    }

    /// Parses a power with any leading signs. Every recursion passes through here, so this is where
    /// its depth is limited.
    pub fn signed(&mut self) -> Result<SyntaxNode, FormulaError> {
        if self.depth > limits::MAX_FORMULA_NESTING {
            let maximum = limits::MAX_FORMULA_NESTING;
            return Err(self.error_here(format!(
                "the formula is nested more than {maximum} deep; flatten it"
            )));
        }
        self.depth += 1;
        let start = self.span().start;
        let node = if self.take('+') {
            self.signed()?
        } else if self.take('-') {
            let operand = self.signed()?;
            self.node(start, NodeKind::Negative(operand.into()))
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(node)
    }

    fn power(&mut self) -> Result<SyntaxNode, FormulaError> {
        let base = self.factorial()?;
        if !self.take('^') {
            return Ok(base);
        }
        let exponent = self.signed()?;
        // `e^2x` often means e^(2x), and in a formula of indices `2^2n` often means 2^(2n).
        let is_exponential = match base.kind {
            NodeKind::E => true,
            NodeKind::Number(_) => self.scope.is_discrete(),
            _ => false,
        };
        let touches_a_name = matches!(self.peek(), Some(Token::Variable | Token::Pi))
            && self.span().start == self.previous_end
            && !self.source(&exponent.span).ends_with(')');
        if is_exponential && touches_a_name {
            return Err(self.ambiguous_factor_error(base.span.start, &exponent));
        }
        Ok(self.node(base.span.start, NodeKind::Power(base.into(), exponent.into())))
    }

    /// Parses an atom and an optional `!`. `n!!` is refused, as it may mean the double factorial.
    fn factorial(&mut self) -> Result<SyntaxNode, FormulaError> {
        let operand = self.atom()?;
        if !self.is_at('!') {
            return Ok(operand);
        }
        self.require_index_scope()?;
        self.advance();
        if self.is_at('!') {
            let operand_text = self.source(&operand.span);
            let double = format!("product(j, 0, ceil({operand_text}/2) - 1, {operand_text} - 2j)");
            let span = operand.span.start..self.span().end;
            return Err(ambiguity_error(&span, &format!("({operand_text}!)!"), &double));
        }
        Ok(self.node(operand.span.start, NodeKind::Discrete(Discrete::Factorial(operand).into())))
    }

    pub fn atom(&mut self) -> Result<SyntaxNode, FormulaError> {
        let span = self.span();
        let kind = match self.peek() {
            Some(Token::Number(value)) => NodeKind::Number(value.clone()),
            Some(Token::Pi) => NodeKind::Pi,
            Some(Token::E) => NodeKind::E,
            Some(Token::Variable) => {
                let name = self.source(&span);
                let outside = || {
                    self.error_here(format!(
                        "`{name}` is defined only inside the term of its own sum"
                    ))
                };
                NodeKind::Variable(
                    self.variables.iter().position(|v| *v == name).ok_or_else(outside)?,
                )
            }
            Some(&Token::Callee(callee)) => return self.call(callee),
            Some(Token::Symbol('(')) => {
                self.advance();
                let inner = self.sum()?;
                self.close(&span)?;
                return Ok(self.node(span.start, NodeKind::Parentheses(inner.into())));
            }
            _ => {
                let variable = self.scope.variables().first().unwrap_or(&"pi");
                let expected = format!("a number, {variable}, a function or a parenthesis");
                return Err(self.error_here(expected + " is missing here"));
            }
        };
        self.advance();
        Ok(self.node(span.start, kind))
    }
}

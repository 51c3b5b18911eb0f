//! From tokens to a tree.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed | power }      the last is an implied product
//! signed  = ("+" | "-") signed | power
//! power   = atom [ "!" ] [ "^" signed ]
//! atom    = number | constant | variable | "(" sum ")" | call
//! ```

use std::ops::Range;

use super::token::{Placed, Token};
use super::{Discrete, FormulaError, NodeKind, SyntaxNode, VariableScope};
use crate::limits;

pub(super) fn parse(
    tokens: &[Placed],
    text: &str,
    scope: VariableScope,
) -> Result<SyntaxNode, FormulaError> {
    // The first two slots are the indices' own, whether they are in use or not.
    let mut variables = scope.variables().to_vec();
    variables.resize(2, "");
    let mut parser = Parser { tokens, text, scope, variables, last_end: 0, depth: 0 };
    let tree = parser.sum()?;
    match parser.peek() {
        None => Ok(tree),
        Some(_) => Err(parser.misplaced()),
    }
}

pub(super) struct Parser<'a> {
    pub tokens: &'a [Placed],
    pub text: &'a str,
    pub scope: VariableScope,
    /// By slot.
    pub variables: Vec<&'a str>,
    /// Where the last token that was taken ends.
    pub last_end: usize,
    depth: usize,
}

pub(super) fn two_readings(place: &Range<usize>, first: &str, second: &str) -> FormulaError {
    FormulaError::new(
        place,
        format!("this could mean {first} or {second}; write one, with its parentheses"),
    )
}

impl<'a> Parser<'a> {
    pub fn peek(&self) -> Option<&'a Token> {
        self.tokens.first().map(|(token, _)| token)
    }

    pub fn place(&self) -> Range<usize> {
        let end = self.text.len();
        self.tokens.first().map_or(end..end, |(_, place)| place.clone())
    }

    pub fn source(&self, place: &Range<usize>) -> &'a str {
        &self.text[place.clone()]
    }

    pub fn flaw(&self, reason: impl Into<String>) -> FormulaError {
        FormulaError::new(&self.place(), reason)
    }

    pub fn advance(&mut self) {
        self.last_end = self.place().end;
        self.tokens = &self.tokens[1..];
    }

    pub fn is_at(&self, symbol: char) -> bool {
        matches!(self.peek(), Some(&Token::Symbol(next)) if next == symbol)
    }

    pub fn take(&mut self, symbol: char) -> bool {
        let is_next = self.is_at(symbol);
        if is_next {
            self.advance();
        }
        is_next
    }

    pub fn node(&self, start: usize, form: NodeKind) -> SyntaxNode {
        SyntaxNode { kind: form, span: start..self.last_end }
    }

    /// What is wrong with the token at which a sum has ended too soon.
    pub fn misplaced(&self) -> FormulaError {
        self.flaw(match self.peek() {
            Some(Token::Comparison(_)) => "one comparison goes first in a choice: if(x < 1, a, b)",
            Some(Token::Symbol(',')) => "this comma parts nothing; write a decimal point as in 0.5",
            Some(Token::Symbol('!')) => "put what this applies to in parentheses",
            _ => "this parenthesis closes nothing; remove it",
        })
    }

    pub fn close(&mut self, opening: &Range<usize>) -> Result<(), FormulaError> {
        match self.peek() {
            None => Err(FormulaError::new(opening, "this parenthesis is never closed")),
            Some(_) => self.take(')').then_some(()).ok_or_else(|| self.misplaced()),
        }
    }

    pub fn only_in_sample(&self) -> Result<(), FormulaError> {
        let name = self.source(&self.place());
        let reason = format!("only `sample` takes `{name}`, as it is for whole numbers");
        self.scope.is_discrete().then_some(()).ok_or_else(|| self.flaw(reason))
    }

    fn chain(
        &self,
        mut links: Vec<(SyntaxNode, bool)>,
        form: fn(Vec<(SyntaxNode, bool)>) -> NodeKind,
    ) -> SyntaxNode {
        if links.len() == 1 {
            links.remove(0).0
        } else {
            self.node(links[0].0.span.start, form(links))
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

    /// Whether the next token starts a factor with no sign before it.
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
                        self.flaw("an operator is missing before this number; write * or ^")
                    );
                }
                _ if self.is_at_factor() => false,
                _ => return Ok(self.chain(factors, NodeKind::Product)),
            };
            let factor = self.signed()?;
            if divides
                && matches!((&factor.kind, self.peek()), (NodeKind::Number(_), Some(Token::Pi)))
            {
                return Err(self.loose_factor(factors[0].0.span.start, &factor));
            }
            factors.push((factor, divides));
        }
    }

    /// The next token may or may not belong to `operand`, as in `1/2pi` and `e^2x`.
    fn loose_factor(&self, start: usize, operand: &SyntaxNode) -> FormulaError {
        let before = self.source(&(start..operand.span.start));
        let (own, next) = (self.source(&operand.span), self.source(&self.place()));
        let readings = [format!("{before}({own}*{next})"), format!("({before}{own})*{next}")];
        two_readings(&(start..self.place().end), &readings[0], &readings[1])
    }

    /// Every recursion passes through here.
    pub fn signed(&mut self) -> Result<SyntaxNode, FormulaError> {
        if self.depth > limits::MAX_FORMULA_NESTING {
            let most = limits::MAX_FORMULA_NESTING;
            return Err(
                self.flaw(format!("the formula is nested more than {most} deep; flatten it"))
            );
        }
        self.depth += 1;
        let start = self.place().start;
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
        let is_exponential = match base.kind {
            NodeKind::E => true,
            NodeKind::Number(_) => self.scope.is_discrete(),
            _ => false,
        };
        let touches_a_name = matches!(self.peek(), Some(Token::Variable | Token::Pi))
            && self.place().start == self.last_end
            && !self.source(&exponent.span).ends_with(')');
        if is_exponential && touches_a_name {
            return Err(self.loose_factor(base.span.start, &exponent));
        }
        Ok(self.node(base.span.start, NodeKind::Power(base.into(), exponent.into())))
    }

    fn factorial(&mut self) -> Result<SyntaxNode, FormulaError> {
        let operand = self.atom()?;
        if !self.is_at('!') {
            return Ok(operand);
        }
        self.only_in_sample()?;
        self.advance();
        if self.is_at('!') {
            let own = self.source(&operand.span);
            let double = format!("product(j, 0, ceil({own}/2) - 1, {own} - 2j)");
            let place = operand.span.start..self.place().end;
            return Err(two_readings(&place, &format!("({own}!)!"), &double));
        }
        Ok(self.node(operand.span.start, NodeKind::Discrete(Discrete::Factorial(operand).into())))
    }

    pub fn atom(&mut self) -> Result<SyntaxNode, FormulaError> {
        let place = self.place();
        let form = match self.peek() {
            Some(Token::Number(value)) => NodeKind::Number(value.clone()),
            Some(Token::Pi) => NodeKind::Pi,
            Some(Token::E) => NodeKind::E,
            Some(Token::Variable) => {
                let name = self.source(&place);
                let outside = || self.flaw(format!("`{name}` counts only in its own sum's term"));
                NodeKind::Variable(
                    self.variables.iter().position(|v| *v == name).ok_or_else(outside)?,
                )
            }
            Some(&Token::Callee(callee)) => return self.call(callee),
            Some(Token::Symbol('(')) => {
                self.advance();
                let inner = self.sum()?;
                self.close(&place)?;
                return Ok(self.node(place.start, NodeKind::Parentheses(inner.into())));
            }
            _ => {
                let variable = self.scope.variables().first().unwrap_or(&"pi");
                let wanted = format!("a number, {variable}, a function or a parenthesis");
                return Err(self.flaw(wanted + " is missing here"));
            }
        };
        self.advance();
        Ok(self.node(place.start, form))
    }
}

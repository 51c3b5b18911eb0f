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
use super::{Discrete, Flaw, Form, Node, Scope};
use crate::limits;

pub(super) fn parse(tokens: &[Placed], text: &str, scope: Scope) -> Result<Node, Flaw> {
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
    pub scope: Scope,
    /// By slot.
    pub variables: Vec<&'a str>,
    /// Where the last token that was taken ends.
    pub last_end: usize,
    depth: usize,
}

pub(super) fn two_readings(place: &Range<usize>, first: &str, second: &str) -> Flaw {
    Flaw::new(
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

    pub fn flaw(&self, reason: impl Into<String>) -> Flaw {
        Flaw::new(&self.place(), reason)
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

    pub fn node(&self, start: usize, form: Form) -> Node {
        Node { form, place: start..self.last_end }
    }

    /// What is wrong with the token at which a sum has ended too soon.
    pub fn misplaced(&self) -> Flaw {
        self.flaw(match self.peek() {
            Some(Token::Comparison(_)) => "one comparison goes first in a choice: if(x < 1, a, b)",
            Some(Token::Symbol(',')) => "this comma parts nothing; write a decimal point as in 0.5",
            Some(Token::Symbol('!')) => "put what this applies to in parentheses",
            _ => "this parenthesis closes nothing; remove it",
        })
    }

    pub fn close(&mut self, opening: &Range<usize>) -> Result<(), Flaw> {
        match self.peek() {
            None => Err(Flaw::new(opening, "this parenthesis is never closed")),
            Some(_) => self.take(')').then_some(()).ok_or_else(|| self.misplaced()),
        }
    }

    pub fn only_in_sample(&self) -> Result<(), Flaw> {
        let name = self.source(&self.place());
        let reason = format!("only `sample` takes `{name}`, as it is for whole numbers");
        self.scope.is_discrete().then_some(()).ok_or_else(|| self.flaw(reason))
    }

    fn chain(&self, mut links: Vec<(Node, bool)>, form: fn(Vec<(Node, bool)>) -> Form) -> Node {
        if links.len() == 1 {
            links.remove(0).0
        } else {
            self.node(links[0].0.place.start, form(links))
        }
    }

    pub fn sum(&mut self) -> Result<Node, Flaw> {
        let mut terms = vec![(self.product()?, false)];
        while let Some(&Token::Symbol(sign @ ('+' | '-'))) = self.peek() {
            self.advance();
            terms.push((self.product()?, sign == '-'));
        }
        Ok(self.chain(terms, Form::Sum))
    }

    /// Whether the next token starts a factor with no sign before it.
    pub fn is_at_factor(&self) -> bool {
        self.is_at('(')
            || matches!(
                self.peek(),
                Some(Token::Variable | Token::Pi | Token::E | Token::Callee(_))
            )
    }

    fn product(&mut self) -> Result<Node, Flaw> {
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
                _ => return Ok(self.chain(factors, Form::Product)),
            };
            let factor = self.signed()?;
            if divides && matches!((&factor.form, self.peek()), (Form::Number(_), Some(Token::Pi)))
            {
                return Err(self.loose_factor(factors[0].0.place.start, &factor));
            }
            factors.push((factor, divides));
        }
    }

    /// The next token may or may not belong to `operand`, as in `1/2pi` and `e^2x`.
    fn loose_factor(&self, start: usize, operand: &Node) -> Flaw {
        let before = self.source(&(start..operand.place.start));
        let (own, next) = (self.source(&operand.place), self.source(&self.place()));
        let readings = [format!("{before}({own}*{next})"), format!("({before}{own})*{next}")];
        two_readings(&(start..self.place().end), &readings[0], &readings[1])
    }

    /// Every recursion passes through here.
    pub fn signed(&mut self) -> Result<Node, Flaw> {
        if self.depth > limits::FORMULA_NESTING {
            let most = limits::FORMULA_NESTING;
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
            self.node(start, Form::Negative(operand.into()))
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(node)
    }

    fn power(&mut self) -> Result<Node, Flaw> {
        let base = self.factorial()?;
        if !self.take('^') {
            return Ok(base);
        }
        let exponent = self.signed()?;
        let is_exponential = match base.form {
            Form::E => true,
            Form::Number(_) => self.scope.is_discrete(),
            _ => false,
        };
        let touches_a_name = matches!(self.peek(), Some(Token::Variable | Token::Pi))
            && self.place().start == self.last_end
            && !self.source(&exponent.place).ends_with(')');
        if is_exponential && touches_a_name {
            return Err(self.loose_factor(base.place.start, &exponent));
        }
        Ok(self.node(base.place.start, Form::Power(base.into(), exponent.into())))
    }

    fn factorial(&mut self) -> Result<Node, Flaw> {
        let operand = self.atom()?;
        if !self.is_at('!') {
            return Ok(operand);
        }
        self.only_in_sample()?;
        self.advance();
        if self.is_at('!') {
            let own = self.source(&operand.place);
            let double = format!("product(j, 0, ceil({own}/2) - 1, {own} - 2j)");
            let place = operand.place.start..self.place().end;
            return Err(two_readings(&place, &format!("({own}!)!"), &double));
        }
        Ok(self.node(operand.place.start, Form::Discrete(Discrete::Factorial(operand).into())))
    }

    pub fn atom(&mut self) -> Result<Node, Flaw> {
        let place = self.place();
        let form = match self.peek() {
            Some(Token::Number(value)) => Form::Number(value.clone()),
            Some(Token::Pi) => Form::Pi,
            Some(Token::E) => Form::E,
            Some(Token::Variable) => {
                let name = self.source(&place);
                let outside = || self.flaw(format!("`{name}` counts only in its own sum's term"));
                Form::Variable(self.variables.iter().position(|v| *v == name).ok_or_else(outside)?)
            }
            Some(&Token::Callee(callee)) => return self.call(callee),
            Some(Token::Symbol('(')) => {
                self.advance();
                let inner = self.sum()?;
                self.close(&place)?;
                return Ok(self.node(place.start, Form::Parentheses(inner.into())));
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

//! From tokens to a tree.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed | power }      the last is an implied product
//! signed  = ("+" | "-") signed | power
//! power   = atom [ "^" signed ]
//! atom    = number | "x" | "(" sum ")" | function [ "^" number ] ( "(" sum ")" | "x" )
//! ```

use std::ops::Range;

use num_traits::Signed;

use super::Flaw;
use super::token::Token;
use crate::limits;
use crate::numbers::Rational;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Function {
    Log,
    Log2,
    Log10,
    Sqrt,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub form: Form,
    /// In the formula's text.
    pub place: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Number(Rational),
    Variable,
    Parentheses(Box<Node>),
    Negative(Box<Node>),
    /// Each term, and whether it is subtracted.
    Sum(Vec<(Node, bool)>),
    /// Each factor, and whether it divides.
    Product(Vec<(Node, bool)>),
    Power(Box<Node>, Box<Node>),
    Call(Function, Box<Node>),
}

pub(super) fn parse(tokens: &[(Token, Range<usize>)], length: usize) -> Result<Node, Flaw> {
    let mut parser = Parser { tokens, length, last_end: 0, depth: 0 };
    let tree = parser.sum()?;
    match parser.peek() {
        None => Ok(tree),
        Some(_) => Err(parser.flaw("this parenthesis closes nothing; remove it")),
    }
}

struct Parser<'a> {
    tokens: &'a [(Token, Range<usize>)],
    length: usize,
    /// Where the last token that was taken ends.
    last_end: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<&'a Token> {
        self.tokens.first().map(|(token, _)| token)
    }

    fn place(&self) -> Range<usize> {
        self.tokens.first().map_or(self.length..self.length, |(_, place)| place.clone())
    }

    fn flaw(&self, reason: impl Into<String>) -> Flaw {
        Flaw::new(&self.place(), reason)
    }

    fn advance(&mut self) {
        self.last_end = self.place().end;
        self.tokens = &self.tokens[1..];
    }

    fn take(&mut self, symbol: char) -> bool {
        let is_next = self.peek() == Some(&Token::Symbol(symbol));
        if is_next {
            self.advance();
        }
        is_next
    }

    fn node(&self, start: usize, form: Form) -> Node {
        Node { form, place: start..self.last_end }
    }

    fn chain(&self, mut links: Vec<(Node, bool)>, form: fn(Vec<(Node, bool)>) -> Form) -> Node {
        if links.len() == 1 {
            links.remove(0).0
        } else {
            self.node(links[0].0.place.start, form(links))
        }
    }

    fn sum(&mut self) -> Result<Node, Flaw> {
        let mut terms = vec![(self.product()?, false)];
        while let Some(&Token::Symbol(sign @ ('+' | '-'))) = self.peek() {
            self.advance();
            terms.push((self.product()?, sign == '-'));
        }
        Ok(self.chain(terms, Form::Sum))
    }

    fn product(&mut self) -> Result<Node, Flaw> {
        let mut factors = vec![(self.signed()?, false)];
        loop {
            let divides = match self.peek() {
                Some(Token::Symbol('*' | '/')) => !self.take('*') && self.take('/'),
                Some(Token::Variable | Token::Function(_) | Token::Symbol('(')) => false,
                Some(Token::Number(_)) => {
                    return Err(
                        self.flaw("an operator is missing before this number; write * or ^")
                    );
                }
                _ => return Ok(self.chain(factors, Form::Product)),
            };
            factors.push((self.signed()?, divides));
        }
    }

    /// Every recursion passes through here.
    fn signed(&mut self) -> Result<Node, Flaw> {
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
        let base = self.atom()?;
        if !self.take('^') {
            return Ok(base);
        }
        let exponent = self.signed()?;
        Ok(self.node(base.place.start, Form::Power(base.into(), exponent.into())))
    }

    fn atom(&mut self) -> Result<Node, Flaw> {
        let start = self.place().start;
        let form = match self.peek() {
            Some(Token::Number(value)) => Form::Number(value.clone()),
            Some(Token::Variable) => Form::Variable,
            Some(&Token::Function(function)) => return self.call(function),
            Some(Token::Symbol('(')) => {
                let inner = self.enclosed()?;
                return Ok(self.node(start, Form::Parentheses(inner.into())));
            }
            _ => return Err(self.flaw("a number, x, a function or a parenthesis is missing here")),
        };
        self.advance();
        Ok(self.node(start, form))
    }

    fn enclosed(&mut self) -> Result<Node, Flaw> {
        let opening = self.place();
        self.advance();
        let inner = self.sum()?;
        self.take(')')
            .then_some(inner)
            .ok_or_else(|| Flaw::new(&opening, "this parenthesis is never closed"))
    }

    fn call(&mut self, function: Function) -> Result<Node, Flaw> {
        let start = self.place().start;
        self.advance();
        let exponent = match (self.take('^'), self.peek()) {
            (false, _) => None,
            (true, Some(Token::Number(power))) if power.is_positive() => Some(self.atom()?),
            (true, _) => return Err(self.flaw("put this power after the argument, as in log(x)^2")),
        };
        // `log x^2` could mean two things.
        let is_raised = matches!(self.tokens.get(1), Some((Token::Symbol('^'), _)));
        let argument = match self.peek() {
            Some(Token::Symbol('(')) => self.enclosed()?,
            Some(Token::Variable) if !is_raised => self.atom()?,
            _ => return Err(self.flaw("put the function's argument in parentheses, as in log(x)")),
        };
        let call = self.node(start, Form::Call(function, argument.into()));
        Ok(match exponent {
            Some(exponent) => self.node(start, Form::Power(call.into(), exponent.into())),
            None => call,
        })
    }
}

//! A name with its arguments.
//!
//! ```text
//! call = name [ "^" number ] ( "(" sum { "," sum } ")" | variable )
//!      | "if" "(" sum comparison sum "," sum "," sum ")"
//!      | ("sum" | "product") "(" counter "," sum "," sum "," sum ")"
//! ```

use std::ops::Range;

use num_traits::Signed;

use super::names::{self, Callee};
use super::parser::{Parser, two_readings};
use super::token::Token;
use super::{ComparisonOperator, Conditional, Discrete, Fold, FormulaError, NodeKind, SyntaxNode};

/// A call, as far as its name.
struct Head<'a> {
    callee: Callee,
    name: &'a str,
    place: Range<usize>,
}

impl Head<'_> {
    fn misused(&self, place: &Range<usize>) -> FormulaError {
        let arguments = self.callee.arguments().join(", ");
        FormulaError::new(place, format!("`{0}` is written {0}({arguments})", self.name))
    }
}

impl Parser<'_> {
    pub fn call(&mut self, callee: Callee) -> Result<SyntaxNode, FormulaError> {
        let head = Head { callee, name: self.source(&self.place()), place: self.place() };
        if callee.is_discrete() {
            self.only_in_sample()?;
        }
        self.advance();
        let exponent = if self.take('^') { Some(self.early_power(&head)?) } else { None };
        let opening = self.place();
        let form = if self.take('(') {
            let form = self.arguments(&head)?;
            if self.is_at(',') {
                return Err(self.extra_argument(&head, &form));
            }
            self.close(&opening)?;
            form
        } else {
            let argument = self.bare_argument(&head)?;
            unary(callee, argument)
        };
        let call = self.node(head.place.start, form);
        Ok(match exponent {
            Some(power) => self.node(head.place.start, NodeKind::Power(call.into(), power.into())),
            None => call,
        })
    }

    /// The 2 of `sin^2 x`.
    fn early_power(&mut self, head: &Head) -> Result<SyntaxNode, FormulaError> {
        if matches!(self.peek(), Some(Token::Number(power)) if power.is_positive()) {
            return self.atom();
        }
        let (name, rest) = (head.name, &self.text[self.last_end..]);
        let inverse = names::ours(&format!("a{name}"));
        let power = ["-1", "(-1)"].into_iter().find(|power| rest.starts_with(power));
        Err(match inverse.zip(power) {
            Some((inverse, power)) => two_readings(
                &(head.place.start..self.last_end + power.len()),
                &format!("{inverse}(x)"),
                &format!("1/{name}(x)"),
            ),
            None => self.flaw(format!("put this power after the argument, as in {name}(x)^2")),
        })
    }

    /// The x of `log x`, or the 2 of `√2`, where nothing after it could belong to it.
    fn bare_argument(&mut self, head: &Head) -> Result<SyntaxNode, FormulaError> {
        let (name, is_variable) = (head.name, matches!(self.peek(), Some(Token::Variable)));
        let is_constant = matches!(self.peek(), Some(Token::Number(_) | Token::Pi | Token::E));
        let unenclosed =
            self.flaw(format!("put the function's argument in parentheses, as in {name}(x)"));
        if head.callee.arguments().len() > 1 {
            return Err(head.misused(&head.place));
        }
        if !is_variable && !is_constant {
            return Err(unenclosed);
        }
        let argument = self.atom()?;
        let (own, next) = (self.source(&argument.span), self.place());
        if let Some(factor) = name.strip_prefix("exp").filter(|base| base.parse::<u8>().is_ok())
            && argument.span.start == head.place.end
        {
            let readings = [format!("{name}({own})"), format!("exp({factor}*{own})")];
            return Err(two_readings(
                &(head.place.start..self.last_end),
                &readings[0],
                &readings[1],
            ));
        }
        let joint = match self.peek() {
            Some(Token::Symbol('^')) => "^",
            Some(Token::Symbol('!')) => "!",
            // `log x x` and `sin x cos x` are products.
            Some(Token::Callee(_)) if is_variable => return Ok(argument),
            Some(Token::Variable) if self.source(&next) == own => return Ok(argument),
            _ if self.is_at_factor() => "*",
            _ if is_variable || ["sqrt", "cbrt"].contains(&name) => return Ok(argument),
            _ => return Err(unenclosed),
        };
        if joint != "*" {
            self.advance();
        }
        let rest = if joint == "!" { "" } else { self.signed().map(|n| self.source(&n.span))? };
        let readings =
            [format!("{name}({own}{joint}{rest})"), format!("{name}({own}){joint}{rest}")];
        Err(two_readings(&argument.span, &readings[0], &readings[1]))
    }

    fn arguments(&mut self, head: &Head) -> Result<NodeKind, FormulaError> {
        let discrete = |discrete: Discrete| NodeKind::Discrete(discrete.into());
        if let Callee::Fold { is_product } = head.callee {
            return self.fold(head, is_product).map(|fold| discrete(Discrete::Fold(fold)));
        }
        let first = self.sum()?;
        Ok(match head.callee {
            Callee::If => NodeKind::If(self.choice(head, first)?.into()),
            Callee::Pow => NodeKind::Power(first.into(), self.next_argument(head)?.into()),
            Callee::Binomial => discrete(Discrete::Binomial(first, self.next_argument(head)?)),
            Callee::Mod => discrete(Discrete::Mod(first, self.next_argument(head)?)),
            Callee::Min | Callee::Max => {
                let mut all = vec![first, self.next_argument(head)?];
                while self.take(',') {
                    all.push(self.sum()?);
                }
                let pair =
                    if matches!(head.callee, Callee::Min) { NodeKind::Min } else { NodeKind::Max };
                balanced(all, pair).kind
            }
            _ => unary(head.callee, first),
        })
    }

    fn next_argument(&mut self, head: &Head) -> Result<SyntaxNode, FormulaError> {
        if self.take(',') { self.sum() } else { Err(head.misused(&self.place())) }
    }

    fn extra_argument(&mut self, head: &Head, form: &NodeKind) -> FormulaError {
        let comma = self.place();
        self.advance();
        match (form, self.sum()) {
            // Python has the base last, and Mathematica first.
            (NodeKind::Call(_, first), Ok(second)) if head.name == "log" => {
                let (a, b) = (self.source(&first.span), self.source(&second.span));
                let readings = [format!("log({a})/log({b})"), format!("log({b})/log({a})")];
                two_readings(&comma, &readings[0], &readings[1])
            }
            _ => {
                let FormulaError { place, reason } = head.misused(&comma);
                FormulaError { place, reason: reason + ", and a decimal point as in 0.5" }
            }
        }
    }

    fn choice(&mut self, head: &Head, left: SyntaxNode) -> Result<Conditional, FormulaError> {
        let Some(&Token::Comparison(comparison)) = self.peek() else {
            return Err(head.misused(&self.place()));
        };
        if comparison == ComparisonOperator::Equal {
            self.only_in_sample()?;
        }
        self.advance();
        let right = self.sum()?;
        let (then, otherwise) = (self.next_argument(head)?, self.next_argument(head)?);
        Ok(Conditional { left, comparison, right, then, otherwise })
    }

    fn fold(&mut self, head: &Head, is_product: bool) -> Result<Fold, FormulaError> {
        let counter = self.place();
        let name = self.source(&counter);
        let is_named = matches!(self.tokens.get(1), Some((Token::Symbol(','), _)));
        match self.peek() {
            Some(Token::Variable) if is_named && !self.variables.contains(&name) => self.advance(),
            Some(Token::Variable | Token::E | Token::Pi) if is_named => {
                return Err(self.flaw(format!("`{name}` is in use; count with another letter")));
            }
            _ => return Err(head.misused(&counter)),
        }
        let (first, last) = (self.next_argument(head)?, self.next_argument(head)?);
        self.variables.push(name);
        let term = self.next_argument(head)?;
        self.variables.pop();
        Ok(Fold { is_product, slot: self.variables.len(), counter, first, last, term })
    }
}

fn unary(callee: Callee, argument: SyntaxNode) -> NodeKind {
    let discrete = match callee {
        Callee::Function(function) => return NodeKind::Call(function, argument.into()),
        Callee::Abs => return NodeKind::Abs(argument.into()),
        Callee::Factorial => Discrete::Factorial(argument),
        Callee::Bernoulli => Discrete::Bernoulli(argument),
        Callee::Whole(whole) => Discrete::Whole(whole, argument),
        _ => unreachable!("this takes several arguments"),
    };
    NodeKind::Discrete(discrete.into())
}

/// Pairs off the arguments, so that many of them make no deep tree.
fn balanced(
    mut all: Vec<SyntaxNode>,
    pair: fn(Box<SyntaxNode>, Box<SyntaxNode>) -> NodeKind,
) -> SyntaxNode {
    if all.len() == 1 {
        return all.remove(0);
    }
    let right = balanced(all.split_off(all.len() / 2), pair);
    let left = balanced(all, pair);
    SyntaxNode { span: left.span.start..right.span.end, kind: pair(left.into(), right.into()) }
}

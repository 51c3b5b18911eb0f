//! The part of the recursive-descent parser that handles a name with arguments. The rule `sum` is
//! that of a whole subformula, in `parser`.
//!
//! ```text
//! call = name [ "^" number ] ( "(" sum { "," sum } ")" | variable )
//!      | "if" "(" sum comparison sum "," sum "," sum ")"
//!      | ("sum" | "product") "(" counter "," sum "," sum "," sum ")"
//! ```
//!
//! The shorthand of textbooks, as in `sin^2 x` and `x log x`, is accepted wherever it has only one
//! reading. Otherwise the error shows both readings.

use std::ops::Range;

use num_traits::Signed;

use super::names::{self, Callee};
use super::parser::{Parser, ambiguity_error};
use super::token::Token;
use super::{ComparisonOperator, Conditional, Discrete, Fold, FormulaError, NodeKind, SyntaxNode};

/// The name with which a call starts, and its meaning.
pub(super) struct CallHead<'a> {
    callee: Callee,
    name: &'a str,
    pub span: Range<usize>,
}

impl CallHead<'_> {
    /// Returns an error at `span` that shows how this name is called.
    pub fn usage_error(&self, span: &Range<usize>) -> FormulaError {
        let arguments = self.callee.arguments().join(", ");
        FormulaError::new(span, format!("`{0}` is written {0}({arguments})", self.name))
    }
}

impl Parser<'_> {
    /// Parses a call. The next token is its name, which stands for `callee`.
    pub fn call(&mut self, callee: Callee) -> Result<SyntaxNode, FormulaError> {
        let head = CallHead { callee, name: self.source(&self.span()), span: self.span() };
        if callee.is_discrete() {
            self.require_index_scope()?;
        }
        self.advance();
        let exponent =
            if self.take('^') { Some(self.exponent_before_argument(&head)?) } else { None };
        let opening = self.span();
        let kind = if self.take('(') {
            let kind = self.arguments(&head)?;
            if self.is_at(',') {
                return Err(self.extra_argument_error(&head, &kind));
            }
            self.close(&opening)?;
            kind
        } else {
            let argument = self.unparenthesised_argument(&head)?;
            unary_call(callee, argument)
        };
        let call = self.node(head.span.start, kind);
        Ok(match exponent {
            Some(power) => self.node(head.span.start, NodeKind::Power(call.into(), power.into())),
            None => call,
        })
    }

    /// Parses the 2 of `sin^2 x`. It must be a positive literal, because `sin^-1` may mean the
    /// inverse function or the reciprocal.
    fn exponent_before_argument(&mut self, head: &CallHead) -> Result<SyntaxNode, FormulaError> {
        if matches!(self.peek(), Some(Token::Number(power)) if power.is_positive()) {
            return self.atom();
        }
        let (name, rest) = (head.name, &self.text[self.previous_end..]);
        let inverse = names::translate(&format!("a{name}"));
        let power = ["-1", "(-1)"].into_iter().find(|power| rest.starts_with(power));
        Err(match inverse.zip(power) {
            Some((inverse, power)) => ambiguity_error(
                &(head.span.start..self.previous_end + power.len()),
                &format!("{inverse}(x)"),
                &format!("1/{name}(x)"),
            ),
            None => {
                self.error_here(format!("put this power after the argument, as in {name}(x)^2"))
            }
        })
    }

    /// Parses the x of `log x` or the 2 of `√2`. Fails if what follows could also be a part of the
    /// argument, as in `sin 2x` and `log x^2`.
    fn unparenthesised_argument(&mut self, head: &CallHead) -> Result<SyntaxNode, FormulaError> {
        let (name, is_variable) = (head.name, matches!(self.peek(), Some(Token::Variable)));
        let is_constant = matches!(self.peek(), Some(Token::Number(_) | Token::Pi | Token::E));
        let needs_parentheses =
            self.error_here(format!("put the function's argument in parentheses, as in {name}(x)"));
        if head.callee.arguments().len() > 1 {
            return Err(head.usage_error(&head.span));
        }
        if !is_variable && !is_constant {
            return Err(needs_parentheses);
        }
        let argument = self.atom()?;
        let (operand_text, next) = (self.source(&argument.span), self.span());
        // `exp2x` could be exp2(x) or exp(2x).
        if let Some(factor) = name.strip_prefix("exp").filter(|base| base.parse::<u8>().is_ok())
            && argument.span.start == head.span.end
        {
            let readings =
                [format!("{name}({operand_text})"), format!("exp({factor}*{operand_text})")];
            return Err(ambiguity_error(
                &(head.span.start..self.previous_end),
                &readings[0],
                &readings[1],
            ));
        }
        let operator = match self.peek() {
            Some(Token::Symbol('^')) => "^",
            Some(Token::Symbol('!')) => "!",
            // `sin x cos x` and `log x x` are read as products.
            Some(Token::Callee(_)) if is_variable => return Ok(argument),
            Some(Token::Variable) if self.source(&next) == operand_text => return Ok(argument),
            _ if self.is_at_factor() => "*",
            _ if is_variable || ["sqrt", "cbrt"].contains(&name) => return Ok(argument),
            _ => return Err(needs_parentheses),
        };
        if operator != "*" {
            self.advance();
        }
        let rest =
            if operator == "!" { "" } else { self.signed().map(|n| self.source(&n.span))? };
        let readings = [
            format!("{name}({operand_text}{operator}{rest})"),
            format!("{name}({operand_text}){operator}{rest}"),
        ];
        Err(ambiguity_error(&argument.span, &readings[0], &readings[1]))
    }

    /// Parses the arguments between the parentheses of a call.
    fn arguments(&mut self, head: &CallHead) -> Result<NodeKind, FormulaError> {
        let discrete = |discrete: Discrete| NodeKind::Discrete(discrete.into());
        if let Callee::Fold { is_product } = head.callee {
            return self.fold(head, is_product).map(|fold| discrete(Discrete::Fold(fold)));
        }
        #[cfg(feature = "special")]
        if let Callee::Implicit { is_integral } = head.callee {
            return Ok(NodeKind::Implicit(self.implicit_form(head, is_integral)?.into()));
        }
        let first = self.sum()?;
        Ok(match head.callee {
            Callee::If => NodeKind::If(self.conditional(head, first)?.into()),
            Callee::Pow => NodeKind::Power(first.into(), self.next_argument(head)?.into()),
            Callee::Binomial => discrete(Discrete::Binomial(first, self.next_argument(head)?)),
            Callee::Mod => discrete(Discrete::Mod(first, self.next_argument(head)?)),
            Callee::Min | Callee::Max => {
                let mut arguments = vec![first, self.next_argument(head)?];
                while self.take(',') {
                    arguments.push(self.sum()?);
                }
                let pair =
                    if matches!(head.callee, Callee::Min) { NodeKind::Min } else { NodeKind::Max };
                balanced_tree(arguments, pair).kind
            }
            _ => unary_call(head.callee, first),
        })
    }

    /// Parses a comma and the argument after it.
    pub(super) fn next_argument(&mut self, head: &CallHead) -> Result<SyntaxNode, FormulaError> {
        if self.take(',') { self.sum() } else { Err(head.usage_error(&self.span())) }
    }

    /// Returns the error for a comma after the last argument.
    fn extra_argument_error(&mut self, head: &CallHead, kind: &NodeKind) -> FormulaError {
        let comma = self.span();
        self.advance();
        match (kind, self.sum()) {
            // In a logarithm with two arguments, Python has the base last and Mathematica has it
            // first.
            (NodeKind::Call(_, first), Ok(second)) if head.name == "log" => {
                let (a, b) = (self.source(&first.span), self.source(&second.span));
                let readings = [format!("log({a})/log({b})"), format!("log({b})/log({a})")];
                ambiguity_error(&comma, &readings[0], &readings[1])
            }
            _ => {
                let mut error = head.usage_error(&comma);
                error.reason += ", and a decimal point as in 0.5";
                error
            }
        }
    }

    /// Parses the rest of an `if`, after the left side of its comparison.
    fn conditional(
        &mut self,
        head: &CallHead,
        left: SyntaxNode,
    ) -> Result<Conditional, FormulaError> {
        let Some(&Token::Comparison(comparison)) = self.peek() else {
            return Err(head.usage_error(&self.span()));
        };
        if comparison == ComparisonOperator::Equal {
            self.require_index_scope()?;
        }
        self.advance();
        let right = self.sum()?;
        let (then, otherwise) = (self.next_argument(head)?, self.next_argument(head)?);
        Ok(Conditional { left, comparison, right, then, otherwise })
    }

    /// Parses the name of a new variable, and returns its span.
    pub(super) fn declaration(&mut self, head: &CallHead) -> Result<Range<usize>, FormulaError> {
        let counter = self.span();
        let name = self.source(&counter);
        let is_followed_by_comma = matches!(self.tokens.get(1), Some((Token::Symbol(','), _)));
        match self.peek() {
            Some(Token::Variable) if is_followed_by_comma && !self.variables.contains(&name) => {
                self.advance()
            }
            Some(Token::Variable | Token::E | Token::Pi) if is_followed_by_comma => {
                return Err(self.error_here(format!(
                    "`{name}` is in use; choose another letter for this variable"
                )));
            }
            _ => return Err(head.usage_error(&counter)),
        }
        Ok(counter)
    }

    /// Parses the arguments of `sum` or `product`. The counter is in scope only in the last of
    /// them.
    fn fold(&mut self, head: &CallHead, is_product: bool) -> Result<Fold, FormulaError> {
        let counter = self.declaration(head)?;
        let (first, last) = (self.next_argument(head)?, self.next_argument(head)?);
        self.variables.push(self.source(&counter));
        let term = self.next_argument(head)?;
        self.variables.pop();
        Ok(Fold { is_product, slot: self.variables.len(), counter, first, last, term })
    }
}

/// Returns the node for a callee that takes one argument.
fn unary_call(callee: Callee, argument: SyntaxNode) -> NodeKind {
    let discrete = match callee {
        Callee::Function(function) => return NodeKind::Call(function, argument.into()),
        Callee::Abs => return NodeKind::Abs(argument.into()),
        Callee::Factorial => Discrete::Factorial(argument),
        Callee::Bernoulli => Discrete::Bernoulli(argument),
        Callee::Whole(rounding) => Discrete::Whole(rounding, argument),
        _ => unreachable!("this takes several arguments"),
    };
    NodeKind::Discrete(discrete.into())
}

/// Combines the arguments of `min` or `max` into a balanced binary tree, so that a long list does
/// not make later passes recurse deeply.
fn balanced_tree(
    mut arguments: Vec<SyntaxNode>,
    pair: fn(Box<SyntaxNode>, Box<SyntaxNode>) -> NodeKind,
) -> SyntaxNode {
    if arguments.len() == 1 {
        return arguments.remove(0);
    }
    let right = balanced_tree(arguments.split_off(arguments.len() / 2), pair);
    let left = balanced_tree(arguments, pair);
    SyntaxNode { span: left.span.start..right.span.end, kind: pair(left.into(), right.into()) }
}

//! The syntax of `solve` and `integral`, the two forms that bind a real variable.
//!
//! ```text
//! call = "solve" "(" variable "," sum "," sum "," sum "==" sum ")"
//!      | "integral" "(" variable "," end "," end "," sum ")"
//! end  = sum | [ "+" | "-" ] "inf"
//! ```
//!
//! The evaluators handle functions of one real variable. In a table, an inner form may also have
//! one parameter, which is the variable of the outermost form. The parser refuses any other form in
//! which its own variable would meet another real one, which is x or that of a form around it.

use std::ops::Range;

use super::call::CallHead;
use super::parser::Parser;
use super::token::Token;
use super::{ComparisonOperator, FormulaError, NodeKind, SyntaxNode, VariableScope};
use crate::collect::CollectVec;

/// A `solve` or an `integral`. Its variable has the given slot, and is declared at `name`.
#[derive(Clone, Debug)]
pub enum ImplicitForm {
    Solve {
        name: Range<usize>,
        slot: usize,
        ends: [SyntaxNode; 2],
        sides: [SyntaxNode; 2],
    },
    Integral {
        name: Range<usize>,
        slot: usize,
        ends: [IntegralEnd<SyntaxNode>; 2],
        term: SyntaxNode,
    },
}

/// An end of an integral.
#[derive(Clone, Debug)]
pub enum IntegralEnd<T> {
    Finite(T),
    /// The infinity with this sign, which is 1 or -1.
    Infinite(i32),
}

impl<T> IntegralEnd<T> {
    pub fn finite(&self) -> Option<&T> {
        if let Self::Finite(end) = self { Some(end) } else { None }
    }

    pub fn map<U>(&self, convert: impl FnOnce(&T) -> U) -> IntegralEnd<U> {
        match self {
            Self::Finite(end) => IntegralEnd::Finite(convert(end)),
            Self::Infinite(sign) => IntegralEnd::Infinite(*sign),
        }
    }
}

impl<T, E> IntegralEnd<Result<T, E>> {
    pub fn transpose(self) -> Result<IntegralEnd<T>, E> {
        match self {
            Self::Finite(end) => end.map(IntegralEnd::Finite),
            Self::Infinite(sign) => Ok(IntegralEnd::Infinite(sign)),
        }
    }
}

impl ImplicitForm {
    pub fn slot(&self) -> usize {
        let (Self::Solve { slot, .. } | Self::Integral { slot, .. }) = self;
        *slot
    }

    pub fn children(&self) -> Vec<&SyntaxNode> {
        match self {
            Self::Solve { ends, sides, .. } => ends.iter().chain(sides).collect_vec(),
            Self::Integral { ends, term, .. } => {
                ends.iter().filter_map(IntegralEnd::finite).chain([term]).collect_vec()
            }
        }
    }

    /// Returns whether the form's variable is in scope in a child. In an end it is not, and a sum
    /// or another form there may have the same slot.
    pub fn binds_variable_in(&self, child: &SyntaxNode) -> bool {
        let (Self::Solve { sides: [body, _], .. } | Self::Integral { term: body, .. }) = self;
        child.span.start >= body.span.start
    }

    /// Returns the side of an equation that has the unknown and then the other, if only one has it.
    pub fn separated_sides(&self) -> Option<[&SyntaxNode; 2]> {
        let Self::Solve { slot, sides: [left, right], .. } = self else { return None };
        [[left, right], [right, left]].into_iter().find(|[g, y]| g.uses(*slot) && !y.uses(*slot))
    }

    /// Returns the parts that define the form's function, as opposed to the arguments of that.
    pub fn defining_parts(&self) -> Vec<&SyntaxNode> {
        match (self, self.separated_sides()) {
            (Self::Integral { term, .. }, _) => vec![term],
            (Self::Solve { ends, .. }, Some([g, _])) => vec![&ends[0], &ends[1], g],
            (Self::Solve { .. }, None) => self.children(),
        }
    }

    /// Returns whether the form's function depends on the variable in `slot`.
    pub fn depends_on(&self, slot: usize) -> bool {
        self.defining_parts().iter().any(|part| part.uses(slot))
    }
}

impl SyntaxNode {
    /// Returns the first subformula that is a form for which `predicate` holds.
    pub fn find_form(&self, predicate: fn(&ImplicitForm) -> bool) -> Option<&Self> {
        match &self.kind {
            NodeKind::Implicit(form) if predicate(form) => Some(self),
            _ => self.children().into_iter().find_map(|child| child.find_form(predicate)),
        }
    }

    /// Returns the first operation on integers that depends on the variable in `slot`.
    fn discrete_use_of(&self, slot: usize) -> Option<&Self> {
        let is_discrete_use = match &self.kind {
            NodeKind::Discrete(_) => self.uses(slot),
            NodeKind::If(choice) if choice.comparison == ComparisonOperator::Equal => {
                choice.left.uses(slot) || choice.right.uses(slot)
            }
            _ => false,
        };
        let in_children =
            || self.children().into_iter().find_map(|child| child.discrete_use_of(slot));
        is_discrete_use.then_some(self).or_else(in_children)
    }
}

impl Parser<'_> {
    /// Parses the arguments of `integral`, or else those of `solve`.
    pub(super) fn implicit_form(
        &mut self,
        head: &CallHead,
        is_integral: bool,
    ) -> Result<ImplicitForm, FormulaError> {
        if self.scope == VariableScope::Constant {
            let reason = "this number must have a closed form; compute it with `sample`, and \
                          write its digits";
            return Err(FormulaError::new(&head.span, reason));
        }
        let (name, slot) = (self.declaration(head)?, self.variables.len());
        let form = if is_integral {
            let ends = [self.integral_end(head)?, self.integral_end(head)?];
            let term = self.with_real_variable(&name, |parser| parser.next_argument(head))?;
            ImplicitForm::Integral { name: name.clone(), slot, ends, term }
        } else {
            let ends = [self.next_argument(head)?, self.next_argument(head)?];
            let sides = self.with_real_variable(&name, |parser| {
                let left = parser.next_argument(head)?;
                if !matches!(parser.peek(), Some(Token::Comparison(ComparisonOperator::Equal))) {
                    return Err(head.usage_error(&parser.span()));
                }
                parser.advance();
                Ok([left, parser.sum()?])
            })?;
            if !sides.iter().any(|side| side.uses(slot)) {
                let reason = "the equation does not contain this unknown; write it in";
                return Err(FormulaError::new(&name, reason));
            }
            ImplicitForm::Solve { name: name.clone(), slot, ends, sides }
        };
        self.check_variables(&form, self.source(&name))?;
        Ok(form)
    }

    /// Runs `parse` with a new real variable in scope.
    fn with_real_variable<R>(
        &mut self,
        name: &Range<usize>,
        parse: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.real_slots.push(self.variables.len());
        self.variables.push(self.source(name));
        let parsed = parse(self);
        self.variables.pop();
        self.real_slots.pop();
        parsed
    }

    /// Parses a comma and the end of an integral after it.
    fn integral_end(&mut self, head: &CallHead) -> Result<IntegralEnd<SyntaxNode>, FormulaError> {
        let (sign, length) = match self.tokens {
            [(Token::Symbol(','), _), (Token::Infinity, _), ..] => (1, 2),
            [(Token::Symbol(','), _), (Token::Symbol('+'), _), (Token::Infinity, _), ..] => (1, 3),
            [(Token::Symbol(','), _), (Token::Symbol('-'), _), (Token::Infinity, _), ..] => (-1, 3),
            _ => return self.next_argument(head).map(IntegralEnd::Finite),
        };
        (0..length).for_each(|_| self.advance());
        Ok(IntegralEnd::Infinite(sign))
    }

    /// Fails if the form's variable meets another real variable, or an operation on integers.
    fn check_variables(&self, form: &ImplicitForm, name: &str) -> Result<(), FormulaError> {
        let x_slot = (self.scope == VariableScope::X).then_some(0);
        for part in form.defining_parts() {
            // Only a form directly inside an outermost one may have a parameter, and only in a table.
            let may_have_parameter =
                x_slot.is_none() && self.real_slots.len() == 1 && form.binds_variable_in(part);
            let outer_slot = self.real_slots.iter().chain(&x_slot).find(|&&slot| part.uses(slot));
            if let Some(slot) = outer_slot.filter(|_| !may_have_parameter) {
                let place = match form {
                    ImplicitForm::Solve { .. } => {
                        format!("on a side of the equation without {name}")
                    }
                    ImplicitForm::Integral { .. } => "in the ends of this integral".into(),
                };
                let outer = self.variables[*slot];
                let reason = format!("{outer} may stand only {place}; rearrange the formula");
                return Err(FormulaError::new(&part.span, reason));
            }
            if let Some(node) =
                part.discrete_use_of(form.slot()).filter(|_| form.binds_variable_in(part))
            {
                let reason = format!(
                    "this is for whole numbers, and cannot depend on the real variable {name}; \
                     write it out, or move it outside"
                );
                return Err(FormulaError::new(&node.span, reason));
            }
        }
        Ok(())
    }
}

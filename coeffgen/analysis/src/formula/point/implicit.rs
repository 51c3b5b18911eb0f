//! Evaluates `solve` and `integral` at integer values of the indices.
//!
//! With the indices fixed, an equation or an integrand is an [`Expression`] in the form's variable.
//! It is kept for the next entry unless it depends on an index that has changed. So entries that
//! differ only in an end of an integral, or in the other side of an equation, share their work.

use std::sync::Arc;

use super::{Exactness, IndexErrorKind, IndexEvaluationError, IndexEvaluator, free_slots};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::expression::{ImplicitError, Integrand, InverseFunction};
use crate::formula::syntax::ImplicitForm;
use crate::formula::{Expression, NodeKind, Real, SyntaxNode};
use crate::work;

/// The function of a form, with the values of the variables on which it depends.
pub(super) type PreparedForm = (Vec<i64>, FormFunction);

#[derive(Clone)]
pub(super) enum FormFunction {
    Inverse(Arc<InverseFunction>),
    Integrand(Arc<Integrand>),
}

impl IndexEvaluator {
    pub(super) fn implicit(
        &mut self,
        node: &SyntaxNode,
        form: &ImplicitForm,
    ) -> Result<Real, IndexEvaluationError> {
        let failure = |error| match (work::check(), error) {
            (Err(exhausted), _) => IndexEvaluationError::new(node, exhausted),
            (_, ImplicitError::Evaluation(error)) => IndexEvaluationError::new(node, error),
            _ => IndexEvaluationError::new(node, IndexErrorKind::Implicit(error)),
        };
        let value = match (self.prepared(node, form)?, form) {
            (FormFunction::Integrand(integrand), ImplicitForm::Integral { ends, .. }) => {
                // A singular end is recognised only if it is exact.
                let [a, b] =
                    ends.each_ref().map_each(|end| end.map(|end| self.exactly(end)).transpose());
                integrand.integral([a?, b?], self.bits, self.exactness != Exactness::BallsOnly)
            }
            (FormFunction::Inverse(inverse), _) => inverse.value(&match form.separated_sides() {
                Some([_, target]) => self.exactly(target)?,
                None => self.integer(0),
            }),
            (FormFunction::Integrand(_), _) => unreachable!("only an integral has an integrand"),
        };
        value.map_err(failure)
    }

    /// Evaluates a subformula, and keeps its exact value where it has one.
    fn exactly(&mut self, node: &SyntaxNode) -> Result<Real, IndexEvaluationError> {
        self.with_exactness(self.exactness.max(Exactness::Exact), |this| this.evaluate(node))
    }

    /// Returns the form's function for the current values of the variables.
    fn prepared(
        &mut self,
        node: &SyntaxNode,
        form: &ImplicitForm,
    ) -> Result<FormFunction, IndexEvaluationError> {
        let count = self.variables.len();
        let slots = form
            .defining_parts()
            .into_iter()
            .flat_map(|part| free_slots(part, count.min(form.slot())));
        let values: Vec<i64> = slots.map_to_vec(|slot| self.variables[slot]);
        let key = (node.span.start, self.bits, self.exactness.max(Exactness::Exact));
        if let Some((_, function)) = self.prepared_forms.get(&key).filter(|kept| kept.0 == values) {
            return Ok(function.clone());
        }
        let mut error = None;
        let mut lower = |part: &SyntaxNode, real_slots: &[usize]| {
            self.with_fixed_indices(part, real_slots, None, &mut error)
        };
        let own_slot = &[form.slot()];
        let function = match form {
            ImplicitForm::Integral { term, .. } => {
                FormFunction::Integrand(Integrand::new(lower(term, own_slot)).into())
            }
            ImplicitForm::Solve { ends, sides, .. } => {
                let g = match form.separated_sides() {
                    Some([g, _]) => lower(g, own_slot),
                    None => lower(&sides[0], own_slot) - lower(&sides[1], own_slot),
                };
                let ends = ends.each_ref().map_each(|end| lower(end, &[]));
                FormFunction::Inverse(InverseFunction::new(g, ends).into())
            }
        };
        self.variables.truncate(count);
        error.map_or(Ok(()), Err)?;
        self.prepared_forms.insert(key, (values, function.clone()));
        Ok(function)
    }

    /// Returns a subformula as a function of the real variable in scope, which has one of the given
    /// slots. The variable in the slot `parameter`, if any, becomes the expression's parameter. If
    /// that fails, the first error is recorded, and the result is meaningless.
    fn with_fixed_indices(
        &mut self,
        node: &SyntaxNode,
        real_slots: &[usize],
        parameter: Option<usize>,
        error: &mut Option<IndexEvaluationError>,
    ) -> Expression {
        let is_fixed = |node: &SyntaxNode| !real_slots.iter().any(|&slot| node.uses(slot));
        Expression::lower(node, &mut |part| {
            let expression = match &part.kind {
                _ if is_fixed(part) => self.exactly(part).map(Expression::from),
                NodeKind::If(choice) if is_fixed(&choice.left) && is_fixed(&choice.right) => {
                    self.exactly(&choice.left).and_then(|left| {
                        let sign = (&left - &self.exactly(&choice.right)?).sign();
                        let sign = sign.map_err(|error| IndexEvaluationError::new(part, error))?;
                        let holds = choice.comparison.holds(sign);
                        let branch = if holds { &choice.then } else { &choice.otherwise };
                        Ok(self.with_fixed_indices(branch, real_slots, parameter, error))
                    })
                }
                NodeKind::Variable(slot) if Some(*slot) == parameter => Ok(Expression::parameter()),
                NodeKind::Implicit(inner) => {
                    let own_parameter =
                        real_slots.iter().copied().find(|&slot| inner.depends_on(slot));
                    let mut lower = |child: &SyntaxNode| {
                        let mut slots = real_slots.to_vec();
                        slots.push_all(inner.binds_variable_in(child).then_some(inner.slot()));
                        self.with_fixed_indices(child, &slots, own_parameter.or(parameter), error)
                    };
                    Ok(match (own_parameter, parameter) {
                        (None, _) => Expression::lower_form(inner, u32::MAX, &mut lower),
                        (_, None) => Expression::lower_parametric_form(
                            inner,
                            Expression::Variable,
                            &mut lower,
                        ),
                        // This form is in an end of another that has the same parameter.
                        _ => Expression::lower_parametric_form(
                            inner,
                            Expression::parameter(),
                            &mut lower,
                        ),
                    })
                }
                _ => return None,
            };
            Some(expression.unwrap_or_else(|failure| {
                error.get_or_insert(failure);
                Expression::Variable
            }))
        })
    }
}

//! Rewrites the choices of a routine as operations on bits, for the slice form of a table in C.
//!
//! gcc turns `?:` into branches, moves the later arithmetic into them, and then cannot vectorise the
//! loop. It leaves masks alone. A mask picks the same value as the choice that it replaces, and no
//! arithmetic changes, so the routine's error bound also holds for the rewritten steps.

use super::{Operator, Routine, ScalarType, Term};

impl Routine {
    /// Returns the same routine with masks for its choices, if it has [`Self::table_passes`].
    pub fn with_masked_choices(&self) -> Option<Self> {
        if self.table_passes().is_empty() {
            return None;
        }
        let mut masked = self.clone();
        for step in &mut masked.steps {
            let is_word = step.scalar == ScalarType::unsigned(self.working_type.bits());
            if is_word || step.scalar == self.working_type {
                step.term = with_masks(&step.term, step.scalar);
            }
        }
        Some(masked)
    }
}

/// Replaces the choices in a term of the type `scalar`, which is a float or an unsigned word.
fn with_masks(term: &Term, scalar: ScalarType) -> Term {
    let (condition, then, otherwise) = match term {
        Term::Conditional(operands) => (operands[0].clone(), &operands[1], &operands[2]),
        Term::TableSelect(condition, pair) => (Term::Local(condition), &pair[1], &pair[0]),
        Term::Binary(operator @ Operator::Add, operands) => {
            return with_masks(&operands[0], scalar)
                .with(*operator, with_masks(&operands[1], scalar));
        }
        _ => return term.clone(),
    };
    let (then, otherwise) = (with_masks(then, scalar), with_masks(otherwise, scalar));
    if scalar.is_float() {
        return condition.blend(then, otherwise);
    }
    // For a flag of 0 or 1, 0 - flag has all bits set where it is 1, and flag - 1 where it is 0.
    let flag = Term::Cast(scalar, Box::new(condition));
    let if_true = Term::Integer(0).with(Operator::WrappingSubtract, flag.clone());
    let if_false = flag.with(Operator::WrappingSubtract, Term::Integer(1));
    match (then, otherwise) {
        (then, Term::Integer(0)) => if_true.with(Operator::And, then),
        (then, otherwise) => if_true
            .with(Operator::And, then)
            .with(Operator::Or, if_false.with(Operator::And, otherwise)),
    }
}

//! Finds every result that a routine of floats can give for one argument, whichever multiply-adds
//! the compiler fuses.
//!
//! This proves the special values of a function, such as exp(0) = 1 and that NaN gives NaN. Each
//! variable holds the set of values that it may have, and an operation is applied to every
//! combination of its operands' values. The bits of a NaN are unknown, so a single run covers every
//! NaN.

use super::{Operator, Routine, ScalarType, ScalarValue, Term, X};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::sorted::sort_by_key;

/// A variable with more possible values than this counts as unknown.
const MAX_OUTCOMES: usize = 48;

/// One value that a term may have.
#[derive(Clone, Copy)]
struct PossibleValue {
    value: ScalarValue,
    /// If the value is a rounded product, its factors, which a later sum may use instead.
    factors: Option<[f64; 2]>,
}

/// All the values that a term may have, or `None` if they are unknown.
type PossibleValues = Option<Vec<PossibleValue>>;

impl PossibleValue {
    fn plain(value: ScalarValue) -> Self {
        Self { value, factors: None }
    }

    fn is_nan(&self) -> bool {
        matches!(self.value, ScalarValue::Float(value) if value.is_nan())
    }

    fn negated(self) -> Self {
        let factors = self.factors.map(|[a, b]| [-a, b]);
        Self { value: ScalarValue::Float(-self.value.float()), factors }
    }

    /// Returns a key that tells the two zeros apart, and is equal for all NaNs.
    fn key(&self) -> (i128, Option<[u64; 2]>) {
        match self.value {
            _ if self.is_nan() => (-1, None),
            ScalarValue::Float(x) => {
                (x.to_bits().into(), self.factors.map(|f| f.map_each(f64::to_bits)))
            }
            ScalarValue::Integer(value) => (value, None),
        }
    }
}

struct SetExecution<'a> {
    routine: &'a Routine,
    rows: &'a [Vec<ScalarValue>],
    values: Vec<(&'static str, PossibleValues)>,
}

impl Routine {
    /// Returns the values that `term` may have after all the steps, for the argument `x` and a table
    /// with these rows. It returns `None` if they are unknown or too many.
    pub fn possible_values(
        &self,
        term: &Term,
        x: f64,
        rows: &[Vec<ScalarValue>],
    ) -> Option<Vec<f64>> {
        let argument = Some(vec![PossibleValue::plain(ScalarValue::Float(x))]);
        let mut execution = SetExecution { routine: self, rows, values: vec![(X, argument)] };
        for step in &self.steps {
            let values = execution.evaluate(&step.term, step.scalar);
            execution.values.push((step.name, values));
        }
        let values = execution.evaluate(term, self.working_type)?;
        Some(values.iter().map_to_vec(|possible| possible.value.float()))
    }
}

impl SetExecution<'_> {
    fn local(&self, name: &str) -> PossibleValues {
        self.values.iter().rev().find(|(assigned, _)| *assigned == name)?.1.clone()
    }

    fn evaluate(&self, term: &Term, step_type: ScalarType) -> PossibleValues {
        let operands: Vec<PossibleValues> =
            term.operands().iter().map_to_vec(|operand| self.evaluate(operand, step_type));
        let is_nan = |values: &PossibleValues| {
            values.as_ref().is_some_and(|values| values.iter().all(PossibleValue::is_nan))
        };
        let only = |value| vec![PossibleValue::plain(value)];
        let chosen = |conditions: PossibleValues, [if_false, if_true]: [&PossibleValues; 2]| {
            let either = [0, 1].map_each(|truth| PossibleValue::plain(ScalarValue::Integer(truth)));
            let branch =
                |c: &PossibleValue| [if_false, if_true][c.value.integer() as usize].clone();
            let branches: Option<Vec<_>> =
                conditions.unwrap_or(either.to_vec()).iter().map(branch).collect_all_some();
            Some(branches?.concat())
        };
        let mut values = match term {
            Term::Local(name) => self.local(name)?,
            Term::Log2(_) => return None,
            Term::Entry(row, position) => {
                let entry = |row: &PossibleValue| {
                    Some(PossibleValue::plain(
                        self.rows.get(row.value.integer() as usize)?[*position],
                    ))
                };
                self.local(row)?.iter().map(entry).collect_all_some()?
            }
            Term::Conditional(_) | Term::Blend(_) => {
                chosen(operands[0].clone(), [&operands[2], &operands[1]])?
            }
            Term::TableSelect(name, _) => chosen(self.local(name), [&operands[0], &operands[1]])?,
            Term::Negate(_) => operands[0].as_ref()?.iter().map_to_vec(|value| value.negated()),
            // NaN decides these, whatever the other operand is.
            Term::Binary(
                Operator::Less | Operator::LessOrEqual | Operator::Greater | Operator::Equal,
                _,
            ) if operands.iter().any(is_nan) => only(ScalarValue::Integer(0)),
            Term::Binary(..) | Term::FlipSign(_) if operands.iter().any(is_nan) => {
                only(ScalarValue::Float(f64::NAN))
            }
            Term::BitsOf(_) if operands[0].as_ref()?.iter().any(PossibleValue::is_nan) => {
                return None;
            }
            _ => self.combinations(term, &operands, step_type)?,
        };
        sort_by_key(&mut values, PossibleValue::key);
        values.dedup_by_key(|value| value.key());
        (values.len() <= MAX_OUTCOMES).then_some(values)
    }

    /// Applies an operation of at most two operands to every combination of their values.
    fn combinations(
        &self,
        term: &Term,
        operands: &[PossibleValues],
        step_type: ScalarType,
    ) -> PossibleValues {
        let apply = |values: &[ScalarValue]| self.routine.apply(term, values, step_type);
        let (left, right) = match operands {
            [] => return Some(vec![PossibleValue::plain(apply(&[]))]),
            [only] => {
                return Some(
                    only.as_ref()?.iter().map_to_vec(|a| PossibleValue::plain(apply(&[a.value]))),
                );
            }
            _ => (operands[0].as_ref()?, operands[1].as_ref()?),
        };
        let mut values = Vec::new();
        for (&a, &b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let value = apply(&[a.value, b.value]);
            let is_product = matches!(
                (term, value),
                (Term::Binary(Operator::Multiply, _), ScalarValue::Float(_))
            );
            values.push(PossibleValue {
                value,
                factors: is_product.then(|| [a.value.float(), b.value.float()]),
            });
            let addend = match (term, value) {
                (Term::Binary(Operator::Add, _), ScalarValue::Float(_)) => b,
                (Term::Binary(Operator::Subtract, _), ScalarValue::Float(_)) => b.negated(),
                _ => continue,
            };
            for (product, other) in [(a, addend), (addend, a)] {
                values.push_all(
                    product.factors.map(|factors| self.fused(factors, other.value.float())),
                );
            }
        }
        Some(values)
    }

    fn fused(&self, [a, b]: [f64; 2], addend: f64) -> PossibleValue {
        PossibleValue::plain(ScalarValue::Float(match self.routine.working_type {
            ScalarType::F32 => (a as f32).mul_add(b as f32, addend as f32).into(),
            _ => a.mul_add(b, addend),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_in_a_sum_may_be_fused_or_not() {
        // (1 + 2^-12)² - (1 + 2^-11) is 2^-24, which the rounded square of an f32 loses.
        let (routine, x) = (Routine::new(ScalarType::F32, ScalarType::F32), || Term::Local(X));
        let term = x() * x() - Term::Float(1.0 + 2f64.powi(-11));
        let values = routine.possible_values(&term, 1.0 + 2f64.powi(-12), &[]);
        assert_eq!(values, Some(vec![0.0, 2f64.powi(-24)]));
    }

    #[test]
    fn nan_survives_arithmetic_but_not_its_bits() {
        let (routine, x) = (Routine::new(ScalarType::F64, ScalarType::F64), || Term::Local(X));
        let rebuilt = (x().bit_pattern() >> 1).reinterpreted_as_float();
        assert_eq!(routine.possible_values(&rebuilt, f64::NAN, &[]), None);
        assert!(routine.possible_values(&(rebuilt * x()), f64::NAN, &[]).unwrap()[0].is_nan());
    }
}

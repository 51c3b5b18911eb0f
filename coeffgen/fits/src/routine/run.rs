//! An interpreter for routines.
//!
//! It computes the same bits as the emitted code does when the compiler fuses no multiply-add. The
//! searches use it to find out which piece of a table an argument selects, and the plots use it to
//! draw the error of the actual function.

use super::{Operator, Routine, ScalarType, Term, X};

/// A value of any [`ScalarType`]. A condition is the integer 0 or 1, and a row is its index.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum ScalarValue {
    Float(f64),
    Integer(i128),
}

impl ScalarValue {
    /// Returns the value as a float, rounding an integer if necessary.
    pub fn float(self) -> f64 {
        match self {
            Self::Float(value) => value,
            Self::Integer(value) => value as f64,
        }
    }

    /// Returns the value as an integer, truncating a float if necessary.
    pub fn integer(self) -> i128 {
        match self {
            Self::Float(value) => value as i128,
            Self::Integer(value) => value,
        }
    }
}

/// The variables of a routine after its steps have been executed for one argument.
pub struct Execution<'a> {
    routine: &'a Routine,
    /// The entries of the table row. They are used whichever row the routine selects.
    row: &'a [ScalarValue],
    /// Every assignment in order, so a name that was assigned twice occurs twice.
    values: Vec<(&'static str, ScalarValue)>,
}

impl Routine {
    /// Returns the result of a routine of floats that reads no table.
    #[cfg(any(test, feature = "cli"))]
    pub fn at(&self, x: f64) -> f64 {
        self.run(ScalarValue::Float(self.input.nearest(x)), &[]).result().float()
    }

    /// Executes every step for the argument `x`. Reads of the table take their values from `row`.
    pub fn run<'a>(&'a self, x: ScalarValue, row: &'a [ScalarValue]) -> Execution<'a> {
        let values = Vec::with_capacity(self.steps.len() + 1);
        let mut execution = Execution { routine: self, row, values };
        execution.values.push((X, x));
        for step in &self.steps {
            let value = execution.evaluate(&step.term, step.scalar);
            execution.values.push((step.name, value));
        }
        execution
    }

    /// Returns the type of an integer term, or `None` if it consists of constants only.
    fn integer_type_of(&self, term: &Term) -> Option<ScalarType> {
        match term {
            Term::Local(name) => Some(self.type_of(name)),
            Term::Cast(scalar, _) => Some(*scalar),
            Term::BitsOf(_) => Some(ScalarType::unsigned(self.working_type.bits())),
            Term::Binary(_, operands) => {
                operands.iter().find_map(|term| self.integer_type_of(term))
            }
            _ => None,
        }
    }

    /// Applies the outermost operation of `term` to the values of its operands. The term must not
    /// refer to a variable directly. `step_type` is the type of the step that contains it.
    pub(super) fn apply(
        &self,
        term: &Term,
        operands: &[ScalarValue],
        step_type: ScalarType,
    ) -> ScalarValue {
        use ScalarValue::{Float, Integer};
        let is_f32 = self.working_type == ScalarType::F32;
        match (term, operands) {
            (Term::Float(value), _) => Float(*value),
            (Term::Integer(value), _) => Integer(*value),
            (Term::BitPattern(bits), _) => Integer((*bits).into()),
            (Term::Binary(operator, _), &[left, right]) => {
                let wrap = |value| wrapped(value, self.integer_type_of(term).unwrap_or(step_type));
                self.apply_operator(*operator, left, right, wrap)
            }
            (Term::Negate(_), &[Float(value)]) => Float(-value),
            (Term::Negate(_), &[Integer(value)]) => Integer(-value),
            (Term::Abs(_), &[Float(value)]) => Float(value.abs()),
            (Term::FlipSign(_), &[Float(value), Integer(sign)]) => {
                Float(if sign == 0 { value } else { -value })
            }
            (Term::Conditional(_) | Term::Blend(_), &[condition, then, otherwise]) => {
                if condition.integer() == 1 { then } else { otherwise }
            }
            (Term::Cast(to, _), &[Float(value)]) => Float(to.nearest(value)),
            (Term::Cast(to, _), &[Integer(value)]) => Integer(wrapped(value, *to)),
            (Term::BitsOf(_), &[Float(value)]) if is_f32 => {
                Integer((value as f32).to_bits().into())
            }
            (Term::BitsOf(_), &[Float(value)]) => Integer(value.to_bits().into()),
            (Term::FloatFromBits(_), &[Integer(bits)]) if is_f32 => {
                Float(f32::from_bits(bits as u32).into())
            }
            (Term::FloatFromBits(_), &[Integer(bits)]) => Float(f64::from_bits(bits as u64)),
            (Term::Row(_), &[index]) => index,
            _ => unreachable!("a routine is well typed"),
        }
    }

    /// Applies a binary operator. `wrap` reduces an integer modulo the range of the operands' type.
    fn apply_operator(
        &self,
        operator: Operator,
        left: ScalarValue,
        right: ScalarValue,
        wrap: impl Fn(i128) -> i128,
    ) -> ScalarValue {
        use ScalarValue::{Float, Integer};
        // An f64 has more than twice the precision of an f32, so rounding the f64 result of one
        // operation to f32 gives the same value as rounding the exact result once.
        let rounded = |value| Float(self.working_type.nearest(value));
        match (operator, left, right) {
            (Operator::Less, ..) => Integer((left < right).into()),
            (Operator::Greater, ..) => Integer((left > right).into()),
            (Operator::LessOrEqual, ..) => Integer((left <= right).into()),
            (Operator::Equal, ..) => Integer((left == right).into()),
            (Operator::Add, Float(a), Float(b)) => rounded(a + b),
            (Operator::Subtract, Float(a), Float(b)) => rounded(a - b),
            (Operator::Multiply, Float(a), Float(b)) => rounded(a * b),
            (Operator::Divide, Float(a), Float(b)) => rounded(a / b),
            (Operator::Add, Integer(a), Integer(b)) => Integer(a + b),
            (Operator::Subtract, Integer(a), Integer(b)) => Integer(a - b),
            (Operator::Multiply, Integer(a), Integer(b)) => Integer(a * b),
            (Operator::WrappingAdd, Integer(a), Integer(b)) => Integer(wrap(a + b)),
            (Operator::WrappingSubtract, Integer(a), Integer(b)) => Integer(wrap(a - b)),
            (Operator::WrappingMultiply, Integer(a), Integer(b)) => {
                Integer(wrap(a.wrapping_mul(b)))
            }
            (Operator::ShiftLeft, Integer(a), Integer(b)) => Integer(wrap(a << b)),
            (Operator::ShiftRight, Integer(a), Integer(b)) => Integer(a >> b),
            (Operator::And, Integer(a), Integer(b)) => Integer(a & b),
            (Operator::Or, Integer(a), Integer(b)) => Integer(a | b),
            _ => unreachable!("a routine is well typed"),
        }
    }
}

impl Execution<'_> {
    /// Returns the routine's result.
    pub fn result(&self) -> ScalarValue {
        self.evaluate(&self.routine.result, self.routine.output)
    }

    /// Returns the last value that was assigned to `name`, or `None` if no step assigns it.
    pub fn get(&self, name: &str) -> Option<ScalarValue> {
        self.values.iter().rev().find(|(assigned, _)| *assigned == name).map(|&(_, value)| value)
    }

    fn local(&self, name: &str) -> ScalarValue {
        self.get(name).expect("a name is assigned before it is used")
    }

    fn evaluate(&self, term: &Term, step_type: ScalarType) -> ScalarValue {
        match term {
            Term::Local(name) => self.local(name),
            Term::TableSelect(condition, pair) => {
                self.evaluate(&pair[self.local(condition).integer() as usize], step_type)
            }
            Term::Log2(name) => ScalarValue::Integer(self.local(name).integer().ilog2().into()),
            Term::Entry(_, position) => self.row[*position],
            _ => {
                let mut operands = [ScalarValue::Integer(0); 3];
                for (value, operand) in operands.iter_mut().zip(term.operands()) {
                    *value = self.evaluate(operand, step_type);
                }
                self.routine.apply(term, &operands[..term.operands().len()], step_type)
            }
        }
    }
}

/// Reduces `value` modulo 2 to the power of the type's width, into the type's range.
fn wrapped(value: i128, scalar: ScalarType) -> i128 {
    let (minimum, maximum) = scalar.limits();
    (value.wrapping_sub(minimum) & (maximum - minimum)) + minimum
}

//! What a routine computes, to the bit, where no multiply-add is fused.

use super::{Operator, Routine, ScalarType, Term, X};

/// A value of any [`Scalar`]. A truth is 0 or 1, and a row is its number.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum ScalarValue {
    Float(f64),
    Integer(i128),
}

impl ScalarValue {
    pub fn float(self) -> f64 {
        match self {
            Self::Float(value) => value,
            Self::Integer(value) => value as f64,
        }
    }

    pub fn integer(self) -> i128 {
        match self {
            Self::Float(value) => value as i128,
            Self::Integer(value) => value,
        }
    }
}

/// The names of a routine, with the values that they have so far.
pub(crate) struct Execution<'a> {
    routine: &'a Routine,
    /// The entries of whichever row is chosen.
    row: &'a [ScalarValue],
    values: Vec<(&'static str, ScalarValue)>,
}

impl Routine {
    /// The result of a routine of floats that has no table.
    pub fn at(&self, x: f64) -> f64 {
        self.run(ScalarValue::Float(self.input.nearest(x)), &[]).result().float()
    }

    /// Takes every step, with these entries in the row that it reads.
    pub fn run<'a>(&'a self, x: ScalarValue, row: &'a [ScalarValue]) -> Execution<'a> {
        let mut run =
            Execution { routine: self, row, values: Vec::with_capacity(self.steps.len() + 1) };
        run.values.push((X, x));
        for step in &self.steps {
            let value = run.value(&step.term, step.scalar);
            run.values.push((step.name, value));
        }
        run
    }
}

impl Execution<'_> {
    pub fn result(&self) -> ScalarValue {
        self.value(&self.routine.result, self.routine.output)
    }

    /// The last value of a name, if the routine has it.
    pub fn get(&self, name: &str) -> Option<ScalarValue> {
        self.values.iter().rev().find(|(own, _)| *own == name).map(|&(_, value)| value)
    }

    fn local(&self, name: &str) -> ScalarValue {
        self.get(name).expect("a name is set before it is used")
    }

    /// The type that a term has by its names, unless it is a constant.
    fn scalar_of(&self, term: &Term) -> Option<ScalarType> {
        match term {
            Term::Local(name) => Some(self.routine.type_of(name)),
            Term::Cast(scalar, _) => Some(*scalar),
            Term::Binary(_, operands) => operands.iter().find_map(|term| self.scalar_of(term)),
            _ => None,
        }
    }

    fn value(&self, term: &Term, scalar: ScalarType) -> ScalarValue {
        let integer = |term| self.value(term, scalar).integer();
        let is_f32 = self.routine.output == ScalarType::F32;
        match term {
            Term::Local(name) => self.local(name),
            Term::Float(value) => ScalarValue::Float(*value),
            Term::Integer(value) => ScalarValue::Integer(*value),
            Term::BitPattern(bits) => ScalarValue::Integer((*bits).into()),
            Term::Binary(operator, operands) => {
                let [left, right] = operands.each_ref().map(|term| self.value(term, scalar));
                let wrap = |value| wrapped(value, self.scalar_of(term).unwrap_or(scalar));
                self.apply(*operator, left, right, wrap)
            }
            Term::Conditional(parts) => self.value(&parts[2 - integer(&parts[0]) as usize], scalar),
            Term::TableSelect(name, pair) => {
                self.value(&pair[self.local(name).integer() as usize], scalar)
            }
            Term::Cast(to, inner) => ScalarValue::Integer(wrapped(integer(inner), *to)),
            Term::Bits(name) => ScalarValue::Integer(match self.local(name).float() {
                value if is_f32 => (value as f32).to_bits().into(),
                value => value.to_bits().into(),
            }),
            Term::FromBits(name) => ScalarValue::Float(match self.local(name).integer() {
                bits if is_f32 => f32::from_bits(bits as u32).into(),
                bits => f64::from_bits(bits as u64),
            }),
            Term::Log2(name) => ScalarValue::Integer(self.local(name).integer().ilog2().into()),
            Term::Row(number) => self.value(number, scalar),
            Term::Entry(_, place) => self.row[*place],
        }
    }

    fn apply(
        &self,
        operator: Operator,
        left: ScalarValue,
        right: ScalarValue,
        wrap: impl Fn(i128) -> i128,
    ) -> ScalarValue {
        use ScalarValue::{Float, Integer};
        // An f64 has over twice the bits of an f32, so rounding twice is as rounding once.
        let float = |value| Float(self.routine.output.nearest(value));
        match (operator, left, right) {
            (Operator::Less, ..) => Integer((left < right).into()),
            (Operator::Greater, ..) => Integer((left > right).into()),
            (Operator::Add, Float(a), Float(b)) => float(a + b),
            (Operator::Subtract, Float(a), Float(b)) => float(a - b),
            (Operator::Multiply, Float(a), Float(b)) => float(a * b),
            (Operator::Divide, Float(a), Float(b)) => float(a / b),
            (Operator::Add, Integer(a), Integer(b)) => Integer(a + b),
            (Operator::Subtract, Integer(a), Integer(b)) => Integer(a - b),
            (Operator::Multiply, Integer(a), Integer(b)) => Integer(a * b),
            (Operator::WrappingAdd, Integer(a), Integer(b)) => Integer(wrap(a + b)),
            (Operator::WrappingSubtract, Integer(a), Integer(b)) => Integer(wrap(a - b)),
            (Operator::ShiftLeft, Integer(a), Integer(b)) => Integer(wrap(a << b)),
            (Operator::ShiftRight, Integer(a), Integer(b)) => Integer(a >> b),
            (Operator::And, Integer(a), Integer(b)) => Integer(a & b),
            (Operator::Or, Integer(a), Integer(b)) => Integer(a | b),
            _ => unreachable!("a routine is well typed"),
        }
    }
}

fn wrapped(value: i128, scalar: ScalarType) -> i128 {
    let (least, most) = scalar.limits();
    (value.wrapping_sub(least) & (most - least)) + least
}

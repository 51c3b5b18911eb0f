//! Prints the expressions of a routine in Rust, in C, or in a neutral notation for templates.
//!
//! The order of the operations is preserved exactly. Parentheses are written only where that order
//! needs them, or where a compiler would warn without them.

use super::Language;
use crate::collect::{CollectVec, MapEach};
use crate::maths::routine::{Assignment, Operator, ScalarType, Term};

impl Language {
    /// Returns the name of a type in this language.
    pub fn type_name(self, scalar: ScalarType) -> String {
        match (scalar, self) {
            (ScalarType::F32, Self::C) => "float".into(),
            (ScalarType::Float(_), Self::C) => "double".into(),
            (ScalarType::Boolean, Self::C) => "int".into(),
            (ScalarType::Integer { bits, is_signed }, Self::C) => {
                format!("{}int{bits}_t", if is_signed { "" } else { "u" })
            }
            (ScalarType::Float(format), _) => format.name.into(),
            (ScalarType::Boolean, _) => "bool".into(),
            (ScalarType::Integer { bits, is_signed }, _) => {
                format!("{}{bits}", if is_signed { 'i' } else { 'u' })
            }
        }
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add | Operator::WrappingAdd => "+",
        Operator::Subtract | Operator::WrappingSubtract => "-",
        Operator::Multiply | Operator::WrappingMultiply => "*",
        Operator::Divide => "/",
        Operator::ShiftLeft => "<<",
        Operator::ShiftRight => ">>",
        Operator::And => "&",
        Operator::Or => "|",
        Operator::Less => "<",
        Operator::Greater => ">",
        Operator::Equal => "==",
        Operator::LessOrEqual => "<=",
    }
}

/// Returns the method that Rust has in place of an operator that wraps.
fn wrapping_method(operator: Operator) -> Option<&'static str> {
    match operator {
        Operator::WrappingAdd => Some("wrapping_add"),
        Operator::WrappingSubtract => Some("wrapping_sub"),
        Operator::WrappingMultiply => Some("wrapping_mul"),
        _ => None,
    }
}

/// Returns the precedence of an arithmetic operator, where higher binds tighter. The other operators
/// have none, because Rust and C disagree on them, so they always get parentheses.
fn precedence(operator: Operator) -> Option<u8> {
    match operator {
        Operator::Add | Operator::Subtract => Some(1),
        Operator::Multiply | Operator::Divide => Some(2),
        _ => None,
    }
}

/// Prints the terms of one routine in one language.
#[derive(Clone, Copy)]
pub(crate) struct TermPrinter<'a> {
    pub language: Language,
    /// The type of the routine's floating-point arithmetic and constants.
    pub float: ScalarType,
    /// The name of the function, from which its helper functions in C take their names.
    pub function: &'a str,
    /// The name of the coefficient table.
    pub table: &'a str,
    /// The steps of the routine, among which are those that pick a row of the table.
    pub steps: &'a [Assignment],
}

impl TermPrinter<'_> {
    /// Returns the text of a term, with no parentheses around the whole of it.
    pub fn term(self, term: &Term) -> String {
        use Language::{C, Plain, Rust};
        let float = Rust.type_name(self.float);
        match (term, self.language) {
            (Term::Local(name), _) => (*name).to_owned(),
            (Term::Float(value), _) => self.float_constant(*value),
            (Term::Integer(value), C) if *value > i64::MAX.into() => format!("{value}u"),
            // C reads a negative constant as the negation of a positive one, which must fit too.
            (Term::Integer(value), C) if *value == i64::MIN.into() => "INT64_MIN".to_owned(),
            (Term::Integer(value), _) => value.to_string(),
            (Term::BitPattern(bits), C) => format!("{bits:#x}u"),
            (Term::BitPattern(bits), Rust) => format!("{bits:#x}"),
            (Term::BitPattern(bits), Plain) => bits.to_string(),
            (Term::Binary(operator, operands), _) => self.binary(*operator, operands),
            (Term::Negate(inner), _) => format!("-{}", self.atomic(inner)),
            (Term::Abs(inner), Rust) => format!("{}.abs()", self.atomic(inner)),
            (Term::Abs(_), _) => self.call("abs", term),
            (Term::FlipSign(operands), Rust) => {
                let [value, sign] = operands.each_ref().map_each(|operand| self.atomic(operand));
                format!("{float}::from_bits({float}::to_bits({value}) ^ {sign})")
            }
            (Term::FlipSign(_), _) => self.call("flip_sign", term),
            (Term::Conditional(_) | Term::Blend(_), Plain) | (Term::Blend(_), C) => {
                self.call("select", term)
            }
            (Term::Conditional(operands) | Term::Blend(operands), _) => self.conditional(operands),
            (Term::TableSelect(condition, pair), Rust) => {
                let [first, second] = pair.each_ref().map_each(|term| self.term(term));
                format!("[{first}, {second}][{condition} as usize]")
            }
            (Term::TableSelect(condition, pair), _) => {
                self.term(&Term::Local(condition).select(pair[1].clone(), pair[0].clone()))
            }
            (Term::Cast(to, inner), Rust) => {
                format!("{} as {}", self.atomic(inner), Rust.type_name(*to))
            }
            (Term::Cast(to, inner), C) => format!("({}){}", C.type_name(*to), self.atomic(inner)),
            (Term::Cast(to, _), Plain) => self.call(&Plain.type_name(*to), term),
            (Term::BitsOf(inner), Rust) => format!("{}.to_bits()", self.atomic(inner)),
            (Term::BitsOf(_), _) => self.call("to_bits", term),
            (Term::FloatFromBits(inner), Rust) => {
                format!("{float}::from_bits({})", self.term(inner))
            }
            (Term::FloatFromBits(_), _) => self.call("from_bits", term),
            (Term::Log2(name), Rust) => format!("{name}.ilog2()"),
            (Term::Log2(name), _) => format!("ilog2({name})"),
            (Term::Row(index), Rust) => format!("&{}[{} as usize]", self.table, self.atomic(index)),
            (Term::Row(index), _) => format!("{}[{}]", self.table, self.term(index)),
            (Term::Lookup(index), Rust) => format!("{}[{index} as usize]", self.table),
            (Term::Lookup(index), C) => format!("COEFFGEN_READ({}[{index}])", self.table),
            (Term::Lookup(index), Plain) => format!("{}[{index}]", self.table),
            // C gets no pointer to the row. gcc does not vectorise reads through one, and an AVR with
            // much flash needs the table's name to find its address.
            (Term::Entry(row, position), C) => {
                let step = self.steps.iter().find(|step| step.name == *row);
                let row = self.term(&step.expect("a row is picked before it is read").term);
                format!("COEFFGEN_READ({row}[{position}])")
            }
            (Term::Entry(row, position), _) => format!("{row}[{position}]"),
        }
    }

    /// Returns the name of a helper function. In C it is defined in the header, under a name that is
    /// unique to this routine.
    pub fn helper_name(self, operation: &str) -> String {
        match self.language {
            Language::C => format!("coeffgen_{}_{operation}", self.function),
            _ => operation.to_owned(),
        }
    }

    /// Prints a term as a call of a helper function on its operands.
    fn call(self, operation: &str, term: &Term) -> String {
        let arguments: Vec<String> = term.operands().iter().map_to_vec(|term| self.term(term));
        format!("{}({})", self.helper_name(operation), arguments.join(", "))
    }

    fn float_constant(self, value: f64) -> String {
        if !value.is_finite() {
            return self.non_finite_constant(value);
        }
        match self.language {
            Language::C if self.float == ScalarType::F32 => format!("{:?}f", value as f32),
            // A template's language may read the digits as an f64, and must get the same number.
            Language::Plain => format!("{value:?}"),
            _ => self.float.float_format().literal(value),
        }
    }

    /// Prints an infinity or NaN. Only Rust has names for them that need no library.
    fn non_finite_constant(self, value: f64) -> String {
        if self.language == Language::Rust {
            let name = match value {
                f64::INFINITY => "INFINITY",
                f64::NEG_INFINITY => "NEG_INFINITY",
                _ => "NAN",
            };
            return format!("{}::{name}", Language::Rust.type_name(self.float));
        }
        let infinity = self.float.ordinal(f64::INFINITY) as u64;
        let bits = match value {
            f64::INFINITY => infinity,
            f64::NEG_INFINITY => infinity | 1 << (self.float.bits() - 1),
            // The highest fraction bit makes a quiet NaN.
            _ => infinity | 1 << (self.float.precision() - 2),
        };
        self.term(&Term::BitPattern(bits).reinterpreted_as_float())
    }

    fn conditional(self, operands: &[Term; 3]) -> String {
        let [condition, then, otherwise] =
            operands.each_ref().map_each(|operand| self.term(operand));
        match (self.language, &operands[2]) {
            (Language::Rust, Term::Conditional(_) | Term::Blend(_)) => {
                format!("if {condition} {{ {then} }} else {otherwise}")
            }
            (Language::Rust, _) => format!("if {condition} {{ {then} }} else {{ {otherwise} }}"),
            _ => format!("{condition} ? {then} : {otherwise}"),
        }
    }

    /// Prints a term so that no neighbouring operator can bind to a part of it.
    fn atomic(self, term: &Term) -> String {
        let needs_parentheses = match (term, self.language) {
            // Rust writes these as method calls.
            (Term::Binary(operator, _), Language::Rust) if wrapping_method(*operator).is_some() => {
                false
            }
            (Term::Binary(..) | Term::Negate(_), _) | (Term::Conditional(_), Language::C) => true,
            (Term::Conditional(_) | Term::Blend(_) | Term::Cast(..), Language::Rust) => true,
            _ => false,
        };
        if needs_parentheses { format!("({})", self.term(term)) } else { self.term(term) }
    }

    fn binary(self, operator: Operator, [left, right]: &[Term; 2]) -> String {
        if let (Some(method), Language::Rust) = (wrapping_method(operator), self.language) {
            return format!("{}.{method}({})", self.atomic(left), self.term(right));
        }
        // Operators group to the left, so a right operand must bind strictly tighter.
        let operand = |term: &Term, is_right: bool| match (term, precedence(operator)) {
            (Term::Binary(inner, _), Some(outer))
                if precedence(*inner) >= Some(outer + u8::from(is_right)) =>
            {
                self.term(term)
            }
            (Term::Cast(..) | Term::Negate(_), Some(_)) => self.term(term),
            _ => self.atomic(term),
        };
        format!("{} {} {}", operand(left, false), symbol(operator), operand(right, true))
    }
}

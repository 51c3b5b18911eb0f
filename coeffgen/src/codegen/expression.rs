//! A routine's terms, with no more parentheses than a reader or a compiler's warning wants.

use super::Language;
use crate::maths::routine::{Operator, ScalarType, Term};

impl Language {
    pub fn type_name(self, scalar: ScalarType) -> String {
        match (scalar, self) {
            (ScalarType::F32, Self::C) => "float".into(),
            (ScalarType::F64, Self::C) => "double".into(),
            (ScalarType::Boolean, Self::C) => "int".into(),
            (ScalarType::Integer { bits, is_signed }, Self::C) => {
                format!("{}int{bits}_t", if is_signed { "" } else { "u" })
            }
            (ScalarType::F32, _) => "f32".into(),
            (ScalarType::F64, _) => "f64".into(),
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
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::ShiftLeft => "<<",
        Operator::ShiftRight => ">>",
        Operator::And => "&",
        Operator::Or => "|",
        Operator::Less => "<",
        Operator::Greater => ">",
    }
}

/// The precedence of arithmetic. The languages disagree on the other operators.
fn precedence(operator: Operator) -> Option<u8> {
    match operator {
        Operator::Add | Operator::Subtract => Some(1),
        Operator::Multiply | Operator::Divide => Some(2),
        _ => None,
    }
}

/// Writes the terms of one routine.
#[derive(Clone, Copy)]
pub(crate) struct TermPrinter<'a> {
    pub language: Language,
    /// The type of the routine's result, and so of any float in it.
    pub output: ScalarType,
    /// The name of its table.
    pub table: &'a str,
}

impl TermPrinter<'_> {
    pub fn term(self, term: &Term) -> String {
        use Language::{C, Plain, Rust};
        match (term, self.language) {
            (Term::Local(name), _) => (*name).to_owned(),
            (Term::Float(value), _) if self.output == ScalarType::F64 => format!("{value:?}"),
            (Term::Float(value), C) => format!("{:?}f", *value as f32),
            (Term::Float(value), Rust) => format!("{:?}", *value as f32),
            // Whoever reads this may read an f64, and should get the same number.
            (Term::Float(value), Plain) => format!("{value:?}"),
            (Term::Integer(value), C) if *value > i64::MAX.into() => format!("{value}u"),
            (Term::Integer(value), _) => value.to_string(),
            (Term::BitPattern(bits), C) => format!("{bits:#x}u"),
            (Term::BitPattern(bits), Rust) => format!("{bits:#x}"),
            (Term::BitPattern(bits), Plain) => bits.to_string(),
            (Term::Binary(operator, operands), _) => self.binary(*operator, operands),
            (Term::Conditional(parts), _) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.term(part));
                match self.language {
                    Rust if matches!(parts[2], Term::Conditional(_)) => {
                        format!("if {condition} {{ {then} }} else {otherwise}")
                    }
                    Rust => format!("if {condition} {{ {then} }} else {{ {otherwise} }}"),
                    C => format!("{condition} ? {then} : {otherwise}"),
                    Plain => format!("select({condition}, {then}, {otherwise})"),
                }
            }
            (Term::TableSelect(truth, pair), Rust) => {
                format!("[{}, {}][{truth} as usize]", self.term(&pair[0]), self.term(&pair[1]))
            }
            (Term::TableSelect(truth, pair), _) => {
                self.term(&Term::Local(truth).select(pair[1].clone(), pair[0].clone()))
            }
            (Term::Cast(to, inner), Rust) => {
                format!("{} as {}", self.tight(inner), Rust.type_name(*to))
            }
            (Term::Cast(to, inner), C) => format!("({}){}", C.type_name(*to), self.tight(inner)),
            (Term::Cast(to, inner), Plain) => {
                format!("{}({})", Plain.type_name(*to), self.term(inner))
            }
            (Term::Bits(name), Rust) => format!("{name}.to_bits()"),
            (Term::Bits(name), _) => format!("to_bits({name})"),
            (Term::FromBits(name), Rust) => {
                format!("{}::from_bits({name})", Rust.type_name(self.output))
            }
            (Term::FromBits(name), _) => format!("from_bits({name})"),
            (Term::Log2(name), Rust) => format!("{name}.ilog2()"),
            (Term::Log2(name), _) => format!("ilog2({name})"),
            (Term::Row(number), Rust) => {
                format!("&{}[{} as usize]", self.table, self.tight(number))
            }
            (Term::Row(number), _) => format!("{}[{}]", self.table, self.term(number)),
            (Term::Entry(row, place), C) => format!("COEFFGEN_READ({row}[{place}])"),
            (Term::Entry(row, place), _) => format!("{row}[{place}]"),
        }
    }

    /// A term that nothing beside it can take apart.
    fn tight(self, term: &Term) -> String {
        match (term, self.language) {
            (
                Term::Binary(Operator::WrappingAdd | Operator::WrappingSubtract, _),
                Language::Rust,
            ) => self.term(term),
            (Term::Binary(..), _)
            | (Term::Conditional(_), Language::Rust | Language::C)
            | (Term::Cast(..), Language::Rust) => format!("({})", self.term(term)),
            _ => self.term(term),
        }
    }

    fn binary(self, operator: Operator, [left, right]: &[Term; 2]) -> String {
        if let (Operator::WrappingAdd | Operator::WrappingSubtract, Language::Rust) =
            (operator, self.language)
        {
            let method = if operator == Operator::WrappingAdd { "add" } else { "sub" };
            return format!("{}.wrapping_{method}({})", self.tight(left), self.term(right));
        }
        let operand = |term: &Term, is_right: bool| match (term, precedence(operator)) {
            (Term::Binary(inner, _), Some(own))
                if precedence(*inner) >= Some(own + u8::from(is_right)) =>
            {
                self.term(term)
            }
            (Term::Cast(..), Some(_)) => self.term(term),
            _ => self.tight(term),
        };
        format!("{} {} {}", operand(left, false), symbol(operator), operand(right, true))
    }
}

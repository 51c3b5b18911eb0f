//! The text of a routine in Rust and in C. It needs no template engine, so the macros have it too.

#[cfg(feature = "emit")]
mod c;
mod expression;
mod rust;

use crate::maths::routine::Routine;
use expression::TermPrinter;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Language {
    Rust,
    C,
    /// Operators and calls, for a template in another language.
    Plain,
}

/// A routine with its names.
pub(crate) struct NamedRoutine<'a> {
    pub routine: &'a Routine,
    pub name: String,
    pub slice_name: String,
    /// The array that it may read.
    pub table: String,
}

impl NamedRoutine<'_> {
    /// The function and its slice form, with their comments.
    pub fn source(&self, language: Language) -> Option<String> {
        match language {
            Language::Rust => Some(self.rust()),
            #[cfg(feature = "emit")]
            Language::C => Some(self.c()),
            _ => None,
        }
    }

    pub fn printer(&self, language: Language) -> TermPrinter<'_> {
        TermPrinter { language, output: self.routine.output, table: &self.table }
    }

    fn body(lines: &[String]) -> String {
        let margin = |line: &str| if line.starts_with('#') { "" } else { "    " };
        lines.iter().map(|line| format!("{}{line}\n", margin(line))).collect()
    }

    /// A name for a local of the slice form, which must not hide the function.
    fn beside_name(&self, local: &str) -> String {
        if self.name == local { format!("{local}_") } else { local.to_owned() }
    }
}

//! Prints a [`Routine`] as a function in Rust or in C.
//!
//! A routine and its names go in, and the source text of the function and of its slice form comes
//! out. Each step becomes one statement, in the same order and with the same operations, because
//! the proven error bound is about exactly those. No template engine is involved, so the macros can
//! use this layer without depending on one.

#[cfg(feature = "emit")]
mod c;
mod expression;
#[cfg(feature = "function")]
mod passes;
mod rust;

use crate::collect::CollectVec;
use crate::maths::routine::Routine;
use expression::TermPrinter;

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(feature = "emit"), allow(dead_code))]
pub(crate) enum Language {
    Rust,
    C,
    /// A neutral notation of operators and calls, for a user's template in another language.
    Plain,
}

/// A routine together with the names that it has in one generated file.
#[derive(Clone)]
pub(crate) struct NamedRoutine<'a> {
    pub routine: &'a Routine,
    pub name: String,
    /// The name of the function that applies the routine to a whole slice.
    pub slice_name: String,
    /// The name of the coefficient table, which the routine may read.
    pub table: String,
}

impl NamedRoutine<'_> {
    /// Returns the function and its slice form with their comments, or `None` for a language that
    /// has no built-in syntax for functions.
    pub fn source(&self, language: Language) -> Option<String> {
        match language {
            Language::Rust => Some(self.rust()),
            #[cfg(feature = "emit")]
            Language::C => Some(self.c()),
            _ => None,
        }
    }

    /// Returns the printer for this routine's expressions.
    pub fn printer(&self, language: Language) -> TermPrinter<'_> {
        TermPrinter {
            language,
            float: self.routine.working_type,
            function: &self.name,
            table: &self.table,
            steps: &self.routine.steps,
        }
    }

    /// Returns the lines of the comment that introduces the step at `position`, if it has one. Rust
    /// and C write such comments alike.
    fn comment_lines(&self, position: usize) -> Vec<String> {
        let Some(comment) = &self.routine.steps[position].comment else { return Vec::new() };
        let line = format!("// {comment}");
        if position > 0 { vec![String::new(), line] } else { vec![line] }
    }

    /// Indents the lines of a function body. Preprocessor directives stay in the first column.
    fn indented(lines: &[String]) -> String {
        let margin =
            |line: &str| if line.starts_with('#') || line.is_empty() { "" } else { "    " };
        lines.iter().map_to_vec(|line| format!("{}{line}\n", margin(line))).concat()
    }

    /// Returns a name for a local variable of the slice form that differs from those of the function
    /// and its steps.
    fn local_name(&self, preferred: &str) -> String {
        let is_taken =
            self.name == preferred || self.routine.steps.iter().any(|step| step.name == preferred);
        if is_taken { format!("{preferred}_") } else { preferred.to_owned() }
    }
}

//! The straight-line functions that coeffgen emits, and the analysis of their rounding errors.
//!
//! A [`Routine`] is a list of assignments with no loop. The same list is printed as Rust or C (by
//! `codegen`), executed here bit for bit, and analysed, so a proven bound always describes exactly
//! the code that is emitted.
//!
//! For floats, the routine is flattened to a [`Tape`] of arithmetic operations. Its rounding error
//! is bounded by a forward error analysis in interval arithmetic (Higham, *Accuracy and Stability of
//! Numerical Algorithms*, chapter 3), which reverse-mode differentiation then sharpens. For
//! integers, interval propagation proves that nothing overflows, and bounds the bits that the right
//! shifts discard.

#[cfg(feature = "function")]
mod compose;
mod float_interval;
mod horner;
#[cfg(feature = "emit")]
mod masks;
#[cfg(feature = "function")]
mod outcomes;
#[cfg(feature = "function")]
mod passes;
mod rounding;
mod run;
mod scalar_type;
mod tape;
mod term;
#[cfg(test)]
mod tests;
mod truncation;

pub use float_interval::FloatInterval;
#[cfg(feature = "function")]
pub use passes::Pass;
#[cfg(feature = "function")]
pub use rounding::LocalRounding;
pub use run::{Execution, ScalarValue};
pub use scalar_type::ScalarType;
#[cfg(feature = "function")]
pub use tape::Tape;
pub use term::{Operator, Term};
pub use truncation::IntegerBounds;

/// The name of every routine's argument.
pub const X: &str = "x";

/// A function of the argument [`X`], as a list of assignments followed by a result.
#[derive(Clone, Debug)]
pub struct Routine {
    /// The documentation comment of the emitted function, with one sentence in each line.
    pub comment: Vec<String>,
    pub input: ScalarType,
    pub output: ScalarType,
    /// The type of all floating-point arithmetic and constants. It differs from `output` only in an
    /// `f32` function that computes in `f64`.
    pub working_type: ScalarType,
    pub steps: Vec<Assignment>,
    pub result: Term,
}

/// One step of a routine. A name may be assigned again, but it keeps its type.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub name: &'static str,
    pub scalar: ScalarType,
    pub term: Term,
    /// A comment that is printed above the step, to introduce the stage that begins with it.
    pub comment: Option<String>,
    /// Whether the slice form may start a new pass here. See `passes.rs`.
    pub starts_pass: bool,
}

impl Routine {
    /// Returns the identity function, to which steps can then be added.
    pub fn new(input: ScalarType, output: ScalarType) -> Self {
        Self {
            comment: Vec::new(),
            input,
            output,
            working_type: output,
            steps: Vec::new(),
            result: Term::Local(X),
        }
    }

    /// Appends the step `name = term`, and returns the term that refers to the new value.
    pub fn set(&mut self, name: &'static str, scalar: ScalarType, term: Term) -> Term {
        if term != Term::Local(name) {
            self.steps.push(Assignment { name, scalar, term, comment: None, starts_pass: false });
        }
        Term::Local(name)
    }

    /// Returns whether the result is a constant, so that the argument is never read.
    pub fn is_constant(&self) -> bool {
        self.steps.is_empty() && matches!(self.result, Term::Float(_))
    }

    /// Returns the type of the argument, or of a name that some step assigns.
    pub fn type_of(&self, name: &str) -> ScalarType {
        self.steps.iter().find(|step| step.name == name).map_or(self.input, |step| step.scalar)
    }

    /// Returns whether any term or subterm of the routine satisfies `predicate`.
    #[cfg(feature = "emit")]
    pub fn contains(&self, predicate: fn(&Term) -> bool) -> bool {
        let mut terms = self.steps.iter().map(|step| &step.term).chain([&self.result]);
        terms.any(|term| term.contains(&predicate))
    }

    /// Returns whether the routine reads or writes the bit pattern of a float.
    #[cfg(feature = "emit")]
    pub fn uses_float_bits(&self) -> bool {
        self.contains(|term| match term {
            Term::Float(value) => !value.is_finite(),
            Term::BitsOf(_) | Term::FloatFromBits(_) | Term::Abs(_) => true,
            Term::FlipSign(_) | Term::Blend(_) => true,
            _ => false,
        })
    }
}

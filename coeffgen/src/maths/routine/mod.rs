//! An emitted straight-line function. One form is printed, run and bounded, so that the bound is
//! of exactly what is emitted.

mod float_interval;
mod horner;
mod rounding;
mod run;
mod tape;
mod term;
mod truncation;

pub(crate) use float_interval::FloatInterval;
pub(crate) use run::ScalarValue;
pub(crate) use term::{Operator, ScalarType, Term};
pub(crate) use truncation::IntegerBounds;

/// The name of every routine's argument.
pub(crate) const X: &str = "x";

/// A function of [`X`], with no loop.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    /// The function's comment, a sentence a line.
    pub comment: Vec<String>,
    pub input: ScalarType,
    pub output: ScalarType,
    pub steps: Vec<Assignment>,
    pub result: Term,
}

/// Gives a name a value. A name that is given another keeps its type.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub name: &'static str,
    pub scalar: ScalarType,
    pub term: Term,
}

impl Routine {
    /// The identity, to add steps to.
    pub fn new(input: ScalarType, output: ScalarType) -> Self {
        Self { comment: Vec::new(), input, output, steps: Vec::new(), result: Term::Local(X) }
    }

    /// Adds a step, and gives the term that stands for its value.
    pub fn set(&mut self, name: &'static str, scalar: ScalarType, term: Term) -> Term {
        if term != Term::Local(name) {
            self.steps.push(Assignment { name, scalar, term });
        }
        Term::Local(name)
    }

    /// Whether the result is a constant, so that nothing reads the argument.
    pub fn is_constant(&self) -> bool {
        self.steps.is_empty() && matches!(self.result, Term::Float(_))
    }

    /// The type of a name.
    pub fn type_of(&self, name: &str) -> ScalarType {
        self.steps.iter().find(|step| step.name == name).map_or(self.input, |step| step.scalar)
    }
}

//! A formula as powers and logarithms that are singular at the ends of an interval.
//!
//! `reduce` brings it into the family of `algebra`, and `function` and `weight` take from there what
//! each table needs.

mod algebra;
mod constants;
mod function;
mod reduce;
mod weight;

pub(crate) use function::{Function, Power};
pub(crate) use weight::Weight;

use super::{Flaw, Formula, Interval};

impl Formula {
    /// The formula as a function to expand in a series.
    pub fn function(&self, interval: &Interval) -> Result<Function, Flaw> {
        Function::new(&reduce::reduce(&self.tree, interval)?)
    }

    /// The formula as the weight of a Gauss rule, if it is powers and one logarithm alone.
    pub fn weight(&self, interval: &Interval) -> Option<Weight> {
        Weight::new(&reduce::reduce(&self.tree, interval).ok()?, interval)
    }
}

//! A requirement that a fit p must meet besides being close to the function, such as p(1) == 1 or
//! p'(x) >= 0.
//!
//! This file has the plain data. `conditions` turns requirements into comparisons at sample points,
//! and `condition_rows` turns those into constraints of the search's linear programs.

use crate::formula::{Expression, Symbolic};

/// A comparison of p, or of one of its derivatives, with a target.
#[derive(Clone, Debug)]
pub struct Requirement {
    /// The order of the derivative with respect to x, which is 0 for p itself. For a rational
    /// function it may be at most 1 at a point, and must be 0 over the interval.
    pub derivative: usize,
    pub relation: RequiredRelation,
    /// The x at which the comparison must hold. If there is none, it must hold over the whole
    /// interval, and must be an inequality. For a rational function, the point must be in the interval.
    pub point: Option<Symbolic>,
    /// The right-hand side, as a function of x.
    pub target: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RequiredRelation {
    Equal,
    AtMost,
    AtLeast,
}

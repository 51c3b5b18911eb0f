//! Quadrature rules. As sources, they give their nodes in ascending order, and then their weights.
//!
//! A `measure` gives the weight's recurrence, a `family` makes the rule's Jacobi matrix of it, and
//! `zeros` proves the nodes and weights. `linlog` has no such matrix, and stands apart.

mod columns;
mod exact;
mod family;
mod linlog;
mod measure;
mod recurrence;
mod rule;
mod zeros;

pub(crate) use columns::RuleColumns;
pub(crate) use family::RuleFamily;
pub(crate) use linlog::LinlogRule;
pub(crate) use measure::{FactoredWeight, FactoredWeightError, Measure};
pub(crate) use rule::RuleSolver;
pub(crate) use zeros::MOST_BITS_IN_LANES;

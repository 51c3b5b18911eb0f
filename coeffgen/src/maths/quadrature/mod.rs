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

pub(crate) use columns::Columns;
pub(crate) use family::Family;
pub(crate) use linlog::Linlog;
pub(crate) use measure::{Factored, Measure, NoWeight};
pub(crate) use rule::Rule;
pub(crate) use zeros::MOST_BITS_IN_LANES;

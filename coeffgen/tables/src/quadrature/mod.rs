//! Computes the nodes and weights of quadrature rules, each enclosed in a ball (a midpoint with a
//! proven radius) that the precision loop can then round correctly.
//!
//! A weight function, a family of rules and a number of points go in. An `EnclosureSource` comes
//! out, whose entries are the nodes in ascending order, followed by the weights.
//!
//! The method is that of Golub and Welsch ("Calculation of Gauss quadrature rules", 1969): the
//! nodes are the eigenvalues of the Jacobi matrix of the weight function's orthogonal polynomials,
//! and the weights come from the first components of its eigenvectors. It runs in these stages.
//!
//! 1. `measure` finds the three-term `recurrence` of the orthogonal polynomials.
//! 2. `family` turns that into the Jacobi matrix of a Gauss, Radau, Lobatto or Kronrod rule.
//! 3. `zeros` finds the eigenvalues and their weights, and proves enclosures of them.
//! 4. `rationality` proves that a value is exactly zero or a rounding tie, where no enclosure can.
//!
//! `solver` runs these stages for one rule, and `columns` presents its results as an
//! `EnclosureSource`. The `linlog` rule has no orthogonal polynomials, and is computed separately
//! by Newton's method.

mod columns;
mod family;
mod linlog;
mod measure;
mod rationality;
mod recurrence;
mod solver;
mod zeros;

pub use columns::RuleColumns;
pub use family::RuleFamily;
pub use linlog::LinlogRule;
pub use measure::{FactoredWeight, FactoredWeightError, Measure};
#[cfg(feature = "special")]
pub use measure::{IntegratedWeight, IntegratedWeightError};
pub use solver::RuleSolver;
pub use zeros::MAX_DOUBLE_DOUBLE_BITS;

//! What all kinds of table share: the interface that a kind implements, and the path from a request
//! to a computed table.
//!
//! A kind is one subcommand, such as `table` or `minimax`. Every request takes these steps.
//!
//! 1. `check` has the kind read its settings into a `Job`, which is defined in `job`.
//! 2. `cost` refuses the job if its estimated time or size is over the budget.
//! 3. The job computes its table under a work meter. `entry_messages` words the error for an entry
//!    that cannot be rounded, and `integer_forms` converts closed forms to integers if the type
//!    asks for that.
//! 4. `describe` adds the sentences that every generated file has.
//!
//! `paper` and `paper_cost` hold what only the kinds for the Chebyshev coefficients of
//! x^m (-log x)^l and their related constants share. `routine` does the same for the kinds that
//! generate a function from a tolerance.

mod check;
pub(super) mod cost;
#[cfg(feature = "emit")]
mod describe;
mod entry_messages;
mod integer_forms;
mod job;
pub(super) mod paper;
pub(super) mod paper_cost;
mod routine;

#[cfg(feature = "emit")]
pub(crate) use check::CheckedRequest;
pub(crate) use check::check;
pub(super) use cost::Cost;
#[cfg(feature = "emit")]
pub(super) use describe::{FLOAT_BOUND_SCOPE, INTEGER_BOUND_SCOPE, SUBNORMAL_RESULTS};
pub(crate) use job::Kind;
pub(super) use job::{Job, JobError, compute_entries};
pub(super) use routine::{integer_types_sentence, search_tolerance, table_entries};

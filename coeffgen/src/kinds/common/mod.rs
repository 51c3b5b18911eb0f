//! What a kind is, and what is done in one way for all of them.

mod check;
pub(super) mod cost;
#[cfg(feature = "emit")]
mod describe;
mod explain;
mod integers;
mod job;
pub(super) mod paper;

#[cfg(feature = "emit")]
pub(crate) use check::CheckedRequest;
pub(crate) use check::check;
pub(super) use cost::Cost;
pub(crate) use job::Kind;
pub(super) use job::{Job, JobError, compute_entries};

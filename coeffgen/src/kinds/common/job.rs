//! The interface that each kind of table implements.
//!
//! A [`Kind`] is the static description of a subcommand: its name, its help, its settings, and a
//! function that reads those. That function returns a [`Job`], which is one validated request that
//! can estimate its cost, compute its table and describe it. The command line, manifests, macros
//! and the builder all reach a kind only through this interface.

use super::Cost;
use crate::error::{Error, Result};
use crate::exact::{Constant, Exact};
use crate::maths::{self, Values};
use crate::numbers::precision::{EnclosureSource, EntryError};
use crate::request::{EntryType, Key, SettingsReader, key};
#[cfg(feature = "emit")]
use crate::table::Description;
#[cfg(feature = "cli")]
use crate::table::Plot;
use crate::table::{Table, TableOutline};
use crate::work::WorkLimitError;

/// A subcommand that makes a table.
pub(crate) struct Kind {
    pub name: &'static str,
    /// The one-line summary in `--help`.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the help shows it"))]
    pub about: &'static str,
    /// The example arguments that `--help` shows. The tests run each of them.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the help shows it"))]
    pub examples: &'static [&'static str],
    /// The settings that are particular to this kind. Every kind also takes those of `key::common`.
    pub own_keys: &'static [Key],
    /// The types of entries that help offers. `read` must accept exactly these.
    pub types: key::TypeChoices,
    /// Reads and validates this kind's own settings, and the type of the entries.
    pub(in crate::kinds) read: fn(&mut SettingsReader) -> Result<Box<dyn Job>>,
}

impl Kind {
    /// Returns every setting that this kind takes: its own, and then the common ones.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.own_keys.iter().copied().chain(key::common(self.types))
    }

    /// Returns whether the entries are the coefficients of a fit. Those are chosen by a search, so
    /// unlike other entries they are not roundings of uniquely defined values.
    #[cfg(feature = "cli")]
    pub fn is_fit(&self) -> bool {
        self.name == "function" || self.own_keys.iter().any(|key| key.name == "degree")
    }
}

/// A request whose settings have been read and validated.
pub(in crate::kinds) trait Job {
    /// Returns what is known of the table before it is computed, such as its axes and its type.
    fn outline(&self) -> TableOutline;

    /// Estimates the cost of `compute`, so that a request which is plainly too large is refused at
    /// once. A kind may omit this, because the work is also metered while it runs.
    fn cost(&self) -> Cost {
        Cost::default()
    }

    /// Returns the words that follow "reduce" in the error for a request that is too large, such as
    /// "the points or the digits".
    fn settings_to_reduce(&self) -> &'static str;

    /// Computes the columns of `table`, which already has the axes of the outline.
    fn compute(&mut self, table: &mut Table) -> Result<(), JobError>;

    /// Returns the name of an entry in messages, such as "A(1,2,3)", given the values of its
    /// indices. With `None`, messages list the indices instead.
    fn entry_name(&self, _column: usize, _indices: &[String]) -> Option<String> {
        None
    }

    /// Says how closed forms are laid out when they are stored as integers.
    ///
    /// Each is then a list of fractions, which multiply constants such as 1 and log 2. This returns
    /// the constants that get a place in the list even if no entry uses them. `None` means that the
    /// closed forms are plain integers, and need no list.
    fn listed_constants(&self) -> Option<Vec<Constant>> {
        Some(vec![Constant::ONE])
    }

    /// Returns a precision that every undecided entry was tried with.
    #[cfg(feature = "emit")]
    fn tie_bits(&self) -> u32 {
        crate::numbers::precision::MIN_PRECISION_LIMIT
    }

    /// Returns the title, notes and caption that are particular to this table.
    #[cfg(feature = "emit")]
    fn describe(&self, table: &Table) -> Description;

    /// Returns the data of the table's plot. Only a kind that takes the setting `plot` implements
    /// this.
    #[cfg(feature = "cli")]
    fn plot(&self, _table: &Table) -> Result<Plot> {
        unreachable!("the check refuses a plot of this kind")
    }
}

/// The reason why a job could not compute its table.
pub(in crate::kinds) enum JobError {
    /// One entry could not be rounded, and the caller words the message. The error's index is the
    /// column times the number of rows, plus the row.
    Entry(EntryError),
    /// Any other error, which already has its message.
    Other(Error),
}

impl From<EntryError> for JobError {
    fn from(error: EntryError) -> Self {
        Self::Entry(error)
    }
}

impl From<Error> for JobError {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<WorkLimitError> for JobError {
    fn from(error: WorkLimitError) -> Self {
        Self::Other(error.into())
    }
}

/// Returns the first `count` numbers of `source`, correctly rounded to the entry type. If that type
/// asks for closed forms, it returns the result of `closed_forms` instead.
pub(in crate::kinds) fn compute_entries<S: EnclosureSource>(
    source: S,
    count: usize,
    entry_type: EntryType,
    closed_forms: impl FnOnce(&S) -> Result<Vec<Exact>, WorkLimitError>,
) -> Result<Values, EntryError> {
    match entry_type.rounding() {
        Some(rounding) => maths::round(source, count, rounding),
        None => Ok(Values::Exact(closed_forms(&source)?)),
    }
}

//! What each kind supplies.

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
    /// One line for `--help`.
    pub about: &'static str,
    /// Arguments for `--help` to show. The tests run them.
    pub examples: &'static [&'static str],
    /// The keys that say which numbers are wanted.
    pub own_keys: &'static [Key],
    /// Reads and checks those, and the type.
    pub(in crate::kinds) read: fn(&mut SettingsReader) -> Result<Box<dyn Job>>,
}

impl Kind {
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.own_keys.iter().chain(key::COMMON).copied()
    }

    /// Whether its entries are chosen to fit a function with some degree, and are no true values.
    pub fn is_fit(&self) -> bool {
        self.own_keys.iter().any(|key| key.name == "degree")
    }
}

/// A request of one kind that has been read.
pub(in crate::kinds) trait Job {
    fn outline(&self) -> TableOutline;

    /// An estimate, so that what is plainly too large is refused at once. Work is counted anyway.
    fn cost(&self) -> Cost {
        Cost::default()
    }

    /// What a request that is too large should reduce: `the points or the digits`.
    fn settings_to_reduce(&self) -> &'static str;

    /// Fills in a table that has the outline's axes.
    fn compute(&mut self, table: &mut Table) -> Result<(), JobError>;

    /// What messages call an entry, given its indices. By default they list those.
    fn entry_name(&self, _column: usize, _indices: &[String]) -> Option<String> {
        None
    }

    /// The constants that closed forms in integers list even if they don't occur, or `None` if
    /// those entries are plain integers.
    fn listed_constants(&self) -> Option<Vec<Constant>> {
        Some(vec![Constant::ONE])
    }

    #[cfg(feature = "emit")]
    fn describe(&self, table: &Table) -> Description;

    /// For a kind with the key `plot`.
    #[cfg(feature = "cli")]
    fn plot(&self, _table: &Table) -> Result<Plot> {
        unreachable!("the check refuses a plot of this kind")
    }
}

pub(in crate::kinds) enum JobError {
    /// Its index counts on through the columns, with one for each row.
    Entry(EntryError),
    Other(Error),
}

impl From<EntryError> for JobError {
    fn from(fault: EntryError) -> Self {
        Self::Entry(fault)
    }
}

impl From<Error> for JobError {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<WorkLimitError> for JobError {
    fn from(exhausted: WorkLimitError) -> Self {
        Self::Other(exhausted.into())
    }
}

/// The first `count` numbers of a source, rounded or as closed forms.
pub(in crate::kinds) fn compute_entries<S: EnclosureSource>(
    source: S,
    count: usize,
    number: EntryType,
    exact: impl FnOnce(&S) -> Result<Vec<Exact>, WorkLimitError>,
) -> Result<Values, EntryError> {
    match number.rounding() {
        Some(rounding) => maths::round(source, count, rounding),
        None => Ok(Values::Exact(exact(&source)?)),
    }
}

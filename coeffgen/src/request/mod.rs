//! Requests: what the user asks for, and the code that reads it.
//!
//! Every front end (flags, manifest, builder and macros) fills in a [`Request`], which holds each
//! setting as the text that its flag would take. A kind of table then uses a [`SettingsReader`] to
//! parse and validate the settings, which are named by [`Key`]s. So there is one check and one
//! message for each mistake. The settings that were accepted are kept as a [`Recipe`].

#[cfg(feature = "emit")]
mod caption;
mod format;
mod intervals;
pub(crate) mod key;
pub(crate) mod measure;
pub(crate) mod name;
mod number;
#[cfg(feature = "emit")]
mod paths;
mod read;
mod recipe;
mod spelled;

#[cfg(feature = "emit")]
pub(crate) use caption::read_caption;
pub use format::Format;
pub(crate) use intervals::IntervalUnion;
pub(crate) use key::{Key, TypeChoices, ValueKind};
pub(crate) use measure::StatedMeasure;
pub(crate) use number::EntryType;
pub use number::Type;
#[cfg(feature = "emit")]
pub(crate) use paths::Paths;
pub(crate) use read::{IndexDomain, SettingsReader, formula_error, split_list};
pub(crate) use recipe::Recipe;
pub(crate) use spelled::{Spelled, spelled};

use crate::sorted::Map;

/// A table to make.
///
/// Each constructor is a subcommand of `coeffgen`, and each method is the flag of the same name.
/// Nothing is checked until the request is carried out.
///
/// ```
/// use coeffgen::{Request, Values};
///
/// let table = Request::table().m(2).l(1).n(3..5).compute()?;
/// assert_eq!(table.values(), &Values::F64(vec![-1.0 / 40.0, 1.0 / 240.0]));
/// # Ok::<(), coeffgen::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a request does nothing until it is computed, rendered or built"]
pub struct Request {
    /// The name of the subcommand, such as `sample`.
    pub(crate) kind: &'static str,
    /// The unchecked text of each setting, by the name of its key.
    pub(crate) settings: Map<&'static str, String>,
    #[cfg(feature = "emit")]
    pub(crate) files: Paths,
}

impl Request {
    pub(crate) fn new(kind: &'static str) -> Self {
        Self {
            kind,
            settings: Map::new(),
            #[cfg(feature = "emit")]
            files: Paths::default(),
        }
    }

    /// Sets a setting, and replaces any earlier value of it.
    pub(crate) fn set(mut self, key: impl Into<&'static str>, value: impl ToString) -> Self {
        self.settings.insert(key.into(), value.to_string());
        self
    }
}

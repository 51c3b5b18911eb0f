//! A request: the text that a front end collects, and how each setting is read.

mod format;
pub(crate) mod key;
pub(crate) mod name;
mod number;
#[cfg(feature = "emit")]
mod paths;
mod read;
mod recipe;
mod spelled;

pub use format::Format;
pub(crate) use key::{Key, ValueKind};
pub(crate) use number::EntryType;
pub use number::Type;
#[cfg(feature = "emit")]
pub(crate) use paths::Paths;
pub(crate) use read::{IndexDomain, SettingsReader, formula_error};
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
    /// The name of its subcommand.
    pub(crate) kind: &'static str,
    /// By the names of their keys.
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

    pub(crate) fn set(mut self, key: impl Into<&'static str>, value: impl ToString) -> Self {
        self.settings.insert(key.into(), value.to_string());
        self
    }
}

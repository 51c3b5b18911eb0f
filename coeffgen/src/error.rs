//! The one error type.

use std::fmt;

use crate::work::WorkLimitError;

/// Why a request gave no result. Its message says what to do about it.
///
/// `Debug` prints the message too, so that it reads well from `main` in a build script.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// The name of the key at fault, for a front end that can point at it.
    pub(crate) key: Option<&'static str>,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request, manifest or template is wrong, or past the limits.
    Refused,
    /// A file could not be read or written.
    Io,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Refused, message: message.into(), key: None }
    }

    pub(crate) fn for_key(key: impl Into<&'static str>, message: impl Into<String>) -> Self {
        Self::refused(message).with_key(key)
    }

    pub(crate) fn with_key(self, key: impl Into<&'static str>) -> Self {
        Self { key: Some(key.into()), ..self }
    }

    #[cfg(feature = "emit")]
    pub(crate) fn io(action: &str, path: &std::path::Path, cause: &std::io::Error) -> Self {
        let message = format!("can't {action} {}: {cause}", path.display());
        Self { kind: ErrorKind::Io, message, key: None }
    }

    /// Says where it happened, ahead of the message.
    #[cfg(feature = "emit")]
    pub(crate) fn with_location(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// Whether the request or the file system is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Whoever set the meter puts the way out in its place.
impl From<WorkLimitError> for Error {
    fn from(_: WorkLimitError) -> Self {
        Self::refused("this is past the limit on work or size")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

//! The error type that users of the library, the macros and the command line see.
//!
//! Lower layers have error types of their own, without messages. Each is turned into an [`Error`]
//! by the code that knows which setting is at fault and what the user can do about it.

use std::fmt;

use crate::work::WorkLimitError;

/// The reason why a request gave no result. Its message says what to do about it.
///
/// `Debug` prints the message too, so that it reads well when `main` of a build script returns it.
///
/// ```
/// let error = coeffgen::Request::sample("n").compute().unwrap_err();
/// assert_eq!(error.kind(), coeffgen::ErrorKind::Refused);
/// assert!(error.to_string().contains("needs `n`"));
/// ```
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// The name of the setting at fault. A manifest uses it to give a line number, and a macro to
    /// point at a token.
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
    /// Creates an error for a wrong request, where no single setting is at fault.
    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Refused, message: message.into(), key: None }
    }

    /// Creates an error for a wrong request, where the setting `key` is at fault.
    pub(crate) fn for_key(key: impl Into<&'static str>, message: impl Into<String>) -> Self {
        Self::refused(message).with_key(key)
    }

    /// Records that the setting `key` is at fault.
    pub(crate) fn with_key(self, key: impl Into<&'static str>) -> Self {
        Self { key: Some(key.into()), ..self }
    }

    /// Creates an error for a failed `action` on a file, such as "read" or "write".
    #[cfg(feature = "emit")]
    pub(crate) fn io(action: &str, path: &std::path::Path, cause: &std::io::Error) -> Self {
        let message = format!("can't {action} {}: {cause}", path.display());
        Self { kind: ErrorKind::Io, message, key: None }
    }

    /// Puts a location, such as `coeffgen.toml:12`, in front of the message.
    #[cfg(feature = "emit")]
    pub(crate) fn with_location(self, location: impl fmt::Display) -> Self {
        Self { message: format!("{location}: {}", self.message), ..self }
    }

    /// Returns whether the request or the file system is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// This message is only a placeholder. The caller of `work::metered` replaces it by one that says
/// which settings to reduce.
impl From<WorkLimitError> for Error {
    fn from(_: WorkLimitError) -> Self {
        Self::refused("this request has exceeded the limit on work or size")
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

//! The one error type.

use std::fmt;

use crate::request::Key;

/// Why a request gave no result. Its message says what to do about it.
///
/// `Debug` prints the message too, so that it reads well from `main` in a build script.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// The setting at fault, for a front end that can point at it.
    pub(crate) key: Option<Key>,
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

    pub(crate) fn about(key: Key, message: impl Into<String>) -> Self {
        Self::refused(message).blaming(key)
    }

    pub(crate) fn blaming(self, key: Key) -> Self {
        Self { key: Some(key), ..self }
    }

    #[cfg(feature = "emit")]
    pub(crate) fn io(action: &str, path: &std::path::Path, cause: &std::io::Error) -> Self {
        let message = format!("can't {action} {}: {cause}", path.display());
        Self { kind: ErrorKind::Io, message, key: None }
    }

    /// Says where it happened, ahead of the message.
    #[cfg(feature = "emit")]
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// Whether the request or the file system is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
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

/// The user's text as a message can show it: short, and with no control characters.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String =
        text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().count() > 60 { "..." } else { "" })
}

/// `a, b or c`.
pub(crate) fn listed<T: fmt::Display>(
    items: impl IntoIterator<Item = T>,
    last_joint: &str,
) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {last_joint} {last}", items.join(", ")),
        only => only.unwrap_or_default(),
    }
}

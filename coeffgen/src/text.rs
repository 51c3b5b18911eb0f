//! Pieces of messages.

use std::fmt;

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

//! Helpers that format parts of error messages and notes.

use std::fmt;

/// Longer text is cut short in a message, so that the advice after it stays in view.
const MAX_QUOTED_CHARS: usize = 60;

/// Puts the user's text in backticks for a message, shortened and without control characters.
pub fn quoted(text: &str) -> String {
    let mut shown = String::new();
    for (position, c) in text.chars().enumerate() {
        if position == MAX_QUOTED_CHARS {
            return format!("`{shown}...`");
        }
        shown.push(if c.is_control() { ' ' } else { c });
    }
    format!("`{shown}`")
}

/// Joins items as in a sentence. With the conjunction "or", three items give `a, b or c`.
pub fn listed<T: fmt::Display>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    let mut texts = Vec::new();
    for item in items {
        texts.push(item.to_string());
    }
    listed_texts(texts, conjunction)
}

fn listed_texts(mut items: Vec<String>, conjunction: &str) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        only => only.unwrap_or_default(),
    }
}

/// Returns a count with its noun, as in "1 piece" and "2 pieces".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

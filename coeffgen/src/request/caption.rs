//! Checks the caption that a user gives a LaTeX table.
//!
//! A caption is LaTeX source, so that it can hold formulas and citations, and it is written as it is.
//! Only the mistakes that would break the text around it are refused, because LaTeX would report
//! those far from their cause.

use super::key;
use crate::collect::CollectVec;
use crate::error::{Error, Result};

/// Returns the caption on one line, as the command in the file's header must be.
pub(crate) fn read_caption(text: &str) -> Result<String> {
    let caption = text.split_whitespace().collect_vec().join(" ");
    match mistake(&caption) {
        Some(mistake) => Err(Error::for_key(key::CAPTION, format!("the caption {mistake}"))),
        None => Ok(caption),
    }
}

/// Returns what is wrong with a caption, and how to mend it.
fn mistake(caption: &str) -> Option<&'static str> {
    const UNPAIRED_BRACE: &str = r"has a brace without a partner; write \{ or \} to print one";
    if caption.is_empty() {
        return Some("is empty; give some text, or drop `caption`");
    } else if caption.contains(char::is_control) {
        return Some(r"has a control character; check that its backslashes are quoted");
    }
    let (mut characters, mut depth, mut is_in_math) = (caption.chars(), 0usize, false);
    while let Some(character) = characters.next() {
        match character {
            // This also skips the character that the backslash escapes.
            '\\' if characters.next().is_none() => return Some("ends in a backslash; remove it"),
            '%' => return Some(r"has a %, which starts a comment in LaTeX; write \% to print one"),
            '$' => is_in_math = !is_in_math,
            '{' => depth += 1,
            '}' if depth == 0 => return Some(UNPAIRED_BRACE),
            '}' => depth -= 1,
            _ => {}
        }
    }
    if is_in_math {
        return Some(r"has a $ without a partner; write \$ to print one");
    }
    (depth > 0).then_some(UNPAIRED_BRACE)
}

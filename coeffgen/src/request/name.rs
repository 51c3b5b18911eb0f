//! Checks that a table's name gives valid identifiers in Rust, C and C++.
//!
//! The check does not depend on the output format, so a name that works in one language works in
//! all. Clashes with C's library are checked separately, in `emit/reserved.rs`.

use super::key;
use crate::error::{Error, Result};
use crate::limits;
use crate::text::quoted;

/// The keywords of Rust, C and C++, separated by spaces.
const KEYWORDS: &str = "\
    abstract alignas alignof and and_eq as asm async auto await become bitand bitor bool box break \
    case catch char char16_t char32_t char8_t class co_await co_return co_yield compl concept const \
    const_cast consteval constexpr constinit continue crate decltype default delete do double dyn \
    dynamic_cast else enum explicit export extern false final float fn for friend gen goto if impl \
    in inline int let long loop macro match mod move mut mutable namespace new noexcept not not_eq \
    nullptr operator or or_eq override priv private protected pub public ref register \
    reinterpret_cast requires restrict return self short signed sizeof static static_assert \
    static_cast struct super switch template this thread_local throw trait true try type typedef \
    typeid typename typeof typeof_unqual union unsafe unsigned unsized use using virtual void \
    volatile wchar_t where while xor xor_eq yield";

/// Fails with advice unless `name` is a short ASCII identifier that none of the languages reserves.
pub(crate) fn check(name: &str) -> Result<()> {
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    // Keywords are matched in any letter case, because Rust functions get the name in lower case. A
    // last underscore is refused, because suffixes such as `_slice` are appended to the name.
    let reason = if !is_identifier {
        "must be an ASCII letter followed by letters, digits and underscores, such as x_log_x"
            .to_owned()
    } else if name.len() > limits::MAX_NAME_LENGTH {
        format!("is too long; keep it within {} characters", limits::MAX_NAME_LENGTH)
    } else if KEYWORDS.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(name)) {
        format!("is a keyword of Rust, C or C++; choose another, such as my_{name}")
    } else if name.contains("__") || name.ends_with('_') {
        "would give symbols with two underscores in a row, which C++ reserves; drop one".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::for_key(key::NAME, format!("the name {} {reason}", quoted(name))))
}

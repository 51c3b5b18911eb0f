//! Names that work in every language.

use super::key;
use crate::error::{Error, Result};
use crate::limits;
use crate::text::quoted;

/// Of Rust, C and C++.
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

pub(crate) fn check(name: &str) -> Result<()> {
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    // Rust gets the name in lower case for a function, and C gets it as it is.
    let reason = if !is_identifier {
        "must be an ASCII letter followed by letters, digits and underscores, such as x_log_x"
            .to_owned()
    } else if name.len() > limits::MAX_NAME_LENGTH {
        format!("is too long; keep it within {} characters", limits::MAX_NAME_LENGTH)
    } else if KEYWORDS.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(name)) {
        format!("is a keyword of Rust, C or C++; choose another, such as {name}_table")
    } else if name.contains("__") || name.ends_with('_') {
        "would give symbols with two underscores in a row, which C++ reserves; drop one".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::for_key(key::NAME, format!("the name {} {reason}", quoted(name))))
}

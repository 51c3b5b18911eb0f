//! The formats.

use super::spelled;

spelled! {
    /// What a table is written as.
    #[non_exhaustive]
    pub enum Format {
        /// Aligned columns, for reading.
        Text = "text",
        /// Rust items, for `include!`.
        Rust = "rust",
        /// A header for C and C++.
        C = "c",
        /// A LaTeX fragment or document.
        Latex = "latex",
        /// Comma-separated values.
        Csv = "csv",
        /// One JSON object.
        Json = "json",
    }
}

//! The output formats that `--format` chooses between.

use super::spelled;

spelled! {
    /// The language or file format in which a table is written.
    ///
    /// ```
    /// assert_eq!(coeffgen::Format::Latex.to_string(), "latex");
    /// ```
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
        /// Hexadecimal words, for Verilog's `$readmemh`.
        Mem = "mem",
        /// AMD's coefficient file, for a memory of an FPGA.
        Coe = "coe",
        /// Intel's memory initialisation file.
        Mif = "mif",
        /// Raw little-endian words, for `include_bytes!`.
        Bin = "bin",
    }
}

impl Format {
    /// Returns whether the format is a list of words that initialises a memory.
    #[cfg(feature = "emit")]
    pub(crate) fn is_memory(self) -> bool {
        matches!(self, Self::Mem | Self::Coe | Self::Mif | Self::Bin)
    }
}

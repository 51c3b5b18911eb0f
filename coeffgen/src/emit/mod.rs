//! Turns computed tables into the text of a file.
//!
//! Tables and an [`OutputStyle`] go in, and a [`Document`] comes out. CSV and JSON are written
//! directly. Text, Rust, C, LaTeX and users' own formats go through tera templates (`template.rs`),
//! whose variables `context.rs` provides. Long arrays stay unformatted until the document is
//! written, and are then formatted in parallel (`stream.rs`). Nothing here knows a kind of table by
//! name.

mod array;
mod context;
mod header;
mod json;
mod latex;
mod literal;
mod part;
#[cfg(feature = "cli")]
mod plot;
mod reserved;
mod routine;
mod rows;
mod stream;
mod style;
mod template;
mod value;

use std::io::{self, Write};

use part::DocumentPart;
pub(crate) use style::{OutputStyle, UserTemplate};
#[cfg(feature = "cli")]
pub(crate) use template::built_in;

use crate::error::Result;
use crate::request::Format;
use crate::table::Table;

/// A file that is ready to be written. The long parts are formatted only as they are written.
pub(crate) struct Document<'a> {
    parts: Vec<DocumentPart<'a>>,
}

impl<'a> Document<'a> {
    /// Lays out the tables that share one file. This fails only if a user's template does.
    pub fn new(layout: &OutputStyle, tables: &[&'a Table]) -> Result<Self> {
        let is_tabular =
            !matches!(layout.format, Format::Rust | Format::C | Format::Json | Format::Text);
        if is_tabular && tables.iter().any(|table| table.first_public_column().is_none()) {
            let message = format!(
                "this function is code, with no entries to write as {}; choose the format \
                 rust, c, json or text, or use `piecewise` or `minimax` for coefficients",
                layout.format
            );
            return Err(crate::error::Error::for_key(crate::request::key::FORMAT, message));
        }
        let parts = match (layout.format, &layout.template) {
            (Format::Csv, None) => vec![DocumentPart::Rows(tables[0], Format::Csv)],
            (Format::Json, None) => json::parts(tables),
            _ => template::parts(layout, tables)?,
        };
        Ok(Self { parts })
    }

    /// Draws a plot as an SVG document.
    #[cfg(feature = "cli")]
    pub fn plot(plot: &crate::table::Plot) -> Result<Self> {
        Ok(Self { parts: vec![DocumentPart::Text(plot::svg(plot)?)] })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.parts.iter().try_for_each(|part| part.write(out))?;
        out.flush()
    }

    pub fn to_text(&self) -> String {
        self.parts.iter().map(DocumentPart::to_text).collect()
    }
}

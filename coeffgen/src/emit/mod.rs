//! Turns computed tables into the text of a file.
//!
//! Tables and an [`OutputStyle`] go in, and a [`Document`] comes out. CSV, JSON and
//! memory files are written directly. Text, Rust, C, LaTeX and users' own formats go through tera
//! templates (`template.rs`), whose variables `context.rs` provides. Long arrays stay unformatted
//! until the document is written, and are then formatted in parallel (`stream.rs`). Nothing here
//! knows a kind of table by name.

mod array;
mod context;
mod header;
mod json;
mod latex;
mod literal;
mod memory;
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
mod word;

use std::io::{self, Write};

use part::DocumentPart;
pub(crate) use style::{OutputStyle, UserTemplate};
#[cfg(feature = "cli")]
pub(crate) use template::built_in;

use crate::error::{Error, Result};
use crate::request::{Format, key};
use crate::table::Table;

/// A file that is ready to be written. The long parts are formatted only as they are written.
pub(crate) struct Document<'a> {
    parts: Vec<DocumentPart<'a>>,
    /// Whether the file is raw bytes, and not text.
    pub is_binary: bool,
}

impl<'a> Document<'a> {
    /// Lays out the tables that share one file. This fails if a user's template does, or if the
    /// tables turn out not to suit the format.
    pub fn new(layout: &OutputStyle, tables: &[&'a Table]) -> Result<Self> {
        let parts = match (layout.format, &layout.template) {
            (Format::Csv, None) => vec![DocumentPart::Rows(tables[0], Format::Csv)],
            (Format::Json, None) => json::parts(tables),
            (format, None) if format.is_memory() => memory::parts(format, tables)?,
            _ => template::parts(layout, tables)?,
        };
        Ok(Self { parts, is_binary: layout.format == Format::Bin && layout.template.is_none() })
    }

    /// Draws a plot as an SVG document.
    #[cfg(feature = "cli")]
    pub fn plot(plot: &crate::table::Plot) -> Result<Self> {
        Ok(Self { parts: vec![DocumentPart::Text(plot::svg(plot)?)], is_binary: false })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.parts.iter().try_for_each(|part| part.write(out))?;
        out.flush()
    }

    /// Returns the whole file. Fails if it is not text.
    pub fn to_text(&self) -> Result<String> {
        if self.is_binary {
            let message =
                "the format bin is not text; write it to an `output`, or choose the format mem";
            return Err(Error::for_key(key::FORMAT, message));
        }
        Ok(self.parts.iter().map(DocumentPart::to_text).collect())
    }
}

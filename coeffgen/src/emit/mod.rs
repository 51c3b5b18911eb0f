//! From tables to the text of a file. Nothing here knows a kind by name.

mod array;
mod context;
mod header;
mod json;
mod latex;
mod literal;
#[cfg(feature = "cli")]
mod plot;
mod reserved;
mod routine;
mod rows;
mod stream;
mod style;
mod template;

use std::io::{self, Write};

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

#[derive(Clone)]
enum DocumentPart<'a> {
    Text(String),
    Array(array::Array<'a>, Format),
    Rows(&'a Table, Format),
}

impl<'a> Document<'a> {
    pub fn new(layout: &OutputStyle, tables: &[&'a Table]) -> Result<Self> {
        let parts = match (layout.format, &layout.template) {
            (Format::Csv, None) => vec![DocumentPart::Rows(tables[0], Format::Csv)],
            (Format::Json, None) => json::parts(tables),
            _ => template::parts(layout, tables)?,
        };
        Ok(Self { parts })
    }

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

impl DocumentPart<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text(text) => out.write_all(text.as_bytes()),
            Self::Array(array, format) => array.write(*format, out),
            Self::Rows(table, format) => rows::write(table, *format, out),
        }
    }

    fn to_text(&self) -> String {
        let mut bytes = Vec::new();
        self.write(&mut bytes).expect("memory takes every write");
        String::from_utf8(bytes).expect("only text is written")
    }
}

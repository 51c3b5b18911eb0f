//! The sentences that explain a table to the reader of a generated file.
//!
//! Each kind of table writes them, once in plain text for comments and JSON, and once in LaTeX. The
//! emitters only place them, so they need to know nothing of the mathematics.

use super::Column;
use crate::collect::CollectVec;

#[derive(Clone, Debug, Default)]
pub(crate) struct Description {
    /// One sentence that says what the table holds.
    pub title: String,
    /// The few sentences that follow the title: how accurate the table is, and any warnings. A kind
    /// states its error bound here. If it has none, the sentence on rounding takes that place.
    pub summary: Vec<String>,
    /// Sentences on how to use the entries, and on what the bound covers.
    pub notes: Vec<String>,
    /// A sentence that says what the entries are, if they are not true values rounded once. It
    /// replaces the standard sentence on rounding.
    pub accuracy: Option<String>,
    /// Whether `accuracy` states the scale of the entries, which then do not have the request's type.
    pub has_own_scale: bool,
    /// The two ends of the interval for JSON and templates, with rational ends as reduced
    /// fractions.
    pub interval: Option<[String; 2]>,
    /// Whether the user chose the ranges of the indices, so that the notes should state them.
    pub states_indices: bool,
    /// The caption of the table, in LaTeX.
    pub caption: String,
    /// Lines of LaTeX that stand above the table, such as the formula that it approximates.
    pub preface: Vec<String>,
    /// The LaTeX symbol that heads each column.
    pub symbols: Vec<&'static str>,
    /// Further columns that LaTeX sets before the entries, each with its symbol. They have a row for
    /// each value of the first index, such as the ends of each piece.
    pub legend: Vec<(&'static str, Column)>,
    /// Whether LaTeX should set the table as a square matrix, if it fits.
    pub is_matrix: bool,
}

impl Description {
    /// Returns every sentence after the title, which JSON and templates call the notes.
    pub fn sentences(&self) -> Vec<String> {
        [&self.summary[..], &self.notes[..]].concat()
    }

    /// Creates the description of a table whose entries are defined by their indices alone.
    pub fn indexed(title: &str, notes: &[&str], caption: &str, symbols: &[&'static str]) -> Self {
        Self {
            title: title.to_owned(),
            notes: notes.iter().map_to_vec(|&note| note.to_owned()),
            states_indices: true,
            caption: caption.to_owned(),
            symbols: symbols.to_vec(),
            ..Self::default()
        }
    }
}

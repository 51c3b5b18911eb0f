//! The sentences that explain a table to the reader of a generated file.
//!
//! Each kind of table writes them, once in plain text for comments and JSON, and once in LaTeX. The
//! emitters only place them, so they need to know nothing of the mathematics.

#[derive(Clone, Debug, Default)]
pub(crate) struct Description {
    /// One sentence that says what the table holds.
    pub title: String,
    /// Sentences on the table's conventions and error bounds, which follow the title.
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
    /// Whether LaTeX should set the table as a square matrix, if it fits.
    pub is_matrix: bool,
}

impl Description {
    /// Creates the description of a table whose entries are defined by their indices alone.
    pub fn indexed(title: &str, notes: &[&str], caption: &str, symbols: &[&'static str]) -> Self {
        Self {
            title: title.to_owned(),
            notes: notes.iter().map(|&note| note.to_owned()).collect(),
            states_indices: true,
            caption: caption.to_owned(),
            symbols: symbols.to_vec(),
            ..Self::default()
        }
    }
}

//! What a table says about itself, in plain text and in LaTeX.

#[derive(Clone, Debug, Default)]
pub(crate) struct Description {
    pub title: String,
    pub notes: Vec<String>,
    /// For entries that are not true values, rounded: what they are.
    pub accuracy: Option<String>,
    /// Whether `accuracy` states the scale of the entries, which then do not have the request's type.
    pub has_own_scale: bool,
    pub interval: Option<[String; 2]>,
    /// Whether the indices are settings, which the file should state.
    pub states_indices: bool,
    /// This and the rest are LaTeX.
    pub caption: String,
    /// Lines that stand above the table.
    pub preface: Vec<String>,
    /// Each column's symbol.
    pub symbols: Vec<&'static str>,
    pub is_matrix: bool,
}

impl Description {
    /// Of a table that its indices define.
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

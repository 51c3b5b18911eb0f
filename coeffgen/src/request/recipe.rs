//! The validated settings of a request, from which the command in a file's header is written.
//!
//! Every generated file states a command that makes it again. That command is built from the
//! recipe, so it is the same whether the request came from flags, a manifest or the builder.

#[cfg(feature = "emit")]
use super::ValueKind;
use super::{EntryType, Format, Key};

/// The settings of a request that has passed its check.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "emit"), allow(dead_code, reason = "the macros write no header"))]
pub(crate) struct Recipe {
    /// The name of the subcommand.
    pub kind: &'static str,
    /// The name from which the generated symbols are derived.
    pub name: String,
    /// The type of the entries.
    pub number: EntryType,
    /// The output format, or `None` if each output's extension decides.
    pub format: Option<Format>,
    /// Whether LaTeX output is a whole document.
    pub standalone: bool,
    /// The LaTeX source of the caption, if the user has given one.
    #[cfg(feature = "emit")]
    pub caption: Option<String>,
    /// The settings that decide the numbers and their name, as text, in the order of the kind's
    /// keys.
    pub settings: Vec<(Key, String)>,
}

#[cfg(feature = "emit")]
impl Recipe {
    /// Returns a shell command that gives the same table. It names no file, so that a generated
    /// file does not depend on where it was built.
    pub fn command(&self, format: Format, standalone: bool) -> String {
        let needs_no_quotes = |c: char| c.is_ascii_alphanumeric() || "+-./,=_".contains(c);
        let argument = |(key, value): &(Key, String)| match key.value_kind {
            // Between double quotes, a shell would look `n!` up in its history.
            ValueKind::Formula if value.contains('!') => format!(" '{value}'"),
            ValueKind::Formula => format!(" \"{value}\""),
            _ if value.contains('!') => format!(" {} '{value}'", key.flag()),
            ValueKind::Switch => format!(" {}", key.flag()),
            _ if value.chars().all(needs_no_quotes) => format!(" {} {value}", key.flag()),
            _ => format!(" {} \"{value}\"", key.flag()),
        };
        let arguments: String = self.settings.iter().map(argument).collect();
        let standalone = if standalone { " --standalone" } else { "" };
        // Single quotes keep a shell from reading the dollar signs and backslashes of LaTeX.
        let caption = match &self.caption {
            Some(text) if format == Format::Latex => {
                format!(" --caption '{}'", text.replace('\'', r"'\''"))
            }
            _ => String::new(),
        };
        format!("coeffgen {}{arguments} --format {format}{standalone}{caption}", self.kind)
    }
}

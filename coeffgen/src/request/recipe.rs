//! A request that has passed its check, with each setting in its one spelling.

use super::{EntryType, Format, Key, ValueKind};

#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub kind: &'static str,
    pub name: String,
    pub number: EntryType,
    pub format: Option<Format>,
    pub standalone: bool,
    /// The settings that decide the numbers and their name, in the order of the kind's keys.
    pub settings: Vec<(Key, String)>,
}

impl Recipe {
    /// The command line that gives the same table. It has no path.
    pub fn command(&self, format: Format, standalone: bool) -> String {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "+-./,=_".contains(c);
        let word = |(key, value): &(Key, String)| match key.value_kind {
            // Between double quotes, a shell would look `n!` up in its history.
            ValueKind::Formula if value.contains('!') => format!(" '{value}'"),
            ValueKind::Formula => format!(" \"{value}\""),
            _ if value.contains('!') => format!(" {} '{value}'", key.flag()),
            ValueKind::Switch => format!(" {}", key.flag()),
            _ if value.chars().all(is_plain) => format!(" {} {value}", key.flag()),
            _ => format!(" {} \"{value}\"", key.flag()),
        };
        let words: String = self.settings.iter().map(word).collect();
        let standalone = if standalone { " --standalone" } else { "" };
        format!("coeffgen {}{words} --format {format}{standalone}", self.kind)
    }
}

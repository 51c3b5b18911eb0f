//! What `coeffs-macro` and the binary need. It is no public interface, and changes without notice.

#[cfg(feature = "cli")]
pub use crate::cli::run as run_command_line;
use crate::error::Error;
use crate::request::{Key, Kind, Request, Spelled};
use crate::table::Role;
use crate::text::listed;
use crate::{Format, Table, compute, limits, symbols};

/// A refusal, and the position of the argument at fault, if one is.
pub struct Refusal {
    pub argument: Option<usize>,
    /// Whether its key is at fault, and not its value.
    pub is_about_key: bool,
    pub message: String,
}

/// Computes a macro's table from its keys and values. Only an item macro takes a name.
pub fn compute(
    kind: &str,
    arguments: &[(String, String)],
    is_item: bool,
) -> Result<Table, Refusal> {
    let kind = Kind::from_spelling(kind).expect("each macro is named for a kind");
    let is_taken = |key: &Key| match key {
        Key::Format
        | Key::Standalone
        | Key::Output
        | Key::Template
        | Key::Plot
        | Key::WithCompanion => false,
        Key::Name => is_item,
        _ => true,
    };
    let keys: Vec<Key> = kind.keys().filter(is_taken).collect();
    let mut request = Request::new(kind);
    for (position, (name, value)) in arguments.iter().enumerate() {
        let refuse =
            |message| Err(Refusal { argument: Some(position), is_about_key: true, message });
        match Key::from_spelling(name) {
            Some(key) if request.settings.contains_key(&key) => {
                return refuse(format!("`{name}` is given twice; remove one"));
            }
            Some(key) if keys.contains(&key) => request = request.set(key, value),
            _ => {
                let keys = listed(keys.iter().map(|key| format!("`{}`", key.identifier())), "and");
                return refuse(format!("this macro takes no `{name}`; its keys are {keys}"));
            }
        }
    }
    request.check(limits::MACRO).and_then(compute::table).map_err(|error: Error| Refusal {
        argument: arguments
            .iter()
            .position(|(name, _)| error.key.is_some() && Key::from_spelling(name) == error.key),
        is_about_key: false,
        message: error.to_string(),
    })
}

/// The items of a series, with the names that a generated file gives them.
pub struct SeriesItems {
    pub coefficients: String,
    pub max_error: String,
    /// Rust source, if the series is of floats.
    pub functions: Option<String>,
}

pub fn series_items(table: &Table) -> SeriesItems {
    let fill = |source: String, (name, value): (&str, String)| {
        source.replace(&format!("{{{{ table.function.{name} }}}}"), &value)
    };
    let template = coeffgen_templates::RUST_EVALUATOR.to_owned();
    SeriesItems {
        coefficients: symbols::array(&table.request.name, Role::COEFFICIENT.suffix, Format::Rust),
        max_error: symbols::max_error(&table.request.name),
        functions: symbols::function_variables(table, Format::Rust)
            .map(|all| all.into_iter().fold(template, fill)),
    }
}

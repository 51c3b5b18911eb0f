//! What `coeffs-macro` and the binary need. It is no public interface, and changes without notice.

#[cfg(feature = "cli")]
pub use crate::cli::run as run_command_line;
use crate::error::Error;
use crate::request::{Format, Key, Request, Takes, key};
use crate::table::{Role, Table, symbols};
use crate::text::listed;
use crate::{kinds, limits};

/// How a macro reads the tokens after a key.
#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    /// It may stand alone.
    Switch,
    /// A word means itself, and not a constant of that name.
    Word,
    /// A comma between numbers ends nothing.
    List,
    Other,
}

/// A key has one syntax in every kind that takes it.
pub fn syntax(name: &str) -> Syntax {
    let key = kinds::ALL.iter().flat_map(|kind| kind.keys()).find(|key| key.is_spelled(name));
    match key.map(|key| key.takes) {
        Some(Takes::Switch) => Syntax::Switch,
        Some(Takes::Word(..)) => Syntax::Word,
        Some(Takes::List(_)) => Syntax::List,
        _ => Syntax::Other,
    }
}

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
    let kind = kinds::named(kind).expect("each macro is named for a kind");
    let is_taken = |key: &Key| !key.is_for_files && (is_item || *key != key::NAME);
    let keys: Vec<Key> = kind.keys().filter(is_taken).collect();
    let (mut request, mut given) = (Request::new(kind.name), Vec::new());
    for (position, (name, value)) in arguments.iter().enumerate() {
        let refuse =
            |message| Err(Refusal { argument: Some(position), is_about_key: true, message });
        let Some(&key) = keys.iter().find(|key| key.is_spelled(name)) else {
            let keys = listed(keys.iter().map(|key| format!("`{key}`")), "and");
            return refuse(format!("this macro takes no `{name}`; its keys are {keys}"));
        };
        if given.contains(&key) {
            return refuse(format!("`{name}` is given twice; remove one"));
        }
        given.push(key);
        request = request.set(key, value);
    }
    let table = kinds::check(&request, limits::MACRO).and_then(|mut checked| checked.compute());
    table.map_err(|error: Error| Refusal {
        argument: given.iter().position(|key| Some(key.name) == error.key),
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
        coefficients: symbols::array(&table.recipe.name, Role::COEFFICIENT.suffix, Format::Rust),
        max_error: symbols::max_error(&table.recipe.name),
        functions: symbols::function_variables(table, Format::Rust)
            .map(|all| all.into_iter().fold(template, fill)),
    }
}

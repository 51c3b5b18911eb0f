//! What `coeffs-macro` and the binary need. It is no public interface, and changes without notice.

#[cfg(feature = "cli")]
pub use crate::cli::run as run_command_line;
use crate::codegen::Language;
use crate::error::Error;
use crate::maths::Values;
use crate::request::{Format, Key, Request, Type, ValueKind, key};
use crate::table::{Column, Table, symbols};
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
    let key = kinds::ALL.iter().flat_map(|kind| kind.keys()).find(|key| key.matches(name));
    match key.map(|key| key.value_kind) {
        Some(ValueKind::Switch) => Syntax::Switch,
        Some(ValueKind::Word(..)) => Syntax::Word,
        Some(ValueKind::List(_)) => Syntax::List,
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
        let Some(&key) = keys.iter().find(|key| key.matches(name)) else {
            let keys = listed(keys.iter().map(|key| format!("`{key}`")), "and");
            return refuse(format!("this macro takes no `{name}`; its keys are {keys}"));
        };
        if given.contains(&key) {
            return refuse(format!("`{name}` is given twice; remove one"));
        }
        given.push(key);
        request = request.set(key, value);
    }
    let table =
        kinds::check(&request, limits::MACRO_BUDGET).and_then(|mut checked| checked.compute());
    // A stable proc-macro cannot raise a compiler warning, but Cargo shows its standard error.
    for warning in table.iter().flat_map(|table| &table.warnings) {
        eprintln!("warning: in a `{}` macro: {warning}", kind.name);
    }
    table.map_err(|error: Error| Refusal {
        argument: given.iter().position(|key| Some(key.name) == error.key),
        is_about_key: false,
        message: error.to_string(),
    })
}

/// What an item macro gives beside its numbers, with the names that a generated file has.
pub struct Items {
    /// The name of each array, its entries and its shape.
    pub arrays: Vec<(String, Values, Vec<usize>)>,
    /// Rust source of the bound and the functions.
    pub source: String,
    /// The names in that source.
    pub names: Vec<String>,
}

/// `None` if the table has no function.
pub fn items(table: &Table) -> Option<Items> {
    let (name, rust) = (&table.recipe.name, Format::Rust);
    let mut source = match symbols::routine(table, rust) {
        Some(routine) => routine.source(Language::Rust)?,
        None => symbols::function_variables(table, rust)?.into_iter().fold(
            coeffgen_templates::RUST_EVALUATOR.to_owned(),
            |source, (name, value)| {
                source.replace(&format!("{{{{ table.function.{name} }}}}"), &value)
            },
        ),
    };
    let mut names = symbols::function_names(name, rust).to_vec();
    if let Some(bound) = table.max_error {
        let float = if table.recipe.number.r#type() == Type::F32 { Type::F32 } else { Type::F64 };
        let (about, name) = (symbols::max_error_comment(table), symbols::max_error_name(name));
        let literal = symbols::float_literal(bound.to_f64(), float, rust);
        source += &format!("/// {about}\npub const {name}: {float} = {literal};");
        names.push(name);
    }
    Some(Items { arrays: arrays(table), source, names })
}

/// The name of each array, its entries and its shape.
pub fn arrays(table: &Table) -> Vec<(String, Values, Vec<usize>)> {
    let array = |column: &Column| {
        let name = symbols::array_name(&table.recipe.name, column.role.suffix, Format::Rust);
        (name, column.values.clone(), table.shape_of(column))
    };
    table.arrays().map(array).collect()
}

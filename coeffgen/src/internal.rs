//! The interface between this library and its two companions, `coeffs-macro` and the binary.
//!
//! A macro parses its tokens into pairs of a key and a text, calls [`compute`], and turns the
//! result of [`arrays`] or [`items`] back into tokens. These items are public only because another
//! crate calls them. They may change without notice, so the crates pin each other's version.

#[cfg(feature = "cli")]
pub use crate::cli::run as run_command_line;
use crate::codegen::Language;
use crate::collect::{CollectVec, PushAll};
use crate::error::Error;
use crate::maths::Values;
use crate::request::{EntryType, Format, Key, Request, Type, ValueKind, key};
use crate::table::{Column, Table, symbols};
use crate::text::listed;
use crate::{kinds, limits};

/// The way in which a macro must read the tokens that follow a key.
#[derive(Clone, Copy, PartialEq)]
pub enum MacroSyntax {
    /// The key is a boolean, and may stand alone to mean `true`.
    Switch,
    /// An identifier is a word such as `f32`, and not the name of a constant.
    Word,
    /// A comma between numbers belongs to the value, as in `interval = 0,4`.
    List,
    /// The value is a number, a range or a string, and ends at the next comma.
    Other,
}

/// Returns the syntax of the key called `name`, which is the same in every kind of table.
pub fn syntax(name: &str) -> MacroSyntax {
    for kind in kinds::ALL {
        for key in kind.keys() {
            if key.matches(name) {
                return match key.value_kind {
                    ValueKind::Switch => MacroSyntax::Switch,
                    ValueKind::Word(..) => MacroSyntax::Word,
                    ValueKind::List(_) => MacroSyntax::List,
                    _ => MacroSyntax::Other,
                };
            }
        }
    }
    MacroSyntax::Other
}

/// An error message for a macro, with what is needed to point at the offending tokens.
pub struct MacroError {
    /// The position of the argument at fault, if a single one is.
    pub argument: Option<usize>,
    /// Whether that argument's key is at fault, rather than its value.
    pub is_about_key: bool,
    pub message: String,
}

/// Computes a table of the given kind from a macro's keys and values, within the budget for macros.
/// `is_item` is true for a macro that defines items, which alone accepts the key `name`.
pub fn compute(
    kind: &str,
    arguments: &[(String, String)],
    is_item: bool,
) -> Result<Table, MacroError> {
    let kind = kinds::named(kind).expect("each macro is named for a kind");
    let is_accepted = |key: &Key| !key.is_for_files && (is_item || *key != key::NAME);
    let keys: Vec<Key> = kind.keys().filter_to_vec(is_accepted);
    let (mut request, mut given) = (Request::new(kind.name), Vec::new());
    for (position, (name, value)) in arguments.iter().enumerate() {
        let refuse =
            |message| Err(MacroError { argument: Some(position), is_about_key: true, message });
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
    let table = kinds::check(&request, limits::MACRO_BUDGET).and_then(|mut checked| {
        check_rust_has_type(checked.recipe.number)?;
        checked.compute()
    });
    // A stable proc-macro cannot raise a compiler warning, but Cargo shows its standard error.
    if let Ok(table) = &table {
        for warning in &table.warnings {
            eprintln!("warning: in a `{}` macro: {warning}", kind.name);
        }
    }
    table.map_err(|error: Error| MacroError {
        argument: given.iter().position(|key| Some(key.name) == error.key),
        is_about_key: false,
        message: error.to_string(),
    })
}

/// Fails if the entries are wider than every integer type of Rust.
fn check_rust_has_type(number: EntryType) -> Result<(), Error> {
    let Some(fixed) = number.fixed().filter(|fixed| fixed.width > u128::BITS) else {
        return Ok(());
    };
    let message = format!(
        "Rust has no {}-bit integers; choose a type of up to 128 bits, or write the format bin, csv \
         or json from a build script",
        fixed.width
    );
    Err(Error::for_key(key::TYPE, message))
}

/// Everything that an item macro such as `minimax_fn!` defines, named as in a generated Rust file.
pub struct MacroItems {
    /// The name, the entries and the shape of each array.
    pub arrays: Vec<(String, Values, Vec<usize>)>,
    /// The Rust source of the functions and of the constant that holds the error bound.
    pub source: String,
    /// The names to export: those that `source` defines, and those of the public arrays.
    pub names: Vec<String>,
}

/// Returns the items for a table, or `None` if the table has no function to evaluate it.
pub fn items(table: &Table) -> Option<MacroItems> {
    let (name, rust) = (&table.recipe.name, Format::Rust);
    let mut source = match symbols::routine(table, rust) {
        Some(routine) => routine.source(Language::Rust)?,
        // A Chebyshev series has no routine. Its template is filled in by plain substitution,
        // because the macros are built without the template engine.
        None => {
            let mut source = coeffgen_templates::RUST_EVALUATOR.to_owned();
            for (name, value) in &symbols::function_variables(table, rust)? {
                source = source.replace(format!("{{{{ table.function.{name} }}}}").as_str(), value);
            }
            source
        }
    };
    let mut names = symbols::function_names(name, rust).to_vec();
    if let Some(bound) = table.max_error {
        let float = if table.recipe.number.r#type() == Type::F32 { Type::F32 } else { Type::F64 };
        let (about, name) = (symbols::max_error_comment(table), symbols::max_error_name(name));
        let literal = symbols::float_literal(bound.to_f64(), float, rust);
        source += &format!("/// {about}\npub const {name}: {float} = {literal};");
        names.push(name);
    }
    let arrays = arrays(table);
    if table.first_public_column().is_some() {
        names.push_all(arrays.iter().map(|(name, ..)| name.clone()));
    }
    Some(MacroItems { arrays, source, names })
}

/// Returns the name, the entries and the shape of each array of a table. Small floats are given as
/// their bit patterns.
pub fn arrays(table: &Table) -> Vec<(String, Values, Vec<usize>)> {
    let array = |column: &Column| {
        let name = symbols::array_name(&table.recipe.name, column.role.suffix, Format::Rust);
        let values = match table.recipe.number.small_float() {
            Some(format) => column.values.bit_patterns(format),
            None => column.values.clone(),
        };
        (name, values, table.shape_of(column))
    };
    table.arrays().map_to_vec(array)
}

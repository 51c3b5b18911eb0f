//! The names in generated Rust and C, and the facts that a table's function is written from.

use super::{ColumnRole, Table};
use crate::codegen::NamedRoutine;
use crate::request::{Format, Type};

/// Rust's constants are in upper case. Elsewhere the name stays as it was typed.
pub(crate) fn array_name(name: &str, suffix: &str, format: Format) -> String {
    let symbol = format!("{name}{suffix}");
    if format == Format::Rust { symbol.to_ascii_uppercase() } else { symbol }
}

/// A table's function, and the one over a slice.
pub(crate) fn function_names(name: &str, format: Format) -> [String; 2] {
    let name = if format == Format::Rust { name.to_ascii_lowercase() } else { name.to_owned() };
    let slice = format!("{name}_slice");
    [name, slice]
}

pub(crate) fn max_error_name(name: &str) -> String {
    format!("{}_MAX_ERROR", name.to_ascii_uppercase())
}

/// The comment on that constant.
pub(crate) fn max_error_comment(table: &Table) -> String {
    let error = if table.is_relative { "relative error" } else { "error" };
    format!("A proven bound on the {error}, over the whole interval.")
}

pub(crate) fn type_name(r#type: Type, format: Format) -> String {
    let name = match (r#type, format) {
        (Type::F64, Format::C) => "double",
        (Type::F32, Format::C) => "float",
        (Type::I8 | Type::I16 | Type::I32 | Type::I64, Format::C) => {
            return format!("int{}_t", &r#type.to_string()[1..]);
        }
        (Type::U8 | Type::U16 | Type::U32 | Type::U64, Format::C) => {
            return format!("uint{}_t", &r#type.to_string()[1..]);
        }
        (Type::Decimal | Type::Exact, Format::C) => "char *const",
        (Type::Decimal | Type::Exact, Format::Rust) => "&str",
        _ => return r#type.to_string(),
    };
    name.to_owned()
}

/// An `f32` if the table is of that type, and else an `f64`, as a literal of that type.
pub(crate) fn float_literal(value: f64, r#type: Type, format: Format) -> String {
    match (r#type, format) {
        (Type::F32, Format::C) => format!("{:?}f", value as f32),
        (Type::F32, Format::Rust | Format::Text | Format::Latex) => format!("{:?}", value as f32),
        _ => format!("{value:?}"),
    }
}

/// The variables of `table.function`, if the table is a series of floats.
pub(crate) fn function_variables(
    table: &Table,
    format: Format,
) -> Option<[(&'static str, String); 6]> {
    let mapping = table.clenshaw?;
    let (name, r#type) = (&table.recipe.name, table.recipe.number.r#type());
    let [scalar, slice] = function_names(name, format);
    Some([
        ("name", scalar),
        ("slice_name", slice),
        ("type", type_name(r#type, format)),
        ("coefficients", array_name(name, ColumnRole::COEFFICIENT.suffix, format)),
        ("centre", float_literal(mapping.centre, r#type, format)),
        ("scale", float_literal(mapping.scale, r#type, format)),
    ])
}

/// A table's routine, if it has one, with the names that this format gives it.
pub(crate) fn routine(table: &Table, format: Format) -> Option<NamedRoutine<'_>> {
    let [name, slice_name] = function_names(&table.recipe.name, format);
    let coefficients = array_name(&table.recipe.name, ColumnRole::COEFFICIENT.suffix, format);
    Some(NamedRoutine { routine: table.routine.as_ref()?, name, slice_name, table: coefficients })
}

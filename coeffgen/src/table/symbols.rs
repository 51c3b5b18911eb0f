//! The names, types and literals that generated Rust and C use for a table.
//!
//! Both the templates and the macros take them from here, so a macro defines the same names as a
//! generated file does. In each function, `name` is the table's name as the user gave it.

use super::{ColumnRole, Table};
use crate::codegen::NamedRoutine;
use crate::collect::CollectVec;
use crate::request::{Format, Type};

/// Returns the name of the array with the given suffix. It is in upper case in Rust only.
pub(crate) fn array_name(name: &str, suffix: &str, format: Format) -> String {
    let symbol = format!("{name}{suffix}");
    if format == Format::Rust { symbol.to_ascii_uppercase() } else { symbol }
}

/// Returns the name of the function of one argument, and that of the function over a slice.
pub(crate) fn function_names(name: &str, format: Format) -> [String; 2] {
    let name = if format == Format::Rust { name.to_ascii_lowercase() } else { name.to_owned() };
    let slice = format!("{name}_slice");
    [name, slice]
}

/// Returns the name of the constant that holds the error bound.
pub(crate) fn max_error_name(name: &str) -> String {
    format!("{}_MAX_ERROR", name.to_ascii_uppercase())
}

/// Returns the comment on the constant that holds the error bound.
pub(crate) fn max_error_comment(table: &Table) -> String {
    let details = table.measure.sentences().iter().map_to_vec(|text| format!(" {text}")).concat();
    let error = table.measure.noun();
    format!("A proven bound on the {error} over the whole interval.{details}")
}

/// Returns the name of an array's element type in the language of `format`.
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

/// Writes `value` as an `f32` literal if `type` is `f32`, and otherwise as an `f64` literal.
pub(crate) fn float_literal(value: f64, r#type: Type, format: Format) -> String {
    match (r#type, format) {
        (Type::F32, Format::C) => format!("{:?}f", value as f32),
        (Type::F32, Format::Rust | Format::Text | Format::Latex) => format!("{:?}", value as f32),
        _ => format!("{value:?}"),
    }
}

/// Returns the template variables of `table.function`, from which Clenshaw's recurrence is written,
/// or `None` unless the table is a Chebyshev series in floats.
pub(crate) fn function_variables(
    table: &Table,
    format: Format,
) -> Option<[(&'static str, String); 9]> {
    let mapping = table.clenshaw?;
    let (name, r#type) = (&table.recipe.name, table.recipe.number.r#type());
    let [scalar, slice] = function_names(name, format);
    // This is the clamped value of a result called y, or nothing. NaN passes through.
    let mut clamp = String::new();
    for (comparison, limit) in ['<', '>'].into_iter().zip(table.clenshaw_clamp) {
        let Some(limit) = limit.map(|limit| float_literal(limit, r#type, format)) else { continue };
        let otherwise = if clamp.is_empty() { "y" } else { &clamp };
        clamp = match format {
            Format::C => format!("y {comparison} {limit} ? {limit} : {otherwise}"),
            _ if clamp.is_empty() => {
                format!("if y {comparison} {limit} {{ {limit} }} else {{ y }}")
            }
            _ => format!("if y {comparison} {limit} {{ {limit} }} else {otherwise}"),
        };
    }
    // The Rust template can have no conditions, so it gets the text to put around its result.
    let [before_result, after_result] = match clamp.is_empty() {
        true => [String::new(), String::new()],
        false => ["{ let y = ".to_owned(), format!("; {clamp} }}")],
    };
    Some([
        ("clamp", clamp),
        ("before_result", before_result),
        ("after_result", after_result),
        ("name", scalar),
        ("slice_name", slice),
        ("type", type_name(r#type, format)),
        ("coefficients", array_name(name, ColumnRole::COEFFICIENT.suffix, format)),
        ("centre", float_literal(mapping.centre, r#type, format)),
        ("scale", float_literal(mapping.scale, r#type, format)),
    ])
}

/// Returns the table's routine, if it has one, with the names that it has in `format`.
pub(crate) fn routine(table: &Table, format: Format) -> Option<NamedRoutine<'_>> {
    let [name, slice_name] = function_names(&table.recipe.name, format);
    let role = table.columns.first().map_or(ColumnRole::PRIVATE, |column| column.role);
    let coefficients = array_name(&table.recipe.name, role.suffix, format);
    Some(NamedRoutine { routine: table.routine.as_ref()?, name, slice_name, table: coefficients })
}

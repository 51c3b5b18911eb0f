//! JSON: one object for a table, or one object of such objects by name.

use serde_json::{Value, json};

use super::{Part, array, context, describe};
use crate::{Format, Table};

pub(super) fn parts<'a>(tables: &[&'a Table]) -> Vec<Part<'a>> {
    if let [table] = tables {
        return [object(table), vec![Part::Text("\n".into())]].concat();
    }
    let mut parts = Vec::new();
    for (position, table) in tables.iter().enumerate() {
        let before = if position == 0 { "{" } else { "," };
        parts.push(Part::Text(format!("{before}\n{}: ", json!(table.request.name))));
        parts.extend(object(table));
    }
    parts.push(Part::Text("\n}\n".into()));
    parts
}

fn object(table: &Table) -> Vec<Part<'_>> {
    let (request, description) = (&table.request, describe::describe(table));
    let mut fields: Vec<(&str, Value)> = vec![
        ("kind", json!(request.kind.to_string())),
        ("name", json!(request.name)),
        ("title", json!(description.title)),
        ("notes", json!(description.notes)),
        ("command", json!(describe::command(request, Format::Json, false))),
        ("type", json!(request.number.r#type().to_string())),
        ("indices", context::indices(table)),
        ("shape", json!(table.shape())),
    ];
    fields.extend(description.interval.map(|interval| ("interval", json!(interval))));
    if let Some(plan) = table.plan {
        fields.extend([("terms", json!(plan.terms)), ("max_error", json!(plan.max_error))]);
    }
    let fields: Vec<String> =
        fields.iter().map(|(key, value)| format!("\n    \"{key}\": {value}")).collect();
    let mut parts = vec![Part::Text(format!("{{{}", fields.join(",")))];
    for array in array::arrays(table, Format::Json) {
        parts.push(Part::Text(format!(",\n    \"{}\": ", array.role.plural)));
        parts.push(Part::Array(array, Format::Json));
    }
    parts.push(Part::Text("\n}".into()));
    parts
}

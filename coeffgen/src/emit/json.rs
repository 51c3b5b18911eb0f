//! JSON: one object for a table, or one object of such objects by name.

use super::{Part, array};
use crate::axis::Axis;
use crate::request::Format;
use crate::table::{Figure, Table};

pub(super) fn parts<'a>(tables: &[&'a Table]) -> Vec<Part<'a>> {
    if let [table] = tables {
        return [object(table), vec![Part::Text("\n".into())]].concat();
    }
    let mut parts = Vec::new();
    for (position, table) in tables.iter().enumerate() {
        let before = if position == 0 { "{" } else { "," };
        parts.push(Part::Text(format!("{before}\n{}: ", quote(&table.recipe.name))));
        parts.extend(object(table));
    }
    parts.push(Part::Text("\n}\n".into()));
    parts
}

fn object(table: &Table) -> Vec<Part<'_>> {
    let Table { recipe, description, .. } = table;
    let mut fields = vec![
        ("kind", quote(recipe.kind)),
        ("name", quote(&recipe.name)),
        ("title", quote(&description.title)),
        ("notes", list(&description.notes, |note| quote(note))),
        ("command", quote(&recipe.command(Format::Json, false))),
        ("type", quote(&recipe.number.to_string())),
        ("indices", list(&table.axes, index)),
        ("shape", list(&table.shape(), usize::to_string)),
    ];
    fields
        .extend(description.interval.iter().map(|ends| ("interval", list(ends, |end| quote(end)))));
    fields.extend(table.figures.iter().map(|(name, value)| (*name, figure(value))));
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

fn index(axis: &Axis) -> String {
    let (Axis { name, first, len, is_range }, last) = (axis, axis.last());
    format!(
        r#"{{"first":"{first}","is_range":{is_range},"last":"{last}","len":{len},"name":"{name}"}}"#
    )
}

fn figure(figure: &Figure) -> String {
    match figure {
        Figure::Count(count) => count.to_string(),
        Figure::Bound(Some(bound)) => zmij::Buffer::new().format_finite(bound.to_f64()).to_owned(),
        Figure::Float(value) => zmij::Buffer::new().format_finite(*value).to_owned(),
        Figure::Floats(values) => {
            list(values, |&value| self::figure(&value.map_or(Figure::Bound(None), Figure::Float)))
        }
        Figure::Bound(None) => "null".to_owned(),
    }
}

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(write).collect::<Vec<_>>().join(","))
}

/// A string literal. It is written here, as the features of a JSON crate are not ours to fix.
pub(crate) fn quote(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => literal.extend(character.escape_default()),
            '\u{8}' => literal += r"\b",
            '\u{c}' => literal += r"\f",
            ..' ' => literal += &format!(r"\u{:04x}", u32::from(character)),
            _ => literal.push(character),
        }
    }
    literal + "\""
}

//! Writes tables as JSON.
//!
//! A file with one table is one object, with the table's description and then its arrays. A file
//! with several is an object that maps each table's name to such an object. The text is written by
//! hand, so that the long arrays can be streamed.

use super::array;
use super::part::DocumentPart;
use crate::axis::Axis;
use crate::collect::{CollectVec, PushAll};
use crate::request::Format;
use crate::table::{ColumnRole, Statistic, Table};

/// Returns the parts of a JSON file that holds these tables.
pub(super) fn parts<'a>(tables: &[&'a Table]) -> Vec<DocumentPart<'a>> {
    if let [table] = tables {
        return [object(table), vec![DocumentPart::Text("\n".into())]].concat();
    }
    let mut parts = Vec::new();
    for (position, table) in tables.iter().enumerate() {
        let before = if position == 0 { "{" } else { "," };
        parts.push(DocumentPart::Text(format!("{before}\n{}: ", quote(&table.recipe.name))));
        parts.push_all(object(table));
    }
    parts.push(DocumentPart::Text("\n}\n".into()));
    parts
}

/// Returns the parts of the object for one table.
fn object(table: &Table) -> Vec<DocumentPart<'_>> {
    let Table { recipe, description, .. } = table;
    let mut fields = vec![
        ("kind", quote(recipe.kind)),
        ("name", quote(&recipe.name)),
        ("title", quote(&description.title)),
        ("notes", list(&description.sentences(), |note| quote(note))),
        ("command", quote(&recipe.command(Format::Json, false))),
        ("type", quote(&recipe.number.to_string())),
    ];
    if table.first_public_column().is_some() {
        fields.push(("indices", list(&table.axes, axis_object)));
        fields.push(("shape", list(&table.shape(), usize::to_string)));
    }
    fields.push_all(
        description.interval.iter().map(|ends| ("interval", list(ends, |end| quote(end)))),
    );
    fields.push_all(table.statistics.iter().map(|(name, value)| (*name, statistic(value))));
    let fields: Vec<String> =
        fields.iter().map_to_vec(|(key, value)| format!("\n    \"{key}\": {value}"));
    let mut parts = vec![DocumentPart::Text(format!("{{{}", fields.join(",")))];
    let arrays = array::arrays(table, Format::Json).into_iter();
    for array in arrays.filter(|array| array.role != ColumnRole::PRIVATE) {
        parts.push(DocumentPart::Text(format!(",\n    \"{}\": ", array.role.plural)));
        parts.push(DocumentPart::Array(array, Format::Json));
    }
    parts.push(DocumentPart::Text("\n}".into()));
    parts
}

fn axis_object(axis: &Axis) -> String {
    let (Axis { name, first, len, is_range }, last) = (axis, axis.last());
    format!(
        r#"{{"first":"{first}","is_range":{is_range},"last":"{last}","len":{len},"name":"{name}"}}"#
    )
}

fn statistic(statistic: &Statistic) -> String {
    match statistic {
        Statistic::Count(count) => count.to_string(),
        Statistic::Bound(Some(bound)) => {
            zmij::Buffer::new().format_finite(bound.to_f64()).to_owned()
        }
        Statistic::Float(value) => zmij::Buffer::new().format_finite(*value).to_owned(),
        Statistic::Floats(values) => list(values, |&value| {
            self::statistic(&value.map_or(Statistic::Bound(None), Statistic::Float))
        }),
        Statistic::Requirements(requirements) => list(requirements, |(text, violation)| {
            let violation = self::statistic(&Statistic::Bound(Some(*violation)));
            format!(r#"{{"text":{},"violation":{violation}}}"#, quote(text))
        }),
        Statistic::Intervals(intervals) => list(intervals, |ends| list(ends, |end| quote(end))),
        Statistic::Text(text) => quote(text),
        Statistic::Bound(None) => "null".to_owned(),
    }
}

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map_to_vec(write).join(","))
}

/// Returns a JSON string literal. No JSON crate is used, because other crates in a user's build
/// could turn on features of it that change the output.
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

//! What a template sees. It is a public interface, and docs/manifest.md describes it.

use serde_json::{Value, json};

use super::array::{self, Array};
use super::rows::Rows;
use super::{Layout, Part, describe, latex, literal};
use crate::axis::Axis;
use crate::maths::Rounding;
use crate::request::Number;
use crate::{Format, Table, Type, symbols};

/// Stands on both sides of the number of a part that is written later.
pub(super) const MARK: char = '\0';

/// A built-in template only places the long parts, so it gets marks for them, and no lists.
pub(super) struct Context<'a, 'b> {
    pub layout: &'b Layout,
    pub deferred: Vec<Part<'a>>,
}

impl<'a> Context<'a, '_> {
    pub fn file(&mut self, tables: &[&'a Table]) -> Value {
        let tables: Vec<Value> = tables.iter().map(|table| self.table(table)).collect();
        let mut file = json!({ "format": self.layout.format.to_string(), "standalone": self.layout.standalone });
        file["tables"] = tables.into();
        file
    }

    fn body(&mut self, part: Part<'a>) -> Value {
        if self.layout.template.is_some() {
            return part.to_text().into();
        }
        self.deferred.push(part);
        format!("{MARK}{}{MARK}", self.deferred.len() - 1).into()
    }

    fn table(&mut self, table: &'a Table) -> Value {
        let (request, format) = (&table.request, self.layout.format);
        let description = describe::describe(table);
        let command = describe::command(request, format, self.layout.standalone);
        let digits = match request.number {
            Number::Rounded(Rounding::Decimal { digits }) => Some(digits),
            _ => None,
        };
        let function = symbols::function_variables(table, format);
        let mut context = json!({
            "kind": request.kind.to_string(),
            "name": request.name,
            "type": request.number.r#type().to_string(),
            "digits": digits,
            "header": description.header(&command),
            "title": description.title,
            "notes": description.notes,
            "fingerprint": fingerprint(&command),
            "command": command,
            "interval": description.interval,
            "indices": indices(table),
            "len": table.axes.iter().map(|axis| axis.len).product::<usize>(),
            "lengths": lengths(table),
            "max_error": max_error(table, format),
            "function": function.map(Value::from_iter),
            "latex": null,
        });
        context["body"] = match format {
            Format::Latex => {
                let (body, settings) = latex::typeset(table, &description);
                context["latex"] = settings;
                self.body(Part::Text(body))
            }
            Format::Text | Format::Csv => self.body(Part::Rows(table, format)),
            _ => Value::Null,
        };
        context["arrays"] =
            array::arrays(table, format).into_iter().map(|array| self.array(array)).collect();
        if self.layout.template.is_some() {
            context["rows"] = rows(table, format);
        }
        context
    }

    fn array(&mut self, array: Array<'a>) -> Value {
        let format = self.layout.format;
        let mut context = json!({
            "name": array.name,
            "role": array.role.plural,
            "description": array.description,
            "type": symbols::type_name(array.r#type, format),
            "shape": array.shape,
            "is_large": array.is_large(),
            "declarations": array.declarations(format),
        });
        if self.layout.template.is_some() {
            let literal = |index| {
                let mut text = String::new();
                array.push_literal(&mut text, index, format);
                text
            };
            let all = 0..array.values.len();
            context["literals"] = all.clone().map(literal).collect();
            context["values"] =
                all.map(|index| literal::text(&array.values, index, Format::Text)).collect();
        }
        context["body"] = self.body(Part::Array(array, format));
        context
    }
}

/// By FNV-1a. In an include guard, it makes two tables of one name clash, and not hide each other.
fn fingerprint(command: &str) -> String {
    let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    format!("{:08X}", command.bytes().fold(0x811c_9dc5, mix))
}

pub(super) fn indices(table: &Table) -> Value {
    let index = |axis: &Axis| {
        let (first, last) = (axis.first.to_string(), axis.last().to_string());
        json!({ "name": axis.name, "first": first, "last": last, "len": axis.len, "is_range": axis.is_range })
    };
    table.axes.iter().map(index).collect()
}

/// C's macros: the length of the outermost array, and of each range.
fn lengths(table: &Table) -> Value {
    let name = table.request.name.to_ascii_uppercase();
    let ranges = table.axes.iter().filter(|axis| axis.is_range);
    let mut lengths = vec![("LEN".to_owned(), table.shape().first().copied().unwrap_or(1))];
    if table.axes.len() > 1 {
        lengths.extend(
            ranges.map(|axis| (format!("{}_LEN", axis.name.to_ascii_uppercase()), axis.len)),
        );
    }
    if !table.constants.is_empty() {
        lengths.push(("CONSTANTS_LEN".to_owned(), table.constants.len()));
    }
    lengths
        .iter()
        .map(|(suffix, value)| json!({ "name": format!("{name}_{suffix}"), "value": value }))
        .collect()
}

fn max_error(table: &Table, format: Format) -> Option<Value> {
    let bound = table.max_error()?;
    let r#type = if table.request.number.r#type() == Type::F32 { Type::F32 } else { Type::F64 };
    Some(json!({
        "name": symbols::max_error(&table.request.name),
        "type": symbols::type_name(r#type, format),
        "literal": symbols::float_literal(bound, r#type, format),
        "value": symbols::float_literal(bound, r#type, Format::Text),
    }))
}

fn rows(table: &Table, format: Format) -> Value {
    let rows = Rows::new(table);
    let row = |row: usize| {
        let values = |format| {
            (0..rows.columns.len()).map(|column| rows.text(column, row, format)).collect::<Vec<_>>()
        };
        json!({ "indices": rows.labels(row), "values": values(Format::Text), "literals": values(format) })
    };
    (0..rows.len()).map(row).collect()
}

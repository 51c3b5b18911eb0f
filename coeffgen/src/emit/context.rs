//! What a template sees. It is a public interface, and docs/manifest.md describes it.

use std::collections::BTreeMap;

use tera::Value;

use super::array::{self, Array};
use super::rows::RowView;
use super::{DocumentPart, OutputStyle, header, latex, literal, routine};
use crate::axis::Axis;
use crate::maths::Rounding;
use crate::numbers::ErrorBound;
use crate::request::{EntryType, Format, Type};
use crate::table::{Statistic, Table, symbols};

/// Stands on both sides of the number of a part that is written later.
pub(super) const MARK: char = '\0';

/// A built-in template only places the long parts, so it gets marks for them, and no lists.
pub(super) struct ContextBuilder<'a, 'b> {
    pub layout: &'b OutputStyle,
    pub deferred: Vec<DocumentPart<'a>>,
}

/// A loop over it goes in the order of the names.
pub(super) fn map(entries: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    entries.into_iter().collect::<BTreeMap<_, _>>().into()
}

pub(super) fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
    items.into_iter().collect::<Vec<_>>().into()
}

impl<'a> ContextBuilder<'a, '_> {
    pub fn file(&mut self, tables: &[&'a Table]) -> tera::Context {
        let mut file = tera::Context::new();
        file.insert_value("format", self.layout.format.to_string().into());
        file.insert_value("standalone", self.layout.standalone.into());
        file.insert_value("tables", list(tables.iter().map(|table| self.table(table))));
        file
    }

    fn body(&mut self, part: DocumentPart<'a>) -> Value {
        if self.layout.template.is_some() {
            return part.to_text().into();
        }
        self.deferred.push(part);
        format!("{MARK}{}{MARK}", self.deferred.len() - 1).into()
    }

    fn table(&mut self, table: &'a Table) -> Value {
        let (Table { recipe, description, .. }, format) = (table, self.layout.format);
        let command = recipe.command(format, self.layout.standalone);
        let digits = match recipe.number {
            EntryType::Rounded(Rounding::Decimal { digits }) => Some(digits),
            _ => None,
        };
        let function = symbols::function_variables(table, format)
            .map(|variables| map(variables.map(|(name, value)| (name, value.into()))));
        let routine = symbols::routine(table, format).map(|own| routine::variables(&own, format));
        let (body, latex) = match format {
            Format::Latex => {
                let (body, settings) =
                    latex::typeset(table, self.layout.standalone, self.layout.template.is_some());
                (Some(self.body(DocumentPart::Text(body))), Some(settings))
            }
            Format::Text | Format::Csv => {
                (Some(self.body(DocumentPart::Rows(table, format))), None)
            }
            _ => (None, None),
        };
        let arrays = list(array::arrays(table, format).into_iter().map(|array| self.array(array)));
        let always = [
            ("kind", recipe.kind.into()),
            ("name", recipe.name.as_str().into()),
            ("type", recipe.number.to_string().into()),
            ("digits", digits.into()),
            ("header", header::lines(description, &command).into()),
            ("title", description.title.as_str().into()),
            ("notes", description.notes.clone().into()),
            ("fingerprint", fingerprint(&command).into()),
            ("command", command.into()),
            ("interval", description.interval.clone().map(list).into()),
            ("indices", list(table.axes.iter().map(index))),
            ("len", table.row_count().into()),
            ("lengths", lengths(table)),
            ("max_error", table.max_error.map(|bound| max_error(table, bound, format)).into()),
            ("figures", map(table.statistics.iter().map(|(name, value)| (*name, figure(value))))),
            ("function", function.into()),
            ("routine", routine.into()),
            ("latex", latex.into()),
            ("body", body.into()),
            ("arrays", arrays),
        ];
        let listed = self.layout.template.is_some().then(|| ("rows", rows(table, format)));
        map(always.into_iter().chain(listed))
    }

    fn array(&mut self, array: Array<'a>) -> Value {
        let format = self.layout.format;
        let mut context = vec![
            ("name", array.name.as_str().into()),
            ("role", array.role.plural.into()),
            ("description", array.description.as_str().into()),
            ("type", symbols::type_name(array.r#type, format).into()),
            ("shape", array.shape.clone().into()),
            ("is_large", array.is_large().into()),
            ("declarations", array.declarations(format).into()),
        ];
        if self.layout.template.is_some() {
            let literal = |index| {
                let mut text = String::new();
                array.push_literal(&mut text, index, format);
                text
            };
            let all = 0..array.values.len();
            context.push(("literals", list(all.clone().map(literal))));
            let plain = |index| literal::text(&array.values, index, Format::Text);
            context.push(("values", list(all.map(plain))));
        }
        context.push(("body", self.body(DocumentPart::Array(array, format))));
        map(context)
    }
}

/// By FNV-1a. In an include guard, it makes two tables of one name clash, and not hide each other.
fn fingerprint(command: &str) -> String {
    let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    format!("{:08X}", command.bytes().fold(0x811c_9dc5, mix))
}

fn index(axis: &Axis) -> Value {
    map([
        ("name", axis.name.into()),
        ("first", axis.first.to_string().into()),
        ("last", axis.last().to_string().into()),
        ("len", axis.len.into()),
        ("is_range", axis.is_range.into()),
    ])
}

fn figure(figure: &Statistic) -> Value {
    match figure {
        Statistic::Count(count) => (*count).into(),
        Statistic::Float(value) => format!("{value:?}").into(),
        Statistic::Floats(values) => {
            let text = |value: &Option<f64>| value.map(|value| format!("{value:?}")).into();
            values.iter().map(text).collect::<Vec<Value>>().into()
        }
        Statistic::Bound(bound) => bound.map(|bound| bound.to_string()).into(),
    }
}

/// C's macros: the length of the outermost array, and of each range.
fn lengths(table: &Table) -> Value {
    let name = table.recipe.name.to_ascii_uppercase();
    let ranges = table.axes.iter().filter(|axis| axis.is_range);
    let mut lengths = vec![("LEN".to_owned(), table.shape().first().copied().unwrap_or(1))];
    if table.axes.len() > 1 {
        lengths.extend(
            ranges.map(|axis| (format!("{}_LEN", axis.name.to_ascii_uppercase()), axis.len)),
        );
    }
    lengths.extend(table.denominator().map(|values| ("DENOMINATOR_LEN".to_owned(), values.len())));
    if !table.constants.is_empty() {
        lengths.push(("CONSTANTS_LEN".to_owned(), table.constants.len()));
    }
    let length = |(suffix, value): (String, usize)| {
        map([("name", format!("{name}_{suffix}").into()), ("value", value.into())])
    };
    list(lengths.into_iter().map(length))
}

fn max_error(table: &Table, bound: ErrorBound, format: Format) -> Value {
    let r#type = if table.recipe.number.r#type() == Type::F32 { Type::F32 } else { Type::F64 };
    map([
        ("name", symbols::max_error_name(&table.recipe.name).into()),
        ("type", symbols::type_name(r#type, format).into()),
        ("literal", symbols::float_literal(bound.to_f64(), r#type, format).into()),
        ("value", bound.to_string().into()),
        ("is_relative", table.is_relative.into()),
        ("description", symbols::max_error_comment(table).into()),
    ])
}

fn rows(table: &Table, format: Format) -> Value {
    let rows = RowView::new(table);
    let row = |row: usize| {
        let values =
            |format| list((0..rows.columns.len()).map(|column| rows.text(column, row, format)));
        map([
            ("indices", rows.labels(row).into()),
            ("values", values(Format::Text)),
            ("literals", values(format)),
        ])
    };
    list((0..rows.len()).map(row))
}

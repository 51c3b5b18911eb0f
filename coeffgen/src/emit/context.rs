//! Builds the variables that a template sees, from the tables of one file.
//!
//! These variables are a public interface, which docs/templates.md describes. Numbers are passed as
//! strings, so that no digit is lost. A user's template gets all the entries. A built-in one gets
//! only a placeholder for each long part, which keeps millions of entries out of the template
//! engine.

use tera::Value;

use super::array::{self, Array};
use super::part::DocumentPart;
use super::rows::RowView;
use super::style::OutputStyle;
use super::value::{list, map};
use super::{header, latex, literal, routine};
use crate::axis::Axis;
use crate::collect::{CollectVec, PushAll};
use crate::maths::Rounding;
use crate::maths::error_measure::ErrorUnit;
use crate::numbers::ErrorBound;
use crate::request::{EntryType, Format, Type};
use crate::table::{ColumnRole, Statistic, Table, symbols};

/// A placeholder is an index into `deferred` between two of these characters.
pub(super) const PLACEHOLDER_DELIMITER: char = '\0';

/// Builds the template variables for one file.
pub(super) struct ContextBuilder<'a, 'b> {
    pub style: &'b OutputStyle,
    /// The parts for which the template has been given placeholders. They are inserted after
    /// rendering.
    pub deferred: Vec<DocumentPart<'a>>,
}

impl<'a> ContextBuilder<'a, '_> {
    /// Returns the top-level variables for a file that holds these tables.
    pub fn file(&mut self, tables: &[&'a Table]) -> tera::Context {
        let mut file = tera::Context::new();
        file.insert_value("format", self.style.format.to_string().into());
        file.insert_value("standalone", self.style.standalone.into());
        file.insert_value("tables", list(tables.iter().map(|table| self.table(table))));
        file
    }

    /// Returns the text of a long part for a user's template, or a placeholder for a built-in one.
    fn body(&mut self, part: DocumentPart<'a>) -> Value {
        if self.style.template.is_some() {
            return part.to_text().into();
        }
        self.deferred.push(part);
        format!("{PLACEHOLDER_DELIMITER}{}{PLACEHOLDER_DELIMITER}", self.deferred.len() - 1).into()
    }

    /// Returns one element of the variable `tables`.
    fn table(&mut self, table: &'a Table) -> Value {
        let (Table { recipe, description, .. }, format) = (table, self.style.format);
        let command = recipe.command(format, self.style.standalone);
        let digits = match recipe.number {
            EntryType::Rounded(Rounding::Decimal { digits }) => Some(digits),
            _ => None,
        };
        let function = symbols::function_variables(table, format)
            .map(|variables| map(variables.map(|(name, value)| (name, value.into()))));
        let routine =
            symbols::routine(table, format).map(|function| routine::variables(&function, format));
        let (body, latex) = match format {
            Format::Text if table.first_public_column().is_none() => (
                symbols::routine(table, format).map(|function| routine::listing(&function).into()),
                None,
            ),
            Format::Latex => {
                let (body, settings) =
                    latex::typeset(table, self.style.standalone, self.style.template.is_some());
                (Some(self.body(DocumentPart::Text(body))), Some(settings))
            }
            Format::Text | Format::Csv => {
                (Some(self.body(DocumentPart::Rows(table, format))), None)
            }
            _ => (None, None),
        };
        let arrays = list(array::arrays(table, format).into_iter().map(|array| self.array(array)));
        let common = [
            ("kind", recipe.kind.into()),
            ("name", recipe.name.as_str().into()),
            ("type", recipe.number.to_string().into()),
            ("digits", digits.into()),
            ("header", header::lines(description, &command).into()),
            ("summary", header::summary(description, &command).into()),
            ("details", header::details(description).into()),
            ("title", description.title.as_str().into()),
            ("notes", description.sentences().into()),
            ("fingerprint", fingerprint(&command).into()),
            ("command", command.into()),
            ("interval", description.interval.clone().map(list).into()),
            ("indices", list(table.axes.iter().map(index))),
            ("len", row_count(table).into()),
            ("lengths", lengths(table)),
            ("max_error", table.max_error.map(|bound| max_error(table, bound, format)).into()),
            (
                "figures",
                map(table.statistics.iter().map(|(name, value)| (*name, statistic(value)))),
            ),
            ("function", function.into()),
            ("routine", routine.into()),
            ("latex", latex.into()),
            ("body", body.into()),
            ("arrays", arrays),
        ];
        let user_template_only =
            self.style.template.is_some().then(|| ("rows", rows(table, format)));
        map(common.into_iter().chain(user_template_only))
    }

    /// Returns one element of the variable `table.arrays`.
    fn array(&mut self, array: Array<'a>) -> Value {
        let format = self.style.format;
        let mut context = vec![
            ("name", array.name.as_str().into()),
            ("role", array.role.plural.into()),
            ("description", array.description.as_str().into()),
            ("type", symbols::type_name(array.r#type, format).into()),
            ("shape", array.shape.clone().into()),
            ("is_private", (array.role == ColumnRole::PRIVATE).into()),
            ("width", array.word_width.into()),
            ("is_large", array.is_large().into()),
            ("declarations", array.declarations(format).into()),
        ];
        if self.style.template.is_some() {
            let literal = |index| {
                let mut text = String::new();
                array.push_literal(&mut text, index, format);
                text
            };
            let all = 0..array.values.len();
            context.push(("literals", list(all.clone().map(literal))));
            let plain =
                |index| literal::text(&array.values, index, Format::Text, array.small_float);
            context.push(("values", list(all.clone().map(plain))));
            let word = |index, width| {
                let mut text = String::new();
                array.push_hexadecimal(&mut text, index, width);
                text
            };
            let words = array.word_width.map(|width| list(all.map(|index| word(index, width))));
            context.push(("words", words.into()));
        }
        context.push(("body", self.body(DocumentPart::Array(array, format))));
        map(context)
    }
}

/// Returns the 32-bit FNV-1a hash of the command, for C's include guard. With it, two different
/// tables of one name give a compile error, and the first does not silently hide the second.
fn fingerprint(command: &str) -> String {
    let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    format!("{:08X}", command.bytes().fold(0x811c_9dc5, mix))
}

/// Returns the number of rows that a template sees. It sees none of a private table.
fn row_count(table: &Table) -> usize {
    table.first_public_column().map_or(0, |_| table.row_count())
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

fn statistic(statistic: &Statistic) -> Value {
    match statistic {
        Statistic::Count(count) => (*count).into(),
        Statistic::Float(value) => format!("{value:?}").into(),
        Statistic::Floats(values) => {
            let text = |value: &Option<f64>| Value::from(value.map(|value| format!("{value:?}")));
            values.iter().map_to_vec(text).into()
        }
        Statistic::Requirements(requirements) => {
            list(requirements.iter().map(|(text, violation)| {
                map([("text", text.as_str().into()), ("violation", violation.to_string().into())])
            }))
        }
        Statistic::Intervals(intervals) => list(
            intervals.iter().map(|ends| list(ends.iter().map(|end| Value::from(end.as_str())))),
        ),
        Statistic::Text(text) => text.as_str().into(),
        Statistic::Bound(bound) => bound.map(|bound| bound.to_string()).into(),
    }
}

/// Returns the names and values of C's length macros: one for the outermost dimension, and one for
/// each range if there are several indices.
fn lengths(table: &Table) -> Value {
    if table.first_public_column().is_none() {
        return Vec::<Value>::new().into();
    }
    let name = table.recipe.name.to_ascii_uppercase();
    let ranges = table.axes.iter().filter(|axis| axis.is_range);
    let mut lengths = vec![("LEN".to_owned(), table.shape().first().copied().unwrap_or(1))];
    if table.axes.len() > 1 {
        lengths.push_all(
            ranges.map(|axis| (format!("{}_LEN", axis.name.to_ascii_uppercase()), axis.len)),
        );
    }
    lengths
        .push_all(table.denominator().map(|values| ("DENOMINATOR_LEN".to_owned(), values.len())));
    if !table.constants.is_empty() {
        lengths.push(("CONSTANTS_LEN".to_owned(), table.constants.len()));
    }
    let length = |(suffix, value): (String, usize)| {
        map([("name", format!("{name}_{suffix}").into()), ("value", value.into())])
    };
    list(lengths.into_iter().map(length))
}

/// Returns the variable `table.max_error`. The constant is an `f32` in an `f32` table, and
/// otherwise an `f64`.
fn max_error(table: &Table, bound: ErrorBound, format: Format) -> Value {
    let r#type = if table.recipe.number.r#type() == Type::F32 { Type::F32 } else { Type::F64 };
    map([
        ("name", symbols::max_error_name(&table.recipe.name).into()),
        ("type", symbols::type_name(r#type, format).into()),
        ("literal", symbols::float_literal(bound.to_f64(), r#type, format).into()),
        ("value", bound.to_string().into()),
        ("is_relative", (table.measure.measure.unit == ErrorUnit::Relative).into()),
        ("measure", table.measure.unit_name().into()),
        ("weight", table.measure.weight_text.clone().into()),
        ("floor", table.measure.floor_text.clone().into()),
        ("description", symbols::max_error_comment(table).into()),
    ])
}

/// Returns the variable `table.rows`, with the indices and the entries of each row.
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
    list((0..row_count(table)).map(row))
}

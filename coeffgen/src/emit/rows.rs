//! Writes a table with one line for each row, as CSV or as aligned text.
//!
//! A line has the row's indices (its "labels") and then its entry in each column. [`RowView`] gives
//! access to a table in that shape, and is also used for LaTeX and for users' templates.

use std::borrow::Cow;
use std::io::{self, Write};

use num_traits::ToPrimitive;

use super::{literal, stream};
use crate::axis::{Axis, positions};
use crate::collect::{CollectVec, MapEach};
use crate::maths::Values;
use crate::request::Format;
use crate::table::{Column, ColumnRole, Table};

/// The minimum width of a padded column of aligned text, not counting the sign.
const MIN_COLUMN_WIDTH: usize = 6;

/// A table seen as rows of labels and printable entries.
pub(super) struct RowView<'a> {
    table: &'a Table,
    /// For each axis, `Ok` with its first value if that is an integer. Otherwise the axis has a
    /// single fractional value, and `Err` has its text.
    first_labels: Vec<Result<i64, String>>,
    /// The columns to print. A column of pairs becomes two, of the high parts and the low parts.
    pub columns: Vec<Cow<'a, Values>>,
}

impl<'a> RowView<'a> {
    pub fn new(table: &'a Table) -> Self {
        let first = |axis: &Axis| {
            let integer = axis.first.to_i64().filter(|_| axis.first.is_integer());
            integer.ok_or_else(|| axis.first.to_string())
        };
        let parts = |column: &'a Column| match column.values.halves() {
            Some(halves) => halves.map_each(Cow::Owned).into(),
            None => vec![literal::entries(table, &column.values)],
        };
        let columns = table.columns.iter().flat_map(parts).collect_vec();
        Self { table, first_labels: table.axes.iter().map_to_vec(first), columns }
    }

    pub fn len(&self) -> usize {
        self.table.row_count()
    }

    /// Returns the value of an axis at `position` as text, which may be stored in `buffer`.
    pub fn label<'b>(
        &'b self,
        axis: usize,
        position: usize,
        buffer: &'b mut itoa::Buffer,
    ) -> &'b str {
        match &self.first_labels[axis] {
            Ok(first) => buffer.format(first + position as i64),
            Err(fraction) => fraction,
        }
    }

    /// Returns the value of each axis in a row.
    pub fn labels(&self, row: usize) -> Vec<String> {
        let label =
            |(axis, position)| self.label(axis, position, &mut itoa::Buffer::new()).to_owned();
        positions(&self.table.axes, row).into_iter().enumerate().map_to_vec(label)
    }

    /// Returns the length of an axis's longest label, which is that of its first or its last.
    pub fn label_width(&self, axis: usize) -> usize {
        let width = |position| self.label(axis, position, &mut itoa::Buffer::new()).len();
        width(0).max(width(self.table.axes[axis].len - 1))
    }

    /// Returns the index of the table's column that a printed column comes from and, for pairs,
    /// which half it shows.
    fn source_column(&self, column: usize) -> (usize, Option<&'static str>) {
        match self.table.recipe.number.is_pair() {
            true => (column / 2, Some(["high", "low"][column % 2])),
            false => (column, None),
        }
    }

    /// Returns a column's heading in CSV and text.
    fn heading(&self, column: usize) -> String {
        let (source_column, half) = self.source_column(column);
        match (self.table.columns[source_column].role.heading, half) {
            (heading, None) => heading.to_owned(),
            ("value", Some(half)) => half.to_owned(),
            (heading, Some(half)) => format!("{heading}_{half}"),
        }
    }

    /// Returns a column's heading in LaTeX.
    pub fn symbol(&self, column: usize) -> String {
        let (source_column, half) = self.source_column(column);
        let symbol = self.table.description.symbols[source_column];
        half.map_or_else(|| symbol.to_owned(), |half| format!(r"{symbol}\mbox{{, {half}}}"))
    }

    /// Returns the position in a column's values of the entry in `row`, if that row has one.
    pub fn entry(&self, column: usize, row: usize) -> Option<usize> {
        self.table.columns[self.source_column(column).0].extent.entry(row)
    }

    /// Returns the literal for an entry, if the row has one in this column.
    pub fn text(&self, column: usize, row: usize, format: Format) -> Option<String> {
        let (values, small_float) = (&self.columns[column], self.table.recipe.number.small_float());
        self.entry(column, row).map(|index| literal::text(values, index, format, small_float))
    }
}

/// Writes a line of headings and then every row. `format` is CSV or text.
pub(super) fn write(table: &Table, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let rows = RowView::new(table);
    // The rows of a quadrature rule need no index, as each starts with its node.
    let axes = if table.columns[0].role == ColumnRole::NODE { &[] } else { &table.axes[..] };
    let label_widths: Vec<usize> = (0..axes.len()).map_to_vec(|axis| rows.label_width(axis));
    // In text, each column is one character wider for the sign. The last column needs no padding.
    let width = |column: usize| {
        let texts = (0..rows.len()).filter_map(|row| rows.text(column, row, format));
        texts
            .map(|text| text.len())
            .max()
            .unwrap_or(0)
            .max(rows.heading(column).len())
            .max(MIN_COLUMN_WIDTH)
            + 1
    };
    let padded_columns = if format == Format::Text { rows.columns.len() - 1 } else { 0 };
    let formatter = RowFormatter { format, widths: (0..padded_columns).map_to_vec(width) };

    let mut heading = String::new();
    axes.iter()
        .zip(&label_widths)
        .for_each(|(axis, &width)| formatter.label(&mut heading, axis.name, width));
    for column in 0..rows.columns.len() {
        formatter.value(&mut heading, column, |out| out.push_str(&rows.heading(column)));
    }
    formatter.end(&mut heading);
    out.write_all(heading.as_bytes())?;

    let small_float = table.recipe.number.small_float();
    stream::write(out, &rows.columns[0], rows.len(), |batch, out| {
        let (mut axis_positions, mut buffer) =
            (positions(&table.axes, batch.start), itoa::Buffer::new());
        for row in batch {
            for (axis, &width) in label_widths.iter().enumerate() {
                formatter.label(out, rows.label(axis, axis_positions[axis], &mut buffer), width);
            }
            for (column, values) in rows.columns.iter().enumerate() {
                let entry = rows.entry(column, row);
                formatter.value(out, column, |out| {
                    entry
                        .into_iter()
                        .for_each(|i| literal::push(out, values, i, format, small_float))
                });
            }
            formatter.end(out);
            // Step to the next row like an odometer, which avoids a division for each axis.
            for (position, axis) in axis_positions.iter_mut().zip(&table.axes).rev() {
                *position = if *position + 1 < axis.len { *position + 1 } else { 0 };
                if *position > 0 {
                    break;
                }
            }
        }
    })
}

/// Writes the separators, the padding and the quotation marks of a row.
struct RowFormatter {
    format: Format,
    /// In text, the width of each column except the last.
    widths: Vec<usize>,
}

impl RowFormatter {
    fn label(&self, out: &mut String, label: &str, width: usize) {
        if self.format == Format::Csv {
            out.extend([label, ","]);
        } else {
            out.extend(std::iter::repeat_n(' ', width.saturating_sub(label.len())));
            out.extend([label, "  "]);
        }
    }

    /// Appends the field that `push` writes, aligned for text or quoted for CSV.
    fn value(&self, out: &mut String, column: usize, push: impl FnOnce(&mut String)) {
        if column > 0 {
            out.push_str(if self.format == Format::Csv { "," } else { "  " });
        }
        let start = out.len();
        push(out);
        if self.format == Format::Text {
            if !out[start..].starts_with('-') {
                out.insert(start, ' ');
            }
            out.extend(std::iter::repeat_n(
                ' ',
                (start + self.widths.get(column).unwrap_or(&0)).saturating_sub(out.len()),
            ));
        } else if out[start..].contains(',') {
            // No value contains a quotation mark or a line break, so nothing needs an escape.
            out.insert(start, '"');
            out.push('"');
        }
    }

    fn end(&self, out: &mut String) {
        out.truncate(out.trim_end_matches(' ').len());
        out.push('\n');
    }
}

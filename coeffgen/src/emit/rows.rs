//! One row for each entry, as CSV or as aligned text.

use std::borrow::Cow;
use std::io::{self, Write};

use num_traits::ToPrimitive;

use super::{literal, stream};
use crate::axis::{Axis, positions};
use crate::maths::Values;
use crate::request::Format;
use crate::table::{Column, ColumnRole, Table};

/// A table by rows.
pub(super) struct RowView<'a> {
    table: &'a Table,
    /// For each axis, its first value if that is an integer, and else its only value.
    firsts: Vec<Result<i64, String>>,
    /// A column of pairs is two of these.
    pub columns: Vec<Cow<'a, Values>>,
}

impl<'a> RowView<'a> {
    pub fn new(table: &'a Table) -> Self {
        let first = |axis: &Axis| {
            let integer = axis.first.to_i64().filter(|_| axis.first.is_integer());
            integer.ok_or_else(|| axis.first.to_string())
        };
        let parts = |column: &'a Column| match column.values.halves() {
            Some(halves) => halves.map(Cow::Owned).into(),
            None => vec![literal::entries(table, &column.values)],
        };
        let columns = table.columns.iter().flat_map(parts).collect();
        Self { table, firsts: table.axes.iter().map(first).collect(), columns }
    }

    pub fn len(&self) -> usize {
        self.table.row_count()
    }

    pub fn label<'b>(
        &'b self,
        axis: usize,
        position: usize,
        buffer: &'b mut itoa::Buffer,
    ) -> &'b str {
        match &self.firsts[axis] {
            Ok(first) => buffer.format(first + position as i64),
            Err(fraction) => fraction,
        }
    }

    pub fn labels(&self, row: usize) -> Vec<String> {
        let label =
            |(axis, position)| self.label(axis, position, &mut itoa::Buffer::new()).to_owned();
        positions(&self.table.axes, row).into_iter().enumerate().map(label).collect()
    }

    /// The length of an axis's longest label.
    pub fn label_width(&self, axis: usize) -> usize {
        let width = |position| self.label(axis, position, &mut itoa::Buffer::new()).len();
        width(0).max(width(self.table.axes[axis].len - 1))
    }

    /// The table's column that this one shows, and which half of it.
    fn origin(&self, column: usize) -> (usize, Option<&'static str>) {
        match self.table.recipe.number.is_pair() {
            true => (column / 2, Some(["high", "low"][column % 2])),
            false => (column, None),
        }
    }

    fn heading(&self, column: usize) -> String {
        let (origin, half) = self.origin(column);
        match (self.table.columns[origin].role.heading, half) {
            (heading, None) => heading.to_owned(),
            ("value", Some(half)) => half.to_owned(),
            (heading, Some(half)) => format!("{heading}_{half}"),
        }
    }

    /// A column's heading in LaTeX.
    pub fn symbol(&self, column: usize) -> String {
        let (origin, half) = self.origin(column);
        let symbol = self.table.description.symbols[origin];
        half.map_or_else(|| symbol.to_owned(), |half| format!(r"{symbol}\mbox{{, {half}}}"))
    }

    /// Where in its column the entry of a row is, if the row has one.
    pub fn entry(&self, column: usize, row: usize) -> Option<usize> {
        self.table.columns[self.origin(column).0].extent.entry(row)
    }

    pub fn text(&self, column: usize, row: usize, format: Format) -> Option<String> {
        self.entry(column, row).map(|index| literal::text(&self.columns[column], index, format))
    }
}

pub(super) fn write(table: &Table, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let rows = RowView::new(table);
    // A rule's nodes are their own labels.
    let axes = if table.columns[0].role == ColumnRole::NODE { &[] } else { &table.axes[..] };
    let label_widths: Vec<usize> = (0..axes.len()).map(|axis| rows.label_width(axis)).collect();
    // In text, a column of signs stands before each value. Only a value that is followed is padded.
    let width = |column: usize| {
        let texts = (0..rows.len()).filter_map(|row| rows.text(column, row, format));
        texts.map(|text| text.len()).max().unwrap_or(0).max(rows.heading(column).len()).max(6) + 1
    };
    let padded = if format == Format::Text { rows.columns.len() - 1 } else { 0 };
    let line = RowFormatter { format, widths: (0..padded).map(width).collect() };

    let mut heading = String::new();
    axes.iter()
        .zip(&label_widths)
        .for_each(|(axis, &width)| line.label(&mut heading, axis.name, width));
    for column in 0..rows.columns.len() {
        line.value(&mut heading, column, |out| out.push_str(&rows.heading(column)));
    }
    line.end(&mut heading);
    out.write_all(heading.as_bytes())?;

    stream::write(out, &rows.columns[0], rows.len(), |run, out| {
        let (mut place, mut buffer) = (positions(&table.axes, run.start), itoa::Buffer::new());
        for row in run {
            for (axis, &width) in label_widths.iter().enumerate() {
                line.label(out, rows.label(axis, place[axis], &mut buffer), width);
            }
            for (column, values) in rows.columns.iter().enumerate() {
                let entry = rows.entry(column, row);
                line.value(out, column, |out| {
                    entry.into_iter().for_each(|i| literal::push(out, values, i, format))
                });
            }
            line.end(out);
            for (position, axis) in place.iter_mut().zip(&table.axes).rev() {
                *position = if *position + 1 < axis.len { *position + 1 } else { 0 };
                if *position > 0 {
                    break;
                }
            }
        }
    })
}

/// The punctuation of a row.
struct RowFormatter {
    format: Format,
    /// Of each column but the last.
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
            // No value has a quotation mark or a line break.
            out.insert(start, '"');
            out.push('"');
        }
    }

    fn end(&self, out: &mut String) {
        out.truncate(out.trim_end_matches(' ').len());
        out.push('\n');
    }
}

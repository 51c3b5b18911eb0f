//! Measures one subtable of a LaTeX table, and writes it as the contents of a `tabular`.
//!
//! A subtable has columns of index labels and then columns of values, and may repeat them in blocks
//! side by side. Each value takes two LaTeX columns, which meet at its decimal point so that the
//! points line up. A value too wide for the page is broken over several lines. All widths are in
//! em.

use super::number::{self, DIGIT, LatexCell, MathFragment};
use crate::collect::{CollectVec, MapEach};
use crate::emit::rows::RowView;
use crate::sorted::sort_by;
use crate::table::Table;

/// The minimum space between columns.
pub(super) const GAP: f32 = 0.8;
/// The minimum space between blocks that stand side by side, which is one `\quad` more.
pub(super) const BLOCK_GAP: f32 = GAP + 1.0;
const BETWEEN_BLOCKS: &str = r"!{\quad}";

/// A table's entries, typeset but not yet placed.
pub(super) struct TypesetTable<'a> {
    pub table: &'a Table,
    rows: RowView<'a>,
    /// The typeset entries of each column.
    pub cells: Vec<Vec<LatexCell>>,
    /// Whether some entry has a stacked fraction, which needs taller rows.
    pub has_fractions: bool,
}

impl<'a> TypesetTable<'a> {
    pub fn new(table: &'a Table) -> Self {
        let rows = RowView::new(table);
        // A stacked fraction can't be broken, so it must be narrower if columns share the line.
        let max_fraction_width = if rows.columns.len() > 1 { 8.0 } else { 20.0 };
        let small_float = table.recipe.number.small_float();
        let cells: Vec<Vec<LatexCell>> = rows
            .columns
            .iter()
            .map_to_vec(|values| number::cells(values, small_float, max_fraction_width));
        let has_fractions = cells.iter().flatten().any(|cell| cell.is_tall);
        Self { table, rows, cells, has_fractions }
    }

    pub fn symbol(&self, column: usize) -> String {
        self.rows.symbol(column)
    }

    /// Returns whether a column has an entry in every row.
    pub fn has_all_rows(&self, column: usize) -> bool {
        self.cells[column].len() == self.table.row_count()
    }

    fn cell(&self, column: usize, row: usize) -> Option<&LatexCell> {
        self.rows.entry(column, row).map(|entry| &self.cells[column][entry])
    }
}

/// A column of values, which line up at their decimal points.
#[derive(Clone)]
pub(super) struct ValueColumn {
    /// The column of the table from which the values come.
    pub column: usize,
    /// What is added to a row of the subtable to get the row of the table that has the entry. It is
    /// nonzero if this column stands for one value of an index.
    offset: usize,
    heading: String,
    /// The greatest width before the decimal point.
    lead: f32,
    /// The greatest width from the decimal point on.
    rest: f32,
}

impl ValueColumn {
    pub fn new(
        entries: &TypesetTable,
        rows: &[usize],
        column: usize,
        offset: usize,
        heading: String,
    ) -> Self {
        let cells = || rows.iter().filter_map(|row| entries.cell(column, row + offset));
        let lead = cells().map(|cell| cell.lead.width).fold(0.0, f32::max);
        let rest = cells()
            .map(|cell| MathFragment::total_width(cell.terms.iter().flatten()))
            .fold(0.0, f32::max);
        Self { column, offset, heading, lead, rest }
    }

    pub fn width(&self) -> f32 {
        // The heading's width is estimated from its characters that are not markup.
        let visible = self.heading.chars().filter(|c| !"{}_^\\".contains(*c)).count();
        (self.lead + self.rest).max(0.3 + DIGIT * visible as f32)
    }
}

/// The LaTeX source of a subtable: its column specification, its heading rows and its body.
#[derive(Clone, Default)]
pub(super) struct TabularText {
    pub columns: String,
    pub headings: String,
    pub body: String,
}

/// A selection of a table's rows and columns that is set as one `tabular`.
#[derive(Clone)]
pub(super) struct Subtable {
    /// The axes whose values label the rows.
    pub axes: Vec<usize>,
    /// The rows of the table that are shown.
    pub rows: Vec<usize>,
    pub value_columns: Vec<ValueColumn>,
    /// A heading over all the value columns, if their own headings are the values of an index.
    pub symbol: Option<String>,
    /// The number of blocks of rows that stand side by side.
    pub blocks: usize,
    /// Whether consecutive rows go down a block. In a table of several pages they go across
    /// instead.
    pub runs_down: bool,
}

impl Subtable {
    /// Creates a plain list, with a row for each entry of these columns.
    pub fn list(entries: &TypesetTable, columns: Vec<usize>) -> Self {
        let (axes, rows) = (&entries.table.axes, &entries.rows);
        // An index with a single value is stated in the caption. It is only repeated in each row if
        // it is short and there are several columns.
        let is_shown = |&axis: &usize| {
            axes[axis].is_range || (columns.len() > 1 && rows.label_width(axis) < 8)
        };
        let has_entry =
            |&row: &usize| columns.iter().any(|&column| rows.entry(column, row).is_some());
        let rows: Vec<usize> = (0..entries.table.row_count()).filter_to_vec(has_entry);
        let value_column =
            |&column: &usize| ValueColumn::new(entries, &rows, column, 0, entries.symbol(column));
        let (axes, value_columns) =
            ((0..axes.len()).filter_to_vec(is_shown), columns.iter().map_to_vec(value_column));
        Self { axes, rows, value_columns, symbol: None, blocks: 1, runs_down: true }
    }

    /// Returns the width that the subtable has if no value is broken over lines.
    pub fn width(&self, entries: &TypesetTable) -> f32 {
        let label = |&axis: &usize| {
            let name = entries.table.axes[axis].name.len() as f32 * 0.5 + 0.4;
            (entries.rows.label_width(axis) as f32 * DIGIT + 0.3).max(name)
        };
        let widths =
            self.axes.iter().map(label).chain(self.value_columns.iter().map(ValueColumn::width));
        let block = widths.map(|width| width + GAP).sum::<f32>() - GAP;
        (block + BLOCK_GAP) * self.blocks as f32 - BLOCK_GAP
    }

    /// Returns the space between columns with which the subtable would fill this width.
    pub fn gap(&self, entries: &TypesetTable, width: f32) -> f32 {
        let gaps = (self.axes.len() + self.value_columns.len()) * self.blocks - 1;
        GAP + (width - self.width(entries)).max(0.0) / gaps.max(1) as f32
    }

    /// Returns for each value column the width that its numbers may take from the decimal point on.
    /// The narrowest columns get all they need, and the others share the rest equally.
    fn allotted_widths(&self, entries: &TypesetTable, width: f32) -> Vec<f32> {
        let mut allotted_widths: Vec<f32> =
            self.value_columns.iter().map_to_vec(|value_column| value_column.rest);
        let mut remaining = width - (self.width(entries) - allotted_widths.iter().sum::<f32>());
        let mut order: Vec<usize> = (0..allotted_widths.len()).collect_vec();
        sort_by(&mut order, |&a, &b| allotted_widths[a].total_cmp(&allotted_widths[b]));
        for (done, &value_column) in order.iter().enumerate() {
            allotted_widths[value_column] =
                allotted_widths[value_column].min(remaining / (order.len() - done) as f32);
            remaining -= allotted_widths[value_column];
        }
        allotted_widths
    }

    /// Returns the number of lines that the rows take on a page of this width.
    pub fn lines(&self, entries: &TypesetTable, width: f32) -> usize {
        if self.width(entries) <= width {
            return self.rows.len().div_ceil(self.blocks) + usize::from(self.symbol.is_some());
        }
        let allotted_widths = self.allotted_widths(entries, width);
        let height = |row: &usize| {
            let lines = |(value_column, allotted_width): (&ValueColumn, &f32)| {
                Some(
                    entries
                        .cell(value_column.column, row + value_column.offset)?
                        .lines(*allotted_width)
                        .len(),
                )
            };
            self.value_columns.iter().zip(&allotted_widths).filter_map(lines).max().unwrap_or(0)
        };
        self.rows.iter().sum_of(height)
    }

    /// Writes the subtable. Each value takes `span` LaTeX columns: one up to the decimal point, one
    /// from there on, and an empty third if `span` is 3.
    pub fn tabular(&self, entries: &TypesetTable, width: f32, span: usize) -> TabularText {
        let column = |alignment: char| format!(r">{{$\displaystyle}}{alignment}<{{$}}");
        let value = ['r', 'l', 'l'].map_each(column)[..span].join("@{}");
        let block = column('r').repeat(self.axes.len()) + &value.repeat(self.value_columns.len());
        TabularText {
            columns: format!("@{{}}{}@{{}}", vec![block; self.blocks].join(BETWEEN_BLOCKS)),
            headings: self.headings(entries, span),
            body: self.body(entries, width, span),
        }
    }

    /// Writes the row of headings. If there is a common symbol, it stands in a row above, over a
    /// rule.
    fn headings(&self, entries: &TypesetTable, span: usize) -> String {
        let row = |labels: Vec<String>, spanning_headings: Vec<&String>, span: usize| {
            let block = |block_index: usize| {
                let spanning = |(position, text): (usize, &&String)| {
                    let start = if block_index + position + labels.len() == 0 { "@{}" } else { "" };
                    let end = match (
                        position + 1 == spanning_headings.len(),
                        block_index + 1 == self.blocks,
                    ) {
                        (false, _) => "",
                        (true, false) => BETWEEN_BLOCKS,
                        (true, true) => "@{}",
                    };
                    format!(r"\multicolumn{{{span}}}{{{start}c{end}}}{{${text}$}}")
                };
                let cells = labels
                    .iter()
                    .cloned()
                    .chain(spanning_headings.iter().enumerate().map(spanning));
                cells.collect_vec().join(" & ")
            };
            (0..self.blocks).map_to_vec(block).join(" & ")
        };
        let name = |&axis: &usize| match entries.table.axes[axis].name {
            letter if letter.len() == 1 => letter.to_owned(),
            word => format!(r"\text{{{word}}}"),
        };
        let spanning_headings =
            self.value_columns.iter().map_to_vec(|value_column| &value_column.heading);
        let last = row(self.axes.iter().map_to_vec(name), spanning_headings, span);
        let Some(symbol) = &self.symbol else { return last };
        let (labels, values) = (self.axes.len(), span * self.value_columns.len());
        let rule = |block_index: usize| {
            let start = block_index * (labels + values) + labels;
            format!(r"\cline{{{}-{}}}", start + 1, start + values)
        };
        let first = row(vec![String::new(); labels], vec![symbol], values);
        format!(
            "{} \\\\\n{}\\noalign{{\\vskip 2pt}}\n{last}",
            first.trim(),
            (0..self.blocks).map(rule).collect::<String>()
        )
    }

    /// Writes the rows, with values broken over lines if the subtable is wider than `width`.
    fn body(&self, entries: &TypesetTable, width: f32, span: usize) -> String {
        let is_broken = self.width(entries) > width;
        let allotted_widths = if is_broken {
            self.allotted_widths(entries, width)
        } else {
            vec![f32::MAX; self.value_columns.len()]
        };
        let (height, mut body) = (self.rows.len().div_ceil(self.blocks), String::new());
        // A little space separates the runs of the innermost index, unless they are very short.
        let run = self.axes.last().map_or(1, |&axis| entries.table.axes[axis].len);
        let has_runs = self.axes.len() > 1
            && self.blocks == 1
            && run > 2
            && self.rows.len().is_multiple_of(run)
            && self
                .value_columns
                .iter()
                .any(|value_column| entries.has_all_rows(value_column.column));
        for position in 0..height {
            let row_position = |block_index| {
                if self.runs_down {
                    block_index * height + position
                } else {
                    position * self.blocks + block_index
                }
            };
            let rows =
                (0..self.blocks).filter_map(|block_index| self.rows.get(row_position(block_index)));
            let blocks: Vec<Vec<String>> =
                rows.map_to_vec(|&row| self.row(entries, row, &allotted_widths, span));
            // Values are broken over lines only in a subtable of one block.
            let lines =
                if self.blocks > 1 { vec![blocks.concat().join(" & ")] } else { blocks.concat() };
            body += &lines.join(" \\\\\n");
            let ends_run = has_runs && (position + 1) % run == 0 && position + 1 < height;
            body += if ends_run { " \\\\[0.7ex]\n" } else { " \\\\\n" };
        }
        body
    }

    /// Writes one row of the table, which takes several lines if a value is broken.
    fn row(
        &self,
        entries: &TypesetTable,
        row: usize,
        allotted_widths: &[f32],
        span: usize,
    ) -> Vec<String> {
        let lines = |(value_column, allotted_width): (&ValueColumn, &f32)| {
            entries
                .cell(value_column.column, row + value_column.offset)
                .map_or_else(Vec::new, |cell| cell.lines(*allotted_width))
        };
        let cells: Vec<Vec<String>> =
            self.value_columns.iter().zip(allotted_widths).map_to_vec(lines);
        let (labels, empty_columns) = (entries.rows.labels(row), " &".repeat(span - 2));
        let line = |line: usize| {
            let label =
                |&axis: &usize| if line == 0 { labels[axis].clone() } else { String::new() };
            let value = |lines: &Vec<String>| {
                format!("{}{empty_columns}", lines.get(line).map_or("&", String::as_str))
            };
            let all: Vec<String> =
                self.axes.iter().map(label).chain(cells.iter().map(value)).collect_vec();
            all.join(" & ").split(' ').filter_to_vec(|word| !word.is_empty()).join(" ")
        };
        (0..cells.iter().map(Vec::len).max().unwrap_or(0)).map_to_vec(line)
    }
}

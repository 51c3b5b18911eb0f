//! One `tabular` of a table: its size and its text.

use super::number::{self, DIGIT, LatexCell, MathFragment};
use crate::emit::rows::RowView;
use crate::table::Table;

/// In em, the least between columns.
pub(super) const GAP: f32 = 0.8;
/// Blocks that stand side by side have a quad more.
pub(super) const FOLD_GAP: f32 = GAP + 1.0;
const BETWEEN_BLOCKS: &str = r"!{\quad}";

/// A table's entries, typeset but not yet placed.
pub(super) struct TypesetTable<'a> {
    pub table: &'a Table,
    rows: RowView<'a>,
    /// For each column.
    pub cells: Vec<Vec<LatexCell>>,
    pub has_fractions: bool,
}

impl<'a> TypesetTable<'a> {
    pub fn new(table: &'a Table) -> Self {
        let rows = RowView::new(table);
        let widest_fraction = if rows.columns.len() > 1 { 8.0 } else { 20.0 };
        let cells: Vec<Vec<LatexCell>> =
            rows.columns.iter().map(|values| number::cells(values, widest_fraction)).collect();
        let has_fractions = cells.iter().flatten().any(|cell| cell.is_tall);
        Self { table, rows, cells, has_fractions }
    }

    pub fn symbol(&self, column: usize) -> String {
        self.rows.symbol(column)
    }

    /// Whether a column has an entry in every row.
    pub fn is_whole(&self, column: usize) -> bool {
        self.cells[column].len() == self.table.row_count()
    }

    fn cell(&self, column: usize, row: usize) -> Option<&LatexCell> {
        self.rows.entry(column, row).map(|entry| &self.cells[column][entry])
    }
}

/// A column of values, which line up at their decimal points.
#[derive(Clone)]
pub(super) struct ValueColumn {
    pub column: usize,
    /// From a row of the part to the row of the table that has the entry.
    offset: usize,
    heading: String,
    /// The widths before and from the point.
    lead: f32,
    rest: f32,
}

impl ValueColumn {
    pub fn new(
        sheet: &TypesetTable,
        rows: &[usize],
        column: usize,
        offset: usize,
        heading: String,
    ) -> Self {
        let cells = || rows.iter().filter_map(|row| sheet.cell(column, row + offset));
        let lead = cells().map(|cell| cell.lead.width).fold(0.0, f32::max);
        let rest = cells()
            .map(|cell| MathFragment::total(cell.terms.iter().flatten()))
            .fold(0.0, f32::max);
        Self { column, offset, heading, lead, rest }
    }

    pub fn width(&self) -> f32 {
        let visible = self.heading.chars().filter(|c| !"{}_^\\".contains(*c)).count();
        (self.lead + self.rest).max(0.3 + DIGIT * visible as f32)
    }
}

/// The text of a part.
#[derive(Clone, Default)]
pub(super) struct TabularText {
    pub columns: String,
    pub headings: String,
    pub body: String,
}

#[derive(Clone)]
pub(super) struct Subtable {
    /// The indices that label its rows.
    pub axes: Vec<usize>,
    pub rows: Vec<usize>,
    pub value_columns: Vec<ValueColumn>,
    /// What stands over all the slots, if their headings are the values of an index.
    pub symbol: Option<String>,
    /// How many blocks of rows stand side by side.
    pub blocks: usize,
    /// Whether the rows follow each other down a block. Over several pages they go across.
    pub runs_down: bool,
}

impl Subtable {
    /// A row for each entry of these columns.
    pub fn list(sheet: &TypesetTable, columns: Vec<usize>) -> Self {
        let (axes, rows) = (&sheet.table.axes, &sheet.rows);
        // The caption gives an index that has one value.
        let is_shown = |&axis: &usize| {
            axes[axis].is_range || (columns.len() > 1 && rows.label_width(axis) < 8)
        };
        let has_entry =
            |&row: &usize| columns.iter().any(|&column| rows.entry(column, row).is_some());
        let rows: Vec<usize> = (0..sheet.table.row_count()).filter(has_entry).collect();
        let slot =
            |&column: &usize| ValueColumn::new(sheet, &rows, column, 0, sheet.symbol(column));
        let (axes, slots) =
            ((0..axes.len()).filter(is_shown).collect(), columns.iter().map(slot).collect());
        Self { axes, rows, value_columns: slots, symbol: None, blocks: 1, runs_down: true }
    }

    /// If no line of it is broken.
    pub fn width(&self, sheet: &TypesetTable) -> f32 {
        let label = |&axis: &usize| {
            let name = sheet.table.axes[axis].name.len() as f32 * 0.5 + 0.4;
            (sheet.rows.label_width(axis) as f32 * DIGIT + 0.3).max(name)
        };
        let widths =
            self.axes.iter().map(label).chain(self.value_columns.iter().map(ValueColumn::width));
        let block = widths.map(|width| width + GAP).sum::<f32>() - GAP;
        (block + FOLD_GAP) * self.blocks as f32 - FOLD_GAP
    }

    /// The space between columns that would fill this width.
    pub fn gap(&self, sheet: &TypesetTable, width: f32) -> f32 {
        let gaps = (self.axes.len() + self.value_columns.len()) * self.blocks - 1;
        GAP + (width - self.width(sheet)).max(0.0) / gaps.max(1) as f32
    }

    /// For each slot, the width that its numbers may take from the point on. The narrowest have
    /// what they want, and the others share the rest equally.
    fn rooms(&self, sheet: &TypesetTable, width: f32) -> Vec<f32> {
        let mut rooms: Vec<f32> = self.value_columns.iter().map(|slot| slot.rest).collect();
        let mut left = width - (self.width(sheet) - rooms.iter().sum::<f32>());
        let mut order: Vec<usize> = (0..rooms.len()).collect();
        order.sort_by(|&a, &b| rooms[a].total_cmp(&rooms[b]));
        for (done, &slot) in order.iter().enumerate() {
            rooms[slot] = rooms[slot].min(left / (order.len() - done) as f32);
            left -= rooms[slot];
        }
        rooms
    }

    /// Its height, without the headings.
    pub fn lines(&self, sheet: &TypesetTable, width: f32) -> usize {
        if self.width(sheet) <= width {
            return self.rows.len().div_ceil(self.blocks) + usize::from(self.symbol.is_some());
        }
        let rooms = self.rooms(sheet, width);
        let height = |row: &usize| {
            let lines = |(slot, room): (&ValueColumn, &f32)| {
                Some(sheet.cell(slot.column, row + slot.offset)?.lines(*room).len())
            };
            self.value_columns.iter().zip(&rooms).filter_map(lines).max().unwrap_or(0)
        };
        self.rows.iter().map(height).sum()
    }

    /// A value takes `span` columns: up to the point, the rest, and then empty ones.
    pub fn tabular(&self, sheet: &TypesetTable, width: f32, span: usize) -> TabularText {
        let column = |alignment: char| format!(r">{{$\displaystyle}}{alignment}<{{$}}");
        let value = ['r', 'l', 'l'].map(column)[..span].join("@{}");
        let block = column('r').repeat(self.axes.len()) + &value.repeat(self.value_columns.len());
        TabularText {
            columns: format!("@{{}}{}@{{}}", vec![block; self.blocks].join(BETWEEN_BLOCKS)),
            headings: self.headings(sheet, span),
            body: self.body(sheet, width, span),
        }
    }

    fn headings(&self, sheet: &TypesetTable, span: usize) -> String {
        let row = |labels: Vec<String>, over: Vec<&String>, span: usize| {
            let block = |fold: usize| {
                let spanning = |(position, text): (usize, &&String)| {
                    let start = if fold + position + labels.len() == 0 { "@{}" } else { "" };
                    let end = match (position + 1 == over.len(), fold + 1 == self.blocks) {
                        (false, _) => "",
                        (true, false) => BETWEEN_BLOCKS,
                        (true, true) => "@{}",
                    };
                    format!(r"\multicolumn{{{span}}}{{{start}c{end}}}{{${text}$}}")
                };
                let cells = labels.iter().cloned().chain(over.iter().enumerate().map(spanning));
                cells.collect::<Vec<_>>().join(" & ")
            };
            (0..self.blocks).map(block).collect::<Vec<_>>().join(" & ")
        };
        let name = |&axis: &usize| match sheet.table.axes[axis].name {
            letter if letter.len() == 1 => letter.to_owned(),
            word => format!(r"\text{{{word}}}"),
        };
        let over = self.value_columns.iter().map(|slot| &slot.heading).collect();
        let last = row(self.axes.iter().map(name).collect(), over, span);
        let Some(symbol) = &self.symbol else { return last };
        let (labels, values) = (self.axes.len(), span * self.value_columns.len());
        let rule = |fold: usize| {
            let start = fold * (labels + values) + labels;
            format!(r"\cline{{{}-{}}}", start + 1, start + values)
        };
        let first = row(vec![String::new(); labels], vec![symbol], values);
        format!(
            "{} \\\\\n{}\\noalign{{\\vskip 2pt}}\n{last}",
            first.trim(),
            (0..self.blocks).map(rule).collect::<String>()
        )
    }

    fn body(&self, sheet: &TypesetTable, width: f32, span: usize) -> String {
        let is_broken = self.width(sheet) > width;
        let rooms = if is_broken {
            self.rooms(sheet, width)
        } else {
            vec![f32::MAX; self.value_columns.len()]
        };
        let (height, mut body) = (self.rows.len().div_ceil(self.blocks), String::new());
        // A little space parts the runs of an inner index, unless they are too short to show.
        let run = self.axes.last().map_or(1, |&axis| sheet.table.axes[axis].len);
        let has_runs = self.axes.len() > 1
            && self.blocks == 1
            && run > 2
            && self.rows.len().is_multiple_of(run)
            && self.value_columns.iter().any(|slot| sheet.is_whole(slot.column));
        for position in 0..height {
            let place = |fold| {
                if self.runs_down {
                    fold * height + position
                } else {
                    position * self.blocks + fold
                }
            };
            let rows = (0..self.blocks).filter_map(|fold| self.rows.get(place(fold)));
            let blocks: Vec<Vec<String>> =
                rows.map(|&row| self.row(sheet, row, &rooms, span)).collect();
            // Only a part that is not folded has broken lines.
            let lines =
                if self.blocks > 1 { vec![blocks.concat().join(" & ")] } else { blocks.concat() };
            body += &lines.join(" \\\\\n");
            let ends_run = has_runs && (position + 1) % run == 0 && position + 1 < height;
            body += if ends_run { " \\\\[0.7ex]\n" } else { " \\\\\n" };
        }
        body
    }

    /// The lines of one row.
    fn row(&self, sheet: &TypesetTable, row: usize, rooms: &[f32], span: usize) -> Vec<String> {
        let lines = |(slot, room): (&ValueColumn, &f32)| {
            sheet
                .cell(slot.column, row + slot.offset)
                .map_or_else(Vec::new, |cell| cell.lines(*room))
        };
        let cells: Vec<Vec<String>> = self.value_columns.iter().zip(rooms).map(lines).collect();
        let (labels, spare) = (sheet.rows.labels(row), " &".repeat(span - 2));
        let line = |line: usize| {
            let label =
                |&axis: &usize| if line == 0 { labels[axis].clone() } else { String::new() };
            let value = |lines: &Vec<String>| {
                format!("{}{spare}", lines.get(line).map_or("&", String::as_str))
            };
            let all: Vec<String> =
                self.axes.iter().map(label).chain(cells.iter().map(value)).collect();
            all.join(" & ").split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
        };
        (0..cells.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect()
    }
}

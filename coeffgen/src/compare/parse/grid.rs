//! Makes arrays of rows and columns: one of each column, and two of all the values, by rows and by
//! columns.
//!
//! A column of indices holds no values. It gives the subscripts of the columns beside it. A long
//! table may be folded into blocks that stand side by side or on later pages, and then the columns
//! with the same heading are one.

use std::collections::BTreeSet;

use super::elements::{self, ArrayElement, MAX_RANK};
use super::literal::{self, is_integer};
use super::row::{self, GridCell};
use super::{EntryId, EntryKind, SourceArray, SourceFile, regex};
use crate::table::ColumnRole;

/// Only the first rows are searched for thousands separators, as the search is slow.
const SEPARATOR_ROWS: u32 = 1000;

#[derive(Default)]
pub(super) struct CellGrid {
    /// Whether a cell may be left blank for a zero, as in print. In CSV it is a missing value.
    pub allows_blanks: bool,
    /// The headings and the columns of the block that is being read, and the width of its first row.
    headings: Vec<String>,
    block: Vec<GridColumn>,
    width: Option<usize>,
    row_count: u32,
    /// The values of the earlier blocks.
    columns: Vec<IndexedValues>,
}

struct GridColumn {
    /// It is empty if there is none.
    heading: String,
    /// Each cell's row and entry.
    cells: Vec<(u32, EntryId)>,
}

/// The values of a column, with their subscripts.
struct IndexedValues {
    heading: String,
    /// The headings of the indices. There are none if only the order of the elements counts.
    indices: Vec<String>,
    elements: Vec<ArrayElement>,
}

impl CellGrid {
    /// Takes a line of text if it is a row, a rule or blank, and returns whether it has. Any other
    /// line ends the grid, unless it only repeats the headings.
    pub fn add_line(&mut self, text: &str, line: u32, file: &mut SourceFile) -> bool {
        if text.chars().all(|c| c.is_ascii_whitespace() || "-=|+:".contains(c)) {
            return true;
        }
        let Some(cells) = row::split(text, self.width.unwrap_or(self.headings.len())) else {
            let headings = row::headings(text);
            if headings.len() < 2 || headings != self.headings {
                self.finish("", file);
                self.headings = headings;
            }
            return false;
        };
        self.add_row(&cells, line, file);
        // The row may have been split inside `1,236.7396`, unless the headings confirm the split.
        if self.headings.len() != cells.len() && self.row_count < SEPARATOR_ROWS {
            let found = regex!(r"\d (?: ,\d{3}\. | \.\d{3}, | \ \d{3}[.,] ) \d").find(text);
            let found = found.map(|found| (line, found.as_str().as_bytes()[1].into()));
            file.thousands_separator = file.thousands_separator.or(found);
        }
        true
    }

    pub fn add_row(&mut self, cells: &[GridCell], line: u32, file: &mut SourceFile) {
        // The line above was a title, unless it has about one heading for each cell.
        let filled = cells.iter().rposition(|cell| *cell != GridCell::Empty).unwrap_or(0);
        let named = self.headings.iter().rposition(|heading| !heading.is_empty());
        if self.width.is_none() && named.is_none_or(|it| !(filled..=filled + 2).contains(&it)) {
            self.headings.clear();
        }
        // In a shorter row, a comma at the end only continues a list.
        let is_full = *self.width.get_or_insert(cells.len()) == cells.len();
        for (place, cell) in cells.iter().enumerate() {
            if self.block.len() == place {
                let heading = self.headings.get(place).cloned().unwrap_or_default();
                self.block.push(GridColumn { heading, cells: Vec::new() });
            }
            // The companion integrals are only defined in some rows.
            let column = &mut self.block[place];
            let is_sparse = self.allows_blanks || column.heading == ColumnRole::COMPANION.heading;
            let literal = match cell {
                GridCell::Number(literal) => literal,
                _ if !is_full || (is_sparse && *cell == GridCell::Empty) => continue,
                _ => "",
            };
            column.cells.push((self.row_count, file.push(EntryKind::Literal, literal, line)));
        }
        self.row_count += 1;
    }

    /// Ends the block of columns, and begins one with these headings.
    pub fn begin_block(&mut self, headings: Vec<String>, file: &mut SourceFile) {
        let mut block = std::mem::take(&mut self.block);
        (self.headings, self.width) = (headings, None);
        block.retain(|it| !it.heading.is_empty() || it.literals(file).any(|text| !text.is_empty()));
        if let [before, after] = &block[..] {
            before.join_at_decimal_commas(after, file);
        }
        let is_headed = |column: &GridColumn| block.len() > 1 && column.is_headed_as_index(file);
        let mut is_index: Vec<bool> = block.iter().map(is_headed).collect();
        if let ([others @ .., _], false) = (&block[..], is_index.contains(&true)) {
            // Without a heading that says so, only the leading columns may hold indices, and it is
            // not certain that they do.
            let leading = others.iter().take_while(|column| column.counts(file)).count();
            is_index[..leading].fill(true);
            let cells = block.iter().filter(|_| leading > 0).flat_map(|column| &column.cells);
            file.add_list("", Vec::from_iter(cells.map(|cell| cell.1).collect::<BTreeSet<_>>()));
        }
        // Each column takes the nearest indices to its left, or else the first to its right.
        let mut indices = Vec::from_iter(is_index.iter().position(|&it| it).map(|it| &block[it]));
        for (place, column) in block.iter().enumerate() {
            if is_index[place] {
                indices.truncate(if place > 0 && is_index[place - 1] { MAX_RANK - 2 } else { 0 });
                indices.push(column);
                continue;
            }
            let values = column.with_subscripts(&indices, file);
            let mut named = self.columns.iter_mut().filter(|other| !other.heading.is_empty());
            match named.find(|other| other.heading == column.heading) {
                Some(earlier) => earlier.elements.extend(values.elements),
                None => self.columns.push(values),
            }
        }
    }

    /// Adds the arrays to the file, and empties the grid. `name` is that of the whole grid.
    pub fn finish(&mut self, name: &str, file: &mut SourceFile) {
        self.begin_block(Vec::new(), file);
        // Headings such as `l = 2` mark the columns of one matrix. Any others are not part of it.
        let has_matrix = self.columns.iter().any(|column| column.heading.contains('='));
        let joined = self.columns.iter().filter(|it| !has_matrix || it.heading.contains('='));
        let indices = joined.clone().map(|it| &it.indices).min_by_key(|it| it.len());
        let indices = indices.cloned().unwrap_or_default();
        // A value's column becomes its last subscript, and then its first.
        for is_by_rows in [true, false].into_iter().filter(|_| joined.clone().count() > 1) {
            let (mut elements, rank) = (Vec::new(), indices.len());
            for (place, column) in (0..).zip(joined.clone()) {
                elements.extend(column.elements.iter().map(|&(mut element)| {
                    element.subscripts[rank] = place;
                    element.subscripts[..=rank].rotate_right(usize::from(!is_by_rows));
                    element
                }));
            }
            // The order of the file tells where the indices start again for another table.
            elements.sort_by_key(|element| (is_by_rows || rank > 0).then_some(element.entry));
            let (heading, indices) = (String::new(), indices.clone());
            IndexedValues { heading, indices, elements }.add_to(name, file);
        }
        self.columns.drain(..).for_each(|column| column.add_to(name, file));
    }
}

impl IndexedValues {
    fn add_to(self, default_name: &str, file: &mut SourceFile) {
        let name = if self.heading.is_empty() { default_name } else { &self.heading };
        if self.indices.is_empty() {
            return file.add_list(name, self.elements.iter().map(|it| it.entry).collect());
        }
        let mut base = SourceArray::named(name);
        base.index_heading = Some(self.indices.join(" ").into());
        file.add_elements(base, &self.elements);
    }
}

impl GridColumn {
    fn literals<'f>(&self, file: &'f SourceFile) -> impl Iterator<Item = &'f str> {
        self.cells.iter().map(|cell| file.literal(cell.1))
    }

    fn literal_in_row<'f>(&self, row: u32, file: &'f SourceFile) -> Option<&'f str> {
        Some(file.literal(self.cells[self.cells.binary_search_by_key(&row, |it| it.0).ok()?].1))
    }

    fn is_headed_as_index(&self, file: &SourceFile) -> bool {
        elements::is_index_name(&self.heading)
            && self.literals(file).all(|it| it.is_empty() || index_value(it).is_some())
    }

    /// Returns whether the column holds integers that fill most of a range, as indices do. A step
    /// that is always the same and above 1 is that of an argument, such as an angle in degrees.
    fn counts(&self, file: &SourceFile) -> bool {
        let values = self.literals(file).map(|literal| literal.parse::<i32>().ok());
        let Some(values) = values.collect::<Option<BTreeSet<_>>>() else { return false };
        let steps = || values.iter().zip(values.iter().skip(1)).map(|(a, b)| b.abs_diff(*a));
        (self.heading.is_empty() || (!self.heading.contains('=') && self.cells.len() > 2))
            && steps().min().is_none_or(|least| least == 1)
            && (steps().sum::<u32>() as usize) < 2 * values.len()
    }

    fn with_subscripts(&self, indices: &[&Self], file: &SourceFile) -> IndexedValues {
        let (mut elements, mut subscripts) = (Vec::new(), [0; MAX_RANK]);
        for &(row, entry) in &self.cells {
            // An index that is left blank is the same as in the row above.
            let mut is_entry = indices.is_empty() || !file.literal(entry).is_empty();
            for (subscript, index) in subscripts.iter_mut().zip(indices) {
                let value = index.literal_in_row(row, file).and_then(index_value);
                (*subscript, is_entry) = (value.unwrap_or(*subscript), is_entry || value.is_some());
            }
            elements.extend(is_entry.then_some(ArrayElement { subscripts, entry, section: 0 }));
        }
        // An index that stays the same for many rows only labels a table among several.
        let repeats = elements.windows(2).filter(|it| it[0].subscripts == it[1].subscripts).count();
        let is_label = 3 * repeats >= elements.len() && (repeats > 1 || elements.len() == 2);
        let indices = indices.iter().filter(|_| !is_label).map(|it| it.heading.clone()).collect();
        IndexedValues { heading: self.heading.clone(), indices, elements }
    }

    /// One column with decimal commas looks like two columns of integers. This adds it as one list
    /// too, unless the integers before the commas ascend as indices do.
    fn join_at_decimal_commas(&self, after: &Self, file: &mut SourceFile) {
        let ascends =
            self.literals(file).map(|it| it.parse::<i64>().ok()).is_sorted_by(|a, b| a < b);
        let is_fraction = |text: &str| !text.contains(['.', '/', '(']) && !text.starts_with('-');
        let may_be_one =
            self.literals(file).all(is_integer) && after.literals(file).all(is_fraction);
        if may_be_one && self.heading.is_empty() && (!ascends || self.cells.len() == 1) {
            let join = |&(row, id): &(u32, EntryId)| {
                let literal =
                    [file.literal(id), after.literal_in_row(row, file).unwrap_or("")].join(".");
                file.push(EntryKind::Literal, literal.trim_end_matches('.'), file.entry(id).line)
            };
            let joined = self.cells.iter().map(join).collect();
            file.add_list("", joined);
        }
    }
}

/// Reads an index. An index such as m = 3/2 goes up in whole steps, so it counts as its floor.
fn index_value(literal: &str) -> Option<i64> {
    let (top, bottom) = literal.split_once('/').unwrap_or((literal, "1"));
    literal::integer_value(top.trim_end_matches(".0"))?.checked_div_euclid(bottom.parse().ok()?)
}

//! Makes arrays of rows and columns: one of each column, and two of all the values, by rows and by
//! columns.
//!
//! A column of indices holds no values. It gives the subscripts of the columns beside it. A long
//! table may be folded into blocks that stand side by side or on later pages, and then the columns
//! with the same heading are one.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::elements::{self, ArrayElement, MAX_RANK, padded};
use super::literal::{self, is_integer};
use super::row::GridCell;
use super::{EntryId, SourceArray, SourceFile};

#[derive(Default)]
pub(super) struct CellGrid {
    /// Whether a cell may be left blank for a zero, as in print. In CSV it is a missing value.
    pub allows_blanks: bool,
    /// The headings of the block that is being read.
    headings: Vec<String>,
    /// The number of cells in that block's first row, once it has one.
    first_row_width: Option<usize>,
    /// The position of that block's first column in `columns`.
    block_start: usize,
    columns: Vec<GridColumn>,
    row_count: u32,
}

#[derive(Default)]
struct GridColumn {
    heading: Option<Rc<str>>,
    /// The position of the first column of its block.
    block_start: usize,
    /// Each cell's row and entry.
    cells: Vec<(u32, EntryId)>,
}

impl CellGrid {
    /// Returns the number of cells that the next row should have, if that is known.
    pub fn width(&self) -> Option<usize> {
        self.first_row_width.or(Some(self.headings.len()).filter(|&count| count > 0))
    }

    /// Begins a new block of columns.
    pub fn set_headings(&mut self, headings: Vec<String>) {
        (self.headings, self.first_row_width, self.block_start) =
            (headings, None, self.columns.len());
    }

    /// Ends the grid at a line that is no row, unless that line only repeats the headings.
    pub fn interrupt(&mut self, headings: Vec<String>, file: &mut SourceFile) {
        if headings.len() < 2 || headings != self.headings {
            std::mem::take(self).finish(None, file);
            self.set_headings(headings);
        }
    }

    pub fn add_row(&mut self, cells: &[GridCell], line: u32, file: &mut SourceFile) {
        if self.first_row_width.is_none() {
            // The line above was a title, unless it has about one heading for each cell.
            let filled = cells.iter().rposition(|cell| *cell != GridCell::Empty).unwrap_or(0);
            let named = self.headings.iter().rposition(|heading| !heading.is_empty());
            if named.is_none_or(|named| !(filled..=filled + 2).contains(&named)) {
                self.headings.clear();
            }
        }
        // In a shorter row, a comma at the end only continues a list.
        let is_full = *self.first_row_width.get_or_insert(cells.len()) == cells.len();
        for (place, cell) in cells.iter().enumerate() {
            if self.columns.len() == self.block_start + place {
                let heading = self.headings.get(place).filter(|heading| !heading.is_empty());
                let heading = heading.map(|heading| heading.as_str().into());
                self.columns.push(GridColumn {
                    heading,
                    block_start: self.block_start,
                    cells: Vec::new(),
                });
            }
            let literal = match cell {
                GridCell::Number(literal) => literal,
                _ if is_full && !self.allows_blanks => "",
                _ => continue,
            };
            let cell = (self.row_count, file.push_literal(literal, line));
            self.columns[self.block_start + place].cells.push(cell);
        }
        self.row_count += 1;
    }

    /// Notes a row that has been split inside a number such as `1,236.7396`, unless the headings
    /// confirm the split.
    pub fn check_for_thousands_separator(
        &self,
        text: &str,
        cells: usize,
        line: u32,
        file: &mut SourceFile,
    ) {
        if file.thousands_separator.is_none() && self.headings.len() != cells {
            file.thousands_separator = literal::thousands_separator(text).map(|mark| (line, mark));
        }
    }

    /// Adds the arrays to the file. `name` is that of the whole grid.
    pub fn finish(mut self, name: Option<&str>, file: &mut SourceFile) {
        self.columns.retain(|column| column.ids().any(|id| !file.literal(id).is_empty()));
        if let Some(joined) = self.join_decimal_commas(file) {
            file.add_list(name, joined);
        }
        let has_headed_index = self.columns.len() > 1
            && self.columns.iter().any(|column| column.is_headed_as_index(file));
        let is_index = self.find_indices(has_headed_index, file);
        // Only a heading makes it certain that a column is no part of the table.
        if !has_headed_index && is_index.contains(&true) {
            let mut all: Vec<EntryId> = self.columns.iter().flat_map(GridColumn::ids).collect();
            all.sort_unstable();
            file.add_list(name, all);
        }
        let mut merged: Vec<IndexedValues> = Vec::new();
        for position in (0..self.columns.len()).filter(|&position| !is_index[position]) {
            let column = self.value_column(position, &is_index, has_headed_index, file);
            let is_same = |other: &&mut IndexedValues| {
                other.template.name.is_some() && other.template.name == column.template.name
            };
            match merged.iter_mut().find(is_same) {
                Some(earlier) => earlier.elements.extend(column.elements),
                None => merged.push(column),
            }
        }
        // Headings such as `l = 2` mark the columns of one matrix. Any others are not part of it.
        let is_in_matrix = |column: &&IndexedValues| {
            column.template.name.as_ref().is_some_and(|it| it.contains('='))
        };
        let has_matrix = merged.iter().any(|column| is_in_matrix(&column));
        let together: Vec<_> = merged.iter().filter(|it| !has_matrix || is_in_matrix(it)).collect();
        if let [first, _, ..] = together[..] {
            IndexedValues::join(&together, true, name).add_to(file);
            // If the indices start again, the grid has several tables, which only its rows keep apart.
            let distinct: BTreeSet<_> =
                first.elements.iter().map(|element| element.subscripts).collect();
            if first.rank == 0 || distinct.len() == first.elements.len() {
                IndexedValues::join(&together, false, name).add_to(file);
            }
        }
        for mut column in merged {
            column.template.name = column.template.name.or(name.map(Rc::from));
            column.add_to(file);
        }
    }

    /// Returns for each column whether it holds indices. Without a heading that says so, only the
    /// leading columns may.
    fn find_indices(&self, has_headed_index: bool, file: &SourceFile) -> Vec<bool> {
        let mut is_leading = true;
        let is_index = |(position, column): (usize, &GridColumn)| {
            let later = &self.columns[position + 1..];
            let is_folded =
                column.heading.is_some() && later.iter().any(|it| it.heading == column.heading);
            is_leading &= !is_folded && !later.is_empty() && column.counts(file);
            is_leading || (has_headed_index && column.is_headed_as_index(file))
        };
        self.columns.iter().enumerate().map(is_index).collect()
    }

    /// Gives a column the subscripts from the nearest columns of indices in its block.
    fn value_column(
        &self,
        position: usize,
        is_index: &[bool],
        has_headed_index: bool,
        file: &SourceFile,
    ) -> IndexedValues {
        let column = &self.columns[position];
        let is_own = |&other: &usize| {
            is_index[other]
                && self.columns[other].block_start == column.block_start
                && (!has_headed_index || self.columns[other].is_headed_as_index(file))
        };
        let to_the_left = (0..position).rev().skip_while(|other| !is_own(other)).take_while(is_own);
        let mut indices: Vec<usize> = to_the_left.take(MAX_RANK - 1).collect();
        indices.reverse();
        if indices.is_empty() {
            indices.extend((position..is_index.len()).find(is_own));
        }
        let indices: Vec<&GridColumn> = indices.iter().map(|&index| &self.columns[index]).collect();
        let mut elements = Vec::with_capacity(column.cells.len());
        let mut subscripts = padded(&[]);
        for &(row, entry) in &column.cells {
            // An index that is left blank is the same as in the row above.
            let mut has_index = indices.is_empty();
            for (subscript, index) in subscripts.iter_mut().zip(&indices) {
                if let Some(value) = index.index_in_row(row, file) {
                    (*subscript, has_index) = (value, true);
                }
            }
            if has_index || !file.literal(entry).is_empty() {
                elements.push(ArrayElement { subscripts, entry, section: 0 });
            }
        }
        // An index that stays the same for many rows only labels a table among several.
        let repeats = elements.windows(2).filter(|it| it[0].subscripts == it[1].subscripts).count();
        let is_label =
            repeats + 1 == elements.len() || (repeats > 1 && 3 * repeats >= elements.len());
        let index_heading = match indices[..] {
            [only] => only.heading.clone(),
            _ => None,
        };
        let template =
            SourceArray { name: column.heading.clone(), index_heading, ..SourceArray::default() };
        IndexedValues {
            template,
            elements,
            rank: if is_label && repeats > 0 { 0 } else { indices.len() },
        }
    }

    /// One column with decimal commas looks like two columns of integers. This reads it again as
    /// one, unless the integers before the commas ascend as indices do.
    fn join_decimal_commas(&self, file: &mut SourceFile) -> Option<Vec<EntryId>> {
        let [before, after] = &self.columns[..] else { return None };
        let is_fraction = |id| {
            let literal = file.literal(id);
            !literal.contains(['.', '/', '(']) && !literal.starts_with('-')
        };
        let integers = before.ids().map(|id| file.literal(id).parse::<i64>().ok());
        let ascends = before.cells.len() > 1 && integers.is_sorted_by(|a, b| a < b);
        let may_be_one =
            before.ids().all(|id| is_integer(file.literal(id))) && after.ids().all(is_fraction);
        (may_be_one && !ascends && before.heading.is_none()).then_some(())?;
        let mut fractions = after.ids().peekable();
        let join = |id: EntryId| {
            let literal = match fractions.next_if_eq(&(id + 1)) {
                Some(fraction) => format!("{}.{}", file.literal(id), file.literal(fraction)),
                None => file.literal(id).to_owned(),
            };
            file.push_literal(&literal, file.entry(id).line)
        };
        Some(before.ids().map(join).collect())
    }
}

impl GridColumn {
    fn ids(&self) -> impl Iterator<Item = EntryId> {
        self.cells.iter().map(|cell| cell.1)
    }

    fn index_in_row(&self, row: u32, file: &SourceFile) -> Option<i64> {
        let position = self.cells.binary_search_by_key(&row, |cell| cell.0).ok()?;
        index_value(file.literal(self.cells[position].1))
    }

    fn is_headed_as_index(&self, file: &SourceFile) -> bool {
        let is_index = |literal: &str| literal.is_empty() || index_value(literal).is_some();
        self.heading.as_deref().is_some_and(elements::is_index_name)
            && self.ids().all(|id| is_index(file.literal(id)))
    }

    /// Returns whether the column holds integers that fill most of a range, as indices do. A step
    /// that is always the same and above 1 is that of an argument, such as an angle in degrees.
    fn counts(&self, file: &SourceFile) -> bool {
        let values: Option<BTreeSet<i32>> =
            self.ids().map(|id| file.literal(id).parse().ok()).collect();
        let Some(values) = values else { return false };
        let span = values
            .first()
            .zip(values.last())
            .map_or(0, |(low, high)| high.abs_diff(*low) as usize + 1);
        let has_unit_step = values.len() == 1
            || values.iter().zip(values.iter().skip(1)).any(|(a, b)| b.abs_diff(*a) == 1);
        let may_be_index =
            self.heading.as_ref().is_none_or(|it| !it.contains('=') && self.cells.len() > 2);
        may_be_index && has_unit_step && span <= 2 * values.len()
    }
}

/// Reads an index. An index such as m = 3/2 goes up in whole steps, so it counts as its floor.
fn index_value(literal: &str) -> Option<i64> {
    match literal.split_once('/') {
        Some((top, bottom)) => top.parse::<i64>().ok()?.checked_div_euclid(bottom.parse().ok()?),
        None => literal::integer_value(literal.strip_suffix(".0").unwrap_or(literal)),
    }
}

/// The values of one or more columns, with their subscripts.
struct IndexedValues {
    /// The name and the index heading of the array.
    template: SourceArray,
    elements: Vec<ArrayElement>,
    /// The number of subscripts. It is 0 if only the order of the elements counts.
    rank: usize,
}

impl IndexedValues {
    /// Joins columns, so that a value's column becomes its last subscript or its first.
    fn join(columns: &[&Self], by_rows: bool, name: Option<&str>) -> Self {
        let rank = columns.iter().map(|column| column.rank).min().unwrap_or(0);
        let mut elements = Vec::new();
        for (place, column) in (0..).zip(columns) {
            elements.extend(column.elements.iter().map(|&(mut element)| {
                element.subscripts[rank] = place;
                element.subscripts[..=rank].rotate_right(usize::from(!by_rows));
                element
            }));
        }
        if by_rows {
            elements.sort_by_key(|element| element.entry);
        }
        let index_heading = columns[0].template.index_heading.clone();
        let template = SourceArray { index_heading, ..elements::named(name) };
        Self { template, elements, rank: if rank > 0 { rank + 1 } else { 0 } }
    }

    fn add_to(self, file: &mut SourceFile) {
        if self.rank > 0 {
            elements::add_arrays(&self.template, &self.elements, file);
        } else {
            let entries = self.elements.iter().map(|element| element.entry).collect();
            file.add_list(self.template.name.as_deref(), entries);
        }
    }
}

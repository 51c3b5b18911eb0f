//! Arranges a LaTeX table so that it uses the width of the page.
//!
//! A plain list with one entry on each line would be narrow and long. There are two remedies. One
//! index can be "spread" across the page, with a column for each of its values. Or a list can be
//! "folded" into blocks that stand side by side. The candidates are compared by their length in
//! lines. All widths are in em.

use super::tabular::{BLOCK_GAP, GAP, Subtable, TypesetTable, ValueColumn};
use crate::collect::{CollectVec, PushAll};
use crate::sorted::sort_by_key;

/// A block of more rows than this is folded, if there is room beside it.
const MAX_BLOCK_ROWS: usize = 16;
/// The lines that a subtable takes besides its rows, for its headings, rules and spacing.
const SUBTABLE_OVERHEAD_LINES: usize = 4;

/// Divides the table into subtables, for a page of the given width.
pub(super) fn parts(entries: &TypesetTable, width: f32) -> Vec<Subtable> {
    let table = entries.table;
    let mut ranges: Vec<usize> =
        (0..table.axes.len()).rev().filter_to_vec(|&axis| table.axes[axis].len > 1);
    // A column with entries in only a few rows would keep the others from being spread, so it gets
    // a subtable of its own.
    let is_main = |&column: &usize| ranges.len() < 2 || entries.has_all_rows(column);
    let (main, others): (Vec<usize>, Vec<usize>) = (0..entries.cells.len()).partition(is_main);

    // The candidates are in order of preference: each index spread, from the shortest, and last the
    // folded list. The first is chosen that no other beats by a third of its length.
    sort_by_key(&mut ranges, |&axis| table.axes[axis].len);
    let spreads = ranges.iter().filter(|_| main.len() == 1 && ranges.len() > 1);
    let mut candidates: Vec<Vec<Subtable>> =
        spreads.filter_map(|&axis| spread(entries, main[0], axis, width)).collect_vec();
    candidates.push(vec![folded(Subtable::list(entries, main), entries, width)]);
    let length = |parts: &Vec<Subtable>| {
        parts.iter().sum_of(|subtable| subtable.lines(entries, width) + SUBTABLE_OVERHEAD_LINES)
    };
    let lengths: Vec<usize> = candidates.iter().map_to_vec(length);
    let chosen = lengths.iter().position(|this| lengths.iter().all(|other| 3 * other > 2 * this));
    let mut parts = candidates.swap_remove(chosen.expect("the shortest is one"));

    let separate = others
        .into_iter()
        .map(|column| folded(Subtable::list(entries, vec![column]), entries, width));
    parts.push_all(separate.filter(|subtable| !subtable.rows.is_empty()));
    parts
}

/// Sets all columns as one list if they fit side by side, and otherwise divides them evenly among
/// as few lists as do fit.
pub(super) fn lists(entries: &TypesetTable, width: f32) -> Vec<Subtable> {
    let columns: Vec<usize> = (0..entries.cells.len()).collect_vec();
    let divided = |count: usize| -> Vec<Subtable> {
        let groups = columns.chunks(columns.len().div_ceil(count));
        groups.map_to_vec(|group| folded(Subtable::list(entries, group.to_vec()), entries, width))
    };
    (1..columns.len())
        .map(divided)
        .find(|lists| lists.iter().all(|list| list.width(entries) <= width))
        .unwrap_or_else(|| divided(columns.len()))
}

/// Gives each value of the axis `across` its own column, in as few subtables as the width allows.
/// Returns `None` if that leaves fewer than 1.5 columns to a subtable on average.
fn spread(
    entries: &TypesetTable,
    column: usize,
    across: usize,
    width: f32,
) -> Option<Vec<Subtable>> {
    let axis = &entries.table.axes[across];
    let stride: usize = entries.table.axes[across + 1..].iter().map(|axis| axis.len).product();
    let mut skeleton = Subtable::list(entries, vec![column]);
    skeleton.axes.retain(|&axis| axis != across);
    skeleton.rows.retain(|row| (row / stride).is_multiple_of(axis.len));
    (skeleton.value_columns, skeleton.symbol) = (Vec::new(), Some(entries.symbol(column)));
    let value_column = |position: usize| {
        let heading = format!("{} = {}", axis.name, axis.value(position));
        ValueColumn::new(entries, &skeleton.rows, column, position * stride, heading)
    };
    let value_columns: Vec<ValueColumn> = (0..axis.len).map_to_vec(value_column);
    let available_width = width - skeleton.width(entries);
    // Closed forms get a wider gap, so that two sums side by side don't read as one.
    let gap = if entries.has_fractions { 2.0 * GAP } else { GAP };
    let fits = |value_columns: &[ValueColumn]| {
        value_columns.iter().map(|value_column| value_column.width() + gap).sum::<f32>()
            <= available_width
    };

    // A band is the run of columns that goes into one subtable. Each is first filled greedily.
    let (mut bands, mut rest) = (Vec::new(), &value_columns[..]);
    while !rest.is_empty() {
        let max_count = (1..=rest.len()).take_while(|&count| fits(&rest[..count])).last()?;
        bands.push(rest.split_off(..max_count)?);
    }
    (3 * bands.len() <= 2 * value_columns.len()).then_some(())?;
    // Bands of equal length look better, if they fit too.
    let even: Vec<&[ValueColumn]> =
        value_columns.chunks(value_columns.len().div_ceil(bands.len())).collect_vec();
    let bands = if even.iter().all(|band| fits(band)) { even } else { bands };
    let subtable =
        |band: &[ValueColumn]| Subtable { value_columns: band.to_vec(), ..skeleton.clone() };
    Some(match bands[..] {
        [only] => vec![folded(subtable(only), entries, width)],
        _ => bands.into_iter().map_to_vec(subtable),
    })
}

/// Folds a subtable into as many blocks as fit side by side and are needed to keep each short. One
/// whose columns have gaps is not folded.
fn folded(subtable: Subtable, entries: &TypesetTable, width: f32) -> Subtable {
    let max_count = ((width + BLOCK_GAP) / (subtable.width(entries) + BLOCK_GAP)) as usize;
    let has_gaps = subtable.value_columns.len() > 1
        && subtable
            .value_columns
            .iter()
            .any(|value_column| !entries.has_all_rows(value_column.column));
    let blocks = if has_gaps {
        1
    } else {
        max_count.min(subtable.rows.len().div_ceil(MAX_BLOCK_ROWS)).max(1)
    };
    Subtable { blocks, ..subtable }
}

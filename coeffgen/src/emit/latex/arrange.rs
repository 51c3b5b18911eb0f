//! Using the width of the page: a column for each value of an index, or blocks side by side.

use super::tabular::{FOLD_GAP, GAP, Subtable, TypesetTable, ValueColumn};

/// A block of more rows than this is folded, if there is room beside it.
const TALLEST_BLOCK: usize = 16;
/// The lines that a part takes besides its rows.
const PART_LINES: usize = 4;

pub(super) fn parts(sheet: &TypesetTable, width: f32) -> Vec<Subtable> {
    let table = sheet.table;
    let mut ranges: Vec<usize> =
        (0..table.axes.len()).rev().filter(|&axis| table.axes[axis].len > 1).collect();
    // A column that has entries in few rows would keep the others from spreading out.
    let is_main = |&column: &usize| ranges.len() < 2 || sheet.is_whole(column);
    let (main, others): (Vec<usize>, Vec<usize>) = (0..sheet.cells.len()).partition(is_main);

    // The shortest index goes across, unless another way saves a third of the length.
    ranges.sort_by_key(|&axis| table.axes[axis].len);
    let spreads = ranges.iter().filter(|_| main.len() == 1 && ranges.len() > 1);
    let mut ways: Vec<Vec<Subtable>> =
        spreads.filter_map(|&axis| spread(sheet, main[0], axis, width)).collect();
    ways.push(vec![folded(Subtable::list(sheet, main), sheet, width)]);
    let length = |parts: &Vec<Subtable>| {
        parts.iter().map(|part| part.lines(sheet, width) + PART_LINES).sum::<usize>()
    };
    let lengths: Vec<usize> = ways.iter().map(length).collect();
    let chosen = lengths.iter().position(|own| lengths.iter().all(|other| 3 * other > 2 * own));
    let mut parts = ways.swap_remove(chosen.expect("the shortest is one"));

    let apart =
        others.into_iter().map(|column| folded(Subtable::list(sheet, vec![column]), sheet, width));
    parts.extend(apart.filter(|part| !part.rows.is_empty()));
    parts
}

/// A column for each value of an index, in as few parts as the width allows, unless no two fit.
fn spread(sheet: &TypesetTable, column: usize, across: usize, width: f32) -> Option<Vec<Subtable>> {
    let axis = &sheet.table.axes[across];
    let stride: usize = sheet.table.axes[across + 1..].iter().map(|axis| axis.len).product();
    let mut frame = Subtable::list(sheet, vec![column]);
    frame.axes.retain(|&axis| axis != across);
    frame.rows.retain(|row| (row / stride).is_multiple_of(axis.len));
    (frame.value_columns, frame.symbol) = (Vec::new(), Some(sheet.symbol(column)));
    let slot = |position: usize| {
        let heading = format!("{} = {}", axis.name, axis.value(position));
        ValueColumn::new(sheet, &frame.rows, column, position * stride, heading)
    };
    let slots: Vec<ValueColumn> = (0..axis.len).map(slot).collect();
    let room = width - frame.width(sheet);
    // Sums that stand side by side must not read as one.
    let gap = if sheet.has_fractions { 2.0 * GAP } else { GAP };
    let fits =
        |slots: &[ValueColumn]| slots.iter().map(|slot| slot.width() + gap).sum::<f32>() <= room;

    let (mut bands, mut rest) = (Vec::new(), &slots[..]);
    while !rest.is_empty() {
        let most = (1..=rest.len()).take_while(|&count| fits(&rest[..count])).last()?;
        bands.push(rest.split_off(..most)?);
    }
    (3 * bands.len() <= 2 * slots.len()).then_some(())?;
    let even: Vec<&[ValueColumn]> = slots.chunks(slots.len().div_ceil(bands.len())).collect();
    let bands = if even.iter().all(|band| fits(band)) { even } else { bands };
    let part = |band: &[ValueColumn]| Subtable { value_columns: band.to_vec(), ..frame.clone() };
    Some(match bands[..] {
        [only] => vec![folded(part(only), sheet, width)],
        _ => bands.into_iter().map(part).collect(),
    })
}

fn folded(part: Subtable, sheet: &TypesetTable, width: f32) -> Subtable {
    let most = ((width + FOLD_GAP) / (part.width(sheet) + FOLD_GAP)) as usize;
    let has_gaps = part.value_columns.len() > 1
        && part.value_columns.iter().any(|slot| !sheet.is_whole(slot.column));
    let folds = if has_gaps { 1 } else { most.min(part.rows.len().div_ceil(TALLEST_BLOCK)).max(1) };
    Subtable { blocks: folds, ..part }
}

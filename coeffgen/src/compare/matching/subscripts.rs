//! Checks a match against the subscripts that the file gives.
//!
//! The parser has already put each entry at its subscript, relative to the lowest one. What is left
//! to check is where the subscripts start, and that a column of indices is not contradicted.

use num_traits::ToPrimitive;

use super::layout::RowOrder;
use super::{ArrayFlaw, ArrayMatch, TableMatcher};
use crate::axis::Axis;
use crate::compare::parse::{SourceArray, SourceFile};
use crate::compare::reference::ReferenceTable;
use crate::table::ColumnExtent;

impl TableMatcher<'_, '_> {
    /// Returns the first value of each index of the request.
    pub(super) fn first_indices(&self) -> impl Iterator<Item = i64> {
        self.reference.table.axes.iter().filter_map(first_index)
    }

    pub(super) fn subscript_flaw(&self, candidate: &ArrayMatch) -> Option<ArrayFlaw> {
        let (array, layout) = (candidate.array, &candidate.layout);
        let (&first, others) = array.first_subscripts.split_first()?;
        let (axes, is_rule) = (&self.reference.table.axes, self.reference.is_rule());
        let is_first_index = |subscript: i64| self.first_indices().any(|index| index == subscript);
        let is_origin = |subscript: i64| matches!(subscript, 0 | 1) || is_first_index(subscript);
        // A half or another part of the table may keep the subscripts that it has in the whole.
        let ascends = matches!(
            layout.order,
            RowOrder::Natural | RowOrder::Half { is_upper: true, is_outwards: true, .. }
        );
        let in_whole = |subscript: i64| {
            subscript.saturating_sub(if ascends { layout.entries[0].into() } else { 0 })
        };
        let is_allowed = |subscript: i64| is_origin(subscript) || is_origin(in_whole(subscript));
        if candidate.start == 0 {
            if let Some(&shifted) = [first].iter().chain(others).find(|&&it| !is_allowed(it)) {
                return Some(ArrayFlaw::ShiftedSubscripts(shifted));
            }
        } else if axes.iter().filter(|axis| axis.len > 1).count() == 1 {
            // Inside a longer array, the subscripts must be the request's own. The exceptions are
            // zeros that pad the table, and rules, which are often stored one after another.
            let per_row = if others.is_empty() { 1 } else { layout.columns.len() };
            let subscript = first.saturating_add((candidate.start / per_row) as i64);
            let is_zero = |&id| self.numbers.get(id).value == 0.0;
            let is_padded =
                array.entries[..candidate.start].iter().all(is_zero) && is_allowed(subscript);
            if !(is_padded || is_first_index(in_whole(subscript)) || (is_rule && is_origin(first)))
            {
                return Some(ArrayFlaw::ShiftedSubscripts(subscript));
            }
        }
        // A column that is headed by the table's own index names the entry in each row.
        let heading = array.index_heading.as_deref().unwrap_or_default();
        let is_rearranged = layout.omits_zeros
            || matches!(layout.order, RowOrder::Reversed | RowOrder::MirrorPairs { .. });
        let names_entries =
            !is_rule && axes.iter().any(|axis| axis.name.eq_ignore_ascii_case(heading));
        let skips = || layout.entries.windows(2).any(|pair| pair[1] != pair[0] + 1);
        (names_entries && is_rearranged && skips()).then_some(ArrayFlaw::ContradictsIndices)
    }
}

/// Trims the arrays whose subscripts go beyond the rows that the table has.
pub(in crate::compare) fn trim_to_table(file: &mut SourceFile, reference: &ReferenceTable) {
    let mut arrays = std::mem::take(&mut file.arrays);
    let axes: Vec<&Axis> = reference.table.axes.iter().filter(|axis| axis.len > 1).collect();
    let blocks: Vec<_> = arrays.iter().filter_map(|array| requested_block(array, &axes)).collect();
    arrays.extend(blocks);
    // A column such as the companion integrals is only defined in some rows, and is rightly empty in
    // the others.
    for column in &reference.table.columns {
        let ColumnExtent::Sparse(rows) = &column.extent else { continue };
        for array in &mut arrays {
            let is_filled = |id: &_| !file.literal(*id).is_empty();
            if array.entries.iter().filter(|id| is_filled(id)).count() == rows.len() {
                array.entries.retain(is_filled);
                array.first_subscripts.clear();
            }
        }
    }
    file.arrays = arrays;
}

/// Returns the block of a larger matrix that has the request's indices as its subscripts.
fn requested_block(array: &SourceArray, axes: &[&Axis]) -> Option<SourceArray> {
    (axes.len() > 1 && array.shape.len() == axes.len()).then_some(())?;
    let (mut positions, mut first_subscripts) = (vec![0], Vec::new());
    for ((axis, &first), &len) in axes.iter().zip(&array.first_subscripts).zip(&array.shape) {
        let skipped = usize::try_from(first_index(axis)?.checked_sub(first)?).ok()?;
        (skipped.saturating_add(axis.len) <= len).then_some(())?;
        let run =
            |outer: usize| (skipped..skipped + axis.len).map(move |inner| outer * len + inner);
        positions = positions.into_iter().flat_map(run).collect();
        first_subscripts.push(first_index(axis)?);
    }
    let entries: Vec<_> = positions.into_iter().map(|position| array.entries[position]).collect();
    (entries.len() < array.entries.len()).then(|| SourceArray {
        name: array.name.clone(),
        entries,
        first_subscripts,
        ..SourceArray::default()
    })
}

/// Returns the first value of an index. A fraction counts as its floor.
fn first_index(axis: &Axis) -> Option<i64> {
    axis.first.floor().to_integer().to_i64()
}

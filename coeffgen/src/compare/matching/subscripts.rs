//! Checks a match against the subscripts that the file gives.
//!
//! The parser has already put each entry at its subscript, relative to the lowest one. What is left
//! to check is where the subscripts start, and that a column of indices is not contradicted.

use num_traits::ToPrimitive;

use super::layout::RowOrder;
use super::{ArrayFlaw, ArrayMatch};
use crate::axis::Axis;
use crate::compare::ComparedTables;
use crate::compare::parse::SourceArray;

impl ComparedTables<'_> {
    /// Returns the first value of each index of the request. A fraction counts as its floor.
    pub(super) fn first_indices(self) -> impl Iterator<Item = i64> {
        self.reference.table.axes.iter().filter_map(|axis| axis.first.floor().to_integer().to_i64())
    }

    pub(super) fn subscript_flaw(self, candidate: &ArrayMatch) -> Option<ArrayFlaw> {
        let (array, layout) = (candidate.array, &candidate.layout);
        if array.is_scattered {
            return Some(ArrayFlaw::StraySubscript);
        }
        let first = array.extents.first()?.first;
        let (axes, is_rule) = (&self.reference.table.axes, self.reference.is_rule());
        let is_first_index = |subscript: i64| self.first_indices().any(|index| index == subscript);
        let is_origin = |subscript: i64| matches!(subscript, 0 | 1) || is_first_index(subscript);
        // A half or another part of the table may keep the subscripts that it has in the whole.
        let ascends = matches!(layout.order, RowOrder::Natural | RowOrder::Half { is_tail: true });
        let in_whole =
            |it: i64| if ascends { it.saturating_sub(layout.entries[0].into()) } else { it };
        let is_allowed = |subscript: i64| is_origin(subscript) || is_origin(in_whole(subscript));
        if candidate.start == 0 {
            if let Some(shifted) = array.extents.iter().find(|it| !is_allowed(it.first)) {
                return Some(ArrayFlaw::ShiftedSubscripts(shifted.first));
            }
        } else if axes.iter().filter(|axis| axis.len > 1).count() == 1 {
            // Inside a longer array, the subscripts must be the request's own. The exceptions are
            // zeros that pad the table, and rules, which are often stored one after another.
            let per_row = if array.extents.len() == 1 { 1 } else { layout.columns.len() };
            let subscript = first.saturating_add((candidate.start / per_row) as i64);
            let is_zero = |&id: &u32| self.number(id).value == 0.0;
            let is_padded =
                array.entries[..candidate.start].iter().all(is_zero) && is_allowed(subscript);
            let is_stored_rule = is_rule && is_origin(first);
            if !(is_padded || is_stored_rule || is_first_index(in_whole(subscript))) {
                return Some(ArrayFlaw::ShiftedSubscripts(subscript));
            }
        }
        // A column that is headed by the table's own index names the entry in each row.
        let heading = array.index_heading.as_deref().unwrap_or_default();
        let is_rearranged = layout.omits_zeros || layout.order == RowOrder::Rearranged;
        let names_entries =
            !is_rule && axes.iter().any(|axis| axis.name.eq_ignore_ascii_case(heading));
        let skips = || layout.entries.windows(2).any(|pair| pair[1] != pair[0] + 1);
        (names_entries && is_rearranged && skips()).then_some(ArrayFlaw::ContradictsIndices)
    }
}

/// Trims a larger matrix to the block that has the request's indices as its subscripts.
pub(in crate::compare) fn trim_to_request(array: &mut SourceArray, axes: &[Axis]) -> Option<()> {
    let (axes, mut positions) = (axes.iter().filter(|axis| axis.len > 1), vec![0]);
    (array.extents.len() > 1 && array.extents.len() == axes.clone().count()).then_some(())?;
    for (axis, extent) in axes.zip(&array.extents) {
        let start = (axis.first.floor().to_integer() - extent.first).to_usize()?;
        (start.saturating_add(axis.len) <= extent.len && !array.is_scattered).then_some(())?;
        let run = |outer: usize| (start..start + axis.len).map(move |it| outer * extent.len + it);
        positions = positions.into_iter().flat_map(run).collect();
    }
    (positions.len() < array.entries.len()).then_some(())?;
    array.entries = positions.into_iter().map(|position| array.entries[position]).collect();
    array.extents.clear();
    Some(())
}

//! Builds arrays from elements that each have their own subscripts.
//!
//! The elements come from assignments such as `x[3] = 0.5`, from designators, from `case` arms, or
//! from rows with a column of indices. Their subscripts decide their places, whatever their order
//! in the file.

use std::collections::{BTreeMap, BTreeSet};

use super::{CodeDefect, EntryId, EntryKind, MAX_TOKENS, SourceArray, SourceFile, SubscriptExtent};

/// A table has up to three indices, and a file may add one for its columns.
pub(super) const MAX_RANK: usize = 4;

/// An array may have this many places for each element. A triangle needs two, and a triangle of
/// even and odd polynomials four.
const MAX_PLACES_PER_ELEMENT: usize = 8;

/// An element's subscripts, padded with zeros.
type Subscripts = [i64; MAX_RANK];

#[derive(Clone, Copy)]
pub(super) struct ArrayElement {
    pub subscripts: Subscripts,
    pub entry: EntryId,
    /// The number of the stretch of straight-line code that it stands in. Each branch has its own.
    pub section: u32,
}

impl ArrayElement {
    /// Of a list of subscripts that is too long, this keeps the last ones.
    pub fn new(list: &[i64], entry: EntryId, section: u32) -> Self {
        let (mut subscripts, rank) = (Subscripts::default(), list.len().min(MAX_RANK));
        subscripts[..rank].copy_from_slice(&list[list.len() - rank..]);
        Self { subscripts, entry, section }
    }
}

/// The elements of one table, sorted by their subscripts.
type ElementList = [(Subscripts, EntryId)];

impl SourceFile {
    /// Adds the arrays that `all` the elements form, which are in the order of the file. Each gets the name
    /// and the index heading of `base`. Returns the entries of the last one.
    pub(super) fn add_elements(&mut self, base: SourceArray, all: &[ArrayElement]) -> Vec<EntryId> {
        let mut last = Vec::new();
        for mut table in self.split_into_tables(all) {
            last = self.add_dense(base.clone(), &table);
            // One subscript may choose among tables. It is the last in Fortran, and the first in C.
            let [first, .., last] = extents(&table)[..] else { continue };
            for position in [first.position, last.position] {
                table.sort_by_key(|element| (element.0[position], element.0));
                let slices = table.chunk_by(|a, b| a.0[position] == b.0[position]);
                slices.for_each(|slice| _ = self.add_dense(base.clone(), slice));
            }
        }
        last
    }

    /// Splits the elements where an array is filled anew, as in the branches of a `switch`. Any other
    /// element that is set twice is a defect.
    fn split_into_tables(&mut self, mut rest: &[ArrayElement]) -> Vec<Box<ElementList>> {
        if rest.is_sorted_by(|a, b| a.subscripts < b.subscripts) {
            return vec![rest.iter().map(|element| (element.subscripts, element.entry)).collect()];
        }
        let (mut tables, mut table, mut section) = (Vec::new(), BTreeMap::new(), 0);
        while let Some(first) = rest.first() {
            // A run is a stretch of one section in which no subscript is repeated.
            let mut seen = BTreeSet::new();
            let ends_run =
                |it: &ArrayElement| it.section != first.section || !seen.insert(it.subscripts);
            let (run, after) = rest.split_at(rest.iter().position(ends_run).unwrap_or(rest.len()));
            let old = |it: &ArrayElement| table.get(&it.subscripts).map(|&id| self.literal(id));
            // A longer run that begins with the same values again has only repeated them.
            let repeats =
                run.iter().all(|it| old(it).is_none_or(|old| old == self.literal(it.entry)));
            let starts_alike = table.keys().next() == seen.first();
            let is_new_table = match run.len().cmp(&table.len()) {
                length if first.section != section => length.is_ge() || starts_alike,
                length => starts_alike && (length.is_eq() || (length.is_gt() && !repeats)),
            };
            if is_new_table && run.iter().any(|element| old(element).is_some()) {
                tables.push(std::mem::take(&mut table).into_iter().collect());
            }
            for element in run.iter().filter(|it| table.insert(it.subscripts, it.entry).is_some()) {
                self.mark(element.entry, CodeDefect::RepeatedSubscript);
            }
            (rest, section) = (after, first.section);
        }
        tables.into_iter().chain([table.into_iter().collect()]).collect()
    }

    /// Adds elements as an array in row-major order, with an absent entry in each gap.
    fn add_dense(&mut self, mut array: SourceArray, elements: &ElementList) -> Vec<EntryId> {
        array.extents = extents(elements);
        let places = array.extents.iter().map(|extent| extent.len).fold(1, usize::saturating_mul);
        let room = (MAX_PLACES_PER_ELEMENT * elements.len()).min(elements.len() + (1 << 20));
        array.is_scattered = places > room || self.entries.len() + places > 2 * MAX_TOKENS;
        let (mut entries, mut line) = (Vec::new(), 0);
        for &(subscripts, entry) in elements {
            line = self.entry(entry).line;
            if !array.is_scattered {
                let offset =
                    |it: &SubscriptExtent| subscripts[it.position].abs_diff(it.first) as usize;
                let place = array.extents.iter().fold(0, |place, it| place * it.len + offset(it));
                entries.resize_with(place, || self.push(EntryKind::Absent, "", line));
            }
            entries.push(entry);
        }
        let len = if array.is_scattered { entries.len() } else { places };
        entries.resize_with(len, || self.push(EntryKind::Absent, "", line));
        self.add_array(SourceArray { entries: entries.clone(), ..array });
        entries
    }
}

fn extents(elements: &ElementList) -> Vec<SubscriptExtent> {
    let extent = |position: usize| {
        let values = || elements.iter().map(|element| element.0[position]);
        let first = values().min()?;
        let len = (values().max()?.abs_diff(first) as usize).saturating_add(1);
        (len > 1).then_some(SubscriptExtent { position, first, len })
    };
    (0..MAX_RANK).filter_map(extent).collect()
}

/// Returns whether a column or a field of this name holds indices.
pub(super) fn is_index_name(name: &str) -> bool {
    super::is_among("i j k l m n p z index idx address addr piece", name)
}

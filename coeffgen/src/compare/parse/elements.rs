//! Builds arrays from elements that each have their own subscripts.
//!
//! The elements come from assignments such as `x[3] = 0.5`, from designators, from `case` arms, or
//! from rows with a column of indices. Their subscripts decide their places, whatever their order
//! in the file.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::{CodeDefect, EntryId, EntryKind, SourceArray, SourceFile};

/// A table has up to three indices, and a file may add one for its columns.
pub(super) const MAX_RANK: usize = 4;

/// An array may have this many places for each element. A triangle needs two, and a triangle of
/// even and odd polynomials four.
const MAX_PLACES_PER_ELEMENT: usize = 8;

/// An element's subscripts, padded with zeros.
pub(super) type Subscripts = [i64; MAX_RANK];

/// Pads a list of subscripts. Of a list that is too long, it keeps the last ones.
pub(super) fn padded(list: &[i64]) -> Subscripts {
    let (mut subscripts, rank) = (Subscripts::default(), list.len().min(MAX_RANK));
    subscripts[..rank].copy_from_slice(&list[list.len() - rank..]);
    subscripts
}

#[derive(Clone, Copy)]
pub(super) struct ArrayElement {
    pub subscripts: Subscripts,
    pub entry: EntryId,
    /// The number of the stretch of straight-line code that it stands in. Each branch has its own.
    pub section: u32,
}

type ElementMap = BTreeMap<Subscripts, EntryId>;

/// Adds the arrays that `elements` form, which are in the order of the file. Each gets the name and
/// the index heading of `template`. Returns the entries of the last one.
pub(super) fn add_arrays(
    template: &SourceArray,
    elements: &[ArrayElement],
    file: &mut SourceFile,
) -> Vec<EntryId> {
    let mut last = Vec::new();
    for table in split_into_tables(elements, file) {
        let whole = dense_array(template, &table, file);
        last.clone_from(&whole.entries);
        file.add_array(whole);
        // One subscript may choose among several tables. It is the first in C, and the last in
        // Fortran.
        let varying = varying_positions(&table);
        if let [first, .., last] = varying[..] {
            for position in [first, last] {
                let mut slices = BTreeMap::<i64, Vec<_>>::new();
                for &element in &table {
                    slices.entry(element.0[position]).or_default().push(element);
                }
                for slice in slices.values() {
                    let array = dense_array(template, slice, file);
                    file.add_array(array);
                }
            }
        }
    }
    last
}

/// Splits the elements where an array is filled anew, as in the branches of a `switch`. Any other
/// element that is set twice is a defect. Each table is sorted by its subscripts.
fn split_into_tables(
    elements: &[ArrayElement],
    file: &mut SourceFile,
) -> Vec<Vec<(Subscripts, EntryId)>> {
    if elements.is_sorted_by(|a, b| a.subscripts < b.subscripts) {
        return vec![elements.iter().map(|element| (element.subscripts, element.entry)).collect()];
    }
    let (mut tables, mut table, mut section) = (Vec::new(), ElementMap::new(), 0);
    let mut rest = elements;
    while let Some(first) = rest.first() {
        // A run is a stretch of one section in which no subscript is repeated.
        let mut seen = BTreeSet::new();
        let is_in_run =
            |next: &&ArrayElement| next.section == first.section && seen.insert(next.subscripts);
        let run;
        (run, rest) = rest.split_at(rest.iter().take_while(is_in_run).count());
        let collides = seen.iter().any(|subscripts| table.contains_key(subscripts));
        // A longer run that begins with the same values again has only repeated them.
        let is_same = |element: &ArrayElement| {
            table
                .get(&element.subscripts)
                .is_none_or(|&id| file.literal(id) == file.literal(element.entry))
        };
        let repeats = run.len() > table.len() && run.iter().all(is_same);
        let starts_over =
            run.len() >= table.len() && table.keys().next() == seen.first() && !repeats;
        if collides && (first.section != section || starts_over) {
            tables.push(std::mem::take(&mut table).into_iter().collect());
        }
        for element in run {
            if table.insert(element.subscripts, element.entry).is_some() {
                file.mark(element.entry, CodeDefect::RepeatedSubscript);
            }
        }
        section = first.section;
    }
    tables.push(table.into_iter().collect());
    tables
}

/// Returns the positions of the subscripts that are not the same for all elements.
fn varying_positions(elements: &[(Subscripts, EntryId)]) -> Vec<usize> {
    let varies = |&position: &usize| {
        elements.iter().any(|element| element.0[position] != elements[0].0[position])
    };
    (0..MAX_RANK).filter(varies).collect()
}

/// Lays sorted elements out in row-major order, with an absent entry in each gap.
fn dense_array(
    template: &SourceArray,
    elements: &[(Subscripts, EntryId)],
    file: &mut SourceFile,
) -> SourceArray {
    let mut array = template.clone();
    let range = |position: usize| {
        let values = || elements.iter().map(|element| element.0[position]);
        let (low, high) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
        (position, low, (high.abs_diff(low) as usize).saturating_add(1))
    };
    let ranges: Vec<_> = varying_positions(elements).into_iter().map(range).collect();
    let places = ranges.iter().fold(1, |product: usize, range| product.saturating_mul(range.2));
    let room = (MAX_PLACES_PER_ELEMENT * elements.len()).min(elements.len() + (1 << 20));
    if places > room || file.entry_count() + places > 2 * super::MAX_TOKENS {
        array.entries = elements.iter().map(|element| element.1).collect();
        // The stray one is at one end, and the larger step tells which.
        let step = |pair: &[(Subscripts, EntryId)]| pair[1].0[0].abs_diff(pair[0].0[0]);
        if let (Some(low), Some(high)) = (elements.first_chunk::<2>(), elements.last_chunk::<2>()) {
            let stray = if step(low) > step(high) { low[0] } else { high[1] };
            // The defect goes on a copy, because a slice of this array may be sound.
            let literal = file.literal(stray.1).to_owned();
            let copy = file.push_literal(&literal, file.entry(stray.1).line);
            file.mark(copy, CodeDefect::StraySubscript);
            array.entries.iter_mut().filter(|id| **id == stray.1).for_each(|id| *id = copy);
        }
        return array;
    }
    array.first_subscripts = ranges.iter().map(|range| range.1).collect();
    array.shape = ranges.iter().map(|range| range.2).collect();
    for &(subscripts, entry) in elements {
        let place = ranges.iter().fold(0, |place, &(position, low, len)| {
            place * len + subscripts[position].abs_diff(low) as usize
        });
        fill_with_absent(&mut array.entries, place, file.entry(entry).line, file);
        array.entries.push(entry);
    }
    if let Some(&last) = array.entries.last() {
        fill_with_absent(&mut array.entries, places, file.entry(last).line, file);
    }
    array
}

fn fill_with_absent(entries: &mut Vec<EntryId>, len: usize, line: u32, file: &mut SourceFile) {
    entries.resize_with(len, || file.push(EntryKind::Absent, "", line));
}

/// Returns the template for arrays of this name.
pub(super) fn named(name: Option<&str>) -> SourceArray {
    SourceArray { name: name.map(Rc::from), ..SourceArray::default() }
}

/// Returns whether a column or a field of this name holds indices.
pub(super) fn is_index_name(name: &str) -> bool {
    let names =
        ["i", "j", "k", "l", "m", "n", "p", "z", "index", "idx", "address", "addr", "piece"];
    names.iter().any(|index| index.eq_ignore_ascii_case(name))
}

//! The layouts in which a file may store a table: which columns, how they are joined, and which
//! rows in which order.

use std::rc::Rc;

use crate::axis::Axis;
use crate::compare::reference::{ColumnPart, ReferenceColumn, ReferenceTable};
use crate::table::ColumnRole;

#[derive(Clone)]
pub(in crate::compare) struct StorageLayout {
    /// Positions in `ReferenceTable::columns`.
    pub columns: Vec<usize>,
    /// Whether the columns alternate. Otherwise each follows the whole of the one before.
    pub is_interleaved: bool,
    /// The entry that each stored row has.
    pub entries: Rc<[u32]>,
    pub(super) order: RowOrder,
    pub omits_zeros: bool,
    /// The order in words, for the report, such as `reversed, without the zeros`.
    pub phrase: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RowOrder {
    Natural,
    /// The rows are reversed, or each entry of a symmetric table is followed by its mirror image.
    Rearranged,
    Transposed,
    /// One half of a symmetric table, which may be the second half of the natural order.
    Half {
        is_tail: bool,
    },
    /// The rows of a quadrature rule, in the order that the file gives its nodes.
    Arbitrary,
}

/// An order with its phrase and its entries.
type DescribedOrder = (RowOrder, String, Vec<u32>);

impl StorageLayout {
    pub fn rows(&self) -> usize {
        self.entries.len()
    }

    pub fn len(&self) -> usize {
        self.columns.len() * self.rows()
    }

    /// Returns the flat index of the entry at `row` of the column `self.columns[place]`.
    pub fn position(&self, place: usize, row: usize) -> usize {
        let (width, rows) = (self.columns.len(), self.rows());
        if self.is_interleaved { row * width + place } else { place * rows + row }
    }
}

/// Returns every layout of the table. The plainest come first, and win a tie.
pub(super) fn all(reference: &ReferenceTable) -> Vec<StorageLayout> {
    let columns = &reference.columns;
    let singles: Vec<_> =
        (0..columns.len()).map(|column| of_one_column(column, reference)).collect();
    let mut layouts = singles.concat();
    for parts in [&[ColumnPart::Value, ColumnPart::Low][..], &[ColumnPart::Integer]] {
        let is_member = |&column: &usize| {
            parts.contains(&columns[column].part) && columns[column].len() == columns[0].len()
        };
        let members: Vec<usize> = (0..columns.len()).filter(is_member).collect();
        let runs =
            (2..=members.len()).flat_map(|count| members.windows(count).map(<[usize]>::to_vec));
        for list in runs.chain(members.windows(2).map(|pair| vec![pair[1], pair[0]])) {
            for single in &singles[list[0].min(list[1])] {
                let joined = StorageLayout { columns: list.clone(), ..single.clone() };
                let in_turn = StorageLayout { is_interleaved: false, ..joined.clone() };
                layouts.extend([joined, in_turn].into_iter().take(single.rows()));
            }
        }
    }
    layouts
}

fn of_one_column(position: usize, reference: &ReferenceTable) -> Vec<StorageLayout> {
    let column = &reference.columns[position];
    // The low parts have the symmetry and the zeros of the values.
    let values = reference.columns.iter().find(|it| it.origin == column.origin).unwrap_or(column);
    let count = column.len() as u32;
    let mut orders = vec![(RowOrder::Natural, "in order".to_owned(), (0..count).collect())];
    let is_rearrangeable = !matches!(column.part, ColumnPart::Fractions | ColumnPart::Constants);
    if is_rearrangeable {
        orders.push((RowOrder::Rearranged, "reversed".to_owned(), (0..count).rev().collect()));
        let axes: Vec<&Axis> = reference.table.axes.iter().filter(|axis| axis.len > 1).collect();
        if axes.len() > 1 && axes.iter().map(|axis| axis.len).product::<usize>() == column.len() {
            orders.extend(transpositions(&axes));
        } else if is_symmetric(values) {
            orders.extend(symmetric_orders(count));
        }
    }
    let may_omit_zeros = is_rearrangeable && values.approximate.contains(&0.0);
    let mut layouts: Vec<StorageLayout> = Vec::new();
    for omits_zeros in [false, true].into_iter().take(1 + usize::from(may_omit_zeros)) {
        for &(order, ref phrase, ref entries) in &orders {
            let is_kept = |&entry: &u32| !omits_zeros || values.approximate[entry as usize] != 0.0;
            let entries: Rc<[u32]> = entries.iter().copied().filter(is_kept).collect();
            let phrase =
                if omits_zeros { format!("{phrase}, without the zeros") } else { phrase.clone() };
            let (columns, is_interleaved) = (vec![position], true);
            let it = StorageLayout { columns, is_interleaved, entries, order, omits_zeros, phrase };
            if it.rows() > 0 && layouts.iter().all(|other| other.entries != it.entries) {
                layouts.push(it);
            }
        }
    }
    layouts
}

/// Returns whether each entry equals its mirror image, or lies as far from the middle.
fn is_symmetric(column: &ReferenceColumn) -> bool {
    let (values, tolerance) = (&column.approximate, column.largest * 1e-14);
    let pairs = || values.iter().zip(values.iter().rev());
    let sum = values[0] + values[values.len() - 1];
    let is_even = pairs().all(|(first, last)| first == last);
    // Nodes may be symmetric about any point, but so are any two numbers.
    let has_middle = sum == 0.0 || (column.role == ColumnRole::NODE && values.len() > 2);
    let is_odd = has_middle && pairs().all(|(first, last)| (first + last - sum).abs() <= tolerance);
    values.len() > 1 && (is_even || is_odd)
}

fn symmetric_orders(count: u32) -> Vec<DescribedOrder> {
    let (mirror, mut orders) = (|entry: u32| count - 1 - entry, Vec::new());
    let mut add = |order, name: &str, outwards: Vec<u32>, end: &str| {
        let inwards = outwards.iter().rev().copied().collect();
        orders.push((order, format!("{name}, from the middle outwards{end}"), outwards));
        let order =
            if order == RowOrder::Rearranged { order } else { RowOrder::Half { is_tail: false } };
        orders.push((order, format!("{name}, from the end inwards{end}"), inwards));
    };
    for (start, end) in [(count / 2, ""), (count.div_ceil(2), ", without the middle")] {
        let (upper, lower) = ((start..count).collect(), (start..count).map(mirror).collect());
        add(RowOrder::Half { is_tail: true }, "the upper half only, by symmetry", upper, end);
        add(RowOrder::Half { is_tail: false }, "the lower half only, by symmetry", lower, end);
    }
    let mut pairs: Vec<u32> = (count / 2..count).flat_map(|entry| [mirror(entry), entry]).collect();
    pairs.dedup();
    add(RowOrder::Rearranged, "in symmetric pairs", pairs, "");
    orders
}

/// Returns the orders with the axes nested in each other way, as Fortran and printed tables do.
fn transpositions(axes: &[&Axis]) -> impl Iterator<Item = DescribedOrder> {
    let nestings: [&[usize]; 6] =
        [&[1, 0], &[2, 1, 0], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1]];
    nestings.into_iter().filter(|nesting| nesting.len() == axes.len()).map(|nesting| {
        let (mut phrase, mut entries) = ("transposed, as ".to_owned(), vec![0]);
        for &at in nesting {
            let stride = axes[at + 1..].iter().map(|axis| axis.len as u32).product::<u32>();
            let run = |start: u32| (0..axes[at].len as u32).map(move |step| start + step * stride);
            entries = entries.into_iter().flat_map(run).collect();
            phrase += &format!("[{}]", axes[at].name);
        }
        (RowOrder::Transposed, phrase, entries)
    })
}

//! The layouts in which a file may store a table: which columns, how they are joined, and which
//! rows in which order.

use std::rc::Rc;

use crate::compare::reference::{ColumnPart, ReferenceColumn, ReferenceTable};
use crate::table::ColumnRole;
use crate::text::listed;

#[derive(Clone)]
pub(in crate::compare) struct StorageLayout {
    /// Positions in `ReferenceTable::columns`.
    pub columns: Vec<usize>,
    /// Whether the columns alternate. Otherwise each follows the whole of the one before.
    pub is_interleaved: bool,
    /// The entry that each stored row has.
    pub entries: Rc<[u32]>,
    pub order: RowOrder,
    pub omits_zeros: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::compare) enum RowOrder {
    Natural,
    Reversed,
    /// The axes are nested in this order, from the outermost.
    Transposed(&'static [usize]),
    /// One half of a symmetric table.
    Half {
        is_upper: bool,
        is_outwards: bool,
        has_middle: bool,
    },
    /// Each entry of a symmetric table is followed by its mirror image.
    MirrorPairs {
        is_outwards: bool,
    },
    /// The rows of a quadrature rule, in the order that the file gives its nodes.
    Arbitrary,
}

impl StorageLayout {
    pub fn rows(&self) -> usize {
        self.entries.len()
    }

    pub fn len(&self) -> usize {
        self.columns.len() * self.rows()
    }

    /// Returns the flat index of the entry at `row` of the column `self.columns[place]`.
    pub fn position(&self, place: usize, row: usize) -> usize {
        if self.is_interleaved {
            row * self.columns.len() + place
        } else {
            place * self.rows() + row
        }
    }

    /// Returns whether it has every row, in the order in which coeffgen writes them.
    pub fn is_natural(&self) -> bool {
        self.order == RowOrder::Natural && !self.omits_zeros
    }

    /// Returns a phrase such as `the nodes and the weights, interleaved, reversed`.
    pub fn describe(&self, reference: &ReferenceTable) -> String {
        let name = |&column: &usize| format!("the {}", reference.columns[column].plural());
        let mut phrases = vec![listed(self.columns.iter().map(name), "and")];
        if self.columns.len() > 1 {
            phrases.push(
                if self.is_interleaved { "interleaved" } else { "one after the other" }.into(),
            );
        }
        let direction = |is_outwards, end: &str| {
            if is_outwards {
                "from the middle outwards".to_owned()
            } else {
                format!("from the {end} inwards")
            }
        };
        phrases.extend(match self.order {
            RowOrder::Natural => (!self.omits_zeros).then(|| "in order".to_owned()),
            RowOrder::Reversed => Some("reversed".to_owned()),
            RowOrder::Transposed(nesting) => {
                let axes: Vec<_> =
                    reference.table.axes.iter().filter(|axis| axis.len > 1).collect();
                let subscripts = nesting.iter().map(|&axis| format!("[{}]", axes[axis].name));
                Some(format!("transposed, as {}", subscripts.collect::<String>()))
            }
            RowOrder::Half { is_upper, is_outwards, has_middle } => Some(format!(
                "the {} half only, by symmetry, {}{}",
                if is_upper { "upper" } else { "lower" },
                direction(is_outwards, "end"),
                if has_middle { "" } else { ", without the middle" }
            )),
            RowOrder::MirrorPairs { is_outwards } => {
                Some(format!("in symmetric pairs, {}", direction(is_outwards, "ends")))
            }
            RowOrder::Arbitrary => Some("in an order of their own".to_owned()),
        });
        phrases.extend(self.omits_zeros.then(|| "without the zeros".to_owned()));
        phrases.join(", ")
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
                let joined = |is_interleaved| StorageLayout {
                    columns: list.clone(),
                    is_interleaved,
                    ..single.clone()
                };
                layouts.push(joined(true));
                layouts.extend((single.rows() > 1).then(|| joined(false)));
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
    let mut orders: Vec<(RowOrder, Vec<u32>)> = vec![(RowOrder::Natural, (0..count).collect())];
    let is_rearrangeable = !matches!(column.part, ColumnPart::Fractions | ColumnPart::Constants);
    if is_rearrangeable {
        orders.push((RowOrder::Reversed, (0..count).rev().collect()));
        let shape: Vec<usize> =
            reference.table.axes.iter().map(|axis| axis.len).filter(|&len| len > 1).collect();
        if shape.len() > 1 && shape.iter().product::<usize>() == column.len() {
            orders.extend(transpositions(&shape));
        } else if is_symmetric(values) {
            orders.extend(symmetric_orders(count));
        }
    }
    let may_omit_zeros = is_rearrangeable && values.approximate.contains(&0.0);
    let mut layouts: Vec<StorageLayout> = Vec::new();
    for omits_zeros in [false, true].into_iter().take(1 + usize::from(may_omit_zeros)) {
        for (order, entries) in &orders {
            let is_kept = |&entry: &u32| !omits_zeros || values.approximate[entry as usize] != 0.0;
            let entries: Rc<[u32]> = entries.iter().copied().filter(is_kept).collect();
            if !entries.is_empty() && layouts.iter().all(|other| other.entries != entries) {
                let columns = vec![position];
                layouts.push(StorageLayout {
                    columns,
                    is_interleaved: true,
                    entries,
                    order: *order,
                    omits_zeros,
                });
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

fn symmetric_orders(count: u32) -> Vec<(RowOrder, Vec<u32>)> {
    let mirror = |entry: u32| count - 1 - entry;
    let mut orders = Vec::new();
    for (start, has_middle) in [(count / 2, true), (count.div_ceil(2), false)] {
        for (is_upper, is_outwards) in [(true, true), (true, false), (false, false), (false, true)]
        {
            let mut entries: Vec<u32> =
                (start..count).map(|entry| if is_upper { entry } else { mirror(entry) }).collect();
            if !is_outwards {
                entries.reverse();
            }
            orders.push((RowOrder::Half { is_upper, is_outwards, has_middle }, entries));
        }
    }
    let mut pairs: Vec<u32> = (count / 2..count).flat_map(|entry| [mirror(entry), entry]).collect();
    pairs.dedup();
    orders.push((RowOrder::MirrorPairs { is_outwards: true }, pairs.clone()));
    pairs.reverse();
    orders.push((RowOrder::MirrorPairs { is_outwards: false }, pairs));
    orders
}

/// Returns the orders with the axes nested in each other way, as Fortran and printed tables do.
fn transpositions(shape: &[usize]) -> impl Iterator<Item = (RowOrder, Vec<u32>)> {
    let nestings: &[&'static [usize]] = match shape.len() {
        2 => &[&[1, 0]],
        3 => &[&[2, 1, 0], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1]],
        _ => &[],
    };
    nestings.iter().map(|&nesting| {
        let mut entries = vec![0];
        for &axis in nesting {
            let stride = shape[axis + 1..].iter().product::<usize>() as u32;
            let run = |start: u32| (0..shape[axis] as u32).map(move |step| start + step * stride);
            entries = entries.into_iter().flat_map(run).collect();
        }
        (RowOrder::Transposed(nesting), entries)
    })
}

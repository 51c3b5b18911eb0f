//! The ways in which a table may be stored.

use std::rc::Rc;

use super::truth::{Column, Part, Truth};
use crate::table::ColumnRole;
use crate::text::listed;

pub(super) const WITHOUT_ZEROS: &str = "without the zeros";

/// Which entries of a column are stored, one after another.
#[derive(PartialEq)]
pub(super) struct Order {
    pub entries: Vec<u32>,
    /// Empty for all of them as coeffgen has them.
    pub words: String,
}

#[derive(Clone)]
pub(super) struct Way {
    /// Among those of `Truth`.
    pub columns: Vec<usize>,
    pub is_interleaved: bool,
    pub order: Rc<Order>,
}

impl Way {
    pub fn rows(&self) -> usize {
        self.order.entries.len()
    }

    pub fn len(&self) -> usize {
        self.columns.len() * self.rows()
    }

    /// Where a row of its so-manieth column is stored.
    pub fn position(&self, place: usize, row: usize) -> usize {
        if self.is_interleaved {
            row * self.columns.len() + place
        } else {
            place * self.rows() + row
        }
    }

    pub fn in_order(&self, entries: Vec<u32>, words: &str) -> Self {
        Self { order: Rc::new(Order { entries, words: words.to_owned() }), ..self.clone() }
    }

    /// Such as `the nodes and the weights, interleaved, reversed`.
    pub fn describe(&self, truth: &Truth) -> String {
        let names =
            self.columns.iter().map(|&column| format!("the {}", truth.columns[column].plural()));
        let joining = match (self.columns.len(), self.is_interleaved) {
            (1, _) => "",
            (_, true) => ", interleaved",
            (_, false) => ", one after the other",
        };
        let order = if self.order.words.is_empty() { "in order" } else { &self.order.words };
        format!("{}{joining}, {order}", listed(names, "and"))
    }
}

/// The plainest come first, and win a tie.
pub(super) fn ways(truth: &Truth) -> Vec<Way> {
    let columns = &truth.columns;
    let orders: Vec<_> = columns.iter().map(|column| orders(column, truth)).collect();
    let mut lists: Vec<Vec<usize>> = (0..columns.len()).map(|column| vec![column]).collect();
    for parts in [&[Part::Value, Part::Low][..], &[Part::Steps]] {
        let is_member = |&column: &usize| {
            parts.contains(&columns[column].part)
                && columns[column].rough.len() == columns[0].rough.len()
        };
        let members: Vec<usize> = (0..columns.len()).filter(is_member).collect();
        lists.extend(
            (2..=members.len()).flat_map(|count| members.windows(count).map(<[usize]>::to_vec)),
        );
        lists.extend(members.windows(2).map(|pair| vec![pair[1], pair[0]]));
    }
    let mut ways = Vec::new();
    for list in lists {
        for order in &orders[*list.iter().min().expect("a list has a column")] {
            let joinings = if list.len() > 1 && order.entries.len() > 1 {
                &[true, false][..]
            } else {
                &[true]
            };
            let way = |&is_interleaved| Way {
                columns: list.clone(),
                is_interleaved,
                order: order.clone(),
            };
            ways.extend(joinings.iter().map(way));
        }
    }
    ways
}

fn orders(column: &Column, truth: &Truth) -> Vec<Rc<Order>> {
    let count = column.rough.len() as u32;
    let order = |entries: Vec<u32>, words: &str| Order { entries, words: words.to_owned() };
    let mut all = vec![order((0..count).collect(), "")];
    if matches!(column.part, Part::Fractions | Part::Constants) {
        return all.into_iter().map(Rc::new).collect();
    }
    all.push(order((0..count).rev().collect(), "reversed"));
    all.extend(transpositions(&column.shape, truth));
    // The low parts are as symmetric as the values are.
    let values = truth.columns.iter().find(|other| other.origin == column.origin).unwrap_or(column);
    if column.shape.len() == 1 && is_symmetric(values) {
        for (start, without) in [(count / 2, ""), (count.div_ceil(2), ", without the middle")] {
            let mirrored = |entry: u32| count - 1 - entry;
            let half = |entries: Vec<u32>, which: &str, direction: &str| {
                order(entries, &format!("the {which} half only, by symmetry, {direction}{without}"))
            };
            all.extend([
                half((start..count).collect(), "upper", "from the middle outwards"),
                half((start..count).rev().collect(), "upper", "from the end inwards"),
                half((start..count).rev().map(mirrored).collect(), "lower", "from the end inwards"),
                half((start..count).map(mirrored).collect(), "lower", "from the middle outwards"),
            ]);
        }
        let mut pairs: Vec<u32> =
            (count / 2..count).flat_map(|entry| [count - 1 - entry, entry]).collect();
        pairs.dedup();
        all.push(order(pairs.clone(), "in symmetric pairs, from the middle outwards"));
        all.push(order(
            pairs.into_iter().rev().collect(),
            "in symmetric pairs, from the ends inwards",
        ));
    }
    let without_zeros = |whole: &Order| {
        let entries =
            whole.entries.iter().copied().filter(|&entry| values.rough[entry as usize] != 0.0);
        let joint = if whole.words.is_empty() { "" } else { ", " };
        order(entries.collect(), &format!("{}{joint}{WITHOUT_ZEROS}", whole.words))
    };
    if values.rough.contains(&0.0) {
        all.extend(all.iter().map(without_zeros).collect::<Vec<_>>());
    }
    let mut distinct: Vec<Rc<Order>> = Vec::new();
    for order in all.into_iter().filter(|order| !order.entries.is_empty()) {
        if distinct.iter().all(|other| other.entries != order.entries) {
            distinct.push(Rc::new(order));
        }
    }
    distinct
}

/// Whether each entry equals its mirror image, or lies as far from the middle.
fn is_symmetric(column: &Column) -> bool {
    let (values, tolerance) = (&column.rough, column.largest * 1e-14);
    let pairs = || values.iter().zip(values.iter().rev());
    let sum = values[0] + values[values.len() - 1];
    let is_even = pairs().all(|(first, last)| first == last);
    // Nodes may lie about any middle, but any two numbers do.
    let has_middle = sum == 0.0 || (column.role == ColumnRole::NODE && values.len() > 2);
    let is_odd = has_middle && pairs().all(|(first, last)| (first + last - sum).abs() <= tolerance);
    values.len() > 1 && (is_even || is_odd)
}

/// With the indices in each other order, as Fortran's arrays and printed tables have them.
fn transpositions(shape: &[usize], truth: &Truth) -> Vec<Order> {
    let nestings: &[&[usize]] = match shape.len() {
        2 => &[&[1, 0]],
        3 => &[&[2, 1, 0], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1]],
        _ => &[],
    };
    let names: Vec<&str> =
        truth.table.axes.iter().filter(|axis| axis.len > 1).map(|axis| axis.name).collect();
    let order = |nesting: &&[usize]| {
        let mut entries = vec![0];
        for &axis in *nesting {
            let stride = shape[axis + 1..].iter().product::<usize>() as u32;
            let run =
                |start: u32| (0..shape[axis] as u32).map(move |position| start + position * stride);
            entries = entries.into_iter().flat_map(run).collect();
        }
        let subscripts: String = nesting.iter().map(|&axis| format!("[{}]", names[axis])).collect();
        Order { entries, words: format!("transposed, as {subscripts}") }
    };
    nestings.iter().map(order).collect()
}

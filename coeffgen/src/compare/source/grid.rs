//! The arrays in rows and columns: each column, and all the values by rows and by columns.

use std::rc::Rc;

use super::row::Cell;
use super::{Id, Members, Source};

/// Past this many cells, a row is a list and has no columns.
const WIDEST: usize = 1024;

/// The headings of indices.
const INDICES: [&str; 10] = ["i", "j", "k", "l", "m", "n", "p", "z", "index", "piece"];

#[derive(Default)]
pub(super) struct Grid {
    headings: Vec<String>,
    /// For each place in a row, its column in `columns`, once it has one.
    places: Vec<Option<usize>>,
    columns: Vec<Column>,
    all: Vec<Id>,
}

struct Column {
    heading: Option<Rc<str>>,
    ids: Vec<Id>,
}

impl Grid {
    /// Later rows go on in the columns that have these headings, or begin new ones.
    pub fn set_headings(&mut self, headings: Vec<String>) {
        (self.headings, self.places) = (headings, Vec::new());
    }

    pub fn row(&mut self, cells: &[Cell], line: u32, source: &mut Source) {
        // The line above was a title, unless it has a heading for each cell.
        let filled = cells.iter().rposition(|cell| *cell != Cell::Empty).map_or(0, |last| last + 1);
        if self.places.is_empty() && !(filled..=filled + 2).contains(&self.named_places()) {
            self.headings.clear();
        }
        for (place, cell) in cells.iter().enumerate() {
            let Cell::Number(text) = cell else { continue };
            let id = source.push(text, line);
            self.all.push(id);
            if cells.len() <= WIDEST {
                let column = self.column(place);
                self.columns[column].ids.push(id);
            }
        }
    }

    fn named_places(&self) -> usize {
        self.headings.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1)
    }

    /// A table that is folded into blocks side by side has the same heading in each.
    fn column(&mut self, place: usize) -> usize {
        self.places.resize(self.places.len().max(place + 1), None);
        *self.places[place].get_or_insert_with(|| {
            let heading = self.headings.get(place).filter(|heading| !heading.is_empty());
            self.columns.push(Column {
                heading: heading.map(|text| text.as_str().into()),
                ids: Vec::new(),
            });
            self.columns.len() - 1
        })
    }

    pub fn finish(mut self, name: Option<Rc<str>>, source: &mut Source) {
        if self.all.is_empty() {
            return;
        }
        if let Some(joined) = self.decimal_commas(source) {
            source.offer(name.clone(), Members::Picked(joined));
        }
        let (count, mut is_leading, mut is_certain) = (self.columns.len(), true, false);
        let is_reordered = count > 1 && self.order_by_index(source);
        let headings: Vec<_> = self.columns.iter().map(|column| column.heading.clone()).collect();
        let mut position = 0;
        self.columns.retain(|column| {
            position += 1;
            // The values of a folded table may count too.
            let is_folded =
                column.heading.is_some() && headings[position..].contains(&column.heading);
            is_leading &= !is_folded;
            let is_headed = count > 1 && column.is_headed_as_index(source);
            is_leading &= position < count && column.counts(source);
            is_certain |= is_headed;
            !is_headed && !is_leading
        });
        // Only a heading makes it certain that a column is no part of the table.
        if !is_certain {
            source.offer(name.clone(), Members::Picked(self.all.into()));
        }
        let columns = merged(self.columns);
        let has_family = columns.iter().any(Column::is_for_one_index);
        let family = columns.iter().filter(|column| !has_family || column.is_for_one_index());
        let by_columns: Box<[Id]> = family.flat_map(|column| column.ids.iter().copied()).collect();
        let by_rows = if is_reordered {
            let rows = columns.first().map_or(0, |column| column.ids.len());
            (0..rows).flat_map(|row| by_columns[row..].iter().step_by(rows)).copied().collect()
        } else {
            let mut as_read = by_columns.clone();
            as_read.sort_unstable();
            as_read
        };
        source.offer(name.clone(), Members::Picked(by_rows));
        source.offer(name.clone(), Members::Picked(by_columns));
        for column in columns {
            source
                .offer(column.heading.or_else(|| name.clone()), Members::Picked(column.ids.into()));
        }
    }

    /// Rows that are out of the order of their one index are put in it. Says whether they were.
    fn order_by_index(&mut self, source: &Source) -> bool {
        let mut headed = self.columns.iter().filter(|column| column.is_headed_as_index(source));
        let (Some(index), None) = (headed.next(), headed.next()) else { return false };
        let indices: Vec<i64> =
            index.ids.iter().filter_map(|&id| source.text(id).parse().ok()).collect();
        if indices.is_sorted()
            || indices.iter().rev().is_sorted()
            || self.columns.iter().any(|column| column.ids.len() != indices.len())
        {
            return false;
        }
        let mut order: Vec<usize> = (0..indices.len()).collect();
        order.sort_by_key(|&row| indices[row]);
        // An index that repeats belongs to several tables.
        if order.windows(2).any(|pair| indices[pair[0]] == indices[pair[1]]) {
            return false;
        }
        for column in &mut self.columns {
            column.ids = order.iter().map(|&row| column.ids[row]).collect();
        }
        true
    }

    /// One column with decimal commas looks like two. It is read again as one, unless the digits
    /// before the commas count.
    fn decimal_commas(&self, source: &mut Source) -> Option<Box<[Id]>> {
        let [before, after] = &self.columns[..] else { return None };
        let is_fraction = |&id: &Id| {
            !source.text(id).contains(['.', '/', '(']) && !source.text(id).starts_with('-')
        };
        let integer = |&id: &Id| source.text(id).parse::<i64>().ok();
        let ascends = before.ids.windows(2).all(|pair| integer(&pair[0]) < integer(&pair[1]));
        (before.heading.is_none()
            && (!ascends || before.ids.len() == 1)
            && before.ids.iter().all(|&id| source.is_integer(id))
            && after.ids.iter().all(is_fraction))
        .then_some(())?;
        let mut fractions = after.ids.iter().peekable();
        let join = |&id: &Id| {
            let text = match fractions.next_if_eq(&&(id + 1)) {
                Some(&fraction) => format!("{}.{}", source.text(id), source.text(fraction)),
                None => source.text(id).to_owned(),
            };
            source.push(&text, source.line(id))
        };
        Some(before.ids.iter().map(join).collect())
    }
}

/// Columns with one heading become one.
fn merged(columns: Vec<Column>) -> Vec<Column> {
    let (mut merged, mut places) = (Vec::<Column>::new(), std::collections::BTreeMap::new());
    for column in columns {
        let place =
            column.heading.clone().map(|heading| *places.entry(heading).or_insert(merged.len()));
        match place.and_then(|place| merged.get_mut(place)) {
            Some(earlier) => earlier.ids.extend(column.ids),
            None => merged.push(column),
        }
    }
    merged
}

impl Column {
    /// Whether its heading is such as `l = 2`.
    fn is_for_one_index(&self) -> bool {
        self.heading.as_ref().is_some_and(|heading| heading.contains('='))
    }

    /// Whether it holds integers that stay, go up by one or begin again, as indices do.
    fn counts(&self, source: &Source) -> bool {
        let mut last = None;
        let is_next = |&id: &Id| {
            let Ok(index) = source.text(id).parse::<i32>() else { return false };
            last.replace(index).is_none_or(|last| i64::from(index) <= i64::from(last) + 1)
        };
        !self.is_for_one_index()
            && (self.heading.is_none() || self.ids.len() > 2)
            && self.ids.iter().all(is_next)
    }

    fn is_headed_as_index(&self, source: &Source) -> bool {
        let heading = self.heading.as_deref().unwrap_or_default().to_ascii_lowercase();
        INDICES.contains(&heading.as_str())
            && self.ids.iter().all(|&id| !source.text(id).contains(['.', 'e']))
    }
}

//! Where the numbers are too few or too wrong to speak for themselves, names and places do.

use super::{Fit, Search, best};
use crate::compare::source::Array;
use crate::compare::truth::Part;
use crate::compare::way::Way;
use crate::table::ColumnRole;

/// A table of so few rows may turn up anywhere by chance, and one wrong number hides it.
const FEW: usize = 4;

impl<'a> Search<'a, '_> {
    /// Whether its name is one that people give to this column.
    pub(super) fn is_named_for(&self, array: &Array, column: usize) -> bool {
        let (Some(name), column) = (&array.name, &self.truth.columns[column]) else { return false };
        let name = name.to_ascii_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
        let is = |letter: char| {
            name.starts_with(letter)
                || name.rsplit('_').next().is_some_and(|last| last.starts_with(letter))
        };
        match (column.part, column.role) {
            (Part::Constants, _) => name.ends_with("constants"),
            (Part::Low, _) => has(&["low"]),
            _ if has(&["low"]) => false,
            (_, ColumnRole::NODE) => has(&["node", "absc", "root", "point"]) || is('x'),
            (_, ColumnRole::WEIGHT) => {
                (has(&["weight"]) || is('w')) && !name.ends_with("gauss_weights")
            }
            (_, ColumnRole::GAUSS_WEIGHT) => has(&["gauss"]) || is('g') || name == "wg",
            (_, role) => has(&[role.heading, role.plural, "coef", "high"]),
        }
    }

    /// Whether it is a lone `1.0` or `0.5`, as any code has them.
    pub(super) fn is_coincidence(&self, fit: &Fit) -> bool {
        let number = self.sketch.get(fit.id(0, 0));
        fit.way.len() == 1
            && (number.value * 16.0).fract() == 0.0
            && !self.is_named_for(fit.array, fit.way.columns[0])
            && !self.is_alone(fit.array)
    }

    /// Whether there are no other numbers.
    pub(super) fn is_alone(&self, array: &Array) -> bool {
        self.arrays.iter().all(|other| other.ids().eq(array.ids()))
    }

    /// For a very small table, keeps to the arrays that are named as coeffgen names them, if any are.
    pub(super) fn keep_own_names(&mut self) {
        let table = &self.truth.table;
        let is_own = |array: &&Array| {
            let name = array.name.as_deref().unwrap_or_default().to_ascii_lowercase();
            let is_for = |role: ColumnRole| {
                name == role.plural
                    || name == (table.recipe.name.clone() + role.suffix).to_ascii_lowercase()
            };
            table.columns.iter().any(|column| is_for(column.role))
        };
        let is_whole = |array: &&Array| {
            self.ways.iter().any(|way| way.len() == array.len() && way.order.words.is_empty())
        };
        let own = self.arrays.iter().copied().filter(is_own).filter(is_whole);
        if table.row_count() <= FEW && own.clone().count() >= table.columns.len() {
            let constants = self.arrays.iter().copied().filter(|array| {
                array
                    .name
                    .as_ref()
                    .is_some_and(|name| name.to_ascii_lowercase().ends_with("constants"))
            });
            self.arrays = own.chain(constants).collect();
        }
    }

    /// For a very small table that nothing resembles, the array that can only be meant for it.
    pub(super) fn guess(&self) -> Option<Fit<'a>> {
        let are_few =
            self.arrays.iter().all(|array| array.len() <= FEW) && self.arrays.len() <= 2 * FEW;
        let ways = || {
            self.ways.iter().filter(|way| way.rows() <= 2 && self.truth.table.row_count() <= FEW)
        };
        let fits = |&array: &&'a Array| {
            let ways = ways().filter(move |way| way.len() == array.len());
            let ways = ways.filter(move |way| are_few || self.is_named_for(array, way.columns[0]));
            ways.map(move |way| self.fit(array, 0, way.clone()))
        };
        let longest = self.arrays.iter().flat_map(fits).map(|fit| fit.way.len()).max()?;
        best(self.arrays.iter().filter(|array| array.len() == longest).flat_map(fits))
    }

    /// An array that stands with one that fits, and has its length, must hold its partner. Else
    /// right nodes would pass with any weights.
    pub(super) fn add_neighbours(&self, chosen: &mut Vec<Fit<'a>>) {
        for column in self.missing(chosen) {
            if !self.missing(chosen).contains(&column) {
                continue;
            }
            let taken: std::collections::BTreeSet<_> = chosen.iter().flat_map(Fit::ids).collect();
            let count = self.truth.columns[column].rough.len();
            let beside = |fit: &Fit| {
                let own = self.truth.columns[fit.way.columns[0]].rough.len();
                let plain = self.ways.iter().find(|way| way.columns == [column])?;
                let way = if own == count {
                    Way { columns: vec![column], ..fit.way.clone() }
                } else {
                    plain.clone()
                };
                let ends = |array: &Array| (array.id(0), array.id(array.len() - 1));
                let lines = |(first, last)| (self.source.line(first), self.source.line(last));
                let (first, last) = ends(fit.array);
                let is_partner = |array: &&&Array| {
                    let (start, end) = ends(array);
                    let is_close = start <= last + 2 * FEW as u32 && first <= end + 2 * FEW as u32;
                    let is_column =
                        array.name == fit.array.name && lines((start, end)) == lines((first, last));
                    array.len() == way.len()
                        && (is_column || (is_close && self.is_named_for(array, column)))
                        && array.ids().all(|id| !taken.contains(&id))
                };
                best(
                    self.arrays
                        .iter()
                        .filter(is_partner)
                        .map(|array| self.fit(array, 0, way.clone())),
                )
            };
            chosen.extend(best(chosen.iter().filter_map(beside)));
        }
    }
}

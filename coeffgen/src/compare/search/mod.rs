//! Finding the arrays that hold the table, and the way in which they do.

mod guess;
mod stretch;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::likeness::{Grade, Score, likeness};
use super::rough::{Rough, Sketch};
use super::source::{Array, Id, Source};
use super::truth::{Part, Truth};
use super::way::{self, Way};
use crate::table::ColumnRole;

/// A longer array is recognised by so many of its numbers.
const PROBES: usize = 512;

/// An array, read in one way.
#[derive(Clone)]
pub(super) struct Fit<'a> {
    pub array: &'a Array,
    /// Where in the array the table begins.
    pub start: usize,
    pub way: Way,
    pub grade: Grade,
    score: Score,
    pub flaw: Option<Flaw>,
}

/// What is wrong with an array as a whole.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flaw {
    /// It should have so many rows, and the first that it lacks has this entry.
    Short { rows: usize, lacked: u32 },
    /// It goes on with numbers of this table.
    Long,
    /// Its entries don't go with those of the first array.
    OutOfStep,
}

impl Fit<'_> {
    pub fn id(&self, place: usize, row: usize) -> Id {
        self.array.id(self.start + self.way.position(place, row))
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + Clone {
        (self.start..self.start + self.way.len()).map(|position| self.array.id(position))
    }

    fn is_better_than(&self, other: &Self) -> bool {
        (other.grade, self.score) > (self.grade, other.score)
    }
}

pub(super) enum Found<'a> {
    /// They hold different columns.
    Fits(Vec<Fit<'a>>),
    /// Each holds a column that another does.
    Rivals(Vec<Fit<'a>>),
    Nothing,
}

pub(super) struct Search<'a, 'b> {
    source: &'b Source,
    sketch: &'b Sketch,
    truth: &'b Truth,
    arrays: Vec<&'a Array>,
    ways: Vec<Way>,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(
        source: &'b Source,
        sketch: &'b Sketch,
        truth: &'b Truth,
        arrays: &'a [Array],
    ) -> Self {
        let mut search =
            Self { source, sketch, truth, arrays: arrays.iter().collect(), ways: way::ways(truth) };
        search.keep_own_names();
        search
    }

    pub fn run(mut self) -> Found<'a> {
        let mut whole = self.whole_arrays();
        // Weights can't be told apart by their values, but the nodes' order is theirs.
        if let Some(order) =
            whole.iter().map(|fit| &fit.way.order).find(|order| order.words == ANY_ORDER)
        {
            let others = (1..self.truth.columns.len())
                .filter(|&column| self.truth.columns[column].rough.len() == order.entries.len());
            self.ways.extend(others.map(|column| Way {
                columns: vec![column],
                is_interleaved: true,
                order: order.clone(),
            }));
            whole = self.whole_arrays();
        }
        let graded = |grade| whole.iter().filter(|fit| fit.grade == grade).cloned().collect();
        let mut chosen = Vec::new();
        for stage in 0..5 {
            let fits = match stage {
                0 => graded(Grade::Near),
                _ if self.missing(&chosen).is_empty() => break,
                1 => self.stretches(chosen.is_empty()),
                2 => graded(Grade::Scaled),
                _ if !chosen.is_empty() => break,
                3 => graded(Grade::Loose),
                _ => self.guess().into_iter().collect(),
            };
            if let Err(rivals) = self.choose(&mut chosen, fits) {
                return Found::Rivals(rivals);
            }
        }
        // The constants of closed forms are the same for many tables.
        if chosen.iter().all(|fit| self.truth.columns[fit.way.columns[0]].part == Part::Constants) {
            return Found::Nothing;
        }
        self.add_neighbours(&mut chosen);
        chosen.sort_by_key(|fit| fit.way.columns.iter().min().copied());
        self.check_steps(&mut chosen);
        Found::Fits(chosen)
    }

    /// The columns that none of these holds.
    fn missing(&self, fits: &[Fit]) -> Vec<usize> {
        let held = self.subjects(fits);
        (0..self.truth.columns.len())
            .filter(|&column| !held.contains(&self.truth.columns[column].subject()))
            .collect()
    }

    fn subjects(&self, fits: &[Fit]) -> BTreeSet<(usize, Option<Part>)> {
        fits.iter()
            .flat_map(|fit| &fit.way.columns)
            .map(|&column| self.truth.columns[column].subject())
            .collect()
    }

    /// Adds those that hold more of the table. Of arrays that overlap, the largest is the one meant.
    fn choose(
        &self,
        chosen: &mut Vec<Fit<'a>>,
        mut fits: Vec<Fit<'a>>,
    ) -> Result<(), Vec<Fit<'a>>> {
        let held = self.subjects(chosen);
        let subjects = |fit: &Fit| self.subjects(std::slice::from_ref(fit));
        fits.retain(|fit| subjects(fit).is_disjoint(&held) && !self.is_coincidence(fit));
        fits.sort_by_key(|fit| {
            (
                Reverse((fit.way.len(), fit.score.counts())),
                fit.array.len(),
                fit.array.name.is_none(),
            )
        });
        let mut is_taken = vec![false; self.source.len() as usize];
        chosen.iter().flat_map(Fit::ids).for_each(|id| is_taken[id as usize] = true);
        fits.retain(|fit| {
            let is_free = fit.ids().all(|id| !is_taken[id as usize]);
            fit.ids().filter(|_| is_free).for_each(|id| is_taken[id as usize] = true);
            is_free
        });
        let mut weights = BTreeMap::new();
        fits.retain(|fit| {
            // One or two numbers may agree by chance, and are no rivals of more or of a telling name.
            let weight = (fit.way.len(), self.is_named_for(fit.array, fit.way.columns[0]));
            let best =
                subjects(fit).into_iter().map(|own| *weights.entry(own).or_insert(weight)).max();
            fit.score.evidence() > 2 || best == Some(weight)
        });
        let count: usize = fits.iter().map(|fit| fit.way.columns.len()).sum();
        if self.subjects(&fits).len() < count {
            fits.sort_by_key(|fit| fit.id(0, 0));
            return Err(fits);
        }
        chosen.extend(fits);
        Ok(())
    }

    /// The best way for each array that is as long as some way.
    fn whole_arrays(&self) -> Vec<Fit<'a>> {
        let mut by_length = BTreeMap::<usize, Vec<&Way>>::new();
        self.ways.iter().for_each(|way| by_length.entry(way.len()).or_default().push(way));
        let best = |&array: &&'a Array| {
            let ways = by_length.get(&array.len())?;
            let shuffled = ways.iter().filter_map(|way| self.shuffled(array, way));
            let fits = ways
                .iter()
                .map(|&way| way.clone())
                .chain(shuffled)
                .map(|way| self.fit(array, 0, way));
            best(fits).filter(|fit| fit.grade < Grade::Silent)
        };
        self.arrays.iter().filter_map(best).collect()
    }

    fn fit(&self, array: &'a Array, start: usize, way: Way) -> Fit<'a> {
        let mut fit =
            Fit { array, start, way, grade: Grade::Near, score: Score::default(), flaw: None };
        let rows = fit.way.rows();
        // Not evenly, as every other entry may be zero.
        let row = |probe: usize| {
            if rows <= PROBES { probe } else { (probe * rows / PROBES + probe % 3) % rows }
        };
        let mut grades = Vec::new();
        for (place, &column) in fit.way.columns.iter().enumerate() {
            let probe = |row: usize| {
                (self.sketch.get(fit.id(place, row)), fit.way.order.entries[row] as usize)
            };
            let numbers: Vec<(Rough, usize)> = (0..rows.min(PROBES)).map(row).map(probe).collect();
            let (grade, score) = likeness(&numbers, &self.truth.columns[column]);
            // A name settles what the numbers leave open.
            let is_named = self.is_named_for(array, column);
            fit.score = fit.score.plus(score).plus(Score::hint(is_named));
            // The names of closed forms' constants read as their values do.
            let is_astray = self.truth.columns[column].part == Part::Constants && !is_named;
            let is_zero = |&(number, entry): &(Rough, usize)| {
                number.value == 0.0 && self.truth.columns[column].rough[entry].abs() > number.unit
            };
            let has_its_zeros =
                fit.way.order.words.ends_with(way::WITHOUT_ZEROS) && numbers.iter().any(is_zero);
            grades.push(if is_astray || has_its_zeros { Grade::Unlike } else { grade });
        }
        fit.grade = match grades.iter().max() {
            // One wrong number is all of a very short column.
            Some(Grade::Silent | Grade::Unlike) if rows <= 2 && grades.contains(&Grade::Near) => {
                Grade::Loose
            }
            worst => *worst.expect("a way has a column"),
        };
        fit
    }

    /// The order of a rule's nodes does not matter, so each may be taken for the nearest that is left.
    fn shuffled(&self, array: &Array, way: &Way) -> Option<Way> {
        let place = way.columns.iter().position(|&column| column == 0)?;
        let nodes = &self.truth.columns[0].rough;
        (self.truth.columns[0].role == ColumnRole::NODE && way.order.words.is_empty())
            .then_some(())?;
        let nearest = |row: usize| {
            let value = self.sketch.get(array.id(way.position(place, row))).value;
            let above = nodes.partition_point(|&node| node < value).min(nodes.len() - 1);
            let distance = |node: usize| (nodes[node] - value).abs();
            let node =
                if above > 0 && distance(above - 1) < distance(above) { above - 1 } else { above };
            (distance(node), row, node)
        };
        let mut wishes: Vec<(f64, usize, usize)> = (0..nodes.len()).map(nearest).collect();
        wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut entries, mut is_free) = (vec![None; nodes.len()], vec![true; nodes.len()]);
        for (_, row, node) in wishes {
            entries[row] = std::mem::take(&mut is_free[node]).then_some(node as u32);
        }
        let mut left = (0..nodes.len() as u32).filter(|&node| is_free[node as usize]);
        let entries = entries
            .into_iter()
            .map(|entry| entry.or_else(|| left.next()))
            .collect::<Option<_>>()?;
        Some(way.in_order(entries, ANY_ORDER))
    }

    /// Arrays of one length must have the same rows, or a node would get another's weight.
    fn check_steps(&self, fits: &mut [Fit]) {
        let Some((first, others)) = fits.split_first_mut() else { return };
        let count = |fit: &Fit| self.truth.columns[fit.way.columns[0]].rough.len();
        for fit in
            others.iter_mut().filter(|fit| fit.way.rows() == first.way.rows() && fit.flaw.is_none())
        {
            let values = &self.truth.columns[fit.way.columns[0]].rough;
            if count(fit) != count(first)
                || fit.way.order.entries.len() < values.len() && values.contains(&0.0)
            {
                continue;
            }
            let mut rows = fit.way.order.entries.iter().zip(&first.way.order.entries);
            if rows.all(|(&own, &other)| values[own as usize] == values[other as usize]) {
                fit.way.order = Rc::clone(&first.way.order);
            } else {
                fit.flaw = Some(Flaw::OutOfStep);
            }
        }
    }
}

const ANY_ORDER: &str = "in an order of their own";

/// The first of the best.
fn best<'a>(fits: impl Iterator<Item = Fit<'a>>) -> Option<Fit<'a>> {
    fits.reduce(|best, fit| if fit.is_better_than(&best) { fit } else { best })
}

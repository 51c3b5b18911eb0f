//! A formula at each point of a grid of whole numbers.

mod quick;
mod source;

use std::ops::Range;

use quick::{Atlas, Program, Worker};
use source::Samples;

use super::{Rounding, Values};
use crate::exact::Exact;
use crate::formula::Node;
use crate::formula::point::{Care, Gap, Point};
use crate::numbers::precision::{Fault, LEAST_CEILING, Problem, Settler};
use crate::numbers::rational;
use crate::work::{self, Exhausted};
use crate::{parallel, progress};

/// Below this, pieces cost more than they save.
const WORTH_TUNING: usize = 48;
/// Runs of entries that are held at once, beside the table.
const RUNS_IN_A_ROUND: usize = 32;

/// The entries, with n running fastest.
pub(crate) struct Lattice<'a> {
    pub tree: &'a Node,
    /// Of n and of m.
    pub first: [i64; 2],
    pub row_length: usize,
    pub len: usize,
}

pub(crate) enum Trouble {
    Entry(Fault),
    /// With the entry's index.
    Gap(usize, Gap),
    NoFraction(usize),
}

impl From<Exhausted> for Trouble {
    fn from(exhausted: Exhausted) -> Self {
        Self::Entry(exhausted.into())
    }
}

/// Entries, and the indices of those that are rounded as they seem.
type Rounded = (Values, Vec<usize>);

impl Lattice<'_> {
    /// n and m.
    #[inline]
    pub fn indices(&self, index: usize) -> [i64; 2] {
        let (row, column) = (index / self.row_length, index % self.row_length);
        [self.first[0] + column as i64, self.first[1] + row as i64]
    }

    pub fn rounded(&self, rounding: Rounding) -> Result<Rounded, Trouble> {
        let has_folds = any_fold(self.tree, |_| true);
        let is_tuned = Worker::serves(rounding) && (self.len >= WORTH_TUNING || has_folds);
        let program = is_tuned.then(|| Program::new(self.tree));
        // A total that outlives its entry is computed once only if one worker does all.
        let length = match (is_tuned && !has_folds, any_fold(self.tree, |term| !term.uses(0))) {
            (_, true) => self.len,
            (true, false) => 1 << 14,
            (false, false) => 1 << 7,
        };
        let (mut values, mut undecided) = (Values::new(rounding), Vec::new());
        let (mut atlas, mut start) = (Atlas::default(), 0);
        progress::begin(self.len);
        while start < self.len {
            let end = self.len.min(start + length * RUNS_IN_A_ROUND);
            let runs = (start..end).step_by(length).map(|first| first..end.min(first + length));
            let fill = |run| {
                self.run(
                    run,
                    rounding,
                    program.as_ref().map(|program| Worker::new(program, &atlas)),
                )
            };
            for run in parallel::map(runs.collect(), fill) {
                let (more, presumed) = run?;
                values.append(more, self.len);
                undecided.extend(presumed);
            }
            atlas.trim();
            start = end;
        }
        Ok((values, undecided))
    }

    fn run(
        &self,
        run: Range<usize>,
        rounding: Rounding,
        mut tuned: Option<Worker>,
    ) -> Result<Rounded, Trouble> {
        const STRIDE: usize = 128;
        let mut settler = Settler::new(Samples::new(self), rounding.grid()).presuming();
        let mut values = Values::new(rounding);
        for index in run {
            let quick = tuned.as_mut().and_then(|tuned| tuned.entry(self.indices(index), rounding));
            let entry = quick.map_or_else(|| settler.settle(index), Ok);
            values.push(entry.map_err(|fault| {
                match (fault.problem, settler.source.gap.take()) {
                    (Problem::Undefined | Problem::Cancelled { .. }, Some(gap)) => {
                        Trouble::Gap(index, gap)
                    }
                    _ => Trouble::Entry(fault),
                }
            })?);
            if index % STRIDE == STRIDE - 1 {
                work::check()?;
                progress::advance(STRIDE);
            }
        }
        Ok((values, settler.undecided().to_vec()))
    }

    pub fn fractions(&self) -> Result<Vec<Exact>, Trouble> {
        let mut point = Point::new();
        progress::begin(self.len);
        let fraction = |index| {
            work::check()?;
            let mut at = |bits| point.value(self.tree, &self.indices(index), bits, Care::Fractions);
            let value =
                at(128).or_else(|gap| if gap.is_unsure() { at(LEAST_CEILING) } else { Err(gap) });
            let value = value.map_err(|gap| Trouble::Gap(index, gap))?;
            let fraction = value.to_rational().ok_or(Trouble::NoFraction(index))?;
            work::hold(rational::bits(&fraction) / 2);
            progress::advance(1);
            Ok(Exact::rational(fraction))
        };
        (0..self.len).map(fraction).collect()
    }
}

/// Whether some sum or product has such a term.
fn any_fold(node: &Node, is_such: fn(&Node) -> bool) -> bool {
    node.fold().is_some_and(|fold| is_such(&fold.term))
        || node.children().into_iter().any(|child| any_fold(child, is_such))
}

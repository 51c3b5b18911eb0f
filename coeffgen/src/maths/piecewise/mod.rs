//! A table of polynomials, one for each piece of an interval, and the routine that reads it.
//!
//! A survey finds where f is hard. A search then picks a layout and a degree from estimates. Only
//! then is each piece fitted and its error proven, and a piece that fails sends the search on.

mod arguments;
mod choice;
mod float_index;
mod floats;
mod integer_index;
mod integers;
mod layout;
mod profile;
mod reach;
mod search;
mod survey;
mod target;

pub(crate) use arguments::Arguments;
pub(crate) use layout::{Layout, Piece};
pub(crate) use profile::MOST_DEGREE;
pub(crate) use reach::Reach;

use self::search::Search;
use self::target::Target;
use crate::formula::Expression;
use crate::maths::prover::Obstacle;
use crate::maths::routine::{Number, Routine, Scalar};
use crate::numbers::{Ball, Fixed, Magnitude};
use crate::work::Exhausted;

pub(crate) struct Problem<'a> {
    pub f: &'a Expression,
    pub arguments: Arguments,
    /// The result's type, unless it is the argument's float type.
    pub fixed: Option<Fixed>,
    pub tolerance: Magnitude,
    pub is_relative: bool,
    /// Those that the search may choose.
    pub degrees: std::ops::RangeInclusive<usize>,
    pub most_pieces: usize,
}

pub(crate) struct Solution {
    pub layout: Layout,
    /// From left to right. A row that no argument takes has none.
    pub pieces: Vec<Piece>,
    pub rows: Vec<Vec<Number>>,
    /// The type of the entries.
    pub entry: Scalar,
    /// An integer entry has this many more fraction bits than the result.
    pub guard_bits: i32,
    pub routine: Routine,
    /// Proven, for every argument.
    pub max_error: Magnitude,
}

#[derive(Debug)]
pub(crate) enum Trouble {
    /// f has no value somewhere, or no bound.
    Obstacle(Obstacle),
    Jump {
        at: f64,
        size: f64,
    },
    /// A zero that keeps a relative error from any bound.
    Zero {
        at: f64,
    },
    /// A value that the result's type is too narrow for.
    OutOfRange {
        at: f64,
        value: Ball,
    },
    Unreachable(Reach),
}

impl From<Obstacle> for Trouble {
    fn from(obstacle: Obstacle) -> Self {
        Self::Obstacle(obstacle)
    }
}

impl From<Exhausted> for Trouble {
    fn from(_: Exhausted) -> Self {
        Self::Obstacle(Obstacle::Exhausted)
    }
}

pub(crate) fn solve(problem: &Problem) -> Result<Solution, Trouble> {
    let target = Target::new(problem)?;
    let survey = survey::survey(&target)?;
    let mut search = Search::new(&target, &survey);
    match search.solution(problem.tolerance)? {
        Some(solution) => Ok(solution),
        None => Err(reach::explain(&mut search, &survey)?),
    }
}

impl Solution {
    pub fn degree(&self) -> usize {
        self.rows[0].len() - 1
    }

    pub fn bytes(&self) -> usize {
        self.rows.len() * self.rows[0].len() * self.entry.bits() as usize / 8
    }

    /// At each of these arguments, f and the routine's error, as the problem counts it.
    #[cfg(feature = "cli")]
    pub fn samples(&self, problem: &Problem, ordinals: &[i128]) -> Result<Vec<[f64; 2]>, Trouble> {
        let target = Target::new(problem)?;
        let sample = |&ordinal: &i128| {
            let piece = &self.pieces[self.pieces.partition_point(|piece| piece.last < ordinal)];
            let run = self.routine.run(problem.arguments.number(ordinal), &self.rows[piece.row]);
            let value = target.value_at(ordinal)?;
            let error = target.difference(run.result(), &value);
            let size = target.weighted(error.size(), value.lower()).to_f64();
            Ok([value.to_f64(), if error.leans_negative() { -size } else { size }])
        };
        ordinals.iter().map(sample).collect()
    }
}

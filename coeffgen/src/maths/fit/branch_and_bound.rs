//! Branch and bound: whole multiples of a reduced basis with the least largest error.
//!
//! The longest vector's multiple is held at the whole numbers nearest to its value in the
//! programme, which is solved again for the rest, and so on down.

use super::lattice::round_to_integer;
use super::matrix::{FloatMatrix, add_multiple, dot, max_norm, transposed};
use super::simplex::{BOX, Constraint, MinimaxProgram, ProgramSolution};
use crate::work::WorkLimitError;

/// A branch is followed only if it may lower the error to this share.
const WORTHWHILE: f64 = 0.999;

struct BranchAndBound<'a> {
    programme: MinimaxProgram,
    columns: &'a [Vec<f64>],
    /// The programme's unknowns are the multiples times these.
    sizes: Vec<f64>,
    shares: &'a [Vec<f64>],
    errors: &'a [f64],
    best: Vec<f64>,
    least: f64,
    programmes_left: usize,
}

/// The multiples of `columns` to take from `errors`, which are about 1 at most. `shares` are the
/// basis's Gram-Schmidt coefficients.
pub(super) fn search(
    columns: &[Vec<f64>],
    shares: &[Vec<f64>],
    errors: &[f64],
    most_programmes: usize,
) -> Result<Vec<f64>, WorkLimitError> {
    let size = |column: &Vec<f64>| (dot(column, column) / column.len() as f64).sqrt();
    let sizes: Vec<f64> =
        columns.iter().map(size).map(|size| size.max(f64::MIN_POSITIVE)).collect();
    let scaled = |(column, size): (&Vec<f64>, &f64)| column.iter().map(|x| x / size).collect();
    let scaled: FloatMatrix = columns.iter().zip(&sizes).map(scaled).collect();
    let mut programme = MinimaxProgram::new(columns.len());
    for (row, &error) in transposed(&scaled).into_iter().zip(errors) {
        programme.push(Constraint::near(row, error));
    }
    let mut search = BranchAndBound {
        programme,
        columns,
        sizes,
        shares,
        errors,
        best: vec![0.0; columns.len()],
        least: max_norm(errors),
        programmes_left: most_programmes,
    };
    search.visit(columns.len())?;
    Ok(search.best)
}

impl BranchAndBound<'_> {
    /// Searches with the first `free` multiples free. False if nothing better can be there.
    fn visit(&mut self, mut free: usize) -> Result<bool, WorkLimitError> {
        if self.programmes_left == 0 {
            return Ok(false);
        }
        self.programmes_left -= 1;
        let Some(ProgramSolution { point, level }) = self.programme.solve()? else {
            return Ok(false);
        };
        if level > self.least * WORTHWHILE {
            return Ok(false);
        }
        let multiples: Vec<f64> = point.iter().zip(&self.sizes).map(|(y, size)| y / size).collect();
        self.try_near(multiples.clone());
        if free == 0 {
            return Ok(true);
        }
        free -= 1;
        let nearest = round_to_integer(multiples[free]);
        let direction = if multiples[free] < nearest { -1.0 } else { 1.0 };
        // The least error is convex in the multiple, so each side ends at its first failure.
        let mut sides = vec![(nearest, -direction), (nearest + direction, direction)];
        while !sides.is_empty() && level <= self.least * WORTHWHILE {
            let (multiple, step) = sides.remove(0);
            let value = multiple * self.sizes[free];
            self.programme.hold(free, Some(value));
            if value.abs() < BOX && self.visit(free)? {
                sides.push((multiple + step, step));
            }
        }
        self.programme.hold(free, None);
        Ok(true)
    }

    /// Rounds by Babai's method, and keeps the result if it is the best so far.
    fn try_near(&mut self, mut multiples: Vec<f64>) {
        let mut carried = vec![0.0; multiples.len()];
        let mut errors = self.errors.to_vec();
        for k in (0..multiples.len()).rev() {
            let whole = round_to_integer(multiples[k] + carried[k]);
            add_multiple(&mut carried, multiples[k] - whole, &self.shares[k]);
            add_multiple(&mut errors, -whole, &self.columns[k]);
            multiples[k] = whole;
        }
        if max_norm(&errors) < self.least {
            (self.least, self.best) = (max_norm(&errors), multiples);
        }
    }
}

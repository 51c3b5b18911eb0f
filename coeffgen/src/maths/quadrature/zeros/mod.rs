//! The zeros of a recurrence's last polynomial and their shares of the weight, each proven.
//!
//! `guess` places them in `f64`. `lanes` or `newton` makes a trial at each, and `proof` encloses.

mod guess;
mod lanes;
mod newton;
mod proof;

use std::cmp::Ordering;
use std::sync::OnceLock;

use num_bigint::Sign;

use lanes::{LANES, Rows};
use newton::Ladder;
use proof::{Jacobi, Seat, Zero};

use super::recurrence::ThreeTermRecurrence;
use crate::numbers::{Ball, Magnitude, Rational};
use crate::{parallel, progress, work};

/// The most accuracy that double-doubles are tried for.
pub(crate) const MOST_BITS_IN_LANES: u32 = 64;
/// Their result is kept if it has this many bits to spare.
const SPARE_BITS: u32 = 8;
/// The steps of the recurrence that are worth a thread, in lanes and in big numbers.
const STEPS_IN_LANES: usize = 30_000;
const STEPS_IN_FULL: usize = 250;

/// The matrix whose eigenvalues are sought, at so many bits. A symmetric one is folded.
///
/// The square of a matrix with zero centres, on the even rows and columns, is a Jacobi matrix of
/// half the size. It has an eigenvalue y for each pair ±√y, with the share of both.
fn prepare(matrix: &ThreeTermRecurrence<Ball>, is_symmetric: bool, bits: u32) -> Option<Jacobi> {
    matrix.ratios.iter().all(|ratio| ratio.sign() == Some(Sign::Plus)).then_some(())?;
    if !is_symmetric {
        return Jacobi::new(matrix, bits);
    }
    let zero = Ball::integer(0, bits);
    let padded: Vec<&Ball> = [&zero].into_iter().chain(&matrix.ratios).chain([&zero]).collect();
    let centres = padded.chunks_exact(2).map(|pair| pair[0] + pair[1]).collect();
    let ratios = matrix.ratios.chunks_exact(2).map(|pair| &pair[0] * &pair[1]).collect();
    Jacobi::new(&ThreeTermRecurrence { centres, ratios }, bits)
}

/// All the eigenvalues of a matrix, in ascending order.
pub(super) struct Zeros {
    points: usize,
    middle: Option<Rational>,
    jacobi: Jacobi,
    seats: Vec<Seat>,
    /// Made when a zero first needs big numbers.
    ladder: OnceLock<Ladder>,
    /// One for each seat. With a middle, the node is the distance from it.
    found: Vec<Zero>,
}

impl Zeros {
    /// The matrix may be symmetric about a `middle`. `accuracy` is the bits that the caller expects
    /// to need.
    pub fn find(
        matrix: &ThreeTermRecurrence<Ball>,
        middle: Option<Rational>,
        bits: u32,
        accuracy: u32,
    ) -> Option<Self> {
        let (points, jacobi) = (matrix.centres.len(), prepare(matrix, middle.is_some(), bits)?);
        // From a matrix that has lost too much, every zero would have to be found again.
        (jacobi.error().exponent() < -i64::from(accuracy + SPARE_BITS)).then_some(())?;
        let seats = seats(&jacobi)?;
        let zeros =
            Self { points, middle, jacobi, seats, ladder: OnceLock::new(), found: Vec::new() };
        Some(Self { found: zeros.all(accuracy)?, ..zeros })
    }

    /// Takes the same matrix in more bits, for `refine`.
    pub fn sharpened(self, matrix: &ThreeTermRecurrence<Ball>, bits: u32) -> Option<Self> {
        let jacobi = prepare(matrix, self.middle.is_some(), bits)?;
        Some(Self { jacobi, ladder: OnceLock::new(), ..self })
    }

    /// Finds one zero again, with all the bits of the matrix.
    pub fn refine(&mut self, rank: usize) -> Option<()> {
        let own = self.seat_of(rank);
        self.found[own] = self.unfolded(self.in_full(self.seats[own])?);
        Some(())
    }

    pub fn share(&self, rank: usize) -> Ball {
        let is_shared = self.middle.is_some() && 2 * rank + 1 != self.points;
        self.found[self.seat_of(rank)].share.clone().mul_pow2(-i64::from(is_shared))
    }

    pub fn node(&self, rank: usize) -> Ball {
        let node = &self.found[self.seat_of(rank)].node;
        let Some(middle) = &self.middle else { return node.clone() };
        let middle = Ball::rational(middle, self.jacobi.bits);
        match (2 * rank + 1).cmp(&self.points) {
            Ordering::Less => middle - node,
            Ordering::Equal => middle,
            Ordering::Greater => middle + node,
        }
    }

    fn seat_of(&self, rank: usize) -> usize {
        match self.middle {
            Some(_) => rank.max(self.points - 1 - rank) - self.points / 2,
            None => rank,
        }
    }

    fn unfolded(&self, zero: Zero) -> Zero {
        if self.middle.is_some() { Zero { node: zero.node.sqrt(), ..zero } } else { zero }
    }

    fn in_full(&self, seat: Seat) -> Option<Zero> {
        let ladder = self.ladder.get_or_init(|| Ladder::new(&self.jacobi, &self.seats));
        self.jacobi.prove(ladder.trial(seat.guess)?, seat)
    }

    fn all(&self, accuracy: u32) -> Option<Vec<Zero>> {
        let Self { jacobi, seats, .. } = self;
        let rows = (accuracy <= MOST_BITS_IN_LANES)
            .then(|| Rows::new(&jacobi.matrix, jacobi.norm))
            .flatten();
        let is_tight = |zero: &Zero| {
            zero.share.relative_radius().exponent() < -i64::from(accuracy + SPARE_BITS)
        };
        let some = |seats: &[Seat]| {
            work::check().ok()?;
            let guesses: Vec<f64> = seats.iter().map(|seat| seat.guess).collect();
            let mut quick = rows.iter().flat_map(|rows| rows.trials(&guesses));
            let one = |&seat: &Seat| {
                let quick = quick.next().flatten().and_then(|trial| jacobi.prove(trial, seat));
                progress::advance(1);
                Some(self.unfolded(quick.filter(is_tight).or_else(|| self.in_full(seat))?))
            };
            seats.iter().map(one).collect::<Option<Vec<_>>>()
        };
        let batch = match rows {
            Some(_) => (STEPS_IN_LANES / seats.len() + 1).next_multiple_of(LANES),
            None => STEPS_IN_FULL / seats.len() + 1,
        };
        progress::begin(seats.len());
        let found = parallel::map(seats.chunks(batch).collect(), |seats| {
            seats.chunks(LANES).map(some).collect::<Option<Vec<_>>>()
        });
        Some(
            found
                .into_iter()
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .flatten()
                .flatten()
                .collect(),
        )
    }
}

/// `None` if `f64` can't tell two eigenvalues apart.
fn seats(jacobi: &Jacobi) -> Option<Vec<Seat>> {
    let (size, norm) = (jacobi.matrix.centres.len(), 2.0 * jacobi.norm.to_f64());
    let factors = guess::Factors::new(&jacobi.matrix);
    let batch = (4 * STEPS_IN_LANES / size).max(256);
    let batches = (0..size).step_by(batch).map(|first| first..size.min(first + batch));
    let guesses =
        parallel::map(batches.collect(), |ranks| factors.eigenvalues(ranks, norm)).concat();

    let inverse_gap = |pair: &[f64]| {
        let gap = Ball::float(pair[1], 64) - Ball::float(pair[0], 64);
        (pair[0] < pair[1]).then(|| (Ball::integer(1, 64) / gap).abs_upper())
    };
    let mut inverse_gaps = vec![Magnitude::ZERO];
    inverse_gaps.extend(guesses.windows(2).map(inverse_gap).collect::<Option<Vec<_>>>()?);
    inverse_gaps.push(Magnitude::ZERO);
    let seat =
        |(guess, sides): (f64, &[Magnitude])| Seat { guess, closeness: sides[0].max(sides[1]) };
    Some(guesses.into_iter().zip(inverse_gaps.windows(2)).map(seat).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{ratio, to_rational};

    fn matrices(
        points: usize,
        bits: u32,
        random: &mut fastrand::Rng,
    ) -> [ThreeTermRecurrence<Ball>; 2] {
        let most = [7, 700][random.usize(..2)];
        let mut power = || ratio(random.i32(-6..most), 7);
        let (alpha, beta) = (power(), power());
        let raised = |k: usize| Ball::rational(&(&alpha + to_rational(k)), bits);
        let laguerre = ThreeTermRecurrence {
            centres: (0..points).map(|k| raised(2 * k + 1)).collect(),
            ratios: (1..points).map(|k| raised(k) * k).collect(),
        };
        [ThreeTermRecurrence::jacobi(&alpha, &beta, points, &Ball::integer(1, bits)), laguerre]
    }

    fn holds(outer: &Ball, inner: &Ball) -> bool {
        (inner - outer.clone().midpoint()).abs_upper() <= outer.radius()
    }

    /// Few bits and a trial that is off its mark make each term of the bound count.
    #[test]
    fn rough_enclosures_hold_the_tight_ones() {
        let (mut random, mut proven) = (fastrand::Rng::with_seed(15), 0);
        for _ in 0..40 {
            for matrix in matrices(random.usize(1..30), 512, &mut random) {
                let tight = Zeros::find(&matrix, None, 512, 400).unwrap();
                let (rough, bits) = (random.u32(24..64), random.u32(64..200));
                let jacobi =
                    Jacobi::new(&matrix.map(|entry| entry.with_bits(rough)), bits).unwrap();
                let rows = Rows::new(&tight.jacobi.matrix, tight.jacobi.norm).unwrap();
                for (&seat, truth) in tight.seats.iter().zip(&tight.found) {
                    let off = Ball::integer(1, bits).mul_pow2(-random.i64(12..90));
                    let t = (truth.node.with_bits(bits) + off).midpoint();
                    let trials = [
                        (&jacobi, Ladder::new(&jacobi, &tight.seats).trial(seat.guess)),
                        (&jacobi, Ladder::new(&jacobi, &tight.seats).trial_at(t)),
                        (&tight.jacobi, rows.trials(&[seat.guess]).remove(0)),
                    ];
                    for zero in
                        trials.into_iter().filter_map(|(jacobi, trial)| jacobi.prove(trial?, seat))
                    {
                        assert!(holds(&zero.node, &truth.node) && holds(&zero.share, &truth.share));
                        proven += usize::from(zero.share.radius().is_finite());
                    }
                }
            }
        }
        assert!(proven > 2000, "{proven}");
    }

    #[test]
    fn a_trial_at_a_neighbour_proves_nothing() {
        let [matrix, _] = matrices(9, 128, &mut fastrand::Rng::with_seed(16));
        let Zeros { jacobi, seats, .. } = Zeros::find(&matrix, None, 128, 53).unwrap();
        let trial = || Ladder::new(&jacobi, &seats).trial(seats[3].guess).unwrap();
        assert!(
            jacobi.prove(trial(), seats[3]).is_some() && jacobi.prove(trial(), seats[4]).is_none()
        );
    }
}

//! The rule on [0, 1] that is exact for x^k and x^k log x, for k below the number of points.
//!
//! These functions are a Chebyshev system, so one rule with distinct nodes does that. The unknowns
//! are its weights w and the logarithms y of its nodes.

use num_bigint::Sign;

use super::recurrence::ThreeTermRecurrence;
use super::zeros::Zeros;
use crate::numbers::precision::{EnclosureSource, LastResult};
use crate::numbers::{Ball, Magnitude, dot, ratio, to_rational};
use crate::{progress, work};

pub(crate) struct LinlogRule {
    points: usize,
    rule: LastResult<u32, Option<Vec<Ball>>>,
}

impl LinlogRule {
    /// Bits for each point that the equations' condition costs.
    const CONDITION: u32 = 6;

    /// The bits that the proof costs: twice what elimination in balls loses.
    pub fn lost_in_proof(points: usize) -> u32 {
        (5.4 * points as f64 * (points as f64).log2()) as u32
    }

    pub fn new(points: usize) -> Self {
        Self { points, rule: LastResult::default() }
    }
}

impl EnclosureSource for LinlogRule {
    fn lost_bits(&self) -> u32 {
        Self::lost_in_proof(self.points)
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let rule = self.rule.get(bits, || rule(self.points, bits));
        rule.as_ref().map_or_else(|| Ball::indeterminate(bits), |numbers| numbers[index].clone())
    }
}

fn rule(points: usize, bits: u32) -> Option<Vec<Ball>> {
    let centre = converge(first_guess(points)?, bits / 4 * 3)?;
    let centre: Vec<Ball> =
        centre.iter().map(|unknown| unknown.with_bits(bits).midpoint()).collect();

    // The interval Newton test: if the step from the centre stays in a box, whichever Jacobian from
    // the box it is taken with, then the box holds a solution, and it is where the step ends.
    let radius = Magnitude::power_of_two(-i64::from(bits / 2));
    let around: Vec<Ball> = centre.iter().map(|unknown| unknown.clone().widened(radius)).collect();
    let step = solve(system(&centre, &around), |ball| ball);
    if step.iter().any(|change| change.abs_upper() > radius) {
        return None;
    }
    let mut rule: Vec<Ball> = centre.iter().zip(step).map(|(old, change)| old - change).collect();
    rule[..points].iter_mut().for_each(|log| *log = log.exp());
    let is_ascending = |pair: &[Ball]| (&pair[1] - &pair[0]).sign() == Some(Sign::Plus);
    rule[..points].windows(2).all(is_ascending).then_some(rule)
}

/// Gauss-Legendre in √x. The y come first, and then the w.
fn first_guess(points: usize) -> Option<Vec<Ball>> {
    let bits = 128;
    let legendre = ThreeTermRecurrence::jacobi(
        &to_rational(0),
        &to_rational(0),
        points,
        &Ball::integer(1, bits),
    );
    let zeros = Zeros::find(&legendre, None, bits, 53)?;
    let logs = (0..points).map(|rank| zeros.node(rank).ln());
    let weights = (0..points).map(|rank| zeros.node(rank) * zeros.share(rank));
    Some(logs.chain(weights).map(|unknown| unknown.mul_pow2(1)).collect())
}

/// Newton's method on midpoints, until about `wanted` bits are right.
fn converge(mut unknowns: Vec<Ball>, wanted: u32) -> Option<Vec<Ball>> {
    let points = unknowns.len() / 2;
    let mut good_bits = 0;
    for _ in 0..wanted.ilog2() + 32 {
        work::check().ok()?;
        let bits = LinlogRule::CONDITION * points as u32 + 64 + wanted.min(2 * good_bits);
        unknowns = unknowns.iter().map(|unknown| unknown.with_bits(bits).midpoint()).collect();
        let step = solve(system(&unknowns, &unknowns), Ball::midpoint);
        let relative = |(i, change): (usize, &Ball)| {
            if i < points { change.abs_midpoint() } else { (change / &unknowns[i]).abs_midpoint() }
        };
        let largest = step.iter().enumerate().map(relative).fold(Magnitude::ZERO, Magnitude::max);
        // No node or weight changes by more than about half of itself.
        let damping = Ball::float((0.5 / largest.to_f64()).min(1.0), bits);
        unknowns = unknowns.iter().zip(step).map(|(old, change)| old - change * &damping).collect();
        // The step just taken has squared the error.
        good_bits = (-2 * largest.exponent()).clamp(0, bits.into()) as u32;
        if good_bits > wanted + 32 {
            return Some(unknowns);
        }
    }
    None
}

/// Each equation's row of the Jacobian over `around`, followed by its residual at `centre`.
fn system(centre: &[Ball], around: &[Ball]) -> Vec<Vec<Ball>> {
    let (points, bits) = (centre.len() / 2, centre[0].bits());
    // For each k, x^k and x^k log x at each node.
    let basis = |unknowns: &[Ball]| -> Vec<[Vec<Ball>; 2]> {
        let logs = &unknowns[..points];
        let nodes: Vec<Ball> = logs.iter().map(Ball::exp).collect();
        let times =
            |x: &[Ball], y: &[Ball]| x.iter().zip(y).map(|(x, y)| x * y).collect::<Vec<_>>();
        let first = vec![Ball::integer(1, bits); points];
        let powers = std::iter::successors(Some(first), |power| Some(times(power, &nodes)));
        powers.take(points).map(|power| [power.clone(), times(&power, logs)]).collect()
    };
    let mut rows = Vec::new();
    for (k, (at_centre, [plain, logged])) in basis(centre).iter().zip(basis(around)).enumerate() {
        let weights = around[points..].iter();
        let by_log = [
            weights.clone().zip(&plain).map(|(w, power)| w * power * k).collect::<Vec<_>>(),
            weights
                .zip(&plain)
                .zip(&logged)
                .map(|((w, power), log)| w * (log * k + power))
                .collect(),
        ];
        let integrals = [ratio(1, k + 1), ratio(-1, (k + 1) * (k + 1))];
        for (kind, (mut row, by_weight)) in by_log.into_iter().zip([plain, logged]).enumerate() {
            let sum = dot(centre[points..].iter().zip(&at_centre[kind]), bits);
            row.extend(by_weight);
            row.push(sum - Ball::rational(&integrals[kind], bits));
            rows.push(row);
        }
    }
    rows
}

/// Gaussian elimination with row pivoting. `keep` may drop radii, where no proof is wanted.
fn solve(mut rows: Vec<Vec<Ball>>, keep: fn(Ball) -> Ball) -> Vec<Ball> {
    let size = rows.len();
    let mut eliminated = Vec::new();
    progress::begin(size);
    while !rows.is_empty() {
        let larger = |best: usize, i: usize| {
            if rows[i][0].abs_midpoint() > rows[best][0].abs_midpoint() { i } else { best }
        };
        let mut pivot = rows.swap_remove((0..rows.len()).fold(0, larger));
        let divisor = keep(pivot.remove(0));
        let pivot: Vec<Ball> = pivot.iter().map(|entry| keep(entry / &divisor)).collect();
        for row in &mut rows {
            let factor = keep(row.remove(0));
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(entry, above)| *entry = &*entry - &factor * above);
        }
        eliminated.push(pivot);
        progress::advance(1);
    }
    let mut solution: Vec<Ball> = Vec::new();
    for row in eliminated.iter().rev() {
        let (residual, known) = row.split_last().expect("a row ends in its residual");
        solution.insert(0, residual - dot(known.iter().zip(&solution), residual.bits()));
    }
    solution
}

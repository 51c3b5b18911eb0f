//! The "linlog" rule: the generalised Gauss rule of n points on [0, 1] that integrates both x^k and
//! x^k log x exactly, for every k below n.
//!
//! These 2n functions form a Chebyshev system, so exactly one rule with n distinct nodes is exact
//! for all of them. It has no orthogonal polynomials, and is found by solving the 2n moment
//! equations
//!
//! ```text
//! Σ w_i x_i^k = 1 / (k + 1),    Σ w_i x_i^k log x_i = -1 / (k + 1)²
//! ```
//!
//! with a damped Newton iteration. An interval Newton test in ball arithmetic then proves the
//! result. A vector of unknowns holds the logarithms y_i = log x_i, which keep the nodes positive,
//! followed by the weights w_i.

use num_bigint::Sign;

use super::recurrence::ThreeTermRecurrence;
use super::zeros::Zeros;
use crate::collect::{CollectVec, PushAll, concatenated};
use crate::numbers::precision::{EnclosureSource, LastResult};
use crate::numbers::{Ball, Magnitude, dot, ratio, to_rational};
use crate::{progress, work};

/// The condition number of the moment equations grows exponentially, by about this many bits a
/// point.
const CONDITION_BITS_PER_POINT: u32 = 6;
/// The precision that a Newton step has beyond the condition number and the bits that it can gain.
const GUARD_BITS: u32 = 64;
/// The iteration stops when it seems to have this many bits more than are wanted. The margin covers
/// the constant in quadratic convergence, which the estimate of the error ignores.
const CONVERGENCE_MARGIN_BITS: u32 = 32;
/// The number of steps that are allowed before convergence becomes quadratic.
const MAX_DAMPED_STEPS: u32 = 32;
/// Steps are damped so that no node or weight changes by more than about this fraction of itself.
const MAX_RELATIVE_STEP: f64 = 0.5;

/// The rule as a [`EnclosureSource`], whose entries are the nodes in ascending order and then the
/// weights.
pub struct LinlogRule {
    points: usize,
    /// The entries at the last precision that was asked for, or `None` if the proof failed there.
    cache: LastResult<u32, Option<Vec<Ball>>>,
}

impl LinlogRule {
    pub fn new(points: usize) -> Self {
        Self { points, cache: LastResult::default() }
    }

    /// Estimates the bits of precision that the proof costs. The box of the interval Newton test
    /// has only half the working precision, so this is twice what Gaussian elimination in balls
    /// loses. The formula is empirical, and a poor estimate costs only time.
    pub fn bits_lost_in_proof(points: usize) -> u32 {
        (5.4 * points as f64 * (points as f64).log2()) as u32
    }
}

impl EnclosureSource for LinlogRule {
    fn lost_bits(&self) -> u32 {
        Self::bits_lost_in_proof(self.points)
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        let rule = self.cache.get(bits, || proven_rule(self.points, bits));
        rule.as_ref().map_or_else(|| Ball::indeterminate(bits), |entries| entries[index].clone())
    }
}

/// Returns enclosures of the nodes and then of the weights, or `None` if they cannot be proven with
/// `bits` of working precision.
fn proven_rule(points: usize, bits: u32) -> Option<Vec<Ball>> {
    // The approximation has three quarters of the bits, so it is well inside a box that has half.
    let approximation = newton_iteration(initial_guess(points)?, bits / 4 * 3)?;
    let centre = midpoints(&approximation, bits);
    let radius = Magnitude::power_of_two(-i64::from(bits / 2));
    let test_box: Vec<Ball> = centre.iter().map_to_vec(|unknown| unknown.clone().widened(radius));

    // The interval Newton test: if the step from the centre stays in the box for every Jacobian
    // that the box allows, then the box contains a solution, and the end of the step encloses it.
    let step = solve_linear_system(newton_system(&centre, &test_box), |ball| ball);
    if step.iter().any(|change| change.abs_upper() > radius) {
        return None;
    }
    let mut rule: Vec<Ball> = centre.iter().zip(step).map_to_vec(|(old, change)| old - change);
    for log_node in &mut rule[..points] {
        *log_node = log_node.exp();
    }
    // A solution with distinct nodes is the unique rule.
    let is_ascending = |pair: &[Ball]| (&pair[1] - &pair[0]).sign() == Some(Sign::Plus);
    rule[..points].windows(2).all(is_ascending).then_some(rule)
}

/// Returns the midpoints of the balls, at a precision of `bits`.
fn midpoints(balls: &[Ball], bits: u32) -> Vec<Ball> {
    balls.iter().map_to_vec(|ball| ball.with_bits(bits).midpoint())
}

/// Returns the unknowns of the Gauss-Legendre rule in u = √x, whose nodes crowd towards 0 much as
/// the linlog rule's do. A node u with the weight v gives y = 2 log u and w = 2 u v.
fn initial_guess(points: usize) -> Option<Vec<Ball>> {
    let bits = 128;
    let legendre = ThreeTermRecurrence::jacobi(
        &to_rational(0),
        &to_rational(0),
        points,
        &Ball::integer(1, bits),
    );
    let zeros = Zeros::find(&legendre, None, bits, f64::MANTISSA_DIGITS)?;
    let logs = (0..points).map_to_vec(|rank| zeros.node(rank).ln().mul_pow2(1));
    let weight = |rank| (zeros.node(rank) * zeros.normalised_weight(rank)).mul_pow2(1);
    Some(concatenated(&logs, &(0..points).map_to_vec(weight)))
}

/// Runs Newton's method until about `target_bits` are correct, with a precision that grows as the
/// error falls. Only midpoints are used, so nothing is proven. Returns `None` if it does not
/// converge.
fn newton_iteration(mut unknowns: Vec<Ball>, target_bits: u32) -> Option<Vec<Ball>> {
    let points = unknowns.len() / 2;
    let mut correct_bits = 0;
    for _ in 0..target_bits.ilog2() + MAX_DAMPED_STEPS {
        work::check().ok()?;
        let attainable_bits = target_bits.min(2 * correct_bits);
        let bits = CONDITION_BITS_PER_POINT * points as u32 + GUARD_BITS + attainable_bits;
        unknowns = midpoints(&unknowns, bits);
        let step = solve_linear_system(newton_system(&unknowns, &unknowns), Ball::midpoint);

        // A change in the logarithm of a node is already a relative change in the node.
        let relative_change = |(i, change): (usize, &Ball)| {
            if i < points { change.abs_midpoint() } else { (change / &unknowns[i]).abs_midpoint() }
        };
        let largest_change = step.iter().enumerate().max_of(Magnitude::ZERO, relative_change);
        let damping = Ball::float((MAX_RELATIVE_STEP / largest_change.to_f64()).min(1.0), bits);
        unknowns = unknowns.iter().zip(step).map_to_vec(|(old, change)| old - change * &damping);

        // The error before the step was about the step's length, and the step has squared it.
        correct_bits = (-2 * largest_change.exponent()).clamp(0, bits.into()) as u32;
        if correct_bits > target_bits + CONVERGENCE_MARGIN_BITS {
            return Some(unknowns);
        }
    }
    None
}

/// Returns the augmented matrix of a Newton step. Each of the 2n equations gives one row: its
/// derivatives with respect to the unknowns, enclosed over `region`, and then its residual at
/// `centre`.
fn newton_system(centre: &[Ball], region: &[Ball]) -> Vec<Vec<Ball>> {
    let (points, bits) = (centre.len() / 2, centre[0].bits());
    let (centre_weights, region_weights) = (&centre[points..], &region[points..]);
    let residual = |values: &[Ball], integral| {
        dot(centre_weights.iter().zip(values), bits) - Ball::rational(&integral, bits)
    };
    let at_centre = basis_functions(&centre[..points], bits);
    let over_region = basis_functions(&region[..points], bits);

    let mut rows = Vec::new();
    for (k, [powers, log_powers]) in over_region.into_iter().enumerate() {
        // With x = e^y, the term w x^k has the derivative k w x^k with respect to y, and w x^k y
        // has w (k x^k y + x^k). The derivatives with respect to w are the basis functions
        // themselves.
        let weights_and_powers = || region_weights.iter().zip(&powers);
        let mut power_row: Vec<Ball> = weights_and_powers().map_to_vec(|(w, power)| w * power * k);
        let mut log_row: Vec<Ball> = weights_and_powers()
            .zip(&log_powers)
            .map_to_vec(|((w, power), log_power)| w * (log_power * k + power));
        power_row.push_all(powers);
        power_row.push(residual(&at_centre[k][0], ratio(1, k + 1)));
        log_row.push_all(log_powers);
        log_row.push(residual(&at_centre[k][1], ratio(-1, (k + 1) * (k + 1))));
        rows.push_all([power_row, log_row]);
    }
    rows
}

/// For each k below n, returns the values of x^k and those of x^k log x at the n nodes.
fn basis_functions(log_nodes: &[Ball], bits: u32) -> Vec<[Vec<Ball>; 2]> {
    let nodes: Vec<Ball> = log_nodes.iter().map_to_vec(Ball::exp);
    let products = |x: &[Ball], y: &[Ball]| x.iter().zip(y).map_to_vec(|(x, y)| x * y);
    let ones = vec![Ball::integer(1, bits); nodes.len()];
    let powers = std::iter::successors(Some(ones), |power| Some(products(power, &nodes)));
    powers.take(nodes.len()).map_to_vec(|power| [power.clone(), products(&power, log_nodes)])
}

/// Solves a linear system, given as an augmented matrix, by Gaussian elimination with partial
/// pivoting.
///
/// `simplify` is applied to the pivots and the multipliers. With the identity, the result encloses
/// the solution. With `Ball::midpoint` the radii are dropped, and the result is only an
/// approximation.
fn solve_linear_system(mut rows: Vec<Vec<Ball>>, simplify: fn(Ball) -> Ball) -> Vec<Ball> {
    // The rows of the unit upper triangular factor, without their diagonal entries.
    let mut triangular = Vec::new();
    progress::begin(rows.len());
    while !rows.is_empty() {
        let larger = |best: usize, i: usize| {
            if rows[i][0].abs_midpoint() > rows[best][0].abs_midpoint() { i } else { best }
        };
        let mut pivot_row = rows.swap_remove((0..rows.len()).fold(0, larger));
        let pivot = simplify(pivot_row.remove(0));
        let pivot_row: Vec<Ball> = pivot_row.iter().map_to_vec(|entry| simplify(entry / &pivot));
        for row in &mut rows {
            let multiplier = simplify(row.remove(0));
            for (entry, pivot_entry) in row.iter_mut().zip(&pivot_row) {
                *entry = &*entry - &multiplier * pivot_entry;
            }
        }
        triangular.push(pivot_row);
        progress::advance(1);
    }
    let mut solution: Vec<Ball> = Vec::new();
    for row in triangular.iter().rev() {
        let (right_side, coefficients) = row.split_last().expect("a row ends in its right side");
        let known_terms = dot(coefficients.iter().zip(&solution), right_side.bits());
        solution.insert(0, right_side - known_terms);
    }
    solution
}

//! Finds the nodes and weights of the Gauss rule that belongs to a three-term recurrence, and
//! proves an enclosure of each.
//!
//! The recurrence P_(k+1) = (t - a_k) P_k - b_k P_(k-1) goes in, with balls for its coefficients.
//! The zeros of its last polynomial P_n come out, which are also the eigenvalues of its Jacobi
//! matrix. Each has a normalised weight, and those add up to 1. A zero's *rank* is its position in
//! ascending order.
//!
//! 1. `estimate` locates every zero in `f64`, by Sturm bisection and Newton's method.
//! 2. `double_double` or `multiprecision` refines each by Newton's method, and evaluates the
//!    recurrence at the result. The first is the fast path, and the second works at any precision.
//!    It evaluates the polynomials through `scaled_recurrence` or `power_basis`.
//! 3. `proof` turns that evaluation into enclosures, by a backward error analysis.
//!
//! Each zero takes O(n) operations, independently of the others, so they are computed in parallel.
//! A symmetric rule is first folded into a problem of half the size.

mod double_double;
mod estimate;
mod multiprecision;
mod power_basis;
mod proof;
mod scaled_recurrence;
mod word_float;

use std::cmp::Ordering;
use std::sync::OnceLock;

use double_double::{DoubleDoubleRecurrence, LANES};
use estimate::LdlFactorisation;
use multiprecision::NewtonRefiner;
use proof::{EigenvalueEstimate, JacobiMatrix, NodeAndWeight};

use super::recurrence::ThreeTermRecurrence;
use crate::collect::{CollectVec, PushAll};
use crate::numbers::{Ball, Magnitude, Rational};
use crate::{parallel, progress, work};

/// The highest target precision for which the double-double path is tried. It leaves about 40 of
/// that path's bits for the error bounds to use up.
pub const MAX_DOUBLE_DOUBLE_BITS: u32 = 64;
/// An enclosure is tight enough if it has this many bits beyond the target. Few such enclosures
/// then straddle a rounding boundary and have to be computed again.
const GUARD_BITS: u32 = 8;

/// The number of recurrence steps in double-doubles that outweighs the cost of a parallel task.
/// This and the next three constants are empirical, and affect only speed.
const DOUBLE_DOUBLE_STEPS_PER_TASK: usize = 30_000;
/// The number of multiprecision steps in a parallel task.
const MULTIPRECISION_STEPS_PER_TASK: usize = 250;
/// The number of steps in `f64` in a parallel task that estimates eigenvalues.
const ESTIMATE_STEPS_PER_TASK: usize = 4 * DOUBLE_DOUBLE_STEPS_PER_TASK;
/// The least number of eigenvalues in such a task. Every task repeats the first bisections.
const MIN_ESTIMATES_PER_TASK: usize = 256;

/// Enclosures of all the zeros of P_n, and of their normalised weights.
pub(super) struct Zeros {
    /// The number n of zeros.
    points: usize,
    /// The point about which the zeros are symmetric, if they are.
    centre: Option<Rational>,
    /// The matrix whose eigenvalues are computed. It is the folded one if there is a centre.
    matrix: JacobiMatrix,
    /// An estimate of each eigenvalue of `matrix`, in ascending order.
    estimates: Vec<EigenvalueEstimate>,
    /// Unless all the zeros need it, this is built when the first one does.
    refiner: OnceLock<NewtonRefiner>,
    /// An enclosure for each estimate. If there is a centre, the node is the distance from it, and
    /// the weight is that of both zeros at this distance together.
    enclosures: Vec<NodeAndWeight>,
}

impl Zeros {
    /// Encloses every zero with `bits` of working precision, for a caller that expects to need
    /// `target_bits` of each. Returns `None` if that cannot be proven, or the limit on work is
    /// reached.
    pub fn find(
        recurrence: &ThreeTermRecurrence<Ball>,
        centre: Option<Rational>,
        bits: u32,
        target_bits: u32,
    ) -> Option<Self> {
        let matrix = working_matrix(recurrence, centre.is_some(), bits)?;
        // From a matrix that has lost too much precision, every zero would have to be found again.
        if !is_small_enough(matrix.relative_error(), target_bits) {
            return None;
        }
        let mut zeros = Self {
            points: recurrence.diagonal.len(),
            centre,
            estimates: estimate_eigenvalues(&matrix)?,
            matrix,
            refiner: OnceLock::new(),
            enclosures: Vec::new(),
        };
        zeros.enclosures = zeros.enclose_all(target_bits)?;
        Some(zeros)
    }

    /// Replaces the matrix by a more precise enclosure of the same one, for
    /// [`refine`](Self::refine).
    pub fn with_matrix(self, recurrence: &ThreeTermRecurrence<Ball>, bits: u32) -> Option<Self> {
        let matrix = working_matrix(recurrence, self.centre.is_some(), bits)?;
        Some(Self { matrix, refiner: OnceLock::new(), ..self })
    }

    /// Computes one zero again, at the full precision of the current matrix.
    pub fn refine(&mut self, rank: usize) -> Option<()> {
        let position = self.eigenvalue_position(rank);
        let eigenvalue = self.enclose_in_multiprecision(self.estimates[position])?;
        self.enclosures[position] = self.unfold(eigenvalue);
        Some(())
    }

    /// Returns the weight of a zero, divided by the sum of all the weights.
    pub fn normalised_weight(&self, rank: usize) -> Ball {
        let weight = self.enclosures[self.eigenvalue_position(rank)].weight.clone();
        let is_one_of_a_pair = self.centre.is_some() && 2 * rank + 1 != self.points;
        weight.mul_pow2(if is_one_of_a_pair { -1 } else { 0 })
    }

    /// Returns the zero of this rank.
    pub fn node(&self, rank: usize) -> Ball {
        let node = &self.enclosures[self.eigenvalue_position(rank)].node;
        let Some(centre) = &self.centre else { return node.clone() };
        let centre = Ball::rational(centre, self.matrix.bits);
        match (2 * rank + 1).cmp(&self.points) {
            Ordering::Less => centre - node,
            Ordering::Equal => centre,
            Ordering::Greater => centre + node,
        }
    }

    /// Returns the position of the eigenvalue of `matrix` that gives the zero of this rank.
    fn eigenvalue_position(&self, rank: usize) -> usize {
        match self.centre {
            Some(_) => rank.max(self.points - 1 - rank) - self.points / 2,
            None => rank,
        }
    }

    /// Turns an eigenvalue of a folded matrix, which is a squared distance, into that distance.
    fn unfold(&self, eigenvalue: NodeAndWeight) -> NodeAndWeight {
        match self.centre {
            Some(_) => NodeAndWeight { node: eigenvalue.node.sqrt(), ..eigenvalue },
            None => eigenvalue,
        }
    }

    fn enclose_in_multiprecision(&self, estimate: EigenvalueEstimate) -> Option<NodeAndWeight> {
        let refiner =
            self.refiner.get_or_init(|| NewtonRefiner::new(&self.matrix, &self.estimates, false));
        self.matrix.prove(refiner.refine(estimate.value)?, estimate)
    }

    /// Encloses every eigenvalue, in parallel. The proof of each assumes that all the others
    /// succeed too, so the result is `None` if any fails.
    fn enclose_all(&self, target_bits: u32) -> Option<Vec<NodeAndWeight>> {
        let fast_path = match target_bits <= MAX_DOUBLE_DOUBLE_BITS {
            true => DoubleDoubleRecurrence::new(&self.matrix.entries, self.matrix.norm),
            false => None,
        };
        if fast_path.is_none() {
            self.refiner.get_or_init(|| NewtonRefiner::new(&self.matrix, &self.estimates, true));
        }
        let size = self.estimates.len();
        let zeros_per_task = match fast_path {
            Some(_) => (DOUBLE_DOUBLE_STEPS_PER_TASK / size + 1).next_multiple_of(LANES),
            None => MULTIPRECISION_STEPS_PER_TASK / size + 1,
        };
        progress::begin(size);
        let tasks = parallel::map(self.estimates.chunks(zeros_per_task), |estimates| {
            let mut enclosures = Vec::new();
            for group in estimates.chunks(LANES) {
                enclosures.push_all(self.enclose_group(group, fast_path.as_ref(), target_bits)?);
            }
            Some(enclosures)
        });
        let mut all = Vec::new();
        for enclosures in tasks {
            all.push_all(enclosures?);
        }
        Some(all)
    }

    /// Encloses up to [`LANES`] eigenvalues. Each falls back on multiprecision arithmetic if there
    /// is no fast path, or if that gives no tight enclosure.
    fn enclose_group(
        &self,
        estimates: &[EigenvalueEstimate],
        fast_path: Option<&DoubleDoubleRecurrence>,
        target_bits: u32,
    ) -> Option<Vec<NodeAndWeight>> {
        work::check().ok()?;
        let values: Vec<f64> = estimates.iter().map_to_vec(|estimate| estimate.value);
        let mut fast_results =
            fast_path.into_iter().flat_map(|fast_path| fast_path.refine(&values));
        let enclose = |&estimate: &EigenvalueEstimate| {
            let fast_enclosure = fast_results
                .next()
                .flatten()
                .and_then(|values| self.matrix.prove(values, estimate))
                .filter(|found| is_small_enough(found.weight.relative_radius(), target_bits));
            progress::advance(1);
            let eigenvalue = fast_enclosure.or_else(|| self.enclose_in_multiprecision(estimate))?;
            Some(self.unfold(eigenvalue))
        };
        estimates.iter().map(enclose).collect_all_some()
    }
}

fn is_small_enough(relative_error: Magnitude, target_bits: u32) -> bool {
    relative_error.exponent() < -i64::from(target_bits + GUARD_BITS)
}

/// Returns the matrix whose eigenvalues are to be computed, rounded to `bits`, or `None` unless
/// every b_k is proven to be positive.
///
/// The matrix of a symmetric rule is folded. With the centre subtracted its diagonal is zero, and
/// the even rows and columns of its square form a Jacobi matrix of half the size. That has the
/// diagonal b_(2k) + b_(2k+1) and the off-diagonal squares b_(2k+1) b_(2k+2), where b_0 = b_n = 0.
/// It has an eigenvalue y for each pair of zeros centre ± √y, with the weight of both.
fn working_matrix(
    recurrence: &ThreeTermRecurrence<Ball>,
    is_symmetric: bool,
    bits: u32,
) -> Option<JacobiMatrix> {
    if !proof::is_real(recurrence) {
        return None;
    }
    if !is_symmetric {
        return JacobiMatrix::new(recurrence, bits);
    }
    let (b, zero) = (&recurrence.off_diagonal_squares, Ball::integer(0, bits));
    let mut padded = vec![&zero];
    padded.push_all(b);
    padded.push(&zero);
    let folded = ThreeTermRecurrence {
        diagonal: padded.chunks_exact(2).map_to_vec(|pair| pair[0] + pair[1]),
        off_diagonal_squares: b.chunks_exact(2).map_to_vec(|pair| &pair[0] * &pair[1]),
    };
    JacobiMatrix::new(&folded, bits)
}

/// Estimates all the eigenvalues, in ascending order. Returns `None` if `f64` cannot tell two
/// apart.
fn estimate_eigenvalues(matrix: &JacobiMatrix) -> Option<Vec<EigenvalueEstimate>> {
    let size = matrix.entries.diagonal.len();
    // Twice the norm keeps every eigenvalue well inside the first bracket.
    let bound = 2.0 * matrix.norm.to_f64();
    let factorisation = LdlFactorisation::new(&matrix.entries);
    let per_task = (ESTIMATE_STEPS_PER_TASK / size).max(MIN_ESTIMATES_PER_TASK);
    let tasks = (0..size).step_by(per_task).map(|first| first..size.min(first + per_task));
    let mut values = Vec::new();
    for part in &parallel::map(tasks, |ranks| factorisation.eigenvalues(ranks, bound)) {
        values.extend_from_slice(part);
    }

    let inverse_gap = |pair: &[f64]| {
        let gap = Ball::float(pair[1], 64) - Ball::float(pair[0], 64);
        (pair[0] < pair[1]).then(|| (Ball::integer(1, 64) / gap).abs_upper())
    };
    // The gaps below the first eigenvalue and above the last are infinite.
    let mut inverse_gaps = vec![Magnitude::ZERO];
    inverse_gaps.push_all(values.windows(2).map(inverse_gap).collect_all_some()?);
    inverse_gaps.push(Magnitude::ZERO);
    let estimate = |rank: usize| EigenvalueEstimate {
        value: values[rank],
        inverse_gap: inverse_gaps[rank].max(inverse_gaps[rank + 1]),
    };
    Some((0..values.len()).map_to_vec(estimate))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::{ratio, to_rational};

    /// Returns a Jacobi recurrence and a generalised Laguerre recurrence, with random exponents.
    fn random_recurrences(
        points: usize,
        bits: u32,
        random: &mut fastrand::Rng,
    ) -> [ThreeTermRecurrence<Ball>; 2] {
        let max_numerator = [7, 700][random.usize(..2)];
        let mut exponent = || ratio(random.i32(-6..max_numerator), 7);
        let (alpha, beta) = (exponent(), exponent());
        let alpha_plus = |k: usize| Ball::rational(&(&alpha + to_rational(k)), bits);
        let laguerre = ThreeTermRecurrence {
            diagonal: (0..points).map(|k| alpha_plus(2 * k + 1)).collect(),
            off_diagonal_squares: (1..points).map(|k| alpha_plus(k) * k).collect(),
        };
        [ThreeTermRecurrence::jacobi(&alpha, &beta, points, &Ball::integer(1, bits)), laguerre]
    }

    fn contains(outer: &Ball, inner: &Ball) -> bool {
        (inner - outer.clone().midpoint()).abs_upper() <= outer.radius()
    }

    /// An imprecise matrix, and a point that is moved off the node, make every term of the error
    /// bound matter.
    #[test]
    fn low_precision_enclosures_contain_high_precision_ones() {
        let (mut random, mut proven) = (fastrand::Rng::with_seed(15), 0);
        for _ in 0..40 {
            for recurrence in random_recurrences(random.usize(1..30), 512, &mut random) {
                let precise = Zeros::find(&recurrence, None, 512, 400).unwrap();
                let (entry_bits, bits) = (random.u32(24..64), random.u32(64..200));
                let rounded = recurrence.map(|entry| entry.with_bits(entry_bits));
                let imprecise = JacobiMatrix::new(&rounded, bits).unwrap();
                let refiner = NewtonRefiner::new(&imprecise, &precise.estimates, false);
                let by_recurrence = scaled_recurrence::ScaledRecurrence::new(&imprecise);
                let fast_path =
                    DoubleDoubleRecurrence::new(&precise.matrix.entries, precise.matrix.norm)
                        .unwrap();
                for (&estimate, reference) in precise.estimates.iter().zip(&precise.enclosures) {
                    let offset = Ball::integer(1, bits).mul_pow2(-random.i64(12..90));
                    let displaced = (reference.node.with_bits(bits) + offset).midpoint();
                    let evaluations = [
                        (&imprecise, refiner.refine(estimate.value)),
                        (&imprecise, Some(by_recurrence.evaluate(displaced, bits))),
                        (&precise.matrix, fast_path.refine(&[estimate.value]).remove(0)),
                    ];
                    let enclosures = evaluations
                        .into_iter()
                        .filter_map(|(matrix, values)| matrix.prove(values?, estimate));
                    for found in enclosures {
                        assert!(contains(&found.node, &reference.node));
                        assert!(contains(&found.weight, &reference.weight));
                        proven += usize::from(found.weight.radius().is_finite());
                    }
                }
            }
        }
        assert!(proven > 2000, "{proven}");
    }

    /// The reference comes from the recurrence at a higher precision. Multiplying the entries by an
    /// irrational number leaves no short fractions, so that the coefficients are rounded.
    #[test]
    fn enclosures_from_the_power_basis_are_true_and_tight() {
        const BITS: u32 = 1024;
        let mut random = fastrand::Rng::with_seed(17);
        for round in 0..12 {
            let scale = Ball::integer(1 + round % 2, 2 * BITS).sqrt();
            for recurrence in random_recurrences(1 + 2 * round, 2 * BITS, &mut random) {
                let recurrence = recurrence.map(|entry| entry * &scale);
                let precise = JacobiMatrix::new(&recurrence, 2 * BITS).unwrap();
                let estimates = estimate_eigenvalues(&precise).unwrap();
                let by_recurrence = NewtonRefiner::new(&precise, &estimates, false);
                let precise_recurrence = scaled_recurrence::ScaledRecurrence::new(&precise);
                let matrix = JacobiMatrix::new(&recurrence, BITS).unwrap();
                let powers = power_basis::PowerBasis::new(&matrix, &estimates).unwrap();
                let by_powers = NewtonRefiner::new(&matrix, &estimates, true);
                for &estimate in estimates.iter().step_by(3) {
                    let values = by_recurrence.refine(estimate.value).unwrap();
                    let reference = precise.prove(values, estimate).unwrap();
                    let offset = Ball::integer(1, BITS).mul_pow2(-random.i64(200..900));
                    let displaced = (reference.node.with_bits(BITS) + offset).midpoint();
                    // From this far away, Taylor's remainder can be the largest part of the value.
                    let start = (&displaced
                        + Ball::integer(1, BITS).mul_pow2(-random.i64(150..500)))
                    .midpoint();
                    let [value, _] = powers.value_and_derivative(&start, 64);
                    let true_value = precise_recurrence.evaluate(displaced.clone(), 2 * BITS).last;
                    let evaluations = [
                        by_powers.refine(estimate.value).unwrap(),
                        powers.evaluate(displaced, &[start, value], BITS),
                    ];
                    let error = (&evaluations[1].last - &true_value).abs_lower();
                    assert!(error <= true_value.abs_upper().mul_pow2(-40));
                    let found = evaluations.map(|values| matrix.prove(values, estimate).unwrap());
                    for found in &found {
                        assert!(contains(&found.node, &reference.node));
                        assert!(contains(&found.weight, &reference.weight));
                    }
                    assert!(is_small_enough(found[0].weight.relative_radius(), BITS - 64));
                }
            }
        }
    }

    #[test]
    fn an_evaluation_at_one_node_proves_nothing_about_its_neighbour() {
        let [recurrence, _] = random_recurrences(9, 128, &mut fastrand::Rng::with_seed(16));
        let Zeros { matrix, estimates, .. } = Zeros::find(&recurrence, None, 128, 53).unwrap();
        let values =
            || NewtonRefiner::new(&matrix, &estimates, false).refine(estimates[3].value).unwrap();
        assert!(matrix.prove(values(), estimates[3]).is_some());
        assert!(matrix.prove(values(), estimates[4]).is_none());
    }
}

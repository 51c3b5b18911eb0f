//! Computes one Gauss-type rule on demand, at whatever precision each node or weight is asked for.
//!
//! The solver takes the weight function's recurrence, forms the Jacobi matrix of the rule's family,
//! and encloses its eigenvalues. All of that happens in a normalised variable t, with
//! x = origin + span t, and the results are mapped back to x. If the span is negative the order of
//! the nodes is reversed. So an *index* counts the nodes in ascending x, and a *rank* in ascending
//! t.
//!
//! The whole rule is solved once. After that, more precision is spent only on the few nodes whose
//! rounding is still undecided.

use num_bigint::Sign;
use num_traits::{Signed, Zero};

use super::family::RuleFamily;
use super::measure::{ChangeOfVariable, Measure};
use super::rationality;
use super::recurrence::ThreeTermRecurrence;
use super::zeros::Zeros;
use crate::formula::Symbolic;
use crate::numbers::{Ball, Rational, to_rational};

/// The eigenvalues are computed with at least this precision, however much the matrix has lost.
const MIN_EIGENVALUE_BITS: u32 = 64;

/// A rule for one weight function, family and number of points, with what is known of it so far.
pub struct RuleSolver<'a> {
    measure: &'a dyn Measure,
    variable: ChangeOfVariable,
    /// The family, with a Radau rule's end given in t.
    family: RuleFamily,
    pub points: usize,
    /// The number of correct bits that rounding to the output type typically needs.
    target_bits: u32,
    enclosures: Option<RuleEnclosures>,
    /// Whether an off-diagonal square of the Jacobi matrix is proven not to be positive. In that
    /// case no such rule exists with real nodes and with weights of one sign.
    pub is_refuted: bool,
}

/// Enclosures of all the nodes and weights in t, and of the constants that map them to x.
struct RuleEnclosures {
    zeros: Zeros,
    /// The working precision with which the current Jacobi matrix was computed.
    bits: u32,
    /// For each node, the value that `bits` had when the node was last computed.
    bits_by_rank: Vec<u32>,
    /// The integral of the weight function over x, which is the sum of the weights.
    total_weight: Ball,
    origin: Ball,
    span: Ball,
}

impl<'a> RuleSolver<'a> {
    /// Prepares a rule, and computes nothing yet. A Radau rule's end is given in x: 0 for the lower
    /// end and 1 for the upper.
    pub fn new(
        measure: &'a dyn Measure,
        mut family: RuleFamily,
        points: usize,
        target_bits: u32,
    ) -> Self {
        let mut variable = measure.change_of_variable();
        if let RuleFamily::Radau(end) = &mut family {
            if variable.is_reflected {
                *end = 1 - *end;
            }
            // A Radau rule is not symmetric, even if its weight function is.
            variable.centre_of_symmetry = None;
        }
        Self { measure, variable, family, points, target_bits, enclosures: None, is_refuted: false }
    }

    /// Returns the Gauss rule that this rule extends, if it is a Kronrod rule.
    pub fn embedded_gauss_rule(&self) -> Option<Self> {
        (self.family == RuleFamily::Kronrod)
            .then(|| Self::new(self.measure, RuleFamily::Gauss, self.points / 2, self.target_bits))
    }

    /// Returns whether the rule is proven to be symmetric about the middle of its interval.
    pub fn is_symmetric(&self) -> bool {
        self.variable.centre_of_symmetry.is_some()
    }

    /// Estimates the bits of precision that are lost in computing the Jacobi matrix.
    pub fn bits_lost_in_matrix(&self) -> u32 {
        let rows = self.family.recurrence_rows(self.points);
        // The Kronrod extension is a second computation from moments. Two bits a point is
        // empirical.
        let in_extension =
            if self.family == RuleFamily::Kronrod { 2 * self.points as u32 } else { 0 };
        self.measure.precision_loss(rows).in_recurrence + in_extension
    }

    /// Estimates the bits of precision that are lost between the matrix and the nodes and weights.
    pub fn bits_lost_in_zeros(&self) -> u32 {
        // The error bound on a weight grows like n over the gap between nodes, and the gaps near an
        // end shrink like 1/n². That makes n³.
        self.measure.precision_loss(self.points).in_zeros + 3 * self.points.ilog2()
    }

    /// Encloses a node with `bits` of working precision. `None` means that this did not succeed.
    pub fn node(&mut self, index: usize, bits: u32) -> Option<Ball> {
        if let Some(x) = self.known_node(index) {
            return x.ball(bits).ok();
        }
        let rank = self.rank(index);
        let rule = self.solve(rank, bits)?;
        Some(rule.zeros.node(rank) * &rule.span + &rule.origin)
    }

    /// Encloses a weight with `bits` of working precision. `None` means that this did not succeed.
    pub fn weight(&mut self, index: usize, bits: u32) -> Option<Ball> {
        let rank = self.rank(index);
        let rule = self.solve(rank, bits)?;
        Some(rule.zeros.normalised_weight(rank) * &rule.total_weight)
    }

    /// Returns a node exactly, if it is prescribed at an end or is the middle of a symmetric rule.
    pub fn known_node(&self, index: usize) -> Option<Symbolic> {
        let is_middle = 2 * index + 1 == self.points;
        let t = match self.family.prescribed_end(self.rank(index), self.points) {
            Some(end) => to_rational(end),
            None => self.variable.centre_of_symmetry.clone().filter(|_| is_middle)?,
        };
        Some(&self.variable.origin + &(&self.variable.span * &t.into()))
    }

    /// Returns whether a node is proven to lie outside the interval. That can happen only to the
    /// outermost nodes of a Kronrod rule.
    pub fn has_node_outside(&self) -> bool {
        let Some(RuleEnclosures { zeros, .. }) = &self.enclosures else { return false };
        let distances_inside = [zeros.node(0), Ball::integer(1, 64) - zeros.node(self.points - 1)];
        let is_negative = |distance: &Ball| distance.sign() == Some(Sign::Minus);
        distances_inside[..self.variable.finite_ends].iter().any(is_negative)
    }

    /// Returns a node as a fraction, if it can be proven to equal the simplest one in `enclosure`.
    pub fn rational_node(&self, index: usize, enclosure: &Ball) -> Option<Rational> {
        if let Some(x) = self.known_node(index) {
            return x.to_rational();
        }
        let is_kronrod = self.family == RuleFamily::Kronrod;
        if is_kronrod && self.points > rationality::MAX_POINTS {
            return None;
        }
        let x = rationality::candidate(enclosure)?;
        let t = (&x - self.variable.origin.to_rational()?) / self.variable.span.to_rational()?;
        // The enclosure of a node very near an end may contain that end. Only in a Kronrod rule can
        // a free node really be there, so for other rules the exact test is not worth its cost.
        let is_interior = t.is_positive() && t < to_rational(1);
        if !is_interior && !is_kronrod {
            return None;
        }
        let zeros = &self.enclosures.as_ref()?.zeros;
        if !rationality::differs_from_other_nodes(zeros, self.points, self.rank(index), &t) {
            return None;
        }
        let (matrix, _) = self.exact_matrix()?;
        rationality::is_node(&matrix, &t).then_some(x)
    }

    /// Returns a weight as a fraction, if it can be proven to equal the simplest one in
    /// `enclosure`.
    pub fn rational_weight(&self, index: usize, enclosure: &Ball) -> Option<Rational> {
        if self.points > rationality::MAX_POINTS {
            return None;
        }
        let weight = rationality::candidate(enclosure).filter(|weight| !weight.is_zero())?;
        let node = self.enclosures.as_ref()?.zeros.node(self.rank(index));
        let (matrix, total_weight) = self.exact_matrix()?;
        let normalised = &weight / total_weight?;
        rationality::has_normalised_weight(&matrix, &node, &normalised).then_some(weight)
    }

    /// Returns the Jacobi matrix in fractions, and the total weight if that is rational too.
    ///
    /// The rule must have been solved in balls first. That proves that it exists, and without it
    /// the Kronrod extension might divide by zero.
    fn exact_matrix(&self) -> Option<(ThreeTermRecurrence<Rational>, Option<Rational>)> {
        let rows = self.family.recurrence_rows(self.points);
        let (recurrence, total_weight) = self.measure.exact_recurrence(rows)?;
        let matrix = self.family.jacobi_matrix::<Rational>(recurrence, self.points).ok()?;
        Some((matrix, total_weight))
    }

    /// Converts a node's position in ascending x to its position in ascending t.
    fn rank(&self, index: usize) -> usize {
        if self.variable.is_reflected { self.points - 1 - index } else { index }
    }

    /// Returns the enclosures, once the node of this rank has been computed with at least `bits`.
    fn solve(&mut self, rank: usize, bits: u32) -> Option<&RuleEnclosures> {
        let needs_better_matrix = self.enclosures.as_ref().is_none_or(|rule| rule.bits < bits);
        if needs_better_matrix && !self.is_refuted {
            self.compute_matrix(bits)?;
        }
        let rule = self.enclosures.as_mut()?;
        if rule.bits_by_rank[rank] < bits {
            rule.zeros.refine(rank)?;
            rule.bits_by_rank[rank] = rule.bits;
        }
        Some(rule)
    }

    /// Computes the Jacobi matrix with `bits` of working precision. The first call that succeeds
    /// also finds all its eigenvalues. Later calls keep those, so that they can be refined one by
    /// one.
    fn compute_matrix(&mut self, bits: u32) -> Option<()> {
        let rows = self.family.recurrence_rows(self.points);
        let (mut recurrence, total_weight) = self.measure.recurrence(rows, bits).ok()?;
        let centre = &self.variable.centre_of_symmetry;
        if let Some(centre) = centre {
            // By symmetry, every diagonal entry is exactly the centre.
            recurrence.diagonal.fill(Ball::rational(centre, bits));
        }
        let matrix = self.family.jacobi_matrix::<Ball>(recurrence, self.points).ok()?;
        let mut proven_signs = matrix.off_diagonal_squares.iter().filter_map(Ball::sign);
        self.is_refuted = proven_signs.any(|sign| sign != Sign::Plus);

        // Carrying the bits that the matrix has already lost would only slow the eigenvalues down.
        let kept_bits = bits.saturating_sub(self.bits_lost_in_matrix()).max(MIN_EIGENVALUE_BITS);
        let (zeros, bits_by_rank) = match self.enclosures.take() {
            Some(old) => (old.zeros.with_matrix(&matrix, kept_bits)?, old.bits_by_rank),
            None => {
                let zeros = Zeros::find(&matrix, centre.clone(), kept_bits, self.target_bits)?;
                (zeros, vec![bits; self.points])
            }
        };
        let origin = self.variable.origin.ball(kept_bits).ok()?;
        let span = self.variable.span.ball(kept_bits).ok()?;
        let total_weight = total_weight.with_bits(kept_bits);
        self.enclosures =
            Some(RuleEnclosures { zeros, bits, bits_by_rank, total_weight, origin, span });
        Some(())
    }
}

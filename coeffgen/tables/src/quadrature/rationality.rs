//! Proves that a node or a weight of a Gauss-type rule is exactly a given fraction.
//!
//! However tight it is, an enclosure cannot decide how to round a value that is exactly zero or
//! exactly halfway between two representable numbers. In that case the caller takes the simplest
//! fraction in the enclosure as a candidate, and these functions test it in exact arithmetic.
//!
//! The nodes are the zeros of P_n, the last polynomial of the rule's three-term recurrence
//! P_(k+1) = (t - a_k) P_k - b_k P_(k-1). A normalised weight is a weight divided by the sum of
//! all.

use num_traits::{One, Zero};

use super::recurrence::ThreeTermRecurrence;
use super::zeros::Zeros;
use crate::numbers::rational::simplest_fraction_in;
use crate::numbers::{Ball, Magnitude, Polynomial, Rational, to_rational};

/// The largest rule for which the costly exact steps are tried: the greatest common divisor of two
/// polynomials, and the Kronrod matrix in fractions. Their fractions grow quickly with the size.
pub(super) const MAX_POINTS: usize = 64;

/// A ball of radius r holds a fraction with a denominator of up to q by chance with a probability
/// of about r q². A fraction is worth an exact test if that probability is below 2 to this power.
const LOG2_MAX_CHANCE: i64 = -24;

/// Returns the simplest fraction in `ball`, unless it is likely to be there by chance.
pub(super) fn candidate(ball: &Ball) -> Option<Rational> {
    let simplest = simplest_fraction_in(ball)?;
    let denominator = Magnitude::from_integer_up(simplest.denom().magnitude());
    let chance = ball.radius() * denominator * denominator;
    (chance.exponent() < LOG2_MAX_CHANCE).then_some(simplest)
}

fn excludes_zero(ball: &Ball) -> bool {
    ball.sign().is_some() && !ball.is_zero()
}

/// Returns whether `t` is proven to differ from every node except the one at position `rank`.
pub(super) fn differs_from_other_nodes(
    zeros: &Zeros,
    points: usize,
    rank: usize,
    t: &Rational,
) -> bool {
    let differs_from = |node: Ball| excludes_zero(&(&node - Ball::rational(t, node.bits())));
    (0..points).all(|other| other == rank || differs_from(zeros.node(other)))
}

/// Returns whether P_n(t) is exactly zero.
pub(super) fn is_node(matrix: &ThreeTermRecurrence<Rational>, t: &Rational) -> bool {
    let (mut value, mut previous) = (t - &matrix.diagonal[0], Rational::one());
    for (a, b) in matrix.steps() {
        (value, previous) = ((t - a) * &value - b * previous, value);
    }
    value.is_zero()
}

/// Returns whether the node that the ball `node` encloses is proven to have the normalised weight
/// `weight`. The node itself may be irrational.
pub(super) fn has_normalised_weight(
    matrix: &ThreeTermRecurrence<Rational>,
    node: &Ball,
    weight: &Rational,
) -> bool {
    let t_minus = |a: &Rational| Polynomial::new(vec![-a, to_rational(1)]);
    let (mut last, mut previous) =
        (t_minus(&matrix.diagonal[0]), Polynomial::constant(to_rational(1)));
    for (a, b) in matrix.steps() {
        (last, previous) = (&(&t_minus(a) * &last) + &previous.scaled(&-b), last);
    }
    // The normalised weight at a node is h / (P_n' P_(n-1)), where h is the product of all b_k. So
    // the nodes with this weight are the common zeros of P_n and of weight × P_n' P_(n-1) - h.
    let h: Rational = matrix.off_diagonal_squares.iter().product();
    let condition = &(&last.derivative() * &previous).scaled(weight) + &Polynomial::constant(-h);
    // Dividing their greatest common divisor out of P_n leaves a polynomial that vanishes at all
    // the other nodes. A node at which it does not vanish has this weight.
    let (other_nodes, _) = last.div_rem(&last.clone().gcd(condition));
    excludes_zero(&other_nodes.evaluate(node))
}

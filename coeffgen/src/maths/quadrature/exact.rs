//! Proofs that a node or a weight is a given fraction. Only zeros and ties need one.

use num_traits::{One, Zero};

use super::recurrence::ThreeTermRecurrence;
use super::zeros::Zeros;
use crate::numbers::rational::simplest_fraction_in;
use crate::numbers::{Ball, Magnitude, Polynomial, Rational, to_rational};

/// The most points for which a gcd of polynomials is taken, or Kronrod's matrix in fractions.
pub(super) const MOST_POINTS: usize = 64;

/// The fraction in a ball, if it is far simpler than one that is there by chance.
pub(super) fn candidate(ball: &Ball) -> Option<Rational> {
    let simplest = simplest_fraction_in(ball)?;
    let denominator = Magnitude::from_integer_up(simplest.denom().magnitude());
    ((ball.radius() * denominator * denominator).exponent() < -24).then_some(simplest)
}

fn is_apart_from_zero(ball: &Ball) -> bool {
    ball.sign().is_some() && !ball.is_zero()
}

/// Whether t can be no other zero than that of this rank.
pub(super) fn is_nearest(zeros: &Zeros, points: usize, rank: usize, t: &Rational) -> bool {
    let is_apart = |node: Ball| is_apart_from_zero(&(&node - Ball::rational(t, node.bits())));
    (0..points).all(|other| other == rank || is_apart(zeros.node(other)))
}

pub(super) fn is_zero(matrix: &ThreeTermRecurrence<Rational>, t: &Rational) -> bool {
    let (mut value, mut lower) = (t - &matrix.centres[0], Rational::one());
    for (centre, ratio) in matrix.centres[1..].iter().zip(&matrix.ratios) {
        (value, lower) = ((t - centre) * &value - ratio * lower, value);
    }
    value.is_zero()
}

/// Whether the zero in `node` has this share.
pub(super) fn has_share(
    matrix: &ThreeTermRecurrence<Rational>,
    node: &Ball,
    share: &Rational,
) -> bool {
    let ThreeTermRecurrence { centres, ratios } = matrix;
    let linear = |centre: &Rational| Polynomial::new(vec![-centre, to_rational(1)]);
    let (mut top, mut lower) = (linear(&centres[0]), Polynomial::constant(to_rational(1)));
    for (centre, ratio) in centres[1..].iter().zip(ratios) {
        (top, lower) = (&(&linear(centre) * &top) + &lower.scaled(&-ratio), top);
    }
    // The nodes that have this share are the common zeros of P_n and of share P_n' P_(n-1) - norm.
    // A node that is no zero of the cofactor is one of them.
    let norm: Rational = ratios.iter().product();
    let condition = &(&top.derivative() * &lower).scaled(share) + &Polynomial::constant(-norm);
    let (cofactor, _) = top.div_rem(&top.clone().gcd(condition));
    is_apart_from_zero(&cofactor.evaluate(node))
}

//! Quadrature rules. As sources, they give their nodes in ascending order, and then their weights.

mod exact;
mod gauss;
mod linlog;
mod recurrence;
mod zeros;

pub(crate) use gauss::Gauss;
pub(crate) use linlog::Linlog;

use crate::numbers::Ball;

/// Enclosures of the nodes and weights of a rule, or `None` if this precision proves nothing.
type Enclosure = Option<Vec<Ball>>;

fn entry(rule: &Enclosure, index: usize, bits: u32) -> Ball {
    rule.as_ref().map_or_else(|| Ball::unknown(bits), |numbers| numbers[index].clone())
}

/// Whether the balls are apart and in ascending order.
fn are_ascending(balls: &[Ball]) -> bool {
    balls.windows(2).all(|pair| (&pair[1] - &pair[0]).sign() == Some(num_bigint::Sign::Plus))
}

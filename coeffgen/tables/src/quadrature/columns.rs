//! Presents a Gauss-type rule to the precision loop as one flat list of numbers, a
//! [`EnclosureSource`].
//!
//! For a rule of n points, entries 0 to n - 1 are the nodes, and the next n are the weights. A
//! Kronrod rule has a third column of n entries: the weights of its embedded Gauss rule, with 0 at
//! the nodes that were added. For a scaled rule, this file also divides each weight by the value of
//! the weight function at its node.

use super::solver::RuleSolver;
use crate::formula::Expression;
use crate::numbers::precision::EnclosureSource;
use crate::numbers::{Ball, Rational, to_rational};

/// If this much precision gives no enclosure of the weight function at a node that excludes zero,
/// the division is given up. A value that is exactly zero would otherwise be refined to no purpose.
const MAX_DIVISOR_BITS: u32 = 2048;

/// The columns of a rule's table.
pub struct RuleColumns<'a> {
    pub rule: RuleSolver<'a>,
    /// The Gauss rule inside a Kronrod rule. Its nodes are those with odd indices in `rule`.
    embedded: Option<RuleSolver<'a>>,
    /// The weight function, if each weight is to be divided by its value at the node.
    divisor: Option<&'a Expression>,
    /// The index of a node at which the divisor could not be shown to be finite and nonzero.
    pub node_without_divisor: Option<usize>,
}

impl<'a> RuleColumns<'a> {
    pub fn new(rule: RuleSolver<'a>, divisor: Option<&'a Expression>) -> Self {
        Self { embedded: rule.embedded_gauss_rule(), rule, divisor, node_without_divisor: None }
    }

    /// Returns the rule that an entry belongs to, and the index of the entry's node in that rule.
    /// Returns `None` for a Gauss weight at a node that only the Kronrod rule has.
    fn locate(&mut self, index: usize) -> Option<(&mut RuleSolver<'a>, usize)> {
        let (column, row) = (index / self.rule.points, index % self.rule.points);
        match column {
            0 | 1 => Some((&mut self.rule, row)),
            _ if row % 2 == 1 => Some((self.embedded.as_mut()?, row / 2)),
            _ => None,
        }
    }

    /// Encloses an entry with `bits` of working precision. `None` means that this did not succeed.
    fn try_enclose(&mut self, index: usize, bits: u32) -> Option<Ball> {
        let (is_node, divisor) = (index < self.rule.points, self.divisor);
        let kept_bits = bits - self.rule.bits_lost_in_matrix();
        let Some((rule, row)) = self.locate(index) else { return Some(Ball::integer(0, bits)) };
        // `bits` allows for the losses of the main rule. An embedded rule loses fewer, and needs
        // fewer.
        let bits = kept_bits + rule.bits_lost_in_matrix();
        if is_node {
            return rule.node(row, bits);
        }
        let weight = rule.weight(row, bits)?;
        let Some(divisor) = divisor else { return Some(weight) };
        let divisor_at_node = match rule.known_node(row) {
            Some(x) => divisor.value_at(&x, kept_bits).map(|value| value.ball),
            None => divisor.value_on_ball(&rule.node(row, bits)?),
        };
        let nonzero_divisor = divisor_at_node.ok().filter(|value| !value.abs_lower().is_zero());
        if nonzero_divisor.is_none() && kept_bits >= MAX_DIVISOR_BITS {
            self.node_without_divisor = Some(index % self.rule.points);
        }
        Some(weight / nonzero_divisor?)
    }
}

impl EnclosureSource for &mut RuleColumns<'_> {
    fn lost_bits(&self) -> u32 {
        self.rule.bits_lost_in_matrix() + self.rule.bits_lost_in_zeros()
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        // An unknown ball makes the precision loop try again with more bits.
        self.try_enclose(index, bits).unwrap_or_else(|| Ball::indeterminate(bits))
    }

    fn is_pointwise(&self) -> bool {
        true
    }

    /// Stops the precision loop if the rule does not exist, or if a weight cannot be scaled.
    fn is_undefined(&self) -> bool {
        self.rule.is_refuted || self.node_without_divisor.is_some()
    }

    fn rational(&mut self, index: usize, enclosure: &Ball) -> Option<Rational> {
        let (is_node, is_scaled) = (index < self.rule.points, self.divisor.is_some());
        match self.locate(index) {
            None => Some(to_rational(0)),
            Some((rule, row)) if is_node => rule.rational_node(row, enclosure),
            // There is no exact test for a weight that has been divided by the weight function.
            Some(_) if is_scaled => None,
            Some((rule, row)) => rule.rational_weight(row, enclosure),
        }
    }
}

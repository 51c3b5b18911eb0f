//! A rule as a source: its nodes, then its weights, and then Kronrod's Gauss weights.

use super::RuleSolver;
use crate::formula::Expression;
use crate::numbers::precision::EnclosureSource;
use crate::numbers::{Ball, Rational, to_rational};

/// A divisor that so many bits can't tell from zero, or can't enclose, is given up.
const BITS_OF_DIVISOR: u32 = 2048;

pub(crate) struct RuleColumns<'a> {
    pub rule: RuleSolver<'a>,
    /// Its nodes are every second one of the rule's.
    embedded: Option<RuleSolver<'a>>,
    /// What each weight is divided by, at its node.
    divisor: Option<&'a Expression>,
    /// A node at which the divisor is zero, infinite or undefined.
    pub undivided: Option<usize>,
}

impl<'a> RuleColumns<'a> {
    pub fn new(rule: RuleSolver<'a>, divisor: Option<&'a Expression>) -> Self {
        Self { embedded: rule.embedded(), rule, divisor, undivided: None }
    }

    /// The rule that has an entry, and its index there. `None` for a Gauss weight at an added node.
    fn owner(&mut self, index: usize) -> Option<(&mut RuleSolver<'a>, usize)> {
        match (index / self.rule.points, index % self.rule.points) {
            (0 | 1, row) => Some((&mut self.rule, row)),
            (_, row) => {
                self.embedded.as_mut().filter(|_| row % 2 == 1).map(|gauss| (gauss, row / 2))
            }
        }
    }

    fn entry(&mut self, index: usize, bits: u32) -> Option<Ball> {
        let (is_node, divisor) = (index < self.rule.points, self.divisor);
        let kept = bits - self.rule.lost_in_matrix();
        let Some((rule, row)) = self.owner(index) else { return Some(Ball::integer(0, bits)) };
        // An embedded rule loses less than the bits allow for.
        let bits = kept + rule.lost_in_matrix();
        if is_node {
            return rule.node(row, bits);
        }
        let weight = rule.weight(row, bits)?;
        let Some(divisor) = divisor else { return Some(weight) };
        let value = match rule.known_node(row) {
            Some(x) => divisor.value_at(&x, kept).map(|value| value.ball),
            None => divisor.value_on_ball(&rule.node(row, bits)?),
        };
        let value = value.ok().filter(|value| !value.abs_lower().is_zero());
        if value.is_none() && kept >= BITS_OF_DIVISOR {
            self.undivided = Some(index % self.rule.points);
        }
        Some(weight / value?)
    }
}

impl EnclosureSource for &mut RuleColumns<'_> {
    fn lost_bits(&self) -> u32 {
        self.rule.lost_in_matrix() + self.rule.lost_in_zeros()
    }

    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        self.entry(index, bits).unwrap_or_else(|| Ball::indeterminate(bits))
    }

    fn is_pointwise(&self) -> bool {
        true
    }

    /// There is no such rule, or no weight at a node to divide by.
    fn is_undefined(&self) -> bool {
        self.rule.is_refuted || self.undivided.is_some()
    }

    fn rational(&mut self, index: usize, enclosure: &Ball) -> Option<Rational> {
        let (is_node, is_scaled) = (index < self.rule.points, self.divisor.is_some());
        match self.owner(index) {
            None => Some(to_rational(0)),
            Some((rule, row)) if is_node => rule.rational_node(row, enclosure),
            Some(_) if is_scaled => None,
            Some((rule, row)) => rule.rational_weight(row, enclosure),
        }
    }
}

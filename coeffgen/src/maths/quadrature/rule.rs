//! One rule: from the weight to its recurrence, to the family's matrix, to its zeros.

use num_bigint::Sign;
use num_traits::{Signed, Zero};

use super::exact;
use super::family::RuleFamily;
use super::measure::{Measure, Placement};
use super::recurrence::ThreeTermRecurrence;
use super::zeros::Zeros;
use crate::formula::Symbolic;
use crate::numbers::{Ball, Rational, to_rational};

/// Its nodes are in ascending order.
pub(crate) struct RuleSolver<'a> {
    measure: &'a dyn Measure,
    placement: Placement,
    family: RuleFamily,
    pub points: usize,
    /// The bits that rounding typically needs.
    accuracy: u32,
    solved: Option<Solved>,
    /// Whether a ratio of the matrix has been shown not to be positive. Then there is no such rule.
    pub is_refuted: bool,
}

/// The whole rule is found once. More bits go only to the nodes that turn out to need them.
struct Solved {
    zeros: Zeros,
    /// The bits of the matrix, and those that each zero is from.
    bits: u32,
    bits_by_rank: Vec<u32>,
    total: Ball,
    origin: Ball,
    span: Ball,
}

impl<'a> RuleSolver<'a> {
    /// A Radau rule's end is that of x here.
    pub fn new(
        measure: &'a dyn Measure,
        mut family: RuleFamily,
        points: usize,
        accuracy: u32,
    ) -> Self {
        let mut placement = measure.placement();
        if let RuleFamily::Radau(end) = &mut family {
            (*end, placement.middle) = (*end ^ usize::from(placement.is_reflected), None);
        }
        Self { measure, placement, family, points, accuracy, solved: None, is_refuted: false }
    }

    /// The Gauss rule that a Kronrod rule extends.
    pub fn embedded(&self) -> Option<Self> {
        let gauss = || Self::new(self.measure, RuleFamily::Gauss, self.points / 2, self.accuracy);
        (self.family == RuleFamily::Kronrod).then(gauss)
    }

    pub fn is_symmetric(&self) -> bool {
        self.placement.middle.is_some()
    }

    pub fn lost_in_matrix(&self) -> u32 {
        let in_family = if self.family == RuleFamily::Kronrod { 2 * self.points as u32 } else { 0 };
        self.measure.losses(self.family.rows(self.points)).in_recurrence + in_family
    }

    pub fn lost_in_zeros(&self) -> u32 {
        self.measure.losses(self.points).in_zeros + 3 * self.points.ilog2()
    }

    pub fn node(&mut self, index: usize, bits: u32) -> Option<Ball> {
        if let Some(x) = self.known_node(index) {
            return x.ball(bits).ok();
        }
        let rank = self.rank(index);
        self.solve(rank, bits).map(|rule| rule.zeros.node(rank) * &rule.span + &rule.origin)
    }

    pub fn weight(&mut self, index: usize, bits: u32) -> Option<Ball> {
        let rank = self.rank(index);
        self.solve(rank, bits).map(|rule| rule.zeros.share(rank) * &rule.total)
    }

    /// A node that is fixed at an end, or in the middle by symmetry.
    pub fn known_node(&self, index: usize) -> Option<Symbolic> {
        let middle = || self.placement.middle.clone().filter(|_| 2 * index + 1 == self.points);
        let t =
            self.family.fixed(self.rank(index), self.points).map(to_rational).or_else(middle)?;
        Some(&self.placement.origin + &(&self.placement.span * &t.into()))
    }

    /// Whether a node has been shown to be outside the interval. Only Kronrod's outermost may be.
    pub fn has_node_outside(&self) -> bool {
        let Some(Solved { zeros, .. }) = &self.solved else { return false };
        let margins = [zeros.node(0), Ball::integer(1, 64) - zeros.node(self.points - 1)];
        margins[..self.placement.ends].iter().any(|margin| margin.sign() == Some(Sign::Minus))
    }

    /// The node, if it can be shown to be the fraction in its enclosure.
    pub fn rational_node(&self, index: usize, enclosure: &Ball) -> Option<Rational> {
        if let Some(x) = self.known_node(index) {
            return x.to_rational();
        }
        let is_kronrod = self.family == RuleFamily::Kronrod;
        (!is_kronrod || self.points <= exact::MOST_POINTS).then_some(())?;
        let x = exact::candidate(enclosure)?;
        let t = (&x - self.placement.origin.to_rational()?) / self.placement.span.to_rational()?;
        // A tiny node's ball may hold an end, and only Kronrod's free nodes can be there.
        (is_kronrod || t.is_positive() && t < to_rational(1)).then_some(())?;
        exact::is_nearest(&self.solved.as_ref()?.zeros, self.points, self.rank(index), &t)
            .then_some(())?;
        exact::is_zero(&self.fractions()?.0, &t).then_some(x)
    }

    pub fn rational_weight(&self, index: usize, enclosure: &Ball) -> Option<Rational> {
        (self.points <= exact::MOST_POINTS).then_some(())?;
        let weight = exact::candidate(enclosure).filter(|weight| !weight.is_zero())?;
        let node = self.solved.as_ref()?.zeros.node(self.rank(index));
        let (matrix, total) = self.fractions()?;
        exact::has_share(&matrix, &node, &(&weight / total?)).then_some(weight)
    }

    /// Only once the rule is solved, as Kronrod's matrix may divide by zero otherwise.
    fn fractions(&self) -> Option<(ThreeTermRecurrence<Rational>, Option<Rational>)> {
        let (own, total) = self.measure.fractions(self.family.rows(self.points))?;
        Some((self.family.matrix::<Rational>(own, self.points).ok()?, total))
    }

    /// The rank of a node in t.
    fn rank(&self, index: usize) -> usize {
        if self.placement.is_reflected { self.points - 1 - index } else { index }
    }

    /// The rule, with the zero of this rank from so many bits.
    fn solve(&mut self, rank: usize, bits: u32) -> Option<&Solved> {
        if self.solved.as_ref().is_none_or(|solved| solved.bits < bits) && !self.is_refuted {
            self.raise(bits)?;
        }
        let solved = self.solved.as_mut()?;
        if solved.bits_by_rank[rank] < bits {
            solved.zeros.refine(rank)?;
            solved.bits_by_rank[rank] = solved.bits;
        }
        Some(solved)
    }

    fn raise(&mut self, bits: u32) -> Option<()> {
        let (mut own, total) = self.measure.enclose(self.family.rows(self.points), bits).ok()?;
        if let Some(middle) = &self.placement.middle {
            own.centres.fill(Ball::rational(middle, bits));
        }
        let matrix = self.family.matrix::<Ball>(own, self.points).ok()?;
        self.is_refuted =
            matrix.ratios.iter().filter_map(Ball::sign).any(|sign| sign != Sign::Plus);

        // Bits that the matrix has lost would only slow the rest down.
        let kept = bits.saturating_sub(self.lost_in_matrix()).max(64);
        let (zeros, bits_by_rank) = match self.solved.take() {
            Some(Solved { zeros, bits_by_rank, .. }) => {
                (zeros.sharpened(&matrix, kept)?, bits_by_rank)
            }
            None => {
                let zeros =
                    Zeros::find(&matrix, self.placement.middle.clone(), kept, self.accuracy)?;
                (zeros, vec![bits; self.points])
            }
        };
        let (origin, span) =
            (self.placement.origin.ball(kept).ok()?, self.placement.span.ball(kept).ok()?);
        self.solved =
            Some(Solved { zeros, bits, bits_by_rank, total: total.with_bits(kept), origin, span });
        Some(())
    }
}

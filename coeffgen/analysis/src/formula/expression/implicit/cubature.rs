//! Replaces an inner integral by a quadrature rule, which holds for a whole range of its parameter.
//!
//! The rule is a weighted sum of the term at fixed nodes, plus an enclosure of its error. That is an
//! ordinary expression in the parameter, so it has the Taylor models that an outer integral needs.
//!
//! The range is bisected, and each piece of radius r gets Fejér's first rule, which integrates the
//! polynomial that interpolates the term at the n zeros of a Chebyshev polynomial. If c bounds the
//! term's Taylor coefficient n on the piece, that polynomial is within 2 (r/2)^n c of the term. A
//! piece at a kink or at a singular end is bisected until its whole integral is known well enough.

use std::sync::Arc;

use super::cover::MIN_EXPANSION_TERMS;
use super::integral::least_cut;
use super::parametric::ParametricIntegral;
use super::tail::negligible_tail;
use super::{ImplicitError, SharedResults, with_exact_form};
use crate::collect::{CollectVec, PushAll};
use crate::formula::expression::expansion::IntegrableExpansion;
use crate::formula::syntax::IntegralEnd;
use crate::formula::{Expression, Real};
use crate::numbers::constants::pi;
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude};
use crate::work;

/// A piece has at most one node for this many bits. A piece that is as far from a singularity as
/// it is long gains that many with each node.
const BITS_PER_NODE: usize = 2;

/// The number of nodes is a multiple of this, so that few different rules are computed.
const NODE_STEP: usize = 4;

/// The error of one piece is this many bits below the accuracy that is wanted of the whole.
const PIECE_GUARD_BITS: i64 = 4;

/// The rule is given up after this many bisections for each bit of accuracy. An end such as that of
/// 1/√t takes two for each bit.
const BISECTIONS_PER_BIT: usize = 5;

/// The bisections that may show a possible kink to be none, if its place depends on the parameter.
const BISECTIONS_AT_MOVING_KINK: usize = 8;

/// The nodes and the weights of Fejér's rules on [-1, 1], by their precision and their number.
#[derive(Debug)]
pub(super) struct QuadratureInParameter(SharedResults<(u32, usize), Vec<[Ball; 2]>>);

impl QuadratureInParameter {
    pub fn new() -> Self {
        Self(SharedResults::new())
    }

    /// With θ = (2j + 1) π / 2n, node j is cos θ. Its weight is 2/n times 1 - 2 Σ cos 2mθ /
    /// (4m² - 1), summed over m from 1 to n/2.
    fn fejer_rule(&self, count: usize, bits: u32) -> Arc<Vec<[Ball; 2]>> {
        self.0.get((bits, count), || {
            let step = pi(bits) / (2 * count);
            let cosines: Vec<Ball> = (0..4 * count).map_to_vec(|k| (&step * k).cos());
            let node_and_weight = |j: usize| {
                let term = |m: usize| &cosines[2 * m * (2 * j + 1) % (4 * count)] / (4 * m * m - 1);
                let sum = (1..=count / 2).fold(Ball::float(0.5, bits), |sum, m| sum - term(m));
                [cosines[2 * j + 1].clone(), sum.mul_pow2(2) / count]
            };
            (0..count).map_to_vec(node_and_weight)
        })
    }
}

impl ParametricIntegral {
    /// Returns whether the term has a comparison in which the variable meets the parameter.
    fn has_moving_kink(&self) -> bool {
        self.term.subexpressions().into_iter().any(|part| {
            let test = match part {
                Expression::If(_, operands) => &operands[0],
                Expression::Abs(_) | Expression::Max(_) => part,
                _ => return false,
            };
            test.has_variable() && test.has_parameter()
        })
    }

    /// Returns an expression whose variable is the parameter, and which encloses the integral while
    /// that is in `p`. Its relative error is about 2^-`accuracy`.
    pub fn as_sum(
        &self,
        p: &Interval,
        bits: u32,
        accuracy: usize,
    ) -> Result<Expression, ImplicitError> {
        let term = self.term.with_parameter_in(p);
        let size = self.integrate(term.clone(), bits, false)?.ball.abs_upper();
        let tolerance = size.mul_pow2(-(accuracy as i64) - PIECE_GUARD_BITS);

        let (ends, mut rest) = (self.ends(bits)?, Ball::integer(0, bits));
        let mut finite_end = |end: &IntegralEnd<Real>| match end {
            IntegralEnd::Finite(end) => Ok(end.clone()),
            &IntegralEnd::Infinite(direction) => {
                let cut = negligible_tail(&term, direction, least_cut(&ends), tolerance, bits)?;
                rest = rest.clone().widened(tolerance);
                Ok::<_, ImplicitError>(Ball::integer(direction, bits).mul_pow2(cut).into())
            }
        };
        let mut pending = vec![[finite_end(&ends[0])?, finite_end(&ends[1])?]];
        let (mut terms, mut bisections_left) = (Vec::new(), BISECTIONS_PER_BIT * accuracy);
        while let Some([from, to]) = pending.pop() {
            work::check().map_err(|_| EvaluationError::Undecided)?;
            let (centre, radius) = ((&from + &to).scaled(1, 2), (&to - &from).scaled(1, 2).ball);
            let hull = Interval::hull_of_balls(&from.ball, &to.ball)?;
            let is_tight = |part: &Ball| part.radius() <= tolerance;
            let from_range = term.range(&hull).map(|range| (range.to_ball() * &radius).mul_pow2(1));
            if let Some(part) = from_range.ok().filter(is_tight) {
                rest = rest + part;
                continue;
            }
            let max_nodes = accuracy / BITS_PER_NODE;
            match term.taylor_coefficients(&hull.to_ball().into(), max_nodes) {
                Ok(series) => {
                    let half = radius.abs_upper().mul_pow2(-1);
                    let error =
                        |n: usize| half.pow(n as u64 + 1).mul_pow2(3) * series[n].ball.abs_upper();
                    let mut counts = (NODE_STEP..=max_nodes).step_by(NODE_STEP);
                    if let Some(count) = counts.find(|&count| error(count) <= tolerance) {
                        rest = rest.widened(error(count));
                        for [node, weight] in self.quadrature.fejer_rule(count, bits).iter() {
                            let t = Expression::Enclosure(&centre.ball + node * &radius);
                            let value = self.term.with_argument(&t).with_parameter_as_variable();
                            terms.push(value * Expression::Enclosure(weight * &radius));
                        }
                        continue;
                    }
                }
                // A kink that moves with the parameter would be bisected in vain.
                Err(EvaluationError::NotAnalytic) if self.has_moving_kink() => {
                    bisections_left = bisections_left.min(BISECTIONS_AT_MOVING_KINK);
                }
                Err(_) => {
                    if let Some(part) = beside_singular_end(&term, [&from, &to]).filter(is_tight) {
                        rest = rest + part;
                        continue;
                    }
                }
            }
            let failure = ImplicitError::NotIntegrated(from.ball.to_f64());
            bisections_left = bisections_left.checked_sub(1).ok_or(failure)?;
            pending.push_all([[centre.clone(), to], [from, centre]]);
        }
        terms.push(Expression::Enclosure(rest));
        Ok(Expression::Sum(terms))
    }
}

/// Encloses the integral over a short piece, if the term has no value at one of its ends.
fn beside_singular_end(term: &Expression, [from, to]: [&Real; 2]) -> Option<Ball> {
    let difference = &to.ball - &from.ball;
    let (orientation, length) = (difference.cmp_zero().ok()? as i32, difference.abs());
    (length.abs_upper() <= Magnitude::power_of_two(-2)).then_some(())?;
    let is_singular =
        |(end, _): &(&Real, i32)| term.taylor_coefficients(&end.ball.clone().into(), 1).is_err();
    let (end, direction) =
        [(from, orientation), (to, -orientation)].into_iter().find(is_singular)?;
    let point = Some(with_exact_form(end)).filter(|point| point.exact.is_some())?;
    match term.integrable_expansion(&point, direction, length.abs_upper(), MIN_EXPANSION_TERMS)? {
        IntegrableExpansion::Convergent(terms) if orientation > 0 => Some(terms.integral(&length)),
        IntegrableExpansion::Convergent(terms) => Some(-terms.integral(&length)),
        IntegrableExpansion::Divergent => None,
    }
}

//! Finds a simple zero or pole of a formula that lies between two floats, as that of log(x) - 1 does.
//!
//! No polynomial with float coefficients has a small relative error beside such a point. So the point is
//! written as the sum c + δ of two floats, and a direct fit takes the factor (x - c) - δ out of the
//! formula. That factor is accurate at every float, as x - c is exact near c.
//!
//! Nothing here is proven. The fit's proof compares the product with the formula at each float.

use super::AccuracyGoal;
use super::approximant::exact;
use super::floats::FloatRun;
use super::notation::number;
use crate::collect::MapEach;
use crate::formula::Expression;
use crate::numbers::Ball;
use crate::routine::{Term, X};

/// The formula may cancel twice the bits of a float here, and δ needs those of another.
const BITS: u32 = 256;

/// The fit evaluates the formula with this many more bits, which may cancel near the point.
const CANCELLED_BITS: u32 = 128;

/// Each step of the secant method gains about as many bits as a float has.
const SECANT_STEPS: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct SignChange {
    /// The float c that is nearest to the point.
    pub centre: f64,
    /// The rest δ, which is at most half the spacing of the floats. It is 0 if c is the point.
    pub offset: f64,
    /// What c + δ leaves of the point. The fit needs it, as it may sample between the floats.
    remainder: f64,
    /// The floats below and above c.
    pub neighbours: [f64; 2],
    pub is_pole: bool,
}

impl SignChange {
    /// Returns a point where the formula changes its sign, if it has different signs at the run's ends.
    pub fn find(formula: &Expression, mut run: FloatRun, goal: AccuracyGoal) -> Option<Self> {
        let format = goal.output;
        let value =
            |ordinal| formula.value_on_ball(&Ball::float(format.value_at(ordinal), BITS)).ok();
        let (first, last) = (value(run.first)?, value(run.last)?);
        (first.sign()? != last.sign()?).then_some(())?;
        while run.last - run.first > 1 {
            let is_before = value(run.middle())?.sign() == first.sign();
            *(if is_before { &mut run.first } else { &mut run.last }) = run.middle();
        }
        let is_pole = value(run.first)?.abs_lower() > first.abs_upper().max(last.abs_upper());

        let residual = |x: &Ball| {
            let value = formula.value_on_ball(x).ok()?;
            Some(if is_pole { value.recip() } else { value }.midpoint())
        };
        let [mut earlier, mut root] = run.values(format).map_each(|x| Ball::float(x, BITS));
        for _ in 0..SECANT_STEPS {
            let Some((before, now)) = residual(&earlier).zip(residual(&root)) else { break };
            let next = (&root - &now * (&root - &earlier) / (&now - before)).require_finite();
            let Ok(next) = next else { break };
            earlier = std::mem::replace(&mut root, next.midpoint());
        }
        let centre = format.nearest(root.to_f64());
        let ordinal = Some(format.ordinal(centre)).filter(|&ordinal| run.contains(ordinal))?;
        let is_exact =
            formula.value_at(&exact(centre).into(), BITS).is_ok_and(|value| value.is_zero());
        let distance = root - Ball::float(centre, BITS);
        let offset = if is_exact { 0.0 } else { goal.working.nearest(distance.to_f64()) };
        let remainder = (distance - Ball::float(offset, BITS)).to_f64();
        let neighbours = [-1, 1].map_each(|step| format.value_at(ordinal + step));
        // Far from underflow, the factor is a normal number at every float.
        let is_usable =
            is_exact || offset.abs() >= format.min_normal() && centre.abs() > format.epsilon();
        is_usable.then_some(Self { centre, offset, remainder, neighbours, is_pole })
    }

    /// Returns the words that follow the description of a fit.
    pub fn description(self) -> String {
        let (operation, point) = if self.is_pole { ("over", "pole") } else { ("times", "zero") };
        format!(" {operation} the distance from the {point} at {}", number(self.centre))
    }

    /// Returns a function of x, times the factor for a zero, or divided by it for a pole.
    pub fn applied_to(self, rest: Expression) -> Expression {
        let factor = Expression::Variable - (exact(self.centre) + exact(self.offset)).into();
        if self.is_pole { rest / factor } else { rest * factor }
    }

    /// Returns what is left of the formula at x, once the factor is taken out.
    pub fn removed_from(self, formula: &Expression, x: &Ball) -> Option<Ball> {
        let precise = x.clone().midpoint().with_bits(x.bits() + CANCELLED_BITS);
        let parts = [self.centre, self.offset, self.remainder];
        let value = formula.value_on_ball(&precise).ok()?;
        let factor =
            parts.iter().fold(precise, |factor, &part| factor - Ball::float(part, x.bits()));
        Some(if self.is_pole { value * factor } else { value / factor }.with_bits(x.bits()))
    }

    /// The relative error of [`Self::applied_to_term`] is at most that of this many roundings. There are
    /// three. The first rounds only if x is not within a factor of 2 of c, where δ is so much smaller than
    /// x - c that it magnifies that error by far less than a fourth rounding would add.
    pub const ROUNDINGS: usize = 4;

    /// Does what [`Self::applied_to`] does, in a routine.
    pub fn applied_to_term(self, rest: Term) -> Term {
        let factor = (Term::Local(X) - Term::Float(self.centre)) - Term::Float(self.offset);
        if self.is_pole { rest / factor } else { rest * factor }
    }
}

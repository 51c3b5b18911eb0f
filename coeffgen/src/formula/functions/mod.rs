//! The functions of the formula language. Each is one entry, which holds all that is known of it.

mod circular;
pub(crate) mod derivative_bounds;
mod exponential;
mod hyperbolic;
pub(crate) mod series;
mod special;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::fmt;

pub(crate) use circular::{ACOS, ASIN, ATAN, COS, SIN, TAN};
pub(crate) use exponential::{CBRT, EXP, EXP2, EXP10, EXPM1, LOG, LOG1P, LOG2, LOG10, SQRT};
pub(crate) use hyperbolic::{ACOSH, ASINH, ATANH, COSH, SINH, TANH};
pub(crate) use special::{ERF, ERFC, GAMMA, I0, I1, J0, J1, LGAMMA};

use super::{Expression, Real, Symbolic};
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude};

pub(crate) static ALL: &[&Function] = &[
    &EXP, &EXP2, &EXP10, &EXPM1, &LOG, &LOG2, &LOG10, &LOG1P, &SQRT, &CBRT, &SIN, &COS, &TAN,
    &ASIN, &ACOS, &ATAN, &SINH, &COSH, &TANH, &ASINH, &ACOSH, &ATANH, &ERF, &ERFC, &GAMMA, &LGAMMA,
    &J0, &J1, &I0, &I1,
];

type TaylorResult = Result<Vec<Real>, EvaluationError>;

pub(crate) struct Function {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub latex: &'static str,
    pub parity: Option<Parity>,
    domain: [DomainEnd; 2],
    /// Those inside the domain.
    poles: fn(&Symbolic) -> bool,
    shape: FunctionShape,
    /// From 2 to this power on, an argument with no value is too large, and not short of bits.
    reach: i64,
    /// Sound for any ball in the domain, and tight for a narrow one.
    value: fn(&Ball) -> Ball,
    /// A simpler or more usual form, for an argument in the domain.
    exact: fn(&Symbolic) -> Option<Symbolic>,
    /// From the argument and the value, the Taylor coefficients up to an order of 1 or more.
    series: fn(&Real, Real, usize) -> TaylorResult,
    /// The same function in other terms, for arguments that tend to a place with no series, which
    /// may be infinite. In those terms only a root, a logarithm or a division is singular.
    rewritten: fn(Expression, f64) -> Option<Expression>,
    /// A bound on the derivative over the complex disc with this real centre and radius.
    pub derivative_bound: fn(&Ball, Magnitude) -> Magnitude,
}

/// What an entry need not say.
const USUAL: Function = Function {
    name: "",
    aliases: &[],
    latex: "",
    parity: None,
    domain: [DomainEnd::None; 2],
    poles: |_| false,
    shape: FunctionShape::Monotonic,
    reach: 1 << 16,
    value: |x| Ball::indeterminate(x.bits()),
    exact: |_| None,
    series: |_, _, _| Err(EvaluationError::NotAnalytic),
    rewritten: |_, _| None,
    derivative_bound: |_, _| Magnitude::INFINITE,
};

/// The reach of what grows like an exponential.
const EXPONENTIAL: i64 = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Parity {
    Even,
    Odd,
}

/// One end of a domain.
#[derive(Clone, Copy)]
enum DomainEnd {
    None,
    Closed(i64),
    Pole(i64),
}

#[derive(Clone, Copy, PartialEq)]
enum FunctionShape {
    Monotonic,
    /// Even, and monotonic from zero on.
    Valley,
    /// Between -1 and 1.
    Wave,
    Other,
}

impl Function {
    /// Whether the ball lies between the ends of the domain.
    pub(super) fn check_domain(&self, x: &Ball) -> Result<(), EvaluationError> {
        let mut verdict = if x.is_finite() { Ok(()) } else { Err(EvaluationError::Undecided) };
        for (edge, outside) in self.domain.into_iter().zip([Ordering::Less, Ordering::Greater]) {
            let (DomainEnd::Closed(end) | DomainEnd::Pole(end)) = edge else { continue };
            match (x.add_integer(-end).cmp_zero(), edge) {
                (Ok(side), _) if side == outside => return Err(EvaluationError::OutsideDomain),
                (Ok(Ordering::Equal), DomainEnd::Pole(_)) => return Err(EvaluationError::Pole),
                (Err(unsure), _) => verdict = Err(unsure),
                _ => {}
            }
        }
        verdict
    }

    pub(super) fn has_pole_at(&self, x: &Symbolic) -> bool {
        (self.poles)(x)
    }

    pub(super) fn is_oscillating(&self) -> bool {
        self.shape == FunctionShape::Wave
    }

    pub(super) fn rewritten_near(&self, place: f64) -> Option<Expression> {
        (self.rewritten)(Expression::Variable, place)
    }

    /// The value for every number in the ball.
    pub fn ball(&'static self, x: &Ball) -> Result<Ball, EvaluationError> {
        let is_narrow =
            x.radius().is_zero() || x.radius().exponent() < x.abs_midpoint().exponent().min(0) - 16;
        if is_narrow || matches!(self.shape, FunctionShape::Wave | FunctionShape::Other) {
            self.direct(x)
        } else {
            Ok(self.range(&Interval::from_ball(x)?)?.to_ball())
        }
    }

    fn direct(&self, x: &Ball) -> Result<Ball, EvaluationError> {
        self.check_domain(x)?;
        (self.value)(x).require_finite().map_err(|unsure| {
            let point = x.midpoint_to_rational().filter(|_| x.radius().is_zero());
            if point.is_some_and(|point| self.has_pole_at(&point.into())) {
                EvaluationError::Pole
            } else if x.abs_lower().exponent() >= self.reach {
                EvaluationError::TooLarge
            } else {
                unsure
            }
        })
    }

    pub fn range(&'static self, x: &Interval) -> Result<Interval, EvaluationError> {
        let ends = |x: &Interval| match (self.direct(&x.low), self.direct(&x.high)) {
            (Ok(first), Ok(second)) => Interval::hull_of_balls(&first, &second),
            // Ends that fail alike may still have good numbers between them.
            (Err(first), Err(second))
                if first == second && self.check_domain(&x.to_ball()) == Err(first) =>
            {
                Err(first)
            }
            (Err(EvaluationError::TooLarge), Err(EvaluationError::TooLarge))
                if !x.abs_lower().is_zero() =>
            {
                Err(EvaluationError::TooLarge)
            }
            _ => Err(EvaluationError::Undecided),
        };
        let range = match self.shape {
            FunctionShape::Monotonic => return ends(x),
            FunctionShape::Valley => return ends(&x.abs()),
            FunctionShape::Wave | FunctionShape::Other => {
                match &self.series(&x.to_ball(), 1)?[..] {
                    [value, slope] if slope.sign().is_none() => Interval::from_ball(value)?,
                    _ => ends(x)?,
                }
            }
        };
        let [low, high] = [-1, 1].map(|end| Ball::integer(end, x.low.bits()));
        Ok(if self.shape == FunctionShape::Wave {
            range.clamped(&Interval { low, high })
        } else {
            range
        })
    }

    /// The k-th derivative over k!, for k up to `order` and every number in the ball.
    pub fn series(&'static self, x: &Ball, order: usize) -> Result<Vec<Ball>, EvaluationError> {
        let series = self.exact_series(&x.clone().into(), order)?;
        series.into_iter().map(|coefficient| coefficient.ball.require_finite()).collect()
    }

    /// The same, exact where it can be.
    pub fn exact_series(&'static self, x: &Real, order: usize) -> TaylorResult {
        let value = x.call(self)?;
        if order == 0 {
            return Ok(vec![value]);
        }
        // There is a value, so what divides by zero is a derivative.
        let at_edge = |failure| {
            if failure == EvaluationError::Pole { EvaluationError::NotAnalytic } else { failure }
        };
        (self.series)(x, value, order).map_err(at_edge)
    }

    /// A simpler form of the value, for an argument in the domain.
    pub fn exact(&self, x: &Symbolic) -> Option<Symbolic> {
        if x.is_zero() && self.parity == Some(Parity::Odd) {
            return Some(x.clone());
        }
        (self.exact)(x)
    }
}

/// An odd function, from a way to compute it that is accurate for positive numbers.
fn odd(x: &Ball, value: fn(&Ball) -> Ball) -> Ball {
    if x.midpoint_is_negative() { -value(&-x.clone()) } else { value(x) }
}

/// An odd function, from its terms for positive numbers.
fn odd_terms(x: Expression, place: f64, terms: fn(Expression) -> Expression) -> Expression {
    if place < 0.0 { -terms(-x) } else { terms(x) }
}

/// Some number from -1 to 1, which may be another for each argument.
fn swing() -> Expression {
    Expression::Enclosure(Ball::around_zero(Magnitude::ONE, 64))
}

fn integer(value: i32) -> Expression {
    value.into()
}

impl fmt::Debug for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name)
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Function {}

impl PartialOrd for Function {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Function {
    fn cmp(&self, other: &Self) -> Ordering {
        self.name.cmp(other.name)
    }
}

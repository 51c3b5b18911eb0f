//! The mathematical functions that a formula can call, from `exp` to the Bessel functions.
//!
//! Each function is one static [`Function`], which holds all that the rest of the crate knows about
//! it: its names, domain and symmetry, and how to compute an enclosure, an exact value, a Taylor
//! series and a bound on its derivative. The methods in this file turn those facts into enclosures
//! over balls and intervals, on which the proofs rest. To add a function, write its entry and list
//! it in [`ALL`].
//!
//! The entries are in `exponential`, `circular`, `hyperbolic` and `special`. They share the
//! recurrences in `series`, which come from the functions' differential equations, and the bounds
//! in `derivative_bounds`. Those that need the cargo feature `special` are in `opt_in`.

mod circular;
pub mod derivative_bounds;
mod exponential;
mod hyperbolic;
#[cfg(feature = "special")]
pub mod opt_in;
pub mod series;
mod special;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::fmt;

pub use circular::{ACOS, ASIN, ATAN, COS, SIN, TAN};
pub use exponential::{CBRT, EXP, EXP2, EXP10, EXPM1, LOG, LOG1P, LOG2, LOG10, SQRT};
pub use hyperbolic::{ACOSH, ASINH, ATANH, COSH, SINH, TANH};
pub use special::{ERF, ERFC, GAMMA, I0, I1, J0, J1, LGAMMA};

use super::{Expression, Real, Symbolic};
use crate::collect::{CollectVec, MapEach};
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude};

/// Every function, in the order in which error messages list them.
pub static ALL: &[&Function] = &[
    &EXP,
    &EXP2,
    &EXP10,
    &EXPM1,
    &LOG,
    &LOG2,
    &LOG10,
    &LOG1P,
    &SQRT,
    &CBRT,
    &SIN,
    &COS,
    &TAN,
    &ASIN,
    &ACOS,
    &ATAN,
    &SINH,
    &COSH,
    &TANH,
    &ASINH,
    &ACOSH,
    &ATANH,
    &ERF,
    &ERFC,
    &GAMMA,
    &LGAMMA,
    &J0,
    &J1,
    &I0,
    &I1,
    #[cfg(feature = "special")]
    &opt_in::K0,
    #[cfg(feature = "special")]
    &opt_in::K1,
    #[cfg(feature = "special")]
    &opt_in::Y0,
    #[cfg(feature = "special")]
    &opt_in::Y1,
    #[cfg(feature = "special")]
    &opt_in::E1,
    #[cfg(feature = "special")]
    &opt_in::EI,
    #[cfg(feature = "special")]
    &opt_in::LI2,
    #[cfg(feature = "special")]
    &opt_in::ELLIPK,
    #[cfg(feature = "special")]
    &opt_in::ELLIPE,
    #[cfg(feature = "special")]
    &opt_in::DIGAMMA,
    #[cfg(feature = "special")]
    &opt_in::ERFINV,
    #[cfg(feature = "special")]
    &opt_in::LAMBERTW,
];

/// Taylor coefficients in ascending order, where coefficient k is the k-th derivative over k!.
type TaylorResult = Result<Vec<Real>, EvaluationError>;

/// A real function of one variable. Functions are compared by name.
pub struct Function {
    pub name: &'static str,
    /// Other names that a formula may use.
    pub aliases: &'static [&'static str],
    pub latex: &'static str,
    /// Whether the function needs the feature `special`. Its names then give way to any other
    /// reading of the same word.
    pub is_opt_in: bool,
    /// The function's symmetry about zero, if it has one.
    pub parity: Option<Parity>,
    /// The lower and the upper end of the domain.
    domain: [DomainEnd; 2],
    /// Returns whether an exact argument between the ends of the domain is a pole.
    poles: fn(&Symbolic) -> bool,
    /// What is known about the function's extrema, from which its range is derived.
    shape: FunctionShape,
    /// If `value` gives no finite ball for an argument of at least 2 to this power, the cause is
    /// taken to be overflow rather than a lack of precision.
    overflow_exponent: i64,
    /// Encloses the function over any ball inside the domain. It need only be tight for a narrow
    /// one.
    value: fn(&Ball) -> Ball,
    /// Returns a simpler or canonical form of the value at an exact argument in the domain, if
    /// there is one.
    exact: fn(&Symbolic) -> Option<Symbolic>,
    /// Returns the Taylor coefficients, given the argument, the value there, and an order of at
    /// least 1.
    series: fn(&Real, Real, usize) -> TaylorResult,
    /// Expresses the function of its first argument by others, for use as that argument tends to
    /// the given point, which is infinite or has no Taylor series. In the result, only a power, a
    /// logarithm or a division is singular there.
    rewrite: fn(Expression, f64) -> Option<Expression>,
    /// How the function is related to the exponential, for Taylor models over wide intervals.
    pub(super) exponential_form: ExponentialForm,
    /// A point at which the function is a logarithm times a smooth function, plus a smooth function
    /// and perhaps a pole. What `rewrite` gives for that point is then an identity.
    pub logarithmic_point: Option<i32>,
    /// Bounds |f'| over the complex disc with the given real centre and radius. The bound is
    /// infinite unless the function is analytic on that disc.
    pub derivative_bound: fn(&Ball, Magnitude) -> Magnitude,
}

/// The `overflow_exponent` of most functions. Reducing an argument beyond 2^65536 would take more
/// bits than the precision loop ordinarily uses.
const DEFAULT_OVERFLOW_EXPONENT: i64 = 1 << 16;

/// A ball is narrow if its radius is this many bits below both its midpoint and 1. A wider one is
/// evaluated at its two ends, which costs twice as much but does not overestimate the range.
const NARROW_BALL_BITS: i64 = 16;

/// The `overflow_exponent` of the functions that grow exponentially. Beyond 2^40, the binary
/// exponent of e^x is too large for a ball.
const EXPONENTIAL_OVERFLOW_EXPONENT: i64 = 40;

/// The symmetry f(-x) = f(x) or f(-x) = -f(x).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parity {
    Even,
    Odd,
}

/// A form of a function that shows how it makes or undoes exponential growth.
#[derive(Clone, Copy)]
pub(super) enum ExponentialForm {
    None,
    /// What `rewrite` gives at infinity is an identity in logarithms and powers, wherever the function
    /// is smooth.
    Logarithmic,
    /// Writes the function of the first argument by exponentials. The second argument says whether the
    /// first is known to be positive.
    Identity(fn(Expression, bool) -> Option<Expression>),
    /// For x > 0 the function is e^q(x) g(x), where q(x) = `rates[0]` x + `rates[1]` x². The same factor of
    /// the `majorant`, which by default is this function, is completely monotonic, so that each of its
    /// derivatives falls in absolute value. Those derivatives also bound the ones of g.
    Tail {
        rates: [i32; 2],
        majorant: Option<&'static Function>,
    },
    /// For x > 0 the function is e^x g(x). From any a > 0 on, Taylor coefficient k of g is at most
    /// `coefficient_bound(1/a, k)` in absolute value. For x < 0 the function is `below_zero(x)`.
    #[cfg(feature = "special")]
    Growth {
        coefficient_bound: fn(Magnitude, usize) -> Magnitude,
        below_zero: fn(Expression) -> Expression,
    },
}

/// One end of a function's domain.
#[derive(Clone, Copy)]
enum DomainEnd {
    /// The domain is unbounded on this side.
    None,
    /// The domain ends at this integer, and includes it.
    Closed(i64),
    /// The domain ends at this integer, where the function is infinite.
    Pole(i64),
    /// The domain ends at this irrational number, and includes it.
    #[cfg_attr(not(feature = "special"), allow(dead_code, reason = "only `lambertw` has one"))]
    ClosedAt(fn() -> Symbolic),
}

/// What may be assumed about a function in bounding its range over an interval.
#[derive(Clone, Copy, PartialEq)]
enum FunctionShape {
    /// The function is monotonic over its whole domain.
    Monotonic,
    /// The function is even, and monotonic for x ≥ 0.
    EvenMonotonic,
    /// The function oscillates, and its values lie in [-1, 1].
    Oscillating,
    /// Nothing is assumed.
    Other,
}

impl Function {
    /// Returns the base from which an entry takes the fields that it leaves out.
    ///
    /// The shape has no default, because a wrong one would make [`Self::range`] unsound.
    const fn with_shape(shape: FunctionShape) -> Self {
        Self {
            name: "",
            aliases: &[],
            latex: "",
            is_opt_in: false,
            parity: None,
            domain: [DomainEnd::None; 2],
            poles: |_| false,
            shape,
            overflow_exponent: DEFAULT_OVERFLOW_EXPONENT,
            value: |x| Ball::indeterminate(x.bits()),
            exact: |_| None,
            series: |_, _, _| Err(EvaluationError::NotAnalytic),
            rewrite: |_, _| None,
            exponential_form: ExponentialForm::None,
            logarithmic_point: None,
            derivative_bound: |_, _| Magnitude::INFINITE,
        }
    }

    /// Returns the lower and the upper end of the domain, where it has them.
    #[cfg(feature = "function")]
    pub fn domain_ends(&self) -> [Option<Symbolic>; 2] {
        self.domain.map(|end| match end {
            DomainEnd::None => None,
            DomainEnd::ClosedAt(end) => Some(end()),
            DomainEnd::Closed(end) | DomainEnd::Pole(end) => {
                Some(crate::numbers::to_rational(end).into())
            }
        })
    }

    /// Succeeds if the whole ball is proven to lie between the ends of the domain. Poles between
    /// the ends are not checked.
    pub(super) fn check_domain(&self, x: &Ball) -> Result<(), EvaluationError> {
        let mut result = if x.is_finite() { Ok(()) } else { Err(EvaluationError::Undecided) };
        for (domain_end, outside) in
            self.domain.into_iter().zip([Ordering::Less, Ordering::Greater])
        {
            let offset = match domain_end {
                DomainEnd::None => continue,
                DomainEnd::Closed(end) | DomainEnd::Pole(end) => x.add_integer(-end),
                DomainEnd::ClosedAt(end) => x - end().ball(x.bits())?,
            };
            match (offset.cmp_zero(), domain_end) {
                (Ok(side), _) if side == outside => return Err(EvaluationError::OutsideDomain),
                (Ok(Ordering::Equal), DomainEnd::Pole(_)) => return Err(EvaluationError::Pole),
                (Err(undecided), _) => result = Err(undecided),
                _ => {}
            }
        }
        result
    }

    /// Returns whether an exact argument is an irrational end of the domain. It is then in the
    /// domain, although no ball could show that.
    pub(super) fn is_irrational_end(&self, x: &Symbolic) -> bool {
        self.domain
            .iter()
            .any(|end| matches!(end, DomainEnd::ClosedAt(end) if (x - &end()).is_zero()))
    }

    /// Returns whether an exact argument between the ends of the domain is a pole.
    pub(super) fn has_pole_at(&self, x: &Symbolic) -> bool {
        (self.poles)(x)
    }

    /// Returns whether the function oscillates within [-1, 1].
    pub(super) fn is_oscillating(&self) -> bool {
        self.shape == FunctionShape::Oscillating
    }

    /// Returns an expression for the function of x that is suited to x near `point`, which is
    /// infinite or has no Taylor series.
    pub fn rewritten_near(&self, point: f64) -> Option<Expression> {
        (self.rewrite)(Expression::Variable, point)
    }

    /// Returns an enclosure of the function's values over the ball.
    pub fn ball(&'static self, x: &Ball) -> Result<Ball, EvaluationError> {
        let is_narrow = x.radius().is_zero()
            || x.radius().exponent() < x.abs_midpoint().exponent().min(0) - NARROW_BALL_BITS;
        if is_narrow || matches!(self.shape, FunctionShape::Oscillating | FunctionShape::Other) {
            self.evaluate_directly(x)
        } else {
            Ok(self.range(&Interval::from_ball(x)?)?.to_ball())
        }
    }

    /// Calls the entry's `value`, and finds the reason if the result is not finite.
    fn evaluate_directly(&self, x: &Ball) -> Result<Ball, EvaluationError> {
        self.check_domain(x)?;
        (self.value)(x).require_finite().map_err(|undecided| {
            let point = x.midpoint_to_rational().filter(|_| x.radius().is_zero());
            if point.is_some_and(|point| self.has_pole_at(&point.into())) {
                EvaluationError::Pole
            } else if x.abs_lower().exponent() >= self.overflow_exponent {
                EvaluationError::TooLarge
            } else {
                undecided
            }
        })
    }

    /// Returns an enclosure of the function's values over the interval.
    pub fn range(&'static self, x: &Interval) -> Result<Interval, EvaluationError> {
        // This gives the range over an interval on which the function is monotonic.
        let from_endpoints = |x: &Interval| match (
            self.evaluate_directly(&x.low),
            self.evaluate_directly(&x.high),
        ) {
            (Ok(first), Ok(second)) => Interval::hull_of_balls(&first, &second),
            // Both ends may fail on different sides of the domain, so the failure holds for the
            // interval only if the check of the whole interval confirms it.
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
        // Any other function is also monotonic where the enclosure of its derivative excludes zero.
        let range = match self.shape {
            FunctionShape::Monotonic => return from_endpoints(x),
            FunctionShape::EvenMonotonic => return from_endpoints(&x.abs()),
            FunctionShape::Oscillating | FunctionShape::Other => {
                match &self.series(&x.to_ball(), 1)?[..] {
                    [value, slope] if slope.sign().is_none() => Interval::from_ball(value)?,
                    _ => from_endpoints(x)?,
                }
            }
        };
        let [low, high] = [-1, 1].map_each(|end| Ball::integer(end, x.low.bits()));
        Ok(if self.shape == FunctionShape::Oscillating {
            range.clamped(&Interval { low, high })
        } else {
            range
        })
    }

    /// Returns enclosures of the Taylor coefficients up to `order`, which hold at every point of
    /// the ball.
    pub fn series(&'static self, x: &Ball, order: usize) -> Result<Vec<Ball>, EvaluationError> {
        let series = self.exact_series(&x.clone().into(), order)?;
        series.into_iter().try_map_to_vec(|coefficient| coefficient.ball.require_finite())
    }

    /// Returns the Taylor coefficients at x up to `order`, with exact values where they are known.
    pub fn exact_series(&'static self, x: &Real, order: usize) -> TaylorResult {
        let value = x.call(self)?;
        if order == 0 {
            return Ok(vec![value]);
        }
        // The function has a value here, so a division by zero means that a derivative is infinite.
        let as_singular_derivative = |error| {
            if error == EvaluationError::Pole { EvaluationError::NotAnalytic } else { error }
        };
        (self.series)(x, value, order).map_err(as_singular_derivative)
    }

    /// Returns a simpler form of the value at an exact argument in the domain, if one is known.
    pub fn exact(&self, x: &Symbolic) -> Option<Symbolic> {
        if x.is_zero() && self.parity == Some(Parity::Odd) {
            return Some(x.clone());
        }
        (self.exact)(x)
    }
}

/// Evaluates an odd function by a method, `value`, that is accurate only for x ≥ 0.
fn evaluate_odd(x: &Ball, value: fn(&Ball) -> Ball) -> Ball {
    if x.midpoint_is_negative() { -value(&-x.clone()) } else { value(x) }
}

/// Rewrites an odd function near `point`, given the expression for it near a positive point.
fn rewrite_odd(
    x: Expression,
    point: f64,
    for_positive: fn(Expression) -> Expression,
) -> Expression {
    if point < 0.0 { -for_positive(-x) } else { for_positive(x) }
}

/// Returns an expression for an unknown number in [-1, 1], which may differ for each argument.
fn bounded_oscillation() -> Expression {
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

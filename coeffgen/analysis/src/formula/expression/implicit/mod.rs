//! The functions that `solve` and `integral` define: inverse functions and antiderivatives.
//!
//! An expression has one variable, so each form becomes a function of one argument, which holds an
//! expression in the form's own variable t. `solve(t, a, b, g(t) == h(x))` is the inverse of g,
//! applied to h(x). `integral(t, a, b(x), f(t))` is an antiderivative of f, applied to b(x). Like a
//! named function, each gives values, ranges and Taylor coefficients, and so the forms nest.
//!
//! `inverse` isolates and refines roots, `integral` integrates, `tail` prepares an infinite range,
//! and `derivatives` finds the Taylor coefficients of an expression. They cache only results that
//! do not depend on earlier calls, so no enclosure depends on the order in which threads arrive.

mod derivatives;
mod integral;
mod inverse;
mod tail;

use std::sync::{Arc, Mutex, PoisonError};

pub use integral::{Integrand, MAX_INTEGRAL_BITS};
pub use inverse::InverseFunction;

use super::Expression;
use crate::formula::syntax::{ImplicitForm, IntegralEnd};
use crate::formula::{Real, SyntaxNode};
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, to_rational};
use crate::sorted::Map;

/// The least working precision. Coarser requests get this one, and so share its caches.
const MIN_BITS: u32 = 128;

/// The reason why a `solve` or an `integral` gave no enclosure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ImplicitError {
    /// The equation is proven to have no solution between its ends.
    NoSolution,
    /// The equation is proven to have at least two solutions between its ends.
    SeveralSolutions,
    /// Bisection could not count the solutions near this value of t.
    NotIsolated(f64),
    /// The integral is proven to diverge at this value of t.
    Divergent(f64),
    /// The integral could not be enclosed near this value of t.
    NotIntegrated(f64),
    /// The equation or the integrand is proven to have no value near this value of t.
    Undefined(f64),
    /// An integral is wanted with more than [`MAX_INTEGRAL_BITS`].
    TooPrecise,
    /// A limit is wanted of a formula of indices, in which the form varies.
    InLimit,
    Evaluation(EvaluationError),
}

impl From<EvaluationError> for ImplicitError {
    fn from(error: EvaluationError) -> Self {
        Self::Evaluation(error)
    }
}

impl ImplicitError {
    /// Returns the reason in the terms of an ordinary function.
    fn in_expression(self) -> EvaluationError {
        use ImplicitError::*;
        match self {
            NoSolution | SeveralSolutions | Divergent(_) | Undefined(_) => {
                EvaluationError::OutsideDomain
            }
            NotIsolated(_) | NotIntegrated(_) | TooPrecise | InLimit => EvaluationError::Undecided,
            Evaluation(error) => error,
        }
    }

    /// Returns the words that complete "This subformula ...", and a way out.
    pub fn explanation(self) -> String {
        let shown = |t: f64| format!("{:?}", t as f32 + 0.0);
        match self {
            Self::NoSolution => "has no solution between its ends; widen them".into(),
            Self::SeveralSolutions => {
                "has several solutions between its ends; narrow them to one".into()
            }
            Self::NotIsolated(t) => format!(
                "may have a pole, a jump or a multiple solution near {}; choose ends that leave \
                 that point out",
                shown(t)
            ),
            Self::Divergent(t) => {
                format!("diverges at {}; choose ends that leave that point out", shown(t))
            }
            Self::NotIntegrated(t) => format!(
                "is not proven to converge near {}, where its term may have a pole or oscillate \
                 too fast; shorten the range, or split it so that a singular point is an end",
                shown(t)
            ),
            Self::Undefined(t) => {
                format!("is not defined near {}; choose ends that leave that part out", shown(t))
            }
            Self::TooPrecise => format!(
                "is not decided by the {MAX_INTEGRAL_BITS} bits that an integral can have; ask for \
                 at most 120 digits, and if the entry is exactly zero or a tie, give it with `if`"
            ),
            Self::InLimit => {
                "is part of a 0/0 or a pole, and no limit is taken through `solve` or \
                              `integral`; give that entry a value with `if`"
                    .into()
            }
            Self::Evaluation(_) => "cannot be evaluated; leave that index out".into(),
        }
    }
}

/// A function of one real argument that is defined by an equation or an integral.
#[derive(Debug)]
pub enum ImplicitFunction {
    Inverse(InverseFunction),
    /// The integral from `base` to the argument.
    Antiderivative {
        integrand: Arc<Integrand>,
        base: IntegralEnd<Expression>,
        /// Whether the base is no end of the user's integral. A failure then proves nothing.
        is_base_arbitrary: bool,
    },
}

impl Expression {
    /// Converts a form, given the conversion of its parts. The parser has checked that each part
    /// uses at most one real variable.
    pub fn lower_form(
        form: &ImplicitForm,
        lower: &mut dyn FnMut(&SyntaxNode) -> Expression,
    ) -> Expression {
        let apply = |function, argument: Expression| {
            Expression::Implicit(Arc::new(function), argument.into())
        };
        let (ends, term) = match form {
            ImplicitForm::Solve { ends, sides, .. } => {
                let (g, target) = match form.separated_sides() {
                    Some([g, target]) => (lower(g), lower(target)),
                    None => (lower(&sides[0]) - lower(&sides[1]), 0.into()),
                };
                let inverse = InverseFunction::new(g, ends.each_ref().map(lower));
                return apply(ImplicitFunction::Inverse(inverse), target);
            }
            ImplicitForm::Integral { ends, term, .. } => (ends, term),
        };
        let integrand = Arc::new(Integrand::new(lower(term)));
        let from = |base, argument, is_base_arbitrary| {
            let integrand = Arc::clone(&integrand);
            apply(ImplicitFunction::Antiderivative { integrand, base, is_base_arbitrary }, argument)
        };
        let is_fixed = |end: &IntegralEnd<Expression>| {
            end.finite().is_none_or(|end| {
                !end.subexpressions().iter().any(|part| matches!(part, Expression::Variable))
            })
        };
        match ends.each_ref().map(|end| end.map(&mut *lower)) {
            [start, IntegralEnd::Finite(end)] if is_fixed(&start) => from(start, end, false),
            [IntegralEnd::Finite(start), end] if is_fixed(&end) => -from(end, start, false),
            [IntegralEnd::Finite(start), IntegralEnd::Finite(end)] => {
                let base = || IntegralEnd::Finite(1.into());
                from(base(), end, true) - from(base(), start, true)
            }
            [start, end] => from(start, 0.into(), false) - from(end, 0.into(), false),
        }
    }
}

impl ImplicitFunction {
    /// Encloses the function at every point of x's ball.
    pub(super) fn value(&self, x: &Real) -> Result<Real, EvaluationError> {
        match self {
            Self::Inverse(inverse) => inverse.value(x).map_err(ImplicitError::in_expression),
            Self::Antiderivative { integrand, base, is_base_arbitrary } => {
                let base = base.map(|base| constant_value(base, x.bits())).transpose()?;
                let ends = [base, IntegralEnd::Finite(x.clone())];
                integrand.integral(ends, x.bits(), x.exact.is_some()).map_err(|error| {
                    if *is_base_arbitrary {
                        EvaluationError::Undecided
                    } else {
                        error.in_expression()
                    }
                })
            }
        }
    }

    /// Encloses the function from `low` to `high`, and so proves that it is defined there.
    pub(super) fn range(&self, low: &Real, high: &Real) -> Result<Interval, EvaluationError> {
        let integrand = match self {
            Self::Inverse(inverse) => {
                return inverse.range(low, high).map_err(ImplicitError::in_expression);
            }
            Self::Antiderivative { integrand, .. } => integrand,
        };
        let arguments = Interval::hull_of_balls(&low.ball, &high.ball)?;
        let at = |x: &Ball| self.value(&x.clone().into()).map_err(|_| EvaluationError::Undecided);
        if integrand.keeps_its_sign(&arguments) {
            return Interval::hull_of_balls(&at(&arguments.low)?.ball, &at(&arguments.high)?.ball);
        }
        Interval::from_ball(&at(&arguments.to_ball())?.ball)
    }

    /// Encloses the Taylor coefficients up to `order`, at every point of x's ball.
    pub(super) fn series(&self, x: &Real, order: usize) -> Result<Vec<Real>, EvaluationError> {
        self.series_with_value(x, self.value(x)?, order)
    }

    /// Does the same, given an enclosure of the function's values there.
    pub(super) fn series_with_value(
        &self,
        x: &Real,
        value: Real,
        order: usize,
    ) -> Result<Vec<Real>, EvaluationError> {
        if order == 0 {
            return Ok(vec![value]);
        }
        let higher = match self {
            Self::Inverse(inverse) => inverse.derivatives(&value, order),
            Self::Antiderivative { integrand, .. } => {
                integrand.term.taylor_coefficients(x, order - 1).map(|series| {
                    series
                        .iter()
                        .zip(1..)
                        .map(|(coefficient, k)| coefficient.scaled(1, k))
                        .collect()
                })
            }
        };
        // The function has a value, so a failure concerns only its derivatives.
        let higher: Vec<Real> = higher.map_err(|_| EvaluationError::NotAnalytic)?;
        Ok([value].into_iter().chain(higher).collect())
    }
}

/// Returns the value of an expression that has no variable.
fn constant_value(constant: &Expression, bits: u32) -> Result<Real, EvaluationError> {
    constant.direct_value_at(&0.into(), bits)
}

/// Returns the precision with which a request for `bits` is served. Few distinct values mean few
/// distinct caches.
fn working_bits(bits: u32) -> u32 {
    bits.next_multiple_of(64).max(MIN_BITS)
}

/// Returns the number with an exact form, if its ball is a single point.
fn with_exact_form(x: &Real) -> Real {
    let exact = x.exact.clone().or_else(|| x.to_rational().map(Into::into));
    Real { ball: x.ball.clone(), exact }
}

fn exact_zero(bits: u32) -> Real {
    Real::rational(&to_rational(0), bits)
}

/// Returns an upper bound on the distance between two numbers.
fn distance(a: &Ball, b: &Ball) -> Magnitude {
    (a - b).abs_upper()
}

/// The results of a pure function, which threads share.
struct SharedResults<K, V>(Mutex<Map<K, Arc<V>>>);

impl<K: Ord, V> SharedResults<K, V> {
    fn new() -> Self {
        Self(Mutex::new(Map::new()))
    }

    /// Returns the result for a key. No lock is held while a new one is computed.
    fn get(&self, key: K, compute: impl FnOnce() -> V) -> Arc<V> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().get(&key) {
            return Arc::clone(known);
        }
        let result = Arc::new(compute());
        lock().insert(key, Arc::clone(&result));
        result
    }
}

impl<K, V> std::fmt::Debug for SharedResults<K, V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("..")
    }
}

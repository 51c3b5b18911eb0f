//! The functions that `solve` and `integral` define: inverse functions and antiderivatives.
//!
//! An expression has one variable, so each form becomes a function of one argument, which holds an
//! expression in the form's own variable t. `solve(t, a, b, g(t) == h(x))` is the inverse of g,
//! applied to h(x). `integral(t, a, b(x), f(t))` is an antiderivative of f, applied to b(x). Like a
//! named function, each gives values, ranges and Taylor coefficients, and so the forms nest.
//!
//! | File | Job |
//! |---|---|
//! | `inverse` | Isolates and refines roots |
//! | `integral` | Integrates, over a `cover` of the finite range and a `tail` towards each infinity |
//! | `closed_form` | Gives exact integrals. It and `tail` split a term into `waves` |
//! | `moments` | Integrates a weight function against the powers of t |
//! | `parametric` | Evaluates a form that depends on a `parameter`, with `cubature` for a double integral |
//! | `derivatives` | Finds the Taylor coefficients of an expression |
//! | `diagnosis` | Finds why a form in a formula of x has no value |
//!
//! They cache only results that do not depend on earlier calls, so no enclosure depends on the
//! order in which threads arrive.

mod closed_form;
mod cover;
mod cubature;
mod derivatives;
mod diagnosis;
mod integral;
mod inverse;
mod moments;
mod parameter;
mod parametric;
mod tail;
mod waves;

use std::sync::{Arc, Mutex, PoisonError};

use cover::{BITS_PER_TERM, SLACK_BITS};
pub use integral::Integrand;
pub use inverse::InverseFunction;
pub use moments::MomentRange;
use parametric::{ParametricForm, ParametricIntegral};

use super::Expression;
use crate::collect::{CollectVec, MapEach};
use crate::formula::syntax::{ImplicitForm, IntegralEnd};
use crate::formula::{NodeKind, Real, SyntaxNode};
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, TaylorPrecision, to_rational};
use crate::sorted::Map;

/// The least working precision. Coarser requests get this one, and so share its caches.
const MIN_BITS: u32 = 128;

/// The greatest precision of an integral in a function that is fitted or bounded. The prover tries
/// thousands of bits on a sign that it cannot decide, and an integral would take minutes for those.
pub(super) const MAX_BITS_IN_PROOFS: u32 = 512;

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
    /// An integral with x in both ends could not be taken from 1 to one of them.
    NoBase,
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
            NotIsolated(_) | NotIntegrated(_) | NoBase | InLimit => EvaluationError::Undecided,
            Evaluation(error) => error,
        }
    }

    /// Returns the same error after a change of variable, which moves any place that it names.
    pub fn at(self, new_place: &dyn Fn(f64) -> f64) -> Self {
        match self {
            Self::NotIsolated(t) => Self::NotIsolated(new_place(t)),
            Self::Divergent(t) => Self::Divergent(new_place(t)),
            Self::NotIntegrated(t) => Self::NotIntegrated(new_place(t)),
            Self::Undefined(t) => Self::Undefined(new_place(t)),
            other => other,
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
            Self::NoBase => "has x in both ends, and is not proven to converge from 1 to each of \
                them; write it as the difference of two integrals from a point where it does"
                .into(),
            Self::InLimit => {
                "is part of a 0/0 or a pole, and no limit is taken through `solve` or \
                              `integral`; give that entry a value with `if`"
                    .into()
            }
            Self::Evaluation(_) => "cannot be evaluated; check that its ends have values".into(),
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
        /// A request for a higher precision gets this one.
        max_bits: u32,
    },
    /// A form whose term or equation depends on the argument.
    Parametric(ParametricForm),
    /// The placeholder for that argument in the term or the equation. It ignores its own argument.
    Parameter,
    /// The derivative of an expression.
    Derivative(Expression),
}

impl Expression {
    /// Converts a formula in x whose integrals may be asked for any precision.
    pub fn with_precise_integrals(node: &SyntaxNode) -> Self {
        Self::lower(node, &mut |part| {
            let NodeKind::Implicit(form) = &part.kind else { return None };
            Some(Self::lower_form(form, u32::MAX, &mut Self::with_precise_integrals))
        })
    }

    /// Converts a form whose function depends on no other real variable, given the conversion of
    /// its parts. An integral is computed with at most `max_bits`.
    pub fn lower_form(
        form: &ImplicitForm,
        max_bits: u32,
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
                let inverse = InverseFunction::new(g, ends.each_ref().map_each(lower));
                return apply(ImplicitFunction::Inverse(inverse), target);
            }
            ImplicitForm::Integral { ends, term, .. } => (ends, term),
        };
        let integrand = Arc::new(Integrand::new(lower(term)));
        let from = |base, argument, is_base_arbitrary| {
            let integrand = Arc::clone(&integrand);
            let function =
                ImplicitFunction::Antiderivative { integrand, base, is_base_arbitrary, max_bits };
            apply(function, argument)
        };
        let is_fixed = |end: &IntegralEnd<Expression>| {
            end.finite().is_none_or(|end| !end.has_variable() && !end.has_parameter())
        };
        match ends.each_ref().map_each(|end| end.map(&mut *lower)) {
            [start, IntegralEnd::Finite(end)] if is_fixed(&start) => from(start, end, false),
            [IntegralEnd::Finite(start), end] if is_fixed(&end) => -from(end, start, false),
            [IntegralEnd::Finite(start), IntegralEnd::Finite(end)] => {
                let base = || IntegralEnd::Finite(1.into());
                from(base(), end, true) - from(base(), start, true)
            }
            [start, end] => from(start, 0.into(), false) - from(end, 0.into(), false),
        }
    }

    /// Converts a form whose function depends on the variable of the form around it, for which
    /// `argument` stands. `lower` must turn that variable into [`Self::parameter`].
    pub fn lower_parametric_form(
        form: &ImplicitForm,
        argument: Expression,
        lower: &mut dyn FnMut(&SyntaxNode) -> Expression,
    ) -> Expression {
        let apply = |form| {
            Self::Implicit(Arc::new(ImplicitFunction::Parametric(form)), argument.clone().into())
        };
        match form {
            ImplicitForm::Solve { ends, sides: [left, right], .. } => {
                let g = lower(left) - lower(right);
                apply(ParametricForm::Root { g, ends: ends.each_ref().map_each(lower).into() })
            }
            ImplicitForm::Integral { ends, term, .. } => {
                let ends = ends.each_ref().map_each(|end| end.map(&mut *lower));
                let (integral, factor) = ParametricIntegral::new(lower(term), ends);
                let factor = factor.with_parameter_as_variable().with_argument(&argument);
                apply(ParametricForm::Integral(integral.into())) * factor
            }
        }
    }
}

impl ImplicitFunction {
    /// Encloses the function at every point of x's ball.
    pub(super) fn value(&self, x: &Real) -> Result<Real, EvaluationError> {
        self.value_or_cause(x).map_err(ImplicitError::in_expression)
    }

    fn value_or_cause(&self, x: &Real) -> Result<Real, ImplicitError> {
        match self {
            Self::Inverse(inverse) => inverse.value(x),
            Self::Antiderivative { integrand, base, is_base_arbitrary, max_bits } => {
                let base = base.map(|base| constant_value(base, x.bits())).transpose()?;
                let ends = [base, IntegralEnd::Finite(x.clone())];
                let value = integrand.integral(ends, x.bits().min(*max_bits), x.exact.is_some());
                value.map_err(|error| match error {
                    ImplicitError::Evaluation(EvaluationError::Undecided) => error,
                    _ if *is_base_arbitrary => ImplicitError::NoBase,
                    _ => error,
                })
            }
            Self::Parametric(form) => form.value(x),
            Self::Parameter => Err(EvaluationError::Undecided.into()),
            Self::Derivative(f) => {
                let series = f.taylor_coefficients(x, 1).map_err(|_| EvaluationError::Undecided);
                Ok(series?.remove(1))
            }
        }
    }

    /// Returns an expression that encloses the function on a ball, and has Taylor models of the
    /// given precision there. Returns `None` if the function's own series gives such models.
    pub(super) fn stand_in(
        &self,
        x: &Ball,
        TaylorPrecision { bits, order }: TaylorPrecision,
    ) -> Option<Result<Expression, EvaluationError>> {
        let Self::Parametric(ParametricForm::Integral(integral)) = self else { return None };
        let accuracy = (order * BITS_PER_TERM as usize).min((bits - SLACK_BITS) as usize);
        let sum = |x| integral.as_sum(&x, bits, accuracy).map_err(|_| EvaluationError::Undecided);
        Some(Interval::from_ball(x).and_then(sum))
    }

    /// Encloses the function from `low` to `high`, and so proves that it is defined there.
    pub(super) fn range(&self, low: &Real, high: &Real) -> Result<Interval, EvaluationError> {
        let arguments = Interval::hull_of_balls(&low.ball, &high.ball)?;
        let at = |x: &Ball| self.value(&x.clone().into()).map_err(|_| EvaluationError::Undecided);
        match self {
            Self::Inverse(inverse) => {
                inverse.range(low, high).map_err(ImplicitError::in_expression)
            }
            Self::Parametric(form) => {
                let values = form.range(&arguments).map_err(ImplicitError::in_expression)?;
                Interval::from_ball(&values.ball)
            }
            Self::Antiderivative { integrand, .. } if integrand.keeps_its_sign(&arguments) => {
                Interval::hull_of_balls(&at(&arguments.low)?.ball, &at(&arguments.high)?.ball)
            }
            _ => Interval::from_ball(&at(&arguments.to_ball())?.ball),
        }
    }

    /// Encloses the Taylor coefficients up to `order`, at every point of x's ball.
    pub(super) fn series(&self, x: &Real, order: usize) -> Result<Vec<Real>, EvaluationError> {
        if matches!(self, Self::Parametric(form) if order > form.max_order()) {
            return Err(EvaluationError::Undecided);
        }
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
                    series.iter().zip(1..).map_to_vec(|(coefficient, k)| coefficient.scaled(1, k))
                })
            }
            Self::Parametric(form) => form.derivatives(x, &value, order),
            Self::Parameter => Err(EvaluationError::Undecided),
            Self::Derivative(f) => f.taylor_coefficients(x, order + 1).map(|series| {
                series[2..].iter().zip(2..).map_to_vec(|(coefficient, k)| coefficient.scaled(k, 1))
            }),
        };
        // The function has a value, so a failure concerns only its derivatives.
        let higher: Vec<Real> = higher.map_err(|_| EvaluationError::NotAnalytic)?;
        Ok([value].into_iter().chain(higher).collect_vec())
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

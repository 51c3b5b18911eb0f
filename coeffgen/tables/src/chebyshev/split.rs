//! Splits a formula into a sum of terms, each of which is a product of powers and logarithms that
//! are singular at the ends of the interval, and a factor without such singularities. For example,
//! log(sin(x)) on [0, 1] becomes log(x) + log(sin(x) / x).
//!
//! The Chebyshev coefficients of the singular parts are known exactly, and those of the factors
//! decay geometrically, whereas sampling the whole formula would converge very slowly.
//!
//! The formula is evaluated in an arithmetic whose values are such sums ([`EndpointTerm`]). An
//! operation whose result has no such form fails, with the reason.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use num_traits::{Signed, ToPrimitive};

use super::cover::DiscCover;
use super::endpoint_term::power_of;
use super::identities::rewrite_with_log_and_sqrt;
use super::{EndpointTerm, ExactInterval, NotAnalyticError, NotAnalyticReason, SmoothFactor};
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::{CBRT, EXP, Function, LOG, Parity};
use crate::formula::{Arithmetic, Expression, Real, Symbolic};
use crate::limits;
use crate::numbers::{EvaluationError, Rational, ratio, rational, to_rational};
use crate::work;

/// A sum of terms. No two have the same logarithms and powers that differ only by integers.
type EndpointTerms = Vec<EndpointTerm>;

/// The limit on the operations in all the factors of a sum, as multiplying out can grow
/// exponentially.
const MAX_OPERATIONS: usize = 20_000;

/// Splits the formula on the interval. The factors are not yet proven analytic, and may have zeros
/// or poles at the ends.
pub fn split_singularities(
    expression: &Expression,
    interval: &ExactInterval,
) -> Result<EndpointTerms, NotAnalyticError> {
    split(expression, interval, false)
}

/// Splits the formula as [`split_singularities`] does, but also accepts a power such as x^π.
#[cfg(feature = "special")]
pub fn split_with_irrational_powers(
    expression: &Expression,
    interval: &ExactInterval,
) -> Result<EndpointTerms, NotAnalyticError> {
    split(expression, interval, true)
}

fn split(
    expression: &Expression,
    interval: &ExactInterval,
    takes_irrational_powers: bool,
) -> Result<EndpointTerms, NotAnalyticError> {
    let splitter = SingularitySplitter {
        interval,
        takes_irrational_powers,
        last_error: RefCell::new(None),
        has_branches: Cell::new(false),
    };
    let terms = expression.evaluate(&splitter).map_err(|error| {
        splitter.last_error.take().unwrap_or(NotAnalyticReason::from(error).into())
    })?;
    for end in (0..2).filter(|_| splitter.has_branches.get()) {
        splitter.check_end(expression, &terms, end)?;
    }
    Ok(terms)
}

/// The arithmetic of sums of terms.
struct SingularitySplitter<'a> {
    interval: &'a ExactInterval,
    takes_irrational_powers: bool,
    /// The reason for the last failure, which the error type of [`Arithmetic`] cannot carry.
    last_error: RefCell<Option<NotAnalyticError>>,
    /// Whether a branch of `abs`, `min`, `max` or `if` has been chosen.
    has_branches: Cell<bool>,
}

/// Returns a constant as a sum of one term.
fn number(value: impl Into<Symbolic>) -> EndpointTerms {
    vec![SmoothFactor::from(Expression::Constant(value.into())).into()]
}

impl SingularitySplitter<'_> {
    /// Passes on the result of an operation, unless it has grown beyond the limits.
    fn checked(
        &self,
        terms: Result<EndpointTerms, NotAnalyticError>,
    ) -> Result<EndpointTerms, EvaluationError> {
        let is_within_limits = |term: &EndpointTerm| {
            let is_short = |power| rational::bit_length(power) <= limits::MAX_INDEX_BITS;
            term.logs.iter().all(|&l| l <= limits::MAX_L) && term.powers.iter().all(is_short)
        };
        let check = |terms: EndpointTerms| {
            let operations: usize = terms.iter().sum_of(|term| term.factor.operation_count);
            work::charge(100 * operations as u64);
            work::check()?;
            (operations <= MAX_OPERATIONS && terms.iter().all(is_within_limits))
                .then_some(terms)
                .ok_or(NotAnalyticReason::FormulaTooLarge.into())
        };
        terms.and_then(check).map_err(|error| self.fail_with(error))
    }

    /// Records the reason for a failure, and returns the error that stops the evaluation.
    fn fail_with(&self, error: NotAnalyticError) -> EvaluationError {
        self.last_error.replace(Some(error));
        EvaluationError::NotAnalytic
    }

    fn without_linear_zeros(&self, term: &EndpointTerm) -> EndpointTerm {
        term.clone()
            .without_linear_zero_at(0, self.interval)
            .without_linear_zero_at(1, self.interval)
    }

    fn without_zeros(&self, term: &EndpointTerm) -> Result<EndpointTerm, NotAnalyticError> {
        term.clone().without_zero_at(0, self.interval)?.without_zero_at(1, self.interval)
    }

    /// Adds a term to a sum. If the sum has a term with the same singularities, the two are merged
    /// at the lower of their powers.
    fn add_term(&self, terms: &mut EndpointTerms, new: EndpointTerm) {
        if new.factor.is_literal_zero() {
            return;
        }
        let is_alike = |old: &EndpointTerm| {
            old.logs == new.logs
                && old.irrational_powers == new.irrational_powers
                && (0..2).all(|end| (&old.powers[end] - &new.powers[end]).is_integer())
        };
        let Some(old) = terms.iter().position(is_alike).map(|index| terms.remove(index)) else {
            return terms.push(new);
        };
        let min_powers =
            [0, 1].map_each(|end| old.powers[end].clone().min(new.powers[end].clone()));
        let [old, new] =
            [old, new].map_each(|term| term.with_powers(min_powers.clone(), self.interval));
        terms.push(EndpointTerm { factor: old.factor.with(new.factor, Add::add), ..old });
    }

    /// Multiplies out two sums.
    fn times(
        &self,
        a: &EndpointTerms,
        b: &EndpointTerms,
    ) -> Result<EndpointTerms, NotAnalyticError> {
        let operations =
            |terms: &EndpointTerms| terms.iter().sum_of(|term| term.factor.operation_count);
        if operations(a) * b.len() + operations(b) * a.len() > MAX_OPERATIONS {
            return Err(NotAnalyticReason::FormulaTooLarge.into());
        }
        let (mut product, b): (_, EndpointTerms) =
            (Vec::new(), b.iter().map_to_vec(|y| self.without_linear_zeros(y)));
        for x in a.iter().map(|x| self.without_linear_zeros(x)) {
            for y in &b {
                let term = EndpointTerm::new(
                    [0, 1].map_each(|end| &x.power(end) + &y.power(end)),
                    [0, 1].map_each(|end| x.logs[end] + y.logs[end]),
                    x.factor.clone().with(y.factor.clone(), Mul::mul),
                );
                self.add_term(&mut product, term);
            }
        }
        Ok(product)
    }

    /// Raises a sum to a rational power. A single term passes the exponent to its parts, a natural
    /// power of a longer sum is multiplied out, and anything else is treated as an analytic
    /// function.
    fn raise(
        &self,
        a: &EndpointTerms,
        exponent: &Rational,
    ) -> Result<EndpointTerms, NotAnalyticError> {
        let count =
            exponent.to_usize().filter(|_| exponent.is_integer() && !exponent.is_negative());
        match (&a[..], count) {
            (_, Some(0)) => Ok(number(1)),
            ([term], _) if count.is_some() || term.logs == [0; 2] => {
                let term = if exponent.is_integer() {
                    self.without_linear_zeros(term)
                } else {
                    self.without_zeros(term)?
                };
                Ok(vec![EndpointTerm::new(
                    [0, 1].map_each(|end| &term.power(end) * &exponent.clone().into()),
                    term.logs.map_each(|l| l.saturating_mul(count.unwrap_or(0))),
                    term.factor.map(|factor| power_of(factor, exponent)),
                )])
            }
            (_, Some(count)) if count > limits::MAX_L => {
                Err(NotAnalyticReason::FormulaTooLarge.into())
            }
            (_, Some(count)) => (1..count).try_fold(a.clone(), |power, _| self.times(&power, a)),
            _ => self.apply_analytic(a, None, &|base| power_of(base, exponent)),
        }
    }

    /// Takes the logarithm, by log(t^p (1 - t)^q g) = p log t + q log(1 - t) + log g for a single
    /// term.
    fn log(&self, a: &EndpointTerms) -> Result<EndpointTerms, NotAnalyticError> {
        let log = |argument: Expression| argument.call(&LOG);
        let [term @ EndpointTerm { logs: [0, 0], .. }] = &a[..] else {
            return self.apply_analytic(a, None, &log);
        };
        let term = self.without_zeros(term)?;
        let (powers, mut terms) = ([0, 1].map_each(|end| term.power(end)), Vec::new());
        self.add_term(&mut terms, term.factor.map(log).into());
        for (power, logs) in [(&powers[0], [1, 0]), (&powers[1], [0, 1])] {
            if !power.is_zero() {
                terms.push(EndpointTerm { logs, ..number(-power).remove(0) });
            }
        }
        Ok(terms)
    }

    /// Takes the exponential. A constant c times -log t in the argument becomes the power t^-c.
    fn exp(&self, a: &EndpointTerms) -> Result<EndpointTerms, NotAnalyticError> {
        let (mut powers, mut rest) = ([0, 0].map_each(Symbolic::from), Vec::new());
        for term in a {
            let has_no_power = (0..2).all(|end| term.power(end).is_zero());
            match (&term.factor.expression, term.logs) {
                (Expression::Constant(c), [1, 0] | [0, 1]) if has_no_power => {
                    let end = term.logs[1];
                    powers[end] = &powers[end] - c;
                }
                _ => rest.push(term.clone()),
            }
        }
        let power = EndpointTerm::new(powers, [0; 2], Expression::from(1).into());
        self.times(&vec![power], &self.apply_analytic(&rest, None, &|rest| rest.call(&EXP))?)
    }

    /// Applies an analytic function g. Its argument must be A or A + W, where A is smooth and W is
    /// a smooth factor times a half-integer power at one end.
    ///
    /// In the second case, (g(A + W) + g(A - W)) / 2 is even in the square root, and so is smooth.
    /// The odd part (g(A + W) - g(A - W)) / 2 is that root times a smooth factor.
    fn apply_analytic(
        &self,
        a: &EndpointTerms,
        parity: Option<Parity>,
        g: &dyn Fn(Expression) -> Expression,
    ) -> Result<EndpointTerms, NotAnalyticError> {
        let is_singular = |term: &&EndpointTerm| term.is_singular_at(0) || term.is_singular_at(1);
        let singular = a.iter().filter_to_vec(is_singular);
        let as_one_factor = |term: &EndpointTerm| {
            term.clone().with_powers(Default::default(), self.interval).factor
        };
        let smooth = a.iter().find(|term| !is_singular(term)).map(as_one_factor);
        let zero = || Expression::from(to_rational(0)).into();
        let Some(&root) = singular.first() else {
            return Ok(vec![smooth.unwrap_or_else(zero).map(g).into()]);
        };
        let end = usize::from(!root.is_singular_at(0));
        let branch = self.interval.error_at_end(end, NotAnalyticReason::BranchPoint);
        if singular.len() > 1
            || root.is_singular_at(1 - end)
            || root.logs[end] > 0
            || root.irrational_powers[end].is_some()
            || *root.powers[end].denom() != 2.into()
        {
            return Err(branch);
        }
        let over_root =
            |odd: SmoothFactor| EndpointTerm::from(odd).with_power(end, ratio(1, 2), self.interval);
        match (&smooth, parity) {
            (None, Some(Parity::Even)) => return Ok(vec![as_one_factor(root).map(g).into()]),
            (None, Some(Parity::Odd)) => return Ok(vec![over_root(as_one_factor(root).map(g))]),
            _ => {}
        }
        let smooth = smooth.unwrap_or_else(zero);
        let [plus, minus] = [Add::add, Sub::sub]
            .map_each(|side| smooth.clone().with(as_one_factor(root), side).map(g));
        let half = |sum: Expression| sum / to_rational(2).into();
        let [even, odd] =
            [Add::add, Sub::sub].map_each(|side| plus.clone().with(minus.clone(), side).map(half));
        // g(A - W) is not part of the formula, and may have a singularity of its own. That is
        // reported as the branch point that could not be separated.
        DiscCover::new(&even, self.interval).map_err(|error| {
            if error.reason == NotAnalyticReason::Exhausted { error } else { branch }
        })?;
        Ok(vec![even.into(), over_root(odd)])
    }

    /// Returns an end of the interval at which the argument is known to equal `value`. The argument
    /// must be smooth, or else a single power that tends to zero.
    fn end_that_reaches(&self, a: &EndpointTerms, value: i32) -> Option<usize> {
        let [term @ EndpointTerm { logs: [0, 0], irrational_powers: [None, None], .. }] = &a[..]
        else {
            return None;
        };
        let is_smooth = !term.is_singular_at(0) && !term.is_singular_at(1);
        let as_one_factor =
            term.clone().with_powers(Default::default(), self.interval).factor.expression;
        let is_at = |end| {
            as_one_factor
                .value_at(end, 64)
                .is_ok_and(|at_end| at_end.to_rational() == Some(to_rational(value)))
        };
        if is_smooth || value == 0 { self.interval.ends.iter().position(is_at) } else { None }
    }

    /// Checks that the formula has no jump at an end. The terms follow the branch that holds inside
    /// the interval, and an `if` can give the end itself a different value.
    fn check_end(
        &self,
        expression: &Expression,
        terms: &EndpointTerms,
        end: usize,
    ) -> Result<(), NotAnalyticError> {
        let x = &self.interval.ends[end];
        let kink = || self.interval.error_at_end(end, NotAnalyticReason::Kink);
        let mut jump = match expression.value_at(x, 128) {
            Ok(value) => Some(value),
            // A value that is not known may differ, and one that does not exist cannot.
            Err(EvaluationError::Undecided | EvaluationError::TooLarge) => None,
            Err(
                EvaluationError::OutsideDomain
                | EvaluationError::Pole
                | EvaluationError::NotAnalytic,
            ) => return Ok(()),
        };
        for term in terms {
            let term = term.clone().without_zero_at(end, self.interval)?;
            // A logarithm that is singular at the other end has a simple zero at this one.
            let sign = |power: &Symbolic| {
                power.ball(128).and_then(|power| power.cmp_zero()).map_err(|_| kink())
            };
            let order = &term.power(end) + &to_rational(term.logs[1 - end]).into();
            if sign(&order)?.is_gt() || term.is_zero(self.interval) {
                continue;
            } else if sign(&term.power(end))?.is_lt() || term.logs[end] > 0 {
                // The function is unbounded here, so no error bound is stated that a jump could
                // break.
                return Ok(());
            }
            let at_end = term.factor.expression.value_at(x, 128).map_err(|_| kink())?;
            jump = jump.map(|jump| &jump - &at_end);
        }
        if jump.is_some_and(|jump| jump.is_zero()) { Ok(()) } else { Err(kink()) }
    }
}

impl Arithmetic for SingularitySplitter<'_> {
    type Value = EndpointTerms;

    fn bits(&self) -> u32 {
        128
    }

    fn variable(&self) -> EndpointTerms {
        vec![SmoothFactor::from(Expression::Variable).into()]
    }

    fn constant(&self, value: &Real) -> Result<EndpointTerms, EvaluationError> {
        let inexact = || vec![SmoothFactor::from(Expression::Enclosure(value.ball.clone())).into()];
        Ok(value.exact.clone().map_or_else(inexact, number))
    }

    fn negative(&self, a: EndpointTerms) -> EndpointTerms {
        a.into_iter()
            .map_to_vec(|term| EndpointTerm { factor: term.factor.map(|factor| -factor), ..term })
    }

    fn sum(
        &self,
        mut a: EndpointTerms,
        b: EndpointTerms,
    ) -> Result<EndpointTerms, EvaluationError> {
        for term in b {
            self.add_term(&mut a, term);
        }
        Ok(a)
    }

    fn product(
        &self,
        a: EndpointTerms,
        b: EndpointTerms,
    ) -> Result<EndpointTerms, EvaluationError> {
        self.checked(self.times(&a, &b))
    }

    fn quotient(
        &self,
        a: EndpointTerms,
        b: EndpointTerms,
    ) -> Result<EndpointTerms, EvaluationError> {
        self.product(a, self.power(b, &to_rational(-1))?)
    }

    fn power(
        &self,
        a: EndpointTerms,
        exponent: &Rational,
    ) -> Result<EndpointTerms, EvaluationError> {
        self.checked(self.raise(&a, exponent))
    }

    fn call(
        &self,
        function: &'static Function,
        a: EndpointTerms,
    ) -> Result<EndpointTerms, EvaluationError> {
        if let Some(identity) =
            rewrite_with_log_and_sqrt(function, |value| self.end_that_reaches(&a, value).is_some())
        {
            return identity.evaluate_at(self, &a);
        }
        if let Some(point) = function.logarithmic_point
            && let Some(end) = self.end_that_reaches(&a, point)
            && let Some(identity) = function.rewritten_near(point.into())
        {
            // An identity at 1 has smooth parts that are singular at 0, as K(1 - m) is in that of
            // K(m). So it is of use only while the argument stays positive.
            let argument = a[0].clone().with_powers(Default::default(), self.interval).factor;
            if point != 0 && !argument.sign(self.interval).is_ok_and(Ordering::is_gt) {
                let error = self.interval.error_at_end(end, NotAnalyticReason::BranchPoint);
                return Err(self.fail_with(error));
            }
            return identity.evaluate_at(self, &a);
        }
        self.checked(match &a[..] {
            _ if *function == LOG => self.log(&a),
            _ if *function == EXP && self.takes_irrational_powers => self.exp(&a),
            [term @ EndpointTerm { logs: [0, 0], .. }] if *function == CBRT => {
                self.without_zeros(term).map(|term| {
                    let powers = [0, 1].map_each(|end| &term.power(end) * &ratio(1, 3).into());
                    let factor = term.factor.map(|factor| factor.call(&CBRT));
                    vec![EndpointTerm::new(powers, [0; 2], factor)]
                })
            }
            _ => self.apply_analytic(&a, function.parity, &|argument| argument.call(function)),
        })
    }

    /// Returns the sign inside the interval, if all the terms are proven to share it. The powers
    /// and logarithms are positive there, so only the factors count.
    fn sign(&self, a: &EndpointTerms) -> Result<Ordering, EvaluationError> {
        self.has_branches.set(true);
        let mut common = Ordering::Equal;
        for term in a {
            let term_sign =
                self.without_zeros(term).and_then(|term| match term.is_zero(self.interval) {
                    true => Ok(common),
                    false => term.factor.sign(self.interval),
                });
            match term_sign.map_err(|error| self.fail_with(error))? {
                term_sign if common.is_eq() || term_sign == common => common = term_sign,
                _ => return Err(self.fail_with(NotAnalyticReason::Kink.into())),
            }
        }
        Ok(common)
    }
}

//! From a formula to a sum of parts, each a product of singular terms and a smooth factor.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use num_traits::{Signed, ToPrimitive, Zero};

use super::cover::DiscCover;
use super::identities::rewritten;
use super::part::raised;
use super::{EndpointTerm, ExactInterval, NotAnalyticError, NotAnalyticReason, SmoothFactor};
use crate::formula::functions::{CBRT, Function, LOG, Parity};
use crate::formula::{Arithmetic, Expression, Real, Symbolic};
use crate::limits;
use crate::numbers::{EvaluationError, Rational, ratio, rational, to_rational};
use crate::work;

/// No two are alike in their logarithms and the fractions of their powers.
type EndpointTerms = Vec<EndpointTerm>;

/// The most operations in all the factors of a value.
const LARGEST_SIZE: usize = 20_000;

/// The factors are not yet proven smooth, and may have zeros or poles at the ends.
pub(crate) fn split_singularities(
    expression: &Expression,
    frame: &ExactInterval,
) -> Result<EndpointTerms, NotAnalyticError> {
    let splitter =
        SingularitySplitter { frame, refusal: RefCell::new(None), has_pieces: Cell::new(false) };
    let parts = expression.evaluate(&splitter).map_err(|failure| {
        splitter.refusal.take().unwrap_or(NotAnalyticReason::from(failure).into())
    })?;
    for end in (0..2).filter(|_| splitter.has_pieces.get()) {
        splitter.check_end(expression, &parts, end)?;
    }
    Ok(parts)
}

struct SingularitySplitter<'a> {
    frame: &'a ExactInterval,
    /// The reason for the last failure.
    refusal: RefCell<Option<NotAnalyticError>>,
    has_pieces: Cell<bool>,
}

fn number(value: impl Into<Symbolic>) -> EndpointTerms {
    vec![SmoothFactor::from(Expression::Constant(value.into())).into()]
}

impl SingularitySplitter<'_> {
    /// Keeps the reason for a refusal, and refuses what has grown too long.
    fn checked(
        &self,
        parts: Result<EndpointTerms, NotAnalyticError>,
    ) -> Result<EndpointTerms, EvaluationError> {
        let is_fair = |part: &EndpointTerm| {
            let is_short = |power| rational::bit_length(power) <= limits::MAX_INDEX_BITS;
            part.logs.iter().all(|&l| l <= limits::MAX_L) && part.powers.iter().all(is_short)
        };
        let check = |parts: EndpointTerms| {
            let size: usize = parts.iter().map(|part| part.factor.operation_count).sum();
            work::charge(100 * size as u64);
            work::check()?;
            (size <= LARGEST_SIZE && parts.iter().all(is_fair))
                .then_some(parts)
                .ok_or(NotAnalyticReason::FormulaTooLarge.into())
        };
        parts.and_then(check).map_err(|rough| self.refuse(rough))
    }

    fn refuse(&self, rough: NotAnalyticError) -> EvaluationError {
        self.refusal.replace(Some(rough));
        EvaluationError::NotAnalytic
    }

    fn without_lines(&self, part: &EndpointTerm) -> EndpointTerm {
        part.clone().without_linear_zero_at(0, self.frame).without_linear_zero_at(1, self.frame)
    }

    fn without_zeros(&self, part: &EndpointTerm) -> Result<EndpointTerm, NotAnalyticError> {
        part.clone().without_zero_at(0, self.frame)?.without_zero_at(1, self.frame)
    }

    fn insert(&self, parts: &mut EndpointTerms, new: EndpointTerm) {
        if new.factor.is_plain_zero() {
            return;
        }
        let is_alike = |old: &EndpointTerm| {
            old.logs == new.logs
                && (0..2).all(|end| (&old.powers[end] - &new.powers[end]).is_integer())
        };
        let Some(old) = parts.iter().position(is_alike).map(|index| parts.remove(index)) else {
            return parts.push(new);
        };
        let least = [0, 1].map(|end| old.powers[end].clone().min(new.powers[end].clone()));
        let [old, new] = [old, new].map(|part| part.with_powers(least.clone(), self.frame));
        parts.push(EndpointTerm { factor: old.factor.with(new.factor, Add::add), ..old });
    }

    fn times(
        &self,
        a: &EndpointTerms,
        b: &EndpointTerms,
    ) -> Result<EndpointTerms, NotAnalyticError> {
        let size = |parts: &EndpointTerms| {
            parts.iter().map(|part| part.factor.operation_count).sum::<usize>()
        };
        if size(a) * b.len() + size(b) * a.len() > LARGEST_SIZE {
            return Err(NotAnalyticReason::FormulaTooLarge.into());
        }
        let (mut product, b): (_, EndpointTerms) =
            (Vec::new(), b.iter().map(|y| self.without_lines(y)).collect());
        for x in a.iter().map(|x| self.without_lines(x)) {
            for y in &b {
                let part = EndpointTerm {
                    powers: [0, 1].map(|end| &x.powers[end] + &y.powers[end]),
                    logs: [0, 1].map(|end| x.logs[end] + y.logs[end]),
                    factor: x.factor.clone().with(y.factor.clone(), Mul::mul),
                };
                self.insert(&mut product, part);
            }
        }
        Ok(product)
    }

    fn raise(
        &self,
        a: &EndpointTerms,
        exponent: &Rational,
    ) -> Result<EndpointTerms, NotAnalyticError> {
        let count =
            exponent.to_usize().filter(|_| exponent.is_integer() && !exponent.is_negative());
        match (&a[..], count) {
            (_, Some(0)) => Ok(number(1)),
            ([part], _) if count.is_some() || part.logs == [0; 2] => {
                let part = if exponent.is_integer() {
                    self.without_lines(part)
                } else {
                    self.without_zeros(part)?
                };
                Ok(vec![EndpointTerm {
                    powers: part.powers.map(|power| power * exponent),
                    logs: part.logs.map(|l| l.saturating_mul(count.unwrap_or(0))),
                    factor: part.factor.map(|factor| raised(factor, exponent)),
                }])
            }
            (_, Some(count)) if count > limits::MAX_L => {
                Err(NotAnalyticReason::FormulaTooLarge.into())
            }
            (_, Some(count)) => (1..count).try_fold(a.clone(), |power, _| self.times(&power, a)),
            _ => self.apply(a, None, |base| raised(base, exponent)),
        }
    }

    fn log(&self, a: &EndpointTerms) -> Result<EndpointTerms, NotAnalyticError> {
        let log = |argument: Expression| argument.call(&LOG);
        let [part @ EndpointTerm { logs: [0, 0], .. }] = &a[..] else {
            return self.apply(a, None, log);
        };
        let EndpointTerm { powers, factor, .. } = self.without_zeros(part)?;
        let mut parts = Vec::new();
        self.insert(&mut parts, factor.map(log).into());
        for (power, logs) in powers.into_iter().zip([[1, 0], [0, 1]]) {
            parts.extend(
                (!power.is_zero()).then(|| EndpointTerm { logs, ..number(-power).remove(0) }),
            );
        }
        Ok(parts)
    }

    /// An analytic function g of a smooth argument, or of A + W where W is a root times a smooth one.
    ///
    /// The even part of g(A + W) in that root is smooth, and so is the odd part over the root.
    fn apply(
        &self,
        a: &EndpointTerms,
        parity: Option<Parity>,
        g: impl Fn(Expression) -> Expression,
    ) -> Result<EndpointTerms, NotAnalyticError> {
        let is_singular = |part: &&EndpointTerm| part.is_singular_at(0) || part.is_singular_at(1);
        let (singular, smooth): (Vec<_>, Vec<_>) = a.iter().partition(is_singular);
        let flat =
            |part: &EndpointTerm| part.clone().with_powers(Default::default(), self.frame).factor;
        let smooth = smooth.first().map(|part| flat(part));
        let zero = || Expression::from(to_rational(0)).into();
        let Some(&root) = singular.first() else {
            return Ok(vec![smooth.unwrap_or_else(zero).map(g).into()]);
        };
        let end = usize::from(!root.is_singular_at(0));
        let branch = self.frame.error_at_end(end, NotAnalyticReason::BranchPoint);
        if singular.len() > 1
            || root.is_singular_at(1 - end)
            || root.logs[end] > 0
            || *root.powers[end].denom() != 2.into()
        {
            return Err(branch);
        }
        let over_root =
            |odd: SmoothFactor| EndpointTerm::from(odd).with_power(end, ratio(1, 2), self.frame);
        match (&smooth, parity) {
            (None, Some(Parity::Even)) => return Ok(vec![flat(root).map(g).into()]),
            (None, Some(Parity::Odd)) => return Ok(vec![over_root(flat(root).map(g))]),
            _ => {}
        }
        let smooth = smooth.unwrap_or_else(zero);
        let [plus, minus] =
            [Add::add, Sub::sub].map(|side| smooth.clone().with(flat(root), side).map(&g));
        let half = |sum: Expression| sum / to_rational(2).into();
        let [even, odd] =
            [Add::add, Sub::sub].map(|side| plus.clone().with(minus.clone(), side).map(half));
        // g(A - W) is no part of the formula, and may have a singularity of its own.
        DiscCover::new(&even, self.frame).map_err(|rough| {
            if rough.reason == NotAnalyticReason::Exhausted { rough } else { branch }
        })?;
        Ok(vec![even.into(), over_root(odd)])
    }

    /// Whether a smooth argument has this value at an end.
    fn reaches(&self, a: &EndpointTerms, value: i32) -> bool {
        let [part] = &a[..] else { return false };
        let flat = part.clone().with_powers(Default::default(), self.frame).factor.expression;
        let is_at = |end| {
            flat.value_at(end, 64).is_ok_and(|own| own.to_rational() == Some(to_rational(value)))
        };
        !part.is_singular_at(0) && !part.is_singular_at(1) && self.frame.ends.iter().any(is_at)
    }

    /// An `if` can give an end another value than the branch that holds inside.
    fn check_end(
        &self,
        expression: &Expression,
        parts: &EndpointTerms,
        end: usize,
    ) -> Result<(), NotAnalyticError> {
        let x = &self.frame.ends[end];
        let kink = || self.frame.error_at_end(end, NotAnalyticReason::Kink);
        let mut jump = match expression.value_at(x, 128) {
            Ok(value) => value,
            // A value that is not known may differ, and one that does not exist cannot.
            Err(EvaluationError::Undecided | EvaluationError::TooLarge) => return Err(kink()),
            Err(
                EvaluationError::OutsideDomain
                | EvaluationError::Pole
                | EvaluationError::NotAnalytic,
            ) => return Ok(()),
        };
        for part in parts {
            let part = part.clone().without_zero_at(end, self.frame)?;
            let order = &part.powers[end] + to_rational(part.logs[1 - end]);
            if order.is_positive() || part.is_zero(self.frame) {
                continue;
            } else if part.powers[end].is_negative() || part.logs[end] > 0 {
                return Ok(());
            }
            jump = &jump - &part.factor.expression.value_at(x, 128).map_err(|_| kink())?;
        }
        if jump.is_zero() { Ok(()) } else { Err(kink()) }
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
        let near = || vec![SmoothFactor::from(Expression::Enclosure(value.ball.clone())).into()];
        Ok(value.exact.clone().map_or_else(near, number))
    }

    fn negative(&self, a: EndpointTerms) -> EndpointTerms {
        a.into_iter()
            .map(|part| EndpointTerm { factor: part.factor.map(|factor| -factor), ..part })
            .collect()
    }

    fn sum(
        &self,
        mut a: EndpointTerms,
        b: EndpointTerms,
    ) -> Result<EndpointTerms, EvaluationError> {
        b.into_iter().for_each(|part| self.insert(&mut a, part));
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
        if let Some(identity) = rewritten(function, |value| self.reaches(&a, value)) {
            return identity.evaluate_at(self, &a);
        }
        self.checked(match &a[..] {
            _ if *function == LOG => self.log(&a),
            [part @ EndpointTerm { logs: [0, 0], .. }] if *function == CBRT => {
                self.without_zeros(part).map(|EndpointTerm { powers, logs, factor }| {
                    let factor = factor.map(|factor| factor.call(&CBRT));
                    vec![EndpointTerm {
                        powers: powers.map(|power| power / to_rational(3)),
                        logs,
                        factor,
                    }]
                })
            }
            _ => self.apply(&a, function.parity, |argument| argument.call(function)),
        })
    }

    /// Inside the interval. The singular terms are positive there.
    fn sign(&self, a: &EndpointTerms) -> Result<Ordering, EvaluationError> {
        self.has_pieces.set(true);
        let mut common = Ordering::Equal;
        for part in a {
            let own = self.without_zeros(part).and_then(|part| match part.is_zero(self.frame) {
                true => Ok(common),
                false => part.factor.sign(self.frame),
            });
            match own.map_err(|rough| self.refuse(rough))? {
                own if common.is_eq() || own == common => common = own,
                _ => return Err(self.refuse(NotAnalyticReason::Kink.into())),
            }
        }
        Ok(common)
    }
}

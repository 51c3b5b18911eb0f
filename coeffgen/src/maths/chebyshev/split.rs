//! From a formula to a sum of parts, each a product of singular terms and a smooth factor.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use num_traits::{Signed, ToPrimitive, Zero};

use super::cover::Cover;
use super::identities::rewritten;
use super::part::raised;
use super::{Cause, Factor, Frame, Part, Rough};
use crate::formula::functions::{CBRT, Function, LOG, Parity};
use crate::formula::{Arithmetic, Expression, Real, Symbolic};
use crate::limits;
use crate::numbers::{Failure, Rational, ratio, rational, whole};
use crate::work;

/// No two are alike in their logarithms and the fractions of their powers.
type Parts = Vec<Part>;

/// The most operations in all the factors of a value.
const LARGEST_SIZE: usize = 20_000;

/// The factors are not yet proven smooth, and may have zeros or poles at the ends.
pub(crate) fn split(expression: &Expression, frame: &Frame) -> Result<Parts, Rough> {
    let splitter = Splitter { frame, refusal: RefCell::new(None), has_pieces: Cell::new(false) };
    let parts = expression
        .evaluate(&splitter)
        .map_err(|failure| splitter.refusal.take().unwrap_or(Cause::from(failure).into()))?;
    for end in (0..2).filter(|_| splitter.has_pieces.get()) {
        splitter.check_end(expression, &parts, end)?;
    }
    Ok(parts)
}

struct Splitter<'a> {
    frame: &'a Frame,
    /// The reason for the last failure.
    refusal: RefCell<Option<Rough>>,
    has_pieces: Cell<bool>,
}

fn number(value: impl Into<Symbolic>) -> Parts {
    vec![Factor::from(Expression::Constant(value.into())).into()]
}

impl Splitter<'_> {
    /// Keeps the reason for a refusal, and refuses what has grown too long.
    fn checked(&self, parts: Result<Parts, Rough>) -> Result<Parts, Failure> {
        let is_fair = |part: &Part| {
            let is_short = |power| rational::bits(power) <= limits::INDEX_BITS;
            part.logs.iter().all(|&l| l <= limits::L) && part.powers.iter().all(is_short)
        };
        let check = |parts: Parts| {
            let size: usize = parts.iter().map(|part| part.factor.size).sum();
            work::spend(100 * size as u64);
            work::check()?;
            (size <= LARGEST_SIZE && parts.iter().all(is_fair))
                .then_some(parts)
                .ok_or(Cause::TooLong.into())
        };
        parts.and_then(check).map_err(|rough| self.refuse(rough))
    }

    fn refuse(&self, rough: Rough) -> Failure {
        self.refusal.replace(Some(rough));
        Failure::NoSeries
    }

    fn without_lines(&self, part: &Part) -> Part {
        part.clone().without_line_at(0, self.frame).without_line_at(1, self.frame)
    }

    fn without_zeros(&self, part: &Part) -> Result<Part, Rough> {
        part.clone().without_zero_at(0, self.frame)?.without_zero_at(1, self.frame)
    }

    fn insert(&self, parts: &mut Parts, new: Part) {
        if new.factor.is_plain_zero() {
            return;
        }
        let is_alike = |old: &Part| {
            old.logs == new.logs
                && (0..2).all(|end| (&old.powers[end] - &new.powers[end]).is_integer())
        };
        let Some(old) = parts.iter().position(is_alike).map(|index| parts.remove(index)) else {
            return parts.push(new);
        };
        let least = [0, 1].map(|end| old.powers[end].clone().min(new.powers[end].clone()));
        let [old, new] = [old, new].map(|part| part.with_powers(least.clone(), self.frame));
        parts.push(Part { factor: old.factor.with(new.factor, Add::add), ..old });
    }

    fn times(&self, a: &Parts, b: &Parts) -> Result<Parts, Rough> {
        let size = |parts: &Parts| parts.iter().map(|part| part.factor.size).sum::<usize>();
        if size(a) * b.len() + size(b) * a.len() > LARGEST_SIZE {
            return Err(Cause::TooLong.into());
        }
        let (mut product, b): (_, Parts) =
            (Vec::new(), b.iter().map(|y| self.without_lines(y)).collect());
        for x in a.iter().map(|x| self.without_lines(x)) {
            for y in &b {
                let part = Part {
                    powers: [0, 1].map(|end| &x.powers[end] + &y.powers[end]),
                    logs: [0, 1].map(|end| x.logs[end] + y.logs[end]),
                    factor: x.factor.clone().with(y.factor.clone(), Mul::mul),
                };
                self.insert(&mut product, part);
            }
        }
        Ok(product)
    }

    fn raise(&self, a: &Parts, exponent: &Rational) -> Result<Parts, Rough> {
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
                Ok(vec![Part {
                    powers: part.powers.map(|power| power * exponent),
                    logs: part.logs.map(|l| l.saturating_mul(count.unwrap_or(0))),
                    factor: part.factor.map(|factor| raised(factor, exponent)),
                }])
            }
            (_, Some(count)) if count > limits::L => Err(Cause::TooLong.into()),
            (_, Some(count)) => (1..count).try_fold(a.clone(), |power, _| self.times(&power, a)),
            _ => self.apply(a, None, |base| raised(base, exponent)),
        }
    }

    fn log(&self, a: &Parts) -> Result<Parts, Rough> {
        let log = |argument: Expression| argument.call(&LOG);
        let [part @ Part { logs: [0, 0], .. }] = &a[..] else { return self.apply(a, None, log) };
        let Part { powers, factor, .. } = self.without_zeros(part)?;
        let mut parts = Vec::new();
        self.insert(&mut parts, factor.map(log).into());
        for (power, logs) in powers.into_iter().zip([[1, 0], [0, 1]]) {
            parts.extend((!power.is_zero()).then(|| Part { logs, ..number(-power).remove(0) }));
        }
        Ok(parts)
    }

    /// An analytic function g of a smooth argument, or of A + W where W is a root times a smooth one.
    ///
    /// The even part of g(A + W) in that root is smooth, and so is the odd part over the root.
    fn apply(
        &self,
        a: &Parts,
        parity: Option<Parity>,
        g: impl Fn(Expression) -> Expression,
    ) -> Result<Parts, Rough> {
        let is_singular = |part: &&Part| part.is_singular_at(0) || part.is_singular_at(1);
        let (singular, smooth): (Vec<_>, Vec<_>) = a.iter().partition(is_singular);
        let flat = |part: &Part| part.clone().with_powers(Default::default(), self.frame).factor;
        let smooth = smooth.first().map(|part| flat(part));
        let zero = || Expression::from(whole(0)).into();
        let Some(&root) = singular.first() else {
            return Ok(vec![smooth.unwrap_or_else(zero).map(g).into()]);
        };
        let end = usize::from(!root.is_singular_at(0));
        let branch = self.frame.rough_at(end, Cause::Branch);
        if singular.len() > 1
            || root.is_singular_at(1 - end)
            || root.logs[end] > 0
            || *root.powers[end].denom() != 2.into()
        {
            return Err(branch);
        }
        let over_root = |odd: Factor| Part::from(odd).with_power(end, ratio(1, 2), self.frame);
        match (&smooth, parity) {
            (None, Some(Parity::Even)) => return Ok(vec![flat(root).map(g).into()]),
            (None, Some(Parity::Odd)) => return Ok(vec![over_root(flat(root).map(g))]),
            _ => {}
        }
        let smooth = smooth.unwrap_or_else(zero);
        let [plus, minus] =
            [Add::add, Sub::sub].map(|side| smooth.clone().with(flat(root), side).map(&g));
        let half = |sum: Expression| sum / whole(2).into();
        let [even, odd] =
            [Add::add, Sub::sub].map(|side| plus.clone().with(minus.clone(), side).map(half));
        // g(A - W) is no part of the formula, and may have a singularity of its own.
        Cover::new(&even, self.frame)
            .map_err(|rough| if rough.cause == Cause::Exhausted { rough } else { branch })?;
        Ok(vec![even.into(), over_root(odd)])
    }

    /// Whether a smooth argument has this value at an end.
    fn reaches(&self, a: &Parts, value: i32) -> bool {
        let [part] = &a[..] else { return false };
        let flat = part.clone().with_powers(Default::default(), self.frame).factor.expression;
        let is_at = |end| flat.at(end, 64).is_ok_and(|own| own.to_rational() == Some(whole(value)));
        !part.is_singular_at(0) && !part.is_singular_at(1) && self.frame.ends.iter().any(is_at)
    }

    /// An `if` can give an end another value than the branch that holds inside.
    fn check_end(&self, expression: &Expression, parts: &Parts, end: usize) -> Result<(), Rough> {
        let x = &self.frame.ends[end];
        let Ok(mut jump) = expression.at(x, 128) else { return Ok(()) };
        let kink = || self.frame.rough_at(end, Cause::Kink);
        for part in parts {
            let part = part.clone().without_zero_at(end, self.frame)?;
            let order = &part.powers[end] + whole(part.logs[1 - end]);
            if order.is_positive() || part.is_zero(self.frame) {
                continue;
            } else if part.powers[end].is_negative() || part.logs[end] > 0 {
                return Ok(());
            }
            jump = &jump - &part.factor.expression.at(x, 128).map_err(|_| kink())?;
        }
        if jump.is_zero() { Ok(()) } else { Err(kink()) }
    }
}

impl Arithmetic for Splitter<'_> {
    type Value = Parts;

    fn bits(&self) -> u32 {
        128
    }

    fn variable(&self) -> Parts {
        vec![Factor::from(Expression::Variable).into()]
    }

    fn constant(&self, value: &Real) -> Result<Parts, Failure> {
        let near = || vec![Factor::from(Expression::Near(value.ball.clone())).into()];
        Ok(value.exact.clone().map_or_else(near, number))
    }

    fn negative(&self, a: Parts) -> Parts {
        a.into_iter()
            .map(|part| Part { factor: part.factor.map(|factor| -factor), ..part })
            .collect()
    }

    fn sum(&self, mut a: Parts, b: Parts) -> Result<Parts, Failure> {
        b.into_iter().for_each(|part| self.insert(&mut a, part));
        Ok(a)
    }

    fn product(&self, a: Parts, b: Parts) -> Result<Parts, Failure> {
        self.checked(self.times(&a, &b))
    }

    fn quotient(&self, a: Parts, b: Parts) -> Result<Parts, Failure> {
        self.product(a, self.power(b, &whole(-1))?)
    }

    fn power(&self, a: Parts, exponent: &Rational) -> Result<Parts, Failure> {
        self.checked(self.raise(&a, exponent))
    }

    fn call(&self, function: &'static Function, a: Parts) -> Result<Parts, Failure> {
        if let Some(identity) = rewritten(function, |value| self.reaches(&a, value)) {
            return identity.evaluate_at(self, &a);
        }
        self.checked(match &a[..] {
            _ if *function == LOG => self.log(&a),
            [part @ Part { logs: [0, 0], .. }] if *function == CBRT => {
                self.without_zeros(part).map(|Part { powers, logs, factor }| {
                    let factor = factor.map(|factor| factor.call(&CBRT));
                    vec![Part { powers: powers.map(|power| power / whole(3)), logs, factor }]
                })
            }
            _ => self.apply(&a, function.parity, |argument| argument.call(function)),
        })
    }

    /// Inside the interval. The singular terms are positive there.
    fn sign(&self, a: &Parts) -> Result<Ordering, Failure> {
        self.has_pieces.set(true);
        let mut common = Ordering::Equal;
        for part in a {
            let own = self.without_zeros(part).and_then(|part| match part.is_zero(self.frame) {
                true => Ok(common),
                false => part.factor.sign(self.frame),
            });
            match own.map_err(|rough| self.refuse(rough))? {
                own if common.is_eq() || own == common => common = own,
                _ => return Err(self.refuse(Cause::Kink.into())),
            }
        }
        Ok(common)
    }
}

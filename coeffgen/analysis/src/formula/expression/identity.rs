//! Proves identities algebraically: that an expression is zero, or is even, odd or periodic.
//!
//! The prover uses the first to report an error of exactly 0. Series and quadrature rules use the
//! second to make coefficients exactly 0. Both work by bringing the expression into the normal form
//! of `Symbolic`, so they find only the identities that this form makes evident.
//!
//! The rewriting rules of `Symbolic` are valid wherever every operation has a value. An `if` breaks
//! that condition, because the branch that is not taken may have none. So branches are never
//! combined into one form. Instead the identity is checked separately for each case, which is a
//! choice of outcome for every comparison. Cases that no x can produce only make the check stricter.
//!
//! A proven identity holds at every x where the expression can be evaluated without a limit, except
//! possibly at the finitely many x where the polynomial base of a general power is zero.

use num_traits::Signed;

use super::Expression;
use crate::formula::Symbolic;
use crate::formula::syntax::ComparisonOperator;
use crate::work;

/// The check gives up after this many cases. A chain of `if`s has one case for each piece, but
/// independent comparisons double the count, so this allows ten of those.
const MAX_CASES: usize = 1 << 10;

/// The relation between f(c + t) and f(c - t), for a centre c.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symmetry {
    /// The two are equal.
    Even,
    /// Their sum is zero.
    Odd,
    /// Their sum is a constant other than zero.
    OddPlusConstant,
}

impl Expression {
    /// Returns `true` if the expression is proven to be zero, with the exceptions that the top of
    /// this file names. A result of `false` proves nothing.
    pub fn is_identically_zero(&self) -> bool {
        let x = Symbolic::variable();
        holds_in_every_case(|case| self.normal_form(&x, case).is_some_and(|form| form.is_zero()))
    }

    /// Returns the symmetry about `centre` that can be proven. A result of `None` proves nothing.
    pub fn symmetry(&self, centre: &Symbolic) -> Option<Symmetry> {
        let t = Symbolic::variable();
        let (mut is_even, mut has_constant_sum, mut common_sum) = (true, true, None);
        let is_symmetric = holds_in_every_case(|case| {
            let Some(right) = self.normal_form(&(centre + &t), case) else { return false };
            let Some(left) = self.normal_form(&(centre - &t), case) else { return false };
            let sum = &right + &left;
            is_even &= (&right - &left).is_zero();
            has_constant_sum &= sum.is_constant();
            has_constant_sum &= *common_sum.get_or_insert_with(|| sum.clone()) == sum;
            is_even || has_constant_sum
        });
        if !is_symmetric {
            None
        } else if is_even {
            Some(Symmetry::Even)
        } else if common_sum?.is_zero() {
            Some(Symmetry::Odd)
        } else {
            Some(Symmetry::OddPlusConstant)
        }
    }

    /// Returns `true` if f(x + `period`) is proven to equal f(x). A result of `false` proves nothing.
    #[cfg(feature = "function")]
    pub fn has_period(&self, period: &Symbolic) -> bool {
        let x = Symbolic::variable();
        holds_in_every_case(|case| {
            let forms = self.normal_form(&(&x + period), case).zip(self.normal_form(&x, case));
            forms.is_some_and(|(shifted, form)| (&shifted - &form).is_zero())
        })
    }

    /// Returns the normal form in the given case, with `x` substituted for the variable. Returns
    /// `None` if there is no exact form, if it is too long, or if it divides by zero.
    fn normal_form(&self, x: &Symbolic, case: &mut Case) -> Option<Symbolic> {
        let mut form_of = |operand: &Self| operand.normal_form(x, case);
        let form = match self {
            Self::Constant(exact) => exact.clone(),
            Self::Enclosure(_) => return None,
            #[cfg(feature = "special")]
            Self::Implicit(..) => return None,
            Self::Variable => x.clone(),
            Self::Negative(inner) => -&form_of(inner)?,
            Self::Sum(terms) => {
                terms.iter().try_fold(0.into(), |sum, term| (&sum + &form_of(term)?).if_small())?
            }
            Self::Product(factors) => {
                let mut product = Symbolic::from(1);
                for (factor, divides) in factors {
                    let factor = form_of(factor)?;
                    let next =
                        if *divides { product.checked_div(&factor)? } else { &product * &factor };
                    product = next.if_small()?;
                }
                product
            }
            Self::Power(base, exponent) => form_of(base)?.power(exponent)?,
            Self::GeneralPower(operands) => {
                let (base, exponent) = (form_of(&operands[0])?, form_of(&operands[1])?);
                // The rule b^y = exp(y log b) needs b > 0. A polynomial other than 0 has finitely
                // many zeros, but any other base may be zero on a whole interval.
                let is_rarely_zero = operands[0].is_polynomial() && !base.is_zero();
                if is_rarely_zero || case.is_positive(base.clone()) {
                    (&exponent * &base.log()?).if_small()?.exp()
                } else if case.is_positive(exponent) {
                    0.into()
                } else {
                    // The only remaining power that has a value is 0^0.
                    1.into()
                }
            }
            Self::Call(function, argument) => form_of(argument)?.call(function),
            Self::Abs(inner) => form_of(inner)?.abs(),
            Self::Max(operands) => {
                // max(a, b) = (a + b + |a - b|) / 2.
                let (a, b) = (form_of(&operands[0])?, form_of(&operands[1])?);
                let distance = (&a - &b).if_small()?.abs();
                (&(&a + &b).if_small()? + &distance).checked_div(&2.into())?
            }
            Self::If(comparison, operands) => {
                let test = form_of(&operands[0])?;
                let holds = match comparison {
                    ComparisonOperator::Greater => case.is_positive(test),
                    ComparisonOperator::Less => case.is_positive(-&test),
                    ComparisonOperator::LessOrEqual => !case.is_positive(test),
                    ComparisonOperator::GreaterOrEqual => !case.is_positive(-&test),
                    ComparisonOperator::Equal => return None,
                };
                operands[Self::branch_index(holds)].normal_form(x, case)?
            }
            Self::Polynomial(polynomial, argument) => {
                let argument = form_of(argument)?;
                let horner_step = |sum, c: _| (&(&sum * &argument) + &Symbolic::from(c)).if_small();
                polynomial.coefficients().rev().try_fold(Symbolic::from(0), horner_step)?
            }
        };
        form.if_small()
    }

    /// Returns whether the expression is written as a polynomial in the variable.
    fn is_polynomial(&self) -> bool {
        match self {
            Self::Constant(_) | Self::Variable => true,
            Self::Negative(inner) | Self::Polynomial(_, inner) => inner.is_polynomial(),
            Self::Sum(terms) => terms.iter().all(Self::is_polynomial),
            Self::Product(factors) => factors.iter().all(|(factor, divides)| {
                if *divides { matches!(factor, Self::Constant(_)) } else { factor.is_polynomial() }
            }),
            Self::Power(base, exponent) => {
                exponent.is_integer() && exponent.is_positive() && base.is_polynomial()
            }
            _ => false,
        }
    }
}

/// Runs `check` once for each case, by a depth-first search of the comparisons that it asks about.
/// Returns `false` as soon as one run does, or if there are too many cases.
fn holds_in_every_case(mut check: impl FnMut(&mut Case) -> bool) -> bool {
    let mut case = Case::default();
    for _ in 0..MAX_CASES {
        if work::check().is_err() || !check(&mut case) {
            return false;
        }
        if !case.advance() {
            return true;
        }
    }
    false
}

/// An assumption, for each quantity whose sign matters, about whether it is positive.
#[derive(Default)]
struct Case {
    /// The distinct quantities that the current run has asked about, in the order of asking.
    quantities: Vec<Symbolic>,
    /// The answer for each quantity. At the start of a run, this holds the answers to replay.
    answers: Vec<bool>,
}

impl Case {
    /// Returns whether `quantity` is positive in this case. Equal forms get the same answer.
    fn is_positive(&mut self, quantity: Symbolic) -> bool {
        if let Some(value) = quantity.to_rational() {
            return value.is_positive();
        }
        let known = self.quantities.iter().position(|other| *other == quantity);
        let index = known.unwrap_or_else(|| {
            self.quantities.push(quantity);
            self.quantities.len() - 1
        });
        if index == self.answers.len() {
            self.answers.push(false);
        }
        self.answers[index]
    }

    /// Moves to the next case, by changing the last `false` answer to `true` and forgetting those
    /// after it. Returns `false` if every case has been visited.
    fn advance(&mut self) -> bool {
        let Some(last_false) = self.answers.iter().rposition(|&answer| !answer) else {
            return false;
        };
        self.answers.truncate(last_false);
        self.answers.push(true);
        self.quantities.clear();
        true
    }
}

//! Recognises a formula as a weight for Gaussian quadrature on an infinite interval, such as
//! x^(3/2) exp(-3x) on [0, ∞) or exp(-x²/2) on the whole line.
//!
//! The supported weights are sums of powers of d times exp(-s d^p), with s and p positive, where d
//! is the distance from the finite end or from the centre of symmetry. Their moments are values of
//! Γ. To recognise one, the formula is evaluated symbolically with x = origin ± d, in an arithmetic
//! whose values all have the form (sum of powers of d) exp(sum of powers of d).

use std::cmp::Ordering;

use num_traits::{Signed, Zero};

use super::expression::Arithmetic;
use super::functions::{CBRT, EXP, EXP2, EXP10, Function, LOG};
use super::{Expression, Real, Symbolic};
use crate::collect::{CollectVec, concatenated};
use crate::limits;
use crate::numbers::rational::{self, floor_to_usize};
use crate::numbers::{EvaluationError, Rational, ratio, to_rational};
use crate::sorted::Map;

/// The precision at which the signs of the formula's constants are decided.
const BITS: u32 = 256;
/// The greatest number of powers in a sum. It bounds the cost of multiplying out, and of each
/// moment.
const MAX_TERMS: usize = 32;

/// The weight Σ c |t|^α exp(-|t|^p), where x = origin + span t. All the coefficients c have the
/// same sign.
pub struct DecayingWeight {
    /// The pairs (α, c), by ascending α. Every α is above -1.
    pub terms: Vec<(Rational, Symbolic)>,
    /// The positive power p.
    pub power: Rational,
    pub origin: Symbolic,
    pub span: Symbolic,
    /// Whether the span is negative, so that the interval extends to -∞ from a finite end.
    pub is_reflected: bool,
    /// Whether t runs over the whole line, rather than from 0 to ∞.
    pub is_two_sided: bool,
}

/// The reason why a formula is not a [`DecayingWeight`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DecayingWeightError {
    /// The formula does not have the supported form.
    OtherForm,
    /// The formula is identically zero.
    Zero,
    /// The formula does not decay fast enough for every polynomial to be integrable against it.
    Grows,
    /// A power α is -1 or less, so the integral diverges at the origin.
    Diverges,
    /// The coefficients c have both signs.
    MayChangeSign,
    /// On the whole line, the formula is not symmetric about its centre.
    Asymmetric,
    /// The sign of a constant in the formula could not be decided.
    Undecided,
}

impl DecayingWeight {
    /// Recognises a weight on [`end`, ∞), or on (-∞, `end`] if `is_reflected` is set.
    pub fn one_sided(
        weight: &Expression,
        end: Symbolic,
        is_reflected: bool,
    ) -> Result<Self, DecayingWeightError> {
        Self::new(expand(weight, &end, is_reflected)?, end, is_reflected, false)
    }

    /// Recognises a weight on the whole line. Its centre is the vertex of the exponent if that has
    /// a linear and a quadratic term, and is otherwise 0.
    pub fn two_sided(weight: &Expression) -> Result<Self, DecayingWeightError> {
        let exponent = expand(weight, &0.into(), false)?.exponent.0;
        let centre = match (exponent.get(&to_rational(1)), exponent.get(&to_rational(2))) {
            (Some(linear), Some(square)) => exact_value(linear.divided_by(&square.scaled(-2, 1)))?,
            _ => 0.into(),
        };
        let (above, below) = (expand(weight, &centre, false)?, expand(weight, &centre, true)?);
        let differences =
            [above.factor.minus(&below.factor), above.exponent.minus(&below.exponent)];
        Self::new(below, centre.clone(), true, true)?;
        let decay = Self::new(above, centre, false, true)?;
        for difference in differences {
            let difference = difference.map_err(|_| DecayingWeightError::Asymmetric)?;
            if difference.0.values().any(|coefficient| coefficient.sign().is_ok()) {
                return Err(DecayingWeightError::Asymmetric);
            } else if !difference.0.is_empty() {
                return Err(DecayingWeightError::Undecided);
            }
        }
        Ok(decay)
    }

    /// Checks that a formula in d is a valid weight, and scales d so that its exponent becomes
    /// -t^p.
    fn new(
        form: ExponentialProduct,
        origin: Symbolic,
        is_reflected: bool,
        is_two_sided: bool,
    ) -> Result<Self, DecayingWeightError> {
        let ExponentialProduct { factor, exponent } = form;
        let is_undecided = |(_, constant): &(Rational, Real)| constant.sign().is_err();
        if factor.0.iter().any(is_undecided) || exponent.0.iter().any(is_undecided) {
            return Err(DecayingWeightError::Undecided);
        }
        let (lowest, _) = factor.0.first().ok_or(DecayingWeightError::Zero)?;
        let is_decaying = |(power, rate): &&(Rational, Real)| {
            power.is_positive() && rate.sign() == Ok(Ordering::Less)
        };
        let (power, rate) =
            exponent.0.last().filter(is_decaying).ok_or(DecayingWeightError::Grows)?;
        if exponent.0.len() > 1 {
            return Err(DecayingWeightError::OtherForm);
        } else if *lowest <= to_rational(-1) {
            return Err(DecayingWeightError::Diverges);
        }
        factor.sign().map_err(|_| DecayingWeightError::MayChangeSign)?;
        // With the exponent -s d^p, d = s^(-1/p) t. So d^α is t^α times this factor.
        let scale_power = |alpha: &Rational| (-rate).power(&-(alpha / power));
        let term = |(alpha, c): &(Rational, Real)| {
            Ok((
                alpha.clone(),
                exact_value(scale_power(alpha).map(|scale_power| &scale_power * c))?,
            ))
        };
        let span = exact_value(scale_power(&to_rational(1)))?;
        Ok(Self {
            terms: factor.0.iter().try_map_to_vec(term)?,
            power: power.clone(),
            origin,
            span: if is_reflected { -&span } else { span },
            is_reflected,
            is_two_sided,
        })
    }
}

/// Returns the exact value of a constant. A weight is unsupported if one of its constants has none.
fn exact_value(number: Result<Real, EvaluationError>) -> Result<Symbolic, DecayingWeightError> {
    number.ok().and_then(|number| number.exact).ok_or(DecayingWeightError::OtherForm)
}

/// Returns the formula as a function of d > 0, with x = origin + d, or origin - d if `is_reflected`
/// is set.
fn expand(
    weight: &Expression,
    origin: &Symbolic,
    is_reflected: bool,
) -> Result<ExponentialProduct, DecayingWeightError> {
    let origin =
        Real::from_exact(origin.clone(), BITS).map_err(|_| DecayingWeightError::OtherForm)?;
    let direction = Real::rational(&to_rational(if is_reflected { -1 } else { 1 }), BITS);
    let x = PowerSum::sum(vec![(to_rational(0), origin), (to_rational(1), direction)]);
    x.and_then(|x| weight.evaluate(&Substitution(x.into())))
        .map_err(|_| DecayingWeightError::OtherForm)
}

/// A sum of rational powers of d, as a map from each power to its coefficient. Coefficients that
/// are proven to be zero are left out.
#[derive(Clone, Default)]
struct PowerSum(Map<Rational, Real>);

impl PowerSum {
    /// Adds up pairs of a power and a coefficient. Fails if the result is past the limits on size.
    fn sum(terms: Vec<(Rational, Real)>) -> Result<Self, EvaluationError> {
        let mut sum = Map::new();
        for (power, coefficient) in terms {
            if power.abs() > to_rational(limits::MAX_M)
                || rational::bit_length(&power) > limits::MAX_INDEX_BITS
            {
                return Err(EvaluationError::TooLarge);
            }
            let total = sum
                .remove(&power)
                .map_or_else(|| coefficient.clone(), |other| &other + &coefficient);
            if !total.is_zero() {
                sum.insert(power, total);
            }
        }
        if sum.len() > MAX_TERMS { Err(EvaluationError::TooLarge) } else { Ok(Self(sum)) }
    }

    fn term(power: Rational, coefficient: Real) -> Result<Self, EvaluationError> {
        Self::sum(vec![(power, coefficient)])
    }

    fn plus(&self, other: &Self) -> Result<Self, EvaluationError> {
        Self::sum(concatenated(&self.0, &other.0))
    }

    fn times(&self, other: &Self) -> Result<Self, EvaluationError> {
        let mut terms = Vec::new();
        for (p, c) in self.0.iter() {
            for (q, d) in other.0.iter() {
                terms.push((p + q, c * d));
            }
        }
        Self::sum(terms)
    }

    fn scaled(&self, factor: &Real) -> Self {
        let mut scaled = self.clone();
        for c in scaled.0.values_mut() {
            *c = &*c * factor;
        }
        scaled
    }

    fn negated(&self) -> Self {
        self.scaled(&Real::rational(&to_rational(-1), BITS))
    }

    fn minus(&self, other: &Self) -> Result<Self, EvaluationError> {
        self.plus(&other.negated())
    }

    /// Returns whether two sums are proven to be equal.
    fn equals(&self, other: &Self) -> bool {
        self.minus(other).is_ok_and(|difference| difference.0.is_empty())
    }

    /// Returns the sign that all the coefficients share, which is then the sign of the sum for d >
    /// 0.
    fn sign(&self) -> Result<Ordering, EvaluationError> {
        let mut signs = self.0.values().map(Real::sign);
        let first = signs.next().unwrap_or(Ok(Ordering::Equal))?;
        if signs.all(|sign| sign == Ok(first)) {
            Ok(first)
        } else {
            Err(EvaluationError::Undecided)
        }
    }
}

/// The function `factor` exp(`exponent`) of d, where the exponent has no constant term.
#[derive(Clone)]
struct ExponentialProduct {
    factor: PowerSum,
    exponent: PowerSum,
}

impl From<PowerSum> for ExponentialProduct {
    fn from(factor: PowerSum) -> Self {
        Self { factor, exponent: PowerSum::default() }
    }
}

/// The arithmetic that evaluates a formula with this value in place of x. An operation whose result
/// is not an [`ExponentialProduct`] fails with `NotAnalytic`.
struct Substitution(ExponentialProduct);

impl Arithmetic for Substitution {
    type Value = ExponentialProduct;

    fn bits(&self) -> u32 {
        BITS
    }

    fn variable(&self) -> ExponentialProduct {
        self.0.clone()
    }

    fn constant(&self, value: &Real) -> Result<ExponentialProduct, EvaluationError> {
        Ok(PowerSum::term(to_rational(0), value.clone())?.into())
    }

    fn negative(&self, a: ExponentialProduct) -> ExponentialProduct {
        ExponentialProduct { factor: a.factor.negated(), exponent: a.exponent }
    }

    fn sum(
        &self,
        a: ExponentialProduct,
        b: ExponentialProduct,
    ) -> Result<ExponentialProduct, EvaluationError> {
        a.exponent.equals(&b.exponent).then_some(()).ok_or(EvaluationError::NotAnalytic)?;
        Ok(ExponentialProduct { factor: a.factor.plus(&b.factor)?, exponent: a.exponent })
    }

    fn product(
        &self,
        a: ExponentialProduct,
        b: ExponentialProduct,
    ) -> Result<ExponentialProduct, EvaluationError> {
        Ok(ExponentialProduct {
            factor: a.factor.times(&b.factor)?,
            exponent: a.exponent.plus(&b.exponent)?,
        })
    }

    fn quotient(
        &self,
        a: ExponentialProduct,
        b: ExponentialProduct,
    ) -> Result<ExponentialProduct, EvaluationError> {
        self.product(a, self.power(b, &to_rational(-1))?)
    }

    fn power(
        &self,
        a: ExponentialProduct,
        power: &Rational,
    ) -> Result<ExponentialProduct, EvaluationError> {
        let one = Real::rational(&to_rational(1), BITS);
        let factor = match a.factor.0.first() {
            Some((term_power, c)) if a.factor.0.len() == 1 => {
                PowerSum::term(term_power * power, c.power(power)?)?
            }
            _ if power.is_integer() && power.is_positive() && *power <= to_rational(MAX_TERMS) => {
                let mut product = PowerSum::term(to_rational(0), one)?;
                for _ in 0..floor_to_usize(power) {
                    product = product.times(&a.factor)?;
                }
                product
            }
            _ => return Err(EvaluationError::NotAnalytic),
        };
        let exponent = if power.is_zero() {
            PowerSum::default()
        } else {
            a.exponent.scaled(&Real::rational(power, BITS))
        };
        Ok(ExponentialProduct { factor, exponent })
    }

    fn call(
        &self,
        function: &'static Function,
        a: ExponentialProduct,
    ) -> Result<ExponentialProduct, EvaluationError> {
        if function == &CBRT {
            return self.power(a, &ratio(1, 3));
        }
        a.exponent.0.is_empty().then_some(()).ok_or(EvaluationError::NotAnalytic)?;
        let number = |value: u8| Real::rational(&to_rational(value), BITS);
        // Any function of a constant is a constant. Otherwise only an exponential stays in the
        // family: b^(c + rest) = b^c exp(rest log b).
        let mut rest = a.factor;
        let at_zero = rest.0.remove(&to_rational(0)).unwrap_or_else(|| number(0)).call(function)?;
        let log_of_base = match function {
            _ if function == &EXP || rest.0.is_empty() => number(1),
            _ if function == &EXP2 => number(2).call(&LOG)?,
            _ if function == &EXP10 => number(10).call(&LOG)?,
            _ => return Err(EvaluationError::NotAnalytic),
        };
        Ok(ExponentialProduct {
            factor: PowerSum::term(to_rational(0), at_zero)?,
            exponent: rest.scaled(&log_of_base),
        })
    }

    fn sign(&self, a: &ExponentialProduct) -> Result<Ordering, EvaluationError> {
        a.factor.sign()
    }
}

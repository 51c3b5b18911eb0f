//! A formula as a weight on an infinite interval: powers of the distance d from its end or its
//! centre, times exp(-s d^p).

use std::cmp::Ordering;

use num_traits::{Signed, Zero};

use super::expression::Arithmetic;
use super::functions::{CBRT, EXP, EXP2, EXP10, Function, LOG};
use super::{Expression, Real, Symbolic};
use crate::limits;
use crate::numbers::rational::{self, floor_to_usize};
use crate::numbers::{EvaluationError, Rational, ratio, to_rational};
use crate::sorted::Map;

/// Enough to tell the signs of constants.
const BITS: u32 = 256;
const MOST_TERMS: usize = 32;

/// The sum of c |t|^α exp(-|t|^p), with x = origin + span t. All the c have one sign.
pub(crate) struct DecayingWeight {
    /// α and c, by ascending α.
    pub terms: Vec<(Rational, Symbolic)>,
    pub power: Rational,
    pub origin: Symbolic,
    pub span: Symbolic,
    /// Whether the span is negative.
    pub is_reflected: bool,
    /// Whether t takes both signs. If not, it runs from 0.
    pub is_two_sided: bool,
}

/// Why a formula is no such weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DecayingWeightError {
    OtherForm,
    Zero,
    /// It does not fall fast enough for every polynomial to have an integral.
    Grows,
    /// A power is -1 or less.
    Diverges,
    MayChangeSign,
    Asymmetric,
    /// The sign of a constant in the formula could not be decided.
    Undecided,
}

impl DecayingWeight {
    /// From a finite end upwards, or downwards if `is_reflected`.
    pub fn one_sided(
        weight: &Expression,
        end: Symbolic,
        is_reflected: bool,
    ) -> Result<Self, DecayingWeightError> {
        Self::new(expand(weight, &end, is_reflected)?, end, is_reflected, false)
    }

    /// The centre is 0, or where a quadratic exponent has its vertex.
    pub fn two_sided(weight: &Expression) -> Result<Self, DecayingWeightError> {
        let exponent = expand(weight, &0.into(), false)?.exponent.0;
        let centre = match (exponent.get(&to_rational(1)), exponent.get(&to_rational(2))) {
            (Some(linear), Some(square)) => exact(linear.divided_by(&square.scaled(-2, 1)))?,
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

    fn new(
        form: ExponentialProduct,
        origin: Symbolic,
        is_reflected: bool,
        is_two_sided: bool,
    ) -> Result<Self, DecayingWeightError> {
        let ExponentialProduct { factor, exponent } = form;
        if factor.0.values().chain(exponent.0.values()).any(|constant| constant.sign().is_err()) {
            return Err(DecayingWeightError::Undecided);
        }
        let (lowest, _) = factor.0.first().ok_or(DecayingWeightError::Zero)?;
        let falls = |(power, rate): &&(Rational, Real)| {
            power.is_positive() && rate.sign() == Ok(Ordering::Less)
        };
        let (power, rate) = exponent.0.last().filter(falls).ok_or(DecayingWeightError::Grows)?;
        if exponent.0.len() > 1 {
            return Err(DecayingWeightError::OtherForm);
        } else if *lowest <= to_rational(-1) {
            return Err(DecayingWeightError::Diverges);
        }
        factor.sign().map_err(|_| DecayingWeightError::MayChangeSign)?;
        // d = s^(-1/p) t
        let unit = |alpha: &Rational| (-rate).power(&-(alpha / power));
        let term = |(alpha, c): &(Rational, Real)| {
            Ok((alpha.clone(), exact(unit(alpha).map(|unit| &unit * c))?))
        };
        let span = exact(unit(&to_rational(1)))?;
        Ok(Self {
            terms: factor.0.iter().map(term).collect::<Result<_, _>>()?,
            power: power.clone(),
            origin,
            span: if is_reflected { -&span } else { span },
            is_reflected,
            is_two_sided,
        })
    }
}

fn exact(number: Result<Real, EvaluationError>) -> Result<Symbolic, DecayingWeightError> {
    number.ok().and_then(|number| number.exact).ok_or(DecayingWeightError::OtherForm)
}

fn expand(
    weight: &Expression,
    origin: &Symbolic,
    is_reflected: bool,
) -> Result<ExponentialProduct, DecayingWeightError> {
    let origin =
        Real::from_exact(origin.clone(), BITS).map_err(|_| DecayingWeightError::OtherForm)?;
    let direction = Real::rational(&to_rational(if is_reflected { -1 } else { 1 }), BITS);
    let x = PowerSum::sum([(to_rational(0), origin), (to_rational(1), direction)]);
    x.and_then(|x| weight.evaluate(&Substitution(x.into())))
        .map_err(|_| DecayingWeightError::OtherForm)
}

/// Coefficients by powers of d. None is known to be zero.
#[derive(Clone, Default)]
struct PowerSum(Map<Rational, Real>);

impl PowerSum {
    fn sum(terms: impl IntoIterator<Item = (Rational, Real)>) -> Result<Self, EvaluationError> {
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
        if sum.len() > MOST_TERMS { Err(EvaluationError::TooLarge) } else { Ok(Self(sum)) }
    }

    fn term(power: Rational, coefficient: Real) -> Result<Self, EvaluationError> {
        Self::sum([(power, coefficient)])
    }

    fn plus(&self, other: &Self) -> Result<Self, EvaluationError> {
        Self::sum([&*self.0, &*other.0].concat())
    }

    fn times(&self, other: &Self) -> Result<Self, EvaluationError> {
        Self::sum(self.0.iter().flat_map(|(p, c)| other.0.iter().map(move |(q, d)| (p + q, c * d))))
    }

    fn scaled(&self, factor: &Real) -> Self {
        let mut scaled = self.clone();
        scaled.0.values_mut().for_each(|c| *c = &*c * factor);
        scaled
    }

    fn negated(&self) -> Self {
        self.scaled(&Real::rational(&to_rational(-1), BITS))
    }

    fn minus(&self, other: &Self) -> Result<Self, EvaluationError> {
        self.plus(&other.negated())
    }

    fn equals(&self, other: &Self) -> bool {
        self.minus(other).is_ok_and(|difference| difference.0.is_empty())
    }

    /// The sign of every coefficient.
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

/// factor × exp(exponent), where the exponent has no constant term.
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

/// Evaluation with this for x. What leaves the family fails with `NoSeries`.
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
            Some((own, c)) if a.factor.0.len() == 1 => {
                PowerSum::term(own * power, c.power(power)?)?
            }
            _ if power.is_integer() && power.is_positive() && *power <= to_rational(MOST_TERMS) => {
                (0..floor_to_usize(power))
                    .try_fold(PowerSum::term(to_rational(0), one)?, |product, _| {
                        product.times(&a.factor)
                    })?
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

//! A formula as a weight on an infinite interval: powers of the distance d from its end or its
//! centre, times exp(-s d^p).

use std::cmp::Ordering;

use num_traits::{Signed, Zero};

use super::expression::Arithmetic;
use super::functions::{CBRT, EXP, EXP2, EXP10, Function, LOG};
use super::{Expression, Real, Symbolic};
use crate::limits;
use crate::numbers::rational::{self, floor};
use crate::numbers::{Failure, Rational, ratio, whole};
use crate::sorted::Map;

/// Enough to tell the signs of constants.
const BITS: u32 = 256;
const MOST_TERMS: usize = 32;

/// The sum of c |t|^α exp(-|t|^p), with x = origin + span t. All the c have one sign.
pub(crate) struct Decay {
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
pub(crate) enum NoDecay {
    OtherForm,
    Zero,
    /// It does not fall fast enough for every polynomial to have an integral.
    Grows,
    /// A power is -1 or less.
    Diverges,
    MayChangeSign,
    Lopsided,
}

impl Decay {
    /// From a finite end upwards, or downwards if `is_reflected`.
    pub fn one_sided(
        weight: &Expression,
        end: Symbolic,
        is_reflected: bool,
    ) -> Result<Self, NoDecay> {
        Self::new(expand(weight, &end, is_reflected)?, end, is_reflected, false)
    }

    /// The centre is 0, or where a quadratic exponent has its vertex.
    pub fn two_sided(weight: &Expression) -> Result<Self, NoDecay> {
        let exponent = expand(weight, &0.into(), false)?.exponent.0;
        let centre = match (exponent.get(&whole(1)), exponent.get(&whole(2))) {
            (Some(linear), Some(square)) => exact(linear.over(&square.scaled(-2, 1)))?,
            _ => 0.into(),
        };
        let (above, below) = (expand(weight, &centre, false)?, expand(weight, &centre, true)?);
        let is_even = above.factor.equals(&below.factor) && above.exponent.equals(&below.exponent);
        Self::new(below, centre.clone(), true, true)?;
        let decay = Self::new(above, centre, false, true)?;
        if is_even { Ok(decay) } else { Err(NoDecay::Lopsided) }
    }

    fn new(
        form: Form,
        origin: Symbolic,
        is_reflected: bool,
        is_two_sided: bool,
    ) -> Result<Self, NoDecay> {
        let Form { factor, exponent } = form;
        let (lowest, _) = factor.0.first().ok_or(NoDecay::Zero)?;
        let falls = |(power, rate): &&(Rational, Real)| {
            power.is_positive() && rate.sign() == Ok(Ordering::Less)
        };
        let (power, rate) = exponent.0.last().filter(falls).ok_or(NoDecay::Grows)?;
        if exponent.0.len() > 1 {
            return Err(NoDecay::OtherForm);
        } else if *lowest <= whole(-1) {
            return Err(NoDecay::Diverges);
        }
        factor.sign().map_err(|_| NoDecay::MayChangeSign)?;
        // d = s^(-1/p) t
        let unit = |alpha: &Rational| (-rate).power(&-(alpha / power));
        let term = |(alpha, c): &(Rational, Real)| {
            Ok((alpha.clone(), exact(unit(alpha).map(|unit| &unit * c))?))
        };
        let span = exact(unit(&whole(1)))?;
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

fn exact(number: Result<Real, Failure>) -> Result<Symbolic, NoDecay> {
    number.ok().and_then(|number| number.exact).ok_or(NoDecay::OtherForm)
}

fn expand(weight: &Expression, origin: &Symbolic, is_reflected: bool) -> Result<Form, NoDecay> {
    let origin = Real::of(origin.clone(), BITS).map_err(|_| NoDecay::OtherForm)?;
    let direction = Real::rational(&whole(if is_reflected { -1 } else { 1 }), BITS);
    let x = Powers::sum([(whole(0), origin), (whole(1), direction)]);
    x.and_then(|x| weight.evaluate(&Substitution(x.into()))).map_err(|_| NoDecay::OtherForm)
}

/// Coefficients by powers of d. None is known to be zero.
#[derive(Clone, Default)]
struct Powers(Map<Rational, Real>);

impl Powers {
    fn sum(terms: impl IntoIterator<Item = (Rational, Real)>) -> Result<Self, Failure> {
        let mut sum = Map::new();
        for (power, coefficient) in terms {
            if power.abs() > whole(limits::M) || rational::bits(&power) > limits::INDEX_BITS {
                return Err(Failure::TooLarge);
            }
            let total = sum
                .remove(&power)
                .map_or_else(|| coefficient.clone(), |other| &other + &coefficient);
            if !total.is_zero() {
                sum.insert(power, total);
            }
        }
        if sum.len() > MOST_TERMS { Err(Failure::TooLarge) } else { Ok(Self(sum)) }
    }

    fn term(power: Rational, coefficient: Real) -> Result<Self, Failure> {
        Self::sum([(power, coefficient)])
    }

    fn plus(&self, other: &Self) -> Result<Self, Failure> {
        Self::sum([&*self.0, &*other.0].concat())
    }

    fn times(&self, other: &Self) -> Result<Self, Failure> {
        Self::sum(self.0.iter().flat_map(|(p, c)| other.0.iter().map(move |(q, d)| (p + q, c * d))))
    }

    fn scaled(&self, factor: &Real) -> Self {
        let mut scaled = self.clone();
        scaled.0.values_mut().for_each(|c| *c = &*c * factor);
        scaled
    }

    fn negated(&self) -> Self {
        self.scaled(&Real::rational(&whole(-1), BITS))
    }

    fn equals(&self, other: &Self) -> bool {
        self.plus(&other.negated()).is_ok_and(|difference| difference.0.is_empty())
    }

    /// The sign of every coefficient.
    fn sign(&self) -> Result<Ordering, Failure> {
        let mut signs = self.0.values().map(Real::sign);
        let first = signs.next().unwrap_or(Ok(Ordering::Equal))?;
        if signs.all(|sign| sign == Ok(first)) { Ok(first) } else { Err(Failure::Unsure) }
    }
}

/// factor × exp(exponent), where the exponent has no constant term.
#[derive(Clone)]
struct Form {
    factor: Powers,
    exponent: Powers,
}

impl From<Powers> for Form {
    fn from(factor: Powers) -> Self {
        Self { factor, exponent: Powers::default() }
    }
}

/// Evaluation with this for x. What leaves the family fails with `NoSeries`.
struct Substitution(Form);

impl Arithmetic for Substitution {
    type Value = Form;

    fn bits(&self) -> u32 {
        BITS
    }

    fn variable(&self) -> Form {
        self.0.clone()
    }

    fn constant(&self, value: &Real) -> Result<Form, Failure> {
        Ok(Powers::term(whole(0), value.clone())?.into())
    }

    fn negative(&self, a: Form) -> Form {
        Form { factor: a.factor.negated(), exponent: a.exponent }
    }

    fn sum(&self, a: Form, b: Form) -> Result<Form, Failure> {
        a.exponent.equals(&b.exponent).then_some(()).ok_or(Failure::NoSeries)?;
        Ok(Form { factor: a.factor.plus(&b.factor)?, exponent: a.exponent })
    }

    fn product(&self, a: Form, b: Form) -> Result<Form, Failure> {
        Ok(Form { factor: a.factor.times(&b.factor)?, exponent: a.exponent.plus(&b.exponent)? })
    }

    fn quotient(&self, a: Form, b: Form) -> Result<Form, Failure> {
        self.product(a, self.power(b, &whole(-1))?)
    }

    fn power(&self, a: Form, power: &Rational) -> Result<Form, Failure> {
        let one = Real::rational(&whole(1), BITS);
        let factor = match a.factor.0.first() {
            Some((own, c)) if a.factor.0.len() == 1 => Powers::term(own * power, c.power(power)?)?,
            _ if power.is_integer() && power.is_positive() && *power <= whole(MOST_TERMS) => (0
                ..floor(power))
                .try_fold(Powers::term(whole(0), one)?, |product, _| product.times(&a.factor))?,
            _ => return Err(Failure::NoSeries),
        };
        let exponent = if power.is_zero() {
            Powers::default()
        } else {
            a.exponent.scaled(&Real::rational(power, BITS))
        };
        Ok(Form { factor, exponent })
    }

    fn call(&self, function: &'static Function, a: Form) -> Result<Form, Failure> {
        if function == &CBRT {
            return self.power(a, &ratio(1, 3));
        }
        a.exponent.0.is_empty().then_some(()).ok_or(Failure::NoSeries)?;
        let number = |value: u8| Real::rational(&whole(value), BITS);
        let mut rest = a.factor;
        let at_zero = rest.0.remove(&whole(0)).unwrap_or_else(|| number(0)).call(function)?;
        let log_of_base = match function {
            _ if function == &EXP || rest.0.is_empty() => number(1),
            _ if function == &EXP2 => number(2).call(&LOG)?,
            _ if function == &EXP10 => number(10).call(&LOG)?,
            _ => return Err(Failure::NoSeries),
        };
        Ok(Form { factor: Powers::term(whole(0), at_zero)?, exponent: rest.scaled(&log_of_base) })
    }

    fn sign(&self, a: &Form) -> Result<Ordering, Failure> {
        a.factor.sign()
    }
}

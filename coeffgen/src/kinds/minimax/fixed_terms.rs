//! The centre and the fixed terms, which are rounded once before the fit.

use std::cmp::Ordering;

use num_traits::{ToPrimitive, Zero};

use super::{CENTRE, FIX};
use crate::error::{Error, Result};
use crate::formula::functions::Function;
use crate::formula::{Arithmetic, Endpoint, Expression, Formula, Real};
use crate::maths::Rounding;
use crate::maths::fit::CoefficientFormat;
use crate::numbers::{Ball, EvaluationError, FixedFormat, Rational};
use crate::request::{EntryType, SettingsReader};
use crate::{limits, work};

pub(super) fn format_of(rounding: Rounding) -> CoefficientFormat {
    CoefficientFormat::Stored(rounding)
}

/// Enough for any constant that a request may hold, beyond what the type resolves.
pub(super) fn constant_precision(rounding: Rounding) -> u32 {
    format_of(rounding).precision() as u32 + 256
}

pub(super) fn round_centre(centre: &Ball, rounding: Rounding) -> Option<Rational> {
    // It is a value of x, which the range of the coefficients does not limit.
    let format = format_of(match rounding {
        Rounding::Fixed(fixed) => Rounding::Fixed(FixedFormat::new(
            2 * limits::MAX_NUMBER_BITS as u32,
            fixed.fraction_bits,
            true,
        )),
        other => other,
    });
    format.excess(centre).is_zero().then(|| format.nearest(centre))
}

pub(super) struct ExpansionCentre {
    pub typed: Endpoint,
    pub stored: Rational,
}

impl ExpansionCentre {
    pub fn read(reader: &mut SettingsReader, rounding: Rounding) -> Result<Self> {
        let refuse = |reason: &str| Error::for_key(CENTRE, format!("in the centre, {reason}"));
        let typed =
            Endpoint::read(reader.text(CENTRE).unwrap_or("0")).map_err(|why| refuse(&why))?;
        if typed.is_infinite() {
            return Err(Error::for_key(
                CENTRE,
                "the centre is infinite; give a point of the interval",
            ));
        }
        let Some(stored) = round_centre(&typed.ball(constant_precision(rounding)), rounding) else {
            let message =
                format!("the centre is too large for {}; rescale x", EntryType::Rounded(rounding));
            return Err(Error::for_key(CENTRE, message));
        };
        if !typed.symbolic().is_zero() {
            reader.record(CENTRE, &typed);
        }
        Ok(Self { stored, typed })
    }

    pub fn is_rounded(&self) -> bool {
        self.typed.rational() != Some(&self.stored)
    }
}

#[derive(Default)]
pub(super) struct FixedTerms {
    /// Those that have a term, in ascending order.
    pub powers: Vec<usize>,
    /// For each power up to the last of those.
    pub stored: Vec<Rational>,
    /// The powers whose terms the type can't hold.
    pub rounded: Vec<usize>,
}

impl FixedTerms {
    pub fn read(
        reader: &mut SettingsReader,
        centre: &ExpansionCentre,
        rounding: Rounding,
    ) -> Result<Self> {
        let Some(text) = reader.text(FIX) else { return Ok(Self::default()) };
        let refuse = |message: String| Error::for_key(FIX, message);
        let formula = Formula::read(text).map_err(|why| refuse(format!("in `fix`, {why}")))?;
        let polynomial = Expression::new(&formula.tree);
        let expand = |bits| {
            let exact = Some(centre.typed.symbolic().clone());
            polynomial.evaluate(&PolynomialArithmetic {
                centre: Real { ball: centre.typed.ball(bits), exact },
            })
        };
        let mut terms = expand(constant_precision(rounding));
        let is_undecided = match &terms {
            Ok(terms) => terms.iter().any(|term| term.sign().is_err()),
            Err(error) => *error == EvaluationError::Undecided,
        };
        if is_undecided {
            terms = expand(constant_precision(rounding) + (1 << 13));
        }
        let terms = terms.map_err(|error| refuse(match error {
EvaluationError::NotAnalytic | EvaluationError::TooLarge => format!("`fix` must be a polynomial in x of degree {} at most, such as \"1 + x + x^2/2\"", limits::MAX_MONOMIAL_DEGREE),
_ => "a coefficient of `fix` could not be evaluated; give it as a number".to_owned(),
}))?;
        reader.record(FIX, &formula.text);

        let (mut fix, format) = (Self::default(), format_of(rounding));
        let saturates = matches!(rounding, Rounding::Fixed(fixed) if fixed.saturates);
        for (power, term) in
            terms.iter().enumerate().filter(|(_, term)| !term.ball.abs_lower().is_zero())
        {
            if format.is_far_outside(&term.ball) && !saturates {
                let number = EntryType::Rounded(rounding);
                return Err(refuse(format!(
                    "the fixed term of power {power} is out of the range of {number}; choose a wider type"
                )));
            }
            let stored = format.nearest(&term.ball);
            fix.rounded.extend((term.to_rational().as_ref() != Some(&stored)).then_some(power));
            fix.powers.push(power);
            fix.stored.resize(power, Rational::zero());
            fix.stored.push(stored);
        }
        Ok(fix)
    }
}

/// Polynomials, by their coefficients in powers of x - centre. Anything else fails.
struct PolynomialArithmetic {
    centre: Real,
}

type Expanded = Result<Vec<Real>, EvaluationError>;

fn constant(terms: &[Real]) -> Result<&Real, EvaluationError> {
    if let [only] = terms { Ok(only) } else { Err(EvaluationError::NotAnalytic) }
}

impl Arithmetic for PolynomialArithmetic {
    type Value = Vec<Real>;

    fn bits(&self) -> u32 {
        self.centre.bits()
    }

    fn variable(&self) -> Vec<Real> {
        vec![self.centre.clone(), self.centre.integer(1)]
    }

    fn constant(&self, value: &Real) -> Expanded {
        Ok(vec![value.clone()])
    }

    fn negative(&self, a: Vec<Real>) -> Vec<Real> {
        a.iter().map(|term| -term).collect()
    }

    fn sum(&self, a: Vec<Real>, b: Vec<Real>) -> Expanded {
        let (mut long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        long.iter_mut().zip(&short).for_each(|(sum, term)| *sum = &*sum + term);
        Ok(long)
    }

    fn product(&self, a: Vec<Real>, b: Vec<Real>) -> Expanded {
        let mut product = vec![self.centre.integer(0); a.len() + b.len() - 1];
        if product.len() > limits::MAX_MONOMIAL_DEGREE + 1 || work::check().is_err() {
            return Err(EvaluationError::TooLarge);
        }
        for (power, factor) in a.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
            product[power..]
                .iter_mut()
                .zip(&b)
                .for_each(|(sum, term)| *sum = &*sum + &(factor * term));
        }
        Ok(product)
    }

    fn quotient(&self, a: Vec<Real>, b: Vec<Real>) -> Expanded {
        a.iter().map(|term| term.divided_by(constant(&b)?)).collect()
    }

    fn power(&self, a: Vec<Real>, exponent: &Rational) -> Expanded {
        if let Ok(base) = constant(&a) {
            return Ok(vec![base.power(exponent)?]);
        }
        let count = exponent.to_integer().to_usize().filter(|_| exponent.is_integer());
        let one = vec![self.centre.integer(1)];
        (0..count.ok_or(EvaluationError::NotAnalytic)?)
            .try_fold(one, |power, _| self.product(a.clone(), power))
    }

    fn call(&self, function: &'static Function, a: Vec<Real>) -> Expanded {
        Ok(vec![constant(&a)?.call(function)?])
    }

    fn sign(&self, a: &Vec<Real>) -> Result<Ordering, EvaluationError> {
        constant(a)?.sign()
    }
}

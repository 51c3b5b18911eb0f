//! The centre and the fixed terms, which are rounded once before the fit.

use std::cmp::Ordering;

use num_traits::{ToPrimitive, Zero};

use super::{CENTRE, FIX};
use crate::error::{Error, Result};
use crate::formula::functions::Function;
use crate::formula::{Arithmetic, End, Expression, Formula, Real};
use crate::maths::Rounding;
use crate::maths::fit::Format;
use crate::numbers::{Failure, Rational};
use crate::request::{Number, Reader};
use crate::{limits, work};

pub(super) fn format_of(rounding: Rounding) -> Format {
    match rounding {
        Rounding::F64 => Format::float::<f64>(),
        Rounding::F32 => Format::float::<f32>(),
        Rounding::F64x2 => Format::pair::<f64>(),
        Rounding::F32x2 => Format::pair::<f32>(),
        Rounding::Decimal { digits } => Format::Decimal { digits },
        Rounding::Fixed(fixed) => Format::Fixed {
            fraction_bits: fixed.fraction_bits.into(),
            width: fixed.width,
            signed: fixed.is_signed,
        },
    }
}

/// Enough for any constant that a request may hold, beyond what the type resolves.
pub(super) fn ample_bits(rounding: Rounding) -> u32 {
    format_of(rounding).precision() as u32 + 256
}

pub(super) struct Centre {
    pub typed: End,
    pub stored: Rational,
}

impl Centre {
    pub fn read(reader: &mut Reader, rounding: Rounding) -> Result<Self> {
        let refuse = |reason: &str| Error::about(CENTRE, format!("in the centre, {reason}"));
        let typed = End::read(reader.text(CENTRE).unwrap_or("0")).map_err(|why| refuse(&why))?;
        if typed.is_infinite() {
            return Err(Error::about(
                CENTRE,
                "the centre is infinite; give a point of the interval",
            ));
        }
        // It is a value of x, which the range of the coefficients does not limit.
        let format = match format_of(rounding) {
            Format::Fixed { fraction_bits, .. } => {
                Format::Fixed { fraction_bits, width: 2 * limits::NUMBER_BITS as u32, signed: true }
            }
            format => format,
        };
        let ball = typed.ball(ample_bits(rounding));
        if !format.excess(&ball).is_zero() {
            let message =
                format!("the centre is too large for {}; rescale x", Number::Rounded(rounding));
            return Err(Error::about(CENTRE, message));
        }
        if !typed.symbolic().is_zero() {
            reader.spell(CENTRE, &typed);
        }
        Ok(Self { stored: format.nearest(&ball), typed })
    }

    pub fn is_rounded(&self) -> bool {
        self.typed.rational() != Some(&self.stored)
    }
}

#[derive(Default)]
pub(super) struct Fix {
    /// Those that have a term, in ascending order.
    pub powers: Vec<usize>,
    /// For each power up to the last of those.
    pub stored: Vec<Rational>,
    /// The powers whose terms the type can't hold.
    pub rounded: Vec<usize>,
}

impl Fix {
    pub fn read(reader: &mut Reader, centre: &Centre, rounding: Rounding) -> Result<Self> {
        let Some(text) = reader.text(FIX) else { return Ok(Self::default()) };
        let refuse = |message: String| Error::about(FIX, message);
        let formula = Formula::read(text).map_err(|why| refuse(format!("in `fix`, {why}")))?;
        let bits = ample_bits(rounding);
        let centre =
            Real { ball: centre.typed.ball(bits), exact: Some(centre.typed.symbolic().clone()) };
        let terms = Expression::new(&formula.tree).evaluate(&Powers { centre }).map_err(|_| {
            let most = limits::POWERS_DEGREE;
            refuse(format!("`fix` must be a polynomial in x of degree {most} at most, such as \"1 + x + x^2/2\""))
        })?;
        reader.spell(FIX, &formula.text);

        let (mut fix, format) = (Self::default(), format_of(rounding));
        let saturates = matches!(rounding, Rounding::Fixed(fixed) if fixed.saturates);
        for (power, term) in
            terms.iter().enumerate().filter(|(_, term)| !term.ball.lower().is_zero())
        {
            if format.is_far_outside(&term.ball) && !saturates {
                let number = Number::Rounded(rounding);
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
struct Powers {
    centre: Real,
}

type Expanded = Result<Vec<Real>, Failure>;

fn constant(terms: &[Real]) -> Result<&Real, Failure> {
    if let [only] = terms { Ok(only) } else { Err(Failure::NoSeries) }
}

impl Arithmetic for Powers {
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
        if product.len() > limits::POWERS_DEGREE + 1 || work::check().is_err() {
            return Err(Failure::TooLarge);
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
        a.iter().map(|term| term.over(constant(&b)?)).collect()
    }

    fn power(&self, a: Vec<Real>, exponent: &Rational) -> Expanded {
        if let Ok(base) = constant(&a) {
            return Ok(vec![base.power(exponent)?]);
        }
        let count = exponent.to_integer().to_usize().filter(|_| exponent.is_integer());
        let one = vec![self.centre.integer(1)];
        (0..count.ok_or(Failure::NoSeries)?)
            .try_fold(one, |power, _| self.product(a.clone(), power))
    }

    fn call(&self, function: &'static Function, a: Vec<Real>) -> Expanded {
        Ok(vec![constant(&a)?.call(function)?])
    }

    fn sign(&self, a: &Vec<Real>) -> Result<Ordering, Failure> {
        constant(a)?.sign()
    }
}

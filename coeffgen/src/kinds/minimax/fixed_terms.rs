//! The two settings of `minimax` that give numbers for the fit to keep: `centre` and `fix`.
//!
//! The fit is a polynomial in x - centre, and `fix` gives some of its terms, such as `1 + x`. The
//! coefficients' type may not hold these numbers exactly. They are therefore rounded once, here, before
//! the search, so that the free coefficients make up for that rounding and the proof covers it.

use num_traits::Zero;

use super::expand::PolynomialArithmetic;
use super::{CENTRE, FIX};
use crate::error::{Error, Result};
use crate::formula::{Endpoint, Expression, Formula, Real};
use crate::limits;
use crate::maths::Rounding;
use crate::maths::fit::CoefficientFormat;
use crate::numbers::{Ball, EvaluationError, FixedFormat, Rational};
use crate::request::{EntryType, SettingsReader};

/// Constants are evaluated to this many bits more than the coefficients have, which is cheap and leaves
/// room for cancellation.
const CONSTANT_GUARD_BITS: u32 = 256;
/// A coefficient of `fix` that cannot be told from 0 is evaluated again with this many more bits.
const RETRY_BITS: u32 = 1 << 13;

/// Returns the precision at which a request's constants are evaluated.
pub(super) fn constant_precision(rounding: Rounding) -> u32 {
    CoefficientFormat::Stored(rounding).precision() as u32 + CONSTANT_GUARD_BITS
}

/// Rounds a centre to the coefficients' type. Returns `None` if it overflows.
pub(super) fn round_centre(centre: &Ball, rounding: Rounding) -> Option<Rational> {
    // The centre is a value of x, so a fixed-point type limits its resolution but not its range.
    let ample_width = 2 * limits::MAX_NUMBER_BITS as u32;
    let format = CoefficientFormat::Stored(match rounding {
        Rounding::Fixed(fixed) => {
            Rounding::Fixed(FixedFormat::new(ample_width, fixed.fraction_bits, true))
        }
        other => other,
    });
    format.excess(centre).is_zero().then(|| format.nearest(centre))
}

/// The point about which the fit is expanded.
pub(super) struct ExpansionCentre {
    /// The exact constant that the request gave.
    pub typed: Endpoint,
    /// The nearest number of the type, which is what the fit uses.
    pub stored: Rational,
}

impl ExpansionCentre {
    pub fn read(reader: &mut SettingsReader, rounding: Rounding) -> Result<Self> {
        let refuse = |message: String| Error::for_key(CENTRE, message);
        let typed = Endpoint::read(reader.text(CENTRE).unwrap_or("0"))
            .map_err(|reason| refuse(format!("in the centre, {reason}")))?;
        if typed.is_infinite() {
            return Err(refuse("the centre is infinite; give a point of the interval".into()));
        }
        let Some(stored) = round_centre(&typed.ball(constant_precision(rounding)), rounding) else {
            let entry_type = EntryType::Rounded(rounding);
            return Err(refuse(format!("the centre is too large for {entry_type}; rescale x")));
        };
        if !typed.symbolic().is_zero() {
            reader.record(CENTRE, &typed);
        }
        Ok(Self { typed, stored })
    }

    pub fn is_rounded(&self) -> bool {
        self.typed.rational() != Some(&self.stored)
    }
}

/// The terms of the numerator that the request has fixed.
#[derive(Default)]
pub(super) struct FixedTerms {
    /// The powers of x - centre that have a fixed term, in ascending order.
    pub powers: Vec<usize>,
    /// The rounded coefficient of every power up to the last fixed one. It is 0 for those not fixed.
    pub stored: Vec<Rational>,
    /// The powers whose coefficients the type cannot hold exactly.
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
        let formula =
            Formula::read(text).map_err(|reason| refuse(format!("in `fix`, {reason}")))?;
        let coefficients = expand(&formula, &centre.typed, constant_precision(rounding))?;
        reader.record(FIX, &formula.text);

        let format = CoefficientFormat::Stored(rounding);
        let mut terms = Self::default();
        for (power, coefficient) in coefficients.iter().enumerate() {
            // A power is fixed only if its coefficient is proven not to be 0. The file lists the fixed
            // powers, and no bound depends on this choice.
            if coefficient.ball.abs_lower().is_zero() {
                continue;
            }
            if format.is_far_outside(&coefficient.ball) && !rounding.saturates() {
                return Err(refuse(format!(
                    "the fixed term of power {power} is out of the range of {}; choose a wider type",
                    EntryType::Rounded(rounding)
                )));
            }
            let stored = format.nearest(&coefficient.ball);
            if coefficient.to_rational().as_ref() != Some(&stored) {
                terms.rounded.push(power);
            }
            terms.powers.push(power);
            terms.stored.resize(power, Rational::zero());
            terms.stored.push(stored);
        }
        Ok(terms)
    }
}

/// Returns the coefficients of a polynomial formula in powers of x - `centre`.
fn expand(formula: &Formula, centre: &Endpoint, bits: u32) -> Result<Vec<Real>> {
    let polynomial = Expression::new(&formula.tree);
    let expand_with = |bits| {
        let centre = Real { ball: centre.ball(bits), exact: Some(centre.symbolic().clone()) };
        polynomial.evaluate(&PolynomialArithmetic { centre })
    };
    let mut coefficients = expand_with(bits);
    let is_undecided = match &coefficients {
        Ok(coefficients) => coefficients.iter().any(|coefficient| coefficient.sign().is_err()),
        Err(error) => *error == EvaluationError::Undecided,
    };
    if is_undecided {
        coefficients = expand_with(bits + RETRY_BITS);
    }
    coefficients.map_err(|error| {
        let message = match error {
            EvaluationError::NotAnalytic | EvaluationError::TooLarge => format!(
                "`fix` must be a polynomial in x of degree {} at most, such as \"1 + x + x^2/2\"",
                limits::MAX_MONOMIAL_DEGREE
            ),
            _ => "a coefficient of `fix` could not be evaluated; give it as a number".to_owned(),
        };
        Error::for_key(FIX, message)
    })
}

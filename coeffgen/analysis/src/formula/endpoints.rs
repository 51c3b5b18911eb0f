//! The ends of the interval that a user asks for, such as `-pi/4,pi/4` or `0,inf`.
//!
//! Each end is a constant formula or an infinity. A finite end is kept exactly, so that a bound holds on
//! precisely the requested interval and a limit can be taken at the end itself. The typed text is kept
//! too, for the titles and notes of generated files.

use std::cmp::Ordering;
use std::fmt;

use super::point::{Exactness, IndexEvaluator};
use super::{Formula, FormulaError, RationalInterval, Symbolic, VariableScope};
use crate::limits;
use crate::numbers::{Ball, Rational, parse, rational};

/// An end is evaluated, and two ends are compared, at these precisions in turn. The last is about
/// twice as many bits as the longest number that may be typed.
const PRECISIONS: [u32; 3] = [128, 1 << 10, 1 << 13];

/// One end of an interval, which is an exact constant or an infinity.
#[derive(Clone, Debug)]
pub struct Endpoint(EndpointValue);

#[derive(Clone, Debug)]
enum EndpointValue {
    /// A rational number, with the formula that the user typed for it, if there is one.
    Fraction(Rational, Symbolic, Option<Formula>),
    /// A constant that is not known to be rational, with the formula that the user typed for it.
    Irrational(Formula, Symbolic),
    Infinite {
        is_negative: bool,
    },
}

impl From<Rational> for Endpoint {
    fn from(value: Rational) -> Self {
        Self(EndpointValue::Fraction(value.clone(), value.into(), None))
    }
}

impl Endpoint {
    /// Parses a number, a spelling of infinity or a constant formula. Fails with a message that
    /// shows the place of the mistake.
    pub fn read(typed: &str) -> Result<Self, String> {
        if let Ok(value) = parse::number(typed) {
            // The typed text is kept only if its normalised form reads back as the same number.
            let formula = Formula::read_in(typed, VariableScope::Constant).ok();
            let formula =
                formula.filter(|formula| parse::number(&formula.text).as_ref() == Ok(&value));
            return Ok(Self(EndpointValue::Fraction(value.clone(), value.into(), formula)));
        }
        let lowercase = typed.trim().to_ascii_lowercase().replace('−', "-");
        let name = lowercase.strip_prefix(['-', '+']).unwrap_or(&lowercase).trim();
        if ["inf", "infinity", "∞", "oo", "np.inf", "math.inf"].contains(&name) {
            return Ok(Self(EndpointValue::Infinite { is_negative: lowercase.starts_with('-') }));
        }
        let formula = Formula::read_in(typed, VariableScope::Constant)?;
        let refuse = |place, predicate: &str| {
            Err(FormulaError::new(place, format!("this {predicate}")).message(&formula.text))
        };
        let evaluate =
            |bits| IndexEvaluator::new().value(&formula.tree, &[], bits, Exactness::Exact);
        let mut outcome = evaluate(PRECISIONS[0]);
        for &bits in &PRECISIONS[1..] {
            if outcome.is_err() {
                outcome = evaluate(bits);
            }
        }
        let value = match outcome {
            Ok(value) => value,
            Err(error) => return refuse(&error.span, error.predicate()),
        };
        let magnitude = value.ball.abs_upper();
        let is_within_limits =
            magnitude.is_zero() || magnitude.exponent().unsigned_abs() <= limits::MAX_NUMBER_BITS;
        match value.exact.filter(|_| is_within_limits).map(|exact| (exact.to_rational(), exact)) {
            Some((Some(value), _)) if rational::bit_length(&value) <= limits::MAX_NUMBER_BITS => {
                Ok(Self(EndpointValue::Fraction(value.clone(), value.into(), Some(formula))))
            }
            Some((None, exact)) => Ok(Self(EndpointValue::Irrational(formula, exact))),
            _ => refuse(&formula.tree.span, "is too long; keep it within 1,200 digits"),
        }
    }

    /// Returns the value, if it is rational.
    pub fn rational(&self) -> Option<&Rational> {
        match &self.0 {
            EndpointValue::Fraction(value, ..) => Some(value),
            _ => None,
        }
    }

    pub fn is_infinite(&self) -> bool {
        matches!(self.0, EndpointValue::Infinite { .. })
    }

    /// Returns the exact value. The end must be finite.
    pub fn symbolic(&self) -> &Symbolic {
        match &self.0 {
            EndpointValue::Fraction(_, exact, _) | EndpointValue::Irrational(_, exact) => exact,
            EndpointValue::Infinite { .. } => {
                unreachable!("only a kind that asks gets an infinite end")
            }
        }
    }

    /// Returns an enclosure of the value. The end must be finite.
    pub fn ball(&self, bits: u32) -> Ball {
        self.symbolic().ball(bits).unwrap_or_else(|_| Ball::indeterminate(bits))
    }

    /// Returns -1 or 1 for an infinity, and 0 for a finite end.
    fn infinity_sign(&self) -> i8 {
        match self.0 {
            EndpointValue::Infinite { is_negative } => 1 - 2 * i8::from(is_negative),
            _ => 0,
        }
    }

    /// Compares two ends. Returns `None` if they can be neither told apart nor proven equal.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.is_infinite() || other.is_infinite() {
            return Some(self.infinity_sign().cmp(&other.infinity_sign()));
        }
        let difference = self.symbolic() - other.symbolic();
        PRECISIONS.into_iter().find_map(|bits| difference.ball(bits).ok()?.cmp_zero().ok())
    }

    /// Returns the text for JSON and templates, in which a rational value is a reduced fraction
    /// however it was typed.
    #[cfg(feature = "emit")]
    pub fn canonical_text(&self) -> String {
        self.rational().map_or_else(|| self.to_string(), Rational::to_string)
    }

    /// Returns the end in LaTeX's math mode, as it was typed.
    #[cfg(feature = "emit")]
    pub fn latex(&self) -> String {
        match &self.0 {
            EndpointValue::Fraction(value, _, Some(typed)) if typed.text != value.to_string() => {
                let latex = super::latex::typeset(typed);
                // A number such as 1e-3 is typeset in parentheses, which it does not need alone.
                let is_one_number = parse::number(&typed.text).is_ok() && !typed.text.contains('/');
                if is_one_number { latex.replace(['(', ')'], "") } else { latex }
            }
            EndpointValue::Fraction(value, ..) => super::latex::inline(value),
            EndpointValue::Irrational(formula, _) => super::latex::typeset(formula),
            EndpointValue::Infinite { is_negative: true } => r"-\infty".into(),
            EndpointValue::Infinite { is_negative: false } => r"\infty".into(),
        }
    }
}

/// Two ends are equal if their values are proven to be, however they were typed.
impl PartialEq for Endpoint {
    fn eq(&self, other: &Self) -> bool {
        self.compare(other) == Some(Ordering::Equal)
    }
}

/// Shows the endpoint as the user typed it, in a form that reads back as the same value.
impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            EndpointValue::Fraction(_, _, Some(typed)) => f.write_str(&typed.text),
            EndpointValue::Fraction(value, _, None) => value.fmt(f),
            EndpointValue::Irrational(formula, _) => f.write_str(&formula.text),
            EndpointValue::Infinite { is_negative: true } => f.write_str("-inf"),
            EndpointValue::Infinite { is_negative: false } => f.write_str("inf"),
        }
    }
}

/// The two ends of an interval, where `start` is proven to be less than `end`.
#[derive(Clone, Debug, PartialEq)]
pub struct Endpoints {
    pub start: Endpoint,
    pub end: Endpoint,
}

impl From<RationalInterval> for Endpoints {
    fn from(RationalInterval { start, end }: RationalInterval) -> Self {
        Self { start: start.into(), end: end.into() }
    }
}

impl Endpoints {
    /// Returns the interval, if both of its ends are rational.
    pub fn rational(&self) -> Option<RationalInterval> {
        Some(RationalInterval {
            start: self.start.rational()?.clone(),
            end: self.end.rational()?.clone(),
        })
    }
}

impl fmt::Display for Endpoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.start, self.end)
    }
}

//! An interval whose ends are constant formulas.

use std::cmp::Ordering;
use std::fmt;

use super::point::{Exactness, IndexEvaluator};
use super::{Formula, FormulaError, RationalInterval, Symbolic, VariableScope};
use crate::limits;
use crate::numbers::{Ball, Rational, parse, rational};

/// Enough to tell apart any two ends that are meant to differ.
const DECISIVE_BITS: [u32; 3] = [128, 1 << 10, 1 << 13];

/// A constant, or an infinity.
#[derive(Clone, Debug)]
pub(crate) struct Endpoint(EndpointValue);

#[derive(Clone, Debug)]
enum EndpointValue {
    /// A rational number, with the formula that the user typed for it, if there is one.
    Fraction(Rational, Symbolic, Option<Formula>),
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
    /// Fails with a message that shows the place.
    pub fn read(typed: &str) -> Result<Self, String> {
        if let Ok(value) = parse::number(typed) {
            let formula = Formula::read_in(typed, VariableScope::Constant).ok();
            let formula =
                formula.filter(|formula| parse::number(&formula.text).as_ref() == Ok(&value));
            return Ok(Self(EndpointValue::Fraction(value.clone(), value.into(), formula)));
        }
        let lower = typed.trim().to_ascii_lowercase().replace('−', "-");
        let name = lower.strip_prefix(['-', '+']).unwrap_or(&lower).trim();
        if ["inf", "infinity", "∞", "oo", "np.inf", "math.inf"].contains(&name) {
            return Ok(Self(EndpointValue::Infinite { is_negative: lower.starts_with('-') }));
        }
        let formula = Formula::read_in(typed, VariableScope::Constant)?;
        let refuse = |place, predicate: &str| {
            Err(FormulaError::new(place, format!("this {predicate}")).message(&formula.text))
        };
        let evaluate =
            |bits| IndexEvaluator::new().value(&formula.tree, &[], bits, Exactness::Exact);
        let sure = DECISIVE_BITS[..2].iter().map(|&bits| evaluate(bits)).find(Result::is_ok);
        let value = match sure.unwrap_or_else(|| evaluate(DECISIVE_BITS[2])) {
            Ok(value) => value,
            Err(gap) => return refuse(&gap.span, gap.predicate()),
        };
        let size = value.ball.abs_upper();
        let is_moderate =
            size.is_zero() || size.exponent().unsigned_abs() <= limits::MAX_NUMBER_BITS;
        match value.exact.filter(|_| is_moderate).map(|exact| (exact.to_rational(), exact)) {
            Some((Some(value), _)) if rational::bit_length(&value) <= limits::MAX_NUMBER_BITS => {
                Ok(Self(EndpointValue::Fraction(value.clone(), value.into(), Some(formula))))
            }
            Some((None, exact)) => Ok(Self(EndpointValue::Irrational(formula, exact))),
            _ => refuse(&formula.tree.span, "is too long; keep it within 1,200 digits"),
        }
    }

    pub fn rational(&self) -> Option<&Rational> {
        match &self.0 {
            EndpointValue::Fraction(value, ..) => Some(value),
            _ => None,
        }
    }

    pub fn is_infinite(&self) -> bool {
        matches!(self.0, EndpointValue::Infinite { .. })
    }

    /// Of a finite end.
    pub fn symbolic(&self) -> &Symbolic {
        match &self.0 {
            EndpointValue::Fraction(_, exact, _) | EndpointValue::Irrational(_, exact) => exact,
            EndpointValue::Infinite { .. } => {
                unreachable!("only a kind that asks gets an infinite end")
            }
        }
    }

    /// Of a finite end.
    pub fn ball(&self, bits: u32) -> Ball {
        self.symbolic().ball(bits).unwrap_or_else(|_| Ball::indeterminate(bits))
    }

    /// -1 or 1 for an infinity, and otherwise 0.
    fn infinity(&self) -> i8 {
        match self.0 {
            EndpointValue::Infinite { is_negative } => 1 - 2 * i8::from(is_negative),
            _ => 0,
        }
    }

    /// `None` if the two can't be told apart, nor proven equal.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.is_infinite() || other.is_infinite() {
            return Some(self.infinity().cmp(&other.infinity()));
        }
        let difference = self.symbolic() - other.symbolic();
        DECISIVE_BITS.into_iter().find_map(|bits| difference.ball(bits).ok()?.cmp_zero().ok())
    }

    /// Returns the text for JSON and templates, in which a rational value is a reduced fraction
    /// however it was typed.
    #[cfg(feature = "emit")]
    pub fn canonical_text(&self) -> String {
        self.rational().map_or_else(|| self.to_string(), Rational::to_string)
    }

    #[cfg(feature = "emit")]
    pub fn latex(&self) -> String {
        match &self.0 {
            EndpointValue::Fraction(value, _, Some(typed)) if typed.text != value.to_string() => {
                super::latex::typeset(typed)
            }
            EndpointValue::Fraction(value, ..) => super::latex::inline(value),
            EndpointValue::Irrational(formula, _) => super::latex::typeset(formula),
            EndpointValue::Infinite { is_negative: true } => r"-\infty".into(),
            EndpointValue::Infinite { is_negative: false } => r"\infty".into(),
        }
    }
}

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

/// From `start` to an `end` that is proven to be greater.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Endpoints {
    pub start: Endpoint,
    pub end: Endpoint,
}

impl From<RationalInterval> for Endpoints {
    fn from(RationalInterval { start, end }: RationalInterval) -> Self {
        Self { start: start.into(), end: end.into() }
    }
}

impl Endpoints {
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

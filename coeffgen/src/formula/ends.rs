//! An interval whose ends are constant formulas.

use std::cmp::Ordering;
use std::fmt;

use super::point::{Care, Point};
use super::{Flaw, Formula, Interval, Scope, Symbolic};
use crate::limits;
use crate::numbers::{Ball, Rational, parse, rational};

/// Enough to tell apart any two ends that are meant to differ.
const DECISIVE_BITS: [u32; 3] = [128, 1 << 10, 1 << 13];

/// A constant, or an infinity.
#[derive(Clone, Debug)]
pub(crate) struct End(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Fraction(Rational, Symbolic),
    Irrational(Formula, Symbolic),
    Infinite { is_negative: bool },
}

impl From<Rational> for End {
    fn from(value: Rational) -> Self {
        Self(Kind::Fraction(value.clone(), value.into()))
    }
}

impl End {
    /// Fails with a message that shows the place.
    pub fn read(typed: &str) -> Result<Self, String> {
        if let Ok(value) = parse::number(typed) {
            return Ok(value.into());
        }
        let lower = typed.trim().to_ascii_lowercase().replace('−', "-");
        let name = lower.strip_prefix(['-', '+']).unwrap_or(&lower).trim();
        if ["inf", "infinity", "∞", "oo", "np.inf", "math.inf"].contains(&name) {
            return Ok(Self(Kind::Infinite { is_negative: lower.starts_with('-') }));
        }
        let formula = Formula::read_in(typed, Scope::Constant)?;
        let refuse = |place, predicate: &str| {
            Err(Flaw::new(place, format!("this {predicate}")).message(&formula.text))
        };
        let evaluate = |bits| Point::new().value(&formula.tree, &[], bits, Care::Exact);
        let sure = DECISIVE_BITS[..2].iter().map(|&bits| evaluate(bits)).find(Result::is_ok);
        let value = match sure.unwrap_or_else(|| evaluate(DECISIVE_BITS[2])) {
            Ok(value) => value,
            Err(gap) => return refuse(&gap.place, gap.predicate()),
        };
        let size = value.ball.upper();
        let is_moderate = size.is_zero() || size.exponent().unsigned_abs() <= limits::NUMBER_BITS;
        match value.exact.filter(|_| is_moderate).map(|exact| (exact.rational(), exact)) {
            Some((Some(value), _)) if rational::bits(&value) <= limits::NUMBER_BITS => {
                Ok(value.into())
            }
            Some((None, exact)) => Ok(Self(Kind::Irrational(formula, exact))),
            _ => refuse(&formula.tree.place, "is too long; keep it within 1,200 digits"),
        }
    }

    pub fn rational(&self) -> Option<&Rational> {
        match &self.0 {
            Kind::Fraction(value, _) => Some(value),
            _ => None,
        }
    }

    pub fn is_infinite(&self) -> bool {
        matches!(self.0, Kind::Infinite { .. })
    }

    /// Of a finite end.
    pub fn symbolic(&self) -> &Symbolic {
        match &self.0 {
            Kind::Fraction(_, exact) | Kind::Irrational(_, exact) => exact,
            Kind::Infinite { .. } => unreachable!("only a kind that asks gets an infinite end"),
        }
    }

    /// Of a finite end.
    pub fn ball(&self, bits: u32) -> Ball {
        self.symbolic().ball(bits).unwrap_or_else(|_| Ball::unknown(bits))
    }

    /// -1 or 1 for an infinity, and otherwise 0.
    fn infinity(&self) -> i8 {
        match self.0 {
            Kind::Infinite { is_negative } => 1 - 2 * i8::from(is_negative),
            _ => 0,
        }
    }

    /// `None` if the two can't be told apart, nor proven equal.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.is_infinite() || other.is_infinite() {
            return Some(self.infinity().cmp(&other.infinity()));
        }
        let difference = self.symbolic() - other.symbolic();
        DECISIVE_BITS.into_iter().find_map(|bits| difference.ball(bits).ok()?.side().ok())
    }

    #[cfg(feature = "emit")]
    pub fn latex(&self) -> String {
        match &self.0 {
            Kind::Fraction(value, _) => super::latex::inline(value),
            Kind::Irrational(formula, _) => super::latex::typeset(formula),
            Kind::Infinite { is_negative: true } => r"-\infty".into(),
            Kind::Infinite { is_negative: false } => r"\infty".into(),
        }
    }
}

impl PartialEq for End {
    fn eq(&self, other: &Self) -> bool {
        self.compare(other) == Some(Ordering::Equal)
    }
}

/// The one spelling, which reads back as the same end.
impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Fraction(value, _) => value.fmt(f),
            Kind::Irrational(formula, _) => f.write_str(&formula.text),
            Kind::Infinite { is_negative: true } => f.write_str("-inf"),
            Kind::Infinite { is_negative: false } => f.write_str("inf"),
        }
    }
}

/// From `start` to an `end` that is proven to be greater.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ends {
    pub start: End,
    pub end: End,
}

impl From<Interval> for Ends {
    fn from(Interval { start, end }: Interval) -> Self {
        Self { start: start.into(), end: end.into() }
    }
}

impl Ends {
    pub fn rational(&self) -> Option<Interval> {
        Some(Interval { start: self.start.rational()?.clone(), end: self.end.rational()?.clone() })
    }
}

impl fmt::Display for Ends {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.start, self.end)
    }
}

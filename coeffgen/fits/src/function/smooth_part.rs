//! The smooth part of a special function: what is left once its poles, logarithms, roots and
//! exponential growth have been taken out, such as √x exp(x) K₀(x) as a function of 1/x.
//!
//! It varies slowly on a short interval, so one fitted kernel computes it. A part is defined by a
//! formula. Near an infinite argument the formula is replaced by an asymptotic series whose remainder is
//! enclosed, because the prover could not follow its growing and decaying factors that far.

use std::fmt;
use std::sync::OnceLock;

use super::approximant::exact;
use super::wide::WideInterval;
use crate::collect::MapEach;
use crate::formula::functions::Function;
use crate::formula::syntax::ComparisonOperator;
use crate::formula::{Expression, Formula};
use crate::numbers::{Ball, Interval, Rational};

/// How a smooth part is defined.
#[derive(Clone, Copy)]
pub(super) struct PartDefinition {
    /// The name that comments use.
    pub name: &'static str,
    /// The formula in x. It is `None` if the part is the special function itself.
    pub formula: Option<&'static str>,
    /// What comments say that the name stands for, unless it is the special function's own.
    pub meaning: Option<&'static str>,
    /// The arguments for which a kernel can be made.
    pub domain: [f64; 2],
    /// An argument, and an expression that encloses the part from 0 up to there.
    pub series: Option<(f64, fn() -> Expression)>,
    /// The precision at which the formula is enclosed, which must allow for what cancels in it.
    pub bits: u32,
}

pub(super) struct SmoothPart {
    pub name: &'static str,
    pub meaning: Option<&'static str>,
    /// It may have enclosures of remainders, and holds only in the domain.
    pub formula: Expression,
    pub domain: WideInterval,
    bits: u32,
    /// If the part has an asymptotic series, its range up to [`FAR_OUT`], once that has been needed.
    far_range: Option<OnceLock<WideInterval>>,
}

/// Up to this argument, an asymptotic series is constant to within the precision of an enclosure.
const FAR_OUT: f64 = 1.0 / (1u64 << 56) as f64;

/// Parses one side of an identity.
pub(super) fn read(formula: &str) -> Expression {
    Expression::new(&Formula::read(formula).expect("an identity is a valid formula").tree)
}

/// Returns a series in x whose last term, times some number up to `factor` in absolute value, is its
/// remainder.
pub(super) fn series_with_remainder(coefficients: &[Rational], factor: usize) -> Expression {
    let (last, kept) = coefficients.split_last().expect("there is a remainder");
    let bound = (&Ball::rational(last, 64) * factor).abs_upper();
    let power = Expression::Variable.power(Rational::from_integer(kept.len().into()));
    Expression::polynomial(kept, Expression::Variable)
        + Expression::Enclosure(Ball::around_zero(bound, 64)) * power
}

impl SmoothPart {
    pub fn new(definition: &PartDefinition, function: &'static Function) -> Self {
        let PartDefinition { formula: text, meaning, domain: [low, high], bits, .. } = *definition;
        let closed = || text.map_or_else(|| Expression::Variable.call(function), read);
        let formula = match definition.series {
            None => closed(),
            Some((end, series)) if end >= high => series(),
            Some((end, series)) => {
                let test = Expression::Variable - exact(end).into();
                Expression::If(ComparisonOperator::Less, [test, series(), closed()].into())
            }
        };
        let name = if meaning.is_some() { definition.name } else { function.name };
        Self {
            name,
            meaning,
            formula,
            domain: WideInterval::new(low, high),
            bits,
            far_range: definition.series.map(|_| OnceLock::new()),
        }
    }

    /// Encloses the part's values, or gives no information if an argument may be outside its domain.
    pub fn range(&self, arguments: WideInterval) -> WideInterval {
        let far_out = WideInterval::new(0.0, FAR_OUT);
        match self.far_range.as_ref().filter(|_| far_out.contains(arguments)) {
            Some(range) => *range.get_or_init(|| self.range_of_formula(far_out)),
            None => self.range_of_formula(arguments),
        }
    }

    fn range_of_formula(&self, arguments: WideInterval) -> WideInterval {
        let arguments = arguments.to_interval().filter(|_| self.domain.contains(arguments));
        let range = arguments.and_then(|Interval { low, high }| {
            let [low, high] = [low, high].map_each(|end| end.with_bits(self.bits));
            self.formula.range(&Interval { low, high }).ok()
        });
        range.map_or(WideInterval::ENTIRE, |range| WideInterval::from_interval(&range))
    }
}

impl PartialEq for SmoothPart {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.domain) == (other.name, other.domain)
    }
}

impl fmt::Debug for SmoothPart {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name)
    }
}

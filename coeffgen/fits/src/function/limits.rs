//! The limits of a formula at ±∞ and beside a pole, correctly rounded.
//!
//! They come from the asymptotic expansions of the formula language, where a limit at ±∞ is that of
//! f(±1/t) as t falls to 0. Where an expansion fails, an enclosure of the formula on a very distant
//! tail may still decide. Nothing is concluded from the value at the nearest float, because a formula
//! such as log(x) - 100 changes its sign only beyond that.
//!
//! The code that `function` makes from the formula must return these limits at those arguments.

use std::cmp::Ordering;

use num_traits::{Signed, Zero};

use super::approximant::exact;
use super::graph::{ExactRanges, Graph};
use super::rewrite::{RewriteMode, rewrite};
use super::wide::{WideFloat, WideInterval};
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::{COS, EXP, Function, SIN, TAN};
use crate::formula::{Expression, Real, Symbolic};
use crate::numbers::{Ball, EvaluationError, FloatFormat, Magnitude, Rational, to_rational};

/// The distant tail is x beyond 2 to this power, or within its reciprocal of a finite point.
const TAIL_EXPONENT: i64 = 1 << 30;

/// A sign is tried with each of these numbers of terms. The later ones allow for terms that cancel.
const SIGN_TERM_COUNTS: [usize; 3] = [4, 10, 24];

/// The precisions at which a value is tried, until it is clear how it rounds.
pub(super) const PRECISIONS: [u32; 2] = [192, 2400];

/// Returns the float nearest to every number in a ball, with zero as +0, if they all round alike.
pub(super) fn rounded(ball: &Ball, format: FloatFormat) -> Option<f64> {
    let (low, high, exponent) = ball.dyadic_endpoints()?;
    let [low, high] = [low, high].map_each(|end| format.nearest_to_dyadic(&end, exponent));
    (low == high).then_some(high + 0.0)
}

/// Rounds a value that is computed at a given precision, and raises that if need be.
pub(super) fn rounded_value(
    format: FloatFormat,
    value: &dyn Fn(u32) -> Result<Real, EvaluationError>,
) -> Result<f64, EvaluationError> {
    let mut attempts = PRECISIONS
        .iter()
        .map(|&bits| rounded(&value(bits)?.ball, format).ok_or(EvaluationError::Undecided));
    attempts
        .find(|result| *result != Err(EvaluationError::Undecided))
        .unwrap_or(Err(EvaluationError::Undecided))
}

#[derive(Clone, Copy)]
enum FormulaLimit {
    /// A limit that is rounded to the format, where it may overflow.
    Rounded(f64),
    /// The formula tends to the infinity that has this sign.
    Infinite(i32),
}

/// How x approaches a point, which may be infinite.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    pub point: f64,
    /// This is 1 from above, and -1 from below.
    pub side: i32,
    pub format: FloatFormat,
}

impl Approach {
    /// Returns the limit of a formula, or NaN if it is proven to have none. It returns `None` if
    /// neither is proven.
    pub fn rounded_limit(self, formula: &Expression) -> Option<f64> {
        let formula = self.with_final_branches(formula);
        match self.limit(&formula).or_else(|| self.limit_in_logarithm(&formula)) {
            Some(FormulaLimit::Rounded(value)) => Some(value),
            Some(FormulaLimit::Infinite(sign)) => Some(f64::INFINITY * f64::from(sign)),
            None => {
                let has_none = || oscillates_forever(&formula) || self.passes_poles(&formula);
                (self.point.is_infinite() && has_none()).then_some(f64::NAN)
            }
        }
    }

    /// Returns the limit of a formula, if that is proven to be infinite.
    pub fn infinite_limit(self, formula: &Expression) -> Option<f64> {
        let FormulaLimit::Infinite(sign) = self.limit(formula)? else { return None };
        Some(f64::INFINITY * f64::from(sign))
    }

    /// Returns whether the formula is Γ, log |Γ| or ψ of a linear function that tends to -∞, and so has
    /// no limit. Beside the negative integers, Γ and ψ take ever larger values of both signs. log |Γ| is
    /// unbounded above there, and tends to -∞ half way between them.
    fn passes_poles(self, formula: &Expression) -> bool {
        let limit = gamma_of_linear(formula).and_then(|(_, argument)| self.limit(argument));
        matches!(limit, Some(FormulaLimit::Infinite(-1)))
    }

    /// Returns the infinite limit at a finite point, if the formula has no branch and the leading term
    /// of its expansion shows a pole there. This is many times as quick as [`Self::rounded_limit`].
    pub fn at_plain_pole(self, formula: &Expression) -> Option<f64> {
        const TERMS: usize = 2;
        const BITS: u32 = 62;
        // A branch or a power 0^0 can give the point a value of its own.
        let may_jump =
            |part: &&Expression| matches!(part, Expression::If(..) | Expression::GeneralPower(_));
        (!formula.subexpressions().iter().any(may_jump)).then_some(())?;
        if let Some(limit) = self.at_pole_of_gamma(formula) {
            return Some(limit);
        }
        let (point, width) = (exact(self.point).into(), Magnitude::power_of_two(-40));
        let expansion = formula.expansion_beside(&point, self.side, width, TERMS, BITS).ok()?;
        matches!(expansion.range(), Err(EvaluationError::Pole)).then_some(())?;
        let sign = expansion.sign().ok()?;
        sign.is_ne().then(|| f64::INFINITY * f64::from(sign as i8))
    }

    /// Returns the limit if the formula is Γ, log |Γ| or ψ of a linear function, at one of its poles.
    /// Their expansions at -n would need n!. Just above -n, Γ has the sign of (-1)^n and ψ is negative,
    /// and both change their sign at the pole.
    fn at_pole_of_gamma(self, formula: &Expression) -> Option<f64> {
        let (name, argument) = gamma_of_linear(formula)?;
        let at = |x: Rational| argument.value_at(&x.into(), 64).ok()?.to_rational();
        let pole = at(exact(self.point)).filter(|v| v.is_integer() && !v.is_positive())?;
        let step = at(exact(self.point) + to_rational(self.side))? - &pole;
        let side = (!step.is_zero()).then(|| if step.is_positive() { 1.0 } else { -1.0 })?;
        Some(
            f64::INFINITY
                * match name {
                    "lgamma" => 1.0,
                    "gamma" if !pole.numer().bit(0) => side,
                    _ => -side,
                },
        )
    }

    /// Returns the float next to the point.
    fn nearby(self) -> f64 {
        self.format.value_at(self.format.ordinal(self.point) + i128::from(self.side))
    }

    /// Returns an equivalent formula, finite point and side. At ±∞ that is f(±1/t), as t falls to 0.
    fn at_finite_point(self, formula: &Expression) -> (Expression, Symbolic, i32) {
        match self.point.is_finite() {
            true => (formula.clone(), exact(self.point).into(), self.side),
            false => {
                let argument = Expression::from(-self.side) / Expression::Variable;
                (formula.with_argument(&argument), Symbolic::from(0), 1)
            }
        }
    }

    /// Returns the value or the limit by the formula's expansion.
    fn expanded(self, formula: &Expression, bits: u32) -> Result<Real, EvaluationError> {
        let (formula, place, side) = self.at_finite_point(formula);
        let other = &place + &side.into();
        formula.value_in_interval(
            &place,
            if side > 0 { [&place, &other] } else { [&other, &place] },
            bits,
        )
    }

    /// Returns the arguments on the distant tail.
    fn tail(self) -> WideInterval {
        let (side, point) =
            (WideInterval::point(f64::from(self.side)), WideInterval::point(self.point));
        let at = |exponent| WideInterval::point(WideFloat::power_of_two(exponent));
        point.hull(if self.point.is_finite() {
            point + side * at(-TAIL_EXPONENT)
        } else {
            -side * at(TAIL_EXPONENT)
        })
    }

    /// Rewrites a formula for the tail. Returns that as an expression, and its enclosure on the tail.
    fn rewritten(self, formula: &Expression) -> Option<(Expression, WideInterval)> {
        let mut graph = Graph::new();
        let form = rewrite(&mut graph, formula, RewriteMode::Near(self.nearby()))?;
        let mut ranges = ExactRanges::new(&graph, self.tail());
        let expression = graph.expression(form.root, &Expression::Variable);
        ranges.satisfies_guards(&form).then(|| (expression, ranges.of(form.root)))
    }

    /// Returns the sign that a formula keeps near the point, if that is proven.
    fn final_sign(self, formula: &Expression) -> Option<Ordering> {
        let by_expansion = || {
            let (formula, place, side) = self.at_finite_point(formula);
            let width = Magnitude::power_of_two(-TAIL_EXPONENT);
            let mut signs = SIGN_TERM_COUNTS.into_iter();
            signs.find_map(|terms| {
                formula
                    .expansion_beside(&place, side, width, terms, PRECISIONS[0])
                    .ok()?
                    .sign()
                    .ok()
            })
        };
        self.rewritten(formula).and_then(|(_, range)| range.sign()).or_else(by_expansion)
    }

    /// Returns the sign that a product keeps near the point, from those of its factors. That also works if
    /// one is an exponential that decays faster than an expansion can show.
    fn sign_of_factors(self, formula: &Expression) -> Option<i32> {
        match formula {
            Expression::Call(function, _) if **function == EXP => Some(1),
            Expression::Negative(inner) => Some(-self.sign_of_factors(inner)?),
            Expression::Product(factors) => {
                factors.iter().map(|(factor, _)| self.sign_of_factors(factor)).product()
            }
            _ => self.final_sign(formula).filter(|sign| sign.is_ne()).map(|sign| sign as i32),
        }
    }

    /// Replaces each branch of a formula by the side that it finally takes, where that is proven.
    fn with_final_branches(self, formula: &Expression) -> Expression {
        let operands: Vec<Expression> =
            formula.children().iter().map_to_vec(|child| self.with_final_branches(child));
        let operand = |position: usize| operands[position].clone();
        let chosen = match formula {
            Expression::If(comparison, _) => self
                .final_sign(&operands[0])
                .map(|sign| operand(2 - usize::from(comparison.holds(sign)))),
            Expression::Abs(_) => self
                .final_sign(&operands[0])
                .map(|sign| if sign.is_lt() { -operand(0) } else { operand(0) }),
            Expression::Max(_) => self
                .final_sign(&(operand(0) - operand(1)))
                .map(|sign| operand(usize::from(sign.is_lt()))),
            _ => None,
        };
        chosen.unwrap_or_else(|| formula.with_children(operands))
    }

    fn limit(self, formula: &Expression) -> Option<FormulaLimit> {
        let rewritten = self.rewritten(formula);
        // A formula that is unbounded tends to +∞ if it is finally not negative.
        let infinite = |formula: &Expression| match &rewritten {
            Some((_, range)) if range.low >= WideFloat::ZERO => Some(FormulaLimit::Infinite(1)),
            Some((_, range)) if range.high <= WideFloat::ZERO => Some(FormulaLimit::Infinite(-1)),
            _ => self.final_sign(formula).map(|sign| FormulaLimit::Infinite(sign as i32)),
        };
        let by_expansion = |formula: &Expression| match rounded_value(self.format, &|bits| {
            self.expanded(formula, bits)
        }) {
            Err(EvaluationError::Pole) => infinite(formula),
            result => result.ok().map(FormulaLimit::Rounded),
        };
        // An expansion cannot hold an exponential that grows. Rewriting moves it out of every sum, and
        // if it is a factor of the whole, then the reciprocal decays.
        let by_reciprocal = || {
            let (reciprocal, _) = self.rewritten(&(Expression::from(1) / formula.clone()))?;
            self.expanded(&reciprocal, PRECISIONS[0]).ok().filter(Real::is_zero)?;
            infinite(formula)
                .or_else(|| Some(FormulaLimit::Infinite(self.sign_of_factors(&reciprocal)?)))
        };
        let by_enclosure = || {
            let (_, range) = rewritten.as_ref()?;
            // The conversion to f64 is exact, unless the end overflows or underflows in every format.
            let [low, high] =
                [range.low, range.high].map_each(|end| self.format.nearest(end.to_f64()));
            (low == high).then_some(FormulaLimit::Rounded(high + 0.0))
        };
        by_expansion(formula)
            .or_else(|| by_expansion(&rewritten.as_ref()?.0))
            .or_else(by_reciprocal)
            .or_else(|| self.limit_of_composition(formula))
            .or_else(by_enclosure)
    }

    /// Returns the limit at 0 or at ±∞ as that of f(±exp(∓t)) at t = +∞. Powers of x then combine with
    /// exponentials of log(x), as in the density exp(-log(x)²/2)/x.
    fn limit_in_logarithm(self, formula: &Expression) -> Option<FormulaLimit> {
        (self.point == 0.0 || self.point.is_infinite()).then_some(())?;
        let (sign, rate) = if self.point == 0.0 { (self.side, -1) } else { (-self.side, 1) };
        let x = Expression::from(sign) * (Expression::from(rate) * Expression::Variable).call(&EXP);
        Self { point: f64::INFINITY, side: -1, ..self }.limit(&formula.with_argument(&x))
    }

    /// Returns the limit of g(h(x)) as that of g at ±∞, for the outermost h that tends there and holds
    /// every occurrence of x.
    fn limit_of_composition(self, formula: &Expression) -> Option<FormulaLimit> {
        let (mut outer, mut inner) = (Expression::Variable, formula);
        loop {
            (outer, inner) = split_composition(&outer, inner)?;
            if let FormulaLimit::Infinite(sign) = self.limit(inner)? {
                let point = f64::INFINITY * f64::from(sign);
                return Self { point, side: -sign, ..self }.limit(&outer);
            }
        }
    }
}

/// Moves the outermost operation of h into g, in a formula g(h(x)). It returns the new g and h, if only one
/// operand of that operation varies, and it is not x itself.
pub(super) fn split_composition<'a>(
    outer: &Expression,
    inner: &'a Expression,
) -> Option<(Expression, &'a Expression)> {
    let is_constant = |operand: &Expression| matches!(operand, Expression::Constant(_));
    let operands = inner.children();
    let varying: Vec<&Expression> =
        operands.iter().copied().filter_to_vec(|operand| !is_constant(operand));
    let [operand] = varying[..] else { return None };
    (!matches!(operand, Expression::Variable)).then_some(())?;
    let replaced = |&operand: &&Expression| {
        if is_constant(operand) { operand.clone() } else { Expression::Variable }
    };
    let operation = inner.with_children(operands.iter().map_to_vec(replaced));
    Some((outer.with_argument(&operation), operand))
}

/// Returns whether a function is Γ, log |Γ| or ψ, which have poles at 0 and at the negative integers.
pub(super) fn has_poles_of_gamma(function: &Function) -> bool {
    ["gamma", "lgamma", "digamma"].contains(&function.name)
}

/// Returns the name of the function and its argument, if a formula is Γ, log |Γ| or ψ of a linear function.
fn gamma_of_linear(formula: &Expression) -> Option<(&'static str, &Expression)> {
    let Expression::Call(function, argument) = formula else { return None };
    (has_poles_of_gamma(function) && is_linear(argument)).then_some((function.name, argument))
}

/// Returns whether a formula is proven to have no limit at ±∞.
///
/// If x occurs only in sines, cosines and tangents of linear functions, then all of those return
/// together arbitrarily close to any earlier values, by Dirichlet's approximation theorem. So two
/// different values at points where the formula is smooth rule out a limit.
fn oscillates_forever(formula: &Expression) -> bool {
    let value = |x: f64| {
        formula.value_on_ball(&Ball::float(x, 128).widened(Ball::float(1e-20, 64).abs_upper())).ok()
    };
    let values: Vec<Ball> =
        [0.1, 0.3, 0.7, 1.9, -0.1, -0.3, -0.7, -1.9].into_iter().filter_map(value).collect_vec();
    is_almost_periodic(formula)
        && values.windows(2).any(|pair| (&pair[0] - &pair[1]).cmp_zero().is_ok_and(Ordering::is_ne))
}

fn is_almost_periodic(expression: &Expression) -> bool {
    match expression {
        Expression::Variable => false,
        Expression::Call(function, argument)
            if [&SIN, &COS, &TAN].contains(function) && is_linear(argument) =>
        {
            true
        }
        _ => expression.children().into_iter().all(is_almost_periodic),
    }
}

pub(super) fn is_linear(expression: &Expression) -> bool {
    let is_constant = |expression: &Expression| matches!(expression, Expression::Constant(_));
    match expression {
        Expression::Variable | Expression::Constant(_) => true,
        Expression::Negative(_) | Expression::Sum(_) => {
            expression.children().into_iter().all(is_linear)
        }
        Expression::Product(factors) => {
            let mut varying = factors.iter().filter(|(factor, _)| !is_constant(factor));
            varying.next().is_none_or(|(factor, divides)| !divides && is_linear(factor))
                && varying.next().is_none()
        }
        _ => false,
    }
}

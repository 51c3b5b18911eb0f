//! An expression on one side of a point at which it is not smooth: 0/0, a root, a logarithm, a kink.
//!
//! With x = point ± t, each value is a sum of powers of t and log t. The coefficients are exact
//! while they can be, so that what cancels is gone, and a division can shift what is left.

mod terms;

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive, Zero};
use terms::{AsymptoticExpansion, AsymptoticScale};

use super::{Arithmetic, ArithmeticResult, Expression};
use crate::formula::functions::{EXP, Function, LOG, LOG1P, series};
use crate::formula::{Real, Symbolic};
use crate::numbers::rational::factorial;
use crate::numbers::{Ball, EvaluationError, Interval, Magnitude, Rational, to_rational};
use crate::work;

/// Over x = point + direction t, for t in (0, width].
struct ExpansionArithmetic<'a> {
    point: &'a Real,
    direction: i32,
    width: Magnitude,
    /// How many terms are kept.
    most: usize,
    /// Whether only the limit matters.
    is_for_limit: bool,
}

impl Expression {
    /// The values on one side of the point, up to `width` from it, and a ball for what they tend to.
    pub fn one_sided_range(
        &self,
        point: &Symbolic,
        direction: i32,
        width: Magnitude,
        (most, bits): (usize, u32),
    ) -> Result<(Interval, Ball), EvaluationError> {
        let point = &Real::from_exact(point.clone(), bits)?;
        let side = ExpansionArithmetic { point, direction, width, most, is_for_limit: false };
        let mut terms = self.evaluate(&side)?;
        Ok((terms.range(width, bits)?, side.take_constant(&mut terms).ball))
    }

    /// The limit from below, for a `direction` of -1, or from above.
    pub(super) fn one_sided_limit(
        &self,
        point: &Real,
        direction: i32,
    ) -> Result<Real, EvaluationError> {
        let width = Magnitude::power_of_two(-i64::from(point.bits()) << 16);
        let with = |most| {
            let side = ExpansionArithmetic { point, direction, width, most, is_for_limit: true };
            let mut terms = self.evaluate(&side)?;
            terms.range(width, point.bits())?;
            let limit = side.take_constant(&mut terms);
            // A wide ball stands for what swings, as sin(1/x) does.
            let spread = limit.ball.radius().min(limit.ball.relative_radius());
            if spread.exponent() < -8 { Ok(limit) } else { Err(EvaluationError::Undecided) }
        };
        let mut tries = [4, 10, 24].into_iter().map(with);
        tries
            .find(|limit| !matches!(limit, Err(EvaluationError::Undecided)))
            .unwrap_or(Err(EvaluationError::Undecided))
    }
}

/// What fails for a part of a value says nothing certain of the whole.
fn unsure(_: EvaluationError) -> EvaluationError {
    EvaluationError::Undecided
}

impl ExpansionArithmetic<'_> {
    fn integer(&self, value: i32) -> Real {
        self.point.integer(value)
    }

    fn take_constant(&self, a: &mut AsymptoticExpansion) -> Real {
        a.take(&AsymptoticScale::default()).unwrap_or_else(|| self.integer(0))
    }

    /// Some number from 0 to `bound`.
    fn up_to(&self, bound: Magnitude) -> Real {
        Ball::from_magnitude(bound, self.bits()).widened(bound).mul_pow2(-1).into()
    }

    /// As first (1 + rest), where the first term has one sign and 1 + rest is positive.
    fn factored(
        &self,
        mut a: AsymptoticExpansion,
    ) -> Result<(AsymptoticScale, Real, AsymptoticExpansion), EvaluationError> {
        if a.0.is_empty() {
            return Err(EvaluationError::Pole);
        }
        let (scale, first) = a.0.remove(0);
        let rest = self.product(
            a,
            AsymptoticExpansion::single(scale.inverse(), self.integer(1).divided_by(&first)?),
        )?;
        match rest.range(self.width, self.bits())?.low.add_integer(1).cmp_zero() {
            Ok(Ordering::Greater) => Ok((scale, first, rest)),
            _ => Err(EvaluationError::Undecided),
        }
    }

    /// f(centre + small) by Taylor's theorem, with Lagrange's remainder as the last term.
    fn composed(
        &self,
        centre: &Real,
        small: AsymptoticExpansion,
        series: impl Fn(&Real, usize) -> Result<Vec<Real>, EvaluationError>,
    ) -> ArithmeticResult<Self> {
        if small.0.is_empty() {
            return Ok(AsymptoticExpansion::constant(series(centre, 0)?.remove(0)));
        }
        let range = &centre.ball + small.range(self.width, self.bits())?.to_ball();
        let remainder = series(&range.into(), self.most).map_err(unsure)?.remove(self.most);
        let mut sum = AsymptoticExpansion::constant(remainder.ball.into());
        for coefficient in series(centre, self.most - 1)?.into_iter().rev() {
            sum = self.sum(
                self.product(sum, small.clone())?,
                AsymptoticExpansion::constant(coefficient),
            )?;
        }
        Ok(sum)
    }

    /// log(c t^power (1 + rest)) = log c - power L + log(1 + rest).
    fn log(&self, a: AsymptoticExpansion) -> ArithmeticResult<Self> {
        let (scale, first, rest) = self.factored(a)?;
        let constant = AsymptoticExpansion::constant(first.call(&LOG)?);
        if !scale.damping.is_zero() || self.width.exponent() >= -1 {
            return Err(EvaluationError::Undecided);
        }
        let log = AsymptoticExpansion::single(
            AsymptoticScale::log(),
            Real::rational(&-scale.power, self.bits()),
        );
        self.sum(self.sum(log, constant)?, self.call(&LOG1P, rest)?)
    }

    fn unbounded_exp(&self, mut a: AsymptoticExpansion) -> ArithmeticResult<Self> {
        if a.0[0].0 != AsymptoticScale::log() {
            if self.sign(&a)?.is_gt() {
                return Err(EvaluationError::Undecided);
            }
            // e^-u is below k! / u^k.
            let bound = self.up_to(Magnitude::from_integer_up(factorial(self.most).magnitude()));
            let power = self.power(self.negative(a), &-to_rational(self.most))?;
            return self.product(power, AsymptoticExpansion::constant(bound));
        }
        // e^(-p L) is t^p. As t < 1, that is below any lower power.
        let power = -&a.0.remove(0).1;
        let (power, coefficient) = match power.to_rational() {
            Some(power) => (power, self.integer(1)),
            None => {
                let least =
                    Interval::from_ball(&power.ball.with_bits(16))?.low.midpoint_to_rational();
                (least.ok_or(EvaluationError::Undecided)?, self.up_to(Magnitude::ONE))
            }
        };
        let factor = AsymptoticExpansion::single(
            AsymptoticScale { power, damping: to_rational(0) },
            coefficient,
        );
        self.product(factor, self.call(&EXP, a)?)
    }
}

impl Arithmetic for ExpansionArithmetic<'_> {
    type Value = AsymptoticExpansion;

    fn bits(&self) -> u32 {
        self.point.bits()
    }

    fn variable(&self) -> AsymptoticExpansion {
        let mut x = AsymptoticExpansion::constant(self.point.clone());
        x.0.push((
            AsymptoticScale { power: to_rational(1), damping: to_rational(0) },
            self.integer(self.direction),
        ));
        x
    }

    fn constant(&self, value: &Real) -> ArithmeticResult<Self> {
        Ok(AsymptoticExpansion::constant(value.clone()))
    }

    fn negative(&self, a: AsymptoticExpansion) -> AsymptoticExpansion {
        AsymptoticExpansion(
            a.0.into_iter().map(|(scale, coefficient)| (scale, -&coefficient)).collect(),
        )
    }

    fn sum(&self, mut a: AsymptoticExpansion, b: AsymptoticExpansion) -> ArithmeticResult<Self> {
        a.0.extend(b.0);
        Ok(AsymptoticExpansion::collected(a.0, self.most, self.width))
    }

    fn product(&self, a: AsymptoticExpansion, b: AsymptoticExpansion) -> ArithmeticResult<Self> {
        work::check().map_err(|_| EvaluationError::Undecided)?;
        let mut terms = Vec::new();
        for (i, (scale, x)) in a.0.iter().enumerate() {
            for (j, (other, y)) in b.0.iter().enumerate() {
                // At least i + j scales come before this one, so it is seldom kept.
                let product = if i + j < self.most { x * y } else { (&x.ball * &y.ball).into() };
                terms.push((scale.times(other), product));
            }
        }
        Ok(AsymptoticExpansion::collected(terms, self.most, self.width))
    }

    fn quotient(&self, a: AsymptoticExpansion, b: AsymptoticExpansion) -> ArithmeticResult<Self> {
        self.product(a, self.power(b, &to_rational(-1))?)
    }

    fn power(&self, a: AsymptoticExpansion, exponent: &Rational) -> ArithmeticResult<Self> {
        let count = exponent.to_u8().filter(|_| exponent.is_integer());
        if let Some(count) = count.filter(|&count| count <= 3 || self.sign(&a).is_err()) {
            let one = AsymptoticExpansion::constant(self.integer(1));
            return (0..count).try_fold(one, |power, _| self.product(power, a.clone()));
        }
        if a.0.is_empty() && exponent.is_positive() {
            return Ok(a);
        }
        let (scale, first, rest) = self.factored(a)?;
        let scale =
            AsymptoticScale { power: scale.power * exponent, damping: scale.damping * exponent };
        let first = AsymptoticExpansion::single(scale, first.power(exponent)?);
        let binomial = |x: &Real, order| series::power(x, x.power(exponent)?, exponent, order);
        self.product(first, self.composed(&self.integer(1), rest, binomial)?)
    }

    fn call(&self, function: &'static Function, a: AsymptoticExpansion) -> ArithmeticResult<Self> {
        let mut small = a.clone();
        let centre = self.take_constant(&mut small);
        let place = if a.is_bounded() {
            match function.exact_series(&centre, 1) {
                Err(EvaluationError::Pole | EvaluationError::NotAnalytic)
                    if !small.0.is_empty() =>
                {
                    centre.ball.to_f64()
                }
                // Nearer to the point, the argument is outside too.
                Err(EvaluationError::OutsideDomain) if self.is_for_limit => {
                    return Err(EvaluationError::OutsideDomain);
                }
                _ => {
                    return self
                        .composed(&centre, small, |x, order| function.exact_series(x, order));
                }
            }
        } else if *function == EXP {
            return self.unbounded_exp(a);
        } else if function.is_oscillating() {
            f64::INFINITY
        } else {
            f64::INFINITY * f64::from(self.sign(&a)? as i8)
        };
        if *function == LOG {
            return self.log(a);
        }
        function.rewritten_near(place).ok_or(EvaluationError::Undecided)?.evaluate_at(self, &a)
    }

    fn sign(&self, a: &AsymptoticExpansion) -> Result<Ordering, EvaluationError> {
        if a.0.is_empty() { Ok(Ordering::Equal) } else { self.factored(a.clone())?.1.sign() }
    }
}

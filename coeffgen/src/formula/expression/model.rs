//! An expression as a Taylor model, over an interval on which it is smooth.

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive};

use super::{Arithmetic, Dense, Expression, Outcome};
use crate::formula::Real;
use crate::formula::functions::{Function, series};
use crate::numbers::{Ball, Detail, Failure, Interval, Magnitude, Rational, Taylor};

/// Over x = centre + radius s.
struct Around<'a> {
    centre: &'a Ball,
    radius: Magnitude,
    detail: Detail,
}

impl Expression {
    /// A model in s, for x = centre + radius s and any centre in the ball. It fails with `NoSeries`
    /// wherever there may be a kink or a root.
    pub fn model(
        &self,
        centre: &Ball,
        radius: Magnitude,
        detail: Detail,
    ) -> Result<Taylor, Failure> {
        let model = self.evaluate(&Around { centre, radius, detail })?;
        if model.reach().is_finite() { Ok(model) } else { Err(Failure::Unsure) }
    }
}

impl Around<'_> {
    fn flat(&self, value: Ball) -> Taylor {
        Taylor::polynomial(&[value], self.detail)
    }

    /// A function of the model, given its Taylor coefficients over any ball.
    fn composed(
        &self,
        a: &Taylor,
        series: impl Fn(&Ball, usize) -> Result<Vec<Ball>, Failure>,
    ) -> Outcome<Self> {
        let (range, order) = (a.range(), self.detail.order);
        if a.is_constant() {
            return Ok(self.flat(series(&range, 0)?.remove(0)));
        }
        // Lagrange's remainder is the next coefficient at some point of the range, times the next
        // power. Few of its bits matter.
        let narrowness = (-range.relative_radius().exponent()).clamp(0, self.detail.bits.into());
        let wide =
            series(&range.with_bits(56 + narrowness as u32), order + 1).map_err(|failure| {
                if failure == Failure::Unsure { Failure::NoSeries } else { failure }
            })?;
        let remainder = (0..=order).fold(wide[order + 1].upper(), |bound, _| bound * a.reach());
        if remainder > wide[0].radius() {
            // The function's range says more than its series does.
            return Ok(self.flat(wide[0].clone().midpoint()).with_tail(wide[0].radius()));
        }
        Ok(a.substituted(&series(&a.centre(), order)?).with_tail(remainder))
    }
}

impl Arithmetic for Around<'_> {
    type Value = Taylor;

    fn bits(&self) -> u32 {
        self.detail.bits
    }

    fn variable(&self) -> Taylor {
        Taylor::polynomial(&[self.centre.clone(), Ball::magnitude(self.radius, 64)], self.detail)
    }

    fn constant(&self, value: &Real) -> Outcome<Self> {
        Ok(self.flat(value.ball.clone()))
    }

    fn negative(&self, a: Taylor) -> Taylor {
        a.negated()
    }

    fn sum(&self, a: Taylor, b: Taylor) -> Outcome<Self> {
        Ok(a.plus(&b))
    }

    fn product(&self, a: Taylor, b: Taylor) -> Outcome<Self> {
        Ok(a.times(&b))
    }

    fn quotient(&self, a: Taylor, b: Taylor) -> Outcome<Self> {
        a.over(&b)
    }

    fn power(&self, a: Taylor, exponent: &Rational) -> Outcome<Self> {
        let Some(count) = exponent.numer().abs().to_u16().filter(|_| exponent.is_integer()) else {
            return self.composed(&a, |x, order| {
                let value = Interval::around(x)?.power(exponent)?.ball();
                let terms = match order {
                    0 => vec![value.into()],
                    _ => series::power(&x.clone().into(), value.into(), exponent, order)?,
                };
                terms.into_iter().map(|term| term.ball.known()).collect()
            });
        };
        let one = self.flat(Ball::integer(1, self.bits()));
        let base = if exponent.is_negative() { one.over(&a)? } else { a };
        Ok((0..u16::BITS - count.leading_zeros()).rev().fold(one, |power, bit| {
            let square = power.times(&power);
            if count >> bit & 1 == 1 { square.times(&base) } else { square }
        }))
    }

    fn call(&self, function: &'static Function, a: Taylor) -> Outcome<Self> {
        self.composed(&a, |x, order| function.series(x, order))
    }

    fn sign(&self, a: &Taylor) -> Result<Ordering, Failure> {
        a.range().side().map_err(|_| Failure::NoSeries)
    }

    fn max(&self, a: Taylor, b: Taylor) -> Outcome<Self> {
        let difference = a.plus(&b.clone().negated());
        let distance = difference.range().upper();
        match self.sign(&difference) {
            Ok(side) => Ok(if side.is_lt() { b } else { a }),
            // The two are as good as equal, so no narrower interval need tell them apart.
            Err(_) if distance <= difference.slack.total().shifted(1) => {
                Ok(a.widened(difference.slack + difference.slack))
            }
            Err(failure) => Err(failure),
        }
    }

    fn abs(&self, a: Taylor) -> Outcome<Self> {
        self.max(a.clone(), a.negated())
    }

    fn polynomial(&self, polynomial: &Dense, a: Taylor) -> Outcome<Self> {
        Ok(a.substituted(&polynomial.about(&a.centre())))
    }
}

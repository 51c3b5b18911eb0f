//! Evaluates a formula as a Taylor model (a short polynomial with a bounded remainder) on a disc of
//! the complex plane whose centre is real.
//!
//! A model exists only if the formula is analytic on the whole disc, apart from a pole at its
//! centre. So evaluating a formula in this arithmetic both proves that it is analytic and bounds
//! its absolute value, which is what `cover.rs` needs. The coefficients are real and the remainder
//! is a bound on an absolute value, so no complex arithmetic is needed.
//!
//! This serves the Chebyshev series of a smooth formula, whose coefficients are bounded through the
//! formula's size off the real axis.

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive};

use crate::collect::{CollectVec, MapEach, concatenated};
use crate::formula::functions::{self, COS, Function, GAMMA, SIN, TAN};
use crate::formula::{Arithmetic, Real};
use crate::numbers::{Ball, EvaluationError, Magnitude, Rational, to_rational};

/// The function y^order (Σ terms_k y^k + δ(y) y^n), where y is the offset from the centre, n is the
/// number of terms, and |δ| <= `remainder` on the disc. Leading terms that are exactly zero are
/// moved into the order.
///
/// The remainder vanishes with y. So dividing two models that are zero at the centre only subtracts
/// their orders, which is how a removable singularity such as sin(x)/x is handled.
#[derive(Clone)]
pub(super) struct DiscModel {
    pub order: i64,
    pub terms: Vec<Real>,
    pub remainder: Magnitude,
}

/// Returns the Taylor coefficients of a function at a point, up to a given order.
type SeriesAtPoint<'a> = &'a dyn Fn(&Real, usize) -> Result<Vec<Real>, EvaluationError>;

impl DiscModel {
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.remainder.is_zero()
    }

    /// Returns how many Taylor coefficients are known. For a polynomial that is all of them.
    pub fn known_terms(&self) -> usize {
        if self.remainder.is_zero() { usize::MAX } else { self.terms.len() }
    }

    /// Returns the leading term, for an operation that needs it to be non-zero.
    fn first(&self) -> Result<&Real, EvaluationError> {
        self.terms.first().ok_or(if self.is_zero() {
            EvaluationError::Pole
        } else {
            EvaluationError::Undecided
        })
    }
}

/// A disc in y, and the arithmetic of Taylor models on it. Normally x = centre + y.
pub(super) struct ComplexDisc {
    /// The centre. If it is an exact number then so are the terms, and exact zeros are recognised.
    pub centre: Real,
    pub radius: Magnitude,
    /// The largest number of terms that a model keeps.
    pub max_terms: usize,
    /// If this sign is set, then x = centre + sign y², and the square root of y² is taken as y.
    /// That makes a formula with a square root at an end of the interval analytic in y.
    pub sqrt_sign: Option<i32>,
}

/// The radii on which Cauchy's estimate is tried, as multiples of the radius that is needed. The
/// best is close to 1 near a singularity, and large for an entire function.
const CAUCHY_RADIUS_FACTORS: [f64; 8] = [1.0625, 1.5, 2.0, 4.0, 16.0, 256.0, 1e5, 1e10];

impl ComplexDisc {
    /// Returns the disc around the same point that has this radius in x.
    pub fn with_radius(&self, radius: Magnitude) -> Self {
        let radius = if self.sqrt_sign.is_some() {
            functions::derivative_bounds::sqrt_upper(radius)
        } else {
            radius
        };
        Self { centre: self.centre.clone(), radius, ..*self }
    }

    /// Bounds the absolute value of a model on the disc.
    pub fn bound(&self, model: &DiscModel) -> Result<Magnitude, EvaluationError> {
        let Ok(order) = u64::try_from(model.order) else {
            return Err(model
                .first()?
                .sign()
                .map_or(EvaluationError::Undecided, |_| EvaluationError::Pole));
        };
        let bound = self.radius.pow(order) * self.tail_bounds(model)(0);
        if bound.is_finite() { Ok(bound) } else { Err(EvaluationError::Undecided) }
    }

    /// Returns a function of k that bounds what follows the first k terms, divided by y^(order +
    /// k).
    fn tail_bounds(&self, model: &DiscModel) -> impl Fn(usize) -> Magnitude + use<> {
        let mut tail_bounds = vec![model.remainder; model.terms.len() + 1];
        for (k, term) in model.terms.iter().enumerate().rev() {
            tail_bounds[k] = term.ball.abs_upper() + tail_bounds[k + 1] * self.radius;
        }
        move |k| tail_bounds.get(k).copied().unwrap_or(Magnitude::ZERO)
    }

    /// Makes a model, moving leading zeros into the order and surplus terms into the remainder.
    fn model(&self, order: i64, mut terms: Vec<Real>, remainder: Magnitude) -> DiscModel {
        let zeros = terms.iter().take_while(|term| term.is_zero()).count();
        terms.drain(..zeros);
        let mut model = DiscModel { order: order + zeros as i64, terms, remainder };
        if model.terms.len() > self.max_terms {
            model.remainder = self.tail_bounds(&model)(self.max_terms);
            model.terms.truncate(self.max_terms);
        }
        if model.is_zero() { DiscModel { order: 0, ..model } } else { model }
    }

    /// Returns the model of a constant.
    fn number(&self, value: Real) -> DiscModel {
        self.model(0, vec![value], Magnitude::ZERO)
    }

    fn plus(&self, a: &DiscModel, b: &DiscModel) -> DiscModel {
        if a.is_zero() || b.is_zero() {
            return if a.is_zero() { b } else { a }.clone();
        }
        // Align both models at the lower order, and keep the n terms that both of them know.
        let order = a.order.min(b.order);
        let gaps = [a, b].map_each(|model| (model, (model.order - order) as usize));
        let [(a_end, a_known), (b_end, b_known)] = gaps.map_each(|(model, gap)| {
            (gap + model.terms.len(), model.known_terms().saturating_add(gap))
        });
        let n = a_end.max(b_end).min(a_known).min(b_known).min(2 * self.max_terms);
        let term =
            |k: usize| match gaps.map_each(|(model, gap)| model.terms.get(k.checked_sub(gap)?)) {
                [Some(x), Some(y)] => x + y,
                [Some(only), None] | [None, Some(only)] => only.clone(),
                [None, None] => self.centre.integer(0),
            };
        let remainder = |(model, gap): (&DiscModel, usize)| {
            self.tail_bounds(model)(n.saturating_sub(gap))
                * self.radius.pow(gap.saturating_sub(n) as u64)
        };
        self.model(order, (0..n).map_to_vec(term), gaps.map_each(remainder).into_iter().sum())
    }

    fn times(&self, a: &DiscModel, b: &DiscModel) -> DiscModel {
        if a.is_zero() || b.is_zero() {
            return self.number(self.centre.integer(0));
        }
        let full_length = (a.terms.len() + b.terms.len()).saturating_sub(1);
        let n = a.known_terms().min(b.known_terms()).min(full_length).min(self.max_terms);
        let term = |k: usize| {
            let mut sum = self.centre.integer(0);
            for i in (k + 1).saturating_sub(b.terms.len())..a.terms.len().min(k + 1) {
                sum = &sum + &(&a.terms[i] * &b.terms[k - i]);
            }
            sum
        };
        // The product omits term i of a times b from n - i on, and a from n on times all of b.
        let (of_a, of_b) = (self.tail_bounds(a), self.tail_bounds(b));
        let term_remainder = |i: usize| a.terms[i].ball.abs_upper() * of_b(n - i);
        let remainder = (0..n.min(a.terms.len())).sum_of(term_remainder) + of_a(n) * of_b(0);
        self.model(a.order + b.order, (0..n).map_to_vec(term), remainder)
    }

    /// Returns the model of g(u). `series` gives the Taylor coefficients of g at a point, and
    /// `derivative_bound` bounds |g'| on a disc around it. The latter is infinite if g may be
    /// singular there.
    fn compose(
        &self,
        u: &DiscModel,
        series: SeriesAtPoint,
        derivative_bound: &dyn Fn(&Ball, Magnitude) -> Magnitude,
    ) -> Result<DiscModel, EvaluationError> {
        // Write u as its value at the centre plus an increment v that vanishes there.
        let (point, increment) = match u.order {
            ..0 => {
                return Err(u
                    .first()?
                    .sign()
                    .map_or(EvaluationError::Undecided, |_| EvaluationError::NotAnalytic));
            }
            0 if !u.is_zero() => {
                (u.first()?.clone(), self.model(1, u.terms[1..].to_vec(), u.remainder))
            }
            _ => (self.centre.integer(0), u.clone()),
        };
        if increment.is_zero() {
            return Ok(self.number(series(&point, 0)?.remove(0)));
        }
        let n = self.max_terms;
        let series = series(&point, n - 1)?;
        // If |g'| <= S within V of the point, then Cauchy's estimate gives |g_k| <= S / (k
        // V^(k-1)). So for |v| <= qV the terms from n on add up to at most |v|^n S / (n V^(n-1) (1
        // - q)). Ever larger V are tried while that improves.
        let step_bound = self.bound(&increment)?;
        let mut best_bound = Magnitude::INFINITE;
        let widths =
            CAUCHY_RADIUS_FACTORS.map(|factor| (step_bound * Magnitude::from_f64(factor), factor));
        let (widest, largest_factor) = widths[CAUCHY_RADIUS_FACTORS.len() - 1];
        // Some fixed radii are tried too, because dividing by a double zero needs a remainder that
        // does not grow as the disc shrinks.
        let fixed = [-256, -64, -16, -2]
            .map_each(|exponent| (Magnitude::power_of_two(exponent), largest_factor));
        for &(cauchy_radius, factor) in
            widths.iter().chain(fixed.iter().filter(|direct| direct.0 > widest))
        {
            let geometric =
                Magnitude::from_f64((factor / (factor - 1.0) / n as f64).next_up().next_up());
            let bound = derivative_bound(&point.ball, cauchy_radius)
                * cauchy_radius.recip().pow(n as u64 - 1)
                * geometric;
            if bound >= best_bound {
                break;
            }
            best_bound = bound;
        }
        if !best_bound.is_finite() {
            return Err(EvaluationError::Undecided);
        }
        // Horner's rule starts from the bound on the remainder, which so gets multiplied by v^n.
        let horner =
            |sum: DiscModel, g: Real| self.plus(&self.times(&sum, &increment), &self.number(g));
        Ok(series.into_iter().rev().fold(self.model(0, Vec::new(), best_bound), horner))
    }

    /// Raises a model to a power, leaving out its factor y^order. Its leading term must not be
    /// zero.
    fn unit_power(&self, a: &DiscModel, exponent: &Rational) -> Result<DiscModel, EvaluationError> {
        a.first()?.sign()?;
        self.compose(
            &DiscModel { order: 0, ..a.clone() },
            &|x, order| functions::series::power(x, x.power(exponent)?, exponent, order),
            &|x, radius| functions::derivative_bounds::power(x, radius, exponent),
        )
    }
}

impl Arithmetic for ComplexDisc {
    type Value = DiscModel;

    fn bits(&self) -> u32 {
        self.centre.bits()
    }

    fn variable(&self) -> DiscModel {
        let increment = match self.sqrt_sign {
            Some(sign) => vec![self.centre.integer(0), self.centre.integer(sign)],
            None => vec![self.centre.integer(1)],
        };
        self.model(0, concatenated(std::slice::from_ref(&self.centre), &increment), Magnitude::ZERO)
    }

    fn constant(&self, value: &Real) -> Result<DiscModel, EvaluationError> {
        let is_exact = self.centre.exact.is_some();
        Ok(self.number(if is_exact { value.clone() } else { value.ball.clone().into() }))
    }

    fn negative(&self, a: DiscModel) -> DiscModel {
        DiscModel { terms: a.terms.iter().map_to_vec(|term| -term), ..a }
    }

    fn sum(&self, a: DiscModel, b: DiscModel) -> Result<DiscModel, EvaluationError> {
        Ok(self.plus(&a, &b))
    }

    fn product(&self, a: DiscModel, b: DiscModel) -> Result<DiscModel, EvaluationError> {
        Ok(self.times(&a, &b))
    }

    fn quotient(&self, a: DiscModel, b: DiscModel) -> Result<DiscModel, EvaluationError> {
        Ok(self.times(&a, &self.power(b, &to_rational(-1))?))
    }

    fn power(&self, a: DiscModel, exponent: &Rational) -> Result<DiscModel, EvaluationError> {
        // A natural power is taken by repeated squaring, which works even if the base has zeros.
        // The limits keep the order from overflowing.
        let count = exponent.to_u32().filter(|&count| exponent.is_integer() && count < 1 << 20);
        if let (Some(count), ..0x10_0000) = (count, a.order.abs()) {
            let bits = (0..u32::BITS - count.leading_zeros()).rev();
            return Ok(bits.fold(self.number(self.centre.integer(1)), |power, bit| {
                let square = self.times(&power, &power);
                if count >> bit & 1 == 1 { self.times(&square, &a) } else { square }
            }));
        }
        if a.is_zero() && exponent.is_positive() {
            return Ok(a);
        }
        if exponent.is_integer() && *exponent < to_rational(-1) {
            return self.power(self.power(a, &to_rational(-1))?, &-exponent);
        }
        // A fractional power of a zero is a branch point, unless x = centre ± y² makes it a power
        // of y.
        let order = exponent * to_rational(a.order);
        if !exponent.is_integer()
            && a.order != 0
            && !(self.sqrt_sign.is_some() && order.is_integer())
        {
            return Err(a
                .first()?
                .sign()
                .map_or(EvaluationError::Undecided, |_| EvaluationError::NotAnalytic));
        }
        let order = i64::from(order.to_integer().to_i32().ok_or(EvaluationError::TooLarge)?);
        let unit = self.unit_power(&a, exponent)?;
        Ok(DiscModel { order: unit.order + order, ..unit })
    }

    fn call(
        &self,
        function: &'static Function,
        a: DiscModel,
    ) -> Result<DiscModel, EvaluationError> {
        let direct = self.compose(
            &a,
            &|x, order| function.exact_series(x, order),
            &function.derivative_bound,
        );
        // At a pole, tan and gamma are rewritten as quotients, so that the pole can cancel against
        // a zero. Γ(a) = Γ(a + 1) / a recurses once for each unit, so |a| must be small. The same
        // goes for ψ(a) = ψ(a + 1) - 1 / a.
        let is_small = a.order > 0 || a.first().is_ok_and(|x| x.ball.abs_upper().exponent() < 6);
        match direct {
            Err(EvaluationError::Pole) if *function == TAN => {
                self.quotient(self.call(&SIN, a.clone())?, self.call(&COS, a)?)
            }
            Err(EvaluationError::Pole) if *function == GAMMA && is_small => {
                let next = self.plus(&a, &self.number(self.centre.integer(1)));
                self.quotient(self.call(&GAMMA, next)?, a)
            }
            #[cfg(feature = "special")]
            Err(EvaluationError::Pole) if *function == functions::opt_in::DIGAMMA && is_small => {
                let next = self.plus(&a, &self.number(self.centre.integer(1)));
                let reciprocal = self.power(a, &to_rational(-1))?;
                self.sum(self.call(function, next)?, self.negative(reciprocal))
            }
            _ => direct,
        }
    }

    /// Returns the sign of the constant term, if that outweighs all the others on the disc.
    fn sign(&self, a: &DiscModel) -> Result<Ordering, EvaluationError> {
        match a.terms.first() {
            None if a.is_zero() => Ok(Ordering::Equal),
            Some(first)
                if a.order == 0
                    && self.tail_bounds(a)(1) * self.radius < first.ball.abs_lower() =>
            {
                first.sign()
            }
            _ => Err(EvaluationError::Undecided),
        }
    }
}

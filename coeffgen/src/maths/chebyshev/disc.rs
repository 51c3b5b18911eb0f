//! Taylor models on a disc of the complex plane that has a real centre.
//!
//! The coefficients are real, so no complex arithmetic is needed. A model exists only if the formula
//! is analytic on the whole disc, but for a pole at its centre.

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive};

use crate::formula::functions::{self, COS, Function, GAMMA, SIN, TAN};
use crate::formula::{Arithmetic, Real};
use crate::numbers::{Ball, EvaluationError, Magnitude, Rational, to_rational};

/// y^order (Σ terms[k] y^k + ε y^n), where y is the distance from the centre, n is the number of
/// terms, and |ε| <= rest on the disc. The first term is not known to be zero.
///
/// As the remainder vanishes with y, a quotient of two zeros at the centre is a shift of the order.
#[derive(Clone)]
pub(super) struct DiscModel {
    pub order: i64,
    pub terms: Vec<Real>,
    pub remainder: Magnitude,
}

impl DiscModel {
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.remainder.is_zero()
    }

    /// How many terms are known. A polynomial goes on with zeros.
    pub fn known(&self) -> usize {
        if self.remainder.is_zero() { usize::MAX } else { self.terms.len() }
    }

    fn first(&self) -> Result<&Real, EvaluationError> {
        self.terms.first().ok_or(if self.is_zero() {
            EvaluationError::Pole
        } else {
            EvaluationError::Undecided
        })
    }
}

pub(super) struct ComplexDisc {
    /// Where this is exact, so are the terms, and zeros among them are seen.
    pub centre: Real,
    pub radius: Magnitude,
    /// The most terms that a model keeps.
    pub length: usize,
    /// If set, x is not centre + y but centre + y² times this sign, and a root of y² is y.
    pub fold: Option<i32>,
}

/// The widths of the discs on which Cauchy's estimate is tried, as multiples of the one in use.
const WIDER: [f64; 8] = [1.0625, 1.5, 2.0, 4.0, 16.0, 256.0, 1e5, 1e10];

impl ComplexDisc {
    /// The disc around the same point that has this radius in x.
    pub fn with_radius(&self, radius: Magnitude) -> Self {
        let radius = if self.fold.is_some() {
            functions::derivative_bounds::sqrt_upper(radius)
        } else {
            radius
        };
        Self { centre: self.centre.clone(), radius, ..*self }
    }

    /// A bound on the absolute value over the disc.
    pub fn bound(&self, model: &DiscModel) -> Result<Magnitude, EvaluationError> {
        let Ok(order) = u64::try_from(model.order) else {
            return Err(model
                .first()?
                .sign()
                .map_or(EvaluationError::Undecided, |_| EvaluationError::Pole));
        };
        let bound = self.radius.pow(order) * self.tails(model)(0);
        if bound.is_finite() { Ok(bound) } else { Err(EvaluationError::Undecided) }
    }

    /// For each k, a bound on what follows the first k terms, over y^(order + k).
    fn tails(&self, model: &DiscModel) -> impl Fn(usize) -> Magnitude + use<> {
        let mut tails = vec![model.remainder; model.terms.len() + 1];
        for (k, term) in model.terms.iter().enumerate().rev() {
            tails[k] = term.ball.abs_upper() + tails[k + 1] * self.radius;
        }
        move |k| tails.get(k).copied().unwrap_or(Magnitude::ZERO)
    }

    fn model(&self, order: i64, mut terms: Vec<Real>, rest: Magnitude) -> DiscModel {
        let zeros = terms.iter().take_while(|term| term.is_zero()).count();
        terms.drain(..zeros);
        let mut model = DiscModel { order: order + zeros as i64, terms, remainder: rest };
        if model.terms.len() > self.length {
            model.remainder = self.tails(&model)(self.length);
            model.terms.truncate(self.length);
        }
        if model.is_zero() { DiscModel { order: 0, ..model } } else { model }
    }

    fn number(&self, value: Real) -> DiscModel {
        self.model(0, vec![value], Magnitude::ZERO)
    }

    fn plus(&self, a: &DiscModel, b: &DiscModel) -> DiscModel {
        if a.is_zero() || b.is_zero() {
            return if a.is_zero() { b } else { a }.clone();
        }
        let order = a.order.min(b.order);
        let gaps = [a, b].map(|model| (model, (model.order - order) as usize));
        let [(a_end, a_known), (b_end, b_known)] =
            gaps.map(|(model, gap)| (gap + model.terms.len(), model.known().saturating_add(gap)));
        let n = a_end.max(b_end).min(a_known).min(b_known).min(2 * self.length);
        let term = |k: usize| match gaps.map(|(model, gap)| model.terms.get(k.checked_sub(gap)?)) {
            [Some(x), Some(y)] => x + y,
            [Some(only), None] | [None, Some(only)] => only.clone(),
            [None, None] => self.centre.integer(0),
        };
        let rest = |(model, gap): (&DiscModel, usize)| {
            self.tails(model)(n.saturating_sub(gap)) * self.radius.pow(gap.saturating_sub(n) as u64)
        };
        self.model(order, (0..n).map(term).collect(), gaps.map(rest).into_iter().sum())
    }

    fn times(&self, a: &DiscModel, b: &DiscModel) -> DiscModel {
        if a.is_zero() || b.is_zero() {
            return self.number(self.centre.integer(0));
        }
        let whole_length = (a.terms.len() + b.terms.len()).saturating_sub(1);
        let n = a.known().min(b.known()).min(whole_length).min(self.length);
        let term = |k: usize| {
            let pairs =
                a.terms.iter().zip(0..=k).filter_map(|(x, i)| Some(x * b.terms.get(k - i)?));
            pairs.reduce(|sum, product| &sum + &product).unwrap_or_else(|| self.centre.integer(0))
        };
        // Term i of a leaves out b from n - i on, and a from n on leaves out all of b.
        let (of_a, of_b) = (self.tails(a), self.tails(b));
        let rest = a.terms.iter().zip(0..n).map(|(x, i)| x.ball.abs_upper() * of_b(n - i));
        let rest = rest.sum::<Magnitude>() + of_a(n) * of_b(0);
        self.model(a.order + b.order, (0..n).map(term).collect(), rest)
    }

    /// g(u), from the Taylor series of g at a point and a bound on |g'| over a disc around it.
    fn compose(
        &self,
        u: &DiscModel,
        series: impl Fn(&Real, usize) -> Result<Vec<Real>, EvaluationError>,
        slope: impl Fn(&Ball, Magnitude) -> Magnitude,
    ) -> Result<DiscModel, EvaluationError> {
        let (at, step) = match u.order {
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
        if step.is_zero() {
            return Ok(self.number(series(&at, 0)?.remove(0)));
        }
        let n = self.length;
        let series = series(&at, n - 1)?;
        // If |g'| <= S within V of the point, then |g_k| <= S / (k V^(k-1)). So for |v| <= qV the
        // terms from n on add up to at most |v|^n S / (n V^(n-1) (1 - q)).
        let reach = self.bound(&step)?;
        let mut least = Magnitude::INFINITE;
        let widths = WIDER.map(|factor| (reach * Magnitude::from_f64(factor), factor));
        let (widest, most) = widths[WIDER.len() - 1];
        // Dividing by a double zero needs a remainder that does not grow as the disc shrinks.
        let fixed = [-256, -64, -16, -2].map(|exponent| (Magnitude::power_of_two(exponent), most));
        for &(wider, factor) in widths.iter().chain(fixed.iter().filter(|own| own.0 > widest)) {
            let geometric =
                Magnitude::from_f64((factor / (factor - 1.0) / n as f64).next_up().next_up());
            let bound = slope(&at.ball, wider) * wider.recip().pow(n as u64 - 1) * geometric;
            if bound >= least {
                break;
            }
            least = bound;
        }
        if !least.is_finite() {
            return Err(EvaluationError::Undecided);
        }
        // Horner's rule starts from the remainder's factor.
        let horner = |sum: DiscModel, g: Real| self.plus(&self.times(&sum, &step), &self.number(g));
        Ok(series.into_iter().rev().fold(self.model(0, Vec::new(), least), horner))
    }

    /// The power of a model's terms, without its order.
    fn unit_power(&self, a: &DiscModel, exponent: &Rational) -> Result<DiscModel, EvaluationError> {
        a.first()?.sign()?;
        self.compose(
            &DiscModel { order: 0, ..a.clone() },
            |x, order| functions::series::power(x, x.power(exponent)?, exponent, order),
            |x, radius| functions::derivative_bounds::power(x, radius, exponent),
        )
    }
}

impl Arithmetic for ComplexDisc {
    type Value = DiscModel;

    fn bits(&self) -> u32 {
        self.centre.bits()
    }

    fn variable(&self) -> DiscModel {
        let step = match self.fold {
            Some(sign) => vec![self.centre.integer(0), self.centre.integer(sign)],
            None => vec![self.centre.integer(1)],
        };
        self.model(0, [vec![self.centre.clone()], step].concat(), Magnitude::ZERO)
    }

    fn constant(&self, value: &Real) -> Result<DiscModel, EvaluationError> {
        let is_exact = self.centre.exact.is_some();
        Ok(self.number(if is_exact { value.clone() } else { value.ball.clone().into() }))
    }

    fn negative(&self, a: DiscModel) -> DiscModel {
        DiscModel { terms: a.terms.iter().map(|term| -term).collect(), ..a }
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
        let order = exponent * to_rational(a.order);
        if !exponent.is_integer() && a.order != 0 && !(self.fold.is_some() && order.is_integer()) {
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
        let own =
            self.compose(&a, |x, order| function.exact_series(x, order), function.derivative_bound);
        // As a quotient, a pole can cancel against a zero.
        let is_near = a.order > 0 || a.first().is_ok_and(|x| x.ball.abs_upper().exponent() < 6);
        match own {
            Err(EvaluationError::Pole) if *function == TAN => {
                self.quotient(self.call(&SIN, a.clone())?, self.call(&COS, a)?)
            }
            Err(EvaluationError::Pole) if *function == GAMMA && is_near => {
                let next = self.plus(&a, &self.number(self.centre.integer(1)));
                self.quotient(self.call(&GAMMA, next)?, a)
            }
            _ => own,
        }
    }

    fn sign(&self, a: &DiscModel) -> Result<Ordering, EvaluationError> {
        match a.terms.first() {
            None if a.is_zero() => Ok(Ordering::Equal),
            Some(first)
                if a.order == 0 && self.tails(a)(1) * self.radius < first.ball.abs_lower() =>
            {
                first.sign()
            }
            _ => Err(EvaluationError::Undecided),
        }
    }
}

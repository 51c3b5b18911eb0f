//! The series of a smooth function, plus the paper's functions times smooth factors.

use num_traits::Signed;

use super::rest::{TailBound, TailFactors};
use crate::formula::Expression;
use crate::limits;
use crate::maths::Rounding;
use crate::maths::chebyshev::{
    AnalyticFunction, ChebyshevExpansion, EndpointTerm, ExactInterval, NotAnalyticError,
    NotAnalyticReason, ZeroPattern, split_singularities,
};
use crate::maths::paper::ball_recurrence::{self, PowerLogCoefficients, tail_start};
use crate::numbers::precision::LastResult;
use crate::numbers::rational::{floor_to_usize, negate_if_odd};
use crate::numbers::{Ball, EvaluationError, Magnitude, Rational, ratio, to_rational};
use crate::sorted::sort_by;
use crate::work::{self, WorkLimitError};

/// Why a formula has no series here.
#[derive(Debug)]
pub(crate) enum NoSeriesError {
    NotAnalytic(NotAnalyticError),
    /// One term is singular at both ends.
    SingularAtBothEnds,
    /// The function has no pole here, but the smooth factor of a term has.
    PoleInFactor(Ball),
    /// The power at this end is -1/2 or less.
    NotIntegrable {
        end: usize,
        power: Rational,
    },
}

impl From<NotAnalyticError> for NoSeriesError {
    fn from(rough: NotAnalyticError) -> Self {
        Self::NotAnalytic(rough)
    }
}

#[derive(Clone)]
pub(super) struct ProductSum {
    smooth: Option<AnalyticFunction>,
    products: Vec<SingularProduct>,
    /// Of the whole, whose parts may be each other's mirror images.
    shape: ZeroPattern,
}

/// t^m (-log t)^l g, where t is the scaled distance from one end.
#[derive(Clone)]
struct SingularProduct {
    end: usize,
    m: Rational,
    l: usize,
    factor: AnalyticFunction,
    /// For m, m + 1, and so on up to m + PEELED.
    walks: Vec<PowerLogCoefficients>,
    /// At one precision: g's expansion in 2t - 1, and A(m,l,n) as far as it has been needed.
    known: LastResult<u32, (ChebyshevExpansion, Vec<Ball>)>,
}

/// The terms of a factor's Taylor series at the singular end that the bound on the rest takes exactly.
const PEELED: usize = 4;

/// An expansion minds its own cancellation, so it needs few of the bits that are carried to spare.
fn accuracy(bits: u32) -> u32 {
    bits - 64
}

impl ProductSum {
    pub fn new(expression: &Expression, frame: &ExactInterval) -> Result<Self, NoSeriesError> {
        Self::of_parts(expression, frame).map_err(|obstacle| match obstacle {
            NoSeriesError::NotAnalytic(NotAnalyticError {
                reason: NotAnalyticReason::Pole,
                location: Some(x),
            }) if is_tame(expression, frame, &x) => NoSeriesError::PoleInFactor(x),
            other => other,
        })
    }

    fn of_parts(expression: &Expression, frame: &ExactInterval) -> Result<Self, NoSeriesError> {
        let (mut smooth, mut products) = (None, Vec::new());
        for part in split_singularities(expression, frame)? {
            match [0, 1].map(|end| part.is_singular_at(end)) {
                _ if part.is_zero(frame) => {}
                [true, true] => return Err(NoSeriesError::SingularAtBothEnds),
                [false, false] => smooth = Some(part.with_powers(Default::default(), frame).factor),
                [_, is_at_end] => {
                    products.extend(SingularProduct::new(part, is_at_end.into(), frame)?)
                }
            }
        }
        let smooth = smooth.map(|factor| AnalyticFunction::new(factor, frame)).transpose()?;
        Ok(Self { smooth, products, shape: ZeroPattern::new(expression, frame) })
    }

    fn factors(&self) -> impl Iterator<Item = &AnalyticFunction> {
        self.smooth.iter().chain(self.products.iter().map(|product| &product.factor))
    }

    pub fn is_bounded(&self) -> bool {
        self.products.iter().all(|product| product.m.is_positive())
    }

    pub fn scale(&self) -> Magnitude {
        self.factors().map(|factor| factor.scale).fold(Magnitude::ZERO, Magnitude::max)
    }

    pub fn samples(&self, bits: u32) -> usize {
        self.factors().map(|factor| factor.terms(bits).next_power_of_two()).sum()
    }

    pub fn steps(&self) -> usize {
        1 + self.products.iter().map(|product| product.l + product.factor.terms(16)).sum::<usize>()
    }

    pub fn regular_from(&self) -> usize {
        let past_m = self.products.iter().map(|product| tail_start(&product.m) + PEELED);
        past_m.chain(self.factors().map(|factor| factor.terms(16))).max().unwrap_or(0)
    }

    /// About how far below the scale the last coefficient is, as far as the type can tell.
    pub fn lost_bits(&self, terms: usize, rounding: Option<Rounding>) -> u32 {
        let algebraic = |product: &SingularProduct| {
            let m = floor_to_usize(&product.m) + 1;
            (2 * m as i64 + 1) * i64::from((1 + 2 * terms / m).ilog2())
        };
        let geometric = |smooth: &AnalyticFunction| match smooth.tail(terms) {
            tail if tail.is_zero() => 0,
            tail => (smooth.scale.exponent() - tail.exponent()).min(1 << 24) * 9 / 8,
        };
        let depth =
            self.products.iter().map(algebraic).chain(self.smooth.iter().map(geometric)).min();
        let least = match rounding {
            Some(Rounding::Float(format) | Rounding::FloatPair(format)) => {
                format.min_subnormal_exponent()
            }
            Some(Rounding::Fixed(_)) => 0,
            _ => i64::MIN / 2,
        };
        let own = self
            .products
            .iter()
            .map(|product| ball_recurrence::lost_bits(&product.m, product.l))
            .max();
        own.unwrap_or(0)
            + depth.unwrap_or(0).min(self.scale().exponent() - least).clamp(0, 1 << 24) as u32
    }

    pub fn enclose(&mut self, n: usize, bits: u32) -> Result<Ball, WorkLimitError> {
        let mut sum = Ball::integer(0, bits);
        if self.shape.is_zero_at(n) {
            return Ok(sum);
        }
        for product in &mut self.products {
            sum = sum + product.coefficient(n, bits)?;
        }
        match &mut self.smooth {
            Some(smooth) => Ok(sum + smooth.coefficient(n, accuracy(bits))?),
            None => Ok(sum),
        }
    }

    pub fn rest(&mut self, start: usize, bits: u32) -> TailBound {
        let unknown = TailBound { bound: Magnitude::INFINITE, signed: Magnitude::ZERO };
        self.try_rest(start, bits).unwrap_or(unknown)
    }

    fn try_rest(&mut self, start: usize, bits: u32) -> Result<TailBound, WorkLimitError> {
        let (mut factors, mut others) = ([Vec::new(), Vec::new()], Magnitude::ZERO);
        for product in &mut self.products {
            others = others + product.peel(start, bits, &mut factors)?;
        }
        factors.iter_mut().for_each(|factors| sort_by(factors, |x, y| x.0.cmp(&y.0)));
        let mut listed = Magnitude::ZERO;
        if let Some(smooth) = &mut self.smooth {
            let envelope = smooth.tail(start);
            let ChebyshevExpansion { coefficients, tail } = smooth.expansion(accuracy(bits))?;
            listed = envelope.min(
                coefficients.iter().skip(start).map(Ball::abs_upper).sum::<Magnitude>() + *tail,
            );
        }
        let TailBound { bound, signed } = TailBound::new(start, factors, bits);
        Ok(TailBound { bound: bound + listed + others, signed: signed + listed })
    }
}

/// Whether the function seems not to grow towards x. Only the wording of a refusal rests on it.
fn is_tame(expression: &Expression, frame: &ExactInterval, x: &Ball) -> bool {
    let [centre, half_width] = frame.centre_and_half_width(256);
    let inwards = if (x - centre).midpoint_is_negative() { half_width } else { -half_width };
    let size = |shift| {
        Ok::<_, EvaluationError>(
            expression.value_on_ball(&(x + inwards.clone().mul_pow2(shift)))?.abs_upper(),
        )
    };
    matches!((size(-40), size(-10)), (Ok(near), Ok(far)) if near <= far.mul_pow2(1))
}

impl SingularProduct {
    /// `None` if the factor is zero.
    fn new(
        part: EndpointTerm,
        end: usize,
        frame: &ExactInterval,
    ) -> Result<Option<Self>, NoSeriesError> {
        let part = part.with_power(1 - end, to_rational(0), frame).without_zero_at(end, frame)?;
        let (m, l) = (part.powers[end].clone(), part.logs[end]);
        if part.is_zero(frame) {
            return Ok(None);
        } else if m <= ratio(-1, 2) {
            return Err(NoSeriesError::NotIntegrable { end, power: m });
        } else if m > to_rational(limits::MAX_M) {
            return Err(NotAnalyticError::from(NotAnalyticReason::FormulaTooLarge).into());
        }
        let walks =
            (0..=PEELED).map(|rise| PowerLogCoefficients::new(&m + to_rational(rise), l)).collect();
        let factor = AnalyticFunction::new(part.factor, frame)?;
        Ok(Some(Self { end, m, l, factor, walks, known: LastResult::default() }))
    }

    /// The factor's expansion, and enough of the A(m,l,j) for c_n.
    fn known(
        &mut self,
        n: usize,
        bits: u32,
    ) -> Result<(&ChebyshevExpansion, &[Ball]), WorkLimitError> {
        let ChebyshevExpansion { coefficients, tail } = self.factor.expansion(accuracy(bits))?;
        let (g, a) = self.known.get(bits, || {
            let reflected = |(k, g): (usize, &Ball)| negate_if_odd(g.with_bits(bits), k * self.end);
            let coefficients = coefficients.iter().enumerate().map(reflected).collect();
            (ChebyshevExpansion { coefficients, tail: *tail }, Vec::new())
        });
        for j in a.len()..n + g.coefficients.len() {
            work::check()?;
            a.push(self.walks[0].value(0, self.l, j, bits));
        }
        Ok((g, a))
    }

    /// From T_j T_k = (T_(j+k) + T_|j-k|) / 2. As t^m (-log t)^l is positive, no |a_j| passes a_0.
    fn coefficient(&mut self, n: usize, bits: u32) -> Result<Ball, WorkLimitError> {
        let (g, a) = self.known(n, bits)?;
        let terms = g.coefficients.iter().enumerate().filter(|(_, g)| !g.is_zero());
        let sum = terms
            .fold(Ball::integer(0, bits), |sum, (k, g)| sum + (&a[n + k] + &a[n.abs_diff(k)]) * g);
        let paper = sum.mul_pow2(-1).widened(g.tail * a[0].abs_upper());
        Ok(negate_if_odd(paper, n * self.end).mul_pow2(-i64::from(n == 0)))
    }

    /// Writes the factor as γ_0 + γ_1 t + ... + t^PEELED q, adds the pure powers to `factors`, and
    /// bounds what the remainder adds to the sum of |c_n| over n >= start.
    ///
    /// Only the factor's value at the end sets the size of the far coefficients. Its own
    /// coefficients can be far larger, and here they meet a power that falls off much faster.
    fn peel(
        &mut self,
        start: usize,
        bits: u32,
        factors: &mut [TailFactors; 2],
    ) -> Result<Magnitude, WorkLimitError> {
        let (g, a) = self.known(0, bits)?;
        let (omitted, a_0) = (g.tail, a[0].abs_upper());
        let mut q: Vec<Ball> =
            g.coefficients.iter().enumerate().map(|(k, g)| negate_if_odd(g.clone(), k)).collect();
        let one = Ball::integer(1, bits);
        let whole_sum = TailBound::new(start, self.power(0, &one, start, bits), bits).bound
            + Magnitude::from_count(start) * a_0;
        let mut bound = omitted * whole_sum.mul_pow2(1);
        for rise in 0..PEELED.min(q.len()) {
            let value = divide_by_t(&mut q, bits);
            for (all, own) in factors.iter_mut().zip(self.power(rise, &value, start, bits)) {
                all.extend(own);
            }
        }
        if q.is_empty() {
            return Ok(bound);
        }
        // Term k of q moves a_j to n = j ± k, so it adds at most |q_k| Σ |a_|j|| over j >= start - k.
        let first = start.saturating_sub(q.len());
        let size = |j| self.walks[PEELED].value(0, self.l, j, bits).abs_upper();
        let sizes: Vec<Magnitude> = (first..start.max(q.len())).map(size).collect();
        let mut sum = TailBound::new(start, self.power(PEELED, &one, start, bits), bits).bound;
        for (k, q) in q.iter().enumerate() {
            if k > 0 {
                sum = sum + sizes[start.abs_diff(k) - first];
            }
            bound = bound + q.abs_upper() * sum;
        }
        Ok(bound)
    }

    /// `weight` t^(m + rise) (-log t)^l, as `Rest` takes it.
    fn power(&mut self, rise: usize, weight: &Ball, start: usize, bits: u32) -> [TailFactors; 2] {
        [start, start + 1].map(|n| {
            let weight = negate_if_odd(weight * self.walks[rise].factorial(self.l), n * self.end);
            let a = self.walks[rise].series(0, n, bits);
            vec![(&self.m + to_rational(rise), a.0.iter().rev().map(|a| a * &weight).collect())]
        })
    }
}

/// Takes p = Σ p_k T_k(1 - 2t), gives p(0), and leaves (p - p(0)) / t.
///
/// That quotient is -2 b_1 - 4 Σ b_(k+1) T_k, with the b_k = Σ (j - k + 1) p_j of Clenshaw's rule at 1.
fn divide_by_t(p: &mut Vec<Ball>, bits: u32) -> Ball {
    let (mut sum, mut b) = (Ball::integer(0, bits), Ball::integer(0, bits));
    for (k, p) in p.iter_mut().enumerate().rev() {
        sum = sum + &*p;
        b = b + &sum;
        *p = -b.clone().mul_pow2(if k > 1 { 2 } else { 1 });
    }
    p.remove(0);
    sum
}

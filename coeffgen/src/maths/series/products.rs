//! The series of a smooth function, plus the paper's functions times smooth factors.

use num_traits::Signed;

use super::rest::{Factors, Rest};
use crate::formula::Expression;
use crate::limits;
use crate::maths::Rounding;
use crate::maths::chebyshev::{Cause, Expansion, Frame, Part, Rough, Shape, Smooth, split};
use crate::maths::walk::{self, Coefficients, tail_start};
use crate::numbers::precision::Last;
use crate::numbers::rational::{alternate, floor};
use crate::numbers::{Ball, Failure, Float, Magnitude, Rational, ratio, whole};
use crate::sorted::sort_by;
use crate::work::{self, Exhausted};

/// Why a formula has no series here.
#[derive(Debug)]
pub(crate) enum Obstacle {
    Rough(Rough),
    /// One term is singular at both ends.
    BothEnds,
    /// The function has no pole here, but the smooth factor of a term has.
    Tangled(Ball),
    /// The power at this end is -1/2 or less.
    Steep {
        end: usize,
        power: Rational,
    },
}

impl From<Rough> for Obstacle {
    fn from(rough: Rough) -> Self {
        Self::Rough(rough)
    }
}

#[derive(Clone)]
pub(super) struct Products {
    smooth: Option<Smooth>,
    products: Vec<Product>,
    /// Of the whole, whose parts may be each other's mirror images.
    shape: Shape,
}

/// t^m (-log t)^l g, where t is the scaled distance from one end.
#[derive(Clone)]
struct Product {
    end: usize,
    m: Rational,
    l: usize,
    factor: Smooth,
    /// For m, m + 1, and so on up to m + PEELED.
    walks: Vec<Coefficients>,
    /// At one precision: g's expansion in 2t - 1, and A(m,l,n) as far as it has been needed.
    known: Last<u32, (Expansion, Vec<Ball>)>,
}

/// The terms of a factor's Taylor series at the singular end that the bound on the rest takes exactly.
const PEELED: usize = 4;

/// An expansion minds its own cancellation, so it needs few of the bits that are carried to spare.
fn accuracy(bits: u32) -> u32 {
    bits - 64
}

impl Products {
    pub fn new(expression: &Expression, frame: &Frame) -> Result<Self, Obstacle> {
        Self::of_parts(expression, frame).map_err(|obstacle| match obstacle {
            Obstacle::Rough(Rough { cause: Cause::Pole, place: Some(x) })
                if is_tame(expression, frame, &x) =>
            {
                Obstacle::Tangled(x)
            }
            other => other,
        })
    }

    fn of_parts(expression: &Expression, frame: &Frame) -> Result<Self, Obstacle> {
        let (mut smooth, mut products) = (None, Vec::new());
        for part in split(expression, frame)? {
            match [0, 1].map(|end| part.is_singular_at(end)) {
                _ if part.is_zero(frame) => {}
                [true, true] => return Err(Obstacle::BothEnds),
                [false, false] => smooth = Some(part.with_powers(Default::default(), frame).factor),
                [_, is_at_end] => products.extend(Product::new(part, is_at_end.into(), frame)?),
            }
        }
        let smooth = smooth.map(|factor| Smooth::new(factor, frame)).transpose()?;
        Ok(Self { smooth, products, shape: Shape::new(expression, frame) })
    }

    fn factors(&self) -> impl Iterator<Item = &Smooth> {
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
        let algebraic = |product: &Product| {
            let m = floor(&product.m) + 1;
            (2 * m as i64 + 1) * i64::from((1 + 2 * terms / m).ilog2())
        };
        let geometric = |smooth: &Smooth| match smooth.tail(terms) {
            tail if tail.is_zero() => 0,
            tail => (smooth.scale.exponent() - tail.exponent()).min(1 << 24) * 9 / 8,
        };
        let depth =
            self.products.iter().map(algebraic).chain(self.smooth.iter().map(geometric)).min();
        let least = match rounding {
            Some(Rounding::F64 | Rounding::F64x2) => f64::LEAST_EXPONENT,
            Some(Rounding::F32 | Rounding::F32x2) => f32::LEAST_EXPONENT,
            Some(Rounding::Fixed(_)) => 0,
            _ => i64::MIN / 2,
        };
        let own = self.products.iter().map(|product| walk::lost_bits(&product.m, product.l)).max();
        own.unwrap_or(0)
            + depth.unwrap_or(0).min(self.scale().exponent() - least).clamp(0, 1 << 24) as u32
    }

    pub fn enclose(&mut self, n: usize, bits: u32) -> Result<Ball, Exhausted> {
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

    pub fn rest(&mut self, start: usize, bits: u32) -> Rest {
        let unknown = Rest { bound: Magnitude::INFINITE, signed: Magnitude::ZERO };
        self.try_rest(start, bits).unwrap_or(unknown)
    }

    fn try_rest(&mut self, start: usize, bits: u32) -> Result<Rest, Exhausted> {
        let (mut factors, mut others) = ([Vec::new(), Vec::new()], Magnitude::ZERO);
        for product in &mut self.products {
            others = others + product.peel(start, bits, &mut factors)?;
        }
        factors.iter_mut().for_each(|factors| sort_by(factors, |x, y| x.0.cmp(&y.0)));
        let mut listed = Magnitude::ZERO;
        if let Some(smooth) = &mut self.smooth {
            let envelope = smooth.tail(start);
            let Expansion { coefficients, tail } = smooth.expansion(accuracy(bits))?;
            listed = envelope
                .min(coefficients.iter().skip(start).map(Ball::upper).sum::<Magnitude>() + *tail);
        }
        let Rest { bound, signed } = Rest::new(start, factors, bits);
        Ok(Rest { bound: bound + listed + others, signed: signed + listed })
    }
}

/// Whether the function seems not to grow towards x. Only the wording of a refusal rests on it.
fn is_tame(expression: &Expression, frame: &Frame, x: &Ball) -> bool {
    let [centre, half_width] = frame.balls(256);
    let inwards = if (x - centre).leans_negative() { half_width } else { -half_width };
    let size =
        |shift| Ok::<_, Failure>(expression.ball(&(x + inwards.clone().shifted(shift)))?.upper());
    matches!((size(-40), size(-10)), (Ok(near), Ok(far)) if near <= far.shifted(1))
}

impl Product {
    /// `None` if the factor is zero.
    fn new(part: Part, end: usize, frame: &Frame) -> Result<Option<Self>, Obstacle> {
        let part = part.with_power(1 - end, whole(0), frame).without_zero_at(end, frame)?;
        let (m, l) = (part.powers[end].clone(), part.logs[end]);
        if part.is_zero(frame) {
            return Ok(None);
        } else if m <= ratio(-1, 2) {
            return Err(Obstacle::Steep { end, power: m });
        } else if m > whole(limits::M) {
            return Err(Rough::from(Cause::TooLong).into());
        }
        let walks = (0..=PEELED).map(|rise| Coefficients::new(&m + whole(rise), l)).collect();
        let factor = Smooth::new(part.factor, frame)?;
        Ok(Some(Self { end, m, l, factor, walks, known: Last::default() }))
    }

    /// The factor's expansion, and enough of the A(m,l,j) for c_n.
    fn known(&mut self, n: usize, bits: u32) -> Result<(&Expansion, &[Ball]), Exhausted> {
        let Expansion { coefficients, tail } = self.factor.expansion(accuracy(bits))?;
        let (g, a) = self.known.get(bits, || {
            let reflected = |(k, g): (usize, &Ball)| alternate(g.with_bits(bits), k * self.end);
            let coefficients = coefficients.iter().enumerate().map(reflected).collect();
            (Expansion { coefficients, tail: *tail }, Vec::new())
        });
        for j in a.len()..n + g.coefficients.len() {
            work::check()?;
            a.push(self.walks[0].value(0, self.l, j, bits));
        }
        Ok((g, a))
    }

    /// From T_j T_k = (T_(j+k) + T_|j-k|) / 2. As t^m (-log t)^l is positive, no |a_j| passes a_0.
    fn coefficient(&mut self, n: usize, bits: u32) -> Result<Ball, Exhausted> {
        let (g, a) = self.known(n, bits)?;
        let terms = g.coefficients.iter().enumerate().filter(|(_, g)| !g.is_zero());
        let sum = terms
            .fold(Ball::integer(0, bits), |sum, (k, g)| sum + (&a[n + k] + &a[n.abs_diff(k)]) * g);
        let paper = sum.shifted(-1).widened(g.tail * a[0].upper());
        Ok(alternate(paper, n * self.end).shifted(-i64::from(n == 0)))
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
        factors: &mut [Factors; 2],
    ) -> Result<Magnitude, Exhausted> {
        let (g, a) = self.known(0, bits)?;
        let (omitted, a_0) = (g.tail, a[0].upper());
        let mut q: Vec<Ball> =
            g.coefficients.iter().enumerate().map(|(k, g)| alternate(g.clone(), k)).collect();
        let one = Ball::integer(1, bits);
        let whole_sum = Rest::new(start, self.power(0, &one, start, bits), bits).bound
            + Magnitude::count(start) * a_0;
        let mut bound = omitted * whole_sum.shifted(1);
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
        let size = |j| self.walks[PEELED].value(0, self.l, j, bits).upper();
        let sizes: Vec<Magnitude> = (first..start.max(q.len())).map(size).collect();
        let mut sum = Rest::new(start, self.power(PEELED, &one, start, bits), bits).bound;
        for (k, q) in q.iter().enumerate() {
            if k > 0 {
                sum = sum + sizes[start.abs_diff(k) - first];
            }
            bound = bound + q.upper() * sum;
        }
        Ok(bound)
    }

    /// `weight` t^(m + rise) (-log t)^l, as `Rest` takes it.
    fn power(&mut self, rise: usize, weight: &Ball, start: usize, bits: u32) -> [Factors; 2] {
        [start, start + 1].map(|n| {
            let weight = alternate(weight * self.walks[rise].factorial(self.l), n * self.end);
            let a = self.walks[rise].series(0, n, bits);
            vec![(&self.m + whole(rise), a.0.iter().rev().map(|a| a * &weight).collect())]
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
        *p = -b.clone().shifted(if k > 1 { 2 } else { 1 });
    }
    p.remove(0);
    sum
}

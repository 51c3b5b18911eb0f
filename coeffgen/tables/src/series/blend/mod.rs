//! Encloses the Chebyshev coefficients of a formula f that is a sum of powers and logarithms times
//! analytic factors near each end of the interval, but not on all of it. Examples are asin(x) on
//! [-1, 1] and li2(x) on [0, 1]. The powers may be irrational.
//!
//! The interval is covered by three overlapping parts: one at each end, and a middle on which f is
//! analytic. On each, `products.rs` splits f into terms s^m (-log s)^l g, where s runs from 0 to 1
//! over the part. For a given precision, f is then replaced by a close approximation F:
//!
//! 1. Each g becomes its truncated Chebyshev series, and each irrational m a nearby fraction. That
//!    gives a function f_j for each part, which is defined on the whole interval.
//! 2. These are blended as F = Σ w_j f_j, by a partition of unity whose weights are polynomials
//!    (`partition.rs`).
//!
//! F is a sum of powers and logarithms times polynomials, so its coefficients and their tails follow
//! from the paper's tables (`convolution.rs`). The difference f - F = Σ w_j (f - f_j) is tiny,
//! because f - f_j is tiny on part j and w_j is tiny elsewhere. A bound on it is added to each
//! result. The polynomials have a few hundred terms for `f64`, and their number grows in proportion
//! to the precision, so this is slower than `products.rs` alone.

mod partition;
mod polynomial;

use partition::UnitPartition;
use polynomial::{abs_sum, product, reflected, substituted};

use super::convolution::{self, PowerLogConvolution};
use super::products::{NoSeriesError, ProductSum, expansion_bits};
use super::tail_bound::TailBound;
use crate::Rounding;
use crate::chebyshev::{
    AnalyticFunction, ChebyshevExpansion, ExactInterval, NotAnalyticError, NotAnalyticReason,
    ZeroPattern, split_with_irrational_powers,
};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::{Expression, Symbolic};
use crate::numbers::rational::{binomial, factorial, floor_to_usize, negate_if_odd};
use crate::numbers::{Ball, Magnitude, Rational, to_rational};
use crate::work::WorkLimitError;

/// The parts at the ends shrink at most this often, down to 1/256 of the interval. Each step makes
/// the polynomials twice as long.
const MAX_HALVINGS: u32 = 3;

/// The series of a formula that is split separately near each end.
#[derive(Clone)]
pub(super) struct BlendedSeries {
    partition: UnitPartition,
    /// The parts at the lower and at the upper end, and the middle.
    parts: [BlendedPart; 3],
    zero_pattern: ZeroPattern,
    /// The approximation for the last precision.
    approximation: Option<(u32, BlendedApproximation)>,
}

/// The formula on one part of the interval.
#[derive(Clone)]
struct BlendedPart {
    /// The end of the interval from which the scaled distance t is measured.
    end: usize,
    /// The range of t in the part.
    range: [Rational; 2],
    terms: ProductSum,
}

/// The function F, and how far it is from f.
#[derive(Clone)]
struct BlendedApproximation {
    /// The terms of F that are polynomials, added up.
    polynomial: Vec<Ball>,
    singular_terms: Vec<PowerLogConvolution>,
    error: SizeBounds,
}

/// Two bounds on the size of a function of t.
#[derive(Clone, Copy)]
struct SizeBounds {
    /// A bound on its absolute value, which is infinite for an unbounded function.
    uniform: Magnitude,
    /// A bound on (2/π) ∫ |function| / √(t (1 - t)) dt, and so on each Chebyshev coefficient.
    integral: Magnitude,
}

/// A term of f_j: s^`m` (-log s)^`l` times a polynomial, where s is t over the length of the part.
struct PolynomialTerm {
    m: Rational,
    l: usize,
    /// The polynomial, in the Chebyshev basis of 2t - 1.
    factor: Vec<Ball>,
    /// Bounds on the term of f that this stands for, on the part.
    size: SizeBounds,
    /// Bounds on the difference from that term, on the part.
    error: SizeBounds,
    /// A bound on this term outside the part.
    size_outside: Magnitude,
}

impl SizeBounds {
    fn of_constant(bound: Magnitude) -> Self {
        Self { uniform: bound, integral: bound.mul_pow2(1) }
    }

    /// Bounds s^m (-log s)^l on a part at an end, for every m in the ball, which must be above -1/2.
    ///
    /// Its maximum is (l / em)^l. As t ≤ 1/4 on the part, the weighted integral is below that of
    /// s^(m - 1/2) (-log s)^l over [0, 1], which is l! / (m + 1/2)^(l + 1).
    fn of_power(m: &Ball, l: usize) -> Self {
        let is_bounded = m.cmp_zero().is_ok_and(|sign| sign.is_gt()) || (m.is_zero() && l == 0);
        let maximum = (Magnitude::from_count(l) * m.abs_lower().recip()).pow(l as u64);
        let inverse = (m + Ball::float(0.5, 64)).abs_lower().recip();
        Self {
            uniform: if is_bounded { maximum } else { Magnitude::INFINITE },
            integral: Magnitude::from_integer_up(factorial(l).magnitude())
                * inverse.pow(l as u64 + 1),
        }
    }

    /// Returns these bounds plus `factor` times the others.
    fn plus(self, factor: Magnitude, other: Self) -> Self {
        Self {
            uniform: self.uniform + factor * other.uniform,
            integral: self.integral + factor * other.integral,
        }
    }
}

impl BlendedSeries {
    /// Returns whether this method may succeed where the split of the whole interval gave `error`.
    pub fn may_overcome(error: &NoSeriesError, expression: &Expression) -> bool {
        // The identity that separates a special function's logarithm may hold only near the end.
        let has_identity = |part: &&Expression| matches!(part, Expression::Call(function, _) if function.logarithmic_point.is_some());
        match error {
            NoSeriesError::SingularAtBothEnds | NoSeriesError::PoleInFactor(_) => true,
            NoSeriesError::NotIntegrable { .. } => false,
            NoSeriesError::NotAnalytic(error) => match error.reason {
                NotAnalyticReason::BranchPoint => true,
                NotAnalyticReason::Exhausted | NotAnalyticReason::FormulaTooLarge => false,
                _ => expression.subexpressions().iter().any(has_identity),
            },
        }
    }

    /// Finds the widest parts at the ends on which the formula can be split, and proves that it is
    /// analytic between them.
    pub fn new(expression: &Expression, interval: &ExactInterval) -> Result<Self, NoSeriesError> {
        let mut partition = UnitPartition { halvings: 0 };
        let (lower, upper) = loop {
            let at = |end| BlendedPart::new(expression, interval, end, partition.end_part());
            match at(0).and_then(|lower| Ok((lower, at(1)?))) {
                Ok(both) => break both,
                Err(error @ NoSeriesError::NotIntegrable { .. }) => return Err(error),
                Err(error) if partition.halvings == MAX_HALVINGS => return Err(error),
                Err(_) => partition.halvings += 1,
            }
        };
        let middle = BlendedPart::new(expression, interval, 0, partition.middle_part())?;
        let zero_pattern = ZeroPattern::new(expression, interval);
        Ok(Self { partition, parts: [lower, upper, middle], zero_pattern, approximation: None })
    }

    fn sums(&self) -> impl Iterator<Item = &ProductSum> {
        self.parts.iter().map(|part| &part.terms)
    }

    pub fn is_bounded(&self) -> bool {
        self.sums().all(ProductSum::is_bounded)
    }

    /// Returns about the largest absolute value of any analytic factor.
    pub fn scale(&self) -> Magnitude {
        self.sums().max_of(Magnitude::ZERO, ProductSum::scale)
    }

    /// Returns the number of samples that the factors need at this precision.
    pub fn sample_count(&self, bits: u32) -> usize {
        self.sums().sum_of(|sum| sum.sample_count(bits))
    }

    /// Estimates the cost of one coefficient, in steps of the recurrence. The length of the weights
    /// is left out, because the bound on a tail becomes tight only beyond it.
    pub fn steps_per_coefficient(&self) -> usize {
        1 + self.sums().flat_map(|sum| &sum.products).sum_of(|term| term.l + 1)
    }

    /// Returns an n that is above every power.
    pub fn asymptotic_start(&self) -> usize {
        // The stored m of an irrational power is only close to it, which the 1 allows for.
        let terms = self.sums().flat_map(|sum| &sum.products);
        1 + terms.map(|term| convolution::least_tail_start(&term.m)).max().unwrap_or(0)
    }

    /// Estimates the precision that `terms` coefficients lose. The stronger singularity decides.
    pub fn lost_bits(&self, terms: usize, rounding: Option<Rounding>) -> u32 {
        let singular = self.sums().filter(|sum| !sum.products.is_empty());
        singular.map(|sum| sum.lost_bits(terms, rounding)).min().unwrap_or(0)
    }

    /// Returns an enclosure of c_n.
    pub fn enclose(&mut self, n: usize, bits: u32) -> Result<Ball, WorkLimitError> {
        let zero = Ball::integer(0, bits);
        if self.zero_pattern.is_zero_at(n) {
            return Ok(zero);
        }
        let approximation = self.approximation(bits)?;
        let mut sum = approximation.polynomial.get(n).unwrap_or(&zero).clone();
        for term in &mut approximation.singular_terms {
            sum = sum + term.coefficient(n)?;
        }
        Ok(sum.with_bits(bits).widened(approximation.error.integral))
    }

    /// Bounds the absolute value of Σ c_n T_n over n >= start, on the interval.
    ///
    /// The truncated series of f - F is at most the Lebesgue constant times the bound on f - F. With
    /// N terms, that constant is below 3 + log N.
    pub fn tail_bound(&mut self, start: usize, bits: u32) -> Result<TailBound, WorkLimitError> {
        let approximation = self.approximation(bits)?;
        let terms = approximation.singular_terms.iter_mut().collect_vec();
        let TailBound { bound, signed } = convolution::tail_bound(terms, start, bits)?;
        let polynomial_tail = abs_sum(approximation.polynomial.get(start..).unwrap_or_default());
        let amplification = Magnitude::from_count(5 + start.ilog2() as usize);
        let bound = bound + polynomial_tail + amplification * approximation.error.uniform;
        Ok(TailBound { bound, signed })
    }

    fn approximation(&mut self, bits: u32) -> Result<&mut BlendedApproximation, WorkLimitError> {
        let cached = match self.approximation.take() {
            Some(cached) if cached.0 == bits => cached,
            _ => (bits, self.approximate(bits)?),
        };
        Ok(&mut self.approximation.insert(cached).1)
    }

    /// Builds F, with the accuracy that an analytic factor has at this working precision.
    fn approximate(&mut self, bits: u32) -> Result<BlendedApproximation, WorkLimitError> {
        let mut terms = Vec::new();
        for (index, part) in self.parts.iter_mut().enumerate() {
            terms.push_all(part.polynomial_terms(bits)?.into_iter().map(|term| (index, term)));
        }
        // The weights must be smaller by as much as the polynomials grow outside their parts.
        let size_outside: Magnitude = terms.iter().sum_of(|(_, term)| term.size_outside);
        let growth = size_outside.exponent() - self.scale().exponent();
        let growth_bits = growth.clamp(0, MAX_GROWTH_BITS) as u32;
        let weights = self.partition.weights(expansion_bits(bits) + growth_bits)?;

        // On part j, f - f_j counts with the whole weight. Outside it, f and f_j each count with the
        // leakage, and f does so for up to three weights.
        let max_weight = Magnitude::ONE + weights.leakage.mul_pow2(1);
        let mut error = SizeBounds::of_constant(weights.leakage * size_outside);
        let (mut polynomial, mut singular_terms) = (Vec::new(), Vec::new());
        for (index, term) in terms {
            let leakage_of_f = weights.leakage * Magnitude::from_count(3);
            error = error.plus(max_weight, term.error).plus(leakage_of_f, term.size);
            let part = &self.parts[index];
            let weight = if part.is_at_end() { &weights.end } else { &weights.middle };
            let factor = product(&term.factor, weight, bits + growth_bits)?;
            if term.l > 0 || term.m != to_rational(0) {
                singular_terms.push_all(part.convolutions(&term, &factor, bits));
                continue;
            }
            polynomial.resize(polynomial.len().max(factor.len()), Ball::integer(0, bits));
            for (k, (sum, c)) in polynomial.iter_mut().zip(factor).enumerate() {
                *sum = &*sum + negate_if_odd(c, k * part.end);
            }
        }
        Ok(BlendedApproximation { polynomial, singular_terms, error })
    }
}

/// The growth of the polynomials is capped here, far beyond what is affordable, to fit a `u32`.
const MAX_GROWTH_BITS: i64 = 1 << 16;

impl BlendedPart {
    /// Splits the formula on a range of t. It may be singular only at t = 0.
    fn new(
        expression: &Expression,
        interval: &ExactInterval,
        end: usize,
        range: [Rational; 2],
    ) -> Result<Self, NoSeriesError> {
        let (origin, span) = (&interval.ends[end], &interval.ends[1 - end] - &interval.ends[end]);
        let mut ends = range.each_ref().map_each(|t| origin + &(&span * &t.clone().into()));
        ends.rotate_left(end);
        let [start, finish] = ends;
        let part = ExactInterval::new(start, finish);
        let terms = split_with_irrational_powers(expression, &part)?;
        for inner_end in (0..2).filter(|&side| part.ends[side] != *origin) {
            if terms.iter().any(|term| term.is_singular_at(inner_end) && !term.is_zero(&part)) {
                let location = part.ends[inner_end].ball(64).ok();
                return Err(
                    NotAnalyticError { reason: NotAnalyticReason::BranchPoint, location }.into()
                );
            }
        }
        Ok(Self { end, range, terms: ProductSum::from_terms(terms, expression, &part)? })
    }

    fn is_at_end(&self) -> bool {
        self.range[0] == to_rational(0)
    }

    /// Returns the terms of f_j.
    fn polynomial_terms(&mut self, bits: u32) -> Result<Vec<PolynomialTerm>, WorkLimitError> {
        let ProductSum { analytic, products, .. } = &mut self.terms;
        let smooth = analytic.iter_mut().map(|factor| (factor, Symbolic::from(0), 0));
        let singular =
            products.iter_mut().map(|term| (&mut term.factor, term.power.clone(), term.l));
        let approximate = |(factor, power, l)| {
            PolynomialTerm::new(factor, &power, l, self.end, &self.range, bits)
        };
        smooth.chain(singular).try_map_to_vec(approximate)
    }

    /// Returns a singular term with `factor` for its polynomial, in powers and logarithms of t. If the
    /// part ends at t = b, then s^m = t^m / b^m and -log s = -log t + log b.
    fn convolutions(
        &self,
        term: &PolynomialTerm,
        factor: &[Ball],
        bits: u32,
    ) -> Vec<PowerLogConvolution> {
        let log_length = Ball::rational(&self.range[1], factor[0].bits()).ln();
        let scale = (-(&log_length * &term.m)).exp();
        let with_log_power = |l: usize| {
            let multiple = &scale * log_length.pow((term.l - l) as u64) * &binomial(term.l, l);
            let coefficients = factor.iter().map_to_vec(|c| (c * &multiple).with_bits(bits));
            let expansion = ChebyshevExpansion { coefficients, tail: Magnitude::ZERO };
            PowerLogConvolution::new(self.end, &term.m, l, expansion, bits)
        };
        (0..=term.l).map_to_vec(with_log_power)
    }
}

impl PolynomialTerm {
    /// Approximates s^`power` (-log s)^l times `factor`, on the part with this end and range.
    fn new(
        factor: &mut AnalyticFunction,
        power: &Symbolic,
        l: usize,
        end: usize,
        [low, high]: &[Rational; 2],
        bits: u32,
    ) -> Result<Self, WorkLimitError> {
        let ChebyshevExpansion { coefficients, tail } = factor.expansion(expansion_bits(bits))?;
        let factor_error = *tail + coefficients.iter().sum_of(Ball::radius);
        let factor_size = *tail + abs_sum(coefficients);
        let midpoints: Vec<Ball> = coefficients.iter().map_to_vec(|c| c.clone().midpoint());
        let midpoints = if end == 1 { reflected(&midpoints) } else { midpoints };
        // The variable of that series is (2t - low - high) / (high - low).
        let slope = (high - low).recip();
        let offset = (to_rational(1) - low - high) * &slope;
        let factor = substituted(&midpoints, &offset, &slope, bits)?;

        // The derivative of the term in m has one more logarithm, so by the mean value theorem that
        // bounds the effect of rounding the power. The ball holds both powers and all between them.
        let powers = power.ball(bits).unwrap_or_else(|_| Ball::indeterminate(bits));
        let (m, power_error) = match power.to_rational() {
            Some(m) => (m, Magnitude::ZERO),
            None => (powers.midpoint_to_rational().unwrap_or_default(), powers.radius()),
        };
        let (zero, singular_part) =
            (SizeBounds::of_constant(Magnitude::ZERO), SizeBounds::of_power(&powers, l));
        let error = zero
            .plus(factor_error, singular_part)
            .plus(factor_size * power_error, SizeBounds::of_power(&powers, l + 1));

        // Beyond a part at an end, s runs from 1 to 1 / high.
        let max_s = Ball::rational(&high.recip(), 64);
        let max_power = floor_to_usize(&m.ceil().max(to_rational(0)));
        let size_outside = abs_sum(&factor)
            * max_s.abs_upper().pow(max_power as u64)
            * max_s.ln().abs_upper().pow(l as u64);
        Ok(Self { m, l, factor, size: zero.plus(factor_size, singular_part), error, size_outside })
    }
}

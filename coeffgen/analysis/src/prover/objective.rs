//! The quantity whose maximum the prover encloses, and its form on one subinterval.
//!
//! Usually that quantity is |e| for an expression e. Proving an inequality needs the positive part of
//! e instead. An error with a floor or in ulps is no smooth expression at all, as its divisor has kinks
//! or steps. But on a subinterval where the range of f is known, it is the absolute or the relative
//! error times a factor between known bounds, and the two bounds agree except next to a kink or a step.

use super::subinterval::ExactSubinterval;
use crate::collect::MapEach;
use crate::error_measure::{ErrorMeasure, ErrorUnit};
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, Interval, Magnitude, TaylorPrecision};

/// The range of f only selects a form and a factor, so a short Taylor model or expansion is enough.
const RANGE_ORDER: usize = 6;
/// An error in ulps is bounded through the relative error where |f| varies by this many bits.
const WIDE_RANGE_BITS: i64 = 2;

#[derive(Clone, Copy)]
pub(super) enum Objective<'a> {
    /// The absolute value of the expression.
    Absolute,
    /// The expression where it is positive, and 0 elsewhere.
    PositivePart,
    /// The expression is a difference from `f`, and its absolute value is divided as `measure` says.
    /// `relative` is the same difference divided by f.
    Measured { f: &'a Expression, relative: &'a Expression, measure: ErrorMeasure },
}

/// The objective on one subinterval: the size of `e`, times a factor between two bounds.
#[derive(Clone, Copy)]
pub(super) struct LocalForm<'a> {
    pub e: &'a Expression,
    /// The least and the greatest factor, or `None` if the factor is 1.
    factors: Option<[Magnitude; 2]>,
    /// Whether the factor is an ulp's, and within a factor of 2 of its greatest value.
    pub is_within_one_step: bool,
}

impl<'a> LocalForm<'a> {
    pub fn plain(e: &'a Expression) -> Self {
        Self { e, factors: None, is_within_one_step: false }
    }

    /// Turns a lower bound on the size of `e` into one on the objective.
    pub fn lower(&self, size: Magnitude) -> Magnitude {
        self.factors.map_or(size, |[least, _]| rounded_down(size * least))
    }

    /// Turns an upper bound on the size of `e` into one on the objective.
    pub fn upper(&self, size: Magnitude) -> Magnitude {
        self.factors.map_or(size, |[_, greatest]| size * greatest)
    }

    /// Returns about the size of `e` up to which the objective is at most `bound`.
    pub fn size_for(&self, bound: Magnitude) -> Magnitude {
        self.factors.map_or(bound, |[_, greatest]| rounded_down(bound * greatest.recip()))
    }
}

/// Operations on magnitudes round upwards, and a measure's floor was rounded downwards. This lowers a
/// result by far more than a few such roundings can have raised it.
fn rounded_down(value: Magnitude) -> Magnitude {
    if value.is_finite() { value.sub_down(value.mul_pow2(-44)) } else { value }
}

impl<'a> Objective<'a> {
    /// Returns a lower bound on the size of every number in the ball.
    pub fn min_size(self, value: &Ball) -> Magnitude {
        match self {
            Self::PositivePart if value.midpoint_is_negative() => Magnitude::ZERO,
            _ => value.abs_lower(),
        }
    }

    /// Returns an upper bound on the size of every number in the interval.
    pub fn max_size(self, range: &Interval) -> Magnitude {
        match self {
            Self::PositivePart if range.high.midpoint_is_negative() => Magnitude::ZERO,
            Self::PositivePart => range.high.abs_upper(),
            _ => range.abs_upper(),
        }
    }

    /// Returns the form of the objective for the expression `e` on a subinterval of `domain`.
    pub fn local_form(
        self,
        e: &'a Expression,
        subinterval: &ExactSubinterval,
        domain: [&Symbolic; 2],
        bits: u32,
    ) -> LocalForm<'a> {
        let Self::Measured { f, relative, measure } = self else { return LocalForm::plain(e) };
        let [min, max] = abs_range(f, subinterval, domain, bits);
        let is_ulps = matches!(measure.unit, ErrorUnit::Ulps(_));
        let [least_divisor, greatest_divisor] = [min, max]
            .map_each(|value| if value.is_finite() { measure.divisor(value) } else { value });
        if min >= measure.floor && (!is_ulps || max >= min.mul_pow2(WIDE_RANGE_BITS)) {
            let least = if is_ulps { min * greatest_divisor.recip() } else { Magnitude::ONE };
            let factors = Some([least, measure.relative_factor(min, max)]);
            return LocalForm { e: relative, factors, is_within_one_step: is_ulps };
        }
        LocalForm {
            e,
            factors: Some([greatest_divisor.recip(), least_divisor.recip()]),
            is_within_one_step: is_ulps && greatest_divisor <= least_divisor.mul_pow2(1),
        }
    }
}

/// Returns a lower and an upper bound on |f| over the subinterval, from every enclosure that applies.
fn abs_range(
    f: &Expression,
    subinterval: &ExactSubinterval,
    domain: [&Symbolic; 2],
    bits: u32,
) -> [Magnitude; 2] {
    let by_intervals = subinterval.interval(bits).and_then(|x| f.range(&x));
    let by_series = match subinterval.singular_end() {
        _ if subinterval.is_point() => (f.value_in_interval(&subinterval.ends[0].x, domain, bits))
            .and_then(|value| Interval::from_ball(&value.ball)),
        Some(index) => {
            let (end, width) = (&subinterval.ends[index].x, subinterval.width.abs_upper());
            f.expansion_beside(end, [1, -1][index], width, RANGE_ORDER, bits)
                .and_then(|side| side.range())
        }
        None => subinterval.ball(bits).and_then(|x| {
            let precision = TaylorPrecision { bits, order: RANGE_ORDER };
            Interval::from_ball(
                &f.taylor_model(&x.clone().midpoint(), x.radius(), precision)?.range(),
            )
        }),
    };
    let narrow = |[min, max]: [Magnitude; 2], range: Result<Interval, _>| match range {
        Ok(range) => [min.max(range.abs_lower()), max.min(range.abs_upper())],
        Err(_) => [min, max],
    };
    narrow(narrow([Magnitude::ZERO, Magnitude::INFINITE], by_intervals), by_series)
}

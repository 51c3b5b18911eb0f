//! The floats nearest to the ends of an interval, and whether a function is defined at them.
//!
//! A caller who is told that a function of floats is valid on [0, π/4] will pass it `FRAC_PI_4`,
//! which may lie just outside that interval. The error bounds of `series`, `minimax` and
//! `piecewise` therefore also cover the float nearest to each end, provided that the function f is
//! defined there. This file makes that decision for all three. A float is left out of a bound only
//! if f is proven to have no value at it. If neither that nor a value can be established, the
//! result is an error.

use std::cmp::Ordering;
use std::fmt;

use super::{Endpoint, Endpoints, Expression, Symbolic};
use crate::collect::MapEach;
use crate::numbers::float::nearest_float_to_ratio;
use crate::numbers::{Ball, EvaluationError, NativeFloat, Rational, rational};

/// The precisions, in bits, that are tried in turn. The first decides nearly every case, the second
/// resolves any fraction that a request may hold, and the last limits the time spent in vain.
const PRECISIONS: [u32; 3] = [384, 4400, 16_384];

/// A value with fewer correct bits than this is computed again, so that the width of its enclosure
/// adds nothing visible to an error bound in `f64`.
const ACCURATE_BITS: i64 = 70;

/// The float nearest to one end of an interval.
#[derive(Clone, Debug)]
pub struct EndFloat {
    /// The float, widened to `f64`. It is infinite if the end is beyond the range of the type.
    pub x: f64,
    pub status: EndFloatStatus,
}

/// What an error bound must do about the float nearest to an end.
#[derive(Clone, Debug)]
pub enum EndFloatStatus {
    /// The float belongs to the interval, so a bound on the interval covers it already.
    Inside,
    /// The float is not known to belong to the interval, and f has this value there. The bound must
    /// cover it separately.
    Outside(Ball),
    /// The float is outside the interval, and is infinite or f is proven to have no value there.
    Undefined,
}

/// No precision decided which float is nearest to an end, or what happens at that float. The
/// `Display` form is a complete message about the interval, with the way out.
#[derive(Clone, Debug)]
pub struct EndFloatError {
    end: String,
    /// A float inside the interval that is next to the doubtful one, as a decimal.
    replacement: String,
}

impl EndFloatError {
    /// Makes the error for the float `x`, at the start (`side` 0) or the end (`side` 1) of `ends`.
    pub fn new<F: NativeFloat>(ends: &Endpoints, side: usize, x: f64) -> Self {
        let neighbour = F::FORMAT.value_at(F::FORMAT.ordinal(x) + [1, -1][side]);
        let replacement = F::FORMAT.literal(neighbour);
        Self { end: [&ends.start, &ends.end][side].to_string(), replacement }
    }
}

impl fmt::Display for EndFloatError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "the bound must cover the float nearest to the end {}, but the formula's value there \
             could be neither found nor ruled out; move that end inwards, to {}",
            self.end, self.replacement
        )
    }
}

/// Returns the floats of the type `F` that are nearest to the start and to the end of a finite
/// interval, each with its status for the function `f`.
pub fn end_floats<F: NativeFloat>(
    f: &Expression,
    ends: &Endpoints,
) -> Result<[EndFloat; 2], EndFloatError> {
    Ok([end_float::<F>(f, ends, 0)?, end_float::<F>(f, ends, 1)?])
}

/// Returns the float nearest to the start (`side` 0) or to the end (`side` 1), which must be finite.
pub fn end_float<F: NativeFloat>(
    f: &Expression,
    ends: &Endpoints,
    side: usize,
) -> Result<EndFloat, EndFloatError> {
    let end = [&ends.start, &ends.end][side];
    let undecided = |x| EndFloatError::new::<F>(ends, side, x);
    let x = round_endpoint::<F>(end).map_err(|candidates| undecided(candidates[side]))?;
    let Some(exact) = Rational::from_float(x) else {
        return Ok(EndFloat { x, status: EndFloatStatus::Undefined });
    };
    let outwards = [Ordering::Less, Ordering::Greater][side];
    let is_outside = Endpoint::from(exact.clone()).compare(end).map(|order| order == outwards);
    if is_outside == Some(false) {
        return Ok(EndFloat { x, status: EndFloatStatus::Inside });
    }
    let status = match f.decided_at(&exact.into(), 0) {
        Ok(Some(value)) => EndFloatStatus::Outside(value),
        // A float that cannot be told from the end may be the end, where a one-sided limit counts.
        Ok(None) if is_outside == Some(true) => EndFloatStatus::Undefined,
        Ok(None) | Err(_) => return Err(undecided(x)),
    };
    Ok(EndFloat { x, status })
}

/// Rounds an end to the nearest float. If the end cannot be told from the midpoint of two floats,
/// the error holds those two in ascending order.
pub fn round_endpoint<F: NativeFloat>(end: &Endpoint) -> Result<f64, [f64; 2]> {
    let round = |value: &Rational| -> f64 { nearest_float_to_ratio::<F>(value).into() };
    if let Some(value) = end.rational() {
        return Ok(round(value));
    }
    let mut candidates = [0.0; 2];
    for bits in PRECISIONS {
        if let Some((low, high)) = rational::endpoints(&end.ball(bits)) {
            candidates = [round(&low), round(&high)];
            if candidates[0] == candidates[1] {
                return Ok(candidates[0]);
            }
        }
    }
    Err(candidates)
}

impl Expression {
    /// Returns a ball that holds the value at `x` if there is one, or `None` if the expression is
    /// proven to have no value there. The precision is at least `min_bits`, and is raised as needed.
    /// An error means that the question is undecided.
    pub fn decided_at(&self, x: &Symbolic, min_bits: u32) -> Result<Option<Ball>, EvaluationError> {
        let mut inaccurate = None;
        for bits in PRECISIONS {
            match self.value_at(x, bits.max(min_bits)).and_then(|value| value.ball.require_finite())
            {
                // A value that stays inaccurate at a second precision is probably exactly zero.
                Ok(value) if inaccurate.is_some() => return Ok(Some(value)),
                Ok(value) if value.relative_radius().exponent() < -ACCURATE_BITS => {
                    return Ok(Some(value));
                }
                Ok(value) => inaccurate = Some(value),
                Err(
                    EvaluationError::OutsideDomain
                    | EvaluationError::Pole
                    | EvaluationError::NotAnalytic,
                ) => return Ok(None),
                Err(EvaluationError::Undecided | EvaluationError::TooLarge) => {}
            }
        }
        // At a singular point the value, if there is one, equals each one-sided limit that exists. So
        // one of those encloses it even if the other is undecided, as for exp(-1/x) at 0.
        let one_sided_limit = || {
            let [below, above] = [-1, 1].map_each(|step| x + &Symbolic::from(step));
            [[x, &above], [&below, x]].into_iter().find_map(|ends| {
                let value = self.value_in_interval(x, ends, PRECISIONS[0].max(min_bits)).ok()?;
                value.ball.require_finite().ok()
            })
        };
        inaccurate.or_else(one_sided_limit).map(Some).ok_or(EvaluationError::Undecided)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Formula;

    fn floats(formula: &str, start: &str, end: &str) -> Result<[EndFloat; 2], EndFloatError> {
        let f = Expression::new(&Formula::read(formula).unwrap().tree);
        let ends =
            Endpoints { start: Endpoint::read(start).unwrap(), end: Endpoint::read(end).unwrap() };
        end_floats::<f64>(&f, &ends)
    }

    #[test]
    fn a_value_that_needs_many_bits_is_found() {
        let [start, end] = floats("if(x<1+exp(-1000),100,x)", "1+1e-40", "2").unwrap();
        assert_eq!((start.x, end.x), (1.0, 2.0));
        assert!(matches!(start.status, EndFloatStatus::Outside(value) if value.to_f64() == 100.0));
        assert!(matches!(end.status, EndFloatStatus::Inside));
    }

    #[test]
    fn only_a_proof_makes_the_function_undefined() {
        for formula in ["log(x-1)", "sqrt(x-1-exp(-1000))", "1/(x-1)"] {
            let [start, _] = floats(formula, "1+1e-40", "2").unwrap();
            assert!(matches!(start.status, EndFloatStatus::Undefined), "{formula}");
        }
        let undecidable = "if(x<1+sin(exp(-100000)*x)+erf(x)-erf(x+exp(-100000)),100,x)";
        let message = floats(undecidable, "1+1e-40", "2").unwrap_err().to_string();
        assert!(message.ends_with("to 1.0000000000000002"), "{message}");
        assert!(floats(undecidable, "1.0000000000000002", "2").is_ok());
    }

    #[test]
    fn one_limit_is_enough_at_a_singular_point() {
        let [start, _] = floats("exp(-1/x)", "1e-400", "1").unwrap();
        assert!(matches!(start.status, EndFloatStatus::Outside(value) if value.to_f64() == 0.0));
    }

    #[test]
    fn an_end_beside_a_tie_rounds_to_the_right_side() {
        let [start, end] = floats("x", "1+2^-53+exp(-1000)", "2+3*2^-52-exp(-1000)").unwrap();
        assert_eq!((start.x, end.x), (1.0f64.next_up(), 2.0f64.next_up()));
    }
}

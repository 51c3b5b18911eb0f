//! Writes an expression as a sum of waves, each an amplitude times the cosine of a phase.
//!
//! Products and natural powers of sines and cosines are multiplied out, by 2 cos a cos b =
//! cos(a - b) + cos(a + b). Whatever cannot be split becomes a part of an amplitude, so the result
//! is always an identity. Integrals use it for closed forms, and for tails that oscillate.

use num_traits::{One, ToPrimitive};

use crate::collect::CollectVec;
use crate::formula::functions::{COS, SIN};
use crate::formula::{Expression, Symbolic};
use crate::numbers::ratio;

/// An expression is not split into more waves than this. The seventh power of a sine has as many.
const MAX_WAVES: usize = 64;

/// The function `amplitude` cos `phase`. Without a phase, it is the amplitude alone.
#[derive(Clone, Debug)]
pub(super) struct Wave {
    pub amplitude: Expression,
    pub phase: Option<Expression>,
}

/// Returns the waves of a function call, or `None` if the call is to stay whole.
pub(super) type CallSplitter<'a> = &'a dyn Fn(&Expression) -> Option<Vec<Wave>>;

impl Wave {
    pub fn steady(amplitude: Expression) -> Self {
        Self { amplitude, phase: None }
    }

    /// Returns the wave of a sine or a cosine, and `None` for any other expression.
    pub fn of_circular(call: &Expression) -> Option<Self> {
        let Expression::Call(function, angle) = call else { return None };
        let phase = match *function {
            function if *function == COS => (**angle).clone(),
            function if *function == SIN => (**angle).clone() - eighths_of_a_turn(2),
            _ => return None,
        };
        Some(Self { amplitude: 1.into(), phase: Some(phase) })
    }

    fn times(&self, other: &Self) -> Vec<Self> {
        let amplitude = self.amplitude.clone() * other.amplitude.clone();
        let (Some(a), Some(b)) = (&self.phase, &other.phase) else {
            return vec![Self { amplitude, phase: self.phase.clone().or(other.phase.clone()) }];
        };
        let half = |phase| Self { amplitude: amplitude.clone() / 2.into(), phase: Some(phase) };
        vec![half(a.clone() - b.clone()), half(a.clone() + b.clone())]
    }
}

/// Returns the angle `count` π/4.
pub(super) fn eighths_of_a_turn(count: i32) -> Expression {
    Expression::Constant(&Symbolic::pi() * &ratio(count, 4).into())
}

/// Returns the waves whose sum is the expression. Returns `None` if it has no call that can be
/// split, or would have too many waves.
pub(super) fn split(expression: &Expression, split_call: CallSplitter) -> Option<Vec<Wave>> {
    let whole = |part: &Expression| vec![Wave::steady(part.clone())];
    let product = |a: Vec<Wave>, b: &[Wave]| {
        let waves: Vec<Wave> =
            a.iter().flat_map(|a| b.iter().flat_map(|b| a.times(b))).collect_vec();
        (waves.len() <= MAX_WAVES).then_some(waves)
    };
    match expression {
        Expression::Call(..) => split_call(expression),
        Expression::Negative(inner) => product(split(inner, split_call)?, &whole(&(-1).into())),
        Expression::Sum(terms) => {
            let parts: Vec<_> = terms.iter().map_to_vec(|term| split(term, split_call));
            parts.iter().any(Option::is_some).then_some(())?;
            let waves =
                parts.into_iter().zip(terms).flat_map(|(part, term)| part.unwrap_or(whole(term)));
            Some(waves.collect_vec()).filter(|waves: &Vec<Wave>| waves.len() <= MAX_WAVES)
        }
        Expression::Product(factors) => {
            let (mut waves, mut rest) = (None, Vec::new());
            for (factor, divides) in factors {
                match (!divides).then(|| split(factor, split_call)).flatten() {
                    Some(more) => waves = Some(product(waves.unwrap_or(whole(&1.into())), &more)?),
                    None => rest.push((factor.clone(), *divides)),
                }
            }
            product(waves?, &whole(&Expression::Product(rest)))
        }
        Expression::Power(base, exponent) if exponent.denom().is_one() => {
            let (count, base) = (exponent.to_u8()?, split(base, split_call)?);
            (0..count).try_fold(whole(&1.into()), |power, _| product(power, &base))
        }
        _ => None,
    }
}

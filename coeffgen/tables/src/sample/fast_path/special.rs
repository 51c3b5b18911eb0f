//! Reduces the Bessel functions, the exponential integrals and the digamma function to others, for
//! the fast path of `sample`.
//!
//! Where a function oscillates, decays or has poles, its Taylor pieces stay short however large the
//! argument is. A table with a wide step would then need a piece for each entry. So for large
//! arguments these functions are computed from their asymptotic expansions, and the digamma
//! function from its reflection formula. The remainder bounds are those in `numbers/bessel.rs` and
//! `numbers/special`, which cite their sources.

use super::double_ball::DoubleBall;
use super::number::{FastNumber, PI};
use super::range_reduction::ReducedCall;
use super::taylor_cache::TaylorCache;
use crate::formula::functions::opt_in::DIGAMMA;
use crate::formula::functions::{COS, EXP, Function, SIN, SQRT};
use crate::numbers::float::power_of_two;

/// An asymptotic series is cut at its first term below this, which leaves 27 bits beyond `f64`.
const NEGLIGIBLE_TERM: f64 = power_of_two(-80);

/// From here on, Hankel's expansion has a negligible term, as its least is about e^(-2x).
const MIN_HANKEL_ARGUMENT: f64 = 32.0;

/// From here on, the expansion of Ei has a negligible term, as its least is about e^(-|x|).
const MIN_EXPONENTIAL_INTEGRAL_ARGUMENT: f64 = 64.0;

/// Both series have a negligible term by this index, and their terms decrease up to it.
const MAX_TERMS: i64 = 60;

/// From here on, K_0, K_1 and E_1 are below e^(-x), which is below 2^-1075.
const MIN_UNDERFLOWING_ARGUMENT: f64 = 750.0;

/// The digamma function is reflected below this argument, which keeps its pieces away from poles.
const MAX_REFLECTED_ARGUMENT: f64 = 0.25;

/// The slots that a reduction needs in the cache of recent pieces: two for the function itself or
/// a square root, and two for a sine and a cosine, or an exponential.
pub(super) const CALL_SITES: usize = 4;

/// A function that has a reduction in this file. A Bessel function comes with its order.
#[derive(Clone, Copy)]
pub(super) enum SpecialReduction {
    BesselJ(i64),
    BesselY(i64),
    BesselK(i64),
    Ei,
    E1,
    Digamma,
}

impl SpecialReduction {
    pub fn of(function: &Function) -> Option<Self> {
        let order = i64::from(function.name.ends_with('1'));
        Some(match function.name {
            "j0" | "j1" => Self::BesselJ(order),
            "y0" | "y1" => Self::BesselY(order),
            "k0" | "k1" => Self::BesselK(order),
            "ei" => Self::Ei,
            "e1" => Self::E1,
            "digamma" => Self::Digamma,
            _ => return None,
        })
    }

    /// Returns whether the reduction is valid and useful throughout the ball.
    #[inline]
    pub fn applies_to(self, x: DoubleBall) -> bool {
        let least = x.mid.high - x.radius;
        match self {
            Self::BesselJ(_) | Self::BesselY(_) | Self::BesselK(_) => least >= MIN_HANKEL_ARGUMENT,
            Self::Ei => x.abs_mid() - x.radius >= MIN_EXPONENTIAL_INTEGRAL_ARGUMENT,
            Self::E1 => least >= MIN_EXPONENTIAL_INTEGRAL_ARGUMENT,
            Self::Digamma => x.mid.high < MAX_REFLECTED_ARGUMENT,
        }
    }

    /// Returns the function's value at an argument to which the reduction applies.
    pub fn evaluate(
        self,
        argument: FastNumber,
        site: usize,
        pieces: &mut TaylorCache,
    ) -> Option<FastNumber> {
        let x = argument.enclosure();
        let decays = match self {
            Self::BesselK(_) | Self::E1 => true,
            Self::Ei => x.mid.high < 0.0,
            _ => false,
        };
        if decays && x.abs_mid() - x.radius >= MIN_UNDERFLOWING_ARGUMENT {
            return Some(FastNumber::Underflow);
        }
        let mut call = |function: &'static Function, offset: usize, x: FastNumber| {
            Some(ReducedCall::new(function, &mut (site + offset)).evaluate(x, pieces)?.enclosure())
        };
        FastNumber::finite(match self {
            Self::BesselJ(order) | Self::BesselY(order) => {
                // J_n = √(2/πx) (p cos ω - q sin ω) with ω = x - nπ/2 - π/4, and Y_n is the same
                // with ω less by π/2. These two are √2 cos ω and √2 sin ω.
                let (sine, cosine) = (call(&SIN, 2, argument)?, call(&COS, 2, argument)?);
                let mut wave = [sine.plus(cosine), sine.plus(cosine.negated())];
                for _ in 0..order + i64::from(matches!(self, Self::BesselY(_))) {
                    wave = [wave[1], wave[0].negated()];
                }
                let ([a, b, c, d], omitted) = hankel_sums(order, x)?;
                let p = a.plus(c.negated()).plus(omitted);
                let q = b.plus(d.negated()).plus(omitted);
                let root = call(&SQRT, 0, FastNumber::finite(PI.times(x).reciprocal()?)?)?;
                p.times(wave[0]).plus(q.times(wave[1]).negated()).times(root)
            }
            Self::BesselK(order) => {
                let (sums, omitted) = hankel_sums(order, x)?;
                let square = PI.times(x.reciprocal()?).mul_pow2(-1);
                let root = call(&SQRT, 0, FastNumber::finite(square)?)?;
                let sum = sums.into_iter().fold(omitted, DoubleBall::plus);
                sum.times(root).times(call(&EXP, 2, argument.negated())?)
            }
            Self::Ei => exponential_integral_sum(x)?.times(call(&EXP, 2, argument)?),
            Self::E1 => {
                let sum = exponential_integral_sum(x.negated())?.negated();
                sum.times(call(&EXP, 2, argument.negated())?)
            }
            Self::Digamma => {
                // ψ(x) = ψ(1 - x) - π cot πx.
                let pi = FastNumber::Ratio { numerator: 1, denominator: 1, has_pi: true };
                let angle = argument.times(pi)?;
                let cotangent = call(&COS, 2, angle)?.times(call(&SIN, 2, angle)?.reciprocal()?);
                let reflected = x.negated().plus(DoubleBall::exact(1.0));
                pieces.value(&DIGAMMA, site, reflected)?.plus(PI.times(cotangent).negated())
            }
        })
    }
}

/// Returns a ball around zero that contains `factor` times every number in `term`.
fn bounded_by(term: DoubleBall, factor: i64) -> DoubleBall {
    DoubleBall::new(DoubleBall::exact(0.0).mid, (term.abs_mid() + term.radius) * factor as f64)
}

/// Sums the terms a_k / x^k of Hankel's expansion, with one sum for each residue of k modulo 4. The
/// second result is a ball around zero that contains the first two omitted terms.
fn hankel_sums(order: i64, x: DoubleBall) -> Option<([DoubleBall; 4], DoubleBall)> {
    let (inverse, mut term) = (x.reciprocal()?, DoubleBall::exact(1.0));
    let mut sums = [DoubleBall::exact(0.0); 4];
    for k in 1..=MAX_TERMS {
        let sum = &mut sums[(k - 1) as usize % 4];
        *sum = sum.plus(term);
        term = term.times(inverse.times(DoubleBall::ratio(4 * order - (2 * k - 1).pow(2), 8 * k)));
        if k >= 2 && term.abs_mid() < NEGLIGIBLE_TERM {
            break;
        }
    }
    Some((sums, bounded_by(term, 1)))
}

/// Encloses e^(-x) Ei(x) by the asymptotic series Σ k! / x^(k+1). After n terms, the remainder is
/// at most n + 3 times the first omitted one.
fn exponential_integral_sum(x: DoubleBall) -> Option<DoubleBall> {
    let (inverse, mut term) = (x.reciprocal()?, DoubleBall::exact(1.0));
    let (mut sum, mut count) = (DoubleBall::exact(0.0), 0);
    while count < MAX_TERMS && term.abs_mid() >= NEGLIGIBLE_TERM {
        sum = sum.plus(term);
        count += 1;
        term = term.times(inverse.times(DoubleBall::integer(count)));
    }
    Some(sum.plus(bounded_by(term, count + 3)).times(inverse))
}

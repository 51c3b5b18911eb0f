//! A proven lower bound on the error of every polynomial of a given degree, which needs no search.
//!
//! A fit of a high degree takes seconds, and this bound shows in far less time that a tolerance is out
//! of reach. The Chebyshev polynomials are orthogonal over the N zeros of T_N, so the residual r of the
//! least squares fit there is easy to compute. It is orthogonal to every polynomial p of the degree, so
//! Σ r_i (f_i - p_i) = Σ r_i². With the weights w, the error of p is thus at least Σ r_i² / Σ |r_i| / w_i.

use super::problem::{FitError, FitProblem};
use super::samples::FitSamples;
use crate::numbers::constants::pi;
use crate::numbers::{Ball, Magnitude, sum_of_products};
use crate::work;

/// There are this many nodes for each term, so that the residual shows most of what the fit misses.
const NODES_PER_TERM: usize = 4;
/// The nodes have this many more bits than the values of f need.
const NODE_GUARD_BITS: u32 = 64;

/// Returns a number that the error of no polynomial up to `degree` is below, whatever degree `problem`
/// itself has. It is 0 if the interval has gaps.
pub fn least_error_of_degree(problem: &FitProblem, degree: usize) -> Result<Magnitude, FitError> {
    if !problem.gaps.is_empty() {
        return Ok(Magnitude::ZERO);
    }
    let samples = FitSamples::new(problem)?;
    let (count, bits) = (NODES_PER_TERM * (degree + 1), samples.accuracy + NODE_GUARD_BITS);
    // Entry m is the cosine of mπ/2N, over a whole period.
    let mut cosines: Vec<Ball> = Vec::with_capacity(4 * count);
    for m in 0..4 * count {
        cosines.push(match m {
            _ if m <= count => (pi(bits) * m / (2 * count)).cos(),
            _ if m <= 2 * count => -cosines[2 * count - m].clone(),
            _ => cosines[4 * count - m].clone(),
        });
    }
    let chebyshev = |k: usize, node: usize| &cosines[k * (2 * node + 1) % (4 * count)];

    let [start, end] = &problem.ends;
    let (middle, half_width) = ((start + end).mul_pow2(-1), (end - start).mul_pow2(-1));
    let mut nodes = Vec::with_capacity(count);
    for node in 0..count {
        let x = &middle + &half_width * chebyshev(1, node);
        let x = x.with_bits(samples.bits.max(bits));
        nodes.push(samples.sample_with_value(
            samples.domain.position_of(&x),
            &x,
            samples.evaluate(&x)?,
        )?);
    }

    let (mut coefficients, mut terms) = (Vec::new(), Vec::new());
    for k in 0..=degree {
        work::check()?;
        terms.clear();
        for (node, sample) in nodes.iter().enumerate() {
            terms.push((&sample.value, chebyshev(k, node)));
        }
        coefficients.push(sum_of_products(&terms).mul_pow2(i64::from(k > 0)) / count);
    }
    let (mut sum_of_squares, mut weighted_sum) = (Ball::integer(0, 64), Magnitude::ZERO);
    for (node, sample) in nodes.iter().enumerate() {
        work::check()?;
        terms.clear();
        for (k, coefficient) in coefficients.iter().enumerate() {
            terms.push((coefficient, chebyshev(k, node)));
        }
        let residual = &sample.value - sum_of_products(&terms);
        sum_of_squares = sum_of_squares + &residual * &residual;
        weighted_sum = weighted_sum + residual.abs_upper() * sample.abs_weight().recip();
    }
    Ok((sum_of_squares / Ball::from_magnitude(weighted_sum, 64)).abs_lower())
}

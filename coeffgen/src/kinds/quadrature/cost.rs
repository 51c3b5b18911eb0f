//! Estimates the time that a quadrature rule will take, so that a request which is far too large
//! can be refused before any work is done.
//!
//! Each estimate counts the multiprecision operations of the algorithm's stages, and multiplies by
//! the time of one. The constant factors are empirical, and the result is good only to a small
//! factor.

use super::weight::ClassifiedWeight;
use super::{QuadratureJob, WeightedRuleSpec};
use crate::kinds::common::Cost;
use crate::kinds::common::cost::{
    addition_nanoseconds, gamma_series_nanoseconds, multiplication_nanoseconds, working_bits,
};
use crate::maths::quadrature::{LinlogRule, MAX_DOUBLE_DOUBLE_BITS, RuleFamily};
use crate::numbers::rational::floor_to_usize;
use crate::request::EntryType;

/// The multiplications that a node needs beside the recurrence: for its proof, and to map it to x.
const MULTIPLICATIONS_PER_NODE: f64 = 40.0;
/// The multiplications for one Chebyshev coefficient of a smooth factor: one evaluation of the
/// factor, and a share of the cosine transform.
const MULTIPLICATIONS_PER_CHEBYSHEV_COEFFICIENT: f64 = 200.0;
/// The time for one node and one row of the Jacobi matrix on the double-double path, over all
/// passes.
const DOUBLE_DOUBLE_ROW_NANOSECONDS: f64 = 60.0;

/// The least number of pieces on which a weight with a singular or an infinite end is integrated.
#[cfg(feature = "special")]
const INTEGRATION_PIECES: f64 = 50.0;

pub(super) fn estimate(job: &QuadratureJob) -> Cost {
    let bits = working_bits(EntryType::Rounded(job.rounding));
    Cost::time(match &job.weighted {
        Some(spec) => weighted_rule_nanoseconds(job, spec, bits),
        None => linlog_nanoseconds(job.points, bits),
    })
}

/// The linlog rule takes a Gaussian elimination, of cubic cost, for each Newton step. There are
/// some damped steps, and then one for each doubling of the precision.
fn linlog_nanoseconds(points: usize, bits: f64) -> f64 {
    let bits = bits + f64::from(LinlogRule::bits_lost_in_proof(points));
    let newton_steps = 20.0 + bits.log2();
    (points as f64 + 1.0).powi(3) * newton_steps * multiplication_nanoseconds(bits)
}

/// A Gauss-type rule takes the moments of its weight function, then a Jacobi matrix, and then the
/// eigenvalues of that.
fn weighted_rule_nanoseconds(job: &QuadratureJob, spec: &WeightedRuleSpec, bits: f64) -> f64 {
    let solver = spec.solver(job.points, job.rounding);
    let eigenvalue_bits = bits + f64::from(solver.bits_lost_in_zeros());
    let matrix_bits = eigenvalue_bits + f64::from(solver.bits_lost_in_matrix());
    let (points, rows) = (job.points as f64, spec.family.recurrence_rows(job.points));

    // A recurrence that loses no precision is in closed form, and needs only the total weight.
    let has_closed_form = spec.weight.measure().precision_loss(rows).in_recurrence == 0;
    let moment_count = if has_closed_form { 0.0 } else { 2.0 * rows as f64 };
    let log_order = match &spec.weight {
        ClassifiedWeight::LogJacobi(weight) => weight.order() as f64,
        _ => 0.0,
    };
    let for_recurrence = moment_count * (rows as f64 + log_order);
    let for_kronrod = if spec.family == RuleFamily::Kronrod { points * points / 2.0 } else { 0.0 };
    let multiplications = for_recurrence + for_kronrod + MULTIPLICATIONS_PER_NODE * points;

    // Each eigenvalue runs through every row. A symmetric rule has half as many of both.
    let matrix_size = if solver.is_symmetric() { points / 2.0 } else { points };
    let row_nanoseconds = if job.rounding.bits() <= MAX_DOUBLE_DOUBLE_BITS {
        DOUBLE_DOUBLE_ROW_NANOSECONDS
    } else {
        // There is a pass for each doubling of the precision, with three multiplications in a row.
        let passes = (eigenvalue_bits / 12.0).log2();
        3.0 * passes * multiplication_nanoseconds(eigenvalue_bits)
    };
    weight_function_nanoseconds(&spec.weight, moment_count, matrix_bits)
        + multiplications * multiplication_nanoseconds(matrix_bits)
        + matrix_size * matrix_size * row_nanoseconds
}

/// Estimates the work that is particular to the class of the weight function: the special functions
/// or the Chebyshev expansions that its moments come from.
fn weight_function_nanoseconds(weight: &ClassifiedWeight, moment_count: f64, bits: f64) -> f64 {
    match weight {
        ClassifiedWeight::LogJacobi(weight) => {
            // For an integer β, the beta function is a product of β + 1 factors, if that is short.
            let (factors, order) =
                (floor_to_usize(&weight.beta) as f64 + 1.0, weight.order() as f64);
            if weight.beta.is_integer() && factors <= bits {
                factors * (order + 1.0) * 4.0 * addition_nanoseconds(bits)
            } else {
                gamma_series_nanoseconds(order, bits)
            }
        }
        ClassifiedWeight::Factored(weight) => {
            // Each coefficient also contributes one term to every moment.
            let per_coefficient = MULTIPLICATIONS_PER_CHEBYSHEV_COEFFICIENT + moment_count;
            let coefficients = weight.coefficient_count(bits as u32) as f64;
            coefficients * per_coefficient * multiplication_nanoseconds(bits)
        }
        ClassifiedWeight::Decaying(_) => gamma_series_nanoseconds(0.0, bits),
        #[cfg(feature = "special")]
        ClassifiedWeight::Integrated(_) => {
            // Each piece has a Taylor model with a term for every 4 bits, and then its moments.
            let per_piece = (bits / 4.0 + moment_count).powi(2);
            INTEGRATION_PIECES * per_piece * multiplication_nanoseconds(bits)
        }
    }
}

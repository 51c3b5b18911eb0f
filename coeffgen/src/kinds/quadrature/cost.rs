//! What a rule will cost, in nanoseconds.

use super::weight::ClassifiedWeight;
use super::{QuadratureJob, WeightedRuleSpec};
use crate::kinds::common::Cost;
use crate::kinds::common::cost::{
    addition_nanoseconds, gamma_series_nanoseconds, multiplication_nanoseconds, working_bits,
};
use crate::maths::quadrature::{LinlogRule, MOST_BITS_IN_LANES, RuleFamily};
use crate::numbers::precision::RoundingGrid;
use crate::numbers::rational::floor_to_usize;
use crate::request::EntryType;

pub(super) fn cost(job: &QuadratureJob) -> Cost {
    let bits = working_bits(EntryType::Rounded(job.rounding));
    Cost::time(match &job.weighted {
        Some(weighted) => of_weighted(job, weighted, bits),
        None => {
            let bits = bits + f64::from(LinlogRule::lost_in_proof(job.points));
            (job.points as f64 + 1.0).powi(3)
                * (20.0 + bits.log2())
                * multiplication_nanoseconds(bits)
        }
    })
}

fn of_weighted(job: &QuadratureJob, weighted: &WeightedRuleSpec, bits: f64) -> f64 {
    let rule = weighted.rule(job.points, job.rounding);
    let zero_bits = bits + f64::from(rule.lost_in_zeros());
    let matrix_bits = zero_bits + f64::from(rule.lost_in_matrix());
    let (points, rows) = (job.points as f64, weighted.family.rows(job.points));

    let has_moments = weighted.weight.measure().losses(rows).in_recurrence > 0;
    let (seed, order) = match &weighted.weight {
        ClassifiedWeight::Powers(weight) => {
            // The beta function is a product, if that has few enough factors.
            let (factors, order) =
                (floor_to_usize(&weight.beta) as f64 + 1.0, weight.order() as f64);
            let is_product = weight.beta.is_integer() && factors <= matrix_bits;
            (
                if is_product {
                    factors * (order + 1.0) * 4.0 * addition_nanoseconds(matrix_bits)
                } else {
                    gamma_series_nanoseconds(order, matrix_bits)
                },
                order,
            )
        }
        ClassifiedWeight::Factored(weight) => {
            // Each coefficient takes a sample, its share of a transform, and a term of each moment.
            let coefficients = weight.coefficients(matrix_bits as u32) as f64;
            (
                coefficients
                    * (200.0 + if has_moments { 2.0 * rows as f64 } else { 0.0 })
                    * multiplication_nanoseconds(matrix_bits),
                0.0,
            )
        }
        ClassifiedWeight::Decay(_) => (gamma_series_nanoseconds(0.0, matrix_bits), 0.0),
    };
    let in_moments = if has_moments { 2.0 * rows as f64 * (rows as f64 + order) } else { 0.0 };
    let in_family =
        if weighted.family == RuleFamily::Kronrod { points * points / 2.0 } else { 0.0 };

    let size = if rule.is_symmetric() { points / 2.0 } else { points };
    let step = match job.rounding.grid().bits() {
        ..=MOST_BITS_IN_LANES => 60.0,
        _ => 3.0 * (zero_bits / 12.0).log2() * multiplication_nanoseconds(zero_bits),
    };
    seed + (in_moments + in_family + 40.0 * points) * multiplication_nanoseconds(matrix_bits)
        + size * size * step
}

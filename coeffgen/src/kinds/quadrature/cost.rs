//! What a rule will cost, in nanoseconds.

use super::weight::Weight;
use super::{Quadrature, Weighted};
use crate::kinds::common::Cost;
use crate::kinds::common::cost::{gamma, product, sum, working_bits};
use crate::maths::quadrature::{Family, Linlog, MOST_BITS_IN_LANES};
use crate::numbers::precision::Grid;
use crate::numbers::rational::floor;
use crate::request::Number;

pub(super) fn cost(job: &Quadrature) -> Cost {
    let bits = working_bits(Number::Rounded(job.rounding));
    Cost::work(match &job.weighted {
        Some(weighted) => of_weighted(job, weighted, bits),
        None => {
            let bits = bits + f64::from(Linlog::lost_in_proof(job.points));
            (job.points as f64 + 1.0).powi(3) * (20.0 + bits.log2()) * product(bits)
        }
    })
}

fn of_weighted(job: &Quadrature, weighted: &Weighted, bits: f64) -> f64 {
    let rule = weighted.rule(job.points, job.rounding);
    let zero_bits = bits + f64::from(rule.lost_in_zeros());
    let matrix_bits = zero_bits + f64::from(rule.lost_in_matrix());
    let (points, rows) = (job.points as f64, weighted.family.rows(job.points));

    let has_moments = weighted.weight.measure().losses(rows).in_recurrence > 0;
    let (seed, order) = match &weighted.weight {
        Weight::Powers(weight) => {
            // The beta function is a product, if that has few enough factors.
            let (factors, order) = (floor(&weight.beta) as f64 + 1.0, weight.order() as f64);
            let is_product = weight.beta.is_integer() && factors <= matrix_bits;
            (
                if is_product {
                    factors * (order + 1.0) * 4.0 * sum(matrix_bits)
                } else {
                    gamma(order, matrix_bits)
                },
                order,
            )
        }
        Weight::Factored(weight) => {
            // Each coefficient takes a sample, its share of a transform, and a term of each moment.
            let coefficients = weight.coefficients(matrix_bits as u32) as f64;
            (
                coefficients
                    * (200.0 + if has_moments { 2.0 * rows as f64 } else { 0.0 })
                    * product(matrix_bits),
                0.0,
            )
        }
        Weight::Decay(_) => (gamma(0.0, matrix_bits), 0.0),
    };
    let in_moments = if has_moments { 2.0 * rows as f64 * (rows as f64 + order) } else { 0.0 };
    let in_family = if weighted.family == Family::Kronrod { points * points / 2.0 } else { 0.0 };

    let size = if rule.is_symmetric() { points / 2.0 } else { points };
    let step = match job.rounding.grid().bits() {
        ..=MOST_BITS_IN_LANES => 60.0,
        _ => 3.0 * (zero_bits / 12.0).log2() * product(zero_bits),
    };
    seed + (in_moments + in_family + 40.0 * points) * product(matrix_bits) + size * size * step
}

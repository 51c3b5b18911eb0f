//! Linear constraints that stand in for a required slope of P/Q at a point where its value is free.
//!
//! Such a "free slope" is not linear in the coefficients. Let R be the denominator of the "reference",
//! which is the fit from which a correction step starts. Let another fit have the slope s at the point,
//! where g is required, and let f be the function's value there. Describe that fit by two coordinates: the
//! error u = P/Q - f, and the logarithmic derivative l of Q/R. For any numbers v and λ, define
//!
//! F(v, λ) = (s - g + (u - v)(l - λ)) Q/R = C - vD - λA + vλB,
//!
//! where A = (P - fQ)/R, B = Q/R, D = (Q/R)' and C = (P' - fQ' - gQ)/R - AR'/R are all linear in the
//! coefficients. The two sides agree because A = uB, D = lB and C = (s - g + ul)B.
//!
//! So F = 0 is Newton's linearisation of s = g about the point (v, λ), and it is exact if u = v too. If
//! (v, λ) is a corner of a box that contains (u, l), then (u - v)(l - λ) has a known sign, and Q/R is
//! positive. That gives inequalities which hold for all fits in the box, and which tighten as the box
//! shrinks. They are McCormick's relaxation of the product.

use super::condition::Condition;
use super::correction_step::CorrectionStep;
use super::matrix::{add_multiple, dot, max_norm};
use super::requirement::RequiredRelation::{self, AtLeast, AtMost, Equal};
use super::simplex::Constraint;
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude};

/// Rows are of about size 1, and count as at least this large.
const MIN_ROW_SIZE: f64 = power_of_two(-20);
/// A slope counts as met if it is missed by less than this, which is near the accuracy of the program.
const SLOPE_TOLERANCE: f64 = power_of_two(-34);

/// The lower and the upper limit of u, and then those of l. Any of them may be infinite.
pub(super) type SlopeBox = [[f64; 2]; 2];

/// The factors of A, D, B and C in a linear form. The first two belong to the coordinates u and l.
pub(super) type SlopeForm = [f64; 4];

pub(super) struct FreeSlope {
    pub relation: RequiredRelation,
    /// The factors of the step's unknowns in A, D, B and C. The unit of A, C and u is the distance from f
    /// that the step's error E allows at the point.
    rows: [Vec<f64>; 4],
    /// The largest factor in each row.
    pub sizes: [f64; 4],
    /// A bound on the error of any factor of a constraint that is made here.
    pub radius: f64,
    /// A fit whose error is at most θE has |u| <= θ `reach`. This is 1, or infinite if the weight may be 0.
    pub reach: f64,
    /// The value of u for the step's reference.
    pub reference_value: f64,
}

impl FreeSlope {
    pub fn new(step: &CorrectionStep, slope: &Condition) -> Self {
        let (samples, error) = (step.samples, step.error.abs_upper());
        // If f or its weight has no value at the point, u is measured from 0 and has no limits.
        let (mut value, mut unit, mut reach) = (Ball::integer(0, 64), error, f64::INFINITY);
        if let Some(sample) = samples.sample_at_condition(slope) {
            let distance = error * sample.abs_weight().recip();
            if distance.is_finite() {
                (unit, reach) = (distance, 1.0);
            }
            value = sample.value;
        }
        let unit = Ball::from_magnitude(unit, samples.bits);
        let lower = &value - &unit;
        let on_value = |target: &Ball| slope.on_value(samples, target.clone());
        let on_slope = |value: &Ball| Condition {
            relation: Equal,
            pinned_value: Some(value.clone()),
            ..slope.clone()
        };
        // The rows of a required value and of a slope at that value are A and C.
        let [a, c] = [on_value(&value), on_slope(&value)];
        let reference_value = (a.excess(step.fit) / &unit).to_f64();
        let (a, c) = (step.condition_factors(&a), step.condition_factors(&c));
        // Lowering the value by one unit adds B to A, and D to C.
        let (mut b, mut d) =
            (step.condition_factors(&on_value(&lower)), step.condition_factors(&on_slope(&lower)));
        for k in 0..a.len() {
            (b[k], d[k]) = (&b[k] - &a[k], &d[k] - &c[k]);
        }
        let (mut rows, mut sizes, mut radius) = (<[Vec<f64>; 4]>::default(), [0.0; 4], 0.0);
        for (k, entries) in [a, d, b, c].iter().enumerate() {
            let mut row_radius = Magnitude::ZERO;
            for entry in entries {
                let entry = entry / &unit;
                row_radius = row_radius.max(entry.radius());
                rows[k].push(entry.to_f64());
            }
            // A row that is only noise about 0 must not be scaled up.
            sizes[k] = max_norm(&rows[k]).max(MIN_ROW_SIZE);
            radius = f64::max(radius, row_radius.to_f64() / sizes[k]);
        }
        // `constraint` scales a form so that its terms add up to about 1. Each term is rounded when its row
        // and its factor are made, twice when they are multiplied, and in up to three additions.
        radius = 2.0 * radius + 8.0 * f64::EPSILON;
        Self { relation: slope.relation, rows, sizes, radius, reach, reference_value }
    }

    /// Returns the coordinates (u, l) of the fit that has these unknowns.
    pub fn coordinates(&self, unknowns: &[f64]) -> [f64; 2] {
        let ratio = dot(&self.rows[2], unknowns);
        [dot(&self.rows[0], unknowns) / ratio, dot(&self.rows[1], unknowns) / ratio]
    }

    /// Returns by how much the fit misses the slope and its margin, on the scale of a constraint. That is
    /// 0 if the slope is met about as closely as the program allows.
    pub fn miss(&self, unknowns: &[f64], margin: f64) -> f64 {
        let exact = self.constraint(linearised(self.coordinates(unknowns)), self.relation, margin);
        let excess = dot(&exact.factors, unknowns) - exact.high;
        let miss = if self.relation == Equal { excess.abs() } else { excess };
        if miss < SLOPE_TOLERANCE * dot(&self.rows[2], unknowns) { 0.0 } else { miss }
    }

    /// Returns the constraint that compares a form with 0. An inequality keeps this margin.
    pub fn constraint(
        &self,
        form: SlopeForm,
        relation: RequiredRelation,
        margin: f64,
    ) -> Constraint {
        let size = dot(&[form[0].abs(), form[1].abs(), form[2].abs(), form[3].abs()], &self.sizes);
        let scale = if relation == AtLeast { -1.0 / size } else { 1.0 / size };
        let mut factors = vec![0.0; self.rows[0].len()];
        for (k, row) in self.rows.iter().enumerate() {
            add_multiple(&mut factors, form[k] * scale, row);
        }
        match relation {
            Equal => Constraint::between(factors, 0.0, 0.0),
            _ => Constraint::between(factors, f64::NEG_INFINITY, -margin),
        }
    }

    /// Returns the inequalities that one finite side of a box adds, for the fits in the box that meet the
    /// requirement. The side is the limit `end` of coordinate `axis`.
    pub fn relaxation(&self, limits: &SlopeBox, axis: usize, end: usize) -> Vec<Constraint> {
        const SIDES: [RequiredRelation; 2] = [AtLeast, AtMost];
        let limit = limits[axis][end];
        let mut inequalities = vec![self.constraint(offset(axis, limit), SIDES[end], 0.0)];
        for (other_end, &other) in limits[1 - axis].iter().enumerate() {
            // The product is at least 0 at the corner of both lower or both upper limits, and at most 0
            // at the others. If the requirement gives s - g the same sign, then F has that sign too.
            let sign = SIDES[end ^ other_end];
            if other.is_finite() && (self.relation == Equal || self.relation == sign) {
                let corner = if axis == 0 { [limit, other] } else { [other, limit] };
                inequalities.push(self.constraint(linearised(corner), sign, 0.0));
            }
        }
        inequalities
    }
}

/// Returns the form F(v, λ).
pub(super) fn linearised([v, lambda]: [f64; 2]) -> SlopeForm {
    [-lambda, -v, v * lambda, 1.0]
}

/// Returns the form that is Q/R times the amount by which a coordinate exceeds `value`.
pub(super) fn offset(axis: usize, value: f64) -> SlopeForm {
    let mut form = [0.0, 0.0, -value, 0.0];
    form[axis] = 1.0;
    form
}

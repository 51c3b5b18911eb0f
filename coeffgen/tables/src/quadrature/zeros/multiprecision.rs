//! Refines an estimate of a quadrature node to any precision, by Newton's method on P_n. Here P_n
//! is the last polynomial of the recurrence P_(k+1) = (t - a_k) P_k - b_k P_(k-1).
//!
//! Each Newton step about doubles the number of correct bits, so the working precision doubles too,
//! and only the last steps are expensive. The result is one evaluation at the refined point, from
//! which `proof` derives enclosures. The polynomials are evaluated by `power_basis` where that pays,
//! and otherwise by `scaled_recurrence`.

use super::power_basis::PowerBasis;
use super::proof::{EigenvalueEstimate, JacobiMatrix, RecurrenceValues};
use super::scaled_recurrence::ScaledRecurrence;
use crate::numbers::{Ball, Magnitude};
use crate::work;

/// The limit on Newton steps at one precision. Stopping too early can only make the proof fail.
const MAX_STEPS_PER_LEVEL: usize = 12;
/// The coarsest level has at most this many bits beyond those that conditioning costs. From an
/// estimate in `f64`, a step or two reaches that.
const COARSEST_LEVEL_BITS: u32 = 96;
/// Each level has this many bits more than quadratic convergence needs from it, as a margin.
const LEVEL_GUARD_BITS: u32 = 8;

/// The way in which P_n and its neighbours are evaluated.
enum PolynomialForm {
    Recurrence(Box<ScaledRecurrence>),
    Powers(Box<PowerBasis>),
}

/// Newton's method for the eigenvalues of one Jacobi matrix.
pub(super) struct NewtonRefiner {
    form: PolynomialForm,
    /// The working precisions in ascending order. The last is the full precision of the matrix.
    levels: Vec<u32>,
    /// An upper bound on the absolute value of every eigenvalue.
    norm: Magnitude,
    /// A Newton step squares the error relative to the norm, and multiplies it by up to 2 to this
    /// power. It is large where eigenvalues lie close together.
    condition_bits: u32,
}

impl NewtonRefiner {
    /// Prepares the matrix. `estimates` are those of all its eigenvalues. Unless `refines_all` says that
    /// all of them will be refined, it is not worth multiplying out the recurrence.
    pub fn new(matrix: &JacobiMatrix, estimates: &[EigenvalueEstimate], refines_all: bool) -> Self {
        let &JacobiMatrix { norm, bits, .. } = matrix;
        // The constant of quadratic convergence is |P_n'' / 2 P_n'|, which is at most n / gap.
        let inverse_gaps = estimates.iter().map(|estimate| estimate.inverse_gap);
        let inverse_gap = inverse_gaps.fold(Magnitude::ZERO, Magnitude::max);
        let condition = norm * inverse_gap * Magnitude::from_count(estimates.len());
        let condition_bits = condition.exponent().max(0) as u32;

        let powers = if refines_all { PowerBasis::new(matrix, estimates) } else { None };
        let form = match powers {
            Some(powers) => PolynomialForm::Powers(Box::new(powers)),
            None => PolynomialForm::Recurrence(Box::new(ScaledRecurrence::new(matrix))),
        };
        // From p correct bits, one step reaches 2p - condition_bits. The power basis bounds the error
        // of the last step without regard to cancellation, so that step loses its guard bits too.
        let (mut levels, mut lost_bits) = (vec![bits], condition_bits);
        if let PolynomialForm::Powers(powers) = &form {
            lost_bits = lost_bits.max(powers.guard_bits);
        }
        while levels[0] > lost_bits + COARSEST_LEVEL_BITS {
            levels.insert(0, (levels[0] + lost_bits) / 2 + LEVEL_GUARD_BITS);
            lost_bits = condition_bits;
        }
        Self { form, levels, norm, condition_bits }
    }

    /// Refines `estimate` to the full precision, and evaluates the polynomials there. Returns
    /// `None` if the limit on work is reached.
    pub fn refine(&self, estimate: f64) -> Option<RecurrenceValues> {
        let mut t = Ball::float(estimate, 64);
        let mut earlier = None;
        for (position, &bits) in self.levels.iter().enumerate() {
            let coarser_bits = self.levels[position.saturating_sub(1)];
            // A step this short leaves an error below the precision of this level.
            let tolerance = self.norm.mul_pow2(-i64::from(bits + self.condition_bits) / 2);
            for _ in 0..MAX_STEPS_PER_LEVEL {
                work::check().ok()?;
                // The step supplies only the second half of the bits, so the derivative is coarser.
                let start = t.with_bits(bits).midpoint();
                let [value, derivative] = match &self.form {
                    PolynomialForm::Recurrence(form) => {
                        form.value_and_derivative(&start, coarser_bits)
                    }
                    PolynomialForm::Powers(form) => form.value_and_derivative(&start, coarser_bits),
                };
                let rounded = |number: &Ball| number.with_bits(coarser_bits).midpoint();
                let step = rounded(&value) / rounded(&derivative);
                t = (&start - &step).midpoint();
                earlier = Some([start, value]);
                if step.abs_upper() <= tolerance {
                    break;
                }
            }
        }
        let bits = self.levels[self.levels.len() - 1];
        Some(match &self.form {
            PolynomialForm::Recurrence(form) => form.evaluate(t, bits),
            PolynomialForm::Powers(form) => form.evaluate(t, &earlier?, bits),
        })
    }
}

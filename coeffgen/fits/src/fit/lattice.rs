//! LLL lattice reduction (Lenstra, Lenstra and Lovász, 1982), and Babai's nearest plane method for
//! finding a lattice point near a target (Babai, 1986).
//!
//! The fits whose coefficients are machine numbers form a lattice, and the best real fit is the
//! target. The vectors here are exact integers, but their Gram-Schmidt orthogonalisation is held in
//! `f64`. It only chooses which integer operations to apply, so a rounding error can make the basis
//! less reduced but cannot change the lattice.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

use super::matrix::{FloatMatrix, add_multiple, dot};
use crate::collect::{CollectVec, PushAll};
use crate::numbers::float::power_of_two;
use crate::sorted::sort_by;
use crate::work::{self, WorkLimitError};

/// The parameter δ of the Lovász condition. Nearer to 1, it gives a better basis in more swaps.
const LOVASZ_DELTA: f64 = 0.95;
/// A Gram-Schmidt coefficient up to this counts as size-reduced. It is a little above 1/2, so that
/// rounding errors cannot make the reduction cycle.
const SIZE_REDUCTION_BOUND: f64 = 0.51;
/// The assumed error of an inner product, relative to the product of the two lengths. It allows 11
/// bits for the rounding errors that accumulate in `f64`.
const INNER_PRODUCT_ERROR: f64 = power_of_two(-42);
/// A pass of size reduction shortens a vector by up to about 40 bits, so this many are ample.
const MAX_REDUCTION_PASSES: usize = 16;
/// If orthogonalising shrinks a vector's squared length by less than this factor, so little has
/// cancelled that its coefficients need no second pass.
const HARMLESS_CANCELLATION: f64 = power_of_two(16);
/// The charge for updating one entry of a vector, in the nanoseconds of `work`.
const ENTRY_UPDATE_COST: u64 = 60;

/// A vector that remembers how it was combined from the original basis.
#[derive(Clone)]
pub(super) struct LatticeVector {
    pub entries: Vec<BigInt>,
    /// The multiple of each original basis vector that it contains.
    pub multiples: Vec<BigInt>,
}

impl LatticeVector {
    pub fn to_floats(&self) -> Vec<f64> {
        self.entries.iter().map_to_vec(|entry| entry.to_f64().unwrap_or_default())
    }

    /// Subtracts `factor` times `other`. The factor is an integer, and is ignored if it is not finite.
    pub fn subtract(&mut self, factor: f64, other: &Self) {
        let Some(factor) = BigInt::from_f64(factor).filter(|factor| !factor.is_zero()) else {
            return;
        };
        let entries = self.entries.iter_mut().zip(&other.entries);
        for (entry, other) in entries.chain(self.multiples.iter_mut().zip(&other.multiples)) {
            if !other.is_zero() {
                work::charge(ENTRY_UPDATE_COST);
                *entry -= other * &factor;
            }
        }
    }
}

/// A reduced basis b_k with its Gram-Schmidt orthogonalisation, b_k = b*_k + Σ_(j<k) μ_kj b*_j.
pub(super) struct ReducedLattice {
    pub basis: Vec<LatticeVector>,
    /// Each b*_k, with its squared length.
    orthogonal: Vec<(Vec<f64>, f64)>,
    /// The coefficients μ_kj. Row k has k entries.
    pub gram_schmidt: FloatMatrix,
}

impl ReducedLattice {
    /// Reduces a basis of linearly independent vectors.
    pub fn new(mut basis: Vec<LatticeVector>) -> Result<Self, WorkLimitError> {
        // Starting with the shortest vectors saves swaps.
        let bit_length = |vector: &LatticeVector| vector.entries.iter().max_of(0, BigInt::bits);
        sort_by(&mut basis, |a, b| bit_length(a).cmp(&bit_length(b)));
        let mut swaps_left = max_swaps(basis.len());
        let mut lattice =
            Self { basis: Vec::new(), orthogonal: Vec::new(), gram_schmidt: Vec::new() };
        let mut pending: Vec<LatticeVector> = basis.into_iter().rev().collect_vec();
        while let Some(mut vector) = pending.pop() {
            work::check()?;
            let (mut coefficients, mut residual) = lattice.size_reduce(&mut vector);
            let mut square = dot(&residual, &residual);
            // The vector moves ahead of its predecessors for as long as the Lovász condition fails.
            while let Some((previous, previous_square)) = lattice.orthogonal.last() {
                let mu = coefficients[coefficients.len() - 1];
                let square_after_swap = square + mu * mu * previous_square;
                if square_after_swap >= LOVASZ_DELTA * previous_square || swaps_left == 0 {
                    break;
                }
                add_multiple(&mut residual, mu, previous);
                (square, swaps_left) = (square_after_swap, swaps_left - 1);
                coefficients.pop();
                lattice.orthogonal.pop();
                lattice.gram_schmidt.pop();
                pending.push_all(lattice.basis.pop());
            }
            lattice.basis.push(vector);
            // The square is a divisor later, so it must not cancel to 0.
            lattice.orthogonal.push((residual, square.max(1.0)));
            lattice.gram_schmidt.push(coefficients);
        }
        Ok(lattice)
    }

    /// Subtracts a nearby lattice point from `vector`, by Babai's nearest plane method. Returns the
    /// Gram-Schmidt coefficients of what remains, and its component orthogonal to the basis.
    pub fn size_reduce(&self, vector: &mut LatticeVector) -> (Vec<f64>, Vec<f64>) {
        let mut passes = 0;
        loop {
            let mut residual = vector.to_floats();
            work::charge(((self.basis.len() + 8) * residual.len()) as u64);
            let vector_square = dot(&residual, &residual);
            let mut coefficients = Vec::new();
            for (orthogonal, square) in &self.orthogonal {
                let mu = dot(&residual, orthogonal) / square;
                add_multiple(&mut residual, -mu, orthogonal);
                coefficients.push(mu);
            }
            passes += 1;
            if passes == MAX_REDUCTION_PASSES {
                return (coefficients, residual);
            }
            let mut is_changed = false;
            for k in (0..coefficients.len()).rev() {
                // The coefficient on a far shorter vector is mostly rounding error.
                let uncertainty =
                    INNER_PRODUCT_ERROR * (vector_square / self.orthogonal[k].1).sqrt();
                if coefficients[k].abs() > SIZE_REDUCTION_BOUND + uncertainty {
                    let factor = round_to_integer(coefficients[k]);
                    vector.subtract(factor, &self.basis[k]);
                    add_multiple(&mut coefficients, -factor, &self.gram_schmidt[k]);
                    coefficients[k] -= factor;
                    is_changed = true;
                }
            }
            if !is_changed || vector_square < HARMLESS_CANCELLATION * dot(&residual, &residual) {
                return (coefficients, residual);
            }
        }
    }
}

/// Returns an empirical limit on the swaps for a basis of `count` vectors. It ends a reduction that
/// rounding errors make cycle, and grows only linearly for large bases to bound their time.
fn max_swaps(count: usize) -> usize {
    200 * count * count.min(20)
}

/// Rounds to the nearest integer, with ties to even, without calling the platform's library.
pub(super) fn round_to_integer(value: f64) -> f64 {
    // From 2^52 on, every float is an integer, so adding that much discards the fraction.
    let shifter = power_of_two(52).copysign(value);
    if value.abs() < shifter.abs() { (value + shifter) - shifter } else { value }
}

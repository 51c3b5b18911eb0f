//! Lattice reduction (Lenstra, Lenstra and Lovász), and Babai's nearest plane.
//!
//! The vectors are exact, and their Gram-Schmidt coefficients are `f64`, which only steer.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

use super::matrix::{FloatMatrix, add_multiple, dot};
use crate::numbers::float::power_of_two;
use crate::sorted::sort_by;
use crate::work::{self, WorkLimitError};

#[derive(Clone)]
pub(super) struct LatticeVector {
    pub entries: Vec<BigInt>,
    /// How many of each of the first basis's vectors were added to make it.
    pub multiples: Vec<BigInt>,
}

impl LatticeVector {
    pub fn to_floats(&self) -> Vec<f64> {
        self.entries.iter().map(|entry| entry.to_f64().unwrap_or_default()).collect()
    }

    pub fn subtract(&mut self, factor: f64, other: &Self) {
        let Some(factor) = BigInt::from_f64(factor).filter(|factor| !factor.is_zero()) else {
            return;
        };
        let entries = self.entries.iter_mut().zip(&other.entries);
        for (entry, part) in entries.chain(self.multiples.iter_mut().zip(&other.multiples)) {
            if !part.is_zero() {
                work::charge(60);
                *entry -= part * &factor;
            }
        }
    }
}

pub(super) struct ReducedLattice {
    pub basis: Vec<LatticeVector>,
    /// What each vector has beyond those before it, and the square of that part's length.
    orthogonal: Vec<(Vec<f64>, f64)>,
    /// Each vector's coefficients on the orthogonal parts before its own.
    pub gram_schmidt: FloatMatrix,
}

/// A vector moves forward if that shortens an orthogonal part's square to this share.
const LOVASZ: f64 = 0.95;
/// Each pass over a vector gains some 40 bits.
const MOST_PASSES: usize = 16;

impl ReducedLattice {
    pub fn reduced(mut basis: Vec<LatticeVector>) -> Result<Self, WorkLimitError> {
        let size = |vector: &LatticeVector| vector.entries.iter().map(BigInt::bits).max();
        sort_by(&mut basis, |a, b| size(a).cmp(&size(b)));
        let count = basis.len();
        let mut lattice =
            Self { basis: Vec::new(), orthogonal: Vec::new(), gram_schmidt: Vec::new() };
        let mut waiting: Vec<LatticeVector> = basis.into_iter().rev().collect();
        let mut swaps_left = 200 * count * count.min(20);
        while let Some(mut vector) = waiting.pop() {
            work::check()?;
            let (mut shares, mut rest) = lattice.size_reduce(&mut vector);
            let mut square = dot(&rest, &rest);
            while let Some((last, length)) = lattice.orthogonal.last() {
                let share = shares[shares.len() - 1];
                let moved = square + share * share * length;
                if moved >= LOVASZ * length || swaps_left == 0 {
                    break;
                }
                add_multiple(&mut rest, share, last);
                (square, swaps_left) = (moved, swaps_left - 1);
                shares.pop();
                lattice.orthogonal.pop();
                lattice.gram_schmidt.pop();
                waiting.extend(lattice.basis.pop());
            }
            lattice.basis.push(vector);
            lattice.orthogonal.push((rest, square.max(1.0)));
            lattice.gram_schmidt.push(shares);
        }
        Ok(lattice)
    }

    /// Takes a near point of the lattice from `vector`. Gives what is left: its coefficients on the
    /// orthogonal parts, and the rest.
    pub fn size_reduce(&self, vector: &mut LatticeVector) -> (Vec<f64>, Vec<f64>) {
        let mut passes = 0;
        loop {
            let mut rest = vector.to_floats();
            work::charge(((self.basis.len() + 8) * rest.len()) as u64);
            let length = dot(&rest, &rest);
            let mut shares = Vec::new();
            for (part, square) in &self.orthogonal {
                shares.push(dot(&rest, part) / square);
                add_multiple(&mut rest, -shares[shares.len() - 1], part);
            }
            passes += 1;
            let mut is_changed = false;
            for k in (0..shares.len()).rev().filter(|_| passes < MOST_PASSES) {
                // The share of a far shorter vector is mostly rounding.
                let doubt = power_of_two(-42) * (length / self.orthogonal[k].1).sqrt();
                if shares[k].abs() > 0.51 + doubt {
                    let factor = round_to_integer(shares[k]);
                    vector.subtract(factor, &self.basis[k]);
                    add_multiple(&mut shares, -factor, &self.gram_schmidt[k]);
                    shares[k] -= factor;
                    is_changed = true;
                }
            }
            // Without much cancellation, the updated coefficients are good enough.
            if !is_changed || length < power_of_two(16) * dot(&rest, &rest) {
                return (shares, rest);
            }
        }
    }
}

/// `f64::round`, without the platform's library.
pub(super) fn round_to_integer(value: f64) -> f64 {
    let big = power_of_two(52).copysign(value);
    if value.abs() < big.abs() { (value + big) - big } else { value }
}

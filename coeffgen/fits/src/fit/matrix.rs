//! Small dense linear algebra in `f64`, for the linear programs and the lattice reduction of a fit.
//!
//! The order of the operations is fixed, so that a fit has the same coefficients on every platform.
//! The costlier operations charge their estimated time to the request's work limit.

use crate::collect::CollectVec;
use crate::work;

/// A matrix, as a list of rows.
pub(super) type FloatMatrix = Vec<Vec<f64>>;

/// Returns the dot product of `x` and `y`, ignoring the excess entries of the longer one.
pub(super) fn dot(x: &[f64], y: &[f64]) -> f64 {
    // Four independent sums can be vectorised. Indexed loops are also faster than iterators when a
    // macro runs this code unoptimised.
    let length = x.len().min(y.len());
    let (x, y) = (&x[..length], &y[..length]);
    let (mut sums, mut k) = ([0.0; 4], 0);
    while k + 4 <= length {
        sums[0] += x[k] * y[k];
        sums[1] += x[k + 1] * y[k + 1];
        sums[2] += x[k + 2] * y[k + 2];
        sums[3] += x[k + 3] * y[k + 3];
        k += 4;
    }
    while k < length {
        sums[0] += x[k] * y[k];
        k += 1;
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// Adds `factor` times `other` to `target`, as far as both have entries.
pub(super) fn add_multiple(target: &mut [f64], factor: f64, other: &[f64]) {
    if factor != 0.0 {
        for (entry, other) in target.iter_mut().zip(other) {
            *entry += factor * other;
        }
    }
}

/// Returns the largest absolute value, or infinity if any value is NaN.
pub(super) fn max_norm(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |max, x| if x.is_nan() { f64::INFINITY } else { x.abs().max(max) })
}

pub(super) fn transposed(rows: &[Vec<f64>]) -> FloatMatrix {
    let columns = rows.first().map_or(0, Vec::len);
    (0..columns).map_to_vec(|j| rows.iter().map_to_vec(|row| row[j]))
}

/// Returns the matrix whose entry (i, j) is the dot product of `rows[i]` and `columns[j]`.
pub(super) fn dot_products(rows: &[Vec<f64>], columns: &[Vec<f64>]) -> FloatMatrix {
    work::charge((rows.len() * columns.len() * rows.first().map_or(0, Vec::len) / 2) as u64);
    rows.iter().map_to_vec(|row| columns.iter().map_to_vec(|column| dot(row, column)))
}

/// Inverts a square matrix by Gauss-Jordan elimination with partial pivoting. Returns `None` if the
/// matrix is numerically singular.
pub(super) fn inverse(mut rows: FloatMatrix) -> Option<FloatMatrix> {
    let size = rows.len();
    work::charge((size * size * size) as u64);
    // Reducing [A | I] to [I | A⁻¹] leaves the inverse in the right half.
    for (i, row) in rows.iter_mut().enumerate() {
        row.resize(2 * size, 0.0);
        row[size + i] = 1.0;
    }
    for k in 0..size {
        let mut best = k;
        for i in k..size {
            if rows[i][k].abs().total_cmp(&rows[best][k].abs()).is_ge() {
                best = i;
            }
        }
        rows.swap(k, best);
        // Taking the pivot row out leaves an empty row, which the elimination below skips.
        let mut pivot = std::mem::take(&mut rows[k]);
        let factor = 1.0 / pivot[k];
        for entry in &mut pivot {
            *entry *= factor;
        }
        if !max_norm(&pivot).is_finite() {
            return None;
        }
        for row in &mut rows {
            if let Some(&entry) = row.get(k) {
                add_multiple(&mut row[k..], -entry, &pivot[k..]);
            }
        }
        rows[k] = pivot;
    }
    Some(rows.into_iter().map_to_vec(|mut row| row.split_off(size)))
}

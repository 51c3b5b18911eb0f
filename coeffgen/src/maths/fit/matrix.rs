//! Dense linear algebra in `f64`, in a fixed order of operations.

use crate::work;

pub(super) type FloatMatrix = Vec<Vec<f64>>;

pub(super) fn dot(x: &[f64], y: &[f64]) -> f64 {
    // Four sums at once vectorise, and plain loops are fast in a macro's unoptimised build.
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

pub(super) fn add_multiple(target: &mut [f64], factor: f64, other: &[f64]) {
    if factor != 0.0 {
        for (entry, other) in target.iter_mut().zip(other) {
            *entry += factor * other;
        }
    }
}

/// The largest absolute value. Infinite if one is NaN.
pub(super) fn max_norm(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, x| if x.is_nan() { f64::INFINITY } else { x.abs().max(most) })
}

pub(super) fn transposed(rows: &[Vec<f64>]) -> FloatMatrix {
    let columns = rows.first().map_or(0, Vec::len);
    (0..columns).map(|j| rows.iter().map(|row| row[j]).collect()).collect()
}

/// The dot product of each of `rows` with each of `columns`.
pub(super) fn dot_products(rows: &[Vec<f64>], columns: &[Vec<f64>]) -> FloatMatrix {
    work::charge((rows.len() * columns.len() * rows.first().map_or(0, Vec::len) / 2) as u64);
    rows.iter().map(|row| columns.iter().map(|column| dot(row, column)).collect()).collect()
}

/// By Gauss-Jordan elimination with partial pivoting. `None` if the matrix seems singular.
pub(super) fn inverse(mut rows: FloatMatrix) -> Option<FloatMatrix> {
    let size = rows.len();
    work::charge((size * size * size) as u64);
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..size).map(|j| f64::from(i == j)));
    }
    for k in 0..size {
        let best = (k..size).max_by(|&i, &j| rows[i][k].abs().total_cmp(&rows[j][k].abs()))?;
        rows.swap(k, best);
        let mut pivot = std::mem::take(&mut rows[k]);
        let factor = 1.0 / pivot[k];
        pivot.iter_mut().for_each(|entry| *entry *= factor);
        if !max_norm(&pivot).is_finite() {
            return None;
        }
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = -row[k];
            add_multiple(&mut row[k..], factor, &pivot[k..]);
        }
        rows[k] = pivot;
    }
    Some(rows.into_iter().map(|mut row| row.split_off(size)).collect())
}

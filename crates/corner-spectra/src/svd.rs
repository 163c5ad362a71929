//! The singular value decomposition of a small complex matrix, by one-sided Jacobi rotations.
//!
//! The density-to-Taylor map has a few dozen rows, which does not warrant a linear algebra library.

use ndarray::{Array1, Array2, Axis};
use num_complex::Complex64;

/// The singular values and the inverse of a square matrix. The inverse means nothing if one is zero.
pub(crate) fn singular_values_and_inverse(
    matrix: &Array2<Complex64>,
) -> (Array1<f64>, Array2<Complex64>) {
    let size = matrix.ncols();
    // Rotating pairs of columns until all are orthogonal gives `matrix · right = left`.
    let mut left = matrix.clone();
    let mut right = Array2::<Complex64>::eye(size);
    for _ in 0..60 {
        let mut rotated = false;
        for (i, j) in (0..size).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let product = |a: usize, b: usize| -> Complex64 {
                left.rows()
                    .into_iter()
                    .map(|row| row[a].conj() * row[b])
                    .sum()
            };
            let (first, second, overlap) = (product(i, i).re, product(j, j).re, product(i, j));
            if overlap.norm() <= 4.0 * f64::EPSILON * (first * second).sqrt() {
                continue;
            }
            rotated = true;
            let angle = 0.5 * (2.0 * overlap.norm() / (second - first)).atan();
            let (sin, cos) = (overlap / overlap.norm() * angle.sin(), angle.cos());
            for mut row in left.rows_mut().into_iter().chain(right.rows_mut()) {
                (row[i], row[j]) = (
                    cos * row[i] - sin.conj() * row[j],
                    sin * row[i] + cos * row[j],
                );
            }
        }
        if !rotated {
            break;
        }
    }
    let squares = left.map(Complex64::norm_sqr).sum_axis(Axis(0));
    let inverse = (right / &squares.mapv(Complex64::from)).dot(&left.t().map(Complex64::conj));
    (squares.mapv(f64::sqrt), inverse)
}

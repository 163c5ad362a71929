//! Matrix products.

use faer::Accum;
use faer::linalg::matmul::matmul;
use ndarray::{Array2, ArrayView2, ArrayViewMut2};

use crate::view::{reading, threads_for, writing, zeros};

/// `left · right`, column-major.
///
/// # Panics
/// If the shapes do not fit.
pub fn multiply(left: ArrayView2<f64>, right: ArrayView2<f64>) -> Array2<f64> {
    let mut product = zeros(left.nrows(), right.ncols());
    add_product(product.view_mut(), 1.0, left, right);
    product
}

/// Adds `factor · left · right` to `sum`.
///
/// # Panics
/// If the shapes do not fit.
pub fn add_product(
    sum: ArrayViewMut2<f64>,
    factor: f64,
    left: ArrayView2<f64>,
    right: ArrayView2<f64>,
) {
    let threads = threads_for(sum.len() * left.ncols());
    reading(left, |left| {
        reading(right, |right| {
            writing(sum, |sum| {
                matmul(sum, Accum::Add, left, right, factor, threads)
            });
        });
    });
}

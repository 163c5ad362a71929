//! Vectors and column-major matrices, held as slices.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, ShapeBuilder};
use sgn_dense::add_product;
pub(crate) use sgn_dense::{add_multiple, dot};

pub(crate) fn columns(entries: &[f64], rows: usize) -> ArrayView2<'_, f64> {
    ArrayView2::from_shape((rows, entries.len() / rows).f(), entries)
        .expect("the entries fill the columns")
}

pub(crate) fn from_columns(entries: Vec<f64>, rows: usize) -> Array2<f64> {
    Array2::from_shape_vec((rows, entries.len() / rows).f(), entries)
        .expect("the entries fill the columns")
}

pub(crate) fn entries(matrix: &Array2<f64>) -> &[f64] {
    matrix
        .as_slice_memory_order()
        .expect("matrices are contiguous")
}

pub(crate) fn entries_mut(matrix: &mut Array2<f64>) -> &mut [f64] {
    matrix
        .as_slice_memory_order_mut()
        .expect("matrices are contiguous")
}

/// `sum += factor · matrix · vector`.
pub(crate) fn add_image(sum: &mut [f64], factor: f64, matrix: ArrayView2<f64>, vector: &[f64]) {
    let sum = ArrayViewMut2::from_shape((sum.len(), 1).f(), sum).expect("a slice is a column");
    add_product(sum, factor, matrix, columns(vector, vector.len()));
}

/// The unit vector along one axis. As values at nodes, it is Lagrange's polynomial for that node.
pub(crate) fn unit(size: usize, axis: usize) -> Vec<f64> {
    (0..size).map(|other| f64::from(other == axis)).collect()
}

pub(crate) fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// Scales `vector` to unit length, and returns the factor.
pub(crate) fn normalise(vector: &mut [f64]) -> f64 {
    let factor = norm(vector).recip();
    vector.iter_mut().for_each(|entry| *entry *= factor);
    factor
}

/// Takes out of `vector` its part along the unit vector `direction`, and returns that share.
pub(crate) fn project_out(vector: &mut [f64], direction: &[f64]) -> f64 {
    let share = dot(direction, vector);
    add_multiple(vector, -share, direction);
    share
}

//! The mirror image of a zone's matrix, and its even and odd halves when that is the matrix itself.
//!
//! The mirror exchanges the sides, and reverses the tangential component, which is each side's second.

use ndarray::{Array2, ShapeBuilder};

use crate::math::blas::entries_mut;

/// The sign that the mirror gives an entry of one side's vector.
fn sign(index: usize, size: usize) -> f64 {
    if 2 * index < size { 1.0 } else { -1.0 }
}

/// Replaces a zone vector by its mirror image. So it does with a matrix's columns, taken as its entries.
pub(crate) fn reflect(vector: &mut [f64]) {
    let (first, second) = vector.split_at_mut(vector.len() / 2);
    first.swap_with_slice(second);
    for side in [first, second] {
        let half = side.len() / 2;
        side[half..].iter_mut().for_each(|entry| *entry = -*entry);
    }
}

/// Replaces a zone's matrix by that of its mirror image.
pub(crate) fn reflect_matrix(matrix: &mut Array2<f64>) {
    let rows = matrix.nrows();
    reflect(entries_mut(matrix));
    entries_mut(matrix).chunks_mut(rows).for_each(reflect);
}

/// The matrix on the first side of the vectors whose mirror image is `parity` times themselves.
pub(crate) fn half(matrix: &Array2<f64>, parity: f64) -> Array2<f64> {
    let (rows, columns) = (matrix.nrows() / 2, matrix.ncols() / 2);
    Array2::from_shape_fn((rows, columns).f(), |(row, column)| {
        matrix[[row, column]] + parity * sign(column, columns) * matrix[[row, column + columns]]
    })
}

/// The square matrix with these halves.
pub(crate) fn whole(even: &Array2<f64>, odd: &Array2<f64>) -> Array2<f64> {
    let size = even.nrows();
    let fold = |index: usize| {
        if index < size {
            (index, 1.0, 1.0)
        } else {
            (index - size, sign(index - size, size), -1.0)
        }
    };
    Array2::from_shape_fn((2 * size, 2 * size).f(), |(row, column)| {
        let [
            (row, row_sign, row_side),
            (column, column_sign, column_side),
        ] = [row, column].map(fold);
        0.5 * row_sign
            * column_sign
            * (even[[row, column]] + row_side * column_side * odd[[row, column]])
    })
}

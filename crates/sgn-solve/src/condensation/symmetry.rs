//! The even and odd halves of a zone's matrix, when the zone is its own mirror image.
//!
//! The mirror exchanges the sides, and reverses the tangential component, which is each side's second.

use ndarray::{Array2, ShapeBuilder};

/// The sign that the mirror gives an entry of one side's vector.
fn sign(index: usize, size: usize) -> f64 {
    if 2 * index < size { 1.0 } else { -1.0 }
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

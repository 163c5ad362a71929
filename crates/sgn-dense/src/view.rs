//! Passage between `ndarray` and `faer`, without a copy where the storage is contiguous.

use faer::{MatMut, MatRef, Par};
use ndarray::{Array2, ArrayView2, ArrayViewMut2, ShapeBuilder};

/// A column-major matrix of zeros.
pub fn zeros(rows: usize, columns: usize) -> Array2<f64> {
    Array2::zeros((rows, columns).f())
}

pub(crate) fn column_major(matrix: ArrayView2<f64>) -> Array2<f64> {
    let mut copy = zeros(matrix.nrows(), matrix.ncols());
    copy.assign(&matrix);
    copy
}

pub(crate) fn reading<T>(matrix: ArrayView2<f64>, work: impl FnOnce(MatRef<f64>) -> T) -> T {
    let (rows, columns) = matrix.dim();
    if let Some(entries) = matrix.t().to_slice() {
        work(MatRef::from_column_major_slice(entries, rows, columns))
    } else if let Some(entries) = matrix.to_slice() {
        work(MatRef::from_row_major_slice(entries, rows, columns))
    } else {
        let entries: Vec<f64> = matrix.t().iter().copied().collect();
        work(MatRef::from_column_major_slice(&entries, rows, columns))
    }
}

pub(crate) fn writing(mut matrix: ArrayViewMut2<f64>, work: impl FnOnce(MatMut<f64>)) {
    let (rows, columns) = matrix.dim();
    if let Some(entries) = matrix.view_mut().reversed_axes().into_slice() {
        return work(MatMut::from_column_major_slice_mut(entries, rows, columns));
    }
    let mut copy = column_major(matrix.view());
    let entries = copy.as_slice_memory_order_mut().unwrap_or_default();
    work(MatMut::from_column_major_slice_mut(entries, rows, columns));
    matrix.assign(&copy);
}

/// Threads repay their start only on work of this many multiplications.
pub(crate) fn threads_for(multiplications: usize) -> Par {
    if multiplications > 10_000_000 && rayon::current_num_threads() > 1 {
        Par::rayon(0)
    } else {
        Par::Seq
    }
}

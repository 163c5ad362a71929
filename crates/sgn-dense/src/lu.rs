//! LU factorisation with partial pivoting, by `faer`.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use ndarray::{Array2, ArrayViewMut2};

use crate::view::{column_major, reading, threads_for, writing};

/// A factorised square matrix.
#[derive(Clone, Debug)]
pub struct Lu {
    pub(crate) factors: Array2<f64>,
    pub(crate) pivots: Vec<usize>,
}

impl Lu {
    /// Factorises `matrix`. If it is singular, solutions are not finite.
    ///
    /// # Panics
    /// If the matrix is not square.
    pub fn new(matrix: Array2<f64>) -> Self {
        assert!(
            matrix.is_square(),
            "only a square matrix has an LU factorisation"
        );
        let size = matrix.nrows();
        let mut factors = if matrix.t().is_standard_layout() {
            matrix
        } else {
            column_major(matrix.view())
        };
        let (mut pivots, mut inverse) = (vec![0_usize; size], vec![0_usize; size]);
        let threads = threads_for(size * size * size / 3);
        let scratch = lu_in_place_scratch::<usize, f64>(size, size, threads, Default::default());
        let mut scratch = MemBuffer::new(scratch);
        writing(factors.view_mut(), |factors| {
            let stack = MemStack::new(&mut scratch);
            lu_in_place(
                factors,
                &mut pivots,
                &mut inverse,
                threads,
                stack,
                Default::default(),
            );
        });
        Self { factors, pivots }
    }

    /// Replaces each right-hand side in `columns` by its solution.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn solve_in_place(&self, mut columns: ArrayViewMut2<f64>) {
        let mut permuted = vec![0.0; self.pivots.len()];
        for mut column in columns.columns_mut() {
            permuted
                .iter_mut()
                .zip(&self.pivots)
                .for_each(|(entry, &row)| *entry = column[row]);
            column
                .iter_mut()
                .zip(&permuted)
                .for_each(|(entry, value)| *entry = *value);
        }
        let threads = threads_for(self.factors.len() * columns.ncols());
        reading(self.factors.view(), |factors| {
            writing(columns, |mut columns| {
                solve_unit_lower_triangular_in_place(factors, columns.as_mut(), threads);
                solve_upper_triangular_in_place(factors, columns, threads);
            });
        });
    }
}

//! LU factorisation with partial pivoting, by LAPACK.

use ndarray::{Array2, ArrayViewMut2, OwnedRepr};
use ndarray_linalg::{FactorizeInto, LUFactorized, Solve};

/// A factorised square matrix.
#[derive(Clone)]
pub struct Lu {
    /// Absent for a singular matrix.
    factors: Option<LUFactorized<OwnedRepr<f64>>>,
}

impl std::fmt::Debug for Lu {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Lu").finish_non_exhaustive()
    }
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
        Self {
            factors: matrix.factorize_into().ok(),
        }
    }

    /// Replaces each right-hand side in `columns` by its solution.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn solve_in_place(&self, mut columns: ArrayViewMut2<f64>) {
        for mut column in columns.columns_mut() {
            match self
                .factors
                .as_ref()
                .map(|factors| factors.solve_into(column.to_owned()))
            {
                Some(Ok(solution)) => column.assign(&solution),
                _ => column.fill(f64::NAN),
            }
        }
    }
}

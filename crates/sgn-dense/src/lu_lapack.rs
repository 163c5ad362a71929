//! LU factorisation with partial pivoting, by LAPACK.

use ndarray::{Array2, ArrayViewMut2, OwnedRepr};
use ndarray_linalg::{FactorizeInto, LUFactorized, Solve};

/// From about this order on, OpenBLAS uses its threads.
const THREADED_ORDER: usize = 64;

/// Its threaded LU keeps large tables on the stack, which overflow that of an ordinary thread.
const STACK: usize = 64 << 20;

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
        if matrix.nrows() < THREADED_ORDER {
            return Self {
                factors: matrix.factorize_into().ok(),
            };
        }
        let factors = std::thread::scope(|scope| {
            let worker = std::thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, || matrix.factorize_into().ok());
            worker.ok()?.join().ok()?
        });
        Self { factors }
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
